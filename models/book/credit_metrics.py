"""CreditMetrics (Gupton, Finger and Bhatia, 1997): a year from now, each loan is revalued at its new grade's spread.

A grade's spread s prices the constant hazard h = s/(1 − R), where R is the recovery that quotes assume. A loan's margin
is taken to pay for its present grade's hazard h₀, so with no change it stays at par. With T years then left, it loses

    exposure × LGD × (h − h₀) × (1 − exp(−(r + h)·T)) / (r + h)

which is negative for an upgrade, and at a rate of 0 or more stays under the loss in a default.
"""

import numpy as np
from scipy.special import exprel

__all__ = ["revaluation_losses", "with_own_default"]


def revaluation_losses(
    *, at_risk: np.ndarray, years_left: np.ndarray, grade: np.ndarray, hazards: np.ndarray, rate: float | np.ndarray
) -> np.ndarray:
    """A row for each loan, and a column for each grade that it may end in.

    `at_risk` is exposure × LGD, `grade` the number of each loan's present grade, and `hazards` has one for each grade.
    """
    years = np.maximum(years_left, 0)[:, None]
    annuity = years * exprel(-(np.reshape(rate, (-1, 1)) + hazards) * years)
    return at_risk[:, None] * (hazards - hazards[grade, None]) * annuity


def with_own_default(rows: np.ndarray, pd: np.ndarray) -> np.ndarray:
    """Rows of a transition matrix, each with a firm's own default probability. The other states keep their ratios."""
    survivors = rows[:, :-1]
    return np.column_stack([survivors / survivors.sum(axis=1, keepdims=True) * (1 - pd[:, None]), pd])
