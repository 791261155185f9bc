"""Which firms there are."""

from functools import lru_cache

import pandas as pd

from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError

_FINANCIAL = r"(?i)bank|banc|insur|assurance|financ"


@lru_cache(maxsize=4)
def directory(snapshot: Snapshot) -> pd.DataFrame:
    """Name, sector, currency and is_financial, indexed by every firm that has a listing, price, statement or rating."""
    ids = pd.Index(snapshot.firm_ids(), dtype="str", name="firm")
    firms = snapshot.table("firms").set_index("firm").reindex(ids).fillna("")
    firms["name"] = firms["name"].where(firms["name"] != "", firms.index.to_series())
    # With no sector, the name is the only clue; tickers often shorten "bank" to BK.
    clue = firms["sector"].where(firms["sector"] != "", firms["name"])
    return firms.assign(is_financial=clue.str.contains(_FINANCIAL) | clue.str.contains(r"^[A-Z]+BK(?:\.|$)"))


def find_firm(snapshot: Snapshot, text: str) -> str:
    """The firm with this id, in any letter case."""
    from difflib import get_close_matches

    ids = directory(snapshot).index
    if text in ids:
        return text
    by_case = {firm.casefold(): firm for firm in ids}
    if text.strip().casefold() in by_case:
        return by_case[text.strip().casefold()]
    near = [by_case[match] for match in get_close_matches(text.casefold(), by_case)]
    hint = f"Did you mean {' or '.join(near)}?" if near else "Import its prices and balance sheets first."
    raise InputError(f"There is no firm '{text}' in this workspace. {hint}")


def label_of(snapshot: Snapshot, firm: str) -> str:
    name = directory(snapshot)["name"].get(firm, firm)
    return firm if name == firm else f"{name} ({firm})"
