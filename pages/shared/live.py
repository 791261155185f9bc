"""What a page shows while a slider is dragged. assets/js/live.js asks for one frame at a time.

A frame comes from the page's own callbacks, so it is exact. Interpolating between a few stored curves would cut the
corner that each day has where a shock takes leverage past its six-month high.
"""

from collections.abc import Iterator
from typing import Any

from dash import NoUpdate
from dash.exceptions import PreventUpdate

from brinkwatch.components.controls import Control
from brinkwatch.errors import InputError
from brinkwatch.pages.shared.page import PAGES, Drawing, View, failure
from brinkwatch.pages.shared.wire import compact


def frame(path: str, slider: str, query: dict[str, list[str]]) -> dict[str, dict[str, Any]]:
    """By component id, the figures and text that `slider` moves on the open tab of the page at this link."""
    page = next((page for page in PAGES if page.path == path), None)
    if page is None:
        return {}
    values = page.read_query(query)[0].values
    shown: dict[str, dict[str, Any]] = {}
    for drawing in page.followers.get(slider, []):
        if drawing.tab and values[drawing.tab[0].id] != drawing.tab[1]:
            continue
        controls = page.controls if drawing.on is None else drawing.on
        view = View({control.id: values[control.id] for control in controls if isinstance(control, Control)})
        for component, name, result in _results(drawing, view):
            shown.setdefault(component, {})[name] = result
    return shown


def _results(drawing: Drawing, view: View) -> Iterator[tuple[str, str, Any]]:
    try:
        results = drawing.draw(view, *(None for item in drawing.on or () if not isinstance(item, Control)))
    except InputError as error:
        results = failure(drawing.outputs, str(error))
    except PreventUpdate:
        return
    for output, result in zip(drawing.outputs, results if len(drawing.outputs) > 1 else [results], strict=True):
        name, sent = output.component_property, compact(result)
        if not isinstance(sent, NoUpdate) and (name == "figure" or (name == "children" and not _has_id(sent))):
            yield output.component_id, name, sent


def _has_id(sent: Any) -> bool:
    """A component with an id could start other callbacks as it appears, so it waits for the slider's release."""
    if isinstance(sent, list):
        return any(map(_has_id, sent))
    return isinstance(sent, dict) and ("id" in sent["props"] or _has_id(sent["props"].get("children")))
