"""Exposure at default, LGD, schedules, covenants and approved grades, as the book uses them."""

from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from brinkwatch.analysis import master_scale
from brinkwatch.analysis.book import tail_loss
from brinkwatch.analysis.book.expected_loss import book_on
from brinkwatch.analysis.book.positions import exposure_after
from brinkwatch.analysis.decision import Approval, approved_grades, covenant_tests
from brinkwatch.analysis.inputs.dates import as_date
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.models import recovery
from brinkwatch.models.book._added_loss import shortfalls
from support.borrowers import borrower


def lent(*loans, documents=None, unit=1e6, **tables):
    rows = pd.DataFrame(
        [{"firm": "P", "facility": f"{at:03}", "exposure": 100} | loan for at, loan in enumerate(loans)]
    )
    return book_on(MemorySnapshot(borrower(unit=unit) | tables | {"positions": rows}, documents))


def test_the_waterfall_pays_by_rank_and_equal_ranks_share():
    paid = recovery.waterfall(value=100, claims=[60, 40, 20, 30, 0], ranks=[2, 1, 2, 3, 4])
    assert paid.tolist() == [45, 40, 15, 0, 0]
    assert recovery.waterfall(value=[-5, 500], claims=[60, 40], ranks=[2, 1]).tolist() == [[0, 0], [60, 40]]
    with pytest.raises(ValueError, match="one rank"):
        recovery.waterfall(value=1, claims=[1, 2], ranks=[1])


def test_lgd_follows_seniority_and_collateral_unless_it_is_typed():
    cases = [
        ({}, 0.45),
        ({"seniority": "Senior unsecured"}, 0.4),
        ({"seniority": "Senior subordinated"}, 0.75),
        ({"collateral_value": 100, "collateral_type": "Real estate"}, 0.28),
        ({"collateral_value": 100, "collateral_type": "Property, plant and equipment"}, 0.31),
        ({"collateral_value": 100, "collateral_type": "Intellectual property"}, 0.4),
        ({"collateral_value": 70, "collateral_type": "cash", "undrawn": 100}, 0.2),
        ({"collateral_value": 100, "collateral_type": "cash", "lgd": 0.6}, 0.6),
        ({"collateral_value": 100, "collateral_type": "a horse"}, 0.4),
    ]
    rows = lent(*(loan for loan, _ in cases)).rows
    assert rows["lgd"].tolist() == pytest.approx([lgd for _, lgd in cases])
    assert rows["ead"][6] == 140 and rows["expected_loss_1y"][6] == pytest.approx(28 * rows["real_world_pd_1y"][6])
    assert "no known type" in rows["status"][8]


def test_more_collateral_never_raises_lgd():
    values = [np.nan, 0, 1, 50, 100, 166, 167, 1e4]
    kinds = ["", "cash", "shares", "receivables", "property", "machinery", "guarantee"]
    loans = [
        {"seniority": rank, "collateral_type": kind, "collateral_value": value}
        for rank in ("", "senior secured", "junior")
        for kind in kinds
        for value in values
    ]
    assert (np.diff(lent(*loans).rows["lgd"].to_numpy().reshape(-1, len(values))) <= 0).all()


@pytest.mark.parametrize(
    ("kind", "unit", "multiple", "less"),
    [("company", 1e6, 1, 0), ("company", 1e3, 1, 0.04), ("insurer", 1e6, 1, 0), ("insurer", 1e9, 1.25, 0)],
)
def test_basel_adjusts_for_small_and_large_financial_firms(kind, unit, multiple, less):
    row = lent({"seniority": "senior"}, unit=unit, firms=pd.DataFrame({"firm": ["P"], "kind": kind})).rows.iloc[0]
    p = max(row["long_run_pd_1y"], 0.0005)
    r = multiple * (0.24 - 0.12 * (1 - np.exp(-50 * p))) - less
    unexpected = norm.cdf((norm.ppf(p) + r**0.5 * norm.ppf(0.999)) / (1 - r) ** 0.5) - p
    lgd, b = 0.4 if kind == "company" else 0.45, (0.11852 - 0.05478 * np.log(p)) ** 2
    assert row["risk_weight"] == pytest.approx(12.5 * lgd * unexpected / (1 - 1.5 * b))


