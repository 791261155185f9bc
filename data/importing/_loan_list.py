"""A loan list's names: those that match no firm, and those that correct a stored position's."""

import re
from collections import Counter
from collections.abc import Mapping
from functools import cache
from typing import Any

import pandas as pd

from brinkwatch.data._borrower_names import BorrowerNames, are_alike, bare
from brinkwatch.data.importing.merging import is_among
from brinkwatch.data.readers.reading import Reading
from brinkwatch.data.schema import TABLES, conform, numbered
from brinkwatch.data.snapshot import Snapshot

_KEY = list(TABLES["positions"].key)
_LIST = ["book", "date"]
_MOST_NAMED = 10


def _own_label(facility: str) -> str:
    """Without the number that tells apart loans with the same label."""
    return re.sub(r"\s*#\d+$", "", facility)


def corrected_names(snapshot: Snapshot, rows: pd.DataFrame) -> pd.Series:
    """For each stored position that `rows` give again under another name, that name. The index is the stored table's.

    Two spellings of one firm always are the same borrower. Otherwise the facility's label must be the same, and so many
    signs must agree that another borrower's loan is not taken for it; and the loan must fit no other.
    """
    stored, rows = snapshot.table("positions"), numbered("positions", conform("positions", rows))
    listed = stored[is_among(stored, rows, _LIST)]
    is_repeated = is_among(listed, rows, _KEY)
    if is_repeated.all():
        return pd.Series(dtype="str")
    firms = BorrowerNames(snapshot)
    owners, near = firms.owners({*listed["firm"], *rows["firm"]}), cache(firms.near)

    def described(loans: pd.DataFrame) -> pd.DataFrame:
        borrowers = [owners.get(text) or f"unmatched {bare(text)}" for text in loans["firm"]]
        return loans.assign(label=loans["facility"].map(_own_label), borrower=borrowers, at=loans.index)

    absent, given = described(listed[~is_repeated]), described(rows)
    respelled = absent.merge(given, on=[*_LIST, "label", "borrower"], suffixes=("", "_new"))
    respelled = respelled[respelled["firm"] != respelled["firm_new"]]
    names = dict(zip(respelled["at"], respelled["firm_new"], strict=True))
    absent = absent[~absent["at"].isin(list(names)) & ~is_among(absent, given, [*_LIST, "label", "borrower"])]
    fresh = given[~is_among(given, described(listed), [*_LIST, "label", "borrower"])]
    restates_the_rest = is_repeated.any() and is_repeated.sum() >= len(absent)
    # A label with a digit that only one loan has is an id, and not a product such as "Term loan".
    uses = Counter(listed["facility"]) | Counter(rows["facility"])
    ids = {label for label, count in uses.items() if count == 1 and re.search(r"\d", _own_label(label))}

    def is_same_loan(pair: Any) -> bool:
        signs = sum(map(int, [pair.facility in ids, restates_the_rest, pair.exposure == pair.exposure_new]))
        if pair.firm in owners:
            return signs == 3
        if pair.firm_new not in owners:
            # "Fund I" and "Fund II" are alike too.
            return signs == 3 or (signs == 2 and are_alike(pair.firm, pair.firm_new))
        return signs >= 2 or owners[pair.firm_new] in near(pair.firm)[:1]

    absent = absent[~absent["firm"].isin(list(owners)) | absent["facility"].isin(list(ids))]
    compared = [*_KEY, "label", "exposure", "at"]
    pairs = absent[compared].merge(fresh[compared], on=[*_LIST, "label"], suffixes=("", "_new"))
    pairs = pairs.loc[[is_same_loan(pair) for pair in pairs.itertuples()]]
    is_same_amount = pairs["exposure"] == pairs["exposure_new"]
    pairs = pairs[is_same_amount | ~pairs["at"].isin(pairs["at"][is_same_amount])]
    pairs = pairs[~pairs["at"].duplicated(keep=False) & ~pairs["at_new"].duplicated(keep=False)]
    return pd.Series(names | dict(zip(pairs["at"], pairs["firm_new"], strict=True)), dtype="str")


def under_corrected_names(snapshot: Snapshot, rows: pd.DataFrame) -> pd.DataFrame:
    """The stored positions, named as `rows` name them, so that those replace them and are not added beside them."""
    stored, names = snapshot.table("positions"), corrected_names(snapshot, rows)
    stored.loc[list(names.index), "firm"] = names.to_numpy()
    return stored.drop_duplicates(_KEY)


def describe_corrections(reading: Reading, snapshot: Snapshot) -> None:
    names = corrected_names(snapshot, reading.rows)
    pairs = list(dict.fromkeys(zip(snapshot.table("positions")["firm"][list(names.index)], names, strict=True)))
    reading.changes += [f"“{new}” corrects the stored name “{old}”, whose position it replaces." for old, new in pairs]


def note_unmatched(reading: Reading, snapshot: Snapshot, coming: Mapping[str, str]) -> None:
    """Fills in the reading's `unmatched`, and notes the largest. `coming` names the firms that are imported with it."""
    names, rows = BorrowerNames(snapshot, coming), conform("positions", reading.rows)
    rows = rows[~rows["firm"].isin(list(names.owners(rows["firm"].unique())))]
    totals = rows.groupby("firm")["exposure"].sum().sort_values(ascending=False, kind="stable")
    told = []
    for text in totals.index[:_MOST_NAMED]:
        own = rows[rows["firm"] == text].groupby("currency")["exposure"].sum()
        reading.unmatched[text] = {firm: names.label(firm) for firm in names.near(text)}
        amounts = " and ".join(f"{currency} {amount:,.0f}".strip() for currency, amount in own.items())
        guess = "".join(f"; perhaps {label}" for label in list(reading.unmatched[text].values())[:1])
        told.append(f"{text} ({amounts}{guess})")
    if told:
        more = f", and {len(totals) - len(told):,} smaller" if len(totals) > len(told) else ""
        reading.notes.append(
            f"No stored firm matches {', '.join(told)}{more}. Such loans are kept, with their risk unknown. Correct "
            "the name and import again, or match it on the Book page."
        )
