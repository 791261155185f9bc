"""Statements, quotes and loans as companies, vendors and banks write them."""

import pytest

from brinkwatch.errors import InputError
from support.reading import read, stored_rows

DAY = "2023-03-14"


def statement(lines, **told):
    return read("$ in millions,2023-12-31\n" + lines.replace("|", "\n"), firm="X", **told)


@pytest.mark.parametrize(
    "lines",
    [
        "Current liabilities:|Notes payable,20|Revolving credit facility,10|Total current liabilities,200|"
        "Term loan,100|Convertible senior notes,200|Total liabilities,600",
        "Current liabilities:|Line of credit,21|Current portion of long-term debt,9|Total current liabilities,200|"
        "Long-term debt,180|Senior notes,120|Total liabilities,600",
        "Current liabilities:|Short-term debt,30|Total current liabilities,200|"
        "Long-term debt,300|Senior notes,120|Term loan,180|Total liabilities,900",
        "Current liabilities|Borrowings,(30)|Non-current liabilities|Borrowings,(300)|Total liabilities,(600)",
        "Borrowings,300|Total non-current liabilities,400|Borrowings,30|Total current liabilities,200",
        "Langfristige Schulden|Finanzverbindlichkeiten,300|Kurzfristige Schulden|Finanzverbindlichkeiten,30|"
        "Bilanzsumme,900",
        "Dettes financières non courantes,300|Dettes financières courantes,30",
        "Deuda a largo plazo,300|Deuda a corto plazo,30",
        "+ ST Debt,30|+ ST Borrowings,10|+ Current Portion of LT Debt,18|+ LT Debt,300",
        "Notes Payable/Short Term Debt,10|Current Port. of LT Debt/Capital Leases,20|Long Term Debt,300",
        "Current Debt and Capital Lease Obligation,30|Current Borrowings,10|Current Portion of Long Term Debt,20|"
        "Long Term Debt,300",
    ],
)
def test_each_debt_is_counted_once(lines):
    assert stored_rows(statement(lines), "short_term_debt", "long_term_debt") == [(30e6, 300e6)]


def test_an_unsorted_balance_sheet_gives_its_total_debt():
    lines = "Total assets,900|Liabilities:|Mortgage notes payable,100|Unsecured senior notes,300|Total liabilities,500"
    assert stored_rows(statement(lines), "total_debt") == [(400e6,)]


def test_the_lines_of_a_statement_in_an_unknown_language_can_be_named():
    with pytest.raises(InputError, match="LINE=long_term_debt"):
        statement("Lyhyet lainat,30|Pitkät lainat,300")
    named = {"Lyhyet lainat": "short_term_debt", "Pitkät lainat": "long_term_debt"}
    assert stored_rows(statement("Lyhyet lainat,30|Pitkät lainat,300", columns=named), *named.values()) == [(3e7, 3e8)]


def test_csmar_gives_the_groups_statement():
    text = (
        "Stkcd,Accper,Typrep,A002101000,A002125000,A002201000,A002203000\n"
        "000901,2022-12-31,A,3e8,1e8,6e8,2e8\n000901,2022-12-31,B,1,1,1,1\n000901,2023-01-01,A,1,1,1,1"
    )
    assert stored_rows(read(text), "date", "short_term_debt", "long_term_debt") == [("2022-12-31", 4e8, 8e8)]


@pytest.mark.parametrize(("heading", "published"), [("Report Date", "2023-05-10"), ("Last updated", None)])
def test_a_later_date_beside_the_period_may_be_its_publication(heading, published):
    text = f"Ticker,Fiscal Period End,{heading},LT Debt\nX,2022-12-31,2023-05-10,9e8"
    assert stored_rows(read(text), "date", "published") == [("2022-12-31", published)]


@pytest.mark.parametrize(
    ("text", "months"),
    [
        ("EUR m,H1 2023,9M 2023,FY 2023\nRevenue,490,740,990\nEBIT,4,7,9", [6, 9, 12]),
        ("Mio. €,01.01.-30.09.2023,01.01.-31.12.2023\nUmsatz,740,990\nEBIT,7,9", [9, 12]),
        ("date,revenue\n2022-06-30,490\n2022-12-31,990\n2023-06-30,500\n2023-12-31,1010", [6, 12, 6, 12]),
        ("date,revenue\n2022-06-30,490\n2022-12-31,510\n2023-06-30,500\n2023-12-31,520", [6, 6, 6, 6]),
        ("date,Revenue (YTD)\n2023-06-30,200\n2023-09-30,400", [3, 6]),
        ("date,LTM Revenue\n2023-06-30,800\n2023-09-30,810", [12, 12]),
        ("万元,20230630,20230930\n一、营业收入,490,740\n五、净利润,25,37", [6, 9]),
        ("万元,20230630,20230930\n一、营业收入,240,250\n五、净利润,12,13", [3, 3]),
        ("ts_code,end_date,total_revenue\nX,20230930,7e8", [9]),
        ("Fiscal Year,Quarter,Revenue\n2023,1,200\n2023,2,210", [3, 3]),
    ],
)
def test_a_periods_length(text, months):
    assert read(text, firm="X").rows["months"].tolist() == months


@pytest.mark.parametrize(
    "text",
    [
        f"Ticker,Date,Default\nX,{DAY},Yes\nY,{DAY},n/a\nZ,{DAY},-",
        f"Ticker,Event Date,Event Type\nX,{DAY},Chapter 11\nY,{DAY},Downgrade",
        f"Issuer,Default Date,Rating,Total debt\nX,{DAY},CCC,5e8",
    ],
)
def test_only_defaults_are_defaults(text):
    assert stored_rows(read(text), "firm", "date") == [("X", DAY)]


@pytest.mark.parametrize(
    "text",
    [
        f"Date,Ticker,Tenor,Bid,Ask\n{DAY},X,5Y,117,123",
        f"Date,Ticker,Tenor,Bid,Ask,Spread\n{DAY},X,5Y,105,135,30",
        f"Date,X CDS EUR SUB 5Y D14 Corp,X CDS EUR SR 5Y D14 Corp\n{DAY},300,120",
        f"Date,X SNR XR14 5Y - CDS PREM. MID\n{DAY},120",
        f"Date,X_5Y\n{DAY},120",
        f"Date,Ticker,Maturity,Spread\n{DAY},X,2027-12-20,120",
        f"Date,Ticker,Tenor,Spread\n{DAY},X,60,120",
    ],
)
def test_a_five_year_quote(text):
    assert stored_rows(read(text, "cds.csv"), "firm", "tenor", "spread") == [("X", 5, 0.012)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"Date,Ticker,1Y,3Y,5Y\n{DAY},X,3.5,6.2,12.5", "--rate-unit bp"),
        (f"Ticker,Date,Default\nX,{DAY},0.02\nY,{DAY},0.004", "no known table"),
    ],
)
def test_tight_spreads_are_no_percentages_and_probabilities_no_defaults(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, "cds.csv")


@pytest.mark.parametrize(
    "text",
    [
        "Borrower,Loan Amount,Outstanding\nAlpha,9e6,6e6\nTotal SA,9e6,2e6",
        "Borrower,Exposure\nAlpha,6e6\nRetail total,6e6\nTotal SA,2e6\nTotal portfolio,8e6",
    ],
)
def test_a_loan_counts_once_and_at_what_is_owed(text):
    assert stored_rows(read(text), "firm", "exposure") == [("Alpha", 6e6), ("Total SA", 2e6)]
