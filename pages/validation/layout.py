"""The validation page: can I trust these signals on my data?"""

from contextlib import suppress
from typing import Any

from dash import Input, Output, dcc, html

from brinkwatch.analysis.migration.rating_default import rate_sources
from brinkwatch.analysis.register import leader
from brinkwatch.analysis.validation import comparison, defaults, findings, ratings
from brinkwatch.analysis.validation.panel import OUTCOMES, SIGNALS, Panel, panel, prepare
from brinkwatch.components import cards, formats
from brinkwatch.components.cards import beside, chart_card, side_by_side
from brinkwatch.errors import InputError
from brinkwatch.pages.shared.choices import DATE
from brinkwatch.pages.shared.jobs import background, job_panel
from brinkwatch.pages.shared.page import View
from brinkwatch.pages.validation import controls, league
from brinkwatch.pages.validation import defaults as defaults_tab
from brinkwatch.pages.validation.controls import MATRIX, OUTCOME, READY, TABS, is_ready, outcome_of, page
from brinkwatch.parallel.workers import Progress


def _panel(name: str, *charts: str) -> list[Any]:
    drawn = [chart_card(f"validation-{chart}") for chart in charts]
    shown = side_by_side(*drawn) if len(drawn) > 1 else drawn[0]
    return [html.Div(id=f"validation-{name}-answer"), shown, html.Div(id=f"validation-{name}-detail")]


@page.layout
def layout(view: View) -> list[Any]:
    if not view.snapshot.row_count("prices") and not view.snapshot.row_count("balance_sheets"):
        raise InputError(
            "No share prices or statements are stored. This page tests signals on defaults and rating changes."
        )
    if not any(view.snapshot.row_count(table) for table in ("ratings", "defaults", "cds")):
        raise InputError("No agency ratings or defaults are stored, so there is nothing to test the signals on.")
    outcome = outcome_of(view)

    def above(chosen: list[Any], content: list[Any]) -> list[Any]:
        return [cards.toolbar(*map(view.show, chosen)), *content]

    panels = {
        "defaults": defaults_tab.panel(view),
        "league": league.panel(view),
        "ranking": side_by_side(chart_card("validation-ranking", 440), html.Div(id="validation-verdicts")),
        "events": above(controls.STUDY, _panel("events", "levels", "signs")),
        "thirds": beside(_panel("thirds", "thirds"), [view.show(controls.SORTER), view.show(controls.QUARTERS)]),
        "pair": above([controls.FIRST, controls.SECOND], _panel("pair", "roc", "cohorts")),
        "calibration": beside(_panel("calibration", "calibration"), [view.show(controls.CALIBRATED)]),
        "lending": beside(_panel("lending", "lending"), [view.show(control) for control in controls.GAME]),
        "implied": _panel("implied", "implied", "agreement"),
        "barrier": _panel("barrier", "barrier"),
    }
    return [
        job_panel("validation"),
        dcc.Store(id=READY),
        html.Div(id="validation-summary", className="summary"),
        cards.toolbar(
            view.show(DATE),
            html.Div(view.show(OUTCOME, outcome), id=f"{OUTCOME.id}-box"),
            html.Div(view.show(MATRIX, options=rate_sources(view.snapshot)), id=f"{MATRIX.id}-box"),
        ),
        view.show(TABS, "defaults" if outcome == "default" else "ranking", panels=panels),
        _method(),
    ]


