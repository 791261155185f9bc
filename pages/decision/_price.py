"""The margin that a loan needs, the lender's assumptions behind it, and what the loan adds to the book."""

from typing import Any

from dash import Output, dcc, html

from brinkwatch.analysis.book._decisions import added_to_book
from brinkwatch.analysis.book.watchlist import is_quick
from brinkwatch.analysis.decision._price import save_pricing, stored_pricing
from brinkwatch.components import cards
from brinkwatch.components.controls import Control, Number
from brinkwatch.components.decision import figures, tables, words
from brinkwatch.components.theme import message_chart
from brinkwatch.data.workspace import Transaction
from brinkwatch.errors import InputError
from brinkwatch.pages.decision._controls import SHOWN, TABS, decision_of, on_screen, page, panel
from brinkwatch.pages.shared.choices import DATE
from brinkwatch.pages.shared.forms import Form, Submitted
from brinkwatch.pages.shared.page import View

_TAB = (TABS, "price")
_FIELDS = {
    "funding": Number("pricing-funding", "Funding (bp)", scale=1e-4, help="What you pay over the base rate."),
    "costs": Number("pricing-costs", "Costs (bp)", scale=1e-4, help="A year's, on the whole commitment."),
    "capital": Number("pricing-capital", "Capital (%)", scale=0.01, help="Of Basel's risk-weighted assets."),
    "hurdle": Number("pricing-hurdle", "Return on it (%)", scale=0.01, help="Over the base rate, before tax."),
}
FORM = Form(page, "pricing", list(_FIELDS.values()), tab=_TAB)


def panel_for(view: View) -> list[Any]:
    return [
        html.Div(id="decision-price"),
        cards.side_by_side(cards.chart_card("decision-price-parts", 300), html.Div(id="decision-price-table")),
        html.Div([cards.group_heading("Your assumptions, for every loan"), FORM.show(view)], className="panel"),
        html.Div(id="decision-book", className="summary"),
    ]


@FORM.opens
def _stored(view: View) -> dict[Control, Any]:
    pricing = stored_pricing(view.snapshot)
    return {box: on_screen(getattr(pricing, name), box.scale) for name, box in _FIELDS.items()}


@FORM.saves(lambda view: "Pricing assumptions")
def _save(view: Submitted, transaction: Transaction) -> str:
    save_pricing(transaction, **{name: view.required(box) for name, box in _FIELDS.items()})
    return "Saved the assumptions, for every borrower."


@page.updates(
    Output("decision-price", "children"),
    Output("decision-price-parts", "figure"),
    Output("decision-price-table", "children"),
    on=SHOWN,
    tab=_TAB,
)
def _draw(view: View, _changed: Any) -> tuple[Any, ...]:
    decision = decision_of(view)
    answer = cards.answer(words.price_in_full(decision))
    if decision.priced.empty:
        return answer, message_chart("There is nothing to price."), None
    table = [panel(tables.price(decision)), html.P(words.pricing(decision), className="muted")]
    return answer, figures.price(decision), table


@page.updates(Output("decision-book", "children"), on=SHOWN, tab=_TAB)
def _add_to_book(view: View, _changed: Any) -> Any:
    decision = decision_of(view)
    if decision.priced.empty:
        return None
    if not is_quick(view.snapshot, view[DATE]):
        link = dcc.Link("Open the book", href="/book")
        return cards.notice(["What it adds to the book shows once all the firms are scored. ", link], "info")
    try:
        added = added_to_book(decision)
    except InputError as error:
        return cards.missing(f"What it adds to the book is not shown. {error}")
    return [cards.answer(words.addition(added)), panel(tables.addition(added, not decision.requested.empty))]
