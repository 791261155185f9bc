"""A borrower's stored decision: the request, its cases, the analyst's words and the proposed grade."""

import hashlib
import json
import math
from dataclasses import asdict, dataclass, field
from typing import Any

from brinkwatch.analysis.decision._price import PRICING
from brinkwatch.analysis.decision._terms import COLLATERAL, PURPOSES, REPAYMENTS, SENIOR, SENIORITIES
from brinkwatch.data.demo.snapshot import DEMO_DECISIONS
from brinkwatch.data.documents import known_fields
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.data.workspace import Transaction
from brinkwatch.errors import InputError
from brinkwatch.models._repayment import EQUAL

DECISIONS = "decisions"
LONGEST_NAME, LONGEST_TERM = 60, 50


def checked_name(name: str, of: str) -> str:
    name = " ".join(name.split())
    if not 0 < len(name) <= LONGEST_NAME or not name.isprintable():
        raise InputError(f"Give the {of} a name of up to {LONGEST_NAME} ordinary characters.")
    return name


@dataclass(frozen=True)
class Facility:
    """Amounts are in the currency of the accounts. One that has a stored loan's name takes that loan's place."""

    name: str
    amount: float
    """What is drawn at the start."""
    years: float
    undrawn: float = 0.0
    repayment: str = EQUAL
    margin: float | None = None
    fees: float = 0.0
    """A year's, as a share of the whole commitment."""
    seniority: str = SENIOR
    collateral_value: float = 0.0
    collateral_type: str = ""
    purpose: str = "invest"
    lgd: float | None = None

    def checked(self) -> "Facility":
        def within(value: float | None, low: float, high: float) -> bool:
            return value is None or (math.isfinite(value) and low <= value <= high)

        amounts = (self.amount, self.undrawn, self.collateral_value)
        rules = {
            "Amounts cannot be negative, and are in millions.": all(within(each, 0, 1e17) for each in amounts),
            "Give an amount that is drawn, or an undrawn part.": self.amount + self.undrawn > 0,
            f"The term must be above 0 and at most {LONGEST_TERM} years.": 0 < self.years <= LONGEST_TERM,
            "The margin must be from 0 to 10,000 bp.": within(self.margin, 0, 1),
            "Fees must be from 0 to 2,000 bp a year.": within(self.fees, 0, 0.2),
            "The LGD must be from 0% to 100%, or empty.": within(self.lgd, 0, 1),
            "Choose the type of the collateral.": self.collateral_type in COLLATERAL or not self.collateral_value,
            "Choose the repayment, seniority and purpose from their lists.": self.repayment in REPAYMENTS
            and self.seniority in SENIORITIES
            and self.purpose in PURPOSES,
        }
        for message, holds in rules.items():
            if not holds:
                raise InputError(message)
        return self


@dataclass(frozen=True)
class Proposal:
    """A grade that waits for approval."""

    grade: str
    model_grade: str
    reason: str
    review_date: str
    authors: list[str]
    """All who have proposed this grade or reworded its reason."""
    saved: str


@dataclass(frozen=True)
class Record:
    facilities: tuple[Facility, ...] = ()
    cases: dict[str, dict[str, Any]] = field(default_factory=dict)
    """By name: the year-by-year assumptions, and `from`, the end of the accounts that they follow."""
    years: int | None = None
    """How many are projected. By default, the longest term."""
    secured_ahead: float = 0.0
    """Other lenders' secured debt."""
    multiple: float = 5.0
    """What a buyer would pay for each unit of a failed firm's EBITDA."""
    background: str = ""
    recommendation: str = ""
    risks: str = ""
    mitigants: str = ""
    proposal: Proposal | None = None


def _kind(snapshot: Snapshot) -> str:
    return DEMO_DECISIONS if snapshot.is_demo else DECISIONS


def firms_with_records(snapshot: Snapshot) -> list[str]:
    return snapshot.document_names(_kind(snapshot))


def stored_hash(snapshot: Snapshot, firm: str) -> str:
    """Changes with the firm's record and with the pricing assumptions, which `content_hash` leaves out."""
    stored = [snapshot.document(_kind(snapshot), firm), snapshot.document(*PRICING)]
    return hashlib.sha256(json.dumps(stored, sort_keys=True).encode()).hexdigest()[:16]


def record_of(snapshot: Snapshot, firm: str) -> Record:
    content = known_fields(Record, snapshot.document(_kind(snapshot), firm) or {})
    content["facilities"] = tuple(Facility(**known_fields(Facility, each)) for each in content.get("facilities", ()))
    if content.get("proposal"):
        content["proposal"] = Proposal(**known_fields(Proposal, content["proposal"]))
    return Record(**content)


def change_record(transaction: Transaction, snapshot: Snapshot, firm: str, **changes: Any) -> None:
    """`snapshot` must have been taken inside the transaction. Fields that a later release added are kept."""
    changed = {name: value for name, value in asdict(Record(**changes)).items() if name in changes}
    transaction.put_document(_kind(snapshot), firm, (snapshot.document(_kind(snapshot), firm) or {}) | changed)
