"""Equity volatility from one firm's prices. Each day's estimate uses that day and earlier ones only.

A log return r over Δt years is scaled to x = r/√Δt. The volatility is the sample deviation of x over a window or,
exponentially weighted as in RiskMetrics (1996), σ² = Σλⁱ·x²ₜ₋ᵢ / Σλⁱ.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

TRADING_DAYS = 252
DAYS_PER_YEAR = 365.25
DAILY, WEEKLY, MONTHLY = range(3)
# A step of more calendar days than this in daily, weekly or monthly prices is a gap, not a holiday.
LONGEST_STEP = (14, 21, 100)
# RiskMetrics' decay for a one-month forecast, a day.
DAILY_DECAY = 0.97

# Counts of returns, for daily, weekly and monthly prices.
WINDOWS = {"year": (252, 52, 36), "quarter": (60, 26, 12), "weighted": (252, 52, 36)}
FEWEST_RETURNS = (60, 26, 12)
SIX_MONTHS = (126, 26, 6)


@dataclass(frozen=True)
class Spacing:
    """For each price: how its series is sampled just then, and the time since the price before."""

    frequency: np.ndarray
    years: np.ndarray
    is_gap: np.ndarray

    def counts(self, by_frequency: tuple[int, ...]) -> Any:
        """Each price's entry of a table such as `SIX_MONTHS`: one number if all are daily, which is far quicker."""
        return np.take(by_frequency, self.frequency) if self.frequency.any() else by_frequency[DAILY]


def spacing_of(days: np.ndarray) -> Spacing:
    """From increasing day numbers. Most of the last nine steps decide, so a history may change frequency."""
    steps = np.diff(days.astype(float), prepend=np.nan)
    majority = np.minimum(np.arange(steps.size), 9) / 2
    frequency = np.zeros(steps.size, np.int8)
    for longer in (steps > 5, steps > 20):
        if longer.any():
            frequency += trailing_sum(longer, 9) > majority
    is_gap = steps > np.take(LONGEST_STEP, frequency)
    # Seven prices in seven days: weekends are filled in, and a year has 365 of them.
    every_day = trailing_sum(steps == 1, 7) == 7
    trading_day = (frequency == DAILY) & ~is_gap & ~every_day
    return Spacing(frequency, np.where(trading_day, 1 / TRADING_DAYS, steps / DAYS_PER_YEAR), is_gap)


def trailing_sum(values: np.ndarray, window: int | np.ndarray) -> np.ndarray:
    """The sum of each element and the `window` − 1 before it."""
    if np.ndim(window) == 0:
        sums = np.cumsum(values)
        sums[window:] -= sums[: max(sums.size - window, 0)].copy()
        return sums
    totals = np.concatenate([[0], np.cumsum(values)])
    return totals[1:] - totals[np.maximum(np.arange(1, totals.size) - window, 0)]


def annual_volatility(returns: np.ndarray, spacing: Spacing, method: str = "year") -> tuple[np.ndarray, np.ndarray]:
    """The volatility of log returns, NaN until there are enough, and the number of returns that it rests on."""
    scaled = returns / np.sqrt(spacing.years)
    known = np.isfinite(scaled)
    window = spacing.counts(WINDOWS[method])
    count = trailing_sum(known, window)
    if method == "weighted":
        squares = pd.Series(scaled**2)
        decays = DAILY_DECAY ** np.array([1, 1.5, 2])
        variance = np.choose(spacing.frequency, [squares.ewm(alpha=1 - decay).mean().to_numpy() for decay in decays])
        effective = np.minimum(count, np.take((1 + decays) / (1 - decays), spacing.frequency))
    else:
        filled = np.where(known, scaled, 0.0)
        with np.errstate(all="ignore"):
            variance = (trailing_sum(filled**2, window) - trailing_sum(filled, window) ** 2 / count) / (count - 1)
        effective = count
    enough = count >= spacing.counts(FEWEST_RETURNS)
    return np.where(enough, np.sqrt(np.maximum(variance, 0)), np.nan), effective


def typical_volatility(returns: np.ndarray, spacing: Spacing) -> np.ndarray:
    """√(π/2) × the year's mean absolute return, which for normal returns is their deviation. NaN until enough."""
    scaled = np.abs(returns) / np.sqrt(spacing.years)
    known, window = np.isfinite(scaled), spacing.counts(WINDOWS["year"])
    count = trailing_sum(known, window)
    mean = trailing_sum(np.where(known, scaled, 0.0), window) / np.maximum(count, 1)
    return np.where(count >= spacing.counts(FEWEST_RETURNS), np.sqrt(np.pi / 2) * np.maximum(mean, 0), np.nan)


def trailing_high(values: np.ndarray, frequency: np.ndarray, windows: tuple[int, ...]) -> np.ndarray:
    """The highest of each value and those before it, over a window for each frequency."""
    highs = np.zeros(values.shape)
    for kind, window in enumerate(windows):
        if (rows := frequency == kind).any():
            highs[rows] = _trailing_max(values, window)[rows]
    return highs


def earlier_high(values: np.ndarray, frequency: np.ndarray) -> np.ndarray:
    """The highest value of the six months that end on each day, that day left out; 0 where there is none."""
    before = np.nan_to_num(np.concatenate([[0], values[:-1]]))[: values.size]
    return trailing_high(before, frequency, tuple(window - 1 for window in SIX_MONTHS))


def _trailing_max(values: np.ndarray, window: int) -> np.ndarray:
    """Each pass doubles the span that an element covers, so 125 days take seven passes."""
    highs, covered = values.copy(), 1
    while covered < window:
        step = min(covered, window - covered)
        highs[step:] = np.maximum(highs[step:], highs[:-step])
        covered += step
    return highs
