"""The four specifications and the factor loading, fitted in the background."""

from typing import Any

import pandas as pd
from dash import Output, html

from brinkwatch.analysis.migration.source import select
from brinkwatch.analysis.tails import explorer, fits
from brinkwatch.components import cards, formats
from brinkwatch.components.figures import migration_grids, tails
from brinkwatch.data.matrices import TransitionMatrix
from brinkwatch.models.tails.calibration import Fit
from brinkwatch.models.tails.structural import Parameters
from brinkwatch.pages.migration.source import caption, note_list
from brinkwatch.pages.shared.jobs import background
from brinkwatch.pages.shared.page import View
from brinkwatch.pages.tails.controls import CALIBRATION, LAW, METHOD, PRESET, SOURCE, SPECIFICATION, TABS, page


@background(
    page,
    "tails-calibration",
    Output("tails-calibration-text", "children"),
    Output("tails-parameters-text", "children"),
    *(Output(f"tails-{name}", "figure") for name in ("fitted", "misfit", "thresholds")),
    on=[*SOURCE.controls, *CALIBRATION],
    tab=(TABS, "calibration"),
)
def calibrate(progress: Any, view: View) -> Any:
    matrix, name = SOURCE.migration(view).matrix, view[SPECIFICATION]
    found = fits.fit_matrix(matrix, view[METHOD], lambda share: progress(share, "Fitting four specifications"))
    parameters, notes = found[name].parameters, fits.warnings(matrix, found[name])
    origin = f"fitted by {METHOD.options[view[METHOD]].lower()}"
    if view[PRESET] == "paper" and fits.takes_paper_parameters(matrix):
        parameters, notes, origin = fits.paper_parameters(name), [], "with the paper's parameters"
    elif view[PRESET] == "paper":
        notes = ["The paper's parameters are for a one-year matrix of seven letter grades, so this is our fit.", *notes]
    comparison = explorer.compare(matrix, parameters)
    subtitle = " ".join([caption(matrix), f"{fits.TITLES[name]}, {origin}; α = {parameters.alpha:.2f}.", *notes])
    return (
        _comparison(matrix, found),
        [cards.warnings(notes), _parameters(matrix, parameters, comparison.sse)],
        migration_grids.probability_heatmap(comparison.predicted, f"Predicted, over a {matrix.period}", subtitle),
        migration_grids.difference_heatmap(comparison.difference, "Predicted less observed", subtitle),
        migration_grids.value_heatmap(
            fits.reduced_form(matrix, parameters.alpha).clip(-999, 999).where(lambda table: table.abs() < 999),
            "Threshold",
            "Reduced-form thresholds: the shocks that give the observed matrix exactly",
            f"{caption(matrix)} α = {parameters.alpha:.2f}. Blank where no firm was seen beyond, or past ±999.",
            decimals=1,
            names=("From", "A shock below this ends in this state or worse"),
        ),
    )


def _comparison(matrix: TransitionMatrix, found: dict[str, Fit]) -> Any:
    table, best = fits.fit_table(matrix, found), fits.best_specification(found)
    sentence = f"After a charge for each parameter, “{fits.TITLES[best]}” fits best"
    sentence += "." if best == "normal" else f", with a tail index of {found[best].parameters.alpha:.2f}."
    columns = {
        "Parameters": table["parameters"],
        "α": table["alpha"].map(formats.number),
        "Squared error": table["sse"].map(lambda value: formats.number(value, 5)),
        "AIC over best": table["aic"].map(lambda value: formats.number(value, 1)),
        "BIC over best": table["bic"].map(lambda value: formats.number(value, 1)),
    }
    shown = pd.DataFrame({"Specification": table["specification"], **columns})
    cautions = [
        f"{title}: {text}" for title, text in zip(table["specification"], table["warnings"], strict=True) if text
    ]
    return [
        cards.finding(sentence),
        html.Div([cards.table(shown, list(columns)), note_list(cautions)], className="panel"),
    ]


def _parameters(matrix: TransitionMatrix, parameters: Parameters, sse: float) -> Any:
    labels = {"distance": "Distance to default", "lower": "Lower threshold", "upper": "Upper threshold"}
    ladder = explorer.ladder(matrix, parameters)
    table = ladder[list(labels)].map(formats.number).rename(columns=labels)
    table["Rating error q"] = ladder["error_factor"].map(lambda value: formats.number(value, 4 if value < 1 else 2))
    summary = (
        f"Parameters: α = {parameters.alpha:.2f}, β₀ = {formats.number(parameters.beta0)}, "
        f"β₁ = {formats.number(parameters.beta1, 3)}; squared error {sse:.5f}"
    )
    content = cards.table(table.rename_axis("Grade").reset_index(), numeric=list(table.columns))
    return html.Div(cards.fold(summary, content), className="panel")


@background(
    page,
    "tails-factor",
    Output("tails-factor-text", "children"),
    Output("tails-factor-path", "figure"),
    on=[*SOURCE.controls, LAW],
    tab=(TABS, "factor"),
)
def estimate_factor(progress: Any, view: View) -> Any:
    contents, selection, notice = SOURCE.with_history(view)
    migration, alpha, notes = select(contents, selection), 2.0, []
    if view[LAW] == "stable":
        yearly = migration.require_history("The factor loading").estimate("cohort", "year")
        fit = fits.fit_matrix(yearly, fits.LIKELIHOOD, lambda share: progress(0.3 * share, "Fitting α"))["stable"]
        alpha, notes = fit.parameters.alpha, fits.warnings(yearly, fit)
    found, path = fits.factor_loading(
        migration, alpha, lambda share: progress(0.3 + 0.7 * share, "Fitting the loading")
    )
    sentence = (
        f"The factor loading is {found.loading:.2f}, with a 95% interval of {found.lower:.2f} to {found.upper:.2f}"
    )
    sentence += (
        f": an asset correlation of {formats.percent(found.loading**2)}." if alpha == 2 else f", at α = {alpha:.2f}."
    )
    if found.on_bound:
        notes.append("The loading sits on its bound, so the factor's path says little.")
    else:
        worst = pd.Timestamp(path.index[int(path["factor"].argmin())])
        sentence += f" The worst year ended on {formats.day(worst)}."
    subtitle = f"{migration.matrix.name}. α = {alpha:.2f}, ω = {found.loading:.2f}; thresholds taken as known."
    return [notice, cards.finding(sentence), cards.warnings(notes)], tails.factor_path(path, subtitle)
