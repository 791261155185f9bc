import socket
import time

import numpy as np
import pandas as pd
import pytest

from brinkwatch.analysis.book.scores import score
from brinkwatch.data.sources.http import Client, SourceError
from brinkwatch.data.sources.sec import TICKERS_URL, read_company_facts
from brinkwatch.data.workspace import Workspace
from support.mock_sources import DAYS, FILED, RESTATED, SPLIT_DAY, TRADED, company_facts, mock_sources

CONTACT = ("--contact", "Jane Doe jane@example.com")


@pytest.fixture
def sources(monkeypatch):
    """The mocks. Pauses are recorded in `waits` and not taken, and no name but loopback's can be looked up."""
    look_up = socket.getaddrinfo

    def only_loopback(host, *rest, **options):
        assert host == "127.0.0.1"
        return look_up(host, *rest, **options)

    with mock_sources() as server:
        server.waits = []
        monkeypatch.setenv("BRINKWATCH_MIRROR", server.address)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("BRINKWATCH_CONTACT", raising=False)
        monkeypatch.setattr(time, "sleep", server.waits.append)
        monkeypatch.setattr(socket, "getaddrinfo", only_loopback)
        yield server


def test_a_ticker_becomes_a_score_and_a_second_fetch_changes_nothing(sources, run, tmp_path):
    code, out, err = run("fetch", "acme", "--workspace", tmp_path, *CONTACT)
    assert code == 0 and "split 4 for 1" in out, err
    snapshot = Workspace(tmp_path).snapshot()
    days = score(snapshot, every="day").set_index("date")
    assert snapshot.table("prices")["close"].to_numpy() == pytest.approx(TRADED)
    shares = np.where(DAYS < FILED, np.nan, np.where(DAYS < SPLIT_DAY, 5e7, 2e8))
    assert days["equity"].to_numpy() == pytest.approx(TRADED * shares, nan_ok=True)
    assert days.loc[[DAYS[99], pd.Timestamp(RESTATED)], "default_point"].tolist() == [3e9, 4e9]
    assert days.iloc[-1][["status", "rate"]].tolist() == ["ok", 0.0015]
    assert {host for host, _, agent in sources.requests if "jane@" in agent} == {"www.sec.gov", "data.sec.gov"}

    assert run("fetch", "ACME", "--workspace", tmp_path)[0] == 0
    assert Workspace(tmp_path).snapshot() == snapshot


def test_nothing_is_asked_without_a_contact(sources, run, tmp_path):
    code, _, err = run("fetch", "ACME", "--workspace", tmp_path)
    assert (code, sources.requests) == (2, []) and "--contact" in err


def test_one_unknown_ticker_does_not_lose_the_others(sources, run, tmp_path):
    sources.faults["home.treasury.gov"] = [503] * 4
    code, out, err = run("fetch", "NOPE", "ACME", "--workspace", tmp_path, *CONTACT)
    assert code == 2 and "no filings under NOPE" in err and "no prices for NOPE" in err and "from FRED" in out
    snapshot = Workspace(tmp_path).snapshot()
    assert snapshot.firms_in("prices") == ["ACME"] and set(snapshot.table("rates")["rate"]) == {0.0025}


def test_retries_wait_as_asked_and_a_refusal_is_final(sources):
    sources.faults["www.sec.gov"], sources.retry_after = [429, 503], "7"
    assert b"ACME" in Client("The SEC").get(TICKERS_URL)
    assert sum(wait > 6 for wait in sources.waits) == 2
    sources.faults["www.sec.gov"] = [403, 403]
    with pytest.raises(SourceError, match="403"):
        Client("The SEC").get(TICKERS_URL)
    assert sources.faults["www.sec.gov"] == [403]


@pytest.mark.parametrize(
    ("tags", "debts"),
    [
        ({"DebtCurrent": 5, "LongTermDebtCurrent": 2, "CommercialPaper": 3, "LongTermDebt": 12}, [5, 10]),
        ({"LongTermDebtCurrent": 2, "CommercialPaper": 3, "LongTermDebtNoncurrent": 10, "LongTermDebt": 12}, [5, 10]),
        ({"ShortTermBorrowings": 5, "CommercialPaper": 3, "DebtLongtermAndShorttermCombinedAmount": 15}, [5, 10]),
        ({"LongTermNotesPayable": 6, "ConvertibleDebtNoncurrent": 4}, [0, 10]),
    ],
)
def test_debt_is_counted_once_whatever_the_tags(tags, debts):
    facts = company_facts(("2024-02-01", "2023-12-31", {"Assets": 100, "StockholdersEquity": 40, **tags}))
    sheet = read_company_facts(facts, "X").statements.iloc[0]
    assert sheet[["short_term_debt", "long_term_debt", "total_liabilities"]].tolist() == [*debts, 60]


def test_an_unchanged_comparative_adds_no_row_and_no_debt_tag_is_not_zero_debt():
    sheet = {"Assets": 100, "LongTermDebt": 10}
    filings = [("2024-02-01", "2023-12-31", sheet), ("2024-05-01", "2023-12-31", sheet)]
    found = read_company_facts(company_facts(*filings, ("2024-05-01", "2024-03-31", {"Assets": 90})), "X")
    assert found.statements["published"].tolist() == [pd.Timestamp("2024-02-01")]
    assert any("no debt figure" in note for note in found.notes)


@pytest.mark.parametrize(
    "tags",
    [
        {"EntityCommonStockSharesOutstanding": [2e6, 1e6]},
        {"CommonStockSharesOutstanding": 100, "WeightedAverageNumberOfSharesOutstandingBasic": 3e6},
    ],
)
def test_share_classes(tags):
    facts = company_facts(("2024-02-01", "2023-12-31", {"Assets": 100, "LongTermDebt": 10, **tags}))
    assert read_company_facts(facts, "X").statements["shares"].tolist() == [3e6]
