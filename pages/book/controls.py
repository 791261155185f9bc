"""The book page's controls, and the wiring that makes its tabs wait for a large workspace to be scored."""

from collections.abc import Callable, Sequence
from typing import Any

from dash import Input, Output

from brinkwatch.analysis.book import tail_loss
from brinkwatch.analysis.book.expected_loss import Book, book_on
from brinkwatch.analysis.book.provisions import BASES
from brinkwatch.analysis.book.watchlist import is_quick
from brinkwatch.analysis.scenarios._built_in import SEVERE
from brinkwatch.components.controls import Buttons, Choice, Choices, Control, Hidden, Number, Slider, Tabs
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
        "provisions": "Provisions",
        "rules": "Rules and overlays",
        "stress": "One scenario",
        "compare": "Side by side",
        "edit": "Edit or import",
        "loss": "Loss distribution",
    },
    groups={
        "Overview": ("map", "concentration"),
        "Positions": ("positions", "lifetime"),
        "Provisions": ("provisions", "rules"),
        "Scenarios": ("stress", "compare", "edit"),
    },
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
STRESS = Choice("book-stress", "Scenario", key="stress", default=f"scenario:{SEVERE}")
SECTOR = Choice("book-sector", "On", key="sector", placeholder="All firms")
POSITION = Hidden("book-position", key="position")
LOST = Number(
    "book-lost",
    "To lose (millions)",
    key="lost",
    scale=1e6,
    help="Finds the mildest multiple of the scenario that loses this much in three years.",
)
COMPARED = Choices("book-compared", "Scenarios", key="compare", placeholder="The Fed's two, 2008 and 2020")
EDITED = Choice("book-edited", "Start from", key="edit", default=SEVERE)
BASIS = Choice("book-basis", "Basis", key="basis", options=BASES, placeholder="As in the rules")

page = Page(
    "/book",
    "Book",
    order=0.5,
    controls=[BOOK, DATE, TABS, POSITION, LEVEL, FREEDOM, STRESS, SECTOR, LOST, COMPARED, EDITED, BASIS],
    moved=from_book,
)


def book_of(view: View) -> Book:
    return book_on(view.snapshot, view[BOOK], view[DATE])


def tab(
    name: str, *outputs: Output, on: Sequence[Control | Input] = ()
) -> Callable[[Callable[[View, Book], Any]], None]:
    """Decorates `draw(view, book)`, which runs once the firms are scored."""

    def register(draw: Callable[[View, Book], Any]) -> None:
        @page.updates(*outputs, on=[BOOK, DATE, *on, Input(SCORED, "data")], tab=(TABS, name))
        def when_scored(view: View, *_changed: Any) -> Any:
            if is_quick(view.snapshot, view[DATE]):
                return draw(view, book_of(view))
            return placeholders(outputs, None, "Waiting for the firms to be scored.")

    return register
