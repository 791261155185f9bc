"""The shared cases of statements that were misread or refused, and of columns that qualify others."""

import json

import pandas as pd
import pytest

from brinkwatch.analysis.inputs.defaults import default_dates
from brinkwatch.data.importing.batch import read_batch, uploads_from
from brinkwatch.data.readers.corrections import Corrections
from brinkwatch.data.schema import merge_rows
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.data.workspace import Workspace
from brinkwatch.errors import InputError
from support.shared import shared_path

STATEMENT_CASES = 29


def matching(table, wanted):
    for name in wanted.keys() - {"column", "value"}:
        table = table[table[name] == wanted[name]]
    return list(table[wanted["column"]])


@pytest.mark.parametrize("number", range(STATEMENT_CASES))
def test_a_statement_is_read_right(number, run, tmp_path):
    cases = json.loads(shared_path("cases/statements/expected.json").read_text(encoding="utf-8"))
    case = cases[number]
    code, _, err = run(
        "import", shared_path(f"cases/statements/{case['file']}"), *case["flags"], "--workspace", tmp_path
    )
    assert code == 0 and len(cases) >= STATEMENT_CASES, err
    table = Workspace(tmp_path).snapshot().table(case["table"])
    for wanted in case["rows"]:
        assert matching(table, wanted) == [pytest.approx(wanted["value"])], (case["file"], wanted)
    if unwanted := case.get("must_not_row"):
        assert len(table) and unwanted["value"] not in matching(table, unwanted)


def stored(file, **told):
    batch = read_batch(uploads_from([shared_path(f"cases/conventions/{file}")], Corrections(**told)))
    batch.check()
    return {reading.kind: merge_rows(reading.kind, reading.rows) for reading in batch.readings}


@pytest.mark.parametrize(
    ("file", "told", "table", "wanted"),
    [
        ("compustat_summary_rows.csv", {}, "balance_sheets", {"total_assets": [338516e6], "shares": [4443.236e6]}),
        ("compustat_summary_rows.csv", {}, "income_statements", {"revenue": [260174e6]}),
        ("crsp_with_gvkey.csv", {}, "prices", {"close": [503.43, 499.3, 506.09, 500.04], "shares": [4275634e3] * 4}),
        ("currency_in_the_amount.csv", {}, "positions", {"currency": ["USD", "EUR", "JPY"]}),
        ("each_loan_has_its_date.csv", {}, "positions", {"date": [pd.NaT] * 3, "exposure": [1e6, 5e5, 7e5]}),
        ("events_that_are_no_default.csv", {}, "defaults", {"firm": ["AC"], "date": [pd.Timestamp("2023-03-31")]}),
        ("placeholder_default_dates.csv", {}, "defaults", {"firm": ["AC"], "date": [pd.Timestamp("2023-03-31")]}),
        (
            "loss_as_a_positive_number.csv",
            {"months": "12", "firm": "X"},
            "income_statements",
            {"ebit": [-15e6], "net_income": [-20e6]},
        ),
        ("prices_beside_totals.csv", {"as_of": "2024-06-28"}, "prices", {"close": [31, 8], "market_cap": [31e8, 64e7]}),
        ("prices_beside_totals.csv", {"as_of": "2024-06-28"}, "balance_sheets", {"long_term_debt": [21e8, 9e8]}),
        ("tushare_single_quarters.csv", {}, "income_statements", {"months": [3] * 4}),
        ("us-income-ttm.csv", {}, "income_statements", {"months": [12] * 4}),
    ],
)
def test_a_convention_is_honoured(file, told, table, wanted):
    assert stored(file, **told)[table][list(wanted)].to_dict("list") == wanted


@pytest.mark.parametrize("file", ["cds_upfront.csv", "cds_price.csv"])
def test_a_quote_paid_up_front_is_stored_as_its_par_spread(file):
    spreads = stored(file)["cds"].groupby("firm")["spread"].first()
    assert spreads["AMC"] == pytest.approx(0.21, rel=0.05) and 0.003 < spreads["IBM"] < 0.004


def test_forward_rates_are_no_share_prices():
    with pytest.raises(InputError, match="not share prices"):
        stored("forward_rates_as_prices.csv")


def test_moodys_marks_of_default_are_defaults():
    firms, day = pd.Series(["A", "B", "C"], dtype="str"), pd.Timestamp("2024-06-30")
    snapshot = MemorySnapshot(stored("moodys_default_marks.csv"))
    dates = default_dates(
        snapshot, firms, pd.Series(day, firms.index).to_numpy(), pd.Series(pd.NaT, firms.index).to_numpy()
    )
    assert list(dates.astype("M8[D]").astype(str)) == ["NaT", "2024-06-02", "2024-06-02"]
