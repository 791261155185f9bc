"""The data page's callbacks for what is stored: the summary, coverage, fetching, editing, deleting and undo."""

from typing import Any

import dash
import pandas as pd
from dash import Input, Output, State, html, no_update

from brinkwatch.analysis.assessment import MARKET
from brinkwatch.analysis.book.coverage import coverage
from brinkwatch.analysis.corrections import describe_firm
from brinkwatch.analysis.inputs import edits
from brinkwatch.analysis.inputs.firms import label_of
from brinkwatch.components import cards, formats
from brinkwatch.components.controls import Control, Grid, Text
from brinkwatch.components.text.book import counted
from brinkwatch.data.readers.formats.grid import Progress
from brinkwatch.data.schema import TABLES
from brinkwatch.data.snapshot import MATRICES, Snapshot
from brinkwatch.data.sources import fetching
from brinkwatch.data.workspace import Transaction
from brinkwatch.errors import InputError
from brinkwatch.pages.data import grids, preview
from brinkwatch.pages.data.controls import CHANGED, TABS, announces_change, changed, page
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared._words import in_page_words
from brinkwatch.pages.shared.choices import FIRM, firm_options
from brinkwatch.pages.shared.forms import Form, Submitted, write
from brinkwatch.pages.shared.jobs import background
from brinkwatch.pages.shared.page import View


def firm_choices(snapshot: Snapshot) -> dict[str, str]:
    snapshot = snapshot.without_damaged_tables()
    listed = firm_options(snapshot)
    return listed | {firm: firm for firm in edits.stored_firms(snapshot) if firm not in listed}


def _holdings(snapshot: Snapshot) -> str:
    if snapshot.is_demo:
        return "Your workspace is empty, so every page shows the demo. Add prices and a balance sheet to begin."
    whole = snapshot.without_damaged_tables()
    opening = "Your workspace holds" if whole is snapshot else "Apart from what is damaged, your workspace holds"
    snapshot = whole
    counts = [
        counted(snapshot.row_count(name), TABLES[name].row_name)
        for name in TABLES
        if name != "firms" and snapshot.row_count(name)
    ]
    if matrices := len(snapshot.document_names(MATRICES)):
        counts.append(f"{matrices} transition {'matrix' if matrices == 1 else 'matrices'}")
    listed = " and ".join(", ".join(counts).rsplit(", ", 1))
    return f"{opening} {counted(len(edits.stored_firms(snapshot)), 'firm')}{': ' if counts else ''}{listed}."


def _announce() -> None:
    """Has the page read the workspace again, and clears what it said of earlier changes."""
    dash.set_props(CHANGED.component_id, {"data": changed()})
    for result in ("data-import-result", "data-fetch-result"):
        dash.set_props(result, {"children": None})


@write(page, "data-undo")
def undo(view: View, shown: dict[str, str]) -> str:
    try:
        return f"Undone: {session.writable_workspace().undo(expected=shown)}."
    finally:
        _announce()


@page.updates(Output("data-head", "children"), Output("data-undo-row", "children"), on=[CHANGED])
def summarise(view: View, _changed: Any) -> Any:
    finding, history = cards.finding(_holdings(view.snapshot)), session.workspace().history()
    if not history:
        return finding, None
    last, when = history[-1], pd.Timestamp(history[-1]["time"])
    text = f"Last change: {last['note']}, by {last['author']}, {formats.day(when)} {when:%H:%M} UTC."
    return finding, html.Div([html.Span(text, className="muted"), undo.button("Undo", last)], className="actions")


@background(
    page,
    "data-coverage-job",
    Output("data-coverage-summary", "children"),
    Output("data-coverage", "rowData"),
    Output("data-coverage", "columnDefs"),
    on=[CHANGED],
    tab=(TABS, "coverage"),
)
def show_coverage(progress: Progress, view: View, _changed: Any) -> Any:
    rows = coverage(view.snapshot, progress)
    scored, clean = int(rows["can_score"].sum()), int((rows["status"] == "ok").sum())
    priced = int((rows["basis"] == MARKET).sum())
    whose = "the demo’s " if view.snapshot.is_demo else ""
    sentence = (
        f"{scored:,} of {whose}{counted(len(rows), 'firm')} can be scored, {priced:,} of them from share prices, and "
        f"{clean:,} pass every check. Point at a check for its meaning, or at a date for its lag."
    )
    return html.P(sentence), grids.coverage_rows(rows), grids.coverage_columns(view.snapshot)


