import pandas as pd
import pytest

from brinkwatch.data.workspace import Workspace
from support.bonds import bond_rows
from support.browser import served
from support.mock_sources import DAYS, TRADED, mock_sources

NAME = "<b>x</b>"
# Two files that are too large only together. Their parts are all one megabyte, so they cost no memory.
DROP_TOO_MUCH = """zone => {
    const dataTransfer = new DataTransfer(), parts = Array(101).fill(new Blob([new Uint8Array(2 ** 20)]));
    for (const name of ["a.csv", "b.csv"]) dataTransfer.items.add(new File(parts, name));
    zone.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


@pytest.fixture(scope="module")
def own(tmp_path_factory, private_folders):
    """A server on a workspace of its own, with mock sources."""
    workspace = Workspace(tmp_path_factory.mktemp("own"))
    with mock_sources() as sources, served(workspace.folder, env={"BRINKWATCH_MIRROR": sources.address}) as address:
        yield address, workspace, sources


def drop(visitor, **files):
    payloads = [
        {"name": f"{name}.csv", "mimeType": "text/csv", "buffer": text.encode()} for name, text in files.items()
    ]
    visitor.page.locator("#data-upload input").set_input_files(payloads)


def press(visitor, button, then):
    visitor.page.get_by_role("button", name=button, exact=True).click()
    visitor.page.get_by_text(then).first.wait_for()
    return visitor.settle()


def test_from_dropped_files_to_a_chart_then_edit_delete_and_undo(visit, own):
    address, workspace, _ = own
    visitor = visit(address, "/data")
    page = visitor.page
    prices = pd.DataFrame({"Date": DAYS[:150], "Close": TRADED[:150]}).to_csv(index=False)
    drop(visitor, download=prices, bonds=bond_rows(NAME, (0.05, -0.01, 0, 0.5)).to_csv(index=False))
    page.get_by_text("does not say which firm").wait_for()
    assert page.locator("#data-import").is_disabled()
    page.locator(".question input").fill(NAME)
    page.keyboard.press("Enter")
    page.get_by_text("158 rows will be stored").wait_for()
    page.locator("#data-paste").fill(f"Ticker\tDate\tST debt\tLT debt\tShares\n{NAME}\t01/02/2020\t1bn\t4bn\t50m")
    press(visitor, "Preview pasted cells", "could be 01 February 2020")
    page.locator(".question select").select_option("day-first")
    page.get_by_text("159 rows will be stored").wait_for()
    assert workspace.snapshot().is_empty and "%" in page.locator("#data-effect tbody").inner_text()
    press(visitor, "Import", "Imported")
    assert workspace.snapshot().table("balance_sheets")["date"].tolist() == [pd.Timestamp("2020-02-01")]

    page.get_by_role("link", name=f"Open {NAME}").click()
    page.locator(".finding", has_text=NAME).wait_for()
    assert "&lt;b&gt;x" in visitor.open("/bonds").chart("bond-yields") and not page.locator("main b").count()
    visitor.open("/data?tab=coverage")
    page.locator("#data-coverage .ag-row", has_text="stale statement").get_by_role("link", name=NAME).wait_for()

    visitor.open_tab("Edit a firm")
    page.locator('#data-sheets .ag-cell[col-id="long_term_debt"]').click()
    page.locator("#data-sheets .ag-cell input").fill("2.5bn")
    press(visitor, "Save", "Saved the balance sheets")
    edited = workspace.snapshot()
    assert edited.table("balance_sheets")["long_term_debt"].tolist() == [2.5e9]
    press(visitor, "Delete this firm", "Your workspace is empty")
    press(visitor, "Undo", "Undone: Delete")
    assert workspace.snapshot() == edited


def test_templates_the_size_limit_and_fetching_on_a_phone(visit, own):
    address, workspace, sources = own
    visitor = visit(address, "/data", width=400)
    with visitor.page.expect_download() as download:
        visitor.page.get_by_role("button", name="Download").click()
    assert download.value.suggested_filename == "brinkwatch_template.xlsx"
    visitor.page.locator("#data-upload .drop").evaluate(DROP_TOO_MUCH)
    visitor.page.get_by_text("That is 202 MB, and the page takes 200 MB").wait_for()
    assert not visitor.settle().page.locator("#data-preview .preview").count()
    visitor.open_tab("Fetch a ticker")
    visitor.page.locator("#data-tickers").fill("acme")
    visitor.page.locator("#data-contact").fill("Jane Doe jane@example.com")
    assert sources.requests == []
    press(visitor, "Fetch", "200 prices in USD")
    assert "ACME" in workspace.snapshot().firms_in("balance_sheets")
    assert visitor.page.evaluate("document.documentElement.scrollWidth") <= 400
