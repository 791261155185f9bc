"""Stages, provisions, overlays and closed quarters."""

import re
from dataclasses import replace
from math import exp, log

import numpy as np
import pandas as pd
import pytest

from brinkwatch.analysis import master_scale
from brinkwatch.analysis.book import provisions
from brinkwatch.analysis.book.expected_loss import book_on, lifetime_share
from brinkwatch.analysis.book.provisions import AS_IT_IS, Policy, provisions_of
from brinkwatch.analysis.book.provisions._provisions import at_stage
from brinkwatch.data.rating_scale import NOTCHES
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.data.workspace import Workspace
from brinkwatch.errors import InputError
from brinkwatch.reports.book import book_pack
from support.writing import Desk

SEPTEMBER, DECEMBER = pd.Timestamp("2025-09-30"), pd.Timestamp("2025-12-31")
TODAY_ALONE = Policy(weights={AS_IT_IS: 1.0})
LOANS = pd.DataFrame(
    {
        "firm": ["A", "B", "C"],
        "book": ["North", "North", "South"],
        "date": SEPTEMBER,
        "currency": ["USD", "EUR", "USD"],
        "exposure": [1e6, 2e6, 5e5],
        "undrawn": [5e5, 0, 0],
        "lgd": [0.4, 0.5, 0.6],
        "margin": 0.02,
        "repayment": ["bullet", "equal", "bullet"],
        "days_past_due": [0, 45, 95],
        "maturity": SEPTEMBER + pd.Timedelta(days=1461),
    }
)


class Lender:
    def __init__(self, folder):
        self.workspace = Workspace(folder)
        self.store(
            positions=LOANS,
            ratings={"firm": ["A", "B", "C"], "date": pd.Timestamp("2025-01-02"), "rating": ["BB", "B", "B"]},
            rates={"date": SEPTEMBER, "currency": ["USD", "EUR"], "tenor": 1.0, "rate": 0.03},
            fx={"date": [SEPTEMBER], "base": "EUR", "quote": "USD", "rate": 1.1},
        )
        self.do(provisions.save_policy, TODAY_ALONE)

    def store(self, **tables):
        with self.workspace.transaction("Data") as change:
            for name, rows in tables.items():
                change.upsert(name, pd.DataFrame(rows))

    def do(self, write, *arguments, **more):
        with self.workspace.transaction("Change") as change:
            write(change, *arguments, **more)

    def provided(self, date=SEPTEMBER, basis=None, book=None):
        snapshot = self.workspace.snapshot()
        return provisions_of(snapshot, book_on(snapshot, book, date), basis)


@pytest.fixture
def lender(tmp_path):
    return Lender(tmp_path)


def by_hand(rating, quarters, owed):
    """Each quarter's defaults on what is owed at its middle, discounted at 3% and the margin of 2%."""
    defaulted = [master_scale.probability(NOTCHES.index(rating), quarter / 4) for quarter in range(quarters + 1)]
    middles = [(quarter + 0.5) / 4 for quarter in range(quarters)]
    return sum((defaulted[q + 1] - defaulted[q]) * owed(t) * exp(-0.05 * t) for q, t in enumerate(middles))


def test_three_loans_by_hand(lender):
    first, second = 0.4 * by_hand("BB", 4, lambda t: 1.2e6), 0.5 * by_hand("B", 16, lambda t: 2.2e6 * (1 - t / 4))
    rows = lender.provided().rows.set_index("firm").sort_index()
    assert list(rows["stage"]) == [1, 2, 3] and list(rows["reason"][1:]) == ["45 days past due", "95 days past due"]
    assert list(rows["provision"]) == pytest.approx([first, second, 300_000])
    lifetime = 0.4 * by_hand("BB", 16, lambda t: 1.2e6)
    assert lender.provided(basis="CECL").total == pytest.approx(lifetime + second + 300_000)


def test_ifrs_9s_illustrative_example_8():
    """CU 1,000,000 at a probability of 0.5% and an LGD of 25%, undiscounted, gives CU 1,250."""
    hazards = np.full((1, 10), -log(1 - 0.005))
    rates = [0.25 * lifetime_share(hazards, np.array([years]), np.zeros(1))[0] for years in (1.0, 10.0)]
    assert 1e6 * at_stage(np.array([[*rates, 0.25]]), pd.Series([1]), "ifrs9") == pytest.approx([1250])


def test_weights_and_thresholds_are_the_lenders(lender):
    usual = lender.provided().total
    lender.do(provisions.save_policy, Policy(weights={AS_IT_IS: 0.75, "2008": 0.25}))
    weighted = lender.provided()
    assert weighted.by_scenario[AS_IT_IS] == pytest.approx(usual) and weighted.by_scenario["2008"] > usual
    assert weighted.total == pytest.approx(weighted.by_scenario @ [0.75, 0.25])
    lender.do(provisions.save_policy, Policy(stage_2_days=60, stage_3_days=180))
    assert sorted(lender.provided().rows["stage"]) == [1, 1, 2]
    for policy, words in (
        (Policy(weights={"2008": 0.5}), "add up to 50%"),
        (Policy(weights={"Gone": 1}), "no scenario"),
    ):
        with pytest.raises(InputError, match=words):
            lender.do(provisions.save_policy, policy)


