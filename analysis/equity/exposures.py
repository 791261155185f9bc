"""A firm's foreign assets and debt, and the currency model's inputs estimated from its history."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from brinkwatch.analysis.corrections import store_exposure
from brinkwatch.analysis.equity.structural import firm_days, trailing_windows
from brinkwatch.analysis.inputs.daily import foreign_shares
from brinkwatch.analysis.inputs.exchange_rates import log_rates, quoted_currencies
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.analysis.inputs.rates import MINOR_UNITS, rates_at
from brinkwatch.analysis.status import Flag, has
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.data.workspace import Transaction
from brinkwatch.errors import InputError
from brinkwatch.models import currency

EXAMPLE_DEBT_SHARE = 0.5
ASSUMED_FX_VOL, ASSUMED_CORRELATION = 0.1, 0.0
ESTIMATION_RETURNS = 756
OLDEST_QUOTE_DAYS = 45


@dataclass(frozen=True)
class Exposure:
    """Shares by day (rows) and currency (columns). On days with nothing stored, they are the example's."""

    home: str
    currencies: list[str]
    asset_shares: np.ndarray
    debt_shares: np.ndarray
    is_example: np.ndarray

    @property
    def net(self) -> np.ndarray:
        """The basket's size. Exposures of opposite sign in two currencies do not cancel, so they add here."""
        each = self.debt_shares - self.asset_shares
        return np.abs(each).sum(axis=1) * np.where(each.sum(axis=1) < 0, -1, 1)

    @property
    def weights(self) -> np.ndarray:
        """Each currency's weight in the basket. A firm that is hedged exactly keeps its gross weights."""
        gross = self.debt_shares + self.asset_shares + 1e-12
        with np.errstate(all="ignore"):
            by_net = (self.debt_shares - self.asset_shares) / self.net[:, None]
        return np.where(self.net[:, None] != 0, by_net, gross / gross.sum(axis=1, keepdims=True))


def home_currency(snapshot: Snapshot, firm: str) -> str:
    name = str(directory(snapshot).loc[firm, "currency"])
    return MINOR_UNITS.get(name, name.upper())


def example_currency(home: str) -> str:
    return "EUR" if home in ("USD", "") else "USD"


def currency_choices(snapshot: Snapshot) -> list[str]:
    common = {"USD", "EUR", "GBP", "JPY", "CHF", "CNY"}
    return sorted(common | set(quoted_currencies(snapshot)))


def exposure_of(snapshot: Snapshot, firm: str, dates: np.ndarray, example: str) -> Exposure:
    home = home_currency(snapshot, firm)
    stored = foreign_shares(snapshot.table("exposures", [firm]), home, dates)
    names = sorted({*stored, example})
    shares = np.stack([stored.get(name, np.full((2, len(dates)), np.nan)) for name in names], axis=-1)
    is_stored, shares = np.isfinite(shares).any(axis=(0, 2)), np.nan_to_num(shares)
    if (shares < 0).any() or (shares.sum(axis=2) > 1 + 1e-6).any():
        raise InputError(f"The foreign shares stored for {firm} are negative or add to over 100%. Import them again.")
    shares[1, ~is_stored, names.index(example)] = EXAMPLE_DEBT_SHARE
    return Exposure(home, names, shares[0], shares[1], ~is_stored)


def _weighted(weights: np.ndarray, values: np.ndarray) -> np.ndarray:
    """A sum over currencies in which one with no weight may lack data."""
    return np.where(np.abs(weights) > 1e-9, weights * values, 0.0).sum(axis=-1)


@lru_cache(maxsize=32)
def currency_inputs(snapshot: Snapshot, firm: str, example: str) -> tuple[pd.DataFrame, Exposure]:
    """The firm's days with its shares, revalued debt, rates, σV, σS and ρ, each from data up to that day."""
    days = firm_days(snapshot, firm)
    dates = days["date"].to_numpy()
    exposure = exposure_of(snapshot, firm, dates, example)
    stored = ~exposure.is_example

    def levels(on: np.ndarray, oldest_days: int) -> np.ndarray:
        return log_rates(snapshot, exposure.home, exposure.currencies, on, oldest_days)

    since_statement = levels(days["statement_date"].to_numpy(), OLDEST_QUOTE_DAYS) - levels(dates, OLDEST_QUOTE_DAYS)
    revaluation = _weighted(exposure.debt_shares * stored[:, None], np.expm1(since_statement))
    foreign = [rates_at(snapshot, pd.Series(name, days.index), days["date"], 1.0) for name in exposure.currencies]
    no_rate = np.column_stack([has(rates.flags, Flag.ASSUMED_RATE) for rates in foreign])
    by_currency = np.where(no_rate, days[["rate"]].to_numpy(), np.column_stack([rates.rate for rates in foreign]))
    debt_share = exposure.debt_shares.sum(axis=1)
    mix = np.where(debt_share[:, None] > 0, exposure.debt_shares, np.abs(exposure.weights))
    days = days.assign(
        is_example=exposure.is_example,
        asset_share=exposure.asset_shares.sum(axis=1),
        debt_share=debt_share,
        exposure=exposure.net,
        debt=days["default_point"] * (1 + np.nan_to_num(revaluation)),
        not_revalued=np.isnan(revaluation),
        foreign_rate=_weighted(mix, by_currency) / mix.sum(axis=1),
        foreign_rate_assumed=_weighted(mix, no_rate) > 0,
    )
    # The example is a what-if: the prices behind the estimate carry no such exposure.
    days["priced_rate"] = days["rate"] + stored * debt_share * (days["foreign_rate"] - days["rate"])
    days = days.join(_monthly_estimates(days, exposure, np.diff(levels(dates, 0), axis=0, prepend=np.nan)))
    days = days.assign(is_assumed=days["fx_vol"].isna())
    days = days.fillna({"fx_vol": ASSUMED_FX_VOL, "correlation": ASSUMED_CORRELATION})
    own_vol = currency.implied_asset_vol(
        equity=days["equity"].where(stored),
        equity_vol=days["equity_vol"],
        debt=days["debt"],
        rate=days["priced_rate"],
        maturity=1.0,
        fx_vol=days["fx_vol"],
        correlation=days["correlation"],
        debt_share=days["asset_share"] + days["exposure"],
        asset_share=days["asset_share"],
    )
    merton_stands_in = np.isnan(own_vol)
    own_vol = np.where(merton_stands_in, days["asset_vol"], own_vol)
    return days.assign(own_vol=own_vol, vol_not_solved=stored & merton_stands_in), exposure


