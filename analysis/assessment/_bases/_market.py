"""The basis of a listed firm: its share price, with the balance sheet that was known on that day."""

import numpy as np
import pandas as pd

from brinkwatch.analysis.assessment import _market_model as market
from brinkwatch.analysis.assessment._basis import LINGERING, MARKET, Basis, Changes, Driver, register_basis
from brinkwatch.analysis.equity import structural

# Round figures for a middling listed firm. They are only the point that effects are told from.
_TYPICAL = {"leverage": np.log(0.5), "volatility": np.log(0.35), "drawdown": np.log(0.8), "earnings": 0.03}


def _leverage(ratio: float) -> str:
    if ratio >= 2:
        return f"liabilities are {ratio:,.{1 if ratio < 10 else 0}f} times the market value of equity"
    return f"liabilities are {ratio:.0%} of the market value of equity"


def _earnings(share: float) -> str:
    return f"the year's {'profit' if share >= 0 else 'loss'} is {abs(share):.{1 if abs(share) < 0.1 else 0}%} of assets"


_WORDING = {
    "leverage": ("Leverage", _leverage),
    "volatility": ("Volatility", lambda vol: f"the shares' volatility is {vol:.0%}"),
    "drawdown": ("Share price", lambda fall: f"the share price is {min(fall, 0.99):.0%} below its year's high"),
    "earnings": ("Earnings", _earnings),
}


def _drivers(rows: pd.DataFrame) -> list[list[Driver]]:
    terms, logits = market.logit_terms(rows), market.shipped().logits
    figures = {
        "leverage": market.liabilities(rows) / market.positive(rows, "equity"),
        "volatility": rows["typical_vol"].to_numpy(float),
        "drawdown": np.abs(np.expm1(rows["drawdown"].to_numpy(float))),
        "earnings": rows["return_on_assets"].to_numpy(float),
    }
    by_row: list[list[Driver]] = [[] for _ in range(len(rows))]
    for at, drivers in enumerate(by_row):
        logit = "without_earnings" if np.isnan(terms["earnings"][at]) else "with_earnings"
        for name, slope in zip(market.LOGITS[logit], logits[logit].coefficients[1:], strict=True):
            label, wording = _WORDING[name]
            odds = float(np.exp(slope * (terms[name][at] - _TYPICAL[name])))
            drivers.append(Driver(label, wording(figures[name][at]), odds))
    return by_row


def _applies(rows: pd.DataFrame) -> np.ndarray:
    return rows["is_traded"].to_numpy()


def _challenges(rows: pd.DataFrame) -> np.ndarray:
    """For a year after its last price; and a bank's always, since its accounts cannot see a run."""
    is_recent = rows["assessed_on"].to_numpy() - rows["price_date"].to_numpy() <= LINGERING
    return rows["has_market"].to_numpy() & (~rows["is_traded"] | rows["is_bank"]).to_numpy() & is_recent


def _shocked(rows: pd.DataFrame, changes: Changes) -> pd.DataFrame:
    return structural.shocked_market(rows, **changes)


def _levers(row: pd.Series) -> list[str]:
    is_exposed = row["foreign_debt"] + row["foreign_assets"] > 0
    return ["equity", "debt", "volatility", *(["devaluation"] if is_exposed else [])]


register_basis(
    Basis(
        MARKET,
        "its share price and accounts",
        precedence=20,
        applies=_applies,
        challenges=_challenges,
        hazards=market.hazards,
        interval=market.interval,
        notch=lambda rows: rows["steady_notch"].to_numpy(float),
        drivers=_drivers,
        shocked=_shocked,
        levers=_levers,
    )
)
