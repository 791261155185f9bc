"""The watchlist: which of my firms need attention?"""

import uuid
from typing import Any

import dash
import pandas as pd
from dash import Input, Output, State, dcc, html

from brinkwatch.analysis import master_scale
from brinkwatch.analysis.book import review as reviews
from brinkwatch.analysis.book import watchlist
from brinkwatch.analysis.migration.rating_default import rate_sources
from brinkwatch.analysis.register import LEADER
from brinkwatch.analysis.scenarios import find_scenario, scenario_labels
from brinkwatch.components import cards
from brinkwatch.components.controls import Buttons, Choice, Choices, Hidden, Text
from brinkwatch.components.figures.validation_ratings import warning_level_against_change
from brinkwatch.components.text import book as book_text
from brinkwatch.components.text import watchlist as watchlist_text
from brinkwatch.components.watchlist_grid import COLUMN_SETS, columns, filled_fields, grid, list_rows, sets_with
from brinkwatch.errors import InputError
from brinkwatch.pages import review
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.choices import BOOK, DATE, book_picker
from brinkwatch.pages.shared.forms import STORED, write
from brinkwatch.pages.shared.jobs import background, job_panel
from brinkwatch.pages.shared.page import Page, View
from brinkwatch.parallel.workers import Progress

GRID = "watchlist-grid"
FIRMS = Buttons(
    "watchlist-firms",
    "Firms",
    options={"mine": "Mine", "all": "All firms"},
    key="firms",
    help="Mine are those we lend to.",
)
RANKING = Choice(
    "watchlist-view",
    "List",
    options={
        "action": "Action first",
        "review": "Only with reasons",
        "riskiest": "Riskiest first",
        "attention": "By warning score",
    },
    default="action",
    key="view",
)
OFFICER = Choice("watchlist-officer", "Officer", placeholder="All", key="officer")
COLUMNS = Choices("watchlist-columns", "More columns", options=COLUMN_SETS, placeholder="None", key="columns")
MATRIX = Choice(
    "watchlist-matrix",
    "Default rates from",
    default=master_scale.KEY,
    key="matrix",
    help="What turns a grade into its default rate, among the warning score's columns.",
)
SEARCH = Text("search", "Search", placeholder="Firm, sector or badge")
SCENARIO = Choice("scenario", "Scenario", placeholder="None", help="Make your own on the firm page or the Book page.")
SORT = Hidden("watchlist-sort", key="sort")
FILTERS = Hidden("watchlist-filters", key="filter")
_LIST = [FIRMS, RANKING, DATE, BOOK, OFFICER, COLUMNS, SCENARIO, MATRIX, *review.CONTROLS]
_WARNING_FIELDS = ["warning_score", "rating_gap", "implied_pd", "is_flagged"]

page = Page("/", "Watchlist", order=0, controls=[*_LIST, SEARCH, SORT, FILTERS])


def _open_on_the_link(view: View) -> None:
    """A link that sorts, filters or searches without saying whose firms meant them all, with those columns."""
    named = [field for control in (SORT, FILTERS) if isinstance(view[control], dict) for field in view[control]]
    if view[FIRMS] is None:
        asks_for_all = any([named, view[SEARCH], view[SCENARIO], view[RANKING] != RANKING.default])
        view.values[FIRMS.id] = "mine" if view.snapshot.row_count("positions") and not asks_for_all else "all"
    view.values[COLUMNS.id] = [name for name in COLUMN_SETS if name in (*view[COLUMNS], *sets_with(named))]


