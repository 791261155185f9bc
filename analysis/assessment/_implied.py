"""The regression of agency ratings on a firm's volatility, size, long-term debt and dividend, and the warning's."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from scipy.special import expit

from brinkwatch.analysis.master_scale import B_MINUS
from brinkwatch.data.matrices import builtin_table
from brinkwatch.data.rating_scale import DEFAULT_NOTCH

# `market` serves firms whose statements give no total assets.
TERMS = {
    "book": ("volatility", "size", "book_leverage", "dividend"),
    "market": ("volatility", "size", "market_leverage", "dividend"),
    "warning": ("rating_gap", "shortfall", "downgraded"),
}
# The terms are measured from a firm like this, so that the constant is that firm's notch.
TYPICAL_VOLATILITY, TYPICAL_EQUITY, TYPICAL_LEVERAGE = 0.25, 2e10, 0.3
# A price that never moves is not a sign of safety, and beyond the upper end there were no firms to learn from.
VOLATILITY_RANGE = (0.12, 2.5)
LARGEST_GAP = 6.0
# About half of listed firms pay one.
_UNKNOWN_DIVIDEND = 0.5

Columns = dict[str, np.ndarray]


@dataclass(frozen=True)
class Coefficients:
    """For each model, its constant and then a slope for each of its `TERMS`. Slopes left off the end are 0."""

    book: tuple[float, ...]
    market: tuple[float, ...]
    warning: tuple[float, ...]
    rated_firms: int = 0
    """How many of the workspace's firms the implied rating was fitted on; 0 if it is as shipped."""
    downgraded_firms: int = 0
    """How many firms with a downgrade the warning was fitted on; 0 if it is as shipped."""

    def __post_init__(self) -> None:
        for model, terms in TERMS.items():
            given = tuple(getattr(self, model))
            object.__setattr__(self, model, given + (0.0,) * (1 + len(terms) - len(given)))

    def _sum(self, model: str, terms: Columns) -> np.ndarray:
        constant, *slopes = getattr(self, model)
        return constant + sum(slope * terms[name] for slope, name in zip(slopes, TERMS[model], strict=True))

    def regressed(self, terms: Columns) -> np.ndarray:
        """At worst B-: small and volatile is not distressed, so only a high probability implies a lower rating."""
        notch = np.where(np.isnan(terms["book_leverage"]), self._sum("market", terms), self._sum("book", terms))
        return np.where(np.isnan(terms["market_leverage"]), np.nan, notch).clip(0, B_MINUS)

    def notch(self, terms: Columns) -> np.ndarray:
        """The regression's notch, moved by `shift`: what distress and steadying add to the shipped regression's."""
        return (self.regressed(terms) + terms.get("shift", 0.0)).clip(0, DEFAULT_NOTCH - 1)

    def with_gap(self, terms: Columns) -> Columns:
        """`terms` and the gap as the warning counts it: bounded, and zero for a firm with no rating."""
        gap = self.notch(terms) - terms["notch"]
        return terms | {"rating_gap": np.nan_to_num(gap).clip(-LARGEST_GAP, LARGEST_GAP)}

    def chance(self, terms: Columns) -> np.ndarray:
        return expit(self._sum("warning", self.with_gap(terms)))


@cache
def shipped() -> Coefficients:
    table = builtin_table("signal_coefficients.csv").set_index("term", append=True)["coefficient"]
    found = {model: tuple(float(table[model, term]) for term in ("constant", *TERMS[model])) for model in TERMS}
    return Coefficients(found["book"], found["market"], found["warning"])


def positive(days: pd.DataFrame, column: str) -> np.ndarray:
    values = days[column].to_numpy(float)
    return np.where(values > 0, values, np.nan)


def rating_terms(days: pd.DataFrame) -> Columns:
    """The terms of `book` and `market`. Debt that is negative or unknown leaves both leverages blank."""
    equity, per_dollar = positive(days, "equity"), days["per_dollar"].to_numpy(float)
    short, long = (days[name].to_numpy(float) for name in ("short_term_debt", "long_term_debt"))
    long = np.where((short < 0) | (long < 0), np.nan, long)
    return {
        "volatility": np.log(positive(days, "typical_vol").clip(*VOLATILITY_RANGE) / TYPICAL_VOLATILITY),
        "size": np.where(np.isnan(per_dollar), 0.0, np.log(equity / TYPICAL_EQUITY) - per_dollar),
        "book_leverage": np.minimum(long / positive(days, "total_assets"), 1) - TYPICAL_LEVERAGE,
        "market_leverage": long / (long + equity) - TYPICAL_LEVERAGE,
        "dividend": np.nan_to_num(days["pays_dividend"].to_numpy(float), nan=_UNKNOWN_DIVIDEND),
    }
