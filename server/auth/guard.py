"""Which requests the server answers."""

from urllib.parse import urlsplit

from flask import Response, request

from brinkwatch.server.auth.access import Access, is_loopback


def plain(message: str, status: int) -> Response:
    return Response(message, status, mimetype="text/plain")


def _hostname(authority: str) -> str:
    try:
        return urlsplit(f"//{authority}").hostname or ""
    except ValueError:
        return ""


def refusal(access: Access) -> Response | None:
    """A foreign Host is a site that points its own name here; a foreign Origin is a site that posts here."""
    host, origin = request.headers.get("Host", "").lower(), request.headers.get("Origin")
    if "@" in host or not access.answers_to(_hostname(host)):
        return plain("Brinkwatch answers only to localhost and to the names given with --public-url.", 403)
    own_origins = access.origins | ({f"http://{host}"} if is_loopback(_hostname(host)) else set())
    if origin is not None and origin.lower() not in own_origins:
        return plain("Brinkwatch refuses requests from other sites.", 403)
    is_relayed = "X-Forwarded-For" in request.headers or "Forwarded" in request.headers
    if not access.needs_sign_in and (is_relayed or not is_loopback(request.remote_addr or "")):
        return plain("Brinkwatch serves other machines only with sign-in. Start it with --users FILE.", 403)
    return None
