"""The controls that choose a matrix and a book, shared by /migration and /tails."""

import base64
import json
from contextlib import suppress
from dataclasses import replace
from typing import Any

import dash
from dash import Input, Output, State, dcc, html

from brinkwatch.analysis.book.by_grade import stored_book
from brinkwatch.analysis.book.expected_loss import book_on
from brinkwatch.analysis.book.positions import listed_on
from brinkwatch.analysis.book.watchlist import is_quick, prepare
from brinkwatch.analysis.migration import opened_files
from brinkwatch.analysis.migration.book import RatedBook, choose_book
from brinkwatch.analysis.migration.source import (
    Contents,
    Migration,
    Selection,
    named_contents,
    select,
)
from brinkwatch.components import cards
from brinkwatch.components.controls import Choice, Control, Day, Switch, Text, as_options
from brinkwatch.data.matrices import BUILTIN_TITLES, PERIODS, WORKSPACE_RATINGS, TransitionMatrix, matrix_titles
from brinkwatch.data.readers.corrections import CHOICES, Question
from brinkwatch.errors import InputError
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.choices import DATE
from brinkwatch.pages.shared.page import Page, View
from brinkwatch.parallel.workers import Progress, no_progress

LARGEST_UPLOAD = 100 << 20
AUTOMATIC, STORED = "auto", "stored"
_FOLD = "Estimation and reading"


def matrix_card(graph_id: str) -> Any:
    """A chart card whose size follows the number of grades."""
    return html.Div(cards.chart_card(graph_id), className="matrix-chart")


def matrix_row(*graph_ids: str) -> Any:
    """Matrices side by side where they fit."""
    return html.Div([matrix_card(graph_id) for graph_id in graph_ids], className="matrix-row")


def caption(matrix: TransitionMatrix) -> str:
    """What a chart must say of its matrix to stand alone."""
    borrowed = ", ".join(matrix.unobserved_notes())
    return f"{matrix.name}{matrix.basis}; a step is one {matrix.period}." + (
        f" Rows borrowed for {borrowed}." if borrowed else ""
    )


def note_list(notes: tuple[str, ...] | list[str]) -> Any:
    return html.Ul([html.Li(note) for note in notes], className="matrix-notes") if notes else None


