"""The analyst's words for the paper, the proposed grade, and its approval."""

from typing import Any

import pandas as pd
from dash import Output, html

from brinkwatch.analysis.assessment import grade_names
from brinkwatch.analysis.book._decisions import decision_on
from brinkwatch.analysis.decision import Decision, record_of
from brinkwatch.analysis.decision._grading import approve, digest_of, figures_of, is_own, propose
from brinkwatch.analysis.decision._record import change_record
from brinkwatch.components import cards
from brinkwatch.components.controls import Choice, Control, Day, Text
from brinkwatch.components.decision import tables, words
from brinkwatch.data.workspace import Transaction, now
from brinkwatch.errors import InputError
from brinkwatch.pages.decision._controls import TABS, firm_of, page, stored_decision
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.choices import DATE, FIRM
from brinkwatch.pages.shared.forms import STORED, Form, Submitted, write
from brinkwatch.pages.shared.page import View

_TAB = (TABS, "approval")
_TEXTS = {
    "recommendation": Text(
        "paper-recommendation", "Recommendation", lines=3, placeholder="Approve, on condition that…"
    ),
    "background": Text(
        "paper-background", "The borrower", lines=3, placeholder="What it does, and who owns and runs it"
    ),
    "risks": Text("paper-risks", "Risks", lines=3),
    "mitigants": Text("paper-mitigants", "Mitigants", lines=3),
}
_GRADE = Choice("grade-proposed", "Grade")
_REASON = Text("grade-reason", "Reason", lines=2, placeholder="Needed for any grade but the model's")
_REVIEW = Day("grade-review", "Review by", placeholder="YYYY-MM-DD")
WORDS = Form(page, "paper", list(_TEXTS.values()), on=[FIRM], tab=_TAB)
GRADE = Form(page, "grade", [_GRADE, _REASON, _REVIEW], on=[FIRM], tab=_TAB)


def panel_for(view: View) -> Any:
    grading = [html.Div(GRADE.show(view), className="panel"), html.Div(id="decision-approval")]
    return cards.side_by_side(html.Div(WORDS.show(view), className="panel"), html.Div(grading))


@WORDS.opens
def _stored_words(view: View) -> dict[Control, Any]:
    record = record_of(view.snapshot, firm_of(view))
    return {box: getattr(record, name) for name, box in _TEXTS.items()}


@WORDS.layout
def _words_layout(view: View) -> list[Any]:
    heading = cards.group_heading("For the paper")
    return [heading, *map(view.show, _TEXTS.values()), WORDS.button("Save"), cards.form_status()]


@WORDS.saves(lambda view: f"Paper of {view[FIRM]}")
def _save_words(view: Submitted, transaction: Transaction) -> str:
    change_record(transaction, view.snapshot, firm_of(view), **{name: view[box] for name, box in _TEXTS.items()})
    return "Saved the paper's words."


@GRADE.opens
def _stored_grade(view: View) -> dict[Control, Any]:
    decision = stored_decision(view)
    assessed = decision.assessment.require_living()
    if proposal := decision.record.proposal:
        return {_GRADE: proposal.grade, _REASON: proposal.reason, _REVIEW: proposal.review_date}
    return {_GRADE: assessed.grade or None, _REVIEW: f"{pd.Timestamp(now()[:10]) + pd.DateOffset(years=1):%Y-%m-%d}"}


@GRADE.layout
def _grade_layout(view: View) -> list[Any]:
    own = stored_decision(view).assessment.grade
    options = {name: f"{name}, the model's" if name == own else name for name in grade_names(view.snapshot)[:-1]}
    return [
        cards.group_heading("Accept the model's grade, or override it"),
        cards.toolbar(view.show(_GRADE, options=options), view.show(_REVIEW)),
        view.show(_REASON),
        GRADE.button("Propose this grade"),
        cards.form_status(),
    ]


@GRADE.saves(lambda view: f"Grade of {view[FIRM]}")
def _propose(view: Submitted, transaction: Transaction) -> str:
    decision = decision_on(view.snapshot, firm_of(view), view[DATE])
    propose(transaction, decision, view.required(_GRADE), view[_REASON], view.required(_REVIEW))
    return f"Proposed {view[_GRADE]}. It moves the book once it is approved."


@write(page, "grade-approve", "tab=approval")
def _approve(view: Submitted, about: dict[str, str]) -> str:
    with session.editing(f"Approval of {about['firm']}") as transaction:
        decision = decision_on(session.snapshot(), about["firm"])
        is_on_team = session.current_user.get().is_on_team
        return words.approved(approve(transaction, decision, about["shown"], needs_second_person=is_on_team))


@write(page, "grade-withdraw", "tab=approval")
def _withdraw(view: Submitted, about: dict[str, str]) -> str:
    with session.editing(f"Grade of {about['firm']}") as transaction:
        snapshot = session.snapshot()
        if (proposal := record_of(snapshot, about["firm"]).proposal) is None or proposal.saved != about["saved"]:
            raise InputError("Nothing was withdrawn: that proposal has been approved or changed since.")
        change_record(transaction, snapshot, about["firm"], proposal=None)
    return "Withdrew the proposed grade."


def _waiting(decision: Decision) -> list[Any]:
    if (proposal := decision.record.proposal) is None or decision.date is not None:
        return []
    user, about = session.current_user.get(), {"firm": decision.firm}
    must_wait = user.is_on_team and is_own(proposal, user.name)
    buttons = [
        _approve.button("Approve", about | {"shown": digest_of(decision)}, "btn btn-primary", disabled=must_wait),
        _withdraw.button("Withdraw", about | {"saved": proposal.saved}, "btn btn-outline-secondary"),
        html.Span("You proposed it, so a colleague approves it.", className="muted") if must_wait else None,
    ]
    return [
        html.P(proposal.reason, className="note") if proposal.reason else None,
        html.P("An approval keeps these figures for good, with both cases and the paper's words.", className="muted"),
        cards.table(tables.frozen(figures_of(decision))),
        html.Div(buttons, className="actions"),
    ]


@page.updates(Output("decision-approval", "children"), on=[FIRM, DATE, STORED], tab=_TAB)
def _draw(view: View, _changed: Any) -> Any:
    decision = decision_on(view.snapshot, firm_of(view), view[DATE])
    past = [
        cards.fold(
            f"{words.day(each.approved)}: {each.grade}, approved by {each.approved_by}",
            html.P(f"Proposed by {each.proposed_by}. {each.reason}", className="note"),
            html.P(each.figures["words"]["recommendation"], className="note"),
            cards.table(tables.frozen(each.figures)),
        )
        for each in decision.approvals
        if each.figures
    ]
    return html.Div([cards.answer(words.standing(decision)), *_waiting(decision), *past], className="panel")
