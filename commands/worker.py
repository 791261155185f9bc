"""`brinkwatch worker`."""

from pathlib import Path
from typing import Annotated

import typer

from brinkwatch.commands._flags.team import RedisOption
from brinkwatch.commands._options import existing_workspace
from brinkwatch.errors import InputError


def worker(
    redis: RedisOption = None,
    workspace: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where the shared workspace is here. By default, at the sender's path."),
    ] = None,
    processes: Annotated[int | None, typer.Option(min=1, help="Tasks at once. By default, one for each core.")] = None,
) -> None:
    """Run background jobs and scoring for a team."""
    from brinkwatch.parallel import joining, workers

    folder = existing_workspace(workspace).folder if workspace else None
    if (team := joining.chosen_team(redis)) is None:
        raise InputError("A worker needs your team's Redis. Give --redis URL, or set BRINKWATCH_REDIS_URL.")

    from brinkwatch.app import run_worker

    run_worker(team, folder, processes or workers.core_count())


def register(cli: typer.Typer) -> None:
    cli.command()(worker)
