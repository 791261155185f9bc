"""Why the models disagree about one firm, in words and a table."""

import math

import pandas as pd

from brinkwatch.analysis import register
from brinkwatch.analysis.declarations import Model
from brinkwatch.analysis.equity.assumptions import Assumptions
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.firm.every_model import CapitalStructure, assumptions_of
from brinkwatch.components import formats

# Each follows the model's name and "which".
_TRAITS = {
    "real_world": "is fitted to how often firms like it have failed",
    "i2": "allows that the barrier may be far nearer than the reported debt",
    "black_cox": "counts any touch of the default point, even one that the firm would recover from",
    "merton": "counts only a shortfall on the last day",
    "merton_drift": "counts only a shortfall on the last day, after assets earn a risk premium and pay out",
    "vasicek": "takes all the period's interest and dividends out of the assets at the start",
    "covenant": "counts any touch of a barrier that grows while the assets pay out",
    "leland": "lets shareholders carry debt that never matures",
    "leland_toft": "lets shareholders choose when to stop rolling the debt over",
    "shimko": "counts only a shortfall on the last day, with moving interest rates",
    "longstaff_schwartz": "counts any touch of the default point, with moving interest rates",
    "zhou": "puts part of the risk into rare jumps, which can cross any distance at once",
    "duffie_lando": "allows that the assets may be far less than the accounts say",
    "anderson_sundaresan": "has the owners pay in full, rather than bargain,",
    "kim_ramaswamy_sundaresan": "counts only a cash flow too small for the interest",
}
_ASSUMED = {
    "sharpe_ratio": "Sharpe ratio {:.2f}",
    "payout": "payout {:.1%}",
    "dividend_yield": "dividend yield {:.1%}",
    "barrier_growth": "barrier growth {:.1%}",
    "coupon_spread": "interest {:.1%} over the risk-free rate",
    "tax": "tax {:.0%}",
    "bankruptcy_cost": "bankruptcy cost {:.0%}",
    "debt_maturity": "{:g}-year debt",
    "rate_vol": "rate volatility {:.1%}",
    "rate_reversion": "mean reversion {:.2f}",
    "rate_correlation": "correlation with rates {:.2f}",
    "jump_intensity": "{:.2f} jumps a year",
    "jump_share": "{:.0%} of variance from jumps",
    "accounts_noise": "doubt about the accounts {:.0%}",
    "years_unaudited": "years since assets were certain {:g}",
    "liquidation_cost": "liquidation cost {:.0%}",
    "cash_flow": "cash flow {:.1%} of assets",
    "root_rate_vol": "rate volatility {:.2f} × √rate",
}
_TABLE_YEARS = (1, 3, 5, 10)


def assumed_by(model: Model, assumed: Assumptions) -> str:
    words = (_ASSUMED[name].format(getattr(assumed, name)) for name in assumptions_of(model))
    return ", ".join(words).replace(" -", " −")


def in_percent(value: float) -> str:
    """The firm has debt, so an exact 0 is only a number too small to hold."""
    return formats.probability(math.ulp(0) if value == 0 else value)


def name_of(model: Model) -> str:
    """Within a sentence."""
    return f"the {model.kind} model" if model.label.lower() == model.kind else model.label


def _named(key: str, barriers: dict[str, float]) -> str:
    model = register.MODELS[key]
    words = name_of(model) if model.label.lower() == model.kind else f"{model.label} ({model.kind})"
    if key in _TRAITS:
        words += f", which {_TRAITS[key]}"
    if barriers.get(key, 0) >= 1:
        words += " only at higher assets than today's"
    elif key in barriers:
        words += f" until assets have fallen by {formats.percent(1 - barriers[key], 0)}"
    return words


def disagreement(case: FirmCase, curves: pd.DataFrame, barriers: dict[str, float]) -> str:
    """The range at the chosen horizon, and what sets its two ends apart."""
    found = curves.T[case.settings.horizon].dropna()
    low, high, median = (in_percent(value) for value in (found.min(), found.max(), found.median()))
    opening = f"With {case.shock}, the" if case.shock else "The"
    opening += f" {len(found)} models put default within {formats.horizon(case.settings.horizon)}"
    low, high, median = (words.replace("<", "under").replace(">", "over") for words in (low, high, median))
    if low == high:
        return f"{opening} at {low}, so the answer does not depend on the model."
    sentence = (
        f"{opening} anywhere from {low} to {high}, with a median of {median}. "
        f"The highest is {_named(str(found.idxmax()), barriers)}. "
        f"The lowest is {_named(str(found.idxmin()), barriers)}."
    )
    unsolved = [register.MODELS[key].label for key in curves.columns if key not in found]
    return sentence + (f" No result from {', '.join(unsolved)}." if unsolved else "")


def table(case: FirmCase, curves: pd.DataFrame, assumed: Assumptions) -> pd.DataFrame:
    """A row for each model, the highest first."""
    order = curves.T[case.settings.horizon].sort_values(ascending=False).index
    models = [register.MODELS[key] for key in order]
    shown = sorted({round(years * 12): years for years in (*curves.index, case.settings.horizon)}.items())
    wanted = {round(years * 12) for years in (*_TABLE_YEARS, case.settings.horizon)}
    return pd.DataFrame(
        {
            "Model": [model.label for model in models],
            **{
                formats.horizon(years): curves[order].T[years].map(in_percent).to_numpy()
                for months, years in shown
                if months in wanted
            },
            "Kind": [model.kind for model in models],
            "Assumes": [assumed_by(model, assumed) for model in models],
        }
    )


def doubt(spreads: pd.DataFrame, assumed: Assumptions) -> str:
    """From `short_spreads`."""
    three_months = spreads.loc[0.25].map(_in_bp)
    return (
        f"With {assumed.accounts_noise:.0%} doubt about the accounts, Duffie–Lando's three-month spread is "
        f"{three_months['duffie_lando']}. I², which doubts the barrier instead, gives {three_months['i2']}, and "
        f"Black–Cox, which doubts neither, {three_months['black_cox']}."
    )


def _in_bp(spread: float) -> str:
    if not math.isfinite(spread):
        return "unbounded"
    return "under 0.1 bp" if spread < 1e-5 else f"{formats.number(spread * 1e4, 1 if spread < 1e-3 else 0)} bp"


def best_debt(found: CapitalStructure, currency: str) -> str:
    today, best = (formats.money(amount, currency) for amount in (found.debt, found.best_debt))
    gain = formats.percent(found.best_firm_value / found.firm_value - 1)
    return (
        f"In Leland's model the firm is worth most with debt of {best}, against {today} today. Moving there would add "
        f"{gain} to its value. The model weighs only tax against bankruptcy, at today's rate of interest."
    )
