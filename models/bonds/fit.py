"""Fitting a curve to one issuer's bonds (Byström and Kwon, section 3.2), and how far to trust it.

The curve minimises Σ(100·(model price − quote)/duration)² + smoothing·∫f′², whose terms are nearly squared yield
errors in basis points.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import fdtrc, stdtrit

from brinkwatch.models.bonds.curve import Curve
from brinkwatch.models.bonds.search import (
    KAPPA_RANGE,
    LOG_KAPPAS,
    Objective,
    Optimum,
    Quotes,
    best_curve,
    best_svensson,
)

FEWEST_BONDS = 3
FEWEST_FOR_SVENSSON = 10
SHORT_END_YEARS = 1.05
"""A first maturity later than this leaves the short end extrapolated."""
_POSITIVE = 1e-9
_NEGATIVE_FLOOR = -0.03
_NEAR_ZERO_YIELD = 0.0025
_TIE_BREAK = 1e-8
# Smoothing trades one quote's error against this much ∫f′², in bp² a year: a curve that climbs 2 points in 4 years.
_USUAL_ROUGHNESS = 1e4
_ASSUMED_NOISE_BP = 3.0
_WILD_SHORT_END, _WILD_LONG_END = 0.01, 0.02
_WILD_LONG_RATE, _TAME_KAPPA = 0.1, 0.1
_SMALLEST_OUTLIER_BP = 10.0


@dataclass(frozen=True)
class CurveFit:
    curve: Curve
    errors_bp: np.ndarray
    """100 × (model price − quote) ÷ duration, for each bond."""
    shortest: float
    longest: float
    converged: bool
    smoothed: bool
    """The closest fit ran wild outside the quotes, so a smoother one that fits about as well stands in for it."""
    allows_negative: bool
    at_bound: bool
    svensson: bool
    outlier: int | None
    """A bond that the others' curve cannot explain. It is still in the fit."""
    covariance: np.ndarray | None
    """Of the parameters of `Curve.integral_gradient`. None without more bonds than parameters."""

    @property
    def rmse_bp(self) -> float:
        return float(np.sqrt(np.mean(self.errors_bp**2)))

    def zero_band(self, times: ArrayLike, level: float = 0.95) -> np.ndarray | None:
        """Half the width of the zero rate's confidence interval, by the delta method."""
        if self.covariance is None:
            return None
        t = np.maximum(np.asarray(times, dtype=float), 1e-6)
        gradient = self.curve.integral_gradient(t, self.svensson) / t[..., None]
        variance = np.einsum("...i,ij,...j->...", gradient, self.covariance, gradient)
        return stdtrit(len(self.errors_bp) - len(self.covariance), (1 + level) / 2) * np.sqrt(np.maximum(variance, 0))


def fit_prices(
    times: np.ndarray,
    amounts: np.ndarray,
    dirty: np.ndarray,
    *,
    svensson: bool = False,
    negative_rates: bool = False,
    highest_kappa: float = KAPPA_RANGE[1],
) -> CurveFit:
    """The least-squares curve for bonds with these payments (a row each, padded with zeros) and dirty prices.

    The long and short rates stay positive unless `negative_rates` says that the market's are not, or the bonds show
    it. `svensson` takes effect from `FEWEST_FOR_SVENSSON` bonds.
    """
    if len(dirty) < FEWEST_BONDS:
        raise ValueError(f"a curve needs at least {FEWEST_BONDS} bonds")
    quotes = Quotes(times, amounts, dirty)
    shortest, longest = float(quotes.maturities.min()), float(quotes.maturities.max())
    spare = len(np.unique(quotes.maturities)) - 4
    tie_break = _TIE_BREAK if spare <= 0 else _TIE_BREAK * 1e-4
    low_floor = _NEGATIVE_FLOOR + min(0.0, float(quotes.yields.min()))
    floor = low_floor if negative_rates or quotes.yields.min() < 0 else _POSITIVE
    objective = Objective(floor, tie_break, longest, highest_kappa=highest_kappa)
    best = best_curve(quotes, objective)
    if floor > 0 and _touches(best.curve, floor) and spare > 0:
        # Every yield can be positive while the rates before the first maturity are not.
        free = best_curve(quotes, replace(objective, floor=low_floor))
        decisive = quotes.yields.min() < _NEAR_ZERO_YIELD or (spare > 1 and free.cost < 1e-3 * best.cost)
        if decisive and free.cost < 0.5 * best.cost:
            best, floor, objective = free, low_floor, replace(objective, floor=low_floor)

    noise = np.sqrt(best.cost / (len(dirty) - 4)) if spare > 0 else _ASSUMED_NOISE_BP
    outlier, smoothed = _find_outlier(quotes, best), False
    # Ten bonds or more, the first of about a year, earn their optimum more room.
    room = 2 if spare > 5 and shortest <= SHORT_END_YEARS else 1
    # With no bond to spare the noise is a guess, and a curve that is still very wild shows it to be larger.
    for level, wildest in ((noise, room), (4 * noise, 2))[: 1 if spare > 0 else 2]:
        if level > 0.1 and _wildness(best.curve, shortest, longest) > wildest:
            gentler = replace(objective, smoothing=level**2 / _USUAL_ROUGHNESS, horizon=max(longest, 10.0))
            calmer = best_curve(quotes, gentler)
            # A steep curve that the quotes insist on hardly moves, and then the optimum stands.
            if (
                _wildness(calmer.curve, shortest, longest) < 0.7 * _wildness(best.curve, shortest, longest)
                or spare <= 0
            ):
                best, objective, smoothed = calmer, gentler, True
    if best.curve.a0 > quotes.yields.max() + _WILD_LONG_RATE:
        # As κ nears 0, a0 and a1 grow without bound while the curve hardly changes.
        tamer = best_curve(quotes, replace(objective, lowest_kappa=_TAME_KAPPA))
        best = tamer if tamer.cost <= 1.03 * best.cost + (1.0 if spare <= 0 else 0.0) else best
    svensson = svensson and spare + 4 >= FEWEST_FOR_SVENSSON
    if svensson:
        best, smoothed = best_svensson(quotes, best.curve, floor), False
    errors = quotes.errors(best.curve)
    return CurveFit(
        curve=best.curve,
        errors_bp=errors,
        shortest=shortest,
        longest=longest,
        converged=best.converged,
        smoothed=smoothed,
        allows_negative=floor < 0,
        at_bound=_touches(best.curve, floor),
        svensson=svensson,
        outlier=outlier,
        covariance=_covariance(quotes, best.curve, errors, svensson) if spare > 0 else None,
    )


