"""The models that Parnes surveys, on calibrated days.

All start from the same fit as Merton's, so that they differ only in their mathematics. Each function is a register's
`probability`, and also takes other assumptions than the usual ones.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import exprel, ndtr

from brinkwatch.analysis.declarations import Horizon
from brinkwatch.analysis.equity.assumptions import LOWEST_PERPETUAL_RATE, USUAL, Assumptions
from brinkwatch.analysis.equity.structural import zero_without_debt
from brinkwatch.analysis.settings import Settings
from brinkwatch.models import merton
from brinkwatch.models.extensions import (
    anderson_sundaresan,
    covenant,
    drift,
    duffie_lando,
    kim_ramaswamy_sundaresan,
    leland,
    leland_toft,
    longstaff_schwartz,
    shimko,
    zhou,
)
from brinkwatch.models.extensions.equity_fit import EquityFit


def _assets(days: pd.DataFrame) -> dict[str, np.ndarray]:
    return {name: days[name].to_numpy() for name in ("asset_value", "asset_vol")}


def _expected_return(days: pd.DataFrame, assumed: Assumptions) -> pd.Series:
    return days["horizon_rate"] + assumed.sharpe_ratio * days["asset_vol"]


def whole_debt(days: pd.DataFrame) -> pd.Series:
    """All the debt, or the default point where that counts other liabilities too."""
    return pd.Series(np.fmax(days["short_term_debt"] + days["long_term_debt"], days["default_point"]))


def merton_drift(days: pd.DataFrame, horizon: Horizon, settings: Settings, assumed: Assumptions = USUAL) -> np.ndarray:
    found = drift.merton_probability(
        debt=days["default_point"],
        drift=_expected_return(days, assumed),
        payout=assumed.payout,
        horizon=horizon,
        **_assets(days),
    )
    return zero_without_debt(days, found)


def vasicek(days: pd.DataFrame, horizon: Horizon, settings: Settings, assumed: Assumptions = USUAL) -> np.ndarray:
    """The default point stands for the claims that are due. Interest and dividends are prepaid at present value."""
    interest = (days["rate"].clip(lower=0) + assumed.coupon_spread) * whole_debt(days)
    annuity = horizon * exprel(-days["horizon_rate"] * horizon)
    found = drift.vasicek_probability(
        debt=days["default_point"],
        drift=_expected_return(days, assumed),
        prepaid=(interest + assumed.dividend_yield * days["equity"]) * annuity,
        horizon=horizon,
        **_assets(days),
    )
    return zero_without_debt(days, found)


def growing_barrier(
    days: pd.DataFrame, horizon: Horizon, settings: Settings, assumed: Assumptions = USUAL
) -> np.ndarray:
    found = covenant.default_probability(
        barrier=days["default_point"],
        rate=days["horizon_rate"],
        payout=assumed.payout,
        growth=assumed.barrier_growth,
        horizon=horizon,
        **_assets(days),
    )
    return zero_without_debt(days, found)


def _equity_vol(days: pd.DataFrame) -> pd.Series:
    """Equity's volatility in Merton's fit. Unlike the column, it follows a what-if and KMV's iteration."""
    terms = {"debt": days["default_point"], "rate": days["rate"], "maturity": days["maturity"]}
    d1 = merton.from_assets(**_assets(days), **terms).distance_to_default + days["asset_vol"] * np.sqrt(
        days["maturity"]
    )
    return ndtr(d1) * days["asset_vol"] * days["asset_value"] / days["equity"]


def perpetual_rate(days: pd.DataFrame) -> pd.Series:
    return days["rate"].clip(lower=LOWEST_PERPETUAL_RATE)


def _shareholders_terms(days: pd.DataFrame, assumed: Assumptions) -> dict[str, pd.Series]:
    rate = perpetual_rate(days)
    coupon = (rate + assumed.coupon_spread) * whole_debt(days)
    return {"equity": days["equity"], "equity_vol": _equity_vol(days), "rate": rate, "coupon": coupon}


def leland_fit(days: pd.DataFrame, assumed: Assumptions = USUAL) -> EquityFit:
    return leland.calibrate(tax=assumed.tax, **_shareholders_terms(days, assumed))


def leland_toft_fit(days: pd.DataFrame, assumed: Assumptions = USUAL) -> EquityFit:
    return leland_toft.calibrate(
        principal=whole_debt(days),
        maturity=assumed.debt_maturity,
        tax=assumed.tax,
        bankruptcy_cost=assumed.bankruptcy_cost,
        payout=assumed.payout,
        **_shareholders_terms(days, assumed),
    )


def _reaches_chosen_barrier(days: pd.DataFrame, fit: EquityFit, payout: float, horizon: Horizon) -> np.ndarray:
    found = covenant.default_probability(
        asset_value=fit.asset_value,
        asset_vol=fit.asset_vol,
        barrier=fit.barrier,
        rate=perpetual_rate(days),
        payout=payout,
        horizon=horizon,
    )
    return zero_without_debt(days, found)


def perpetual_debt(
    days: pd.DataFrame, horizon: Horizon, settings: Settings, assumed: Assumptions = USUAL
) -> np.ndarray:
    return _reaches_chosen_barrier(days, leland_fit(days, assumed), 0.0, horizon)


def rolled_debt(days: pd.DataFrame, horizon: Horizon, settings: Settings, assumed: Assumptions = USUAL) -> np.ndarray:
    return _reaches_chosen_barrier(days, leland_toft_fit(days, assumed), assumed.payout, horizon)


