"""What sets a firm's real-world probability apart from a typical firm's."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from brinkwatch.analysis.accounts import model as accounts
from brinkwatch.analysis.outlook import lead, market

# Round figures for a middling listed firm. They are only the point that effects are told from.
_TYPICAL = {"leverage": np.log(0.5), "volatility": np.log(0.35), "drawdown": np.log(0.8), "earnings": 0.03}


@dataclass(frozen=True)
class Driver:
    label: str
    words: str
    """A clause that gives the firm's own figure."""
    odds: float
    """How many times the typical firm's odds of default this alone gives."""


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


def drivers(rows: pd.DataFrame) -> list[list[Driver]]:
    """For each row that has its standing, the logit's terms, the one that raises the odds most first.

    A row whose probability is its rating's has none.
    """
    terms, logits = market.logit_terms(rows), market.shipped().logits
    figures = {
        "leverage": market.liabilities(rows) / market.positive(rows, "equity"),
        "volatility": rows["typical_vol"].to_numpy(float),
        "drawdown": np.abs(np.expm1(rows["drawdown"].to_numpy(float))),
        "earnings": rows["return_on_assets"].to_numpy(float),
    }
    found: list[list[Driver]] = [[] for _ in range(len(rows))]
    for at in np.flatnonzero(rows["basis"] == lead.MARKET):
        logit = "without_earnings" if np.isnan(terms["earnings"][at]) else "with_earnings"
        for name, slope in zip(market.LOGITS[logit], logits[logit].coefficients[1:], strict=True):
            label, wording = _WORDING[name]
            odds = float(np.exp(slope * (terms[name][at] - _TYPICAL[name])))
            found[at].append(Driver(label, wording(figures[name][at]), odds))
        found[at].sort(key=lambda driver: -driver.odds)
    if (by_accounts := np.flatnonzero(rows["basis"] == lead.ACCOUNTS)).size:
        for at, effects in zip(by_accounts, accounts.effects(rows.iloc[by_accounts]), strict=True):
            found[at] = [Driver(*effect) for effect in effects]
    return found
