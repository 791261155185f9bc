"""A firm may report in one currency and trade in another. Its figures are then converted at each day's rate."""

import numpy as np
import pandas as pd

from brinkwatch.analysis.inputs.exchange_rates import log_rates
from brinkwatch.analysis.inputs.rates import MINOR_UNITS
from brinkwatch.data.snapshot import Snapshot

OLDEST_QUOTE_DAYS = 370
STALE_QUOTE_DAYS = 45


def conversion(
    snapshot: Snapshot, source: pd.Series, target: pd.Series, dates: np.ndarray, oldest_days: int = OLDEST_QUOTE_DAYS
) -> np.ndarray:
    """Units of `target` for one of `source`, by row: 1 where either is blank or they agree, NaN with no stored rate."""
    factors = np.ones(len(dates))
    differ = np.flatnonzero((source != target).to_numpy() & (source != "").to_numpy() & (target != "").to_numpy())
    pairs = pd.DataFrame({"source": source.iloc[differ], "target": target.iloc[differ]}).replace(MINOR_UNITS)
    for (paid, bought), pair in pairs.set_axis(differ).groupby(["source", "target"]):
        if paid != bought:
            rows = pair.index.to_numpy()
            factors[rows] = np.exp(log_rates(snapshot, str(paid), [str(bought)], dates[rows], oldest_days)[:, 0])
    return factors
