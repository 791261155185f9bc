"""The book page's layout and its finding."""

import uuid
from typing import Any

import dash
from dash import Input, Output, dcc, html

from brinkwatch.analysis.book.expected_loss import month_before
from brinkwatch.analysis.book.watchlist import is_quick, prepare
from brinkwatch.components import cards
from brinkwatch.components.cards import chart_card, side_by_side
from brinkwatch.components.text import book as text
from brinkwatch.errors import InputError
from brinkwatch.pages.book import _provisions, _scenario_editor, _scenarios, controls, positions
from brinkwatch.pages.book.controls import SCORED, book_of, page
from brinkwatch.pages.shared.choices import BOOK, DATE, book_picker
from brinkwatch.pages.shared.jobs import background, job_panel
from brinkwatch.pages.shared.page import View
from brinkwatch.parallel.workers import Progress


def _panels(view: View) -> dict[str, Any]:
    return {
        "map": [
            chart_card("book-map", 440),
            side_by_side(chart_card("book-contributors", 400), chart_card("book-movers", 400)),
        ],
        "concentration": [
            html.Div(id="book-concentration"),
            side_by_side(*(chart_card(f"book-by-{by}") for by in ("name", "sector", "grade"))),
            html.Div(id="book-limits"),
        ],
        "positions": positions.panel(view),
        "lifetime": [job_panel("book-lifetime"), html.Div(id="book-deteriorated")],
        "loss": [
            cards.toolbar(view.show(controls.LEVEL), view.show(controls.FREEDOM)),
            job_panel("book-loss"),
            html.Div(id="book-loss-text"),
            side_by_side(chart_card("book-tail", 420), chart_card("book-tail-names", 420)),
            html.Div(id="book-risk"),
        ],
        **_provisions.panels(view),
        **_scenarios.panels(view),
        "edit": _scenario_editor.panel(view),
    }


@page.layout
def layout(view: View) -> list[Any]:
    if not view.snapshot.row_count("positions"):
        raise InputError(
            "No positions are stored. This page needs a list of loans or holdings: a firm and an exposure."
        )
    return [
        cards.toolbar(book_picker(view), view.show(DATE)),
        job_panel("book"),
        dcc.Store(id="book-wanted"),
        dcc.Store(id=SCORED),
        view.show(controls.POSITION),
        html.Div(id="book-summary", className="summary"),
        view.show(controls.TABS, panels=_panels(view)),
        cards.method(
            cards.formula("expected loss in a year = exposure at default × LGD × real-world probability"),
            "Lifetime loss adds up each quarter's to maturity, discounted at the risk-free rate. The exposure follows "
            "its repayment schedule. A firm in default counts at 100%. The risk weight is Basel's for a "
            "corporate borrower, at a probability of 0.05% or more.",
            "The loss distribution has one common factor, Basel's correlations and a fixed LGD. Heavy tails are "
            "Student's dependence on the same probabilities.",
            "A scenario shifts the probit of each firm's probability, year by year: through the economy, by a fit to "
            "S&P's default rates of 1990–2025; and through its own shares, sector, debt and currencies. A crash and a "
            "recession describe the same year, so only the worse counts. Fitted only up to 2006, the method overshot "
            "2009 fourfold: read it as an order of magnitude. “A year like” sets the common factor to the value that "
            "best matches Moody's default rates of that year.",
            source="Basel Committee (2006); Vasicek (2002); Credit Suisse, CreditRisk+ (1997); "
            "J. P. Morgan, CreditMetrics (1997).",
        ),
    ]


@page.updates(Output("book-summary", "children"), on=[BOOK, DATE, Input(SCORED, "data")])
def summary(view: View, _scored: Any) -> Any:
    if not is_quick(view.snapshot, view[DATE]):
        dash.set_props("book-wanted", {"data": {"date": view.values[DATE.id], "request": uuid.uuid4().hex}})
        return cards.finding("Scoring the firms for this date. It is done once, and kept.")
    book = book_of(view)
    since = month_before(book.as_of)
    return [
        cards.finding(f"{text.totals(book)} {text.what_moved(book, book.change_since(since), since)}"),
        cards.warnings(text.gaps(book)),
        cards.key_figures(*(cards.key_figure(*figure) for figure in text.key_numbers(book))),
        html.P(" ".join([text.DISCLAIMER, *text.assumptions(book)]), className="remarks"),
    ]


@background(
    page, "book", Output(SCORED, "data"), on=[Input("book-wanted", "data")], cached=False, prevent_initial_call=True
)
def score_in_background(progress: Progress, view: View, wanted: dict[str, Any]) -> str:
    prepare(view.snapshot, DATE.read(wanted["date"]), progress)
    return wanted["request"]
