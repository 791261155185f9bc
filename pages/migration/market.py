"""The risk-neutral matrix that spreads by grade imply."""

from typing import Any

from dash import Output, html

from brinkwatch.analysis.migration.survival import benchmark_grade
from brinkwatch.analysis.spreads.by_grade import market_chain
from brinkwatch.components import cards, formats
from brinkwatch.components.figures import migration_grids
from brinkwatch.components.text import spreads as text
from brinkwatch.pages.migration.controls import PRICED, RECOVERY, SOURCE, SPREADS, TABS, page
from brinkwatch.pages.migration.source import caption, note_list
from brinkwatch.pages.shared.page import View

_NOTES = [
    "Jarrow, Lando and Turnbull (1997) scale each grade's rates of moving by a risk premium of its own, until the "
    "matrix gives back every grade's five-year CDS spread.",
    "A usual spread is the fair spread of that rating, fitted on large US firms in 2015–2017; on a scale of your own, "
    "that of the grade's default rate. Type today's to replace it.",
]


@page.updates(
    Output("migration-market-text", "children"),
    Output("migration-market", "figure"),
    Output("migration-premiums-text", "children"),
    on=[*SOURCE.controls, *PRICED],
    tab=(TABS, "market"),
)
def draw_market(view: View) -> Any:
    matrix = SOURCE.migration(view).matrix
    found = market_chain(matrix, view[SPREADS], view[RECOVERY])
    spreads = ", ".join(f"{grade} {formats.number(bp * 1e4, 0)}" for grade, bp in found.grades["fitted"].items())
    subtitle = f"{caption(matrix)} Five-year spreads in bp: {spreads}. Recovery {formats.percent(view[RECOVERY], 0)}."
    shown = text.chain_table(found)
    return (
        [
            cards.answer(text.market_chain(found, benchmark_grade(found.matrix))),
            cards.warnings(text.chain_cautions(found)),
        ],
        migration_grids.probability_heatmap(found.one_year, "Where each grade is after 1 year, risk-neutral", subtitle),
        html.Div([cards.table(shown, numeric=list(shown.columns[2:])), note_list(_NOTES)], className="panel"),
    )
