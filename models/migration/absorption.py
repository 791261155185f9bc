"""Visits and time to default, from the fundamental matrix N = (I - S)^-1 (Parnes 2.3 to 2.10).

S is the matrix without default. N[i, j] is the expected number of periods in grade j from grade i. The time to
default has the mean t = N·1 and the variance (2N − I)·t − t², with the square taken by element.
"""

from dataclasses import dataclass

import numpy as np

from brinkwatch.models.migration.chain import Booleans, Floats


@dataclass(frozen=True)
class TimeToDefault:
    """Moments in periods, by starting grade. They are infinite where default is not certain."""

    mean: Floats
    variance: Floats
    visits: Floats
    """Expected periods spent in each grade (column) before default."""
    visits_variance: Floats
    can_default: Booleans
    eventual_default: Floats
    """The probability of ever defaulting."""


def time_to_default(matrix: Floats) -> TimeToDefault:
    """Solve on the transient grades alone, so that a grade that never defaults cannot make the system singular."""
    reach = _reachable(matrix)
    can_default, reach = reach[:-1, -1], reach[:-1, :-1]
    trapped = ~can_default & (~reach | reach.T).all(axis=1)
    transient = np.ix_(~trapped, ~trapped)
    visits = np.zeros(reach.shape)
    visits[transient] = np.linalg.inv(np.eye((~trapped).sum()) - matrix[:-1, :-1][transient])
    visits = np.where(reach, np.maximum(visits, 0), 0)

    mean = visits.sum(axis=1)
    variance = np.maximum(2 * visits @ mean - mean - mean**2, 0)
    visits_variance = np.maximum(visits * (2 * np.diag(visits) - 1) - visits**2, 0)
    endless = reach & trapped
    uncertain = endless.any(axis=1)
    return TimeToDefault(
        mean=np.where(uncertain, np.inf, mean),
        variance=np.where(uncertain, np.inf, variance),
        visits=np.where(endless, np.inf, visits),
        visits_variance=np.where(endless, np.inf, visits_variance),
        can_default=can_default,
        eventual_default=np.where(uncertain, visits @ matrix[:-1, -1], 1.0),
    )


def default_time_distribution(matrix: Floats, periods: int) -> Floats:
    """P(default in period t) for t = 1 ... `periods`: one row a period, one column a grade."""
    mass = np.empty((periods, len(matrix) - 1))
    mass[0] = matrix[:-1, -1]
    for period in range(1, periods):
        mass[period] = matrix[:-1, :-1] @ mass[period - 1]
    return mass


def default_time_quantile(matrix: Floats, probability: float) -> Floats:
    """The first period by which each grade has defaulted with this probability; infinite if it never does."""
    powers = [matrix]
    for _ in range(30):
        powers.append(powers[-1] @ powers[-1])
    state, elapsed = np.eye(len(matrix))[:-1], np.zeros(len(matrix) - 1)
    for bit in reversed(range(len(powers))):
        ahead = state @ powers[bit]
        short = ahead[:, -1] < probability
        state[short] = ahead[short]
        elapsed[short] += 2**bit
    return np.where(elapsed < 2**30, elapsed + 1, np.inf)


def _reachable(matrix: Floats) -> Booleans:
    reach = (matrix > 0) | np.eye(len(matrix), dtype=bool)
    for _ in range(len(matrix).bit_length()):
        reach = reach @ reach
    return reach
