"""The blocks that pages are made of."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from dash import dcc, html

from brinkwatch.components.controls import help_mark
from brinkwatch.components.controls import setter as setter
from brinkwatch.components.theme import chart

_LONGEST_UNBROKEN = 18
# Characters beyond which a figure would wrap in a row of seven.
_LONG_FIGURE = 8
_LOADING = chart([], "", "Loading…", xaxis={"visible": False}, yaxis={"visible": False}, meta={"loading": True})


def chart_card(graph_id: str, height: int = 380, figure: Any = None) -> Any:
    """A chart. charts.js fills its caption with the figure's title, where that can wrap, and with the menu.

    Those are not Dash components because each one on a page slows every slider a little.
    """
    graph = dcc.Graph(
        id=graph_id,
        figure=figure if figure is not None else _LOADING,
        config={"displayModeBar": False, "showTips": False},
        responsive=True,
        style={"height": height},
    )
    return html.Figure([html.Figcaption(), graph], className="chart-card panel")


def finding(sentence: Any) -> Any:
    """The answer that a page opens on."""
    return html.P(sentence, className="finding")


def answer(sentence: str) -> Any:
    """The finding of one tab."""
    return html.P(sentence, className="answer")


def key_figure(label: str, value: str, note: str = "", help: str = "") -> Any:
    return html.Div(
        [
            html.Div([label, help_mark(help)], className="key-label"),
            html.Div(value, className="key-value is-long" if len(value) > _LONG_FIGURE else "key-value"),
            html.Div(note, className="key-note"),
        ],
        className="key-figure panel",
    )


def key_figures(*figures: Any) -> Any:
    return html.Div(list(figures), className="key-figures")


def notice(message: Any, kind: str = "warning") -> Any:
    """`kind` is info, success, warning or danger."""
    return html.Div(message, className=f"alert alert-{kind} notice", role="status")


def warnings(sentences: Sequence[str]) -> Any:
    return notice([html.Div(sentence) for sentence in sentences]) if sentences else None


def missing(sentence: str) -> Any:
    """Says what data is missing, and where to add it."""
    return notice([sentence, " ", dcc.Link("Add or check data", href="/data")], "info")


def fold(title: str, *content: Any, open: bool = False) -> Any:
    return html.Details([html.Summary(title), *content], className="fold", open=open)


def formula(text: str) -> Any:
    return html.P(text, className="formula")


def method(*paragraphs: Any, source: str) -> Any:
    """The fold-out with the formula and the paper."""
    content = [html.P(part) if isinstance(part, str) else part for part in paragraphs]
    return html.Div(fold("Method", *content, html.P(f"Source: {source}", className="muted")), className="panel method")


def toolbar(*controls: Any) -> Any:
    """Controls in a row."""
    return html.Div(list(controls), className="toolbar")


def beside(content: Any, controls: Sequence[Any]) -> Any:
    """Content with its controls at its side, or under it on a narrow screen."""
    return html.Div([html.Div(content), html.Div(list(controls), className="panel side")], className="beside")


def side_by_side(*parts: Any) -> Any:
    return html.Div(list(parts), className="side-by-side")


def group_heading(title: str, action: Any = None) -> Any:
    return html.Div([html.H2(title), action], className="group-heading")


def form_status() -> Any:
    """Where a form says that it has changes to save, or why it was not saved. forms.js fills it."""
    return html.Div(className="form-status", role="status")


def _longest_word(cell: Any) -> int:
    if isinstance(cell, list | tuple):
        return max(map(_longest_word, cell), default=0)
    if isinstance(cell, str):
        return max(map(len, cell.split()), default=0)
    return _longest_word(cell.children) if hasattr(cell, "children") else 0


def _cell_style(cell: Any, style: str) -> str:
    return f"{style} long-text" if _longest_word(cell) > _LONGEST_UNBROKEN else style


def table(frame: pd.DataFrame, numeric: Sequence[str] = ()) -> Any:
    """A small table of formatted text. Columns named in `numeric` align right."""
    styles = ["numeric" if column in numeric else "" for column in frame.columns]
    # A blank heading only keeps a place, and is no heading to a screen reader.
    kinds = [html.Th if str(name).strip() else html.Td for name in frame.columns]
    head = html.Tr(
        [kind(name, className=style) for kind, name, style in zip(kinds, frame.columns, styles, strict=True)]
    )
    rows = [
        html.Tr([html.Td(cell, className=_cell_style(cell, style)) for cell, style in zip(row, styles, strict=True)])
        for row in frame.itertuples(index=False)
    ]
    content = html.Table([html.Thead(head), html.Tbody(rows)], className="table table-sm")
    return html.Div(content, className="table-responsive", tabIndex=0)