@page.layout
def layout(view: View) -> list[Any]:
    _open_on_the_link(view)
    officers = {name: name for name in reviews.officers(view.snapshot)}
    buttons = view.show(FIRMS, inputClassName="btn-check", labelClassName="btn btn-outline-primary")
    more = cards.toolbar(
        view.show(COLUMNS),
        view.show(SCENARIO, options=scenario_labels(view.snapshot), clearable=True),
        html.Div(view.show(MATRIX, options=rate_sources(view.snapshot)), id="watchlist-rates", hidden=True),
    )
    is_unusual = bool(view[COLUMNS] or view[SCENARIO]) or review.is_unusual(view)
    return [
        job_panel("watchlist"),
        dcc.Store(id="watchlist-wanted"),
        dcc.Store(id="watchlist-scored"),
        html.Div(id="watchlist-summary", className="summary"),
        cards.toolbar(
            html.Div(buttons, hidden=not view.snapshot.row_count("positions")),
            view.show(RANKING),
            book_picker(view),
            html.Div(
                view.show(OFFICER, options=officers, clearable=True), className="book-picker", hidden=not officers
            ),
            view.show(SEARCH),
            view.show(DATE),
            html.Button("Download CSV", id="watchlist-download", className="btn btn-outline-secondary"),
        ),
        html.Div(
            cards.fold("Columns, scenario and period", more, review.settings(view), open=is_unusual),
            className="watchlist-more",
        ),
        html.Div([grid(GRID, view[FILTERS]), html.Div(id="watchlist-beside")], className="watchlist-pair"),
        view.show(SORT),
        view.show(FILTERS),
        html.Div(id="watchlist-history"),
        cards.method(
            "Firms with a reason that nobody has seen come first: the most urgent, and then the largest exposure. "
            "A borrower's reasons stand until they are seen; another firm's are shown in the period in which they "
            "arise. “Mark seen” covers the reasons in that row as they stand, and nothing that comes later.",
            book_text.review_rule(reviews.USUAL),
            "The probability is real-world, over one year, from the last price and the balance sheet published by "
            "then. A firm with no usable price is scored from its accounts. The other models are risk-neutral.",
            "“Inverted” means that Geske's near-term risk is above the long-term. “Peak leverage” is a six-month high.",
            html.P(
                [
                    "The warning score is the chance of a downgrade or default within six months. It rises with the "
                    "gap between the grade and the agency rating, with a share return behind the other firms', and "
                    "after a downgrade. ",
                    dcc.Link("See how well it has worked on this data", href="/validation"),
                    ".",
                ]
            ),
            source="Giesecke and Goldberg (2004); Merton (1974); Delianedis and Geske (2003).",
        ),
    ]


def _warns(view: View) -> bool:
    return view[RANKING] == "attention" or "warning" in view[COLUMNS]


def _is_ready(view: View) -> bool:
    return reviews.is_quick(view.snapshot, view[review.SINCE], view[DATE], trend=True) and (
        not _warns(view) or watchlist.is_quick(view.snapshot, view[DATE], signals=True)
    )


def _listed(view: View) -> pd.DataFrame:
    """The firms that the link's filters leave, in the order of what needs action."""
    asked = view[review.SINCE], view[DATE], view[BOOK], review.thresholds_of(view), view[OFFICER]
    rows = reviews.one_list(view.snapshot, *asked)
    is_mine = view[FIRMS] == "mine" and view.snapshot.row_count("positions")
    rows = rows[rows["is_mine"]] if is_mine else rows
    if rows.empty:
        raise InputError("No position is stored for these firms by this date. Choose a later date, or all firms.")
    return rows


def _warned(view: View, rows: pd.DataFrame) -> pd.DataFrame:
    """Rows of `needs_attention` for the listed firms."""
    warned = watchlist.needs_attention(view.snapshot, view[DATE], view[MATRIX])
    if (warned := warned[warned["firm"].isin(rows["firm"])]).empty:
        raise InputError("None of these borrowers matches a stored firm, so none has a warning score.")
    return warned


