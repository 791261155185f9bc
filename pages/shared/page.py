"""A page whose controls live in the query string, so that a link reproduces the view and Back works."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any
from urllib.parse import parse_qs, urlsplit

import dash
from dash import Input, Output, State, dcc, html, no_update
from dash.exceptions import PreventUpdate

from brinkwatch.analysis.assessment._level import stored_level
from brinkwatch.components import cards
from brinkwatch.components.controls import Control, Dropdown, Hidden, Options, Slider, Tabs, Value
from brinkwatch.components.picker import Picker
from brinkwatch.components.theme import message_chart
from brinkwatch.data.integrity import DamageError
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared._words import in_page_words
from brinkwatch.pages.shared.repair import repair_offer
from brinkwatch.pages.shared.wire import compact

PAGES: list["Page"] = []


@dataclass
class View:
    """The state of a page's controls. `view[CONTROL]` is a value, and `view.show(CONTROL)` is its widget."""

    values: dict[str, Any]
    not_offered: list[str] = field(default_factory=list, compare=False)
    """A sentence for each value that `show` dropped, because the data has no such option."""

    @cached_property
    def snapshot(self) -> Snapshot:
        return session.snapshot()

    def __getitem__(self, control: Control[Value]) -> Value:
        return control.read(self.values[control.id])

    def required(self, control: Control[Value | None]) -> Value:
        """The value of a control that must not be left empty."""
        if (value := self[control]) is None:
            raise InputError(f"Fill in “{control.label}”.")
        return value

    def show(self, control: Control, fallback: Any = None, **options: Any) -> Any:
        """`fallback` is a default that depends on the data, used when the link gives no value."""
        value = self.values[control.id]
        if isinstance(control, Dropdown) and "options" in options and value not in (None, "", control.default):
            value, options["options"] = self._among(control, value, options["options"])
        return control.render(fallback if value is None else value, **options)

    def _among(self, control: Dropdown, value: Any, offered: Options) -> tuple[Any, Options]:
        """The browser would clear a value that is not offered, and the page would show another without a word."""
        if isinstance(control, Picker):
            # A firm is never swapped for another. It stays chosen, and the page's callbacks say what is wrong.
            return value, offered if value in offered else {value: value, **offered}
        chosen = value if isinstance(value, list) else [value]
        absent = [one for one in chosen if one not in offered]
        self.not_offered += [
            f"The link's “{one}” is not on offer for “{control.label}”, and is left out." for one in absent
        ]
        if absent:
            value = [one for one in chosen if one in offered] if isinstance(value, list) else control.default
            self.values[control.id] = value
        return value, offered


@dataclass
class _Gate:
    """Holds back a tab's inputs until that tab is open, so that hidden charts cost nothing."""

    store: str
    tabs: Tabs
    tab: str
    controls: Sequence[Control]


@dataclass(frozen=True)
class Drawing:
    """A callback that runs as its page or tab opens. `on` lists what `draw(view, *values)` reads."""

    outputs: Sequence[Output]
    on: Sequence[Any] | None
    tab: tuple[Tabs, str] | None
    draw: Callable[..., Any]


