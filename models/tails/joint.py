"""The joint migration of two firms whose normal asset returns are correlated (CreditMetrics; Parnes 4.1).

    P(i, j) = ∫ p₁(i | x)·p₂(j | ±x)·φ(x) dx

where a firm falls below a threshold c with the probability Φ((c − √|ρ|·x)/√(1 − |ρ|)), and ± is the sign of ρ.
"""

import numpy as np

from brinkwatch.errors import InputError
from brinkwatch.models.migration.chain import Floats
from brinkwatch.models.tails.law import conditional_probabilities, reduced_form_thresholds

LARGEST_CORRELATION = 0.999


def joint_migration(first: Floats, second: Floats, correlation: float) -> Floats:
    """P(the first firm ends in state i and the second in state j), from each firm's row of the matrix.

    The firms are independent given a common factor, so one integral of positive terms gives the whole table, and
    tiny joint defaults keep their digits.
    """
    if not abs(correlation) <= LARGEST_CORRELATION:
        raise InputError(f"The asset correlation must lie within ±{LARGEST_CORRELATION}, not {correlation:g}.")
    factor = np.linspace(-10, 10, 2001)
    weights = np.exp(-(factor**2) / 2)
    thresholds, loading = reduced_form_thresholds(np.array([first, second]), 2), np.sqrt(abs(correlation))
    given_first = conditional_probabilities(thresholds[0], 2, loading, factor)
    given_second = conditional_probabilities(thresholds[1], 2, loading, np.copysign(1, correlation) * factor)
    return (given_first.T * weights / weights.sum()) @ given_second


def default_correlation(joint: Floats) -> float | None:
    """The correlation of the two default events; None when either is impossible or certain."""
    first, second = joint[-1].sum(), joint[:, -1].sum()
    spread = first * (1 - first) * second * (1 - second)
    return float((joint[-1, -1] - first * second) / np.sqrt(spread)) if spread > 0 else None
