"""The projections: both cases and their sliders, and the form that saves a case year by year."""

from typing import Any

import dash
import numpy as np
from dash import Output, html

from brinkwatch.analysis.book._decisions import decision_on
from brinkwatch.analysis.decision import BASE, DOWNSIDE, Assumptions, Decision, record_of
from brinkwatch.analysis.decision._cases import LEVERS, as_stored, checked_case, shifted, with_forecast
from brinkwatch.analysis.decision._decision import FEWEST_YEARS
from brinkwatch.analysis.decision._record import change_record, checked_name
from brinkwatch.analysis.decision._scenario_case import LIMITS, downside_choices, with_scenario
from brinkwatch.analysis.scenarios import find_scenario
from brinkwatch.analysis.scenarios._built_in import SEVERE
from brinkwatch.components import cards
from brinkwatch.components.cards import chart_card
from brinkwatch.components.controls import Choice, Control, Grid, Text, as_options, reset_button
from brinkwatch.components.decision import figures, tables, words
from brinkwatch.data.readers.cells.numbers import parse_numbers
from brinkwatch.data.workspace import Transaction
from brinkwatch.errors import InputError
from brinkwatch.models._projection import YEARS
from brinkwatch.pages.decision._controls import (
    CASE,
    SCENARIO,
    SHOWN,
    SLIDERS,
    TABS,
    decision_of,
    firm_of,
    page,
    panel,
    stored_decision,
    unmoved,
)
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.choices import FIRM
from brinkwatch.pages.shared.forms import STORED, Form, Submitted, write
from brinkwatch.pages.shared.page import View

_TAB, _BY_TERM = (TABS, "repayment"), "term"
_COLUMNS = [f"year_{year}" for year in range(1, YEARS + 1)]
_NAME = Text("case-name", "Save as", help="Base and Downside are the two that the paper and the limits use.")
_GRID = Grid(
    "case-years",
    columns=[
        {"field": "lever", "headerName": "In percent", "editable": False, "width": 240},
        *(
            {"field": field, "headerName": f"Year {year}", "flex": 1, "minWidth": 80, "type": "rightAligned"}
            for year, field in enumerate(_COLUMNS, 1)
        ),
    ],
    height=348,
)
_FORECAST = Text(
    "case-forecast",
    "Or paste management's forecast",
    lines=3,
    placeholder="Years along the top; Revenue, EBITDA, Capex and Working capital down the left",
)
_YEARS = Choice(
    "case-horizon",
    "Years projected",
    options={_BY_TERM: "The longest term"} | {str(years): str(years) for years in range(FEWEST_YEARS, YEARS + 1)},
    default=_BY_TERM,
)
FORM = Form(page, "case", [_NAME, _GRID, _FORECAST, _YEARS], on=[FIRM, CASE], tab=_TAB)


def _options(view: View) -> dict[str, str]:
    try:
        saved = record_of(view.snapshot, firm_of(view)).cases
    except InputError:  # The finding says what is wrong with the firm.
        saved = {}
    return {name: name for name in (BASE, DOWNSIDE, *saved)}


def panel_for(view: View) -> list[Any]:
    scenario = view.show(SCENARIO, options=downside_choices(view.snapshot), clearable=True)
    sliders = [scenario, cards.group_heading("What if, in every case", reset_button([*SLIDERS.values()]))]
    results = [
        html.Div(id="decision-repayment"),
        cards.side_by_side(chart_card("decision-cash", 260), chart_card("decision-cover", 260)),
        html.Div(id="decision-outcomes"),
    ]
    return [
        cards.beside(results, [*sliders, *map(view.show, SLIDERS.values())]),
        cards.toolbar(view.show(CASE, options=_options(view))),
        html.Div(id="decision-statements"),
        html.Div([cards.group_heading("This case's assumptions"), FORM.show(view)], className="panel"),
    ]


def _scenario_note(view: View, decision: Decision) -> Any:
    about = {"firm": decision.firm, "scenario": view[SCENARIO]}
    keep = _keep_scenario.button("Keep as its downside", about)
    return html.P([f"{LIMITS} ", keep], className="muted") if view[SCENARIO] else None


@write(page, "case-scenario", f"tab=repayment&scenario={SEVERE}")
def _keep_scenario(view: Submitted, about: dict[str, str]) -> str:
    with session.editing(f"Case of {about['firm']}") as transaction:
        snapshot = session.snapshot()
        decision = with_scenario(decision_on(snapshot, about["firm"]), find_scenario(snapshot, about["scenario"]))
        case = as_stored(decision.cases[DOWNSIDE], decision.accounts["date"])
        change_record(transaction, snapshot, decision.firm, cases=decision.record.cases | {DOWNSIDE: case})
    dash.set_props(SCENARIO.id, {"value": None})
    return "Saved the scenario's figures as the downside, which the paper and the limits use."


def _chosen(view: View, decision: Decision) -> str:
    return view[CASE] if view[CASE] in decision.cases else BASE


