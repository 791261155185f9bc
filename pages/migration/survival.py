"""The finding, the matrix, and the time to default."""

from typing import Any

import numpy as np
import pandas as pd
from dash import Output, html

from brinkwatch.analysis.migration import survival
from brinkwatch.analysis.migration.rating_default import default_curves
from brinkwatch.components import cards, formats
from brinkwatch.components.figures import migration_curves, migration_grids
from brinkwatch.components.theme import message_chart
from brinkwatch.data.matrices import TransitionMatrix
from brinkwatch.errors import InputError
from brinkwatch.pages.migration.controls import BOOK, HORIZON, SHOWN, SOURCE, TABS, VISITS, WITH_BOOK, page
from brinkwatch.pages.migration.source import caption, note_list
from brinkwatch.pages.shared.page import View

MOST_LINES = 7


@page.updates(Output("migration-head-text", "children"), on=WITH_BOOK)
def draw_finding(view: View) -> Any:
    matrix = SOURCE.migration(view).matrix
    times = survival.time_to_default_table(matrix).iloc[survival.benchmark_grade(matrix)]
    sentence = times["note"] or (
        f"A firm rated {times.name} lasts {formats.number(times['mean'], 0)} years on average before it defaults, and "
        f"has a {formats.probability(times['pd_10y'])} real-world chance of defaulting within 10 years."
    )
    notes = SOURCE.cautions(view)
    if times["note"] and times["pd_10y"] > 0:
        chance = formats.probability(times["pd_10y"])
        sentence = f"A firm rated {times.name} has a {chance} real-world chance of defaulting within 10 years."
        notes.append(f"{times['note']} Thin data cause this; letter grades or the duration estimator may cure it.")
    try:
        if not BOOK.must_wait(view, matrix):
            book = BOOK.book(view, matrix)
            loss = default_curves(matrix, [10])[0] @ book.weights
            sentence += f" For {book.name}, it is {formats.probability(loss)}."
    except InputError as error:
        notes.append(str(error))
    return [cards.finding(sentence), cards.warnings(notes)]


@page.updates(
    Output("migration-matrix-text", "children"),
    Output("migration-matrix", "figure"),
    on=[*SOURCE.controls, HORIZON],
    tab=(TABS, "matrix"),
)
def draw_matrix(view: View) -> Any:
    matrix, years = SOURCE.migration(view).matrix, view[HORIZON]
    subtitle = caption(matrix)
    if round(years / matrix.period_years, 9) % 1:
        subtitle += f" {survival.generator_note(matrix)}"
    title = (
        f"Where each grade is after {formats.horizon(years)}"
        if years < 2
        else f"Where each grade is after {years:g} years"
    )
    figure = migration_grids.probability_heatmap(survival.matrix_over(matrix, years), title, subtitle)
    return note_list([*matrix.notes, "Click a cell to change it."]), figure


def _shown(view: View, matrix: TransitionMatrix) -> list[str]:
    chosen = [grade for grade in matrix.grades if grade in view[SHOWN]]
    if chosen or len(matrix.grades) <= MOST_LINES:
        return chosen or list(matrix.grades)
    rows = [row for name in ("AAA", "AA", "A", "BBB", "BB", "B", "CCC") if (row := matrix.row_of(name)) is not None]
    spread = np.linspace(0, len(matrix.grades) - 1, MOST_LINES).round().astype(int).tolist()
    return [matrix.grades[row] for row in sorted(set(rows if len(set(rows)) > 3 else spread))]


@page.updates(
    Output("migration-time-text", "children"),
    *(Output(f"migration-{name}", "figure") for name in ("curves", "default-years", "visits-chart")),
    on=[*SOURCE.controls, SHOWN, VISITS],
    tab=(TABS, "time"),
)
def draw_times(view: View) -> Any:
    matrix = SOURCE.migration(view).matrix
    times, shown, subtitle = survival.time_to_default_table(matrix), _shown(view, matrix), caption(matrix)
    years = {"mean": "Mean (years)", "stdev": "Standard deviation", "median": "Median", "first_tenth": "10% default by"}
    columns = {label: times[name].map(lambda value: formats.number(value, 1)) for name, label in years.items()}
    columns |= {f"{n}-year default": times[f"pd_{n}y"].map(formats.probability) for n in (1, 5, 10)}
    table = cards.table(pd.DataFrame(columns).rename_axis("Grade").reset_index(), numeric=list(columns))
    heading = cards.group_heading("Time to default by grade")
    text = html.Div([heading, table, note_list(list(filter(None, times["note"])))], className="panel")

    mean, deviation = survival.visits(matrix)
    visits, kind = (mean, "Mean") if view[VISITS] == "mean" else (deviation, "Standard deviation of the")
    title = f"{kind} years spent in each grade before default"
    charts = [
        migration_curves.grade_curves(survival.cumulative_curves(matrix, 30)[shown], subtitle),
        migration_curves.default_years(survival.default_year_distribution(matrix)[shown], subtitle),
    ]
    if not matrix.probabilities[:-1, -1].any():
        charts = [
            message_chart("No firm defaults in this data.", title)
            for title in ("Cumulative default", "When default comes")
        ]
    return (
        text,
        *charts,
        migration_grids.value_heatmap(visits, "Years", title, subtitle, 1, names=("Starting in", "Spent in")),
    )
