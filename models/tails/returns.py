"""A symmetric stable law for one firm's asset returns, and the default probability that follows from it.

A sum of n independent stable returns of scale c is stable with the scale c·n^(1/α). So a firm at the log distance d
from default ends below it with the probability F(−d/(c·n^(1/α))), where F is the standard law of `stable`.
"""

from dataclasses import dataclass

import numpy as np

from brinkwatch.errors import InputError
from brinkwatch.models import stable
from brinkwatch.models.stable import Floats
from brinkwatch.models.tails.law import LOWEST_ALPHA

FEWEST_RETURNS = 60


@dataclass(frozen=True)
class ReturnFit:
    alpha: float
    scale: float
    location: float
    alpha_interval: tuple[float, float]
    """The 95% profile-likelihood interval."""
    converged: bool

    def quantiles(self, probabilities: Floats) -> Floats:
        return self.location + self.scale * stable.ppf(probabilities, self.alpha)

    def default_probability(self, log_distance: float, steps: float) -> float:
        """The chance that `steps` independent returns add up to a fall of more than `log_distance`.

        The caller puts the drift into the distance: a mean estimated from a year or two of returns is mostly noise.
        """
        return float(stable.cdf(-log_distance / (self.scale * steps ** (1 / self.alpha)), self.alpha))


def fit_returns(returns: Floats) -> ReturnFit:
    """Maximum likelihood, profiled over alpha. The law's density is exact, so no quantile tables are needed."""
    from scipy.optimize import brentq, minimize, minimize_scalar

    if returns.size < FEWEST_RETURNS:
        raise InputError(f"A tail index needs at least {FEWEST_RETURNS} returns, and there are {returns.size}.")
    low, centre, high = np.quantile(returns, [0.25, 0.5, 0.75])
    if high <= low:
        raise InputError("Most of these returns are equal, as with a stale price, so they have no tail index.")
    spread = (high - low) / 2
    standard = (returns - centre) / spread

    def best_at(alpha: float) -> tuple[float, Floats, bool]:
        def misfit(x: Floats) -> float:
            density = stable.pdf((standard - x[0]) / np.exp(x[1]), alpha)
            return float(x[1] - np.log(np.maximum(density, 1e-300)).mean())

        if alpha == 2:
            normal = np.array([standard.mean(), np.log(standard.std() / np.sqrt(2))])
            return misfit(normal) * returns.size, normal, True
        found = minimize(misfit, np.zeros(2), method="L-BFGS-B", bounds=[(-3, 3), (-4, 4)], options={"eps": 1e-6})
        return found.fun * returns.size, found.x, bool(found.success or np.abs(found.jac).max() < 1e-3)

    inner = minimize_scalar(lambda alpha: best_at(alpha)[0], bounds=(LOWEST_ALPHA, 2), options={"xatol": 1e-3})
    alpha = min((float(inner.x), LOWEST_ALPHA, 2.0), key=lambda candidate: best_at(candidate)[0])
    least, (location, log_scale), converged = best_at(alpha)

    def limit(edge: float) -> float:
        def excess(candidate: float) -> float:
            return best_at(candidate)[0] - least - 1.9207

        return edge if excess(edge) <= 0 else float(brentq(excess, edge, alpha, xtol=1e-3))

    scale, mean = float(spread * np.exp(log_scale)), float(centre + spread * location)
    return ReturnFit(alpha, scale, mean, (limit(LOWEST_ALPHA), limit(2.0)), converged)
