"""The demo's income statements, and the lines of its balance sheets that follow from them."""

import numpy as np
import pandas as pd

from brinkwatch.data.demo.firm_paths import Path

TAX_RATE = 0.23
PAYOUT = 0.6
# Of the costs that are paid in cash.
COST_OF_SALES = 0.75
# A year's figures, as shares of book assets.
USUAL_RETURN = 0.09
DEPRECIATION = 0.04
_TURNOVER = {"Retail": 1.6, "Utilities": 0.4, "Banks": 0.06}
_USUAL_TURNOVER = 0.8
# A bank earns a thin margin on cheap deposits.
_BANK_SCALE = 0.4


def accounts_of(path: Path, rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A firm's whole balance sheets and its quarterly income statements.

    Profit follows the true assets: it falls with the past year's return on them, and with leverage above the target.
    """
    firm, sheets = path.firm, path.statements
    truth = path.truth.set_index("date")[["asset_value", "default_point"]]
    on_period_end = truth.reindex(sheets["date"], method="ffill").fillna(truth.iloc[0]).reset_index(drop=True)
    year_return = np.log(on_period_end["asset_value"]).diff(4).fillna(0)
    strain = (on_period_end["default_point"] / on_period_end["asset_value"] - firm.leverage).clip(lower=0)
    assets, debt = sheets["total_assets"], sheets["short_term_debt"] + sheets["long_term_debt"]
    scale = _BANK_SCALE if firm.sector == "Banks" else 1.0

    def noise(size: float) -> np.ndarray:
        return rng.normal(0, size, len(sheets))

    own_return = USUAL_RETURN * rng.uniform(0.8, 1.4)
    ebit = scale * assets * (own_return + 0.06 * year_return - 0.3 * strain + noise(0.012)) / 4
    interest = scale * debt * (0.035 + 0.02 * firm.leverage + 0.08 * strain) / 4
    tax = TAX_RATE * (ebit - interest).clip(lower=0)
    net_income = ebit - interest - tax
    depreciation = scale**4 * assets * DEPRECIATION / 4
    turnover = _TURNOVER.get(firm.sector, _USUAL_TURNOVER) * rng.uniform(0.85, 1.15)
    revenue = assets * turnover * (1 - 0.4 * strain + noise(0.02)) / 4
    flows = {
        "revenue": revenue,
        "ebit": ebit,
        "depreciation": depreciation,
        "interest_expense": interest,
        "net_income": net_income,
        "operating_cash_flow": net_income + depreciation + scale * assets * noise(0.002),
        "capital_expenditure": depreciation * (1.2 - strain + noise(0.08)).clip(lower=0.2),
        "cost_of_sales": COST_OF_SALES * (revenue - ebit - depreciation),
        "tax": tax,
        "dividends": PAYOUT * net_income.clip(lower=0),
    }
    income = sheets[["firm", "date", "published"]].assign(
        months=3, currency=firm.currency, **pd.DataFrame(flows).round()
    )

    book_equity = assets - sheets["total_liabilities"]
    kept = (net_income - PAYOUT * net_income.clip(lower=0)).cumsum()
    inventories = assets * rng.uniform(0.08, 0.16) * (1 - strain).clip(lower=0.2)
    liquid = sheets[["cash", "short_term_investments", "receivables"]].sum(axis=1)
    lasting = assets - (liquid + inventories).round()
    return sheets.assign(
        equity=book_equity,
        inventory=(liquid + inventories).round() - liquid,
        fixed_assets=(0.85 * lasting).round(),
        intangibles=(0.1 * lasting).round(),
        total_debt=debt,
        lease_liabilities=0.0,
        current_assets=(liquid + inventories).round(),
        retained_earnings=np.minimum(0.4 * book_equity.iloc[0] + kept, 0.9 * book_equity).round(),
        currency=firm.currency,
    ), income
