"""A borrower's loans after its request, and how its old and new debt run off."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np
import pandas as pd

from brinkwatch.analysis.decision._record import Facility
from brinkwatch.analysis.decision._terms import with_loss_terms
from brinkwatch.analysis.inputs.rates import rates_at
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.models._projection import YEARS, Financing
from brinkwatch.models._repayment import BULLET, share_outstanding

LOAN_COLUMNS = {
    "facility": "its name",
    "is_requested": "whether it is asked for, and not merely stored",
    "replaces": "what is drawn on the stored loan whose place it takes",
    "is_dated": "whether its term is known",
    **dict.fromkeys(("exposure", "undrawn", "ead", "lgd", "is_lgd_typed", "secured"), "as for a position"),
    **dict.fromkeys(("years", "repayment", "margin", "fees", "interest_rate", "seniority"), "as for a position"),
    **dict.fromkeys(("collateral_value", "collateral_type", "purpose"), "as for a position"),
}
Loans = dict[str, np.ndarray]
_YEAR_ENDS = np.arange(YEARS + 2)


def stored_loans(positions: pd.DataFrame) -> pd.DataFrame:
    """`LOAN_COLUMNS` for one firm's rows of `positions_on`. Each gets a name of its own."""
    names = positions["facility"].replace("", "Loan")
    repeat = names.groupby(names).cumcount()
    names = names.where(repeat == 0, names + " " + (repeat + 1).astype("str"))
    loans = positions.assign(facility=names, is_requested=False, replaces=0.0, is_dated=positions["maturity"].notna())
    return loans[list(LOAN_COLUMNS)].reset_index(drop=True)


def requested_loans(
    snapshot: Snapshot,
    facilities: Sequence[Facility],
    *,
    currency: str,
    day: pd.Timestamp,
    is_financial: bool,
) -> pd.DataFrame:
    rows = pd.DataFrame(map(asdict, facilities)).rename(columns={"name": "facility", "amount": "exposure"})
    rows = rows.astype(dict.fromkeys(("exposure", "undrawn", "years", "margin", "lgd", "collateral_value"), float))
    rows = with_loss_terms(rows, pd.Series(is_financial, rows.index))[0]
    terms = pd.Series(currency, rows.index, "str"), pd.Series(day, rows.index), rows["years"].to_numpy()
    return rows.assign(
        is_requested=True,
        is_dated=True,
        replaces=0.0,
        interest_rate=rates_at(snapshot, *terms).rate + rows["margin"].fillna(0),
    )[list(LOAN_COLUMNS)]


def as_arrays(loans: pd.DataFrame) -> Loans:
    return {name: loans[name].to_numpy() for name in LOAN_COLUMNS}


def _outstanding(loans: Loans, longer_by: float = 0.0) -> np.ndarray:
    repayment, term, rate = (loans[name][:, None] for name in ("repayment", "years", "interest_rate"))
    return share_outstanding(repayment=repayment, term=term + longer_by, rate=rate, after=_YEAR_ENDS)


def financing_of(
    debt: float, ladder: np.ndarray, stored: Loans, requested: Loans, age: float, scale: float | np.ndarray = 1.0
) -> Financing:
    """Stored loans are part of the reported `debt`, on their own schedules. The request is drawn as year 1 starts.

    `age` is that of the accounts, in years. `scale` multiplies what is requested, and may be a list of multiples.
    """
    is_kept = ~np.isin(stored["facility"], requested["facility"])
    lent = stored["exposure"] * (stored["is_dated"] | ~is_kept)
    within_debt = min(debt / lent.sum(), 1.0) if lent.sum() else 1.0
    lent_due = -np.diff(_outstanding(stored, age)) * (within_debt * lent)[:, None]
    others_due = np.minimum((ladder - lent_due.sum(axis=0)).clip(min=0).cumsum(), debt - within_debt * lent.sum())
    renewed = within_debt * requested["replaces"]

    drawn = np.asarray(scale, float)[..., None] * requested["exposure"]
    new_money = (drawn - renewed).clip(min=0)

    def spent_on(*purposes: str) -> np.ndarray:
        return new_money @ np.isin(requested["purpose"], purposes)

    # The debt that falls due first is refinanced first. Money left when there is no more is taken to be paid out.
    refinanced = np.minimum(spent_on("refinance"), debt - renewed.sum())
    due_by = (others_due + lent_due[is_kept].sum(axis=0).cumsum() - refinanced[..., None]).clip(min=0)
    shares, years = _outstanding(requested), requested["years"][:, None]
    running = (years - _YEAR_ENDS[:YEARS]).clip(0, 1)
    cost = (requested["interest_rate"] + requested["fees"])[:, None] * shares[:, :YEARS] * running
    ends = _YEAR_ENDS[1 : YEARS + 1]
    return Financing(
        old_due=np.diff(due_by, prepend=0),
        new_owed=drawn @ shares,
        bullets_due=(drawn * (requested["repayment"] == BULLET)) @ -np.diff(shares),
        new_cost=drawn @ cost + (requested["undrawn"] * requested["fees"]) @ running,
        undrawn=requested["undrawn"] @ (years > ends)
        + (stored["undrawn"] * is_kept) @ (stored["years"][:, None] + age > ends),
        repaid=renewed.sum() + refinanced,
        invested=spent_on("invest", "acquire"),
        paid_out=spent_on("pay out", "refinance") - refinanced,
    )
