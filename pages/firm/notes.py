"""The firm page's notes: what analysts have written, and their own ratings."""

from typing import Any

from dash import Output, html

from brinkwatch.analysis.book import notes
from brinkwatch.analysis.inputs.firms import find_firm
from brinkwatch.components import cards
from brinkwatch.components.controls import Choice, Text
from brinkwatch.components.text.book import note_line
from brinkwatch.data.rating_scale import NOTCHES
from brinkwatch.data.workspace import Transaction
from brinkwatch.pages.firm.controls import TABS, page
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.choices import DATE, FIRM, chosen_firm
from brinkwatch.pages.shared.forms import STORED, Form, write
from brinkwatch.pages.shared.page import View

_TEXT = Text("note-text", "Note", placeholder="What the committee should know", lines=3)
_RATING = Choice("note-rating", "Own rating", options={grade: grade for grade in NOTCHES}, placeholder="None")
NOTE = Form(page, "note", [_TEXT, _RATING], on=[FIRM], tab=(TABS, "notes"))


def panel(view: View) -> list[Any]:
    return [html.Div(NOTE.show(view), className="panel"), html.Div(id="note-list")]


@NOTE.layout
def _fields(view: View) -> Any:
    return html.Div(
        [
            view.show(_TEXT),
            cards.toolbar(view.show(_RATING, clearable=True), NOTE.button("Save note")),
            cards.form_status(),
            html.P(
                "Notes go into the firm's pack, with your name. An own rating moves no probability.",
                className="muted mb-0",
            ),
        ]
    )


@NOTE.saves(lambda view: f"Note on {view[FIRM]}")
def save(view: View, transaction: Transaction) -> str:
    notes.add_note(transaction, find_firm(view.snapshot, view.required(FIRM)), view[_TEXT], view[_RATING] or "")
    return "Saved the note."


@write(page, "note-delete", "tab=notes")
def delete(view: View, note: dict[str, str]) -> str:
    with session.editing(f"Delete a note on {note['firm']}") as transaction:
        notes.delete_note(transaction, note["firm"], note["saved"], note["text"])
    return "Deleted the note."


@page.updates(Output("note-list", "children"), on=[FIRM, DATE, STORED], tab=(TABS, "notes"))
def listing(view: View, _changed: Any) -> Any:
    firm, rows = chosen_firm(view), []
    for note in notes.notes_on(view.snapshot, firm):
        about = {"firm": firm, "saved": note.saved, "text": note.text}
        is_own = note.author == session.current_user.get().name
        button = delete.button("Delete", about, "btn btn-sm btn-link py-0") if is_own else None
        rows.append(html.P([note_line(note), button], className="note"))
    return html.Div(rows, className="panel") if rows else None
