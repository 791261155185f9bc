"""Reasons from the lender's own records: limits, arrears, covenants, reviews, and names that match no firm."""

from typing import Any

import pandas as pd

from brinkwatch.analysis.book._monday.period import Period
from brinkwatch.analysis.book._monday.reason import Raised, Reason, amount, in_words
from brinkwatch.analysis.decision import COVENANTS, covenant_tests

# A covenant is tight when a fall of this share in earnings, or in whatever covers it, would break it.
TIGHT_HEADROOM = 0.1
_LOAN = ["book", "firm", "facility"]


def _named(loan: Any) -> str:
    return f"Facility {loan.facility}" if loan.facility else "A position"


def _began(period: Period, in_trouble: pd.Series) -> dict[tuple[str, ...], str]:
    """By loan, the first of the unbroken run of dated lists, up to the period's end, in which it was in trouble."""
    stored = period.snapshot.table("positions")
    is_listed = stored["date"] <= (period.date or stored["date"].max())
    lists = stored[is_listed].groupby("book")["date"].rank(method="dense", ascending=False)
    troubled = stored[is_listed & in_trouble].assign(lists_ago=lists.reindex(stored.index)).sort_values("lists_ago")
    is_unbroken = troubled["lists_ago"] == troubled.groupby(_LOAN).cumcount() + 1
    first: Any = troubled[is_unbroken].groupby(_LOAN)["date"].min()
    return {loan: f"{day:%Y-%m-%d}" for loan, day in first.items()}


def limits(period: Period, listed: pd.DataFrame, positions: pd.DataFrame) -> Raised:
    """`listed` are the stored rows behind `positions`, whose amounts no exchange rate has moved."""
    over, stored, raised = listed[listed["exposure"] > listed["limit"]], period.snapshot.table("positions"), []
    began = _began(period, stored["exposure"] > stored["limit"]) if len(over) else {}
    loan: Any
    for loan in over.itertuples():
        share = loan.exposure / loan.limit - 1 if loan.limit > 0 else None
        excess = "drawn with no limit" if share is None else f"{share:.{0 if share >= 0.01 else 2}%} over its limit"
        words = f"{_named(loan)} is {excess}, by {amount(loan.exposure - loan.limit, loan.currency)}."
        day = began.get((loan.book, loan.firm, loan.facility), "")
        # An undated list has no past, so only the same amounts show that a breach is the same one.
        about = f"{loan.book}/{loan.facility}" + ("" if day else f" {loan.exposure:.12g} of {loan.limit:.12g}")
        reason = Reason("limit", words, day, about, float(loan.exposure - loan.limit), is_standing=True)
        raised.append((positions["firm"][loan.Index], reason))
    return raised


def arrears(period: Period, listed: pd.DataFrame, positions: pd.DataFrame) -> Raised:
    late, raised = listed[listed["days_past_due"] > 0], []
    began = _began(period, period.snapshot.table("positions")["days_past_due"] > 0) if len(late) else {}
    loan: Any
    for loan in late.itertuples():
        days = float(loan.days_past_due)
        words = f"{_named(loan)} is {days:,.0f} {'day' if days == 1 else 'days'} past due."
        day, about = began.get((loan.book, loan.firm, loan.facility), ""), f"{loan.book}/{loan.facility}"
        raised.append((positions["firm"][loan.Index], Reason("arrears", words, day, about, days, is_standing=True)))
    return raised


def unmatched(positions: pd.DataFrame) -> Raised:
    reason = Reason(
        "unknown", "No stored firm matches this name, so its risk is unknown.", about="name", is_standing=True
    )
    return [(firm, reason) for firm in positions["firm"][~positions["is_matched"]].unique()]


def covenants(period: Period) -> Raised:
    if not period.snapshot.row_count("covenants"):
        return []
    tests, raised = covenant_tests(period.snapshot, None, period.date).dropna(subset="broken"), []
    test: Any
    for test in tests[tests["broken"].astype(bool) | (tests["headroom"] < TIGHT_HEADROOM)].itertuples():
        value, level = (
            f"{number:,.2f}" if COVENANTS[test.ratio].bottom else amount(number, "")
            for number in (test.value, test.level)
        )
        stood = "had no positive denominator" if pd.isna(test.value) else f"was {value}"
        covenant = f"the covenant's {'most' if test.is_ceiling else 'least'} of {level}"
        facility = f" on {test.facility}" if test.facility else ""
        verdict = f"which breaks {covenant}" if test.broken else f"with {test.headroom:.0%} of headroom to {covenant}"
        words = f"{test.label} {stood} on {in_words(test.date)}, {verdict}{facility}."
        # A restatement or a new level is a new test.
        about = f"{test.ratio}/{test.facility} {value} against {level}"
        kind = "covenant" if test.broken else "headroom"
        raised.append((test.firm, Reason(kind, words, f"{test.date:%Y-%m-%d}", about, is_standing=True)))
    return raised


def overdue_reviews(period: Period, approved: pd.DataFrame) -> Raised:
    firms = period.after.reindex(approved.index)
    is_overdue = (approved["review_date"] < firms["assessed_on"]) & firms["default_date"].isna()
    return [
        (
            str(firm),
            Reason("review", f"Its grade was due for review on {in_words(day)}.", f"{day:%Y-%m-%d}", is_standing=True),
        )
        for firm, day in approved["review_date"][is_overdue].items()
    ]
