"""`brinkwatch review`."""

from pathlib import Path
from typing import Annotated

import typer

from brinkwatch.commands._options import WorkspaceOption, open_snapshot, progress_bar


def review(
    workspace: WorkspaceOption = None,
    since: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="By default, a week before.")] = None,
    date: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="By default, the latest prices.")] = None,
    book: Annotated[str | None, typer.Option(metavar="NAME", help="Only this book's firms.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write here, not to standard output.")] = None,
    multiple: Annotated[float, typer.Option(help="Raise a probability that grew this many times…")] = 2.0,
    level: Annotated[float, typer.Option(help="…to above this fraction.")] = 0.005,
    points: Annotated[float, typer.Option(help="Raise one that grew by this fraction, whatever the multiple.")] = 0.1,
) -> None:
    """Write the firms that need a look, and why, as CSV."""
    from brinkwatch.analysis.book import review as reviews
    from brinkwatch.analysis.inputs.dates import as_date
    from brinkwatch.data.csv_output import write_csv
    from brinkwatch.parallel import joining

    joining.use_every_core()
    first, last = (None if day is None else as_date(day) for day in (since, date))
    thresholds = reviews.Thresholds(multiple, level, points)
    snapshot = open_snapshot(workspace)
    with progress_bar() as progress:
        reviews.prepare(snapshot, first, last, progress)
    items = reviews.review(snapshot, first, last, book, thresholds)
    write_csv([items[reviews.REVIEW_COLUMNS]], out)


def register(cli: typer.Typer) -> None:
    cli.command()(review)
