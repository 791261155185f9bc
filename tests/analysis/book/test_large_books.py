"""The ways of a large book, forced on a small one, give the small one's results."""

import pandas as pd
import pytest

from brinkwatch.analysis.book import coverage, scores
from brinkwatch.analysis.book.score_table import score_table
from brinkwatch.analysis.inputs import known
from brinkwatch.analysis.inputs.dates import as_date
from brinkwatch.data import storage
from brinkwatch.data.schema import TABLES
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.data.workspace import Workspace
from brinkwatch.parallel import joining, workers
from support.firms import one_firm


@pytest.fixture(scope="module")
def book(demo, tmp_path_factory):
    firms = [*demo.firms_in("prices")[:11]]
    workspace = Workspace(tmp_path_factory.mktemp("book"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(storage, "ROW_GROUP_SIZE", 1000)
        with workspace.transaction("test") as change:
            for name in ("prices", "balance_sheets", "ratings"):
                change.upsert(name, demo.table(name, firms))
            change.upsert("firms", pd.DataFrame({"firm": ["0 no prices", *firms, "Éire no prices"]}))
    return workspace.snapshot()


def test_reading_by_row_group_finds_every_row(book, monkeypatch):
    whole, firms = book.table("prices"), book.firms_in("prices")
    monkeypatch.setattr(storage, "LARGEST_TABLE_KEPT_IN_MEMORY", 1)
    for chosen in (firms[:1], firms[-1:], firms[::-4], ["0", firms[3] + "x", "Ω"]):
        expected = whole[whole["firm"].isin(chosen)].reset_index(drop=True)
        pd.testing.assert_frame_equal(book.table("prices", chosen), expected)


@pytest.mark.slow
def test_every_core_and_small_parts_change_no_score(book, monkeypatch, tmp_path):
    dates = [None, as_date("2001-01-01")]
    monkeypatch.setattr(workers, "_runner", workers.in_this_process)
    expected = [score_table(book, every="month", date=date) for date in dates]
    assert expected[0]["warning_score"].notna().sum() > 500
    assert list(expected[1]["firm"]) == list(expected[0]["firm"].unique())

    monkeypatch.setenv("BRINKWATCH_CACHE", str(tmp_path))
    monkeypatch.setattr(scores, "ROWS_AT_ONCE", 500)
    for name, value in {"FEWEST_ROWS_TO_SHARE": 1, "FIRMS_AT_ONCE": 4, "core_count": lambda: 2}.items():
        monkeypatch.setattr(workers, name, value)
    joining.use_team(None)
    assert workers.shares_cores(book)
    with workers.keeping_processes():
        for date, table in zip(dates, expected, strict=True):
            pd.testing.assert_frame_equal(score_table(book, every="month", date=date), table, check_exact=True)


@pytest.mark.parametrize("column", [name for name in TABLES["prices"].columns if name not in ("firm", "date")])
def test_a_changed_price_changes_the_digest_from_its_day_on(column):
    tables = one_firm()
    corrected = tables["prices"].copy()
    corrected.loc[100, column] = "EUR" if column == "currency" else 12.5
    days = pd.DatetimeIndex(corrected["date"][[99, 100, 399]])
    before, after = (
        known.digests_known_on(MemorySnapshot(tables | {"prices": prices}), days)
        for prices in (tables["prices"], corrected)
    )
    assert [old == new for old, new in zip(before, after, strict=True)] == [True, False, False]


def test_coverage_counts_every_row_a_few_firms_at_a_time(book, monkeypatch):
    monkeypatch.setattr(coverage, "_FIRMS_IN_MEMORY", 4)
    found = coverage.coverage(book).set_index("firm")
    for firm, dates in book.table("prices").groupby("firm")["date"]:
        span = found.loc[firm, ["prices_rows", "prices_first", "prices_last"]].tolist()
        assert span == [len(dates), dates.min(), dates.max()]
        assert found.loc[firm, "status"] == scores.score(book, [firm])["status"].item()
    assert found.loc["0 no prices", ["prices_rows", "status"]].tolist() == [0, "no share prices or balance sheets"]
