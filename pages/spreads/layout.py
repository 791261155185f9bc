"""/spreads: is the lender paid enough?"""

from contextlib import suppress
from typing import Any

from dash import html

from brinkwatch.analysis.spreads.table import find_any_firm
from brinkwatch.components import cards
from brinkwatch.components.cards import chart_card, side_by_side
from brinkwatch.errors import InputError
from brinkwatch.pages.shared.choices import DATE, FIRM, firm_options
from brinkwatch.pages.shared.jobs import job_panel
from brinkwatch.pages.shared.page import View
from brinkwatch.pages.spreads.controls import TABS, chosen_firm, page


@page.layout
def layout(view: View) -> Any:
    view.values[FIRM.id] = chosen_firm(view)
    with suppress(InputError):  # The finding shows the message.
        view.values[FIRM.id] = find_any_firm(view.snapshot, view.required(FIRM))
    listed = firm_options(view.snapshot)
    options = listed | {firm: firm for firm in view.snapshot.firms_in("cds") if firm not in listed}
    panels = {
        "time": [job_panel("spread-history-job"), chart_card("spread-history", 420)],
        "tenor": [
            side_by_side(chart_card("spread-tenors", 340), chart_card("spread-split", 340)),
            html.Div(id="spread-tenor-table"),
            side_by_side(chart_card("spread-survival", 300), chart_card("spread-hazard", 300)),
        ],
        "market": [html.Div(id="spread-market-answer"), chart_card("spread-market", 440), html.Div(id="spread-gaps")],
    }
    return [
        cards.toolbar(view.show(FIRM, options=options), view.show(DATE)),
        html.Div(id="spread-head", className="summary"),
        view.show(TABS, panels=panels),
        cards.method(
            "A CDS pays its premium quarterly, Act/360, with the accrued part on default. The hazard h is constant "
            "between tenors, and is solved from the shortest quote to the longest. Roughly,",
            cards.formula("spread = (1 − recovery)·h,  survival = exp(−∫h)"),
            "The expected loss is the same spread at the real-world hazards. The fair five-year spread is a regression "
            "on real quotes:",
            cards.formula("ln(spread) = a + b·ln(real-world hazard) + c·ln(volatility) + d·ln(equity) + e·leverage"),
            "Other firms' quotes then move it to the day's level. It is never below the expected loss. Its shape by "
            "tenor comes from the curves of only three firms, so trust it most near five years.",
            source="Fitted on Markit's quotes for large US firms, 2015–2017 and 2021–2024.",
        ),
    ]
