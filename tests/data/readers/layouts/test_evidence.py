"""A heading is believed only if the values bear it out."""

import numpy as np
import pandas as pd
import pytest

from brinkwatch.data.importing.batch import read_batch
from brinkwatch.data.readers.layouts.providers import PROVIDERS
from brinkwatch.errors import InputError
from support.reading import read, stored_rows, upload
from support.shared import ROOT

DAYS = pd.bdate_range("2024-01-08", periods=8)
WALK = np.round(4 + np.random.default_rng(0).normal(0, 0.05, 8).cumsum(), 2)


def table(date="Date", days=DAYS, **columns):
    return pd.DataFrame({date: days, **columns}).to_csv(index=False)


def test_the_manual_lists_every_provider():
    manual = (ROOT / "docs/data.md").read_text(encoding="utf-8")
    assert [one.name for one in PROVIDERS if f"| {one.name} | {one.about} |" not in manual] == []


def test_volume_is_no_share_count_unless_the_analyst_says_so():
    traded = table(Close=WALK, Shares=[9e5, 4e5, 7e5, 2e5, 8e5, 3e5, 6e5, 9e5])
    assert read(traded, firm="X").rows["shares"].isna().all()
    assert read(traded, firm="X", columns={"Shares": "shares"}).rows["shares"].notna().all()
    assert read(table(Close=WALK, Shares=[9e7] * 4 + [9.9e7] * 4), firm="X").rows["shares"].notna().all()
    assert read("Symbol,Date,Close,Shares,Turnover\nX,2024-01-08,4,900,3600").rows["shares"].isna().all()


def test_a_price_on_each_statement_is_no_days_close():
    for debts, kinds in (([5e8] * 8, ["balance_sheets", "prices"]), (WALK * 1e8 + np.arange(8), ["balance_sheets"])):
        batch = read_batch([upload(table(Price=WALK, LTDebt=debts), "X.csv")])
        assert [reading.kind for reading in batch.readings] == kinds


def test_tickers_may_be_named_like_fields():
    assert read(table(NI=WALK + 20, RE=WALK + 300, AAPL=WALK[::-1] + 180)).rows["firm"].nunique() == 3
    assert read(table(LOW=WALK, OPEN=WALK, CASH=WALK, AAPL=WALK, MSFT=WALK), kind="prices").rows["firm"].nunique() == 5
    assert read(table(Price=WALK * 10, Yield=10 / WALK), "X.csv").kind == "prices"


def test_a_share_count_shows_a_split():
    rows = read(table(Close=WALK / np.repeat([1, 4], 4), Shares=np.repeat([1e7, 4e7], 4)), firm="X").rows
    assert rows["adjusted_close"].to_numpy() == pytest.approx(WALK / 4)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("X.csv", table(Close=np.diff(WALK, prepend=4)), "many values are negative"),
        ("X.csv", table(Price=WALK + 98, YTM=WALK), "price of a bond"),
        ("a.csv", table(Ticker="F 4.346 12/08/26 Corp", Close=WALK + 98), "price of a bond"),
        ("a.csv", table(Y1=WALK, Y2=WALK + 0.1, Y5=WALK + 0.3), "along a curve"),
        ("a.csv", table(AA=WALK, BBB=WALK[::-1] + 2), "headed by grades"),
        ("a.csv", table(FR10Y=WALK, DE10Y=WALK - 2), "Head yields by their tenors"),
        ("X.csv", table(Price=100 - 6 * (WALK - 4), Yield=WALK), "price of a bond"),
        ("a.csv", table(IUDSIZC=WALK - 3, IUDLIZC=WALK - 1), "move as one"),
        ("^TNX.csv", table(Close=WALK), "named like a yield"),
        ("a.csv", "Years,AAA,AA,A\n1,1.3,1.5,1.7\n2,1.6,1.8,2.0\n5,1.9,2.1,2.4", "--kind bonds"),
        ("a.csv", "Sector,AAA,AA,A\nBanks,1.3,1.5,1.7\nOil,1.6,1.8,2.0\nCars,1.9,2.1,2.4", "no known table"),
        ("X.csv", table("Von", Bis=DAYS + pd.Timedelta(days=1), Close=WALK), '--column "Von=date"'),
    ],
)
def test_without_evidence_nothing_is_stored(name, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, name)


