"""`brinkwatch spreads`."""

from pathlib import Path
from typing import Annotated

import typer

from brinkwatch.commands._options import WorkspaceOption, open_snapshot, tell


def spreads(
    workspace: WorkspaceOption = None,
    firm: Annotated[list[str] | None, typer.Option(metavar="ID", help="Only this firm. May be repeated.")] = None,
    date: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="Use only what was known by then.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write here, not to standard output.")] = None,
) -> None:
    """Write each firm's quoted and fair five-year spread, and the probabilities that its CDS implies, as CSV."""
    from brinkwatch.analysis.inputs.dates import as_date
    from brinkwatch.analysis.spreads.quotes import usable_quotes
    from brinkwatch.analysis.spreads.table import COLUMNS, find_any_firm, spread_table
    from brinkwatch.data.csv_output import write_csv
    from brinkwatch.parallel import joining, workers

    joining.use_every_core()
    until = None if date is None else as_date(date)
    snapshot = open_snapshot(workspace)
    firms = [find_any_firm(snapshot, text) for text in firm] if firm else None
    with workers.keeping_processes():
        table = spread_table(snapshot, firms, until)
    if usable_quotes(snapshot, firms)["recovery"].isna().any():
        tell("A recovery of 40% is assumed for quotes that give none.")
    write_csv([table[COLUMNS]], out)


def register(cli: typer.Typer) -> None:
    cli.command()(spreads)
