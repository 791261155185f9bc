"""What the firm would be worth in distress, and how that would flow down its ranked debts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from brinkwatch.analysis.decision._terms import SUBORDINATED
from brinkwatch.models import recovery
from brinkwatch.models._projection import Financing, Opening

# Round assumptions, which the page states. A firm fails when its EBITDA no longer pays its interest, this share of its
# debt, and upkeep of this share of revenue.
AMORTISATION, UPKEEP = 0.05, 0.02
# What a break-up fetches for trading assets and for other tangible ones, with the cash gone; and what advisers take.
TRADING_VALUE, FIXED_VALUE, COSTS = 0.6, 0.3, 0.1
RANKS = {1: "Secured", 2: "Unsecured", 3: "Subordinated"}


@dataclass(frozen=True)
class Distress:
    ebitda: float
    """At default."""
    as_going_concern: float
    broken_up: float
    claims: pd.DataFrame
    """claim, is_ours, rank and amount."""

    @property
    def value(self) -> float:
        return (1 - COSTS) * max(self.as_going_concern, self.broken_up)

    def paid(self, value: float | np.ndarray) -> np.ndarray:
        return recovery.waterfall(value=value, claims=self.claims["amount"], ranks=self.claims["rank"])

    def our_recovery(self, value: float | np.ndarray) -> np.ndarray:
        is_ours = self.claims["is_ours"].to_numpy(bool)
        return self.paid(value)[..., is_ours].sum(axis=-1) / (self.claims["amount"][is_ours].sum() or np.nan)


def distress(
    opening: Opening,
    financing: Financing,
    loans: pd.DataFrame,
    *,
    downside_ebitda: float,
    interest: float,
    intangibles: float,
    multiple: float,
    secured_ahead: float,
) -> Distress:
    """Just after the request is drawn. A loan ranks as secured as far as its collateral covers it."""
    debt = float(opening.debt - financing.repaid + financing.new_owed[0])
    others = max(debt - loans["exposure"].sum(), secured_ahead)
    claims = [("Other lenders", False, 1, secured_ahead), ("Other lenders", False, 2, others - secured_ahead)]
    claims.append(("Suppliers and other liabilities", False, 2, float(opening.payables + opening.other_liabilities)))
    for loan in loans.to_dict("records"):
        rank = 3 if loan["seniority"] == SUBORDINATED else 2
        claims += [
            (loan["facility"], True, 1, loan["secured"]),
            (loan["facility"], True, rank, loan["ead"] - loan["secured"]),
        ]
    table = pd.DataFrame(claims, columns=["claim", "is_ours", "rank", "amount"])
    table = table[table["amount"] > 1e-9 * table["amount"].sum()].sort_values("rank", kind="stable", ignore_index=True)
    ebitda = max(min(downside_ebitda, interest + AMORTISATION * debt + UPKEEP * float(opening.revenue)), 0)
    tangible = max(float(opening.long_assets + financing.invested) - intangibles, 0)
    broken_up = TRADING_VALUE * float(opening.working_capital + opening.payables) + FIXED_VALUE * tangible
    return Distress(ebitda, multiple * ebitda, broken_up, table)
