"""The book under one scenario, and under several side by side."""

from dataclasses import replace
from typing import Any

from dash import Output, html

from brinkwatch.analysis.book._under_scenario import YEARS, mildest_multiple, under
from brinkwatch.analysis.book.expected_loss import Book
from brinkwatch.analysis.book.tail_loss import bad_years
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.analysis.scenarios import Scenario, find_scenario, scenario_labels
from brinkwatch.analysis.scenarios._built_in import LABELS
from brinkwatch.components import cards
from brinkwatch.components.cards import chart_card, side_by_side
from brinkwatch.components.controls import as_options
from brinkwatch.components.figures import _economy as figures
from brinkwatch.components.text import _scenarios as text
from brinkwatch.errors import InputError
from brinkwatch.pages.book.controls import COMPARED, EDITED, LOST, SECTOR, STRESS, TABS, page, tab
from brinkwatch.pages.shared.forms import STORED
from brinkwatch.pages.shared.page import View


def _options(view: View) -> dict[str, str]:
    named = {f"scenario:{name}": label for name, label in scenario_labels(view.snapshot).items()}
    return named | {f"year:{year}": f"A year like {year}" for year in bad_years()}


def panels(view: View) -> dict[str, Any]:
    sectors = {sector: sector for sector in sorted(set(directory(view.snapshot)["sector"]) - {""})}
    chosen = view.show(STRESS, options=_options(view)), view.show(SECTOR, options=sectors, clearable=True)
    return {
        "stress": [
            cards.toolbar(*chosen, view.show(LOST), html.Div(id="book-stress-edit", className="beside-control")),
            html.Div(id="book-stress-text"),
            html.Div(id="book-breaking-point"),
            side_by_side(chart_card("book-stress-years", 320), chart_card("book-stress-channels", 320)),
            side_by_side(chart_card("book-stressed", 380), chart_card("book-stress-grades", 380)),
            html.Div(id="book-stress-tables"),
        ],
        "compare": [
            cards.toolbar(view.show(COMPARED, options=_options(view))),
            html.Div(id="book-compared-text"),
            chart_card("book-compared-years"),
        ],
    }


def table_panel(table: Any, numeric: slice, heading: str = "") -> Any:
    content = [cards.group_heading(heading) if heading else None, cards.table(table, list(table.columns[numeric]))]
    return html.Div(content, className="panel") if len(table) else None


def _scenario(view: View, choice: str) -> tuple[Scenario, str]:
    kind, _, name = choice.partition(":")
    if kind == "year" and name in map(str, bad_years()):
        return Scenario(factor=bad_years()[int(name)]), f"a year like {name}"
    return find_scenario(view.snapshot, name), f"“{scenario_labels(view.snapshot).get(name, name)}”"


def _chosen(view: View) -> tuple[Scenario, str]:
    (scenario, words), sector = _scenario(view, view[STRESS]), view[SECTOR]
    return replace(scenario, sector=sector), words + (f" in {sector}" if sector else "")


@tab(
    "stress",
    *(Output(f"book-stress-{name}", "children") for name in ("text", "tables", "edit")),
    *(
        Output(name, "figure")
        for name in ("book-stress-years", "book-stress-channels", "book-stressed", "book-stress-grades")
    ),
    on=[STRESS, SECTOR, STORED],
)
def _draw(view: View, book: Book) -> tuple[Any, ...]:
    scenario, words = _chosen(view)
    result, name = under(book, scenario), words[0].upper() + words[1:]
    if result.firms.empty:
        raise InputError(text.finding(result, words))
    kind, _, stored_as = view[STRESS].partition(":")
    editing = {EDITED.id: {"value": stored_as}, TABS.id: {TABS.prop: "edit"}}
    head = [
        cards.answer(text.finding(result, words)),
        html.P(f"At its worst: {scenario}." if scenario.paths else f"It applies {scenario}.", className="muted"),
        cards.warnings(text.cautions(result)),
        cards.key_figures(*(cards.key_figure(*figure) for figure in text.key_numbers(result))),
    ]
    tables = [
        table_panel(text.years_table(result), slice(1, None), "Year by year"),
        table_panel(text.names_table(result), slice(3, 6), "The names that hurt most"),
        html.P(" ".join(text.assumptions(result)), className="remarks"),
    ]
    return (
        head,
        tables,
        cards.setter("Edit", editing, "btn btn-outline-secondary") if kind == "scenario" else None,
        figures.losses_by_year({"Under the scenario": result}, name),
        figures.channels(result, name),
        figures.names(result, name),
        figures.grades(result, name),
    )


@tab("stress", Output("book-breaking-point", "children"), on=[STRESS, SECTOR, LOST, STORED])
def _breaking_point(view: View, book: Book) -> Any:
    if (loss := view[LOST]) is None:
        return None
    scenario = _chosen(view)[0]
    return cards.answer(text.breaking_point(under(book, scenario), loss, mildest_multiple(book, scenario, loss)))


@tab(
    "compare", Output("book-compared-text", "children"), Output("book-compared-years", "figure"), on=[COMPARED, STORED]
)
def _compare(view: View, book: Book) -> tuple[Any, Any]:
    options = _options(view)
    chosen = [choice for choice in view[COMPARED] if choice in options] or [f"scenario:{name}" for name in LABELS]
    results = {options[choice]: under(book, _scenario(view, choice)[0]) for choice in chosen}
    worst = max(results, key=lambda name: results[name].loss)
    sentence = text.finding(results[worst], f"the costliest over {YEARS} years, “{worst}”")
    table = text.side_by_side({"As it is": under(book, Scenario())} | results)
    return [cards.answer(sentence), table_panel(table, slice(2, None))], figures.losses_by_year(results)


@page.updates(
    *(Output(each.id, "options") for each in (STRESS, COMPARED, EDITED)), on=[STORED], prevent_initial_call=True
)
def _offer_saved(view: View, _changed: Any) -> tuple[Any, ...]:
    return as_options(_options(view)), as_options(_options(view)), as_options(scenario_labels(view.snapshot))
