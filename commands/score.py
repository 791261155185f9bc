"""`brinkwatch score`."""

from pathlib import Path
from typing import Annotated

import typer

from brinkwatch.commands._flags.team import RedisOption
from brinkwatch.commands._options import WorkspaceOption, open_snapshot, progress_bar


def score(
    workspace: WorkspaceOption = None,
    firm: Annotated[list[str] | None, typer.Option(metavar="ID", help="Only this firm. May be repeated.")] = None,
    date: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="Each firm's last day up to this.")] = None,
    every: Annotated[str | None, typer.Option(metavar="day|month", help="Each firm's whole history.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write here, not to standard output.")] = None,
    uncertainty: Annotated[float, typer.Option(help="Barrier uncertainty, from 0 to below 10.")] = 2.0,
    horizon: Annotated[float, typer.Option(help="In years.")] = 1.0,
    default_point: Annotated[str, typer.Option(metavar="standard|short|current|total|ladder")] = "standard",
    volatility: Annotated[str, typer.Option(metavar="year|quarter|weighted")] = "year",
    asset_method: Annotated[str, typer.Option(metavar="equations|kmv")] = "equations",
    rate: Annotated[float | None, typer.Option(help="A constant rate, as a fraction, for the stored ones.")] = None,
    redis: RedisOption = None,
    model: Annotated[
        list[str] | None, typer.Option(metavar="KEY", help="Add this model's column, KEY_pd. May be repeated.")
    ] = None,
    what_if: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="Add what_if_pd_1y, such as equity=-0.3. May be repeated."),
    ] = None,
) -> None:
    """Write each firm's grade, its default probabilities, their inputs and its warning as CSV."""
    from brinkwatch.analysis.book.score_table import as_written, signalled_parts, with_what_if
    from brinkwatch.analysis.inputs.dates import as_date
    from brinkwatch.analysis.inputs.firms import find_firm
    from brinkwatch.analysis.register import find_model
    from brinkwatch.analysis.settings import Settings, typed_shock
    from brinkwatch.data.csv_output import write_csv
    from brinkwatch.parallel import joining, workers

    joining.use_every_core(redis)
    settings = Settings(uncertainty, horizon, default_point, volatility, asset_method, rate)
    models = [find_model(key).key for key in model or ()]
    shock = typed_shock(what_if) if what_if else None
    until = None if date is None else as_date(date)
    snapshot = open_snapshot(workspace)
    firms = list({find_firm(snapshot, text) for text in firm}) if firm else None
    with progress_bar() as progress, workers.keeping_processes():
        parts = signalled_parts(snapshot, firms, date=until, every=every, settings=settings, progress=progress)
        if shock is not None:
            parts = (with_what_if(snapshot, part, shock) for part in parts)
        write_csv((as_written(part, settings, models) for part in parts), out)


def register(cli: typer.Typer) -> None:
    cli.command()(score)
