"""`brinkwatch provisions`."""

from pathlib import Path
from typing import Annotated

import typer

from brinkwatch.commands._options import WorkspaceOption, open_snapshot, progress_bar, tell


def provisions(
    workspace: WorkspaceOption = None,
    basis: Annotated[
        str | None, typer.Option(metavar="ifrs9|cecl", help="By default, that of the stored rules, or else ifrs9.")
    ] = None,
    book: Annotated[str | None, typer.Option(metavar="NAME", help="Only this book. By default, all of them.")] = None,
    date: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="By default, the latest prices.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write here, not to standard output.")] = None,
) -> None:
    """Write each position's stage and provision as CSV."""
    from brinkwatch.analysis.book.expected_loss import book_on
    from brinkwatch.analysis.book.provisions import PROVISION_COLUMNS, movement, provisions_of
    from brinkwatch.analysis.book.provisions._policy import checked_basis
    from brinkwatch.analysis.inputs.dates import as_date
    from brinkwatch.components.text import _provisions as text
    from brinkwatch.components.text import book as book_text
    from brinkwatch.data.csv_output import write_csv
    from brinkwatch.parallel import joining, workers

    joining.use_every_core()
    day, basis = None if date is None else as_date(date), None if basis is None else checked_basis(basis)
    with progress_bar() as progress, workers.keeping_processes():
        snapshot = open_snapshot(workspace)
        result = provisions_of(snapshot, book_on(snapshot, book, day), basis, progress)
        moved = movement(result)
    write_csv([result.rows[PROVISION_COLUMNS]], out)
    findings = [text.finding(result), *([text.change(result, moved)] if moved else []), *text.overlay_lines(result)]
    cautions = [*text.cautions(result), *book_text.assumptions(result.book)]
    for sentence in [*findings, *text.rules(result), *cautions, book_text.DISCLAIMER]:
        tell(sentence)


def register(cli: typer.Typer) -> None:
    cli.command()(provisions)
