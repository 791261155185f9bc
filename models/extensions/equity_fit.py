"""Fitting a model in which shareholders choose the barrier to the value and the volatility of equity."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from brinkwatch.models.elementwise import Booleans, Values

_NUDGE = 1e-5
_TOLERANCE = 1e-7


@dataclass(frozen=True)
class EquityFit:
    asset_value: Values
    asset_vol: Values
    barrier: Values
    converged: Booleans


def barrier_power(vol: np.ndarray, rate: np.ndarray, payout: np.ndarray) -> np.ndarray:
    """X, such that 1 paid when the assets V first fall to B is worth (B/V)^X today."""
    a = (rate - payout) / vol**2 - 0.5
    root = np.sqrt(a**2 + 2 * rate / vol**2)
    return np.where(a > 0, a + root, 2 * rate / vol**2 / (root - a))


def fit_equity(
    equity_at: Callable[..., tuple[np.ndarray, ...]],
    equity: np.ndarray,
    equity_vol: np.ndarray,
    debt: np.ndarray,
    terms: Sequence[np.ndarray],
) -> tuple[np.ndarray, np.ndarray]:
    """x = ln(assets/barrier) and the asset volatility σ; NaN where none was found. For flat arrays.

    `equity_at(x, σ, *terms)` gives equity E and dE/dx, so that equity's volatility is σ·(dE/dx)/E. Near the barrier E
    grows as x², which makes both equations almost linear in ln x and ln σ. Newton's method works there, and halves a
    step that does not bring it closer. `debt` is a rough value, for the first guess.
    """

    def misses(point: np.ndarray, rows: np.ndarray) -> np.ndarray:
        distance, vol = np.exp(point)
        value, slope = equity_at(distance, vol, *(values[rows] for values in terms))
        return np.log([value / equity[rows], vol * slope / (value * equity_vol[rows])])

    low_vol = equity_vol * equity / (equity + debt)
    found = _search(misses, np.log([np.log1p(2 * equity / debt) + low_vol, low_vol]), np.arange(equity.size))
    # That guess is too calm for a very volatile firm at its barrier, so those left over start from the other side.
    left = np.flatnonzero(np.isnan(found[0]))
    found[:, left] = _search(misses, np.log([2 / equity_vol[left], np.ones(left.size)]), left)
    return np.exp(found[0]), np.exp(found[1])


def _search(misses: Callable[..., np.ndarray], point: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """The points at which both misses vanish, for the elements `chosen`."""
    found, rows = np.full(point.shape, np.nan), np.arange(chosen.size)
    miss, reach = misses(point, chosen), np.ones(chosen.size)
    for _ in range(80):
        is_done = np.abs(miss).max(axis=0) < _TOLERANCE
        found[:, rows[is_done]] = point[:, is_done]
        going = ~is_done & (reach > 1e-6)
        point, miss, reach, rows = point[:, going], miss[:, going], reach[going], rows[going]
        if not rows.size:
            break
        (a, c), (b, d) = ((misses(point + _NUDGE * axis[:, None], chosen[rows]) - miss) / _NUDGE for axis in np.eye(2))
        step = np.array([b * miss[1] - d * miss[0], c * miss[0] - a * miss[1]]) / (a * d - b * c)
        step /= np.maximum(np.abs(step).max(axis=0), 1)
        # Where the model gives equity no positive value, more room and more volatility restore it.
        is_lost = ~np.isfinite(miss).all(axis=0)
        trial = point + np.where(is_lost, 0.5, reach * step)
        trial_miss = misses(trial, chosen[rows])
        is_closer = is_lost | (np.hypot(*trial_miss) < np.hypot(*miss))
        point, miss = np.where(is_closer, trial, point), np.where(is_closer, trial_miss, miss)
        reach = np.where(is_closer, np.minimum(2 * reach, 1), reach / 4)
    return found


def as_fit(assets: np.ndarray, vol: np.ndarray, barrier: np.ndarray) -> EquityFit:
    converged = np.isfinite(assets) & (barrier > 0)
    assets, vol, barrier = (np.where(converged, values, np.nan)[()] for values in (assets, vol, barrier))
    return EquityFit(assets, vol, barrier, converged[()])
