"""Typing a borrower in, or pasting it from a spreadsheet."""

from typing import Any
from urllib.parse import urlencode

import dash
import dash_bootstrap_components as dbc
import pandas as pd
from dash import Input, Output, State, dcc, html

from brinkwatch.analysis.accounts.typed import (
    FORM_LINES,
    Borrower,
    form_cells,
    pasted_cells,
    read_borrower,
    save_borrower,
)
from brinkwatch.analysis.firm.accounts import AccountsCase
from brinkwatch.components import cards
from brinkwatch.components.controls import Choice, Text
from brinkwatch.components.text import accounts as text
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.pages.accounts.controls import page
from brinkwatch.pages.accounts.results import opening
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.page import View

_YEARS = range(3)
_NEEDED = ("total_assets", "total_liabilities", "net_income")
# None of these is kept in the link: a borrower's figures do not belong in a browser's history.
_NAME = Text("borrower-name", "Name")
_SECTOR = Text("borrower-sector", "Sector")
_CURRENCY = Text("borrower-currency", "Currency", placeholder="USD")
_SCALE = Choice(
    "borrower-scale", "Amounts in", options={name: name.capitalize() for name in ("units", "thousands", "millions")}
)
_PASTE = Text(
    "borrower-paste",
    "Or paste cells from Excel",
    lines=3,
    placeholder="Lines down the left, and years along the top",
    help="Pasted cells are used in place of the form. Most names for a line are understood.",
)
_DETAILS = [_NAME, _SECTOR, _CURRENCY, _SCALE, _PASTE]
_FIELDS = [control.id for control in _DETAILS] + [
    f"borrower-{line}-{year}" for line in ("date", *FORM_LINES) for year in _YEARS
]
_KEPT = {"persistence": True, "persistence_type": "memory"}


def _cells(line: str, label: str, values: list[str]) -> list[Any]:
    return [
        html.Label(
            [
                html.Span(f"{label}, column {year + 1}", className="visually-hidden"),
                dbc.Input(id=f"borrower-{line}-{year}", value=value, size="sm", debounce=400, **_KEPT),
            ]
        )
        for year, value in zip(_YEARS, values, strict=True)
    ]


def panel(view: View) -> list[Any]:
    first = pd.Timestamp.today().year - len(_YEARS)
    grid = [html.B("Year's end"), *_cells("date", "Year's end", [f"{first + year}-12-31" for year in _YEARS])]
    for line, label in FORM_LINES.items():
        grid += [html.B(label) if line in _NEEDED else html.Span(label), *_cells(line, label, [""] * len(_YEARS))]
    details = [control.render("", **_KEPT) for control in (_NAME, _SECTOR, _CURRENCY)]
    typing = [html.Div(grid, className="borrower-grid"), _PASTE.render("", **_KEPT)]
    save = html.Button("Save borrower", id="borrower-save", className="btn btn-primary")
    return [
        cards.toolbar(*details, _SCALE.render("units", **_KEPT), save),
        html.Div(id="borrower-saved"),
        cards.side_by_side(html.Div(typing, className="panel"), html.Div(id="borrower-answer")),
    ]


def _borrower(stored: Snapshot, values: tuple[Any, ...]) -> Borrower | None:
    name, sector, currency, scale, pasted, *cells = (value or "" for value in values)
    ends, *lines = (cells[start : start + len(_YEARS)] for start in range(0, len(cells), len(_YEARS)))
    table = pasted_cells(pasted) if pasted.strip() else form_cells(ends, dict(zip(FORM_LINES, lines, strict=True)))
    if not table:
        return None
    return read_borrower(stored, table, name=name, sector=sector, currency=currency, scale=scale or "units")


@dash.callback(Output("borrower-answer", "children"), *(Input(field, "value") for field in _FIELDS))
def answer(*values: Any) -> Any:
    try:
        borrower = _borrower(session.workspace().snapshot(), values)
    except InputError as error:
        return cards.notice(str(error), "info")
    if borrower is None:
        return cards.answer(
            "The answer appears here as you type. The lines in bold give a probability; the others give "
            "more ratios. Nothing is stored until you save."
        )
    case = AccountsCase(borrower.snapshot, borrower.firm)
    notes = borrower.notes + (["Saving your own data ends the demo."] if session.snapshot().is_demo else [])
    table = text.statements_table(case)
    return [
        *opening(case),
        html.P(" ".join(notes), className="remarks"),
        html.Div(cards.table(table, numeric=list(table.columns[1:])), className="panel"),
    ]


@page.action(
    Input("borrower-save", "n_clicks"),
    Output("borrower-saved", "children"),
    reads=[State(field, "value") for field in _FIELDS],
)
def save(view: View, _clicks: int, *values: Any) -> tuple[str, Any]:
    name = (values[0] or "").strip()
    if not name:
        raise InputError("Give the borrower a name.")
    with session.editing(f"Accounts of {name}") as transaction:
        if (borrower := _borrower(transaction.snapshot, values)) is None:
            raise InputError("Type or paste a year's figures first.")
        save_borrower(transaction, borrower)
    query = urlencode({"firm": borrower.firm})
    pages = {"/accounts": "Its accounts", "/firm": "Its overview", "/pack": "Its pack"}
    links = [dcc.Link(label, href=f"{path}?{query}", className="onward") for path, label in pages.items()]
    return "", cards.notice([f"Saved {name}. ", *links], "success")
