"""A firm's share return over the last year, and that of its peers: the workspace's firms, equally weighted."""

import heapq
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from brinkwatch.analysis.inputs.daily import firm_slices
from brinkwatch.analysis.inputs.firms import neighbours as neighbours
from brinkwatch.analysis.inputs.input_digests import price_dates
from brinkwatch.analysis.notes._warning import FEWEST_PEERS as FEWEST_PEERS
from brinkwatch.analysis.notes._warning import USUAL_RETURN as USUAL_RETURN
from brinkwatch.data.cache import remembered
from brinkwatch.data.snapshot import Snapshot

MOST_PEERS = 300
_YEAR, _STILL_TRADING = 365, 45
# One bad quote among few peers must not move every firm's warning.
_LARGEST_STEP = 0.5


def day_numbers(dates: pd.Series | pd.DatetimeIndex) -> np.ndarray:
    return dates.to_numpy().astype("M8[D]").astype(np.int64)


def _levels(snapshot: Snapshot, firms: Sequence[str]) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """Each firm's days and cumulative log return, in order of id. Adjusted closes count where there are any."""
    for group in neighbours(snapshot, firms):
        prices = snapshot.table("prices", group)
        days, slices = day_numbers(prices["date"]), firm_slices(prices["firm"])
        closes = [prices[name].to_numpy() for name in ("close", "adjusted_close")]
        for firm, rows in slices.items():
            raw, adjusted = (np.diff(np.log(np.where(close[rows] > 0, close[rows], np.nan))) for close in closes)
            yield firm, days[rows], np.append(0.0, np.nancumsum(np.where(np.isnan(adjusted), raw, adjusted)))


def _peer_index(snapshot: Snapshot) -> pd.DataFrame:
    """By calendar day, the peers' cumulative mean log return and their number.

    A day's peers are the first `MOST_PEERS` firms by id among those listed by then, so later firms change nothing.
    """
    first, last = day_numbers(price_dates(snapshot)[[0, -1]])
    calendar = np.arange(first, last + 1)
    total, count = np.zeros((2, len(calendar)))
    # The first days of the earliest firms so far, negated so that the latest is on top.
    earliest: list[int] = []
    for _, days, level in _levels(snapshot, snapshot.firms_in("prices")):
        is_full = len(earliest) == MOST_PEERS
        displaced = -earliest[0] if is_full else last + 1
        if displaced == first:
            break
        if days[0] < displaced:
            (heapq.heapreplace if is_full else heapq.heappush)(earliest, -days[0])
            latest = np.maximum(days.searchsorted(calendar, "right") - 1, 0)
            counts = (calendar > days[0]) & (calendar < displaced) & (calendar - days[latest] <= _STILL_TRADING)
            total += counts * np.diff(level[latest], prepend=0).clip(-_LARGEST_STEP, _LARGEST_STEP)
            count += counts
    steps = np.where(count >= FEWEST_PEERS, total / np.maximum(count, 1), USUAL_RETURN / _YEAR)
    return pd.DataFrame({"level": steps.cumsum(), "peers": count}, calendar)


@lru_cache(maxsize=4)
def peer_index(snapshot: Snapshot) -> pd.DataFrame:
    return remembered(("peer index", snapshot.table_hash("prices")), lambda: _peer_index(snapshot))


def _own_returns(snapshot: Snapshot, firms: pd.Series, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each year's return and first day, for rows that do not carry them. It costs a pass over the prices."""
    positions, own, starts = firms.groupby(firms).indices, np.zeros(len(ends)), ends.copy()
    for firm, days, level in _levels(snapshot, [str(firm) for firm in positions]):
        at = positions[firm]
        start = np.maximum(days.searchsorted(ends[at] - _YEAR, "right") - 1, 0)
        own[at], starts[at] = level[days.searchsorted(ends[at])] - level[start], days[start]
    return own, starts


def year_returns(snapshot: Snapshot, rows: pd.DataFrame) -> pd.DataFrame:
    """For rows of firm and price date: own_return and peer_return (log), return_days and peers.

    Both returns cover the last year, or as much of it as the firm has prices for.
    """
    ends = day_numbers(rows["date"])
    if "year_return" in rows:
        own, starts = rows["year_return"].fillna(0).to_numpy(), ends - rows["year_days"].fillna(0).to_numpy(np.int64)
    else:
        own, starts = _own_returns(snapshot, rows["firm"], ends)
    index = peer_index(snapshot)
    level, first = index["level"].to_numpy(), index.index[0]
    return pd.DataFrame(
        {
            "own_return": own,
            "peer_return": level[ends - first] - level[starts - first],
            "return_days": ends - starts,
            "peers": index["peers"].to_numpy()[ends - first],
        },
        rows.index,
    )
