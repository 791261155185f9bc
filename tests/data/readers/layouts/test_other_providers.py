"""Prices, yields and exchange rates as other providers and languages lay them out."""

import io

import pandas as pd
import pytest

from brinkwatch.data.importing.batch import read_batch
from brinkwatch.errors import InputError
from support.reading import read, stored_rows, upload

A, B = "2023-03-13", "2023-03-14"


@pytest.mark.parametrize(
    "text",
    [
        f"Date,KVL.Open,KVL.Close,DRM.Open,DRM.Close\n{A},9,10,49,50",
        f"Date,Close_KVL,Volume_KVL,Close_DRM,Volume_DRM\n{A},10,900,50,700",
        f"Date,KVL,Date2,DRM\n{A},10,{A},50",
        f"Date KVL,KVL,Date DRM,DRM\n{A},10,{A},50",
        f"KVL,,DRM,\nTimestamp,Trade Close,Timestamp,Trade Close\n{A},10,{A},50",
        f"Date,Symbol,Security Type,Close\n{A},KVL,Stock,10\n{A},X,Corporate Bond,101\n{A},DRM,Stock,50",
        f"股票代码_Stkcd,日期_Date,收盘价_Clpr\nKVL,{A},10\nDRM,{A},50",
        f"Stkcd,Trddt,Clsprc\n证券代码,交易日期,日收盘价\n没有单位,没有单位,元/股\nKVL,{A},10\nDRM,{A},50",
        f"Symbol,Date,High,Close,No. of Shares\nKVL,{A},11,10,5000\nDRM,{A},51,50,300",
    ],
)
def test_each_firm_gets_its_close(text):
    assert stored_rows(read(text), "firm", "date", "close", "shares") == [("DRM", A, 50, None), ("KVL", A, 10, None)]


def test_a_table_beside_the_prices_keeps_its_own_dates():
    text = f"Date,Close,,Quarter,ST debt,LT debt\n{A},10,,2022-09-30,2e8,9e8\n{B},11,,,,"
    prices, debts = read_batch([upload(text, firm="X")]).readings
    assert (stored_rows(prices, "date"), stored_rows(debts, "date")) == ([(A,), (B,)], [("2022-09-30",)])


@pytest.mark.parametrize("kind", [None, "prices"])
def test_sheets_of_volumes_and_market_values_do_not_replace_prices(kind):
    content = io.BytesIO()
    with pd.ExcelWriter(content) as book:
        for sheet, value in (("Prices", 10), ("Volume", 9000), ("Market cap", 450)):
            pd.DataFrame({"Date": [A], "KVL": value, "DRM": 3 * value}).to_excel(book, sheet_name=sheet, index=False)
    batch = read_batch([upload(content.getvalue(), "prices.xlsx", kind=kind)])
    batch.check()
    assert [reading.sheet for reading in batch.readings] == ["Prices"]


@pytest.mark.parametrize(("heading", "values"), [("split_coefficient", "1 1 2 1"), ("Return", "0 0.025 0 0.0244")])
def test_a_ratio_or_a_return_tells_a_split_from_a_crash(heading, values):
    days = pd.DataFrame({"Date": pd.bdate_range(A, periods=4), "Close": [40, 41, 20.5, 21], heading: values.split()})
    assert read(days.to_csv(index=False), firm="X").rows["adjusted_close"].tolist() == pytest.approx(
        [20, 20.5, 20.5, 21]
    )


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("XS1234567890.csv", f"Date,Close\n{A},98", "price of a bond"),
        ("a.csv", f"Date,Ticker,PX_LAST\n{A},GT10 Govt,98", "price of a bond"),
        ("X.csv", f"Date,Price (% of par)\n{A},98", "price of a bond"),
        ("a.csv", f"Date,VRL 5 1/8 03/15/31 Corp,KVL\n{A},98,20", "price of a bond"),
        ("a.csv", f"DATE,BAMLH0A0HYM2\n{A},3.5", "may be yields"),
        ("a.csv", f"Date,KVL,DRM\n{A},4e9,6e9", "too large"),
        ("a.csv", f"Päivä,Avaus,Ylin,Alin,Päätös\n{A},10,10.2,9.9,10.1", '"Päätös=close"'),
        ("a.csv", f"Wertpapier,Datum,Kurs\nAA,{A},1\nAA,{B},2\nBB,{A},3", '"Wertpapier=firm"'),
        ("a.csv", "Rating,1Y,2Y,5Y\nAAA,1.1,1.2,1.4\nAA,1.3,1.4,1.6", "--kind bonds"),
        ("a.csv", ",AAA,AA,A\nAAA,1,0.9,0.8\nAA,0.9,1,0.9\nA,0.8,0.9,1", "no known table"),
        ("a.csv", f"UK forward curve\nyears:,1,2,10\n{A},3.1,3.2,3.5", "forward rates"),
    ],
)
def test_what_is_not_share_prices_is_not_stored(name, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, name)


@pytest.mark.parametrize(
    "text",
    [
        "DATE,IUDBEDR,IUDSNPY,IUDMNPY\n13 Mar 2023,4,3.2,3.5",
        "DATE,IUDSNZC,IUDMNZC\n13 Mar 2023,3.2,3.5",
        f",UK nominal spot curve\nMaturity\nyears:,5,10,20\n{A},3.2,3.5,",
        f"Date, ZC500YR, ZC1000YR,\n{A}, 0.032, 0.035,\n{B}, na, na,",
        f"SERIES\nid,label\nBD.CDN.5YR.DQ.YLD,5 year\n\ndate,BD.CDN.5YR.DQ.YLD,BD.CDN.10YR.DQ.YLD\n{A},3.2,3.5",
        f"Datum;5 Jahre;10 Jahre\n{A};3,2;3,5",
        f"日期,5年,10年\n{A},3.2,3.5",
    ],
)
def test_central_banks_curves(text):
    assert stored_rows(read(text), "date", "tenor", "rate") == [(A, 5, 0.032), (A, 10, 0.035)]


@pytest.mark.parametrize(
    "text",
    [
        f"Date,GBP=,JPY=\n{A},1.22,133",
        f"Date,USD per GBP,JPY per USD\n{A},1.22,133",
        f"Date,USD/GBP,JPY/USD\n{A},1.22,133",
        f"Date,FXGBPUSD,FXUSDJPY\n{A},1.22,133",
        f"Date,Ticker,PX_LAST\n{A},GBP Curncy,1.22\n{A},JPY Curncy,133",
    ],
)
def test_a_pair_is_stored_the_way_round_that_its_values_show(text):
    assert stored_rows(read(text), "base", "quote", "rate") == [("GBP", "USD", 1.22), ("USD", "JPY", 133)]
