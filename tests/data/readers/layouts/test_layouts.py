"""Vendors' layouts and analysts' own, each against the values that a person reads in it."""

import io

import openpyxl
import pandas as pd
import pytest

from brinkwatch.data.importing.batch import read_batch
from brinkwatch.data.readers.corrections import Question
from brinkwatch.errors import InputError
from support.reading import FIXTURES, read, reasons, stored_rows, upload
from support.shared import shared_path

DEBTS = ("firm", "date", "short_term_debt", "long_term_debt")


def fixture(name):
    return read((FIXTURES / "layouts" / name).read_bytes(), name)


def workbook(**sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("name", "columns", "expected"),
    [
        ("DGS1.csv", ("date", "currency", "tenor", "rate"), ("2013-01-02", "USD", 1.0, 0.0015)),
        ("daily-treasury-rates.csv", ("date", "currency", "tenor", "rate"), ("2026-01-02", "USD", 0.125, 0.0371)),
        ("eurofxref-hist.csv", (), ("2017-12-29", "EUR", "USD", 1.1993)),
        ("USD_INR Historical Data.csv", (), ("2019-03-08", "USD", "INR", 70.012)),
        ("ibm_us_d.csv", ("firm", "date", "close"), ("IBM", "2020-01-02", 116.72)),
        ("nyse_fundamentals.csv", (*DEBTS, "receivables"), ("CHK", "2012-12-31", 568e6, 12157e6, 2335e6)),
        ("indian_banks/SBIBANK.csv", ("firm", "date", "close"), ("SBIBANK", "2025-11-28", 979.0)),
    ],
)
def test_real_downloads_need_no_flag(name, columns, expected):
    assert expected in stored_rows(read(shared_path(f"data/exports/{name}").read_bytes(), name), *columns)


def test_nasdaq_needs_only_the_firm():
    content = shared_path("data/exports/HistoricalQuotes.csv").read_bytes()
    with pytest.raises(Question, match="--firm"):
        read(content, "HistoricalQuotes.csv")
    assert stored_rows(read(content, firm="AAPL"), "firm", "date", "close")[-1] == ("AAPL", "2020-02-28", 273.36)


def test_yahoo():
    reading = fixture("MSFT.csv")
    assert stored_rows(reading, "firm", "close", "adjusted_close") == [("MSFT", 10.25, 10.0), ("MSFT", 10.5, 10.25)]
    assert reasons(reading) == {"no close": 1}


@pytest.mark.parametrize("name", ["yfinance.csv", "yfinance_by_ticker.csv"])
def test_yfinance(name):
    expected = [("AAA", "2024-01-02", 10.25), ("AAA", "2024-01-03", 10.5), ("NA", "2024-01-03", 20.5)]
    assert stored_rows(fixture(name), "firm", "date", "close") == expected


def test_yfinance_with_one_ticker_and_as_parquet():
    columns = pd.MultiIndex.from_product([["Close", "Open"], ["AAA"]], names=["Price", "Ticker"])
    frame = pd.DataFrame([[1.234, 2.0]], pd.DatetimeIndex(["2024-01-02"], name="Date"), columns)
    for content in (frame.to_csv(), frame.to_parquet()):
        assert stored_rows(read(content), "firm", "date", "close") == [("AAA", "2024-01-02", 1.234)]


def test_bloomberg_pairs_each_price_with_its_own_dates():
    expected = [("AAA", "2024-01-02", 10.25), ("AAA", "2024-01-16", 10.5), ("VOD LN", "2024-01-03", 20.5)]
    assert stored_rows(fixture("bloomberg.csv"), "firm", "date", "close") == expected
    single = "Security,AAA US Equity\nCurrency,USD\n\nDate,PX_LAST,PX_VOLUME\n1/16/2024,10.5,7\n"
    assert stored_rows(read(single), "firm", "close") == [("AAA", 10.5)]


def test_compustat_is_in_millions():
    reading = fixture("compustat.csv")
    expected = ("001690", "2023-09-30", 15.807e6, 95.281e6, 15.55e6, 9.822e6, 29.965e6)
    assert stored_rows(reading, *DEBTS, "shares", "debt_due_1y", "cash") == [
        ("001690", "2022-09-30", None, 98.959e6, 15.943e6, None, 48.304e6),
        expected,
    ]
    assert reading.firm_details.iloc[0, :4].tolist() == ["001690", "ORCHARD INC", "", "USD"]
    assert reading.rows_set_aside == 1


