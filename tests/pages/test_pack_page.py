import re

import pytest
from playwright.sync_api import expect

from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.data.workspace import Workspace
from support.browser import served
from support.documents import slide_shapes, text_of
from support.firms import one_firm


def pin(analyst, graph):
    analyst.chart(graph)
    card = analyst.page.locator(f".chart-card:has(#{graph})")
    card.locator("summary").click()
    card.get_by_role("button", name="Add to pack").click()
    analyst.page.wait_for_selector("#toast :text('Added to')")


def download(analyst, label):
    with analyst.page.expect_download() as saved:
        analyst.page.get_by_role("button", name=label, exact=True).click()
    return saved.value.path().read_bytes()


@pytest.fixture(scope="module")
def server(tmp_path_factory, private_folders):
    """A server that has no Chrome."""
    workspace = Workspace(tmp_path_factory.mktemp("packs"))
    with workspace.transaction("first") as change:
        for name, rows in one_firm().items():
            change.upsert(name, rows.head(350))
    with served(workspace.folder, env={"BROWSER_PATH": str(workspace.folder / "no-chrome")}) as address:
        yield workspace, address


def test_pin_a_what_if_edit_the_pack_download_it_and_refresh_it(visit, server):
    workspace, address = server
    analyst = visit(address, "/firm?uncertainty=4&equity-shock=-35")
    page = analyst.page
    pin(analyst, "firm-history")
    pin(analyst.open("/currency?tab=surface"), "currency-surface")
    page.click("#toast a")
    page.locator(".pack-chart").nth(1).get_by_role("button", name="Move up").click()
    expect(page.locator(".pack-chart input").first).to_have_value(re.compile("correlation"), timeout=40_000)
    analyst.settle().page.locator(".pack-chart textarea").first.fill("Watch the <real> & €")
    page.keyboard.press("Tab")
    page.wait_for_selector("#toast :text('Saved')")

    text = text_of(download(analyst.settle(), "PDF"), "pdf")
    for words in ("X: default probability over time", "equity −35%", "barrier uncertainty 4", "Watch the <real> & €"):
        assert words in text
    assert sum(shape.shape_type == 13 for shape in slide_shapes(download(analyst.settle(), "PowerPoint"))) == 1

    with workspace.transaction("later") as change:
        change.upsert("prices", one_firm()["prices"])
    assert "4 May 2021" in analyst.reopen().text()
    page.get_by_role("button", name="Refresh them").click()
    page.wait_for_selector(".pack-chart:has-text('equity −35%') :text('13 Jul 2021')")
    assert "4 May 2021" not in analyst.settle().text()


def test_the_committees_questions(show):
    snapshot = MemorySnapshot(one_firm())
    assert "driven by" in show("/firm?tab=moved&debt-shock=80", snapshot).text("moved-finding")
    assert "% in the share price" in show("/firm?tab=stress&debt-shock=80", snapshot).text("stress-finding")
    assert "no bond prices" in show("/firm?tab=evidence&debt-shock=80", snapshot).text("evidence-table")


def test_a_saved_scenario_reaches_the_watchlist(visit, server):
    analyst = visit(server[1], "/firm?tab=scenarios&debt-shock=80")
    with analyst.changing("firm-scenarios"):
        analyst.page.fill("#scenario-name", "<i>Buy-out</i>")
        analyst.page.click("#scenario-save")
    assert "debt +80%" in analyst.text("#scenario-table")
    analyst.open("/").page.get_by_text("Columns, scenario and period").click()
    analyst.choose("scenario", "Buy-out")
    analyst.page.wait_for_selector(".finding:has-text('<i>Buy-out</i>: debt +80%')")
    assert "%" in analyst.text(".ag-row [col-id=scenario_pd]")
