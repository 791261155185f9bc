"""`brinkwatch review`."""

from pathlib import Path
from typing import Annotated

import typer

from brinkwatch.commands._options import WorkspaceOption, open_snapshot, progress_bar, tell


def review(
    workspace: WorkspaceOption = None,
    since: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="By default, a week before.")] = None,
    date: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="By default, the latest prices.")] = None,
    book: Annotated[str | None, typer.Option(metavar="NAME", help="Only this book's firms.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write here. A name that ends in .html gets the digest.")
    ] = None,
    multiple: Annotated[float, typer.Option(help="Raise a probability that grew this many times…")] = 2.0,
    level: Annotated[float, typer.Option(help="…to above this fraction.")] = 0.005,
    points: Annotated[float, typer.Option(help="Raise one that grew by this fraction, whatever the multiple.")] = 0.1,
    officer: Annotated[str | None, typer.Option(metavar="NAME", help="Only this officer's borrowers.")] = None,
    mine: Annotated[bool, typer.Option("--mine", help="Only the firms that we lend to.")] = False,
    digest: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write what is unseen as one HTML page, to be mailed.")
    ] = None,
    address: Annotated[
        str, typer.Option(metavar="URL", help="Where the dashboard is served, for links in the digest.")
    ] = "",
    history: Annotated[bool, typer.Option("--history", help="Write who saw what and when, instead.")] = False,
) -> None:
    """Write the firms that need a look, and why, as CSV or as a digest."""
    from brinkwatch.analysis.book import review as reviews
    from brinkwatch.analysis.inputs.dates import as_date
    from brinkwatch.components.text.book import review_headline
    from brinkwatch.data.csv_output import replacing, write_csv
    from brinkwatch.errors import InputError
    from brinkwatch.parallel import joining
    from brinkwatch.reports._digest import digest_page

    if address and not address.startswith(("http://", "https://")):
        raise InputError(f"--address cannot be '{address}'. Give it in full, starting with http:// or https://.")
    joining.use_every_core()
    first, last = (None if day is None else as_date(day) for day in (since, date))
    thresholds = reviews.Thresholds(multiple, level, points)
    snapshot = open_snapshot(workspace)
    if history:
        write_csv([reviews.history_rows(snapshot)], out)
        return
    if mine and not snapshot.row_count("positions"):
        raise InputError("No positions are stored, so no firm is ours. Import a list of loans, or leave out --mine.")
    with progress_bar() as progress:
        reviews.prepare(snapshot, first, last, progress)
    items = reviews.review(snapshot, first, last, book, thresholds, officer)
    items = items[items["is_mine"]] if mine else items
    dates = (*reviews.span(snapshot, first, last), reviews.last_news_before(snapshot, last))
    is_page = out is not None and out.suffix.lower() in (".html", ".htm")
    for path in filter(None, [digest, out if is_page else None]):
        whose = " · ".join(filter(None, [book, officer])) or ("Our borrowers" if mine else "All firms")
        with replacing(path) as file:
            file.write(digest_page(snapshot, items, *dates, whose=whose, address=address, date=last).encode())
    if not is_page:
        write_csv([items[reviews.REVIEW_COLUMNS]], out)
    tell(review_headline(items, *dates))


def register(cli: typer.Typer) -> None:
    cli.command()(review)
