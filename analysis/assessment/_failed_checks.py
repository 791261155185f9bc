"""Statements that do not tie out, as notes on the days on which they were in use."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd

from brinkwatch.analysis.notes import Gravity, Note
from brinkwatch.data import checks
from brinkwatch.data.snapshot import Snapshot

_STATEMENTS = {"balance_sheets": "balance sheet of", "income_statements": "income statement to"}


@dataclass(frozen=True)
class FailedCheck(Note):
    lines: frozenset[str] = frozenset()
    """The columns of the statements that it puts in doubt."""


def _note(table: str, date: pd.Timestamp, check: str, message: str, lines: tuple[str, ...]) -> FailedCheck:
    declared = checks.CHECKS[check]
    sentence = f"The {_STATEMENTS[table]} {date.day} {date:%b %Y} does not tie out. {message}"
    remedy = f"{declared.remedy} If it is right, accept it on the Data page."
    return FailedCheck(Gravity.DOUBT, declared.words, sentence, remedy, frozenset(lines))


def failed_check_notes(snapshot: Snapshot, rows: pd.DataFrame) -> Iterator[tuple[int, Note]]:
    """One for each check that a row's statements fail: that of the latest period."""
    failures = checks.failure_history(snapshot, list(rows["firm"].unique()))
    # A doubt that was stored with the statement is among the row's flags already.
    failures = failures[(failures["reason"] == "") & (failures["check"] != checks.AS_READ)]
    if failures.empty:
        return
    days = rows[["firm", "assessed_on"]].reset_index(drop=True).reset_index(names="at")
    pairs = days.merge(failures[["firm", "check", "date", "known", "outdated"]].reset_index(names="failure"))
    pairs = pairs[(pairs["known"] <= pairs["assessed_on"]) & ~(pairs["outdated"] <= pairs["assessed_on"])]
    pairs = pairs.sort_values(["date", "failure"], ascending=[False, True])
    said = failures.loc[pairs["failure"].unique(), ["table", "date", "check", "message", "lines"]]
    notes = {failure: _note(*parts) for failure, *parts in said.itertuples()}
    latest: dict[tuple[int, str], FailedCheck] = {}
    for at, check, failure in zip(pairs["at"], pairs["check"], pairs["failure"], strict=True):
        note = latest.setdefault((at, check), notes[failure])
        if not notes[failure].lines <= note.lines:
            latest[at, check] = replace(note, lines=note.lines | notes[failure].lines)
    for (at, _), note in latest.items():
        yield at, note
