"""Tests of the plain chain's assumptions (Parnes 6.1).

homogeneity:    χ² = Σ(count − expected)²/expected, over groups, grades and outcomes
Dickey–Fuller:  Φ1 = ((restricted − unrestricted)/2) / (unrestricted/(n − 3)), in residual sums of squares
randomization:  the residual sum of squares of ln survivors on its last value, against reordered steps
"""

import itertools
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from brinkwatch.errors import InputError
from brinkwatch.models.migration.chain import Floats, Integers, Progress, no_progress

SHORTEST_SERIES = 6


@dataclass(frozen=True)
class Homogeneity:
    statistic: float
    degrees_of_freedom: int
    p_value: float


def homogeneity(counts: Integers, draws: int = 999, seed: int = 0, progress: Progress = no_progress) -> Homogeneity:
    """Pearson's test that every group (the first axis: periods, say) shares one matrix.

    Most cells expect far less than one firm, where the chi-square law rejects too often. The p-value comes instead
    from random tables with the same margins.
    """
    from scipy.stats import random_table

    rng = np.random.default_rng(seed)
    statistic, freedom, simulated = 0.0, 0, np.zeros(draws)
    for grade in range(counts.shape[1]):
        table = counts[:, grade]
        table = table[table.any(axis=1)][:, table.any(axis=0)]
        if min(table.shape) > 1:
            rows, columns = table.sum(axis=1), table.sum(axis=0)
            expected = np.outer(rows, columns) / table.sum()
            statistic += ((table - expected) ** 2 / expected).sum()
            freedom += (rows.size - 1) * (columns.size - 1)
            tables = random_table.rvs(rows, columns, size=draws, random_state=rng)
            simulated += ((tables - expected) ** 2 / expected).sum(axis=(1, 2))
        progress((grade + 1) / counts.shape[1])
    return Homogeneity(float(statistic), freedom, float((1 + (simulated >= statistic - 1e-9).sum()) / (1 + draws)))


@dataclass(frozen=True)
class DickeyFuller:
    """NaN marks a series that has a gap, or never varies before its last value."""

    phi1: Floats
    p_value: Floats
    critical_value: float
    """At the 5% level, for a series of this length."""


def dickey_fuller(series: Floats, draws: int = 20_000, seed: int = 0) -> DickeyFuller:
    """Φ1 for a random walk with no drift, along the first axis. The null law is simulated at the series' length."""
    if len(series) < SHORTEST_SERIES:
        raise InputError(f"The Dickey–Fuller test needs {SHORTEST_SERIES} periods, and there are {len(series)}.")
    null = np.sort(_phi1(np.random.default_rng(seed).standard_normal((len(series), draws)).cumsum(axis=0)))
    phi1 = _phi1(series)
    p_value = np.where(np.isnan(phi1), np.nan, (1 + draws - np.searchsorted(null, phi1)) / (1 + draws))
    return DickeyFuller(phi1, p_value, float(np.quantile(null, 0.95)))


@dataclass(frozen=True)
class Randomization:
    slope: float
    statistic: float
    p_value: float
    exact: bool
    """Whether every order was tried, or a random sample of them."""


def randomization(firms: float, defaults: ArrayLike, draws: int = 20_000, seed: int = 0) -> Randomization:
    """Pollard, Lakhani and Rothery's test of density independence, from a population and its defaults by period."""
    survivors = firms - np.append(0, np.cumsum(np.asarray(defaults, dtype=float)))
    if survivors.size < 4 or survivors.min() <= 0:
        raise InputError("The randomization test needs three periods or more, and a firm that survives them all.")
    steps = np.diff(np.log(survivors))
    if np.ptp(steps) < 1e-12 or not steps[:-1].any():
        raise InputError("The randomization test needs default rates that vary, with a default before the last period.")
    exact = steps.size <= 8
    if exact:
        orders = np.array(list(itertools.permutations(steps)))
    else:
        orders = np.vstack([steps, np.random.default_rng(seed).permuted(np.tile(steps, (draws, 1)), axis=1)])
    slope, residual = _autoregression(np.vstack([np.zeros(len(orders)), orders.T.cumsum(axis=0)]))
    statistic = residual / ((steps - steps.mean()) ** 2).sum()
    as_small = statistic <= statistic[0] + 1e-12
    return Randomization(float(slope[0]), float(statistic[0]), float(as_small.mean()), exact)


def _autoregression(series: Floats) -> tuple[Floats, Floats]:
    """The slope and residual sum of squares of each value on the one before."""
    before, after = series[:-1] - series[:-1].mean(axis=0), series[1:] - series[1:].mean(axis=0)
    spread = (before**2).sum(axis=0)
    slope = (before * after).sum(axis=0) / np.where(spread > 1e-24, spread, np.nan)
    return slope, ((after - slope * before) ** 2).sum(axis=0)


def _phi1(series: Floats) -> Floats:
    unrestricted = np.maximum(_autoregression(series)[1], 1e-30)
    restricted = (np.diff(series, axis=0) ** 2).sum(axis=0)
    return (restricted - unrestricted) / 2 / (unrestricted / (len(series) - 3))
