"""A statement's own lines beside what they feed, and how the analyst's mapping of them is known again."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from brinkwatch.data.readers.cells.dates import parse_date
from brinkwatch.data.readers.cells.headings import field_of, squeeze
from brinkwatch.data.readers.cells.numbers import is_number
from brinkwatch.data.readers.cells.period_headings import period_among_words
from brinkwatch.data.readers.corrections import Corrections
from brinkwatch.data.readers.formats.grid import Grid
from brinkwatch.data.readers.layouts._statement_shapes import LONGEST_STATEMENT, statements_in
from brinkwatch.data.readers.layouts.block import Block, find_block
from brinkwatch.data.readers.layouts.records import Records
from brinkwatch.data.readers.layouts.shapes import reshape
from brinkwatch.data.readers.reading import Known, Reading, Spread
from brinkwatch.errors import InputError

BY_LINES = "lines-"
# Next year's statement gains and loses a few lines.
_LEAST_OVERLAP = 0.6
_MOST_PERIODS = 40
Memory = Mapping[str, Any]


def spread_of(records: Records, feeds: Mapping[str, str], told: Corrections) -> Spread:
    cells = {source.heading: tuple(source.cells[:_MOST_PERIODS].to_pylist()) for source in records.sources}
    lines = {label: cells.get(label, ()) for label in records.outline}
    flipped = frozenset(label for label in lines if squeeze(label) in map(squeeze, told.flipped))
    counted = {label: column for label, column in feeds.items() if column}
    return Spread(tuple(records.periods[:_MOST_PERIODS]), lines, counted, flipped)


def unread_spreads(grid: Grid, told: Corrections, known: Known) -> list[Spread]:
    """The lines of a sheet that could not be read, if it has the shape of a statement."""
    columns = {**recall(grid, known)[1].get("columns", {}), **told.columns}
    meant = {squeeze(label): name.removeprefix("+") for label, name in columns.items()}
    spreads = []
    for part in statements_in(grid) if grid.height <= LONGEST_STATEMENT else ():
        try:
            block = find_block(part, told.header_row, lambda layout: False, columns, is_statement=True)
            # What the lines mean may be the very thing that cannot be read, so here none means anything.
            labels = [] if block.label_column is None else block.columns[block.label_column].to_pylist()
            unread = [f"{label}{repeat}" for label in labels for repeat in ("", " (2)", " (3)")]
            records = reshape(block, Corrections(columns=dict.fromkeys(unread, "ignore")))
        except InputError:
            continue
        if records.outline:
            feeds = {label: meant.get(squeeze(label)) or field_of(label) or "" for label in records.outline}
            spreads.append(spread_of(records, feeds, told))
    return spreads


def _word(label: str) -> str:
    """Without any year in it."""
    return re.sub(r"\d", "", squeeze(label))


def _words_down(grid: Grid) -> list[set[str]]:
    columns = (column[:LONGEST_STATEMENT].to_pylist() for column in grid.columns[:4])
    return [{_word(cell) for cell in cells if not is_number(cell)} - {""} for cells in columns]


def recall(grid: Grid, known: Known) -> tuple[str, Memory]:
    """The key and the memory of the statement whose lines are most like the grid's; both are empty if none is."""
    columns = _words_down(grid) if known.statements else []
    overlaps = {
        key: max(len(words & set(memory["lines"])) / len(words | set(memory["lines"])) for words in columns)
        for key, memory in known.statements.items()
        if columns and memory.get("lines")
    }
    best = max(overlaps, key=lambda key: overlaps[key], default="")
    return (best, known.statements[best]) if best and overlaps[best] >= _LEAST_OVERLAP else ("", {})


def _digest(words: list[str]) -> str:
    return hashlib.sha256("|".join(words).encode()).hexdigest()[:16]


def _fingerprints(grid: Grid) -> list[str]:
    """Each column's largest figures, which come again next year as the comparative."""
    columns = (column[:LONGEST_STATEMENT].to_pylist() for column in grid.columns[:_MOST_PERIODS])
    figures = [{re.sub(r"\D", "", cell) for cell in cells if is_number(cell)} for cells in columns]
    largest = [sorted(own, key=lambda digits: (len(digits), digits))[-4:] for own in figures if len(own) > 3]
    # Small numbers are those of the notes, which any firm may have.
    return [_digest(own) for own in largest if len(own[-1]) > 2]


def _year_in(heading: str) -> str:
    """Of a heading that gives a year, and no day, month or quarter."""
    year = period_among_words(heading) or ""
    return year if len(year) == 4 and not re.search(r"\d", heading.replace(year, "")) else ""


def with_recalled_firm(told: Corrections, known: Known, block: Block, memory: Memory) -> tuple[Corrections, Known]:
    """Many firms may share a layout, so the firm, and the day on which its year ends, go by the figures repeated."""
    marks = set(_fingerprints(block.grid)) if memory else set()
    for firm, own in memory.get("firms", {}).items():
        if told.firm == firm or (not told.firm and marks & set(own["figures"])):
            years = [heading for heading in block.headings if own["year_end"] and _year_in(heading)]
            ends = {heading: f"{_year_in(heading)}-{own['year_end']}" for heading in years}
            told = replace(told, period_ends={**ends, **told.period_ends}, currency=told.currency or own["currency"])
            return told, replace(known, recalled_firm=firm)
    return told, known


def remember_by_lines(reading: Reading, grid: Grid, key: str, memory: Memory) -> None:
    """A statement's headings are only dates, so its layout is known by its lines."""
    longest: set[str] = max(_words_down(grid), key=len)
    lines = sorted(longest)
    reading.layout, reading.memory = key or BY_LINES + _digest(lines), {"lines": lines}
    reading.is_recalled = bool(key)
    new = [
        label
        for spread in reading.spreads
        for label, cells in spread.lines.items()
        if memory.get("columns") and cells and label not in spread.feeds
        if _word(label) in lines and _word(label) not in memory["lines"]
    ]
    if new:
        reading.notes.append(f"New since this layout was mapped, and not used: {'; '.join(new[:5])}.")
    if reading.rows["firm"].nunique() > 1:
        return
    firm, told = reading.rows["firm"].iloc[0], reading.told
    own = {"year_end": "", "currency": None, **memory.get("firms", {}).get(firm, {}), "figures": _fingerprints(grid)}
    own["currency"] = told.currency or own["currency"]
    for heading, end in told.period_ends.items():
        if (year := _year_in(heading)) and year in end:
            own["year_end"] = str(parse_date(end, "The period's end", told.date_order))[5:].replace("02-29", "02-28")
    reading.memory["firms"] = {**memory.get("firms", {}), firm: own}
