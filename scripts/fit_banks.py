"""Refit the shipped model of banks, and test it on banks and years that it has not seen.

python scripts/fit_banks.py DATA_FOLDER [--write]

DATA_FOLDER holds us_banks.
"""

import sys
from pathlib import Path

import pandas as pd
from fit_real_world import BUILTIN, read_panel

from brinkwatch.analysis.accounts import _bank_model as model
from brinkwatch.analysis.accounts.statements import accounts_on
from brinkwatch.analysis.inputs.default_outcome import default_outcomes
from brinkwatch.analysis.inputs.firms import fold_of
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.models import real_world
from brinkwatch.models.validation.ranking import auc


def call_reports(snapshot: Snapshot) -> pd.DataFrame:
    """The model's inputs on each day on which a living bank published, and whether it failed within a year."""
    rows = snapshot.table("balance_sheets")[["firm", "published"]].rename(columns={"published": "date"})
    outcomes = default_outcomes(snapshot, rows)
    rows = rows.join(model.inputs_of(accounts_on(snapshot, rows["firm"], rows["date"], ["net_income"])))
    return rows.assign(defaulted=outcomes["defaulted"])[outcomes["never_defaulted"] & rows["bank_capital"].notna()]


def figures(rows: pd.DataFrame) -> dict[str, float]:
    chance, folds, failed = pd.Series(0.0, rows.index), rows["firm"].map(fold_of), rows["defaulted"]
    for fold, own in rows.groupby(folds):
        chance[own.index] = model.first_year(own, model.fit(rows[folds != fold]))
    year = rows["date"].dt.year
    later = model.first_year(rows[year == 2012], model.fit(rows[rows["date"] < "2011-02-01"]))
    return {
        "reports": len(rows),
        "banks that failed": rows.loc[failed, "firm"].nunique(),
        "AUC": auc(chance.to_numpy(), failed.to_numpy()),
        "median in the year before a failure": chance[failed].median(),
        "median of the rest": chance[~failed].median(),
        "mean probability / failure rate": chance.mean() / failed.mean(),
        "the same in 2012, fitted on 2010": later.mean() / failed[year == 2012].mean(),
    }


def main(folder: str, *options: str) -> None:
    rows = call_reports(read_panel(Path(folder) / "us_banks"))
    logits = model.fit(rows)
    print({name: logit.coefficients.round(2) for name, logit in logits.items()})
    if "--write" in options:
        table = pd.DataFrame(real_world.logit_rows(logits, model.LOGITS))
        table.round(5).to_csv(BUILTIN / "bank_coefficients.csv", index=False)
    print(pd.Series(figures(rows)).round(4).to_string())


if __name__ == "__main__":
    main(*sys.argv[1:])
