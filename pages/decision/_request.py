"""The request: its facilities beside what is already lent, and the form for one of them."""

from typing import Any

import dash
from dash import Output, html

from brinkwatch.analysis.decision import Decision, Facility, record_of
from brinkwatch.analysis.decision._record import change_record, checked_name
from brinkwatch.analysis.decision._terms import COLLATERAL, PURPOSES, REPAYMENTS, SENIOR, SENIORITIES
from brinkwatch.components import cards
from brinkwatch.components.controls import Choice, Control, Number, Text
from brinkwatch.components.decision import tables
from brinkwatch.data.workspace import Transaction
from brinkwatch.errors import InputError
from brinkwatch.pages.decision._controls import (
    EDITED,
    MILLION,
    SHOWN,
    TABS,
    decision_of,
    firm_of,
    on_screen,
    page,
    stored_decision,
)
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.choices import FIRM
from brinkwatch.pages.shared.forms import Form, Submitted, write
from brinkwatch.pages.shared.page import View

_NEW, _NONE = {"new": True}, "none"
_NAME = Text("facility-name", "Name")
_NUMBERS = {
    "amount": Number("facility-amount", "Drawn (millions)", scale=MILLION),
    "undrawn": Number("facility-undrawn", "Undrawn (millions)", scale=MILLION, help="Committed, and not drawn yet."),
    "years": Number("facility-years", "Term (years)", default=5),
    "margin": Number("facility-margin", "Margin (bp)", scale=1e-4, help="Over the base rate. 250 bp is 2.5%."),
    "fees": Number("facility-fees", "Fees (bp a year)", scale=1e-4, help="Spread an upfront fee over the term."),
    "collateral_value": Number("facility-collateral-value", "Its value (millions)", scale=MILLION),
    "lgd": Number("facility-lgd", "Own LGD (%)", scale=0.01, placeholder="Basel's"),
}
_CHOICES = {
    "repayment": Choice("facility-repayment", "Repayment", options=REPAYMENTS, default="equal"),
    "purpose": Choice("facility-purpose", "Purpose", options=PURPOSES, default="invest", help="Of the new money."),
    "seniority": Choice("facility-seniority", "Seniority", options=SENIORITIES, default=SENIOR),
    "collateral_type": Choice(
        "facility-collateral-type",
        "Collateral",
        options={_NONE: "None"} | {key: COLLATERAL[key].label for key in reversed(COLLATERAL)},
        default=_NONE,
    ),
}
_ROWS = (
    ("amount", "undrawn", "years", "repayment"),
    ("purpose", "margin", "fees"),
    ("seniority", "collateral_type", "collateral_value", "lgd"),
)
FACILITY = Form(
    page, "facility", [_NAME, *_NUMBERS.values(), *_CHOICES.values()], on=[FIRM, EDITED], tab=(TABS, "request")
)


def panel_for(view: View) -> list[Any]:
    return [html.Div(id="decision-facilities"), html.Div(FACILITY.show(view), className="panel")]


def _edited(view: View, decision: Decision) -> Facility | None:
    """A requested facility, or a stored loan as it stands. None for a new one."""
    requested, wanted = decision.record.facilities, view[EDITED]
    if wanted == _NEW:
        return None
    if named := next((each for each in requested if each.name == wanted), None):
        return named
    for loan in decision.stored_loans.to_dict("records"):
        if loan["facility"] == wanted:
            return Facility(
                loan["facility"],
                loan["exposure"],
                round(loan["years"], 1) or 1,
                **{name: loan[name] for name in ("undrawn", "repayment", "margin", "fees", "collateral_value")},
                seniority=loan["seniority"] or SENIOR,
                collateral_type=loan["collateral_type"],
                lgd=loan["lgd"] if loan["is_lgd_typed"] else None,
            )
    return next(iter(requested), None)


