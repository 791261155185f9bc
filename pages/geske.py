"""The debt-maturity page: is the danger now or later?"""

from typing import Any

import pandas as pd
from dash import Output, html, no_update

from brinkwatch.analysis.equity import maturity
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.status import beyond_barrier, sentences
from brinkwatch.components import cards, formats
from brinkwatch.components.cards import chart_card
from brinkwatch.components.controls import Slider, Tabs, reset_button
from brinkwatch.components.figures import maturity as figures
from brinkwatch.components.text import maturity as maturity_text
from brinkwatch.pages.shared.choices import DATE, FIRM, VOLATILITY, case_of, firm_bar
from brinkwatch.pages.shared.page import Page, View

MOVED = Slider(
    "refinanced",
    "Move short to long (%)",
    low=0,
    high=100,
    step=1,
    default=0,
    marks=(0, 50, 100),
    scale=0.01,
    help="The moved part keeps its present value. Assets and their volatility are held.",
)
SHORT_STRETCH = Slider(
    "short-maturity", "Short maturity (times)", low=0.25, high=4, step=0.05, default=1, marks=(0.25, 1, 4)
)
LONG_STRETCH = Slider(
    "long-maturity", "Long maturity (times)", low=0.25, high=2, step=0.05, default=1, marks=(0.25, 1, 2)
)
PLAN = [MOVED, SHORT_STRETCH, LONG_STRETCH]
TABS = Tabs(
    "geske-tabs",
    default="history",
    options={"history": "Short against forward", "map": "Inversion map", "merton": "Against Merton"},
)
BASE = [FIRM, DATE, VOLATILITY]

page = Page("/geske", "Debt maturity", order=2, controls=[*BASE, *PLAN, TABS])


@page.layout
def layout(view: View) -> list[Any]:
    panels = {
        "history": [chart_card("geske-history", 420), chart_card("geske-ladder", 260)],
        "map": chart_card("geske-map", 460),
        "merton": chart_card("geske-merton", 420),
    }
    side = [cards.group_heading("Refinancing", reset_button(PLAN)), *map(view.show, PLAN), view.show(VOLATILITY)]
    return [
        firm_bar(view),
        html.Div(id="geske-summary", className="summary"),
        cards.beside(view.show(TABS, panels=panels), side),
        cards.method(
            "Liabilities form two tranches, each at its duration: what falls due within a year, and the rest. At the "
            "first date the firm defaults if its assets are below the critical value, at which shareholders no "
            "longer find it worth paying. At the second it defaults if they are below the long tranche.",
            cards.formula("short = 1 − Φ(k₁),   total = 1 − Φ₂(k₁, k₂; √(T₁/T₂)),   forward = 1 − Φ₂ ÷ Φ(k₁)"),
            "An inversion is a short probability above the forward one, and at least 1 bp. In the paper's sample it "
            "came about two months before default. The forward probability spans years, so it is usually far higher.",
            source="Geske (1977); Delianedis and Geske (2003).",
        ),
    ]


def _with_plan(view: View) -> tuple[FirmCase, pd.DataFrame, pd.DataFrame | None, str]:
    case, plan = case_of(view).require_result(), maturity.Refinancing(*(view[control] for control in PLAN))
    days = case.geske_days
    what_if = maturity.refinanced(view.snapshot, days, plan, case.settings) if plan else None
    return case, days, what_if, figures.describe(plan)


@page.updates(Output("geske-summary", "children"), Output("geske-history", "figure"))
def summary(view: View) -> tuple[Any, Any]:
    case, days, what_if, plan = _with_plan(view)
    today = days.iloc[-1]

    def probability(label: str, column: str, note: str) -> Any:
        if what_if is not None:
            note = f"what-if: {formats.probability(what_if[column].iloc[-1])}"
        return cards.key_figure(label, formats.probability(today[column]), note)

    short, long = formats.horizon(today["short_maturity"]), formats.horizon(today["long_maturity"])
    sentence = maturity_text.headline(case, days)
    if what_if is not None:
        sentence += f" {maturity_text.after_refinancing(today, what_if.iloc[-1])}"
    content = [
        cards.finding(sentence),
        cards.warnings(
            [*map(str, case.assessment.failed_checks), *sentences(beyond_barrier(today["flags"] | case.today["flags"]))]
        ),
        cards.key_figures(
            probability("Short probability", "geske_short_pd", f"at {short}, risk-neutral"),
            probability("Forward probability", "geske_forward_pd", f"at {long}, having survived"),
            probability("Total probability", "geske_total_pd", f"within {long}"),
            cards.key_figure(
                "Assets",
                formats.money(today["geske_assets"], today["currency"]),
                f"volatility {formats.percent(today['geske_vol'])}",
            ),
            cards.key_figure(
                "Assets needed", formats.money(today["critical_value"], today["currency"]), f"to survive at {short}"
            ),
        ),
    ]
    return content, figures.history(case, days, what_if, plan) if view[TABS] == "history" else no_update


@page.updates(Output("geske-ladder", "figure"), on=BASE, tab=(TABS, "history"))
def ladder(view: View) -> Any:
    case = case_of(view).require_result()
    return figures.ladder(case, case.geske_days)


@page.updates(Output("geske-map", "figure"), on=[*BASE, *PLAN], tab=(TABS, "map"))
def inversion_map(view: View) -> Any:
    return figures.inversion_map(*_with_plan(view))


@page.updates(Output("geske-merton", "figure"), on=BASE, tab=(TABS, "merton"))
def against_merton(view: View) -> Any:
    case = case_of(view).require_result()
    return figures.against_merton(case, case.geske_days)
