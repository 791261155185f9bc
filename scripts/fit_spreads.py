"""Refit the shipped fair spread, and cross-validate it by firm.

python scripts/fit_spreads.py DATA_FOLDER [--write]

DATA_FOLDER holds the panels us_2015_2017 and us_2021_2025, and cds_curves.csv. The fair spread reads the real-world
probability, so run this after fit_real_world.py and fit_accounts.py.
"""

import sys
from pathlib import Path

import pandas as pd
from fit_real_world import BUILTIN, read_panel

from brinkwatch.analysis.assessment._market_model import FITTED_ON
from brinkwatch.analysis.spreads import fair, refit

CASES = {"usual": "no quotes", "fair": "others' quotes", "accounts": "accounts alone", "rating": "rating alone"}


def write(found: fair.Fit) -> None:
    rows = [("shape", "lowest", found.shape_range[0]), ("shape", "highest", found.shape_range[1])]
    for name, terms in fair.TERMS.items():
        values = (*found.coefficients[name], found.errors[name])
        rows += [(name, *pair) for pair in zip(("constant", *terms, "error"), values, strict=True)]
    table = pd.DataFrame(rows, columns=["model", "term", "coefficient"])
    table.round(4).to_csv(BUILTIN / "spread_coefficients.csv", index=False)
    shapes = pd.DataFrame(found.shapes, pd.Index(fair.TENORS, name="tenor"), ["constant", "level", "level_squared"])
    shapes.assign(error=found.shape_errors).round(4).to_csv(BUILTIN / "spread_shapes.csv")


def figures(rows: pd.DataFrame) -> dict[str, object]:
    """For one panel's cross-validated rows."""
    found: dict[str, object] = {"quotes": len(rows), "firms": rows["firm"].nunique()}
    for column, name in CASES.items():
        if rows[column].isna().all():
            continue
        closeness = refit.closeness(rows["spread"], rows[column], rows["day"])
        found |= {f"{name}: {measure}": round(value, 3) for measure, value in closeness.items()}
    found["inside the band"] = round(rows["spread"].between(rows["low"], rows["high"]).mean(), 3)
    for lagged, name in ((False, "six months' change on the gap"), (True, "the same, from the next quote")):
        slope = refit.foresight(rows, lagged)
        found[name] = f"{slope.value:.3f} ({slope.lower:.3f} to {slope.upper:.3f})"
    return found


def main(folder: str, *options: str) -> None:
    panels = [refit.quoted_rows(read_panel(Path(folder) / name)).assign(panel=name) for name in FITTED_ON]
    rows, curves = pd.concat(panels, ignore_index=True), pd.read_csv(Path(folder) / "cds_curves.csv")
    found = refit.fit(rows, curves)
    print(found.coefficients, found.errors)
    if "--write" in options:
        write(found)
    held_out = refit.cross_validated(rows, curves)
    print(pd.DataFrame({name: figures(own) for name, own in held_out.groupby("panel")}).to_string())


if __name__ == "__main__":
    main(*sys.argv[1:])
