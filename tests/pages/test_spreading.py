"""Bringing in a statement whose every label is unknown."""

import pandas as pd
import pytest

from brinkwatch.data import checks
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.data.workspace import Workspace
from support.browser import served

LINES = {
    "Liikevaihto": ("Revenue", [9100, 9800, 10400]),
    "Korkokulut": ("Interest expense", [-210, -240, -260]),
    "Tilikauden tappio": ("Net income", [120, 310, 95]),
    "Vastaavaa yhteensä": ("Total assets", [8000, 8600, 8900]),
    "Lainat rahoituslaitoksilta": ("Long-term debt", [2500, 2900, 3000]),
    "Joukkovelkakirjat": ("Long-term debt", [1000, 1000, 1000]),
    "Luottolimiitti": ("Short-term debt", [400, 450, 500]),
    "Vieras pääoma yhteensä": ("Total liabilities", [5600, 6500, 6900]),
}


def drop(page, first_year):
    at = first_year - 2022
    rows = [f"{label};{amounts[at + 1]};{amounts[at]}" for label, (_, amounts) in LINES.items()]
    text = "\n".join([f"Erä;Tilikausi {first_year + 1};Tilikausi {first_year}", *rows])
    page.locator("#data-upload input").set_input_files(
        {"name": "tase.csv", "mimeType": "text/csv", "buffer": text.encode()}
    )


def test_an_unknown_statement_is_spread_once_and_next_years_needs_no_clicks(visit, tmp_path, private_folders):
    workspace = Workspace(tmp_path)
    with served(tmp_path) as address:
        visitor = visit(address, "/data")
        page = visitor.page
        drop(page, 2022)
        page.get_by_text("Too few of these lines are known").wait_for()
        for label, (line, _) in LINES.items():
            page.get_by_label(f"{label} feeds").select_option(label=line)
        page.get_by_text("does not say which firm").wait_for()
        visitor.settle()
        page.get_by_label("Firm", exact=True).fill("KUUSI")
        page.keyboard.press("Enter")
        page.get_by_text("No scale given").first.wait_for()
        visitor.settle()
        page.get_by_label("Amounts are in").select_option("thousands")
        page.get_by_label("Sign of Tilikauden tappio").select_option("flipped")
        page.get_by_text("No check fails").wait_for()
        visitor.settle()
        assert "probability of default of KUUSI is" in visitor.text(".spreading-ours")
        page.get_by_role("button", name="Import", exact=True).click()
        page.get_by_text("Imported").wait_for()

        drop(page, 2023)
        page.get_by_text("4 rows will be stored").wait_for()
        page.get_by_role("button", name="Import", exact=True).click()
        page.get_by_text("1 row added").wait_for()
        visitor.settle()
        page.get_by_text("Remembered layouts (1)").click()
        assert "Joukkovelkakirjat → Long-term debt" in visitor.text("#data-layouts")
        page.get_by_role("button", name="Forget").click()
        page.get_by_text("Forgotten").wait_for()
        visitor.settle().page.close()
    stored = workspace.snapshot()
    sheet, income = (stored.table(name, ["KUUSI"]).iloc[-1] for name in ("balance_sheets", "income_statements"))
    assert (sheet["date"].year, sheet["short_term_debt"], sheet["long_term_debt"]) == (2024, 5e5, 4e6)
    assert list(income[["months", "interest_expense", "net_income"]]) == pytest.approx([12, 26e4, -95e3])
    assert checks.failed_checks(stored).empty and not stored.document_names("layouts")


def test_the_checks_tab_lists_what_does_not_tie_out(show):
    assert "No check fails" in show("/data?tab=checks").text("data-checks")
    sheets = pd.DataFrame([{"firm": "ACME", "date": "2024-12-31", "total_debt": 9e8, "total_liabilities": 5e8}])
    listed = show("/data?tab=checks&find=acme", MemorySnapshot({"balance_sheets": sheets})).text("data-checks")
    assert "Total liabilities are 500 m, less than the 900 m of total debt" in listed
