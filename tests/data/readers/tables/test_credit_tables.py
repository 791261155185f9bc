"""CDS quotes, loan lists, income statements and defaults, as people have them."""

import pytest

from brinkwatch.data.importing.batch import read_batch
from brinkwatch.data.readers.corrections import Question
from brinkwatch.errors import InputError
from support.reading import read, reasons, stored_rows, upload

QUOTES = [("F", "2024-01-15", 0.5, 0.0085), ("F", "2024-01-15", 5, 0.0215)]
FIVE_YEARS = [("F", "2024-01-15", 5, 0.0215), ("GM", "2024-01-15", 5, 0.013)]


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("a.csv", "Ticker,Date,Tenor,Spread\nF,2024-01-15,6M,85\nF,2024-01-15,5Y,215", QUOTES),
        ("a.csv", "Ticker;Date;Tenor;Spread (%)\nF;15.01.2024;0,5;0,85\nF;15.01.2024;5;2,15", QUOTES),
        ("a.csv", "firm,date,tenor,spread\nF,2024-01-15,0.5,0.85\nF,2024-01-15,5,2.15", QUOTES),
        ("a.csv", "Ticker,Date,6M,5Y\nF,2024-01-15,85,215", QUOTES),
        ("a.csv", "Date,Ticker,Spread6m,Spread5y\n15-Jan-24,F,0.0085,0.0215", QUOTES),
        ("a.csv", "Date,Ticker,CDS 6M (bp),CDS 5Y (bp)\n2024-01-15,F,85,215", QUOTES),
        ("cds.csv", "Ticker,Date,6M,5Y\nF,2024-01-15,0.85%,2.15%", QUOTES),
        ("F cds.csv", "Date,6M,5Y\n2024-01-15,85,215", QUOTES),
        ("a.csv", "CDS spreads in bp as of 2024-01-15\nTicker,6M,5Y\nF,85,215", QUOTES),
        ("a.csv", "CDS as of 2024-01-15\nTenor,F\n6M,85\n5Y,215", QUOTES),
        ("a.csv", "Date,Company,Ticker,PX5\n2024-01-15,Ford,F,215\n2024-01-15,General Motors,GM,130", FIVE_YEARS),
        ("cds_5y.csv", "Date,F,GM\n2024-01-15,215,130\n2024-01-16,,", FIVE_YEARS),
        ("a.csv", "Dates,F CDS USD SR 5Y D14 Corp,GM CDS USD SR 5Y D14 Corp\n2024-01-15,215,130", FIVE_YEARS),
        (
            "a.csv",
            ",F CDS USD SR 5Y D14 Corp,GM CDS USD SR 5Y D14 Corp\nDates,PX_LAST,PX_LAST\n2024-01-15,215,130",
            FIVE_YEARS,
        ),
    ],
)
def test_cds_quotes(name, text, expected):
    reading = read(text, name)
    assert (reading.kind, stored_rows(reading, "firm", "date", "tenor", "spread")) == ("cds", expected)


def test_markits_other_contracts_are_set_aside():
    lines = ["SNRFOR,USD,XR14,2.15%", "SUBLT2,USD,XR14,3.9%", "SNRFOR,EUR,XR14,2.1%", "SNRFOR,USD,MR14,2.2%"]
    text = "Date,Ticker,Tier,Ccy,DocClause,Spread5y,Recovery\n" + "".join(f"15-Jan-24,F,{line},40%\n" for line in lines)
    reading = read(text)
    assert stored_rows(reading) == [("F", "2024-01-15", 5, 0.0215, 0.4, "USD")] and reading.rows_set_aside == 3


@pytest.mark.parametrize(
    ("text", "option"),
    [("firm,date,spread\nF,2024-01-15,215", "tenor"), ("firm,date,tenor,spread\nF,2024-01-15,5,9", "rate_unit")],
)
def test_what_a_cds_file_leaves_open_is_asked(text, option):
    with pytest.raises(Question) as asked:
        read(text)
    assert asked.value.option == option


def test_a_spread_beside_a_price_is_cds_only_if_it_says_so():
    for heading, kinds in (("Spread", ["prices"]), ("CDS 5Y", ["prices", "cds"])):
        batch = read_batch([upload(f"firm,date,close,{heading}\nF,2024-01-15,12,215")])
        assert [reading.kind for reading in batch.readings] == kinds


def test_a_bankers_list():
    text = "Ticker;EAD (USD m);LGD;Maturity\nF;25,5;45%;30.06.2026\nF;10;;31.12.2028\nF;10;;31.12.2028\nTotal;45,5;;\n"
    assert stored_rows(read(text), "firm", "facility", "exposure", "currency", "lgd", "maturity") == [
        ("F", "#1", 25.5e6, "USD", 0.45, "2026-06-30"),
        ("F", "#2", 10e6, "USD", None, "2028-12-31"),
        ("F", "#3", 10e6, "USD", None, "2028-12-31"),
    ]


