"""Whether a firm defaulted in the year after a day: the one outcome that validation, the league and the refits use."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from brinkwatch.analysis.inputs.defaults import default_dates, default_events
from brinkwatch.analysis.inputs.input_digests import scoring_dates
from brinkwatch.analysis.inputs.lookup import latest_known
from brinkwatch.analysis.inputs.ratings import ratings_on
from brinkwatch.data.snapshot import Snapshot

YEAR_DAYS = 365
_NO_RESULT = "It has no probability in the year before: its prices and accounts stop earlier, or start later."
_TOO_RECENT = "It is too recent: a month is tested only once its whole year is known, for the survivors too."
_UNRATED = "It was not rated in the year before. With no table of defaults, only rated firms are tested."
_REPEATED = "It is a second record of a default that was not yet over."


@dataclass(frozen=True)
class DefaultNews:
    """Whose defaults would be on record, and up to which day. By default everyone's, for good."""

    until: pd.Timestamp | None = None
    rated_only: bool = False


COMPLETE = DefaultNews()


def default_news(
    snapshot: Snapshot, date: pd.Timestamp | None = None, last_scored: pd.Timestamp | None = None
) -> DefaultNews:
    """A table of defaults covers every firm, to its last row or the last day scored. Ratings cover only rated firms."""
    stored, rated_on = (snapshot.table(name)["date"] for name in ("defaults", "ratings"))
    if len(stored) and (date is None or stored.min() <= date):
        last = max([stored.max(), *scoring_dates(snapshot)[-1:], *([] if last_scored is None else [last_scored])])
        return DefaultNews(last if date is None else min(last, date))
    return DefaultNews((rated_on if date is None else rated_on[rated_on <= date]).max(), rated_only=True)


def _next_defaults(events: pd.DataFrame, rows: pd.DataFrame) -> pd.Series:
    wanted = pd.DataFrame({"firm": rows["firm"].astype("str").array, "date": rows["date"].dt.as_unit("us").array})
    wanted = wanted.dropna().sort_values("date", kind="stable")
    coming = events[["firm", "date"]].astype(wanted.dtypes.to_dict()).sort_values("date")
    matched = pd.merge_asof(
        wanted, coming.assign(next=coming["date"]), on="date", by="firm", direction="forward", allow_exact_matches=False
    )
    return matched["next"].set_axis(wanted.index).reindex(range(len(rows))).set_axis(rows.index)


def default_outcomes(
    snapshot: Snapshot, rows: pd.DataFrame, news: DefaultNews = COMPLETE, days: int = YEAR_DAYS
) -> pd.DataFrame:
    """For rows with a `firm` and a `date`:

    next_default, days_to_default   the firm's first default after that day that is on record; blank if there is none
    defaulted                       whether it came within `days`
    is_living                       not in default on that day. A firm that has come through one lives again.
    never_defaulted                 not by that day. Fits keep to these, since a default remakes a firm's accounts.
    is_covered                      a default of this firm would have been recorded
    is_known                        living and covered, and all of the `days` lie within the records
    """
    dates, events = rows["date"], default_events(snapshot)
    next_default = _next_defaults(events if news.until is None else events[events["date"] <= news.until], rows)
    days_to_default = (next_default - dates).dt.days
    is_living = np.isnat(default_dates(snapshot, rows["firm"], dates.to_numpy(), dates.to_numpy()))
    is_covered = ratings_on(snapshot, rows)["notch"].notna() if news.rated_only else pd.Series(True, rows.index)
    is_over = dates.notna() if news.until is None else dates + pd.Timedelta(days=days) <= news.until
    return pd.DataFrame(
        {
            "next_default": next_default,
            "days_to_default": days_to_default,
            "defaulted": days_to_default <= days,
            "is_living": is_living,
            "never_defaulted": latest_known(events, "date", rows["firm"], dates) < 0,
            "is_covered": is_covered,
            "is_known": is_living & is_covered & is_over,
        }
    )


def defaults_tested(snapshot: Snapshot, rows: pd.DataFrame, news: DefaultNews = COMPLETE) -> pd.DataFrame:
    """Every default on record: firm, date, source, and `left_out`, the reason why no row tests it or else "".

    `rows` are the firms and days that have a probability.
    """
    events, stored = default_events(snapshot)[["firm", "date", "source"]], snapshot.table("defaults")
    rows = rows.loc[rows["firm"].isin(events["firm"]), ["firm", "date"]].reset_index(drop=True)
    outcomes = default_outcomes(snapshot, rows, news).assign(firm=rows["firm"])
    outcomes = outcomes[outcomes["defaulted"]]

    def follows(condition: str) -> np.ndarray:
        preceded = pd.MultiIndex.from_frame(outcomes.loc[outcomes[condition], ["firm", "next_default"]])
        return pd.MultiIndex.from_frame(events[["firm", "date"]]).isin(preceded)

    conditions = [follows("is_known"), ~follows("is_living"), ~follows("is_covered")]
    events = events.assign(left_out=np.select(conditions, ["", _NO_RESULT, _UNRATED], _TOO_RECENT))
    records = pd.concat([events, stored[["firm", "date", "source"]].assign(left_out=_REPEATED)])
    records = records.drop_duplicates(["firm", "date"]).sort_values(["firm", "date"], ignore_index=True)
    return records if news.until is None else records[records["date"] <= news.until].reset_index(drop=True)
