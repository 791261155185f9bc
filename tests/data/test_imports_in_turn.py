"""Imports that meet stored rows."""

import numpy as np
import pandas as pd
import pytest

from brinkwatch.analysis import register
from brinkwatch.analysis.book.import_effect import import_effect
from brinkwatch.analysis.book.scores import score
from brinkwatch.data.importing.batch import read_batch, store_batch
from brinkwatch.data.importing.issuers import proposed_merges
from brinkwatch.data.workspace import Workspace
from support.firms import one_firm
from support.reading import upload

SHEET = "firm,date,published,short_term_debt,long_term_debt,total_debt\nX,2023-12-31,"


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path)


@pytest.fixture
def bring(workspace):
    """Imports some files together, and returns the last one's reading."""

    def bring(*texts, **corrections):
        batch = read_batch(
            [upload(text, f"{at}.csv", **corrections) for at, text in enumerate(texts)], workspace.snapshot()
        )
        with workspace.transaction("import") as change:
            store_batch(change, batch)
        return batch.readings[-1]

    return bring


@pytest.mark.parametrize("together", [False, True])
@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (",1,2,", "2024-02-01,1,20,", [[1, 20, 0]]),
        ("2024-05-01,1,2,3", ",1,20,", [[1, 20, 0]]),
        (",1,2,", "2025-02-01,1,20,", [[1, 2, 0], [1, 20, 0]]),
        (",1,2,", ",,,30", [[0, 0, 30]]),
        (",1,2,", ",,,3", [[1, 2, 3]]),
    ],
)
def test_a_correction_leaves_nothing_stale(bring, workspace, first, second, expected, together):
    for texts in [[first, second]] if together else [[first], [second]]:
        bring(*(SHEET + text for text in texts))
    debts = workspace.snapshot().table("balance_sheets")[["short_term_debt", "long_term_debt", "total_debt"]]
    assert debts.fillna(0).to_numpy().tolist() == expected


def test_a_newer_download_joins_the_stored_adjusted_closes(bring, workspace):
    head = "firm,date,close,adjusted_close\n"
    bring(head + "X,2024-01-08,40,40\nX,2024-01-09,44,44")
    bring(head + "X,2024-01-10,42,21\nX,2024-01-11,20,20")
    assert workspace.snapshot().table("prices")["adjusted_close"].tolist() == [20, 22, 21, 20]


def test_a_split_within_the_stored_days_keeps_every_market_value(bring, workspace):
    days = pd.bdate_range("2024-01-08", periods=6)
    traded = pd.DataFrame(
        {"firm": "X", "date": days, "close": [40, 44, 42, 41, 20, 21], "shares": np.repeat([1e7, 2e7], [4, 2])}
    )
    bring(traded.to_csv(index=False))
    bring(traded[["firm", "date"]].assign(close=[20, 22, 21, 20.5, 20, 21]).to_csv(index=False), rescaled="split")
    prices = workspace.snapshot().table("prices")
    assert (prices["close"] * prices["shares"]).tolist() == (traded["close"] * traded["shares"]).tolist()
    assert prices["adjusted_close"].tolist() == pytest.approx(prices["close"].tolist())


def test_a_statement_does_not_change_the_currency_of_the_prices(bring, workspace):
    bring("firm,date,close\nX,2024-01-08,40", currency="USD")
    bring("In millions of EUR\nfirm,date,total_debt\nX,2023-12-31,5")
    bring("firm,date,total_debt,currency\nX,2022-12-31,5e6,BRL")
    snapshot = workspace.snapshot()
    assert [*snapshot.table("firms")["currency"], *snapshot.table("balance_sheets")["currency"]] == [
        "USD",
        "BRL",
        "EUR",
    ]


def test_a_new_list_of_loans_never_counts_one_twice(bring, workspace):
    def exposures():
        return workspace.snapshot().table("positions")["exposure"].tolist()

    bring(first := "firm,exposure\nA,1\nA,2\nB,3")
    assert not bring(first).changes and exposures() == [1, 2, 3]
    reading = bring("firm,exposure\nA,5")
    assert exposures() == [5, 3] and "not in the file (B), and stay" in reading.notes[-1] and reading.changes
    bring("firm,exposure\nC,9", book="Other")
    bring("firm,exposure\nA,5", stored="replace")
    assert exposures() == [5, 9]


def test_the_effect_is_what_the_import_then_does(bring, workspace):
    with workspace.transaction("two firms") as change:
        for name, rows in (*one_firm("X").items(), *one_firm("Y").items()):
            change.upsert(name, rows)
    text, column = "firm,date,short_term_debt,long_term_debt\nX,2020-03-31,2000,6000", register.leader().column
    before = workspace.snapshot()
    effect = import_effect(before, read_batch([upload(text)], before).readings)
    assert workspace.snapshot() == before
    bring(text)
    probabilities = [score(snapshot, "X")[column].item() for snapshot in (before, workspace.snapshot())]
    assert effect.rows[["before", "after"]].to_numpy().tolist() == [pytest.approx(probabilities)]
    assert probabilities[1] > probabilities[0]


def test_issuers_spellings_are_proposed_and_merged_only_on_request(bring, workspace):
    bring("firm,name\nACME,Acme Corporation")
    issuers = ["ACME CORP MTN", "Acme Corp 144A", "BOLT SA", "Bolt 4.875 Jan30"]
    text = "issuer,date,coupon,maturity,price\n" + "\n".join(
        f"{name},2024-01-08,4,203{at}-01-15,99" for at, name in enumerate(issuers)
    )
    reading = read_batch([upload(text)], workspace.snapshot()).readings[0]
    assert reading.rows["firm"].tolist() == issuers and "--issuers merge" in reading.understood["Issuers"]
    assert bring(text, issuers="merge").rows["firm"].tolist() == ["ACME", "ACME", "BOLT SA", "BOLT SA"]
    assert bring(text).rows["firm"].nunique() == 2


def test_other_companies_of_a_group_are_not_proposed():
    names = ["BAYER AG", "BAYER CORP", "RWE AG", "RWE FINANCE BV", "3M CO", "PHILLIPS 66", "PHILLIPS"]
    assert proposed_merges(dict.fromkeys(names, 1), {}) == {}
