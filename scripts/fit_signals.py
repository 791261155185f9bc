"""Refit the shipped warning score, and measure it on held-out firms. Run fit_real_world.py first.

python scripts/fit_signals.py WORKSPACE [--write]
"""

import sys
from pathlib import Path

import pandas as pd

from brinkwatch.analysis.validation.held_out import fit_warning_afresh, held_out_figures
from brinkwatch.analysis.warning._fit import TERMS
from brinkwatch.data.workspace import Workspace

SHIPPED = Path(__file__).resolve().parents[1] / "data/builtin/signal_coefficients.csv"


def main(workspace: str, *options: str) -> None:
    snapshot = Workspace(Path(workspace)).snapshot()
    found = fit_warning_afresh(snapshot)
    table = pd.DataFrame(
        [
            (model, term, round(value, 4))
            for model, terms in TERMS.items()
            for term, value in zip(("constant", *terms), getattr(found, model), strict=True)
        ],
        columns=["model", "term", "coefficient"],
    )
    print(table.to_string(index=False), f"\n{found.downgraded_firms} downgraded firms\n")
    if "--write" in options:
        table.to_csv(SHIPPED, index=False)
    for name, value in held_out_figures(snapshot, "2016-03-31", "2014-06-01", "2016-06-30").items():
        print(f"{name}: {value:.3f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
