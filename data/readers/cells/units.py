"""Units, from headings and titles: millions, pence, percent."""

import math
import re

import numpy as np

from brinkwatch.data.readers.cells.currencies import CURRENCIES
from brinkwatch.data.readers.cells.numbers import parse_numbers
from brinkwatch.data.readers.corrections import SCALES, Question

_SCALE_WORDS = {
    "thousands": r"thousands?|tsd|teur|tausend|milliers|000s?",
    "lakhs": r"lakhs?|lacs?",
    "millions": r"millions?|millionen|millones|mio|mln|mn|mil",
    "crores": r"crores?",
    "billions": r"billions?|milliards?|milliarden|mrd|bn|bln",
}
_CHINESE_SCALES = {"千": "thousands", "万": "ten-thousands", "百万": "millions", "亿": "hundred-millions"}
_SCALE_LETTERS = {"k": "thousands", "m": "millions", "mm": "millions", "cr": "crores", "b": "billions"}
_MONEY = rf"(?:[$€£¥₹]|\b(?:rs\.?|{'|'.join(sorted(CURRENCIES - {'ALL', 'TOP'})).lower()}))"
_LETTER = r"(k|mm?|cr|b)\b(?![&'-])"
_UNIT_LABEL = re.compile(
    rf"(?:[\W_]|{_MONEY}|{'|'.join(_SCALE_WORDS.values())}|in|of|per|share|shares|units?|years?|months?|percent|pct|bps?|"
    r"fraction|decimal|pence|cents|gbx|yyyy|yy|mm|dd|date|text|number|count|100|par|p\.a|k|m|cr|b|[元股千万百亿])+"
)
LARGEST_PLAIN_FRACTION = 0.25
# Coupons that are common both as a percent and as a fraction.
_TWO_WAY_COUPONS = (0.0, 0.1, 0.125, 0.2, 0.25)


def is_unit_label(cell: str) -> bool:
    if len(cell) > 40:
        return False
    return all(_UNIT_LABEL.fullmatch(word) for word in re.findall(r"[^\W_]{1,12}", cell.lower()))


def power_of(scale: str) -> int:
    return round(math.log10(SCALES[scale]))


def scales_in(text: str, *, heading: bool = False) -> set[str]:
    """The scales that some text names. A lone letter counts after a currency, in brackets, or ending a heading."""
    text = text.lower().replace("_", " ")
    found = {
        scale
        for scale, words in _SCALE_WORDS.items()
        if re.search(rf"(?:(?<![a-z0-9])(?<![0-9][ ,.])|{_MONEY})(?:{words})(?![a-z0-9])", text)
    }
    found |= {
        scale for word, scale in _CHINESE_SCALES.items() if re.search(rf"(?<![百千]){word}[元股]|[(:]{word}[)]", text)
    }
    patterns = [rf"{_MONEY} ?'?{_LETTER}", rf"[(\[](?:in )?{_LETTER} ?{_MONEY}?[)\]]", rf"\b(k|m) ?{_MONEY}(?![a-z])"]
    patterns += [rf"(?:\bin|\bunits?:?) {_LETTER}(?! \w)"]
    patterns += [rf"(?:^| ){_LETTER}$"] if heading else []
    return found | {_SCALE_LETTERS[letter] for pattern in patterns for letter in re.findall(pattern, text)}


def power_in_cell(text: str) -> int:
    """The power of ten that a cell in a column of units gives, as a word or as a factor such as 1000."""
    factor = parse_numbers([text], "point").values[0]
    if factor in SCALES.values():
        return round(math.log10(factor))
    return max(map(power_of, scales_in(text, heading=True)), default=0)