@dataclass
class Page:
    path: str
    name: str
    order: float
    controls: Sequence[Control] = ()
    """Every one of these must be in the layout."""
    announces_demo: bool = True
    """False for a page whose own opening sentence says so."""
    _gates: list[_Gate] = field(default_factory=list)
    _charts: dict[str, Callable[[View], Any]] = field(default_factory=dict)
    drawings: list[Drawing] = field(default_factory=list)
    followers: dict[str, list[Drawing]] = field(default_factory=dict)
    """By a slider's id, the callbacks that run while it is dragged."""
    moved: Callable[[dict[str, Any]], str | None] = lambda query: None
    """For a released link to a tab that is now on another page, the link that takes its place."""

    @property
    def _prefix(self) -> str:
        return self.path.strip("/") or "watchlist"

    def layout(self, build: Callable[[View], Any]) -> Callable[[View], Any]:
        """Decorates the function that lays the page out. It may raise InputError to say what data is missing."""
        self._build = build
        PAGES.append(self)
        return build

    def read_query(self, query: dict[str, Any]) -> tuple[View, list[str]]:
        """The view that a link describes, and a sentence for each of its values that is unusable."""
        values, ignored = {}, []
        for control in self.controls:
            given = query.get(control.query_key)
            try:
                texts = [given] if isinstance(given, str) else given
                values[control.id] = control.parse(texts) if texts else control.default
            except ValueError:
                values[control.id] = control.default
                ignored.append(
                    f"The link's value for “{control.label or control.query_key}” was unusable and is reset."
                )
        return View(values), ignored

    def _render(self, **query: Any) -> Any:
        if link := self.moved(query):
            return html.Div([dcc.Store(id="moved-to", data=link), dcc.Store(id="moved-on")])
        (view, ignored), content = self.read_query(query), list[Any]()
        damage = []
        try:
            if damage := view.snapshot.damage():
                content.append(repair_offer(", ".join(damage)))
            content.append(demo_notice() if self.announces_demo and view.snapshot.is_demo else None)
            content.append(_level_notice(view.snapshot))
            body = html.Div(self._build(view))
            content += [cards.warnings(ignored + view.not_offered), body, dcc.Store(id=f"{self._prefix}-link")]
            content += [dcc.Store(id=gate.store) for gate in self._gates]
        except DamageError as error:
            content = content[:1] if damage else [repair_offer("its list of files, or a file on that list")]
            content.append(html.P(in_page_words(str(error)), className="muted"))
        except InputError as error:
            content.append(cards.missing(in_page_words(str(error))))
        # The key makes React start afresh, so that no widget keeps a value from the view before.
        return compact(html.Div([html.H1(self.name, className="visually-hidden"), *content], key=json.dumps(query)))

    def wiring(
        self, on: Sequence[Any] | None, tab: tuple[Tabs, str] | None
    ) -> tuple[list[Any], Callable[[Sequence[Any]], tuple[Any, ...]]]:
        """A callback's dependencies, and the function that turns their values into (view, *other values)."""
        listed = self.controls if on is None else on
        controls = [item for item in listed if isinstance(item, Control)]
        others = [item for item in listed if not isinstance(item, Control)]
        inputs = [Input(control.id, control.prop) for control in controls]
        if tab:
            self._gates.append(_Gate(f"{self._prefix}-gate-{len(self._gates)}", *tab, controls))
            inputs = [Input(self._gates[-1].store, "data")]

        def unpack(arguments: Sequence[Any]) -> tuple[Any, ...]:
            values = arguments[0] if tab else arguments[: len(inputs)]
            if values is None:
                raise PreventUpdate
            view = View({control.id: value for control, value in zip(controls, values, strict=True)})
            return view, *arguments[len(inputs) :]

        return inputs + others, unpack

    def updates(
        self, *outputs: Output, on: Sequence[Any] | None = None, tab: tuple[Tabs, str] | None = None, **options: Any
    ) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
        """Decorates `draw(view, *values)`, which returns `outputs`.

        `on` lists the controls that it reads (all by default), then any other Input or State, whose values follow
        the view. With `tab`, it runs only while that tab is open. An InputError replaces the outputs with its message.
        One that reads a slider must write nothing: it also runs for values that a dragged thumb only passes.
        """

        def register(draw: Callable[..., Any]) -> Callable[..., Any]:
            dependencies, unpack = self.wiring(on, tab)

            def respond(*arguments: Any) -> Any:
                try:
                    return compact(draw(*unpack(arguments)))
                except InputError as error:
                    return failure(outputs, str(error))

            self.remember_charts(outputs, on, draw)
            if not options.get("prevent_initial_call"):
                self.drawings.append(Drawing(outputs, on, tab, draw))
                self._follow_sliders(self.drawings[-1])
            # Behind a tab, the gate makes the first call.
            dash.callback(*outputs, *dependencies, **{"prevent_initial_call": bool(tab), **options})(respond)
            return draw

        return register

    def _is_settled_by_link(self, on: Sequence[Any]) -> bool:
        """Whether `on` holds only the link's controls, and word that the data has changed."""
        linked = {control.id for control in self.controls}
        return all(
            item.id in linked if isinstance(item, Control) else str(item.component_id).endswith("-changed")
            for item in on
        )

    def _follow_sliders(self, drawing: Drawing) -> None:
        """A callback that can be run for a link can follow a dragged thumb."""
        listed = self.controls if drawing.on is None else drawing.on
        if self._is_settled_by_link(listed):
            for slider in (item for item in listed if isinstance(item, Slider)):
                self.followers.setdefault(slider.id, []).append(drawing)

    def remember_charts(self, outputs: Sequence[Output], on: Sequence[Any] | None, draw: Callable[..., Any]) -> None:
        """Lets `redraw` make a callback's figures again from a link, if they depend on nothing but its controls."""
        others = [item for item in on or () if not isinstance(item, Control)]
        if not self._is_settled_by_link(on or ()):
            return

        def figure(view: View, position: int) -> Any:
            result = draw(view, *[None] * len(others))
            return result[position] if len(outputs) > 1 else result

        for position, output in enumerate(outputs):
            if output.component_property == "figure":
                self._charts[output.component_id] = partial(figure, position=position)

    def action(
        self, trigger: Input, *outputs: Output, reads: Sequence[Control | State] = ()
    ) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
        """Decorates `act(view, trigger's value, *states)`, which returns a message or notice, then `outputs`.

        It is for a download and the like. Whatever changes the workspace is a `forms.write` or a `forms.Form`.
        """
        controls = [item for item in reads if isinstance(item, Control)]
        states = [item for item in reads if not isinstance(item, Control)]

        def register(act: Callable[..., Any]) -> Callable[..., Any]:
            def respond(triggered: Any, *values: Any) -> Any:
                if not triggered:
                    raise PreventUpdate
                view = View({control.id: value for control, value in zip(controls, values, strict=False)})
                result = act(view, triggered, *values[len(controls) :])
                message, *results = result if outputs else [result]
                if message and not isinstance(message, html.Div):
                    message = cards.notice(message, "success")
                dash.set_props("toast", {"children": message or None})
                return results or None

            dependencies = [trigger, *(State(control.id, control.prop) for control in controls), *states]
            dash.callback(*([list(outputs)] if outputs else []), *dependencies, prevent_initial_call=True)(respond)
            return act

        return register

    def register(self) -> None:
        """Add the route, and the browser-side callback that keeps the address and the gates current."""
        dash.register_page(
            f"brinkwatch.pages.{self._prefix}",
            path=self.path,
            name=self.name,
            title=f"{self.name} · Brinkwatch",
            order=self.order,
            layout=self._render,
        )
        if not self.controls:
            return
        position = {control.id: index for index, control in enumerate(self.controls)}
        plan = {
            "path": self.path,
            "controls": [
                {
                    "id": control.id,
                    "prop": control.prop,
                    "key": control.query_key,
                    "default": control.default,
                    "json": isinstance(control, Hidden),
                }
                for control in self.controls
            ],
            "gates": [
                {
                    "store": gate.store,
                    "tabs": position[gate.tabs.id],
                    "tab": gate.tab,
                    "reads": [position[c.id] for c in gate.controls],
                }
                for gate in self._gates
            ],
        }
        dash.clientside_callback(
            f"(...values) => brinkwatch.keepInLink({json.dumps(plan)}, values)",
            [Output(f"{self._prefix}-link", "data"), *(Output(gate.store, "data") for gate in self._gates)],
            [Input(control.id, control.prop) for control in self.controls],
            [State(gate.store, "data") for gate in self._gates],
        )


