"""Released names for the notes of the column `assumed`."""

import pandas as pd

from brinkwatch.analysis.notes import Assumed as Assumed
from brinkwatch.analysis.notes import packed_words, unpacked


def in_words(assumed: pd.Series) -> pd.Series:
    return packed_words(Assumed, assumed)


def in_sentences(assumed: int) -> list[str]:
    return [str(note) for note in unpacked(Assumed(int(assumed)))]
