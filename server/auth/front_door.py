"""What every request passes before Dash sees it: the health check, the guard and sign-in."""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import dash
from flask import Response, g, jsonify, request
from werkzeug import Response as AnyResponse

from brinkwatch.errors import InputError
from brinkwatch.pages.shared import session
from brinkwatch.server.auth.access import Access
from brinkwatch.server.auth.guard import plain, refusal
from brinkwatch.server.auth.headers import with_security_headers
from brinkwatch.server.auth.sign_in import PasswordSignIn, ProxySignIn
from brinkwatch.server.auth.sign_in_page import PUBLIC_FILES

HEALTH = "/health"


def _health(access: Access, can_run_jobs: Callable[[], bool]) -> Response:
    """One word, since anyone may ask. Most pages work without workers, so a server that has none stays in service."""
    try:
        damage = session.workspace().snapshot().damage()
        if access.accounts:
            access.accounts.read()
    except InputError:
        response = jsonify(status="failing")
        response.status_code = 503
        return response
    if damage:  # It stays in service, since its pages offer the repair.
        return jsonify(status="damaged")
    return jsonify(status="ok" if can_run_jobs() else "degraded")


def protect(app: dash.Dash, access: Access, can_run_jobs: Callable[[], bool]) -> None:
    sign_in = ProxySignIn(access) if access.user_header else PasswordSignIn(access) if access.accounts else None
    # Dash adds its last inline script while it answers its first request.
    script_hashes = cache(lambda: list(dict.fromkeys(app.csp_hashes())))

    def admit() -> AnyResponse | None:
        is_reading = request.method in ("GET", "HEAD")
        if request.path == HEALTH and is_reading:  # Before the guard, since a load balancer asks by address.
            return _health(access, can_run_jobs)
        if (refused := refusal(access)) is not None:
            return refused
        if sign_in and not (request.path in PUBLIC_FILES and is_reading):
            try:
                answer = sign_in.identify()
            except InputError as error:
                logging.getLogger("brinkwatch").error("Nobody can sign in. %s", error)
                return plain("Sign-in is out of order. The server's log says why.", 503)
            if not isinstance(answer, session.User):
                return answer
            g.user_before = session.current_user.set(replace(answer, is_on_team=True))
        g.is_admitted = True
        return None

    def add_headers(response: Response) -> Response:
        is_app = g.get("is_admitted") and response.status_code == 200 and response.mimetype == "text/html"
        scripts = [*script_hashes()] if is_app else []
        # Tools that drive a browser, for screenshots or tests, evaluate text in the page. A shared server forbids it.
        if is_app and not access.needs_sign_in:
            scripts.append("'unsafe-eval'")
        return with_security_headers(response, scripts, access.is_behind_tls)

    def forget_user(_error: BaseException | None) -> None:
        if before := g.pop("user_before", None):  # The thread's next request is someone else's.
            session.current_user.reset(before)

    # First in line, so that a refused request runs nothing else.
    app.server.before_request_funcs.setdefault(None, []).insert(0, admit)
    app.server.after_request(add_headers)
    app.server.teardown_request(forget_user)
