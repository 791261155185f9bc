"""The watchlist: every firm on one date, with its trend and the reasons to look at it."""

from functools import lru_cache

import numpy as np
import pandas as pd

from brinkwatch.analysis import assessment, master_scale
from brinkwatch.analysis.assessment import drivers
from brinkwatch.analysis.book._past import figures_on
from brinkwatch.analysis.book.score_table import book_signals, has_book_signals
from brinkwatch.analysis.book.scores import assessed_on, score_on, unscored
from brinkwatch.analysis.inputs.input_digests import has_digests
from brinkwatch.analysis.inputs.ratings import each_agency_on, ratings_on
from brinkwatch.analysis.migration.rating_default import chosen_matrix
from brinkwatch.analysis.register import leader
from brinkwatch.analysis.settings import DEFAULTS, Settings
from brinkwatch.analysis.status import Flag, has
from brinkwatch.analysis.warning import real_world_probabilities, reasons, with_signals
from brinkwatch.data.rating_scale import letter_grade, notch_of
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.parallel.workers import Progress, keeping_processes

TREND_MONTHS = 12
FEWEST_PEERS = 3
QUICK_ROWS = 400_000
# A firm needs attention when its odds of a downgrade are this many times the median firm's, or even.
FLAGGED_ODDS = 3
# A driver is named once it gives this many times the typical odds.
_NOTABLE_ODDS = 1.5
ALERTS = {
    "in_default": "in default",
    "leverage_high": "leverage at a six-month high",
    "inverted": "near-term risk above long-term (Geske inversion)",
    "risky_for_rating": "riskiest third of its rating",
    "risky_for_sector": "riskiest third of its sector",
}


def latest_date(snapshot: Snapshot) -> pd.Timestamp:
    return assessment.latest_day(snapshot)


def trend_dates(as_of: pd.Timestamp) -> pd.DatetimeIndex:
    """A date in each of the last twelve months, and `as_of`.

    The changes need the same day a month and a year before. The rest are months' ends, which are already scored.
    """
    dates = [as_of + pd.offsets.MonthEnd(0) - pd.offsets.MonthEnd(months) for months in range(TREND_MONTHS, 0, -1)]
    if not as_of.is_month_end:
        dates[0], dates[-1] = as_of - pd.DateOffset(months=TREND_MONTHS), as_of - pd.DateOffset(months=1)
    return pd.DatetimeIndex([*dates, as_of]).as_unit("us")


def is_quick(snapshot: Snapshot, date: pd.Timestamp | None, signals: bool = False) -> bool:
    """Whether the watchlist would come within about a second: the data is small, or already scored.

    With `signals`, the same for `needs_attention`.
    """
    if snapshot.row_count("prices") <= QUICK_ROWS:
        return True
    if not has_digests(snapshot):
        return False
    as_of = date or latest_date(snapshot)
    return not unscored(snapshot, trend_dates(as_of)) and (not signals or has_book_signals(snapshot, as_of))


def prepare(snapshot: Snapshot, date: pd.Timestamp | None, progress: Progress, signals: bool = False) -> None:
    """Do the watchlist's slow work ahead. It is kept on disk, so another process can do it."""
    progress(0, "Reading the prices")
    with keeping_processes():
        as_of = date or latest_date(snapshot)
        scored = score_on(snapshot, trend_dates(as_of), progress=progress)
    if signals:
        progress(0.9, "Fitting the implied rating and the warning")
        book_signals(snapshot, scored[scored["as_of"] == as_of], as_of)


def is_live(rows: pd.DataFrame) -> pd.Series:
    """Which scored rows have a probability. The rest are in default, or of unknown risk."""
    return rows["basis"] != ""


def watchlist(snapshot: Snapshot, date: pd.Timestamp | None = None, settings: Settings = DEFAULTS) -> pd.DataFrame:
    """`score` with each firm's listing, ratings, changes, trend, main `driver` and `alerts`, riskiest first.

    Firms that have defaulted, or whose risk is unknown, come after the rest (`is_live`).
    """
    return _watchlist(snapshot, date, settings).copy(deep=False)


