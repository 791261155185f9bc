"""Every declared form and writing button, in the hands of an impatient analyst.

A new `Form` or `write` joins by itself. It needs a line in `TYPING` only if its first two boxes will not take any
words or numbers, and one in `LINKS` or `prepare` only if its own link does not show it.
"""

from contextlib import ExitStack

import pandas as pd
import pytest
from playwright.sync_api import expect

from brinkwatch.analysis.book import notes
from brinkwatch.components.controls import Number, Text
from brinkwatch.data import checks, storage
from brinkwatch.data.demo.snapshot import DemoSnapshot
from brinkwatch.data.importing._layouts import remember
from brinkwatch.data.schema import TABLES
from brinkwatch.data.workspace import Workspace
from brinkwatch.pages.shared.forms import FORMS, WRITES
from brinkwatch.pages.shared.loading import load_pages
from brinkwatch.reports import pack as packs
from support.borrowers import borrower
from support.browser import Visitor, served
from support.shared import ROOT
from support.writing import Desk

load_pages()
LONG_TEXT = "A page of reasons, with a comma.\n" * 150 + "DECISION: DECLINE"
PACK = "/pack?pack=saved:P"
POSITION = '/book?tab=positions&position=["{}","","",""]'
LINKS = {
    "borrower": "/accounts?tab=new&firm=P",
    "data-firm": "/data?tab=edit&firm=S",
    "data-forget": "/data?tab=import",
    "data-delete": "/data?tab=edit&firm=Q",
    "currency-save": "/currency?firm=CORV&foreign-debt=37",
    "position": POSITION.format("Edited"),
    "position-note": POSITION.format("Edited"),
    "position-remove": POSITION.format("Removed"),
    "pack-edit": PACK,
    "pack-words": PACK,
    "facility-remove": "/decision?tab=request&firm=T",
    "case-delete": "/decision?case=Mine&firm=T",
    "covenant-remove": "/decision?tab=covenants&firm=T",
    "grade-approve": "/decision?tab=approval&firm=T",
    "economy-delete": "/book?tab=edit&edit=Path",
    "provisions-reopen": "/book?tab=provisions&basis=cecl",
    "pack-pin": "/geske?firm=CORV",
}
# What is typed first, and what is changed later.
FIRST_OPTION = object()
TYPING = {
    "data-accept": tuple({"data-reason": why, "data-failure": FIRST_OPTION} for why in ("As audited", "Restated")),
    "case": ({"case-name": "Slow"}, {"case-name": "Slower"}),
    "economy": ({"economy-name": "Slump"}, {"economy-name": "Deeper slump"}),
    "overlay": tuple({"overlay-reason": why, "overlay-amount": "2"} for why in (LONG_TEXT, "Drought")),
    "rules": ({"rules-stage-2": "45", "rules-stage-3": "120"}, {"rules-multiple": "3"}),
    "borrower": ({"borrower-name": "Pell & Sons", "borrower-revenue-2": "20,000"}, {"borrower-cash-2": "55"}),
    "pack-words": ({"pack-comment-cover": LONG_TEXT}, {"pack-title-cover": "For June"}),
    "own-scale": ({"own-grades": "0.5"}, {"own-grades": "0.7"}),
    "data-firm": ({"data-firm-sector": "Tools"}, {"data-sheets": "123,000,000"}),
}
WITH_FIELDS = [*FORMS, "pack-words"]
# These show only on a larger workspace than this, and are pressed in their own tests.
NEED_MANY_DEFAULTS = {"observed-level"}
# Undo comes last, when there are changes to undo.
BUTTONS = sorted(set(WRITES) - set(WITH_FIELDS) - NEED_MANY_DEFAULTS, key=lambda name: (name == "data-undo", name))

ON_SCREEN = """name => Object.assign({}, ...[...document.querySelectorAll("[data-form]")]
    .map(form => JSON.parse(form.dataset.form)).filter(plan => plan.name === name)
    .flatMap(plan => Object.entries(plan.props))
    .map(([id, prop]) => ({[id]: brinkwatch.valueOnScreen(id, prop) || null})))"""


def link_of(name):
    return LINKS.get(name) or f"{WRITES[name].link}&firm=CORV"


def typing_for(name):
    if name in TYPING:
        return TYPING[name]
    boxes = [field for field in FORMS[name].fields if isinstance(field, Text | Number)][:2]
    assert boxes, f"Add what to type in {name} to TYPING."

    def words(field, turn):
        return str(2 + turn) if isinstance(field, Number) else f"{LONG_TEXT if field.lines > 1 else 'Words'} {turn}"

    return {field.id: words(field, 0) for field in boxes}, {boxes[0].id: words(boxes[0], 1)}