def test_the_advice_gives_a_right_result():
    assert read(table(Y1=WALK, Y2=WALK + 0.1, Y5=WALK + 0.3), kind="rates").rows["tenor"].unique().tolist() == [1, 2, 5]
    bonds = read("Years,AAA,BB\n1,1.3,4\n2,1.6,5", kind="bonds", as_of="2024-01-08")
    assert stored_rows(bonds, "firm", "coupon") == [("AAA", 0.013), ("AAA", 0.016), ("BB", 0.04), ("BB", 0.05)]


@pytest.mark.parametrize(
    ("name", "text", "tenors", "currency"),
    [
        ("Germany 10-Year Bond Yield Historical Data.csv", table(Price=WALK, Open=WALK), [10], ""),
        ("a.csv", table(**{"Gilt yield, 2 year": WALK, "Gilt yield, 10 year": WALK}), [2, 10], ""),
        ("a.csv", table(**{"BD.CDN.2YR.DQ.YLD": WALK, "BD.CDN.10YR.DQ.YLD": WALK}), [2, 10], "CAD"),
        (
            "a.csv",
            ",BBSIS.D.I.ZAR.ZI.EUR.S1311.B.A604.R10XX.R.A.A._Z._Z.A\nDecimals,2\n" + table(X=WALK)[7:],
            [10],
            "EUR",
        ),
        ("a.csv", table(**{"Spot rate (YC.B.U2.EUR.4F.G_N_A.SV_C_YM.SR_3M)": WALK}), [0.25], "EUR"),
        ("a.csv", table(IUDSNPY=WALK, IUDLNPY=WALK), [5, 20], "GBP"),
        ("a.csv", table(ZC025YR=WALK / 100, ZC1000YR=WALK / 100), [0.25, 10], "CAD"),
        ("a.csv", table("TIME_PERIOD", DATA_TYPE_FM="SR_1Y", OBS_VALUE=WALK), [1], "EUR"),
        (
            "a.csv",
            "Title,2 year yield,10 year yield\nUnits,Per cent,Per cent\n" + table("Series ID", A2=WALK, A10=WALK),
            [2, 10],
            "",
        ),
        ("a.csv", table(**{"USGG3M Index": WALK, "USGG10YR Index": WALK}), [0.25, 10], "USD"),
    ],
)
def test_yields_are_read_as_rates(name, text, tenors, currency):
    rows = read(text, name).rows
    assert (rows["tenor"].unique().tolist(), set(rows["currency"])) == (tenors, {currency})
    assert rows["rate"][:8].to_numpy() == pytest.approx(WALK / 100)


@pytest.mark.parametrize("heading", ["Päivämäärä", "Дата", "Tanggal", "Dt"])
def test_a_column_of_dates_is_the_date_under_any_heading(heading):
    assert read(table(heading, Close=WALK), "X.csv").rows["date"].tolist() == list(DAYS)
    assert read("Kurser\n" + table(heading, AAK=WALK + 90, SKF=WALK + 200)).rows["date"].tolist() == list(DAYS) * 2


def test_year_first_dates_need_their_run_of_days():
    assert read(table(days=DAYS.strftime("%y/%m/%d"), Close=WALK), "X.csv").rows["date"].tolist() == list(DAYS)
    assert read(table(days=DAYS.strftime("%d/%m/%y"), Close=WALK), "X.csv").rows["date"].tolist() == list(DAYS)
    yearly = read(table(days=[f"31/12/{year}" for year in range(16, 24)], Close=WALK), "X.csv")
    assert yearly.rows["date"].dt.year.tolist() == list(range(2016, 2024))


def test_one_firm_has_one_price_a_day():
    lines = ["A,Share,10", "B,Share,20", "B,Warrant,0.4", "C,Share,30"]
    reading = read("Ticker,Instrument class,Close\n" + "\n".join(lines), as_of="2024-01-08")
    assert stored_rows(reading, "firm", "close") == [("A", 10), ("B", 20), ("C", 30)]


def test_the_ticker_sum_is_a_firm_unless_it_is_the_sum():
    for last, firms in (("SUM,7,9", ["A", "B", "SUM"]), ("SUM,4,6", ["A", "B"])):
        assert read(f"Ticker,ST debt,LT debt\nA,1,2\nB,3,4\n{last}", as_of="2024-01-08").rows["firm"].tolist() == firms


