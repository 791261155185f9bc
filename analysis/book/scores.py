"""Every firm's results on chosen days: the table behind `brinkwatch score` and the watchlist."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial

import numpy as np
import pandas as pd

from brinkwatch.analysis import assessment
from brinkwatch.analysis.assessment import _market_model as market
from brinkwatch.analysis.assessment._rows import blank_rows, months_before_prices
from brinkwatch.analysis.equity.maturity import PROBABILITIES, with_geske
from brinkwatch.analysis.equity.structural import calibrated, with_probabilities
from brinkwatch.analysis.inputs._latest import last_publications
from brinkwatch.analysis.inputs.daily import firm_slices
from brinkwatch.analysis.inputs.dates import as_date, is_stale_price
from brinkwatch.analysis.inputs.firms import directory, find_firm
from brinkwatch.analysis.inputs.fundamentals import FUNDAMENTAL_COLUMNS
from brinkwatch.analysis.inputs.input_digests import digests_known_on, scoring_dates
from brinkwatch.analysis.register import with_models
from brinkwatch.analysis.settings import DEFAULTS, Settings
from brinkwatch.data.cache import code_version, remembered, results_cache
from brinkwatch.data.schema import DATE_TYPE
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.parallel.workers import Progress, for_each_group, no_progress

MODEL_COLUMNS = [
    *("equity", "equity_vol", "default_point", "rate", "asset_value", "asset_vol", "distance_to_default"),
    *("merton_pd", "black_cox_pd", "i2_pd", *PROBABILITIES),
]
# What the watchlist, scenarios and signals need besides.
DETAIL_COLUMNS = [
    *("close", "return_index", "leverage", "earlier_high", "barrier_height", "maturity", "horizon_rate"),
    *("short_term_debt", "long_term_debt", "book_size", "foreign_assets", "foreign_debt", "inverted", "frequency"),
    *("flags", "steady_notch", "statement_date", "known_by", "short_maturity", "long_maturity", *FUNDAMENTAL_COLUMNS),
]
ROWS_AT_ONCE = 25_000
_LIGHT_SPAN = pd.Timedelta(days=400)

# The last steps on some firms' rows, which another process can take.
Unfinished = Callable[[], pd.DataFrame]


def _results(snapshot: Snapshot, days: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    scored = with_geske(snapshot, with_probabilities(snapshot, days, settings), settings)
    return scored[["firm", "date", *MODEL_COLUMNS, *DETAIL_COLUMNS]].reset_index(drop=True)


def score_every_day(
    snapshot: Snapshot, firms: Sequence[str], settings: Settings, until: pd.Timestamp | None
) -> pd.DataFrame:
    """The task for one group of firms: all their days or, without prices, their months' ends."""
    days = market.with_steady_notch(calibrated(snapshot, firms, settings, until))
    rows = _results(snapshot, days, settings)
    if (unpriced := sorted(set(firms).difference(rows["firm"].unique()))) and len(known := scoring_dates(snapshot)):
        rows = pd.concat(
            [rows, months_before_prices(snapshot, rows, unpriced, month_ends(snapshot, until or known[-1]))]
        )
    return _finished(snapshot, rows, firms, settings)


def score_dates(snapshot: Snapshot, firms: Sequence[str], settings: Settings, dates: pd.DatetimeIndex) -> pd.DataFrame:
    """The task for one group of firms: their last day on or before each of `dates`, which is in the column `as_of`."""
    days = calibrated(snapshot, firms, settings, dates.max(), dates.min())
    stored, slices = days["date"].to_numpy(), list(firm_slices(days["firm"]).values())
    counts = np.array([stored[rows].searchsorted(dates.to_numpy(), "right") for rows in slices], int).reshape(
        -1, len(dates)
    )
    firm, date = np.nonzero(counts)
    # A firm whose prices have stopped has the same last day for many dates.
    rows, repeats = np.unique(
        np.array([rows.start for rows in slices], int)[firm] + counts[firm, date] - 1, return_inverse=True
    )
    return (
        _results(snapshot, market.with_steady_notch(days, rows=rows), settings).take(repeats).assign(as_of=dates[date])
    )


def _cache_keys(snapshot: Snapshot, dates: pd.DatetimeIndex, settings: Settings) -> dict[pd.Timestamp, str]:
    """A date's results depend only on what was known by then, so they survive the arrival of later data."""
    known = digests_known_on(snapshot, dates)
    return {
        date: repr(("scores", code_version(), settings, date, digest))
        for date, digest in zip(dates, known, strict=True)
    }


def unscored(snapshot: Snapshot, dates: pd.DatetimeIndex, settings: Settings = DEFAULTS) -> list[pd.Timestamp]:
    """Those of `dates` that `score_on` would have to compute."""
    with results_cache() as cached:
        return [date for date, key in _cache_keys(snapshot, dates, settings).items() if key not in cached]


