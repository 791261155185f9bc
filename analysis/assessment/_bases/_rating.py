"""The basis of a firm that has little but an agency's rating: that rating's rate on the master scale."""

import numpy as np
import pandas as pd

from brinkwatch.analysis import master_scale
from brinkwatch.analysis.assessment._basis import ACCOUNTS, BASES, MARKET, RATING, Basis, register_basis
from brinkwatch.analysis.declarations import Horizon
from brinkwatch.data.rating_scale import DEFAULT_NOTCH


def _notch(rows: pd.DataFrame) -> np.ndarray:
    return rows["agency_notch"].to_numpy(float)


def _applies(rows: pd.DataFrame) -> np.ndarray:
    """A financial firm's liabilities are its business, so their size says little and its rating more."""
    has_other = BASES[MARKET].applies(rows) | BASES[ACCOUNTS].applies(rows)
    return rows["is_rated"].to_numpy() & (rows["is_financial"].to_numpy() | ~has_other)


def _interval(rows: pd.DataFrame, horizon: Horizon) -> tuple[np.ndarray, np.ndarray]:
    """The probabilities of a notch better and a notch worse."""
    low, high = (
        master_scale.probability((_notch(rows) + step).clip(0, DEFAULT_NOTCH - 1), horizon) for step in (-1, 1)
    )
    return low, high


register_basis(
    Basis(
        RATING,
        "its rating",
        precedence=10,
        applies=_applies,
        challenges=lambda rows: (rows["is_rated"] & rows["is_bank"]).to_numpy(),
        hazards=lambda rows: master_scale.hazards(_notch(rows)),
        interval=_interval,
        notch=_notch,
    )
)
