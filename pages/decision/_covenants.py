"""The borrower's covenants: adding and removing their levels, and their tests."""

from typing import Any

import pandas as pd
from dash import Output, html

from brinkwatch.analysis.decision import COVENANTS, stored_covenants
from brinkwatch.analysis.decision._covenants import store_covenants
from brinkwatch.components import cards
from brinkwatch.components.controls import Choice, Day, Number
from brinkwatch.components.decision import figures, tables, words
from brinkwatch.components.theme import message_chart
from brinkwatch.data.workspace import Transaction
from brinkwatch.errors import InputError
from brinkwatch.pages.decision._controls import (
    MILLION,
    SHOWN,
    TABS,
    decision_of,
    firm_of,
    page,
    panel,
    stored_decision,
    unmoved,
)
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.choices import FIRM
from brinkwatch.pages.shared.forms import Form, Submitted, write
from brinkwatch.pages.shared.page import View

_RATIO = Choice(
    "covenant-ratio",
    "Covenant",
    options={key: f"{each.label}, at {'most' if each.is_ceiling else 'least'}" for key, each in COVENANTS.items()},
    default="net_debt_to_ebitda",
)
_LEVEL = Number("covenant-level", "Level", placeholder="Such as 3.5", help="A multiple, or an amount in millions.")
_FROM = Day("covenant-from", "From", placeholder="The start", help="For a step-down, add it again from a later day.")
_FACILITY = Choice("covenant-facility", "Facility", placeholder="All")
FORM = Form(page, "covenant", [_RATIO, _LEVEL, _FROM, _FACILITY], on=[FIRM], tab=(TABS, "covenants"))


def panel_for(view: View) -> list[Any]:
    return [
        html.Div(id="decision-covenants"),
        html.Div([FORM.show(view), html.Div(id="decision-covenant-list")], className="panel"),
        cards.chart_card("decision-headroom", 300),
    ]


@FORM.layout
def _layout(view: View) -> list[Any]:
    names = {name: name for name in stored_decision(view).loans["facility"]}
    fields = [*map(view.show, (_RATIO, _LEVEL, _FROM)), view.show(_FACILITY, options=names, clearable=True)]
    return [cards.toolbar(*fields, FORM.button("Add")), cards.form_status()]


def _keys(covenants: pd.DataFrame) -> list[list[str]]:
    days = covenants["date"].dt.strftime("%Y-%m-%d").fillna("")
    return [list(key) for key in zip(covenants["ratio"], days, covenants["facility"], strict=True)]


def _without(covenants: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    return covenants.loc[[each != key for each in _keys(covenants)]]


@FORM.saves(lambda view: f"Covenants of {view[FIRM]}")
def _add(view: Submitted, transaction: Transaction) -> str:
    firm, covenant, level = firm_of(view), COVENANTS[view[_RATIO]], view.required(_LEVEL)
    if covenant.bottom and not 0 < level < 1000:
        raise InputError(f"The level of {covenant.label} must be a multiple above 0, such as 3.5.")
    if view[_RATIO] == "liabilities_to_assets" and level > 2:
        raise InputError("Give liabilities ÷ assets as a fraction, such as 0.75.")
    step = {
        "ratio": view[_RATIO],
        "level": level * (1 if covenant.bottom else MILLION),
        "facility": view[_FACILITY] or "",
    }
    added = pd.DataFrame([step]).assign(date=pd.Series([view[_FROM]], dtype="M8[us]"))
    stored = stored_covenants(view.snapshot, [firm])
    kept = _without(stored, _keys(added)[0])
    store_covenants(transaction, view.snapshot, firm, pd.concat([kept, added]))
    return (
        f"{'Added' if len(kept) == len(stored) else 'Changed'} the covenant on {words.in_a_sentence(covenant.label)}."
    )


@write(page, "covenant-remove", "tab=covenants")
def _remove(view: Submitted, about: dict[str, Any]) -> str:
    with session.editing(f"Covenants of {about['firm']}") as transaction:
        snapshot, firm = session.snapshot(), about["firm"]
        store_covenants(transaction, snapshot, firm, _without(stored_covenants(snapshot, [firm]), about["key"]))
    return "Removed the covenant's level."


@page.updates(
    Output("decision-covenants", "children"),
    Output("decision-covenant-list", "children"),
    Output("decision-headroom", "figure"),
    on=SHOWN,
    tab=(TABS, "covenants"),
)
def _draw(view: View, _changed: Any) -> tuple[Any, ...]:
    decision = decision_of(view)
    content, listed = [cards.answer(words.covenants(decision))], None
    if len(decision.covenants):
        stored = stored_covenants(view.snapshot, [decision.firm])
        is_stored = len(stored) == len(decision.covenants) and stored["level"].equals(decision.covenants["level"])
        buttons = [_remove.button("Remove", {"firm": decision.firm, "key": key}) for key in _keys(decision.covenants)]
        listed = cards.table(tables.covenants(decision).assign(**{" ": buttons if is_stored else ""}), [" "])
        content += [
            None if decision.refusal else panel(tables.projected_tests(decision), style="by-year"),
            panel(tables.past_tests(decision), style="by-year"),
            html.P("In brackets, the headroom: how far earnings, or what else covers it, may fall.", className="muted"),
        ]
    if decision.refusal:
        return content, listed, message_chart(words.repayment(decision))
    return content, listed, figures.tightest_covenant(decision, unmoved(decision))
