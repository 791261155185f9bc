"""Typing a borrower in, pasting it from a spreadsheet, or correcting one that is stored."""

from typing import Any
from urllib.parse import urlencode

import dash
import dash_bootstrap_components as dbc
import pandas as pd
from dash import Input, Output, State, dcc, html

from brinkwatch.analysis.accounts import _stored_years as stored_years
from brinkwatch.analysis.accounts.typed import (
    FORM_LINES,
    Borrower,
    form_cells,
    pasted_cells,
    read_borrower,
    save_borrower,
)
from brinkwatch.analysis.corrections import checked_name, describe_firm, firm_named
from brinkwatch.analysis.firm.accounts import AccountsCase
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.components import cards
from brinkwatch.components.controls import AFTER_A_PAUSE, Choice, Control, Text
from brinkwatch.components.text import accounts as text
from brinkwatch.data.snapshot import MemorySnapshot, Snapshot
from brinkwatch.data.workspace import Transaction
from brinkwatch.errors import InputError
from brinkwatch.pages.accounts.controls import IS_NEW, TABS, page
from brinkwatch.pages.accounts.results import opening
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared._words import in_page_words
from brinkwatch.pages.shared.choices import FIRM, firm_options
from brinkwatch.pages.shared.forms import Form, Submitted
from brinkwatch.pages.shared.page import View

_YEARS = 3
# A stored borrower has one column more, for its next year.
_COLUMNS = range(_YEARS + 1)
_NEEDED = ("total_assets", "total_liabilities", "net_income")
_LABELS = {"date": "Year's end", **FORM_LINES}


class _Cell(Text):
    def render(self, value: Any, **options: Any) -> Any:
        box = dbc.Input(id=self.id, type="text", value=value or "", size="sm", **AFTER_A_PAUSE)
        return html.Label([html.Span(self.label, className="visually-hidden"), box], **options)


_NAME = Text("borrower-name", "Name")
_SECTOR = Text("borrower-sector", "Sector")
_CURRENCY = Text("borrower-currency", "Currency", placeholder="USD")
_SCALE = Choice(
    "borrower-scale", "Amounts in", options={name: name.capitalize() for name in stored_years.SCALES}, default="units"
)
_PASTE = Text(
    "borrower-paste",
    "Or paste cells from Excel",
    lines=3,
    placeholder="Lines down the left, and years along the top",
    help="Pasted cells are used in place of the form. Most names for a line are understood.",
)
_CELLS = {
    line: [_Cell(f"borrower-{line}-{column}", f"{label}, column {column + 1}") for column in _COLUMNS]
    for line, label in _LABELS.items()
}
_FIELDS: list[Control] = [_NAME, _SECTOR, _CURRENCY, _SCALE, _PASTE, *(cell for row in _CELLS.values() for cell in row)]


def _correctable(view: View) -> str | None:
    """The chosen firm, if it is one of the analyst's own."""
    if view.snapshot.is_demo or (linked := view[FIRM]) is None:
        return None
    firms = directory(view.snapshot).index
    return linked if linked in firms else {firm.casefold(): firm for firm in firms}.get(linked.casefold())


def _corrected_firm(view: View) -> str | None:
    """None while the form is for a new borrower."""
    return None if view[IS_NEW] else _correctable(view)


BORROWER = Form(
    page, "borrower", _FIELDS, on=[FIRM, IS_NEW], tab=(TABS, "new"), subject=lambda view: [_corrected_firm(view)]
)


def panel(view: View) -> list[Any]:
    return [view.show(IS_NEW), BORROWER.show(view)]


def _columns(years: stored_years.StoredYears) -> dict[int, pd.Timestamp]:
    """Where each stored year stands: the latest is always in the same place."""
    return dict(enumerate(years.amounts.index, _YEARS - len(years.amounts)))


