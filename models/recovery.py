"""What lenders get back after a default: a waterfall through ranked claims, and Basel's foundation LGD.

Source for the latter: the Basel Framework, CRE32.
"""

import numpy as np
from numpy.typing import ArrayLike

# The share of an undrawn commitment that is taken to be drawn by the time of a default.
CONVERSION = 0.4
SENIOR_LGD, FINANCIAL_LGD, SUBORDINATED_LGD = 0.40, 0.45, 0.75


def waterfall(*, value: ArrayLike, claims: ArrayLike, ranks: ArrayLike) -> np.ndarray:
    """What each claim gets out of `value`. Rank 1 is paid first, and equal ranks share in proportion to their claims.

    `claims` and `ranks` have one entry a claim. With several values, the result has their shape and then the claims'.
    """
    owed, rank = np.atleast_1d(np.asarray(claims, float)), np.atleast_1d(np.asarray(ranks, float))
    if owed.ndim != 1 or owed.shape != rank.shape:
        raise ValueError("Give one rank for each claim.")
    if not (np.isfinite(owed) & (owed >= 0) & np.isfinite(rank)).all():
        raise ValueError("Each claim must be an amount of 0 or more, and each rank a number.")
    ahead, alongside = (rank < rank[:, None]) @ owed, (rank == rank[:, None]) @ owed
    left = np.asarray(value, float)[..., None] - ahead
    return np.clip(left, 0, alongside) * np.divide(owed, alongside, out=np.zeros_like(owed), where=alongside > 0)


def exposure_at_default(*, drawn: ArrayLike, undrawn: ArrayLike) -> np.ndarray:
    return np.asarray(drawn, float) + CONVERSION * np.asarray(undrawn, float)


def covered_share(*, exposure: ArrayLike, collateral: ArrayLike, haircut: ArrayLike) -> np.ndarray:
    """The share of an exposure that its collateral covers, after the haircut."""
    counted, owed = np.asarray(collateral, float) * (1 - np.asarray(haircut, float)), np.asarray(exposure, float)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(counted > 0, np.clip(counted / owed, 0, 1), 0.0)


def foundation_lgd(
    *, exposure: ArrayLike, collateral: ArrayLike, haircut: ArrayLike, secured_lgd: ArrayLike, unsecured_lgd: ArrayLike
) -> np.ndarray:
    """The covered share takes the secured rate, and the rest the unsecured. The arguments broadcast."""
    unsecured = np.asarray(unsecured_lgd, float)
    covered = covered_share(exposure=exposure, collateral=collateral, haircut=haircut)
    return unsecured - covered * np.maximum(unsecured - np.asarray(secured_lgd, float), 0)