class MatrixSource:
    """One page's choice of matrix. `controls` go into the page's, and into `on` of every callback that reads it."""

    def __init__(self, prefix: str, default: str) -> None:
        def choice(key: str, label: str, *values: str, help: str = "") -> Choice[str]:
            options = {AUTOMATIC: "Automatic", **{value: value.capitalize() for value in values}}
            return Choice(f"{prefix}-{key}", label, key=key, default=AUTOMATIC, options=options, help=help)

        def text(key: str, label: str, placeholder: str, help: str = "") -> Text:
            return Text(f"{prefix}-{key}", label, key=key, placeholder=placeholder, help=help)

        self.prefix = prefix
        self.source = Choice(f"{prefix}-source", "Matrix or history", key="source", default=default)
        self.letters = Switch(f"{prefix}-letters", "Letter grades", key="letters", default=False)
        self.period = choice("period", "Period", *PERIODS, help="The time that one step of the matrix covers.")
        self.estimator = Choice(
            f"{prefix}-estimator",
            "Estimator",
            key="estimator",
            default="cohort",
            options={"cohort": "Cohort", "duration": "Duration"},
            help="Cohort compares ratings a period apart. Duration uses every move and its date, so it gives a chance "
            "even to defaults that were never seen directly.",
        )
        self.agency = Choice(f"{prefix}-agency", "Agency", key="agency", placeholder="All")
        self.sector = Choice(f"{prefix}-sector", "Sector", key="sector", placeholder="All")
        self.start = Day(f"{prefix}-from", "From", key="from", placeholder="Earliest")
        self.grades = text("grades", "Order of grades", "1, 2, 3, D", "For your own scale: best first, default last.")
        self.reading = {
            "date_order": choice("date-order", "Date order", *CHOICES["date_order"]),
            "decimal": choice("decimal", "Decimal mark", *CHOICES["decimal"]),
            "encoding": text("encoding", "Encoding", "Automatic"),
            "sheet": text("sheet", "Sheet", "Automatic"),
            "columns": text("columns", "Columns", "Name=firm; Class=rating"),
        }
        self._for_history = [self.estimator, self.agency, self.sector, self.start, self.grades]
        self.controls: list[Control] = [self.source, self.letters, DATE, self.period, *self._for_history]
        self.controls += self.reading.values()

    def _told(self, view: View, control: Control) -> str:
        return "" if view[control] in (None, AUTOMATIC) else view[control]

    def _contents(self, view: View) -> Contents:
        name = view[self.source]
        if opened_files.file_name(name) is None:
            return named_contents(name, view.snapshot)
        told = {option: self._told(view, control) for option, control in self.reading.items()}
        try:
            return opened_files.opened_contents(name, self._told(view, self.period), **told)
        except Question as question:
            hint = f" ({' or '.join(question.choices)})" if question.choices else ""
            raise InputError(
                f"{question.cause} Set “{self.reading[question.option].label}”{hint} under “{_FOLD}”."
            ) from None

    def _selection(self, view: View, contents: Contents) -> Selection:
        if isinstance(contents, TransitionMatrix):
            return Selection(view[self.letters])
        start, end = (f"{day:%Y-%m-%d}" if day else "" for day in (view[self.start], view[DATE]))
        period, agency, sector = (self._told(view, control) for control in (self.period, self.agency, self.sector))
        return Selection(
            view[self.letters], period, view[self.estimator], agency, sector, start, end, view[self.grades]
        )

    def migration(self, view: View) -> Migration:
        contents = self._contents(view)
        return select(contents, self._selection(view, contents))

    def with_history(self, view: View) -> tuple[Contents, Selection, Any]:
        """The chosen history or, for a bare matrix, the workspace's, with a notice that says so."""
        contents = self._contents(view)
        if not isinstance(contents, TransitionMatrix):
            return contents, self._selection(view, contents), None
        if not view.snapshot.row_count("ratings"):
            Migration(contents).require_history("This")
        history = named_contents(WORKSPACE_RATINGS, view.snapshot)
        # The controls for a history are hidden now, so none of them may apply unseen.
        selection = replace(Selection(letters=True), end=self._selection(view, history).end)
        sentence = f"{contents.name} is only a matrix, so this uses {history.name.lower()}, in letter grades."
        return history, selection, cards.notice(sentence, "info")

    def cautions(self, view: View) -> list[str]:
        """The matrix's own, and one for a built-in matrix that is newer than the date."""
        date = view[DATE]
        early = view[self.source] in BUILTIN_TITLES and date is not None and date.year < 2005
        later = ["This built-in matrix may hold data from after the chosen date."] if early else []
        return [*self.migration(view).cautions(), *later]

    def _options(self, chosen: str) -> dict[str, str]:
        snapshot = session.snapshot()
        options = matrix_titles(snapshot)
        if snapshot.row_count("ratings"):
            options[WORKSPACE_RATINGS] = "The demo's ratings" if snapshot.is_demo else "The workspace's ratings"
        return options | ({} if chosen in options else {chosen: opened_files.file_name(chosen) or chosen})

    def _groups(self, view: View) -> list[dict[str, str]]:
        with suppress(InputError):  # The page's finding shows the message.
            if not isinstance(contents := self._contents(view), TransitionMatrix):
                names = (sorted(filter(None, contents.records[column].unique())) for column in ("agency", "sector"))
                return [{name: name for name in column} for column in names]
        return [{}, {}]

    def frame(self, view: View, extra_controls: list[Any], *content: Any) -> Any:
        """The page: the bar of controls, then `content`."""
        button = html.Button("Open a file", className="btn btn-sm btn-outline-primary")
        upload = html.Div(dcc.Upload(button, id=f"{self.prefix}-upload"), className="open-file")
        chosen = view.show(self.source, options=self._options(view[self.source]))
        groups = dict(zip((self.agency, self.sector), self._groups(view), strict=True))
        for_history = [
            view.show(control, options=groups[control], clearable=True) if control in groups else view.show(control)
            for control in self._for_history
        ]
        folded = cards.fold(
            _FOLD,
            html.Div(id=f"{self.prefix}-notes"),
            html.Div(cards.toolbar(view.show(self.period)), id=f"{self.prefix}-for-either"),
            html.Div(cards.toolbar(*for_history), id=f"{self.prefix}-for-history"),
            html.Div(cards.toolbar(*map(view.show, self.reading.values())), id=f"{self.prefix}-for-file"),
        )
        bar = cards.toolbar(chosen, upload, view.show(DATE), *extra_controls, view.show(self.letters))
        stated = html.P(id=f"{self.prefix}-step", className="muted mb-1")
        return html.Div(
            [html.Div([bar, stated, folded], className="matrix-source"), *content],
            id=f"{self.prefix}-frame",
            className="matrix-page",
        )

    def _keep_options_with_their_source(self) -> None:
        """Another source brings its own options back, or else the defaults. The browser remembers them."""
        options: list[Control] = [self.period, *self._for_history, *self.reading.values()]
        plan = {"source": self.source.id, "options": [{"key": one.key, "default": one.default} for one in options]}
        dash.clientside_callback(
            f"(source, ...values) => brinkwatch.followSource({json.dumps(plan)}, source, values)",
            [Output(control.id, control.prop) for control in options],
            [Input(control.id, control.prop) for control in (self.source, *options)],
            [State(self.source.id, "options")],
        )

    def register(self, page: Page) -> None:
        prefix = self.prefix
        self._keep_options_with_their_source()

        @dash.callback(
            Output(self.source.id, "options"),
            Output(self.source.id, "value"),
            Output(f"{prefix}-upload", "contents"),
            Input(f"{prefix}-upload", "contents"),
            State(f"{prefix}-upload", "filename"),
            prevent_initial_call=True,
        )
        def open_file(contents: str | None, name: str) -> Any:
            if not contents:
                return dash.no_update
            if len(contents) * 3 // 4 > LARGEST_UPLOAD:
                raise InputError(f"{name} is over {LARGEST_UPLOAD >> 20} MB. Import it with `brinkwatch import`.")
            key = opened_files.keep(base64.b64decode(contents.partition(",")[2]), name)
            return as_options(self._options(key)), key, None

        @page.updates(
            Output(f"{prefix}-step", "children"),
            Output(f"{prefix}-notes", "children"),
            Output(f"{prefix}-frame", "style"),
            *(Output(f"{prefix}-for-{kind}", "hidden") for kind in ("either", "history", "file")),
            Output(self.agency.id, "options"),
            Output(self.sector.id, "options"),
            on=self.controls,
        )
        def describe(view: View) -> Any:
            is_file, is_history = opened_files.file_name(view[self.source]) is not None, False
            step, notes, grades = None, None, 7
            with suppress(InputError):
                is_history = not isinstance(self._contents(view), TransitionMatrix)
                matrix = self.migration(view).matrix
                notes, grades = note_list(matrix.notes), len(matrix.grades)
                step = f"One step of this matrix is one {matrix.period}."
                if is_file and not is_history and view[self.period] == AUTOMATIC:
                    step += f" If that is wrong, set “{self.period.label}” under “{_FOLD}”."
            size = {"--matrix-width": f"{36 * grades + 90}px", "--matrix-height": f"{max(22 * grades + 60, 290)}px"}
            hidden = (not (is_file or is_history), not is_history, not is_file)
            return step, notes, size, *hidden, *map(as_options, self._groups(view))


