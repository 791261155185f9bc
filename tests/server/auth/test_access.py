"""The rules of access, given addresses and headers. Nothing here listens on any socket."""

import io
import subprocess
import sys

import dash
import pytest

from brinkwatch.pages.shared import session
from brinkwatch.server.auth import sign_in
from brinkwatch.server.auth.access import access_for, parse_address
from brinkwatch.server.auth.front_door import protect
from brinkwatch.server.auth.guessing import TRIES_PER_ADDRESS, WINDOW_SECONDS, GuessLimit
from support.team import PASSWORD, write_users

PUBLIC, PROXY = "https://risk.example.com", "192.0.2.1"


@pytest.fixture
def users(tmp_path):
    return write_users(tmp_path / "users.json", ["editor", "zoë"], ["reader"])


@pytest.fixture
def client(tmp_path):
    """`client(**options)` asks a bare app behind the front door, whose `/who` tells who it thinks is asking."""

    def client(**options):
        app = dash.Dash("door", server=True, use_pages=False)
        protect(app, access_for("127.0.0.1", tmp_path / "workspace", **options), lambda: True)
        del app.server.before_request_funcs[None][1:]  # Dash's own would take the pages' callbacks.
        app.server.add_url_rule("/who", "who", lambda: vars(session.current_user.get()))
        return app.server.test_client()

    return client


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--host 192.0.2.7", "needs sign-in"),
        (f"--public-url {PUBLIC}", "needs sign-in"),
        ("--user-header X-User", "needs --trusted-proxy"),
        ("--user-header X-User --trusted-proxy *", "not a proxy's address"),
        ("--user-header X_User --trusted-proxy 127.0.0.1", "letters, digits and hyphens"),
        ("--host 192.0.2.7 --users {users}", "needs --public-url"),
        ("--users {users} --public-url risk.example.com/app", "scheme and a name"),
        (f"--users {{users}} --public-url {PUBLIC} --public-url http://risk", "https in every"),
        ("--users {users} --workspace {users.parent}", "inside a workspace"),
        ("--users {users}.missing", "no users file"),
        ("--redis amqp://:secret@127.0.0.1", "not a Redis URL"),
    ],
)
def test_serve_refuses_unsafe_options(run, users, monkeypatch, options, message):
    monkeypatch.setattr("waitress.create_server", lambda *_, **__: pytest.fail("it tried to listen"))
    code, _, error = run("serve", *options.format(users=users).split())
    assert code == 2 and message in error and "secret" not in error


def test_without_sign_in_only_this_machine_is_answered(client):
    app = client()
    assert app.get("/who").status_code == 200
    assert app.get("/who", environ_base={"REMOTE_ADDR": PROXY}).status_code == 403
    assert app.get("/who", headers={"X-Forwarded-For": PROXY}).status_code == 403


def test_only_the_named_proxy_can_name_a_user(client, users):
    app = client(users=users, user_header="X-User", trusted_proxies=[PROXY], public_urls=[PUBLIC])

    def ask(name, peer=PROXY, **headers):
        reply = app.get(
            "/who", base_url=PUBLIC, headers={"X-User": name, **headers}, environ_base={"REMOTE_ADDR": peer}
        )
        return reply.json or reply.status_code

    assert ask("Editor", Origin=PUBLIC) == {"name": "editor", "can_write": True, "is_on_team": True}
    assert ask("reader", f"::ffff:{PROXY}") == {"name": "reader", "can_write": False, "is_on_team": True}
    assert ask("zoë".encode().decode("latin-1"))["name"] == "zoë"
    assert [ask(""), ask("reader, editor"), ask("stranger")] == [401, 401, 403]
    assert ask("editor", "127.0.0.1") == ask("editor", "192.0.2.2", **{"X-Forwarded-For": PROXY}) == 403
    assert ask("editor", Host="elsewhere.example") == ask("editor", Origin="http://risk.example.com") == 403
    assert session.current_user.get() == session.User()


def test_behind_tls_a_session_is_secure_and_ends_in_time(client, users, monkeypatch):
    app = client(users=users, public_urls=[PUBLIC])
    form = {"name": "editor", "password": PASSWORD}
    reply = app.post("/sign-in", base_url=PUBLIC, data=form)
    assert "; Secure" in reply.headers["Set-Cookie"] and "Strict-Transport-Security" in reply.headers
    assert app.get("/who", base_url=PUBLIC).json["name"] == "editor"
    monkeypatch.setattr(sign_in, "SESSION_SECONDS", -1)
    app.post("/sign-in", base_url=PUBLIC, data=form)
    assert app.get("/who", base_url=PUBLIC).status_code == 401


def test_a_damaged_users_file_lets_nobody_in(client, users, caplog):
    app = client(users=users)
    assert app.post("/sign-in", data={"name": PASSWORD, "password": PASSWORD}).status_code == 401
    assert "Failed sign-in" in caplog.text and PASSWORD not in caplog.text
    app.post("/sign-in", data={"name": "reader", "password": PASSWORD})
    users.write_text(users.read_text().replace("false", '"no"'))
    assert [app.get(path).status_code for path in ("/who", "/health")] == [503, 503]


def test_the_limit_covers_an_ipv6_network_survives_a_right_password_and_lapses():
    now = [0.0]
    limit = GuessLimit(lambda: now[0])
    for number in range(TRIES_PER_ADDRESS):
        assert limit.seconds_to_wait(number, parse_address(f"2001:db8::{number}")) == 0
    address = parse_address("2001:db8::ffff")
    limit.forgive("own account", address)
    assert limit.seconds_to_wait("another", address) == WINDOW_SECONDS
    now[0] += WINDOW_SECONDS
    assert limit.seconds_to_wait("another", address) == 0


def test_managing_users(run, tmp_path, monkeypatch):
    monkeypatch.setenv("BRINKWATCH_USERS", str(tmp_path / "users.json"))
    monkeypatch.setattr("sys.stdin", io.StringIO(f"short\n{PASSWORD}\n"))
    assert "10 to 200 characters" in run("users", "add", "One")[2]
    assert run("users", "add", "One", "--role", "read-only")[0] == 0
    assert "already has" in run("users", "add", "one", "--no-password")[2]
    assert "has no account" in run("users", "remove", "two")[2]
    assert run("users", "list")[:2] == (0, "one\tread-only\n")


@pytest.mark.slow
def test_without_celery_the_app_starts_and_a_redis_url_says_what_to_install():
    script = """if True:
        import sys
        sys.modules.update(celery=None, redis=None, kombu=None)
        from brinkwatch import app, cli
        assert app.create_app().server.test_client().get("/").status_code == 200
        cli.main(["worker", "--redis", "redis://127.0.0.1:1"])"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert ended.returncode == 2 and "brinkwatch[team]" in ended.stderr, ended.stderr
