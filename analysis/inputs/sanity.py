"""Checks that catch data which is readable but wrong. Each looks back in time only, and flags without correcting."""

import numpy as np
import pandas as pd

from brinkwatch.analysis.inputs.rates import MINOR_UNITS
from brinkwatch.analysis.status import Flag, when
from brinkwatch.models.volatility import DAILY, WINDOWS, Spacing, trailing_sum

_SPLIT_RATIOS = np.log([2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 40, 50])
_WILD_RETURN, _WILD_DAYS, _LARGEST_REBOUND = 0.1, 4, np.log(3.5)
_SHARE_JUMP = np.log(1.25)


def is_share_jump(shares: np.ndarray, before: np.ndarray) -> np.ndarray:
    return np.abs(np.log(shares / before)) > _SHARE_JUMP


def price_flags(
    log_return: np.ndarray, spacing: Spacing, method: str, is_adjusted: np.ndarray | bool = False
) -> np.ndarray:
    """Faults in the returns that today's volatility rests on. A collapse is news, and is not one of them."""
    window = spacing.counts(WINDOWS[method])
    size = np.abs(log_return)
    split, large = np.zeros(size.shape, bool), np.flatnonzero(size > 0.6)
    split[large] = (np.abs(size[large, None] - _SPLIT_RATIOS) < 0.05).any(axis=1)
    if split.any():
        # A fall that the adjusted close confirms, or that comes amid wild days, is far likelier real than a split.
        wild_days = trailing_sum(size > _WILD_RETURN, spacing.counts(WINDOWS["quarter"]))
        split &= (log_return > 0) | ~(is_adjusted | (wild_days > _WILD_DAYS))
        # So is a doubling amid them. A reverse split is larger.
        split &= (size > _LARGEST_REBOUND) | (wild_days <= _WILD_DAYS)
    faults = {
        Flag.SPLIT: split,
        Flag.PENCE: np.abs(size - np.log(100)) < 0.25,
        Flag.GAP: spacing.is_gap,
        Flag.FROZEN: trailing_sum(log_return == 0, 10) == 10,
    }
    flags = when(spacing.frequency != DAILY, Flag.SPARSE_PRICES)
    for flag, days in faults.items():
        if days.any():
            flags |= when(trailing_sum(days, window) > 0, flag)
    return flags


def listed_share_flags(shares: np.ndarray, adjustment: np.ndarray, spacing: Spacing) -> np.ndarray:
    """A jump within a quarter in a count given with the prices, unless a split explains it."""
    jumped = is_share_jump(shares * np.exp(np.nan_to_num(adjustment)), np.concatenate([[np.nan], shares])[:-1])
    return when(trailing_sum(jumped, spacing.counts(WINDOWS["quarter"])) > 0, Flag.SHARE_JUMP)


def split_since_count(dates: np.ndarray, adjustment: np.ndarray, counted_on: np.ndarray) -> np.ndarray:
    """`adjustment` is the close's log return less the adjusted close's, which a split makes large."""
    last_split = np.maximum.accumulate(np.where(np.abs(adjustment) > _SHARE_JUMP, np.arange(dates.size), -1))
    return when((last_split >= 0) & (dates[last_split] > counted_on), Flag.SHARES_BEFORE_SPLIT)


def unit_flags(days: pd.DataFrame) -> np.ndarray:
    """Equity against the balance sheet. Total assets or liabilities judge better than debt, which may be tiny."""
    equity, book = days["equity"].to_numpy(), days["book_size"].to_numpy()
    debt = (days["short_term_debt"] + days["long_term_debt"]).to_numpy()
    with np.errstate(all="ignore"):
        to_book, to_debt = np.where(book > 0, equity / book, np.nan), np.where(debt > 0, equity / debt, np.nan)
    no_book = np.isnan(to_book)
    # Equity that was in step with the debt before its price collapsed is in the right unit.
    at_high = to_debt / np.exp(days["drawdown"].to_numpy() if "drawdown" in days else 0.0)
    apart = (to_book > 100) | (no_book & (to_debt > 300)) | (at_high < 1 / 300)
    in_pounds = days["currency"].isin(["GBP", "ZAR", "ILS"]).to_numpy()
    pence = days["currency"].isin(list(MINOR_UNITS)).to_numpy() | (
        in_pounds & ((to_book > 15) | (no_book & (to_debt > 50)))
    )
    return when(apart, Flag.UNITS) | when(pence, Flag.PENCE)
