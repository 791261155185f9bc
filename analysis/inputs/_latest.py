"""What "Latest" means: each firm is assessed on all that is stored about it, on the day of its last news."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from brinkwatch.analysis.inputs.balance_sheets import publication_dates
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.analysis.inputs.input_digests import price_dates
from brinkwatch.data.schema import DATE_TYPE
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError

_STATEMENTS = ("balance_sheets", "income_statements")


class Latest(Snapshot):
    """The same data, with no statement waiting for a publication date that is only assumed.

    Its statements have the column `known_on`, which `publication_dates` prefers.
    """

    def __init__(self, stored: Snapshot) -> None:
        self.stored, self.is_demo = stored, stored.is_demo

    def table(self, name: str, firms: Sequence[str] | None = None) -> pd.DataFrame:
        rows = self.stored.table(name, firms)
        if name not in _STATEMENTS:
            return rows
        return rows.assign(known_on=np.minimum(publication_dates(rows), days_of(self.stored, rows["firm"])))

    def table_hash(self, name: str) -> str:
        own = self.stored.table_hash(name)
        return f"{own} at the latest of {self.stored.content_hash}" if name in _STATEMENTS else own

    def row_count(self, name: str) -> int:
        return self.stored.row_count(name)

    def document_names(self, kind: str) -> list[str]:
        return self.stored.document_names(kind)

    def document(self, kind: str, name: str) -> Any:
        return self.stored.document(kind, name)

    def document_hash(self, kind: str, name: str) -> str:
        return self.stored.document_hash(kind, name)

    def firms_in(self, name: str) -> list[str]:
        return self.stored.firms_in(name)


def as_stored(snapshot: Snapshot) -> Snapshot:
    return snapshot.stored if isinstance(snapshot, Latest) else snapshot


@lru_cache(maxsize=4)
def _at_latest(stored: Snapshot) -> Snapshot:
    return Latest(stored)


def known_on(snapshot: Snapshot, date: pd.Timestamp | None) -> Snapshot:
    """The data that a result for `date` reads. None is "Latest"."""
    if date is not None:
        return as_stored(snapshot)
    kept = _at_latest(as_stored(snapshot))
    # Equal snapshots may hold other documents, or live in another folder.
    return kept if as_stored(kept) is as_stored(snapshot) else Latest(as_stored(snapshot))


def _statement_days(snapshot: Snapshot, name: str) -> pd.Series:
    """The day from which each statement counts, by firm.

    An assumed publication is never in the future. Nor does it move a listed firm on, which would age its last price.
    """
    rows = snapshot.table(name)
    today = pd.Timestamp.today().normalize()
    usual = publication_dates(rows)
    assumed = usual.mask(usual > today, today).mask(rows["firm"].isin(snapshot.firms_in("prices")))
    return rows["published"].fillna(assumed).fillna(rows["date"]).clip(lower=rows["date"]).set_axis(rows["firm"])


@lru_cache(maxsize=4)
def _last_news(snapshot: Snapshot) -> pd.Series:
    events = [snapshot.table(name).set_index("firm")["date"] for name in ("ratings", "defaults")]
    days = pd.concat([*(_statement_days(snapshot, name) for name in _STATEMENTS), *events]).astype(DATE_TYPE)
    return days.groupby(level=0).max().reindex(directory(snapshot).index)


def has_latest_day(snapshot: Snapshot) -> bool:
    return bool(snapshot.row_count("prices") or _last_news(as_stored(snapshot)).notna().any())


def latest_day(snapshot: Snapshot) -> pd.Timestamp:
    """The workspace's own day: that of its last price or, with no prices, of its last statement, rating or default."""
    stored = as_stored(snapshot)
    if not has_latest_day(stored):
        raise InputError("No share prices, statements or ratings are stored yet, and this page needs some.")
    return price_dates(stored)[-1] if stored.row_count("prices") else _last_news(stored).max()


def days_of(snapshot: Snapshot, firms: pd.Series, date: pd.Timestamp | None = None) -> pd.Series:
    """The day on which each firm is assessed: `date`; or else the workspace's day, or the firm's own later news."""
    stored = as_stored(snapshot)
    if date is not None or not has_latest_day(stored):
        return pd.Series(date, firms.index, DATE_TYPE)
    news = _last_news(stored).reindex(firms).to_numpy("M8[us]")
    return pd.Series(np.fmax(news, latest_day(stored).to_datetime64()), firms.index, DATE_TYPE)


def day_of(snapshot: Snapshot, firm: str, date: pd.Timestamp | None = None) -> pd.Timestamp:
    """`days_of` one firm. Raises InputError if nothing dated is stored."""
    if date is not None:
        return date
    stored = as_stored(snapshot)
    workspace_day, news = latest_day(stored), _last_news(stored).get(firm, pd.NaT)
    return news if news > workspace_day else workspace_day


@lru_cache(maxsize=4)
def last_publications(snapshot: Snapshot) -> pd.Series:
    """By firm, the day on which its last statement is published or assumed to be."""
    tables = [snapshot.table(name) for name in _STATEMENTS]
    return pd.concat([publication_dates(rows).set_axis(rows["firm"]) for rows in tables]).groupby(level=0).max()
