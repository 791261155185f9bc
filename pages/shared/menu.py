"""The menu, which follows the analyst's questions. assets/js/links.js marks the open page and shows its second row."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from dash import html

from brinkwatch.pages.shared.page import Page

# Each section's pages, by path and label. One that does not exist is left out.
_SECTIONS = {
    "Watchlist": {"/": "Watchlist"},
    "Book": {"/book": "Book"},
    "Firm": {
        "/firm": "Overview",
        "/accounts": "Accounts",
        "/decision": "Decision",
        "/geske": "Debt maturity",
        "/currency": "Currency",
        "/bonds": "Bonds",
        "/spreads": "Spreads",
    },
    "Ratings": {"/migration": "Migration", "/tails": "Heavy tails"},
    "Validation": {"/validation": "Validation"},
    "Data": {"/data": "Data"},
    "Pack": {"/pack": "Pack"},
}


@dataclass(frozen=True)
class Section:
    name: str
    pages: dict[str, str]
    """Labels by path. The section's own link opens the first."""


def sections(pages: Sequence[Page]) -> list[Section]:
    """A page that no section lists gets one of its own, at the end."""
    unlisted = {page.path: page.name for page in sorted(pages, key=lambda page: page.order)}
    found = []
    for name, listed in _SECTIONS.items():
        present = {path: label for path, label in listed.items() if unlisted.pop(path, None)}
        if present:
            found.append(Section(name, present))
    return found + [Section(name, {path: name}) for path, name in unlisted.items()]


def _link(label: str, path: str, **attributes: str) -> Any:
    return html.A(label, href=path, **{"data-route": path}, **attributes)


def header(pages: Sequence[Page], account: Any = None) -> Any:
    listed = sections(pages)
    brand = html.A(
        [html.Img(src="/assets/icon.svg", alt=""), "Brinkwatch"], href="/", className="brand", **{"data-home": ""}
    )
    links = [_link(one.name, next(iter(one.pages)), **{"data-section": " ".join(one.pages)}) for one in listed]
    search = html.Div(className="firm-search", role="search")  # assets/js/firm_search.js fills it.
    second_rows = [
        html.Nav(
            [_link(label, path) for path, label in one.pages.items()],
            className="second-row",
            **{"aria-label": f"{one.name} pages", "data-of": one.name},
        )
        for one in listed
        if len(one.pages) > 1
    ]
    first_row = html.Div([brand, html.Nav(links, **{"aria-label": "Pages"}), search, account], className="masthead")
    return html.Header([first_row, *second_rows])
