"""Approvals, which are kept for good, and the grades that they give the book."""

from dataclasses import asdict, dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from brinkwatch.analysis import assessment, master_scale
from brinkwatch.data.documents import known_fields
from brinkwatch.data.schema import DATE_TYPE
from brinkwatch.data.snapshot import APPROVALS, Snapshot
from brinkwatch.data.workspace import Transaction
from brinkwatch.models import real_world

APPROVED_COLUMNS = {
    "grade": "on the lender's scale as it is today",
    "grade_notch": "its place on the agencies' scale, from AAA's 0",
    "model_grade": "what the model said then",
    "is_override": "whether the two differed",
    "probability": "the model's one-year probability that the approval saw",
    "approved_on": "the day of the approval",
    "review_date": "when the grade is to be reviewed",
    "approved_by": "a user's name",
}


@dataclass(frozen=True)
class Approval:
    grade: str
    notch: int
    model_grade: str
    probability: float | None
    """The model's, within a year."""
    reason: str
    review_date: str
    proposed_by: str
    approved_by: str
    approved: str
    """The time, in UTC."""
    figures: dict[str, Any] = field(default_factory=dict)
    """All that the approver was shown."""
    is_demo: bool = False

    @property
    def is_override(self) -> bool:
        return self.grade != self.model_grade


def approvals(snapshot: Snapshot, firm: str, date: pd.Timestamp | None = None) -> list[Approval]:
    """Those given by `date`, the latest first. One given in the demo is not a real firm's of the same id."""
    stored = (Approval(**known_fields(Approval, each)) for each in snapshot.document(APPROVALS, firm) or [])
    until = "9999" if date is None else f"{date:%Y-%m-%d}"
    return [each for each in stored if each.is_demo == snapshot.is_demo and each.approved[:10] <= until][::-1]


def add_approval(transaction: Transaction, firm: str, approval: Approval) -> None:
    earlier = transaction.snapshot.document(APPROVALS, firm) or []
    transaction.put_document(APPROVALS, firm, [*earlier, asdict(approval)])


@lru_cache(maxsize=8)
def approved_grades(snapshot: Snapshot, date: pd.Timestamp | None = None) -> pd.DataFrame:
    """`APPROVED_COLUMNS` of each firm's last approval by `date`, indexed by firm. With no date, its last of all."""
    names = assessment.grade_names(snapshot)
    rows = {
        firm: (
            *(names[last.notch], last.notch, last.model_grade, last.is_override, last.probability),
            *(last.approved[:10], last.review_date, last.approved_by),
        )
        for firm in snapshot.document_names(APPROVALS)
        for last in approvals(snapshot, firm, date)[:1]
    }
    types = ("str", float, "str", bool, float, DATE_TYPE, DATE_TYPE, "str")
    table = pd.DataFrame(list(rows.values()), pd.Index(list(rows), dtype="str", name="firm"), list(APPROVED_COLUMNS))
    return table.astype(dict(zip(APPROVED_COLUMNS, types, strict=True)))


def approved_hazards(firms: pd.DataFrame) -> np.ndarray:
    """`assessment.hazards` for rows of `with_approvals`, shocked or not.

    An override moves each year's hazard by as much as the master scale sets the two grades apart.
    """
    approved, model = (master_scale.settled_hazards(firms[name]) for name in ("grade_notch", "model_notch"))
    is_override = firms["is_override"].eq(True).to_numpy()[:, None]
    yearly = assessment.hazards(firms) * np.where(is_override, approved / model, 1.0)
    # With no probability of its own, a firm has its approved grade's.
    has_none = firms["model_notch"].isna() & firms["is_approved"].eq(True)
    return np.where(has_none.to_numpy()[:, None], master_scale.hazards(firms["grade_notch"]), yearly)


def with_approvals(snapshot: Snapshot, firms: pd.DataFrame, date: pd.Timestamp | None) -> pd.DataFrame:
    """Rows of `assessed_on`, with approved grades in place of the model's. A default ends an approval.

    Adds model_grade, model_notch, model_pd_1y, is_approved, is_override and review_date.
    """
    approved = approved_grades(snapshot, date).reindex(firms.index)
    is_approved = approved["grade_notch"].notna() & firms["default_date"].isna()
    rows = firms.assign(
        model_grade=firms["grade"],
        model_notch=firms["grade_notch"],
        model_pd_1y=firms["one_year"],
        is_approved=is_approved,
        is_override=is_approved & approved["is_override"].eq(True),
        review_date=approved["review_date"].where(is_approved),
        grade=firms["grade"].mask(is_approved, approved["grade"]),
        grade_notch=firms["grade_notch"].mask(is_approved, approved["grade_notch"]),
        long_run_pd_1y=firms["long_run_pd_1y"].mask(is_approved, master_scale.one_year(approved["grade_notch"])),
    )
    if not is_approved.any():
        return rows
    moved = real_world.cumulative(approved_hazards(rows), 1.0)
    return rows.assign(one_year=rows["one_year"].mask(is_approved, moved))
