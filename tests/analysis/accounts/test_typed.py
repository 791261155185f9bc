import pandas as pd
import pytest

from brinkwatch.analysis.accounts.table import ratio_table
from brinkwatch.analysis.accounts.typed import FORM_LINES, form_cells, pasted_cells, read_borrower, save_borrower
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.data.workspace import Workspace
from brinkwatch.errors import InputError
from support.borrowers import SHEET, YEAR

EMPTY = MemorySnapshot({})
PASTED = (
    "EUR thousands\tFY2022\tFY2023\r\nSales\t1.100,0\t1.200,0\r\nEBITDA\t150\t160\r\nOperating profit\t110\t120\r\n"
    "Interest\t(28)\t(30)\r\nNet profit\t60\t67,5\r\n\t\t\r\nCash\t40\t50\r\nTotal assets\t950\t1.000\r\n"
    "Debt\t440\t450\r\nShareholders' equity\t280\t300\r\n"
)


def typed(end="2023-12-31", **cells):
    figures = {name: f"{amount:,}" for name, amount in (SHEET | YEAR).items()} | cells
    return form_cells(["2022-12-31", end], {name: [None, figures[name]] for name in FORM_LINES})


@pytest.mark.parametrize(
    ("cells", "scale", "currency"), [(typed(), "thousands", "GBP"), (pasted_cells(PASTED), "millions", "EUR")]
)
def test_typed_and_pasted_figures_give_the_same_ratios(cells, scale, currency):
    row = ratio_table(read_borrower(EMPTY, cells, name="Acme", currency="gbp", scale=scale).snapshot).iloc[0]
    found = row[["net_debt_to_ebitda", "interest_cover", "liabilities_to_assets", "revenue"]]
    assert list(found) == pytest.approx([2.5, 4, 0.7, 1.2e6])
    assert (row["currency"], row["date"], row["status"]) == (currency, pd.Timestamp("2023-12-31"), "ok")


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"net_income": "5x"}, "5x"),
        ({"total_assets": ""}, "needs total assets"),
        ({"long_term_debt": "3,500"}, "more debt than total liabilities"),
        ({"long_term_debt": "-350"}, "negative"),
        ({"revenue": "1.200", "total_assets": "1000", "net_income": "67"}, "thousands or decimals"),
        ({"end": "2123-12-31"}, "2123"),
        ({"end": "last year"}, "year's end above column 2"),
    ],
)
def test_a_mistake_is_named(cells, words):
    with pytest.raises(InputError, match=words) as error:
        read_borrower(EMPTY, typed(**cells), name="Acme")
    assert "--" not in str(error.value)


def test_saving_again_corrects_the_year_and_a_recent_one_counts_at_once(tmp_path):
    workspace, end = Workspace(tmp_path), f"{pd.Timestamp.today() - pd.Timedelta(days=20):%Y-%m-%d}"
    for name, cells in (("Acme", typed()), ("Acme", typed(end)), ("ACME ", typed(end, ebit="60"))):
        with workspace.transaction("typed") as change:
            save_borrower(change, read_borrower(change.snapshot, cells, name=name))
    rows = ratio_table(workspace.snapshot(), date=pd.Timestamp.today())
    assert (list(rows["firm"]), list(rows["interest_cover"])) == (["Acme"], [2])
    assert workspace.snapshot().row_count("income_statements") == 2


def test_a_paste_that_is_no_statement_gets_advice_without_flags():
    with pytest.raises(InputError, match=r"^Give total assets and total liabilities"):
        read_borrower(EMPTY, pasted_cells("a\tb"), name="Acme")