def _method() -> Any:
    return cards.method(
        "Each firm is scored at each month's end from what was known then. A downgrade is any agency lowering its own "
        "rating. A default is a stored one, or a rating of D. Months whose outcome is not yet known are left out. "
        "Intervals resample whole firms.",
        cards.formula("implied notch = a + b·ln(volatility) + c·ln(equity in USD) + d·long debt ÷ assets + e·dividend"),
        cards.formula("warning's log odds = a + b·rating gap + c·return behind peers + d·downgraded in the last year"),
        "Both start from coefficients fitted on US firms of 2013–2017, and are refitted each quarter on the "
        "workspace's other firms. On those same firms and years, the figures here are slightly too good.",
        "The lead is the unbroken run of months before the event in which the sign test is significant. That test "
        "treats events as independent, so it overstates the evidence when they cluster. Cox–Stuart is above 0.95 for a "
        "rising trend and below 0.05 for a falling one.",
        source="Delianedis and Geske (2003), section 4; Dror Parnes, dissertation, first essay.",
    )


def _agreement_figure(data: Panel) -> Any:
    try:
        found = ratings.agreement(data).spearman["implied_notch"]
    except InputError:
        return cards.key_figure("Implied rating", formats.MISSING, "too few rated firms")
    return cards.key_figure("Implied rating", formats.number(found.value), "rank correlation with agencies")


def _default_figures(data: Panel) -> list[Any]:
    found = defaults.record(data)
    ahead = f"a median of {found.warned.median():.0f} months ahead" if len(found.warned) else ""
    on_record = len(found.defaults) + len(found.left_out)
    return [
        cards.key_figure("Predicted ÷ observed", formats.number(found.level.value), "1 is right in level"),
        cards.key_figure("Warned of", f"{len(found.warned)} of {len(found.defaults)}", ahead),
        cards.key_figure("Defaults tested", f"{len(found.defaults):,}", f"of {on_record:,} on record"),
    ]


def _summary(data: Panel, outcome: str) -> list[Any]:
    found, noun = comparison.sample(data, outcome), OUTCOMES[outcome].noun
    judged = "warning_score" if outcome == "downgrade" else leader().column
    figures = [
        cards.key_figure(
            f"{SIGNALS[name]}, AUC", formats.number(comparison.area(found, name).value), comparison.verdict(found, name)
        )
        for name in (judged, "i2_pd")
    ]
    evidence = cards.key_figure(
        f"Firms with a {noun}", f"{found.event_firms:,}", f"of {found.firm.max() + 1:,} with a known outcome"
    )
    figures += _default_figures(data) if outcome == "default" else [_agreement_figure(data), evidence]
    seen = findings.overlap(defaults.record(data), data.snapshot.is_demo) if outcome == "default" else ""
    caveat = html.P(seen, className="remarks") if seen else None
    return [cards.finding(findings.ranking(found, judged)), cards.key_figures(*figures), caveat]


@background(page, "validation", Output(READY, "data"), on=[DATE])
def rank_signals(progress: Progress, view: View) -> dict[str, Any]:
    # The tabs are released even when there is nothing to rank, since each can say more or explain itself.
    with suppress(InputError):
        prepare(view.snapshot, view[DATE], progress)
        progress(0.9, "Resampling firms")
        for outcome in OUTCOMES:
            with suppress(InputError):
                comparison.area(comparison.sample(panel(view.snapshot, view[DATE]), outcome), leader().column)
    return {"date": view.values[DATE.id]}


@page.updates(Output("validation-summary", "children"), on=[DATE, OUTCOME, TABS, Input(READY, "data")])
def summarise(view: View, ready: dict[str, Any] | None) -> Any:
    """It is about the outcome that the open tab is about."""
    if not is_ready(view, ready):
        return None
    data, tab = panel(view.snapshot, view[DATE]), view[TABS]
    if tab in controls.OUTCOME_TABS:
        return _summary(data, outcome_of(view))
    wanted = "default" if tab in ("defaults", "league", "lending") else "downgrade"
    return _summary(data, findings.testable_outcome(data, wanted))


@page.updates(*(Output(f"{control.id}-box", "hidden") for control in (OUTCOME, MATRIX)), on=[TABS])
def offer_controls(view: View) -> tuple[bool, bool]:
    return view[TABS] not in controls.OUTCOME_TABS, view[TABS] not in controls.MATRIX_TABS