def test_crsp_midpoints_and_thousands():
    expected = [("10107", 48.3, 24.15, 5.35e6), ("10107", 24.96, 24.96, 10.7e6)]
    assert stored_rows(fixture("crsp.csv"), "firm", "close", "adjusted_close", "shares") == expected


def test_fund_holdings():
    reading = fixture("holdings.csv")
    assert stored_rows(reading, "firm", "date", "coupon", "maturity", "price", "bond", "currency") == [
        ("BREWER COS LLC", "2025-03-14", 0.049, "2046-02-01", 92.51, "US0002", "USD"),
        ("BREWER COS LLC", "2025-03-14", 0.047, "2036-02-01", 97.1, "US0003", "USD"),
    ]
    assert reasons(reading) == {
        "cash or a derivative, not a bond": 2,
        "floating coupon": 1,
        "perpetual": 1,
        "matured": 1,
    }


def test_statement_with_periods_as_columns():
    assert stored_rows(fixture("statement.csv"), *DEBTS, "shares", "cash") == [
        ("ACME", "2022-12-31", 50e6, 2800e6, 240e6, 900e6),
        ("ACME", "2023-12-31", 125e6, 3000.5e6, 250e6, 1200e6),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Ticker,Period end,ST debt ($m),LT debt (USD bn)\nX,31/12/2023,5,1.2",
        "firm,date,short_term_debt,long_term_debt\nX,2023-12-31,5m,1.2bn",
        'Debt (in thousands)\nfirm,date,short_term_debt,long_term_debt\nX,2023-12-31,"5,000",1.2bn',
        "firm,date,short_term_debt,long_term_debt\n,,USD m,USD m\nX,2023-12-31,5,1200",
        "firm,date,short_term_debt,long_term_debt\nX,2023-12-31,5,1200\n\nAll figures in millions",
        "firm,date,short_term_debt,long_term_debt,unit\nX,2023-12-31,0.5,120,crores",
        "firm,date,item,value\nX,2023-12-31,Short-term debt,5e6\nX,2023-12-31,Long-term debt,1.2e9",
        "₹ in Cr.\nfirm,date,short_term_debt,long_term_debt\nX,2023-12-31,0.5,120",
        "Units: MM\nfirm,date,short_term_debt,long_term_debt\nX,2023-12-31,5,1200",
        "firm,item,FY2023\nX,Short-term debt,5e6\nX,Long-term debt,1.2e9",
        "As of 31 December 2023\n€ million,X\nShort-term debt,5\nLong-term debt,1200",
        "Ticker,X\nYear,2023\nPeriod ending,2023-12-31\nCurrent Debt,5e6\nCommercial Paper,1e6\nLong Term Debt,1.2e9",
    ],
)
def test_one_balance_sheet_written_many_ways(text):
    assert stored_rows(read(text), *DEBTS) == [("X", "2023-12-31", 5e6, 1.2e9)]


@pytest.mark.parametrize(
    "text",
    [
        "date,AAA,NA\n2024-01-03,2,4\n2024-01-02,1,3",
        ",AAA,NA\n2024-01-02,1,3\n2024-01-03,2,4",
        "Closing prices\nticker,2024-01-02,2024-01-03\nAAA,1,2\nNA,3,4",
        "firm,date,close (GBp)\nAAA,2024-01-02,100\naaa,2024-01-03,200\nNA,2024-01-02,300\nNA,2024-01-03,400",
    ],
)
def test_wide_and_long_prices(text):
    expected = [("AAA", "2024-01-02", 1), ("AAA", "2024-01-03", 2), ("NA", "2024-01-02", 3), ("NA", "2024-01-03", 4)]
    assert stored_rows(read(text), "firm", "date", "close") == expected


def test_midnight_in_utc_is_the_exchanges_next_day():
    text = "permno,date,close\n10107.0,2022-11-17 18:30:00+00:00,1\n10107.0,2022-11-20 18:30:00+00:00,2"
    assert stored_rows(read(text), "firm", "date") == [("10107", "2022-11-18"), ("10107", "2022-11-21")]


