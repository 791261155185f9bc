"""Proposing a grade, and approving it with the figures that were on the table."""

import hashlib
import json
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from brinkwatch.analysis.decision._approved import Approval, add_approval
from brinkwatch.analysis.decision._decision import Decision
from brinkwatch.analysis.decision._record import Proposal, change_record
from brinkwatch.data.workspace import Transaction, now
from brinkwatch.errors import InputError

_FROZEN_LINES = (
    "revenue",
    "ebitda",
    "cash",
    "total_debt",
    "cash_shortfall",
    "debt_service_cover",
    "net_debt_to_ebitda",
)
_LONGEST_REVIEW_YEARS = 5


def _plain(value: Any) -> Any:
    """As JSON holds it, with a blank for a number that is not finite."""
    if isinstance(value, dict):
        return {name: _plain(part) for name, part in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(part) for part in value]
    if isinstance(value, float):
        return float(value) if np.isfinite(value) else None
    return f"{value:%Y-%m-%d}" if isinstance(value, pd.Timestamp) else None if value is pd.NaT else value


def terms_of(decision: Decision) -> dict[str, Any]:
    """What an approval binds: the request and the covenants."""
    covenants = decision.covenants.drop(columns="firm").to_dict("records")
    return _plain({"facilities": [asdict(each) for each in decision.record.facilities], "covenants": covenants})


def figures_of(decision: Decision) -> dict[str, Any]:
    """All that an approval freezes."""
    assessed, record = decision.assessment, decision.record
    figures = terms_of(decision) | {
        "date": decision.day,
        "accounts_date": assessed.accounts_date,
        "currency": decision.currency,
        "model_grade": assessed.grade,
        "probability": assessed.probability(),
        "loans": decision.loans[["facility", "exposure", "undrawn", "ead", "lgd"]].to_dict("records"),
        "ead": float(decision.loans["ead"].sum()),
        "lgd": decision.lgd,
        "price": decision.price.to_dict(),
        "pricing": asdict(decision.pricing),
        "proposal": record.proposal and asdict(record.proposal),
        "words": {name: getattr(record, name) for name in ("background", "recommendation", "risks", "mitigants")},
    }
    if not decision.refusal:
        figures["capacity"], figures["breaking_fall"] = decision.capacity, decision.breaking_fall[0]
        figures["cases"] = {
            name: {line: lines[line][: decision.years] for line in _FROZEN_LINES}
            | {"assumptions": vars(decision.cases[name])}
            for name, lines in decision.lines.items()
        }
    return _plain(figures)


def digest_of(decision: Decision) -> str:
    return hashlib.sha256(json.dumps(figures_of(decision), sort_keys=True).encode()).hexdigest()[:20]


def _require_open(decision: Decision) -> None:
    if decision.date is not None:
        raise InputError("A grade is proposed and approved on the latest data. Clear “As of” first.")
    decision.assessment.require_living()


def propose(transaction: Transaction, decision: Decision, grade: str, reason: str, review_date: pd.Timestamp) -> None:
    _require_open(decision)
    decision.notch_of(grade)
    model_grade, today, earlier = decision.assessment.grade, pd.Timestamp(now()[:10]), decision.record.proposal
    if grade != model_grade and not reason.strip():
        raise InputError(f"Give a reason for {grade}, since the model's grade is {model_grade or 'unknown'}.")
    if not today < review_date <= today + pd.DateOffset(years=_LONGEST_REVIEW_YEARS):
        raise InputError(f"Choose a review date after today, and within {_LONGEST_REVIEW_YEARS} years.")
    # Rewording a colleague's proposal does not make it any less theirs.
    authors = list(
        dict.fromkeys([*(earlier.authors if earlier and earlier.grade == grade else []), transaction.author])
    )
    proposal = Proposal(grade, model_grade, reason, f"{review_date:%Y-%m-%d}", authors, now())
    change_record(transaction, decision.snapshot, decision.firm, proposal=proposal)


def is_own(proposal: Proposal, user: str) -> bool:
    return user.casefold() in map(str.casefold, proposal.authors)


def approve(transaction: Transaction, decision: Decision, shown: str, *, needs_second_person: bool) -> Approval:
    """`shown` is the `digest_of` what the approver saw."""
    _require_open(decision)
    if (proposal := decision.record.proposal) is None:
        raise InputError("No grade is waiting for approval. It may have been approved or withdrawn just now.")
    if needs_second_person and is_own(proposal, transaction.author):
        raise InputError("You proposed this grade, so a colleague must approve it.")
    if proposal.model_grade != decision.assessment.grade:
        raise InputError(f"The model's grade has moved to {decision.assessment.grade or 'unknown'}. Propose it again.")
    if proposal.review_date <= now()[:10]:
        raise InputError("The proposal's review date has passed. Propose it again.")
    if shown != digest_of(decision):
        raise InputError("Not approved: the figures changed after this page was drawn. Reload it, and check them.")
    figures = figures_of(decision)
    approval = Approval(
        grade=proposal.grade,
        notch=decision.notch_of(proposal.grade),
        model_grade=proposal.model_grade,
        probability=figures["probability"],
        reason=proposal.reason,
        review_date=proposal.review_date,
        proposed_by=", ".join(proposal.authors),
        approved_by=transaction.author,
        approved=now(),
        figures=figures,
        is_demo=decision.snapshot.is_demo,
    )
    add_approval(transaction, decision.firm, approval)
    change_record(transaction, decision.snapshot, decision.firm, proposal=None)
    return approval
