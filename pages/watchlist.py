"""The watchlist: which of my firms need attention?"""

import uuid
from typing import Any

import dash
import pandas as pd
from dash import Input, Output, State, dcc, html

from brinkwatch.analysis import master_scale
from brinkwatch.analysis.book import review as reviews
from brinkwatch.analysis.book.positions import firms_in_book
from brinkwatch.analysis.book.watchlist import is_quick, needs_attention, prepare, watchlist
from brinkwatch.analysis.firm.scenarios import find_scenario, scenarios
from brinkwatch.analysis.migration.rating_default import rate_sources
from brinkwatch.analysis.register import LEADER
from brinkwatch.components import cards
from brinkwatch.components.controls import Buttons, Choice, Hidden, Text
from brinkwatch.components.figures.validation_ratings import warning_level_against_change
from brinkwatch.components.text import watchlist as watchlist_text
from brinkwatch.components.watchlist_grid import columns, filled_fields, grid, grid_rows
from brinkwatch.data.csv_output import as_csv
from brinkwatch.errors import InputError
from brinkwatch.pages import review
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.choices import BOOK, DATE, book_picker
from brinkwatch.pages.shared.forms import STORED, write
from brinkwatch.pages.shared.jobs import background, job_panel
from brinkwatch.pages.shared.page import Page, View
from brinkwatch.parallel.workers import Progress

GRID = "watchlist-grid"
RANKING = Buttons(
    "watchlist-view",
    "View",
    options={"riskiest": "Riskiest", "review": "What changed", "attention": "Needs attention"},
    default="riskiest",
    key="view",
)
MATRIX = Choice(
    "watchlist-matrix",
    "Default rates from",
    default=master_scale.KEY,
    key="matrix",
    help="What turns an implied rating into its grade's default rate.",
)
SEARCH = Text("search", "Search", placeholder="Firm, sector or flag")
SCENARIO = Choice("scenario", "Scenario", placeholder="None", help="Save scenarios on the firm page.")
SORT = Hidden("watchlist-sort", key="sort")
FILTERS = Hidden("watchlist-filters", key="filter")

page = Page(
    "/", "Watchlist", order=0, controls=[RANKING, DATE, BOOK, SEARCH, SCENARIO, MATRIX, SORT, FILTERS, *review.CONTROLS]
)


@page.layout
def layout(view: View) -> list[Any]:
    download = html.Button("Download CSV", id="watchlist-download", className="btn btn-outline-secondary")
    return [
        job_panel("watchlist"),
        dcc.Store(id="watchlist-wanted"),
        dcc.Store(id="watchlist-scored"),
        html.Div(id="watchlist-summary", className="summary"),
        cards.toolbar(
            view.show(RANKING, inputClassName="btn-check", labelClassName="btn btn-outline-primary"),
            html.Div(view.show(review.SINCE), className="for-review"),
            view.show(DATE),
            book_picker(view),
            view.show(SEARCH),
            view.show(SCENARIO, options={name: name for name in scenarios(view.snapshot)}, clearable=True),
            html.Div(view.show(MATRIX, options=rate_sources(view.snapshot)), id="watchlist-rates", hidden=True),
            download,
            html.Button("Download CSV", id="review-download", className="btn btn-outline-secondary for-review"),
        ),
        review.settings(view),
        html.Div([grid(GRID, view[FILTERS]), html.Div(id="watchlist-beside")], className="watchlist-pair"),
        view.show(SORT),
        view.show(FILTERS),
        cards.method(
            "Each row is the firm's last price on or before the date, with the balance sheet published by then. "
            "A firm with no usable price is scored from its accounts, by a model fitted on listed US firms. "
            "The leading probability is real-world, over one year. I² is risk-neutral, at a barrier uncertainty of 2. "
            "Firms that have defaulted or stopped trading come last. The download has more columns.",
            "“Inverted” means that Geske's near-term risk is above the long-term. “Peak leverage” is a six-month high.",
            "“Riskiest third” compares the probability within a letter grade or a sector that has three firms or more.",
            html.P(
                [
                    "The warning score is the chance of a downgrade or default within six months. It rises with the "
                    "gap between the implied and the agency rating, with a share return behind the other firms', and "
                    "after a downgrade. ",
                    dcc.Link("See how well it has worked on this data", href="/validation"),
                    ".",
                ]
            ),
            source="Giesecke and Goldberg (2004); Merton (1974); Delianedis and Geske (2003).",
        ),
    ]


