"""Controls. Each is declared once, with its label, help and limits, and knows how to read itself from a link."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import date
from typing import Any, ClassVar, Generic

import dash_ag_grid as dag
import dash_bootstrap_components as dbc
import pandas as pd
from dash import dcc, html
from typing_extensions import TypeVar

from brinkwatch.errors import InputError

Options = Mapping[str, str]
Value = TypeVar("Value", default=Any, covariant=True)
# What an untouched control reads as: a slider or a choice can be None only if it was declared with no default.
Default = TypeVar("Default", default=None, covariant=True)
# For a box whose value Dash gets once the typing pauses. controls.js times that, because the component's own timer
# outlives it, and would put saved text back into a form that has been drawn afresh.
AFTER_A_PAUSE = {"debounce": True, "class_name": "after-a-pause"}
# Far wider than any data, and narrow enough to count decades forward or back from either end.
_YEARS = range(1800, 2200)


def _sensible(day: date) -> date:
    if day.year not in _YEARS:
        raise InputError(f"{day.isoformat()} is out of range. Choose a date from {_YEARS[0]} to {_YEARS[-1]}.")
    return day


@dataclass(frozen=True, eq=False)
class Control(Generic[Value]):
    """`default`, limits and the link are in the units on screen; `read` gives the value that code works with."""

    id: str
    label: str = ""
    _: KW_ONLY
    default: Any = None
    help: str = ""
    key: str = ""
    """The name in the query string, if not the id."""

    prop: ClassVar[str] = "value"

    @property
    def query_key(self) -> str:
        return self.key or self.id

    def parse(self, texts: list[str]) -> Any:
        """The on-screen value that a link gives. Raises ValueError if it is unusable."""
        return texts[-1]

    def read(self, value: Any) -> Value:
        return value

    def widget(self, value: Any, **options: Any) -> Any:
        raise NotImplementedError

    def render(self, value: Any, **options: Any) -> Any:
        label = html.Label(self.label, htmlFor=self.id, id=f"{self.id}-label")
        heading = html.Div([label, help_mark(self.help)], className="control-heading")
        return html.Div(
            [heading, self.widget(value, **options)], className=f"control {type(self).__name__.lower()} for-{self.id}"
        )


def help_mark(text: str) -> Any:
    if not text:
        return None
    attributes = {"aria-label": text, "data-help": text}
    return html.Span("?", className="help-mark", tabIndex=0, role="note", **attributes)


@dataclass(frozen=True, eq=False, kw_only=True)
class Slider(Control[float | Default]):
    default: Default = None  # type: ignore[assignment]
    low: float
    high: float
    step: float
    marks: Mapping[Any, str] | Sequence[float] = ()
    scale: float = 1.0
    """What one on-screen unit is worth: 0.01 for a slider in percent."""

    def parse(self, texts: list[str]) -> float:
        if not self.low <= (value := float(texts[-1])) <= self.high:
            raise ValueError(value)
        return value

    def read(self, value: Any) -> float | Default:
        value = self.default if value is None else value
        return self.default if value is None else min(max(float(value), self.low), self.high) * self.scale

    def widget(self, value: Any, **options: Any) -> Any:
        marks = self.marks or (self.low, self.high)
        named = marks if isinstance(marks, Mapping) else {mark: f"{mark:g}".replace("-", "−") for mark in marks}
        labels = {f"{mark:g}": text for mark, text in named.items()}
        return dcc.Slider(self.low, self.high, self.step, id=self.id, value=value, marks=labels, **options)


@dataclass(frozen=True, eq=False, kw_only=True)
class Dropdown(Control[Value]):
    """Options that depend on the data are passed to `render` as `options`."""

    options: Options = field(default_factory=dict)
    placeholder: str = "Choose"

    def parse(self, texts: list[str]) -> Any:
        if self.options and texts[-1] not in self.options:
            raise ValueError(texts[-1])
        return texts[-1]

    def widget(self, value: Any, options: Options | None = None, **more: Any) -> Any:
        listed = as_options(options or self.options)
        more = {"clearable": False, "searchable": len(listed) > 8, "placeholder": self.placeholder, **more}
        return dcc.Dropdown(listed, value, id=self.id, **more)


def as_options(options: Options) -> list[dict[str, str]]:
    return [{"value": value, "label": label} for value, label in options.items()]


@dataclass(frozen=True, eq=False, kw_only=True)
class Choice(Dropdown[str | Default]):
    """A dropdown that takes one."""

    default: Default = None  # type: ignore[assignment]

    def read(self, value: Any) -> str | Default:
        return self.default if value is None else value


class Choices(Dropdown[list[str]]):
    """A dropdown that takes several."""

    def parse(self, texts: list[str]) -> list[str]:
        return texts

    def read(self, value: Any) -> list[str]:
        return list(value or [])

    def widget(self, value: Any, options: Options | None = None, **more: Any) -> Any:
        return super().widget(value or [], options, multi=True, clearable=True, **more)


class Buttons(Choice[Default]):
    """A few options side by side."""

    def widget(self, value: Any, options: Options | None = None, **more: Any) -> Any:
        return dbc.RadioItems(as_options(options or self.options), value, id=self.id, inline=True, **more)


class Switch(Control[bool]):
    def parse(self, texts: list[str]) -> bool:
        return texts[-1].lower() in ("true", "1", "yes")

    def read(self, value: Any) -> bool:
        return bool(value)

    def render(self, value: Any, **options: Any) -> Any:
        switch = dbc.Switch(id=self.id, label=self.label, value=bool(value), **options)
        return html.Div([switch, help_mark(self.help)], className="control control-heading")


@dataclass(frozen=True, eq=False, kw_only=True)
class Number(Control[float | None]):
    """A typed number. The page writes what is wrong with it into the element `message_id`."""

    scale: float = 1.0
    placeholder: str = ""

    @property
    def message_id(self) -> str:
        return f"{self.id}-message"

    def parse(self, texts: list[str]) -> float:
        if not math.isfinite(value := float(texts[-1])):
            raise ValueError(value)
        return value

    def read(self, value: Any) -> float | None:
        return None if value in (None, "") else float(value) * self.scale

    def widget(self, value: Any, **options: Any) -> Any:
        box = dbc.Input(
            id=self.id, type="number", step="any", value=value, placeholder=self.placeholder, **AFTER_A_PAUSE
        )
        return html.Div([box, html.Div(id=self.message_id, className="field-message", role="status")], **options)


@dataclass(frozen=True, eq=False, kw_only=True)
class Text(Control[str]):
    placeholder: str = ""
    lines: int = 1
    """With more than one, the box grows with its text. It never cuts any."""

    def read(self, value: Any) -> str:
        return value or ""

    def widget(self, value: Any, **options: Any) -> Any:
        shared = {"id": self.id, "value": value or "", "placeholder": self.placeholder, **AFTER_A_PAUSE, **options}
        return dbc.Input(type="text", **shared) if self.lines == 1 else dbc.Textarea(rows=self.lines, **shared)


@dataclass(frozen=True, eq=False, kw_only=True)
class Day(Control[pd.Timestamp | None]):
    placeholder: str = "Latest"
    prop: ClassVar[str] = "date"

    def parse(self, texts: list[str]) -> str:
        return _sensible(date.fromisoformat(texts[-1])).isoformat()

    def read(self, value: Any) -> pd.Timestamp | None:
        return pd.Timestamp(_sensible(date.fromisoformat(value[:10]))).as_unit("us") if value else None

    def widget(self, value: Any, **options: Any) -> Any:
        shown = {"display_format": "YYYY-MM-DD", "placeholder": self.placeholder, "clearable": True}
        # Given a null, the picker "changes" it to undefined as it appears, and every callback runs a second time.
        picker = dcc.DatePickerSingle(id=self.id, **({"date": value} if value else {}), **shown, **options)
        return html.Div([picker, html.Div(className="field-message", role="status")])


@dataclass(frozen=True, eq=False, kw_only=True)
class Grid(Control[list[dict[str, Any]]]):
    """Rows of text to edit in a form. `columns` are AG Grid's column definitions."""

    columns: Sequence[Mapping[str, Any]]
    placeholder: str = "No rows yet."
    height: int = 340
    prop: ClassVar[str] = "rowData"

    def read(self, value: Any) -> list[dict[str, Any]]:
        return list(value or [])

    def render(self, value: Any, **options: Any) -> Any:
        return dag.AgGrid(
            id=self.id,
            columnDefs=list(self.columns),
            rowData=value or [],
            defaultColDef={"editable": True, "sortable": False, "cellDataType": "text"},
            dashGridOptions={
                "singleClickEdit": True,
                "stopEditingWhenCellsLoseFocus": True,
                "localeText": {"noRowsToShow": self.placeholder},
            },
            style={"height": self.height},
            **options,
        )

    def add_button(self, label: str) -> Any:
        """Puts an empty row at the top."""
        return html.Button(label, className="btn btn-outline-secondary", **{"data-add-row": self.id})


