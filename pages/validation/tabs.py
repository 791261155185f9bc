"""The validation page's tabs. Each reads the panel that the background job left on disk."""

from typing import Any

from dash import Output, html

from brinkwatch.analysis.book.watchlist import is_quick, needs_attention
from brinkwatch.analysis.validation import comparison, events, findings, ratings
from brinkwatch.analysis.validation.panel import OUTCOMES, Panel
from brinkwatch.analysis.validation.report import STUDIED
from brinkwatch.analysis.warning import fit_note
from brinkwatch.components import cards, formats
from brinkwatch.components.figures import validation, validation_ratings
from brinkwatch.components.figures import validation_tables as tables
from brinkwatch.components.theme import message_chart
from brinkwatch.pages.shared.page import View
from brinkwatch.pages.validation import controls
from brinkwatch.pages.validation.controls import MATRIX, OUTCOME, outcome_of, tab


def _outputs(name: str, *charts: str) -> list[Output]:
    texts = [Output(f"validation-{name}-{part}", "children") for part in ("answer", "detail")]
    return texts + [Output(f"validation-{chart}", "figure") for chart in charts]


def _card(*content: Any) -> Any:
    return html.Div(list(content), className="panel")


@tab("ranking", Output("validation-verdicts", "children"), Output("validation-ranking", "figure"), on=[OUTCOME])
def ranking(view: View, data: Panel) -> tuple[Any, ...]:
    found = comparison.sample(data, outcome_of(view))
    style = {"whiteSpace": "nowrap", "fontSize": 12.5}
    return html.Div(tables.scoreboard(found), className="panel", style=style), validation.scoreboard(found)


@tab("events", *_outputs("events", "levels", "signs"), on=controls.STUDY)
def event_study(view: View, data: Panel) -> tuple[Any, ...]:
    signal, *choices = (view[control] for control in controls.STUDY)
    selection = events.Selection(*choices)
    studies = {name: events.event_study(data, name, selection) for name in STUDIED}
    study = studies[signal]
    answer = cards.answer(findings.lead(study, signal, selection))
    if not study.events:
        return answer, None, *[message_chart("No events to draw.")] * 2
    detail = _card(tables.leads(studies), cards.fold("Month by month", tables.event_months(study, signal)))
    drawn = (draw(data, study, signal, selection) for draw in (validation.event_levels, validation.event_signs))
    return answer, detail, *drawn


@tab("thirds", *_outputs("thirds", "thirds"), on=[controls.SORTER, controls.QUARTERS])
def thirds(view: View, data: Panel) -> tuple[Any, ...]:
    choice = view[controls.SORTER], int(view[controls.QUARTERS])
    found = events.terciles(data, *choice)
    answer = cards.answer(findings.thirds(found, *choice))
    return answer, _card(tables.terciles(found)), validation.terciles(data, found, *choice)


@tab("pair", *_outputs("pair", "roc", "cohorts"), on=[OUTCOME, controls.FIRST, controls.SECOND])
def pair(view: View, data: Panel) -> tuple[Any, ...]:
    found, first, second = comparison.sample(data, outcome_of(view)), view[controls.FIRST], view[controls.SECOND]
    answer = cards.answer(findings.contest(found, first, second))
    if first == second:
        return answer, None, validation.roc_curves(found, [first]), message_chart("Choose two different signals.")
    used = comparison.regressed(found)
    basis = f"On {used.sum():,} of the {len(used):,} firm-months, with errors clustered by firm."
    probits = [
        tables.regression(comparison.probit(found, *names), "McFadden's R²")
        for names in ([first], [second], [first, second])
    ]
    explained = tables.regression(comparison.disagreement(found, first, second), "R²")
    detail = _card(
        tables.pair_tests(found, first, second),
        cards.fold("Probit on each signal's percentile, and on both", html.P(basis, className="muted"), *probits),
        cards.fold(
            "What explains the first less the second",
            html.P(f"{basis} In probability if both signals are one, or else in percentile.", className="muted"),
            explained,
        ),
    )
    cohorts = {order: comparison.intra_cohort(found, *order) for order in ((second, first), (first, second))}
    return answer, detail, validation.roc_curves(found, [first, second]), validation.intra_cohort(found, cohorts)


@tab("calibration", *_outputs("calibration", "calibration"), on=[OUTCOME, controls.CALIBRATED])
def calibration(view: View, data: Panel) -> tuple[Any, ...]:
    signal = view[controls.CALIBRATED]
    found = comparison.sample(data, outcome_of(view)).having(signal)
    sentence = (
        f"{findings.capital(findings.name_of(signal))} averaged {formats.probability(found[signal].mean())}, and "
        f"{formats.probability(found.happened.mean())} of months were followed by {OUTCOMES[found.outcome].words}."
    )
    if (signal == "warning_score") != (found.outcome == "downgrade"):
        sentence += " It is not a probability of this outcome, so look for a rising line, not for a match."
    elif signal not in ("warning_score", "real_world_pd"):
        sentence += " It is risk-neutral, so it need not match the observed rate."
    if found.is_thin:
        sentence += " There are too few events to judge it."
    return cards.answer(sentence), None, validation.calibration(found, signal, comparison.calibration(found, signal))


@tab("lending", *_outputs("lending", "lending"), on=controls.GAME)
def lending(view: View, data: Panel) -> tuple[Any, ...]:
    rival, lender, cutoffs = view[controls.RIVAL], view[controls.LENDER], view[controls.CUTOFFS]
    recovery, markdown = view[controls.RECOVERY], view[controls.MARKDOWN]
    loans, rivals = comparison.Loans(lender, recovery, markdown, cutoffs == "share"), [rival, "merton_pd"]
    games = {name: comparison.lending_game(data, name, loans, rivals) for name in rivals}
    sentence = findings.lending(comparison.applicants(data).dropna(subset=rivals), games)
    return cards.answer(sentence), _card(tables.best_cutoffs(games)), validation.lending(data, games, loans)


@tab("implied", *_outputs("implied", "implied", "agreement"), on=[MATRIX])
def implied(view: View, data: Panel) -> tuple[Any, ...]:
    found = ratings.agreement(data)
    fitted = found.firms[["rated_firms", "downgraded_firms"]].median()
    detail = [html.P(f"For the median firm in {found.date:%B %Y}: {fit_note(*fitted)}", className="muted")]
    if is_quick(view.snapshot, data.as_of, signals=True):
        gaps = tables.widest_gaps(needs_attention(view.snapshot, data.as_of, view[MATRIX]))
        detail = [
            cards.group_heading(f"Furthest below their agency rating on {formats.day(data.as_of)}"),
            gaps,
            *detail,
        ]
    drawn = validation_ratings.implied_against_agency(data, found), validation_ratings.agreement_history(data, found)
    return cards.answer(findings.agreement(found)), _card(*detail), *drawn


@tab("barrier", *_outputs("barrier", "barrier"), on=[MATRIX])
def barrier(view: View, data: Panel) -> tuple[Any, ...]:
    fit = ratings.fit_uncertainty(data, view[MATRIX])
    usage = f"To use it, set the firm page's barrier uncertainty to {fit.uncertainty:g}."
    detail = _card(tables.grades(fit.grades), html.P(usage, className="muted"))
    return cards.answer(findings.uncertainty(fit)), detail, validation_ratings.uncertainty_by_grade(data, fit)
