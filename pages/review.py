"""The watchlist's review: what changed since a date. `watchlist` lays it out and draws it."""

from typing import Any
from urllib.parse import urlencode

import pandas as pd
from dash import dcc, html

from brinkwatch.analysis.book import review
from brinkwatch.analysis.book.notes import notes_on
from brinkwatch.analysis.book.review import USUAL, Thresholds
from brinkwatch.components import cards
from brinkwatch.components.controls import Day, Number, Switch
from brinkwatch.components.text import book as text
from brinkwatch.errors import InputError
from brinkwatch.pages.shared.choices import BOOK, DATE
from brinkwatch.pages.shared.forms import WRITES
from brinkwatch.pages.shared.page import View

SINCE = Day("review-since", "Since", key="since", placeholder="A week earlier")
SHOW_SEEN = Switch("review-seen", "Show seen items", key="seen", default=False)
MULTIPLE = Number("review-multiple", "Grew this many times", key="multiple", default=USUAL.multiple)
LEVEL = Number("review-level", "To above (%)", key="level", default=100 * USUAL.level, scale=0.01)
POINTS = Number("review-points", "Or by this many points", key="points", default=100 * USUAL.points, scale=0.01)
LIMITS = [MULTIPLE, LEVEL, POINTS]
CONTROLS = [SINCE, SHOW_SEEN, *LIMITS]
_LISTED = 100


def settings(view: View) -> Any:
    is_unusual = any(view[control] != control.read(control.default) for control in LIMITS)
    thresholds = cards.fold("Thresholds", cards.toolbar(*map(view.show, LIMITS)), open=is_unusual)
    return html.Div(
        [view.show(SHOW_SEEN), thresholds, dcc.Download(id="review-file")], className="review-settings for-review"
    )


def thresholds_of(view: View) -> Thresholds:
    values = [value for control in LIMITS if (value := view[control]) is not None]
    if len(values) < len(LIMITS):
        raise InputError("Fill in all three thresholds.")
    return Thresholds(*values)


def items_of(view: View) -> pd.DataFrame:
    return review.review(view.snapshot, view[SINCE], view[DATE], view[BOOK], thresholds_of(view))


def _table(view: View, items: pd.DataFrame) -> Any:
    table, day = text.review_table(items), {} if view[DATE] is None else {"date": f"{view[DATE]:%Y-%m-%d}"}
    firms, changes, actions = [], [], []
    for item in items.to_dict("records"):
        link = f"/firm?{urlencode({'firm': item['firm']} | day)}"
        badges = html.Div(
            [html.Span(kind, **{"data-badge": kind}) for kind in item["kinds"].split("; ")], className="badges"
        )
        latest = [
            html.Div(text.note_line(note), className="muted note") for note in notes_on(view.snapshot, item["firm"])[:1]
        ]
        label = f"Seen by {item['seen_by']}; undo" if item["seen_by"] else "Mark seen"
        mark = {"firm": item["firm"], "seen": not item["seen_by"]}
        firms.append([dcc.Link(item["name"], href=link), badges])
        changes.append([item["reasons"], *latest])
        buttons = [
            dcc.Link("Note", href=f"{link}&tab=notes", className="btn btn-sm btn-link"),
            WRITES["review-mark"].button(label, mark),
        ]
        actions.append(html.Div(buttons, className="text-nowrap text-end"))
    numeric = [name for name in table.columns if name.startswith("Exposure")]
    return cards.table(table.assign(**{"Firm": firms, "What changed": changes, "Actions": actions}), numeric=numeric)


def drawn(view: View) -> tuple[list[Any], Any]:
    """The summary, and the list."""
    items = items_of(view)
    summary = [
        cards.finding(text.review_headline(items, *review.span(view.snapshot, view[SINCE], view[DATE]))),
        cards.key_figures(*(cards.key_figure(*figure) for figure in text.review_numbers(items))),
    ]
    shown = items if view[SHOW_SEEN] else items[items["seen_by"] == ""]
    remarks = [text.review_rule(thresholds_of(view))]
    if len(shown) < len(items):
        remarks.append(f"Marked as seen, and hidden: {len(items) - len(shown):,}.")
    if len(shown) > _LISTED:
        remarks.append(f"These are the first {_LISTED} of {len(shown):,}; the download has them all.")
    table = _table(view, shown.head(_LISTED)) if len(shown) else html.P("Nothing is waiting for a look.")
    return summary, html.Div([table, html.P(" ".join(remarks), className="muted mb-0")], className="panel review")
