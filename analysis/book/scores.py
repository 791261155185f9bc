"""Every firm's results on chosen days: the table behind `brinkwatch score` and the watchlist."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd

from brinkwatch.analysis.accounts.unpriced import blank_rows, latest_days, months_before_prices
from brinkwatch.analysis.equity.maturity import PROBABILITIES, with_geske
from brinkwatch.analysis.equity.structural import calibrated, with_probabilities
from brinkwatch.analysis.inputs.daily import firm_slices
from brinkwatch.analysis.inputs.dates import as_date, stale_price_flags
from brinkwatch.analysis.inputs.firms import directory, find_firm
from brinkwatch.analysis.inputs.fundamentals import FUNDAMENTAL_COLUMNS
from brinkwatch.analysis.inputs.known import digests_known_on, scoring_dates
from brinkwatch.analysis.outlook import lead, market
from brinkwatch.analysis.register import with_models
from brinkwatch.analysis.settings import DEFAULTS, Settings
from brinkwatch.analysis.status import statuses
from brinkwatch.data.cache import code_version, results_cache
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
    *("flags", "steady_notch", *FUNDAMENTAL_COLUMNS),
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
                found[date] = fresh.take(positions.get(date, [])).reset_index(drop=True)
                cached.set(keys[date], found[date])
    return list(found.values())


def _with_every_firm(rows: pd.DataFrame, firms: Sequence[str]) -> pd.DataFrame:
    absent = pd.Index(firms, dtype="str").difference(rows["firm"].unique())
    if len(absent):
        rows = pd.concat([rows, blank_rows(absent)]).astype({"date": DATE_TYPE})
    return rows.sort_values(["firm", "date"], kind="stable", ignore_index=True)


def _with_outlook(
    snapshot: Snapshot, rows: pd.DataFrame, as_of: pd.Series | pd.Timestamp, settings: Settings
) -> pd.DataFrame:
    """What ratings and defaults add. It is quick, and so is left out of the cache, which they would make stale."""
    rows = with_models(lead.with_terms(lead.with_standing(snapshot, rows, as_of)), settings)
    status, defaulted = statuses(rows["flags"]), rows["default_date"].dropna()
    # The word for a default comes last in a status.
    status[defaulted.index] += " on " + defaulted.dt.strftime("%Y-%m-%d")
    return rows.assign(status=status)


def _finished(snapshot: Snapshot, rows: pd.DataFrame, firms: Sequence[str], settings: Settings) -> pd.DataFrame:
    """Each row as of its own date."""
    rows = _with_every_firm(rows, firms)
    return _with_outlook(snapshot, rows, rows["date"], settings)


def score_on(
    snapshot: Snapshot, dates: pd.DatetimeIndex, settings: Settings = DEFAULTS, progress: Progress = no_progress
) -> pd.DataFrame:
    """`score` for every firm as of several dates, one block of rows for each, with the column `as_of`."""
    firms, dates = directory(snapshot).index, dates.unique()
    blocks = _all_firms_on(snapshot, dates, settings, progress)
    rows = pd.concat(
        [_with_every_firm(block, firms).assign(as_of=date) for date, block in zip(dates, blocks, strict=True)],
        ignore_index=True,
    )
    rows["flags"] |= stale_price_flags(rows, rows["as_of"])
    return _with_outlook(snapshot, rows, rows["as_of"], settings)


def month_ends(snapshot: Snapshot, until: pd.Timestamp) -> pd.DatetimeIndex:
    """The end of each month that has a day to score, up to and ending with `until`."""
    dates = scoring_dates(snapshot)
    if not snapshot.row_count("prices"):
        dates = pd.date_range(dates[0], until)
    ends = (dates[dates <= until] + pd.offsets.MonthEnd(0)).unique()
    return ends[ends < until].append(pd.DatetimeIndex([until])).as_unit("us")


def _finished_months(
    snapshot: Snapshot, rows: pd.DataFrame, firms: Sequence[str], dates: pd.DatetimeIndex, settings: Settings
) -> pd.DataFrame:
    rows = rows[rows["date"].to_numpy().astype("M8[M]") == rows["as_of"].to_numpy().astype("M8[M]")]
    rows = pd.concat([rows.drop(columns="as_of"), months_before_prices(snapshot, rows, firms, dates)])
    return _finished(snapshot, rows, firms, settings)


def _finished_day(
    snapshot: Snapshot, rows: pd.DataFrame, firms: Sequence[str], date: pd.Timestamp | None, settings: Settings
) -> pd.DataFrame:
    as_of = scoring_dates(snapshot)[-1] if date is None else date
    rows = _with_every_firm(rows.drop(columns="as_of"), firms)
    rows["flags"] |= stale_price_flags(rows, as_of)
    return _with_outlook(snapshot, rows, date or latest_days(snapshot, rows["firm"], as_of), settings)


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
    as_of = scoring_dates(snapshot)[-1] if date is None else date
    dates = month_ends(snapshot, as_of) if every else pd.DatetimeIndex([as_of])
    if firms is None:
        blocks = _all_firms_on(snapshot, dates, settings, progress)
    else:
        blocks = list(for_each_group(score_dates, snapshot, firms, (settings, dates), progress))
    wanted = directory(snapshot).index if firms is None else firms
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


def _by_firms(blocks: list[pd.DataFrame], firms: Sequence[str], size: int) -> Iterator[tuple[pd.Index, pd.DataFrame]]:
    """Each `size` firms in order of id, with their rows from blocks in that order. Joining all would copy them all."""
    ids = pd.Index(firms, dtype="str").unique().sort_values()
    positions = [ids.get_indexer(block["firm"]) for block in blocks]
    for start in range(0, max(len(ids), 1), size):
        ends = (at.searchsorted([start, start + size]) for at in positions)
        rows = [block.iloc[first:last] for block, (first, last) in zip(blocks, ends, strict=True)]
        yield ids[start : start + size], pd.concat(rows)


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

    The columns are firm, date, `MODEL_COLUMNS`, `DETAIL_COLUMNS`, `lead.STANDING_COLUMNS`, `lead.TERM_COLUMNS`,
    each other usual model's and status. A firm with no price is scored from its accounts or its rating.
    `firms` may be one id, and `date` may be text: YYYY-MM-DD.
    """
    parts = score_in_parts(snapshot, firms, date=date, every=every, settings=settings, progress=progress)
    return pd.concat(parts, ignore_index=True)
