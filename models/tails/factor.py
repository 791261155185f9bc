"""The factor loading omega, by maximum likelihood from yearly counts (Gordy and Heitfield, section 3.4).

As in the paper, the thresholds and alpha come from a first stage and are held fixed. The paper simulates the
integral over each year's factor; we use the trapezoid rule in asinh(factor), which is exact enough and has no noise.

    likelihood(ω) = Π over years of ∫ Π over cells of p(cell | x, ω)^count · f(x) dx
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, logsumexp

from brinkwatch.errors import InputError
from brinkwatch.models.migration.chain import Integers, Progress, no_progress
from brinkwatch.models.stable import Floats
from brinkwatch.models.tails.law import conditional_probabilities, shock_pdf, shock_sample

HIGHEST_LOADING = 0.95


@dataclass(frozen=True)
class FactorLoading:
    loading: float
    lower: float
    upper: float
    """The 95% likelihood-ratio interval, with the first stage taken as known."""
    log_likelihood: float
    on_bound: bool
    path: Floats
    """Years x 3: the 5%, 50% and 95% points of the factor, given each year's counts. Negative is a bad year."""


def estimate_loading(
    counts: Integers, thresholds: Floats, alpha: float, progress: Progress = no_progress
) -> FactorLoading:
    """`counts` is years x grades x (grades + 1), and `thresholds` is grades x grades."""
    from scipy.optimize import brentq, minimize_scalar

    if np.count_nonzero(counts.sum(axis=(1, 2))) < 3:
        raise InputError("The factor loading needs the transitions of at least three years. Import a longer history.")
    # More firms pin each year's factor more tightly, and need a finer grid.
    points = int(np.clip(12 * np.sqrt(counts.sum(axis=(1, 2)).max()), 400, 4000))
    steps = np.linspace(-1, 1, 2 * points + 1) * (3 if alpha == 2 else 10)
    factor = np.sinh(steps)
    prior = shock_pdf(factor, alpha) * np.cosh(steps)
    log_prior = np.log(prior / prior.sum())
    flat = counts.reshape(len(counts), -1).astype(float)

    def log_joint(loading: float) -> Floats:
        cells = conditional_probabilities(thresholds, alpha, loading, factor).reshape(factor.size, -1)
        return flat @ np.log(np.maximum(cells, 1e-300)).T + log_prior

    def log_likelihood(loading: float) -> float:
        return float(logsumexp(log_joint(loading), axis=1).sum())

    grid = np.linspace(0, np.sqrt(HIGHEST_LOADING), 12) ** 2
    scan = np.empty(grid.size)
    for index, candidate in enumerate(grid):
        scan[index] = log_likelihood(candidate)
        progress(0.4 * (index + 1) / grid.size)
    peak = int(scan.argmax())
    bracket = (grid[max(peak - 1, 0)], grid[min(peak + 1, grid.size - 1)])
    refined = minimize_scalar(lambda value: -log_likelihood(value), bounds=bracket, options={"xatol": 1e-4})
    best, loading = max((-float(refined.fun), float(refined.x)), (float(scan[peak]), float(grid[peak])))
    progress(0.7)

    cut = best - chdtri(1, 0.05) / 2

    def limit(outside: Floats, edge: float) -> float:
        if not outside.size:
            return edge
        nearest = outside[np.abs(outside - loading).argmin()]
        return float(brentq(lambda value: log_likelihood(value) - cut, nearest, loading, xtol=1e-4))

    joint = log_joint(loading)
    posterior = np.exp(joint - logsumexp(joint, axis=1, keepdims=True))
    below = posterior.cumsum(axis=1) - posterior / 2
    return FactorLoading(
        loading=loading,
        lower=limit(grid[(scan < cut) & (grid < loading)], 0.0),
        upper=limit(grid[(scan < cut) & (grid > loading)], HIGHEST_LOADING),
        log_likelihood=best,
        on_bound=not 1e-3 < loading < HIGHEST_LOADING - 1e-3,
        path=np.array([np.interp([0.05, 0.5, 0.95], year, factor) for year in below]),
    )


def simulate_years(
    thresholds: Floats, alpha: float, loading: float, obligors: Integers, seed: int = 0
) -> tuple[Integers, Floats]:
    """Yearly counts, and the factor behind them, for `obligors` of shape years x grades."""
    rng = np.random.default_rng(seed)
    factor = shock_sample(alpha, len(obligors), rng)
    cells = conditional_probabilities(thresholds, alpha, loading, factor)
    return rng.multinomial(obligors, cells / cells.sum(axis=-1, keepdims=True)), factor
