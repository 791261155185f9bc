"""The firm page's finding, and its history, term structure, barrier and inputs tabs."""

from dataclasses import replace
from functools import lru_cache
from typing import Any
from urllib.parse import urlencode

import dash
import pandas as pd
from dash import Input, Output, dcc, html, no_update

from brinkwatch.analysis.book.peers import place_if_quick
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.firm.matching import matching_uncertainty
from brinkwatch.components import cards, formats
from brinkwatch.components.figures import firm as figures
from brinkwatch.components.text import accounts as accounts_text
from brinkwatch.components.text import firm as firm_text
from brinkwatch.components.text import spreads as spreads_text
from brinkwatch.components.text._assessment import why_long_run_differs
from brinkwatch.components.theme import message_chart
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.pages.firm.controls import (
    BASE,
    CASE,
    CORRELATION_SHOCK,
    ERROR_BAND,
    INPUTS_DAY,
    PEERS,
    RECOVERY,
    TABS,
    page,
    shocked_case,
)
from brinkwatch.pages.shared.choices import RATE, UNCERTAINTY, case_of
from brinkwatch.pages.shared.page import View

_TABLE_HORIZONS = (1 / 12, 0.5, 1, 2, 3, 5, 10)


def _peers(case: FirmCase, firms: list[str]) -> tuple[list[FirmCase], list[str]]:
    peers, problems = [], []
    for firm in firms:
        try:
            if firm != case.firm and len((peer := replace(case, firm=firm)).days):
                peers.append(peer)
        except InputError as error:
            problems.append(str(error))
    return peers, problems


@lru_cache(maxsize=64)
def _both_views(snapshot: Snapshot, firm: str, date: pd.Timestamp | None) -> str:
    return accounts_text.both_views_of(FirmCase(snapshot, firm, date))


def _to_accounts(case: FirmCase) -> Any:
    query = urlencode({"firm": case.firm} | ({"date": f"{case.date:%Y-%m-%d}"} if case.date else {}))
    link = dcc.Link("Its ratios, and what-ifs on revenue, margin and interest", href=f"/accounts?{query}")
    return html.P(link, className="remarks is-unpriced")


# One request brings the finding and the main chart, which keeps the sliders quick.
@page.updates(
    Output("firm-summary", "children"),
    Output("firm-history", "figure"),
    Output("firm-currency-shock", "hidden"),
    on=[*CASE, PEERS, ERROR_BAND, TABS],
)
def summary(view: View) -> tuple[Any, Any, bool]:
    case = shocked_case(view)
    peers, problems = _peers(case, view[PEERS])
    lacking = firm_text.lacking(case)
    place = place_if_quick(case.snapshot, case.firm, case.date)
    numbers = [*firm_text.key_numbers(case), *firm_text.i2_number(case)]
    why, remarks = (
        f"{firm_text.why(case)} {_both_views(case.snapshot, case.firm, case.date)}".strip(),
        [*filter(None, [why_long_run_differs(case.assessment)]), *firm_text.remarks(case)],
    )
    if place:
        remarks.insert(0, "{}: {} {}.".format(*firm_text.place_number(place)))
    content = [
        cards.finding(firm_text.headline(case)),
        html.P(why, className="why") if why else None,
        cards.missing(" ".join(lacking)) if lacking else None,
        cards.warnings(firm_text.cautions(case) + problems),
        cards.key_figures(*(cards.key_figure(*figure) for figure in numbers)),
        html.P(" ".join(remarks), className="remarks") if remarks else None,
        _to_accounts(case) if case.is_unpriced else None,
    ]
    figure = figures.history(case, peers, view[ERROR_BAND], light=True) if view[TABS] == "history" else no_update
    is_exposed = case.today["foreign_debt"] or case.today["foreign_assets"]
    return content, figure, not (is_exposed or case.shock.devaluation or view[CORRELATION_SHOCK])


