"""The one score of a listed firm, from which its probability and its grade both follow.

score = distress + 0.7·min(rating, B-)

Distress is a logit's log odds of bankruptcy, and the rating a regression's notch. The first tells a failing firm from
a weak one, and the second AA from BBB.
"""

from dataclasses import dataclass, field
from functools import cache

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from brinkwatch.analysis import _score_scale
from brinkwatch.analysis._score_scale import Scale
from brinkwatch.analysis.assessment import _implied as implied
from brinkwatch.analysis.assessment._implied import VOLATILITY_RANGE, Coefficients, Columns, positive
from brinkwatch.analysis.inputs.fundamentals import FUNDAMENTAL_COLUMNS
from brinkwatch.data.matrices import builtin_table
from brinkwatch.data.rating_scale import DEFAULT_NOTCH
from brinkwatch.models import real_world
from brinkwatch.models.real_world import Logit

# What a table must hold for the functions here.
MARKET_COLUMNS = ["equity", "short_term_debt", "long_term_debt", *FUNDAMENTAL_COLUMNS]
# The terms of each logit of distress, after its constant.
LOGITS = {
    "with_earnings": ("leverage", "volatility", "earnings", "drawdown"),
    "without_earnings": ("leverage", "volatility", "drawdown"),
}
# Beyond these there were too few firms to learn from.
_LEVERAGE_RANGE, _DEEPEST_DRAWDOWN, _EARNINGS_RANGE = (-4, 5), -4, (-0.6, 0.2)
INTERVAL = real_world.INTERVAL
_RATING_WEIGHT = 0.7
# The panels that the coefficients were fitted on, and the first and last of their months.
FITTED_ON = {"us_2015_2017": ("2015-06-01", "2017-03-31"), "us_2021_2025": ("2021-04-01", "2024-06-30")}
# The implied rating follows its inputs only once they are this many notches away, and so does not flicker. Under half
# a notch, it cannot put two firms two notches out of order.
_SLACK = 0.45


@dataclass(frozen=True)
class Fit:
    logits: dict[str, Logit]
    rating: Coefficients
    liabilities_per_debt: float
    """The typical ratio, for a balance sheet that gives debt alone."""
    notch_error: float
    """The standard deviation of the rating regression's misses."""
    scale: Scale = field(default_factory=_score_scale.shipped)
    barrier_slope: float = 0.0
    """Across firms, the rise in the real-world log odds for each unit of I²'s."""


@cache
def shipped() -> Fit:
    table = builtin_table("real_world_coefficients.csv")
    other = table.loc[["other"]].set_index("term")["coefficient"].to_dict()
    return Fit(real_world.logits_in(table, LOGITS), implied.shipped(), **{str(term): other[term] for term in other})


def liabilities(days: pd.DataFrame, per_debt: float | None = None) -> np.ndarray:
    """Total liabilities, and never less than the debt. Where they are not given, a typical multiple of the debt."""
    debt = (days["short_term_debt"] + days["long_term_debt"]).to_numpy(float)
    reported = positive(days, "total_liabilities")
    multiple = shipped().liabilities_per_debt if per_debt is None else per_debt
    return np.where(np.isnan(reported), debt * multiple, np.fmax(reported, debt))


def logit_terms(days: pd.DataFrame, per_debt: float | None = None) -> Columns:
    with np.errstate(divide="ignore", invalid="ignore"):
        leverage = np.log(liabilities(days, per_debt) / positive(days, "equity"))
    return {
        "constant": np.ones(len(days)),
        "leverage": leverage.clip(*_LEVERAGE_RANGE),
        "volatility": np.log(positive(days, "typical_vol").clip(*VOLATILITY_RANGE)),
        "drawdown": days["drawdown"].to_numpy(float).clip(_DEEPEST_DRAWDOWN, 0),
        "earnings": days["return_on_assets"].to_numpy(float).clip(*_EARNINGS_RANGE),
    }


def design(terms: Columns, logit: str) -> np.ndarray:
    return np.column_stack([terms[name] for name in ("constant", *LOGITS[logit])])


def score(days: pd.DataFrame, fit: Fit | None = None, errors: float = 0.0) -> np.ndarray:
    """With its distress moved by that many standard errors."""
    fit = fit or shipped()
    terms, odds = logit_terms(days, fit.liabilities_per_debt), {}
    for name, own in fit.logits.items():
        rows = design(terms, name)
        odds[name] = own.log_odds(rows) + (errors * own.error(rows) if errors else 0)
    distress = np.where(np.isnan(terms["earnings"]), odds["without_earnings"], odds["with_earnings"])
    return distress + _RATING_WEIGHT * fit.rating.regressed(implied.rating_terms(days))