@BORROWER.opens
def _stored(view: View) -> dict[Control, Any]:
    values: dict[Control, Any] = {}
    today, columns = pd.Timestamp.today(), {}
    if firm := _corrected_firm(view):
        listed, years = directory(view.snapshot).loc[firm], stored_years.stored_years(view.snapshot, firm, _YEARS)
        values = {_NAME: listed["name"], _SECTOR: listed["sector"], _CURRENCY: years.currency, _SCALE: years.scale}
        columns = _columns(years)
        values |= {_CELLS[line][at]: years.cell(end, line) for line in FORM_LINES for at, end in columns.items()}
    for at, cell in enumerate(_CELLS["date"]):
        nearest = min(columns, key=lambda column: abs(column - at), default=_YEARS - 1)
        end = columns.get(nearest, pd.Timestamp(today.year - 1, 12, 31)) + pd.DateOffset(years=at - nearest)
        values[cell] = f"{end:%Y-%m-%d}" if at in columns or end <= today else ""
    return values


@BORROWER.layout
def _layout(view: View) -> Any:
    firm, correctable = _corrected_firm(view), _correctable(view)
    grid = []
    for line, cells in _CELLS.items():
        grid.append(html.B(_LABELS[line]) if line in ("date", *_NEEDED) else html.Span(_LABELS[line]))
        grid += [view.show(cell, hidden=firm is None and at == _YEARS) for at, cell in enumerate(cells)]
    typing = [html.Div(grid, className="borrower-grid" + (" is-stored" if firm else "")), view.show(_PASTE)]
    if firm and (view.snapshot.table("income_statements", [firm])["months"] != 12).any():
        typing.insert(0, html.P("Its stored quarters are kept, and are not shown here.", className="muted"))
    name = correctable and directory(view.snapshot)["name"][correctable]
    if firm:
        heading = cards.group_heading(f"Correct {name}", cards.setter("New borrower", {IS_NEW.id: {"data": True}}))
        buttons = [BORROWER.button("Save borrower"), BORROWER.button("Save as new", "btn btn-outline-secondary", "new")]
    else:
        back = cards.setter(f"Correct {name} instead", {IS_NEW.id: {"data": None}}) if name else None
        heading, buttons = cards.group_heading("A new borrower", back), [BORROWER.button("Save borrower")]
    return html.Div(
        [
            heading,
            cards.toolbar(*map(view.show, (_NAME, _SECTOR, _CURRENCY, _SCALE)), *buttons),
            cards.form_status(),
            cards.side_by_side(html.Div(typing, className="panel"), html.Div(id="borrower-answer")),
        ]
    )


def _borrower(view: View, stored: Snapshot, firm: str | None) -> Borrower | None:
    """What the form holds: a new borrower, or all the statements that `firm` would have. None if it has no figures."""
    ends, *lines = ([view[cell].strip() for cell in cells] for cells in _CELLS.values())
    is_pasted = bool(view[_PASTE].strip())
    cells = pasted_cells(view[_PASTE]) if is_pasted else form_cells(ends, dict(zip(FORM_LINES, lines, strict=True)))
    if not cells:
        return None
    details = {"name": view[_NAME], "sector": view[_SECTOR], "currency": view[_CURRENCY], "scale": view[_SCALE]}
    if firm is None:
        if firm_named(stored, name := checked_name(view[_NAME])):
            raise InputError(f"{name} is already stored. Choose it above to correct it, or give this one another name.")
        return read_borrower(stored, cells, **details)
    typed = read_borrower(MemorySnapshot({}), cells, **details)
    if is_pasted:
        return stored_years.corrected(stored, firm, typed, None)
    moves = {
        end: _year_end(ends[at]) if any(line[at] for line in lines) else None
        for at, end in _columns(stored_years.stored_years(stored, firm, _YEARS)).items()
    }
    return stored_years.corrected(stored, firm, typed, moves)