def _all_firms_on(
    snapshot: Snapshot, dates: pd.DatetimeIndex, settings: Settings, progress: Progress
) -> list[pd.DataFrame]:
    keys = _cache_keys(snapshot, dates, settings)
    with results_cache() as cached:
        found = {date: cached.get(key) for date, key in keys.items()}
        if missing := [date for date, rows in found.items() if rows is None]:
            # With no prices, one firm is enough to give the empty table its columns.
            priced = snapshot.firms_in("prices") or snapshot.firm_ids()[:1]
            is_light = settings.asset_method != "kmv" and max(missing) - min(missing) <= _LIGHT_SPAN
            arguments = settings, pd.DatetimeIndex(missing)
            tasks = for_each_group(score_dates, snapshot, priced, arguments, progress, is_light)
            fresh = pd.concat(tasks, ignore_index=True)
            positions = fresh.groupby("as_of").indices
            for date in missing:
                found[date] = fresh.take(np.asarray(positions.get(date, []), int)).reset_index(drop=True)
                cached.set(keys[date], found[date])
    return list(found.values())


def _with_every_firm(rows: pd.DataFrame, firms: Sequence[str]) -> pd.DataFrame:
    absent = pd.Index(list(firms), dtype="str").difference(list(rows["firm"].unique()))
    if len(absent):
        rows = pd.concat([rows, blank_rows(absent)]).astype({"date": DATE_TYPE})
    return rows.sort_values(["firm", "date"], kind="stable", ignore_index=True)


def _assessed(
    snapshot: Snapshot, rows: pd.DataFrame, as_of: pd.Series | pd.Timestamp, settings: Settings
) -> pd.DataFrame:
    """The assessment. It is quick, and so is left out of the cache, which ratings and defaults would make stale."""
    return with_models(assessment.assessed(snapshot, rows, as_of), settings)


def _finished(snapshot: Snapshot, rows: pd.DataFrame, firms: Sequence[str], settings: Settings) -> pd.DataFrame:
    """Each row as of its own date."""
    rows = _with_every_firm(rows, firms)
    return _assessed(snapshot, rows, rows["date"], settings)


def score_on(
    snapshot: Snapshot, dates: pd.DatetimeIndex, settings: Settings = DEFAULTS, progress: Progress = no_progress
) -> pd.DataFrame:
    """`score` for every firm as of several dates, one block of rows for each, with the column `as_of`."""
    firms, dates = list(directory(snapshot).index), dates.unique()
    blocks = _all_firms_on(snapshot, dates, settings, progress)
    rows = pd.concat(
        [_with_every_firm(block, firms).assign(as_of=date) for date, block in zip(dates, blocks, strict=True)],
        ignore_index=True,
    )
    return _assessed(snapshot, rows, rows["as_of"], settings)


def month_ends(snapshot: Snapshot, until: pd.Timestamp) -> pd.DatetimeIndex:
    """The end of each month that has a day to score, up to and ending with `until`."""
    dates = scoring_dates(snapshot)
    if not snapshot.row_count("prices"):
        dates = pd.date_range(dates[0], until)
    ends = (dates[dates <= until] + pd.offsets.MonthEnd(0)).unique()
    return pd.DatetimeIndex([*ends[ends < until], until]).as_unit("us")


def _finished_months(
    snapshot: Snapshot, rows: pd.DataFrame, firms: Sequence[str], dates: pd.DatetimeIndex, settings: Settings
) -> pd.DataFrame:
    rows = rows[rows["date"].to_numpy().astype("M8[M]") == rows["as_of"].to_numpy().astype("M8[M]")]
    rows = pd.concat([rows.drop(columns="as_of"), months_before_prices(snapshot, rows, firms, dates)])
    return _finished(snapshot, rows, firms, settings)


