"""Three fictional firms that the usual path does not fit: one halted, one with late accounts, and an unlisted bank."""

import numpy as np
import pandas as pd

from brinkwatch.data.demo import credit
from brinkwatch.data.demo.accounts import TAX_RATE, accounts_of
from brinkwatch.data.demo.borrowers import Borrower, private_tables
from brinkwatch.data.demo.cast import HALTED, LATE_ACCOUNTS, UNLISTED_BANK, Firm
from brinkwatch.data.demo.economy import Economy
from brinkwatch.data.demo.firm_paths import PUBLICATION_DAYS, simulate_firm

Tables = dict[str, pd.DataFrame]

HALT_DAY = pd.Timestamp("2025-11-07")
_HALTED = Firm(
    HALTED, "Marlowick Freight", "Transport", 0.22, 0.38, assets=3e9, slide=("2024-10-01", "2025-11-07", 0.85)
)
_LATE = Borrower(LATE_ACCOUNTS, "Yarrowden Mills", 1.2e8, 0.4, (0.03, -0.02), (0.13, 0.09))
# Its last accounts are for the year to March 2024.
_LATE_LAST_HEARD_FROM = pd.Timestamp("2024-12-31")


def awkward_tables(economy: Economy, rng: np.random.Generator) -> Tables:
    parts = [
        _halted_firm(economy, rng),
        private_tables(_LATE_LAST_HEARD_FROM, rng, [_LATE], year_end="MAR"),
        _bank(economy.days[-1], rng),
        {"positions": _loans()},
    ]
    names = dict.fromkeys(name for part in parts for name in part)
    return {name: pd.concat([part[name] for part in parts if name in part]) for name in names}


def _halted_firm(economy: Economy, rng: np.random.Generator) -> Tables:
    """Its shares are suspended, and it has published nothing since. It has not defaulted."""
    path = simulate_firm(_HALTED, economy, rng)
    sheets, income = accounts_of(path, rng)
    prices = path.truth[["firm", "date"]].assign(close=(path.truth["equity"] / path.shares).round(4))
    ratings = credit.ratings(path, "Agency A", rng)
    return {
        "firms": pd.DataFrame([{"firm": HALTED, "name": _HALTED.name, "sector": _HALTED.sector, "currency": "USD"}]),
        "prices": prices[prices["date"] <= HALT_DAY],
        "ratings": ratings[ratings["date"] <= HALT_DAY],
        "balance_sheets": sheets[sheets["published"] <= HALT_DAY],
        "income_statements": income[income["published"] <= HALT_DAY],
    }


def _bank(last_day: pd.Timestamp, rng: np.random.Generator) -> Tables:
    """A savings bank whose bad loans mount in its last two years, and eat into its capital."""
    lag = pd.Timedelta(days=PUBLICATION_DAYS)
    ends = pd.date_range(end=last_day - lag, periods=24, freq="QE")
    trouble = np.clip(np.arange(len(ends)) - 15, 0, None) / 8
    assets = 4e9 * np.exp(np.cumsum(rng.normal(0.008, 0.004, len(ends))))
    before_tax = assets * (0.012 - 0.02 * trouble + rng.normal(0, 0.001, len(ends))) / 4
    tax = TAX_RATE * before_tax.clip(min=0)
    dividends = 0.3 * (before_tax - tax).clip(min=0)
    retained = 0.04 * assets[0] + np.cumsum(before_tax - tax - dividends)
    equity = (0.04 * assets[0] + retained).round(-3)
    liabilities, loans = assets.round(-3) - equity, 0.72 * assets
    lines = {
        "total_assets": assets,
        "total_liabilities": liabilities,
        "equity": equity,
        "retained_earnings": retained,
        "cash": 0.06 * assets,
        "loans": loans,
        "loan_loss_allowance": loans * (0.012 + 0.016 * trouble),
        "deposits": 0.88 * liabilities,
        "short_term_debt": 0.03 * liabilities,
        "long_term_debt": 0.07 * liabilities,
    }
    flows = {
        "revenue": 0.052 * assets / 4,
        "interest_expense": 0.018 * liabilities / 4,
        "tax": tax,
        "net_income": before_tax - tax,
        "dividends": dividends,
    }
    period = pd.DataFrame({"firm": UNLISTED_BANK, "date": ends, "published": ends + lag, "currency": "USD"})
    firm = {"firm": UNLISTED_BANK, "name": "Trevannock Savings", "sector": "Banks", "currency": "USD", "kind": "bank"}
    return {
        "firms": pd.DataFrame([firm]),
        "balance_sheets": period.join(pd.DataFrame(lines).round(-3)),
        "income_statements": period.assign(months=3).join(pd.DataFrame(flows).round(-3)),
    }


def _loans() -> pd.DataFrame:
    return pd.DataFrame(
        {
            "firm": [HALTED, LATE_ACCOUNTS],
            "facility": "Term loan",
            "book": "Corporate",
            "currency": "USD",
            "exposure": [18e6, 9.5e6],
            "limit": [20e6, 12e6],
            "lgd": 0.45,
            "days_past_due": [np.nan, 95],
            "maturity": pd.to_datetime(["2028-06-30", "2027-03-31"]),
            "originated": pd.to_datetime(["2023-06-30", "2022-03-31"]),
        }
    )
