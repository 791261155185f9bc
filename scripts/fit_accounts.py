"""Refit the shipped model of accounts, and test it on years and firms that it has not seen.

python scripts/fit_accounts.py DATA_FOLDER [--write]

DATA_FOLDER holds us_accounts, us_2015_2017 and us_2021_2025.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from fit_real_world import BUILTIN, read_panel

from brinkwatch.analysis.accounts import model, refit
from brinkwatch.analysis.accounts.ratios import RATIOS, measure, with_lines
from brinkwatch.analysis.accounts.statements import accounts_on
from brinkwatch.analysis.inputs.firms import fold_of
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.models import real_world
from brinkwatch.models.validation.ranking import auc, spearman

LAST_FITTED_YEAR, RANKED_ON = 2007, "2016-03-31"
# The last day on which the panel of 2015 knows the next year's defaults.
LAST_TESTED = "2017-03-31"


def write(found: model.Fit) -> None:
    rows = [{"model": "other", "term": "notch_error", "coefficient": found.notch_error}]
    rows += real_world.logit_rows(found.logits, model.LOGITS)
    for name, values in found.ratings.items():
        terms = ("constant", *model.RATINGS[name])
        rows += [{"model": name, "term": term, "coefficient": value} for term, value in zip(terms, values, strict=True)]
    pd.DataFrame(rows).round(5).to_csv(BUILTIN / "accounts_coefficients.csv", index=False)


def figures(rows: pd.DataFrame, found: model.Fit) -> dict[str, float]:
    defaulted, chance = rows["defaulted"].to_numpy(), model.first_year(rows, found)[0]
    return {
        "statements": len(rows),
        "firms that defaulted": rows.loc[defaulted, "firm"].nunique(),
        "AUC": auc(chance, defaulted),
        "AUC without earnings": auc(model.first_year(rows.assign(book_earnings=np.nan), found)[0], defaulted),
        "mean probability / default rate": chance.mean() / defaulted.mean(),
        "highest probability": chance.max(),
    }


def paying_figures(snapshot: Snapshot, rows: pd.DataFrame, fitted: model.Fit) -> dict[str, float]:
    """On the panel that has cash flows, with each fold's firms left out of the logit that reads them."""
    chance, folds = pd.Series(np.nan, rows.index), rows["firm"].map(fold_of)
    for fold, own in rows.groupby(folds):
        logits = fitted.logits | {"paying": refit.fit_logit(rows[folds != fold], "paying", fitted.ratings)}
        chance[own.index] = model.first_year(own, replace(fitted, logits=logits))[0]
    lines = with_lines(accounts_on(snapshot, rows["firm"], rows["date"]))
    is_stretched = (lines["net_debt"] > 8 * lines["ebitda"].clip(lower=0)) & (
        lines["ebit"] < lines["interest_expense"] / 2
    )
    is_stretched &= lines["liquid"] < 0.03 * lines["total_assets"]
    defaulted = rows["defaulted"].to_numpy()
    return {
        "statements": len(rows),
        "AUC": auc(chance.to_numpy(), defaulted),
        "AUC without cash": auc(model.first_year(rows.assign(book_cash=np.nan), fitted)[0], defaulted),
        "mean probability / default rate": chance.mean() / defaulted.mean(),
        "mean probability of those that cannot service their debt": chance[is_stretched].mean(),
        "their default rate": defaulted[is_stretched].mean(),
    }


def main(folder: str, *options: str) -> None:
    panels = {name: read_panel(Path(folder) / name) for name in ("us_accounts", "us_2015_2017", "us_2021_2025")}
    rows = {name: refit.statement_rows(panel) for name, panel in panels.items()}
    failures, rated = rows["us_accounts"], rows["us_2015_2017"]
    paying = rows["us_2021_2025"][rows["us_2021_2025"]["date"].between(*model.PAYING_FITTED_ON)]
    found = refit.fit(failures, rated, paying)
    print({name: logit.coefficients.round(2) for name, logit in found.logits.items()}, found.ratings)
    if "--write" in options:
        write(found)

    is_early = failures["accounts_date"].dt.year <= LAST_FITTED_YEAR
    later = failures[~is_early]
    results = {"2008-2011, fitted to 2007": figures(later, refit.fit(failures[is_early], rated))}
    results["us_2015_2017"] = figures(rated[rated["date"] <= LAST_TESTED], found)
    print(pd.DataFrame(results).round(3).to_string())
    print(pd.Series(paying_figures(panels["us_2021_2025"], paying, found)).round(3).to_string())
    lines = with_lines(accounts_on(panels["us_accounts"], later["firm"], later["date"]))
    altman = measure(RATIOS["altman_z_double_prime"], lines)["value"].dropna()
    print("AUC of Z″ on 2008-2011:", round(auc(-altman.to_numpy(), later["defaulted"][altman.index].to_numpy()), 3))

    ranked = rated[rated["date"] <= RANKED_ON].groupby("firm").tail(1).dropna(subset="notch")
    implied = pd.Series(np.nan, ranked.index)
    for fold, own in ranked.groupby(ranked["firm"].map(fold_of)):
        others = rated[rated["firm"].map(fold_of) != fold]
        implied[own.index] = model.first_year(own, refit.fit(failures, others, paying))[1].round()
    print(f"Implied against agency rating on {RANKED_ON}, cross-validated on {len(ranked)} firms:")
    print("Spearman", round(spearman(implied.to_numpy(), ranked["notch"].to_numpy()), 3))
    print("mean miss in notches", (implied - ranked["notch"]).abs().mean().round(2))
    print("mean gap", (implied - ranked["notch"]).mean().round(2))


if __name__ == "__main__":
    main(*sys.argv[1:])
