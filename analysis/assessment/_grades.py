"""Each assessed row's grade."""

import numpy as np
import pandas as pd

from brinkwatch.analysis.assessment._results import bases_in
from brinkwatch.analysis.inputs.ratings import standard_ratings
from brinkwatch.data.rating_scale import DEFAULT_NOTCH
from brinkwatch.data.snapshot import Snapshot


def with_grades(snapshot: Snapshot, rows: pd.DataFrame) -> pd.DataFrame:
    """Adds grade_notch and grade: D in default, and empty where the risk is unknown."""
    notch = np.where(rows["default_date"].notna(), DEFAULT_NOTCH, np.nan)
    for basis, is_own in bases_in(rows):
        notch[is_own] = basis.notch(rows)[is_own]
    rounded = pd.Series(notch, rows.index).round()
    return rows.assign(grade_notch=rounded, grade=standard_ratings(rounded))
