import io
import json
import re

import pytest

from brinkwatch.analysis.book._decisions import decision_on
from brinkwatch.analysis.decision._grading import digest_of
from brinkwatch.analysis.firm.scenarios import scenarios
from brinkwatch.data.workspace import Workspace
from brinkwatch.reports import pack
from support.browser import Visitor, served
from support.firms import one_firm
from support.team import PASSWORD, Analyst, prices_csv, shock_of, slide_during_import, write_users
from support.writing import Desk

ANALYSTS = [f"analyst{number}" for number in range(20)]
MARKUP = "<i>x</i>"


@pytest.fixture(scope="module")
def site(tmp_path_factory, private_folders):
    workspace = Workspace(tmp_path_factory.mktemp("team"))
    with workspace.transaction("one firm") as change:
        for name, rows in one_firm().items():
            change.upsert(name, rows)
    editors = ["editor", "guessed", "workbook", "changed", "removed", "demoted", *ANALYSTS]
    users = write_users(tmp_path_factory.mktemp("secrets") / "users.json", editors, ["reader", MARKUP])
    with served(workspace.folder, "--users", users, "--trusted-proxy", "127.0.0.1") as address:
        yield address, workspace, users


def test_nothing_is_served_before_sign_in(site):
    stranger, editor = Analyst(site[0]), Analyst(site[0], "editor")
    files = re.findall(r'(?:src|href)="(/[^"]+)"', editor.get("/").text)
    private = [path for path in files if not re.match(r"/assets/(icon.svg|css/sign_in.css)", path)]
    assert len(private) > 20
    for path in ("/", "/firm", "/_dash-layout", "/_dash-dependencies", "/health/x", "/assets/icon.svg/x", *private):
        assert stranger.get(path).status_code == 401, path
    for path in ("/_dash-update-component", "/health", "/assets/icon.svg"):
        assert stranger.request("POST", path, json={}).status_code == 401
    assert stranger.get("/", headers={"X-Forwarded-User": "editor"}).status_code == 401
    assert stranger.get("/health", headers={"Host": "10.0.0.5"}).json() == {"status": "ok"}


def test_a_spreadsheet_reads_the_tables_and_nothing_else_with_a_password(site):
    excel, reader = Analyst(site[0]), ("Reader", PASSWORD)
    asked = excel.get("/api/scores.csv", headers={"Accept": "text/html"})
    assert asked.status_code == 401 and asked.headers["WWW-Authenticate"].startswith("Basic realm=")
    reply = excel.get("/api/scores.csv", auth=reader)
    assert reply.text.splitlines()[1].startswith("X,") and "Set-Cookie" not in reply.headers
    assert excel.get("/_dash-layout", auth=reader).status_code == 401
    assert Analyst(site[0], "editor").get("/api/scores.csv").text == reply.text


def test_a_spreadsheets_wrong_passwords_share_the_forms_limit(site):
    excel, office = Analyst(site[0]), {"X-Forwarded-For": "192.0.2.77"}
    for _ in range(5):
        assert excel.get("/api/scores.csv", auth=("workbook", "an old password"), headers=office).status_code == 401
    locked = excel.get("/api/scores.csv", auth=("workbook", PASSWORD), headers=office)
    assert locked.status_code == 429 and int(locked.headers["Retry-After"]) > 0
    assert excel.sign_in("workbook", headers=office).status_code == 429


def test_replies_carry_security_headers(site):
    for reply in (Analyst(site[0]).get("/sign-in"), Analyst(site[0], "editor").get("/")):
        policy = reply.headers["Content-Security-Policy"]
        assert "frame-ancestors 'none'" in policy and "unsafe" not in re.search("script-src[^;]*", policy)[0]
        assert (reply.headers["X-Content-Type-Options"], reply.headers["Cache-Control"]) == ("nosniff", "no-store")


@pytest.mark.parametrize(
    "wanted", ["//elsewhere.example", "/\\elsewhere.example", "https://elsewhere.example", "/\t/x"]
)
def test_sign_in_leads_only_to_this_server(site, wanted):
    assert Analyst(site[0]).sign_in("editor", params={"next": wanted}).headers["Location"] == "/"


def test_signing_out_ends_a_copy_of_the_cookie_too(site):
    analyst = Analyst(site[0])
    assert analyst.sign_in("editor", headers={"Origin": "http://elsewhere.example"}).status_code == 403
    cookie = analyst.sign_in(" Editor").headers["Set-Cookie"]
    assert "HttpOnly" in cookie and "SameSite=Lax" in cookie
    copy = {"Cookie": cookie.split(";")[0]}
    assert Analyst(site[0]).get("/", headers=copy).status_code == 200
    analyst.request("POST", "/sign-out")
    assert Analyst(site[0]).get("/", headers=copy).status_code == 401


def test_changes_to_accounts_hold_at_once(site, run, monkeypatch):
    address, _, users = site
    changed, removed, demoted = (Analyst(address, name) for name in ("changed", "removed", "demoted"))
    monkeypatch.setattr("sys.stdin", io.StringIO("another long password\n"))
    for command in (["password", "changed"], ["remove", "removed"], ["role", "demoted", "read-only"]):
        assert run("users", *command, "--users", users)[0] == 0
    assert [changed.get("/").status_code, removed.get("/").status_code] == [401, 401]
    assert "Read-only" in demoted.get("/_dash-layout").text
    assert changed.sign_in("changed").status_code == 401
    assert changed.sign_in("changed", "another long password").status_code == 303
    assert "another long password" not in users.read_text() and users.stat().st_mode & 0o077 == 0