@page.updates(
    Output("watchlist-summary", "children"),
    Output(GRID, "rowData"),
    Output(GRID, "columnDefs"),
    Output("watchlist-beside", "children"),
    Output("watchlist-history", "children"),
    on=[*_LIST, Input("watchlist-scored", "data"), State(SORT.id, SORT.prop), STORED],
)
def summary(view: View, _scored: Any, sort: dict[str, str] | None, _marked: Any = None) -> tuple[Any, ...]:
    if not _is_ready(view):
        dates = {"date": view.values[DATE.id], "since": view.values[review.SINCE.id]}
        dash.set_props("watchlist-wanted", {"data": dates | {"signals": _warns(view), "request": uuid.uuid4().hex}})
        return cards.finding("Scoring the firms for this date. It is done once, and kept."), [], [], None, None
    rows, beside = _listed(view), None
    since, as_of = reviews.span(view.snapshot, view[review.SINCE], view[DATE])
    items, data_ends = rows[rows["reasons"] != ""], reviews.last_news_before(view.snapshot, view[DATE])
    sentence, numbers = book_text.review_headline(items, since, as_of, data_ends), book_text.review_numbers(items)
    if _warns(view):
        warned = _warned(view, rows)
        signals = warned.set_index("firm")[_WARNING_FIELDS].assign(warning_reasons=warned["reasons"].array)
        rows = rows.join(signals.assign(warning_rank=range(len(signals))), on="firm")
    if scenario_name := view[SCENARIO]:
        scenario = find_scenario(view.snapshot, scenario_name)
        matched = watchlist.watchlist(view.snapshot, view[DATE]).set_index("firm", drop=False)
        moved = scenario.probabilities(matched[matched.index.isin(rows["firm"])], model=LEADER, snapshot=view.snapshot)
        rows = rows.assign(scenario_pd=rows["firm"].map(moved), scenario=f"{scenario_name}: {scenario}")
    fields = [*filled_fields(rows.drop(columns="reasons")), *(["reasons"] if _warns(view) else []), "rating"]
    if view[RANKING] == "attention":
        rows = rows.sort_values("warning_rank")
        sentence, numbers = watchlist_text.attention(warned), watchlist_text.attention_numbers(warned)
        beside = cards.chart_card("watchlist-change", 420, warning_level_against_change(warned, view.snapshot.is_demo))
    elif view[RANKING] == "riskiest":
        rows = rows.sort_values(["is_live", "real_world_pd_1y"], ascending=False, kind="stable")
        sentence, numbers = watchlist_text.headline(rows), watchlist_text.key_numbers(rows)
        if scenario_name:
            rows = rows.sort_values(["is_live", "scenario_pd"], ascending=False, kind="stable")
    if scenario_name and view[RANKING] != "attention":
        under = watchlist_text.under_scenario(rows)
        sentence = under if view[RANKING] == "riskiest" else f"{sentence} {under}"
    if view[RANKING] == "review":
        rows = rows[(rows["reasons"] != "") & ((rows["seen_by"] == "") | view[review.SHOW_SEEN])]
    figures = cards.key_figures(*(cards.key_figure(*figure) for figure in numbers))
    cells = list_rows(rows, as_of, review.latest_notes(view, rows["firm"][rows["reasons"] != ""]))
    chosen = [*view[COLUMNS], *(["warning"] if _warns(view) else [])]
    return [cards.finding(sentence), figures], cells, columns(fields, sort, chosen), beside, review.history(view)


@write(page, "review-mark")
def mark_seen(view: View, mark: dict[str, Any]) -> str:
    """`mark` came with the row, so what has been imported since is no part of it."""
    with session.editing(f"Review of {mark['firm']}") as transaction:
        if "undo" in mark:
            reviews.undo_marks(transaction, mark["firm"], mark["undo"])
        else:
            reviews.add_mark(transaction, mark)
    return ""


def _change_chart(view: View) -> Any:
    return warning_level_against_change(_warned(view, _listed(view)), view.snapshot.is_demo)


# The chart is made only in the view that shows it, so that the usual view does not wait for Plotly.
page.remember_charts([Output("watchlist-change", "figure")], _LIST, _change_chart)


@background(
    page,
    "watchlist",
    Output("watchlist-scored", "data"),
    on=[Input("watchlist-wanted", "data")],
    cached=False,
    prevent_initial_call=True,
)
def score_in_background(progress: Progress, view: View, wanted: dict[str, Any]) -> str:
    date = DATE.read(wanted["date"])
    progress(0, "Reading the prices")
    reviews.prepare(view.snapshot, DATE.read(wanted.get("since")), date, progress, trend=True)
    if wanted["signals"]:
        watchlist.prepare(view.snapshot, date, progress, signals=True)
    return wanted["request"]


# The next step is nearly always a firm's page.
dash.clientside_callback(
    f"columns => {{ brinkwatch.fitColumns('{GRID}', columns); brinkwatch.loadPlotlyWhenIdle(); }}",
    Input(GRID, "columnDefs"),
    prevent_initial_call=True,
)
dash.clientside_callback(
    "(view, columns) => view !== 'attention' && !columns?.includes('warning')",
    Output("watchlist-rates", "hidden"),
    Input(RANKING.id, RANKING.prop),
    Input(COLUMNS.id, COLUMNS.prop),
)
dash.clientside_callback(
    """(text, options) =>
        ({...options, quickFilterText: brinkwatch.searchable(text), includeHiddenColumnsInQuickFilter: true})""",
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
    f"cell => {{ if (!['name', 'why'].includes(cell.colId)) brinkwatch.openRow('{GRID}', cell.rowId); }}",
    Input(GRID, "cellClicked"),
    prevent_initial_call=True,
)
dash.clientside_callback(
    f"(_, date) => {{ brinkwatch.downloadGrid('{GRID}', `watchlist-${{date ?? 'latest'}}.csv`); }}",
    Input("watchlist-download", "n_clicks"),
    State(DATE.id, DATE.prop),
    prevent_initial_call=True,
)
