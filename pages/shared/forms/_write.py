"""A change to the workspace that applies once, to what was shown. assets/js/writes.js is the browser's end."""

import hashlib
import logging
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import dash
from dash import Input, Output, dcc, html
from plotly.io.json import to_json_plotly

from brinkwatch.components import cards
from brinkwatch.components.controls import Control
from brinkwatch.errors import InputError
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared._words import in_page_words
from brinkwatch.pages.shared.page import Page, View
from brinkwatch.pages.shared.wire import compact

# List it among a callback's `on`, and the callback runs again after each write in this browser tab.
STORED = Input("workspace-changed", "data")
WRITES: dict[str, "Write"] = {}
SMALL_BUTTON = "btn btn-sm btn-outline-secondary"


@dataclass
class Submitted(View):
    """The page's controls and the form's fields, as they stood on the screen at the click."""

    opened: dict[str, Any] = field(default_factory=dict)
    """By id, what each field held before the analyst changed it."""
    choice: str = ""
    """Which button was pressed, in a form that has several."""


class Outdated(InputError):
    """What was shown is no longer what is stored, so the page is drawn again."""


@dataclass(frozen=True)
class Write:
    page: Page
    name: str
    link: str
    """A view that shows its button."""
    apply: Callable[[Submitted, Any], Any]

    def button(self, label: Any, about: Any = None, className: str = SMALL_BUTTON, **more: Any) -> Any:
        """`about` is JSON that names what the button stands beside. It comes back with the click."""
        marks = {"data-write": self.name, "data-about": to_json_plotly(about)}
        return html.Button(label, className=className, **marks, **more)

    def fields(
        self,
        children: list[Any],
        opened: Mapping[Control, Any],
        about: Any,
        *,
        subject: Any = None,
        saves_itself: bool = False,
        key: str = "",
    ) -> Any:
        """Wraps the controls of `opened`, so that their values go with the write and survive a reload until then.

        A draft belongs to one user, workspace and `subject`, which is `about` unless given. With `saves_itself`,
        leaving a changed field saves it.
        """
        owner = [session.current_user.get().name, str(session.workspace().folder), self.name]
        plan = to_json_plotly(
            {
                "name": self.name,
                "about": about,
                "draft": _digest([*owner, about if subject is None else subject]),
                "props": {control.id: control.prop for control in opened},
                "opened": {control.id: value for control, value in opened.items()},
                "savesItself": saves_itself,
                "key": key,
            }
        )
        # With the plan for its id, the form starts afresh whenever it opens on something else.
        return html.Div(children, className="form", id=f"form-{_digest(plan)}", **{"data-form": plan})


def _digest(content: Any) -> str:
    return hashlib.sha256(ascii(content).encode()).hexdigest()[:24]


def write(page: Page, name: str, query: str = "") -> Callable[[Callable[[Submitted, Any], Any]], Write]:
    """Turns `apply(view, about)` into a `Write`. It returns a message or a notice, or raises InputError.

    `query` completes the link at which its button shows, as in "tab=notes".
    """

    def declare(apply: Callable[[Submitted, Any], Any]) -> Write:
        WRITES[name] = Write(page, name, f"{page.path}?{query}", apply)
        return WRITES[name]

    return declare


def shell_stores() -> list[Any]:
    return [dcc.Store(id=name) for name in ("write-request", "write-reply", STORED.component_id)]


@dataclass
class _Attempt:
    lock: threading.Lock = field(default_factory=threading.Lock)
    is_applied: bool = False
    message: Any = None


@lru_cache(maxsize=1024)
def _attempt(user: str, token: str) -> _Attempt:
    """A browser that got no answer sends the same token again, and the write may have landed the first time."""
    return _Attempt()


def _apply_once(request: dict[str, Any]) -> Any:
    if (declared := WRITES.get(request["name"])) is None:
        raise InputError("This page is from an earlier Brinkwatch. Reload it, and try again.")
    given = request.get("controls", {})
    values = {control.id: given.get(control.id, control.default) for control in declared.page.controls}
    view = Submitted(
        values | request.get("typed", {}), opened=request.get("opened", {}), choice=request.get("choice", "")
    )
    attempt = _attempt(session.current_user.get().name, request["token"])
    with attempt.lock:
        if not attempt.is_applied:
            attempt.message = declared.apply(view, request.get("about"))
            attempt.is_applied = True
    return attempt.message


def answer(request: dict[str, Any]) -> dict[str, Any]:
    """Applies a browser's request and tells the analyst. The reply's `problem` is empty if it was applied."""
    problem, change = "", {"token": request["token"], "by": request["name"]}
    try:
        message = _apply_once(request)
        dash.set_props(STORED.component_id, {"data": change})
    except InputError as error:
        problem = in_page_words(str(error))
        if isinstance(error, Outdated):
            dash.set_props(STORED.component_id, {"data": change | {"by": ""}})
    except Exception:
        logging.getLogger("brinkwatch").exception("A write failed")
        problem = "Something went wrong, and this may not be saved. The server's log has the details."
    if problem:
        message = cards.notice(problem, "danger")
    elif message and not isinstance(message, html.Div):
        message = cards.notice(message, "success")
    return {"token": request["token"], "problem": problem, "notice": compact(message or None)}


dash.callback(Output("write-reply", "data"), Input("write-request", "data"), prevent_initial_call=True)(answer)
dash.clientside_callback(
    "reply => { brinkwatch.writeAnswered(reply); }", Input("write-reply", "data"), prevent_initial_call=True
)
