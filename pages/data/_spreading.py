"""The spreading view: a file's own lines on the left, and the statement that they make on the right."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import dash_bootstrap_components as dbc
import pandas as pd
from dash import html

from brinkwatch.components import cards, formats
from brinkwatch.data.readers.reading import Reading, Spread
from brinkwatch.data.schema import COLUMNS, TABLES

Answers = Mapping[str, str]
LINE, SIGN, END, LENGTH = "line:", "sign:", "end:", "length:"
FLIPPED, UNFLIPPED = "flipped", "unflipped"
# A select hides an option whose value is empty, so "no answer" is a space.
_NO_ANSWER = " "
_IN_ORDER = {
    "income_statements": (
        *("revenue", "cost_of_sales", "depreciation", "ebit", "interest_expense", "tax", "net_income"),
        *("operating_cash_flow", "capital_expenditure", "dividends"),
    ),
    "balance_sheets": (
        *("cash", "short_term_investments", "receivables", "inventory", "current_assets", "fixed_assets"),
        *("intangibles", "total_assets", "payables", "short_term_debt", "current_liabilities", "long_term_debt"),
        *("total_debt", "lease_liabilities", "total_liabilities", "retained_earnings", "equity"),
    ),
}
_LINES = {name: list(dict.fromkeys([*own, *TABLES[name].columns_in("money")])) for name, own in _IN_ORDER.items()}
_TARGETS = [
    {"value": "ignore", "label": "Not used"},
    *({"value": f"+{line}", "label": COLUMNS[line].label} for lines in _LINES.values() for line in lines),
    *({"value": name, "label": COLUMNS[name].label} for name in ("shares", "published")),
]
_TOTALS = ("ebit", "net_income", "total_assets", "total_liabilities", "equity")
_COLUMNS_LEFT, _COLUMNS_RIGHT, _MOST_LINES = 2, 3, 250


def corrections_of_lines(answers: Answers) -> dict[str, Any]:
    """The fields of `Corrections` that this view sets."""

    def given(prefix: str) -> dict[str, str]:
        return {option.removeprefix(prefix): value for option, value in answers.items() if option.startswith(prefix)}

    return {
        "columns": given(LINE),
        **{how: tuple(line for line, sign in given(SIGN).items() if sign == how) for how in (FLIPPED, UNFLIPPED)},
        "period_ends": given(END),
        "period_months": given(LENGTH),
    }


def _id(key: str, option: str) -> dict[str, str]:
    return {"type": "data-fix", "sheet": key, "option": option}


def _select(key: str, option: str, answers: Answers, label: str, usual: str, choices: Sequence[Any]) -> Any:
    options = [{"value": _NO_ANSWER, "label": usual}, *choices]
    select = dbc.Select(id=_id(key, option), value=answers.get(option, _NO_ANSWER), options=options, size="sm")
    return html.Label([html.Span(label, className="visually-hidden"), select])


def _line_controls(key: str, label: str, spread: Spread, answers: Answers) -> list[Any]:
    feeds = COLUMNS.get(spread.feeds.get(label, ""))
    usual = "As it was read" if LINE + label in answers else feeds.label if feeds else "–"
    target = _select(key, LINE + label, answers, f"{label} feeds", usual, _TARGETS)
    # A flip that is remembered from an earlier file is the usual sign here.
    answer = answers.get(SIGN + label)
    was_flipped = answer == UNFLIPPED or (label in spread.flipped and not answer)
    other = {"value": UNFLIPPED, "label": "+"} if was_flipped else {"value": FLIPPED, "label": "Flip"}
    sign = _select(key, SIGN + label, answers, f"Sign of {label}", "Flip" if was_flipped else "+", [other])
    return [html.Td(target), html.Td(sign if feeds or answer else None, className="spreading-sign")]


def _own_lines(key: str, spread: Spread, answers: Answers, placed: set[str]) -> Any:
    """`placed` holds the lines that have their controls in a statement further up."""
    shown = _newest(spread.periods)
    head = [html.Th("The file’s line"), *(html.Th(spread.periods[at], className="numeric") for at in shown)]
    rows = []
    for label, cells in list(spread.lines.items())[:_MOST_LINES]:
        if not cells:
            rows.append(html.Tr(html.Th(label, colSpan=len(head) + 2), className="spreading-section"))
            continue
        controls = [html.Td(), html.Td()] if label in placed else _line_controls(key, label, spread, answers)
        placed.add(label)
        figures = [html.Td(cells[at], className="numeric") for at in shown]
        rows.append(html.Tr([html.Td(label), *figures, *controls], className="is-used" * (label in spread.feeds)))
    table = html.Table(
        [html.Thead(html.Tr([*head, html.Th("Feeds"), html.Th("Sign")])), html.Tbody(rows)], className="table table-sm"
    )
    return html.Div(table, className="table-responsive")


def _newest(periods: Sequence[str]) -> range:
    """Files run either way, and the years in the headings show which."""
    first, last = (re.findall(r"(?:19|20)\d\d", period) for period in (periods[0], periods[-1]))
    columns = range(len(periods))
    return columns[-_COLUMNS_LEFT:] if last > first else columns[:_COLUMNS_LEFT]


def _periods(key: str, spreads: Sequence[Spread], answers: Answers, is_asked: bool) -> Any:
    headings = dict.fromkeys(period for spread in spreads for period in spread.periods)
    lengths = [{"value": str(months), "label": f"{months} months"} for months in range(1, 19)]
    rows = []
    for heading in dict.fromkeys([*headings, *corrections_of_lines(answers)["period_ends"]]):
        end = dbc.Input(
            id=_id(key, END + heading),
            value=answers.get(END + heading, ""),
            type="text",
            size="sm",
            debounce=True,
            placeholder="Last day, or ignore",
        )
        length = _select(key, LENGTH + heading, answers, f"Length of {heading}", "Length as read", lengths)
        rows.append(html.Div([html.Label([html.Span(heading), end]), length], className="fix"))
    is_open = is_asked or any(option.startswith((END, LENGTH)) for option in answers)
    return cards.fold("Set a period", html.Div(rows, className="fixes"), open=is_open)


def _statement(reading: Reading) -> Any:
    rows = reading.rows[reading.rows["firm"] == reading.rows["firm"].iloc[0]].sort_values("date").tail(_COLUMNS_RIGHT)
    lines = [line for line in _LINES[reading.kind] if rows[line].notna().any()]
    largest = rows[lines].abs().max().max()
    scale, unit = (1e6, "millions") if largest >= 1e7 else (1e3, "thousands") if largest >= 1e5 else (1, "units")
    decimals = 1 if largest < 1000 * scale else 0
    labels = [html.B(COLUMNS[line].label) if line in _TOTALS else COLUMNS[line].label for line in lines]
    table: dict[str, list[Any]] = {f"{rows['currency'].iloc[-1] or 'In'} {unit}": labels}
    for row in rows.to_dict("records"):
        heading = (f"{row['months']:g} months to " if "months" in row else "") + formats.day(row["date"])
        table[heading] = [formats.number(row[line] / scale, decimals) for line in lines]
    return [
        html.H3(TABLES[reading.kind].row_name.capitalize()),
        cards.table(pd.DataFrame(table), numeric=list(table)[1:]),
    ]


def _ours(readings: Sequence[Reading], probability: str) -> list[Any]:
    statements = [reading for reading in readings if reading.kind in _LINES and len(reading.rows)]
    if not statements:
        return [html.P("Choose what each line feeds. A debt, total liabilities or revenue is enough to begin.")]
    failures = [failure for reading in statements for failure in reading.failed_checks]
    verdict = cards.warnings(failures) or cards.notice("No check fails.", "success")
    return [
        html.P(probability, className="answer") if probability else None,
        verdict,
        *(part for reading in statements for part in _statement(reading)),
    ]


def spreading_view(
    key: str,
    spreads: Sequence[Spread],
    readings: Sequence[Reading],
    answers: Answers,
    controls: Sequence[Any],
    probability: str = "",
    asks_for_dates: bool = False,
) -> Any:
    placed: set[str] = set()
    left = [_own_lines(key, spread, answers, placed) for spread in spreads]
    about = "Lines that feed the same figure are added together. What you set is remembered for files with these lines."
    return html.Div(
        [
            html.Div(list(controls), className="fixes"),
            _periods(key, spreads, answers, asks_for_dates),
            html.Div(
                [
                    html.Div([*left, html.P(about, className="muted")]),
                    html.Div(_ours(readings, probability), className="spreading-ours"),
                ],
                className="spreading-sides",
            ),
        ],
        className="spreading",
    )
