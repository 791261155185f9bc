"""`brinkwatch migration`: time to default and sensitivities from a transition matrix or a rating history."""

import json
from typing import TYPE_CHECKING, Annotated

import typer

from brinkwatch.commands._flags.matrix import Json, with_matrix_options

if TYPE_CHECKING:
    from brinkwatch.analysis.migration.source import Migration


def register(cli: typer.Typer) -> None:
    cli.command("migration")(with_matrix_options(migration, default="sp"))


def migration(
    chosen: "Migration",
    as_json: Json = False,
    horizon: Annotated[float | None, typer.Option(help="Print the matrix over this many years.")] = None,
    intervals: Annotated[bool, typer.Option("--intervals", help="With --json, add 95% bounds for each cell.")] = False,
) -> None:
    """How long each grade survives. With no FILE, uses S&P's quarterly matrix."""
    from brinkwatch.analysis.migration import survival, uncertainty

    matrix = chosen.matrix
    over = survival.matrix_over(matrix, matrix.period_years if horizon is None else horizon)
    if as_json:
        result = survival.summary(matrix)
        if horizon is not None:
            result |= {"horizon_years": horizon, "horizon_matrix": [*over.to_numpy().tolist(), result["matrix"][-1]]}
        if intervals:
            lower, upper = uncertainty.intervals(chosen)
            result |= {"lower": lower.to_numpy().tolist(), "upper": upper.to_numpy().tolist()}
        typer.echo(json.dumps(result, allow_nan=False))
        return
    times = survival.time_to_default_table(matrix)
    table = times[["mean", "stdev", "median"]].set_axis(["mean years", "deviation", "median"], axis=1).round(1)
    for years in (1, 5, 10):
        table[f"{years}-year default, %"] = (100 * times[f"pd_{years}y"]).round(3)
    span = f"one {matrix.period}" if horizon is None else f"{horizon:g} years"
    typer.echo(f"{matrix.name}: transitions over {span}, %\n{(100 * over).to_string(float_format='%.2f')}\n")
    typer.echo(f"Time to default, real-world\n{table.to_string(na_rep='-')}")
    for note in filter(None, times["note"]):
        typer.echo(note)