@pytest.mark.parametrize(
    "text",
    [
        "Date,KVL,Date,DRM\n2024-01-08,44,2015-01-19,120\n,,2015-01-20,121",
        "Date,KVL,Date.1,DRM\n2024-01-08,44,2015-01-19,120\n,,2015-01-20,121",
        "KVL US Equity,,,DRM US Equity,\n2024-01-08,44,,2015-01-19,120\n,,,2015-01-20,121",
        "Ticker,Date,Close,,Ticker,Date,Close\nKVL,2024-01-08,44,,DRM,2015-01-19,120\n,,,,DRM,2015-01-20,121",
        "KVL US Equity,,,DRM US Equity,\nDate,PX_LAST,,Date,PX_LAST\n2024-01-08,44,,2015-01-19,120\n,,,2015-01-20,121",
    ],
)
def test_blocks_side_by_side_keep_their_own_dates(text):
    expected = [("DRM", "2015-01-19", 120), ("DRM", "2015-01-20", 121), ("KVL", "2024-01-08", 44)]
    assert stored_rows(read(text), "firm", "date", "close") == expected


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        ("Date,EUR,JPY\n2024-01-08,1.09,144", {("EUR", "USD"), ("USD", "JPY")}),
        ("Date,EUR,JPY\n2024-01-08,0.91,144", {("USD", "EUR"), ("USD", "JPY")}),
        ("Date,CHF,JPY\n2024-01-08,1.18,0.0069", {("CHF", "USD"), ("JPY", "USD")}),
        ("Date,AUD Curncy,CAD Curncy\n2012-01-09,1.02,1.02", {("AUD", "USD"), ("USD", "CAD")}),
    ],
)
def test_a_currencys_values_say_which_way_it_is_quoted(text, pairs):
    assert set(stored_rows(read(text, currency="USD"), "base", "quote")) == pairs


def test_a_euro_near_parity_is_asked_about():
    with pytest.raises(InputError, match="EURUSD for the first"):
        read("Date,EUR,JPY\n2022-09-12,1.01,142", currency="USD")


@pytest.mark.parametrize(
    "lines",
    [
        "Current liabilities,\nBorrowings,30\nTotal current liabilities,80\nNon-current liabilities,\nBorrowings,200",
        "Current liabilities:,\nCommercial paper,10\nTerm debt,20\nTotal current liabilities,80\nTerm debt,200",
        'Current interest-bearing loans and borrowings,30\n"Long-term debt, net of unamortized discount",200',
        "shortTermDebt,30\ncurrentPortionLongTermDebt,20\nlongTermDebt,200\ntotalDebt,230",
        "Notes payable and current portion of long-term debt,30\nBorrowings due after one year,200",
        "短期借款,10\n一年内到期的非流动负债,20\n长期借款,150\n应付债券,50",
    ],
)
def test_debt_is_known_by_its_words_and_its_place(lines):
    reading = read(f"Item,2024-12-31\n{lines}", firm="X")
    assert stored_rows(reading, "short_term_debt", "long_term_debt") == [(30, 200)]


def test_chinese_vendors():
    text = "日期,股票代码,收盘价,总股本(万股),总市值\n2024-01-08,'600519,1650.5,125620,2.07万亿\n".replace(
        "2.07万亿", "20733亿"
    )
    expected = [("600519", 1650.5, 1.2562e9, 2.0733e12)]
    assert stored_rows(read(text.encode("gbk")), "firm", "close", "shares", "market_cap") == expected
    assert stored_rows(read("ts_code,trade_date,close,total_share\n600519.SH,20240108,1650.5,125620"), "shares") == [
        (1.2562e9,)
    ]
    assert stored_rows(read("Stkcd,Trddt,Clsprc,Dsmvtll\n000002,2024-01-08,10,1500"), "firm", "market_cap") == [
        ("000002", 1.5e6)
    ]


def test_a_row_with_a_blank_debt_is_kept_and_a_total_proves_it_zero():
    text = "firm,date,ST debt,LT debt,Total debt\nX,2022-12-31,,200,200\nX,2023-12-31,,200,\nX,2024-12-31,,,"
    reading = read_batch([upload(text)]).readings[0]
    assert stored_rows(reading, "short_term_debt", "long_term_debt") == [(0, 200), (None, 200)]
