"""`brinkwatch project`."""

from pathlib import Path
from typing import Annotated

import typer

from brinkwatch.commands._options import WorkspaceOption, open_snapshot


def project(
    workspace: WorkspaceOption = None,
    firm: Annotated[list[str] | None, typer.Option(metavar="ID", help="Only this firm. May be repeated.")] = None,
    date: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="Use what was published by this day.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write here, not to standard output.")] = None,
) -> None:
    """Write each firm's projected accounts as CSV, in a base case and a downside, with any stored request."""
    from brinkwatch.analysis.book._decisions import projection_table
    from brinkwatch.analysis.inputs.dates import as_date
    from brinkwatch.analysis.inputs.firms import find_firm
    from brinkwatch.data.csv_output import write_csv

    until = None if date is None else as_date(date)
    snapshot = open_snapshot(workspace)
    firms = list({find_firm(snapshot, text) for text in firm}) if firm else None
    write_csv([projection_table(snapshot, firms, until)], out)


def register(cli: typer.Typer) -> None:
    cli.command()(project)
