"""Columns whose headings count only in their own table."""

import pytest

from support.reading import read, stored_rows


def test_a_loan_list_gives_its_terms():
    reading = read(
        "Borrower,Drawn (USD m),Undrawn (USD m),Margin,Seniority,DPD,Loan officer,Grade\n"
        "ACME,10,5,275,Senior secured,31,J. Roe,4"
    )
    columns = ("exposure", "undrawn", "margin", "seniority", "days_past_due", "officer")
    assert stored_rows(reading, *columns) == [(1e7, 5e6, 0.0275, "Senior secured", 31, "J. Roe")]


@pytest.mark.parametrize("cell", ["3.5x", "≤ 3.50:1.00", "max 3.5 times", "<3,5×", "3.5 to 1"])
def test_a_covenants_level_is_read_as_agreements_write_it(cell):
    assert stored_rows(read(f"Borrower;Covenant;Level\nACME;Leverage;{cell}"), "level") == [(3.5,)]


@pytest.mark.parametrize("cell", ["SOFR + spread", "1500000"])
def test_a_margin_that_is_no_rate_costs_no_loan(cell):
    reading = read(f"firm,exposure,margin\nACME,1e7,{cell}")
    assert stored_rows(reading, "exposure", "margin") == [(1e7, None)]
    assert reading.left_blank or "margin is not used" in " ".join(reading.notes)


@pytest.mark.parametrize(
    ("text", "kind", "rows"),
    [
        ("Grade,Max PD\n1,0.1%\n2,0.5%", "grades", [("1", 0.001), ("2", 0.005)]),
        ("firm,date,grade,pd\nACME,2024-12-31,BB,1%", "ratings", [("ACME", "2024-12-31", "BB", "")]),
        (
            "firm,ratio,level,date\nACME,leverage,3.5,2099-01-01",
            "covenants",
            [("ACME", "leverage", 3.5, "2099-01-01", "")],
        ),
        ("firm,sector,kind,country\nACME,Finance,Bank,DE", "firms", [("ACME", "", "Finance", "", "bank", "DE", "")]),
    ],
)
def test_the_other_columns_decide_the_table(text, kind, rows):
    reading = read(text)
    assert (reading.kind, stored_rows(reading)) == (kind, rows)


def test_equity_beside_prices_makes_no_balance_sheet():
    reading = read("firm,date,close,equity,loans,level\nACME,2024-12-31,20,5,6,7")
    assert (reading.kind, reading.unused) == ("prices", ["equity", "loans", "level"])
