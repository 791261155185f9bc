"""Matrices that drift from period to period: mean reversion and internal correlation (Parnes 4.4 and 4.5).

Under mean reversion, P[i, j] and P[j, i] take the same normal shock each period, and the diagonal pays for it. Under
internal correlation each cell is an AR(1): Pₜ₊₁[i, j] = a[i, j] + b[i, j]·Pₜ[i, j].
"""

from dataclasses import dataclass

import numpy as np

from brinkwatch.models.migration.chain import Floats, Integers, Progress, from_counts, no_progress

MINIMUM_PAIRS = 4


def mean_reverting_step(matrices: Floats, rng: np.random.Generator) -> Floats:
    """Give each move and its mirror the same normal shock, of a third of the smaller, in a stack of matrices.

    The paper's shocks are unbounded, and can leave a cell negative. Ours stop at three deviations, and shrink where
    the chance of staying could not pay for them.
    """
    stepped = matrices.copy()
    blocks = stepped[:, :-1, :-1]
    grade = np.arange(blocks.shape[1])
    limit = np.triu(np.minimum(blocks, blocks.mT), 1)
    room = np.minimum(blocks[:, grade, grade] / np.maximum((limit + limit.mT).sum(axis=2), 1e-300), 1)
    shocks = limit * np.minimum(room[:, :, None], room[:, None]) * np.clip(rng.standard_normal(limit.shape) / 3, -1, 1)
    shocks = shocks + shocks.mT
    blocks += shocks
    blocks[:, grade, grade] -= shocks.sum(axis=2)
    return np.maximum(stepped, 0)


def simulate_mean_reversion(
    matrix: Floats, weights: Floats, periods: int, paths: int = 500, seed: int = 0, progress: Progress = no_progress
) -> Floats:
    """Cumulative default along random paths of the matrix: (periods + 1) x paths."""
    rng = np.random.default_rng(seed)
    matrices, book = np.tile(matrix, (paths, 1, 1)), np.tile(np.append(weights, 0), (paths, 1))
    defaults = np.zeros((periods + 1, paths))
    for period in range(periods):
        book = np.einsum("pi,pij->pj", book, matrices)
        defaults[period + 1] = book[:, -1]
        matrices = mean_reverting_step(matrices, rng)
        progress((period + 1) / periods)
    return defaults


def period_frequencies(counts: Integers) -> Floats:
    """Each period's own transition frequencies, NaN where a grade was empty."""
    totals = counts.sum(axis=-1, keepdims=True)
    return counts / np.where(totals > 0, totals, np.nan)


@dataclass(frozen=True)
class InternalCorrelation:
    """An AR(1) for each cell: next = intercept + slope x current."""

    intercept: Floats
    slope: Floats
    latest: Floats
    pooled: Floats

    def forecast(self, periods: int) -> Floats:
        """The matrices of the coming periods, each clipped and rescaled so that its rows are distributions."""
        matrices, rows = [], self.latest
        for _ in range(periods):
            matrices.append(from_counts(np.clip(self.intercept + self.slope * rows, 0, 1), self.pooled))
            rows = matrices[-1][:-1]
        return np.array(matrices)

    def cumulative_default(self, weights: Floats, periods: int) -> Floats:
        books = [np.append(weights, 0)]
        for matrix in self.forecast(periods):
            books.append(books[-1] @ matrix)
        return np.array(books)[:, -1]


def estimate_internal_correlation(counts: Integers) -> InternalCorrelation:
    """Least squares for every cell at once. A cell seen in under `MINIMUM_PAIRS` pairs keeps its pooled value."""
    series, pooled = period_frequencies(counts), from_counts(counts.sum(axis=0))
    paired = np.isfinite(series[:-1] + series[1:])
    pairs = np.maximum(paired.sum(axis=0), 1)
    before, after = np.where(paired, series[:-1], 0), np.where(paired, series[1:], 0)
    mean_before, mean_after = before.sum(axis=0) / pairs, after.sum(axis=0) / pairs
    centred = (before - mean_before) * paired
    spread = (centred**2).sum(axis=0)
    enough = pairs >= MINIMUM_PAIRS
    # A slope beyond 1 would send a probability out of range within a few periods.
    slope = np.clip((centred * after).sum(axis=0) / np.where(enough & (spread > 1e-20), spread, np.inf), -1, 1)
    intercept = np.where(enough, mean_after - slope * mean_before, pooled[:-1])
    return InternalCorrelation(intercept, slope, np.where(np.isnan(series[-1]), pooled[:-1], series[-1]), pooled)