@background(
    page,
    "data-fetch-job",
    Output("data-fetch-result", "children"),
    announces_change(),
    on=[Input("data-fetch", "n_clicks"), State("data-tickers", "value"), State("data-contact", "value")],
    cached=False,
    prevent_initial_call=True,
)
def fetch_tickers(progress: Progress, view: View, _clicks: int, tickers: str, contact: str) -> Any:
    try:
        snapshot = session.writable_workspace().snapshot().without_damaged_tables()
        fetched = fetching.fetch([tickers or ""], snapshot, contact or "", progress=progress)
        with session.editing(fetched.note) as transaction:
            fetching.store_fetched(transaction, fetched)
    except InputError as error:
        return cards.notice(in_page_words(str(error)), "danger"), no_update
    firms = [frame["firm"].iloc[0] for frame in fetched.tables["prices"] if len(frame)]
    stored = cards.notice([*map(html.Div, fetched.lines), *preview.firm_links("/firm", firms)], "success")
    return [cards.warnings(fetched.failures), stored], changed()


@page.updates(
    *FIRM.list_outputs,
    Output(FIRM.id, "value", allow_duplicate=True),
    on=[CHANGED, State(FIRM.id, "value")],
    prevent_initial_call=True,
)
def list_firms(view: View, _changed: Any, firm: str | None) -> Any:
    options = firm_choices(view.snapshot)
    chosen = firm if firm in options else None
    return [*FIRM.relisted(chosen, options), no_update if firm == chosen else None]


def _edited_firm(view: View) -> str:
    if (firm := view[FIRM]) is None:
        raise InputError("Choose a firm to edit.")
    if firm not in firm_choices(view.snapshot):
        raise InputError(f"There is no firm '{firm}' in this workspace. It may have been deleted; choose another.")
    return firm


def _refuse_the_demo(view: View) -> None:
    if view.snapshot.is_demo:
        raise InputError("The demo's firms cannot be changed. Import a firm of your own first.")


@write(page, "data-delete", "tab=edit")
def delete(view: View, firm: str) -> str:
    """No other firm takes its place in the picker, where a second click would find it."""
    _refuse_the_demo(view)
    name = label_of(view.snapshot, firm)
    with session.editing(f"Delete {firm}") as transaction:
        rows = edits.delete_firm(transaction, firm)
    _announce()
    return f"Deleted {name}: {counted(rows, 'row')}. Undo brings it back."


_NAME, _SECTOR = Text("data-firm-name", "Name"), Text("data-firm-sector", "Sector")
_SHEETS = Grid("data-sheets", columns=grids.sheet_columns(), placeholder="No balance sheet yet. Add a period.")
EDITOR = Form(page, "data-firm", [_NAME, _SECTOR, _SHEETS], on=[FIRM, CHANGED], tab=(TABS, "edit"))


@EDITOR.opens
def _stored_firm(view: View) -> dict[Control, Any]:
    firm, snapshot = _edited_firm(view), view.snapshot.without_damaged_tables()
    listed = next(iter(snapshot.table("firms", [firm]).to_dict("records")), {})
    return {
        _NAME: listed.get("name") or firm,
        _SECTOR: listed.get("sector", ""),
        _SHEETS: edits.sheets_as_text(view.snapshot, firm),
    }


@EDITOR.layout
def _editor(view: View) -> Any:
    deletion = delete.button("Delete this firm", view[FIRM], "btn btn-outline-danger")
    buttons = [
        EDITOR.button(),
        _SHEETS.add_button("Add a period"),
        html.Span("Amounts are in units; 1.2bn and 350m work too. Empty a row to remove it.", className="muted"),
    ]
    return html.Div(
        [
            cards.toolbar(view.show(_NAME), view.show(_SECTOR), deletion),
            html.H2("Balance sheets"),
            view.show(_SHEETS),
            html.Div(buttons, className="actions"),
            cards.form_status(),
        ]
    )


@EDITOR.saves(lambda view: f"Edit {view[FIRM]}")
def save_firm(view: Submitted, transaction: Transaction) -> Any:
    _refuse_the_demo(view)
    firm, notes = _edited_firm(view), []
    if view[_SHEETS] != edits.sheets_as_text(view.snapshot, firm):
        notes = edits.save_sheets(transaction, firm, view[_SHEETS], edits.sheets_version(view.snapshot, firm))
    renamed = describe_firm(transaction, firm, view[_NAME], sector=view[_SECTOR].strip())
    if renamed != firm:
        FIRM.choose(renamed, firm_choices(transaction.snapshot))
    _announce()
    lines = [f"Saved the balance sheets and details of {label_of(transaction.snapshot, renamed)}.", *notes]
    return cards.notice([html.Div(in_page_words(line)) for line in lines], "success")
