"""Firms' agency ratings on each day."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from brinkwatch.data.rating_scale import notches_of
from brinkwatch.data.schema import DATE_TYPE
from brinkwatch.data.snapshot import Snapshot


@lru_cache(maxsize=8)
def _rating_records(snapshot: Snapshot, firm: str | None = None) -> pd.DataFrame:
    """Every firm's records, or one firm's, which spares a firm's page the work for the whole book."""
    records = snapshot.table("ratings", None if firm is None else [firm])
    records["notch"] = notches_of(records["rating"])
    by_agency = records.groupby(["firm", "agency"])
    records["previous_rating"], records["previous_notch"] = by_agency["rating"].shift(), by_agency["notch"].shift()
    return records


def rating_changes(snapshot: Snapshot, firms: Sequence[str] | None = None) -> pd.DataFrame:
    """Each time an agency moved its own rating: firm, date, agency, rating, notch, previous_rating, previous_notch.

    `change` is in notches, positive for a downgrade.
    """
    records = _rating_records(snapshot, firms[0] if firms is not None and len(firms) == 1 else None)
    if firms is not None:
        records = records[records["firm"].isin(list(firms))]
    records = records.assign(change=records["notch"] - records["previous_notch"])
    return records[records["change"].fillna(0) != 0].reset_index(drop=True)


def ratings_on(snapshot: Snapshot, rows: pd.DataFrame) -> pd.DataFrame:
    """For each (firm, date) of `rows`, the latest rating of any agency: rating, notch, agency and rating_date.

    Of several on one day, the worst counts.
    """
    records = _rating_records(snapshot, rows["firm"].iloc[0] if len(rows) == 1 else None)
    records = records.sort_values(["date", "notch"], na_position="first", kind="stable")
    records = records[["firm", "date", "rating", "notch", "agency"]].assign(rating_date=records["date"])
    wanted = pd.DataFrame(
        {
            "firm": rows["firm"].astype("str").array,
            "date": rows["date"].astype(DATE_TYPE).array,
            "position": np.arange(len(rows)),
        }
    )
    found = pd.merge_asof(wanted.dropna().sort_values("date"), records, on="date", by="firm")
    found = found.set_index("position").reindex(wanted["position"]).set_axis(rows.index)
    return found[["rating", "notch", "agency", "rating_date"]].fillna({"rating": "", "agency": ""})