@dataclass(frozen=True, eq=False, kw_only=True)
class Tabs(Choice[str]):
    """Rendered with `panels`, the content of each option."""

    key: str = "tab"
    groups: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Neighbouring options that share one tab, by its label. A row of buttons inside it chooses among them."""

    def _tab(self, name: str, content: Any) -> Any:
        for label, members in self.groups.items():
            if name in members:
                buttons = [
                    setter(self.options[other], {self.id: {self.prop: other}}, "btn btn-sm", **_pressed(other == name))
                    for other in members
                ]
                row = html.Div(buttons, className="subtabs", role="group", **{"aria-label": label})
                style = "is-group" if name == members[0] else "is-folded"
                return dcc.Tab([row, html.Div(content)], label=label, value=name, className=style)
        return dcc.Tab(content, label=self.options[name], value=name)

    def render(self, value: Any, panels: Mapping[str, Any] | None = None, **options: Any) -> Any:
        # Dash's own tabs mount only the open panel, so hidden charts cost nothing to load or to slide past.
        tabs = [self._tab(name, (panels or {})[name]) for name in self.options]
        return dcc.Tabs(tabs, id=self.id, value=value, mobile_breakpoint=0, parent_className="tabs", **options)


def _pressed(is_pressed: bool) -> dict[str, Any]:
    return {"aria-pressed": "true" if is_pressed else "false"}


class Hidden(Control[Any]):
    """JSON state that has no widget, such as the cell that was clicked."""

    prop: ClassVar[str] = "data"

    def parse(self, texts: list[str]) -> Any:
        return json.loads(texts[-1])

    def render(self, value: Any, **options: Any) -> Any:
        return dcc.Store(id=self.id, data=value)


def setter(
    label: Any, props: dict[str, dict[str, Any]], className: str = "btn btn-sm btn-outline-secondary", **more: Any
) -> Any:
    """A button that sets other components' properties in the browser: `props` is by component id."""
    return html.Button(label, className=className, **{"data-set": json.dumps(props)}, **more)


def reset_button(controls: Sequence[Control], label: str = "Reset") -> Any:
    """Puts controls back to their defaults, in the browser."""
    return setter(label, {control.id: {control.prop: control.default} for control in controls})
