"""Every firm's reasons in one period, set against the marks."""

from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import pandas as pd

from brinkwatch.analysis.book._monday import loans, marks, risk, statements
from brinkwatch.analysis.book._monday.marks import Mark
from brinkwatch.analysis.book._monday.period import Period
from brinkwatch.analysis.book._monday.reason import DECLARED, Raised, Reason, Thresholds, Urgency, in_words
from brinkwatch.analysis.book.positions import listed_on, positions_on, reporting_currency
from brinkwatch.analysis.decision import approved_grades, stored_covenants

TEXTS = ("reasons", "kinds", "direction", "urgency", "unseen_reasons", "seen_by")
# Below the firms with something unseen come those whose reasons were all seen, and then the rest.
SEEN_RANK, QUIET_RANK = len(Urgency), len(Urgency) + 1


@dataclass(frozen=True)
class Findings:
    """All that does not depend on the marks."""

    period: Period
    thresholds: Thresholds
    raised: Raised
    followed: frozenset[str]
    """The firms that we lend to, have covenants with or have approved. Their reasons stand until they are seen."""
    stakes: pd.DataFrame
    currency: str


def _stakes(positions: pd.DataFrame) -> pd.DataFrame:
    """By borrower: exposure, at_risk, `unconverted` amounts by currency, and its `officers`."""
    counted = positions[positions["is_converted"] & (positions["exposure"] >= 0)]
    sums = counted.assign(at_risk=counted["ead"] * counted["lgd"]).groupby("firm")[["exposure", "at_risk"]].sum()
    unconverted: dict[str, dict[str, float]] = {firm: defaultdict(float) for firm in positions["firm"]}
    officers: dict[str, set[str]] = {firm: set() for firm in unconverted}
    loan: Any
    for loan in positions[["firm", "exposure", "currency", "is_converted", "officer"]].itertuples():
        officers[loan.firm].add(loan.officer)
        if not loan.is_converted:
            unconverted[loan.firm][loan.currency] += loan.exposure
    stakes = sums.reindex(pd.Index(list(unconverted), dtype="str"))
    return stakes.assign(
        unconverted=pd.Series([dict(amounts) for amounts in unconverted.values()], stakes.index, object),
        officers=pd.Series([sorted(names - {""}) for names in officers.values()], stakes.index, object),
    )


@lru_cache(maxsize=8)
def findings_of(period: Period, book: str | None, thresholds: Thresholds) -> Findings:
    snapshot = period.snapshot
    listed, approved = listed_on(snapshot, period.date, book), approved_grades(snapshot, period.date)
    positions = positions_on(snapshot, listed, period.as_of)
    followed = frozenset([*positions["firm"], *stored_covenants(snapshot)["firm"], *approved.index])
    raised = [
        *risk.defaults(period, followed),
        *risk.moves(period, thresholds),
        *risk.risen_since_approval(period, approved, thresholds),
        *risk.inversions(period, followed),
        *risk.stale_data(period, followed),
        *loans.arrears(period, listed, positions),
        *loans.limits(period, listed, positions),
        *loans.covenants(period),
        *loans.overdue_reviews(period, approved),
        *loans.unmatched(positions),
        *statements.debt_due(period, followed, thresholds),
        *statements.untied(period, followed),
    ]
    return Findings(period, thresholds, raised, followed, _stakes(positions), reporting_currency(listed))


def _when_seen(firms_marks: dict[str, list[Mark]], until: str) -> pd.DataFrame:
    """Each firm's probability at its last mark by that date."""
    last = {
        firm: (mark.probability, f"when it was seen as of {in_words(pd.Timestamp(mark.as_of))}")
        for firm, own in firms_marks.items()
        for mark in [mark for mark in own if mark.as_of <= until and mark.probability is not None][-1:]
    }
    return pd.DataFrame(list(last.values()), pd.Index(list(last), dtype="str"), ["probability", "when"])


def _reasons(findings: Findings, firms_marks: dict[str, list[Mark]], looks_back: bool) -> dict[str, list[Reason]]:
    """With `looks_back`, a downgrade since a firm was last seen counts though it came before the period."""
    period, thresholds = findings.period, findings.thresholds
    reasons: dict[str, dict[str, Reason]] = defaultdict(dict)
    # A mark made in the period must not take away the reason that it was made for.
    seen_before, seen_last = (_when_seen(firms_marks, f"{day:%Y-%m-%d}") for day in (period.since, period.as_of))
    last_days = {
        firm: pd.Timestamp(([own[0]] + [mark for mark in own if mark.as_of <= f"{period.since:%Y-%m-%d}"])[-1].as_of)
        for firm, own in firms_marks.items()
        if looks_back
    }
    for firm, reason in [
        *findings.raised,
        *risk.rating_moves(period, findings.followed, last_days),
        *risk.risen_since(period, seen_last, thresholds),
        *risk.risen_since(period, seen_before, thresholds),
        *risk.slides(period, findings.followed.difference(seen_before.index), thresholds),
    ]:
        reasons[firm].setdefault(reason.key, reason)
    for firm, reason in risk.high_risk(period, findings.followed):
        if not any(other.kind == "riskier" for other in reasons[firm].values()):
            reasons[firm][reason.key] = reason
    order = list(DECLARED)
    return {firm: sorted(own.values(), key=lambda reason: order.index(reason.kind)) for firm, own in reasons.items()}


def _item(standing: marks.Standing, firm_marks: list[Mark]) -> dict[str, Any]:
    reasons = list(standing.reasons)
    covering = [standing.covering(firm_marks, reason) for reason in reasons]
    unseen = [reason for reason, seen in zip(reasons, covering, strict=True) if not seen]
    urgency = DECLARED[(unseen or reasons)[0].kind].urgency
    return {
        "reasons": " ".join(reason.words for reason in reasons),
        "kinds": "; ".join(dict.fromkeys(reason.label for reason in reasons)),
        "direction": "better" if urgency == Urgency.GOOD_NEWS else "worse",
        "urgency": urgency.name.lower().replace("_", " "),
        "unseen_reasons": " ".join(reason.words for reason in unseen),
        "seen_by": "" if unseen else "; ".join(dict.fromkeys(seen[-1].by for seen in covering)),
        "keys": [reason.key for reason in reasons],
        "raised": reasons,
        "marks": covering,
        "rank": int(urgency) if unseen else SEEN_RANK,
    }


def items_of(findings: Findings, firms_marks: dict[str, list[Mark]], looks_back: bool) -> pd.DataFrame:
    """By firm, its reasons and who has seen them."""
    period, reasons = findings.period, _reasons(findings, firms_marks, looks_back)
    firms = pd.Index(list(reasons), dtype="str")
    reminded_until = period.as_of - pd.Timedelta(days=marks.REMINDER_DAYS)
    days = f"{period.since:%Y-%m-%d}", f"{period.as_of:%Y-%m-%d}", f"{reminded_until:%Y-%m-%d}"
    rows = [
        _item(marks.Standing(reasons[firm], probability, *days, findings.thresholds), firms_marks.get(firm, []))
        for firm, probability in zip(firms, period.after["real_world_pd_1y"].reindex(firms), strict=True)
    ]
    items = pd.DataFrame(rows, firms, [*TEXTS, "keys", "raised", "marks", "rank"])
    return items.astype(dict.fromkeys(TEXTS, "str") | {"rank": int})