@page.updates(
    Output("firm-probability-terms", "figure"),
    Output("firm-spread-terms", "figure"),
    Output("firm-terms-table", "children"),
    on=[*CASE, RECOVERY],
    tab=(TABS, "terms"),
)
def terms(view: View) -> tuple[Any, ...]:
    case, recovery = shocked_case(view), view[RECOVERY]
    table = case.term_structure(recovery)
    what_if = case.term_structure(recovery, shocked=True) if case.leading_shock else None
    rows = (table if what_if is None else what_if)[table["horizon"].isin(_TABLE_HORIZONS)]
    shown = pd.DataFrame(
        {
            "Horizon": rows["horizon"].map(formats.horizon),
            **{name: rows[f"{model}_pd"].map(formats.probability) for model, name in figures.MODELS.items()},
            "I² spread": rows["i2_spread"].map(formats.basis_points),
            "Merton spread": rows["merton_spread"].map(formats.basis_points),
            "Merton's expected recovery": rows["expected_recovery"].map(formats.percent),
        }
    )
    kinds = "real-world" if case.is_unpriced else "lines other than the real-world one are risk-neutral"
    shown = shown.loc[:, (shown != formats.MISSING).any()]
    subtitle = firm_text.caption(case, kinds, f"what-if: {case.leading_shock}" if case.leading_shock else "")
    heading = cards.group_heading(f"With {case.leading_shock}") if case.leading_shock else None
    return (
        figures.probability_terms(table, case.label, subtitle, what_if if case.model_shock else None, case.model_key),
        message_chart("These spreads need a share price.")
        if case.is_unpriced
        else figures.spread_terms(
            case, table, recovery, what_if if any(case.shock.relative_changes.values()) else None
        ),
        html.Div([heading, cards.table(shown, numeric=list(shown.columns[1:]))], className="panel"),
    )


@page.updates(Output("firm-market-spread", "children"), on=[*BASE, RECOVERY], tab=(TABS, "terms"))
def market_spread(view: View) -> Any:
    case = case_of(view)
    match, said = matching_uncertainty(case, view[RECOVERY]), [spreads_text.STRUCTURAL, " "]
    if match:
        said += [spreads_text.matching(match), " "]
    if match and match.uncertainty not in (None, case.settings.uncertainty):
        said += [cards.setter(f"Set it to {match.uncertainty:g}", {UNCERTAINTY.id: {"value": match.uncertainty}}), " "]
    query = urlencode({"firm": case.firm} | ({} if case.date is None else {"date": f"{case.date:%Y-%m-%d}"}))
    return cards.notice([*said, dcc.Link("See the fair spread", href=f"/spreads?{query}")], "info")


@page.updates(
    *(Output(f"firm-{name}", "figure") for name in ("fan", "assets", "barrier")), on=BASE, tab=(TABS, "barrier")
)
def barrier(view: View) -> tuple[Any, ...]:
    case = case_of(view).require_result()
    return figures.fan(case), figures.assets_and_barrier(case), figures.barrier_today(case)


@page.updates(Output("firm-inputs", "children"), on=[*BASE, INPUTS_DAY], tab=(TABS, "inputs"))
def inputs(view: View) -> Any:
    case = case_of(view)
    if (day := view[INPUTS_DAY]) is not None:
        case = case.on(min(day, case.today["date"]))
    return [
        html.H2(f"Behind the numbers of {formats.day(case.today['date'])}"),
        cards.warnings([str(note) for note in case.assessment.notes]),
        cards.table(firm_text.inputs_table(case), numeric=["Value"]),
    ]


@page.updates(Output(RATE.message_id, "children"), on=[RATE])
def check_rate(view: View) -> str:
    rate = view[RATE]
    return "Type a rate between −100 and 100." if rate is not None and abs(rate) > 1 else ""


dash.clientside_callback(
    "({points: [{x}]}) => [(x.slice ? x : new Date(x).toISOString()).slice(0, 10), 'inputs']",
    Output(INPUTS_DAY.id, INPUTS_DAY.prop),
    Output(TABS.id, TABS.prop),
    Input("firm-history", "clickData"),
    prevent_initial_call=True,
)