def test_named_books_currencies_and_a_borrower_with_no_ticker():
    reading = read(
        "Loan book as of 30 Jun 2025 (in thousands)\n\n"
        "ID,Borrower,Ticker,Portfolio,Ccy,Outstanding,Limit,LGD %,Start date,End date,Rate,Rating\n"
        'L-101,Ford Motor,F,Autos,USD,"1,200","2,000",45,2022-03-01,2027-03-01,5.2,BBB\n'
        "L-102,Müller GmbH,,Mittelstand,EUR,300,n/a,60,2024-01-15,on demand,6.1,BB\n"
    )
    assert stored_rows(
        reading, "book", "facility", "exposure", "currency", "limit", "lgd", "originated", "maturity"
    ) == [
        ("Autos", "L-101", 1.2e6, "USD", 2e6, 0.45, "2022-03-01", "2027-03-01"),
        ("Mittelstand", "L-102", 3e5, "EUR", None, 0.6, "2024-01-15", None),
    ]
    assert stored_rows(reading, "firm", "date") == [("F", "2025-06-30"), ("Müller GmbH", "2025-06-30")]


def test_years_left_need_a_day_and_mixed_lgds_are_refused():
    text = "Name,Exposure,Maturity (years)\nAcme,5000000,2"
    with pytest.raises(Question, match="--as-of"):
        read(text)
    assert stored_rows(read(text, as_of="2025-01-01", book="Mine"), "book", "maturity") == [("Mine", "2027-01-01")]
    with pytest.raises(InputError, match=r"percentage in row 2 .* fraction in row 3"):
        read("Name,Exposure,LGD\nA,1,45\nB,1,0.45")


def test_market_values_are_no_loans():
    with pytest.raises(InputError, match="no known table"):
        read("firm,date,market_value\nC_1,1999-12-31,372751900")
    assert read("Issuer,Nominal,Maturity\nAcme,500000,2030-01-15").kind == "positions"


@pytest.mark.parametrize(
    ("name", "text", "months"),
    [
        ("X.csv", "Item,2023-12-31,2024-12-31\nNet sales,100,110\nInterest expense,(4),(5)", [12, 12]),
        ("X.csv", "Item,FY2023,FY2024\nRevenue,100,110\nFinance costs,4,5", [12, 12]),
        ("X_quarterly_financials.csv", "name,09/30/2024,12/31/2024\nTotalRevenue,100,110\nInterestExpense,4,5", [3, 3]),
        (
            "X.csv",
            'Operations,3 Months Ended,9 Months Ended\n,"Sep. 30, 2024","Sep. 30, 2024"\n'
            "Revenues,100,110\nInterest expense,4,5",
            [3, 9],
        ),
        ("a.csv", "symbol,date,period,revenue,interestExpense\nX,2024-09-30,Q3,100,4\nX,2024-12-31,FY,110,5", [3, 12]),
        (
            "a.csv",
            "Ticker,Start date,End date,Sales,Interest expense\n"
            "X,2024-01-01,2024-06-30,100,4\nX,2024-01-01,2024-09-30,110,5",
            [6, 9],
        ),
    ],
)
def test_an_income_statement_knows_its_length(name, text, months):
    rows = stored_rows(read(text, name), "months", "revenue", "interest_expense")
    assert rows == [(months[0], 100, 4), (months[1], 110, 5)]


def test_a_lone_period_is_asked_about_and_running_totals_are_seen():
    with pytest.raises(Question, match="--months 12"):
        read("firm,date,revenue\nX,2024-12-31,100")
    days = ["2023-06-30", "2023-09-30", "2023-12-31", "2024-03-31", "2024-06-30"]
    for revenues, months in (([205, 300, 410, 98, 202], [6, 9, 12, 3, 6]), ([100, 90, 160, 95, 104], [3] * 5)):
        text = "firm,date,revenue\n" + "\n".join(f"X,{day},{sum_}" for day, sum_ in zip(days, revenues, strict=True))
        assert read(text).rows["months"].tolist() == months


def test_income_beside_the_balance_sheet_feeds_both_and_a_cash_flow_statement_gives_no_debt():
    both = read_batch([upload("In millions,2023-12-31,2024-12-31\nRevenue,90,95\nEBIT,9,8\nTotal debt,40,45", "X.csv")])
    assert [(one.kind, len(one.rows)) for one in both.readings] == [("balance_sheets", 2), ("income_statements", 2)]
    flows = "Item,2023-12-31,2024-12-31\nCash from operations,9,8\nAccounts payable,1,-1\nLong-term debt,-5,3"
    assert [one.kind for one in read_batch([upload(flows, "X.csv")]).readings] == ["income_statements"]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", "Company,Default date,Type\nHTZ,22 May 2020,Chapter 11"),
        ("bankruptcies.csv", "Ticker,Date filed,Assets\nHTZ,5/22/2020,25000"),
        ("a.csv", "firm,date,default\nHTZ,2019-12-31,0\nHTZ,2020-05-22,1\nHTZ,2020-12-31,1\nF,2020-05-22,0"),
        ("a.csv", "Ticker,Name,Sector,Bankruptcy date\nHTZ,Hertz,Cars,2020-05-22\nF,Ford,Cars,"),
    ],
)
def test_defaults(name, text):
    reading = read_batch([upload(text, name)]).readings[-1]
    assert (reading.kind, stored_rows(reading, "firm", "date"), reasons(reading)) == (
        "defaults",
        [("HTZ", "2020-05-22")],
        {},
    )


def test_default_probabilities_are_no_defaults():
    with pytest.raises(InputError, match="no known table"):
        read("firm,date,pd\nF,2024-01-15,0.02", "default_risk.csv")
