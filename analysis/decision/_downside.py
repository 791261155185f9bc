"""One year in ten for firms of a like size and margin, by quantile regression on listed firms' next years.

Revenue and EBITDA each take their own tenth percentile, and the margin follows from the two. Taking the tenth
percentile of the margin as well would stack two bad years.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd

from brinkwatch.data.matrices import builtin_table
from brinkwatch.models._projection import YEARS, Assumptions, Opening

QUANTILE = 0.1
TERMS = ("constant", "size", "size_squared", "profit", "loss", "profit_by_size")
# log₁₀ of revenue in USD bn. A firm whose currency has no known rate counts as one of USD 100 m.
_SIZES, _USUAL_SIZE = (-3.0, 1.0), -1.0


@dataclass(frozen=True)
class Downside:
    revenue: np.ndarray
    """Coefficients of `TERMS` for the relative change in revenue."""
    ebitda: np.ndarray
    """The same for the change in EBITDA, as a share of revenue or of a loss that is larger."""
    lasting: float
    """The share of a bad year's lost margin that is still lost a year later."""

    def bad_year(self, revenue: np.ndarray, ebitda: np.ndarray, dollars: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Next year's revenue and EBITDA. `dollars` is this year's revenue in US dollars."""
        scale, terms = _design(revenue, ebitda, dollars)
        return revenue * (1 + terms @ self.revenue), ebitda + scale * (terms @ self.ebitda)


def _design(revenue: np.ndarray, ebitda: np.ndarray, dollars: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    scale = np.maximum(revenue, np.abs(ebitda))
    size = np.nan_to_num(np.log10(dollars / 1e9), nan=_USUAL_SIZE).clip(*_SIZES)
    profit, loss = (ebitda / scale).clip(min=0), (-ebitda / scale).clip(min=0)
    return scale, np.stack([np.ones_like(size), size, size**2, profit, loss, profit * size], axis=-1)


def next_years(income: pd.DataFrame) -> pd.DataFrame:
    """Annual statements in dollars, with the next two years' as revenue_1, revenue_2 and so on. `year` is the next."""
    rows = income.assign(year=pd.to_datetime(income["date"]).dt.year, ebitda=income["ebit"] + income["depreciation"])
    rows = rows.loc[rows["revenue"] > 0, ["firm", "year", "revenue", "ebitda"]].dropna()
    pairs = rows.assign(year=rows["year"] + 1).merge(rows, on=["firm", "year"], suffixes=("", "_1"))
    return pairs.merge(rows.assign(year=rows["year"] - 1), "left", ["firm", "year"], suffixes=("", "_2"))


def fit(pairs: pd.DataFrame, until: int) -> Downside:
    """On rows of `next_years`, with no statement after the year `until`."""
    from statsmodels.regression.quantile_regression import QuantReg

    rows = pairs[pairs["year"] <= until]
    revenue, ebitda = rows["revenue"].to_numpy(float), rows["ebitda"].to_numpy(float)
    scale, terms = _design(revenue, ebitda, revenue)
    changes = (rows["revenue_1"] / revenue - 1).clip(upper=1), (rows["ebitda_1"] - ebitda) / scale
    of_revenue, of_ebitda = (QuantReg(change.to_numpy(), terms).fit(QUANTILE).params for change in changes)
    before, bad, later = (rows[f"ebitda{year}"] / rows[f"revenue{year}"] for year in ("", "_1", "_2"))
    had_bad_year = (changes[1] < terms @ of_ebitda) & (bad < before) & (rows["year"] < until)
    return Downside(of_revenue, of_ebitda, float(((later - before) / (bad - before))[had_bad_year].median()))


@cache
def shipped() -> Downside:
    table = builtin_table("downside_coefficients.csv")
    revenue, ebitda = (table.loc[list(TERMS), name].to_numpy(float) for name in ("revenue", "ebitda"))
    return Downside(revenue, ebitda, float(table["ebitda"]["lasting"]))


def downside_of(opening: Opening, base: Assumptions, ebitda: np.ndarray, dollars: np.ndarray) -> Assumptions:
    """The bad year comes first. Lost revenue stays lost, the margin heals, and no working capital is set free."""
    fitted = shipped()
    bad_revenue, bad_ebitda = (each[..., None] for each in fitted.bad_year(opening.revenue, ebitda, dollars))
    revenue = opening.revenue[..., None] * np.cumprod(1 + base.growth, axis=-1)
    kept, earned = np.minimum(bad_revenue / revenue[..., :1], 1), revenue * base.margin
    # A loss does not shrink with revenue.
    healed = np.minimum(earned, earned * kept)
    lower = np.minimum(healed - (healed[..., :1] - bad_ebitda) * fitted.lasting ** np.arange(YEARS), earned)
    return replace(
        base,
        growth=np.where(np.arange(YEARS) == 0, kept * (1 + base.growth) - 1, base.growth),
        margin=lower / (revenue * kept),
        working_capital=np.maximum(base.working_capital, base.working_capital / kept),
    )
