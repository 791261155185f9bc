"""Refit the shipped real-world probability and implied rating, and cross-validate them by firm.

python scripts/fit_real_world.py DATA_FOLDER [--write]

DATA_FOLDER holds the panels us_2015_2017 and us_2021_2025.
"""

import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd

from brinkwatch.analysis import _score_scale, master_scale
from brinkwatch.analysis.assessment import _implied as implied
from brinkwatch.analysis.assessment import _market_model as market
from brinkwatch.analysis.book.scores import score
from brinkwatch.analysis.validation import _shipped_record, refit
from brinkwatch.data.rating_scale import NOTCHES, letter_grade
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.models import real_world
from brinkwatch.models.validation.ranking import auc, spearman

BUILTIN = Path(__file__).resolve().parents[1] / "data/builtin"
RANKED_IN = "2016-03"
BANDS = (0, 0.005, 0.02, 0.1, 1)


def read_panel(folder: Path) -> MemorySnapshot:
    tables = {path.stem: pd.read_parquet(path) for path in folder.glob("*.parquet")}
    tables |= {path.stem: pd.read_csv(path, keep_default_na=False, na_values=[""]) for path in folder.glob("*.csv")}
    return MemorySnapshot(tables)


def write(found: market.Fit) -> None:
    rows = real_world.logit_rows(found.logits | {"link": found.scale.link}, market.LOGITS | _score_scale.LINK)
    for notch, border in zip(_score_scale.BORDERS, found.scale.borders, strict=True):
        rows.append({"model": "borders", "term": f"notch {notch}", "coefficient": border})
    for term in ("liabilities_per_debt", "notch_error", "barrier_slope"):
        rows.append({"model": "other", "term": term, "coefficient": getattr(found, term)})
    pd.DataFrame(rows).round(5).to_csv(BUILTIN / "real_world_coefficients.csv", index=False)
    signals = [
        (model, term, round(value, 4))
        for model, terms in implied.TERMS.items()
        for term, value in zip(("constant", *terms), getattr(found.rating, model), strict=True)
    ]
    table = pd.DataFrame(signals, columns=["model", "term", "coefficient"])
    table.to_csv(BUILTIN / "signal_coefficients.csv", index=False)


def figures(rows: pd.DataFrame) -> dict[str, float]:
    """For one panel's cross-validated rows."""
    defaulted, grade = rows["days_to_default"] <= 365, rows["steady_notch"].round()
    is_ccc = grade >= NOTCHES.index("CCC+")
    early = rows[(rows["date"] <= rows["date"].max() - pd.DateOffset(years=1)) & ~defaulted]
    found = {
        "firm-months": len(rows),
        "firms that defaulted": rows.loc[defaulted, "firm"].nunique(),
        "AUC": auc(rows["pd_1y"].to_numpy(), defaulted.to_numpy()),
        "AUC without income statements": auc(rows["pd_without_earnings"].to_numpy(), defaulted.to_numpy()),
        "mean probability / default rate": rows["pd_1y"].mean() / defaulted.mean(),
        "the same, second year": (early["pd_2y"] - early["pd_1y"]).mean() / (early["days_to_default"] <= 730).mean(),
        "share implied CCC+ or worse": is_ccc.mean(),
        "their default rate": defaulted[is_ccc].mean(),
        "share of months in which the implied rating changes": (
            grade.groupby(rows["firm"]).diff().dropna() != 0
        ).mean(),
    }
    for band, own in rows.groupby(pd.cut(rows["pd_1y"], BANDS)):
        found[f"predicted / observed, {band}"] = own["pd_1y"].mean() / defaulted[own.index].mean()
    rated = rows[(rows["date"].dt.to_period("M") == RANKED_IN) & rows["notch"].notna()]
    if len(rated):
        notch = rated["notch"].to_numpy()
        found["Spearman, probability"] = spearman(rated["pd_1y"].to_numpy(), notch)
        found["Spearman, implied rating"] = spearman(rated["steady_notch"].round().to_numpy(), notch)
        for letters, own in rated.groupby([letter_grade(int(value)) for value in notch]):
            scale = master_scale.probability(own["notch"], 5).mean()
            found[f"5 years / master scale, {letters}"] = own["pd_5y_with_agency"].mean() / scale
            found[f"the same with ratings withheld, {letters}"] = own["pd_5y"].mean() / scale
    return found


def main(folder: str, *options: str) -> None:
    panels = {name: (read_panel(Path(folder) / name), last) for name, (_, last) in market.FITTED_ON.items()}
    rows = refit.month_ends(panels)
    print(rows.groupby("panel")["date"].agg(["min", "max"]))
    found = refit.fit(rows)
    for name, logit in found.logits.items():
        print(name, dict(zip(("constant", *market.LOGITS[name]), logit.coefficients.round(3).tolist(), strict=True)))
    print(found.rating, found.scale)
    if "--write" in options:
        later, last = panels["us_2021_2025"]
        scored = score(later, date=last, every="month")
        scored["real_world_pd_1y"] = market.first_year(scored, found)[0]
        found = replace(found, barrier_slope=refit.barrier_slope(scored))
        print("slope on I²'s log odds:", round(found.barrier_slope, 3))
        write(found)
    held_out = refit.cross_validated(rows)
    record = _shipped_record.measured(held_out)
    print(record.round(4).to_string())
    if "--write" in options:
        record.round(6).to_csv(BUILTIN / _shipped_record.FILE, index=False)
    print(pd.DataFrame({name: figures(own) for name, own in held_out.groupby("panel")}).round(3).to_string())


if __name__ == "__main__":
    main(*sys.argv[1:])
