"""A note, and sets of notes packed into integers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum, IntFlag
from functools import lru_cache, reduce
from operator import or_
from typing import TypeVar

import pandas as pd

Packed = TypeVar("Packed", bound=IntFlag)


class Gravity(Enum):
    MISSING = "missing"
    """An input is absent, so some figure is too."""
    DOUBT = "doubt"
    """The data may be wrong, or too old."""
    ASSUMPTION = "assumption"
    """Something stands in for what is not known, or is unusual. It is no sign of a mistake."""


@dataclass(frozen=True)
class Note:
    gravity: Gravity
    words: str
    """A few, for a status or a chart's subtitle."""
    sentence: str
    remedy: str = ""
    """Empty where there is nothing to mend."""
    is_always_in_status: bool = field(default=False, kw_only=True)
    """For an assumption that every export must show. Any other is left to `real_world_notes`."""

    def __str__(self) -> str:
        return f"{self.sentence} {self.remedy}".strip()


def missing(words: str, sentence: str, remedy: str) -> Note:
    return Note(Gravity.MISSING, words, sentence, remedy)


def doubt(words: str, sentence: str, remedy: str = "") -> Note:
    return Note(Gravity.DOUBT, words, sentence, remedy)


def assumption(words: str, sentence: str, remedy: str = "") -> Note:
    return Note(Gravity.ASSUMPTION, words, sentence, remedy)


# Members of two enumerations with one value are equal, so each enumeration has a table of its own.
_DECLARED: dict[type, dict[int, Note]] = {}


def declare(notes: Mapping[Packed, Note]) -> None:
    """Give each member of an enumeration its note. A set's notes come out in this order."""
    (kind,) = {type(member) for member in notes}
    if undeclared := set(kind) - set(notes):
        raise ValueError(f"No note is declared for {undeclared}.")
    _DECLARED[kind] = {int(member): note for member, note in notes.items()}


def unpacked(packed: IntFlag) -> list[Note]:
    return [note for bit, note in _DECLARED[type(packed)].items() if int(packed) & bit]


def with_gravity(kind: type[Packed], gravity: Gravity) -> Packed:
    return kind(reduce(or_, (bit for bit, note in _DECLARED[kind].items() if note.gravity is gravity), 0))


def in_words(notes: Iterable[Note]) -> str:
    return "; ".join(dict.fromkeys(note.words for note in notes))


@lru_cache(maxsize=4096)
def _words(kind: type[IntFlag], packed: int) -> str:
    return in_words(unpacked(kind(packed)))


def packed_words(kind: type[IntFlag], packed: pd.Series) -> pd.Series:
    """`in_words` for each row of a column; empty where it has no note."""
    return packed.map({value: _words(kind, int(value)) for value in packed.unique()}).astype("str")
