"""Firms' agency ratings on each day."""

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from brinkwatch.analysis.inputs.lookup import latest_known, values_at
from brinkwatch.data.rating_scale import DEFAULT_NOTCH, MOODYS_NOTCHES, NOTCHES, WITHDRAWN, bare_rating, notches_of
from brinkwatch.data.snapshot import Snapshot

# A rating stops counting once it is older than this.
OLDEST_RATING = pd.DateOffset(years=3)
_MOODYS = re.compile(r"mood|^mis$|^mco$", re.IGNORECASE)


@lru_cache(maxsize=8)
def _rating_records(snapshot: Snapshot, firm: str | None = None) -> pd.DataFrame:
    """Every firm's records, or one firm's, which spares a firm's page the work for the whole book."""
    records = snapshot.table("ratings", None if firm is None else [firm])
    records["notch"] = notches_of(records["rating"])
    by_agency = records.groupby(["firm", "agency"])
    records["previous_rating"], records["previous_notch"] = by_agency["rating"].shift(), by_agency["notch"].shift()
    records["next_date"] = by_agency["date"].shift(-1)
    return records


def in_own_notation(rating: str, agency: str) -> str:
    """Baa3 for Moody's BBB-. A rating on no known scale stays as it was given."""
    notch = notches_of(pd.Series([rating]))[0]
    if np.isnan(notch) or notch == DEFAULT_NOTCH or not _MOODYS.search(agency):
        return rating
    return MOODYS_NOTCHES[int(notch)]


def rating_changes(snapshot: Snapshot, firms: Sequence[str] | None = None) -> pd.DataFrame:
    """Each time an agency moved its own rating: firm, date, agency, rating, notch, previous_rating, previous_notch.

    `change` is in notches, positive for a downgrade.
    """
    records = _rating_records(snapshot, firms[0] if firms is not None and len(firms) == 1 else None)
    if firms is not None:
        records = records[records["firm"].isin(list(firms))]
    records = records.drop(columns="next_date").assign(change=records["notch"] - records["previous_notch"])
    return records[records["change"].fillna(0) != 0].reset_index(drop=True)


def _in_force(records: pd.DataFrame) -> pd.DataFrame:
    """The records that are not withdrawals, each with the first day on which it no longer counts, `until`."""
    withdrawn = [rating for rating in records["rating"].unique() if bare_rating(rating) in WITHDRAWN or not rating]
    lapses = records["date"] + OLDEST_RATING + pd.Timedelta(days=1)
    spells = records.assign(until=lapses.where(~(records["next_date"] < lapses), records["next_date"]))
    return spells[~spells["rating"].isin(withdrawn)]


@lru_cache(maxsize=8)
def _composite(snapshot: Snapshot, firm: str | None = None) -> pd.DataFrame:
    """The record that stands for each firm, from each `day` on which that may change."""
    spells = _in_force(_rating_records(snapshot, firm))
    days = pd.concat([spells[["firm", edge]].rename(columns={edge: "day"}) for edge in ("date", "until")])
    days = days.drop_duplicates(ignore_index=True)
    standing = []
    for _, own in spells.groupby("agency"):
        at = latest_known(own, "date", days["firm"], days["day"])
        counts = days["day"].to_numpy() < values_at(own["until"], at)
        standing.append(own.iloc[at[counts]].set_axis(days.index[counts]))
    views = pd.concat(standing or [spells]).rename_axis("row").sort_values(["row", "notch", "date"], kind="stable")
    # The second best of two is the worse. A rating on another scale counts only where no other does.
    scaled = views["notch"].groupby("row").transform("count")
    chosen = views[views.groupby("row").cumcount() == (scaled >= 2).astype(int)]
    return days.join(chosen[["rating", "notch", "agency", "date"]].rename(columns={"date": "rating_date"}))


def ratings_on(snapshot: Snapshot, rows: pd.DataFrame) -> pd.DataFrame:
    """For each (firm, date) of `rows`, its one agency rating: rating, notch, agency and rating_date.

    Each agency's latest counts, unless it is withdrawn or over three years old. Of two the worse stands, and of three
    or more the second best.
    """
    is_one_firm = len(rows) > 0 and (rows["firm"] == rows["firm"].iloc[0]).all()
    composite = _composite(snapshot, rows["firm"].iloc[0] if is_one_firm else None)
    at = latest_known(composite, "day", rows["firm"], rows["date"])
    found = composite[["rating", "notch", "agency", "rating_date"]].reindex(at).set_axis(rows.index)
    return found.fillna({"rating": "", "agency": ""})


def standard_ratings(notches: pd.Series) -> pd.Series:
    """Notches in S&P's notation; empty where there is none."""
    return notches.map(dict(enumerate(NOTCHES))).astype("str").fillna("")


def each_agency_on(snapshot: Snapshot, date: pd.Timestamp, firm: str | None = None) -> pd.DataFrame:
    """The ratings that count on a date, each in its agency's own notation: firm, agency, rating and date."""
    spells = _in_force(_rating_records(snapshot, firm))
    spells = spells[(spells["date"] <= date) & (date < spells["until"])].sort_values(["firm", "agency"])
    pairs = list(zip(spells["rating"], spells["agency"], strict=True))
    written = {pair: in_own_notation(*pair) for pair in set(pairs)}
    return spells[["firm", "agency", "date"]].assign(rating=pd.array([written[pair] for pair in pairs], dtype="str"))
