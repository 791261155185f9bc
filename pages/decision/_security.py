"""What we would get back: Basel's LGD, and the waterfall with its two assumptions."""

from typing import Any

from dash import Output, html

from brinkwatch.analysis.decision import Record, record_of
from brinkwatch.analysis.decision._record import change_record
from brinkwatch.components import cards
from brinkwatch.components.controls import Control, Number
from brinkwatch.components.decision import figures, tables, words
from brinkwatch.components.theme import message_chart
from brinkwatch.data.workspace import Transaction
from brinkwatch.errors import InputError
from brinkwatch.pages.decision._controls import MILLION, SHOWN, TABS, decision_of, firm_of, on_screen, page, panel
from brinkwatch.pages.shared.choices import FIRM
from brinkwatch.pages.shared.forms import Form, Submitted
from brinkwatch.pages.shared.page import View

_MULTIPLE = Number(
    "distress-multiple", "Multiple of EBITDA", default=Record.multiple, help="What a buyer would pay in distress."
)
_AHEAD = Number("distress-ahead", "Others' secured debt (millions)", scale=MILLION, placeholder="None")
FORM = Form(page, "distress", [_MULTIPLE, _AHEAD], on=[FIRM], tab=(TABS, "security"))


def panel_for(view: View) -> list[Any]:
    claims = html.Div([html.Div(id="decision-waterfall"), FORM.show(view)], className="panel")
    return [html.Div(id="decision-security"), cards.side_by_side(claims, cards.chart_card("decision-recovery", 320))]


@FORM.opens
def _stored(view: View) -> dict[Control, Any]:
    record = record_of(view.snapshot, firm_of(view))
    return {_MULTIPLE: record.multiple, _AHEAD: on_screen(record.secured_ahead, MILLION) or None}


@FORM.saves(lambda view: f"Waterfall of {view[FIRM]}")
def _save(view: Submitted, transaction: Transaction) -> str:
    multiple, ahead = view.required(_MULTIPLE), view[_AHEAD] or 0.0
    if not (0 <= multiple <= 30 and 0 <= ahead < 1e17):
        raise InputError("The multiple must be from 0 to 30, and the secured debt cannot be negative.")
    change_record(transaction, view.snapshot, firm_of(view), multiple=multiple, secured_ahead=ahead)
    return "Saved the waterfall's assumptions."


@page.updates(
    Output("decision-security", "children"),
    Output("decision-waterfall", "children"),
    Output("decision-recovery", "figure"),
    on=SHOWN,
    tab=(TABS, "security"),
)
def _draw(view: View, _changed: Any) -> tuple[Any, ...]:
    decision = decision_of(view)
    content = [cards.answer(words.recovery(decision)), panel(tables.security(decision), 4)]
    if decision.refusal:
        return content, None, message_chart(words.repayment(decision))
    claims = tables.waterfall(decision)
    return content, cards.table(claims, list(claims.columns[2:])), figures.recovery(decision)
