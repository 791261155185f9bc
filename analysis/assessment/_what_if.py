"""Assessed rows under a what-if, the papers' two sliders included. Share prices already carry those two risks, so
the base case never moves: only a change in them does.
"""

import numpy as np
import pandas as pd
from scipy.special import logit

from brinkwatch.analysis.assessment import _market_model as market
from brinkwatch.analysis.assessment._basis import BASES
from brinkwatch.analysis.assessment._grades import with_grades
from brinkwatch.analysis.assessment._results import with_terms
from brinkwatch.analysis.assessment._step import chosen_bases
from brinkwatch.analysis.equity import exposures, structural
from brinkwatch.analysis.inputs._latest import as_stored
from brinkwatch.analysis.settings import DEFAULTS, Settings, Shock
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.models.elementwise import Values

# Keeps an I² of nearly 0 from moving the odds without bound.
_I2_FLOOR = 0.001


def barrier_odds(i2: np.ndarray) -> np.ndarray:
    """I²'s one-year probability as the log odds that the real-world ones are set against."""
    return logit(np.minimum(i2 + _I2_FLOOR, 1 - _I2_FLOOR))


def _barrier_shift(rows: pd.DataFrame, uncertainty: float) -> np.ndarray:
    """What a change in barrier uncertainty adds to the log odds: I²'s own change, times the slope across firms."""
    days = rows.assign(horizon_rate=rows["rate"])
    usual, changed = (
        barrier_odds(structural.i2_probability(days, 1.0, settings))
        for settings in (DEFAULTS, Settings(uncertainty=uncertainty))
    )
    return np.nan_to_num(market.shipped().barrier_slope * (changed - usual))


def _finished(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """The steadied grade moves as far as the score's, and the worse basis may now be another."""
    if "steady_notch" in after:
        moved = market.unsteadied_notch(after) - market.unsteadied_notch(before)
        after = after.assign(steady_notch=before["steady_notch"] + moved)
    return after.assign(basis=pd.array(chosen_bases(after), dtype="str"))


def _moved(rows: pd.DataFrame, changes: dict[str, Values]) -> pd.DataFrame:
    for basis in BASES.values():
        rows = basis.shocked(rows, changes)
    return rows


def shocked_by(rows: pd.DataFrame, **changes: Values) -> pd.DataFrame:
    """After `Changes` in equity, debt, volatility, devaluation and earnings, each one number or one for each row."""
    return _finished(rows, _moved(rows, changes))


def shocked(rows: pd.DataFrame, shock: Shock, snapshot: Snapshot | None = None) -> pd.DataFrame:
    """The inputs after a what-if. One on the exchange rate's correlation needs the `snapshot`, for its estimate."""
    if not shock:
        return rows
    after = _moved(rows, dict(shock.relative_changes))
    if shock.fx_correlation is not None:
        if snapshot is None:
            raise ValueError("A what-if on the exchange rate's correlation needs the snapshot.")
        ratio = exposures.equity_vol_ratios(as_stored(snapshot), rows, correlation=shock.fx_correlation)
        after = after.assign(typical_vol=after["typical_vol"] * ratio)
    if shock.uncertainty is not None:
        after = after.assign(odds_shift=_barrier_shift(after, shock.uncertainty))
    return _finished(rows, after)


def reassessed(snapshot: Snapshot, rows: pd.DataFrame) -> pd.DataFrame:
    """The probabilities and grades of rows whose inputs have been changed."""
    return with_grades(as_stored(snapshot), with_terms(rows))
