"""The data page's callbacks for what is stored: the summary, coverage, fetching, editing, deleting and undo."""

from typing import Any

import dash
import pandas as pd
from dash import Input, Output, State, html, no_update

from brinkwatch.analysis.assessment import MARKET
from brinkwatch.analysis.book.coverage import coverage
from brinkwatch.analysis.inputs import edits
from brinkwatch.analysis.inputs.firms import label_of
from brinkwatch.components import cards, formats
from brinkwatch.data.readers.formats.grid import Progress
from brinkwatch.data.schema import TABLES
from brinkwatch.data.snapshot import MATRICES, Snapshot
from brinkwatch.data.sources import fetching
from brinkwatch.errors import InputError
from brinkwatch.pages.data import grids, preview
from brinkwatch.pages.data.controls import CHANGED, TABS, announces_change, changed, page
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.choices import FIRM, firm_options
from brinkwatch.pages.shared.jobs import background
from brinkwatch.pages.shared.page import View


def firm_choices(snapshot: Snapshot) -> dict[str, str]:
    snapshot = snapshot.without_damaged_tables()
    listed = firm_options(snapshot)
    return listed | {firm: firm for firm in edits.stored_firms(snapshot) if firm not in listed}


def _count(number: int, name: str) -> str:
    return f"{number:,} {name}{'' if number == 1 else 's'}"


def _holdings(snapshot: Snapshot) -> str:
    if snapshot.is_demo:
        return "Your workspace is empty, so every page shows the demo. Add prices and a balance sheet to begin."
    whole = snapshot.without_damaged_tables()
    opening = "Your workspace holds" if whole is snapshot else "Apart from what is damaged, your workspace holds"
    snapshot = whole
    counts = [
        _count(snapshot.row_count(name), TABLES[name].row_name)
        for name in TABLES
        if name != "firms" and snapshot.row_count(name)
    ]
    if matrices := len(snapshot.document_names(MATRICES)):
        counts.append(f"{matrices} transition {'matrix' if matrices == 1 else 'matrices'}")
    listed = " and ".join(", ".join(counts).rsplit(", ", 1))
    return f"{opening} {_count(len(edits.stored_firms(snapshot)), 'firm')}{': ' if counts else ''}{listed}."


@page.updates(
    Output("data-head", "children"),
    Output("data-last-change", "children"),
    Output("data-undo-row", "hidden"),
    Output("data-undoable", "data"),
    on=[CHANGED],
)
def summarise(view: View, _changed: Any) -> Any:
    last = next(reversed(session.workspace().history()), None)
    when = pd.Timestamp(last["time"]) if last else None
    text = f"Last change: {last['note']}, by {last['author']}, {formats.day(when)} {when:%H:%M} UTC." if last else ""
    return cards.finding(_holdings(view.snapshot)), text, last is None, last


@page.updates(
    Output("data-undo-result", "children"),
    announces_change(),
    Output("data-import-result", "children", allow_duplicate=True),
    Output("data-fetch-result", "children", allow_duplicate=True),
    Output("data-edit-result", "children", allow_duplicate=True),
    on=[Input("data-undo", "n_clicks"), State("data-undoable", "data")],
    prevent_initial_call=True,
)
def undo(view: View, _clicks: int, shown: dict[str, str] | None) -> Any:
    try:
        message = cards.notice(f"Undone: {session.writable_workspace().undo(expected=shown)}.", "success")
    except InputError as error:
        message = cards.notice(str(error), "danger")
    return message, changed(), None, None, None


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
        f"{scored:,} of {whose}{_count(len(rows), 'firm')} can be scored, {priced:,} of them from share prices, and "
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
        return cards.notice(str(error).replace("--contact ", ""), "danger"), no_update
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
    chosen = firm if firm in options else next(iter(options), None)
    return [*FIRM.relisted(chosen, options), no_update if firm in options else chosen]


@page.updates(
    Output("data-sheets", "rowData"), Output("data-sheets-version", "data"), on=[FIRM, CHANGED], tab=(TABS, "edit")
)
def show_sheets(view: View, _changed: Any) -> Any:
    firm = view[FIRM] or ""
    return edits.sheets_as_text(view.snapshot, firm), edits.sheets_version(view.snapshot, firm)


dash.clientside_callback(
    "(clicks, rows) => [{}, ...rows]",
    Output("data-sheets", "rowData", allow_duplicate=True),
    Input("data-add-row", "n_clicks"),
    State("data-sheets", "rowData"),
    prevent_initial_call=True,
)


@page.updates(
    Output("data-edit-result", "children"),
    announces_change(),
    Output("data-undo-result", "children", allow_duplicate=True),
    on=[
        Input("data-save", "n_clicks"),
        Input("data-delete", "n_clicks"),
        State(FIRM.id, "value"),
        State("data-sheets", "rowData"),
        State("data-sheets-version", "data"),
    ],
    prevent_initial_call=True,
)
def change_firm(
    view: View, _save: Any, _delete: Any, firm: str | None, rows: list[dict[str, Any]], version: str
) -> Any:
    try:
        if view.snapshot.is_demo or not firm:
            raise InputError("The demo's firms cannot be changed. Import a firm of your own first.")
        name = label_of(view.snapshot, firm)
        if dash.ctx.triggered_id == "data-delete":
            with session.editing(f"Delete {firm}") as transaction:
                lines = [f"Deleted {name}: {_count(edits.delete_firm(transaction, firm), 'row')}. Undo brings it back."]
        else:
            with session.editing(f"Edit the balance sheets of {firm}") as transaction:
                lines = [f"Saved the balance sheets of {name}.", *edits.save_sheets(transaction, firm, rows, version)]
    except InputError as error:
        return cards.notice(str(error), "danger"), no_update, None
    return cards.notice([html.Div(line) for line in lines], "success"), changed(), None
