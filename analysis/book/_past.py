"""A few of every firm's figures on earlier dates, for the trend and the reasons. Each date is assessed once."""

from functools import lru_cache

import pandas as pd

from brinkwatch.analysis.book.scores import score_on
from brinkwatch.analysis.register import leader
from brinkwatch.analysis.settings import DEFAULTS, Settings
from brinkwatch.analysis.status import Flag, has
from brinkwatch.data.snapshot import Snapshot


def is_inverted(rows: pd.DataFrame) -> pd.Series:
    return rows["inverted"].astype(bool) & (rows["basis"] != "") & ~has(rows["flags"], Flag.STALE_PRICE)


@lru_cache(maxsize=4)
def _kept(snapshot: Snapshot, settings: Settings) -> dict[pd.Timestamp, pd.DataFrame]:
    return {}


def figures_on(snapshot: Snapshot, dates: pd.DatetimeIndex, settings: Settings = DEFAULTS) -> list[pd.DataFrame]:
    """For each date, by firm: the `leading` model's value, the one-year `probability`, and whether it was `inverted`.

    Ask for all dates at once: much of the cost is the same for one as for many.
    """
    kept = _kept(snapshot, settings)
    if missing := [date for date in dates if date not in kept]:
        rows = score_on(snapshot, pd.DatetimeIndex(missing), settings).set_index("firm")
        figures = rows[[]].assign(
            leading=rows[leader().column], probability=rows["real_world_pd_1y"], inverted=is_inverted(rows)
        )
        kept |= {date: figures[(rows["as_of"] == date).to_numpy()] for date in missing}
    return [kept[date] for date in dates]