def test_guessing_is_limited_for_each_account_and_address(site):
    def attempt(name, password, client):
        return Analyst(site[0]).sign_in(name, password, headers={"X-Forwarded-For": client}).status_code

    assert [attempt("guessed", "wrong", f"192.0.2.{number}") for number in range(6)] == [401] * 5 + [429]
    assert attempt("guessed", PASSWORD, "192.0.2.99") == 429
    # The first address is the client's own claim; the last is what the proxy saw.
    assert {attempt(name, "wrong", f"192.0.2.{n}, 198.51.100.1") for n, name in enumerate(ANALYSTS)} == {401}
    assert [attempt("editor", PASSWORD, client) for client in ("198.51.100.1", "198.51.100.2")] == [429, 303]


@pytest.mark.slow
def test_a_reader_changes_nothing_and_an_editor_is_recorded(site):
    address, workspace, _ = site
    figure = {"data": [{"type": "scatter", "x": [1], "y": [2]}], "layout": {"title": {"text": "A chart"}}}

    def write(name, about, **typed):
        return {"write-request.data": {"name": name, "about": about, "typed": typed, "token": name}}

    saves = [
        write("scenario", {}, **{"scenario-name": "Mine"}),
        write("pack-pin", {"link": "/firm", "graph": "firm-history", "figure": figure}),
    ]
    editor, reader = (Analyst(address, name).open("/firm?firm=X") for name in ("editor", "reader"))
    editor.drop(prices=prices_csv(1, 30))
    before = workspace.snapshot().manifest
    others = [write("scenario-delete", "Mine"), write("pack-edit", {"action": "new", "view": {}})]
    others += [write("data-undo", {}), {"data-fetch.n_clicks": 1}]
    replies = [reader.open("/pack").call(change) for change in saves + others] + [reader.drop(prices="x")]
    reader.values["data-staged.data"] = editor.values["data-staged.data"]
    for reply in (*map(json.dumps, replies), reader.press_import()):
        assert "account is read-only" in reply
    assert workspace.snapshot().manifest == before

    assert "Imported" in editor.press_import()
    for change in saves:
        editor.call(change)
    saved = workspace.snapshot()
    authors = [pack.load(saved, name).author for name in saved.document_names(pack.KIND)]
    assert [*authors, scenarios(saved)["Mine"].author, workspace.history()[-1]["author"]] == ["editor"] * 3


@pytest.mark.slow
def test_twenty_analysts_each_see_their_own_what_if_during_an_import(site):
    address, workspace, _ = site
    importer = Analyst(address, "editor").open("/firm?firm=X")
    alone = [importer.what_if(shock_of(number)) for number in range(len(ANALYSTS))]
    untouched = importer.what_if(0)
    assert len({*alone, untouched}) == 21
    analysts = [Analyst(address, name).open("/firm?firm=X") for name in ANALYSTS]
    importer.drop(prices=prices_csv(10, 200, "LOAD"))
    moves = slide_during_import(analysts, importer)
    assert [{finding for _, finding in own} for own in moves] == [{finding} for finding in alone]
    assert "LOAD9" in workspace.snapshot().firms_in("prices")
    newcomer = Analyst(address, "reader").open("/firm?firm=X")
    assert newcomer.what_if(newcomer.values["equity-shock.value"]) == untouched


def test_in_a_browser_sign_in_keeps_the_link_and_an_ended_session_leads_back_to_it(site, chromium):
    with chromium.new_context() as context:
        visitor = Visitor(page := context.new_page(), site[0])
        page.goto(f"{site[0]}/firm?firm=X&uncertainty=3")
        page.get_by_label("User name").fill(MARKUP)
        page.get_by_label("Password").fill(PASSWORD)
        page.keyboard.press("Enter")
        visitor.chart("firm-history")
        assert page.url.endswith("/firm?firm=X&uncertainty=3")
        assert MARKUP in visitor.settle().text(".account") and "Read-only" in visitor.text(".account")
        assert visitor.problems == []
        other_tab = context.new_page()
        other_tab.goto(f"{site[0]}/data")
        other_tab.get_by_role("button", name="Sign out").click()
        other_tab.get_by_label("Password").wait_for()
        visitor.move_slider("uncertainty")
        page.wait_for_url("**/sign-in?next=*firm*")


def test_only_a_colleague_approves_a_grade(site):
    address, workspace, _ = site

    def send(name, action, about, **typed):
        request = {"name": action, "about": about, "typed": typed, "opened": opened, "token": action}
        return json.dumps(Analyst(address, name).open("/decision").call({"write-request.data": request}))

    opened = Desk(workspace, "/decision?firm=X&tab=approval").opened("grade")
    override = opened | {"grade-proposed": "CCC", "grade-reason": "A fraud"}
    assert "Proposed CCC" in send("editor", "grade", {"firm": "X"}, **override)
    shown = {"firm": "X", "shown": digest_of(decision_on(workspace.snapshot(), "X"))}
    assert "a colleague must approve" in send("editor", "grade-approve", shown)
    assert "analyst0 approved CCC" in send("analyst0", "grade-approve", shown)