def prepare(workspace):
    """A few of the demo's firms as the analyst's own, with one of everything that a button acts on."""
    demo = DemoSnapshot()
    with workspace.transaction("firms") as change:
        for name, table in TABLES.items():
            rows = demo.table(name, ["CORV", "HALD", "VANT"] if table.is_by_firm else None)
            change.upsert(name, rows[~(rows["date"] < "2022-06-01")] if name == "prices" else rows)
        for firm in "PQRST":
            for name, rows in borrower(firm, (2023, 2024) if firm == "T" else (2022, 2023)).items():
                change.upsert(name, rows)
        for firm in "UVWX":
            for name, rows in borrower(firm, (2023, 2024), cash=5000).items():
                change.upsert(name, rows)
        remember(change, "a layout", {"file": "a.csv", "columns": {"Sales": "revenue"}})
        change.upsert("positions", pd.DataFrame({"firm": ["Edited", "Removed", "Corvesa Energy"], "exposure": 5.0}))
        for text in ("First", "Second"):
            notes.add_note(change, "CORV", text)
        charts = [packs.Chart(key, key, "", {"data": [], "layout": {}}, change.snapshot.content_hash) for key in "abc"]
        packs.save(change, "P", packs.Pack("P", "", charts=charts))
    Desk(workspace, link_of("own-scale")).save(
        "own-scale", {"own-grades": [{"grade": "1", "pd": "0.3"}, {"grade": "2", "pd": "50"}]}
    )
    Desk(workspace, link_of("own-level")).save("own-level", {"own-rate": 4})
    Desk(workspace, link_of("scenario")).save("scenario", {"scenario-name": "Mine"})
    Desk(workspace, link_of("economy")).save("economy", {"economy-name": "Path"})
    Desk(workspace, link_of("overlay")).save("overlay", {"overlay-reason": "Oil", "overlay-amount": 1})
    Desk(workspace, link_of("provisions-reopen")).press("provisions-close")
    for form, firm, typed in [
        ("facility", "T", {"facility-amount": 5}),
        ("case", "T", {"case-name": "Mine"}),
        ("covenant", "T", {"covenant-level": 3}),
        ("grade", "T", {}),
    ]:
        Desk(workspace, f"{WRITES[form].link}&firm={firm}").save(form, typed)
    with workspace.transaction("a rating") as change:
        failure = checks.failed_checks(change.snapshot, ["X"]).iloc[0]
        checks.accept(change, "X", failure["date"], failure["check"], "As filed")
        change.upsert("ratings", pd.DataFrame([{"firm": "CORV", "date": "2025-12-30", "rating": "CCC"}]))
    Desk(workspace, link_of("grade")).save("grade", {})


class Office:
    """A server that can be restarted at its address, and one tab on it."""

    def __init__(self, workspace, page):
        self.workspace, self.page, self._server = workspace, page, ExitStack()
        self.address = self._server.enter_context(served(workspace.folder))
        self.analyst = Visitor(page, self.address)

    def stop(self):
        self._server.close()

    def start(self):
        self._server.enter_context(served(self.workspace.folder, "--port", self.address.rpartition(":")[2]))

    def writes(self):
        """How many there have been: each leaves a numbered copy of the manifest."""
        return int(storage.manifest_copies(self.workspace.folder)[-1].stem)

    def go(self, link):
        """As by a link on the page, which is quicker than loading it afresh."""
        if not self.page.url.startswith(self.address):
            return self.analyst.open(link)
        self.page.evaluate("link => brinkwatch.go(link)", link)
        return self.analyst.settle()

    def type(self, typed):
        for field, text in typed.items():
            box = self.page.locator(f'[id="{field}"]')
            if text is FIRST_OPTION:
                box.click()
                self.page.get_by_role("option").first.click()
                continue
            if box.evaluate("box => !!box.querySelector('.ag-root')"):
                box.locator('.ag-cell[col-id="short_term_debt"], .ag-cell[col-id="pd"]').first.click()
                box = box.locator(".ag-cell input")
            box.fill(text[:-1])
            box.press("End")
            box.press_sequentially(text[-1])

    def save(self, name):
        if name in FORMS:
            self.page.locator(f"#{name}-save").dblclick()
        else:
            self.page.keyboard.press("Tab")

    def shown(self, name):
        return self.page.evaluate(ON_SCREEN, name)


@pytest.fixture(scope="module")
def office(tmp_path_factory, private_folders, browser_profile):
    prepare(workspace := Workspace(tmp_path_factory.mktemp("office")))
    office = Office(workspace, browser_profile.new_page())
    yield office
    office.page.close()
    office.stop()


