"""Debt and share counts from the SEC's facts: eleven real filers, and made-up ones for each kind of fault."""

import gzip
import json
from functools import cache

import numpy as np
import pandas as pd
import pytest

from brinkwatch.analysis.book.scores import score
from brinkwatch.data.schema import Doubt
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.data.sources.sec import read_company_facts
from brinkwatch.data.sources.share_counts import checked_against_float, true_splits
from brinkwatch.data.sources.yahoo import Listing
from brinkwatch.data.workspace import Workspace
from support.firms import one_firm
from support.mock_sources import company_facts
from support.shared import shared_path

AAR, COLGATE, NORDSTROM, MARVELL, REALTY, VISA, APPLE = 1750, 21665, 72333, 1835632, 1297996, 1403161, 320193
DEBTS = ["short_term_debt", "long_term_debt"]


@cache
def real(cik):
    return read_company_facts(
        json.loads(gzip.decompress(shared_path(f"data/sec/CIK{cik:010}.json.gz").read_bytes())), "X"
    )


@pytest.mark.parametrize(
    ("cik", "month", "short", "long"),
    [
        (NORDSTROM, "2020-05", 800, 3264),
        (COLGATE, "2025-06", 1614, 7144),
        (MARVELL, "2023-01", 584, 3908),
        (MARVELL, "2021-05", 224, 4675),
        (AAR, "2011-05", 111, 314),
        (VISA, "2017-09", 1749, 16618),
        (APPLE, "2021-06", 16039, 105752),
    ],
)
def test_a_real_period_has_its_debt_in_every_revision(cik, month, short, long):
    rows = real(cik).statements.loc[lambda rows: rows["date"].dt.strftime("%Y-%m") == month]
    assert {tuple(row) for row in (rows[DEBTS] / 1e6).round().to_numpy()} == {(short, long)}


@pytest.mark.parametrize(
    ("cik", "debt", "shares", "doubt"),
    [
        (AAR, 985, 36, ""),
        (COLGATE, 7988, 802, ""),
        (63908, 39973, 710, Doubt.DEBT_TOTAL.value),
        (NORDSTROM, 2618, 167, ""),
        (104169, 44762, 7972, ""),
        (APPLE, 90509, 14681, ""),
        (REALTY, 18402, 344, ""),
        (VISA, 21177, 1940, Doubt.ESTIMATED_SHARES.value),
        (1411579, 4038, 530, ""),
        (MARVELL, 4961, 875, ""),
        (1997711, 266, 32, Doubt.DEPOSITARY.value),
    ],
)
def test_each_real_filers_latest_period(cik, debt, shares, doubt):
    latest = real(cik).statements.sort_values(["date", "published"]).iloc[-1]
    assert [latest[DEBTS].sum() / 1e6, latest["shares"] / 1e6] == pytest.approx([debt, shares], abs=0.6)
    assert latest["doubt"] == doubt and latest["date"] == real(cik).income["date"].max()


def test_periods_whose_notes_lost_their_tag_are_kept_and_doubted():
    sheets = real(REALTY).statements.drop_duplicates("date").set_index("date").sort_index()
    assert len(sheets["2013":"2025"]) == 52 and sheets.loc["2012-06":"2020-12", "doubt"].ne("").all()
    assert sheets.loc["2009-12":"2010-06", "doubt"].eq(Doubt.DEBT_TOTAL.value).all()
    assert sheets.loc["2021":, "doubt"].eq("").all()
    assert real(VISA).statements.query("date > '2023'")["shares"].dropna().between(1.9e9, 2.15e9).all()


def test_a_slip_in_one_tag_is_overruled_by_the_others():
    assert real(AAR).income.query("'2020-02' < date < '2020-03' and months == 3")["revenue"].min() == pytest.approx(
        553.1e6
    )
    assert real(AAR).income.query("months == 12")["ebit"].notna().any()
    assert real(MARVELL).income.query("'2023-01' < date < '2023-02' and months == 12")["depreciation"].min() > 300e6
    assert real(COLGATE).income["capital_expenditure"].min() > 0
    assert real(1411579).statements.query("'2014' < date < '2015'")["shares"].between(97e6, 98e6).all()


def test_a_downloaded_file_of_facts_imports_as_it_would_be_fetched(run, tmp_path):
    assert (
        run("import", shared_path(f"data/sec/CIK{APPLE:010}.json.gz"), "--firm", "X", "--workspace", tmp_path)[0] == 0
    )
    snapshot, fetched = Workspace(tmp_path).snapshot(), MemorySnapshot({"balance_sheets": real(APPLE).statements})
    pd.testing.assert_frame_equal(snapshot.table("balance_sheets"), fetched.table("balance_sheets"))
    year = snapshot.table("income_statements").query("date >= '2023-09-30' and months == 12").iloc[0]
    assert year[["revenue", "net_income", "published"]].tolist() == [383_285e6, 96_995e6, pd.Timestamp("2023-11-03")]


