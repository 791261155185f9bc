"""The two integrals behind I². Both take flat arrays.

The barrier is κ·u, with u beta(a, b). `gap` is ln(V/κ), `total_vol` is σ√T, and `drift` is the log drift over
the horizon in units of σ√T. The fall from κ to the barrier is w = −ln u.

    over_barrier   = ∫ touch((gap + w)/σ√T) · beta(u; a, b) du
    over_asset_low = ∫ (1 − G(κ·exp(−w))^loss) · low_density((gap + w)/σ√T) dw/σ√T

`touch` and `low_density` are Black and Cox's, and G is the barrier's distribution function.
"""

import numpy as np
from scipy.special import betainc, betaincc, betaln

from brinkwatch.models.black_cox import low_density, touch_probability

FIRST_INTERVALS = 36
REFINEMENTS = 3
# The range ends where the integrand has fallen by this many powers of e.
TAIL_DROP = 22.0
# Keeps the node arrays in the processor's cache.
ROWS_AT_ONCE = 400
# The c of the stand-in (z + √(z² + c))/2 for the normal hazard. It is 8/π rounded, which would be exact at z = 0.
_HAZARD_OFFSET = 2.5


def over_barrier(gap: np.ndarray, total_vol: np.ndarray, drift: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Black–Cox's probability averaged over the barrier; NaN where the rule does not settle.

    The density is a spike for small k and singular for large k. In y = logit(u) it is one smooth hump, and after
    y = peak + width·sinh(t) the trapezoid rule converges geometrically. Each element is refined until it has.
    """
    peak, width, first, last = _frame(gap, total_vol, drift, a, b)
    columns = np.stack([gap, total_vol, drift, a, b, betaln(a, b), peak, width, first, last - first])
    result = np.full(gap.shape, np.nan)
    active, intervals = np.arange(gap.size), FIRST_INTERVALS
    total, error, is_closed = _first_pass(columns)
    # Under a steep fall the integrand is a cliff, which the stand-in for the normal tail misplaces.
    is_closed &= drift > -3
    for refinement in range(REFINEMENTS + 1):
        settled = error <= 1e-7 * total
        result[active[settled & is_closed]] = total[settled & is_closed]
        going = ~settled & is_closed
        active, total, is_closed = active[going], total[going], is_closed[going]
        if not active.size or refinement == REFINEMENTS:
            break
        midpoints = (np.arange(intervals) + 0.5) / intervals
        between = _weighted_sums(columns[:, active], midpoints, np.full((1, intervals), 1 / intervals))[0]
        change, total, intervals = np.abs(between - total) / 2, (between + total) / 2, 2 * intervals
        error = change * 0.3
    return result


def _first_pass(columns: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The sum, its likely error, and whether the range holds the whole hump."""
    node = np.arange(FIRST_INTERVALS + 1)
    third = 2 * np.pi * node / 3
    ends = (node == 0) | (node == FIRST_INTERVALS)
    weights = np.stack([np.ones(node.size), np.cos(np.pi * node), np.cos(third), np.sin(third), ends])
    total, half, real, imaginary, at_ends = _weighted_sums(columns, node / FIRST_INTERVALS, weights / FIRST_INTERVALS)
    # The rule's error is the integrand's spectrum at the sampling frequency: extrapolate from a half and a third of it.
    error = np.maximum(0.02 * np.abs(half), 30 * np.hypot(real, imaginary) ** 3 / total**2)
    # A long range in t means a plateau beside the hump, whose spectrum fades more slowly.
    error *= np.where(columns[-1] > 6, 30, 1)
    return total, np.where(total > 1e-100, error, 0.0), at_ends <= 1e-8 * total


def _weighted_sums(columns: np.ndarray, fractions: np.ndarray, weights: np.ndarray) -> np.ndarray:
    sums = np.empty((len(weights), columns.shape[1]))
    for start in range(0, columns.shape[1], ROWS_AT_ONCE):
        rows = slice(start, start + ROWS_AT_ONCE)
        gap, total_vol, drift, a, b, log_beta, peak, width, first, span = columns[:, rows, None]
        growth = np.exp(first + span * fractions)
        shrink = 1 / growth
        y = peak + (width / 2) * (growth - shrink)
        fall = _fall(y)
        density = np.exp(-(a + b) * fall - b * y - log_beta) * (growth + shrink)
        values = touch_probability((gap + fall) / total_vol, drift) * density
        # einsum adds in one order whatever the number of rows, which a BLAS product does not.
        sums[:, rows] = np.einsum("kn,rn->kr", weights, values) * (span * width / 2)[:, 0]
    return sums


def _fall(y: np.ndarray) -> np.ndarray:
    return np.maximum(-y, 0) + np.log1p(np.exp(-np.minimum(np.abs(y), 600)))


def _frame(
    gap: np.ndarray, total_vol: np.ndarray, drift: np.ndarray, a: np.ndarray, b: np.ndarray
) -> tuple[np.ndarray, ...]:
    """The hump's rough peak and width, and the range of t, from an algebraic stand-in for the normal tail.

    With root = √(z² + c), the hazard φ(z)/Φ(−z) is near (z + root)/2. Its integral gives, up to a constant,
    ln Φ(−z) ≈ −z·(z + root)/4 − (c/4)·ln(z + root). Only the placing of the nodes rests on this, not the result.
    """

    def rough(y: np.ndarray) -> tuple[np.ndarray, ...]:
        """The log integrand; its rate of decay in w and that rate's own slope; and 1 − u, which is −dw/dy."""
        fall = _fall(y)
        z = (gap + fall) / total_vol + drift
        root = np.sqrt(z * z + _HAZARD_OFFSET)
        hazard = (z + root) / (2 * total_vol)
        log_value = -z * (z + root) / 4 - _HAZARD_OFFSET / 4 * np.log(z + root) - (a + b) * fall - b * y
        return log_value, a + hazard, hazard / (root * total_vol), -np.expm1(-fall)

    # For small b the hump is a long plateau, whose shoulder is what needs the nodes.
    shoulder = b + 0.7 / (1 + b)
    peak = np.log((a + 1 / total_vol) / shoulder)
    for _ in range(5):
        _, decay, bend, room = rough(peak)
        peak = peak + (np.log(decay / shoulder) - peak) / (1 + bend * room / decay)
    top, decay, bend, room = rough(peak)
    width = 1 / np.sqrt((decay + shoulder) * room * (1 - room) + bend * room**2)
    reaches = []
    for side in (-1, 1):
        reach = (4 if side < 0 else 7) * width
        for _ in range(3 if side < 0 else 1):
            log_value, decay, _, room = rough(peak + side * reach)
            slope = np.abs(decay * room - b * (1 - room))
            reach = np.maximum(reach + (TAIL_DROP - top + log_value) / slope, width)
        reaches.append(reach)
    stretch = 2.0
    return peak, stretch * width, -np.arcsinh(reaches[0] / width / stretch), np.arcsinh(reaches[1] / width / stretch)


def log_barrier_cdf(fall: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """ln G at κ·exp(−fall), accurate in both tails."""
    fall, a, b = np.broadcast_arrays(np.maximum(fall, 0), a, b)
    u = np.exp(-fall)
    above = np.array(betainc(b, a, -np.expm1(-fall)))
    deep = u < 1e-4
    above[deep] = betaincc(a[deep], b[deep], u[deep])
    result = np.array(np.log1p(-above))
    low = above > 0.999
    result[low] = np.log(np.where(u[low] < 1 - 1e-6, betainc(a[low], b[low], u[low]), 1 - above[low]))
    return result


_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_NORMAL_STEPS = np.array([-9, -6, -4.5, -3, -1.5, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10.5])
_BETA_STEPS = np.array([0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 13, 17, 24, 36, 60])
_HALVINGS = 2.5 ** -np.arange(24)


def over_asset_low(
    gap: np.ndarray, total_vol: np.ndarray, drift: np.ndarray, a: np.ndarray, b: np.ndarray, loss: np.ndarray
) -> np.ndarray:
    """E[1 − G(lowest assets)^loss]: the expected loss of Giesecke–Goldberg (13), and at loss 1 the probability.

    Gauss–Legendre panels break at the scales of both laws, and shrink toward the singularity at κ. It needs the
    incomplete beta function at every node, which makes it far slower than `over_barrier`, but it has no hard cases.
    """
    gap, total_vol, drift, a, b, loss = (values[:, None] for values in (gap, total_vol, drift, a, b, loss))
    start = np.maximum(-gap, 0)
    z_start = np.maximum(gap, 0) / total_vol + drift
    end = start + total_vol * (np.sqrt(np.maximum(z_start, 0) ** 2 + 110) - z_start)
    spread = np.sqrt(1 / np.maximum(a, 1) + 1 / np.maximum(b, 1))
    edges = np.hstack(
        [
            start,
            start + (end - start) * _HALVINGS,
            start + (end - start) * np.linspace(0.1, 0.9, 9),
            total_vol * (_NORMAL_STEPS - drift) - gap,
            _fall(np.log(a / b) + spread * np.concatenate([-_BETA_STEPS[1:], _BETA_STEPS])),
        ]
    )
    edges = np.sort(np.clip(edges, start, end), axis=1)
    row, panel = np.nonzero(np.diff(edges) > 0)
    left, half = edges[row, panel, None], np.diff(edges)[row, panel, None] / 2
    fall = left + half * (_NODES + 1)
    density = low_density((gap[row] + fall) / total_vol[row], drift[row]) / total_vol[row]
    values = -np.expm1(loss[row] * log_barrier_cdf(fall, a[row], b[row])) * density * half
    return np.bincount(row, (values * _WEIGHTS).sum(axis=1), minlength=len(gap))
