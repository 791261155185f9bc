"""How precise the matrix is, and whether its history obeys the plain chain. Both run in the background."""

from typing import Any

import pandas as pd
from dash import Output, html

from brinkwatch.analysis.migration import survival, uncertainty
from brinkwatch.analysis.migration.assumptions import AssumptionTests, assumption_tests
from brinkwatch.analysis.migration.source import select
from brinkwatch.components import cards, formats
from brinkwatch.components.figures import migration_curves, migration_grids
from brinkwatch.components.theme import message_chart
from brinkwatch.models.migration.mover_stayer import MoverStayer
from brinkwatch.pages.migration.controls import GROUPS, SOURCE, TABS, page
from brinkwatch.pages.migration.source import caption, note_list
from brinkwatch.pages.shared.jobs import background
from brinkwatch.pages.shared.page import View

LEVEL = 0.05


@background(
    page,
    "migration-precision",
    Output("migration-precision-text", "children"),
    Output("migration-default-intervals", "figure"),
    Output("migration-intervals", "figure"),
    on=SOURCE.controls,
    tab=(TABS, "precision"),
)
def find_intervals(progress: Any, view: View) -> Any:
    migration = SOURCE.migration(view)
    matrix = migration.matrix
    lower, upper = uncertainty.intervals(migration, progress=lambda share: progress(share, "Resampling firms"))
    estimate, row = survival.matrix_over(matrix, matrix.period_years), survival.benchmark_grade(matrix)
    ranges = lower.map(formats.probability) + " to " + upper.map(formats.probability)
    sentence = (
        f"The chance that a firm rated {matrix.grades[row]} defaults within a {matrix.period} is "
        f"{formats.probability(estimate.to_numpy()[row, -1])}, with a 95% interval of {ranges.to_numpy()[row, -1]}."
    )
    method = "Bootstrap of 1,000 draws" if matrix.counts is None else "Exact binomial intervals"
    subtitle = f"{caption(matrix)} Over one {matrix.period}. {method}, which take firms as independent."
    return (
        [cards.finding(sentence), note_list([survival.generator_note(matrix)])],
        migration_curves.default_intervals(estimate.iloc[:, -1], lower.iloc[:, -1], upper.iloc[:, -1], subtitle),
        migration_grids.probability_heatmap(
            estimate, "The estimated matrix: point at a cell for its interval", subtitle, details=ranges
        ),
    )


@page.updates(
    Output("migration-groups-text", "children"),
    Output("migration-group-rates", "figure"),
    on=[*SOURCE.controls, GROUPS],
    tab=(TABS, "precision"),
)
def compare_groups(view: View) -> Any:
    contents, selection, notice = SOURCE.with_history(view)
    matrix, table = select(contents, selection).matrix, uncertainty.breakdown(contents, selection, view[GROUPS])
    empty = ", ".join(table.index[table["observations"] == 0])
    subtitle = f"{matrix.name}. Cohort counts, not adjusted for each group's mix of grades."
    subtitle += f" No observations: {empty}." if empty else ""
    return notice, migration_curves.group_rates(table, matrix.period, subtitle)


@background(
    page,
    "migration-tests",
    Output("migration-tests-text", "children"),
    Output("migration-phi", "figure"),
    on=SOURCE.controls,
    tab=(TABS, "tests"),
)
def run_tests(progress: Any, view: View) -> Any:
    contents, selection, notice = SOURCE.with_history(view)
    migration = select(contents, selection)
    found = assumption_tests(migration, progress=lambda share: progress(share, "Drawing random tables"))
    table = pd.DataFrame(_verdicts(found), columns=["Question", "Answer at the 5% level", "Test"])
    heading = cards.group_heading(f"{migration.matrix.name}, {found.periods} {migration.matrix.period}s")
    title = "Dickey–Fuller Φ1 for each transition"
    if isinstance(walks := found.dickey_fuller, str):
        figure = message_chart(walks, title)
    else:
        subtitle = f"{migration.matrix.name}. Above {walks.critical_value:.1f}, a random walk is rejected."
        phi1 = survival.by_state(migration.matrix, walks.phi1).clip(upper=999)
        figure = migration_grids.value_heatmap(phi1, "Φ1, up to 999", title, f"{subtitle} A blank is untested.", 1)
    return [notice, html.Div([heading, cards.table(table)], className="panel")], figure


def stayer_test(fit: MoverStayer) -> str:
    p_value = "≤ 0.001" if fit.p_value <= 0.001 else f"= {fit.p_value:.3f}"
    return f"Mover–stayer against the plain chain: likelihood ratio {fit.statistic:,.1f}, p {p_value}"


def _verdicts(found: AssumptionTests) -> list[tuple[str, str, str]]:
    same, walks, density = found.homogeneity, found.dickey_fuller, found.randomization
    answers = [("Not tested.", str(result)) for result in (same, walks, density, found.mover_stayer)]
    if not isinstance(same, str):
        answers[0] = (
            "No, it changes." if same.p_value <= LEVEL else "No change is detected.",
            f"Homogeneity: χ² = {same.statistic:,.1f} on {same.degrees_of_freedom:,} degrees of freedom, "
            f"p {'≤' if same.p_value <= 0.001 else '='} {same.p_value:.3f}",
        )
    if not isinstance(walks, str):
        rejected, tested = (walks.p_value <= LEVEL).sum(), (walks.p_value >= 0).sum()
        answers[1] = (f"Rejected for {rejected} of {tested} transitions.", "Dickey–Fuller Φ1, shown below")
    if not isinstance(density, str):
        answers[2] = (
            "Yes." if density.p_value <= LEVEL else "No dependence is detected.",
            f"Randomization: slope {density.slope:.3f}, p = {density.p_value:.4f}",
        )
    if not isinstance(stayers := found.mover_stayer, str):
        answers[3] = (
            "Yes, it seems so." if stayers.p_value <= LEVEL else "No stayers are detected.",
            stayer_test(stayers),
        )
    questions = (
        "Is the matrix the same in every period?",
        "Do transition rates wander as random walks?",
        "Do defaults depend on how many firms are left?",
        "Do some firms never leave their first grade?",
    )
    return [(question, *answer) for question, answer in zip(questions, answers, strict=True)]