def score_parts(days: pd.DataFrame, typical: pd.DataFrame) -> pd.DataFrame:
    """What each input adds to the score of `typical`, a table of one row. Blank where an input is not used."""
    fit, has_assets = shipped(), days["total_assets"].to_numpy(float) > 0
    own, usual = logit_terms(days), logit_terms(typical)
    parts = {name: np.full(len(days), np.nan) for name in LOGITS["with_earnings"]}
    for name, is_used in (
        ("without_earnings", np.isnan(own["earnings"])),
        ("with_earnings", ~np.isnan(own["earnings"])),
    ):
        for term, slope in zip(LOGITS[name], fit.logits[name].coefficients[1:], strict=True):
            parts[term][is_used] = (slope * (own[term] - usual[term]))[is_used]
    own, usual = implied.rating_terms(days), implied.rating_terms(typical)
    book, market = (
        np.column_stack([own[term] - usual[term] for term in implied.TERMS[name]]) * getattr(fit.rating, name)[1:]
        for name in ("book", "market")
    )
    notches = np.where(has_assets[:, None], book, market)
    # The rating stops at B-, so beyond it all of its terms count for less.
    total = notches.sum(axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        kept = np.nan_to_num((fit.rating.regressed(own) - fit.rating.regressed(usual)) / total, nan=1.0).clip(0, 1)
    volatility, size, debt, dividend = (_RATING_WEIGHT * kept[:, None] * notches).T
    parts |= {"volatility": parts["volatility"] + volatility, "leverage": parts["leverage"] + debt}
    return pd.DataFrame(parts | {"size": size, "dividend": dividend})


def first_year(days: pd.DataFrame, fit: Fit | None = None, errors: float = 0.0) -> tuple[np.ndarray, np.ndarray]:
    """The one-year probability and the grade's notch, both moved by that many standard errors.

    A what-if may have given the days an `odds_shift`, which is added to the probability's log odds.
    """
    fit = fit or shipped()
    own, notches = score(days, fit, errors), errors * fit.notch_error
    probability = fit.scale.probability(own, notches)
    notch = (fit.scale.notch(own) + notches).clip(0, DEFAULT_NOTCH - 1)
    if "odds_shift" in days:
        moved = expit(logit(probability) + days["odds_shift"].to_numpy(float))
        notch = notch + fit.scale.notch_of(moved) - fit.scale.notch_of(probability)
        probability = moved
    return probability, notch


def hazards(days: pd.DataFrame, fit: Fit | None = None, errors: float = 0.0) -> np.ndarray:
    return _score_scale.yearly_hazards(*first_year(days, fit, errors), days)


def interval(days: pd.DataFrame, horizon: float | np.ndarray = 1.0) -> tuple[np.ndarray, np.ndarray]:
    """Both ends of the `INTERVAL` for errors in the coefficients and in the implied rating. A bad year lies outside."""
    low, high = (real_world.cumulative(hazards(days, errors=side * real_world.REACH), horizon) for side in (-1, 1))
    return low, high


def unsteadied_notch(days: pd.DataFrame, fit: Fit | None = None) -> np.ndarray:
    return first_year(days, fit)[1]


def _is_month_end(firm: np.ndarray, dates: pd.Series) -> np.ndarray:
    months = dates.to_numpy().astype("M8[M]")
    return np.append((firm[1:] != firm[:-1]) | (months[1:] != months[:-1]), True)[: len(firm)]


def steadied(notch: np.ndarray, firms: pd.Series, dates: pd.Series) -> np.ndarray:
    """Each day keeps the last month-end's value, as far as that is within `_SLACK` of its own.

    Rows are sorted by firm and date, and include each earlier month's last day.
    """
    firm, months = pd.factorize(firms)[0], dates.to_numpy().astype("M8[M]")
    held, found = np.full(len(firm), np.nan), np.full(len(firm), np.nan)
    is_month_end = _is_month_end(firm, dates)
    for _, rows in sorted(pd.Series(months).groupby(months.astype(np.int64)).indices.items()):
        before, now = held[firm[rows]], notch[rows]
        found[rows] = np.where(np.isnan(before), now, before.clip(now - _SLACK, now + _SLACK))
        ends = rows[is_month_end[rows] & ~np.isnan(now)]
        held[firm[ends]] = found[ends]
    return found


def with_steady_notch(days: pd.DataFrame, fit: Fit | None = None, rows: np.ndarray | None = None) -> pd.DataFrame:
    """Adds `steady_notch`, the implied rating under the shipped coefficients, to `daily_inputs`.

    With `rows`, in rising order, only those come back, and only they and the month-ends are worked out.
    """
    if rows is not None:
        needed = np.union1d(rows, np.flatnonzero(_is_month_end(pd.factorize(days["firm"])[0], days["date"])))
        return with_steady_notch(days.take(needed), fit).take(needed.searchsorted(rows))
    return days.assign(steady_notch=steadied(unsteadied_notch(days, fit), days["firm"], days["date"]))
