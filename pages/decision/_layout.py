"""The decision page's layout and its finding."""

from typing import Any
from urllib.parse import urlencode

from dash import Output, html

from brinkwatch.analysis.decision._trial import trial_words
from brinkwatch.analysis.scenarios import scenario_labels
from brinkwatch.components import cards
from brinkwatch.components.decision import words
from brinkwatch.errors import InputError
from brinkwatch.pages.decision import _approval, _covenants, _price, _repayment, _request, _security
from brinkwatch.pages.decision._controls import (
    EDITED,
    SCENARIO,
    SHOWN,
    SLIDERS,
    TABS,
    TRIAL,
    decision_of,
    firm_of,
    page,
)
from brinkwatch.pages.shared.choices import DATE, FIRM, firm_bar, firm_options
from brinkwatch.pages.shared.page import View

_TABS = {
    "request": _request,
    "repayment": _repayment,
    "covenants": _covenants,
    "security": _security,
    "price": _price,
    "approval": _approval,
}


@page.layout
def layout(view: View) -> list[Any]:
    if not firm_options(view.snapshot):
        raise InputError("No firms are stored yet. Import a borrower's accounts, or type them in under Accounts.")
    bar = firm_bar(view, html.Div(id="decision-paper"), usual=None if view[FIRM] else firm_of(view))
    if isinstance(trial := view[TRIAL], dict):
        # A trial stays with the firm that it opened on.
        view.values[TRIAL.id] = trial | {"firm": trial.get("firm") or view[FIRM]}
    return [
        bar,
        view.show(TRIAL),
        view.show(EDITED),
        html.Div(id="decision-summary", className="summary"),
        view.show(TABS, panels={name: tab.panel_for(view) for name, tab in _TABS.items()}),
        cards.method(
            words.PROJECTION_METHOD,
            words.DOWNSIDE_METHOD,
            cards.formula(words.COVER_FORMULA),
            "Exposure at default is what is drawn, and 40% of what is not. The part that collateral covers after its "
            "haircut loses Basel's secured rate, and the rest 40% (45% for a financial firm, 75% if subordinated).",
            words.WATERFALL_METHOD,
            cards.formula("margin needed = funding + costs + long-run probability × LGD + return × capital − fees"),
            source="The Basel Framework, CRE31 and CRE32; accounts from Lombardo, Pellegrino and others (CC BY 4.0).",
        ),
    ]


@page.updates(Output("decision-summary", "children"), Output("decision-paper", "children"), on=SHOWN)
def summary(view: View, _changed: Any) -> tuple[Any, Any]:
    decision = decision_of(view)
    scenario = view[SCENARIO] and f"“{scenario_labels(view.snapshot).get(view[SCENARIO] or '')}” as the downside"
    tried = "; ".join(
        filter(None, [trial_words(decision.firm, view[TRIAL]), scenario, words.shift_words(decision.shift)])
    )
    reset = cards.setter(
        "Reset", {c.id: {c.prop: c.default} for c in (TRIAL, SCENARIO, *SLIDERS.values())}, "btn btn-sm btn-link"
    )
    query = {"pack": "decision", "firm": decision.firm} | ({"date": view.values[DATE.id]} if view[DATE] else {})
    content = [
        cards.finding(words.headline(decision)),
        cards.warnings(words.cautions(decision)),
        cards.key_figures(*(cards.key_figure(*figure) for figure in words.key_numbers(decision))),
        html.P([f"What-if, which is not stored or in the paper: {tried}. ", reset], className="remarks")
        if tried
        else None,
    ]
    return content, html.A("Open its paper", href=f"/pack?{urlencode(query)}", className="btn btn-outline-primary")
