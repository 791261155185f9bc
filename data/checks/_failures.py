"""Running every check, and what an analyst has accepted."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from brinkwatch.data.cache import remembered
from brinkwatch.data.checks import _history  # noqa: F401
from brinkwatch.data.checks._declaration import CHECKS, Finding
from brinkwatch.data.checks._statements import Accounts
from brinkwatch.data.schema import DATE_TYPE
from brinkwatch.data.snapshot import Snapshot

FAILURE_COLUMNS = {
    "firm": "the firm's id",
    "date": "the end of the statement's period",
    "check": "a key of `CHECKS`",
    "message": "a sentence with the figures that do not fit",
    "table": "balance_sheets or income_statements",
    "lines": "the columns that are in doubt",
    "known": "the day from which the failure could be seen",
    "restated": "the day on which a later version replaced the statement; NaT if none has",
    "outdated": "the day on which it left the latest balance sheet or the last twelve months; NaT if it has not",
    "since": "the end of the period in which the fault began, which is the one to accept",
    "figure": "the amount objected to in that period",
}
_DATES = ("date", "known", "restated", "outdated", "since")
_FEW_FIRMS = 200


def _rows_of(name: str, finding: Finding, table: str) -> Iterable[dict[str, Any]]:
    rows = finding.statements
    if not finding.fails.any():
        return
    outdated = rows.outdated_on(1 if table == "balance_sheets" else 12)
    for at in np.flatnonzero(finding.fails).tolist():
        began = at if finding.since is None else finding.since[at]
        published = rows["published"][at]
        yield {
            "firm": rows["firm"][at],
            "date": rows["date"][at],
            "check": name,
            "message": finding.message(at),
            "table": table,
            "lines": tuple(finding.lines),
            "known": published if finding.known is None else np.fmax(published, finding.known[at]),
            "restated": rows.restated_on[at],
            "outdated": outdated[at],
            "since": rows["date"][began],
            "figure": finding.figure[began],
        }


def check_statements(sheets: pd.DataFrame, income: pd.DataFrame, lenders: Iterable[str] = ()) -> pd.DataFrame:
    """`FAILURE_COLUMNS` for rows of the two tables, stored or not. `lenders` are the banks and insurers among them."""
    accounts = Accounts.of(sheets, income, frozenset(lenders))
    with np.errstate(all="ignore"):
        rows = [
            row
            for check in CHECKS.values()
            for finding in check.test(accounts)
            for row in _rows_of(
                check.name, finding, "balance_sheets" if finding.statements is accounts.sheets else "income_statements"
            )
        ]
    types = dict.fromkeys(("firm", "check", "message", "table"), "str") | dict.fromkeys(_DATES, DATE_TYPE)
    failures = pd.DataFrame(rows, columns=list(FAILURE_COLUMNS)).astype(types | {"figure": "float64"})
    return failures.sort_values(["firm", "date"], kind="stable", ignore_index=True)


def _check_stored(snapshot: Snapshot, firms: Sequence[str] | None) -> pd.DataFrame:
    listed = snapshot.table("firms", firms)
    lenders = listed.loc[listed["kind"].isin(["bank", "insurer"]), "firm"]
    return check_statements(
        snapshot.table("balance_sheets", firms), snapshot.table("income_statements", firms), lenders
    )


@lru_cache(maxsize=256)
def _with_acceptances(snapshot: Snapshot, firms: tuple[str, ...] | None) -> pd.DataFrame:
    if firms is None:
        hashes = [snapshot.table_hash(name) for name in ("firms", "balance_sheets", "income_statements")]
        failures = remembered(("statement checks", *hashes), lambda: _check_stored(snapshot, None))
    else:
        failures = _check_stored(snapshot, firms)
    accepted = snapshot.table("acceptances", firms).rename(columns={"date": "since", "figure": "accepted_figure"})
    pairs = failures.reset_index().merge(accepted, on=["firm", "since", "check"])
    holds = pairs["accepted_figure"].isna() | np.isclose(pairs["figure"], pairs["accepted_figure"], rtol=1e-9, atol=0)
    held = pairs[holds].drop_duplicates("index", keep="last").set_index("index")
    return failures.join(held[["reason", "accepted_by"]]).fillna({"reason": "", "accepted_by": ""})


def failure_history(snapshot: Snapshot, firms: Sequence[str] | None = None) -> pd.DataFrame:
    """Every failure that was ever known: `FAILURE_COLUMNS`, and the `reason` and `accepted_by` of any acceptance."""
    if firms is not None and len(firms) <= _FEW_FIRMS:
        return _with_acceptances(snapshot, tuple(sorted(firms))).copy(deep=False)
    failures = _with_acceptances(snapshot, None)
    return failures.copy(deep=False) if firms is None else failures[failures["firm"].isin(firms)]


def failed_checks(
    snapshot: Snapshot,
    firms: str | Sequence[str] | None = None,
    date: pd.Timestamp | None = None,
    *,
    all_periods: bool = False,
    accepted: bool = False,
) -> pd.DataFrame:
    """The failures of one firm, some or all that were known by `date` and that nobody has accepted.

    They are those of the statements then in use: the latest balance sheet, and the last twelve months' income.
    With `all_periods`, those of earlier statements too. With `accepted`, only those that have been accepted.
    """
    failures = failure_history(snapshot, [firms] if isinstance(firms, str) else firms)
    day = pd.Timestamp("9999-01-01") if date is None else date
    stands = (failures["known"] <= day) & ~(failures["restated" if all_periods else "outdated"] <= day)
    return failures[stands & ((failures["reason"] != "") == accepted)].reset_index(drop=True)
