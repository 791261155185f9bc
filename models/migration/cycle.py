"""Migration in an economy that switches between expansion and contraction (Parnes, section 3).

The regime is a two-state Markov chain, and each regime has its own matrix. A book w becomes w·P(s₁)···P(sₜ) along the
regimes s₁ … sₜ, and its last entry is the cumulative default rate.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtr

from brinkwatch.errors import InputError
from brinkwatch.models.migration.chain import Booleans, Floats, Progress, no_progress
from brinkwatch.models.migration.sensitivity import leading_mode


@dataclass(frozen=True)
class CycleChain:
    """The chance that the next period is an expansion, from each regime."""

    expansion_to_expansion: float
    contraction_to_expansion: float

    @property
    def autocorrelation(self) -> float:
        return self.expansion_to_expansion - self.contraction_to_expansion

    @property
    def contraction_share(self) -> float:
        """The long-run share of periods in contraction."""
        return (1 - self.expansion_to_expansion) / (1 - self.autocorrelation)

    def simulate(self, periods: int, paths: int, rng: np.random.Generator, first: bool | None = None) -> Booleans:
        """Periods x paths, true in contraction. The first period is `first`, or drawn from the long run."""
        draws = rng.random((periods, paths))
        regimes = np.empty(draws.shape, dtype=bool)
        regimes[0] = draws[0] < self.contraction_share if first is None else first
        for period in range(1, periods):
            expands = np.where(regimes[period - 1], self.contraction_to_expansion, self.expansion_to_expansion)
            regimes[period] = draws[period] >= expands
        return regimes


def estimate_chain(contraction: Booleans) -> CycleChain:
    """The chain that best explains a run of regimes."""
    before, after = contraction[:-1], contraction[1:]
    if not (before & ~after).any() or not (~before & after).any():
        raise InputError(
            "The dated regimes must both enter and leave a contraction within the history to give a chain of their "
            "own. Choose a built-in chain, or add dates."
        )
    return CycleChain(float((~after[~before]).mean()), float((~after[before]).mean()))


@dataclass(frozen=True)
class Economy:
    expansion: Floats
    contraction: Floats
    chain: CycleChain

    @property
    def average(self) -> Floats:
        return self.expansion + self.chain.contraction_share * (self.contraction - self.expansion)


def stressed_economy(matrix: Floats, chain: CycleChain, stress: float) -> Economy:
    """Split a matrix so that contractions have `stress` times the downgrades and defaults of expansions.

    Upgrades are divided by `stress`, and the long-run average stays equal to `matrix`. Where a row cannot take the
    whole stress, it takes as much as leaves it a distribution.
    """
    share = chain.contraction_share
    ratio = stress ** np.sign(np.arange(len(matrix)) - np.arange(len(matrix))[:, None]).astype(float)
    gap = matrix * (ratio - 1) / (1 - share + share * ratio)
    staying_gap = -gap.sum(axis=1)
    needed = np.maximum(-(1 - share) * staying_gap, share * staying_gap)
    room = np.minimum(np.diag(matrix) / np.maximum(needed, 1e-300), 1)
    gap = (gap + np.diag(staying_gap)) * room[:, None]
    return Economy(np.maximum(matrix - share * gap, 0), np.maximum(matrix + (1 - share) * gap, 0), chain)


def simulate_defaults(
    economy: Economy,
    weights: Floats,
    periods: int,
    paths: int = 5000,
    seed: int = 0,
    start_in_contraction: bool | None = None,
    progress: Progress = no_progress,
) -> Floats:
    """Cumulative default of a large book along random regimes: (periods + 1) x paths."""
    regimes = economy.chain.simulate(periods, paths, np.random.default_rng(seed), start_in_contraction)
    book = np.tile(np.append(weights, 0), (paths, 1))
    defaults = np.zeros((periods + 1, paths))
    for period, contraction in enumerate(regimes):
        book = np.where(contraction[:, None], book @ economy.contraction, book @ economy.expansion)
        defaults[period + 1] = book[:, -1]
        progress((period + 1) / periods)
    return defaults


@dataclass(frozen=True)
class GrowthRate:
    """The long-run change a period in the log of the surviving share."""

    simulated: float
    standard_error: float
    approximate: float
    """Tuljapurkar's second-order approximation, with the regimes' autocorrelation."""
    of_average_matrix: float
    variance: float
    """The long-run variance a period of the log of the surviving share."""


def growth_rate(economy: Economy, periods: int = 1000, paths: int = 400, seed: int = 0) -> GrowthRate:
    """The stochastic growth rate (3.11) and its approximation (3.12, whose θ term is too small by half).

    The approximation is ln λ − τ²/2 + θ. With λ, u, v and Y those of the average block S, the contraction share π,
    the regimes' autocorrelation ρ, and G = (contraction − expansion)/λ:

        τ² = π(1 − π)·(uGv)²        θ = π(1 − π)·ρ·uG(I − ρ(S/λ − Y))⁻¹(I − Y)Gv
    """
    mode, chain = leading_mode(economy.average), economy.chain
    expansion, contraction = economy.expansion[:-1, :-1], economy.contraction[:-1, :-1]
    gap = (contraction - expansion) / mode.eigenvalue
    spread, rho = chain.contraction_share * (1 - chain.contraction_share), chain.autocorrelation
    tau_squared = spread * (mode.mix @ gap @ mode.value) ** 2
    identity = np.eye(len(gap))
    transient = mode.block / mode.eigenvalue - mode.projection
    echo = np.linalg.solve(identity - rho * transient, (identity - mode.projection) @ gap @ mode.value)
    theta = spread * rho * (mode.mix @ gap @ echo)

    book, logs, burn_in = np.tile(mode.mix, (paths, 1)), np.zeros(paths), periods // 5
    for period, regime in enumerate(chain.simulate(burn_in + periods, paths, np.random.default_rng(seed))):
        book = np.where(regime[:, None], book @ contraction, book @ expansion)
        surviving = np.maximum(book.sum(axis=1), 1e-300)
        book /= surviving[:, None]
        if period >= burn_in:
            logs += np.log(surviving) / periods
    return GrowthRate(
        simulated=float(logs.mean()),
        standard_error=float(logs.std(ddof=1) / np.sqrt(paths)),
        approximate=float(np.log(mode.eigenvalue) - tau_squared / 2 + theta),
        of_average_matrix=float(np.log(mode.eigenvalue)),
        variance=float(tau_squared * (1 + rho) / (1 - rho)),
    )


@dataclass(frozen=True)
class QuasiDefault:
    """The inverse Gaussian time at which the surviving share first falls to `threshold` (3.22 to 3.26)."""

    threshold: float
    drift: float
    """The fall a period in the log of the surviving share, above zero."""
    variance: float

    @property
    def mean(self) -> float:
        return float(-np.log(self.threshold) / self.drift)

    @property
    def stdev(self) -> float:
        return float(np.sqrt(self.mean * self.variance) / self.drift)

    @property
    def mode(self) -> float:
        skew = 1.5 * (self.stdev / self.mean) ** 2
        return float(self.mean * (np.hypot(1, skew) - skew))

    def pdf(self, periods: ArrayLike) -> Floats:
        time = np.asarray(periods, dtype=float)
        depth, spread = -np.log(self.threshold), self.variance * time
        return depth / (time * np.sqrt(2 * np.pi * spread)) * np.exp(-((depth - self.drift * time) ** 2) / (2 * spread))

    def cdf(self, periods: ArrayLike) -> Floats:
        """The paper's second term has the wrong sign on the drift."""
        time = np.asarray(periods, dtype=float)
        depth, spread = -np.log(self.threshold), np.sqrt(self.variance * time)
        reflected = 2 * depth * self.drift / self.variance + log_ndtr(-(depth + self.drift * time) / spread)
        return ndtr((self.drift * time - depth) / spread) + np.exp(reflected)
