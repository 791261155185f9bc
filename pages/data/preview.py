"""The preview of one file or sheet: what was understood, and a control for each guess."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

import dash_bootstrap_components as dbc
import pandas as pd
from dash import dcc, html

from brinkwatch.analysis.book.import_effect import Effect
from brinkwatch.components import cards, formats
from brinkwatch.components.text.imports import effect_heading, effect_table
from brinkwatch.data.importing.batch import Problem
from brinkwatch.data.matrices import PERIODS
from brinkwatch.data.readers.cells.dates import is_date
from brinkwatch.data.readers.cells.numbers import is_number
from brinkwatch.data.readers.corrections import CHOICES, MATRIX, Corrections, Question
from brinkwatch.data.readers.layouts.block import NoTable
from brinkwatch.data.readers.reading import Reading
from brinkwatch.data.schema import TABLES
from brinkwatch.errors import InputError
from brinkwatch.pages.data._spreading import LINE, corrections_of_lines, spreading_view
from brinkwatch.pages.data.grids import plain_name
from brinkwatch.pages.shared.forms import WRITES

Answers = Mapping[str, str]
_FIRMS_SHOWN = 8
COLUMN = "column:"
SKIP, UNUSED = "skip", "ignore:"
_LABELS = {
    "kind": "Table",
    "firm": "Firm",
    "as_of": "As-of date",
    "currency": "Currency",
    "date_order": "Date order",
    "decimal": "Decimal mark",
    "rate_unit": "Rates are in",
    "scale": "Amounts are in",
    "share_scale": "Shares are in",
    "price_unit": "Prices are in",
    "yields": "Yields are",
    "tenor": "Tenor",
    "pair": "Currency pair",
    "encoding": "Text encoding",
    "header_row": "Header row",
    "name": "Name",
    "period": "Period",
    "months": "Months in a period",
    "book": "Book",
    "issuers": "Issuers’ spellings",
    "stored": "Stored positions not in the file",
    "rescaled": "The closes changed by a",
}
# The correction that says how a column of each unit is written, and those that only one table has.
_BY_UNIT = {
    "price": "price_unit",
    "money": "scale",
    "shares": "share_scale",
    "fraction": "rate_unit",
    "months": "months",
}
_BY_KIND = {
    "rates": ("tenor",),
    "bonds": ("yields", "issuers"),
    "fx": ("pair",),
    "cds": ("tenor",),
    "positions": ("book", "stored"),
}
_ABOVE_THE_LINES = ("firm", "scale", "currency", "months")
_PAGE_WORDS = {
    r"Say which with --column .*": "Choose below.",
    r'[Nn]ame [a-z ]+? with --column(?: "[^"]*")?': "choose the columns below",
    r"Give --issuers merge": "Choose “Merge” below",
    r"--stored replace": "“Replace” under “Correct a guess”",
    r"--kind": "the table",
    r"--header-row": "the header row",
    r"--([a-z]+)-([a-z]+)": r"\1 \2",
    r"--([a-z]+)": r"the \1",
}


def sheet_key(token: str, sheet: str | None) -> str:
    return json.dumps([token, sheet or ""])


def corrections_from(answers: Answers) -> Corrections:
    told: dict[str, Any] = {
        option: value.strip() for option, value in answers.items() if option in _LABELS and value.strip()
    }
    if "header_row" in told:
        if not told["header_row"].isdecimal():
            raise InputError("The header row must be a whole number.")
        told["header_row"] = int(told["header_row"])
    columns = {value.removeprefix(UNUSED): "ignore" for value in answers.values() if value.startswith(UNUSED)}
    for option, heading in answers.items():
        if option.startswith(COLUMN) and not heading.startswith(UNUSED):
            columns[heading] = option.removeprefix(COLUMN)
    of_lines = corrections_of_lines(answers)
    return Corrections(**told, **of_lines | {"columns": columns | of_lines["columns"]})


def in_page_words(message: str) -> str:
    """The reader's messages name the command's flags; here the same corrections are controls."""
    for pattern, words in _PAGE_WORDS.items():
        message = re.sub(pattern, words, message)
    return re.sub(r"(?<=\. )choose", "Choose", message)


def _control(key: str, option: str, answers: Answers, label: str, choices: Mapping[str, str] | None, hint: str) -> Any:
    shared = {"id": {"type": "data-fix", "sheet": key, "option": option}, "value": answers.get(option, "")}
    if choices is None:
        widget = dbc.Input(**shared, type="text", size="sm", debounce=True, placeholder=hint)
    else:
        # A select hides an option whose value is empty, so "no answer" is a space.
        shared["value"] = shared["value"] or " "
        listed = [{"value": " ", "label": hint}, *({"value": value, "label": text} for value, text in choices.items())]
        widget = dbc.Select(**shared, options=listed, size="sm")
    return html.Label([html.Span(label), widget], className="fix")


def _option(key: str, option: str, answers: Answers, question: Question | None = None) -> Any:
    values = (question and question.choices) or CHOICES.get(option) or (tuple(PERIODS) if option == "period" else None)
    choices = (
        {
            value: plain_name(value)
            .replace("Split", "Share split")
            .replace("Hundredths", "Pence or cents")
            .replace("Bp", "Basis points")
            for value in values
        }
        if values
        else None
    )
    hint = "Automatic" if question is None else "Choose" if choices else question.example
    if option == "issuers":
        hint = "As before, or keep"
    return _control(key, option, answers, _LABELS[option], choices, hint)


def _options_of(kind: str | None) -> list[str]:
    if kind == MATRIX:
        return ["name", "period", "decimal"]
    if kind not in TABLES:
        return ["firm", "as_of", "date_order", "decimal"]
    table = TABLES[kind]
    applies = {
        "firm": table.is_by_firm and kind != "firms",
        "as_of": "date" in table.columns,
        "currency": bool(table.columns_in("currency code", "money")),
        "date_order": any(column.kind == "date" for column in table.declared.values()),
        "decimal": any(column.kind == "number" for column in table.declared.values()),
        **{option: any(column.unit == unit for column in table.declared.values()) for unit, option in _BY_UNIT.items()},
    }
    return [*(option for option, is_shown in applies.items() if is_shown), *_BY_KIND.get(table.name, ())]


def _fixes(
    key: str, kind: str | None, answers: Answers, headings: Sequence[str], found: Mapping[str, str], asked: str = ""
) -> list[Any]:
    options = ("kind", *_options_of(kind), "header_row", "encoding")
    # An answer stays on show even if it no longer applies, so that it can be taken back.
    shown = [option for option in dict.fromkeys([*options, *answers]) if option in _LABELS and option != asked]
    names = dict.fromkeys(
        [
            *(TABLES[kind].columns if kind in TABLES else ()),
            *(o.removeprefix(COLUMN) for o in answers if o.startswith(COLUMN)),
        ]
    )
    columns = []
    for name in names:
        choices = {heading: heading[:60] for heading in dict.fromkeys(headings)}
        given = answers.get(COLUMN + name, "")
        if given.startswith(UNUSED) or found.get(name) in choices:
            choices[given if given.startswith(UNUSED) else UNUSED + found[name]] = "Not in this file"
        columns.append(
            _control(key, COLUMN + name, answers, plain_name(name), choices, f"Found: {found.get(name, 'none')[:40]}")
        )
    parts = [html.Div([_option(key, option, answers) for option in shown], className="fixes")]
    return parts + ([html.H3("Which column holds what"), html.Div(columns, className="fixes")] if columns else [])


def _card(key: str, label: str, state: str, answers: Answers, *content: Any) -> Any:
    skip = dbc.Switch(
        id={"type": "data-fix", "sheet": key, "option": SKIP}, label="Leave out", value=bool(answers.get(SKIP))
    )
    heading = html.Div([html.H2(label), skip], className="group-heading")
    return html.Section([heading, *content], className=f"panel preview is-{state}", key=key + label)


def _sample(kind: str, rows: pd.DataFrame) -> Any:
    """The first rows and the last, as they will be stored."""
    shown = rows.iloc[sorted({*range(min(3, len(rows))), len(rows) - 1})]
    shown = shown.loc[:, (shown.notna() & shown.ne("")).any()]
    numeric = list(shown.select_dtypes("number").columns)
    is_rate = TABLES[kind].columns_in("fraction")

    def cell(name: str, value: Any) -> str:
        if pd.isna(value) or isinstance(value, str):
            return "" if pd.isna(value) else value
        if isinstance(value, pd.Timestamp):
            return f"{value:%Y-%m-%d}"
        return f"{value * 100:.6g}%" if name in is_rate else f"{value:,.0f}" if abs(value) >= 1e6 else f"{value:,.7g}"

    texts = pd.DataFrame({plain_name(name): [cell(name, value) for value in shown[name]] for name in shown.columns})
    return cards.table(texts, numeric=[plain_name(name) for name in numeric])


def _statement_fixes(key: str, answers: Answers, asked: str) -> Any:
    """The guesses that the spreading view has no control for."""
    options = dict.fromkeys(
        ["kind", "as_of", "date_order", "decimal", "share_scale", "header_row", "encoding", *answers]
    )
    shown = [option for option in options if option in _LABELS and option not in (*_ABOVE_THE_LINES, asked)]
    return cards.fold(
        "Correct a guess", html.Div([_option(key, option, answers) for option in shown], className="fixes")
    )


def _account(reading: Reading, left_out: Sequence[str] = ()) -> Any:
    lines = [
        part
        for label, text in reading.account()
        if label not in left_out
        for part in (
            html.Dt(label),
            html.Dd(
                in_page_words(text) if label in ("Note", "Issuers") else text,
                className="is-noted" if label in ("Set aside", "Left blank", "Changes", "Check", "Note") else "",
            ),
        )
    ]
    return html.Dl(lines)


def _near_matches(reading: Reading) -> list[Any]:
    def button(name: str, firm: str, label: str) -> Any:
        return WRITES["name-match"].button(f"It is {label}", {"name": name, "firm": firm, "in_preview": True})

    return [
        html.Div([html.B(name), *(button(name, *match) for match in near.items())], className="unmatched-name")
        for name, near in reading.unmatched.items()
        if near
    ]


def _probability(readings: Sequence[Reading], effect: Effect | None) -> str:
    firms = [firm for reading in readings if "firm" in reading.rows for firm in reading.rows["firm"].iloc[:1]]
    own = None if effect is None else effect.rows[effect.rows["firm"].isin(firms[:1])]
    if own is None or own.empty:
        return ""
    firm, before, after = own[["firm", "before", "after"]].to_numpy()[0]
    if pd.isna(after):
        return f"{firm} would have no probability yet: {own['status'].iloc[0]}."
    now = "" if pd.isna(before) else f", against {formats.probability(before)} now"
    return f"With these figures, the one-year probability of default of {firm} is {formats.probability(after)}{now}."


def _spreading_card(key: str, readings: Sequence[Reading], answers: Answers, effect: Effect | None) -> Any:
    """Its parts stand where those of a statement's problem do, so that the control in use keeps its focus."""
    spreads = list({id(spread): spread for reading in readings for spread in reading.spreads}.values())
    controls = [_option(key, option, answers) for option in _ABOVE_THE_LINES]
    view = spreading_view(key, spreads, readings, answers, controls, _probability(readings, effect))
    accounts = html.Div([_account(reading, ("Columns", "Not used", "Check")) for reading in readings])
    return _card(
        key, readings[0].label, "ready", answers, html.Div(), view, accounts, _statement_fixes(key, answers, "")
    )


