"""Builds the Dash app. `python app.py` serves it, as `brinkwatch` does."""

import logging
import mimetypes
import runpy
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote

import dash
from dash import Input, dcc, html
from flask import Blueprint, Response, send_from_directory

from brinkwatch.components import cards
from brinkwatch.data.workspace import Workspace
from brinkwatch.errors import InputError
from brinkwatch.pages.shared import forms, menu, session
from brinkwatch.pages.shared._words import in_page_words
from brinkwatch.pages.shared.loading import load_pages
from brinkwatch.pages.shared.page import PAGES
from brinkwatch.server._tables import tables
from brinkwatch.server.auth.access import Access
from brinkwatch.server.auth.front_door import protect
from brinkwatch.server.auth.sign_in_page import signed_in_as
from brinkwatch.server.jobs.manager import JobManager
from brinkwatch.server.routes import routes

if TYPE_CHECKING:
    from brinkwatch.parallel.team import Team

_ASSETS = Path(__file__).parent / "assets"
_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="ICON">{%css%}</head>
<body>{%app_entry%}{%config%}{%scripts%}{%renderer%}</body>
</html>"""

# Python takes these from the Windows registry, which often has them wrong, and `nosniff` makes a browser believe it.
_MEDIA_TYPES = {".js": "text/javascript", ".mjs": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def _bootstrap_files() -> Blueprint:
    """Bootstrap comes from Bootstrap-Flask's files, because banks block CDNs."""
    spec = find_spec("flask_bootstrap")
    assert spec and spec.origin
    folder = Path(spec.origin).parent / "static" / "bootstrap5" / "css"
    return Blueprint("bootstrap", __name__, static_folder=folder, static_url_path="/bootstrap")


def _released_asset(name: str, kind: str) -> Response:
    """Styles and scripts were released directly under /assets."""
    return send_from_directory(_ASSETS / kind, f"{name}.{kind}")


def _shell(access: Access) -> html.Div:
    account = signed_in_as(session.current_user.get(), not access.user_header) if access.needs_sign_in else None
    return html.Div(
        [
            menu.header(PAGES, account),
            html.Main([html.Div(id="toast", className="toast-area"), dash.page_container]),
            dcc.Store(id="visit"),
            *forms.shell_stores(),
        ]
    )


def _show_error(error: Exception) -> None:
    """A callback that fails must not leave old numbers on screen without a word."""
    message = in_page_words(str(error))
    if not isinstance(error, InputError):
        logging.getLogger("brinkwatch").error("A callback failed", exc_info=error)
        message = "Something went wrong, so the page may be out of date. The server's log has the details."
    dash.set_props("toast", {"children": cards.notice(message, "danger")})


def _job_manager(team: "Team | None") -> JobManager:
    if team is None:
        return JobManager()
    from brinkwatch.server.jobs.team_manager import TeamJobManager

    return TeamJobManager(team)


def create_app(
    workspace: str | Path | None = None, access: Access | None = None, team: "Team | None" = None
) -> dash.Dash:
    """The app on a workspace folder. Dash's registries are global, so a process builds one app."""
    for extension, media_type in _MEDIA_TYPES.items():
        mimetypes.add_type(media_type, extension)
    session.serve_workspace(Workspace(workspace))
    access, jobs = access or Access(), _job_manager(team)
    app = dash.Dash(
        "brinkwatch",
        use_pages=True,
        pages_folder="",
        assets_folder=str(_ASSETS),
        external_stylesheets=["/bootstrap/bootstrap.min.css"],
        # Inline, because a browser asks for the icon again whenever a slider changes the address.
        index_string=_INDEX.replace("ICON", f"data:image/svg+xml,{quote((_ASSETS / 'icon.svg').read_bytes())}"),
        title="Brinkwatch",
        update_title=None,
        include_pages_meta=False,
        suppress_callback_exceptions=True,
        routing_callback_inputs={"_visit": Input("visit", "data")},
        background_callback_manager=jobs,
        on_error=_show_error,
    )
    load_pages()
    for page in PAGES:
        page.register()
    app.layout = partial(_shell, access)
    app.server.register_blueprint(_bootstrap_files())
    app.server.register_blueprint(routes)
    app.server.register_blueprint(tables)
    app.server.add_url_rule("/assets/<name>.<any(css, js):kind>", view_func=_released_asset)
    protect(app, access, jobs.can_run_jobs)
    return app


def run_worker(team: "Team", workspace: Path | None, processes: int) -> None:
    """Run the pages' background callbacks, and scoring, for a team."""
    from brinkwatch.server.jobs.worker import work

    load_pages()
    work(team, workspace, processes)


if __name__ == "__main__":
    runpy.run_module("brinkwatch", run_name="__main__")
