"""One firm's true assets and debt, and the prices and statements that follow from them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from brinkwatch.data.demo.cast import Firm
from brinkwatch.data.demo.economy import DAY, Economy
from brinkwatch.data.schema import DEBT_DUE
from brinkwatch.models import merton

MARKET_LOADING = 0.45
ASSET_GROWTH = 0.05
# Each quarter a firm closes this much of the gap to its target leverage.
DEBT_ADJUSTMENT = 0.16
PUBLICATION_DAYS = 45


@dataclass(frozen=True)
class Path:
    """A firm's life, up to its default if it has one."""

    firm: Firm
    truth: pd.DataFrame
    """By day: date, asset_value, asset_vol, default_point, distance_to_default and equity."""
    statements: pd.DataFrame
    shares: float

    @property
    def defaulted(self) -> bool:
        return self.firm.slide is not None and self.firm.slide[2] > 1


def simulate_firm(firm: Firm, economy: Economy, rng: np.random.Generator) -> Path:
    days = economy.days
    if firm.slide and firm.slide[2] > 1:
        days = days[days <= pd.Timestamp(firm.slide[1])]
    count = len(days)
    fx = {name: economy.log_fx(firm.currency, name)[:count] for name in firm.foreign}
    returns, fx_moves = _asset_returns(firm, economy, fx, count, rng)
    mismatch = sum((debt - held) * fx_moves[name] for name, (held, debt) in firm.foreign.items())
    own = returns + sum(held * fx_moves[name] for name, (held, _) in firm.foreign.items())
    pricing_vol = float(np.std(own + mismatch) / np.sqrt(DAY)) if firm.foreign else firm.asset_vol

    periods = pd.date_range("2015-09-30", days[-1], freq="QE")
    published = periods + pd.Timedelta(days=PUBLICATION_DAYS)
    periods, published = periods[published <= days[-1]], published[published <= days[-1]]
    starts = np.append(days.searchsorted(published), count)
    period_ends = np.maximum(days.searchsorted(periods, side="right") - 1, 0)
    slide_start, slide_end = days.searchsorted(list(firm.slide[:2])) if firm.slide else (count, count)

    assets, point = np.full(count, firm.assets), np.full(count, firm.leverage * firm.assets)
    reported, level = [], firm.assets
    for start, stop, end in zip(starts[:-1], starts[1:], period_ends, strict=True):
        debt = point[end]
        if start <= slide_start:  # A firm in trouble can no longer pay its debt down.
            debt += DEBT_ADJUSTMENT * (firm.leverage * assets[end] - debt)
        reported.append((debt, assets[end]))
        revalued = sum(
            owed * np.expm1(fx[name][end] - fx[name][start:stop]) for name, (_, owed) in firm.foreign.items()
        )
        point[start:stop] = debt * (1 + revalued)
        # New debt buys assets, so that a statement does not move the share price.
        level += (debt - point[end]) * (start > 0)
        if firm.slide and start <= slide_start < stop:
            level_then = level * np.exp(returns[start : slide_start + 1].sum())
            steered = slice(slide_start + 1, slide_end + 1)
            shortfall = np.log(debt / firm.slide[2] / level_then) - returns[steered].sum()
            returns[steered] += shortfall / returns[steered].size
        assets[start:stop] = level * np.exp(np.cumsum(returns[start:stop]))
        level = assets[stop - 1]

    rate = economy.par_yield(firm.currency, 1.0) + sum(
        owed * (economy.par_yield(name, 1.0) - economy.par_yield(firm.currency, 1.0))
        for name, (_, owed) in firm.foreign.items()
    )
    terms = {"asset_value": assets, "asset_vol": pricing_vol, "debt": point, "rate": rate[:count]}
    truth = pd.DataFrame(
        {
            "firm": firm.firm,
            "date": days,
            "asset_value": assets,
            "asset_vol": firm.asset_vol,
            "default_point": point,
            "distance_to_default": merton.from_assets(**terms).distance_to_default if firm.leverage else np.inf,
            "equity": merton.equity_of(**terms) if firm.leverage else assets,
        }
    )
    shares = float(np.round(truth["equity"].iloc[0] / rng.uniform(25, 90), -5))
    statements = _statements(firm, periods, *np.array(reported).T).assign(published=published, shares=shares)
    return Path(firm, truth, statements, shares)


def _asset_returns(
    firm: Firm, economy: Economy, fx: dict[str, np.ndarray], count: int, rng: np.random.Generator
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Daily log returns in home currency, and each exchange rate's."""
    shocks = MARKET_LOADING * economy.market[:count] + np.sqrt(1 - MARKET_LOADING**2) * rng.standard_normal(count)
    moves = {name: np.diff(path, prepend=path[0]) for name, path in fx.items()}
    if moves:
        first = next(iter(moves.values()))
        shocks = firm.fx_correlation * first / first.std() + np.sqrt(1 - firm.fx_correlation**2) * shocks
    growth = min(ASSET_GROWTH, firm.asset_vol / 4)
    returns = growth * DAY + firm.asset_vol * np.sqrt(DAY) * shocks
    return returns - sum(held * moves[name] for name, (held, _) in firm.foreign.items()), moves


def _statements(firm: Firm, periods: pd.DatetimeIndex, point: np.ndarray, assets: np.ndarray) -> pd.DataFrame:
    """Balance sheets whose short-term debt plus half their long-term debt is `point`."""
    due = np.tile([firm.short_share, 0.09, 0.09, 0.08, 0.08], (len(periods), 1))
    if firm.wall:
        years_left = np.ceil((pd.Timestamp(firm.wall) - periods).days.to_numpy() / 365.25)
        due = 0.03 + 0.72 * (years_left[:, None] == np.arange(1, 6))
    debt = 2 * point / (1 + due[:, 0])
    short, payables = debt * due[:, 0], 0.05 * assets * (firm.leverage > 0)
    figures = {
        "short_term_debt": short,
        "long_term_debt": debt - short,
        "current_liabilities": short + payables,
        "total_liabilities": debt + payables,
        "payables": payables,
        "cash": 0.015 * assets,
        "short_term_investments": 0.005 * assets,
        "receivables": 0.025 * assets,
        "total_assets": np.maximum(0.85 * assets, 1.05 * (debt + payables)),
        **{name: debt * due[:, year] for year, name in enumerate(DEBT_DUE)},
    }
    return pd.DataFrame(figures).round(0).assign(firm=firm.firm, date=periods)
