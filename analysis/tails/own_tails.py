"""One firm's own tail index, from its implied asset returns, and its default probability under that law."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from brinkwatch.analysis.equity.structural import firm_days, with_probabilities
from brinkwatch.analysis.settings import DEFAULTS, Settings
from brinkwatch.analysis.status import sentences
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.models import merton
from brinkwatch.models.tails.law import LOWEST_ALPHA
from brinkwatch.models.tails.returns import ReturnFit, fit_returns

WINDOW_YEARS = 3


@dataclass(frozen=True)
class OwnTails:
    date: pd.Timestamp
    fit: ReturnFit
    quantiles: pd.DataFrame
    """The sorted returns (`observed`), beside where the `stable` and the `normal` law would put them."""
    probability: float
    normal_probability: float
    """Under a normal law fitted to the same returns, so that only the tails differ."""
    merton_probability: float
    """At today's asset volatility. All three are of ending below the default point, with a risk-neutral drift."""
    notes: tuple[str, ...]


def asset_returns(days: pd.DataFrame) -> pd.Series:
    """What each move of the share price did to the assets, at the day before's debt, shares and asset volatility.

    Differences of the calibrated asset value would count each new balance sheet as a crash or a windfall.
    """
    before = days.shift()
    moved = merton.from_asset_vol(
        equity=before["equity"] * np.exp(days["log_return"]),
        asset_vol=before["asset_vol"],
        debt=before["default_point"],
        rate=before["rate"],
        maturity=before["maturity"],
    )
    return np.log(moved.asset_value / before["asset_value"]).where(before["default_point"] != 0, days["log_return"])


@lru_cache(maxsize=32)
def own_tails(
    snapshot: Snapshot, firm: str, date: pd.Timestamp | None = None, settings: Settings = DEFAULTS
) -> OwnTails:
    """From the three years up to the firm's last price on or before the date."""
    days = firm_days(snapshot, firm, settings)
    days = days if date is None else days[days["date"] <= date]
    if days.empty:
        raise InputError(f"{firm} has no share price by then. Import its prices, or choose a later date.")
    today = with_probabilities(snapshot, days.tail(1), settings).iloc[0]
    notes = sentences(today["flags"])
    if np.isnan(today["merton_pd"]):
        raise InputError(" ".join([f"{firm} has no asset value on {today['date']:%Y-%m-%d}.", *notes]))
    days = days[days["date"] > today["date"] - pd.DateOffset(years=WINDOW_YEARS)]
    # A return across a gap, or from a stretch of weekly prices, is a sum of several and would pass for a jump.
    step = days["step_years"].median()
    returns = asset_returns(days)[days["step_years"].between(step / 2.5, step * 2.5)].dropna().to_numpy()
    fit = fit_returns(returns)
    if not fit.converged:
        notes.append("The fit did not converge, so its figures are doubtful.")
    if fit.alpha == LOWEST_ALPHA:
        notes.append("The tail index sits on its lower bound, which a stale or faulty price can cause.")

    log_distance = today["distance_to_default"] * today["asset_vol"] * np.sqrt(settings.horizon)
    log_distance, steps = log_distance if today["default_point"] else np.inf, settings.horizon / step
    if_normal = float(ndtr(-log_distance / (returns.std() * np.sqrt(steps))))
    probabilities = (fit.default_probability(log_distance, steps), if_normal, float(today["merton_pd"]))
    ranks = (np.arange(returns.size) + 0.5) / returns.size
    normal = returns.mean() + returns.std(ddof=1) * ndtri(ranks)
    quantiles = pd.DataFrame({"observed": np.sort(returns), "stable": fit.quantiles(ranks), "normal": normal})
    return OwnTails(today["date"], fit, quantiles, *probabilities, tuple(notes))
