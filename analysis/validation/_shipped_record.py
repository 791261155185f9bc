"""The shipped score's record on the public panels: worked out by `scripts/fit_real_world.py`, and kept as a table."""

import numpy as np
import pandas as pd

from brinkwatch.analysis import master_scale
from brinkwatch.analysis.assessment import _market_model as market
from brinkwatch.analysis.validation import refit
from brinkwatch.data.matrices import builtin_table
from brinkwatch.data.rating_scale import LETTER_GRADES, letter_grade
from brinkwatch.models.validation.ranking import auc

FILE = "real_world_record.csv"
_BANDS = {"under 0.5%": 0.005, "0.5–2%": 0.02, "2–10%": 0.1, "over 10%": 1.0}
_YEARS = {"us_2015_2017": "2015–17", "us_2021_2025": "2021–24"}


def _figures(test: str, group: str, rows: pd.DataFrame) -> dict[str, object]:
    failed, grade = rows["defaulted"].to_numpy(), rows["steady_notch"].round()
    ranks = test in ("by firm", "out of time", "by year") and failed.any()
    return {
        "test": test,
        "group": group,
        "months": len(rows),
        "failed_firms": rows.loc[failed, "firm"].nunique(),
        "auc": auc(rows["pd_1y"].to_numpy(), failed) if ranks else np.nan,
        "predicted": rows["pd_1y"].mean(),
        "observed": failed.mean(),
        "long_run": master_scale.one_year(grade).mean(),
        "grade_changes": (grade.groupby([rows["panel"], rows["firm"]]).diff().dropna() != 0).mean()
        if ranks
        else np.nan,
    }


def measured(held_out: pd.DataFrame) -> pd.DataFrame:
    """From the rows of `refit.cross_validated`. Out of time, the earlier panel alone is fitted on."""
    earlier, later = (held_out[held_out["panel"] == name] for name in _YEARS)
    early_fit = refit.fit(earlier)
    later = market.with_steady_notch(later, early_fit).assign(pd_1y=market.first_year(later, early_fit)[0])
    letters = held_out["steady_notch"].round().map(lambda notch: letter_grade(int(notch)))
    groups = {
        "by firm": held_out["panel"].map(_YEARS),
        "by band": pd.cut(held_out["pd_1y"], [0, *_BANDS.values()], labels=list(_BANDS)),
        "by grade": letters.astype(pd.CategoricalDtype(list(LETTER_GRADES))),
        "by year": held_out["date"].dt.year,
    }
    rows = [_figures(test, str(name), own) for test, by in groups.items() for name, own in held_out.groupby(by)]
    return pd.DataFrame([*rows, _figures("out of time", "2021–24, fitted on 2015–17", later)])


def shipped_record() -> pd.DataFrame:
    """`measured`, indexed by test."""
    return builtin_table(FILE)
