"""Hazards and survival from the par spreads of credit default swaps, and the way back.

The premium is paid quarterly from today, Act/360, with the accrued part paid on default. The hazard h is constant
between tenors, and the rate r is flat and continuous. With W(t) = exp(−rt)·survival(t) and a(t) the time since the
last payment, the two legs are

    protection = (1 − recovery)·∫ h·W dt        premium = spread·(365/360)·∫ (1 − r·a)·W dt

The second is the coupons plus the accrued part, integrated by parts. Both have closed forms between tenors, so a
curve needs no grid of dates and thousands are solved at once. Times are years of 365 days.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

RECOVERY = 0.4
_QUARTER, _ACT_360 = 0.25, 365 / 360
# Default within hours. A quote that needs more cannot be met.
_HIGHEST_HAZARD = 1000.0
_MOST_STEPS = 60
# Relative to the quote.
_SOLVED, _REPRICED = 1e-13, 1e-8


def _area(decay: np.ndarray, length: ArrayLike) -> np.ndarray:
    """∫ exp(−decay·t) dt from 0 to `length`."""
    return length * exprel(-decay * length)


def _moment(decay: np.ndarray, length: ArrayLike) -> np.ndarray:
    """∫ t·exp(−decay·t) dt from 0 to `length`; by its series where the closed form would cancel."""
    x = decay * length
    is_small = np.abs(x) < 1e-4
    scaled = np.where(is_small, 1 / 2 - x / 3 + x * x / 8, (exprel(-x) - np.exp(-x)) / np.where(is_small, 1, x))
    return np.square(length) * scaled


def _legs(hazard: np.ndarray, rate: np.ndarray, start: np.ndarray, length: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Protection for a loss of 1, and premium for a spread of 1, over one span at whose start W is 1."""
    decay = hazard + rate
    # ∫ a·W dt comes in three parts: the rest of the running quarter, whole quarters, and what is left.
    head = np.minimum(-start % _QUARTER, length)
    tail = (length - head) % _QUARTER
    whole = length - head - tail
    accrued = np.exp(-decay * head) * _moment(decay, _QUARTER) * _area(decay, whole) / _area(decay, _QUARTER)
    if np.any(head):
        accrued = accrued + start % _QUARTER * _area(decay, head) + _moment(decay, head)
    if np.any(tail):
        accrued = accrued + np.exp(-decay * (head + whole)) * _moment(decay, tail)
    area = _area(decay, length)
    return hazard * area, _ACT_360 * (area - rate * accrued)


