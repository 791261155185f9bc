"""A form that opens on what is stored, and saves what is on the screen."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any
from urllib.parse import urlencode

from dash import Input, Output, State, dcc, html, no_update
from plotly.io.json import to_json_plotly

from brinkwatch.components import cards
from brinkwatch.components.controls import Control, Tabs
from brinkwatch.data.workspace import Transaction
from brinkwatch.errors import InputError
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.forms._write import STORED, Outdated, Submitted, write
from brinkwatch.pages.shared.page import Page, View

FORMS: dict[str, "Form"] = {}
Stored = Callable[[View], Mapping[Control, Any]]
Save = Callable[[Submitted, Transaction], Any]


def _as_sent(value: Any) -> Any:
    return json.loads(to_json_plotly(value))


def _is_same(one: Any, other: Any) -> bool:
    return one == other or (one in (None, "", []) and other in (None, "", []))


@dataclass(eq=False)
class Form:
    """Decorate with `opens`, `saves` and, if a row of fields will not do, `layout`. Put `show(view)` in the page.

    Its fields are not among the page's controls, so they stay out of the link.
    """

    page: Page
    name: str
    fields: Sequence[Control]
    _: KW_ONLY
    on: Sequence[Control | Input] = ()
    """The controls that choose what it edits, such as the firm, then any other Input after which it reads again."""
    tab: tuple[Tabs, str] | None = None
    subject: Callable[[View], Any] | None = None
    """What a draft belongs to, where that is not simply the values of `on`."""

    def __post_init__(self) -> None:
        self._stored: Stored | None = None
        self._build: Callable[[View], Any] = self._row_of_fields
        query = urlencode({self.tab[0].query_key: self.tab[1]}) if self.tab else ""
        self.write = write(self.page, self.name, query)(self._apply)
        on = [*self.on, STORED, State(f"{self.name}-drawn", "data")]
        self.page.updates(Output(f"{self.name}-form", "children"), on=on, tab=self.tab)(self._redraw)
        FORMS[self.name] = self

    @property
    def adds(self) -> bool:
        """A form with no `opens` adds something, such as a note, and is blank again once that is saved."""
        return self._stored is None

    def opens(self, stored: Stored) -> Stored:
        """`stored(view)` gives each field's value in the units on screen. A field that it omits has its default."""
        self._stored = stored
        return stored

    def layout(self, build: Callable[[View], Any]) -> Callable[[View], Any]:
        """`build(view)` places `view.show(field)` for every field, `button()` and `cards.form_status()`."""
        self._build = build
        return build

    def saves(self, note: Callable[[View], str]) -> Callable[[Save], Save]:
        """`save(view, transaction)` returns a message, or raises InputError. `note(view)` names the change for Undo."""

        def declare(save: Save) -> Save:
            self._note, self._save = note, save
            return save

        return declare

    def button(self, label: str = "Save", className: str = "btn btn-primary", choice: str = "") -> Any:
        """A second button needs a `choice`, which `save` finds in `view.choice`."""
        marks = {"data-submit": choice, "id": "-".join(filter(None, [self.name, "save", choice]))}
        return html.Button(label, className=className, **marks)

    def show(self, view: View) -> Any:
        return html.Div(self._drawn(view, None), id=f"{self.name}-form")

    def _row_of_fields(self, view: View) -> Any:
        return [cards.toolbar(*map(view.show, self.fields), self.button()), cards.form_status()]

    def _about(self, view: View) -> dict[str, Any]:
        return {control.id: view.values[control.id] for control in self.on if isinstance(control, Control)}

    def _opened(self, view: View) -> dict[str, Any]:
        stored = self._stored(view) if self._stored else {}
        return _as_sent({field.id: stored.get(field, field.default) for field in self.fields})

    def _drawn(self, view: View, change: Any) -> list[Any]:
        about = self._about(view)
        try:
            opened = self._opened(view)
            filled = View(view.values | opened)
            filled.snapshot = view.snapshot
            content = self.write.fields(
                [html.Div(self._build(filled))],
                {field: opened[field.id] for field in self.fields},
                about,
                subject=self.subject and self.subject(view),
                key=str(change),
            )
        except InputError as error:
            # Other callbacks may read the fields, so those stay on the page.
            unused = html.Div([field.render(field.default) for field in self.fields], hidden=True)
            opened, content = None, html.Div([cards.notice(str(error), "info"), unused])
        return [content, dcc.Store(id=f"{self.name}-drawn", data={"shows": [about, opened], "change": change})]

    def _redraw(self, view: View, *others: Any) -> Any:
        """Only when there is something else to show, since the analyst may be typing."""
        *_, change, drawn = others
        content = self._drawn(view, change)
        if drawn is None:
            return content
        was_saved = isinstance(change, dict) and change.get("by") == self.name and change != drawn["change"]
        return content if was_saved or content[-1].data["shows"] != drawn["shows"] else no_update

    def _apply(self, view: Submitted, about: dict[str, Any]) -> Any:
        view.values |= about
        with session.editing(self._note(view)) as transaction:
            # Read under the lock, so that nothing can come between this check and the write.
            view.snapshot = session.snapshot()
            for name, stored in ({} if self.adds else self._opened(view)).items():
                if not (_is_same(stored, view.opened.get(name)) or _is_same(stored, view.values.get(name))):
                    raise Outdated(
                        "Not saved: this was changed after you opened it. The form now shows what is stored, with "
                        "your changes on top. Check it, and save again."
                    )
            return self._save(view, transaction)
