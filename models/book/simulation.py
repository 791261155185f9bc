"""A book's loss from defaults over one period, name by name, under normal or heavy-tailed dependence.

Firm i defaults when √Rᵢ·Z + √(1 − Rᵢ)·εᵢ < cᵢ·√W, with Z and ε standard normal. Under normal dependence W = 1 and
cᵢ = N⁻¹(pᵢ). Under Student's, W = χ²ᵥ/ν and cᵢ = tᵥ⁻¹(pᵢ), so that each firm keeps its own probability.

Z and W are drawn from a mixture that favours bad years, and each scenario is weighted back (Glasserman and Li, 2005;
Hesterberg, 1995). The expected shortfall is VaR + E[max(L − VaR, 0)]/(1 − level), and a firm's contribution is its own
mean loss over the same tail, so that the contributions add up.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtrit

# The mixture's parts, in equal shares: the mean of Z, and the scale of W. The first is the true law, which bounds
# every weight.
_NORMAL_PARTS = np.array([(0.0, 1.0), (-1.8, 1.0), (-2.8, 1.0), (-3.4, 1.0)])
_HEAVY_PARTS = np.array([(0.0, 1.0), (-1.3, 0.6), (-1.9, 0.35), (-2.4, 0.22)])
_DRAWS, _DRAWS_AT_ONCE = 150_000_000, 2_000_000
_FEWEST_SCENARIOS, _MOST_SCENARIOS = 8_000, 400_000


@dataclass(frozen=True)
class Tail:
    """Each measure with the standard error of its simulation."""

    value_at_risk: float
    value_at_risk_error: float
    expected_shortfall: float
    expected_shortfall_error: float
    contributions: np.ndarray


@dataclass(frozen=True)
class Simulation:
    amounts: np.ndarray
    losses: np.ndarray
    weights: np.ndarray
    """They add up to about 1."""
    defaults: np.ndarray
    """A row of packed bits for each scenario."""

    def exceeded_with(self, probabilities: np.ndarray) -> np.ndarray:
        """The least loss that is exceeded with at most each probability."""
        order = np.argsort(-self.losses, kind="stable")
        at = np.cumsum(self.weights[order]).searchsorted(probabilities, side="right")
        return np.append(self.losses[order], 0.0)[at]

    def _error(self, values: np.ndarray) -> float:
        return float((self.weights * values).std(ddof=1) * np.sqrt(len(values)))

    def tail(self, level: float) -> Tail:
        beyond = 1 - level
        var = float(self.exceeded_with(np.array([beyond]))[0])
        is_above, is_at = self.losses > var, self.losses == var
        reach = 2 * self._error(is_above)
        high, low = self.exceeded_with(np.array([beyond - reach, beyond + reach]))
        # Scenarios that tie at the value at risk share what is left of the tail.
        left = (beyond - self.weights[is_above].sum()) / max(self.weights[is_at].sum(), np.finfo(float).tiny)
        shares = np.where(is_above, self.weights, np.where(is_at & (var > 0), left * self.weights, 0.0)) / beyond
        rows, contributions = np.flatnonzero(shares), np.zeros(len(self.amounts))
        for part in np.array_split(rows, len(rows) * len(self.amounts) // _DRAWS_AT_ONCE + 1):
            contributions += shares[part] @ np.unpackbits(self.defaults[part], axis=1, count=len(self.amounts))
        error = self._error(np.maximum(self.losses - var, 0)) / beyond
        return Tail(var, float(high - low) / 4, float(shares @ self.losses), error, contributions * self.amounts)


def _factors(count: int, freedom: float | None, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Z, W and each scenario's weight."""
    means, scales = (_NORMAL_PARTS if freedom is None else _HEAVY_PARTS).T
    part = np.arange(count) % len(means)
    common, mixing = rng.standard_normal(count) + means[part], np.ones(count)
    log_ratios = means * common[:, None] - means**2 / 2
    if freedom is not None:
        mixing = scales[part] * rng.chisquare(freedom, count) / freedom
        log_ratios += freedom / 2 * (mixing[:, None] * (1 - 1 / scales) - np.log(scales))
    return common, mixing, 1 / (np.exp(log_ratios) @ np.bincount(part))


def simulate(
    *,
    amounts: np.ndarray,
    pd: np.ndarray,
    rho: np.ndarray,
    freedom: float | None = None,
    scenarios: int | None = None,
    seed: int = 0,
    progress: Callable[[float], None] = lambda _: None,
) -> Simulation:
    """`amounts` are lost in a default, one a firm. `freedom` is Student's ν; None is normal dependence."""
    count = scenarios or int(np.clip(_DRAWS // len(amounts), _FEWEST_SCENARIOS, _MOST_SCENARIOS))
    rng = np.random.default_rng(seed)
    common, mixing, weights = _factors(count, freedom, rng)
    thresholds = ndtri(pd) if freedom is None else stdtrit(freedom, pd)
    by_scenario = np.column_stack([np.sqrt(mixing), -common]).astype(np.float32)
    by_firm = (np.vstack([thresholds, np.sqrt(rho)]) / np.sqrt(1 - rho)).astype(np.float32)
    losses, defaults = np.empty(count), np.empty((count, -(-len(amounts) // 8)), np.uint8)
    step = max(_DRAWS_AT_ONCE // len(amounts), 1)
    for start in range(0, count, step):
        rows = slice(start, start + step)
        limits = by_scenario[rows] @ by_firm
        failed = rng.standard_normal(limits.shape, np.float32) < limits
        losses[rows], defaults[rows] = failed @ amounts, np.packbits(failed, axis=1)
        progress(min((start + step) / count, 1))
    return Simulation(amounts, losses, weights, defaults)
