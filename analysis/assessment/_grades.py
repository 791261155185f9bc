"""Each assessed row's grade, in the agencies' letters or on the lender's own scale, and its long-run probability."""

from functools import lru_cache

import numpy as np
import pandas as pd

from brinkwatch.analysis import master_scale
from brinkwatch.analysis.assessment._basis import MARKET, RATING
from brinkwatch.analysis.assessment._placement import placed
from brinkwatch.analysis.assessment._results import bases_in
from brinkwatch.data.rating_scale import DEFAULT_NOTCH, NOTCHES
from brinkwatch.data.snapshot import Snapshot

GRADE_COLUMNS = {
    "fine_notch": "where the firm lies on the agencies' scale, from AAA's 0; fractional",
    "grade_notch": "the same, rounded; that of D in default",
    "grade": "its letters, or the lender's own grade; D in default, and empty where the risk is unknown",
    "long_run_pd_1y": "the one-year rate of `grade_notch` on the master scale; blank in default",
}


@lru_cache(maxsize=4)
def own_grades(snapshot: Snapshot) -> pd.DataFrame:
    """The lender's scale, best first: grade, and pd, the highest long-run probability that it takes. May be empty."""
    rows = snapshot.table("grades")
    return rows[rows["pd"] > 0].sort_values("pd", kind="stable", ignore_index=True)[["grade", "pd"]]


@lru_cache(maxsize=4)
def grade_names(snapshot: Snapshot) -> tuple[str, ...]:
    """What each notch is called here, from AAA's to D's. The lender's worst grade takes all that lies beyond it."""
    own = own_grades(snapshot)
    if own.empty:
        return tuple(NOTCHES)
    at = own["pd"].to_numpy().searchsorted(master_scale.one_year(np.arange(DEFAULT_NOTCH))).clip(max=len(own) - 1)
    return (*own["grade"].to_numpy()[at], "Default" if "D" in set(own["grade"]) else "D")


def with_grades(snapshot: Snapshot, rows: pd.DataFrame) -> pd.DataFrame:
    """Adds `GRADE_COLUMNS`. A firm whose basis is its rating keeps that rating."""
    notch = np.full(len(rows), np.nan)
    for basis, is_own in bases_in(rows):
        notch[is_own] = basis.notch(rows)[is_own]
    steady = rows["steady_notch"].to_numpy(float) if "steady_notch" in rows else notch
    steadying = np.where(rows["basis"] == MARKET, steady - notch, 0.0)
    notch = np.where(rows["basis"] == RATING, notch, placed(snapshot, notch, steadying, rows["assessed_on"])[0])
    long_run = master_scale.one_year(notch.round())
    notch = np.where(rows["default_date"].notna(), DEFAULT_NOTCH, notch)
    rounded = pd.Series(notch, rows.index).round()
    grades = rounded.map(dict(enumerate(grade_names(snapshot)))).astype("str").fillna("")
    return rows.assign(fine_notch=notch, grade_notch=rounded, grade=grades, long_run_pd_1y=long_run)
