"""The stored positions as of a date: which count, whose they are, and what is assumed about them."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from brinkwatch.analysis.decision import with_loss_terms
from brinkwatch.analysis.decision._terms import ASSUMED_LGD as ASSUMED_LGD
from brinkwatch.analysis.inputs.firms import directory, owners_in
from brinkwatch.analysis.inputs.rates import MINOR_UNITS, rates_at
from brinkwatch.analysis.inputs.statement_currency import STALE_QUOTE_DAYS, conversion
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.models._repayment import BULLET, share_outstanding

# Basel's maturity under the foundation approach.
ASSUMED_YEARS = 2.5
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
    "lgd": "as given; or else Basel's foundation figure from seniority and collateral; or else assumed",
    "maturity": "as given; may be blank",
    "years": "left to maturity, or assumed",
    "originated": "as given; may be blank",
    "status": "ok, or what is assumed or missing",
    "ead": "exposure at default: what is drawn, and 40% of what is not",
    "undrawn": "in `currency`; 0 if not given",
    "collateral_value": "in `currency`; may be blank",
    "collateral_type": "a key of `COLLATERAL`, or empty",
    "secured": "the part of `ead` that the collateral covers, after its haircut",
    "seniority": "senior, subordinated or empty",
    "is_lgd_typed": "whether `lgd` was given",
    "repayment": "bullet, equal or annuity",
    "interest_rate": "the risk-free rate to maturity, and the margin if one is given",
    **dict.fromkeys(("margin", "fees", "purpose", "days_past_due", "officer"), "as given; may be blank"),
}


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
    is_converted, owner = ~np.isnan(rate), rows["firm"].map(owners_in(snapshot, "positions")).astype("str")
    years = (rows["maturity"] - as_of).dt.days / 365.25
    amounts = ("exposure", "limit", "undrawn", "collateral_value")
    converted = rows.assign(**{name: rows[name] * np.where(is_converted, rate, 1) for name in amounts})
    loans, loss_notes = with_loss_terms(converted, owner.map(directory(snapshot)["is_financial"]).eq(True))
    left = years.mask(years <= 0, 1.0).fillna(ASSUMED_YEARS)
    lent_in = rows["currency"].replace("", currency)
    risk_free = rates_at(snapshot, lent_in, pd.Series(as_of, rows.index), left.to_numpy()).rate
    notes = {
        "no such firm": owner.isna(),
        f"no exchange rate to {currency}, so left out of totals": ~is_converted,
        "stale exchange rate": is_converted & np.isnan(conversion(*terms, STALE_QUOTE_DAYS)),
        f"currency assumed to be {currency}": (rows["currency"] == "") & bool(currency),
        **loss_notes,
        f"maturity assumed ({ASSUMED_YEARS:g} years)": years.isna(),
        "past its maturity, so one more year is assumed": years <= 0,
        "past due": rows["days_past_due"] > 0,
        "negative exposure, so left out of totals": rows["exposure"] < 0,
    }
    positions = loans.assign(
        firm=owner.fillna(rows["firm"]),
        given_as=rows["firm"],
        is_matched=owner.notna(),
        currency=rows["currency"].mask(is_converted, currency),
        is_converted=is_converted,
        original_exposure=rows["exposure"],
        original_currency=rows["currency"],
        years=left,
        repayment=loans["repayment"].mask(years <= 0, BULLET),
        interest_rate=risk_free + rows["margin"].fillna(0),
        status=joined(notes, pd.Series("ok", rows.index, "str")),
    )
    return positions[list(POSITION_COLUMNS)]


def exposure_after(positions: pd.DataFrame, years: ArrayLike) -> np.ndarray:
    """Each position's exposure at default after so many years: a row a position, and a column for each of `years`.

    The drawn part follows its repayment schedule, and the undrawn part stays until maturity. From then on it is 0.
    `years` is one list for all, or has a row for each position.
    """
    term, drawn, ead, rate = (
        positions[name].to_numpy(float)[:, None] for name in ("years", "exposure", "ead", "interest_rate")
    )
    after, repayment = np.atleast_2d(np.asarray(years, float)), positions["repayment"].to_numpy("U8")[:, None]
    owed = drawn * share_outstanding(repayment=repayment, term=term, rate=rate, after=after)
    return owed + (ead - drawn) * (after < term)


def firms_in_book(snapshot: Snapshot, book: str | None, date: pd.Timestamp | None) -> set[str]:
    owners = owners_in(snapshot, "positions")
    return {owners[text] for text in listed_on(snapshot, date, book)["firm"] if text in owners}
