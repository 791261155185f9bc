"""How many planted slips the checks on statements catch, and how many untouched statements they doubt.

    python benchmarks/statement_checks.py FOLDER [SEED]

FOLDER holds balance_sheets and income_statements as Parquet or CSV. Each round gives every firm one slip, in a
statement and a line that are drawn at random among those that have a figure to spoil.
"""

import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from brinkwatch.data.checks import check_statements
from brinkwatch.data.schema import TABLES, merge_rows

Tables = dict[str, pd.DataFrame]
Slip = Callable[[Tables, np.random.Generator], pd.DataFrame]
"""Spoils the tables in place, and returns the firm and date of each slip."""

SHEETS, INCOME = "balance_sheets", "income_statements"


def read_panel(folder: Path) -> Tables:
    tables = {}
    for name in (SHEETS, INCOME):
        files = [pd.read_csv(f) if f.suffix == ".csv" else pd.read_parquet(f) for f in folder.glob(f"{name}.*")]
        tables[name] = merge_rows(name, *files or [pd.DataFrame(columns=list(TABLES[name].columns))])
    return tables


def _one_a_firm(candidates: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    return candidates.sample(frac=1, random_state=rng).drop_duplicates("firm")


def _spoil_a_line(tables: Tables, lines: dict[str, list[str]], factor: float, rng: np.random.Generator) -> pd.DataFrame:
    cells = [
        tables[name].loc[tables[name][line].abs() > 0, ["firm", "date"]].assign(table=name, line=line).reset_index()
        for name in lines
        for line in lines[name]
    ]
    chosen = _one_a_firm(pd.concat(cells), rng)
    for (name, line), rows in chosen.groupby(["table", "line"]):
        tables[str(name)].loc[rows["index"], str(line)] *= factor
    return chosen


def figure_in_thousands(tables: Tables, rng: np.random.Generator) -> pd.DataFrame:
    return _spoil_a_line(tables, {name: TABLES[name].columns_in("money") for name in tables}, 0.001, rng)


def dropped_debt_line(tables: Tables, rng: np.random.Generator) -> pd.DataFrame:
    return _spoil_a_line(tables, {SHEETS: ["short_term_debt", "long_term_debt"]}, 0, rng)


def sheet_in_thousands(tables: Tables, rng: np.random.Generator) -> pd.DataFrame:
    chosen = _one_a_firm(tables[SHEETS], rng)
    tables[SHEETS].loc[chosen.index, TABLES[SHEETS].columns_in("money")] *= 0.001
    return chosen


def year_as_a_quarter(tables: Tables, rng: np.random.Generator) -> pd.DataFrame:
    """A year's statement is called a quarter; or a quarter holds the sum of the four that end with it."""
    income, lines = tables[INCOME], TABLES[INCOME].columns_in("money")
    quarters = income[income["months"] == 3].groupby("firm")
    is_fourth = (income["date"] - quarters["date"].shift(3)).dt.days.between(250, 300)
    chosen = _one_a_firm(income[is_fourth | (income["months"] == 12)], rng)
    summed = chosen.index[chosen["months"] == 3]
    income.loc[summed, lines] = (
        pd.concat([quarters[lines].shift(back) for back in range(4)]).groupby(level=0).sum(min_count=4)
    )
    income.loc[chosen.index, "months"] = 3
    return chosen


SLIPS: tuple[Slip, ...] = (figure_in_thousands, sheet_in_thousands, dropped_debt_line, year_as_a_quarter)


def _periods(rows: pd.DataFrame) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(rows[["firm", "date"]])


def measure(panel: Tables, seed: int = 0) -> dict[str, float]:
    """The share of untouched periods with a failure, and of each slip that adds a failure to its period."""
    untouched = check_statements(panel[SHEETS], panel[INCOME])
    periods = _periods(pd.concat(panel.values())).unique()
    shares = {"untouched": float(periods.isin(_periods(untouched)).mean())}
    for slip in SLIPS:
        tables = {name: rows.copy() for name, rows in panel.items()}
        planted = slip(tables, np.random.default_rng(seed))
        failures = check_statements(tables[SHEETS], tables[INCOME])
        said = ["firm", "date", "message"]
        new = failures[~pd.MultiIndex.from_frame(failures[said]).isin(pd.MultiIndex.from_frame(untouched[said]))]
        shares[slip.__name__] = float(_periods(planted).isin(_periods(new)).mean()) if len(planted) else np.nan
    return shares


if __name__ == "__main__":
    for name, share in measure(read_panel(Path(sys.argv[1])), int(sys.argv[2]) if sys.argv[2:] else 0).items():
        print(f"{name.replace('_', ' '):<22}{share:.1%}")
