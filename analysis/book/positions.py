"""The stored positions as of a date: which count, whose they are, and what is assumed about them."""

import re
from functools import lru_cache

import numpy as np
import pandas as pd

from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.analysis.inputs.rates import MINOR_UNITS
from brinkwatch.analysis.inputs.statement_currency import STALE_QUOTE_DAYS, conversion
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError

# Basel's figures for a senior unsecured loan under the foundation approach.
ASSUMED_LGD, ASSUMED_YEARS = 0.45, 2.5
POSITION_COLUMNS = {
    "firm": "the stored firm's id, or the text as given if none matches",
    "given_as": "the text as given",
    "is_matched": "whether a stored firm matches",
    "book": "may be empty",
    "facility": "may be empty",
    "exposure": "in `currency`",
    "limit": "in `currency`; may be blank",
    "currency": "the reporting currency, or the position's own where there is no rate between them",
    "is_converted": "whether `currency` is the reporting currency",
    "original_exposure": "as given",
    "original_currency": "as given",
    "lgd": "as given, or assumed",
    "maturity": "as given; may be blank",
    "years": "left to maturity, or assumed",
    "originated": "as given; may be blank",
    "status": "ok, or what is assumed or missing",
}
_LEGAL_FORM = re.compile(r" (?:inc|incorporated|corp|corporation|co|company|ltd|limited|plc|llc|lp|ag|sa|nv|se|gmbh)$")


def book_names(snapshot: Snapshot) -> list[str]:
    return sorted(set(snapshot.table("positions")["book"]) - {""})


def find_book(snapshot: Snapshot, text: str) -> str:
    """The book with this name, in any letter case."""
    names = book_names(snapshot)
    matches = [name for name in names if name == text] or [n for n in names if n.casefold() == text.strip().casefold()]
    if len(matches) != 1:
        choices = f"Choose from: {', '.join(names)}." if names else "The stored positions name no book."
        raise InputError(f"There is no book named '{text}'. {choices}")
    return matches[0]


def _bare(name: str) -> str:
    """Without case, punctuation or a legal form."""
    words = " ".join(re.sub(r"[^\w&]+", " ", name.casefold().replace(".", "")).split()).removeprefix("the ")
    return _LEGAL_FORM.sub("", _LEGAL_FORM.sub("", words))


@lru_cache(maxsize=4)
def _owners(snapshot: Snapshot) -> dict[str, str]:
    """The stored firm that each text of the positions means: by id, then by name. A name that two share means none."""
    firms, texts, found = directory(snapshot), snapshot.firms_in("positions"), dict[str, str]()
    ids, names = list(firms.index), list(firms["name"])
    for labels, spelled in ((ids, str), (ids, str.casefold), (names, str.casefold), (names, _bare)):
        if wanted := [text for text in texts if text not in found]:
            owners = pd.Series(ids, [spelled(label) for label in labels], "str")
            alone = owners[~owners.index.duplicated(keep=False)].to_dict()
            found |= {text: alone[spelled(text)] for text in wanted if spelled(text) in alone}
    return found


def listed_on(snapshot: Snapshot, date: pd.Timestamp | None, book: str | None = None) -> pd.DataFrame:
    """Each book's latest list by `date`, and its undated rows that the list does not repeat."""
    rows = snapshot.table("positions")
    if book is not None:
        rows = rows[rows["book"] == find_book(snapshot, book)]
    if date is not None:
        rows = rows[~(rows["date"] > date)]
    rows = rows[rows["date"].isna() | (rows["date"] == rows.groupby("book")["date"].transform("max"))]
    rows = rows.sort_values("date", kind="stable").drop_duplicates(["book", "firm", "facility"])
    return rows.sort_index(ignore_index=True)


def reporting_currency(rows: pd.DataFrame) -> str:
    """The one that most positions are in."""
    named = rows["currency"].replace(MINOR_UNITS)
    return named[named != ""].mode().iloc[0] if (named != "").any() else ""


def joined(notes: dict[str, np.ndarray | pd.Series], before: pd.Series) -> pd.Series:
    """Statuses, with each note added where its condition holds."""
    status = before.replace("ok", "")
    for words, condition in notes.items():
        status = status.mask(condition, status + "; " + words)
    return status.str.removeprefix("; ").replace("", "ok")


def positions_on(
    snapshot: Snapshot, rows: pd.DataFrame, as_of: pd.Timestamp, currency: str | None = None
) -> pd.DataFrame:
    """`POSITION_COLUMNS` for rows of `listed_on`."""
    currency = reporting_currency(rows) if currency is None else currency
    terms = snapshot, rows["currency"], pd.Series(currency, rows.index, "str"), np.full(len(rows), as_of.to_numpy())
    rate = conversion(*terms) / np.where(rows["currency"].isin(list(MINOR_UNITS)), 100, 1)
    is_converted, owner = ~np.isnan(rate), rows["firm"].map(_owners(snapshot)).astype("str")
    years = (rows["maturity"] - as_of).dt.days / 365.25
    has_lgd = rows["lgd"].between(0, 1)
    notes = {
        "no such firm": owner.isna(),
        f"no exchange rate to {currency}, so left out of totals": ~is_converted,
        "stale exchange rate": is_converted & np.isnan(conversion(*terms, STALE_QUOTE_DAYS)),
        f"currency assumed to be {currency}": (rows["currency"] == "") & bool(currency),
        f"LGD assumed ({ASSUMED_LGD:.0%})": ~has_lgd,
        f"maturity assumed ({ASSUMED_YEARS:g} years)": years.isna(),
        "past its maturity, so one more year is assumed": years <= 0,
        "negative exposure, so left out of totals": rows["exposure"] < 0,
    }
    found = rows.assign(
        firm=owner.fillna(rows["firm"]),
        given_as=rows["firm"],
        is_matched=owner.notna(),
        exposure=rows["exposure"] * np.where(is_converted, rate, 1),
        limit=rows["limit"] * np.where(is_converted, rate, 1),
        currency=rows["currency"].mask(is_converted, currency),
        is_converted=is_converted,
        original_exposure=rows["exposure"],
        original_currency=rows["currency"],
        lgd=rows["lgd"].where(has_lgd, ASSUMED_LGD),
        years=years.mask(years <= 0, 1.0).fillna(ASSUMED_YEARS),
        status=joined(notes, pd.Series("ok", rows.index, "str")),
    )
    return found[list(POSITION_COLUMNS)]


def firms_in_book(snapshot: Snapshot, book: str | None, date: pd.Timestamp | None) -> set[str]:
    owners = _owners(snapshot)
    return {owners[text] for text in listed_on(snapshot, date, book)["firm"] if text in owners}