def _year_end(heading: str) -> pd.Timestamp:
    """As the reader takes it, which knows "FY2023" and "Dec 2023" too."""
    cells = [["Item", heading], ["Total assets", "2"], ["Total liabilities", "1"]]
    return read_borrower(MemorySnapshot({}), cells, name="").tables["balance_sheets"]["date"].iloc[0]


@dash.callback(
    Output("borrower-answer", "children"),
    *(Input(field.id, field.prop) for field in _FIELDS),
    *(State(control.id, control.prop) for control in (FIRM, IS_NEW)),
)
def answer(*values: Any) -> Any:
    view = View({control.id: value for control, value in zip([*_FIELDS, FIRM, IS_NEW], values, strict=True)})
    try:
        borrower = _borrower(view, session.workspace().snapshot(), _corrected_firm(view))
        if borrower is None:
            return cards.answer(
                "The answer appears here as you type. The lines in bold give a probability; the others give "
                "more ratios. Nothing is stored until you save."
            )
        case = AccountsCase(borrower.snapshot, borrower.firm)
        table, finding = text.statements_table(case), opening(case)
    except InputError as error:
        return cards.notice(in_page_words(str(error)), "info")
    notes = borrower.notes + (["Saving your own data ends the demo."] if view.snapshot.is_demo else [])
    return [
        *finding,
        html.P(" ".join(notes), className="remarks"),
        html.Div(cards.table(table, numeric=list(table.columns[1:])), className="panel"),
    ]


def _has_changed(view: Submitted, field: Control) -> bool:
    return (view.values[field.id] or "") != (view.opened.get(field.id) or "")


def _correct(view: Submitted, transaction: Transaction, firm: str) -> str:
    """Returns the firm's id, which may follow its name."""
    assets = [cell for cell in _CELLS["total_assets"] if view.opened.get(cell.id)]
    is_replaced = view[_PASTE].strip() or (assets and all(_has_changed(view, cell) for cell in assets))
    if _has_changed(view, _NAME) and is_replaced:
        raise InputError(
            f"Not saved: both the name and the figures differ from those of {view.opened[_NAME.id]}. For another "
            "borrower, choose “Save as new”. To correct this one, save its name and its figures in turn."
        )
    details = {"sector": view[_SECTOR].strip()}
    if any(_has_changed(view, field) for field in _FIELDS if field not in (_NAME, _SECTOR)):
        if (borrower := _borrower(view, transaction.snapshot, firm)) is None:
            raise InputError("Type or paste a year's figures. To delete the borrower, use “Edit a firm” under Data.")
        stored_years.replace_statements(transaction, borrower)
        # A share price keeps its own currency.
        if _has_changed(view, _CURRENCY) and firm not in view.snapshot.firms_in("prices"):
            details["currency"] = view[_CURRENCY].strip().upper()
    return describe_firm(transaction, firm, view[_NAME], **details)


@BORROWER.saves(lambda view: f"Accounts of {view[_NAME].strip()}")
def save(view: Submitted, transaction: Transaction) -> Any:
    if not (name := view[_NAME].strip()):
        raise InputError("Give the borrower a name.")
    if view.choice != "new" and (firm := _corrected_firm(view)):
        firm = _correct(view, transaction, firm)
    elif borrower := _borrower(view, transaction.snapshot, None):
        save_borrower(transaction, borrower)
        firm = borrower.firm
    else:
        raise InputError("Type or paste a year's figures first.")
    stored_years.remember_scale(transaction, firm, view[_SCALE])
    FIRM.choose(firm, firm_options(transaction.snapshot))
    dash.set_props(IS_NEW.id, {"data": None})
    if view.snapshot.is_demo:
        dash.set_props("demo-notice", {"hidden": True})
    query = urlencode({"firm": firm})
    pages = {"/accounts": "Its accounts", "/decision": "Its decision", "/firm": "Its overview", "/pack": "Its pack"}
    links = [dcc.Link(label, href=f"{path}?{query}", className="onward") for path, label in pages.items()]
    return cards.notice([f"Saved {name}. ", *links], "success")
