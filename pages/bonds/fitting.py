"""Fitting a large market in the background, for the views that need every issuer's curve."""

import uuid
from collections.abc import Callable, Sequence
from typing import Any

import dash
import pandas as pd
from dash import Input, Output, State, dcc, html

from brinkwatch.analysis.bonds.case import BondCase
from brinkwatch.analysis.bonds.large_markets import all_at_hand, fit_all
from brinkwatch.analysis.bonds.market import latest_quote, market_on
from brinkwatch.components import cards
from brinkwatch.components.controls import Control
from brinkwatch.pages.bonds.controls import TABS, case_of, page, ranked_case
from brinkwatch.pages.shared.jobs import background, job_panel
from brinkwatch.pages.shared.page import View, placeholders
from brinkwatch.parallel.workers import Progress

JOB = "bond-market-job"
_MISSED, _WANTED, _FITTED = "bond-market-missed", "bond-market-wanted", "bond-market-changed"
_WAITING = "This view needs every issuer's curve. They are fitted once for each date, and kept."


def fitting_panel() -> Any:
    return html.Div([job_panel(JOB), dcc.Store(id=_MISSED), dcc.Store(id=_WANTED), dcc.Store(id=_FITTED, data="")])


def _must_wait(case: BondCase, ranks: bool) -> bool:
    if latest_quote(case.snapshot, case.firm, case.date, case.currency) is None:
        return False
    market = market_on(case.snapshot, *case.quote, case.settings)
    needs_all = ranks or market.uses_envelope(case.settings.risk_free)
    return needs_all and not all_at_hand(case.snapshot, *case.quote, case.settings.svensson)


def once_fitted(
    *outputs: Output, on: Sequence[Control], tab: str | None = None
) -> Callable[[Callable[[View], Any]], Callable[[View], Any]]:
    """Like `Page.updates`, but shows a sentence while the curves that `draw(view)` needs are being fitted."""
    ranks = tab == "ranking"

    def register(draw: Callable[[View], Any]) -> Callable[[View], Any]:
        @page.updates(*outputs, on=[*on, Input(_FITTED, "data")], tab=(TABS, tab) if tab else None)
        def draw_or_wait(view: View, fitted: str | None) -> Any:
            case = ranked_case(view) if ranks else case_of(view)
            # A pack that redraws a chart gives None. It cannot wait, but the check still takes up fits kept on disk.
            if _must_wait(case, ranks) and fitted is not None:
                market = [case.quote[0].isoformat(), case.quote[1], case.settings.svensson]
                dash.set_props(_MISSED, {"data": {"market": market, "request": uuid.uuid4().hex}})
                return placeholders(outputs, cards.notice(_WAITING, "info"), "Waiting for the issuers' curves.")
            return draw(view)

        return draw

    return register


# Every waiting chart asks, and asks again whenever a control moves. None of that restarts a job under way.
dash.clientside_callback(
    """(missed, wanted, isIdle) =>
        isIdle || String(missed.market) !== String(wanted?.market) ? missed : dash_clientside.no_update""",
    Output(_WANTED, "data"),
    Input(_MISSED, "data"),
    State(_WANTED, "data"),
    State(f"{JOB}-running", "hidden"),
    prevent_initial_call=True,
)


@background(page, JOB, on=[Input(_WANTED, "data")], cached=False, prevent_initial_call=True)
def fit_in_background(progress: Progress, view: View, wanted: dict[str, Any]) -> None:
    date, currency, svensson = wanted["market"]
    fit_all(view.snapshot, pd.Timestamp(date), currency, svensson, progress)
    # As an Output, this would hold back every chart until the job ends, even those that need no more curves.
    dash.set_props(_FITTED, {"data": uuid.uuid4().hex})
