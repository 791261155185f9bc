"""The firm page's notes: what analysts have written, and their own ratings."""

import uuid
from typing import Any

import dash
from dash import Input, Output, State, dcc, html

from brinkwatch.analysis.book import notes
from brinkwatch.components import cards
from brinkwatch.components.controls import Choice, Text
from brinkwatch.components.text.book import note_line
from brinkwatch.data.rating_scale import NOTCHES
from brinkwatch.pages.firm.controls import TABS, page
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.choices import DATE, FIRM, chosen_firm
from brinkwatch.pages.shared.page import View

_TEXT = Text("note-text", "Note", placeholder="What the committee should know", lines=3)
_RATING = Choice("note-rating", "Own rating", options={grade: grade for grade in NOTCHES}, placeholder="None")


def panel() -> list[Any]:
    save = html.Button("Save note", id="note-save", className="btn btn-primary")
    form = [
        _TEXT.render("", debounce=False, maxLength=notes.LONGEST_NOTE),
        cards.toolbar(_RATING.render(None, clearable=True), save),
        html.P(
            "Notes go into the firm's pack, with your name. An own rating moves no probability.", className="muted mb-0"
        ),
    ]
    return [
        html.Div(form, className="panel"),
        html.Div(id="note-list"),
        dcc.Store(id="note-delete"),
        dcc.Store(id="notes-changed"),
    ]


@page.updates(Output("note-list", "children"), on=[FIRM, DATE, Input("notes-changed", "data")], tab=(TABS, "notes"))
def listing(view: View, _changed: Any) -> Any:
    firm, rows = chosen_firm(view), []
    for note in notes.notes_on(view.snapshot, firm):
        wanted = {"note-delete": {"data": {"firm": firm, "saved": note.saved, "text": note.text}}}
        is_own = note.author == session.current_user.get().name
        delete = cards.setter("Delete", wanted, "btn btn-sm btn-link py-0") if is_own else None
        rows.append(html.P([note_line(note), delete], className="note"))
    return html.Div(rows, className="panel") if rows else None


@page.action(Input("note-save", "n_clicks"), reads=[FIRM, DATE, State(_TEXT.id, "value"), State(_RATING.id, "value")])
def save(view: View, _clicks: int, text: str | None, rating: str | None) -> str:
    firm = chosen_firm(view)
    with session.editing(f"Note on {firm}") as transaction:
        notes.add_note(transaction, firm, text or "", rating or "")
    dash.set_props(_TEXT.id, {"value": ""})
    dash.set_props(_RATING.id, {"value": None})
    dash.set_props("notes-changed", {"data": uuid.uuid4().hex})
    return "Saved the note."


@page.action(Input("note-delete", "data"))
def delete(view: View, note: dict[str, str]) -> str:
    dash.set_props("note-delete", {"data": None})
    with session.editing(f"Delete a note on {note['firm']}") as transaction:
        notes.delete_note(transaction, note["firm"], note["saved"], note["text"])
    dash.set_props("notes-changed", {"data": uuid.uuid4().hex})
    return "Deleted the note."
