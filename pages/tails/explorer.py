"""The α slider. Nothing here waits for a calibration."""

from functools import lru_cache
from typing import Any

from dash import Output

from brinkwatch.analysis.migration.survival import matrix_over
from brinkwatch.analysis.tails import explorer
from brinkwatch.components import cards, formats
from brinkwatch.components.figures import migration_grids, tails
from brinkwatch.data.matrices import TransitionMatrix
from brinkwatch.pages.migration.source import caption
from brinkwatch.pages.shared.page import View
from brinkwatch.pages.tails.controls import ALPHA, ERROR, ERROR_SLOPE, EXPLORER, SOURCE, TABS, page


def times_as_likely(probability: float, baseline: float) -> str:
    """The words before "as likely"."""
    if probability >= 1e6 * baseline and probability > 0:
        return "over a million times"
    ratio = probability / baseline if baseline else 1
    if ratio < 0.01:
        return "under a hundredth"
    return (
        "just"
        if abs(ratio - 1) < 0.005
        else f"{formats.number(float(f'{ratio:.2g}'), 0 if ratio >= 10 else 1 if ratio >= 1 else 2)} times"
    )


_explore = lru_cache(maxsize=8)(explorer.explore)


def _explored(view: View) -> tuple[TransitionMatrix, explorer.Exploration, str]:
    """The matrix, the results, and a subtitle with the settings."""
    matrix, alpha, factor, slope = SOURCE.migration(view).matrix, view[ALPHA], view[ERROR], view[ERROR_SLOPE]
    error = "" if (factor, slope) == (1, 0) else f", rating error {factor:g} with slope {slope:g}"
    return matrix, _explore(matrix, alpha, factor, slope), f"{caption(matrix)} α = {alpha:.2f}{error}."


# One request moves all five charts, and skips the tab's gate: each further step would cost as much as a chart.
@page.updates(
    Output("tails-explorer-text", "children"),
    *(Output(f"tails-{name}", "figure") for name in ("density", "tail", "ladder", "predicted", "difference")),
    on=[*SOURCE.controls, *EXPLORER],
)
def draw_all(view: View) -> Any:
    return *draw_explorer(view), *draw_predicted(view)


def draw_explorer(view: View) -> Any:
    (matrix, found, subtitle), alpha = _explored(view), view[ALPHA]
    times = times_as_likely(found.probability, found.normal_probability)
    grade = "Baa (BBB)" if found.grade == "Baa" else found.grade
    sentence = (
        f"At α = {alpha:.2f}, a firm rated {grade} is {times} as likely to default within a {matrix.period} as under "
        f"the normal law: {formats.probability(found.probability)} against "
        f"{formats.probability(found.normal_probability)}. History says "
        f"{formats.probability(found.observed_probability)}."
    )
    return (
        [cards.finding(sentence), cards.warnings(SOURCE.cautions(view))],
        tails.density(explorer.density_curves(alpha), alpha),
        tails.tail(explorer.tail_curves(alpha), alpha),
        tails.ladders(found.ladder, found.normal_ladder, alpha, subtitle),
    )


def draw_predicted(view: View) -> Any:
    matrix, found, subtitle = _explored(view)
    comparison = found.comparison
    misfit = f"{subtitle} Sum of squares {comparison.sse:.5f}."
    return (
        migration_grids.probability_heatmap(comparison.predicted, f"Predicted, over a {matrix.period}", subtitle),
        migration_grids.difference_heatmap(comparison.difference, "Predicted less observed", misfit),
    )


@page.updates(Output("tails-observed", "figure"), on=SOURCE.controls, tab=(TABS, "explorer"))
def draw_observed(view: View) -> Any:
    matrix = SOURCE.migration(view).matrix
    observed = matrix_over(matrix, matrix.period_years)
    return migration_grids.probability_heatmap(observed, f"Observed, over a {matrix.period}", caption(matrix))
