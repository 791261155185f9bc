"""Dates as people write them, with the order of day and month taken from evidence or asked for."""

import calendar
import datetime as dt
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from brinkwatch.data.readers.cells.numbers import is_missing
from brinkwatch.data.readers.corrections import Question
from brinkwatch.data.readers.formats.grid import clean_text, distinct, text_array
from brinkwatch.errors import InputError

ORDERS = ("day-first", "month-first", "year-first")
_MONTH_NAMES = (
    "january januar janvier enero gennaio januari janeiro janner",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz mars marzo maart marco mrz mrt",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for length in (3, 4, 5, len(name))
    if name[:length] != "jui"
}
_TIME = re.compile(
    r"(?:t|,? +)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:[a-z]{1,4})? ?(?:[-+]\d\d:?(?:\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_SERIAL_ORIGIN = dt.date(1899, 12, 30)
_FIRST_YEAR, _LAST_YEAR = 1900, 2200

_Readings = dict[str, dt.date]
"""A cell's date under each order that gives one. The key is "any" if order plays no part, or "period" for the
last day of a month, quarter or year."""


@dataclass(frozen=True)
class Dates:
    values: np.ndarray
    """datetime64[D], NaT where the cell is missing or unreadable."""
    unreadable: np.ndarray
    order: str | None
    """The order used, if any cell needed one."""
    period_ends: bool
    """Some cells named only a month, quarter or year, and stand for its last day."""


def is_date(cell: str) -> bool:
    return bool(_read(cell, future=True))


def date_in_title(title: str) -> str | None:
    """The date after "as of", "ended" or "Date:"."""
    for line in title.splitlines():
        phrase = re.search(
            r"(?:\bas (?:of|at|on)(?: date)?|^(?:valuation |price |holdings )?date|ended)\b:? *(.*)", line, re.I
        )
        words = phrase[1].split()[:4] if phrase else []
        for length in range(len(words), 0, -1):
            if is_date(candidate := " ".join(words[:length]).strip(".,;)")):
                return candidate
    return None


def proven_order(columns: Iterable[pa.Array | Sequence[str]]) -> str | None:
    """The order that these columns prove between them, if they prove one."""
    texts = [text for cells in columns for text in distinct(_as_array(cells))[0]]
    possible = _likely_orders(texts, [_read(text, future=True) for text in texts])
    return possible[0] if len(possible) == 1 else None


def parse_dates(
    cells: pa.Array | Sequence[str],
    order: str | None = None,
    *,
    fallback: str | None = None,
    future: bool = False,
    where: str = "",
    rows: np.ndarray | None = None,
) -> Dates:
    """Read a column. Times and zones are dropped: the date is the one written, which is the exchange's own.

    `order` is the analyst's word; `fallback` is used only where the column proves nothing. With neither, an
    ambiguous column raises `Question`. `future` is for maturities, where the year 46 is 2046 and not 1946.
    """
    texts, codes = distinct(_as_array(cells))
    readings = [_read(text, future) for text in texts]
    ordered = [position for position, reading in enumerate(readings) if reading.keys() & ORDERS]

    def quoted(position: int) -> str:
        first = int(np.argmax(codes == position))
        return f"row {first + 1 if rows is None else rows[first]}: {texts[position]!r}"

    possible = _likely_orders(texts, readings) if order is None else _possible_orders(readings)
    if not ordered:
        order = None
    elif order is not None:
        if order not in possible:
            against = next(position for position in ordered if order not in readings[position])
            if possible:
                raise InputError(f"{where}, {quoted(against)} cannot be {order}. Use --date-order {possible[0]}.")
    elif not possible:
        examples = [next((quoted(at) for at in ordered if name not in readings[at]), "") for name in ORDERS[:2]]
        raise InputError(
            f"{where} mixes orders of day and month ({'; '.join(examples)}). Write all its dates as 2024-01-31."
        )
    elif fallback in possible:
        order = fallback
    else:
        unclear = next((at for at in ordered if len({readings[at][name] for name in possible}) > 1), None)
        dotted = all("." in texts[position][:6] for position in ordered)  # Nobody writes month.day.year.
        if unclear is not None and not (dotted and "year-first" not in possible):
            meanings = " or ".join(f"{readings[unclear][name]:%d %B %Y}" for name in possible)
            raise Question(f"{where}, {quoted(unclear)} could be {meanings}.", "date_order", possible)
        order = possible[0]

    days = [reading.get("any") or reading.get("period") or reading.get(order or "") for reading in readings]
    bad = [day is None and not is_missing(clean_text(text)) for day, text in zip(days, texts, strict=True)]
    for position in np.flatnonzero(bad)[:100] if any("period" in reading for reading in readings) else ():
        if re.search("[A-Za-z]", texts[position]) and "any" in _read(f"{texts[position]} 2000", future):
            # Then "Jan 13" beside it is a day too, and not January 2013.
            raise InputError(f"{where}, {quoted(position)} has no year. Write all its dates as 2024-01-31.")
    return Dates(
        np.array(days, dtype="datetime64[D]")[codes],
        np.array(bad, dtype=bool)[codes],
        order,
        any("period" in reading for reading in readings),
    )


def parse_date(text: str, what: str, order: str | None = None) -> np.datetime64:
    """One typed date. `what` names it in the message."""
    readings = _read(text, future=False)
    days = {readings[order]} if order in readings else set(readings.values())
    if len(days) != 1:
        raise InputError(f"{what} is {text!r}, which is not one clear date. Write it as 2025-03-31.")
    return np.datetime64(days.pop(), "D")


def _as_array(cells: pa.Array | Sequence[str]) -> pa.Array:
    return cells if isinstance(cells, pa.Array) else text_array(cells)


def _possible_orders(readings: list[_Readings]) -> list[str]:
    ordered = [reading for reading in readings if reading.keys() & ORDERS]
    return [order for order in ORDERS if all(order in reading for reading in ordered)]


def _likely_orders(texts: list[str], readings: list[_Readings]) -> list[str]:
    """The possible orders, with year-first taken or dropped by the run of dates that it would give.

    With slashes or dots it is so rare that it needs that evidence.
    """
    possible = _possible_orders(readings)
    if "year-first" not in possible or len(possible) == 1:
        return possible
    ordered = [reading for reading in readings if reading.keys() & ORDERS]
    days = {order: np.array([reading[order] for reading in ordered], dtype="datetime64[D]") for order in possible}
    others = [order for order in possible if order != "year-first"]
    trading = [order for order in possible if _are_trading_days(days[order])]
    in_sequence = [order for order in possible if len(set(np.sign(np.diff(days[order]).astype(int)))) == 1]
    gaps = np.diff(np.sort(days["year-first"])).astype(int)
    # Five yearly statements can pass for a week of trading days, but six cannot.
    if trading == ["year-first"] and len(ordered) > 5:
        return ["year-first"]
    if in_sequence == ["year-first"] and len(ordered) > 3 and gaps.max() <= 100:
        return ["year-first"]
    if trading and "year-first" not in trading and len(ordered) > 5:
        return others
    is_dashed = any("-" in text[:3] for text in texts)
    is_month_end = all(reading["year-first"].year % 100 >= 28 for reading in ordered)
    return possible if is_dashed or (trading == ["year-first"] and not is_month_end) else others


def _are_trading_days(days: np.ndarray) -> bool:
    gaps = np.diff(np.unique(days)).astype(int)
    return len(gaps) > 1 and (gaps <= 4).mean() > 0.7 and np.is_busday(days).mean() > 0.95


def _read(cell: str, future: bool) -> _Readings:
    if len(cell) > 60:
        return {}
    text = clean_text(cell).lower().removeprefix("'")
    if not text.isascii():
        text = re.sub("[年月년월–−‑] ?", "-", text)
        text = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    text = _WEEKDAY.sub("", _TIME.sub("", text)).strip()
    if re.fullmatch(r"\d+(?:[.,]0+)?|\d{5}[.,]\d+", text):
        return _from_number(re.split("[.,]", text)[0])
    if parts := re.fullmatch(r"(\d{1,4})([-/. ]) ?(\d{1,2})\2 ?(\d{1,4})\.?", text):
        first, _, second, third = parts.groups()
        if len(first) == 4:
            return _valid(any=(int(first), int(second), int(third)))
        year = _year(third, future)
        candidates = {"day-first": (year, int(second), int(first)), "month-first": (year, int(first), int(second))}
        if len(first) == len(third) == 2:
            candidates["year-first"] = (_year(first, future), int(second), int(third))
        return _valid(**candidates)
    return _from_words(text, future)


def _from_number(digits: str) -> _Readings:
    number = int(digits)
    if len(digits) == 4:
        return _period_end(number, 12)
    if len(digits) == 5 and number >= 10_000:
        return {"any": _SERIAL_ORIGIN + dt.timedelta(days=number)}
    if len(digits) == 6 and 1950 <= number // 100 <= dt.date.today().year:
        return _period_end(number // 100, number % 100)
    if len(digits) == 8:
        return _valid(any=(number // 10_000, number // 100 % 100, number % 100))
    if len(digits) in (10, 13) and digits[0] == "1":
        return {"any": dt.datetime.fromtimestamp(int(digits[:10]), dt.UTC).date()}
    if len(digits) == 12 and number % 86_400_000 == 0:  # Midnight before September 2001, in milliseconds.
        return {"any": dt.datetime.fromtimestamp(number // 1000, dt.UTC).date()}
    return {}


def _from_words(text: str, future: bool) -> _Readings:
    if parts := re.fullmatch(r"fy ?'?(\d{4}|\d\d)a?|(\d{4}) ?(?:a|fy)", text):
        return _period_end(_year(parts[1] or parts[2], future), 12)
    if parts := re.fullmatch(r"(\d\d?)([a-z]{3})(\d{4}):\d\d:\d\d:\d\d", text):  # SAS's date and time
        return _from_words(" ".join(parts.groups()), future)
    if parts := re.fullmatch(r"(?:q([1-4])|([1-4])q)[- /']?(\d{4}|\d\d)", text):
        return _period_end(_year(parts[3], future), 3 * int(parts[1] or parts[2]))
    if parts := re.fullmatch(r"(?:h([12])|([12])h)[- /']?(\d{4}|\d\d)", text):
        return _period_end(_year(parts[3], future), 6 * int(parts[1] or parts[2]))
    if parts := re.fullmatch(r"(3|6|9|12)m[- /']?(\d{4})", text):
        return _period_end(int(parts[2]), int(parts[1]))
    if parts := re.fullmatch(r"(\d{4})[- ]?q([1-4])", text):
        return _period_end(int(parts[1]), 3 * int(parts[2]))
    if parts := re.fullmatch(r"(\d{4})[-/m](\d\d)", text):
        return _period_end(int(parts[1]), int(parts[2]))
    if parts := re.fullmatch(r"(\d\d?)[-/](\d{4})", text):
        return _period_end(int(parts[2]), int(parts[1]))
    if re.search(r"[^a-z\d ,./'-]", text):
        return {}
    tokens = re.findall(r"[a-z]+|\d+", re.sub(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de)\b", "", text))
    words, numbers = [token for token in tokens if token.isalpha()], [token for token in tokens if token.isdigit()]
    if len(words) != 1 or words[0] not in _MONTHS:
        return {}
    month = _MONTHS[words[0]]
    if len(numbers) == 1:
        year_only = _year(numbers[0], future)
        # "December 31" lacks its year, and is not in 1931.
        return {} if len(numbers[0]) == 2 and year_only < 1932 else _period_end(year_only, month)
    if len(numbers) != 2:
        return {}
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return _valid(any=(_year(year, future), month, int(day)))


def _year(digits: str, future: bool) -> int:
    if len(digits) != 2:
        return int(digits)
    latest = dt.date.today().year + (60 if future else 1)
    return latest - (latest - int(digits)) % 100


def _period_end(year: int, month: int) -> _Readings:
    if not (_FIRST_YEAR <= year <= _LAST_YEAR and 1 <= month <= 12):
        return {}
    return {"period": dt.date(year, month, calendar.monthrange(year, month)[1])}


def _valid(**candidates: tuple[int, int, int]) -> _Readings:
    return {
        order: dt.date(year, month, day)
        for order, (year, month, day) in candidates.items()
        if _FIRST_YEAR <= year <= _LAST_YEAR and 1 <= month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1]
    }
