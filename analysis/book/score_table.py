"""Scores joined to their signals: the table that `brinkwatch score` writes."""

from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np
import pandas as pd

from brinkwatch.analysis import assessment
from brinkwatch.analysis.book.scores import MODEL_COLUMNS, Unfinished, unfinished_parts
from brinkwatch.analysis.inputs.dates import as_date
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.analysis.inputs.input_digests import digests_known_on, scoring_dates
from brinkwatch.analysis.register import find_model, usual_models, with_models
from brinkwatch.analysis.settings import DEFAULTS, Settings, Shock
from brinkwatch.analysis.spreads import level
from brinkwatch.analysis.warning import signals, with_signals
from brinkwatch.analysis.warning._fit import (
    SIGNAL_TABLES,
    cutoffs_of,
    fits_known_on,
    shipped,
)
from brinkwatch.analysis.warning._inputs import Basis
from brinkwatch.analysis.warning._peers import peer_index
from brinkwatch.data.cache import is_remembered, remembered
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.parallel.workers import Progress, for_each, keeping_processes, no_progress, shares_cores

_RELEASED_COLUMNS = ["firm", "date", *MODEL_COLUMNS, "implied_rating", "warning_score", "status"]
# New columns go after the released ones, so that a script which counts columns keeps working.
_OUTLOOK_COLUMNS = [
    *assessment.TERM_COLUMNS,
    "basis",
    "agency_rating",
    "fair_spread_5y",
    "real_world_low_1y",
    "real_world_high_1y",
]
_OTHER_MODELS = [model.column for model in usual_models() if model.column not in (*_RELEASED_COLUMNS, "real_world_pd")]
SCORE_COLUMNS = [
    *_RELEASED_COLUMNS,
    *_OUTLOOK_COLUMNS,
    "real_world_notes",
    *_OTHER_MODELS,
    "long_run_pd_1y",
    "grade",
    "accounts_date",
]
_WHAT_IF_COLUMNS = ["what_if_pd_1y", "what_if_grade"]


def _book_key(snapshot: Snapshot, as_of: pd.Timestamp) -> tuple[object, ...]:
    return "signals", shipped(), as_of, digests_known_on(snapshot, pd.DatetimeIndex([as_of]), SIGNAL_TABLES)


def has_book_signals(snapshot: Snapshot, as_of: pd.Timestamp) -> bool:
    return is_remembered(_book_key(snapshot, as_of))


def book_signals(snapshot: Snapshot, rows: pd.DataFrame, as_of: pd.Timestamp) -> pd.DataFrame:
    """`signals` for every firm's row on one date, kept on disk."""

    def compute() -> pd.DataFrame:
        return signals(snapshot, rows).set_axis(rows["firm"])

    key = _book_key(snapshot, as_of)
    if "is_rescored" in rows:
        # Some rows rest on statements that were not yet published on that date.
        key = (*key, snapshot.content_hash)
    found = remembered(key, compute)
    # A firm that arrived later has no price by this date, and is not in the kept table.
    return (
        found.reindex(rows["firm"]).set_axis(rows.index).fillna({"basis": int(Basis.NO_INPUTS)}).astype({"basis": int})
    )


def _with_interval(rows: pd.DataFrame) -> pd.DataFrame:
    low, high = assessment.interval(rows)
    return rows.assign(real_world_low_1y=low, real_world_high_1y=high)


