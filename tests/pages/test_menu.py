"""The menu, its search box, and the links that earlier releases gave out."""

import json
from pathlib import Path

import pytest
from flask import Flask
from playwright.sync_api import expect

from brinkwatch.components.controls import Tabs
from brinkwatch.data.workspace import Workspace
from brinkwatch.pages.shared.loading import load_pages
from brinkwatch.pages.shared.menu import sections
from brinkwatch.pages.shared.page import PAGES, Page
from brinkwatch.server.routes import routes
from support.bonds import bond_rows
from support.firms import one_firm
from support.pages import Shown

# By page: a value or two of each control in release 090e02b, and the charts that each of its tabs held.
RELEASED = json.loads((Path(__file__).parents[1] / "fixtures/links_090e02b.json").read_text())


@pytest.fixture(autouse=True)
def pages():
    load_pages()
    return {page.path: page for page in PAGES}


def test_a_released_link_to_a_moved_tab_opens_its_new_page_and_back_still_works(visit, demo_server):
    analyst = visit(demo_server, "/accounts?firm=OSKA")
    analyst.page.evaluate("brinkwatch.go('/spreads?firm=CORV&tab=loan&margin=5')")
    analyst.page.wait_for_selector("#decision-price :text('margin of 5 bp')")
    analyst.page.go_back()
    assert analyst.settle().page.url.endswith("/accounts?firm=OSKA") and analyst.problems == []


def test_every_page_has_its_place_in_the_menu():
    listed = sections(PAGES)
    assert [one.name for one in listed] == ["Watchlist", "Book", "Firm", "Ratings", "Validation", "Data", "Pack"]
    assert sorted(path for one in listed for path in one.pages) == sorted(page.path for page in PAGES)


def test_the_menu_lists_the_pages_that_exist():
    listed = sections([Page("/new", "New", 1), Page("/tails", "Tails", 2)])
    assert [(one.name, one.pages) for one in listed] == [
        ("Ratings", {"/tails": "Heavy tails"}),
        ("New", {"/new": "New"}),
    ]


def test_no_page_shows_more_than_six_tabs_and_a_group_is_of_neighbours():
    for tabs in (control for page in PAGES for control in page.controls if isinstance(control, Tabs)):
        names = list(tabs.options)
        assert len(names) - sum(len(members) - 1 for members in tabs.groups.values()) <= 6, tabs.id
        for members in tabs.groups.values():
            first = names.index(members[0])
            assert names[first : first + len(members)] == list(members) and len(members) <= 4


@pytest.mark.parametrize("path", RELEASED)
def test_a_released_link_sets_the_same_controls(pages, path):
    controls = {control.query_key: control for control in pages[path].controls}
    for key, readings in RELEASED[path]["controls"].items():
        for text, meaning in readings.items():
            view, ignored = pages[path].read_query({key: text})
            assert not ignored and str(view[controls[key]]) == meaning, (key, text)


def _ids(node):
    if isinstance(node, list):
        return {name for child in node for name in _ids(child)}
    if not isinstance(node, dict):
        return set()
    return {str(node["props"].get("id")), *_ids(node["props"].get("children"))}


@pytest.mark.slow
@pytest.mark.parametrize("path", [path for path in RELEASED if RELEASED[path]["tabs"]])
def test_a_released_tab_holds_the_same_charts(pages, demo, monkeypatch, path):
    monkeypatch.setattr("brinkwatch.pages.shared.session.snapshot", lambda: demo)
    (tabs,) = (control for control in pages[path].controls if control.query_key == "tab")
    laid_out = Shown(pages[path]._render()).laid_out[tabs.id]
    held = {tab["props"]["value"]: _ids(tab) for tab in laid_out["children"]}
    for name, wanted in RELEASED[path]["tabs"].items():
        assert set(wanted) <= held[name], name


def test_the_search_lists_an_issuer_that_has_only_bonds(tmp_path, monkeypatch):
    workspace = Workspace(tmp_path)
    with workspace.transaction("test") as change:
        change.upsert("prices", one_firm()["prices"])
        change.upsert("bonds", bond_rows("Austria", (0.05, -0.01, 0, 0.5)))
    monkeypatch.setattr("brinkwatch.pages.shared.session.snapshot", workspace.snapshot)
    server = Flask(__name__)
    server.register_blueprint(routes)
    found = server.test_client().get("/_firms").json
    assert (found["values"], found["pages"]) == (["X", "Austria"], [["Austria", "/bonds"]])


def test_the_search_box_finds_any_of_5000_firms_by_keyboard(visit, demo_server):
    analyst = visit(demo_server, "/data?date=2025-06-30")
    page, box, options = analyst.page, analyst.page.locator("#firm-search"), analyst.page.get_by_role("option")
    box.press_sequentially("serr")
    box.press("Enter")
    assert "SERR" in analyst.chart("firm-history") and "30 Jun 2025" in analyst.chart("firm-history")
    analyst.go_by_menu("/geske")
    box.fill("corvessa")
    options.first.click()
    page.wait_for_url("**/geske?*firm=CORV*")
    analyst.settle()

    firms = {f"F{number}": f"Firm {number} (F{number})" for number in range(5000)}
    firms |= {"A&B #1": "<img src=x> Société (A&B #1)", "F": "Zeta (F)"}
    page.route("**/_firms", lambda route: route.fulfill(json={"values": list(firms), "labels": list(firms.values())}))
    box.blur()
    box.fill("f")
    expect(options.first).to_have_text("Zeta (F)")
    expect(page.locator(".firm-search [role=status]")).to_have_text("4,989 more. Keep typing.")
    box.press("ArrowDown")
    expect(page.locator(".firm-search [aria-selected=true]")).to_have_text("Firm 0 (F0)")
    box.fill("<b>none")
    expect(page.locator(".firm-search [role=status]")).to_have_text("No firm matches “<b>none”.")
    box.fill("societe")
    expect(options).to_have_text(["<img src=x> Société (A&B #1)"])
    box.press("Enter")
    expect(page.locator("main")).to_contain_text("no firm 'A&B #1'", timeout=40_000)
