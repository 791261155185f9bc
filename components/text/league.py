"""The league table in words and tables."""

import math

import pandas as pd

from brinkwatch.analysis.validation.league import BASELINE, FEWEST_FIRMS, League, models, verdict
from brinkwatch.components import formats
from brinkwatch.components.text.every_model import name_of

AGAINST = {"defaults": "defaults", "ratings": "agency ratings", "cds": "CDS quotes"}
ORDER = {"defaults": "AUC", "ratings": "Rank correlation", "cds": "Rank correlation"}
LEVEL = {
    "defaults": "Mean probability ÷ default rate",
    "ratings": "Median probability ÷ the rating's",
    "cds": "Median spread ÷ the quote",
}
HORIZONS = {"defaults": "default within a year", "ratings": "five-year probabilities", "cds": "five-year spreads"}


def rows_of(found: League, test: str) -> pd.DataFrame:
    """One test's rows, best first, with each model's `label`."""
    rows = found.table[found.table["test"] == test]
    return rows.assign(label=[models()[key].label for key in rows["model"]])


def sample_of(found: League, test: str) -> str:
    rows, (first, last) = rows_of(found, test), found.periods[test]
    firms = f"{rows['firms'].max():,} firms" + (" that defaulted" if test == "defaults" else "")
    return f"{HORIZONS[test]} · {rows['months'].max():,} firm-months from {first:%b %Y} to {last:%b %Y} · {firms}"


def _ratio(value: float) -> str:
    if math.isinf(value):
        return "unbounded"
    return "< 0.01" if value < 0.01 else formats.number(value, 2 if value < 9.995 else 0)


def _listed(labels: pd.Series) -> str:
    *others, last = labels
    return f"{', '.join(others)} and {last}" if others else last


def finding(found: League, test: str) -> str:
    rows = rows_of(found, test).dropna(subset="order")
    if rows.empty:
        return f"No model has values that can be ranked against {AGAINST[test]}."
    rows = rows.assign(label=[name_of(models()[key]) for key in rows["model"]])
    best = rows.iloc[0]
    opening = f"Against {AGAINST[test]}, {best['label']} orders firms best"
    opening += f" ({'AUC' if test == 'defaults' else 'rank correlation'} {formats.number(best['order'], 3)})"
    if best["firms"] < FEWEST_FIRMS:
        return f"{opening}, but {best['firms']} such firms are too few to tell the models apart."
    better = rows.loc[rows.apply(verdict, axis=1) == "better", "label"]
    baseline = models()[BASELINE].label
    if better.empty:
        beats = f"No model clearly beats {baseline}."
    else:
        beats = f"{baseline} is clearly beaten by {_listed(better)}."
    # A price need not match a default rate, nor a forecast a spread, so only the right kind competes on level.
    kind = "risk-neutral" if test == "cds" else "real-world"
    rows = rows[[models()[key].kind == kind for key in rows["model"]]].dropna(subset="level")
    if rows.empty:
        return f"{opening}. {beats}"
    nearest = rows.iloc[int(rows["level"].clip(1e-300, 1e300).map(math.log).abs().argmin())]
    truth = {"defaults": "the default rate", "ratings": "the rating's probability", "cds": "the quote"}[test]
    level = f"the nearest in level is {nearest['label']}, at {_ratio(nearest['level'])} times {truth}"
    return f"{opening}. {beats} Leaving out the {'real-world' if test == 'cds' else 'risk-neutral'} models, {level}."


def table(found: League, test: str) -> pd.DataFrame:
    rows = rows_of(found, test)

    def with_interval(name: str, written: pd.DataFrame) -> pd.Series:
        return written[name] + " (" + written[f"{name}_lower"] + " to " + written[f"{name}_upper"] + ")"

    lead = with_interval("lead", rows.filter(like="lead").map(formats.number, decimals=3, signed=True))
    return pd.DataFrame(
        {
            "Model": rows["label"],
            ORDER[test]: with_interval("order", rows.filter(like="order").map(formats.number, decimals=3)),
            "Lead over Merton": lead.mask(rows["model"] == BASELINE, ""),
            LEVEL[test]: with_interval("level", rows.filter(like="level").map(_ratio)),
            "Firm-months": rows["months"].map("{:,}".format),
            "In order": rows.apply(verdict, axis=1),
        }
    )
