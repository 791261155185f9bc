"""Who is asking: by a password and a session cookie, by HTTP Basic for the tables, or by a trusted proxy's word."""

import logging
import math
import re
import secrets
import threading
import time
from dataclasses import dataclass, field
from urllib.parse import quote, urlencode

from flask import redirect, request
from werkzeug import Response
from werkzeug.security import check_password_hash, generate_password_hash

from brinkwatch.pages.shared.session import User
from brinkwatch.server.auth.access import Access
from brinkwatch.server.auth.accounts import LONGEST_NAME, Account, account_name, is_usable_name
from brinkwatch.server.auth.guard import plain
from brinkwatch.server.auth.guessing import GuessLimit
from brinkwatch.server.auth.sign_in_page import SIGN_IN, SIGN_OUT, form

API = "/api/"
SESSION_SECONDS = 12 * 3600
LARGEST_FORM_BYTES = 8192
_log = logging.getLogger("brinkwatch")


class ProxySignIn:
    def __init__(self, access: Access) -> None:
        self._access = access

    def identify(self) -> User | Response:
        if not self._access.is_proxy(request.remote_addr):
            return plain("Brinkwatch answers only through its sign-in proxy. Use the address that you were given.", 403)
        name = request.headers.get(self._access.user_header or "", "")
        try:
            name = account_name(name.encode("latin-1").decode())  # WSGI hands over UTF-8 as Latin-1.
        except UnicodeError:
            name = account_name(name)
        if not is_usable_name(name):
            return plain(f"The proxy must name one user in the header {self._access.user_header}.", 401)
        account = self._access.accounts.read().get(name) if self._access.accounts else Account(can_write=True)
        if account is None:
            return plain(f"{name} has no account here. Ask whoever runs this server for one.", 403)
        return User(name, account.can_write)


@dataclass(frozen=True)
class _Session:
    name: str
    password_hash: str
    ends: float


@dataclass(frozen=True)
class _Refusal:
    status: int
    message: str
    headers: dict[str, str] = field(default_factory=dict)


def _typed_name(text: str | None) -> str:
    return account_name(text or "")[: LONGEST_NAME + 1]


def _destination() -> str:
    """Where to go after signing in: only ever a path on this server."""
    wanted = request.args.get("next", "")
    return wanted if re.fullmatch(r"/(?![/\\])[!-~]*", wanted) else "/"


class PasswordSignIn:
    """Sessions stay in memory, not in Flask's signed cookie, since a copy of that would outlive signing out."""

    def __init__(self, access: Access) -> None:
        assert access.accounts
        self._access, self._accounts = access, access.accounts
        self._sessions: dict[str, _Session] = {}
        self._lock = threading.Lock()
        self._guesses = GuessLimit()
        # Checked for an unknown name, so that the delay does not tell which names exist.
        self._decoy = generate_password_hash(secrets.token_hex())
        # With this prefix, a browser lets no other name in the domain set the cookie.
        self._cookie = "__Host-brinkwatch-session" if access.is_behind_tls else "brinkwatch-session"

    def identify(self) -> User | Response:
        if request.path == SIGN_IN:
            return self._sign_in() if request.method == "POST" else form()
        if request.path == SIGN_OUT and request.method == "POST":
            return self._with_session(redirect(SIGN_IN, 303), None)
        session = self._sessions.get(request.cookies.get(self._cookie, ""))
        if session and session.ends > time.time():
            account = self._accounts.read().get(session.name)
            if account and account.password_hash == session.password_hash:
                return User(session.name, account.can_write)
        if request.path.startswith(API):
            return self._by_basic()
        if request.method == "GET" and "text/html" in request.headers.get("Accept", ""):
            wanted = f"{quote(request.path)}?{quote(request.query_string, safe='%&=+')}".rstrip("?")
            return redirect(f"{SIGN_IN}?{urlencode({'next': wanted})}", 303)
        return plain(f"Sign in first, at {SIGN_IN}.", 401)

    def _check(self, name: str, password: str) -> Account | _Refusal:
        """The one place where a password is tried, so that the form and HTTP Basic share one allowance."""
        account = self._accounts.read().get(name)
        password_hash = (account and account.password_hash) or self._decoy
        address = self._access.client_address(request.remote_addr, request.headers.get("X-Forwarded-For", ""))
        # The hash is part of what is counted, so that a new password unlocks the account.
        if seconds := self._guesses.seconds_to_wait((name, password_hash), address):
            message = f"Too many wrong passwords. Try again in {math.ceil(seconds / 60)} min."
            return _Refusal(429, message, {"Retry-After": str(seconds)})
        if not check_password_hash(password_hash, password) or account is None:
            # An unknown name may be a password typed into the wrong box.
            _log.warning("Failed sign-in for %s from %s", name if account else "an unknown name", address)
            return _Refusal(401, "The user name or the password is wrong.")
        self._guesses.forgive((name, password_hash), address)
        return account

    def _sign_in(self) -> Response:
        request.max_content_length = LARGEST_FORM_BYTES
        name = _typed_name(request.form.get("name"))
        checked = self._check(name, request.form.get("password", ""))
        if isinstance(checked, _Refusal):
            response = form(checked.status, checked.message, name)
            response.headers.update(checked.headers)
            return response
        session = _Session(name, checked.password_hash or "", time.time() + SESSION_SECONDS)
        return self._with_session(redirect(_destination(), 303), session)

    def _by_basic(self) -> User | Response:
        """A spreadsheet cannot fill in the form. It sends the password each time, gets no session, and only reads."""
        given = request.authorization
        if given is None or given.type != "basic":
            refusal = _Refusal(401, "Give your account's name and password, by HTTP Basic.")
        else:
            name = _typed_name(given.username)
            checked = self._check(name, given.password or "")
            if isinstance(checked, Account):
                return User(name, can_write=False)
            refusal = checked
        response = plain(refusal.message, refusal.status)
        response.headers.update(refusal.headers)
        if refusal.status == 401:
            response.headers["WWW-Authenticate"] = 'Basic realm="Brinkwatch", charset="UTF-8"'
        return response

    def _with_session(self, response: Response, session: _Session | None) -> Response:
        """End this browser's session, and start another if one is given."""
        before, token = request.cookies.get(self._cookie), secrets.token_urlsafe(32)
        with self._lock:
            kept = {key: one for key, one in self._sessions.items() if key != before and one.ends > time.time()}
            self._sessions = kept | ({token: session} if session else {})
        response.set_cookie(
            self._cookie,
            token if session else "",
            max_age=None if session else 0,
            httponly=True,
            samesite="Lax",
            secure=self._access.is_behind_tls,
        )
        return response
