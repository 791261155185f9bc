import dash
import pytest
from playwright.sync_api import expect

from brinkwatch.data.importing import staging
from brinkwatch.data.readers.formats.grid import no_progress
from brinkwatch.data.workspace import Workspace
from brinkwatch.errors import InputError
from brinkwatch.pages.data import uploads
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.loading import load_pages
from brinkwatch.pages.shared.page import PAGES, View
from brinkwatch.pages.shared.repair import repair_and_report
from brinkwatch.reports import pack as packs
from brinkwatch.server.jobs.manager import JobManager
from support.browser import served
from support.firms import one_firm
from support.pages import rendered
from support.team import Analyst
from support.writing import Desk


@pytest.fixture
def workspace(tmp_path):
    workspace = Workspace(tmp_path / "workspace")
    with workspace.transaction("one firm") as change:
        for name, rows in one_firm().items():
            change.upsert(name, rows)
        packs.save(change, "P", packs.Pack("P", ""))
    return workspace


def test_every_page_offers_repair_and_only_an_editor_may_take_it(workspace):
    (workspace.folder / workspace.snapshot().table_hash("prices")).write_bytes(b"cut short")
    load_pages()
    for page in PAGES:
        shown = rendered(page.path, workspace.snapshot())
        assert "missing or damaged: the prices table" in shown.text() and "repair" in shown.mounted()
    before = session.current_user.set(session.User("auditor", can_write=False))
    try:
        assert "Ask an editor" in rendered("/", workspace.snapshot()).text()
        with pytest.raises(InputError, match="read-only"):
            repair_and_report(1)
    finally:
        session.current_user.reset(before)


@pytest.mark.parametrize("table", ["prices", "balance_sheets"])
def test_with_a_table_damaged_the_data_page_still_imports_and_undoes(workspace, monkeypatch, run, table):
    monkeypatch.setattr(session, "_served", workspace)
    rows = one_firm()[table]
    (workspace.folder / workspace.snapshot().table_hash(table)).write_bytes(b"cut short")
    shown = rendered("/data", workspace.snapshot())
    assert {"repair", "data-upload"} <= set(shown.mounted())
    assert "Apart from what is damaged" in shown.text() and "Undo" in shown.text("data-undo-row")

    def upload(name, text):
        staged = [{"name": name, "token": staging.stage(text.encode())}]
        _, _, is_blocked, readiness = uploads.show_preview(no_progress, View({}), staged, {})
        assert not is_blocked, readiness
        return str(uploads.import_staged(no_progress, View({}), 1, staged, {})[0])

    assert "Imported" in upload("ratings.csv", "firm,date,rating\nNEW,2020-01-31,BBB\n")
    assert "Undone" in Desk(workspace, "/data").press("data-undo")
    assert workspace.snapshot().row_count("ratings") == 0
    monkeypatch.setattr(dash, "set_props", lambda *_: None)
    assert "Imported" in upload(f"{table}.csv", rows.to_csv(index=False))
    assert workspace.snapshot().damage() == [] and len(workspace.snapshot().table(table)) == len(rows)


@pytest.mark.parametrize("table", ["prices", "rates"])
def test_validate_refuses_a_damaged_table(workspace, run, table):
    (workspace.folder / workspace.snapshot().table_hash(table)).write_bytes(b"cut short")
    code, out, err = run("validate", "--workspace", workspace.folder)
    assert (code, out) == (2, "") and f"the {table} table" in err and "brinkwatch repair" in err


def test_what_a_job_made_of_a_damaged_table_is_not_reused_once_it_is_whole(workspace, monkeypatch):
    monkeypatch.setattr(session, "_served", workspace)
    path = workspace.folder / workspace.snapshot().table_hash("rates")
    keys = []
    for content in (path.read_bytes(), b"cut short", path.read_bytes()):
        path.write_bytes(content)
        keys.append([part() for part in JobManager().cache_by])
    assert keys[0] == keys[2] != keys[1]


@pytest.mark.browser
def test_a_workspace_is_repaired_on_the_page_and_two_comments_are_both_kept(workspace, visit):
    rates = workspace.folder / workspace.snapshot().table_hash("rates")
    (workspace.folder / "manifest.json").unlink()
    with served(workspace.folder) as address:

        def health():
            return Analyst(address).get("/health").json()["status"]

        assert health() == "failing"
        page = visit(address, "/pack?pack=saved:P").page
        page.get_by_role("button", name="Repair").click()
        page.get_by_role("link", name="Reload this page").click()
        box = page.locator(".pack-field textarea")
        box.fill("Mine")
        with workspace.transaction("another editor") as change:
            packs.save(change, "P", packs.Pack("P", "", comment="Theirs"))
        box.blur()
        expect(box).to_have_value("Theirs\n\nMine", timeout=40_000)
        expect(page.locator("#toast")).to_contain_text("Someone else changed this comment")
        page.close()
        assert health() == "ok"
        rates.write_bytes(b"cut short")
        assert health() == "damaged"
