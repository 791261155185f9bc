"""Security headers."""

from collections.abc import Sequence

from flask import Response, request

_STATIC = ("/assets/", "/bootstrap/", "/_dash-component-suites/", "/_plotly.js")
_FIXED = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    # Links hold firms and what-ifs. Under `no-referrer`, a browser would post the sign-in form with no Origin.
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Permissions-Policy": "camera=(), microphone=(), geolocation=()",
}


def _content_policy(scripts: Sequence[str]) -> str:
    return "; ".join(
        [
            "default-src 'self'",
            " ".join(["script-src 'self'", *scripts]),
            # Plotly, AG Grid and Dash's controls write their styles into the page.
            "style-src 'self' 'unsafe-inline'",
            # Plotly exports a picture through a blob, and AG Grid's icons are inline.
            "img-src 'self' data: blob:",
            "font-src 'self' data:",
            "object-src 'none'",
            "base-uri 'none'",
            "form-action 'self'",
            "frame-ancestors 'none'",
        ]
    )


def with_security_headers(response: Response, scripts: Sequence[str], is_behind_tls: bool) -> Response:
    response.headers.update(_FIXED)
    response.headers["Content-Security-Policy"] = _content_policy(scripts)
    if is_behind_tls:
        response.headers["Strict-Transport-Security"] = "max-age=31536000"
    if not request.path.startswith(_STATIC) or response.status_code not in (200, 304):
        response.headers["Cache-Control"] = "no-store"
    return response