def reading_card(key: str, readings: Sequence[Reading], answers: Answers, effect: Effect | None = None) -> Any:
    first, content = readings[0], []
    if first.spreads:
        return _spreading_card(key, readings, answers, effect)
    for reading in readings:
        content += [
            _account(reading),
            *_near_matches(reading),
            _sample(reading.kind, reading.rows) if len(reading.rows) else None,
        ]
    proposed = "issuers" if "Issuers" in first.understood else ""
    if proposed:
        content.append(html.Div(_option(key, proposed, answers), className="fixes question"))
    fixes = cards.fold(
        "Correct a guess",
        *_fixes(key, first.kind, answers, first.headings, first.columns, proposed),
        open=bool(answers.keys() - {"firm", "as_of", "issuers"}),
    )
    return _card(key, first.label, "ready", answers, *content, fixes)


def _unread_statement_card(key: str, label: str, problem: Problem, answers: Answers) -> Any:
    error = problem.error
    question = error if isinstance(error, Question) and error.option in _LABELS else None
    asked = question.option if question else ""
    if asked == "kind" or isinstance(error, NoTable) or "no known table" in str(error):
        question, asked = None, ""
        message = "Too few of these lines are known. If this is a statement, choose what each one feeds."
    else:
        message = question.cause if question else in_page_words(str(error))
    opening = [cards.notice(message, "info" if problem.passed_over else "warning")]
    if question:
        opening.append(html.Div(_option(key, asked, answers, question), className="fixes question"))
    controls = [_option(key, option, answers) for option in _ABOVE_THE_LINES if option != asked]
    view = spreading_view(key, problem.spreads, [], answers, controls, asks_for_dates=asked == "as_of")
    if problem.passed_over and not answers:
        view = cards.fold("Its lines", view)
    state = "passed" if problem.passed_over else "blocked"
    return _card(key, label, state, answers, html.Div(opening), view, html.Div(), _statement_fixes(key, answers, asked))


