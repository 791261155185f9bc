"""Dropdowns that stay quick with thousands of firms.

Dash indexes every substring of every option as a dropdown appears, which takes a second for a large book. So it gets a
short list, and assets/js/picker.js refills that from the whole list as the analyst types.
"""

from itertools import islice
from typing import Any

import dash
from dash import Input, Output, State, dcc, html

from brinkwatch.components.controls import Choice, Choices, Dropdown, Options, Value, as_options

MOST_LISTED = 300


class Searched(Dropdown[Value]):
    """A dropdown whose options may run to thousands. Call `connect` once, where it is declared."""

    @property
    def _store(self) -> str:
        return f"{self.id}-whole-list"

    def connect(self) -> None:
        dash.clientside_callback(
            f"(...given) => brinkwatch.shortList({MOST_LISTED}, ...given)",
            Output(self.id, "options", allow_duplicate=True),
            Input(self.id, "search_value"),
            State(self.id, "value"),
            State(self._store, "data"),
            prevent_initial_call=True,
        )

    def widget(self, value: Any, options: Options | None = None, **more: Any) -> Any:
        listed, labels, whole = _lists(value, options or self.options)
        dropdown = super().widget(value, listed, labels=labels, search_order="original", **more)
        return html.Div([dropdown, dcc.Store(id=self._store, data=whole)])

    @property
    def list_outputs(self) -> list[Output]:
        """What a callback that changes the options must fill, with the result of `relisted`."""
        return [Output(self.id, "options"), Output(self.id, "labels"), Output(self._store, "data")]

    def choose(self, value: Any, options: Options) -> None:
        """From a callback that has just made `value` an option, as by saving a new firm."""
        listed, labels, whole = self.relisted(value, options)
        dash.set_props(self.id, {"options": listed, "labels": labels, "value": value})
        dash.set_props(self._store, {"data": whole})

    def relisted(self, value: Any, options: Options) -> list[Any]:
        listed, labels, whole = _lists(value, options)
        return [as_options(listed), labels, whole]


class Picker(Searched[str | None], Choice):
    """A picker that takes one."""


class Pickers(Searched[list[str]], Choices):
    """A picker that takes several."""


def _lists(value: Any, options: Options) -> tuple[Options, dict[str, str], dict[str, list[str]] | None]:
    """The options to start with, the search box's prompt, and the whole list if that is longer."""
    if len(options) <= MOST_LISTED:
        return options, {"search": "Search"}, None
    # Dash clears a value that is not among the options.
    chosen = {one: options[one] for one in (value if isinstance(value, list) else [value]) if one in options}
    whole = {"values": list(options), "labels": list(options.values())}
    listed = chosen | dict(islice(options.items(), MOST_LISTED))
    return listed, {"search": f"Type to search all {len(options):,}"}, whole