def _spans(tenors: np.ndarray, horizon: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Each span's start, and its years before `horizon` along a new last axis. The last span has no end."""
    starts, years = np.append(0.0, tenors[:-1]), np.asarray(horizon, float)
    years = np.where(years >= 0, years, np.nan)
    return starts, np.clip(years[..., None] - starts, 0, np.append(np.diff(starts), np.inf))


def par_spread(
    *, tenors: ArrayLike, hazards: ArrayLike, recovery: ArrayLike = RECOVERY, rate: ArrayLike, maturity: ArrayLike
) -> np.ndarray:
    """The spread at which a swap to `maturity` is worth nothing.

    `hazards` has one value for the span up to each of the rising `tenors` along its last axis; the last runs on for
    ever. Its other axes broadcast with `recovery`, `rate` and `maturity`.
    """
    starts, lengths = _spans(np.atleast_1d(np.asarray(tenors, float)), maturity)
    hazard, rates = np.asarray(hazards, float), np.asarray(rate, float)[..., None]
    decayed = (hazard + rates) * lengths
    weight = np.exp(decayed - np.cumsum(decayed, axis=-1))
    protection, premium = _legs(hazard, rates, starts, lengths)
    with np.errstate(invalid="ignore"):
        return (1 - np.asarray(recovery)) * (weight * protection).sum(axis=-1) / (weight * premium).sum(axis=-1)


@dataclass(frozen=True)
class HazardCurve:
    """One curve or many. The last axis of `hazards` and of both flags follows `tenors`, which rise."""

    tenors: np.ndarray
    hazards: np.ndarray
    """For the span that ends at each tenor. NaN for a curve with no quote, or with an input that cannot be right."""
    recovery: np.ndarray
    rate: np.ndarray
    negative_hazard: np.ndarray
    """The quote is so far below the one before that survival would have to rise. It is held level instead."""
    out_of_reach: np.ndarray
    """The quote is so far above the one before that not even certain default would pay for it."""

    @property
    def reprices(self) -> np.ndarray:
        """Whether each curve gives back all its quotes."""
        return ~(self.negative_hazard | self.out_of_reach | np.isnan(self.hazards)).any(axis=-1)

    def _cumulative_hazard(self, horizon: ArrayLike) -> np.ndarray:
        return (self.hazards * _spans(self.tenors, horizon)[1]).sum(axis=-1)

    def survival(self, horizon: ArrayLike) -> np.ndarray:
        return np.exp(-self._cumulative_hazard(horizon))

    def default_probability(self, horizon: ArrayLike) -> np.ndarray:
        return -np.expm1(-self._cumulative_hazard(horizon))

    def par_spread(self, maturity: ArrayLike) -> np.ndarray:
        return par_spread(
            tenors=self.tenors, hazards=self.hazards, recovery=self.recovery, rate=self.rate, maturity=maturity
        )


def _next_hazard(
    spread: np.ndarray,
    loss: np.ndarray,
    rate: np.ndarray,
    start: np.ndarray,
    length: np.ndarray,
    owed: np.ndarray,
) -> np.ndarray:
    """The hazard at which a span's protection less its premium is `owed`, or the nearest allowed.

    That difference rises with the hazard and is concave, so Newton's steps from below never overshoot by much. The
    slope leaves out how the small term r·a moves.
    """
    hazard = np.zeros(spread.shape)
    active = np.arange(len(spread))
    for _ in range(_MOST_STEPS):
        now, years, rates = hazard[active], length[active], rate[active]
        protection, premium = _legs(now, rates, start[active], years)
        net, area = loss[active] * protection - spread[active] * premium, _area(now + rates, years)
        slope = loss[active] * area - net * _moment(now + rates, years) / area
        hazard[active] = np.clip(now + (owed[active] - net) / np.abs(slope), 0, _HIGHEST_HAZARD)
        active = active[np.abs(hazard[active] - now) > _SOLVED * now]
        if not active.size:
            break
    return hazard


def bootstrap(*, tenors: ArrayLike, spreads: ArrayLike, recovery: ArrayLike = RECOVERY, rate: ArrayLike) -> HazardCurve:
    """The hazards that reprice par `spreads`, from the shortest tenor to the longest.

    `tenors` are distinct years in any order. `spreads` has one value for each along its last axis, with NaN where
    there is no quote; its other axes broadcast with `recovery` and `rate`. One quote gives a flat hazard.
    """
    years, quotes = np.atleast_1d(np.asarray(tenors, float)), np.atleast_1d(np.asarray(spreads, float))
    if years.ndim != 1 or not years.size or quotes.shape[-1] != years.size:
        raise ValueError("Give a list of tenors, and one spread for each.")
    if not (np.isfinite(years) & (years > 0)).all() or len(np.unique(years)) < len(years):
        raise ValueError("Tenors must be positive numbers of years, each given once.")
    order = np.argsort(years)
    shape = np.broadcast_shapes(quotes.shape[:-1], np.shape(recovery), np.shape(rate))
    years, quotes = years[order], np.broadcast_to(quotes[..., order], (*shape, len(years))).reshape(-1, len(years))
    recoveries, rates = (np.broadcast_to(np.asarray(value, float), shape) for value in (recovery, rate))
    loss, flat_rate = 1 - recoveries.ravel(), rates.ravel()
    is_valid = (loss > 0) & (loss <= 1) & np.isfinite(flat_rate) & ~((quotes < 0) | np.isinf(quotes)).any(axis=1)

    hazards, misses = np.full(quotes.shape, np.nan), np.zeros(quotes.shape)
    start, protection, premium, last = np.zeros((4, len(quotes)))
    weight = np.ones(len(quotes))
    for column, tenor in enumerate(years):
        at = np.flatnonzero(is_valid & ~np.isnan(quotes[:, column]))
        spread, length = quotes[at, column], tenor - start[at]
        # Once hardly anything survives, a quote says nothing about the hazard, and the last one runs on.
        is_alive = weight[at] > _REPRICED / 10
        owed = (spread * premium[at] - protection[at]) / np.where(is_alive, weight[at], 1)
        solved = _next_hazard(spread, loss[at], flat_rate[at], start[at], length, owed)
        hazards[at, column] = last[at] = np.where(is_alive, solved, last[at])
        more_protection, more_premium = _legs(last[at], flat_rate[at], start[at], length)
        protection[at] += weight[at] * loss[at] * more_protection
        premium[at] += weight[at] * more_premium
        weight[at] *= np.exp(-(last[at] + flat_rate[at]) * length)
        start[at] = tenor
        misses[at, column] = (protection[at] / premium[at] - spread) / np.maximum(spread, 1e-6)

    # A tenor with no quote lies inside the next quote's span, or beyond the last.
    following = np.where(start > 0, last, np.nan)
    for column in reversed(range(len(years))):
        hazards[:, column] = following = np.where(np.isnan(hazards[:, column]), following, hazards[:, column])
    hazards, misses = hazards.reshape(*shape, len(years)), misses.reshape(*shape, len(years))
    return HazardCurve(years, hazards, recoveries, rates, misses > _REPRICED, misses < -_REPRICED)


def default_probability(
    *, tenors: ArrayLike, spreads: ArrayLike, recovery: ArrayLike = RECOVERY, rate: ArrayLike, horizon: ArrayLike
) -> np.ndarray:
    """The risk-neutral probability of default within `horizon` years, from a curve of par spreads.

    It never falls with the horizon. `bootstrap` also says which quotes, if any, could not be met.
    """
    return np.asarray(
        bootstrap(tenors=tenors, spreads=spreads, recovery=recovery, rate=rate).default_probability(horizon)
    )


def spread_from_upfront(
    *, upfront: ArrayLike, coupon: ArrayLike, maturity: ArrayLike, recovery: ArrayLike = RECOVERY, rate: ArrayLike
) -> np.ndarray:
    """The par spread of a swap with a fixed `coupon`, for which the buyer pays a clean `upfront` share of the notional.

    As the market does, it takes one flat hazard. The payment rises with it, so halving finds it; NaN if none fits.
    """
    points, coupons, years, recovered, rates = np.broadcast_arrays(
        *(np.asarray(value, float) for value in (upfront, coupon, maturity, recovery, rate))
    )
    low, high = np.full(points.shape, -20.0), np.full(points.shape, np.log(_HIGHEST_HAZARD))
    with np.errstate(invalid="ignore", divide="ignore"):
        for _ in range(_MOST_STEPS):
            middle = (low + high) / 2
            protection, premium = _legs(np.exp(middle), rates, np.zeros(points.shape), years)
            miss = (1 - recovered) * protection - coupons * premium - points
            low, high = np.where(miss > 0, low, middle), np.where(miss > 0, middle, high)
        return np.where(np.abs(miss) < _REPRICED, (1 - recovered) * protection / premium, np.nan)
