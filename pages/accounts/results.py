"""The accounts page's finding, spread, probability and what-if."""

from typing import Any

import numpy as np
import pandas as pd
from dash import Output, html

from brinkwatch.analysis.accounts.ratios import KEY_RATIOS, LINES, RATIOS
from brinkwatch.analysis.firm.accounts import AccountsCase
from brinkwatch.analysis.inputs import assumed
from brinkwatch.analysis.notes import Gravity
from brinkwatch.components import cards, formats
from brinkwatch.components.figures import accounts as figures
from brinkwatch.components.text import accounts as text
from brinkwatch.components.text._assessment import leading_numbers, other_views
from brinkwatch.pages.accounts.controls import BASE, RATIO, TABS, case_of, page
from brinkwatch.pages.shared.page import View

_TOTALS = [LINES[line] for line in ("revenue", "net_income", "free_cash_flow", "total_assets", "total_liabilities")]


def _panel(table: pd.DataFrame, text_columns: int = 1, style: str = "") -> Any:
    shown = cards.table(table, numeric=list(table.columns[text_columns:]))
    return html.Div(shown, className=f"panel {style}".strip())


def opening(case: AccountsCase) -> list[Any]:
    numbers = text.key_numbers(case, 4)
    assessed, outlook = case.assessment, case.outlook
    numbers = [*leading_numbers(assessed, in_full=False), *numbers]
    return [
        cards.finding(text.headline(case)),
        cards.warnings(text.cautions(case) + ([] if assessed.basis else assessed.said(Gravity.MISSING))),
        cards.key_figures(*(cards.key_figure(*figure) for figure in numbers)),
        html.P(f"{text.both_views(case)} {text.FITTED_ON}".strip(), className="remarks") if outlook else None,
        html.P(other_views(assessed), className="remarks") if case.is_bank else None,
    ]


def spread_tables(case: AccountsCase) -> list[Any]:
    statements, ratios = text.statements_table(case), text.ratios_table(case)
    ratios["Ratio"] = [
        html.Details([html.Summary(label), html.P(text.workings(case, str(key)))])
        for key, label in ratios["Ratio"].items()
    ]
    lines = statements.columns[0]
    statements[lines] = [html.B(label) if label in _TOTALS else label for label in statements[lines]]
    # Blank columns keep each year's ratios under its statements.
    blank = {" " * (at + 1): "" for at in range(len(ratios.columns) - len(statements.columns))}
    return [
        _panel(statements.assign(**blank), style=f"spread spread-{len(blank)}"),
        _panel(ratios, style=f"spread spread-{len(blank)}") if len(ratios) else None,
        html.P(text.left_out(case), className="remarks"),
    ]


@page.updates(Output("accounts-summary", "children"), on=[*BASE, TABS])
def summary(view: View) -> Any:
    # Another firm's finding above the form would pass for the typed borrower's.
    if view[TABS] == "new":
        return cards.finding("Type or paste a borrower's last two or three years, for its ratios and its probability.")
    return opening(case_of(view))


@page.updates(
    Output("accounts-spread", "children"), Output("accounts-earnings", "figure"), on=BASE, tab=(TABS, "spread")
)
def spread(view: View) -> tuple[Any, Any]:
    case = case_of(view)
    return spread_tables(case), figures.earnings_and_debt(case)


@page.updates(Output("accounts-trend", "figure"), on=[*BASE, RATIO], tab=(TABS, "spread"))
def trend(view: View) -> Any:
    case = case_of(view)
    first = next((key for key in (*KEY_RATIOS, *RATIOS) if key in case.ratios), KEY_RATIOS[0])
    return figures.ratio_trend(case, view[RATIO] or first)


@page.updates(
    Output("accounts-outlook", "children"),
    Output("accounts-terms", "figure"),
    Output("accounts-history", "figure"),
    on=BASE,
    tab=(TABS, "probability"),
)
def probability(view: View) -> tuple[Any, ...]:
    case = case_of(view)
    outlook = case.require_outlook()
    curve = outlook.curve(np.array([1.0, 3.0, 5.0, 10.0]))
    terms = curve.map(formats.probability).set_axis(["Probability", "Low", "High"], axis=1)
    terms.insert(0, "Within", curve.index.map(formats.horizon))
    content = [
        cards.answer(text.probability_sentence(outlook)),
        html.P(" ".join(assumed.in_sentences(outlook.inputs["assumed"].iloc[0])), className="remarks"),
        cards.side_by_side(_panel(text.drivers_table(outlook), 2), _panel(terms)),
    ]
    return content, figures.by_horizon(case), figures.over_time(case)