@lru_cache(maxsize=16)
def _watchlist(snapshot: Snapshot, date: pd.Timestamp | None, settings: Settings) -> pd.DataFrame:
    as_of, leading = date or latest_date(snapshot), leader().column
    # All dates in one pass over the prices. The last is then found on disk.
    earlier = figures_on(snapshot, trend_dates(as_of), settings)[:-1]
    rows = assessed_on(snapshot, date, settings).reset_index(drop=True)
    trend = np.column_stack([*(figures["leading"] for figures in earlier), rows[leading]])
    rows = rows.join(ratings_on(snapshot, rows.assign(date=rows["assessed_on"])))
    live = rows["is_live"]
    traded = live & ~has(rows["flags"], Flag.STALE_PRICE)
    each = each_agency_on(snapshot, rows["assessed_on"].max())
    agencies = (each["agency"] + " " + each["rating"]).str.strip().groupby(each["firm"]).agg("; ".join)
    letters = rows["rating"].map(lambda rating: rating if (notch := notch_of(rating)) is None else letter_grade(notch))
    peers = rows[leading].where(live).groupby(rows["sector"].where(rows["sector"] != ""))
    rows = rows.assign(
        sector_rank=peers.rank(ascending=False, method="min"),
        sector_firms=peers.transform("count"),
        agencies=agencies.reindex(rows["firm"], fill_value="").to_numpy(),
        driver=[found[0].words if found and found[0].odds > _NOTABLE_ODDS else "" for found in drivers(rows)],
        trend=list(trend),
        change_1m=trend[:, -1] - trend[:, -2],
        change_12m=trend[:, -1] - trend[:, 0],
        inverted=traded & rows["inverted"],
        leverage_high=traded & (rows["earlier_high"] > 0) & (rows["leverage"] > rows["earlier_high"]),
        risky_for_rating=_in_riskiest_third(rows[leading].where(live), letters),
        risky_for_sector=_in_riskiest_third(rows[leading].where(live), rows["sector"]),
    )
    words = np.array(list(ALERTS.values()))
    rows["alerts"] = ["; ".join(words[raised]) for raised in rows[list(ALERTS)].to_numpy(bool)]
    return rows.sort_values(["is_live", leading], ascending=False, kind="stable", ignore_index=True)


def needs_attention(
    snapshot: Snapshot, date: pd.Timestamp | None = None, matrix: str = master_scale.KEY
) -> pd.DataFrame:
    """The watchlist with its signals, highest warning score first.

    It adds `reasons`, `implied_pd` (the implied rating's one-year default rate in `matrix`) and `is_flagged`.
    """
    rows = _with_signals(snapshot, date)
    return rows.assign(implied_pd=real_world_probabilities(rows["implied_rating"], chosen_matrix(matrix, snapshot)))


@lru_cache(maxsize=16)
def _with_signals(snapshot: Snapshot, date: pd.Timestamp | None) -> pd.DataFrame:
    rows = watchlist(snapshot, date)
    found = book_signals(snapshot, rows, date or latest_date(snapshot))
    words = ["; ".join(reasons(row)) for row in found.itertuples()]
    rows = with_signals(rows, found).assign(reasons=words)
    rows["is_live"] &= rows["warning_score"].notna() & ~has(rows["flags"], Flag.STALE_PRICE)
    odds = (rows["warning_score"] / (1 - rows["warning_score"])).where(rows["is_live"])
    usual = odds.dropna().median() if odds.notna().any() else np.nan
    rows["is_flagged"] = ((odds >= FLAGGED_ODDS * usual) | (odds >= 1)) & (rows["reasons"] != "")
    return rows.sort_values(["is_live", "warning_score"], ascending=False, kind="stable", ignore_index=True)


def _in_riskiest_third(probability: pd.Series, group: pd.Series) -> pd.Series:
    peers = probability.groupby(group.where(group != ""))
    count = peers.transform("count")
    return (count >= FEWEST_PEERS) & (peers.rank(ascending=False, method="max") <= count / 3) & (probability > 0)
