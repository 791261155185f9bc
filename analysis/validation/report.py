"""All the validation's results as plain data, for `brinkwatch validate`."""

import math
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from brinkwatch.analysis import master_scale
from brinkwatch.analysis.migration.rating_default import chosen_matrix
from brinkwatch.analysis.validation import comparison, defaults, events, findings, ratings
from brinkwatch.analysis.validation.panel import MODELS, OUTCOMES, PROBABILITIES, SIGNALS, Panel, panel, prepare
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.parallel.workers import Progress, no_progress

STUDIED = {**MODELS, **{name: SIGNALS[name] for name in ("warning_score", "implied_notch")}}
PAIRS = [("warning_score", "closeness"), *((name, "merton_pd") for name in ("i2_pd", "black_cox_pd", "geske_total_pd"))]


def plain(value: Any) -> Any:
    """What JSON can hold: null for a missing number, and records for a table."""
    if isinstance(value, pd.DataFrame):
        value = value.reset_index(drop=isinstance(value.index, pd.RangeIndex) and not value.index.name).to_dict(
            "records"
        )
    elif is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    elif isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}"
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _or_why_not(section: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return section(*arguments)
    except InputError as error:
        return {"unavailable": str(error)}


def _implied_rating(data: Panel) -> dict[str, Any]:
    found = ratings.agreement(data)
    return {
        "date": found.date,
        "firms": len(found.firms),
        "spearman": found.spearman,
        "mean_miss": found.mean_miss,
        "within_two_notches": found.within_two,
        "history": found.history.rename_axis("date"),
    }


def _comparison(data: Panel, outcome: str) -> dict[str, Any]:
    found = comparison.sample(data, outcome)

    def of_signal(name: str) -> dict[str, Any]:
        area = comparison.area(found, name)
        return {
            "auc": area,
            "accuracy_ratio": {end: 2 * getattr(area, end) - 1 for end in ("value", "lower", "upper")},
            "verdict": comparison.verdict(found, name),
            "separation": comparison.separation(found, name),
            "probit": comparison.probit(found, name),
            "calibration": comparison.calibration(found, name) if name in PROBABILITIES else None,
        }

    def of_pair(first: str, second: str) -> dict[str, Any]:
        return {
            "first": first,
            "second": second,
            "auc_difference": comparison.area_difference(found, first, second),
            "levels": comparison.level_difference(found, first, second),
            "first_within_second": comparison.intra_cohort(found, second, first),
            "second_within_first": comparison.intra_cohort(found, first, second),
            "probit": comparison.probit(found, first, second),
            "regression": comparison.disagreement(found, first, second),
        }

    return {
        "outcome": OUTCOMES[outcome].words,
        "firm_months": len(found.rows),
        "firms": found.rows["firm"].nunique(),
        "months_before_an_event": found.happened.sum(),
        "firms_with_an_event": found.event_firms,
        "signals": {name: _or_why_not(of_signal, name) for name in SIGNALS},
        "pairs": [_or_why_not(of_pair, *pair) for pair in PAIRS],
    }


def _event_studies(data: Panel, kind: str) -> dict[str, Any]:
    def summary(signal: str, selection: events.Selection, with_months: bool = False) -> dict[str, Any]:
        study = events.event_study(data, signal, selection)
        found = {name: value for name, value in vars(study).items() if with_months or name != "months"}
        return found | {"trend": vars(study.trend) | {"cumulative": study.trend.cumulative}}

    splits = [events.Selection(kind, *split) for split in product(events.GRADES, ("all", "large"), ("all", "first"))]
    return {
        signal: summary(signal, splits[0], True) | {"splits": [vars(s) | summary(signal, s) for s in splits[1:]]}
        for signal in STUDIED
    }


def _uncertainty(data: Panel, matrix: str) -> dict[str, Any]:
    fit = ratings.fit_uncertainty(data, matrix)
    return {name: getattr(fit, name) for name in ("uncertainty", "is_at_bound", "typical_factor", "matrix", "grades")}


def _lending(data: Panel) -> dict[str, Any]:
    loans = comparison.Loans()
    comparison.applicants(data)
    games = {name: _or_why_not(comparison.lending_game, data, name, loans) for name in MODELS}
    return {"terms": loans, "games": games}


def _terciles(data: Panel, quarters: int) -> dict[str, Any]:
    return {name: _or_why_not(events.terciles, data, name, quarters) for name in STUDIED}


def validate(
    snapshot: Snapshot,
    date: pd.Timestamp | None = None,
    matrix: str = master_scale.KEY,
    *,
    in_full: bool = True,
    progress: Progress = no_progress,
) -> dict[str, Any]:
    """`findings` in words and, `in_full`, every test. A section that the data cannot support holds `unavailable`."""
    chosen_matrix(matrix, snapshot)
    try:
        prepare(snapshot, date, progress)
    except InputError as error:
        return {"as_of": plain(date), "is_demo": snapshot.is_demo, "findings": [str(error)]}
    data = panel(snapshot, date)
    progress(0.9, "Resampling firms")
    found = {"as_of": data.as_of, "is_demo": snapshot.is_demo, "findings": findings.in_words(data, matrix)}
    if in_full:
        found |= {
            "implied_rating": _or_why_not(_implied_rating, data),
            "comparisons": {outcome: _or_why_not(_comparison, data, outcome) for outcome in OUTCOMES},
            "event_studies": {kind: _or_why_not(_event_studies, data, kind) for kind in events.KINDS},
            "terciles": {f"{quarters}_quarters": _terciles(data, quarters) for quarters in (2, 4)},
            "lending": _or_why_not(_lending, data),
            "barrier_uncertainty": _or_why_not(_uncertainty, data, matrix),
            "defaults": _or_why_not(defaults.record, data),
        }
    return plain(found)