def fit_zero_rates(tenors: ArrayLike, rates: ArrayLike, *, svensson: bool = False) -> CurveFit:
    """The curve through continuously compounded zero rates."""
    times = np.asarray(tenors, dtype=float)[:, None]
    dirty = 100 * np.exp(-np.asarray(rates) * times[:, 0])
    return fit_prices(times, np.full(times.shape, 100.0), dirty, svensson=svensson)


def _touches(curve: Curve, floor: float) -> bool:
    return min(curve.a0, curve.a0 + curve.a1) < floor + 1e-8


def _wildness(curve: Curve, shortest: float, longest: float) -> float:
    """Above 1, the curve moves far before the first maturity or after the last, where no quote supports it."""
    before = np.ptp(curve.zero(np.linspace(0, shortest, 6))) if shortest > 0.2 else 0.0
    after = np.ptp(curve.forward([longest, max(longest, 10.0)]))
    return float(max(before / _WILD_SHORT_END, after / _WILD_LONG_END))


def _jacobian(quotes: Quotes, curve: Curve, svensson: bool = False) -> np.ndarray:
    return quotes.linearise(curve).slopes @ curve.integral_gradient(quotes.times, svensson)


def _covariance(quotes: Quotes, curve: Curve, errors: np.ndarray, svensson: bool) -> np.ndarray:
    jacobian = _jacobian(quotes, curve, svensson)
    scale = np.linalg.norm(jacobian, axis=0) + 1e-300
    inverse = np.linalg.pinv(jacobian / scale, rcond=1e-7) / np.maximum(scale, 1e-100)[:, None]
    return inverse @ inverse.T * (errors @ errors) / (len(errors) - jacobian.shape[1])


def _find_outlier(quotes: Quotes, best: Optimum) -> int | None:
    """The bond whose removal cuts the error by more than chance allows, at 1% over all bonds.

    A bad quote can pull κ into another valley, so each removal is judged at every κ. With fewer than seven bonds that
    test has little power, and a yield far from all the others' is flagged as well.
    """
    count = len(quotes.dirty)
    if count > 5 and best.cost > _SMALLEST_OUTLIER_BP**2:
        linear = quotes.linearise(None)
        basis = np.linalg.qr(quotes.design(linear, np.exp(np.linspace(LOG_KAPPAS[0], LOG_KAPPAS[-1], 128))))[0]
        errors = linear.target - (basis @ (linear.target @ basis)[..., None])[..., 0]
        totals = (errors**2).sum(axis=1, keepdims=True)
        without = (totals - errors**2 / np.maximum(1 - (basis**2).sum(axis=2), 1e-9)).min(axis=0)
        bond, rest = int(without.argmin()), max(float(without.min()), 1e-6)
        gain = float(totals.min()) - rest
        # At either end of the range, the curve's own stiffness leaves larger errors.
        at_end = quotes.maturities[bond] in (quotes.maturities.min(), quotes.maturities.max())
        if (
            gain > (_SMALLEST_OUTLIER_BP * (2.5 if at_end else 1)) ** 2
            and count * fdtrc(1, count - 5, gain / rest * (count - 5)) < 0.01
        ):
            return bond
    ranked = np.sort(quotes.yields)
    for extreme, gap, spread in (
        (quotes.yields.argmax(), ranked[-1] - ranked[-2], ranked[-2] - ranked[0]),
        (quotes.yields.argmin(), ranked[1] - ranked[0], ranked[-1] - ranked[1]),
    ):
        if gap > max(0.015, 1.5 * spread) and (count < 7 or best.cost > 1):
            return int(extreme)
    return None
