"""Refit one year in ten, and test it on later years: python scripts/fit_downside.py INCOME_PARQUET [--write]"""

import sys
from pathlib import Path

import pandas as pd

from brinkwatch.analysis.decision._downside import TERMS, Downside, fit, next_years

SHIPPED = Path(__file__).resolve().parents[1] / "data/builtin/downside_coefficients.csv"
HELD_OUT_AFTER = 2007


def coefficients(fitted: Downside) -> pd.DataFrame:
    table = pd.DataFrame({"revenue": fitted.revenue, "ebitda": fitted.ebitda}, pd.Index(TERMS, name="term"))
    table.loc["lasting", "ebitda"] = fitted.lasting
    return table.round(4)


def undershot(fitted: Downside, pairs: pd.DataFrame) -> pd.DataFrame:
    """For each firm-year, whether its revenue and its EBITDA came in under the downside."""
    revenue, ebitda = fitted.bad_year(*(pairs[name].to_numpy() for name in ("revenue", "ebitda", "revenue")))
    return pairs[["year"]].assign(revenue=pairs["revenue_1"] < revenue, ebitda=pairs["ebitda_1"] < ebitda)


if __name__ == "__main__":
    pairs = next_years(pd.read_parquet(sys.argv[1]))
    later = undershot(fit(pairs, HELD_OUT_AFTER), pairs[pairs["year"] > HELD_OUT_AFTER])
    print(f"Fitted to {HELD_OUT_AFTER}, the share of {len(later):,} later firm-years that undershot it:")
    print(pd.concat([later.groupby("year").mean(), later[["revenue", "ebitda"]].mean().to_frame("all").T]).round(3))
    table = coefficients(fit(pairs, pairs["year"].max()))
    print(table.to_string())
    if "--write" in sys.argv:
        table.to_csv(SHIPPED)
