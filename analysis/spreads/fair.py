"""The spread that the CDS market usually charges a firm like this one, before the day's level is allowed for."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from brinkwatch.analysis import assessment
from brinkwatch.analysis.assessment import _implied as implied
from brinkwatch.analysis.assessment import standing_on as standing_on
from brinkwatch.analysis.settings import ASSUMED_RATE
from brinkwatch.analysis.spreads.quotes import TENOR
from brinkwatch.data.matrices import builtin_table
from brinkwatch.models import cds, real_world

# The terms of each basis's regression of ln(five-year spread), after its constant.
TERMS = {
    assessment.MARKET: ("hazard", "volatility", "size", "market_leverage"),
    assessment.RATING: ("hazard",),
    assessment.ACCOUNTS: ("hazard",),
}
TENORS = np.array([0.5, 1, 2, 3, 4, 5, 7, 10])
# The share of quotes that the band holds.
BAND = 0.8
# The hazard and the spread are measured from this, so that a constant belongs to an ordinary firm.
TYPICAL = 0.01
_YEARS = np.arange(1.0, real_world.YEARS + 1)


@dataclass(frozen=True)
class Fit:
    coefficients: dict[str, np.ndarray]
    """By regression: its constant, and a slope for each of its `TERMS`."""
    errors: dict[str, float]
    """By regression: the standard deviation of the normal law whose `BAND` is as wide as that of its misses."""
    shapes: np.ndarray
    """A row for each of `TENORS`: ln(its spread ÷ the five-year one) as a quadratic in ln(five-year ÷ `TYPICAL`)."""
    shape_errors: np.ndarray
    shape_range: tuple[float, float]
    """The lowest and highest five-year spreads that the shapes were fitted on."""


@cache
def shipped() -> Fit:
    table = builtin_table("spread_coefficients.csv").set_index("term", append=True)["coefficient"]
    shapes = builtin_table("spread_shapes.csv").loc[TENORS]
    return Fit(
        {name: table[name][["constant", *terms]].to_numpy() for name, terms in TERMS.items()},
        {name: float(table[name, "error"]) for name in TERMS},
        shapes[["constant", "level", "level_squared"]].to_numpy(),
        shapes["error"].to_numpy(),
        (float(table["shape", "lowest"]), float(table["shape", "highest"])),
    )


def expected_loss(hazards: np.ndarray, tenor: ArrayLike = TENOR, recovery: ArrayLike = cds.RECOVERY) -> np.ndarray:
    """The spread that only just pays for defaults at these yearly real-world hazards. The rate hardly moves it."""
    return cds.par_spread(tenors=_YEARS, hazards=hazards, recovery=recovery, rate=ASSUMED_RATE, maturity=tenor)


def hazard_term(hazards: np.ndarray) -> np.ndarray:
    return np.log(hazards[:, : int(TENOR)].mean(axis=1) / TYPICAL)


def design(terms: implied.Columns, regression: str) -> np.ndarray:
    return np.column_stack([np.ones(len(terms["hazard"])), *(terms[name] for name in TERMS[regression])])


def _by_tenor(values: np.ndarray, tenor: np.ndarray) -> np.ndarray:
    return np.interp(np.log(np.maximum(tenor, TENORS[0])), np.log(TENORS), values)


@dataclass(frozen=True)
class Usual:
    """A row for each firm and day; NaN where it has no real-world probability."""

    five_year: np.ndarray
    error: np.ndarray
    hazards: np.ndarray
    fit: Fit

    def spread(self, tenor: ArrayLike = TENOR, level: ArrayLike = 1.0) -> np.ndarray:
        """In a market that charges `level` times the usual. Never less than the expected loss."""
        years, five_year = np.asarray(tenor, float), self.five_year * level
        height = np.log(five_year.clip(*self.fit.shape_range) / TYPICAL)
        shape = sum(_by_tenor(column, years) * height**power for power, column in enumerate(self.fit.shapes.T))
        return np.maximum(five_year * np.exp(shape), expected_loss(self.hazards, years))

    def band(self, tenor: ArrayLike = TENOR, level: ArrayLike = 1.0) -> tuple[np.ndarray, np.ndarray]:
        error = np.hypot(self.error, _by_tenor(self.fit.shape_errors, np.asarray(tenor, float)))
        middle, factor = self.spread(tenor, level), np.exp(ndtri((1 + BAND) / 2) * error)
        return middle / factor, middle * factor


def usual(rows: pd.DataFrame, fit: Fit | None = None) -> Usual:
    """For assessed rows. What the market charges does not depend on the lender's own level."""
    fit, hazards = fit or shipped(), assessment.hazards(rows.assign(level=1.0))
    terms = implied.rating_terms(rows) | {"hazard": hazard_term(hazards)}
    # A basis with no regression of its own takes that of the accounts, which reads the hazard alone.
    regression = rows["basis"].where(rows["basis"].isin([*TERMS, ""]), assessment.ACCOUNTS)
    chosen = [(regression == name).to_numpy() for name in TERMS]
    logs = np.select(chosen, [design(terms, name) @ fit.coefficients[name] for name in TERMS], np.nan)
    return Usual(np.exp(logs), np.select(chosen, [fit.errors[name] for name in TERMS], np.nan), hazards, fit)


def usual_for_grades(hazards: np.ndarray) -> Usual:
    """From a row of yearly hazards for each grade of a rating scale."""
    fit = shipped()
    logs = design({"hazard": hazard_term(hazards)}, assessment.RATING) @ fit.coefficients[assessment.RATING]
    return Usual(np.exp(logs), np.full(len(logs), fit.errors[assessment.RATING]), hazards, fit)
