"""One firm's signals, as in its row of the whole book's table."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from brinkwatch.analysis import master_scale
from brinkwatch.analysis.assessment import MARKET, RATING, grade_names
from brinkwatch.analysis.book.score_table import unspread_parts
from brinkwatch.analysis.migration.rating_default import chosen_matrix
from brinkwatch.analysis.notes import WarningGap, unpacked
from brinkwatch.analysis.warning import fit_note, real_world_probabilities, reasons
from brinkwatch.data.snapshot import Snapshot


@dataclass(frozen=True)
class FirmSignals:
    """A missing number is NaN, and a missing rating is empty; `notes` say why."""

    date: pd.Timestamp
    implied_rating: str
    implied_notch: float
    agency_rating: str
    rating_gap: float
    """In notches, positive where the implied rating is the worse."""
    real_world_pd: float
    """The implied rating's one-year default rate in `matrix`."""
    matrix: str
    warning_score: float
    reasons: list[str]
    notes: list[str]
    grade: str = ""
    """The implied rating on the lender's own scale, or else in the same letters."""


@lru_cache(maxsize=64)
def firm_signals(
    snapshot: Snapshot, firm: str, date: pd.Timestamp | None = None, matrix: str = master_scale.KEY
) -> FirmSignals:
    """One firm's signals on its last day up to `date`: the same as in its row of `brinkwatch score`."""
    rows, chosen = next(unspread_parts(snapshot, [firm], date=date)), chosen_matrix(matrix, snapshot)
    row: Any = next(rows.fillna({"implied_rating": "", "rating": ""}).itertuples())
    notes = [str(note) for note in unpacked(WarningGap.NO_INPUTS)]
    if row.basis not in ("", MARKET, RATING) and not np.isfinite(row.warning_score):
        notes = ["The implied rating comes from the accounts alone. The warning score needs a share price."]
    elif np.isfinite(row.implied_notch):
        notes = [*map(str, unpacked(WarningGap(row.signal_basis))), fit_note(row.rated_firms, row.downgraded_firms)]
    return FirmSignals(
        date=row.date,
        implied_rating=row.implied_rating,
        implied_notch=row.implied_notch,
        agency_rating=row.rating,
        rating_gap=row.rating_gap,
        real_world_pd=float(real_world_probabilities(rows["implied_rating"], chosen).iloc[0]),
        matrix=master_scale.NAME if chosen is None else chosen.name,
        warning_score=row.warning_score,
        reasons=reasons(row),
        notes=notes,
        grade=grade_names(snapshot)[round(row.implied_notch)] if row.implied_rating else "",
    )