def title_scales(text: str, where: str) -> tuple[str | None, str | None]:
    """The scale of amounts and of share counts, as in "$ in millions, except shares, which are in thousands"."""
    amounts: set[str] = set()
    shares = None
    for line in text.lower().splitlines():
        clause = re.search(r"(?<!per )(?<!per-)\bshares?\b(?! price)[^$€£;]*?\bin (\w+)", line)
        if clause and (named := scales_in(clause[1])):
            shares = named.pop()
            if not re.search(r"(?:and|&) shares? |shares? and (?!per)", line) or "except" in line:
                line = line.replace(clause[0], "")
        elif re.search(r"except\b.*(?<!per )(?<!per-)\bshares?\b(?! price)", line):
            shares = "units"
        elif re.search(r"except (?:for )?per.share", line) and len(named := scales_in(line)) == 1:
            shares = named.pop()
        amounts |= scales_in(line)
    if len(amounts) > 1:
        raise Question(f"{where} speaks of both {' and '.join(sorted(amounts))}.", "scale", sorted(amounts))
    return (amounts.pop() if amounts else None), shares


def in_hundredths(text: str) -> bool:
    """Pence and cents. GBp differs from GBP only by its case."""
    return bool(re.search(r"\b(?:GBp|ZAc|ILA|(?i:gbx|zac|pence|cents))\b|\(p\)", text.replace("_", " ")))


def periods_a_year(text: str) -> float:
    """For tenors under this heading: 12 if they are in months, and so on; 1 if it does not say."""
    for count, pattern in ((12, r"month|\b(?:m|mos?|mths?)\b"), (365 / 7, r"week|\b(?:w|wks?)\b"), (365, r"day|\bd\b")):
        if re.search(pattern, text.lower().replace("_", " ")):
            return count
    return 1


def rate_unit_in(text: str) -> str | None:
    text = text.lower().replace("_", " ")
    for unit, pattern in (
        ("bp", r"\bbps?\b|basis points"),
        ("percent", r"%|\bper ?cent\b|\bpct\b"),
        ("fraction", r"\b(?:fraction|decimal)s?\b"),
    ):
        if re.search(pattern, text):
            return unit
    return None


def _spread_unit(values: np.ndarray) -> str | None:
    """The unit in which the typical spread is one that a market quotes: from 20 bp to under 1,000 bp, or more in bp."""
    typical, largest = float(np.median(values)), float(values.max())
    if typical < 0.1:
        return "fraction"
    if typical >= 20 or (typical >= 10 and largest > 100):
        return "bp"
    # Below 1, percentages are told from the fractions of a firm in distress by their few decimals.
    is_coarse = np.allclose(values, np.round(values, 3), rtol=0, atol=1e-9)
    # The safest names' curves, in bp, start below 8 and rise through it.
    is_usual = 0.25 <= typical < 3 or (typical >= 3 and np.quantile(values, 0.75) < 8)
    return "percent" if is_usual and largest < 100 and (largest > 1 or is_coarse) else None


def rate_unit_from_size(values: np.ndarray, column: str, own_heading: bool) -> str | None:
    """Percent or fraction, where only one gives believable values. Our own column names promise fractions."""
    largest = float(np.abs(values).max(initial=0.0))
    if column.endswith("_share"):
        return "fraction" if largest <= 1 else "percent" if largest > 1.5 else None
    if column == "spread":
        return _spread_unit(values)
    if largest > 1:
        return (
            "percent"
            if largest <= (30 if column != "coupon" else 40) or 0.1 < np.median(values) <= 30 < largest <= 100
            else None
        )
    if largest == 0:
        return "fraction"
    if largest > LARGEST_PLAIN_FRACTION:
        return "percent" if column == "coupon" else None
    if column == "coupon":
        return None if np.isin(values, _TWO_WAY_COUPONS).all() else "fraction"
    # Yields in percent are quoted to two or three places, and fractions need more.
    finely_quoted = bool(np.any(np.abs(values - np.round(values, 3)) > 1e-9))
    like_percent = largest >= 0.1 and np.allclose(values, np.round(values, 2), rtol=0, atol=1e-9)
    return "fraction" if (own_heading and not like_percent) or (finely_quoted and largest > 0.005) else None
