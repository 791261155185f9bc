"""Risk-free rates as they were known on each day."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from brinkwatch.analysis.settings import ASSUMED_RATE
from brinkwatch.analysis.status import Flag, when
from brinkwatch.data.schema import DATE_TYPE
from brinkwatch.data.snapshot import Snapshot

STALE_AFTER = np.timedelta64(45, "D")
# The firm's currency names its price's unit; rates are stored under the main unit.
MINOR_UNITS = {"GBp": "GBP", "GBX": "GBP", "ZAc": "ZAR", "ZAC": "ZAR", "ILA": "ILS"}


@dataclass(frozen=True)
class Rates:
    rate: np.ndarray
    date: np.ndarray
    flags: np.ndarray


class _Curves:
    """One currency's curves. A tenor that misses a day keeps its last rate until that is stale."""

    def __init__(self, rows: pd.DataFrame) -> None:
        table = rows.pivot(index="date", columns="tenor", values="rate")
        self.dates, self.tenors = table.index.to_numpy(), table.columns.to_numpy(float)
        self.rates = table.ffill().to_numpy()
        last_quoted = np.maximum.accumulate(np.where(table.notna(), np.arange(len(table))[:, None], -1), axis=0)
        usable = (last_quoted >= 0) & (self.dates[:, None] - self.dates[last_quoted] <= STALE_AFTER)
        count = len(self.tenors)
        below = np.maximum.accumulate(np.where(usable, np.arange(count), -1), axis=1)
        above = np.minimum.accumulate(np.where(usable, np.arange(count), count)[:, ::-1], axis=1)[:, ::-1]
        # Column j serves tenors between quoted tenors j − 1 and j.
        below, above = (
            np.pad(below, ((0, 0), (1, 0)), constant_values=-1),
            np.pad(above, ((0, 0), (0, 1)), constant_values=count),
        )
        self.below, self.above = np.where(below < 0, above, below), np.where(above == count, below, above)

    def at(self, dates: np.ndarray, tenors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        row = np.searchsorted(self.dates, dates, side="right") - 1
        column = np.searchsorted(self.tenors, tenors, side="right")
        left, right = self.below[row, column], self.above[row, column]
        span = self.tenors[right] - self.tenors[left]
        weight = np.divide(tenors - self.tenors[left], span, out=np.zeros(span.shape), where=span > 0)
        return self.rates[row, left] + weight * (self.rates[row, right] - self.rates[row, left]), self.dates[row]


@lru_cache(maxsize=4)
def _curves(snapshot: Snapshot) -> dict[str, _Curves]:
    rows = snapshot.table("rates").dropna(subset=["date", "tenor", "rate"])
    return {str(currency): _Curves(group) for currency, group in rows.groupby("currency")}


def rates_at(
    snapshot: Snapshot,
    currencies: pd.Series,
    dates: pd.Series,
    tenors: float | np.ndarray,
    constant: float | None = None,
) -> Rates:
    """Each row's latest rate: linear in tenor, flat outside the quoted ones, and used as continuous.

    Rates stored with no currency serve every firm. A firm with no currency gets the only curve there is.
    """
    days = dates.to_numpy()
    years = np.broadcast_to(np.asarray(tenors, dtype=float), days.shape)
    rate = np.full(days.shape, np.nan if constant is None else constant)
    quoted, flags = np.full(days.shape, "NaT", DATE_TYPE), np.zeros(days.shape, np.int64)
    if constant is not None:
        return Rates(rate, quoted, flags)
    curves = _curves(snapshot)

    def fill(rows: np.ndarray, name: str, flag: Flag = Flag(0)) -> None:  # noqa: B008
        if name in curves:
            rows = rows & np.isnan(rate) & (days >= curves[name].dates[0])
            rate[rows], quoted[rows] = curves[name].at(days[rows], years[rows])
            flags[rows] |= flag

    codes, names = pd.factorize(currencies)
    for code, name in enumerate(names):
        rows = codes == code
        fill(rows, MINOR_UNITS.get(name, name.upper()))
        fill(rows, "")
        if not name and curves:
            first, *others = sorted(curves, key=lambda currency: curves[currency].dates[0])
            fill(rows & (days < curves[others[0]].dates[0]) if others else rows, first, Flag.ASSUMED_CURRENCY)
    flags |= when(np.isnan(rate), Flag.ASSUMED_RATE) | when(days - quoted > STALE_AFTER, Flag.STALE_RATE)
    return Rates(np.where(np.isnan(rate), ASSUMED_RATE, rate), quoted, flags)
