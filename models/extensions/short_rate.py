"""Integrals of Vasicek's short rate, dr = k(θ − r)dt + σr dW, that stay accurate as k goes to 0."""

import numpy as np
from scipy.special import exprel

# Below this k·t the closed forms cancel, and three terms of their series are exact to ten digits.
_SERIES_BELOW = 1e-3


def duration(reversion: np.ndarray, years: np.ndarray) -> np.ndarray:
    """B(t) = (1 − exp(−kt))/k: how far a zero-coupon bond's log price falls for a unit rise in the short rate."""
    return years * exprel(-reversion * years)


def duration_integrals(reversion: np.ndarray, years: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The integrals of B and of B² from 0 to t."""
    x, b = reversion * years, duration(reversion, years)
    with np.errstate(all="ignore"):
        first = (years - b) / reversion
        second = (first - b**2 / 2) / reversion
    is_small = x < _SERIES_BELOW
    return (
        np.where(is_small, years**2 * (1 / 2 - x / 6 + x**2 / 24), first),
        np.where(is_small, years**3 * (1 / 3 - x / 4 + 7 * x**2 / 60), second),
    )
