"""The data page's layout."""

from typing import Any

import dash_ag_grid as dag
import dash_bootstrap_components as dbc
from dash import dcc, html

from brinkwatch.components import cards
from brinkwatch.components.controls import Choice, Text
from brinkwatch.data.schema import TABLES
from brinkwatch.data.sources.fetching import known_contact
from brinkwatch.pages.data import _scale, grids
from brinkwatch.pages.data._checks import checks_panel
from brinkwatch.pages.data.controls import TABS, page
from brinkwatch.pages.data.manage import EDITOR, firm_choices
from brinkwatch.pages.shared.choices import FIRM
from brinkwatch.pages.shared.jobs import job_panel
from brinkwatch.pages.shared.page import View

LARGEST_DROP_MEGABYTES = 200
_QUIET = "btn btn-outline-secondary"
_TEMPLATES = {
    "workbook": "All tables (XLSX)",
    **{name: f"{grids.plain_name(name)} (CSV)" for name in TABLES},
}


def _import_panel() -> list[Any]:
    invitation = [
        html.Button("Choose files", className="btn btn-primary", type="button"),
        html.P("or drop them here: prices, statements, your loans, ratings, defaults, CDS, bonds, rates or a matrix."),
        html.Small("CSV, Excel, Parquet, JSON, Stata, SAS or zip, as they came. Nothing is stored before the preview."),
    ]
    drop = html.Div(
        dcc.Upload(invitation, id="data-upload", multiple=True, className="drop", className_active="drop is-over"),
        **{"data-largest-megabytes": LARGEST_DROP_MEGABYTES},
    )
    paste = [
        html.Label("Or paste cells from Excel, with their headings", htmlFor="data-paste"),
        dbc.Textarea(id="data-paste", rows=3, spellcheck=False),
        html.Button("Preview pasted cells", id="data-paste-add", className=_QUIET),
    ]
    templates = cards.toolbar(
        Choice("data-template", "Template to fill in", options=_TEMPLATES).render("workbook"),
        html.Button("Download", id="data-template-get", className=_QUIET),
    )
    return [
        cards.side_by_side(drop, html.Div(paste, className="panel paste")),
        html.Div(id="data-upload-message"),
        job_panel("data-preview-job"),
        html.Div(id="data-preview"),
        job_panel("data-import-job"),
        html.Div(
            [
                html.Button("Import", id="data-import", className="btn btn-primary", disabled=True),
                html.Button("Clear", id="data-clear", className=_QUIET),
                html.Span(id="data-readiness", className="muted"),
            ],
            id="data-actions",
            className="actions",
            hidden=True,
        ),
        html.Div(id="data-import-result"),
        html.Div([templates, dcc.Download(id="data-download")], className="panel"),
        html.Div(id="data-layouts"),
        dcc.Store(id="data-staged", data=[]),
        dcc.Store(id="data-matched"),
        dcc.Store(id="data-corrections", data={}),
    ]


def _fetch_panel(view: View) -> list[Any]:
    contact = Text("data-contact", "Your name and email", help="The SEC asks who is fetching. Only the SEC is told.")
    form = cards.toolbar(
        Text("data-tickers", "Tickers", placeholder="AAPL, BRK-B").render("", debounce=False),
        contact.render(known_contact(view.snapshot), debounce=False, placeholder="Jane Doe jane@example.com"),
        html.Button("Fetch", id="data-fetch", className="btn btn-primary"),
    )
    about = html.P(
        "This contacts the SEC for statements, Yahoo for five years of prices and splits, and the US Treasury (or "
        "FRED) for rates. Fetch a ticker again to update it. Firms that do not file with the SEC get prices only.",
        className="muted",
    )
    return [
        html.Div([form, about], className="panel fetch"),
        job_panel("data-fetch-job"),
        html.Div(id="data-fetch-result"),
    ]


def _edit_panel(view: View) -> list[Any]:
    options = firm_choices(view.snapshot)
    firm = view.values[FIRM.id] = view[FIRM] or next(iter(options), None)
    unknown = {firm: firm} if firm and firm not in options else {}
    picker = FIRM.render(firm, options=unknown | options, searchable=True)
    return [cards.toolbar(picker), html.Div(EDITOR.show(view), className="panel")]


@page.layout
def layout(view: View) -> Any:
    coverage = dag.AgGrid(
        id="data-coverage",
        columnDefs=grids.coverage_columns(),
        rowData=[],
        defaultColDef={"filter": True, "cellDataType": "text"},
        dashGridOptions={"tooltipShowDelay": 300, "animateRows": False, "enableCellTextSelection": True},
        style={"height": "max(420px, calc(100vh - 380px))"},
    )
    panels = {
        "import": _import_panel(),
        "fetch": _fetch_panel(view),
        "coverage": [job_panel("data-coverage-job"), html.Div(id="data-coverage-summary"), coverage],
        "checks": checks_panel(view),
        "edit": _edit_panel(view),
        "scale": _scale.panel(view),
    }
    return [
        html.Div(id="data-head"),
        html.Div(id="data-undo-row"),
        view.show(TABS, panels=panels),
        dcc.Store(id="data-changed"),
    ]
