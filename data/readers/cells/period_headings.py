"""The dates over a statement's columns, which may carry a remark or be split over two rows."""

import re

from brinkwatch.data.readers.cells.dates import is_date
from brinkwatch.data.readers.cells.units import is_unit_label

_YEAR = re.compile(r"(?:19|20)\d\d\b")
_MONTH_AND_DAY = re.compile(
    r"(?i)(?:^|\b(?:as of|at|as on|ended|ending|end):? )([^\W\d]{3,9}\.? \d\d?|\d\d?(?:st|th|\.)? [^\W\d]{3,9}),?$"
)
# As German reports head a period: 01.01.–30.09.2023.
_SPAN = re.compile(r"0?1\.(\d\d?)\.(?:\d{4})? ?(?:[-–]|bis) ?(\d\d\.(\d\d?)\.\d{4})")
_REMARK = re.compile(
    r"(?i)\(?\b(?:(?:as )?(?:restated|reclassified|reported)|actuals?|(?:un)?audited|ltm|ttm|press release|"
    r"(?:\d\d?|three|six|nine|twelve) months(?! end))\b\)?"
)
_NOT_ACTUAL = re.compile(r"(?i)budget|forecast|plan|estimate|project|pro ?forma|change|growth|%|\d[efpb]\b")
_NUMBER_WORDS = {"three": 3, "six": 6, "nine": 9, "twelve": 12}
_PERIOD_WORDS = {
    12: r"\b(?:ttm|ltm|trailing|(?<!semi )annual(?:ly)?|(?<!half )yearly|(?<!half )years? end\w*|full year|10 ?k)\b"
    r"|\bfy(?:\b|\d)|\d ?fy\b|^(?:a|y|year|\d{4}a?)$",
    6: r"\b(?:half year\w*|semi ?annual\w*|(?:h[12]|[12]h)\d*)\b",
    3: r"\b(?:quarter(?:ly|s)?|qtr)\b|(?:\b|\d)q[1-4]|\b[1-4]q|^q$",
}


def months_in(text: str) -> int | None:
    """The length of the period that "9 Months Ended", "Q3 FY24" or "annual" names. None if it names none, or two."""
    if span := _SPAN.fullmatch(text):
        return (int(span[3]) - int(span[1])) % 12 + 1
    text = re.sub(r"[\W_]+", " ", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).lower()).strip()
    counts = re.findall(r"\b(\d\d?|three|six|nine|twelve) ?(?:months?|mos)\b", text) or re.findall(
        r"^(\d\d?) ?m(?: ?\d{4})?$", text
    )
    found = {_NUMBER_WORDS.get(count) or int(count) for count in counts}
    found |= {round(int(weeks) * 12 / 52) for weeks in re.findall(r"\b(\d\d) weeks\b", text)}
    if not found:
        found = {months for months, words in _PERIOD_WORDS.items() if re.search(words, text)}
        if len(found) > 1 and re.search(r"\b(?:ttm|ltm|trailing)\b", text):
            return 12
        if len(found) > 1 and "fy" in text:
            found.discard(12)
    return found.pop() if len(found) == 1 else None


def period_in(heading: str) -> str | None:
    """The date that heads a column of a statement, without a unit or "unaudited" after it."""
    if is_date(heading):
        return heading
    if span := _SPAN.fullmatch(heading):
        return span[2]
    if ended := re.fullmatch(r"(?i).{0,30}\b(?:ended|ending|as (?:of|at|on)):? (.+)", heading):
        return period_in(ended[1])
    for gap in re.finditer(r" (?=\D|000)", heading[:60]):
        date, remark = heading[: gap.start()], re.sub("(?i)(un)?audited", "", heading[gap.end() :])
        if is_date(date) and is_unit_label(remark) and not re.search(r"%|\b(?:percent|pct|bps?)\b", remark):
            return date
    bare = " ".join(_REMARK.sub(" ", heading).split()) if len(heading) < 80 else heading
    return period_in(bare) if bare != heading and _YEAR.search(bare) else None


def period_among_words(heading: str) -> str | None:
    """The one date or year in a heading whose other words are unknown."""
    days = re.findall(r"\d{1,4}[-./]\d\d?[-./]\d{2,4}", heading)
    days = days or re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", heading)
    return days[0] if len(days) == 1 and is_date(days[0]) and not _NOT_ACTUAL.search(heading) else None


def with_whole_dates(rows: list[list[str]]) -> list[list[str]]:
    """Filings put "June 30," above a row of years or before it, once or for each column. Join them."""
    joined = []
    for above, row in zip([[""] * len(rows[0]), *rows], rows, strict=False):
        cells, day = list(row), ""
        for at, cell in enumerate(row):
            day = _month_and_day(cell) or _month_and_day(above[at]) or day
            # Over 2024, "Mar 24" is the month and year.
            if day and _YEAR.match(cell) and period_in(cell) == cell[:4] and not day.endswith(f" {cell[2:4]}"):
                cells[at] = f"{day} {cell}"
        joined.append(cells)
    return joined


def _month_and_day(cell: str) -> str:
    found = _MONTH_AND_DAY.search(cell)
    return found[1] if found and is_date(f"{found[1]} 2000") else ""
