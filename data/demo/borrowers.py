"""The demo's private borrowers: fictional firms with annual accounts, and no share price or rating."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from brinkwatch.data.demo.accounts import COST_OF_SALES, TAX_RATE
from brinkwatch.data.schema import TABLES

SECTOR = "Food and drink"
FAILING_BORROWER = "PELL"
_YEARS = 7
# The accounts come four months after the year ends.
_LAG = pd.Timedelta(days=120)


@dataclass(frozen=True)
class Borrower:
    firm: str
    name: str
    revenue: float
    debt: float
    """Both in the first year; debt as a multiple of revenue."""
    growth: tuple[float, float]
    margin: tuple[float, float]
    """Revenue's growth and the EBITDA margin, in the first three years and in the last."""
    due_soon: float = 0.12
    """The share of debt due within a year, at the end."""


BORROWERS = (
    Borrower(FAILING_BORROWER, "Pellmoor Bakeries", 3.1e8, 0.5, (0.04, -0.11), (0.11, -0.01), due_soon=0.7),
    Borrower("WYNF", "Wynfarrow Dairies", 6.4e8, 0.2, (0.03, 0.04), (0.1, 0.115)),
    Borrower("OSKA", "Oskavell Brewing", 9e7, 0.5, (0.09, 0.03), (0.19, 0.14)),
    Borrower("THRU", "Thrumley Orchards", 4.2e7, 0.35, (0.01, 0.06), (0.08, 0.13)),
)


def _accounts(borrower: Borrower, ends: pd.DatetimeIndex, rng: np.random.Generator) -> pd.DataFrame:
    """Each year's cash follows from its flows, and a shortfall is borrowed, so the statements agree."""
    revenue, debt = borrower.revenue, borrower.debt * borrower.revenue
    cash, plant, retained, rows = 0.06 * revenue, 0.5 * revenue, 0.05 * revenue, []
    for year, end in enumerate(ends):
        late = max(year - 2, 0) / (len(ends) - 3)
        growth, margin = (np.interp(late, [0, 1], pair) for pair in (borrower.growth, borrower.margin))
        before, revenue = revenue, revenue * (1 + growth + rng.normal(0, 0.01))
        depreciation, interest = 0.09 * plant, debt * (0.05 + 0.025 * late)
        ebit = revenue * (margin + rng.normal(0, 0.004)) - depreciation
        net_income = ebit - interest - TAX_RATE * max(ebit - interest, 0)
        # Receivables and stock are a fifth of revenue, and payables an eighth.
        operating = net_income + depreciation - (0.2 - 0.125) * (revenue - before)
        invested, paid_out = depreciation + 0.3 * plant * max(growth, -0.05), 0.6 * max(net_income, 0)
        cash, plant = cash + operating - invested - paid_out, plant + invested - depreciation
        borrowed = max(0.015 * revenue - cash, 0)
        cash, debt, retained = cash + borrowed, debt + borrowed, retained + net_income - paid_out
        short = debt * np.interp(late**2, [0, 1], [0.12, borrower.due_soon])
        rows.append(
            {
                "date": end,
                "revenue": revenue,
                "ebit": ebit,
                "depreciation": depreciation,
                "interest_expense": interest,
                "net_income": net_income,
                "operating_cash_flow": operating,
                "capital_expenditure": invested,
                "cash": cash,
                "short_term_investments": 0,
                "payables": 0.125 * revenue,
                "total_debt": round(short, -3) + round(debt - short, -3),
                "receivables": 0.11 * revenue,
                "current_assets": cash + 0.2 * revenue,
                "total_assets": cash + 0.2 * revenue + plant,
                "short_term_debt": short,
                "long_term_debt": debt - short,
                "current_liabilities": short + 0.125 * revenue,
                "lease_liabilities": 0.07 * borrower.revenue,
                "total_liabilities": debt + 0.125 * revenue + 0.07 * borrower.revenue,
                "retained_earnings": retained,
                "inventory": 0.09 * revenue,
                "fixed_assets": plant,
                "intangibles": 0,
                "cost_of_sales": COST_OF_SALES * (revenue - ebit - depreciation),
                "tax": ebit - interest - net_income,
                "dividends": paid_out,
            }
        )
    amounts = pd.DataFrame(rows).set_index("date").round(-3).reset_index()
    amounts["equity"] = amounts["total_assets"] - amounts["total_liabilities"]
    return amounts.assign(firm=borrower.firm, published=ends + _LAG, currency="USD", months=12)


def private_tables(
    last_day: pd.Timestamp, rng: np.random.Generator, borrowers: Sequence[Borrower] = BORROWERS, year_end: str = "JUN"
) -> dict[str, pd.DataFrame]:
    ends = pd.date_range(end=last_day - _LAG, periods=_YEARS, freq=f"YE-{year_end}")
    rows = pd.concat([_accounts(borrower, ends, rng) for borrower in borrowers])
    firms = pd.DataFrame(
        [{"firm": one.firm, "name": one.name, "sector": SECTOR, "currency": "USD"} for one in borrowers]
    )
    return {"firms": firms} | {
        name: rows.filter(TABLES[name].columns) for name in ("balance_sheets", "income_statements")
    }
