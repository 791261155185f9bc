"""Merton, Black–Cox and I² on firms' histories."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from brinkwatch.analysis.accounts import model as accounts
from brinkwatch.analysis.declarations import Horizon
from brinkwatch.analysis.inputs.balance_sheets import RUNGS
from brinkwatch.analysis.inputs.daily import daily_inputs, firm_slices
from brinkwatch.analysis.inputs.fundamentals import shocked_fundamentals
from brinkwatch.analysis.inputs.rates import rates_at
from brinkwatch.analysis.settings import DEFAULTS, Settings, Shock
from brinkwatch.analysis.status import MISSING, Flag, has, when
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.models import black_cox, incomplete_information, ladder, merton, volatility
from brinkwatch.models.elementwise import Values

# What `calibrated` adds to `daily.DAY_COLUMNS`.
CALIBRATED_COLUMNS = {
    "maturity": "years until the default point falls due",
    "rate": "the continuous risk-free rate at that maturity",
    "rate_date": "the day that rate was quoted",
    "asset_value": "the market value of assets",
    "asset_vol": "their annual volatility",
    "leverage": "default point ÷ assets",
    "earlier_high": "the highest leverage of the six months before the day",
    "barrier_height": "κ, the highest that I²'s barrier can be",
}
# With no debt these models give 0 at any rate, so doubts that touch them alone are dropped.
_MATTERS_WITHOUT_DEBT = ~int(
    Flag.ZERO_DEFAULT_POINT | Flag.POINT_BARRIER | Flag.ASSUMED_RATE | Flag.ASSUMED_CURRENCY | Flag.STALE_RATE
)


def rung_rates(snapshot: Snapshot, days: pd.DataFrame, constant: float | None) -> np.ndarray:
    return np.column_stack(
        [rates_at(snapshot, days["currency"], days["date"], tenor, constant).rate for tenor in ladder.MATURITIES]
    )


def calibrated(
    snapshot: Snapshot,
    firms: Sequence[str],
    settings: Settings = DEFAULTS,
    until: pd.Timestamp | None = None,
    since: pd.Timestamp | None = None,
) -> pd.DataFrame:
    """`daily_inputs` with `CALIBRATED_COLUMNS`.

    With `since`, only each firm's last day up to it and the days after are complete.
    """
    days = daily_inputs(snapshot, firms, settings, until, None if settings.asset_method == "kmv" else since)
    maturity = np.ones(len(days))
    if settings.default_point == "ladder":
        rates_by_rung = rung_rates(snapshot, days, settings.rate)
        maturity = ladder.tranche(days[RUNGS].to_numpy(), rates_by_rung, ladder.WHOLE).duration
    rates = rates_at(snapshot, days["currency"], days["date"], maturity, settings.rate)
    days = days.assign(maturity=maturity, rate=rates.rate, rate_date=rates.date)
    slices = firm_slices(days["firm"]).values()

    equity, point = days["equity"].to_numpy(), days["default_point"].to_numpy()
    held: Values = np.nan
    if settings.asset_method == "kmv":
        held = np.concatenate([[], *(_iterated_vol(days.iloc[rows], settings.volatility) for rows in slices)])
    fit = implied_assets(days.assign(asset_vol=held), settings)

    riskless = point == 0
    assets = np.where(riskless, equity, fit.asset_value)
    leverage = np.where(riskless, 0.0, point / assets)
    frequency = days["frequency"].to_numpy()
    earlier = np.concatenate([[], *(volatility.earlier_high(leverage[rows], frequency[rows]) for rows in slices)])
    height = barrier_height(point, assets, earlier)

    flags = days["flags"].to_numpy() | rates.flags
    flags |= when(~fit.converged & ~has(flags, MISSING), Flag.NOT_SOLVED) | when(point >= height, Flag.POINT_BARRIER)
    no_debt = riskless & (days["short_term_debt"] + days["long_term_debt"] == 0).to_numpy()
    flags = np.where(riskless, flags & ~int(Flag.NOT_SOLVED) | Flag.ZERO_DEFAULT_POINT, flags)
    return days.assign(
        asset_value=assets,
        asset_vol=np.where(riskless, days["equity_vol"], fit.asset_vol),
        leverage=leverage,
        earlier_high=earlier,
        barrier_height=height,
        flags=np.where(no_debt, flags & _MATTERS_WITHOUT_DEBT | Flag.NO_DEBT, flags),
    )


def implied_assets(days: pd.DataFrame, settings: Settings, vol_factor: Values = 1.0) -> merton.MertonResult:
    """Assets from equity: at the days' `asset_vol` under KMV's iteration, or else from their `equity_vol`."""
    terms = {
        "equity": days["equity"],
        "debt": days["default_point"],
        "rate": days["rate"],
        "maturity": days["maturity"],
    }
    if settings.asset_method == "kmv":
        return merton.from_asset_vol(asset_vol=days["asset_vol"].to_numpy() * vol_factor, **terms)
    return merton.calibrate(equity_vol=days["equity_vol"].to_numpy() * vol_factor, **terms)


def barrier_height(point: np.ndarray, assets: np.ndarray, earlier_high: np.ndarray) -> np.ndarray:
    """κ: the default point over the highest leverage of six months, today included."""
    with np.errstate(all="ignore"):
        return np.where(point > 0, np.minimum(assets, point / earlier_high), np.nan)


def trailing_windows(ends: np.ndarray, length: int) -> np.ndarray:
    """Row numbers of the `length` rows up to each end, and −1 before the first row."""
    return np.maximum(ends[:, None] + np.arange(1 - length, 1), -1)


def _iterated_vol(days: pd.DataFrame, method: str) -> np.ndarray:
    """KMV's asset volatility, estimated on each month's first usable day and held for the month.

    Equity is walked back along its returns at that day's shares and debt, so a new statement is not an asset return.
    """
    usable = (days[["equity", "equity_vol", "default_point"]] > 0).all(axis=1).to_numpy()
    months = days["date"].to_numpy().astype("M8[M]")
    ends = np.flatnonzero(usable)[np.unique(months[usable], return_index=True)[1]]
    if not ends.size:
        return np.full(len(days), np.nan)
    lengths = np.take(volatility.WINDOWS[method], days["frequency"].to_numpy()[ends])
    windows = trailing_windows(ends, max(volatility.WINDOWS[method]) + 1)
    level, on = days["return_index"].to_numpy(), days.iloc[ends]
    equity = on[["equity"]].to_numpy() * np.exp(level[windows] - level[ends, None])
    fit = merton.iterate(
        equity=np.where((windows >= 0) & (windows >= (ends - lengths)[:, None]), equity, np.nan),
        debt=on[["default_point"]].to_numpy(),
        rate=on[["rate"]].to_numpy(),
        maturity=on[["maturity"]].to_numpy(),
        periods_per_year=1 / days["step_years"].to_numpy()[windows],
    )
    latest = np.searchsorted(ends, np.arange(len(days)), side="right") - 1
    return np.where(usable, fit.asset_vol[latest, -1], np.nan)


def shocked(days: pd.DataFrame, shock: Shock) -> pd.DataFrame:
    """Each day as if the shock had hit on it: asset volatility is held, and so is the leverage of earlier days.

    Holding equity volatility instead would shrink asset volatility as the price falls, and hide most of the shock.
    """
    return shocked_by(days, **shock.relative_changes) if any(shock.relative_changes.values()) else days


def shocked_by(
    days: pd.DataFrame, equity: Values = 0.0, debt: Values = 0.0, volatility: Values = 0.0, devaluation: Values = 0.0
) -> pd.DataFrame:
    """`shocked`, where each change may differ by row."""
    if "book_liabilities" in days:
        days = accounts.shocked(days, equity, debt)
    return shocked_market(days, equity, debt, volatility, devaluation)


def shocked_market(
    days: pd.DataFrame, equity: Values = 0.0, debt: Values = 0.0, volatility: Values = 0.0, devaluation: Values = 0.0
) -> pd.DataFrame:
    """The columns that rest on the share price. A devaluation comes last, and equity takes its loss or gain."""
    value, point = days["equity"].to_numpy() * (1 + equity), days["default_point"].to_numpy() * (1 + debt)
    terms: dict[str, Any] = {
        "asset_vol": days["asset_vol"].to_numpy() * (1 + volatility),
        "rate": days["rate"],
        "maturity": days["maturity"],
    }
    assets = np.where(point == 0, value, merton.from_asset_vol(equity=value, debt=point, **terms).asset_value)
    if np.any(devaluation):
        dearer = devaluation / (1 - devaluation)
        assets = assets * (1 + dearer * days["foreign_assets"].to_numpy())
        point = point * (1 + dearer * days["foreign_debt"].to_numpy())
        value = np.where(point == 0, assets, merton.equity_of(asset_value=assets, debt=point, **terms))
    if "drawdown" in days:
        more_debt = (1 + debt) * (1 + devaluation / (1 - devaluation) * days["foreign_debt"].to_numpy()) - 1
        days = shocked_fundamentals(days, value / days["equity"].to_numpy() - 1, more_debt, volatility)
    return days.assign(
        close=days["close"] * value / days["equity"],
        equity=value,
        default_point=point,
        asset_value=assets,
        asset_vol=terms["asset_vol"],
        leverage=point / assets,
        barrier_height=barrier_height(point, assets, days["earlier_high"].to_numpy()),
    )


def barrier_terms(days: pd.DataFrame) -> dict[str, np.ndarray]:
    """The firm's part of I²'s arguments."""
    names = {"barrier_mean": "default_point"}
    return {
        name: days[names.get(name, name)].to_numpy()
        for name in ("asset_value", "asset_vol", "barrier_mean", "barrier_height")
    }


def _assets(days: pd.DataFrame) -> dict[str, np.ndarray]:
    names = {"asset_value": "asset_value", "asset_vol": "asset_vol", "rate": "horizon_rate"}
    return {argument: days[column].to_numpy() for argument, column in names.items()}


def zero_without_debt(days: pd.DataFrame, probability: Values) -> np.ndarray:
    return np.where(days["default_point"].to_numpy() == 0, 0.0, probability)


def _merton(days: pd.DataFrame, horizon: Horizon) -> merton.MertonResult:
    return merton.from_assets(debt=days["default_point"].to_numpy(), maturity=horizon, **_assets(days))


def merton_probability(days: pd.DataFrame, horizon: Horizon, settings: Settings) -> np.ndarray:
    return zero_without_debt(days, _merton(days, horizon).pd)


def black_cox_probability(days: pd.DataFrame, horizon: Horizon, settings: Settings) -> np.ndarray:
    barrier = days["default_point"].to_numpy()
    return zero_without_debt(days, black_cox.default_probability(barrier=barrier, horizon=horizon, **_assets(days)))


def i2_probability(days: pd.DataFrame, horizon: Horizon, settings: Settings) -> np.ndarray:
    found = incomplete_information.default_probability(
        rate=days["horizon_rate"].to_numpy(), horizon=horizon, uncertainty=settings.uncertainty, **barrier_terms(days)
    )
    return zero_without_debt(days, found)


def probabilities(
    days: pd.DataFrame, rate: np.ndarray, horizon: float | np.ndarray, uncertainty: float
) -> pd.DataFrame:
    """distance_to_default, merton_pd, black_cox_pd and i2_pd for calibrated days."""
    days, settings = days.assign(horizon_rate=rate), Settings(uncertainty=uncertainty)
    fit = _merton(days, horizon)
    found = {
        "distance_to_default": fit.distance_to_default,
        "merton_pd": zero_without_debt(days, fit.pd),
        "black_cox_pd": black_cox_probability(days, horizon, settings),
        "i2_pd": i2_probability(days, horizon, settings),
    }
    return pd.DataFrame(found, index=days.index)


def with_probabilities(snapshot: Snapshot, days: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Calibrated days with their probabilities. Assets drift at `horizon_rate`, the rate at the horizon's tenor."""
    rate = rates_at(snapshot, days["currency"], days["date"], settings.horizon, settings.rate).rate
    found = probabilities(days, rate, settings.horizon, settings.uncertainty)
    return pd.concat([days, found.assign(horizon_rate=rate)], axis=1)


@lru_cache(maxsize=64)
def _firm_days(snapshot: Snapshot, firm: str, settings: Settings) -> pd.DataFrame:
    # A copy gathers the columns into a few blocks, which makes every later slice quicker.
    return calibrated(snapshot, [firm], settings).copy()


def without_sliders(settings: Settings) -> Settings:
    return replace(settings, uncertainty=DEFAULTS.uncertainty, horizon=DEFAULTS.horizon)


def firm_days(snapshot: Snapshot, firm: str, settings: Settings = DEFAULTS) -> pd.DataFrame:
    """One firm's calibrated days. Cached apart from the sliders' settings, which do not change them."""
    return _firm_days(snapshot, firm, without_sliders(settings)).copy(deep=False)


@lru_cache(maxsize=64)
def firm_history(snapshot: Snapshot, firm: str, settings: Settings = DEFAULTS) -> pd.DataFrame:
    """One firm's days with their probabilities."""
    return with_probabilities(snapshot, firm_days(snapshot, firm, settings), settings)
