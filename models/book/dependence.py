"""How firms' shocks move together. Firm i's shock in a year is

    Xᵢ = (ωᵢ·Z + own weight(ωᵢ)·εᵢ) / scale

where Z and the scale are common to all firms, and εᵢ is the firm's own.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

# The mixture's parts, in equal shares: the mean of Z, and the scale of W. The first is the true law, which bounds
# every weight.
_NORMAL_PARTS = np.array([(0.0, 1.0), (-1.8, 1.0), (-2.8, 1.0), (-3.4, 1.0)])
_HEAVY_PARTS = np.array([(0.0, 1.0), (-1.3, 0.6), (-1.9, 0.35), (-2.4, 0.22)])


class Dependence(Protocol):
    """The law of X must be symmetric, and the same at every loading."""

    def quantile(self, probability: np.ndarray) -> np.ndarray:
        """Of X."""

    def years(self, count: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each scenario's Z, scale and weight. The weights add up to about 1."""

    def own_weight(self, loading: np.ndarray) -> np.ndarray: ...

    def own_shocks(self, shape: tuple[int, int], rng: np.random.Generator) -> np.ndarray: ...

    def own_cdf(self, limit: np.ndarray) -> np.ndarray: ...


@dataclass(frozen=True)
class Student:
    """Z and ε are standard normal, and the scale is √W with W = χ²ᵥ/ν. With no `freedom` W is 1, and X is normal.

    Z and W are drawn from a mixture that favours bad years, and each scenario is weighted back (Glasserman and Li,
    2005; Hesterberg, 1995).
    """

    freedom: float | None = None

    def quantile(self, probability: np.ndarray) -> np.ndarray:
        if self.freedom is None:
            return ndtri(probability)
        return np.where(probability > 0, stdtrit(self.freedom, probability), -np.inf)

    def years(self, count: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        means, scales = (_NORMAL_PARTS if self.freedom is None else _HEAVY_PARTS).T
        part = np.arange(count) % len(means)
        common, mixing = rng.standard_normal(count) + means[part], np.ones(count)
        log_ratios = means * common[:, None] - means**2 / 2
        if self.freedom is not None:
            mixing = scales[part] * rng.chisquare(self.freedom, count) / self.freedom
            log_ratios += self.freedom / 2 * (mixing[:, None] * (1 - 1 / scales) - np.log(scales))
        return common, np.sqrt(mixing), 1 / (np.exp(log_ratios) @ np.bincount(part, minlength=len(means)))

    def own_weight(self, loading: np.ndarray) -> np.ndarray:
        return np.sqrt(1 - loading**2)

    def own_shocks(self, shape: tuple[int, int], rng: np.random.Generator) -> np.ndarray:
        return rng.standard_normal(shape, np.float32)

    def own_cdf(self, limit: np.ndarray) -> np.ndarray:
        return ndtr(limit)
