"""Risk-neutral default measures from an issuer's curve and a risk-free one (Byström and Kwon, 3.2, 3.7 and 3.13).

With v and p the two discount factors and δ the recovery, survival is (v/p − δ)/(1 − δ). As printed, that can rise
(where the spread is negative) or fall below 0 (where v/p < δ). We take its running minimum, held within [0, 1], and
the density of that curve; the result says when either repair was needed.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from brinkwatch.models.bonds.curve import Curve
from brinkwatch.models.bonds.fit import CurveFit

RECOVERY = 0.3265
_STEPS_A_YEAR = 48
_NEGLIGIBLE = 1e-5


@dataclass(frozen=True)
class DefaultCurve:
    times: np.ndarray
    survival: np.ndarray
    density: np.ndarray
    short_spread: float
    instantaneous_pd: float
    """The yearly rate of immediate default, held within [0, 1]."""
    likeliest_time: float
    """Where the density peaks within the quoted range; NaN where no default is priced."""
    mean_time: float
    """The mean time to default, given default within the quoted range."""
    negative_spread: bool
    below_recovery: bool

    def probability(self, horizons: ArrayLike) -> np.ndarray:
        """Cumulative default probability; NaN past the last time."""
        return 1 - np.interp(np.asarray(horizons, dtype=float), self.times, self.survival, right=np.nan)


def default_curve(
    risky: Curve, risk_free: Curve, *, quoted_until: float, recovery: float = RECOVERY, horizon: float = 5.0
) -> DefaultCurve:
    """Measures out to the later of `quoted_until`, the longest bond's maturity, and `horizon`."""
    if not 0 <= recovery < 1:
        raise ValueError("recovery must be at least 0 and below 1")
    times = np.arange(np.ceil(max(quoted_until, horizon) * _STEPS_A_YEAR) + 1) / _STEPS_A_YEAR
    spread = risky.forward(times) - risk_free.forward(times)
    ratio = np.exp(np.minimum(risk_free.integral(times) - risky.integral(times), 50))
    printed = (ratio - recovery) / (1 - recovery)
    survival = np.clip(np.minimum.accumulate(printed), 0, 1)
    falling = (printed <= survival + 1e-15) & (printed > 0)
    density = np.where(falling, np.maximum(spread, 0) * ratio / (1 - recovery), 0.0)

    end = max(2, int(np.searchsorted(times, quoted_until, side="right")))
    lost = -np.diff(survival[:end])
    priced = lost.sum() > 1e-12
    return DefaultCurve(
        times=times,
        survival=survival,
        density=density,
        short_spread=float(spread[0]),
        instantaneous_pd=float(np.clip(spread[0] / (1 - recovery), 0, 1)),
        likeliest_time=float(times[density[:end].argmax()]) if priced else np.nan,
        mean_time=float(lost @ (times[1:end] + times[: end - 1]) / 2 / lost.sum()) if priced else np.nan,
        negative_spread=bool(spread.min() < -_NEGLIGIBLE),
        below_recovery=bool(printed.min() < 0),
    )


def lower_envelope(fits: Sequence[CurveFit], of_zero_rates: bool = False) -> Curve:
    """The paper's risk-free curve: Nelson–Siegel through the lowest forward rates, then lowered under them all.

    The minima are taken by month, not by year. An issuer counts only between its first and last maturities, so that
    no extrapolation sets the floor; before the first maturity of all, the issuer of that bond counts.

    Each issuer's dip in forward rates lowers every later discount rate, so the curve sinks as issuers are added.
    `of_zero_rates` takes the lowest zero rates instead, which the quotes fix far better.
    """
    longest, first = max(fit.longest for fit in fits), min(fit.shortest for fit in fits)
    times = np.unique(np.concatenate([np.arange(0, longest, 1 / 12), [fit.longest for fit in fits]]))
    rates = Curve.zero if of_zero_rates else Curve.forward
    times = times[times >= first] if of_zero_rates else times
    lowest = np.full(len(times), np.inf)
    for fit in fits:
        quoted = (times <= fit.longest) & ((times >= fit.shortest) | (fit.shortest == first))
        lowest[quoted] = np.minimum(lowest[quoted], rates(fit.curve, times[quoted]))
    for fit in fits:
        if fit.longest == longest and np.all(rates(fit.curve, times) <= lowest + 1e-12):
            return fit.curve
    times, lowest = times[np.isfinite(lowest)], lowest[np.isfinite(lowest)]
    curve = _from_below(rates, times, lowest)
    return replace(curve, a0=curve.a0 - max(0.0, float((rates(curve, times) - lowest).max())))


def _from_below(rates: Callable[[Curve, np.ndarray], np.ndarray], times: np.ndarray, targets: np.ndarray) -> Curve:
    """Least squares in which lying above a point costs far more than lying below it.

    An even-handed fit must afterwards be lowered by its largest error, which inflates every issuer's spread.
    """
    kappas = np.geomspace(0.02, 2, 40)
    design = np.array(
        [np.column_stack([rates(Curve(a0, a1, a2, kappa), times) for a0, a1, a2 in np.eye(3)]) for kappa in kappas]
    )
    weights = np.ones(design.shape[:2])
    for _ in range(8):
        weighted = (design * weights[..., None] ** 2).transpose(0, 2, 1)
        thetas = (np.linalg.pinv(weighted @ design, hermitian=True) @ (weighted @ targets)[..., None])[..., 0]
        errors = (design @ thetas[..., None])[..., 0] - targets
        weights = np.where(errors > 0, 20.0, 1.0)
    best = ((errors * weights) ** 2).sum(axis=1).argmin()
    a0, a1, a2 = map(float, thetas[best])
    return Curve(a0, a1, a2, float(kappas[best]))