@page.updates(
    Output("decision-repayment", "children"),
    Output("decision-cash", "figure"),
    Output("decision-cover", "figure"),
    Output("decision-outcomes", "children"),
    Output("decision-statements", "children"),
    on=[CASE, *SHOWN],
    tab=_TAB,
)
def _draw(view: View, _changed: Any) -> tuple[Any, ...]:
    decision = decision_of(view).require_projection()
    before = unmoved(decision)
    outcomes = [panel(tables.outcome(decision, name), style="by-year") for name in decision.cases]
    return (
        [cards.answer(words.capacity(decision)), _scenario_note(view, decision)],
        figures.cash(decision, before),
        figures.ratio(decision, "debt_service_cover", unmoved=before),
        [*outcomes, html.P(" ".join(words.assumptions(decision)), className="muted")],
        panel(tables.statements(decision, _chosen(view, decision)), style="statements"),
    )


@page.updates(Output(CASE.id, "options"), on=[FIRM, STORED], tab=_TAB)
def _offer_cases(view: View, _changed: Any) -> Any:
    return as_options(_options(view))


def _cells(case: Assumptions) -> list[dict[str, str]]:
    return [
        {"lever": lever.label}
        | {field: f"{100 * value:z.2f}" for field, value in zip(_COLUMNS, vars(case)[key], strict=True)}
        for key, lever in LEVERS.items()
    ]


@FORM.opens
def _stored(view: View) -> dict[Control, Any]:
    decision = stored_decision(view)
    name = _chosen(view, decision)
    return {_NAME: name, _GRID: _cells(decision.cases[name]), _YEARS: str(decision.record.years or _BY_TERM)}


@FORM.layout
def _layout(view: View) -> list[Any]:
    decision = stored_decision(view)
    name = _chosen(view, decision)
    label = "Go back to the fitted case" if name in (BASE, DOWNSIDE) else "Delete this case"
    about = {"firm": decision.firm, "name": name}
    delete = _delete.button(label, about, "btn btn-outline-secondary") if name in decision.record.cases else None
    return [
        html.P("Saving adds the sliders' changes to these figures, and resets the sliders.", className="muted"),
        html.Div(view.show(_GRID), className="mb-2"),
        view.show(_FORECAST),
        cards.toolbar(view.show(_NAME), view.show(_YEARS), FORM.button("Save the case"), delete),
        cards.form_status(),
    ]


def _typed(rows: list[dict[str, Any]], opened: Assumptions) -> Assumptions:
    """A cell that was left alone keeps all its digits."""
    texts = [[str(row.get(field) or "").replace("%", "").strip() for field in _COLUMNS] for row in rows]
    values = {}
    for (key, lever), typed, before in zip(LEVERS.items(), texts, _cells(opened), strict=True):
        values[key] = vars(opened)[key].copy()
        for at, text in enumerate(typed):
            if text != before[_COLUMNS[at]]:
                values[key][at] = (
                    parse_numbers([text], "comma" if "," in text and "." not in text else "point").values[0] / 100
                )
            if np.isnan(values[key][at]):
                raise InputError(f"{lever.label} in year {at + 1} needs a number, in percent.")
    return checked_case(values)


@FORM.saves(lambda view: f"Case of {view[FIRM]}")
def _save(view: Submitted, transaction: Transaction) -> str:
    decision, name, read = stored_decision(view), checked_name(view[_NAME], "case"), ""
    name = {each.casefold(): each for each in decision.cases}.get(name.casefold(), name)
    chosen, ended = _chosen(view, decision), decision.accounts["date"]
    if name not in (chosen, BASE, DOWNSIDE) and name in decision.record.cases:
        raise InputError(f"There is already a case named “{name}”. Choose it above to change it, or another name.")
    case = _typed(view[_GRID], decision.cases[chosen])
    if view[_FORECAST].strip():
        case, read = with_forecast(case, view[_FORECAST], float(decision.opening.revenue), ended.year)
    case = shifted(case, {key: view[slider] for key, slider in SLIDERS.items()})
    cases = decision.record.cases
    # A fitted case that is saved unchanged goes on following new accounts.
    if name != chosen or as_stored(case, ended) != as_stored(decision.cases[chosen], ended):
        cases = cases | {name: as_stored(case, ended)}
    years = None if view[_YEARS] == _BY_TERM else int(view[_YEARS])
    change_record(transaction, view.snapshot, decision.firm, cases=cases, years=years)
    dash.set_props(CASE.id, {"value": name, "options": as_options({n: n for n in (BASE, DOWNSIDE, *cases)})})
    for slider in SLIDERS.values():
        dash.set_props(slider.id, {"value": slider.default})
    return f"Saved the case “{name}”. {read}".strip()


@write(page, "case-delete", "tab=repayment")
def _delete(view: Submitted, about: dict[str, str]) -> str:
    with session.editing(f"Case of {about['firm']}") as transaction:
        snapshot = session.snapshot()
        cases = {name: case for name, case in record_of(snapshot, about["firm"]).cases.items() if name != about["name"]}
        change_record(transaction, snapshot, about["firm"], cases=cases)
    if about["name"] != DOWNSIDE:
        dash.set_props(CASE.id, {"value": BASE})
    return f"Deleted the saved case “{about['name']}”."