def test_exposure_runs_off_by_its_schedule():
    kinds = ["Bullet", "Amortising", "annuity"]
    rows = lent(*({"repayment": kind, "undrawn": 50, "maturity": "2028-03-30"} for kind in kinds)).rows
    owed = exposure_after(rows.assign(years=4.0, interest_rate=0.1), [0, 1, 4])
    instalment = 100 * 0.1 / (1 - 1.1**-4)
    assert owed == pytest.approx(np.array([[120, 120, 0], [120, 95, 0], [120, 130 - instalment, 0]]))
    bullet, equal, annuity = rows["expected_loss_lifetime"]
    assert equal < annuity < bullet


def test_no_loan_adds_more_than_it_can_lose():
    rng = np.random.default_rng(3)
    for count, own_pd in [(0, 0.3), (1, 0.9), (5, 0.2), (200, 0.0005), (200, 0.5)]:
        others = {"amounts": rng.lognormal(0, 1, count), "pd": rng.uniform(0, 0.2, count), "rho": np.full(count, 0.15)}
        sizes = np.array([0, 1e-3, 1, 50, 1e4])
        added = np.diff(shortfalls(**others, own_amounts=sizes, own_pd=own_pd, own_rho=0.15, level=0.999))
        assert ((added > 0) & (added <= np.diff(sizes) * (1 + 1e-9))).all()
    loan = tail_loss.new_loan(lent({}), "P", 50, 1, 5)
    assert 0 < loan.shortfall_after - loan.shortfall_before <= 50 + 1e-9


def test_covenants_are_tested_at_the_level_in_force_on_each_statement():
    covenants = pd.DataFrame(
        [
            ("p", "Net debt / EBITDA", 3.0, None),
            ("p", "Net debt / EBITDA", 2.0, "2023-06-30"),
            ("P", "Interest cover", 3.0, None),
            ("P", "DSCR", 1.2, "2030-01-01"),
            ("P", "Capex", 5, None),
            ("Nobody", "current_ratio", 1, None),
        ],
        columns=["firm", "ratio", "level", "date"],
    )
    snapshot = MemorySnapshot(borrower() | {"covenants": covenants})
    now, before = (covenant_tests(snapshot, None, day).set_index("ratio") for day in (None, as_date("2024-01-31")))
    # Net debt is 400 and EBITDA 160; EBIT is 120 and interest 30.
    assert now.loc["net_debt_to_ebitda", ["value", "broken", "headroom"]].tolist() == [2.5, True, -0.25]
    assert before.loc["net_debt_to_ebitda", ["level", "broken"]].tolist() == [3, False]
    assert now["headroom"]["interest_cover"] == 0.25
    assert set(now["status"][now["broken"].isna()]) == {
        *("not yet in force", "not a ratio that can be tested", "no statements")
    }
    assert covenant_tests(MemorySnapshot(borrower())).empty and covenant_tests(MemorySnapshot({})).empty


def test_an_approved_grade_drives_the_book_from_its_day():
    model = lent({}).rows.iloc[0]
    approval = Approval("B-", 15, model["grade"], 0.001, "Why", "2025-06-30", "ann", "bob", "2024-06-30T10:00:00")
    book = lent({}, documents={"approvals": {"P": [asdict(approval)]}})
    row = book.rows.iloc[0]
    assert (row["grade"], row["model_grade"]) == ("B-", model["grade"])
    assert row["model_pd_1y"] == model["real_world_pd_1y"] and row["long_run_pd_1y"] == master_scale.one_year(15)
    assert all(row[name] > 1.2 * model[name] for name in ("risk_weight", "expected_loss_1y", "expected_loss_lifetime"))
    assert book_on(book.snapshot, None, as_date("2024-06-29")).rows["grade"][0] == model["grade"]
    assert "overdue" in book_on(book.snapshot, None, as_date("2025-07-01")).rows["status"][0]
    assert approved_grades(book.snapshot).loc["P", ["probability", "review_date"]].tolist() == [
        *(0.001, as_date("2025-06-30"))
    ]
