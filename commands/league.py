"""`brinkwatch league`."""

from pathlib import Path
from typing import Annotated

import typer

from brinkwatch.commands._options import WorkspaceOption, open_snapshot, progress_bar


def league(
    workspace: WorkspaceOption = None,
    date: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="Use only what was known by then.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write here, not to standard output.")] = None,
) -> None:
    """Write how well every model matches the workspace's defaults, ratings and CDS quotes as CSV."""
    from brinkwatch.analysis.inputs.dates import as_date
    from brinkwatch.analysis.validation.league import league as league_table
    from brinkwatch.components.text.league import AGAINST
    from brinkwatch.data.csv_output import write_csv
    from brinkwatch.parallel import joining

    joining.use_every_core()
    until = None if date is None else as_date(date)
    snapshot = open_snapshot(workspace)
    with progress_bar() as progress:
        found = league_table(snapshot, until, progress)
    for test, reason in found.untested.items():
        typer.echo(f"There is no test against {AGAINST[test]}. {reason}", err=True)
    write_csv([found.table], out)


def register(cli: typer.Typer) -> None:
    cli.command()(league)
