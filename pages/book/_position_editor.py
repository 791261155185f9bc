"""Caring for the loan list: editing, removing and noting a position, and matching a borrower's name."""

import uuid
from typing import Any

import dash
import pandas as pd
from dash import Output, html

from brinkwatch.analysis import corrections
from brinkwatch.analysis.book import notes
from brinkwatch.analysis.book.expected_loss import Book
from brinkwatch.analysis.inputs.firms import label_of
from brinkwatch.components import cards
from brinkwatch.components.controls import Day, Number, Text, setter
from brinkwatch.components.text import book as text
from brinkwatch.data.workspace import Transaction
from brinkwatch.errors import InputError
from brinkwatch.pages.book.controls import POSITION, SCORED, TABS, page
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.forms import STORED, Form, write
from brinkwatch.pages.shared.page import View

_NAMES_LISTED = 20
_TAB = (TABS, "positions")
_BORROWER = Text("position-borrower", "Borrower", help="A stored firm's id or name. It is remembered for later lists.")
_NUMBERS = {
    "exposure": Number("position-exposure", "Exposure"),
    "limit": Number("position-limit", "Limit"),
    "lgd": Number("position-lgd", "LGD (%)", scale=0.01, placeholder="Assumed"),
    "days_past_due": Number("position-late", "Days past due"),
}
_CURRENCY, _OFFICER = Text("position-currency", "Currency"), Text("position-officer", "Officer")
_MATURITY = Day("position-maturity", "Maturity", placeholder="Assumed")
_NOTE = Text("position-note-text", "Note", lines=2, placeholder="It is kept with the borrower's notes")
EDITOR = Form(
    page, "position", [*_NUMBERS.values(), _CURRENCY, _MATURITY, _OFFICER, _BORROWER], on=[POSITION], tab=_TAB
)
NOTE = Form(page, "position-note", [_NOTE], on=[POSITION], tab=_TAB)


def panel(view: View) -> Any:
    """Its style sheet hides it while no position is chosen."""
    return html.Div(
        [EDITOR.show(view), NOTE.show(view), html.Div(id="position-notes")], className="panel position-editor"
    )


def _chosen(view: View) -> pd.Series:
    if view[POSITION] is None:
        raise InputError("Choose Edit beside a position to change, remove or note it.")
    return corrections.stored_position(view.snapshot, view[POSITION])


def _named(key: Any) -> str:
    return ", ".join(filter(None, map(str, key[:3]))) if isinstance(key, list) else ""


def _redraw_the_book() -> None:
    dash.set_props(SCORED, {"data": uuid.uuid4().hex})


@EDITOR.opens
def stored(view: View) -> dict[Any, Any]:
    position = _chosen(view)
    numbers = {
        field: None if pd.isna(position[name]) else float(f"{position[name] / field.scale:.15g}")
        for name, field in _NUMBERS.items()
    }
    return numbers | {
        _CURRENCY: position["currency"],
        _OFFICER: position["officer"],
        _MATURITY: None if pd.isna(position["maturity"]) else f"{position['maturity']:%Y-%m-%d}",
        _BORROWER: corrections.borrower_of(view.snapshot, position["firm"]),
    }


@EDITOR.layout
def _fields(view: View) -> Any:
    return [
        cards.group_heading(_named(view[POSITION]), setter("Close", {POSITION.id: {POSITION.prop: None}})),
        cards.toolbar(
            *map(view.show, EDITOR.fields),
            EDITOR.button(),
            remove.button("Remove", {"position": view[POSITION]}, "btn btn-outline-danger"),
        ),
        cards.form_status(),
    ]


@EDITOR.saves(lambda view: f"Position {_named(view[POSITION])}")
def save(view: View, transaction: Transaction) -> str:
    values: dict[str, Any] = {name: view[field] for name, field in _NUMBERS.items()}
    typed = view[_CURRENCY].strip()
    # Pence are "GBp", so a stored code keeps its case.
    currency = typed if typed == _chosen(view)["currency"] else typed.upper()
    values |= {"currency": currency, "officer": view[_OFFICER].strip(), "maturity": view[_MATURITY]}
    corrections.edit_position(transaction, view[POSITION], view[_BORROWER], values)
    _redraw_the_book()
    return "Saved the position. Importing its list again will put the file's figures back."


@write(page, "position-remove", "tab=positions")
def remove(view: View, about: dict[str, Any]) -> str:
    with session.editing(f"Remove the position {_named(about['position'])}") as transaction:
        corrections.remove_position(transaction, about["position"])
    dash.set_props(POSITION.id, {POSITION.prop: None})
    _redraw_the_book()
    return f"Removed {_named(about['position'])}. Undo is on the Data page."


@NOTE.layout
def _note_fields(view: View) -> Any:
    return [view.show(_NOTE), NOTE.button("Save note", "btn btn-outline-primary my-2"), cards.form_status()]


@NOTE.saves(lambda view: f"Note on {_named(view[POSITION])}")
def save_note(view: View, transaction: Transaction) -> str:
    position, words = _chosen(view), view[_NOTE].strip()
    about = f"{position['facility']}: " if position["facility"] and words else ""
    notes.add_note(transaction, corrections.borrower_of(view.snapshot, position["firm"]), about + words)
    return "Saved the note."


@page.updates(Output("position-notes", "children"), on=[POSITION, STORED], tab=_TAB)
def written_notes(view: View, _changed: Any) -> Any:
    try:
        borrower = corrections.borrower_of(view.snapshot, _chosen(view)["firm"])
    except InputError:
        return None
    return [html.P(text.note_line(note), className="note") for note in notes.notes_on(view.snapshot, borrower)]


@write(page, "name-match", "tab=positions")
def match(view: View, about: dict[str, Any]) -> str:
    """The import's preview has these buttons too, and names the store that makes it read its files again."""
    with session.editing(f"Match {about['name']}") as transaction:
        corrections.match_name(transaction, about["name"], about["firm"])
    dash.set_props("data-matched" if about.get("in_preview") else SCORED, {"data": uuid.uuid4().hex})
    return f"“{about['name']}” now means {label_of(session.snapshot(), about['firm'])}, in later lists too."


def unmatched_names(book: Book, keys: pd.Series) -> Any:
    """The largest borrowers that match no firm, each with its likely ones. `keys` names each of the book's rows."""
    rows = book.rows[~book.rows["is_matched"]].sort_values("exposure", ascending=False, kind="stable")
    names, lines = list(rows["firm"].unique()), []
    for name, near in corrections.near_firms(book.snapshot, names[:_NAMES_LISTED]).items():
        own = rows[rows["firm"] == name]
        buttons = [match.button(f"It is {label}", {"name": name, "firm": firm}) for firm, label in near.items()]
        other = setter(
            "Another firm" if near else "Choose its firm", {POSITION.id: {POSITION.prop: keys[own.index[0]]}}
        )
        lines.append(html.Div([html.B(name), text.held(own), *buttons, other], className="unmatched-name"))
    more = f"These are the largest {_NAMES_LISTED} of {len(names):,}." if len(names) > _NAMES_LISTED else None
    heading = cards.group_heading("Borrowers that match no firm")
    return html.Div([heading, *lines, more], className="panel") if lines else None