class BookSource:
    """One page's choice of book: the stored one or, where that cannot serve, the kind that `default` names."""

    def __init__(self, prefix: str, default: str) -> None:
        self._otherwise = default
        kinds = {
            STORED: "The stored book",
            "equal": "Equal weights",
            "population": "As observed",
            "watchlist": "The watchlist",
            "typed": "Typed",
        }
        self.kind = Choice(f"{prefix}-book", "Book", key="book", default=STORED, options=kinds)
        self.typed = Text(
            f"{prefix}-holdings",
            "Holdings",
            key="holdings",
            placeholder="A 40; BBB 2.5 x 12; BB 10",
            help="A grade and an exposure for each holding. “x 12” makes it twelve firms with that exposure each.",
        )
        self.controls = [self.kind, self.typed]
        dash.clientside_callback(
            "kind => kind !== 'typed'", Output(f"{self.typed.id}-box", "hidden"), Input(self.kind.id, "value")
        )

    def show(self, view: View) -> list[Any]:
        return [view.show(self.kind), html.Div(view.show(self.typed), id=f"{self.typed.id}-box", hidden=True)]

    def is_stored(self, view: View, matrix: TransitionMatrix) -> bool:
        return view[self.kind] == STORED and not self._why_not_stored(view, matrix)

    def _why_not_stored(self, view: View, matrix: TransitionMatrix) -> str:
        if not view.snapshot.row_count("positions"):
            return "No positions are stored."
        if listed_on(view.snapshot, view[DATE], None).empty:
            return "The stored positions are all dated later."
        return "The stored book's grades are not on this scale." if matrix.row_of("BBB") is None else ""

    def must_wait(self, view: View, matrix: TransitionMatrix) -> bool:
        """Whether the book's firms have yet to be scored, which only a background job may do."""
        return self.is_stored(view, matrix) and not is_quick(view.snapshot, view[DATE])

    def book(self, view: View, matrix: TransitionMatrix, progress: Progress = no_progress) -> RatedBook:
        if self.is_stored(view, matrix):
            if self.must_wait(view, matrix):
                prepare(view.snapshot, view[DATE], progress)
            return stored_book(matrix, book_on(view.snapshot, None, view[DATE]))
        date = f"{view[DATE]:%Y-%m-%d}" if view[DATE] else ""
        if view[self.kind] != STORED:
            return choose_book(matrix, view[self.kind], view[self.typed], view.snapshot, date)
        other = choose_book(matrix, self._otherwise, "", view.snapshot, date)
        return replace(other, description=f"{self._why_not_stored(view, matrix)} {other.description}")
