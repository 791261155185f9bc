"""The one list: whose firms it shows, released links, and marking in a browser."""

import pandas as pd
import pytest
from playwright.sync_api import expect

from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.data.workspace import Workspace
from support.browser import served
from support.firms import one_firm
from support.writing import Desk

GRID = "watchlist-grid"


def fields(page):
    return [column["field"] for column in page[GRID]["columnDefs"] if not column["hide"]]


def test_it_opens_on_our_borrowers_and_released_links_open_all_firms(show, demo):
    page = show("/")
    assert {row["firm"] for row in page[GRID]["rowData"]} == set(demo.table("positions")["firm"])
    assert fields(page) == ["name", "grade", "real_world_pd", "trend", "exposure", "why"]
    by_model = show('/?sort={"i2_pd":"desc"}')
    assert len(by_model[GRID]["rowData"]) == len(demo.firm_ids()) and "i2_pd" in fields(by_model)
    assert all(row["told"] for row in show("/?view=review")[GRID]["rowData"])
    assert "The data ends on 31 Dec 2025" in show("/?date=2027-06-30&firms=all").text()


@pytest.mark.parametrize("query", ["", "view=riskiest&scenario=Example: recession", "columns=warning&firms=mine"])
def test_an_unmatched_borrower_is_listed_in_its_own_currency(show, query):
    loans = pd.DataFrame({"firm": ["X", "X", "Nobody"], "exposure": [1, 2, 9e6], "currency": ["USD", "USD", "GBP"]})
    rows = show(f"/?{query}", MemorySnapshot(one_firm() | {"positions": loans}))[GRID]["rowData"]
    assert {row["firm"]: row["exposure_text"] for row in rows} == {"X": "USD 3.00", "Nobody": "GBP 9.00 m"}


def test_a_click_in_an_open_tab_marks_no_default_imported_since(tmp_path):
    workspace = Workspace(tmp_path)
    with workspace.transaction("test") as change:
        for name, rows in (
            one_firm() | {"positions": pd.DataFrame([{"firm": "X", "exposure": 2, "limit": 1}])}
        ).items():
            change.upsert(name, rows)
    desk = Desk(workspace, "/")
    with workspace.transaction("a default") as change:
        change.upsert("defaults", pd.DataFrame([{"firm": "X", "date": "2021-07-13"}]))
    desk.send("review-mark", desk.shown[GRID]["rowData"][0]["mark"])
    page = Desk(workspace, "/").shown
    told = {reason["badge"]: bool(reason["seen"]) for reason in page[GRID]["rowData"][0]["told"]}
    assert told == {"Defaulted": False, "Over limit": True} and "1 firm needs a look" in page.text()


def test_searching_marking_and_undoing_on_a_phone(visit, tmp_path):
    with served(tmp_path) as address:
        analyst = visit(address, "/", width=400)
        page, rows = analyst.page, analyst.page.locator(".watchlist .reasons:visible")
        for words, name in (("aviacao", "Aviação"), ("over limit", "Corvessa")):
            page.fill("#search", words)
            expect(rows).to_have_count(1)
            expect(rows).to_contain_text(name)
        button = rows.get_by_role("button", name="Mark seen")
        assert button.bounding_box()["x"] + button.bounding_box()["width"] < 400
        button.click()
        expect(page.locator(".finding")).to_contain_text("1 was already seen")
        rows.get_by_role("button", name="Undo seen").click()
        expect(button).to_be_visible()
        assert "Undone by" in page.locator("#watchlist-history").text_content()
        page.close()
