"""The period that one step of a transition matrix covers, as far as its file's name and title tell it."""

import re

from brinkwatch.data.matrices import PERIODS
from brinkwatch.errors import InputError

_NUMBERS = {"one": 1, "two": 2, "three": 3, "four": 4, "five": 5, "six": 6, "seven": 7, "ten": 10, "twelve": 12}
_WORDS = {"half year": 6, "semi annual": 6, "semiannual": 6, "annual": 12, "year": 12, "quarter": 3, "month": 1}
_MENTION = re.compile(
    rf"(?<![a-z\d.])(?:(?P<count>\d{{1,2}}(?:\.\d+)?|{'|'.join(_NUMBERS)}) ?"
    r"(?P<unit>y(?:ea)?rs?|y|months?|mo|m|quarters?)"
    r"|(?P<word>half year|semi ?annual|annual|(?:year|quarter|month)(?=ly)|quarter)(?:ly)?)(?![a-z])"
)
# These say when the file was made, or how much history went into it, and nothing of the matrix's own period.
_OF_THE_FILE = re.compile(
    r" (?:(?:credit|risk|default|corporate|global|portfolio|ratings?) )*"
    r"(?:review|report|update|pack|committee|meeting|study|results|accounts|end|history|window|sample|data|average)"
)
# One quarter's name, an amount in millions, or more years than any matrix covers.
_NO_PERIOD = re.compile(
    r"(?:first|second|third|fourth|last|this|1st|2nd|3rd|4th) quarter\b|\bquarter [1-4]\b"
    r"|(?:[$€£<>]|usd|eur|gbp|above|below|under) ?[\d.]+ ?m\b|\b[2-9]\d years\b"
)
_OF_THE_MATRIX = re.compile(r" (?:(?:credit|ratings?) )*(?:matri|transition|migration)")


def _months(mention: re.Match[str]) -> float:
    if mention["word"]:
        return _WORDS[mention["word"]]
    return (_NUMBERS.get(mention["count"]) or float(mention["count"])) * {"y": 12, "q": 3, "m": 1}[mention["unit"][0]]


def period_named(caption: str) -> tuple[str, str]:
    """One of `PERIODS`, and a note on where it came from. Raises `InputError` if the caption leaves a real doubt."""
    text = _NO_PERIOD.sub("", re.sub(r"[\s_‐–-]+", " ", caption.casefold()))
    mentions = [mention for mention in _MENTION.finditer(text) if not _OF_THE_FILE.match(text, mention.end())]
    if len(set(map(_months, mentions))) > 1:
        mentions = [mention for mention in mentions if _OF_THE_MATRIX.match(text, mention.end())] or mentions
    if not mentions:
        return "year", "The period is taken as one year. If it is not, set the period (--period)."
    said = " and ".join(dict.fromkeys(repr(mention[0]) for mention in mentions))
    if len(set(map(_months, mentions))) > 1:
        raise InputError(f"The file's name or title says {said}. Set the period that the matrix covers (--period).")
    for period, years in PERIODS.items():
        if round(12 * years) == _months(mentions[0]):
            return period, f"The period is taken as one {period}, since the file's name or title says {said}."
    raise InputError(
        f"The file's name or title says {said}, and a matrix may cover a month, a quarter, half a year or a year at "
        "most. Use the one-year matrix or, if this is it, set the period (--period year)."
    )
