"""Tests and words for the column `flags`, whose notes `analysis.notes` declares."""

import numpy as np
import pandas as pd

from brinkwatch.analysis.notes import Flag as Flag
from brinkwatch.analysis.notes import Gravity, in_words, packed_words, unpacked, with_gravity

WORDS = {flag: (note.words, str(note)) for flag in Flag for note in unpacked(flag)}
# A row has one of these if it rests on no share price.
UNPRICED = Flag.NO_PRICES | Flag.FROM_ACCOUNTS | Flag.FROM_RATING
MISSING = with_gravity(Flag, Gravity.MISSING)
FACTS = with_gravity(Flag, Gravity.ASSUMPTION)


def when(condition: np.ndarray | pd.Series, flag: Flag) -> np.ndarray:
    return np.asarray(condition) * np.int64(flag)


def has(flags: np.ndarray | pd.Series, flag: Flag) -> np.ndarray:
    return (np.asarray(flags) & int(flag)) != 0


def beyond_barrier(flags: int) -> int:
    """The flags that matter to a model with no barrier."""
    return int(flags) & ~int(Flag.POINT_BARRIER)


def status_of(flags: int) -> str:
    return in_words(unpacked(Flag(int(flags)))) or "ok"


def statuses(flags: pd.Series) -> pd.Series:
    return packed_words(Flag, flags).replace("", "ok")


def sentences(flags: int) -> list[str]:
    return [str(note) for note in unpacked(Flag(int(flags)))]