def _signalled(snapshot: Snapshot, rows: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    return _with_interval(with_signals(rows, signals(snapshot, rows, settings)))


def _finished_and_signalled(snapshot: Snapshot, finish: Unfinished, settings: Settings) -> pd.DataFrame:
    return _signalled(snapshot, finish(), settings)


def _keep_fits(snapshot: Snapshot, dates: pd.DatetimeIndex) -> None:
    """Put on disk what the signals of all firms share, so that no two processes work it out."""
    peer_index(snapshot)
    fits_known_on(snapshot, pd.DatetimeIndex(np.unique(cutoffs_of(dates.to_series()))), shipped())


def _signalled_on_every_core(
    snapshot: Snapshot, parts: Iterator[Unfinished], until: pd.Timestamp | None, settings: Settings
) -> Iterator[pd.DataFrame]:
    with keeping_processes() as pool:
        dates = scoring_dates(snapshot)
        # One core fits while the others score.
        fitting = pool.submit(_keep_fits, snapshot, dates if until is None else dates[dates <= until])
        first = next(parts)
        fitting.result()
        yield from for_each(_finished_and_signalled, snapshot, chain([first], parts), settings)


def unspread_parts(
    snapshot: Snapshot,
    firms: Sequence[str] | None = None,
    *,
    date: pd.Timestamp | str | None = None,
    every: str | None = None,
    settings: Settings = DEFAULTS,
    progress: Progress = no_progress,
) -> Iterator[pd.DataFrame]:
    """`score_in_parts`, each part with all of `SCORE_COLUMNS` but the fair spread, which needs other firms' quotes."""
    date = None if date is None else as_date(date)
    parts = unfinished_parts(snapshot, firms, date, every, settings, progress)
    if firms is None and every and shares_cores(snapshot):
        yield from _signalled_on_every_core(snapshot, parts, date, settings)
        return
    for finish in parts:
        rows = finish()
        is_whole_book = firms is None and every is None and len(rows) == len(directory(snapshot))
        if is_whole_book and rows["date"].notna().any():
            found = book_signals(snapshot, rows, date or assessment.latest_day(snapshot))
            yield _with_interval(with_signals(rows, found))
        else:
            yield _signalled(snapshot, rows, settings)


def with_what_if(snapshot: Snapshot, rows: pd.DataFrame, shock: Shock) -> pd.DataFrame:
    """Adds `_WHAT_IF_COLUMNS`, which `as_written` then keeps."""
    after = assessment.reassessed(snapshot, assessment.shocked(rows, shock, snapshot))
    return rows.assign(what_if_pd_1y=after["real_world_pd_1y"], what_if_grade=after["grade"])


def as_written(rows: pd.DataFrame, settings: Settings, models: Sequence[str] = ()) -> pd.DataFrame:
    """`SCORE_COLUMNS` of signalled rows, and then the column of each model asked for."""
    asked = [find_model(key) for key in models]
    columns = dict.fromkeys(
        [*SCORE_COLUMNS, *(model.column for model in asked), *rows.columns.intersection(_WHAT_IF_COLUMNS)]
    )
    rows = with_models(rows, settings, asked)
    if "known_by" in rows:
        # At "Latest" a statement may be newer than the price, and no result is dated before its inputs.
        rows["date"] = rows["date"].mask(rows["known_by"] > rows["date"], rows["known_by"])
    for model in dict.fromkeys(model for model in asked if model.on_request):
        # Any other gap comes from the inputs, and the status names it already.
        is_unsolved = rows[model.column].isna() & rows["merton_pd"].notna()
        note = f"{model.label} not converged"
        rows["status"] = rows["status"].mask(is_unsolved, (rows["status"] + f"; {note}").str.removeprefix("ok; "))
    return rows[list(columns)]


def signalled_parts(
    snapshot: Snapshot,
    firms: Sequence[str] | None = None,
    *,
    date: pd.Timestamp | str | None = None,
    every: str | None = None,
    settings: Settings = DEFAULTS,
    progress: Progress = no_progress,
) -> Iterator[pd.DataFrame]:
    """`score_in_parts`, each part `with_signals` and all of `SCORE_COLUMNS`."""
    until = None if date is None else as_date(date)
    as_of = None if every or scoring_dates(snapshot).empty else until or assessment.latest_day(snapshot)
    market = level.market(snapshot, as_of, until)
    for rows in unspread_parts(snapshot, firms, date=until, every=every, settings=settings, progress=progress):
        yield rows.assign(fair_spread_5y=level.fair_five_year(rows, rows["assessed_on"], market))


def score_table(
    snapshot: Snapshot,
    firms: Sequence[str] | None = None,
    *,
    date: pd.Timestamp | str | None = None,
    every: str | None = None,
    settings: Settings = DEFAULTS,
    models: Sequence[str] = (),
) -> pd.DataFrame:
    """What `brinkwatch score` writes. `models` are keys of the register."""
    parts = signalled_parts(snapshot, firms, date=date, every=every, settings=settings)
    return pd.concat([as_written(part, settings, models) for part in parts], ignore_index=True)
