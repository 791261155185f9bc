"""Geske's model on firms' liability ladders: is the danger now or later?"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from brinkwatch.analysis.equity.structural import firm_days, rung_rates
from brinkwatch.analysis.inputs.balance_sheets import RUNGS
from brinkwatch.analysis.inputs.rates import rates_at
from brinkwatch.analysis.settings import DEFAULTS, Settings
from brinkwatch.analysis.status import MISSING, Flag, has, when
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.models import geske, ladder, merton

TERMS = ["short_debt", "long_debt", "short_maturity", "long_maturity", "short_rate", "long_rate"]
PROBABILITIES = ["geske_short_pd", "geske_forward_pd", "geske_total_pd"]
# Two probabilities that are both next to nothing can cross without meaning anything.
SMALLEST_INVERSION = 1e-4


@dataclass(frozen=True)
class Refinancing:
    """A share of the short debt is moved to the long, and each maturity is scaled."""

    moved: float = 0.0
    short_stretch: float = 1.0
    long_stretch: float = 1.0

    def __bool__(self) -> bool:
        return self != Refinancing()


def is_inverted(short_pd: np.ndarray | pd.Series, forward_pd: np.ndarray | pd.Series) -> np.ndarray:
    return np.asarray((short_pd > forward_pd) & (short_pd >= SMALLEST_INVERSION))


def _with_rates(snapshot: Snapshot, days: pd.DataFrame, constant: float | None) -> pd.DataFrame:
    def rate(tenors: pd.Series) -> np.ndarray:
        return rates_at(snapshot, days["currency"], days["date"], tenors.to_numpy(), constant).rate

    return days.assign(short_rate=rate(days["short_maturity"]), long_rate=rate(days["long_maturity"]))


def _with_results(days: pd.DataFrame, fit: geske.GeskeResult) -> pd.DataFrame:
    no_debt = has(days["flags"], Flag.NO_DEBT)
    found = (np.where(no_debt, 0.0, values) for values in (fit.short_pd, fit.forward_pd, fit.total_pd))
    days = days.assign(**dict(zip(PROBABILITIES, found, strict=True)))
    return days.assign(
        geske_assets=fit.asset_value,
        geske_vol=fit.asset_vol,
        critical_value=fit.critical_value,
        inverted=is_inverted(days["geske_short_pd"], days["geske_forward_pd"]),
        flags=days["flags"] | when(~fit.converged & ~no_debt & ~has(days["flags"], MISSING), Flag.GESKE_NOT_SOLVED),
    )


def with_geske(snapshot: Snapshot, days: pd.DataFrame, settings: Settings = DEFAULTS) -> pd.DataFrame:
    """Calibrated days with the two tranches (`TERMS`) and Geske's results."""
    amounts, rates = days[RUNGS].to_numpy(), rung_rates(snapshot, days, settings.rate)
    short, long = (ladder.tranche(amounts, rates, part) for part in (ladder.SHORT, ladder.LONG))
    days = days.assign(
        short_debt=short.face, long_debt=long.face, short_maturity=short.duration, long_maturity=long.duration
    )
    days = _with_rates(snapshot, days, settings.rate)
    return _with_results(days, geske.calibrate(**days[["equity", "equity_vol", *TERMS]]))


@lru_cache(maxsize=32)
def geske_history(snapshot: Snapshot, firm: str, settings: Settings = DEFAULTS) -> pd.DataFrame:
    """One firm's days with Geske's results, and Merton's on the whole ladder at its duration (`ladder_pd`)."""
    days = with_geske(snapshot, firm_days(snapshot, firm, settings), settings)
    whole = ladder.tranche(days[RUNGS].to_numpy(), rung_rates(snapshot, days, settings.rate), ladder.WHOLE)
    rate = rates_at(snapshot, days["currency"], days["date"], whole.duration, settings.rate).rate
    fit = merton.calibrate(
        equity=days["equity"], equity_vol=days["equity_vol"], debt=whole.face, rate=rate, maturity=whole.duration
    )
    return days.assign(
        ladder_pd=np.where(has(days["flags"], Flag.NO_DEBT), 0.0, fit.pd), ladder_duration=whole.duration
    )


def refinanced(
    snapshot: Snapshot, history: pd.DataFrame, plan: Refinancing, settings: Settings = DEFAULTS
) -> pd.DataFrame:
    """Each day as if the firm had refinanced on it. Its assets and their volatility stay as they were.

    Moved debt keeps its present value at the risk-free rates, so its face value grows with the extra years.
    """
    short_maturity = history["short_maturity"] * plan.short_stretch
    long_maturity = np.maximum(history["long_maturity"] * plan.long_stretch, short_maturity + 1 / 12)
    days = _with_rates(
        snapshot, history.assign(short_maturity=short_maturity, long_maturity=long_maturity), settings.rate
    )
    growth = np.exp(days["long_rate"] * long_maturity - history["short_rate"] * history["short_maturity"])
    days["long_debt"] += plan.moved * days["short_debt"] * growth
    days["short_debt"] *= 1 - plan.moved
    return _with_results(
        days, geske.from_assets(asset_value=days["geske_assets"], asset_vol=days["geske_vol"], **days[TERMS])
    )


def inversions(history: pd.DataFrame) -> list[tuple[pd.Timestamp, pd.Timestamp]]:
    """The first and last day of each run of inverted days."""
    edges = np.flatnonzero(np.diff(history["inverted"].to_numpy(int), prepend=0, append=0))
    dates = history["date"]
    return [(dates.iloc[start], dates.iloc[stop - 1]) for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def position(days: pd.DataFrame) -> pd.DataFrame:
    """Where each day sits on the inversion map."""
    debt = days["short_debt"] + days["long_debt"]
    return pd.DataFrame(
        {"date": days["date"], "short_share": days["short_debt"] / debt, "leverage": debt / days["geske_assets"]}
    )


def inversion_map(day: pd.Series, highest_leverage: float) -> pd.DataFrame:
    """By leverage (rows) and short share, log₁₀ of the short probability over the least that would be an inversion.

    Volatility, maturities and rates are one day's.
    """
    shares, leverages = np.linspace(0, 1, 41), np.linspace(0.02, 1, 40) * highest_leverage
    fit = geske.from_assets(
        asset_value=1.0,
        asset_vol=day["geske_vol"],
        short_debt=np.outer(leverages, shares),
        long_debt=np.outer(leverages, 1 - shares),
        **day[TERMS[2:]],
    )
    ratio = fit.short_pd / np.maximum(fit.forward_pd, SMALLEST_INVERSION)
    return pd.DataFrame(np.log10(np.maximum(ratio, 1e-30)), index=leverages, columns=shares)
