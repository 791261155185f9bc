"""The book page's tabs on single positions."""

from collections.abc import Hashable
from typing import Any

import dash_ag_grid as dag
import pandas as pd
from dash import Input, Output, dcc, html

from brinkwatch.analysis.book.expected_loss import BOOK_COLUMNS, Book, with_origination
from brinkwatch.analysis.book.positions import listed_on
from brinkwatch.analysis.corrections import position_keys
from brinkwatch.components import cards, formats
from brinkwatch.components.text import book as text
from brinkwatch.data.csv_output import as_csv
from brinkwatch.pages.book import _position_editor as editor
from brinkwatch.pages.book.controls import TABS, book_of, page, tab
from brinkwatch.pages.shared.choices import BOOK, DATE
from brinkwatch.pages.shared.jobs import background
from brinkwatch.pages.shared.page import View
from brinkwatch.parallel.workers import Progress

_NUMBERS = {
    "exposure": ("Exposure", 132, lambda amount: formats.number(amount, 0)),
    "lgd": ("LGD", 54, lambda share: formats.percent(share, 0)),
    "years": ("Years", 60, lambda years: formats.number(years, 1)),
    "real_world_pd_1y": ("Probability", 94, formats.probability),
    "expected_loss_1y": ("1-year loss", 96, lambda amount: formats.number(amount, 0)),
    "expected_loss_lifetime": ("Lifetime loss", 106, lambda amount: formats.number(amount, 0)),
    "risk_weight": ("Risk weight", 98, lambda share: formats.percent(share, 0)),
}
_WORDS = {"facility": ("Facility", 90), "grade": ("Grade", 90)}


def panel(view: View) -> list[Any]:
    columns: list[dict[str, Any]] = [
        {"colId": "edit", "headerName": "", "width": 46, "cellRenderer": "EditPosition", "sortable": False},
        {"field": "name", "headerName": "Firm", "width": 170, "tooltipField": "name"},
    ]
    columns += [
        {"field": field, "headerName": label, "width": width, "tooltipField": field}
        for field, (label, width) in _WORDS.items()
    ]
    columns += [
        {"field": field, "headerName": label, "width": width, "type": "rightAligned", "cellDataType": "number"}
        | {"valueFormatter": {"function": f"params.data.{field}_text"}}
        for field, (label, width, _) in _NUMBERS.items()
    ]
    whole = {"flex": 1, "minWidth": 170, "autoHeight": True, "wrapText": True, "cellClass": "wrapped"}
    columns.append({"field": "status", "headerName": "Status", **whole})
    grid = dag.AgGrid(
        id="book-grid",
        columnDefs=columns,
        rowData=[],
        defaultColDef={"resizable": True, "cellDataType": "text"},
        dashGridOptions={"rowHeight": 36, "headerHeight": 36, "tooltipShowDelay": 300, "animateRows": False},
        className="positions",
        style={"height": 480},
    )
    download = html.Button("Download CSV", id="book-download", className="btn btn-outline-secondary mb-3")
    return [html.Div(id="book-unmatched"), editor.panel(view), grid, download, dcc.Download(id="book-file")]


@tab("positions", Output("book-grid", "rowData"), Output("book-unmatched", "children"))
def every_position(view: View, book: Book) -> tuple[list[dict[Hashable, Any]], Any]:
    keys = pd.Series(position_keys(listed_on(view.snapshot, view[DATE], book.name)), book.rows.index)
    # Those with no probability come first, so that they are not taken for the safest.
    rows = book.rows.sort_values("expected_loss_1y", ascending=False, na_position="first")
    texts = {f"{field}_text": rows[field].map(show) for field, (_, _, show) in _NUMBERS.items()}
    texts["real_world_pd_1y_text"] = texts["real_world_pd_1y_text"].mask(rows["in_default"], "In default")
    beside = rows["grade"] + " (model: " + rows["model_grade"] + ")"
    texts["grade"] = rows["grade"].mask(rows["is_approved"], beside)
    texts["exposure_text"] = (rows["currency"] + " " + texts["exposure_text"]).str.strip()
    cells = rows[["name", "status", *_WORDS, *_NUMBERS]].assign(key=keys, **texts)
    return cells.to_dict("records"), editor.unmatched_names(book, keys)


@page.action(Input("book-download", "n_clicks"), Output("book-file", "data"), reads=[BOOK, DATE])
def download(view: View, _clicks: int) -> tuple[str, Any]:
    book = book_of(view)
    content = "\ufeff" + as_csv(with_origination(book)[BOOK_COLUMNS])
    return "", dcc.send_string(content, f"book-{book.as_of:%Y-%m-%d}.csv")


@background(page, "book-lifetime", Output("book-deteriorated", "children"), on=[BOOK, DATE], tab=(TABS, "lifetime"))
def deteriorated(progress: Progress, view: View) -> list[Any]:
    book = book_of(view)
    rows = with_origination(book, progress)
    table = text.deterioration_table(book, rows)
    rule = "Much means that the one-year probability has doubled to above 0.5%, or risen ten points."
    return [
        cards.answer(text.deterioration(book, rows)),
        html.Div(cards.table(table, numeric=list(table.columns[3:])), className="panel") if len(table) else None,
        html.P(rule, className="muted"),
    ]
