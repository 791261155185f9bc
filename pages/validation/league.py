"""The validation page's league table."""

from typing import Any

from dash import Output, html

from brinkwatch.analysis.validation.league import league
from brinkwatch.components import cards
from brinkwatch.components.cards import chart_card
from brinkwatch.components.figures import league as figures
from brinkwatch.components.text import league as text
from brinkwatch.components.theme import message_chart
from brinkwatch.pages.shared.choices import DATE
from brinkwatch.pages.shared.jobs import background, job_panel
from brinkwatch.pages.shared.page import View
from brinkwatch.pages.validation.controls import AGAINST, TABS, page
from brinkwatch.parallel.workers import Progress


def panel(view: View) -> list[Any]:
    return [
        job_panel("validation-league"),
        cards.toolbar(view.show(AGAINST)),
        html.Div(id="validation-league-answer"),
        cards.side_by_side(chart_card("validation-league-order", 400), chart_card("validation-league-level", 400)),
        html.Div(id="validation-league-table"),
        chart_card("validation-medians"),
    ]


@background(
    page,
    "validation-league",
    Output("validation-league-answer", "children"),
    Output("validation-league-table", "children"),
    *(Output(f"validation-{name}", "figure") for name in ("league-order", "league-level", "medians")),
    on=[DATE, AGAINST],
    tab=(TABS, "league"),
)
def rank_models(progress: Progress, view: View) -> tuple[Any, ...]:
    found, is_demo = league(view.snapshot, view[DATE], progress), view.snapshot.is_demo
    test, medians = view[AGAINST], figures.medians(found, is_demo)
    if test in found.untested:
        reason = cards.missing(f"There is no test against {text.AGAINST[test]}. {found.untested[test]}")
        return reason, None, message_chart("Nothing to rank."), message_chart("Nothing to compare."), medians
    table = text.table(found, test)
    note = (
        "Intervals are 95%, from resampling whole firms. A lead under 0.01 counts as much the same. "
        "A risk-neutral probability is a price, so it need not match "
        "a default rate or a rating's; a real-world one need not match a spread. "
        "Currency mismatch is Merton's for a firm with no stored exposure."
    )
    if test != "defaults":
        note += " The real-world probability is worked out here without the agencies' ratings."
    if test != "cds" and found.overlaps_fit(test) and not is_demo:
        note += (
            " The real-world probability was fitted on listed US firms in some of these years. If these are the same "
            "firms, its figures are somewhat too good."
        )
    shown = [cards.table(table, numeric=list(table.columns[1:-1])), html.P(note, className="muted")]
    return (
        cards.answer(text.finding(found, test)),
        html.Div(shown, className="panel league-table"),
        *figures.standings(found, test, is_demo),
        medians,
    )
