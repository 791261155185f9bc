import pytest

from brinkwatch.analysis.book.watchlist import watchlist
from brinkwatch.data.demo.borrowers import FAILING_BORROWER
from brinkwatch.pages.firm.controls import TABS as FIRM_TABS
from brinkwatch.reports.standard import standard_pack
from support.borrowers import SHEET, YEAR, borrower, workspace_of
from support.browser import served
from support.documents import text_of


@pytest.mark.slow
def test_the_demos_failing_borrower(show, demo):
    row = watchlist(demo).set_index("firm").loc[FAILING_BORROWER]
    assert row["basis"] == "accounts" and row["real_world_pd"] > 0.05
    shown = show(f"/accounts?firm={FAILING_BORROWER}")
    assert "Getting worse" in shown.text("accounts-summary") and "listed US firms" in shown.text("accounts-summary")
    assert "4 of 4" in shown.text("accounts-spread") and "Net debt ÷ EBITDA. On 30 Jun" in shown.text("accounts-spread")
    assert "Peers now" in shown.chart("accounts-trend")


@pytest.mark.slow
def test_a_listed_firm_has_both_views(show):
    collapsing = "firm=VANT&date=2022-06-28"
    shown = show(f"/accounts?{collapsing}&tab=probability")
    assert "From the market" in shown.chart("accounts-terms") and "From the market" in shown.chart("accounts-history")
    assert "The two views part" in shown.text() and "The two views part" in show(f"/firm?{collapsing}").text()
    assert "The two views differ" in show("/accounts?firm=CORV").text()


@pytest.mark.slow
@pytest.mark.parametrize("tab", [tab for tab in FIRM_TABS.options if tab != "calculator"])
def test_every_tab_of_a_private_firms_page_answers_or_says_why_not(show, tab):
    shown = show(f"/firm?tab={tab}&debt-shock=20&band=1", workspace_of(borrower(net_income=-20)))
    assert "from the accounts" in shown.text("firm-summary") and "nan" not in shown.text().split()
    assert ("has no share prices" in shown.text()) == (tab in ("evidence", "models"))


def test_a_workspace_with_no_prices_has_a_watchlist_and_packs(show):
    snapshot = workspace_of(borrower())
    assert "had the highest real-world probability" in show("/?view=riskiest", snapshot).text()
    assert "No firm has a warning score" in show("/?view=attention", snapshot).text()
    pack = standard_pack(snapshot, "P")
    assert {"Accounts", "Ratios"} <= {table.title for table in pack.tables}
    assert "accounts" in [chart.key for chart in pack.charts] and standard_pack(snapshot).charts


def test_type_a_borrower_into_an_empty_workspace_and_download_its_pack(visit, tmp_path, private_folders):
    with served(tmp_path) as address:
        analyst = visit(address, "/accounts?tab=new")
        page = analyst.page
        page.fill("#borrower-name", "Smith & <Sons>")
        for line, amount in (SHEET | YEAR).items():
            if (cell := page.locator(f"#borrower-{line}-2")).count():
                cell.fill(f"{amount:,}")
        page.wait_for_selector("#borrower-answer :text('Free cash flow ÷ debt')")
        page.click("#borrower-save")
        page.get_by_role("link", name="Its pack").click()
        page.wait_for_selector("#pack-export-result", state="attached")
        with analyst.settle().page.expect_download() as saved:
            page.get_by_role("button", name="PDF", exact=True).click()
        words = text_of(saved.value.path().read_bytes(), "pdf")
        page.close()
    assert "Smith & <Sons>" in words and "Net debt ÷ EBITDA 2.5×" in words and "fictional" not in words


def test_the_form_is_there_before_any_firm_is(show, demo):
    assert "Save borrower" in show("/accounts?tab=new", workspace_of({"rates": demo.table("rates").head()})).text()
