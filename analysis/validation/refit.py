"""Fits the real-world probability and the implied rating on panels of real firms, and cross-validates them by firm."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import logit

from brinkwatch.analysis import master_scale
from brinkwatch.analysis._score_scale import BORDERS, Scale, link_design, placed_by_agencies
from brinkwatch.analysis.assessment import MARKET
from brinkwatch.analysis.assessment import _implied as implied
from brinkwatch.analysis.assessment import _market_model as market
from brinkwatch.analysis.assessment._market_model import Fit
from brinkwatch.analysis.assessment._what_if import barrier_odds
from brinkwatch.analysis.inputs.daily import daily_inputs
from brinkwatch.analysis.inputs.default_outcome import default_outcomes
from brinkwatch.analysis.inputs.firms import FOLDS, fold_of, neighbours
from brinkwatch.analysis.inputs.ratings import ratings_on
from brinkwatch.analysis.settings import DEFAULTS
from brinkwatch.data.rating_scale import DEFAULT_NOTCH
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.models import real_world

_UNFITTED = Scale(real_world.Logit(np.zeros(2), np.zeros((2, 2))), np.zeros(len(BORDERS)))


def month_ends(panels: Mapping[str, tuple[Snapshot, str]]) -> pd.DataFrame:
    """Each panel's living firm-months up to its last date, with panel, fold, notch, days_to_default and defaulted."""
    parts = []
    for name, (snapshot, until) in panels.items():
        groups = neighbours(snapshot, snapshot.firms_in("prices"))
        days = [daily_inputs(snapshot, group, DEFAULTS, pd.Timestamp(until), month_ends_only=True) for group in groups]
        rows = pd.concat(days, ignore_index=True)
        outcomes = default_outcomes(snapshot, rows)
        # After the last stored rating, no news may only mean that the history stops.
        is_covered = rows["date"] <= snapshot.table("ratings")["date"].max()
        rows = rows.assign(
            panel=name,
            fold=rows["firm"].map(fold_of),
            notch=ratings_on(snapshot, rows)["notch"].where(is_covered),
            days_to_default=outcomes["days_to_default"],
            defaulted=outcomes["defaulted"],
        )
        has_inputs = (rows["equity"] > 0) & (rows["typical_vol"] > 0) & (rows["default_point"] >= 0)
        parts.append(rows[has_inputs & outcomes["never_defaulted"]])
    return pd.concat(parts, ignore_index=True)


def _fit_rating(rows: pd.DataFrame) -> tuple[implied.Coefficients, float]:
    """Least squares, with each firm weighing the same."""
    rows = rows[rows["notch"] < DEFAULT_NOTCH]
    terms, notch = implied.rating_terms(rows), rows["notch"].to_numpy()
    weights, found = 1 / rows.groupby("firm")["notch"].transform("size").to_numpy(), {}
    for model in ("book", "market"):
        design = np.column_stack([np.ones(len(rows)), *(terms[name] for name in implied.TERMS[model])])
        root = np.sqrt(weights) * np.isfinite(design).all(axis=1)
        found[model] = tuple(np.linalg.lstsq(np.nan_to_num(design) * root[:, None], notch * root)[0].tolist())
    rating = replace(implied.shipped(), book=found["book"], market=found["market"])
    return rating, float(np.sqrt(np.average((notch - rating.regressed(terms)) ** 2, weights=weights)))


def fit(rows: pd.DataFrame) -> Fit:
    """From rows of `month_ends`."""
    rating, notch_error = _fit_rating(rows)
    debt = rows["short_term_debt"] + rows["long_term_debt"]
    # Where all liabilities are given as debt, the ratio says nothing.
    ratios = (rows["total_liabilities"] / debt)[(debt > 0) & (rows["total_liabilities"] > 1.001 * debt)]
    per_debt = float(ratios.median())
    terms, logits = market.logit_terms(rows, per_debt), {}
    grade_rate = master_scale.one_year(rating.regressed(implied.rating_terms(rows)))
    defaulted, firm = rows["defaulted"].to_numpy(float), pd.factorize(rows["firm"])[0]
    for name in market.LOGITS:
        design = market.design(terms, name)
        used = np.isfinite(design).all(axis=1)
        logits[name] = real_world.fit(design[used], defaulted[used], grade_rate[used], firm[used])
    unscaled = Fit(logits, rating, per_debt, notch_error, _UNFITTED)
    return replace(unscaled, scale=_fit_scale(rows, market.score(rows, unscaled)))


def _fit_scale(rows: pd.DataFrame, score: np.ndarray) -> Scale:
    """First the grades, so that rated firms get the agencies' mix; then the probability, above their floor."""
    rated = rows.assign(score=score)[(rows["notch"] < DEFAULT_NOTCH) & ~np.isnan(score)]
    weights = 1 / rated.groupby("firm")["notch"].transform("size").to_numpy()
    shares = [np.average(rated["notch"] < border, weights=weights) for border in BORDERS]
    borders = np.quantile(rated["score"].to_numpy(), shares, weights=weights, method="inverted_cdf")
    known = ~np.isnan(score)
    defaulted, firm = rows["defaulted"].to_numpy(float)[known], pd.factorize(rows["firm"])[0][known]
    notch = np.interp(score[known], *placed_by_agencies(borders))
    # The grades of distress follow the probability, and its floor follows them. The floor is nearly flat there.
    for _ in range(2):
        scale = Scale(real_world.fit(link_design(score[known]), defaulted, master_scale.one_year(notch), firm), borders)
        notch = scale.notch(score[known])
    return scale


def barrier_slope(scored: pd.DataFrame) -> float:
    """From scored rows: how the real-world log odds rise with I²'s, across firms and months."""
    rows = scored[(scored["basis"] == MARKET) & scored["i2_pd"].notna()]
    return float(np.polyfit(barrier_odds(rows["i2_pd"].to_numpy()), logit(rows["real_world_pd_1y"]), 1)[0])


def cross_validated(rows: pd.DataFrame) -> pd.DataFrame:
    """`rows` with probabilities (pd_…) and steady_notch, each from a fit without the firm."""
    parts = []
    for fold in range(FOLDS):
        found, own = fit(rows[rows["fold"] != fold]), rows[rows["fold"] == fold]
        hazards = market.hazards(own, found)
        own = own.assign(
            **{f"pd_{years}y": real_world.cumulative(hazards, years) for years in (1, 2, 5)},
            pd_5y_with_agency=real_world.cumulative(market.hazards(own.assign(agency_notch=own["notch"]), found), 5),
            pd_without_earnings=market.first_year(own.assign(return_on_assets=np.nan), found)[0],
        )
        parts += [market.with_steady_notch(months, found) for _, months in own.groupby("panel")]
    return pd.concat(parts).sort_index()
