"""The Nelson–Siegel forward curve (Byström and Kwon, equation 3.9), with Svensson's second hump.

    f(t) = a0 + a1·exp(−κt) + a2·t·exp(−κt) [+ a3·t·exp(−κ₂t)]

Rates are continuously compounded fractions, and times are years from the quote.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)


def hump_integral(times: np.ndarray, kappa: ArrayLike) -> np.ndarray:
    """∫₀ᵗ u·exp(−κu) du."""
    decay = np.asarray(kappa) * times
    return (-np.expm1(-decay) - decay * np.exp(-decay)) / np.square(kappa)


@dataclass(frozen=True)
class Curve:
    a0: float
    a1: float
    a2: float
    kappa: float
    a3: float = 0.0
    kappa2: float = 1.0

    def forward(self, times: ArrayLike) -> np.ndarray:
        t = np.asarray(times, dtype=float)
        return self.a0 + (self.a1 + self.a2 * t) * np.exp(-self.kappa * t) + self.a3 * t * np.exp(-self.kappa2 * t)

    def integral(self, times: ArrayLike) -> np.ndarray:
        """∫₀ᵗ f, which is minus the logarithm of the discount factor."""
        t = np.asarray(times, dtype=float)
        total = self.a0 * t - self.a1 * np.expm1(-self.kappa * t) / self.kappa + self.a2 * hump_integral(t, self.kappa)
        return total + self.a3 * hump_integral(t, self.kappa2) if self.a3 else total

    def zero(self, times: ArrayLike) -> np.ndarray:
        t = np.asarray(times, dtype=float)
        return np.where(t > 0, self.integral(t) / np.where(t > 0, t, 1), self.a0 + self.a1)

    def discount(self, times: ArrayLike) -> np.ndarray:
        return np.exp(np.minimum(-self.integral(times), 50))

    def par(self, times: ArrayLike) -> np.ndarray:
        """The continuous coupon of a bond that is worth its face, which is also that bond's continuous yield."""
        t = np.maximum(np.asarray(times, dtype=float), 1e-6)
        annuity = t * (self.discount(t[..., None] * (_NODES + 1) / 2) @ _WEIGHTS) / 2
        return (1 - self.discount(t)) / annuity

    def integral_gradient(self, times: ArrayLike, svensson: bool = False) -> np.ndarray:
        """The derivatives of `integral` by a0, a1, a2 and ln κ (then a3 and ln κ₂), along a new last axis.

        With H the `hump_integral`, they are t, (1 − exp(−κt))/κ, H, and a2·(t²·exp(−κt) − 2H) − a1·κ·H.
        """
        t = np.asarray(times, dtype=float)

        def hump_by_log_kappa(kappa: float) -> np.ndarray:
            return t * t * np.exp(-kappa * t) - 2 * hump_integral(t, kappa)

        hump = hump_integral(t, self.kappa)
        by_kappa = self.a2 * hump_by_log_kappa(self.kappa) - self.a1 * self.kappa * hump
        parts = [t, -np.expm1(-self.kappa * t) / self.kappa, hump, by_kappa]
        if svensson:
            parts += [hump_integral(t, self.kappa2), self.a3 * hump_by_log_kappa(self.kappa2)]
        return np.stack(parts, axis=-1)
