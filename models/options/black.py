"""Black's formula and its inverse, in present values. For flat arrays."""

import numpy as np
from scipy.special import ndtr

from brinkwatch.models.elementwise import newton, normal_pdf

# σ√T beyond which an option is worth its upper bound to the last digit.
_LARGEST_TOTAL_VOL = 16.0


def call_and_put(spot: np.ndarray, strike: np.ndarray, total_vol: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`strike` is discounted, and `total_vol` is σ√T."""
    d1 = np.log(spot / strike) / total_vol + total_vol / 2
    d2 = d1 - total_vol
    return spot * ndtr(d1) - strike * ndtr(d2), strike * ndtr(-d2) - spot * ndtr(-d1)


def implied_total_vol(price: np.ndarray, spot: np.ndarray, strike: np.ndarray, guess: np.ndarray) -> np.ndarray:
    """σ√T from the `price` of the option that is out of the money: the cheaper of the call and the put."""

    def residual(vol: np.ndarray, target: np.ndarray, s: np.ndarray, k: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        found = np.minimum(*call_and_put(s, k, vol))
        return np.log(found / target), s * normal_pdf(np.log(s / k) / vol + vol / 2) / found

    low, high = np.zeros(price.shape), np.full(price.shape, _LARGEST_TOTAL_VOL)
    return newton(residual, np.minimum(guess, high / 2), low, high, (price, spot, strike), 1e-8)
