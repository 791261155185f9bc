"""The basis of a listed firm: its share price, with the balance sheet that was known on that day."""

import numpy as np
import pandas as pd

from brinkwatch.analysis.assessment import _market_model as market
from brinkwatch.analysis.assessment._basis import LINGERING, MARKET, Basis, Changes, Driver, register_basis
from brinkwatch.analysis.equity import structural
from brinkwatch.models import real_world

# Round figures for a middling listed firm. They are only the point that effects are told from.
_TYPICAL = pd.DataFrame(
    {"equity": 5e9, "total_liabilities": 2.5e9, "total_assets": 5e9, "short_term_debt": 2e8, "long_term_debt": 1.25e9}
    | {
        "typical_vol": 0.35,
        "drawdown": np.log(0.8),
        "return_on_assets": 0.03,
        "pays_dividend": np.nan,
        "per_dollar": 0.0,
    },
    index=[0],
)


def _leverage(ratio: float) -> str:
    if ratio >= 2:
        return f"liabilities are {ratio:,.{1 if ratio < 10 else 0}f} times the market value of equity"
    return f"liabilities are {ratio:.0%} of the market value of equity"


def _earnings(share: float) -> str:
    return f"the year's {'profit' if share >= 0 else 'loss'} is {abs(share):.{1 if abs(share) < 0.1 else 0}%} of assets"


def _size(dollars: float) -> str:
    amount = f"{dollars / 1e9:,.{1 if dollars < 1e10 else 0}f} bn" if dollars >= 1e9 else f"{dollars / 1e6:,.0f} m"
    return f"its shares are worth {f'USD {amount}' if dollars >= 1e6 else 'under USD 1 m'}"


_WORDING = {
    "leverage": ("Leverage", _leverage),
    "volatility": ("Volatility", lambda vol: f"the shares' volatility is {vol:.0%}"),
    "drawdown": ("Share price", lambda fall: f"the share price is {min(fall, 0.99):.0%} below its year's high"),
    "earnings": ("Earnings", _earnings),
    "size": ("Size", _size),
    "dividend": ("Dividend", lambda pays: "it pays a dividend" if pays else "no dividend is seen"),
}


def _drivers(rows: pd.DataFrame) -> list[list[Driver]]:
    parts, typical = market.score_parts(rows, _TYPICAL), float(market.first_year(_TYPICAL)[0][0])
    odds = real_world.shared_out(parts.to_numpy(), market.first_year(rows)[0], typical)
    figures = {
        "leverage": market.liabilities(rows) / market.positive(rows, "equity"),
        "volatility": rows["typical_vol"].to_numpy(float),
        "drawdown": np.abs(np.expm1(rows["drawdown"].to_numpy(float))),
        "earnings": rows["return_on_assets"].to_numpy(float),
        "size": rows["equity"].to_numpy(float) / np.exp(rows["per_dollar"].to_numpy(float)),
        "dividend": rows["pays_dividend"].to_numpy(float),
    }
    return [
        [
            Driver(_WORDING[name][0], _WORDING[name][1](figures[name][at]), float(effect))
            for name, effect in zip(parts.columns, effects, strict=True)
            if np.isfinite(effect) and np.isfinite(figures[name][at])
        ]
        for at, effects in enumerate(odds)
    ]


def _applies(rows: pd.DataFrame) -> np.ndarray:
    return rows["is_traded"].to_numpy()


def _challenges(rows: pd.DataFrame) -> np.ndarray:
    """For a year after its last price; and a bank's always, since its accounts cannot see a run."""
    is_recent = rows["assessed_on"].to_numpy() - rows["price_date"].to_numpy() <= LINGERING
    return rows["has_market"].to_numpy() & (~rows["is_traded"] | rows["is_bank"]).to_numpy() & is_recent


def _shocked(rows: pd.DataFrame, changes: Changes) -> pd.DataFrame:
    rows = structural.shocked_market(rows, **{name: size for name, size in changes.items() if name != "earnings"})
    return rows.assign(return_on_assets=rows["return_on_assets"] + changes.get("earnings", 0.0))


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
        notch=market.unsteadied_notch,
        drivers=_drivers,
        shocked=_shocked,
        levers=_levers,
    )
)
