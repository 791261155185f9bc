"""`brinkwatch repair`."""

import typer

from brinkwatch.commands._options import WorkspaceOption, existing_workspace


def repair(workspace: WorkspaceOption = None) -> None:
    """Check every file of a workspace, restore its last whole state, and say what could not be saved."""
    from brinkwatch.data import repair

    for sentence in repair.repair(existing_workspace(workspace)).sentences:
        typer.echo(sentence)


def register(cli: typer.Typer) -> None:
    cli.command()(repair)
