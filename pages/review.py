"""The watchlist's period, thresholds and history of marks. `watchlist` lays them out."""

from collections.abc import Iterable
from typing import Any

from dash import html

from brinkwatch.analysis.book import notes, review
from brinkwatch.analysis.book.review import USUAL, Thresholds
from brinkwatch.components import cards
from brinkwatch.components.controls import Day, Number, Switch
from brinkwatch.components.text import book as text
from brinkwatch.components.text.watchlist import history_table
from brinkwatch.errors import InputError
from brinkwatch.pages.shared.page import View

SINCE = Day("review-since", "Since", key="since", placeholder="A week earlier")
SHOW_SEEN = Switch("review-seen", "Keep seen firms", key="seen", default=False, help="In the list “Only with reasons”.")
MULTIPLE = Number("review-multiple", "Grew this many times", key="multiple", default=USUAL.multiple)
LEVEL = Number("review-level", "To above (%)", key="level", default=100 * USUAL.level, scale=0.01)
POINTS = Number("review-points", "Or by this many points", key="points", default=100 * USUAL.points, scale=0.01)
LIMITS = [MULTIPLE, LEVEL, POINTS]
CONTROLS = [SINCE, SHOW_SEEN, *LIMITS]
_MARKS_LISTED = 50


def is_unusual(view: View) -> bool:
    return any(view[control] != control.read(control.default) for control in CONTROLS)


def settings(view: View) -> Any:
    return cards.toolbar(*map(view.show, [SINCE, *LIMITS, SHOW_SEEN]))


def thresholds_of(view: View) -> Thresholds:
    values = [value for control in LIMITS if (value := view[control]) is not None]
    if len(values) < len(LIMITS):
        raise InputError("Fill in all three thresholds.")
    return Thresholds(*values)


def latest_notes(view: View, firms: Iterable[str]) -> dict[str, str]:
    noted = set(view.snapshot.document_names(notes.KIND)).intersection(firms)
    return {firm: text.note_line(note) for firm in noted for note in notes.notes_on(view.snapshot, firm)[:1]}


def history(view: View) -> Any:
    if not (marks := review.history(view.snapshot)):
        return None
    table = history_table(view.snapshot, marks[:_MARKS_LISTED])
    rest = f"These are the last {_MARKS_LISTED} of {len(marks):,}. “brinkwatch review --history” writes them all."
    return cards.fold(
        "Who saw what", cards.table(table), html.P(rest, className="muted") if len(marks) > _MARKS_LISTED else None
    )