@FACILITY.opens
def _stored(view: View) -> dict[Control, Any]:
    decision = stored_decision(view)
    if (facility := _edited(view, decision)) is None:
        taken = set(decision.loans["facility"])
        names = ["New loan", *(f"New loan {number}" for number in range(2, len(taken) + 3))]
        return {_NAME: next(name for name in names if name not in taken)}
    values: dict[Control, Any] = {_NAME: facility.name}
    for name, box in _NUMBERS.items():
        shown = on_screen(getattr(facility, name), box.scale)
        values[box] = shown if name in ("margin", "lgd") else shown or None
    return values | {choice: getattr(facility, name) or _NONE for name, choice in _CHOICES.items()}


@FACILITY.layout
def _layout(view: View) -> list[Any]:
    decision = stored_decision(view)
    facility, fields = _edited(view, decision), _NUMBERS | _CHOICES
    rows = [[view.show(fields[name]) for name in row] for row in _ROWS]
    another = cards.setter("Add a new facility", {EDITED.id: {"data": _NEW}}) if facility else None
    amounts = f", in {decision.currency}" if decision.currency else ""
    return [
        cards.group_heading((f"Change {facility.name}" if facility else "A new facility") + amounts, another),
        cards.toolbar(view.show(_NAME), *rows[0]),
        cards.toolbar(*rows[1]),
        cards.toolbar(*rows[2], FACILITY.button("Save to the request")),
        cards.form_status(),
    ]


@FACILITY.saves(lambda view: f"Request of {view[FIRM]}")
def _save(view: Submitted, transaction: Transaction) -> str:
    decision, name = stored_decision(view), checked_name(view[_NAME], "facility")
    edited = _edited(view, decision)
    former = edited.name if edited else None
    if name != former and name in set(decision.loans["facility"]):
        raise InputError(f"There is already a facility named “{name}”. Choose “Change” beside it, or another name.")
    if name != former and former in set(decision.stored_loans["facility"]):
        raise InputError(f"“{former}” is a loan in the book, and keeps its name. For another, add a new facility.")
    view.required(_NUMBERS["years"])
    terms: dict[str, Any] = {key: view[box] for key, box in _NUMBERS.items() if view[box] is not None}
    terms |= {key: "" if view[choice] == _NONE else view[choice] for key, choice in _CHOICES.items()}
    facility = Facility(name, terms.pop("amount", 0.0), **terms).checked()
    if facility.amount + facility.undrawn > 100 * decision.accounts["total_assets"] > 0:
        raise InputError("That is over a hundred times the firm's assets. Amounts are in millions: 250,000 is 0.25.")
    facilities = {each.name: each for each in decision.record.facilities} | {former or name: facility}
    change_record(transaction, view.snapshot, decision.firm, facilities=tuple(facilities.values()))
    dash.set_props(EDITED.id, {"data": name})
    return f"Saved “{name}” to the request."


@write(page, "facility-remove", "tab=request")
def _remove(view: Submitted, about: dict[str, str]) -> str:
    with session.editing(f"Request of {about['firm']}") as transaction:
        snapshot = session.snapshot()
        kept = tuple(each for each in record_of(snapshot, about["firm"]).facilities if each.name != about["name"])
        change_record(transaction, snapshot, about["firm"], facilities=kept)
    return f"Took “{about['name']}” out of the request."


@page.updates(Output("decision-facilities", "children"), on=SHOWN, tab=(TABS, "request"))
def _list(view: View, _changed: Any) -> Any:
    decision = decision_of(view)
    if decision.loans.empty:
        return cards.answer("Type the request below. It is stored with the borrower, and every tab reads it.")
    table, saved = (
        tables.facilities(decision),
        {each.name for each in record_of(view.snapshot, decision.firm).facilities},
    )
    table[" "] = [
        html.Span(
            [
                cards.setter("Change", {EDITED.id: {"data": name}}),
                _remove.button("Remove", {"firm": firm_of(view), "name": name}) if name in saved else None,
            ],
            className="row-buttons",
        )
        for name in table["Facility"]
    ]
    return html.Div(cards.table(table, list(table.columns[4:])), className="panel")