@page.updates(
    Output("watchlist-summary", "children"),
    Output(GRID, "rowData"),
    Output(GRID, "columnDefs"),
    Output("watchlist-beside", "children"),
    on=[
        RANKING,
        DATE,
        BOOK,
        SCENARIO,
        MATRIX,
        *review.CONTROLS,
        Input("watchlist-scored", "data"),
        State(SORT.id, SORT.prop),
        STORED,
    ],
)
def summary(view: View, _scored: Any, sort: dict[str, str] | None, _marked: Any = None) -> tuple[Any, ...]:
    warns, beside = view[RANKING] == "attention", None
    is_review, since = view[RANKING] == "review", view[review.SINCE]
    if not (
        reviews.is_quick(view.snapshot, since, view[DATE]) if is_review else is_quick(view.snapshot, view[DATE], warns)
    ):
        wanted = {"date": view.values[DATE.id], "signals": warns, "request": uuid.uuid4().hex}
        wanted |= {"since": view.values[review.SINCE.id]} if is_review else {}
        dash.set_props("watchlist-wanted", {"data": wanted})
        return cards.finding("Scoring the firms for this date. It is done once, and kept."), [], [], None
    if is_review:
        head, items = review.drawn(view)
        return head, [], [], items
    if warns:
        rows = _in_book(view, needs_attention(view.snapshot, view[DATE], view[MATRIX]))
        sentence, numbers = watchlist_text.attention(rows), watchlist_text.attention_numbers(rows)
        beside = cards.chart_card("watchlist-change", 420, warning_level_against_change(rows, view.snapshot.is_demo))
    else:
        rows = _in_book(view, watchlist(view.snapshot, view[DATE]))
        sentence, numbers = watchlist_text.headline(rows), watchlist_text.key_numbers(rows)
    if scenario_name := view[SCENARIO]:
        scenario = find_scenario(view.snapshot, scenario_name)
        rows = rows.assign(
            scenario_pd=scenario.probabilities(rows, model=LEADER, snapshot=view.snapshot),
            scenario=f"{view[SCENARIO]}: {scenario}",
        )
        if not warns:
            rows = rows.sort_values(["is_live", "scenario_pd"], ascending=False)
            sentence = watchlist_text.under_scenario(rows)
    figures = cards.key_figures(*(cards.key_figure(*figure) for figure in numbers))
    return [cards.finding(sentence), figures], grid_rows(rows), columns(filled_fields(rows), sort), beside


def _in_book(view: View, rows: pd.DataFrame) -> pd.DataFrame:
    if view[BOOK] is None:
        return rows
    rows = rows[rows["firm"].isin(firms_in_book(view.snapshot, view[BOOK], view[DATE]))]
    if rows.empty:
        raise InputError(f"The book '{view[BOOK]}' has no position with a stored firm by this date.")
    return rows


@write(page, "review-mark", "view=review")
def mark_seen(view: View, mark: dict[str, Any]) -> str:
    items = review.items_of(view)
    with session.editing(f"Review of {mark['firm']}") as transaction:
        if not mark["seen"]:
            transaction.delete_document(reviews.KIND, mark["firm"])
        for _, item in items[(items["firm"] == mark["firm"]) & bool(mark["seen"])].iterrows():
            reviews.mark_seen(transaction, item, reviews.span(view.snapshot, None, view[DATE])[1])
    return ""


@page.action(Input("review-download", "n_clicks"), Output("review-file", "data"), reads=[DATE, BOOK, *review.CONTROLS])
def download_review(view: View, _clicks: int) -> tuple[str, Any]:
    return "", dcc.send_string("\ufeff" + as_csv(review.items_of(view)[reviews.REVIEW_COLUMNS]), "review.csv")


def _change_chart(view: View) -> Any:
    return warning_level_against_change(
        _in_book(view, needs_attention(view.snapshot, view[DATE])), view.snapshot.is_demo
    )


# The chart is made only in the view that shows it, so that the usual view does not wait for Plotly.
page.remember_charts([Output("watchlist-change", "figure")], [DATE, BOOK], _change_chart)


@background(
    page,
    "watchlist",
    Output("watchlist-scored", "data"),
    on=[Input("watchlist-wanted", "data")],
    cached=False,
    prevent_initial_call=True,
)
def score_in_background(progress: Progress, view: View, wanted: dict[str, Any]) -> str:
    if "since" in wanted:
        reviews.prepare(view.snapshot, DATE.read(wanted["since"]), DATE.read(wanted["date"]), progress)
    else:
        prepare(view.snapshot, DATE.read(wanted["date"]), progress, wanted["signals"])
    return wanted["request"]


# The next step is nearly always a firm's page.
dash.clientside_callback(
    "() => { brinkwatch.loadPlotlyWhenIdle(); }", Input(GRID, "columnDefs"), prevent_initial_call=True
)
dash.clientside_callback(
    "view => view !== 'attention'", Output("watchlist-rates", "hidden"), Input(RANKING.id, RANKING.prop)
)
dash.clientside_callback(
    "(text, options) => ({...options, quickFilterText: text ?? '', includeHiddenColumnsInQuickFilter: true})",
    Output(GRID, "dashGridOptions"),
    Input(SEARCH.id, SEARCH.prop),
    State(GRID, "dashGridOptions"),
)
dash.clientside_callback(
    """columns => Object.fromEntries(
        columns.filter(c => c.sort).sort((a, b) => a.sortIndex - b.sortIndex).map(c => [c.colId, c.sort]))""",
    Output(SORT.id, SORT.prop),
    Input(GRID, "columnState"),
    prevent_initial_call=True,
)
dash.clientside_callback(
    "model => model", Output(FILTERS.id, FILTERS.prop), Input(GRID, "filterModel"), prevent_initial_call=True
)
dash.clientside_callback(
    "cell => { if (cell.colId !== 'name') brinkwatch.openFirm(cell.rowId); }",
    Input(GRID, "cellClicked"),
    prevent_initial_call=True,
)
dash.clientside_callback(
    f"(_, date) => {{ brinkwatch.downloadGrid('{GRID}', `watchlist-${{date ?? 'latest'}}.csv`); }}",
    Input("watchlist-download", "n_clicks"),
    State(DATE.id, DATE.prop),
    prevent_initial_call=True,
)