def test_each_reason_for_a_stage(lender):
    more = {"firm": ["C", "D", "E", "Nobody", "Late"], "facility": "2", "book": "South", "date": SEPTEMBER}
    lender.store(
        positions=more
        | {"exposure": 100.0, "originated": pd.Timestamp("2025-03-01"), "days_past_due": [0, 0, 0, 0, 90]},
        ratings={"firm": ["D", "D", "E"], "date": pd.to_datetime(["2025-01-02", "2025-08-01", "2025-01-02"])}
        | {"rating": ["BBB", "B", "B"]},
        defaults={"firm": ["E"], "date": pd.Timestamp("2025-09-01")},
    )
    rows = lender.provided().rows.query("facility == '2'").set_index("firm")
    assert rows["stage"].fillna(0).to_dict() == {"C": 1, "D": 2, "E": 3, "Late": 3, "Nobody": 0}
    assert rows["reason"]["D"].startswith("risk much risen") and "another facility" in rows["status"]["C"]
    assert np.isnan(rows["provision"]["Nobody"]) and rows["provision"]["E"] == rows["provision"]["Late"] == 45
    lender.do(provisions.save_policy, replace(TODAY_ALONE, by_borrower=True))
    assert set(lender.provided().rows.query("firm == 'C'")["stage"]) == {3}


def test_an_overlay_is_shared_among_books_and_starts_on_its_date(lender):
    before = lender.provided(DECEMBER)
    lender.do(provisions.add_overlay, before.book, 39_000, "Drought")
    assert lender.provided(DECEMBER).total == pytest.approx(before.total + 39_000)
    assert lender.provided(DECEMBER, book="South").rows["overlay"].sum() == pytest.approx(5_000)
    assert not lender.provided().overlays
    for reason, scope, words in ((" ", {}, "reason"), ("Why", {"sector": "Mines"}, "no position there")):
        with pytest.raises(InputError, match=words):
            lender.do(provisions.add_overlay, before.book, 1, reason, **scope)


NEXT = LOANS.assign(date=DECEMBER, maturity=DECEMBER + pd.Timedelta(days=1461))
CHANGES = {
    "New lending": lambda lender: lender.store(positions=NEXT.head(1).assign(facility="New")),
    "Repaid": lambda lender: lender.store(positions=NEXT.tail(1).assign(exposure=2e5)),
    "Exchange rates": lambda lender: lender.store(fx={"date": [DECEMBER], "base": "EUR", "quote": "USD", "rate": 1.3}),
    "Stage moves": lambda lender: lender.store(positions=NEXT.head(1).assign(days_past_due=31)),
    "Risk": lambda lender: lender.store(ratings={"firm": ["B"], "date": DECEMBER, "rating": "B-"}),
    "Scenarios": lambda lender: lender.do(provisions.save_policy, Policy(weights={"2008": 1.0})),
    "Overlays": lambda lender: lender.do(provisions.add_overlay, lender.provided(DECEMBER).book, 1000, "Why"),
}


@pytest.mark.parametrize("causes", [*([cause] for cause in CHANGES), list(CHANGES)], ids=[*CHANGES, "all"])
def test_a_quarters_change_is_put_down_to_its_cause(lender, causes):
    lender.do(provisions.close, closed := lender.provided())
    lender.store(positions=NEXT)
    for cause in causes:
        CHANGES[cause](lender)
    moved = provisions.movement(later := lender.provided(DECEMBER))
    assert list(moved.causes.index[moved.causes.abs() > 1e-6]) == causes
    assert moved.causes.sum() == pytest.approx(later.total - closed.total)


def test_closing_from_the_page(lender):
    link = "/book?tab=provisions&date=2025-09-30"
    desk = Desk(lender.workspace, link)
    lender.do(provisions.save_policy, Policy())
    with pytest.raises(InputError, match="changed since it was shown"):
        desk.press("provisions-close")
    assert "Closed 30 Sep 2025" in Desk(lender.workspace, link).press("provisions-close")
    lender.store(positions=NEXT.iloc[1:])
    # The book is now mostly in euros.
    moved = provisions.movement(later := lender.provided(DECEMBER))
    assert moved.opening + moved.causes.sum() == pytest.approx(later.total) and moved.opening < moved.since.total
    assert "repaid −EUR" in Desk(lender.workspace, "/book?tab=provisions&date=2025-12-31").shown.text()
    assert provisions.movement(lender.provided(DECEMBER, "cecl")) is None
    Desk(lender.workspace, link).press("provisions-reopen")
    assert provisions.movement(lender.provided(DECEMBER)) is None


@pytest.mark.parametrize(
    ("loans", "total"),
    [
        ({"firm": ["Nobody"], "exposure": 5.0}, 0),
        ({"firm": ["Failed"], "exposure": 100.0}, 45),
        ({"firm": ["A", "Failed"], "exposure": [0.0, -5.0]}, 0),
    ],
    ids=["unscored", "in default", "nothing owed"],
)
def test_a_book_with_nothing_to_move(show, loans, total):
    ratings = pd.DataFrame({"firm": ["A", "Failed"], "date": SEPTEMBER, "rating": ["BB", "D"]})
    snapshot = MemorySnapshot({"positions": pd.DataFrame(loans), "ratings": ratings})
    assert provisions_of(snapshot, book_on(snapshot)).total == pytest.approx(total)
    for tab in ("provisions", "stress&lost=1", "compare"):
        assert not re.search(r"\bnan\b", show(f"/book?tab={tab}", snapshot).text(), re.IGNORECASE)
    assert any("provision" in finding for finding in book_pack(snapshot, None, None).findings)
