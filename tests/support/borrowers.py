"""A private firm with round figures."""

import pandas as pd

from brinkwatch.data.snapshot import MemorySnapshot

SHEET = {
    "cash": 50,
    "receivables": 100,
    "current_assets": 300,
    "total_assets": 1000,
    "short_term_debt": 100,
    "current_liabilities": 200,
    "long_term_debt": 350,
    "lease_liabilities": 80,
    "total_liabilities": 700,
    "retained_earnings": 150,
}
YEAR = {
    "revenue": 1200,
    "ebit": 120,
    "depreciation": 40,
    "interest_expense": 30,
    "net_income": 67.5,
    "operating_cash_flow": 110,
    "capital_expenditure": 65,
}


def borrower(firm="P", years=(2022, 2023), unit=1e6, **latest):
    """Its tables. `latest` replaces lines of its last year."""

    def rows(lines):
        each = [lines] * (len(years) - 1) + [{name: latest.get(name, amount) for name, amount in lines.items()}]
        return (pd.DataFrame(each, dtype=float) * unit).assign(firm=firm, date=[f"{year}-12-31" for year in years])

    return {"balance_sheets": rows(SHEET), "income_statements": rows(YEAR).assign(months=12)}


def workspace_of(*parts):
    names = {name for part in parts for name in part}
    return MemorySnapshot({name: pd.concat([part[name] for part in parts if name in part]) for name in names})
