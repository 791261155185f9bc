"""In a book too long to list at once, every firm can still be found, chosen and kept."""

import pandas as pd
import pytest

from brinkwatch.components.picker import MOST_LISTED
from brinkwatch.data.workspace import Workspace
from support.browser import served
from support.firms import one_firm

# These sort after all the others, whose names all hold a T.
TRADED = {"T": "Zeta Wireless", "ZN": "Zinc <b>Works</b>", "ZR": "Zürich Rail"}


@pytest.fixture(scope="module")
def long_book(tmp_path_factory, private_folders):
    workspace = Workspace(tmp_path_factory.mktemp("long"))
    names = {f"A{number}": f"Atlas {number}" for number in range(MOST_LISTED + 50)} | TRADED
    with workspace.transaction("A long book") as change:
        for firm in TRADED:
            for table, rows in one_firm(firm).items():
                change.upsert(table, rows)
        change.upsert("firms", pd.DataFrame({"firm": list(names), "name": list(names.values())}))
    with served(workspace.folder) as address:
        yield address


def search(analyst, picker, text):
    analyst.page.locator(f"#{picker}").click()
    analyst.page.locator(".dash-dropdown-search").fill(text)
    return analyst.settle().page.locator(".dash-dropdown-option")


def test_firms_beyond_the_short_list_are_found_and_stay_chosen(visit, long_book):
    analyst = visit(long_book, "/firm?firm=ZN&peers=ZR")
    assert analyst.text("#firm") == "Zinc <b>Works</b> (ZN)"
    first = search(analyst, "firm", "t").first
    assert first.inner_text() == "Zeta Wireless (T)"
    with analyst.changing("firm-history"):
        first.click()
    found = search(analyst, "peers", " WORKS zinc")
    assert found.all_inner_texts() == ["Zinc <b>Works</b> (ZN)"]
    with analyst.changing("firm-history"):
        found.click()
    analyst.page.keyboard.press("Escape")
    assert analyst.settle().page.url.endswith("?firm=T&peers=ZR&peers=ZN")
    assert analyst.text("#firm") == "Zeta Wireless (T)"


def test_the_whole_list_follows_a_deletion_and_its_undoing(visit, long_book):
    analyst = visit(long_book, "/data?tab=edit&firm=ZR")
    for button, expected in (("Delete this firm", []), ("Undo", ["Zürich Rail (ZR)"])):
        analyst.page.get_by_role("button", name=button, exact=True).click()
        assert analyst.settle().text("#firm") == "Choose"
        assert search(analyst, "firm", "zürich").filter(has_text="(").all_inner_texts() == expected
        analyst.page.keyboard.press("Escape")
