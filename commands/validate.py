"""`brinkwatch validate`."""

import json
from typing import Annotated

import typer

from brinkwatch.commands._options import WorkspaceOption, open_snapshot, progress_bar
from brinkwatch.errors import InputError


def validate(
    workspace: WorkspaceOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Write every test's figures as JSON.")] = False,
    date: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="Use only what was known by then.")] = None,
    matrix: Annotated[str, typer.Option(metavar="NAME", help="Default rates: master, sp, moodys or yours.")] = "master",
) -> None:
    """Test how well each signal has foretold the workspace's downgrades and defaults."""
    from brinkwatch.analysis.inputs.dates import as_date
    from brinkwatch.analysis.validation import report
    from brinkwatch.parallel import joining

    joining.use_every_core()
    until = None if date is None else as_date(date)
    snapshot = open_snapshot(workspace)
    # Each test reports what it lacks and goes on, so a damaged table would pass for missing data.
    if snapshot.without_damaged_tables() is not snapshot:
        raise InputError(f"Missing or damaged: {', '.join(snapshot.damage())}. Run `brinkwatch repair`.")
    with progress_bar() as progress:
        found = report.validate(snapshot, until, matrix, in_full=as_json, progress=progress)
    typer.echo(json.dumps(found, allow_nan=False) if as_json else "\n\n".join(found["findings"]))


def register(cli: typer.Typer) -> None:
    cli.command()(validate)