def test_other_wide_tables():
    assert read("Date,USD,JPY,Comment\n2024-01-02,1.1,155,checked").kind == "fx"
    assert stored_rows(read("observation_date,DEXUSEU\n2024-01-02,1.1\n2024-01-03,.")) == [
        ("2024-01-02", "EUR", "USD", 1.1)
    ]
    assert stored_rows(read("firm,date,S&P,Moody's\nX,2024-01-02,bbb-,BAA1"), "agency", "rating") == [
        ("Moody's", "Baa1"),
        ("S&P", "BBB-"),
    ]
    assert stored_rows(read("Date,3M,10Y\n2024-01-02,0.5,4"), "tenor", "rate") == [(0.25, 0.005), (10, 0.04)]


def test_a_workbook_with_a_sheet_for_each_table_and_firm():
    prices = [["Date", "Close"], ["2024-01-02", 1.234]]
    debt = [["firm", "date", "short_term_debt", "long_term_debt"], ["Acme", 45291, 1, 2]]
    batch = read_batch([upload(workbook(Notes=[["Checked by me"]], Acme=prices, Zenith=prices, Debt=debt), "f.xlsx")])
    batch.check()
    assert [(reading.kind, reading.rows["firm"][0]) for reading in batch.readings] == [
        ("prices", "Acme"),
        ("prices", "Zenith"),
        ("balance_sheets", "Acme"),
    ]
    assert batch.readings[0].rows["close"][0] == 1.234
    assert [problem.sheet for problem in batch.problems] == ["Notes"]


@pytest.mark.parametrize(
    ("content", "option"),
    [
        ("firm,date,close\nX,01/02/2024,1", "date_order"),
        ("firm;date;close\nX;2024-01-02;1.234", "decimal"),
        ("date,tenor,yield\n2013-01-02,1,0.15", "rate_unit"),
        ("date,tenor,rate\n2013-01-02,1,0.5", "rate_unit"),
        ("date,tenor,rate\n2013-01-02,1,0.15", "rate_unit"),
        ("date,tenor,rate\n2013-01-02,1,45", "rate_unit"),
        ("date,0.25,1,10\n2024-01-02,4,4.5,5", "kind"),
        ("firm,date,close\nX,2024-01-02,5p\nX,2024-01-03,6", "price_unit"),
        (workbook(S=[["date", "tenor", "Rate (%)"], ["2024-01-02", 1, 0.045]]), "rate_unit"),
        ("date,close\n2024-01-02,1", "firm"),
        ("firm,short_term_debt,long_term_debt\nX,1,2", "as_of"),
        ("date,value\n2024-01-02,1", "kind"),
        ("Datum;Wert;Notiz\n2024-01-02;1,5;a", "kind"),
        ("observation_date,UNRATE\n2024-01-01,3.7", "kind"),
        ("date,GBP,CHF\n2024-01-02,0.8,0.9", "currency"),
        ("In thousands\nfirm,date,shares,short_term_debt,long_term_debt\nX,2024-01-02,4000000,1,2", "share_scale"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 12 else "",
)
def test_what_cannot_be_told_is_asked(content, option):
    with pytest.raises(Question) as asked:
        read(content)
    assert asked.value.option == option


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("firm,date,close\nX,2024-01-02,1,234.5\nX,2024-01-03,1,235.5", "more cells than the header.*row 2"),
        ("firm,date,close\nX,2024-01-02,1\n\nfirm,close,date\nY,2,2024-01-02", "row 4: a second table"),
        ("firm,date,close,close\nX,2024-01-02,1,2", "both give close"),
        (
            "firm,date,close\n" + "".join(f"X,2024-01-02 1{hour}:00,{hour + 1}\n" for hour in range(5)),
            "same firm and date",
        ),
        ("firm,date,coupon,maturity,price\nX,2024-01-02,5,2030-01-01,0.99", "not per 100"),
        ("firm,date,close\n", "no rows"),
        ("firm,date,close\nX,2024-01-02,5%", "is a percentage"),
        ("firm,date,cash,long_term_debt (% of total)\nX,2024-01-02,5,3", "need a debt"),
    ],
)
def test_what_would_be_misread_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_bad_rows_are_set_aside_with_their_numbers():
    good = "".join(f"X,2024-01-{day},5\n" for day in range(10, 20))
    reading = read(
        f"Title\n\nfirm,date,close\n{good}X,2024-02-30,1\nX,2024-03-01,n.a.\nX,2024-03-02,about 5\nTotal,,56\n"
    )
    assert len(reading.rows) == 10
    assert [str(group) for group in reading.set_aside] == [
        "date is not a date: row 14 ('2024-02-30')",
        "close is not a number: row 16 ('about 5')",
        "no date: row 17",
        "no close: row 15",
    ]


