"""The notes of assessed rows: those packed into their columns, and those that name a date or an amount."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from brinkwatch.analysis.assessment._basis import BASES, MARKET
from brinkwatch.analysis.assessment._failed_checks import failed_check_notes
from brinkwatch.analysis.assessment._level import stored_level
from brinkwatch.analysis.inputs._latest import as_stored
from brinkwatch.analysis.inputs.firms import KINDS, directory
from brinkwatch.analysis.notes import Assumed, Flag, Gravity, Note, in_words, packed_words, unpacked
from brinkwatch.analysis.status import has
from brinkwatch.data.snapshot import Snapshot

Found = Iterator[tuple[int, Note]]
"""Notes, each with the position of its row."""


def _day(date: pd.Timestamp) -> str:
    return f"{date.day} {date:%b %Y}"


def _unknown_risk(snapshot: Snapshot, rows: pd.DataFrame) -> Found:
    """Only where there is old data. What is absent has its own note."""
    is_old = has(rows["flags"], Flag.STALE_PRICE | Flag.STALE_STATEMENT)
    for at in np.flatnonzero((rows["basis"] == "") & rows["default_date"].isna() & is_old):
        last = {"price": rows["price_date"].iloc[at], "accounts": rows["accounts_date"].iloc[at]}
        ages = {name: day for name, day in last.items() if pd.notna(day)}
        words = ", ".join(f"last {name} {day:%Y-%m-%d}" for name, day in ages.items())
        months = (rows["assessed_on"].iloc[at] - max(ages.values())).days / 30.44
        told = " and ".join(f"its last {name} of {_day(day)}" for name, day in ages.items())
        sentence = f"The firm's risk is unknown: nothing current is stored after {told}, {months:.0f} months before."
        yield int(at), Note(Gravity.MISSING, f"unknown risk ({words})", sentence, "Import newer prices or accounts.")


def _halted(snapshot: Snapshot, rows: pd.DataFrame) -> Found:
    is_halted = BASES[MARKET].challenges(rows) & ~rows["is_traded"] & (rows["basis"] != "")
    for at in np.flatnonzero(is_halted):
        last, source = rows["price_date"].iloc[at], BASES[rows["basis"].iloc[at]].source
        sentence = (
            f"Its shares last traded on {_day(last)}. For a year, the worse of that day's probability and any "
            f"current one stands: here, the one from {source}."
        )
        yield (
            int(at),
            Note(Gravity.ASSUMPTION, f"the worse view stands since the last price ({last:%Y-%m-%d})", sentence),
        )


def _guessed_kind(snapshot: Snapshot, rows: pd.DataFrame) -> Found:
    listed = directory(as_stored(snapshot))
    kinds = listed["kind"].where(listed["kind_from"] == "name").reindex(rows["firm"]).to_numpy(object)
    for at in np.flatnonzero(pd.notna(kinds)):
        what = KINDS[kinds[at]]
        sentence = f"The firm is taken to be {what}, by its name alone."
        yield (
            int(at),
            Note(Gravity.ASSUMPTION, f"taken as {what} by its name", sentence, "Set its kind on the data page."),
        )


def _own_level(snapshot: Snapshot, rows: pd.DataFrame) -> Found:
    if note := stored_level(snapshot).note:
        yield from ((int(at), note) for at in np.flatnonzero(rows["basis"] != ""))


# A note that names a date or an amount joins here. An assumption goes to `real_world_notes`, and the rest to `status`.
SOURCES: list[Callable[[Snapshot, pd.DataFrame], Found]] = [
    _unknown_risk,
    _halted,
    _guessed_kind,
    _own_level,
    failed_check_notes,
]


def _own_notes(snapshot: Snapshot, rows: pd.DataFrame) -> dict[int, list[Note]]:
    by_row = defaultdict(list)
    for source in SOURCES:
        for at, note in source(snapshot, rows):
            by_row[at].append(note)
    return by_row


def notes_of(snapshot: Snapshot, row: pd.DataFrame) -> tuple[Note, ...]:
    """Every note of a table of one row."""
    flags, assumed = Flag(int(row["flags"].iloc[0])), Assumed(int(row["assumed"].iloc[0]))
    notes = [*_own_notes(snapshot, row).get(0, []), *unpacked(flags & ~Flag.DEFAULTED), *unpacked(assumed)]
    if Flag.DEFAULTED in flags:
        (note,), day = unpacked(Flag.DEFAULTED), row["default_date"].iloc[0]
        notes.append(replace(note, words=f"{note.words} on {day:%Y-%m-%d}"))
    return tuple(notes)


def _is_only_assumed(note: Note) -> bool:
    return note.gravity is Gravity.ASSUMPTION and not note.is_always_in_status


def with_status(snapshot: Snapshot, rows: pd.DataFrame) -> pd.DataFrame:
    """Adds the words of each row's notes, as `status` and `real_world_notes`."""
    status = packed_words(Flag, rows["flags"]).to_numpy(object, copy=True)
    assumed = packed_words(Assumed, rows["assumed"]).to_numpy(object, copy=True)
    defaulted = rows["default_date"].to_numpy("M8[D]")
    for at in np.flatnonzero(~np.isnat(defaulted)):
        status[at] += f" on {defaulted[at]}"
    for position, notes in _own_notes(snapshot, rows).items():
        for words, is_assumption in ((status, False), (assumed, True)):
            own = in_words(note for note in notes if _is_only_assumed(note) == is_assumption)
            words[position] = "; ".join(filter(None, dict.fromkeys(f"{words[position]}; {own}".split("; "))))
    return rows.assign(
        status=pd.array(np.where(status == "", "ok", status), dtype="str"),
        real_world_notes=pd.array(assumed, dtype="str"),
    )