def _monthly_estimates(days: pd.DataFrame, exposure: Exposure, moves: np.ndarray) -> pd.DataFrame:
    """σS and ρ, estimated on each month's first day from the three years before it, and held for the month."""
    ends = np.unique(days["date"].to_numpy().astype("M8[M]"), return_index=True)[1]
    windows = trailing_windows(ends, ESTIMATION_RETURNS + 1)
    # A new statement or share count moves the implied assets, but is not an asset return.
    is_return = (np.log(days["equity"]).diff() - days["log_return"]).abs().lt(0.005) & (
        days["default_point"] == days["default_point"].shift()
    )
    window_moves = np.where((is_return.to_numpy()[windows] & (windows > 0))[:, :, None], moves[windows], np.nan)
    stored = ~exposure.is_example[ends, None]
    fit = currency.estimate(
        equity=days["equity"].to_numpy()[windows],
        debt=days["debt"].to_numpy()[windows],
        rate=days["priced_rate"].to_numpy()[windows],
        maturity=1.0,
        fx_return=_weighted(exposure.weights[ends, None], window_moves),
        exposure=exposure.net[ends, None] * stored,
        translation=-_weighted(exposure.asset_shares[ends, None], window_moves),
        periods_per_year=1 / days["step_years"].to_numpy()[windows],
    )
    monthly = pd.DataFrame(
        {
            "estimated_on": days["date"].to_numpy()[ends],
            "fx_vol": fit.fx_vol,
            "correlation": fit.correlation,
            "fx_returns": fit.returns,
            **dict(zip(("correlation_low", "correlation_high"), fit.correlation_interval, strict=True)),
            **dict(zip(("fx_vol_low", "fx_vol_high"), fit.fx_vol_interval, strict=True)),
        }
    )
    return monthly.take(np.searchsorted(ends, np.arange(len(days)), side="right") - 1).set_axis(days.index)


def equity_vol_ratio(days: pd.DataFrame, **changes: float) -> np.ndarray:
    """For days of `currency_inputs`, how many times equity's volatility it becomes, with equity and σV held.

    `changes` replace correlation, fx_vol, debt_share or asset_share. 1 where the model has no answer.
    """
    own = {name: days[name].to_numpy(float) for name in ("correlation", "fx_vol", "debt_share", "asset_share")}
    # Exposures of opposite sign in two currencies do not cancel.
    offset = days["exposure"].to_numpy(float) - own["debt_share"] + own["asset_share"]
    firm: dict[str, Any] = {name: days[name].to_numpy(float) for name in ("equity", "debt")}
    firm |= {"rate": days["priced_rate"].to_numpy(float), "asset_vol": days["own_vol"].to_numpy(float), "maturity": 1.0}
    before, after = (
        currency.equity_vol(**firm, **(terms | {"debt_share": terms["debt_share"] + offset}))
        for terms in (own, own | changes)
    )
    return np.nan_to_num(after / before, nan=1.0)


def equity_vol_ratios(snapshot: Snapshot, rows: pd.DataFrame, **changes: float) -> np.ndarray:
    """`equity_vol_ratio` for any firms' priced days. 1 for a firm with no stored exposure."""
    ratios = np.ones(len(rows))
    is_exposed = ((rows["foreign_debt"] + rows["foreign_assets"] > 0) & (rows["default_point"] > 0)).to_numpy()
    for firm in rows["firm"][is_exposed].unique():
        days = currency_inputs(snapshot, firm, example_currency(home_currency(snapshot, firm)))[0]
        own = np.flatnonzero(is_exposed & (rows["firm"] == firm).to_numpy())
        at = days["date"].to_numpy().searchsorted(rows["date"].to_numpy()[own], side="right") - 1
        ratios[own] = equity_vol_ratio(days.iloc[at], **changes)
    return ratios


def save_exposure(transaction: Transaction, snapshot: Snapshot, rows: pd.DataFrame, date: pd.Timestamp) -> None:
    """Make `rows` one firm's whole exposure. They start on `date` if its stored rows are dated, or else hold always."""
    store_exposure(transaction, snapshot, rows, date)
