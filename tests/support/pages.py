"""A page as it opens at a link, without a browser: its layout, filled in by its callbacks."""

import json
from unittest.mock import patch
from urllib.parse import parse_qs, urlsplit

import dash
from plotly.io.json import to_json_plotly

from brinkwatch.components.controls import Control
from brinkwatch.errors import InputError
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.loading import load_pages
from brinkwatch.pages.shared.page import PAGES, View, failure
from brinkwatch.pages.shared.wire import compact


def _as_sent(value):
    """What the browser would get, so that a value that cannot be sent fails the test."""
    return json.loads(to_json_plotly(compact(value)))


def _walk(node):
    """Every text and every component's properties, in order. A closed tab's content is not mounted."""
    if isinstance(node, list):
        for child in node:
            yield from _walk(child)
    elif isinstance(node, dict):
        props = node["props"]
        yield props
        children = props.get("markup", props.get("children"))
        if node["type"] == "Tabs":
            children = [tab for tab in children if tab["props"]["value"] == props["value"]]
        if not props.get("hidden"):
            yield from _walk(children)
        else:
            yield from (part for part in _walk(children) if isinstance(part, dict))
    elif node is not None:
        yield str(node)


def _every_component(node, found):
    if isinstance(node, dict):
        if isinstance(name := node.get("props", {}).get("id"), str):
            found[name] = node["props"]
        node = list(node.values())
    for child in node if isinstance(node, list) else ():
        _every_component(child, found)
    return found


class Shown:
    """`shown[id]` is a mounted component's properties. `asked` holds what callbacks set beside their outputs."""

    def __init__(self, layout):
        self._layout, self.asked = layout, {}
        self.laid_out = _every_component(layout, {})

    def mounted(self):
        parts = (part for part in _walk(self._layout) if isinstance(part, dict))
        return {props["id"]: props for props in parts if isinstance(props.get("id"), str)}

    def __getitem__(self, component):
        return self.mounted()[component]

    def text(self, component=None):
        """The words of a component, or of the page. A change of element counts as a space."""
        node = self._layout if component is None else self[component].get("children")
        return " ".join(" ".join(part for part in _walk(node) if isinstance(part, str)).split())

    def figure(self, graph):
        figure = self[graph].get("figure")
        assert figure and figure["data"], f"{graph} is empty: {figure}. The page says: {self.text()[:600]}"
        return figure

    def chart(self, graph):
        """A figure's traces and title, as text to search or compare."""
        figure = self.figure(graph)
        return json.dumps([figure["data"], figure["layout"].get("title")], ensure_ascii=False)


def plans_in(shown, attribute, where=lambda props: True):
    """The JSON in this attribute, of each mounted element that has it."""
    elements = (part for part in _walk(shown._layout) if isinstance(part, dict) and attribute in part)
    return [json.loads(props[attribute]) for props in elements if where(props)]


def _run(drawing, page, shown):
    mounted = shown.mounted()
    listed = page.controls if drawing.on is None else drawing.on
    controls = [item for item in listed if isinstance(item, Control)]
    if drawing.tab and mounted.get(drawing.tab[0].id, {}).get("value") != drawing.tab[1]:
        return
    if not any(output.component_id in mounted for output in drawing.outputs):
        return
    # The browser reads a control from the layout even while its tab is closed.
    view = View({control.id: shown.laid_out[control.id].get(control.prop) for control in controls})
    others = [item for item in listed if not isinstance(item, Control)]
    values = [mounted.get(str(item.component_id), {}).get(item.component_property) for item in others]
    try:
        results = drawing.draw(view, *values)
    except InputError as error:
        results = failure(drawing.outputs, str(error))
    except dash.exceptions.PreventUpdate:
        return
    for output, result in zip(drawing.outputs, results if len(drawing.outputs) > 1 else [results], strict=True):
        if not isinstance(result, dash.NoUpdate) and output.component_id in mounted:
            mounted[output.component_id][output.component_property] = _as_sent(result)


def rendered(link, snapshot):
    """Lays out the page at `link`, then runs once each callback and background job that opening it would start."""
    load_pages()
    address = urlsplit(link)
    (page,) = (page for page in PAGES if page.path == address.path)
    if moved := page.moved(parse_qs(address.query)):
        return rendered(moved, snapshot)
    with patch.object(session, "snapshot", lambda: snapshot):
        shown = Shown(_as_sent(page._render(**parse_qs(address.query))))
        with patch.object(dash, "set_props", shown.asked.__setitem__):
            for drawing in page.drawings:
                _run(drawing, page, shown)
    return shown
