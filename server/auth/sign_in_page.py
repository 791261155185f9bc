"""What people see of sign-in: the form, and their name in the header."""

from typing import Any

from dash import html
from flask import Response, render_template_string

from brinkwatch.pages.shared.session import User

SIGN_IN, SIGN_OUT = "/sign-in", "/sign-out"
PUBLIC_FILES = ("/assets/icon.svg", "/assets/css/sign_in.css", "/assets/sign_in.css")

_FORM = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>Sign in · Brinkwatch</title>
<link rel="icon" href="/assets/icon.svg"><link rel="stylesheet" href="/assets/css/sign_in.css">
</head>
<body class="sign-in">
<main>
<h1><img src="/assets/icon.svg" alt="">Brinkwatch</h1>
<form method="post">
{% if problem %}<p role="alert">{{ problem }}</p>{% endif %}
<label for="name">User name</label>
<input id="name" name="name" value="{{ name }}" autocomplete="username" autocapitalize="none" required
 {{ "" if name else "autofocus" }}>
<label for="password">Password</label>
<input id="password" name="password" type="password" autocomplete="current-password" required
 {{ "autofocus" if name else "" }}>
<button>Sign in</button>
</form>
<p>For an account or a new password, ask whoever runs this server.</p>
</main>
</body>
</html>"""


def form(status: int = 200, problem: str = "", name: str = "") -> Response:
    return Response(render_template_string(_FORM, problem=problem, name=name), status)


def signed_in_as(user: User, can_sign_out: bool) -> Any:
    parts = [html.Span("Signed in as ", className="visually-hidden"), html.Bdi(user.name, title=user.name)]
    if not user.can_write:
        parts.append(html.Span("Read-only", className="account-role"))
    if can_sign_out:
        parts.append(html.Form(html.Button("Sign out"), action=SIGN_OUT, method="post"))
    return html.Div(parts, className="account")
