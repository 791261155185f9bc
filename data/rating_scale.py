"""The agencies' long-term scales as one ladder of notches: AAA is 0, C is 20 and default is 21."""

import re
from functools import lru_cache

import numpy as np
import pandas as pd

NOTCHES = (
    *("AAA", "AA+", "AA", "AA-", "A+", "A", "A-", "BBB+", "BBB", "BBB-"),
    *("BB+", "BB", "BB-", "B+", "B", "B-", "CCC+", "CCC", "CCC-", "CC", "C", "D"),
)
MOODYS_NOTCHES = (
    *("Aaa", "Aa1", "Aa2", "Aa3", "A1", "A2", "A3", "Baa1", "Baa2", "Baa3"),
    *("Ba1", "Ba2", "Ba3", "B1", "B2", "B3", "Caa1", "Caa2", "Caa3", "Ca", "C"),
)
DEFAULT_NOTCH = NOTCHES.index("D")
WORST_INVESTMENT_GRADE = NOTCHES.index("BBB-")
LETTER_GRADES = ("AAA", "AA", "A", "BBB", "BB", "B", "CCC", "D")
WITHDRAWN = frozenset({"NR", "WR", "WD", "N.R.", "WITHDRAWN", "NOT RATED"})

_ALIASES = {"BAA": "BBB", "BA": "BB", "CAA": "CCC", "CCC/C": "CCC", "CC+": "CC", "CC-": "CC"}
_DEFAULTS = ("SD", "RD", "DD", "DDD", "DEF", "DEFAULT")
_NOTCH_OF = {
    **{name.upper(): notch for scale in (NOTCHES, MOODYS_NOTCHES) for notch, name in enumerate(scale)},
    **{alias: NOTCHES.index(name) for alias, name in _ALIASES.items()},
    **dict.fromkeys(_DEFAULTS, DEFAULT_NOTCH),
}
# What follows the grade: a watch mark (*-), an outlook, or a qualifier such as (sf), u or pi.
_SUFFIX = re.compile(r"\s*[*(/,;].*$|\s+\S.*$|(?:U|PI|SF)$")


def standard_spelling(rating: str) -> str:
    """A rating in capitals, with its notch as a sign: DBRS's BBB (low) is BBB-. A range is its best grade."""
    text = re.sub("[−‐‑–—]", "-", rating).strip().upper().removeprefix("(P)").strip()
    # Moody's rates the probability of default as Caa2-PD, and adds /LD once some of the debt is in default.
    text = "D" if re.search(r"/ ?LD\b", text) else re.sub(r"-PD\b", "", text)
    text = re.sub(r"^([A-C]+) ([+\-123])(?=$|\s)", r"\1\2", text)
    text = re.sub(r"^(AA?|B{1,3}|CCC?)(?: ?\((?:HIGH|H)\)| HIGH\b| PLUS\b)", r"\1+", text)
    text = re.sub(r"^(AA?|B{1,3}|CCC?)(?: ?\((?:LOW|L)\)| LOW\b| MINUS\b)", r"\1-", text)
    return re.sub(r"^(CAA?|CCC) ?- ?C$", r"\1", text)


def bare_rating(rating: str) -> str:
    """A rating in capitals, without its watch marks, outlook and qualifiers."""
    text = standard_spelling(rating)
    return text if text in _NOTCH_OF or text in WITHDRAWN else _SUFFIX.sub("", text)


@lru_cache(maxsize=4096)
def notch_of(rating: str) -> int | None:
    """The notch of an S&P, Moody's or Fitch rating; None if it is withdrawn or on another scale."""
    return _NOTCH_OF.get(bare_rating(rating))


def notches_of(ratings: pd.Series) -> np.ndarray:
    """`notch_of` for a column, with NaN for None."""
    codes, distinct = pd.factorize(ratings.fillna(""))
    return np.array([notch_of(rating) for rating in distinct], dtype=float)[codes]


def letter_grade(notch: int) -> str:
    """BBB for BBB+, BBB and BBB-. CC and C join CCC, as in the agencies' own tables."""
    letters = NOTCHES[notch].rstrip("+-")
    return "CCC" if letters in ("CC", "C") else letters
