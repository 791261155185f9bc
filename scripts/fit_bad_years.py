"""Refit how severe some bad years were: python scripts/fit_bad_years.py MOODYS_ANNUAL_PERCENT_CSV [--write]"""

import sys
from pathlib import Path

import pandas as pd

from brinkwatch.models.book.basel import severity

SHIPPED = Path(__file__).resolve().parents[1] / "data/builtin/bad_years.csv"
YEARS = (1933, 1990, 2001, 2009)


def factors(file: str | Path) -> pd.Series:
    """Each grade's usual rate is its mean over all the years. Aaa never defaulted, so it says nothing."""
    rates = pd.read_csv(file, index_col=0) / 100
    rates = rates.loc[:, rates.mean() > 0]
    found = {year: severity(rates.mean().to_numpy(), rates.loc[year].to_numpy()) for year in YEARS}
    return pd.Series(found, name="factor").rename_axis("year").round(2)


if __name__ == "__main__":
    fitted = factors(sys.argv[1])
    print(fitted.to_string())
    if "--write" in sys.argv:
        fitted.to_csv(SHIPPED)
