"""A firm's income, cash flow and balance sheet, year by year.

Interest and depreciation are charged on each year's opening balances, so nothing is circular. Payouts come only out of
spare cash. What cash cannot pay is a gap, which costs interest and counts as debt. Equity moves only by profit and
payouts, and cash only by the cash flow, so that the balance sheet's balancing is a real check.

Every array may have leading axes, for many firms or many variants of one. Years are the last axis.
"""

from dataclasses import dataclass

import numpy as np

YEARS = 7


@dataclass(frozen=True)
class Opening:
    """The last year's revenue and closing balance sheet, and the firm's rates."""

    revenue: np.ndarray
    cash: np.ndarray
    working_capital: np.ndarray
    """Current assets other than cash, less `payables`."""
    payables: np.ndarray
    """Current liabilities other than debt."""
    long_assets: np.ndarray
    debt: np.ndarray
    other_liabilities: np.ndarray
    equity: np.ndarray
    depreciation_rate: np.ndarray
    debt_rate: np.ndarray
    tax_rate: np.ndarray


@dataclass(frozen=True)
class Assumptions:
    """A case: each of these for each of `YEARS`, as fractions."""

    growth: np.ndarray
    """Of revenue, over the year before."""
    margin: np.ndarray
    working_capital: np.ndarray
    investment: np.ndarray
    """EBITDA, working capital and capital expenditure, each ÷ revenue."""
    interest: np.ndarray
    """Added to the rate on all debt."""
    payout: np.ndarray
    """The share of a profit that is paid out, as far as cash allows."""
    refinanced: np.ndarray
    """The share of maturing old debt and bullets that is borrowed again."""


@dataclass(frozen=True)
class Financing:
    """Schedules run a year past `YEARS`, since each balance sheet shows what falls due in the next."""

    old_due: np.ndarray
    new_owed: np.ndarray
    """At the start, and then at each year's end."""
    bullets_due: np.ndarray
    new_cost: np.ndarray
    """Each year's interest and fees on the new debt."""
    undrawn: np.ndarray
    """Committed lines that still stand at each year's end."""
    repaid: np.ndarray
    invested: np.ndarray
    paid_out: np.ndarray
    """Where the new money goes at the start. The rest stays in cash."""


def project(opening: Opening, case: Assumptions, financing: Financing) -> dict[str, np.ndarray]:
    """Each line of the accounts, by year."""
    revenue, working_capital, new_debt = opening.revenue, opening.working_capital, financing.new_owed[..., 0]
    net_cash = opening.cash + new_debt - financing.repaid - financing.invested - financing.paid_out
    long_assets, equity = opening.long_assets + financing.invested, opening.equity - financing.paid_out
    old_debt, new_due, years = opening.debt - financing.repaid, -np.diff(financing.new_owed), []
    for year in range(YEARS):
        revenue = revenue * (1 + case.growth[..., year])
        ebitda, depreciation = revenue * case.margin[..., year], opening.depreciation_rate * long_assets
        added_rate = case.interest[..., year]
        interest = np.maximum(opening.debt_rate + added_rate, 0) * (old_debt + np.maximum(-net_cash, 0))
        interest = interest + np.maximum(financing.new_cost[..., year] + added_rate * new_debt, 0)
        tax = opening.tax_rate * np.maximum(ebitda - depreciation - interest, 0)
        net_income = ebitda - depreciation - interest - tax

        tied_up = revenue * case.working_capital[..., year] - working_capital
        operating, invested = net_income + depreciation - tied_up, revenue * case.investment[..., year]
        old_due = financing.old_due[..., year]
        refinanced = case.refinanced[..., year] * (old_due + financing.bullets_due[..., year])
        principal = old_due + new_due[..., year] - refinanced
        net_cash = net_cash + operating - invested - principal
        dividends = np.minimum(case.payout[..., year] * np.maximum(net_income, 0), np.maximum(net_cash, 0))
        net_cash = net_cash - dividends

        working_capital, long_assets = working_capital + tied_up, long_assets + invested - depreciation
        old_debt, new_debt = old_debt - old_due + refinanced, financing.new_owed[..., year + 1]
        equity, cash, gap = equity + net_income - dividends, np.maximum(net_cash, 0), np.maximum(-net_cash, 0)
        payables = np.maximum(opening.payables * revenue / opening.revenue, -working_capital)
        debt, due_soon = old_debt + new_debt + gap, financing.old_due[..., year + 1] + new_due[..., year + 1] + gap
        years.append(
            {
                "revenue": revenue,
                "ebitda": ebitda,
                "depreciation": depreciation,
                "ebit": ebitda - depreciation,
                "interest_expense": interest,
                "tax": tax,
                "net_income": net_income,
                "working_capital_change": tied_up,
                "operating_cash_flow": operating,
                "capital_expenditure": invested,
                "principal": principal,
                "dividends": dividends,
                "cash": cash,
                "current_assets": cash + working_capital + payables,
                "total_assets": cash + working_capital + payables + long_assets,
                "old_debt": old_debt,
                "new_debt": new_debt,
                "drawn_on_lines": np.minimum(gap, financing.undrawn[..., year]),
                "cash_shortfall": np.maximum(gap - financing.undrawn[..., year], 0),
                "total_debt": debt,
                "short_term_debt": due_soon,
                "current_liabilities": payables + due_soon,
                "total_liabilities": debt + payables + opening.other_liabilities,
                "equity": equity,
            }
        )
    shape = years[-1]["cash"].shape
    return {line: np.stack([np.broadcast_to(year[line], shape) for year in years], axis=-1) for line in years[0]}
