"""Numbers as people write them: $1,234, (56), 1.2bn, 4.5%, 1 234,5 and N/A."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from brinkwatch.data.readers.cells.currencies import CURRENCIES
from brinkwatch.data.readers.corrections import Question
from brinkwatch.data.readers.formats.grid import clean_text, distinct, text_array

_MISSING = re.compile(r"[-–—−.?]*|n[./]?[adm]\.?|nan|nat|null|none|<na>|#n/a.*|\\n|missing|false", re.IGNORECASE)
_PLAIN = r"^-?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]{1,2})?$"
_MANY_CELLS = 1000
_ONE_GROUP = r"^-?[1-9][0-9]{0,2}[.,][0-9]{3}$"
_SIGN = r"(?:[A-Z]{0,2}[$€£¥₹₩₽₺]|[A-Z]{3}|Rs\.?|kr\.?|zł)"
_WRITTEN = re.compile(
    rf"(?P<before>[-+(]?) ?(?P<prefix>{_SIGN})? ?(?P<inside>[-+(]?) ?"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?\.?)(?:[eE](?P<exponent>[-+]?[0-9]{1,3}))?"
    rf" ?(?P<early>\)?) ?(?P<unit>%|[A-Za-z]+\.?|[万亿][元股]?)?? ?(?P<suffix>{_SIGN})? ?(?P<after>[-)]?)"
)
_POWERS = {
    unit: power
    for power, units in {
        -4: "bp bps",
        -2: "% pct percent p gbx",
        0: "shares",
        3: "k thousand thousands tsd",
        4: "万 万元 万股",
        5: "lakh lakhs",
        6: "m mm mn mln mil mio million millions",
        7: "cr crore crores",
        8: "亿 亿元 亿股",
        9: "b bn bln mrd billion billions",
        12: "t tn trn trillion",
    }.items()
    for unit in units.split()
}
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(?:[{mark}]\d{{2,3}})*[{mark}]\d{{3}}") for mark in ".,' "}


class _Reading(NamedTuple):
    """A cell's value with a decimal point and with a decimal comma; None where it cannot be read so."""

    point: float | None
    comma: float | None
    power: int = 0


@dataclass(frozen=True)
class Numbers:
    values: np.ndarray
    """NaN where the cell is missing or unreadable. 4.5% is 0.045, and 1.2bn is 1.2e9."""
    unreadable: np.ndarray
    """The cell holds something that is neither a number nor a sign for "missing"."""
    has_unit: np.ndarray
    """The cell carried its own %, bp or multiplier, so the column's unit must not be applied again."""


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell) is not None


def is_number(cell: str) -> bool:
    return _read(cell) is not None


