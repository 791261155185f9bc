"""Zhou (1997): assets diffuse and also jump, so that a firm far from its barrier can default by surprise.

Jumps come at the rate λ, and their logs are normal with mean m and deviation s. Under the risk-neutral law

    d ln V = (r − σ²/2 − λ(exp(m + s²/2) − 1)) dt + σ dW + jumps

Paths with no jump give exp(−λT) times Black–Cox's probability. The others have no closed form, and come from a Markov
chain on a grid of distances to the barrier. One chain serves every distance. Chains are solved on a fixed lattice of
drifts, so firms whose jumps are the same multiple of σ share them, and a result never depends on the other elements.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel, ndtr

from brinkwatch.models.black_cox import touch_probability
from brinkwatch.models.elementwise import Values, broadcast, normal_pdf, positive, where_valid

__all__ = ["default_probability"]

_STATES = 140
# The lattice's spacing, in asinh of the drift.
_DRIFT_STEP = 0.2
_STEEPEST_FALL = -30.0
# Smaller chances are dropped, because subnormal numbers slow a matrix product a hundredfold.
_TINY = 1e-120


def default_probability(
    *,
    asset_value: ArrayLike,
    asset_vol: ArrayLike,
    barrier: ArrayLike,
    rate: ArrayLike,
    intensity: ArrayLike,
    jump_mean: ArrayLike,
    jump_vol: ArrayLike,
    horizon: ArrayLike = 1.0,
) -> Values:
    """The risk-neutral probability of reaching the barrier by the horizon; NaN where an input is unusable.

    `asset_vol` is σ, the volatility between jumps. `intensity` is the number of jumps expected in a year.
    """
    inputs = broadcast(asset_value, asset_vol, barrier, horizon, rate, intensity, jump_mean, jump_vol)
    valid = positive(*inputs[:4]) & np.isfinite(inputs[4:]).all(axis=0) & (inputs[5] >= 0) & (inputs[7] >= 0)
    return where_valid(valid, _solve, inputs, block=max(valid.size, 1))[0][()]


def _solve(*inputs: np.ndarray) -> np.ndarray:
    assets, vol, barrier, years, rate, intensity, jump_mean, jump_vol = inputs
    # From here on, time is in units of the horizon and distance in units of σ√T.
    unit = vol * np.sqrt(years)
    depth = np.log(assets / barrier) / unit
    drift = (rate - vol**2 / 2 - intensity * np.expm1(jump_mean + jump_vol**2 / 2)) * years / unit
    count = np.where((jump_mean == 0) & (jump_vol == 0), 0.0, intensity * years)
    chance = np.exp(-count) * touch_probability(np.maximum(depth, 0), drift)

    jumping = np.flatnonzero((count > 0) & (depth > 0) & np.isfinite(drift))
    # Single precision makes equal the ratios that differ only by rounding.
    laws = np.column_stack([count, jump_mean / unit, jump_vol / unit])[jumping].astype(np.float32)
    distinct, which = np.unique(laws, axis=0, return_inverse=True)
    for number, law in enumerate(distinct.tolist()):
        rows = jumping[which.ravel() == number]
        chance[rows] += _default_with_jumps(depth[rows], drift[rows], *law)
    return np.where(depth > 0, np.minimum(chance, 1.0), 1.0)


def _default_with_jumps(depth: np.ndarray, drift: np.ndarray, count: float, mean: float, sd: float) -> np.ndarray:
    """The chance of default on a path that jumps within the horizon, by a parabola through the three nearest drifts."""
    # A fall steeper than the lattice's is a start that much nearer the barrier.
    depth = np.maximum(depth + np.minimum(drift - _STEEPEST_FALL, 0), 0)
    position = np.arcsinh(np.maximum(drift, _STEEPEST_FALL)) / _DRIFT_STEP
    nearest = np.rint(position)
    offset = position - nearest
    weights = {-1: offset * (offset - 1) / 2, 0: 1 - offset**2, 1: offset * (offset + 1) / 2}
    log_chance = np.zeros(depth.shape)
    for node in np.unique([nearest - 1, nearest, nearest + 1]):
        grid, on_grid = _chain(float(np.sinh(node * _DRIFT_STEP)), count, mean, sd)
        from scipy.interpolate import CubicSpline  # Slow to load, and only this model needs it.

        curve = CubicSpline(grid, np.log(on_grid))
        # The chain's ceiling distorts its last states. Beyond them, where nothing is likely, the log falls linearly.
        last = grid[-10]
        for side, weight in weights.items():
            rows = np.flatnonzero(nearest + side == node)
            beyond = np.maximum(depth[rows] - last, 0)
            log_chance[rows] += weight[rows] * (curve(depth[rows] - beyond) + beyond * min(curve(last, 1), 0))
    return np.minimum(np.exp(log_chance), -np.expm1(-count))


def _chain(drift: float, count: float, mean: float, sd: float) -> tuple[np.ndarray, np.ndarray]:
    """Distances from the barrier, closer together near it, and each one's chance of default on a path that jumps."""
    top = 10 + max(-drift, 0) + count * abs(mean) + 8 * np.sqrt((count + 2) * (mean**2 + sd**2))
    finest = 2 / (2 + max(drift, 0))
    grid = finest * np.sinh(np.linspace(0, np.arcsinh(top / finest), _STATES))
    diffusion = _diffusion_rates(grid, drift)
    with_or_without = _absorbed(diffusion + count * _jump_chances(grid, mean, sd))
    return grid, np.maximum(with_or_without - np.exp(-count) * _absorbed(diffusion), _TINY)


def _diffusion_rates(grid: np.ndarray, drift: float) -> np.ndarray:
    """Rates of moving to a neighbour, exponentially fitted so that they stay positive under any drift."""
    gaps = np.diff(grid)
    widths = np.gradient(grid)
    up = 1 / (2 * gaps * widths[:-1] * exprel(-2 * drift * gaps))
    down = 1 / (2 * gaps * widths[1:] * exprel(2 * drift * gaps))
    return np.diag(up, 1) + np.diag(down, -1)


def _jump_chances(grid: np.ndarray, mean: float, sd: float) -> np.ndarray:
    """Where a jump from each state lands. One that falls between two states is shared, which keeps its mean."""
    # Sharing adds a variance of gap²/6, which is taken off first.
    gap = np.interp(grid + mean, grid, np.gradient(grid))
    narrowed = np.sqrt(np.maximum(sd**2 - gap**2 / 6, 1e-12))[:, None]
    z = (grid - (grid + mean)[:, None]) / narrowed
    shortfall = narrowed * (z * ndtr(z) + normal_pdf(z))
    at_or_below = np.diff(shortfall) / np.diff(grid)
    return np.maximum(np.diff(at_or_below, prepend=0, append=1), 0)


def _absorbed(rates: np.ndarray) -> np.ndarray:
    """Each state's chance of reaching the first within unit time.

    A short step is squared again and again. No term is negative, so small chances keep their digits.
    """
    rates = rates - np.diag(np.diag(rates))
    rates[0] = 0
    leaving = rates.sum(axis=1)
    squarings = max(int(np.ceil(np.log2(leaving.max()))) + 1, 14)
    step = (rates - np.diag(leaving)) / 2.0**squarings + np.eye(len(rates))
    for _ in range(squarings):
        step[step < _TINY] = 0
        step = step @ step
    return step[:, 0]