def problem_card(key: str, problem: Problem, answers: Answers) -> Any:
    error, label = problem.error, f"{problem.file}, sheet {problem.sheet}" if problem.sheet else problem.file
    if problem.spreads and answers.get("kind", "balance_sheets") in ("balance_sheets", "income_statements"):
        return _unread_statement_card(key, label, problem, answers)
    question = error if isinstance(error, Question) and error.option in _LABELS else None
    message = question.cause if question else in_page_words(str(error))
    content = [cards.notice(message, "info" if problem.passed_over else "warning" if question else "danger")]
    if question:
        content.append(html.Div(_option(key, question.option, answers, question), className="fixes question"))
    elif isinstance(error, Question) and len(meant := _meanings_offered(error)) == 1:
        ((line, choices),) = meant.items()
        content.append(
            html.Div(_control(key, LINE + line, answers, line, choices, "Choose"), className="fixes question")
        )
    rows = [row for row in problem.top_rows if any(row)]
    if rows and not problem.passed_over:
        numbered = {at + 1: [cell[:40] for cell in row[:10]] for at, row in enumerate(problem.top_rows[:6])}
        top = pd.DataFrame.from_dict(numbered, orient="index").rename(columns=lambda at: chr(65 + at))
        content.append(cards.table(top.rename_axis("Row").reset_index()))
    headings = [cell for row in rows for cell in row if cell and not (is_number(cell) or is_date(cell))]
    fixes = _fixes(key, answers.get("kind"), answers, headings, {}, question.option if question else "")
    content.append(cards.fold("Correct a guess", *fixes, open=bool(rows) and not (question or problem.passed_over)))
    return _card(key, label, "passed" if problem.passed_over else "blocked", answers, *content)


