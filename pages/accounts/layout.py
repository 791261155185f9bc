"""The accounts page's layout."""

from typing import Any

from dash import html

from brinkwatch.components import cards
from brinkwatch.components.cards import chart_card
from brinkwatch.components.text.accounts import FITTED_ON
from brinkwatch.pages.accounts import controls, form
from brinkwatch.pages.accounts.controls import page
from brinkwatch.pages.shared.choices import DATE, FIRM, firm_bar, firm_options
from brinkwatch.pages.shared.page import View


def _panels(view: View) -> dict[str, Any]:
    return {
        "spread": [
            html.Div(id="accounts-spread"),
            cards.toolbar(view.show(controls.RATIO, placeholder="The first key ratio", searchable=False)),
            cards.side_by_side(chart_card("accounts-trend", 320), chart_card("accounts-earnings", 320)),
        ],
        "probability": [
            html.Div(id="accounts-outlook"),
            cards.side_by_side(chart_card("accounts-terms", 340), chart_card("accounts-history", 340)),
        ],
        "new": form.panel(view),
    }


@page.layout
def layout(view: View) -> list[Any]:
    choices = [view.show(controls.PERIODS), view.show(controls.LEASES)]
    # With no firm stored, the form is still wanted.
    bar = (
        firm_bar(view, *choices)
        if firm_options(view.snapshot)
        else cards.toolbar(view.show(FIRM, options={}), view.show(DATE), *choices)
    )
    return [
        bar,
        html.Div(id="accounts-summary", className="summary"),
        view.show(controls.TABS, panels=_panels(view)),
        cards.method(
            "Each column is a balance sheet with the twelve months that end on it, as last restated by the date. "
            "Open a ratio's name for its formula and inputs. Rank 1 is the best, among up to 100 firms of the sector "
            "that are nearest in size. “Strong” and “weak” are rules of thumb for an industrial firm.",
            f"{FITTED_ON} A private or foreign firm may fail more or less often than they did. Its grade is that of "
            "a listed firm with the same probability. Without cash or cash flow, working capital stands in.",
            cards.formula(
                "log odds = a + b·tanh(liabilities ÷ assets) + c·tanh(10 × net income ÷ assets) + d·size "
                "+ e·tanh(3 × (cash + cash flow − debt due) ÷ assets) + f·tanh(10 × cash ÷ assets)"
            ),
            source="Altman (1968) for Z, and his later Z″; failures from Lombardo, Pellegrino and others (CC BY 4.0).",
        ),
    ]
