"""The warning's coefficients: shipped ones, moved toward the workspace's own rated firms each quarter.

Firms fall into folds by a hash of their id. A fold's coefficients come from the other folds alone, and from what was
known when the quarter began.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from brinkwatch.analysis.assessment._implied import LARGEST_GAP as LARGEST_GAP
from brinkwatch.analysis.assessment._implied import TERMS as TERMS
from brinkwatch.analysis.assessment._implied import Coefficients as Coefficients
from brinkwatch.analysis.assessment._implied import Columns as Columns
from brinkwatch.analysis.assessment._implied import shipped as shipped
from brinkwatch.analysis.assessment._market_model import with_steady_notch
from brinkwatch.analysis.assessment._placement import FITTED_TABLES
from brinkwatch.analysis.assessment._placement import cutoffs_of as cutoffs_of
from brinkwatch.analysis.inputs.balance_sheets import publication_dates
from brinkwatch.analysis.inputs.daily import daily_inputs
from brinkwatch.analysis.inputs.firms import neighbours
from brinkwatch.analysis.inputs.input_digests import digests_known_on
from brinkwatch.analysis.settings import DEFAULTS
from brinkwatch.analysis.warning._inputs import (
    FOLDS,
    MARKET_INPUTS,
    WARNING_DAYS,
    Basis,
    days_to_event,
    fold_of,
    signal_inputs,
)
from brinkwatch.data.cache import code_version, results_cache
from brinkwatch.data.schema import DATE_TYPE
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.models.validation import shrinkage

SIGNAL_TABLES = FITTED_TABLES
FEWEST_RATED_FIRMS, FEWEST_DOWNGRADED_FIRMS = 15, 10
MOST_FIRMS_IN_A_FOLD = 80
YEARS_FITTED = 5
# The shipped slopes weigh as much as 40 rated firms, or about 250 half-years of outcomes; the constants far less,
# since books differ most in their level. Each weight is scaled by its term's usual variance.
_RATING_PRECISION = np.array([5.0, 40 * 0.35**2, 40 * 1.0**2, 40 * 0.17**2, 40 * 0.47**2])
_WARNING_PRECISION = np.array([4.0, 40 * 2.3**2, 40 * 0.22**2, 40 * 0.45**2])
# Six month-ends in a row share most of one outcome.
_MONTH_WEIGHT = 1 / 6
_UNFIT = int(Basis.NO_INPUTS | Basis.IN_DEFAULT | Basis.NO_SIZE | Basis.UNRATED)


def columns_of(rows: pd.DataFrame) -> Columns:
    return {str(name): values.to_numpy() for name, values in rows.select_dtypes(["number", "bool"]).items()}


def chosen(terms: Columns, rows: np.ndarray) -> Columns:
    return {name: values[rows] for name, values in terms.items()}


def _design(terms: Columns, model: str) -> np.ndarray:
    return np.column_stack([np.ones(len(terms["notch"])), *(terms[name] for name in TERMS[model])])


def fit(terms: Columns, prior: Coefficients, pull: float = 1.0) -> Coefficients:
    """The rating's regression and the warning, for rows of `training_rows` that have the column `is_settled`.

    `pull` scales the prior's weight. A workspace refits the warning alone, since its grades follow the one score.
    """
    found = prior
    for model in ("book", "market"):
        rows = chosen(terms, ~np.isnan(terms[f"{model}_leverage"]))
        _, firm, months = np.unique(rows["firm_code"], return_inverse=True, return_counts=True)
        if len(months) >= FEWEST_RATED_FIRMS:
            start, precision = np.array(getattr(prior, model)), pull * _RATING_PRECISION
            fitted = shrinkage.least_squares(_design(rows, model), rows["notch"], 1 / months[firm], start, precision)
            found = replace(found, rated_firms=len(months), **{model: tuple(fitted.tolist())})  # type: ignore[arg-type]
    return fit_warning(terms, found, pull)


def fit_warning(terms: Columns, prior: Coefficients, pull: float = 1.0) -> Coefficients:
    """`fit` for the warning alone, on the gaps that the prior's implied rating gives."""
    found, rows = prior, prior.with_gap(chosen(terms, terms["is_settled"]))
    if (downgraded := len(np.unique(rows["firm_code"][rows["happened"]]))) >= FEWEST_DOWNGRADED_FIRMS:
        start, precision = np.array(prior.warning), pull * _WARNING_PRECISION
        odds = shrinkage.logistic(_design(rows, "warning"), rows["happened"], _MONTH_WEIGHT, start, precision)
        if odds is not None:
            found = replace(found, warning=tuple(odds.tolist()), downgraded_firms=downgraded)
    return found


