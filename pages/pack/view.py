"""The pack page's layout, and the pack that it shows."""

from contextlib import suppress
from typing import Any
from urllib.parse import urlencode

import dash_bootstrap_components as dbc
import pandas as pd
from dash import Input, Output, dcc, html

from brinkwatch.analysis.book.positions import book_names
from brinkwatch.components import cards
from brinkwatch.components.controls import Choice, as_options
from brinkwatch.errors import InputError
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.choices import DATE, FIRM, chosen_firm, firm_options
from brinkwatch.pages.shared.jobs import job_panel
from brinkwatch.pages.shared.page import Page, View
from brinkwatch.reports import pack as packs
from brinkwatch.reports.export import FORMATS
from brinkwatch.reports.pack import Chart, Pack, Table
from brinkwatch.reports.standard import standard_pack

STANDARD = {"firm": "Standard pack for a firm", "watchlist": "Standard pack for the watchlist"}
SAVED, _BOOK = "saved:", "book:"
PACK = Choice("pack", "Pack")
_SMALL = "btn btn-sm btn-outline-secondary"

page = Page("/pack", "Pack", order=9, controls=[PACK, FIRM, DATE])


def _chosen(view: View) -> str:
    return view[PACK] or "firm"


def saved_name(view: View) -> str | None:
    return _chosen(view).removeprefix(SAVED) if _chosen(view).startswith(SAVED) else None


def shown_pack(view: View) -> Pack:
    if name := saved_name(view):
        return packs.load(view.snapshot, name)
    date = None if view[DATE] is None else f"{view[DATE]:%Y-%m-%d}"
    if _chosen(view).startswith(_BOOK):
        return standard_pack(view.snapshot, date=date, book=_chosen(view).removeprefix(_BOOK))
    return standard_pack(view.snapshot, chosen_firm(view) if _chosen(view) == "firm" else None, date)


def pack_options(view: View) -> dict[str, str]:
    books = {_BOOK: "Standard pack for the whole book"} if view.snapshot.row_count("positions") else {}
    books |= {_BOOK + name: f"Standard pack for “{name}”" for name in book_names(view.snapshot)}
    options = STANDARD | books | {SAVED + name: name for name in view.snapshot.document_names(packs.KIND)}
    if name := saved_name(view):
        options.setdefault(SAVED + name, f"{name} (deleted)")
    return options


def link_to(name: str) -> str:
    return f"/pack?{urlencode({PACK.id: SAVED + name})}"


@page.layout
def layout(view: View) -> list[Any]:
    working_on = packs.open_pack_name(view.snapshot, session.current_user.get().name)
    with suppress(InputError):  # A saved pack needs no firm, and a standard one says what is missing.
        view.values[FIRM.id] = chosen_firm(view)
    subject = cards.toolbar(view.show(FIRM, options=firm_options(view.snapshot)), view.show(DATE))
    downloads = [
        cards.setter(label, {"pack-wanted": {"data": name}}, "btn btn-primary") for name, label in FORMATS.items()
    ]
    template = dcc.Upload(
        html.Button("Upload a PowerPoint template", className=_SMALL), id="pack-template", accept=".pptx,.potx"
    )
    side = [
        cards.group_heading("Download"),
        html.Div(downloads, className="pack-buttons"),
        job_panel("pack-export"),
        html.Div(id="pack-export-result"),
        html.Div(id="pack-actions"),
        cards.fold("Slide template", html.Div(id="pack-template-state", className="mb-2"), template),
    ]
    picker = view.show(PACK, SAVED + working_on if working_on else "firm", options=pack_options(view))
    return [
        cards.toolbar(picker, html.Div(subject, id="pack-subject")),
        cards.beside(html.Div(id="pack-preview"), side),
        *(dcc.Store(id=f"pack-{name}") for name in ("wanted", "plan", "order", "edit", "typed", "changed")),
        dcc.Download(id="pack-download"),
    ]


def edit_button(label: str, action: str, key: str = "", style: str = _SMALL, **more: Any) -> Any:
    return cards.setter(label, {"pack-edit": {"data": {"action": action, "key": key}}}, style, **more)


def _field(key: str, name: str, value: str, label: str = "") -> Any:
    """A box that saves what is typed in it when the analyst leaves it. pack.js reports the change."""
    label, is_title = label or name.capitalize(), name == "title"
    limit = packs.LONGEST_TITLE if is_title else packs.LONGEST_COMMENT
    options = {"value": value, "maxLength": limit, "placeholder": f"Add a {label.lower()}" if not is_title else label}
    box = dbc.Input(class_name="pack-title", **options) if is_title else dbc.Textarea(rows=2, **options)
    caption = html.Span(label, className="visually-hidden")
    marks = {"data-pack-key": key, "data-pack-field": name, "data-pack-shown": value}
    # With the text as its key, the box starts afresh when someone else's words arrive.
    return html.Label([caption, box], className="pack-field", key=f"{name}:{value}", **marks)


