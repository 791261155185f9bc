"""Refit how defaults follow the economy, and copy the built-in paths: python scripts/fit_economy.py DATA [--write]

DATA holds macro/ (the Federal Reserve's history and scenarios), default_rates/ (S&P's yearly counts by grade) and
us_accounts/ (listed firms' statements).
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy.special import ndtr

BUILTIN = Path(__file__).resolve().parents[1] / "data/builtin"
COLUMNS = ["real_gdp_growth", "unemployment", "treasury_3m", "stock_index", "vix", "bbb_spread"]
# Each replay's first and last quarter. The first is its start.
REPLAYS = {"2008": ("2007Q4", "2010Q4"), "2020": ("2019Q4", "2021Q4")}
# Growth and unemployment tell of the same slump, as do the markets, so each has a regression of its own.
REGRESSIONS = {"jobs": ["spread", "unemployment"], "output": ["spread", "growth"], "markets": ["shares", "volatility"]}
GRADES, FIRST_YEAR = ["BB", "B", "CCC"], 1990


def paths(data: Path) -> pd.DataFrame:
    history = pd.read_csv(data / "macro/fed_history_1976_2025.csv", index_col="quarter")[COLUMNS]
    published = pd.read_csv(data / "macro/fed_scenarios_2025_2026.csv", index_col="quarter").query("vintage == 2026")
    parts = {
        f"fed-2026-{name}": pd.concat([history.loc[["2025Q4"]], published.loc[published["scenario"] == own, COLUMNS]])
        for name, own in (("baseline", "baseline"), ("severe", "severely_adverse"))
    }
    parts |= {name: history.loc[first:last] for name, (first, last) in REPLAYS.items()}
    # An imported scenario starts from the quarter before its first.
    return pd.concat(parts | {"history": history.loc["2012Q3":]}, names=["scenario"])


def years(data: Path) -> pd.DataFrame:
    """A row for each year and speculative grade: S&P's counts, and the economy."""
    history = pd.read_csv(data / "macro/fed_history_1976_2025.csv")
    year, index = history["quarter"].str[:4].astype(int).rename("year"), np.log(history["stock_index"])
    economy = pd.DataFrame(
        {
            "spread": history["bbb_spread"].shift(2).groupby(year).mean() / 100,
            "unemployment": history["unemployment"].groupby(year).last().diff() / 100,
            "growth": np.log1p(history["real_gdp_growth"] / 100).groupby(year).mean(),
            "shares": (index - index.rolling(12, min_periods=1).max()).groupby(year).mean(),
            "volatility": np.log(history["vix"].groupby(year).mean()),
        }
    )
    early, late = (pd.read_csv(data / f"default_rates/sp_annual_counts_{s}.csv") for s in ("1981_2000", "2000_2025"))
    counts = pd.concat([early[early["year"].between(FIRST_YEAR, 1999)], late], ignore_index=True)
    return counts[counts["rating"].isin(GRADES)].join(economy, on="year").dropna()


def _design(rows: pd.DataFrame, terms: list[str]) -> pd.DataFrame:
    return pd.get_dummies(rows["rating"], dtype=float).join(rows[terms])


def probit(rows: pd.DataFrame, terms: list[str]) -> pd.Series:
    """A constant for each grade, and common slopes. Each year weighs the same, however many firms were rated."""
    weights = rows["obligors"] / rows.groupby("year")["obligors"].transform("sum")
    family = sm.families.Binomial(sm.families.links.Probit())
    return sm.GLM(rows["defaults"] / rows["obligors"], _design(rows, terms), family, var_weights=weights).fit().params


def coefficients(rows: pd.DataFrame) -> pd.Series:
    fits = [probit(rows, terms)[terms] for terms in REGRESSIONS.values()]
    return pd.concat(fits).groupby(level=0, sort=False).first().round(3)


def accounts_slopes(data: Path) -> pd.Series:
    """How the median firm's growth in revenue, and the change in its EBITDA margin, follow real growth."""
    income = pd.read_parquet(data / "us_accounts/income_statements.parquet").query("revenue > 1e7")
    margin = (income["ebit"] + income["depreciation"]) / income["revenue"]
    rows = income.assign(year=pd.to_datetime(income["date"]).dt.year, margin=margin)[
        ["firm", "year", "revenue", "margin"]
    ]
    pairs = rows.merge(rows.assign(year=rows["year"] + 1), on=["firm", "year"], suffixes=("", "_before"))
    changes = {
        "revenue": pairs["revenue"] / pairs["revenue_before"] - 1,
        "margin": pairs["margin"] - pairs["margin_before"],
    }
    medians = pd.DataFrame(changes).groupby(pairs["year"]).median()
    history = pd.read_csv(data / "macro/fed_history_1976_2025.csv")
    output = (
        (1 + history["real_gdp_growth"] / 100)
        .pow(0.25)
        .cumprod()
        .groupby(history["quarter"].str[:4].astype(int))
        .mean()
    )
    return medians.apply(lambda own: np.polyfit(output.pct_change()[own.index], own, 1)[0]).round(3)


def shipped(data: Path) -> pd.Series:
    return pd.concat([coefficients(years(data)), accounts_slopes(data)]).rename_axis("term").rename("coefficient")


def out_of_sample(rows: pd.DataFrame, until: int = 2006) -> pd.DataFrame:
    """The speculative default rate of each later year: actual, by the fit up to `until`, and by a constant a grade."""
    earlier, later = rows[rows["year"] <= until], rows[rows["year"] > until]
    fits = {"fitted": REGRESSIONS["jobs"], "constant": []}
    expected = {
        name: ndtr(_design(later, own) @ probit(earlier, own)) * later["obligors"] for name, own in fits.items()
    }
    sums = pd.DataFrame({"actual": later["defaults"], **expected}).groupby(later["year"]).sum()
    return sums.div(later.groupby("year")["obligors"].sum(), axis=0)


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    fitted, later = shipped(folder), 100 * out_of_sample(years(folder))
    print(fitted.to_string(), later.round(1).to_string(), sep="\n")
    print(
        "Root mean square error, points:", (later.sub(later["actual"], axis=0) ** 2).mean().pow(0.5).round(1).to_dict()
    )
    if "--write" in sys.argv:
        fitted.to_csv(BUILTIN / "economy_coefficients.csv")
        paths(folder).to_csv(BUILTIN / "economy_paths.csv")
