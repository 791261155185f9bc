"""A unit counts wherever the file states it, and only for the cells that it is stated for."""

import pytest

from brinkwatch.data.readers.corrections import Question
from brinkwatch.errors import InputError
from support.reading import read, stored_rows

DEBTS = ("short_term_debt", "long_term_debt")
LINES = "Short-term debt,120\nLong-term debt,1450\n"


@pytest.mark.parametrize(
    "text",
    [
        "Item,2024-12-31\n,£m\n" + LINES,
        "Item,2024-12-31\nNote,$ million\n" + LINES,
        "Item,2024-12-31\nCurrency,USD millions\n" + LINES,
        "Item,2024-12-31\n,$'000\nShort-term debt,120000\nLong-term debt,1450000\n",
        "Item,FY2024 ($m)\n" + LINES,
        "Item,31 Dec 2024 £m (unaudited)\n" + LINES,
        "Item,2024-12-31\nShort-term debt,120m\nLong-term debt,1.45bn\nCash,100m\nReceivables,7\n",
        "Date,ST debt ($m),LT debt\n2024-12-31,120,1450\n",
        "Date,ST debt ($m),LT debt\n2024-12-31,120,1450000000\n",
        "Date;ST debt (TEUR);LT debt\n2024-12-31;120.000;1.450.000\n",
        "Date,ST debt,LT debt,Currency\n2024-12-31,120,1450,USD m\n",
        "Date,ST debt,LT debt (bn),Unit\n2024-12-31,120,1.45,millions\n",
    ],
)
def test_a_scale_is_found_wherever_it_stands(text):
    assert stored_rows(read(text, firm="A"), "date", *DEBTS) == [("2024-12-31", 120e6, 1450e6)]


def test_a_blank_in_a_column_of_units_leaves_the_titles_scale():
    text = "In millions\nfirm,date,ST debt,LT debt,unit\nA,2024-12-31,1,2,thousands\nB,2024-12-31,1,2,\n"
    assert stored_rows(read(text), *DEBTS) == [(1e3, 2e3), (1e6, 2e6)]


def test_a_column_that_is_no_period_is_named_as_unused():
    reading = read("Item,2024,2025 (budget),2024 %\nShort-term debt,1,2,3\nLong-term debt,4,5,6\n", firm="A")
    assert (stored_rows(reading, *DEBTS), reading.unused) == ([(1, 4)], ["2025 (budget)", "2024 %"])


def test_a_handful_of_shares_beside_millions_is_asked_about():
    text = "Ticker,Date,ST debt ($m),LT debt ($m),Shares\nA,2024-12-31,120,1450,{}\n"
    with pytest.raises(Question, match="--share-scale millions"):
        read(text.format(85))
    assert stored_rows(read(text.format(85_000_000)), "shares") == [(85e6,)]


@pytest.mark.parametrize(("note", "close"), [("Prices are in pence", 0.705), ("Dividends are in pence", 70.5)])
def test_a_note_below_may_give_the_prices_unit(note, close):
    assert stored_rows(read(f"Date,Close\n2024-01-02,70.5\n\n{note}\n", "VOD.csv"), "close") == [(close,)]


@pytest.mark.parametrize(
    ("text", "name", "row"),
    [
        ("Date,1Y\n2024-01-02,12\n\nAll rates in basis points\n", "file.csv", (1, 0.0012, "")),
        ("Date,1Y\n2024-01-02,12\n\nIn May the bank cut by 50 bp\n", "file.csv", (1, 0.12, "")),
        ("Date,1 Yr\n2024-01-02,0.0452\n", "file.csv", (1, 0.0452, "USD")),
        ("Date,1 Yr\n2021-01-04,0.10\n", "file.csv", (1, 0.001, "USD")),
        ("EUR swap curve\nDate,1 Yr\n2024-01-02,3.2\n", "file.csv", (1, 0.032, "EUR")),
        ("Date,1 Yr\n2024-01-02,3.2\n", "GBP curve.csv", (1, 0.032, "GBP")),
        ("Date,Tenor (m),Rate (%)\n2024-01-02,3,4.5\n", "file.csv", (0.25, 0.045, "")),
        ("Date,Term (weeks),Rate (%)\n2024-01-02,13,4.5\n", "file.csv", (91 / 365, 0.045, "")),
    ],
)
def test_rates_and_tenors_keep_their_own_units(text, name, row):
    assert stored_rows(read(text, name), "tenor", "rate", "currency") == [pytest.approx(row)]


@pytest.mark.parametrize(
    "text",
    [
        "Date,1Y (%),5Y (bp)\n2024-01-02,4.5,420\n",
        ",VOD LN Equity,AAPL US Equity\nDates,PX_LAST,PX_LAST\n,GBp,USD\n2024-01-02,70.5,185.2\n",
    ],
)
def test_columns_in_different_units_are_not_read_as_one(text):
    with pytest.raises(InputError, match="different units"):
        read(text)


def test_a_titles_basis_points_may_be_the_spreads():
    text = "Yields and spreads (bp)\nDate,Tenor,Yield,Spread\n2024-01-02,5,5.2,120\n"
    assert stored_rows(read(text), "rate") == [(0.052,)]
