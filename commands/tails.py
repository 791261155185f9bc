"""`brinkwatch tails`: Gordy and Heitfield's four specifications, fitted to a matrix or a rating history."""

import json
from typing import TYPE_CHECKING, Annotated

import typer

from brinkwatch.commands._flags.matrix import Json, with_matrix_options

if TYPE_CHECKING:
    from brinkwatch.analysis.migration.source import Migration


def register(cli: typer.Typer) -> None:
    cli.command("tails")(with_matrix_options(tails, default="moodys"))


def tails(
    chosen: "Migration",
    as_json: Json = False,
    method: Annotated[str, typer.Option(help="least-squares, or likelihood where there are counts.")] = "least-squares",
    loading: Annotated[
        bool, typer.Option("--loading", help="For a history: also estimate the factor loading.")
    ] = False,
) -> None:
    """Fit normal and heavy-tailed models of rating moves. With no FILE, uses Moody's annual matrix."""
    from brinkwatch.analysis.tails import fits

    if loading:
        chosen.require_history("The factor loading")
    found = fits.fit_matrix(chosen.matrix, method)
    result, table = fits.summary(chosen.matrix, found), fits.fit_table(chosen.matrix, found)
    if loading:
        for fit in result.values():
            factor, path = fits.factor_loading(chosen, fit["alpha"])
            fit |= {"loading": factor.loading, "loading_interval": [factor.lower, factor.upper]}
            fit["factor_path"] = path["factor"].to_dict()
        table["loading"] = [fit["loading"] for fit in result.values()]
    for name, fit in result.items():
        for warning in fit["warnings"]:
            typer.echo(f"{name}: {warning}", err=True)
    if as_json:
        typer.echo(json.dumps(result, allow_nan=False))
        return
    table = table.drop(columns="warnings").rename(columns={"aic": "AIC over best", "bic": "BIC over best"})
    typer.echo(f"{chosen.matrix.name}, by {method}\n{table.to_string(index=False, float_format='%.4g')}")
