"""Each registered model on the month-ends of the 2021 panel, beside Merton."""

import sys
from functools import partial
from pathlib import Path

import pandas as pd
from timing import best_seconds

from brinkwatch.analysis import register
from brinkwatch.analysis.book.scores import score
from brinkwatch.analysis.equity import structural
from brinkwatch.analysis.settings import DEFAULTS
from brinkwatch.data.snapshot import MemorySnapshot

PANEL = Path(__file__).resolve().parents[2] / "shared" / "data" / "us_2021_2025"


def main() -> None:
    if not PANEL.exists():
        sys.exit(f"{PANEL} is absent.")
    tables = {name: pd.read_parquet(PANEL / f"{name}.parquet") for name in ("prices", "balance_sheets")}
    snapshot = MemorySnapshot(tables | {"rates": pd.read_csv(PANEL / "rates.csv")})
    rows = score(snapshot, every="month")
    # Every model starts from Merton's fit, so each time includes it. Reading prices and statements is in neither.
    fit = best_seconds(lambda: structural.implied_assets(rows, DEFAULTS))
    inputs = best_seconds(lambda: structural.calibrated(snapshot, snapshot.firms_in("prices")), repeats=1)
    seconds = {
        model: fit + best_seconds(partial(model.probability, rows, 1.0, DEFAULTS), repeats=3)
        for model in register.MODELS.values()
    }
    merton = seconds[register.MODELS["merton"]]
    print(f"{len(rows):,} firm-months. From prices and statements to Merton's fit: {inputs:.1f} s")
    for model, taken in seconds.items():
        whole = (inputs + taken - fit) / (inputs + merton - fit)
        print(f"{model.label}: {taken * 1000:,.0f} ms, {taken / merton:.1f} × Merton; with the inputs, {whole:.2f} ×")


if __name__ == "__main__":
    main()