def _chart(chart: Chart, position: int, count: int, is_saved: bool) -> Any:
    graph = dcc.Graph(figure=chart.figure, config={"displayModeBar": False}, responsive=True, style={"height": 400})
    buttons = [
        edit_button("Move up", "up", chart.key, disabled=position == 0),
        edit_button("Move down", "down", chart.key, disabled=position == count - 1),
        edit_button("Remove", "remove", chart.key),
        html.A("Open its page", href=chart.link, **{"data-inside": ""}) if chart.link else None,
    ]
    return html.Div(
        [
            _field(chart.key, "title", chart.title) if is_saved else html.H2(chart.title, className="mb-0"),
            html.Div(chart.caption, className="chart-subtitle"),
            html.P(chart.finding, className="my-2") if chart.finding else None,
            html.Div(graph, **{"data-picture": chart.fingerprint}),
            *(
                [_field(chart.key, "comment", chart.comment), html.Div(buttons, className="pack-buttons")]
                if is_saved
                else []
            ),
        ],
        className="panel pack-chart",
        key=chart.key + chart.fingerprint,
    )


def _panel(table: Table) -> Any:
    numeric = [name for name, is_figure in zip(table.columns, table.numeric, strict=True) if is_figure]
    return cards.table(pd.DataFrame(table.rows, columns=table.columns), numeric=numeric)


def _actions(view: View, pack: Pack) -> list[Any]:
    if not saved_name(view):
        hint = "Save it to add a recommendation, comments and charts from any page, and to keep its numbers."
        buttons = [edit_button("Save as my pack", "copy"), edit_button("New empty pack", "new")]
    else:
        is_open = packs.open_pack_name(view.snapshot, session.current_user.get().name) == saved_name(view)
        hint = f"Made by {pack.author} on {pack.made[:10]}."
        if is_open:
            hint += " “Add to pack” on any chart adds it here."
        buttons = [
            None if is_open else edit_button("Add charts here", "open"),
            edit_button("Save a copy", "copy"),
            edit_button("New empty pack", "new"),
            cards.fold(
                "Delete", edit_button("Delete this pack for good", "delete", style="btn btn-sm btn-outline-danger")
            ),
        ]
    return [html.P(hint, className="muted mb-2"), html.Div(buttons, className="pack-buttons")]


@page.updates(
    Output("pack-preview", "children"),
    Output("pack-actions", "children"),
    Output("pack-template-state", "children"),
    Output("pack-subject", "className"),
    Output(PACK.id, "options"),
    on=[PACK, FIRM, DATE, Input("pack-changed", "data")],
)
def preview(view: View, _changed: Any) -> tuple[Any, ...]:
    pack, is_saved = shown_pack(view), bool(saved_name(view))
    stale = [
        "The data has changed since these numbers were saved. They are kept as they were. ",
        edit_button("Refresh them", "refresh"),
    ]
    empty = "This pack has no charts yet. Open any chart's Export menu and choose “Add to pack”."
    summary = [
        _field("", "title", pack.title) if is_saved else html.H2(pack.title),
        cards.finding(pack.headline) if pack.headline else None,
        cards.key_figures(*(cards.key_figure(*figure) for figure in pack.key_numbers)),
        cards.side_by_side(*map(_panel, pack.panels)) if pack.panels else None,
        html.Ul([html.Li(point) for point in pack.findings]) if pack.findings and not pack.panels else None,
        cards.warnings(pack.warnings),
        _field("", "comment", pack.comment, pack.comment_label) if is_saved else None,
    ]
    content = [
        cards.notice(stale, "info") if pack.is_stale(view.snapshot) else None,
        html.Div(summary, className="panel"),
        *(_chart(chart, position, len(pack.charts), is_saved) for position, chart in enumerate(pack.charts)),
        None if pack.charts else cards.notice(empty, "info"),
    ]
    stored = view.snapshot.document(*packs.TEMPLATE)
    template = (
        [f"Slides use {stored['name']}. ", edit_button("Remove", "untemplate")] if stored else "Slides are plain 16:9."
    )
    return (
        content,
        _actions(view, pack),
        template,
        "of-saved" if is_saved else "of-firm" if _chosen(view) == "firm" else "of-watchlist",
        as_options(pack_options(view)),
    )