def test_bonds_quoted_by_yield_or_dirty_price():
    start = "firm,date,coupon,maturity,frequency,day_count"
    at_par = read(f"{start},ytm\nX,2024-01-15,5,2030-01-15,semi-annual,30/360,5")
    dirty = read(f"{start},dirty price\nX,2024-04-15,4,2030-01-15,2,30/360,101")
    assert [at_par.rows["price"][0], dirty.rows["price"][0]] == pytest.approx([100, 100])


@pytest.mark.parametrize("label", ["Long-term debt due within one year", "Long-term debt (current portion)"])
@pytest.mark.parametrize("other", ["Short-term borrowings", "Commercial paper"])
def test_debt_that_falls_due_is_counted_and_unknown_debt_is_named(label, other):
    lines = f"{other},100\n{label},900\nLong-term debt,5000\nConvertible notes,700\nNet debt,6000\n"
    reading = read("Item,2024-12-31\n" + lines, firm="A")
    assert stored_rows(reading, *DEBTS) == [("A", "2024-12-31", 1000, 5000)]
    assert any(note.startswith("Not counted as debt: Convertible notes.") for note in reading.notes)


def test_an_earlier_days_column_is_not_taken_for_todays():
    assert stored_rows(read("firm,date,Rating (previous),Credit rating\nA,2024-12-31,AA,BB\n"), "rating") == [("BB",)]


BARS = "Date,Open,High,Low,Close"


@pytest.mark.parametrize(
    ("header", "written", "stored"),
    [
        (BARS, "01-01 02-01 03-01 04-01", "01-31 02-28 03-31 04-30"),
        (BARS, "01-01 02-01 03-01 04-01 04-15", "01-31 02-28 03-31 04-15"),
        (BARS, "01-06 01-13 01-20 01-27", "01-10 01-17 01-24 01-31"),
        (BARS, "01-05 01-12 01-19 01-26", "01-10 01-17 01-24 01-31"),
        ("observation_date,GS10", "01-01 02-01 03-01 04-01", "01-31 02-28 03-31 04-30"),
        ("observation_date,EXUSEU", "01-01 02-01 03-01 04-01", "01-31 02-28 03-31 04-30"),
        (BARS, "01-10 01-17 01-24 01-31", "01-10 01-17 01-24 01-31"),
        (BARS, "01-06 01-07 01-08 01-09", "01-06 01-07 01-08 01-09"),
        ("Date,Close", "01-01 02-01 03-01 04-01", "01-01 02-01 03-01 04-01"),
    ],
)
def test_a_periods_value_is_dated_when_it_was_known(header, written, stored):
    rows = "".join(f"\n2020-{day}" + ",1.5" * header.count(",") for day in written.split())
    assert stored_rows(read(header + rows, "AAPL.csv"), "date") == [(f"2020-{day}",) for day in stored.split()]


@pytest.mark.parametrize(
    ("header", "dates"),
    [
        (',"Sep 28,","Sep 30,"\n,2024,2023', ["2023-09-30", "2024-09-28"]),
        (",30 June,31 December\n,2024 £m,2023 £m", ["2023-12-31", "2024-06-30"]),
        (',"June 30,",\nItem,2024,2023', ["2023-06-30", "2024-06-30"]),
        ('"As of June 30,",2024,2023', ["2023-06-30", "2024-06-30"]),
        ("Printed 5 May\n,2024,2023", ["2023-12-31", "2024-12-31"]),
        (",Mar 24,Mar 23\n,2024,2023", ["2023-03-31", "2024-03-31"]),
    ],
)
def test_a_periods_date_may_be_split_over_two_cells(header, dates):
    reading = read(header + "\nShort-term debt,1,2\nLong-term debt,4,5\n", firm="A")
    assert stored_rows(reading, "date") == [(date,) for date in dates]


@pytest.mark.parametrize("days", [("9-Jan", "10-Jan", "13-Jan"), ("Jan 08", "Jan 9", "Jan 10")])
def test_days_without_a_year_are_not_taken_for_years(days):
    with pytest.raises(InputError, match="has no year"):
        read("Date,Close" + "".join(f"\n{day},1.5" for day in days), "AB.csv")


def test_a_negative_liability_is_left_blank():
    reading = read("Item,2024\nShort-term debt,1\nLong-term debt,4\nTotal liabilities,(40)\n", firm="A")
    assert stored_rows(reading, "total_liabilities") == [(None,)] and "negative" in " ".join(reading.notes)