def decimal_marks(columns: Iterable[pa.Array | Sequence[str]]) -> set[str]:
    """Which of "point" and "comma" the cells prove to be the decimal mark. A sample of a long column is enough."""
    marks = set()
    for cells in columns:
        column = cells if isinstance(cells, pa.Array) else text_array(cells)
        marked = column.filter(pc.match_substring_regex(column, "[.,]"))
        for cell in marked.take(np.arange(0, len(marked), max(1, len(marked) // 500))).to_pylist():
            reading = _read(cell)
            if reading and (reading.point is None or reading.comma is None):
                marks.add("comma" if reading.point is None else "point")
    return marks


def default_decimal(columns: Iterable[pa.Array | Sequence[str]], delimiter: str | None) -> str | None:
    """The decimal mark that a table's number columns show, or else that its separator implies."""
    marks = decimal_marks(columns)
    if marks:
        return marks.pop() if len(marks) == 1 else None
    return "point" if delimiter in (",", None) else None


def parse_numbers(
    cells: pa.Array | Sequence[str], decimal: str | None = None, *, where: str = "", rows: np.ndarray | None = None
) -> Numbers:
    """Read a column. `decimal` ("point" or "comma") settles cells such as 1,234; without it they raise `Question`.

    `where` names the file and `rows` numbers the cells, for that message.
    """
    column = cells if isinstance(cells, pa.Array) else text_array(cells)
    plain, digits = pc.match_substring_regex(column, _PLAIN), column
    if decimal != "point":
        plain = pc.and_not(plain, pc.match_substring_regex(column, _ONE_GROUP))
    if decimal and plain.false_count > _MANY_CELLS:
        # The commonest dress, taken off in bulk; `_read` would give the same values one at a time.
        thousands, mark = (",", ".") if decimal == "point" else (".", ",")
        dressed = rf"^-?[$€£]?([0-9]+|[1-9][0-9]{{0,2}}([{thousands}][0-9]{{3}})+)([{mark}][0-9]+)?$"
        usual, bare = pc.match_substring_regex(column, dressed), column
        for old, new in ((thousands, ""), (mark, "."), ("$", ""), ("€", ""), ("£", "")):
            bare = pc.replace_substring(bare, old, new)
        plain, digits = pc.or_(plain, usual), pc.if_else(usual, bare, column)
    values = pc.if_else(plain, digits, "nan").cast(pa.float64()).to_numpy(zero_copy_only=False, writable=True)
    unreadable, has_unit = np.isinf(values), np.zeros(len(column), dtype=bool)
    values[unreadable] = np.nan
    others = np.flatnonzero(~plain.to_numpy(zero_copy_only=False))
    texts, codes = distinct(column.take(others))
    found, bad, unit = np.full(len(texts), np.nan), np.zeros(len(texts), bool), np.zeros(len(texts), bool)
    for position, text in enumerate(texts):
        reading = _read(text)
        if reading is None:
            bad[position] = not is_missing(clean_text(text))
            continue
        point, comma, power = reading
        if point is not None and comma is not None and point != comma and decimal is None:
            first = others[np.argmax(codes == position)]
            raise Question(
                f"{where}, row {first + 1 if rows is None else rows[first]}: {text!r} is {point:g} with a decimal "
                f"point and {comma:g} with a decimal comma.",
                "decimal",
                ("point", "comma"),
            )
        found[position] = comma if point is None or (decimal == "comma" and comma is not None) else point
        unit[position] = power != 0
    values[others], unreadable[others], has_unit[others] = found[codes], bad[codes], unit[codes]
    return Numbers(values, unreadable, has_unit)


def shift_decimal(values: np.ndarray, power: int) -> np.ndarray:
    """values × 10^power, rounded as if the digits had been typed so: 4.35 percent is exactly 0.0435."""
    if power == 0:
        return values
    text = pa.array(values).cast(pa.string())
    simple = pc.match_substring_regex(text, r"^-?[0-9.]+$")
    shifted = pc.binary_join_element_wise(pc.if_else(simple, text, "0"), f"e{power}", "").cast(pa.float64())
    with np.errstate(over="ignore"):
        return np.where(simple.to_numpy(zero_copy_only=False), shifted.to_numpy(), values * 10.0**power)


def _read(cell: str) -> _Reading | None:
    if not (cell.isascii() and cell.isprintable()):
        if re.search("[²³¹⁰-⁹½¼¾]", cell):  # A footnote mark would otherwise turn into one more digit.
            return None
        cell = unicodedata.normalize("NFKC", clean_text(cell)).translate(str.maketrans("−–’", "--'"))
    parts = _WRITTEN.fullmatch(cell.removeprefix("'")) if len(cell) < 80 else None
    if parts is None:
        return None
    unit = (parts["unit"] or "").lower().rstrip(".")
    for sign in filter(None, (parts["prefix"], parts["suffix"])):
        if sign.lower() in _POWERS and not unit:
            unit = sign.lower()
        elif re.fullmatch("[A-Z]{3}", sign) and sign not in CURRENCIES:
            return None
    signs = parts["before"] + parts["inside"] + parts["early"] + parts["after"]
    if (unit and unit not in _POWERS) or signs not in ("", "+", "-", "()"):
        return None
    power = _POWERS.get(unit, 0)
    exponent = f"e{int(parts['exponent'] or 0) + power}"
    minus = "-" if signs in ("-", "()") else ""
    point, comma = (
        None if digits is None else float(minus + digits + exponent)
        for digits in (_digits(parts["digits"], ".", ","), _digits(parts["digits"], ",", "."))
    )
    if parts["exponent"] and point is not None and comma is not None:
        point, comma = (point, None) if "." in parts["digits"] else (None, comma) if point != comma else (point, comma)
    if (point is None and comma is None) or any(value in (np.inf, -np.inf) for value in (point, comma)):
        return None
    return _Reading(point, comma, power)


def _digits(written: str, decimal: str, thousands: str) -> str | None:
    """Plain digits, if `written` is well formed with these marks. Groups of two allow for lakhs and crores."""
    whole, _, fraction = written.partition(decimal)
    if fraction and not fraction.isdigit():
        return None
    if whole and not whole.isdigit():
        mark = next((mark for mark in (thousands, "'", " ") if _GROUPED[mark].fullmatch(whole)), None)
        if mark is None:
            return None
        whole = whole.replace(mark, "")
    return f"{whole or 0}.{fraction or 0}"
