"""How a loan's balance runs off."""

import numpy as np
from numpy.typing import ArrayLike

BULLET, EQUAL, ANNUITY = "bullet", "equal", "annuity"


def share_outstanding(*, repayment: ArrayLike, term: ArrayLike, rate: ArrayLike, after: ArrayLike) -> np.ndarray:
    """The share of today's balance that is still owed `after` so many years. The arguments broadcast.

        equal:    1 − t/T
        annuity:  ((1 + r)^T − (1 + r)^t) ÷ ((1 + r)^T − 1)

    At whole years these are the balances after yearly instalments. Any other `repayment` is a bullet.
    """
    kind, years, growth = np.asarray(repayment), np.asarray(term, float), np.log1p(np.asarray(rate, float))
    passed = np.minimum(np.asarray(after, float), years)
    with np.errstate(divide="ignore", invalid="ignore"):
        equal = 1 - passed / years
        annuity = np.where(np.abs(growth) > 1e-9, 1 - np.expm1(growth * passed) / np.expm1(growth * years), equal)
    return np.where(passed >= years, 0.0, np.where(kind == EQUAL, equal, np.where(kind == ANNUITY, annuity, 1.0)))
