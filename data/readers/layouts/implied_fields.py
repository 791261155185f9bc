"""Fields that no heading names, but that two columns or one column's words give."""

import re
from dataclasses import replace

import numpy as np

from brinkwatch.data.readers.cells.headings import INCOME_LINES, STATEMENT_LINES, squeeze
from brinkwatch.data.readers.cells.numbers import is_number
from brinkwatch.data.readers.corrections import Corrections
from brinkwatch.data.readers.formats.grid import distinct, text_array
from brinkwatch.data.readers.layouts.block import Block
from brinkwatch.data.readers.layouts.records import Records, Source

_A_DEFAULT = re.compile(
    r"(?i)^(?!no[nt]?\b|.*\b(?:emerg|exit|cured|avoid|avert|dismiss|withdr|waive|resolv|risk of|out of|not in|near))"
    r".*(?:default|bankrupt|chapter|insolven|missed|distressed exchange|failure to pay|receivership)"
)
_DESCRIBING = {"firm", "name", "sector", "date", "source", "currency", "bond_type"}


def add_implied_fields(block: Block, records: Records, corrections: Corrections) -> None:
    told = set(map(squeeze, corrections.columns))
    free = {squeeze(heading): at for at, heading in enumerate(block.headings) if squeeze(heading) not in told}
    _join_year_and_quarter(block, records, free)
    if corrections.kind == "cds" or (corrections.kind is None and block.speaks_of_cds):
        _quote_by_bid_and_ask(block, records, free)
    if records.fields.keys() <= _DESCRIBING:
        _flag_defaults(records, free)


def _first(free: dict[str, int], pattern: str) -> int | None:
    return next((at for heading, at in free.items() if re.fullmatch(pattern, heading)), None)


def _join_year_and_quarter(block: Block, records: Records, free: dict[str, int]) -> None:
    fields = records.fields
    year, part = _first(free, "(?:fiscal|calendar)?year"), _first(free, "(?:fiscal)?(?:quarter|period)|qtr")
    if year is None or part is None or not fields.keys() & (STATEMENT_LINES | INCOME_LINES):
        return
    if any(block.holds_dates(at) for at in range(len(block.headings))):
        return
    if not block.mostly(part, lambda cell: re.fullmatch("(?i)q?[1-4]|fy|h[12]", cell)):
        return
    pairs = zip(block.columns[part].to_pylist(), block.columns[year].to_pylist(), strict=True)
    periods = text_array(f"Q{when} {whole}" if when.isdecimal() else f"{when} {whole}" for when, whole in pairs)
    used = [block.headings[year], block.headings[part]]
    fields["date"] = Source(" and ".join(used), periods)
    records.unused[:] = [heading for heading in records.unused if heading not in used]


def _quote_by_bid_and_ask(block: Block, records: Records, free: dict[str, int]) -> None:
    """The quote is their middle. A "Spread" beside them may be only the gap between them."""
    fields = records.fields
    bid, ask = (_first(free, f"(?:px|cds)?(?:{side})(?:spread)?(?:bps?)?") for side in ("bid", "ask|offer"))
    if bid is None or ask is None or not block.mostly(bid, is_number):
        return
    if "spread" in fields:
        gaps = block.numbers(ask) - block.numbers(bid) - block.numbers(block.headings.index(fields["spread"].heading))
        if (np.abs(gaps) < 0.01 * block.numbers(bid)).mean() <= 0.5:
            return
        records.unused.append(fields["spread"].heading)
    elif fields.keys() & {"close", "price", "value", "rate"}:
        return
    fields["spread"], fields["ask"] = records.sources[bid], records.sources[ask]
    records.unused[:] = [name for name in records.unused if name not in (block.headings[bid], block.headings[ask])]


def _flag_defaults(records: Records, free: dict[str, int]) -> None:
    """A column of events or statuses, among which some are "Chapter 11" or "Default"."""
    at = _first(free, "(?:credit)?event(?:type)?|status")
    if at is None:
        return
    texts, codes = distinct(records.sources[at].cells)
    flags = ["1" if _A_DEFAULT.search(text) else "0" for text in texts]
    if "1" in flags:
        records.fields["defaulted"] = replace(records.sources[at], cells=text_array(flags).take(codes))
        records.unused.remove(records.sources[at].heading)