def _moving_rate(assumed: Assumptions) -> dict[str, float]:
    return {"rate_vol": assumed.rate_vol, "reversion": assumed.rate_reversion, "correlation": assumed.rate_correlation}


def rates_at_maturity(
    days: pd.DataFrame, horizon: Horizon, settings: Settings, assumed: Assumptions = USUAL
) -> np.ndarray:
    found = shimko.value(
        debt=days["default_point"],
        maturity=horizon,
        discount=np.exp(-days["horizon_rate"] * horizon),
        **_assets(days),
        **_moving_rate(assumed),
    )
    return zero_without_debt(days, found.pd)


def rates_at_barrier(
    days: pd.DataFrame, horizon: Horizon, settings: Settings, assumed: Assumptions = USUAL
) -> np.ndarray:
    """The short rate starts at, and reverts to, the rate for the horizon."""
    found = longstaff_schwartz.default_probability(
        barrier=days["default_point"],
        rate=days["horizon_rate"],
        horizon=horizon,
        **_assets(days),
        **_moving_rate(assumed),
    )
    return zero_without_debt(days, found)


def jumps(days: pd.DataFrame, horizon: Horizon, settings: Settings, assumed: Assumptions = USUAL) -> np.ndarray:
    """The fitted variance is split between diffusion and jumps, whose logs have a mean one deviation below 0."""
    vol = days["asset_vol"].to_numpy()
    jump_vol = vol * np.sqrt(assumed.jump_share / (2 * assumed.jump_intensity))
    found = zhou.default_probability(
        asset_value=days["asset_value"],
        asset_vol=vol * np.sqrt(1 - assumed.jump_share),
        barrier=days["default_point"],
        rate=days["horizon_rate"],
        intensity=assumed.jump_intensity,
        jump_mean=-jump_vol,
        jump_vol=jump_vol,
        horizon=horizon,
    )
    return zero_without_debt(days, found)


def doubted_terms(days: pd.DataFrame, assumed: Assumptions = USUAL) -> dict[str, Any]:
    """Duffie and Lando's firm. Merton's assets stand for today's report, and for the last value known exactly."""
    return {
        "reported_value": days["asset_value"],
        "earlier_value": days["asset_value"],
        "barrier": days["default_point"],
        "asset_vol": days["asset_vol"],
        "log_drift": days["horizon_rate"] - days["asset_vol"] ** 2 / 2,
        "noise": assumed.accounts_noise,
        "elapsed": assumed.years_unaudited,
    }


def doubted_accounts(
    days: pd.DataFrame, horizon: Horizon, settings: Settings, assumed: Assumptions = USUAL
) -> np.ndarray:
    return zero_without_debt(days, duffie_lando.default_probability(horizon=horizon, **doubted_terms(days, assumed)))


def anderson_sundaresan_fit(days: pd.DataFrame, assumed: Assumptions = USUAL) -> EquityFit:
    return anderson_sundaresan.calibrate(
        liquidation_cost=assumed.liquidation_cost, payout=assumed.payout, **_shareholders_terms(days, assumed)
    )


def strategic_service(
    days: pd.DataFrame, horizon: Horizon, settings: Settings, assumed: Assumptions = USUAL
) -> np.ndarray:
    """The first time that the owners pay less than the coupon counts as a default."""
    return _reaches_chosen_barrier(days, anderson_sundaresan_fit(days, assumed), assumed.payout, horizon)


def uncovered_interest(
    days: pd.DataFrame, horizon: Horizon, settings: Settings, assumed: Assumptions = USUAL
) -> np.ndarray:
    """The short rate starts at, and reverts to, the rate of the fit."""
    terms = _shareholders_terms(days, assumed)
    fit = kim_ramaswamy_sundaresan.calibrate(cash_flow=assumed.cash_flow, **terms)
    probability = kim_ramaswamy_sundaresan.default_probability(
        asset_value=fit.asset_value,
        asset_vol=fit.asset_vol,
        coupon=terms["coupon"],
        cash_flow=assumed.cash_flow,
        rate=terms["rate"],
        rate_vol=assumed.root_rate_vol,
        reversion=assumed.rate_reversion,
        correlation=assumed.rate_correlation,
        horizon=horizon,
    )
    return zero_without_debt(days, probability)


_RATES = ("rate_vol", "rate_reversion", "rate_correlation")
# The fields of `Assumptions` that each function reads.
ASSUMES: dict[Callable[..., np.ndarray], tuple[str, ...]] = {
    merton_drift: ("sharpe_ratio", "payout"),
    vasicek: ("sharpe_ratio", "coupon_spread", "dividend_yield"),
    growing_barrier: ("payout", "barrier_growth"),
    perpetual_debt: ("coupon_spread", "tax", "bankruptcy_cost"),
    rolled_debt: ("coupon_spread", "tax", "bankruptcy_cost", "debt_maturity", "payout"),
    rates_at_maturity: _RATES,
    rates_at_barrier: _RATES,
    jumps: ("jump_intensity", "jump_share"),
    doubted_accounts: ("accounts_noise", "years_unaudited"),
    strategic_service: ("coupon_spread", "liquidation_cost", "payout"),
    uncovered_interest: ("coupon_spread", "cash_flow", "root_rate_vol", "rate_reversion", "rate_correlation"),
}
