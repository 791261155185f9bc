"""Why a firm's probability moved between two dates, split among its inputs by Shapley values."""

from dataclasses import dataclass
from math import factorial

import numpy as np
import pandas as pd

from brinkwatch.analysis import assessment
from brinkwatch.analysis.declarations import Model
from brinkwatch.analysis.equity import structural
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.register import MODELS
from brinkwatch.errors import InputError

FACTORS = {
    "Share price": ("close",),
    "Share count": ("count",),
    "Volatility": ("equity_vol", "asset_vol"),
    "Debt": ("default_point", "maturity"),
    "Interest rates": ("rate", "horizon_rate"),
    "Barrier's history": ("earlier_high",),
}
REAL_WORLD_FACTORS = {
    "Share price": ("close", "drawdown", "per_dollar"),
    "Share count": ("count",),
    "Volatility": ("typical_vol",),
    "Debt and assets": ("short_term_debt", "long_term_debt", "total_liabilities", "total_assets"),
    "Earnings": ("return_on_assets", "pays_dividend"),
    "Agency rating": ("agency_notch", "basis", "level"),
}

ACCOUNTS_FACTORS = {
    "Liabilities": ("book_liabilities", "book_long_term"),
    "Earnings": ("book_earnings",),
    "Working capital": ("book_liquidity",),
    "Cash and debt due": ("book_cash", "book_cash_flow", "book_due"),
    "Size": ("book_dollars",),
    "Agency rating": ("agency_notch", "basis", "level"),
}
BANK_FACTORS = {
    "Capital": ("bank_capital",),
    "Earnings": ("bank_earnings",),
    "Provisions": ("bank_allowance",),
    "Loans": ("bank_loans",),
    "Agency rating": ("agency_notch", "basis", "level"),
}
_UNPRICED_FACTORS = {assessment.ACCOUNTS: ACCOUNTS_FACTORS, assessment.BANK: BANK_FACTORS}


@dataclass(frozen=True)
class Attribution:
    before: pd.Series
    after: pd.Series
    parts: pd.Series
    """By factor. They add up to the change in the model's probability."""
    model: Model = MODELS["i2"]


def shapley_values(values: np.ndarray, players: int) -> np.ndarray:
    """Each player's effect averaged over every order of joining. Bit i of an index into `values` is player i."""
    coalitions = np.arange(2**players)
    weights = np.array([factorial(size) * factorial(players - 1 - size) for size in range(players)]) / factorial(
        players
    )
    effects = []
    for player in range(players):
        without = coalitions[coalitions >> player & 1 == 0]
        effects.append(weights[np.bitwise_count(without)] @ (values[without | 1 << player] - values[without]))
    return np.array(effects)


def attribute(case: FirmCase, since: pd.Timestamp | None = None) -> Attribution:
    """From `since` to the case's date. By default from a year before, or from the first result if that is later."""
    case.require_probability()
    if case.model_key == "real_world" and case.assessment.basis != case.days["basis"].iloc[-1]:
        raise InputError(
            f"The probability of {case.label} now comes from {case.assessment.source}, so its change cannot be split."
        )
    by_accounts = case.model_key == "real_world" and case.today["basis"] in _UNPRICED_FACTORS
    scored = case.history.dropna(subset=[case.model.column, *([] if by_accounts else ["equity", "equity_vol"])])
    if by_accounts:
        scored = scored[scored["basis"] == case.today["basis"]]
    elif case.model_key == "real_world":
        scored = scored[scored["basis"].isin([assessment.MARKET, assessment.RATING])]
    if scored.empty or scored["date"].iloc[-1] != case.today["date"]:
        raise InputError(f"{case.label} has no default probability on {case.today['date']:%Y-%m-%d} to explain.")
    first, last = scored["date"].iloc[[0, -1]]
    since = max(last - pd.DateOffset(years=1), first) if since is None else since
    if not first <= since < last:
        raise InputError(f"Choose a start from {first:%Y-%m-%d}, the firm's first result, and before {last:%Y-%m-%d}.")
    ends = scored.iloc[[int(scored["date"].searchsorted(since, side="right")) - 1, -1]]
    ends = ends.assign(close=ends["close"].fillna(1.0), count=ends["equity"] / ends["close"].fillna(1.0))

    factors = REAL_WORLD_FACTORS if case.model_key == "real_world" else FACTORS
    factors = _UNPRICED_FACTORS[case.today["basis"]] if by_accounts else factors
    coalitions = np.arange(2 ** len(factors))
    mixed = pd.DataFrame(
        {
            column: ends[column].to_numpy()[coalitions >> player & 1]
            for player, columns in enumerate(factors.values())
            for column in columns
        }
    )
    if not by_accounts:
        mixed["equity"] = mixed["close"] * mixed["count"]
    if factors is FACTORS:
        fit = structural.implied_assets(mixed, case.settings)
        height = structural.barrier_height(
            mixed["default_point"].to_numpy(), fit.asset_value, mixed["earlier_high"].to_numpy()
        )
        mixed = mixed.assign(asset_value=fit.asset_value, asset_vol=fit.asset_vol, barrier_height=height)
    found = case.model.probability(mixed, case.settings.horizon, case.settings)
    if np.isnan(found).any():
        raise InputError("Some mixes of the two days' inputs have no solution, so the change cannot be split.")
    parts = pd.Series(shapley_values(found, len(factors)), index=list(factors))
    return Attribution(ends.iloc[0], ends.iloc[1], parts, case.model)