# The old address leaves the history, or Back would only lead here again.
dash.clientside_callback(
    "link => { history.replaceState(null, '', link); dispatchEvent(new PopStateEvent('popstate')); }",
    Output("moved-on", "data"),
    Input("moved-to", "data"),
)


def redraw(link: str, graph: str) -> Any:
    """The figure that a chart would show now, at a link."""
    address = urlsplit(link)
    for page in PAGES:
        if page.path == address.path and graph in page._charts:
            figure = page._charts[graph](page.read_query(parse_qs(address.query))[0])
            if getattr(figure, "data", None):
                return figure
    raise InputError("This chart cannot be drawn again from its link.")


def _level_notice(snapshot: Snapshot) -> Any:
    if (note := stored_level(snapshot).note) is None:
        return None
    return html.Div([f"{note.sentence} ", dcc.Link("Change or undo", href="/data?tab=scale")], className="demo-notice")


def demo_notice() -> Any:
    link = dcc.Link("Import your own data", href="/data")
    words = "Demo: the firms are fictional and their data is simulated. "
    return html.Div([words, link], id="demo-notice", className="demo-notice")


def failure(outputs: Sequence[Output], message: str) -> Any:
    """What outputs show in place of results, so that no number from before stays on screen."""
    message = in_page_words(message)
    has_text = any(output.component_property == "children" for output in outputs)
    return placeholders(outputs, cards.missing(message), "Nothing to draw." if has_text else message)


def placeholders(outputs: Sequence[Output], notice: Any, in_charts: str) -> Any:
    """`notice` in the first text, a message in each chart, and nothing elsewhere."""
    texts = [output for output in outputs if output.component_property == "children"]

    def blank(output: Output) -> Any:
        if output.component_property == "children":
            return notice if output is texts[0] else None
        if output.component_property == "figure":
            return message_chart(in_charts)
        return [] if output.component_property == "rowData" else no_update

    return blank(outputs[0]) if len(outputs) == 1 else [blank(output) for output in outputs]
