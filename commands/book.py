"""`brinkwatch book`."""

from pathlib import Path
from typing import Annotated

import typer

from brinkwatch.commands._options import WorkspaceOption, open_snapshot, progress_bar, tell


def book(
    workspace: WorkspaceOption = None,
    book: Annotated[str | None, typer.Option(metavar="NAME", help="Only this book. By default, all of them.")] = None,
    date: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="By default, the latest prices.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write here, not to standard output.")] = None,
) -> None:
    """Write each position's expected loss and risk weight as CSV."""
    from brinkwatch.analysis.book.expected_loss import BOOK_COLUMNS, book_on, with_origination
    from brinkwatch.analysis.inputs.dates import as_date
    from brinkwatch.components.text import book as text
    from brinkwatch.data.csv_output import write_csv
    from brinkwatch.parallel import joining, workers

    joining.use_every_core()
    day = None if date is None else as_date(date)
    with progress_bar() as progress, workers.keeping_processes():
        found = book_on(open_snapshot(workspace), book, day)
        rows = with_origination(found, progress)
    write_csv([rows[BOOK_COLUMNS]], out)
    for sentence in [text.totals(found), *text.gaps(found), *text.assumptions(found), text.DISCLAIMER]:
        tell(sentence)


def register(cli: typer.Typer) -> None:
    cli.command()(book)
