"""The margin that pays for a loan, at the lender's stored assumptions."""

from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from brinkwatch.data.documents import known_fields
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.data.workspace import Transaction
from brinkwatch.errors import InputError
from brinkwatch.models.book import basel

PRICING = ("pricing", "pricing")
PARTS = {
    "funding": "Funding",
    "costs": "Costs",
    "expected_loss": "Expected loss",
    "capital_charge": "Capital",
}


@dataclass(frozen=True)
class Pricing:
    """The defaults are round figures, which stand until the lender stores its own."""

    funding: float = 0.006
    """What the lender pays over the base rate."""
    costs: float = 0.004
    """A year's, as a share of the commitment."""
    capital: float = 0.12
    """As a share of risk-weighted assets."""
    hurdle: float = 0.12
    """The return wanted on that capital, over the base rate and before tax."""
    author: str = ""


def stored_pricing(snapshot: Snapshot) -> Pricing:
    return Pricing(**known_fields(Pricing, snapshot.document(*PRICING) or {}))


def save_pricing(transaction: Transaction, funding: float, costs: float, capital: float, hurdle: float) -> None:
    if not (-0.05 <= funding <= 0.2 and 0 <= costs <= 0.2):
        raise InputError("Funding must be from −500 to 2,000 bp, and costs from 0 to 2,000 bp.")
    if not (0.01 <= capital <= 1 and 0 <= hurdle <= 1):
        raise InputError("Capital must be from 1% to 100%, and its return from 0% to 100%.")
    content = asdict(Pricing(funding, costs, capital, hurdle, transaction.author))
    transaction.put_document(*PRICING, (transaction.snapshot.document(*PRICING) or {}) | content)


def priced(loans: pd.DataFrame, long_run: float, size: pd.Series, pricing: Pricing) -> pd.DataFrame:
    """A year's amounts for each loan: its `PARTS`, its `capital`, and its income. `size` is its `correlation_terms`."""
    floored = max(long_run, basel.FLOOR)
    rho = basel.adjusted_correlation(pd=floored, sales=size["sales"], is_large_financial=size["is_large_financial"])
    weighted = loans["ead"] * basel.risk_weight(pd=floored, lgd=loans["lgd"], maturity=loans["years"], rho=rho)
    committed = loans["exposure"] + loans["undrawn"]
    return loans[["facility", "exposure", "ead"]].assign(
        weighted=weighted,
        capital=pricing.capital * weighted,
        funding=pricing.funding * loans["exposure"],
        costs=pricing.costs * committed,
        expected_loss=long_run * loans["lgd"] * loans["ead"],
        capital_charge=pricing.hurdle * pricing.capital * weighted,
        fee_income=loans["fees"].fillna(0) * committed,
        margin_income=(loans["margin"] * loans["exposure"]).mask(loans["exposure"] == 0, 0.0),
    )


def as_rates(amounts: pd.DataFrame) -> pd.Series:
    """Rows of `priced` together, as shares of what is drawn: the `PARTS`, fees, and the needed and offered margins."""
    total = amounts.drop(columns="facility").sum(skipna=False)
    drawn, cost = total["exposure"] or np.nan, total[list(PARTS)].sum()
    profit = total["margin_income"] + total["fee_income"] - cost + total["capital_charge"]
    rates = {part: total[part] / drawn for part in PARTS} | {
        "fees": total["fee_income"] / drawn,
        "needed": (cost - total["fee_income"]) / drawn,
        "offered": total["margin_income"] / drawn,
        "return_on_capital": profit / (total["capital"] or np.nan),
        "risk_weight": total["weighted"] / (total["ead"] or np.nan),
    }
    return pd.Series(rates, dtype=float)
