"""The pack page's layout, and its preview of the pack."""

from contextlib import suppress
from typing import Any

import dash_bootstrap_components as dbc
import pandas as pd
from dash import Input, Output, dcc, html

from brinkwatch.components import cards
from brinkwatch.components.controls import Text, as_options
from brinkwatch.errors import InputError
from brinkwatch.pages.pack._controls import PACK, SAVED, chosen, pack_options, page, saved_name, shown_pack
from brinkwatch.pages.pack.editing import edit, retitle_or_comment
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.choices import DATE, FIRM, chosen_firm, firm_options
from brinkwatch.pages.shared.jobs import job_panel
from brinkwatch.pages.shared.page import View
from brinkwatch.reports import _shelf as shelf
from brinkwatch.reports import pack as packs
from brinkwatch.reports.export import FORMATS
from brinkwatch.reports.pack import Chart, Pack, Table

_SMALL = "btn btn-sm btn-outline-secondary"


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
        *(dcc.Store(id=f"pack-{name}") for name in ("wanted", "plan", "order", "changed")),
        dcc.Download(id="pack-download"),
    ]


def _button(view: View, label: str, action: str, style: str = _SMALL, about: Any = None, **more: Any) -> Any:
    """It carries the pack that it was drawn for, whatever the picker holds by the time of the click."""
    return edit.button(label, {"action": action, "view": view.values, **(about or {})}, style, **more)


def _field(view: View, key: str, name: str, value: str, label: str = "") -> Any:
    """A box that saves what is typed in it when the analyst leaves it."""
    label, field = label or name.capitalize(), Text(f"pack-{name}-{key or 'cover'}")
    options = {"id": field.id, "value": value, "debounce": True}
    if name == "title":
        box = dbc.Input(type="text", class_name="pack-title", placeholder=label, **options)
    else:
        box = dbc.Textarea(rows=2, placeholder=f"Add a {label.lower()}", **options)
    labelled = html.Label([html.Span(label, className="visually-hidden"), box], className="pack-field")
    about = {"pack": saved_name(view), "key": key, "field": name, "id": field.id}
    return retitle_or_comment.fields([labelled, cards.form_status()], {field: value}, about, saves_itself=True)


def _chart(view: View, chart: Chart, position: int, count: int) -> Any:
    graph = dcc.Graph(figure=chart.figure, config={"displayModeBar": False}, responsive=True, style={"height": 400})
    is_saved, about = bool(saved_name(view)), {"key": chart.key, "position": position}
    buttons = [
        _button(view, "Move up", "up", about=about, disabled=position == 0),
        _button(view, "Move down", "down", about=about, disabled=position == count - 1),
        _button(view, "Remove", "remove", about=about),
        html.A("Open its page", href=chart.link, **{"data-inside": ""}) if chart.link else None,
    ]
    return html.Div(
        [
            _field(view, chart.key, "title", chart.title) if is_saved else html.H2(chart.title, className="mb-0"),
            cards.notice(f"{packs.NOT_REDRAWN}.") if chart.not_redrawn_on else None,
            html.Div(chart.caption, className="chart-subtitle"),
            html.P(chart.finding, className="my-2") if chart.finding else None,
            html.Div(graph, **{"data-picture": chart.fingerprint}),
            *(
                [_field(view, chart.key, "comment", chart.comment), html.Div(buttons, className="pack-buttons")]
                if is_saved
                else []
            ),
        ],
        className="panel pack-chart",
        key=chart.key + chart.fingerprint,
    )


def _retired(view: View, pack: Pack) -> Any:
    comments = [
        html.P(
            [
                html.B(f"{old['title']}: "),
                old["comment"],
                " ",
                _button(view, "Remove", "remove", about={"key": old["key"]}),
            ],
            className="note",
        )
        for old in pack.retired
    ]
    hint = "The new data no longer gives these pages. Your words on them are in the appendix until you remove them."
    return html.Div(
        [html.H2("Pages that no longer apply"), html.P(hint, className="muted"), *comments], className="panel"
    )


def _panel(table: Table) -> Any:
    numeric = [name for name, is_figure in zip(table.columns, table.numeric, strict=True) if is_figure]
    return cards.table(pd.DataFrame(table.rows, columns=table.columns), numeric=numeric)


def _section(section: packs.Section) -> Any:
    content = [html.H2(section.title), *map(html.P, section.paragraphs), *map(_panel, section.tables)]
    return html.Div(content, className="panel paper-section")


def _actions(view: View, pack: Pack) -> list[Any]:
    copy = {"data": pack.data_hash}
    if not saved_name(view):
        hint = "Save it to add a recommendation, comments and charts from any page, and to keep its numbers."
        buttons = [_button(view, "Save as my pack", "copy", about=copy), _button(view, "New empty pack", "new")]
    else:
        is_chosen = shelf.chosen_pack(view.snapshot, session.current_user.get().name) == saved_name(view)
        where = "adds every chart here" if is_chosen else "adds a chart to its own firm's pack"
        hint = f"Made by {pack.author} on {pack.made[:10]}. “Add to pack” {where}."
        choice = ("Stop adding charts here", "close") if is_chosen else ("Add charts here", "open")
        buttons = [
            _button(view, *choice) if pack.is_demo == view.snapshot.is_demo else None,
            _button(view, "Save a copy", "copy", about=copy),
            _button(view, "New empty pack", "new"),
            cards.fold("Delete", _button(view, "Delete this pack for good", "delete", "btn btn-sm btn-outline-danger")),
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
        _button(view, "Refresh them", "refresh"),
    ]
    empty = "This pack has no charts yet. Open any chart's Export menu and choose “Add to pack”."
    summary = [
        _field(view, "", "title", pack.title) if is_saved else html.H2(pack.title),
        cards.finding(pack.headline) if pack.headline else None,
        cards.key_figures(*(cards.key_figure(*figure) for figure in pack.key_numbers)),
        cards.side_by_side(*map(_panel, pack.panels)) if pack.panels else None,
        html.Ul([html.Li(point) for point in pack.findings]) if pack.findings and not pack.panels else None,
        cards.warnings([*pack.refresh_warnings, *pack.warnings]),
        _field(view, "", "comment", pack.comment, pack.comment_label) if is_saved else None,
        html.P([html.B("Recommendation: "), pack.comment], className="note") if pack.comment and not is_saved else None,
    ]
    content = [
        cards.notice(stale, "info") if pack.is_stale(view.snapshot) else None,
        html.Div(summary, className="panel"),
        *map(_section, pack.sections),
        *(_chart(view, chart, position, len(pack.charts)) for position, chart in enumerate(pack.charts)),
        None if pack.charts else cards.notice(empty, "info"),
        _retired(view, pack) if pack.retired else None,
    ]
    stored = view.snapshot.document(*packs.TEMPLATE)
    template = (
        [f"Slides use {stored['name']}. ", _button(view, "Remove", "untemplate")]
        if stored
        else "Slides are plain 16:9."
    )
    return (
        content,
        _actions(view, pack),
        template,
        "of-saved" if is_saved else "of-firm" if chosen(view) in ("firm", "decision") else "of-watchlist",
        as_options(pack_options(view)),
    )
