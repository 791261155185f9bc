"""Fitting the fair spread, and its record on firms that the fit did not see."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from brinkwatch.analysis import assessment
from brinkwatch.analysis.accounts import model as accounts
from brinkwatch.analysis.assessment import _implied as implied
from brinkwatch.analysis.inputs.firms import directory, fold_of
from brinkwatch.analysis.spreads import fair
from brinkwatch.analysis.spreads.level import Market
from brinkwatch.analysis.spreads.quotes import TENOR, usable_quotes
from brinkwatch.analysis.status import Flag, has
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.models.validation.ranking import Estimate, firm_draws

_HALF_YEAR, _HALF_YEAR_SLACK = pd.Timedelta(days=182), pd.Timedelta(days=16)


def quoted_rows(snapshot: Snapshot) -> pd.DataFrame:
    """Each five-year quote of a firm that had a probability, and no stale price: its standing, `spread` and `day`."""
    quotes = usable_quotes(snapshot).query("tenor == @TENOR").reset_index(drop=True)
    rows = fair.standing_on(snapshot, quotes).assign(spread=quotes["spread"], day=quotes["date"])
    book = accounts.inputs_on(snapshot, quotes["firm"], quotes["date"])
    rows = rows.assign(**{name: book[name].to_numpy() for name in accounts.INPUT_COLUMNS})
    rows = rows[(rows["basis"] != "") & ~has(rows["flags"].to_numpy(), Flag.STALE_PRICE)]
    return rows.join(directory(snapshot)["sector"], on="firm").reset_index(drop=True)


def _as_if(rows: pd.DataFrame, basis: str) -> pd.DataFrame:
    """The rows as if they had nothing but accounts, or a rating; those that lack it have no basis."""
    if basis == assessment.RATING:
        return rows.assign(basis=np.where(rows["agency_notch"].notna(), basis, ""))
    return rows.assign(basis=np.where(rows["book_liabilities"].notna(), basis, ""), agency_notch=np.nan)


def _error(misses: np.ndarray) -> float:
    return float(np.quantile(np.abs(misses), fair.BAND) / ndtri((1 + fair.BAND) / 2))


def _shapes(curves: pd.DataFrame) -> tuple[np.ndarray, np.ndarray, tuple[float, float]]:
    table = curves.pivot(index=["firm", "date"], columns="tenor", values="spread")[fair.TENORS].dropna()
    powers = np.vander(np.log(table[TENOR] / fair.TYPICAL), 3, increasing=True)
    shapes = np.log(table.div(table[TENOR], axis=0).to_numpy())
    found = np.linalg.lstsq(powers, shapes)[0]
    errors = np.array([_error(misses) for misses in (shapes - powers @ found).T])
    return found.T, errors, (table[TENOR].min(), table[TENOR].max())


def fit(rows: pd.DataFrame, curves: pd.DataFrame) -> fair.Fit:
    """From `quoted_rows`, and a table of whole curves. Huber's regression, since a few quotes are wild."""
    from statsmodels.robust.robust_linear_model import RLM

    coefficients, errors, target = {}, {}, np.log(rows["spread"].to_numpy())
    for name in fair.TERMS:
        # Nearly all quoted firms are listed, so the other two regressions learn from them with prices withheld.
        own = rows if name == assessment.MARKET else _as_if(rows, name)
        terms = fair.design(implied.rating_terms(own) | {"hazard": fair.hazard_term(assessment.hazards(own))}, name)
        used = (own["basis"] == name).to_numpy() & np.isfinite(terms).all(axis=1)
        coefficients[name] = RLM(target[used], terms[used]).fit().params
        errors[name] = _error(target[used] - terms[used] @ coefficients[name])
    return fair.Fit(coefficients, errors, *_shapes(curves))


def cross_validated(rows: pd.DataFrame, curves: pd.DataFrame) -> pd.DataFrame:
    """Adds, from fits without the firm: `usual` with `low` and `high`, `fair` at the level of the other firms in its
    `panel`, and `accounts` and `rating`, from those alone."""
    folds, parts = rows["firm"].map(fold_of), []
    for fold in folds.unique():
        usual = fair.usual(rows, fit(rows[folds != fold], curves))
        alone, (low, high), factor = usual.spread(), usual.band(), np.ones(len(rows))
        gap = np.log(rows["spread"] / alone)
        gaps = rows[["firm"]].assign(date=rows["day"], is_cds=True, usual=usual.five_year, gap=gap)
        for at in rows.groupby("panel").indices.values():
            own = rows.iloc[at]
            market = Market(gaps.iloc[at], own.groupby("firm")["sector"].first())
            factor[at] = market.level(own["firm"], own["day"], usual.five_year[at]).factor
        found = rows.assign(usual=alone, low=low, high=high, fair=usual.spread(TENOR, factor))[folds == fold]
        withheld = {
            basis: fair.usual(_as_if(found, basis), usual.fit) for basis in (assessment.ACCOUNTS, assessment.RATING)
        }
        parts.append(found.assign(**{basis: own.spread() for basis, own in withheld.items()}))
    return pd.concat(parts).sort_index()


def closeness(quoted: pd.Series, fitted: pd.Series, days: pd.Series) -> dict[str, float]:
    miss = np.log(quoted / fitted).abs().dropna()
    ranks = pd.DataFrame({"quoted": quoted, "fitted": fitted}).groupby(days).corr("spearman")
    return {
        "within a factor of two": (miss <= np.log(2)).mean(),
        "typical factor": np.exp(miss.median()),
        "mean absolute log miss": miss.mean(),
        "rank correlation": ranks["fitted"].xs("quoted", level=1).median(),
    }


def foresight(rows: pd.DataFrame, lagged: bool = False) -> Estimate:
    """The slope of the next six months' change in ln(spread) on the gap ln(quote ÷ `fair`), within each day.

    Noise in a quote enters both the gap and the change, and looks like foresight. With `lagged`, the change starts
    from the firm's next quote instead. The interval resamples whole firms.
    """
    rows = rows[["firm", "day", "spread", "fair"]].sort_values("day", ignore_index=True)
    start = rows.groupby("firm")[["day", "spread"]].shift(-1) if lagged else rows[["day", "spread"]]
    asked = rows.assign(gap=np.log(rows["spread"] / rows["fair"]), start=start["spread"], end=start["day"] + _HALF_YEAR)
    later = rows[["firm"]].assign(end=rows["day"], later=rows["spread"])
    asked = asked.dropna().sort_values("end")
    found = pd.merge_asof(asked, later, on="end", by="firm", direction="nearest", tolerance=_HALF_YEAR_SLACK).dropna()
    found["change"] = np.log(found["later"] / found["start"])
    gap, change = (found[name] - found.groupby("day")[name].transform("mean") for name in ("gap", "change"))
    firm = pd.factorize(found["firm"])[0]
    above, below = np.bincount(firm, gap * change), np.bincount(firm, gap * gap)
    draws = firm_draws(len(above))
    return Estimate.of(above.sum() / below.sum(), draws @ above / (draws @ below))
