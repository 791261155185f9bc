"""A decision in sentences."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from brinkwatch.analysis.book._decisions import Addition
from brinkwatch.analysis.decision import BASE, COVENANTS, DOWNSIDE, Approval, Decision
from brinkwatch.analysis.decision import _security as security
from brinkwatch.analysis.decision._cases import LEVERS
from brinkwatch.analysis.decision._decision import USUAL_LOAN, Failure
from brinkwatch.analysis.decision._grading import terms_of
from brinkwatch.analysis.notes import Gravity
from brinkwatch.components import formats
from brinkwatch.components.text.book import counted
from brinkwatch.components.text.committee import listed
from brinkwatch.models._projection import YEARS

_AIMS = {"invest": "invest", "refinance": "refinance debt", "acquire": "buy a business", "pay out": "pay its owners"}
# In US dollars. Below this, one year in ten wipes out a listed firm's EBITDA.
_SMALL_REVENUE = 1e8
DOWNSIDE_METHOD = (
    "In the downside's first year, revenue and EBITDA each fall to what one listed US firm in ten of this size and "
    "margin came in under, in 2000–2011. Lost revenue stays lost, about a quarter of the lost margin returns each "
    "year, and no working capital is set free."
)
PROJECTION_METHOD = (
    "The base case keeps the last year's margin and working capital, and three years' average investment and payout. "
    "Growth starts from the firm's own and fades to 2%. The request is drawn as year 1 starts, and what it buys earns "
    "nothing until you raise growth or margin. Payouts stop when cash runs out. A case passes if no year has a cash "
    "shortfall or a broken covenant."
)
COVER_FORMULA = "debt-service cover = (EBITDA − tax) ÷ (interest + principal that is not refinanced)"
WATERFALL_METHOD = (
    f"The firm is taken to fail when EBITDA only pays its interest, {security.AMORTISATION:.0%} of its debt and upkeep "
    f"of {security.UPKEEP:.0%} of revenue, or at the downside's EBITDA if that is lower. Broken up, its trading assets "
    f"fetch {security.TRADING_VALUE:.0%} and other tangible ones {security.FIXED_VALUE:.0%}, and the cash is gone. "
    f"Costs take {security.COSTS:.0%}. These are round assumptions: the book and the price use Basel's LGD."
)


def money(decision: Decision, amount: float) -> str:
    return formats.money(amount, decision.currency)


def times(value: float) -> str:
    return f"{formats.number(value, 2 if abs(value) < 10 else 0)}×" if np.isfinite(value) else formats.MISSING


def day(text: str) -> str:
    return formats.day(pd.Timestamp(text[:10]))


def in_a_sentence(label: str) -> str:
    return label if label[:2].isupper() else label[0].lower() + label[1:]


def shift_words(shift: Mapping[str, float]) -> str:
    parts = [
        f"revenue {size:+.0%} in year 1"
        if name == "revenue"
        else f"{in_a_sentence(LEVERS[name].label)} {100 * size:+g} points"
        for name, size in shift.items()
        if size
    ]
    return ", ".join(parts).replace(" -", " −")


def caption(decision: Decision, *details: str) -> str:
    ended, shift = decision.accounts["date"], shift_words(decision.shift)
    parts = [f"As of {formats.day(decision.day)}", pd.notna(ended) and f"accounts to {formats.day(ended)}", *details]
    parts += [shift and f"what-if: {shift}", decision.snapshot.is_demo and "fictional firm"]
    return " · ".join(part for part in parts if isinstance(part, str) and part)


def request(decision: Decision) -> str:
    loans = decision.in_question
    if loans.empty:
        return f"{decision.label} has no loan from us, and asks for none."
    committed = money(decision, (loans["exposure"] + loans["undrawn"]).sum())
    if decision.requested.empty:
        return f"Annual review: we have lent {decision.label} {committed}."
    term = ("up to " if loans["years"].nunique() > 1 else "") + formats.horizon(loans["years"].max())
    aims = [f"renew {money(decision, loans['replaces'].sum())}"] if loans["replaces"].any() else []
    aims += [_AIMS[purpose] for purpose in dict.fromkeys(loans["purpose"][loans["exposure"] > loans["replaces"]])]
    return f"{decision.label} asks for {committed} over {term}{', to ' + listed(aims) if aims else ''}."


def _what_fails(failure: Failure) -> str:
    what = f"breaks its covenant on {in_a_sentence(failure.covenant)}" if failure.covenant else "runs out of cash"
    return f"{what} in year {failure.year}"


def repayment(decision: Decision) -> str:
    if decision.refusal:
        return f"It cannot be projected: {decision.refusal}."
    base, downside = (decision.failure_in(decision.lines[name]) for name in (BASE, DOWNSIDE))
    failing = replace(decision.cases[BASE if base else DOWNSIDE], refinanced=np.ones(YEARS))
    is_cured = (base or downside) and decision.failure_in(decision.lines_of(failing)) is None
    unless = ", unless its maturing debt is refinanced" if is_cured else ""
    if base:
        worse = f" In the downside it {_what_fails(downside)}." if downside and downside != base else ""
        return f"Even in the base case it {_what_fails(base)}{unless}.{worse}"
    if downside:
        return f"It can pay in the base case, but in the downside it {_what_fails(downside)}{unless}."
    keeps = " and keep its covenants" if decision.limits else ""
    return f"It can pay{keeps} for {decision.years} years, in the base case and in the downside."


def price(decision: Decision) -> str:
    if decision.in_question.empty:
        return ""
    if decision.priced.empty:
        return "It has no grade to price a loan on."
    needed, offered = decision.price["needed"], decision.price["offered"]
    if np.isnan(needed):
        return (
            f"Nothing is drawn, and its fees return {formats.percent(decision.price['return_on_capital'])} on capital."
        )
    if np.isnan(offered):
        return f"The lending needs a margin of {formats.basis_points(needed)}."
    verdict = "covers" if offered >= needed else "falls short of"
    return f"The margin of {formats.basis_points(offered)} {verdict} the {formats.basis_points(needed)} that we need."


def headline(decision: Decision) -> str:
    return " ".join(filter(None, [request(decision), repayment(decision), price(decision)]))


def capacity(decision: Decision) -> str:
    terms = (
        "drawn on these terms"
        if decision.asks_for_money
        else f"more, over {USUAL_LOAN.years:g} years at {formats.basis_points(USUAL_LOAN.margin)} and paid out,"
    )
    if np.isnan(decision.capacity):
        first = "No amount passes the downside, which fails even with no new money."
    elif np.isinf(decision.capacity):
        first = "The downside sets no limit on the amount, since none of it falls due in these years."
    else:
        first = f"Up to {money(decision, decision.capacity)} {terms} would pass the downside."
    is_fitted = DOWNSIDE not in decision.record.cases and decision.downside is None
    if is_fitted and decision.starts.dollars[decision.row] < _SMALL_REVENUE:
        first += " That downside is a small listed firm's, and a steady private one may swing less."
    fall, failure = decision.breaking_fall
    if np.isnan(fall):
        return first
    if failure is None:
        return f"{first} Its cash would carry the base case with no EBITDA at all."
    return f"{first} With EBITDA {fall:.0%} under the base case in every year, it {_what_fails(failure)}."


def grade_figure(decision: Decision) -> tuple[str, str, str]:
    grade, whose, _ = decision.grading
    assessed = decision.assessment
    source = f"from {assessed.source}" if assessed.basis else ""
    return (
        "Grade",
        grade or "Unknown",
        source if whose == "model's" else f"{whose}; model {assessed.grade or 'unknown'}",
    )


def key_numbers(decision: Decision) -> list[tuple[str, str, str]]:
    figures = [grade_figure(decision)]
    if decision.assessment.basis:
        figures.append(("Real-world probability", formats.probability(decision.assessment.probability()), "1 year"))
    if not decision.refusal:
        base, downside = (
            np.fmin.reduce(decision.lines[name]["debt_service_cover"][: decision.years]) for name in (BASE, DOWNSIDE)
        )
        most, fall = decision.capacity, decision.breaking_fall[0]
        amount = "Nothing" if np.isnan(most) else "No limit" if np.isinf(most) else money(decision, most)
        share = "None" if np.isnan(fall) else "Over 100%" if np.isinf(fall) else formats.percent(fall, 0)
        cover = times(base), f"at least; downside {times(downside)}"
        figures += [
            ("Debt-service cover", *(("No debt", "") if np.isnan(base) else cover)),
            ("Most it can borrow", amount, "and pass the downside"),
            ("EBITDA may fall by", share, "the base case fails" if np.isnan(fall) else "in every year"),
        ]
    if len(decision.in_question):
        ead = money(decision, decision.in_question["ead"].sum())
        figures.append(("Loss given default", formats.percent(decision.lgd, 0), f"of {ead} at default"))
    return figures


def cautions(decision: Decision) -> list[str]:
    assessed = decision.assessment
    if assessed.default_date:
        return [f"{decision.label} defaulted on {formats.day(assessed.default_date)}."]
    said = assessed.said(Gravity.DOUBT) + ([] if assessed.basis else assessed.said(Gravity.MISSING))
    tests = decision.past_tests
    broken = tests[(tests["date"] == tests["date"].max()) & tests["broken"].fillna(False)]
    if len(broken):
        names = listed([in_a_sentence(label) for label in broken["label"].unique()])
        said.append(f"The accounts to {formats.day(broken['date'].iloc[0])} break the covenant on {names}.")
    return said


def assumptions(decision: Decision) -> list[str]:
    groups = {"Projection": [] if decision.refusal else decision.notes, "Stored loans": decision.loan_notes}
    return [f"{name}: {'; '.join(notes)}." for name, notes in groups.items() if notes]


def covenants(decision: Decision) -> str:
    if decision.covenants.empty:
        return "No covenant is stored for this borrower."
    tests = decision.past_tests
    last = tests[(tests["date"] == tests["date"].max()) & tests["broken"].notna()]
    sentences = []
    if len(last):
        broken, ended = int(last["broken"].sum()), formats.day(last["date"].iloc[0])
        outcome = f"break {counted(broken, 'covenant')}" if broken else "meet every covenant that could be tested"
        sentences.append(f"The accounts to {ended} {outcome}.")
    for name in () if decision.refusal else decision.cases:
        failure = decision.failure_in(decision.lines[name], counts_cash=False)
        case = {BASE: "the base case", DOWNSIDE: "the downside"}.get(name, f"“{name}”")
        sentences.append(f"In {case} it {_what_fails(failure) if failure else 'breaks none'}.")
    if unknown := sorted(set(decision.covenants["ratio"]) - set(COVENANTS)):
        sentences.append(f"Not a ratio that can be tested: {listed(unknown)}.")
    return " ".join(sentences) or "No covenant can be tested on these accounts."


def recovery(decision: Decision) -> str:
    if decision.loans.empty:
        return "There is no loan to recover. Add a request."
    loans = decision.loans
    ead = loans["ead"].sum()
    lgd = (loans["lgd"] * loans["ead"]).sum() / (ead or np.nan)
    first = f"On {money(decision, ead)} at default, the book's LGD for all our loans is {formats.percent(lgd, 0)}."
    if decision.refusal:
        return f"{first} There is no waterfall: {decision.refusal}."
    distress = decision.distress
    how = "broken up" if distress.broken_up > distress.as_going_concern else "sold as a going concern"
    lost = formats.percent(1 - float(distress.our_recovery(distress.value)), 0)
    return (
        f"{first} In distress the firm would fetch {money(decision, distress.value)} {how}, and we would lose {lost}."
    )


def price_in_full(decision: Decision) -> str:
    if decision.priced.empty:
        return price(decision) or "There is no loan to price. Add a request."
    (grade, whose, long_run), rates, market = decision.grading, decision.price, decision.market
    sentences = [price(decision)]
    if np.isfinite(rates["offered"] + rates["return_on_capital"]):
        returned, wanted = formats.percent(rates["return_on_capital"]), formats.percent(decision.pricing.hurdle)
        sentences.append(f"It returns {returned} on capital, against the {wanted} that we want.")
    sentences.append(f"This rests on the {whose} grade of {grade}, which fails {formats.probability(long_run)} a year.")
    if np.isfinite(market["fair"]):
        fair, low, high = (formats.basis_points(market[name]) for name in ("fair", "low", "high"))
        quoted = f", and its CDS gives {formats.basis_points(market['quoted'])}" if market["quoted"] > 0 else ""
        sentences.append(f"The market's fair spread for this risk is {fair} ({low} to {high}){quoted}.")
        sentences.append("That pays for credit risk alone, and not for a lender's funding or costs.")
    return " ".join(sentences)


def pricing(decision: Decision) -> str:
    given = decision.pricing
    whose = f"Stored by {given.author}" if given.author else "Assumed, since none of our own are stored"
    return (
        f"{whose}: funding {formats.basis_points(given.funding)}, costs {formats.basis_points(given.costs)}, and a "
        f"return of {formats.percent(given.hurdle)} on capital of {formats.percent(given.capital)} of weighted assets."
    )


def addition(added: Addition) -> str:
    after = added.rows["after"]
    group = f" Our total to its group, {added.group}, is {formats.money(after['group'], added.currency)}."
    share = formats.percent(after["firm"] / (after["book"] or np.nan))
    return f"The borrower makes up {share} of the book.{group if added.group else ''}"


def approved(approval: Approval) -> str:
    grade = f"{approval.grade}, overriding the model's {approval.model_grade or 'lack of one'}"
    return (
        f"{approval.approved_by} approved {grade if approval.is_override else approval.grade} on "
        f"{day(approval.approved)}, for review by {day(approval.review_date)}."
    )


def has_changed_since(approval: Approval, decision: Decision) -> bool:
    return any(approval.figures.get(name) != terms for name, terms in terms_of(decision).items())


def standing(decision: Decision) -> str:
    sentences = []
    if proposal := decision.record.proposal:
        instead = "" if proposal.grade == proposal.model_grade else f" in place of {proposal.model_grade or 'none'}"
        sentences.append(f"{listed(proposal.authors)} proposed {proposal.grade}{instead}, which waits for approval.")
    for last in decision.approvals[:1]:
        sentences.append(approved(last))
        if has_changed_since(last, decision):
            sentences.append("The request or the covenants have changed since, and are not approved as they stand.")
        if decision.assessment.grade != last.model_grade:
            sentences.append(f"The model's grade has since moved to {decision.assessment.grade or 'unknown'}.")
    return " ".join(sentences) or "No grade has been proposed or approved."
