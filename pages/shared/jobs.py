"""Background callbacks, with progress and cancel."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import dash
import dash_bootstrap_components as dbc
from dash import Input, Output, html

from brinkwatch.components import cards
from brinkwatch.components.controls import Tabs
from brinkwatch.errors import InputError
from brinkwatch.pages.shared._words import in_page_words
from brinkwatch.pages.shared.page import Drawing, Page, failure, placeholders
from brinkwatch.pages.shared.wire import compact
from brinkwatch.parallel.workers import TeamError, no_progress, surfacing_team_errors

POLL_MILLISECONDS = 250
# Jobs over the whole book. With a team they stay on the server and share any scoring among the workers, so the
# results reach the server's cache, where the pages look for them, and no worker waits for another.
BOOK_JOBS = {
    "watchlist",
    "book",
    "book-lifetime",
    "validation",
    "validation-league",
    "data-coverage-job",
    "bond-market-job",
}
# By job, the ids of the buttons that start it, which do nothing while it runs.
_BUTTONS: dict[str, str] = {}


@dataclass(frozen=True)
class Unfinished:
    """What a job shows when Redis or the workers fail. Unlike a result, it is never reused."""

    outputs: Any
    message: str


def _unfinished(outputs: Sequence[Output], message: str) -> Unfinished:
    return Unfinished(failure(outputs, f"No result arrived. {message}"), message)


def _stopped(outputs: Sequence[Output]) -> Any:
    """What shows once a job has ended with no result, so that nothing old stays and no chart goes on waiting."""
    return placeholders(outputs, None, "Cancelled, so there is nothing to draw.") if outputs else None


def job_panel(name: str) -> Any:
    """The progress bar and Cancel button of the job `name`. It shows only while the job runs."""
    running = html.Div(
        [
            html.Span("Starting…", id=f"{name}-step", role="status"),
            html.Div(dbc.Progress(id=f"{name}-progress", value=0), className="job-bar", **{"aria-hidden": "true"}),
            html.Button("Cancel", id=f"{name}-cancel", className="btn btn-sm btn-outline-secondary job-cancel"),
        ],
        id=f"{name}-running",
        className="job",
        hidden=True,
        **{"data-started-by": _BUTTONS.get(name, "")},
    )
    again = html.Button("Run again", id=f"{name}-again", className="btn btn-sm btn-outline-secondary")
    cancelled = html.Div(
        ["Cancelled before it finished. ", again],
        id=f"{name}-cancelled",
        className="alert alert-warning notice",
        hidden=True,
    )
    return html.Div([running, cancelled])


def background(
    page: Page,
    name: str,
    *outputs: Output,
    on: Sequence[Any] | None = None,
    tab: tuple[Tabs, str] | None = None,
    cached: bool = True,
    **options: Any,
) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Like `Page.updates`, for `work(progress, view, *values)` in another process. Put `job_panel(name)` in the layout.

    `progress(fraction, message)` moves the bar. A result is reused for the same values, data and code, even after
    a restart; pass `cached=False` for work that writes, or that reads packs or scenarios.
    """

    def register(work: Callable[..., Any]) -> Callable[..., Any]:
        dependencies, unpack = page.wiring(on, tab)
        clicked = [one for one in dependencies if isinstance(one, Input) and one.component_property == "n_clicks"]
        _BUTTONS[name] = "" if cached else " ".join(str(one.component_id) for one in clicked)

        def run(set_progress: Callable[[Any], None], *values: Any) -> Any:
            reported, arguments = 0.0, values[:-1]

            def progress(fraction: float, message: str) -> None:
                nonlocal reported
                if time.monotonic() - reported > 0.1:
                    reported = time.monotonic()
                    set_progress((round(100 * fraction), message))

            try:
                with surfacing_team_errors():
                    return compact(work(progress, *unpack(arguments)))
            except TeamError as error:
                return _unfinished(outputs, str(error))
            except InputError as error:
                if not any(output.component_property in ("children", "figure") for output in outputs):
                    dash.set_props("toast", {"children": cards.notice(in_page_words(str(error)), "danger")})
                return failure(outputs, str(error))

        page.remember_charts(outputs, on, partial(work, no_progress))
        if not options.get("prevent_initial_call"):
            page.drawings.append(Drawing(outputs, on, tab, partial(work, no_progress)))
        vars(run).update(cached=cached, on_server=name in BOOK_JOBS, unfinished=partial(_unfinished, outputs))
        vars(run).update(job_name=name, stopped=partial(_stopped, outputs))
        dash.callback(
            *outputs,
            *dependencies,
            Input(f"{name}-again", "n_clicks"),
            cache_args_to_ignore=[len(dependencies)],
            background=True,
            interval=POLL_MILLISECONDS,
            progress=[Output(f"{name}-progress", "value"), Output(f"{name}-step", "children")],
            progress_default=[0, "Starting…"],
            running=[(Output(f"{name}-running", "hidden"), False, True)],
            cancel=[Input(f"{name}-cancel", "n_clicks")],
            # Behind a tab, the gate starts the job when the tab opens.
            **({"prevent_initial_call": True} if tab else {}) | options,
        )(run)
        dash.clientside_callback(
            "idle => idle ? dash_clientside.no_update : true",
            Output(f"{name}-cancelled", "hidden"),
            Input(f"{name}-running", "hidden"),
            prevent_initial_call=True,
        )
        return work

    return register
