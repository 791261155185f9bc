"""CreditRisk+ (Credit Suisse, 1997) with one sector: an analytic check on a simulated loss distribution.

Defaults are Poisson at pᵢ·X, where X is gamma with mean 1 and variance s². With each amount rounded to νᵢ units, the
loss has the generating function G(z) = (1 − s²·Σ pᵢ·(z^νᵢ − 1))^(−1/s²), which a Fourier transform inverts.
"""

from dataclasses import dataclass

import numpy as np

from brinkwatch.models.book.basel import conditional

_UNITS = 2**18


@dataclass(frozen=True)
class Distribution:
    losses: np.ndarray
    probabilities: np.ndarray

    def exceeded_with(self, probabilities: np.ndarray) -> np.ndarray:
        at = np.cumsum(self.probabilities).searchsorted(1 - np.asarray(probabilities))
        return self.losses[np.minimum(at, len(self.losses) - 1)]

    def tail(self, level: float) -> tuple[float, float]:
        """The value at risk and the expected shortfall."""
        var = float(self.exceeded_with(np.array([1 - level]))[0])
        return var, var + float(self.probabilities @ np.maximum(self.losses - var, 0)) / (1 - level)


def matching_variance(amounts: np.ndarray, pd: np.ndarray, rho: np.ndarray) -> float:
    """The s² at which the expected loss varies from year to year as it does under normal dependence."""
    factors, weights = np.polynomial.hermite_e.hermegauss(48)
    by_year = conditional(pd, factors[:, None], rho) @ amounts / (pd @ amounts)
    return float(weights @ (by_year - 1) ** 2 / weights.sum())


def distribution(*, amounts: np.ndarray, pd: np.ndarray, variance: float) -> Distribution:
    # A Poisson count can exceed one, so the grid reaches well past the whole book.
    unit = (2 * amounts.sum() + 14 * amounts.max()) / _UNITS
    units = np.maximum(np.round(amounts / unit), 1).astype(int)
    # Each probability is scaled so that rounding leaves the expected loss as it was.
    rates = np.bincount(units, pd * amounts / (units * unit), _UNITS)
    exponent = np.fft.rfft(rates) - rates.sum()
    generating = np.exp(exponent) if variance < 1e-9 else (1 - variance * exponent) ** (-1 / variance)
    return Distribution(unit * np.arange(_UNITS), np.fft.irfft(generating, _UNITS))
