"""Editing a scenario's paths on a grid, and importing the Federal Reserve's file."""

import base64
from dataclasses import replace
from typing import Any

import dash
from dash import Input, Output, State, dcc, html

from brinkwatch.analysis.book.provisions._policy import require_unweighted
from brinkwatch.analysis.scenarios import Scenario, find_scenario, read_fed_file, scenario_labels, store_scenario
from brinkwatch.analysis.scenarios._built_in import SEVERE
from brinkwatch.analysis.scenarios._paths import USUAL_GROWTH
from brinkwatch.analysis.scenarios._stored import KIND, LONGEST_NAME, free_name
from brinkwatch.analysis.scenarios._typed import QUARTERS, ROW_LABELS, as_rows, from_rows
from brinkwatch.components import cards
from brinkwatch.components.controls import Control, Grid, Text, as_options
from brinkwatch.components.figures import _economy as figures
from brinkwatch.data.workspace import Transaction
from brinkwatch.pages.book.controls import EDITED, STRESS, TABS, page
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.forms import STORED, Form, Submitted, write
from brinkwatch.pages.shared.page import View

_TAB, _QUIET = (TABS, "edit"), "btn btn-outline-secondary"
_NAME = Text("economy-name", "Save as")
_PATHS = Grid(
    "economy-paths",
    columns=[
        {"field": "variable", "headerName": "Moves", "width": 215}
        | {"cellEditor": "agSelectCellEditor", "cellEditorParams": {"values": list(ROW_LABELS.values())}},
        {"field": "of", "headerName": "Sector or currency", "width": 175},
        *({"field": field, "headerName": field.upper(), "width": 84, "type": "rightAligned"} for field in QUARTERS),
    ],
    placeholder="No paths yet.",
)
_FORM = Form(page, "economy", [_NAME, _PATHS], on=[EDITED], tab=_TAB)


def panel(view: View) -> list[Any]:
    upload = dcc.Upload(html.Button("Import the Federal Reserve's file", className=_QUIET), id="economy-file")
    return [
        cards.toolbar(
            view.show(EDITED, options=scenario_labels(view.snapshot)), html.Div(upload, className="beside-control")
        ),
        cards.chart_card("economy-chart", 320),
        html.Div(_FORM.show(view), className="panel"),
    ]


def _is_saved(view: View) -> bool:
    return view[EDITED] in view.snapshot.document_names(KIND)


@_FORM.opens
def _stored(view: View) -> dict[Control, Any]:
    name, paths = view[EDITED], find_scenario(view.snapshot, view[EDITED]).paths
    copy = f"My {scenario_labels(view.snapshot).get(name, name).removeprefix('Example: ')}"[: LONGEST_NAME - 4]
    return {_NAME: name if _is_saved(view) else copy, _PATHS: as_rows(paths)}


@_FORM.layout
def _layout(view: View) -> list[Any]:
    shock = find_scenario(view.snapshot, view[EDITED]).shock
    help = (
        "Each cell is the change since the start. Empty cells lie on a line between their neighbours, and a row's last "
        f"figure holds to the end. Growth is the yearly rate's gap from {USUAL_GROWTH:.0%}. Shares, revenue and margin "
        "can be confined to a sector. A currency needs its code, and moves against all others. Empty a row to drop it."
    )
    delete = _delete.button("Delete", view[EDITED], _QUIET) if _is_saved(view) else None
    return [
        html.P(help + (f" This scenario also applies {shock} to every firm." if shock else ""), className="muted"),
        html.Div(view.show(_PATHS), className="mb-2"),
        cards.toolbar(_PATHS.add_button("Add a row"), view.show(_NAME), _FORM.button("Save scenario"), delete),
        cards.form_status(),
    ]


def _typed(view: View) -> Scenario:
    """Paths that were left alone keep all their digits."""
    opened = find_scenario(view.snapshot, view[EDITED])
    return opened if view[_PATHS] == as_rows(opened.paths) else replace(opened, paths=from_rows(view[_PATHS]))


@page.updates(
    Output("economy-chart", "figure"),
    on=[EDITED, Input("economy-drawn", "data"), Input(_PATHS.id, "cellValueChanged"), State(_PATHS.id, "rowData")],
    tab=_TAB,
)
def _draw(view: View, _drawn: Any, _edited: Any, rows: Any) -> Any:
    name = view[EDITED]
    view.values[_PATHS.id] = as_rows(find_scenario(view.snapshot, name).paths) if rows is None else rows
    return figures.paths(_typed(view), scenario_labels(view.snapshot).get(name, name))


def _choose(transaction: Transaction, name: str) -> None:
    dash.set_props(EDITED.id, {"value": name, "options": as_options(scenario_labels(transaction.snapshot))})
    dash.set_props(STRESS.id, {"value": f"scenario:{name}"})


@_FORM.saves(lambda view: f"Scenario {view[_NAME]}")
def _save(view: Submitted, transaction: Transaction) -> str:
    name = view[_NAME].strip()
    store_scenario(transaction, name, _typed(view), may_replace=name == view[EDITED])
    _choose(transaction, name)
    return f"Saved the scenario “{name}”. See what it does under “One scenario”."


@write(page, "economy-delete", "tab=edit")
def _delete(view: Submitted, name: str) -> str:
    with session.editing(f"Delete scenario {name}") as transaction:
        require_unweighted(transaction.snapshot, name)
        transaction.delete_document(KIND, name)
        _choose(transaction, SEVERE)
    return f"Deleted the scenario “{name}”."


@page.action(
    Input("economy-file", "contents"), Output("economy-file", "contents"), reads=[State("economy-file", "filename")]
)
def _import(view: View, upload: str, file: str) -> tuple[str, None]:
    name, scenario, start = read_fed_file(base64.b64decode(upload.partition(",")[2]), file)
    with session.editing(f"Scenario {name}") as transaction:
        name = free_name(transaction.snapshot, name)
        store_scenario(transaction, name, scenario)
        _choose(transaction, name)
    dash.set_props(STORED.component_id, {"data": {"token": name, "by": ""}})
    return f"Saved the scenario “{name}”. {start}", None
