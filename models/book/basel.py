"""Vasicek's one-factor model of a large book, and Basel's corporate risk weight, which is built on it.

    p(z) = N((N⁻¹(p) − √R·z) / √(1 − R))           the default rate in a year whose common factor is z
    R = 0.24 − 0.12·(1 − e^(−50p)) / (1 − e^(−50))
    weight = 12.5·LGD·(p(−N⁻¹(0.999)) − p)·(1 + (M − 2.5)·b) / (1 − 1.5·b),   b = (0.11852 − 0.05478·ln p)²

Source: Basel II (2006), paragraph 272; Vasicek (2002).
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri, xlog1py, xlogy

# Basel III's least probability for a corporate borrower.
FLOOR = 0.0005


def correlation(pd: ArrayLike) -> np.ndarray:
    return 0.24 - 0.12 * np.expm1(-50 * np.asarray(pd, float)) / np.expm1(-50)


def adjusted_correlation(*, pd: ArrayLike, sales: ArrayLike, is_large_financial: ArrayLike) -> np.ndarray:
    """R is up to 0.04 lower for sales under EUR 50 m, and a quarter higher for a large or unregulated financial firm.

    `sales` are the group's, in euros, and may be NaN. Source: the Basel Framework, CRE31.
    """
    small = np.nan_to_num(1 - (np.clip(np.asarray(sales, float) / 1e6, 5, 50) - 5) / 45)
    return np.where(np.asarray(is_large_financial, bool), 1.25 * correlation(pd), correlation(pd) - 0.04 * small)


def conditional(pd: ArrayLike, factor: ArrayLike, rho: ArrayLike | None = None) -> np.ndarray:
    """p(z). A bad year has a negative factor. `rho` is Basel's by default."""
    shared = correlation(pd) if rho is None else np.asarray(rho, float)
    return ndtr((ndtri(np.asarray(pd, float)) - np.sqrt(shared) * np.asarray(factor)) / np.sqrt(1 - shared))


def risk_weight(*, pd: ArrayLike, lgd: ArrayLike, maturity: ArrayLike, rho: ArrayLike | None = None) -> np.ndarray:
    """As a fraction of the exposure. The maturity is held within 1 and 5 years; `pd` is taken as given."""
    probability, years = np.asarray(pd, float), np.clip(maturity, 1, 5)
    slope = (0.11852 - 0.05478 * np.log(probability)) ** 2
    unexpected = conditional(probability, ndtri(0.001), rho) - probability
    return 12.5 * np.asarray(lgd) * unexpected * (1 + (years - 2.5) * slope) / (1 - 1.5 * slope)


def severity(usual: np.ndarray, observed: np.ndarray) -> float:
    """The factor at which grades with these usual default rates best match one year's.

    It maximises the binomial likelihood with equally many firms in each grade, which copes with rates of zero.
    """
    factors = np.arange(-5, 5, 0.001)
    rates = conditional(usual, factors[:, None])
    return float(factors[(xlogy(observed, rates) + xlog1py(1 - observed, -rates)).sum(axis=1).argmax()])