@pytest.mark.parametrize(
    ("tags", "debts", "is_doubted"),
    [
        ({"NotesPayableCurrent": 500}, [500, 0], False),
        ({"ConvertibleDebtCurrent": 300, "LinesOfCreditCurrent": 120, "LongTermDebtCurrent": 5}, [425, 0], False),
        ({"LinesOfCreditCurrent": 500, "LongTermDebt": 500}, [500, 0], False),
        ({"SecuredDebtCurrent": 40, "LongTermDebtCurrent": 100, "LongTermDebtNoncurrent": 300}, [100, 300], False),
        (
            {"SecuredDebtCurrent": 40, "LongTermDebtCurrent": 100, "LongTermDebtNoncurrent": 300, "LongTermDebt": 440},
            [140, 300],
            False,
        ),
        ({"ConvertibleDebtCurrent": 200, "LongTermDebt": 500}, [200, 500], False),
        ({"ConvertibleDebtCurrent": 200, "LongTermDebt": 500, "DebtInstrumentCarryingAmount": 505}, [200, 300], False),
        ({"LongTermDebtCurrent": 200, "LongTermDebt": 500, "DebtInstrumentCarryingAmount": 705}, [200, 500], False),
        ({"LongTermDebtNoncurrent": 300, "LongTermDebt": 450}, [150, 300], False),
        ({"LongTermDebt": 500, "Liabilities": 700, "LiabilitiesCurrent": 700}, [500, 0], False),
        (
            {"LongTermDebtCurrent": 10, "LongTermDebtNoncurrent": 300, "DebtInstrumentCarryingAmount": 600},
            [10, 300],
            True,
        ),
        ({"LongTermLineOfCredit": 70, "SecuredDebt": 200, "SeniorNotes": 300}, [0, 570], False),
        ({"SecuritiesSoldUnderAgreementsToRepurchase": 600, "SeniorNotes": 90}, [600, 90], False),
        ({"FederalFundsPurchased": 20, "ShortTermBorrowings": 50, "LongTermDebt": 90}, [50, 90], False),
        ({"LongTermTransitionBond": 200, "LongtermTransitionBondCurrent": 30}, [30, 200], False),
        ({"BondsIssued": 200, "LoansReceived": 30}, [0, 230], False),
        ({"SecuredDebt": 500, "OtherLiabilities": 60, "Liabilities": 580}, [0, 500], False),
        ({"SecuredDebt": 500, "OtherLiabilities": 60, "Liabilities": 800}, [0, 500], True),
        ({"ShorttermBorrowings": 20, "CurrentPortionOfLongtermBorrowings": 30, "Borrowings": 250}, [50, 200], False),
    ],
)
def test_debt_that_turns_current_is_counted_once(tags, debts, is_doubted):
    sheet = read_company_facts(company_facts(("2024-02-01", "2023-12-31", {"Assets": 1000, **tags})), "X").statements
    assert sheet.loc[0, DEBTS].tolist() == debts and bool(sheet.loc[0, "doubt"]) == is_doubted


@pytest.mark.parametrize(("liabilities", "doubt"), [(300, ""), (800, Doubt.DEBT_JUMP.value)])
def test_debt_that_vanishes_without_its_liabilities_is_doubted(liabilities, doubt):
    before = ("2024-02-01", "2023-12-31", {"Assets": 1000, "Liabilities": 800, "LongTermDebtNoncurrent": 510})
    after = ("2024-05-01", "2024-03-31", {"Assets": 1000, "Liabilities": liabilities, "LongTermDebtNoncurrent": 10})
    assert read_company_facts(company_facts(before, after), "X").statements["doubt"].tolist() == ["", doubt]


@pytest.mark.parametrize(
    ("count", "shares", "status"),
    [(1.1e7, 1.1e7, None), (13e7, 13e7, Doubt.SHARES), (3e6, 3e6, Doubt.SHARES), (0, 1e7, Doubt.ESTIMATED_SHARES)],
)
def test_equity_is_checked_against_the_public_float(count, shares, status):
    tables = one_firm()
    value = 1e7 * tables["prices"].set_index("date")["close"]["2020-03-31"]
    tags = {"Assets": 3e8, "LongTermDebt": 1e8, "EntityCommonStockSharesOutstanding": count, "EntityPublicFloat": value}
    filings = read_company_facts(company_facts(("2020-05-15", "2020-03-31", tags)), "X")
    no_splits = pd.Series([], pd.DatetimeIndex([]), float)
    sheets = checked_against_float(filings, Listing(tables["prices"], no_splits, "USD", "")).statements
    said = score(MemorySnapshot(tables | {"balance_sheets": sheets}))["status"].item()
    assert sheets["shares"].item() == pytest.approx(shares)
    assert [doubt for doubt in Doubt if doubt.value in said] == ([status] if status else [])


@pytest.mark.parametrize(
    ("ratio", "later_count", "is_split"),
    [
        (1.324, None, False),
        (1.5, None, True),
        (0.1, None, True),
        (1.05, None, True),
        (1.25, 99, False),
        (1.324, 133, True),
    ],
)
def test_a_spin_off_leaves_the_share_count_alone(ratio, later_count, is_split):
    days = pd.to_datetime(["2022-01-31", "2022-04-11", "2022-04-30"])
    counts = pd.DataFrame({"counted_on": days[[0, 2]], "shares": [100, later_count or np.nan]}).dropna()
    assert len(true_splits(pd.Series([ratio], days[[1]]), counts)) == is_split
