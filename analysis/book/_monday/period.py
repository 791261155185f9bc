"""The two dates of a review, with every firm's assessment on them and at the months' ends before."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from brinkwatch.analysis.book._past import figures_on
from brinkwatch.analysis.book.scores import assessed_on
from brinkwatch.data.snapshot import Snapshot

# A borrower that nobody has looked at is compared with the month's end this far back.
SLIDE_MONTHS = 3


def month_end(day: pd.Timestamp, back: int = 0) -> pd.Timestamp:
    """The last month's end on or before `day`, or so many before that."""
    return (day + pd.Timedelta(days=1) - pd.offsets.MonthEnd(back + 1)).as_unit("us")


def month_ends_needed(since: pd.Timestamp, as_of: pd.Timestamp) -> pd.DatetimeIndex:
    ends = {month_end(day, back) for day in (since, as_of) for back in (0, 1)}
    return pd.DatetimeIndex(sorted({*ends, month_end(as_of, SLIDE_MONTHS)})).as_unit("us")


def dates_needed(since: pd.Timestamp, as_of: pd.Timestamp) -> pd.DatetimeIndex:
    return month_ends_needed(since, as_of).union(pd.DatetimeIndex([since, as_of]).as_unit("us"))


@dataclass(frozen=True)
class Period:
    snapshot: Snapshot
    since: pd.Timestamp
    as_of: pd.Timestamp
    date: pd.Timestamp | None
    """As asked for: None is "Latest"."""

    @cached_property
    def before(self) -> pd.DataFrame:
        return assessed_on(self.snapshot, self.since)

    @cached_property
    def after(self) -> pd.DataFrame:
        return assessed_on(self.snapshot, self.date)

    def at_month_end(self, day: pd.Timestamp, back: int = 0) -> pd.DataFrame:
        """Each firm's `probability`, and whether it was `inverted`."""
        dates = month_ends_needed(self.since, self.as_of)
        return figures_on(self.snapshot, dates)[list(dates).index(month_end(day, back))].reindex(self.after.index)
