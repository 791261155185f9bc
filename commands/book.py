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
    scenario: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Add the loss under a saved scenario, or under fed-2026-baseline, fed-2026-severe, 2008 or 2020.",
        ),
    ] = None,
) -> None:
    """Write each position's expected loss and risk weight as CSV."""
    from brinkwatch.analysis.book._under_scenario import SCENARIO_COLUMNS, under
    from brinkwatch.analysis.book.expected_loss import BOOK_COLUMNS, book_on, with_origination
    from brinkwatch.analysis.inputs.dates import as_date
    from brinkwatch.analysis.scenarios import find_scenario
    from brinkwatch.components.text import _scenarios as scenario_text
    from brinkwatch.components.text import book as text
    from brinkwatch.data.csv_output import write_csv
    from brinkwatch.parallel import joining, workers

    joining.use_every_core()
    day = None if date is None else as_date(date)
    with progress_bar() as progress, workers.keeping_processes():
        snapshot = open_snapshot(workspace)
        chosen = None if scenario is None else find_scenario(snapshot, scenario)
        found = book_on(snapshot, book, day)
        rows, findings = with_origination(found, progress)[BOOK_COLUMNS], [text.totals(found)]
    if chosen is not None:
        result = under(found, chosen)
        rows = rows.join(result.rows[SCENARIO_COLUMNS])
        findings += [scenario_text.finding(result, f"“{scenario}”"), *scenario_text.cautions(result)]
        findings += scenario_text.assumptions(result)
    write_csv([rows], out)
    for sentence in [*findings, *text.gaps(found), *text.assumptions(found), text.DISCLAIMER]:
        tell(sentence)


def register(cli: typer.Typer) -> None:
    cli.command()(book)