def save_at_once(office, name, typed):
    """Returns what was on the screen at the click."""
    before = office.writes()
    office.type(typed)
    shown = office.shown(name)
    office.save(name)
    expect(office.page.locator("#toast .alert")).to_be_visible(timeout=40_000)
    office.analyst.settle()
    assert office.writes() == before + 1, name
    return shown


def assert_is_stored(office, name, shown, typed):
    assert not office.page.locator(".form.is-changed").count(), name
    if name in FORMS and FORMS[name].adds:
        assert office.analyst.text().count(next(iter(typed.values()))) >= 1, name
        assert not any(office.shown(name)[field] for field in typed), name
    else:
        assert office.shown(name) == shown, name


def test_every_form_stores_what_it_showed(office):
    saved, links = {}, {}
    for name in WITH_FIELDS:
        first = typing_for(name)[0]
        office.go(link_of(name))
        saved[name], links[name] = save_at_once(office, name, first), office.page.url.removeprefix(office.address)
        assert_is_stored(office, name, saved[name], first)
    office.page.goto("about:blank")
    office.stop()
    office.start()
    for name in WITH_FIELDS:
        first, later = typing_for(name)
        office.go(links[name])
        assert_is_stored(office, name, saved[name], first)
        before = office.shown(name)
        office.type(later)
        typed = office.shown(name)
        assert {field for field in typed if typed[field] != before[field]} == set(later), name
        office.page.reload()
        office.page.wait_for_selector("[data-form]", state="attached")
        office.analyst.settle()
        assert office.shown(name) == typed, f"{name} lost its draft"
        if name in FORMS:
            save_at_once(office, name, {})
        assert_is_stored(office, name, typed, later)
    assert office.analyst.problems == []


@pytest.mark.parametrize("name", BUTTONS)
def test_a_button_applies_once(office, name):
    if name == "grade-approve":  # Other forms change the scale, and a proposal on the old one is refused.
        Desk(office.workspace, link_of(name)).save("grade", {"grade-reason": "Thin order book"})
    office.go(link_of(name))
    if name == "data-forget":
        office.page.get_by_text("Remembered layouts").click()
    button = office.page.locator(f'[data-write="{name}"]:enabled:visible').first
    if name == "pack-pin":
        office.page.locator(".chart-menu summary").first.click()
        button = office.page.get_by_role("button", name="Add to pack").first
    assert button.count(), f"{link_of(name)} shows no button of {name}. Add a line to LINKS or to prepare."
    before = office.writes()
    button.click()
    office.analyst.settle()
    # A slow double click: its second half comes when the page has changed under the pointer.
    office.page.mouse.down(click_count=2)
    office.page.mouse.up(click_count=2)
    office.analyst.settle()
    assert office.writes() == before + 1
    assert office.analyst.problems == []


def test_after_a_deletion_no_other_firm_is_in_line(office):
    office.go("/data?tab=edit&firm=R")
    office.page.evaluate("() => { const b = document.querySelector('[data-write=data-delete]'); b.click(); b.click() }")
    assert "Choose a firm to edit" in office.analyst.settle().text() and "Deleted R" in office.analyst.text("#toast")
    assert not office.page.get_by_role("button", name="Delete this firm").count()


@pytest.mark.parametrize("lands", [False, True], ids=["the request is lost", "the answer is lost"])
def test_a_save_with_the_network_cut_says_so_and_can_be_tried_again(office, lands):
    office.go(link_of("scenario"))
    office.type({"scenario-name": f"Cut {lands}"})
    office.analyst.settle()

    def cut(route):
        if lands:
            route.fetch()
        route.abort()

    office.page.route("**/_dash-update-component*", cut)
    office.page.click("#scenario-save")
    expect(office.page.locator("#toast")).to_contain_text("may not be saved", timeout=40_000)
    office.page.unroute("**/_dash-update-component*")
    office.page.click("#scenario-save")
    expect(office.page.locator("#toast")).to_contain_text(f"Saved the scenario “Cut {lands}”", timeout=40_000)
    office.analyst.settle().problems.clear()


def test_no_page_writes_from_a_plain_action():
    """An upload has no button to press twice."""
    parts = (part for path in (ROOT / "pages").rglob("*.py") for part in path.read_text().split("\n\n\n"))
    plain = [part for part in parts if part.startswith(("@page.action", "@page.updates")) and "session.editing" in part]
    assert [part.splitlines()[0] for part in plain if '"contents"' not in part] == []
