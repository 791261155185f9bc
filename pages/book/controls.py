"""The book page's controls, and the wiring that makes its tabs wait for a large workspace to be scored."""

from collections.abc import Callable, Sequence
from typing import Any

from dash import Input, Output

from brinkwatch.analysis.book import tail_loss
from brinkwatch.analysis.book.expected_loss import Book, book_on
from brinkwatch.analysis.book.watchlist import is_quick
from brinkwatch.components.controls import Buttons, Choice, Control, Hidden, Slider, Tabs
from brinkwatch.pages.shared._moved_tabs import from_book
from brinkwatch.pages.shared.choices import BOOK, DATE
from brinkwatch.pages.shared.page import Page, View, placeholders

SCORED = "book-changed"
TABS = Tabs(
    "book-tabs",
    default="map",
    options={
        "map": "Map",
        "concentration": "Concentration",
        "positions": "Every position",
        "lifetime": "Risk risen since lending",
        "loss": "Loss distribution",
        "stress": "Stress",
    },
    groups={"Positions": ("positions", "lifetime")},
)
LEVEL = Buttons("book-level", "Confidence", key="level", default="99.9", options={"99": "99%", "99.9": "99.9%"})
FREEDOM = Slider(
    "book-freedom",
    "Heavy tails (degrees of freedom)",
    key="freedom",
    low=3,
    high=30,
    step=1,
    default=tail_loss.FREEDOM,
    marks={3: "Heavy", 8: "8", 30: "Light"},
    help="An assumption. The lower it is, the more often firms fail together. No firm's own probability changes.",
)
STRESS = Choice("book-stress", "Stress", key="stress", default="year:2009")
SECTOR = Choice("book-sector", "On", key="sector", placeholder="All firms")
POSITION = Hidden("book-position", key="position")

page = Page(
    "/book", "Book", order=0.5, controls=[BOOK, DATE, TABS, POSITION, LEVEL, FREEDOM, STRESS, SECTOR], moved=from_book
)


def book_of(view: View) -> Book:
    return book_on(view.snapshot, view[BOOK], view[DATE])


def tab(name: str, *outputs: Output, on: Sequence[Control] = ()) -> Callable[[Callable[[View, Book], Any]], None]:
    """Decorates `draw(view, book)`, which runs once the firms are scored."""

    def register(draw: Callable[[View, Book], Any]) -> None:
        @page.updates(*outputs, on=[BOOK, DATE, *on, Input(SCORED, "data")], tab=(TABS, name))
        def when_scored(view: View, _scored: Any) -> Any:
            if is_quick(view.snapshot, view[DATE]):
                return draw(view, book_of(view))
            return placeholders(outputs, None, "Waiting for the firms to be scored.")

    return register