def _with_later_statements(snapshot: Snapshot, rows: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """At "Latest", a firm whose current price came before its last statement is scored again, with that statement."""
    age = assessment.days_of(snapshot, rows["firm"]) - rows["date"]
    is_behind = last_publications(snapshot).reindex(rows["firm"]).to_numpy() > rows["date"].to_numpy()
    behind = list(rows["firm"][is_behind & ~is_stale_price(age, rows["frequency"])])
    if not behind:
        return rows

    def compute() -> pd.DataFrame:
        arguments = settings, pd.DatetimeIndex([assessment.latest_day(snapshot)])
        return pd.concat(
            for_each_group(score_dates, assessment.known_on(snapshot, None), behind, arguments, no_progress)
        )

    again = remembered(("later statements", snapshot.content_hash, settings, behind), compute)
    return pd.concat([rows[~rows["firm"].isin(behind)], again.assign(is_rescored=True)])


def _finished_day(
    snapshot: Snapshot, rows: pd.DataFrame, firms: Sequence[str], date: pd.Timestamp | None, settings: Settings
) -> pd.DataFrame:
    rows = rows if date else _with_later_statements(snapshot, rows, settings)
    rows = _with_every_firm(rows.drop(columns="as_of"), firms)
    days = assessment.days_of(snapshot, rows["firm"], date)
    return _assessed(assessment.known_on(snapshot, date), rows, days, settings)


def unfinished_parts(
    snapshot: Snapshot,
    firms: Sequence[str] | None,
    date: pd.Timestamp | None,
    every: str | None,
    settings: Settings,
    progress: Progress,
) -> Iterator[Unfinished]:
    """For each part of `score_in_parts`, the call that gives it."""
    if every not in (None, "day", "month"):
        raise InputError(f"Cannot score every '{every}'. Choose day or month.")
    firms = [find_firm(snapshot, firms)] if isinstance(firms, str) else firms
    if every == "day" or scoring_dates(snapshot).empty:
        for rows in for_each_group(score_every_day, snapshot, firms, (settings, date), progress):
            yield partial(pd.DataFrame, rows)
        return
    as_of = date or assessment.latest_day(snapshot)
    dates = month_ends(snapshot, as_of) if every else pd.DatetimeIndex([as_of])
    if firms is None:
        blocks = _all_firms_on(snapshot, dates, settings, progress)
    else:
        blocks = list(for_each_group(score_dates, snapshot, firms, (settings, dates), progress))
    wanted = list(directory(snapshot).index) if firms is None else firms
    for group, rows in _by_firms(blocks, wanted, max(ROWS_AT_ONCE // len(dates), 1)):
        if every:
            yield partial(_finished_months, snapshot, rows, group, dates, settings)
        else:
            yield partial(_finished_day, snapshot, rows, group, date, settings)


def score_in_parts(
    snapshot: Snapshot,
    firms: Sequence[str] | None = None,
    *,
    date: pd.Timestamp | str | None = None,
    every: str | None = None,
    settings: Settings = DEFAULTS,
    progress: Progress = no_progress,
) -> Iterator[pd.DataFrame]:
    """`score` in pieces, so that a daily table need never be whole in memory."""
    date = None if date is None else as_date(date)
    for finish in unfinished_parts(snapshot, firms, date, every, settings, progress):
        yield finish()


def _by_firms(blocks: list[pd.DataFrame], firms: Sequence[str], size: int) -> Iterator[tuple[list[str], pd.DataFrame]]:
    """Each `size` firms in order of id, with their rows from blocks in that order. Joining all would copy them all."""
    ids = pd.Index(list(firms), dtype="str").unique().sort_values()
    positions = [ids.get_indexer(pd.Index(block["firm"])) for block in blocks]
    for start in range(0, max(len(ids), 1), size):
        ends = (at.searchsorted([start, start + size]) for at in positions)
        rows = [block.iloc[first:last] for block, (first, last) in zip(blocks, ends, strict=True)]
        yield list(ids[start : start + size]), pd.concat(rows)


def score(
    snapshot: Snapshot,
    firms: Sequence[str] | None = None,
    *,
    date: pd.Timestamp | str | None = None,
    every: str | None = None,
    settings: Settings = DEFAULTS,
    progress: Progress = no_progress,
) -> pd.DataFrame:
    """Each firm's last day on or before `date`; with `every`, its last in each "day" or "month" up to then.

    The columns are firm, date, `MODEL_COLUMNS`, `DETAIL_COLUMNS`, the assessment's and each other usual model's.
    With no date and no `every`, each firm is assessed on all that is stored about it.
    `firms` may be one id, and `date` may be text: YYYY-MM-DD.
    """
    parts = score_in_parts(snapshot, firms, date=date, every=every, settings=settings, progress=progress)
    return pd.concat(parts, ignore_index=True)


@lru_cache(maxsize=8)
def _assessed_on(snapshot: Snapshot, date: pd.Timestamp | None, settings: Settings) -> pd.DataFrame:
    as_of = date or assessment.latest_day(snapshot)
    rows = score(snapshot, date=date, settings=settings)
    rows = rows.join(directory(snapshot).drop(columns="is_financial"), on="firm")
    in_default = rows["default_date"].notna()
    return rows.assign(
        as_of=as_of,
        one_year=rows["real_world_pd_1y"].mask(in_default, 1.0),
        in_default=in_default,
        is_live=rows["basis"] != "",
    ).set_index(rows["firm"].rename(None))


def assessed_on(snapshot: Snapshot, date: pd.Timestamp | None = None, settings: Settings = DEFAULTS) -> pd.DataFrame:
    """Every firm's assessed row with its listing, indexed by firm. With no date, on all that is stored.

    `one_year` is its probability, and 1 in default. `is_live` says that it has one and is not in default.
    """
    return _assessed_on(snapshot, date, settings).copy(deep=False)