def training_rows(snapshot: Snapshot, firms: Sequence[str], until: pd.Timestamp | None) -> pd.DataFrame:
    """`signal_inputs` on each rated month-end, and whether a downgrade or default `happened` within six months."""
    parts = []
    for group in neighbours(snapshot, firms) or [[]]:
        days = with_steady_notch(daily_inputs(snapshot, group, DEFAULTS, until, month_ends_only=True))[MARKET_INPUTS]
        parts.append(days)
    rows = signal_inputs(snapshot, pd.concat(parts, ignore_index=True))
    rows = rows[rows["basis"] & _UNFIT == 0]
    happened = days_to_event(snapshot, rows, ("downgrade", "default")) <= WARNING_DAYS
    return rows.assign(happened=happened, firm_code=pd.factorize(rows["firm"])[0])


def _fits(snapshot: Snapshot, cutoffs: list[pd.Timestamp], prior: Coefficients) -> list[list[Coefficients]]:
    records = snapshot.table("ratings")
    sheets = snapshot.table("balance_sheets")
    firsts = records.groupby("firm")["date"].min(), publication_dates(sheets).groupby(sheets["firm"]).min()
    first = pd.concat(firsts, axis=1, join="inner").max(axis=1).sort_index().astype(DATE_TYPE)
    folds = pd.Series([fold_of(firm) for firm in first.index], first.index)
    # A large book is fitted on each fold's first firms, which lie together on disk. No fold displaces another's firms.
    samples = [first[first <= cutoff].groupby(folds).head(MOST_FIRMS_IN_A_FOLD).index for cutoff in cutoffs]
    firms = sorted(set[str]().union(*samples))
    if len(firms) < min(FEWEST_RATED_FIRMS, FEWEST_DOWNGRADED_FIRMS):
        return [[prior] * FOLDS for _ in cutoffs]
    rows, fits = training_rows(snapshot, firms, max(cutoffs)), []
    for cutoff, sample in zip(cutoffs, samples, strict=True):
        recent = rows["date"].between(cutoff - pd.DateOffset(years=YEARS_FITTED), cutoff)
        known = rows[recent & rows["firm"].isin(sample)]
        # After the last stored rating, no news may only mean that the history stops.
        settled = records["date"][records["date"] <= cutoff].max() - pd.Timedelta(days=WARNING_DAYS)
        terms = columns_of(known.assign(is_settled=known["date"] <= settled))
        fits.append([fit_warning(chosen(terms, terms["fold"] != fold), prior) for fold in range(FOLDS)])
    return fits


def fits_known_on(
    snapshot: Snapshot, cutoffs: pd.DatetimeIndex, prior: Coefficients
) -> dict[pd.Timestamp, list[Coefficients]]:
    """Each fold's coefficients at each cutoff. They are kept on disk by what was known, so new data refits no past."""
    digests = digests_known_on(snapshot, cutoffs, SIGNAL_TABLES)
    keys = {
        day: repr(("signal fit", code_version(), prior, day, digest))
        for day, digest in zip(cutoffs, digests, strict=True)
    }
    with results_cache() as cached:
        found = {day: cached.get(key) for day, key in keys.items()}
        if missing := [day for day, folds in found.items() if folds is None]:
            for day, folds in zip(missing, _fits(snapshot, missing, prior), strict=True):
                found[day] = folds
                cached.set(keys[day], folds)
    return found
