"""The mover–stayer model (Frydman and Kadam, in Parnes's survey): some firms never leave their first grade.

The share sᵢ of the firms that start in grade i are stayers. The rest move as a chain M, so that after n periods

    P(n) = S + (I − S)·Mⁿ,   S = diag(s)

A firm seen to move is a mover. One that stayed in i for all of its n periods has the likelihood sᵢ + (1 − sᵢ)·Mᵢᵢⁿ.
Each grade's sᵢ and Mᵢᵢ can be fitted apart from the others', and firms may be watched for different lengths of time.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import chdtrc, comb, xlogy

from brinkwatch.models.migration.chain import Floats, Integers, cumulative_default, from_counts
from brinkwatch.models.migration.events import WITHDRAWN, Events

__all__ = ["MoverStayer", "estimate_mover_stayer"]


@dataclass(frozen=True)
class MoverStayer:
    stayers: Floats
    """Of the firms first seen in each grade, the share that never move."""
    movers: Floats
    """The others' matrix, with default last."""
    statistic: float
    """Twice the log likelihood's gain over the plain chain."""
    shares_tested: int
    """The grades whose share the history can tell apart from their chance of staying."""
    held_stayers: Floats
    """Of the firms in each grade at the last boundary, the expected share of stayers."""

    @property
    def p_value(self) -> float:
        """Against the plain chain. A share cannot be negative, so each adds a degree of freedom only half the time."""
        if self.statistic <= 0:
            return 1.0
        degrees = np.arange(1, self.shares_tested + 1)
        return float(comb(self.shares_tested, degrees) / 2.0**self.shares_tested @ chdtrc(degrees, self.statistic))

    def matrix(self, periods: int) -> Floats:
        """Where newly rated firms are after so many periods."""
        stayers = np.diag(np.append(self.stayers, 0))
        return stayers + (np.eye(len(stayers)) - stayers) @ np.linalg.matrix_power(self.movers, periods)

    def cumulative_default(self, weights: Floats, periods: int) -> Floats:
        """For a book with these grades, and as many stayers in each as the firms now rated have."""
        return cumulative_default(self.movers, periods) @ (weights * (1 - self.held_stayers))


def _fit_grade(unmoved: np.ndarray, starters: int, stays: float, leaves: float) -> tuple[float, float, float]:
    """s, Mᵢᵢ and the gain in log likelihood.

    `unmoved` is the periods watched of each firm that never left. `starters` firms began here and moved. `stays` and
    `leaves` count the periods in this grade of all known movers.
    """
    lengths, firms = np.unique(unmoved, return_counts=True)

    def log_likelihood(share: float, stay: float) -> float:
        ambiguous = xlogy(firms, share + (1 - share) * stay**lengths).sum()
        return float(ambiguous + xlogy(starters, 1 - share) + xlogy(stays, stay) + xlogy(leaves, 1 - stay))

    def best_share(stay: float) -> float:
        return _argmax(lambda share: log_likelihood(share, stay), 1.0)

    plain = 1 - leaves / (leaves + stays + unmoved.sum())
    stay = _argmax(lambda stay: log_likelihood(best_share(stay), stay), plain)
    gain = log_likelihood(best_share(stay), stay) - log_likelihood(0.0, plain)
    return (best_share(stay), stay, gain) if gain > 1e-6 else (0.0, plain, 0.0)


def _argmax(function: Callable[[float], float], high: float) -> float:
    return float(minimize_scalar(lambda x: -function(x), bounds=(0, high), options={"xatol": 1e-8}).x)


def estimate_mover_stayer(events: Events, boundaries: Integers) -> MoverStayer:
    """By maximum likelihood, from the ratings held on each boundary day. A period that ends withdrawn is left out."""
    grades = events.grades
    life, period, state = events.on_boundaries(boundaries)
    is_rated, outcome = (state >= 0) & (state < grades), np.roll(state, -1)
    is_step = is_rated & (period < len(boundaries) - 1) & (outcome != WITHDRAWN)
    counts = np.zeros((grades, grades + 1))
    np.add.at(counts, (state[is_step], outcome[is_step]), 1)

    lives = int(events.life.max(initial=0)) + 1
    start = np.full(lives, -1)
    rated_lives, first = np.unique(life[is_rated], return_index=True)
    start[rated_lives] = state[is_rated][first]
    has_moved = np.bincount(life, (state != WITHDRAWN) & (state != start[life]), lives) > 0
    watched = np.bincount(life[is_step], minlength=lives)

    stayers, movers, statistic, tested = np.zeros(grades), from_counts(counts), 0.0, 0
    for grade in range(grades):
        unmoved = watched[(start == grade) & ~has_moved & (watched > 0)]
        leaves = counts[grade].sum() - counts[grade, grade]
        starters = int(((start == grade) & has_moved).sum())
        # In one period, or with no firm that left, a stayer looks just like a mover who stayed.
        if leaves and (watched[start == grade] > 1).any():
            stayers[grade], stay, gain = _fit_grade(unmoved, starters, counts[grade, grade] - unmoved.sum(), leaves)
            movers[grade] = (1 - stay) * counts[grade] / leaves
            movers[grade, grade] = stay
            statistic, tested = statistic + 2 * gain, tested + 1

    is_held = is_rated & (period == len(boundaries) - 1)
    held, holder = state[is_held], life[is_held]
    evidence = stayers[held] + (1 - stayers[held]) * np.diag(movers)[held] ** watched[holder]
    chance = np.where(has_moved[holder], 0, stayers[held] / np.maximum(evidence, np.finfo(float).tiny))
    held_stayers = np.bincount(held, chance, grades) / np.maximum(np.bincount(held, minlength=grades), 1)
    return MoverStayer(stayers, movers, statistic, tested, held_stayers)
