"""Which firms there are."""

import hashlib
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from brinkwatch.data._borrower_names import BorrowerNames
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.parallel.workers import FIRMS_AT_ONCE, in_groups

FOLDS = 5
# What each kind is called. "financial" is only ever a guess: a financial firm that may be neither of the others.
KINDS = {"company": "a company", "bank": "a bank", "insurer": "an insurer", "financial": "a financial firm"}
_CLUES = {
    "bank": r"banks?|banking|bancorp(?:oration)?|bancshares|bankshares|banc[ao]?|banque|sparkasse",
    "insurer": r"(?:re)?insurance|(?:re)?insurers?|assurance",
    "financial": r"financ(?:e|ials?)",
}
# A ticker runs its words together, as in HDFCBANK, and often shortens "bank" to BK.
_TICKER_ENDINGS = {"bank": r"BANK|BK", "financial": r"FINANCE"}


def _kind_in(texts: pd.Series) -> pd.Series:
    says = [texts.str.contains(rf"(?i)\b(?:{words})\b") for words in _CLUES.values()]
    return pd.Series(np.select(says, list(_CLUES), ""), texts.index, "str")


def _kinds(snapshot: Snapshot, firms: pd.DataFrame) -> pd.DataFrame:
    """Each firm's kind, and `kind_from`: stated, deposits, sector, name, or empty for a company by default."""
    stated = firms["kind"].str.strip().str.casefold()
    sheets = snapshot.table("balance_sheets")
    lenders = sheets.loc[(sheets["deposits"] > 0.3 * sheets["total_assets"]) & (sheets["loans"] > 0), "firm"]
    is_ticker = firms["name"] == firms.index
    endings = [is_ticker & firms["name"].str.contains(rf"^[A-Z]+(?:{end})(?:\.|$)") for end in _TICKER_ENDINGS.values()]
    by_name = np.select(endings, list(_TICKER_ENDINGS), _kind_in(firms["name"]).to_numpy(object))
    guesses = {
        "stated": stated.where(stated.isin(list(KINDS)), _kind_in(stated)).to_numpy(object),
        "deposits": np.where(firms.index.isin(lenders), "bank", ""),
        "sector": _kind_in(firms["sector"]).to_numpy(object),
        "name": np.where(firms["sector"] == "", by_name, ""),
    }
    is_given = [guess != "" for guess in guesses.values()]
    columns = {"kind": np.select(is_given, list(guesses.values()), "company")}
    return pd.DataFrame(columns | {"kind_from": np.select(is_given, list(guesses), "")}, firms.index, dtype="str")


@lru_cache(maxsize=4)
def directory(snapshot: Snapshot) -> pd.DataFrame:
    """Each listing with `kind_from` and `is_financial`, for every firm that has one, a price, statement or rating."""
    ids = pd.Index(snapshot.firm_ids(), dtype="str", name="firm")
    firms = snapshot.table("firms").set_index("firm").reindex(ids).fillna("")
    firms["name"] = firms["name"].where(firms["name"] != "", firms.index.to_series())
    kinds = _kinds(snapshot, firms)
    return firms.assign(kind=kinds["kind"], kind_from=kinds["kind_from"], is_financial=kinds["kind"] != "company")


def fold_of(firm: str) -> int:
    """Which of `FOLDS` groups a firm is in. The same in every process and workspace, unlike Python's own hash."""
    return int.from_bytes(hashlib.sha256(firm.encode()).digest()[:6], "big") % FOLDS


def neighbours(snapshot: Snapshot, firms: Sequence[str]) -> list[list[str]]:
    """Those of `firms` that have prices, in order of id and in groups small enough to read at once."""
    priced = sorted(set(firms).intersection(snapshot.firms_in("prices")))
    return in_groups(priced, FIRMS_AT_ONCE) if priced else []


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


@lru_cache(maxsize=4)
def owners_in(snapshot: Snapshot, table: str) -> dict[str, str]:
    """The stored firm that each text of a table means: by id, by an analyst's answer, or by name."""
    return BorrowerNames(snapshot).owners(snapshot.firms_in(table))


def label_of(snapshot: Snapshot, firm: str) -> str:
    name = directory(snapshot)["name"].get(firm, firm)
    return firm if name == firm else f"{name} ({firm})"
