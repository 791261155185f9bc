"""Covenants: the kinds there are, each borrower's levels with their step-downs, and the test of one on accounts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from brinkwatch.analysis.accounts.ratios import with_lines
from brinkwatch.analysis.accounts.statements import Gap, accounts_on
from brinkwatch.analysis.assessment import days_of, known_on
from brinkwatch.analysis.decision._terms import recognised
from brinkwatch.analysis.inputs.firms import owners_in
from brinkwatch.data.demo.snapshot import DEMO_COVENANTS
from brinkwatch.data.schema import conform
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.data.workspace import Transaction


@dataclass(frozen=True)
class Covenant:
    label: str
    top: str
    bottom: str
    """Lines of `covenant_lines`. With no `bottom`, the level is an amount in the currency of the accounts."""
    is_ceiling: bool
    words: str
    """A pattern for what lenders call it."""


# The first that matches a text counts.
COVENANTS = {
    "debt_service_cover": Covenant("Debt-service cover", "ebitda_after_tax", "debt_service", False, r"dscr|debt.serv"),
    "net_debt_to_ebitda": Covenant(
        "Net debt ÷ EBITDA", "net_debt", "ebitda", True, r"net (?:financial )?debt.*ebitda|net leverage|^nd.*ebitda"
    ),
    "debt_to_ebitda": Covenant(
        "Debt ÷ EBITDA", "debt", "ebitda", True, r"debt.*ebitda|^(?:max\w* )?(?:total |gross )?leverage"
    ),
    "ebitda_to_interest": Covenant("EBITDA ÷ interest", "ebitda", "interest_expense", False, r"ebitda.*interest"),
    "interest_cover": Covenant(
        "EBIT ÷ interest", "ebit", "interest_expense", False, r"interest cover|ebit.*interest|\bicr\b"
    ),
    "current_ratio": Covenant("Current ratio", "current_assets", "current_liabilities", False, r"current ratio"),
    "debt_to_tangible_net_worth": Covenant(
        "Debt ÷ tangible net worth", "debt", "tangible_net_worth", True, r"debt.*(?:tangible|tnw)"
    ),
    "debt_to_equity": Covenant("Debt ÷ equity", "debt", "book_equity", True, r"debt.*equity|gearing"),
    "liabilities_to_assets": Covenant(
        "Liabilities ÷ assets", "total_liabilities", "total_assets", True, r"liabilities.*assets"
    ),
    "tangible_net_worth": Covenant(
        "Tangible net worth", "tangible_net_worth", "", False, r"^(?:min\w* )?(?:tangible net worth|tnw)$"
    ),
    "cash": Covenant("Cash", "liquid", "", False, r"^(?:min\w* )?(?:cash|liquidity)$"),
}
TEST_COLUMNS = {
    "firm": "the stored firm's id, or the text as given if none matches",
    "ratio": "a key of `COVENANTS`, or the text as given if it is none of them",
    "label": "its name for an analyst",
    "facility": "may be empty",
    "is_ceiling": "whether the level is the most allowed, and not the least",
    "date": "the end of the period that is tested",
    "level": "the one in force on that day; blank before the first",
    "value": "blank where the accounts lack a line, or the denominator is not positive",
    "broken": "true, false, or missing where it could not be tested",
    "headroom": "the share by which earnings, or whatever covers the level, may fall; negative once it is broken",
    "status": "ok, or why it is not tested or is in doubt",
}
_KEY = ["firm", "ratio", "facility"]


def covenant_lines(accounts: pd.DataFrame) -> pd.DataFrame:
    """A table of accounts with every line that a covenant reads. A statement's debt service is its next year's."""
    lines = with_lines(accounts)
    return lines.assign(
        ebitda_after_tax=lines["ebitda"] - lines["tax"].clip(lower=0).fillna(0),
        debt_service=lines["interest_expense"] + lines["due_soon"],
    )


def tested(ratio: str, level: ArrayLike, lines: Mapping[str, Any] | pd.DataFrame) -> tuple[np.ndarray, ...]:
    """The value, the headroom, and 1 where it is broken, 0 where it holds or NaN where that is unknown."""
    covenant, limit = COVENANTS[ratio], np.asarray(level, float)
    top = np.asarray(lines[covenant.top], float)
    bottom = np.asarray(lines[covenant.bottom], float) if covenant.bottom else np.ones_like(top)
    if covenant.is_ceiling:
        has, needs = bottom * limit, np.maximum(top, 0)
    else:
        has, needs = top, limit * np.maximum(bottom, 0)
    # A firm with no net debt cannot have too much of it, whatever it earns.
    is_broken = (has < needs * (1 - 1e-12)) & ~(covenant.is_ceiling & (needs == 0))
    with np.errstate(divide="ignore", invalid="ignore"):
        value, headroom = np.where(bottom > 0, top / bottom, np.nan), np.where(has > 0, 1 - needs / has, np.nan)
    return value, headroom, np.where(np.isnan(has + needs), np.nan, is_broken)


def with_keys(rows: pd.DataFrame) -> pd.DataFrame:
    keys = recognised(rows["ratio"], {key: covenant.words for key, covenant in COVENANTS.items()})
    return rows.assign(ratio=keys.where(keys != "", rows["ratio"]))


def stored_covenants(snapshot: Snapshot, firms: Sequence[str] | None = None) -> pd.DataFrame:
    """The table `covenants`, with firms' ids and the keys of `COVENANTS`. Each one's steps are in order of date."""
    rows = snapshot.table("covenants")
    rows = rows.assign(firm=rows["firm"].map(owners_in(snapshot, "covenants")).fillna(rows["firm"]).astype("str"))
    rows = with_keys(rows if firms is None else rows[rows["firm"].isin(list(firms))])
    return rows.sort_values([*_KEY, "date"], na_position="first", kind="stable", ignore_index=True)


def store_covenants(transaction: Transaction, snapshot: Snapshot, firm: str, rows: pd.DataFrame) -> None:
    """Makes `rows` all of a firm's covenants. The demo's are a document, so that saving them does not end the demo."""
    rows = conform("covenants", rows.assign(firm=firm))
    if snapshot.is_demo:
        records = rows.assign(date=rows["date"].dt.strftime("%Y-%m-%d").fillna("")).to_dict("records")
        transaction.put_document(DEMO_COVENANTS, firm, records)
        return
    stored = transaction.snapshot.table("covenants")
    is_own = stored["firm"].map(owners_in(transaction.snapshot, "covenants")) == firm
    transaction.replace("covenants", pd.concat([stored[~is_own], rows]))


def tests_on(covenants: pd.DataFrame, lines: pd.DataFrame) -> pd.DataFrame:
    """`TEST_COLUMNS` for each of `stored_covenants` on each row of its firm's `covenant_lines`."""
    rows = covenants[_KEY].drop_duplicates().merge(lines, on="firm", how="left").reset_index(names="test")
    steps = rows[[*_KEY, "test", "date"]].merge(covenants.rename(columns={"date": "from"}), on=_KEY)
    steps = steps[~(steps["from"] > steps["date"])].sort_values("from", na_position="first", kind="stable")
    rows["level"] = steps.groupby("test")["level"].last()
    results = np.full((3, len(rows)), np.nan)
    for ratio, at in rows.groupby("ratio").indices.items():
        if ratio in COVENANTS:
            results[:, at] = tested(str(ratio), rows["level"].iloc[at], rows.iloc[at])
    gaps = rows["gaps"].fillna(0).astype(int)
    reasons = {
        "not a ratio that can be tested": ~rows["ratio"].isin(list(COVENANTS)),
        "no statements": rows["date"].isna(),
        "not yet in force": rows["level"].isna(),
        "the accounts lack a line that it needs": np.isnan(results[2]),
        "tested on a stale statement": gaps & int(Gap.STALE) != 0,
        "tested on a doubtful balance sheet": gaps & int(Gap.DOUBTED | Gap.BLANK_DEBT | Gap.OLD_DEBT) != 0,
    }
    return rows.assign(
        label=[COVENANTS[ratio].label if ratio in COVENANTS else ratio for ratio in rows["ratio"]],
        is_ceiling=rows["ratio"].isin([key for key, covenant in COVENANTS.items() if covenant.is_ceiling]),
        value=results[0],
        headroom=results[1],
        broken=pd.Series(results[2], rows.index).astype("boolean"),
        status=np.select(list(reasons.values()), list(reasons), "ok"),
    )[list(TEST_COLUMNS)]


def covenant_tests(
    snapshot: Snapshot, firms: Sequence[str] | None = None, date: pd.Timestamp | None = None
) -> pd.DataFrame:
    """`TEST_COLUMNS` for every stored covenant, on its firm's latest statements by `date`. No date is "Latest"."""
    covenants = stored_covenants(snapshot, firms)
    asked = pd.Series(covenants["firm"].unique(), dtype="str")
    accounts = accounts_on(known_on(snapshot, date), asked, days_of(snapshot, asked, date))
    return tests_on(covenants, covenant_lines(accounts))
