"""The book page's tabs on the book as a whole."""

from typing import Any

from dash import Output, html

from brinkwatch.analysis.book import tail_loss
from brinkwatch.analysis.book.expected_loss import Book, month_before
from brinkwatch.components import cards
from brinkwatch.components.figures import book as figures
from brinkwatch.components.text import book as text
from brinkwatch.pages.book import controls
from brinkwatch.pages.book.controls import TABS, book_of, page, tab
from brinkwatch.pages.shared.choices import BOOK, DATE
from brinkwatch.pages.shared.jobs import background
from brinkwatch.pages.shared.page import View
from brinkwatch.parallel.workers import Progress

_BY = ("name", "sector", "grade")


@tab("map", *(Output(f"book-{name}", "figure") for name in ("map", "contributors", "movers")))
def overview(view: View, book: Book) -> tuple[Any, ...]:
    since = month_before(book.as_of)
    return figures.exposure_map(book), figures.contributors(book), figures.movers(book, book.change_since(since), since)


@tab(
    "concentration",
    Output("book-concentration", "children"),
    Output("book-limits", "children"),
    *(Output(f"book-by-{by}", "figure") for by in _BY),
)
def concentration(view: View, book: Book) -> tuple[Any, ...]:
    table = text.limits_table(book)
    limits = [cards.group_heading("The fullest limits"), cards.table(table, numeric=list(table.columns[2:]))]
    charts = (figures.concentration(book, by) for by in _BY)
    return cards.answer(text.concentration(book)), html.Div(limits, className="panel") if len(table) else None, *charts


@background(
    page,
    "book-loss",
    Output("book-loss-text", "children"),
    Output("book-risk", "children"),
    Output("book-tail", "figure"),
    Output("book-tail-names", "figure"),
    on=[BOOK, DATE, controls.LEVEL, controls.FREEDOM],
    tab=(TABS, "loss"),
)
def simulate(progress: Progress, view: View) -> tuple[Any, ...]:
    book = book_of(view)
    found = tail_loss.loss_distribution(book, float(view[controls.LEVEL]) / 100, view[controls.FREEDOM], progress)
    table = text.risk_table(book, found)
    note = (
        f"± is one standard error of {found.scenarios:,} simulated years. CreditRisk+ is analytic, and should lie near "
        "the normal figures. It lets a firm default twice, so it runs high where a few weak names dominate. "
        "CreditMetrics takes the normal model's years, and also revalues each loan at its year-end grade's spread."
    )
    detail = html.Div(
        [cards.table(table, numeric=list(table.columns[2:])), html.P(note, className="muted mb-0")], className="panel"
    )
    return (
        cards.answer(text.tail(book, found)),
        detail,
        figures.loss_tail(book, found),
        figures.tail_contributors(book, found),
    )
