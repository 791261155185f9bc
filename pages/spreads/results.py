"""The spreads page's callbacks."""

from typing import Any

import numpy as np
import pandas as pd
from dash import Input, Output, callback, html, no_update

from brinkwatch.analysis.spreads import fair, table
from brinkwatch.analysis.spreads.quotes import FRESH_DAYS
from brinkwatch.components import cards
from brinkwatch.components.figures import spreads as figures
from brinkwatch.components.text import spreads as text
from brinkwatch.errors import InputError
from brinkwatch.pages.shared.choices import DATE, FIRM
from brinkwatch.pages.shared.jobs import background
from brinkwatch.pages.shared.page import View
from brinkwatch.pages.spreads.controls import CASE, TABS, case_of, chosen_firm, page
from brinkwatch.parallel.workers import Progress

_LISTED = 10


@page.updates(Output("spread-head", "children"), on=CASE)
def summarise(view: View) -> Any:
    case = case_of(view)
    return [
        cards.finding(text.headline(case)),
        cards.warnings(text.cautions(case)),
        cards.key_figures(*(cards.key_figure(*figure) for figure in text.key_numbers(case))),
        html.P(text.remarks(case), className="remarks"),
    ]


@background(page, "spread-history-job", Output("spread-history", "figure"), on=CASE, tab=(TABS, "time"))
def draw_history(progress: Progress, view: View) -> Any:
    case = case_of(view)
    progress(0, "Working out the market's level on each day")
    return figures.history(case, case.history())


@page.updates(
    *(Output(f"spread-{name}", "figure") for name in ("tenors", "split", "survival", "hazard")),
    Output("spread-tenor-table", "children"),
    on=CASE,
    tab=(TABS, "tenor"),
)
def draw_tenors(view: View) -> Any:
    case = case_of(view)
    quotes = pd.Series(case.quoted.spreads[0], case.quoted.curve.tenors).dropna()
    rows = case.by_tenor(np.union1d(fair.TENORS, quotes.index)).assign(quoted=quotes)
    rows.loc[rows.index > fair.TENORS[-1], "fair"] = np.nan
    shown = text.tenor_table(rows)
    listed = html.Div(cards.table(shown, numeric=list(shown.columns[1:])), className="panel")
    return figures.by_tenor(case), figures.split(case), *figures.survival(case), listed


def _gaps(title: str, rows: pd.DataFrame) -> Any:
    shown = text.gaps_table(rows.head(_LISTED))
    shown = shown if shown["Note"].any() else shown.drop(columns="Note")
    listed = cards.table(shown, numeric=list(shown.columns[1:4])) if len(rows) else html.P("None.")
    return html.Div([html.H2(title), listed], className="panel")


@page.updates(
    Output("spread-market-answer", "children"),
    Output("spread-market", "figure"),
    Output("spread-gaps", "children"),
    on=CASE,
    tab=(TABS, "market"),
)
def draw_market(view: View) -> Any:
    day = view[DATE] or table.latest_day(view.snapshot)
    rows = table.rich_and_cheap(view.snapshot, day)
    if rows.empty:
        raise InputError(f"No firm has both a fair spread and a CDS quote in the {FRESH_DAYS} days to {day:%Y-%m-%d}.")
    gaps = cards.side_by_side(
        _gaps("Cheapest: paying most above fair", rows[rows["ratio"] > 1]),
        _gaps("Richest: paying most below fair", rows[rows["ratio"] < 1][::-1]),
    )
    figure = figures.rich_and_cheap(rows, chosen_firm(view), day, view.snapshot.is_demo)
    return cards.answer(f"{text.market(rows)} Click a firm to choose it."), figure, gaps


@callback(
    Output(FIRM.id, "value", allow_duplicate=True), Input("spread-market", "clickData"), prevent_initial_call=True
)
def choose_firm(click: Any) -> Any:
    return click["points"][0].get("customdata", no_update) if click else no_update