def _meanings_offered(question: Question) -> dict[str, dict[str, str]]:
    """By heading, the columns that a question about `--column` proposes, with their labels."""
    offered: dict[str, dict[str, str]] = {}
    for choice in question.choices if question.option == "columns" else ():
        heading, _, column = choice.strip('"').rpartition("=")
        label = f"Added to {plain_name(column[1:]).lower()}" if column.startswith("+") else plain_name(column)
        offered.setdefault(heading, {})[column] = label
    return offered


def effect_card(effect: Effect) -> Any:
    table = effect_table(effect)
    if table.empty:
        return None
    shown, rest = table.iloc[:_FIRMS_SHOWN], table.iloc[_FIRMS_SHOWN:]
    more = cards.fold(f"{len(rest)} more firms", cards.table(rest, numeric=["Now", "After"])) if len(rest) else None
    content = [html.P(effect_heading(effect), className="muted"), cards.table(shown, numeric=["Now", "After"]), more]
    return html.Section([html.H2("What this import would change"), *content], id="data-effect", className="panel")


def skipped_card(key: str, label: str, answers: Answers) -> Any:
    return _card(key, label, "passed", answers)


def firm_links(route: str, firms: Sequence[str]) -> list[Any]:
    return [
        dcc.Link(f"Open {firm}", href=f"{route}?{urlencode({'firm': firm})}", className="onward") for firm in firms[:4]
    ]
