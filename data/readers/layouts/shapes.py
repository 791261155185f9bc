"""Telling a long table from a wide one and from a statement."""

import re

import numpy as np

from brinkwatch.data.readers.cells.dates import parse_dates
from brinkwatch.data.readers.cells.headings import INCOME_LINES, STATEMENT_LINES, field_of, squeeze
from brinkwatch.data.readers.corrections import Corrections, Question
from brinkwatch.data.readers.formats.grid import distinct
from brinkwatch.data.readers.layouts.block import Block
from brinkwatch.data.readers.layouts.implied_fields import add_implied_fields
from brinkwatch.data.readers.layouts.joined_headings import with_firms_apart
from brinkwatch.data.readers.layouts.records import Records, Source, assign, is_written_date
from brinkwatch.data.readers.layouts.statements import pivot_items, transpose_statement
from brinkwatch.data.readers.layouts.wide import unfold, unfold_firms
from brinkwatch.errors import InputError

_DATED_VALUES = {"close", "price", "adjusted_close", "rate", "yield", "value", "rating", "spread", "defaulted"}
_HAS_OTHER_DATES = {"coupon", "maturity", "exposure", "holding", "default_date"}
# Dates, but not the day that a row's values belong to.
_OTHER_DAYS = re.compile(
    r"(?i)matur|expir|issue|\bex\b|exdiv|dividend|listing|listed|ipo|founded|added|restat|prev|prior|next|updat|"
    r"download|earnings|52|high|low|review|call|birth|incorp"
)
_OF_PUBLICATION = re.compile(r"(?i)report|avail|releas|publi|announc|disclos|filing|filed|披露")


def reshape(block: Block, corrections: Corrections) -> Records:
    if block.label_column is not None:
        return transpose_statement(block, block.label_column, corrections)
    if not corrections.columns and not corrections.firm:
        block = with_firms_apart(block)
    if block.firms is not None:
        return unfold_firms(block, block.firms, corrections)
    sources = [Source(*parts) for parts in zip(block.headings, block.columns, block.units, strict=True)]
    filled = [bool(block.sample(position, 1)) for position in range(len(sources))]
    fields, unused = assign(sources, filled, corrections.columns, block.grid.label)
    records = Records(fields, block.rows, unused=unused, sources=sources)
    add_implied_fields(block, records, corrections)
    _find_dates(block, records, corrections)
    _find_published(block, records, corrections)
    if {"item", "value"} <= fields.keys():
        return pivot_items(block, records, corrections)
    return unfold(block, records, corrections) or records


def _find_published(block: Block, records: Records, corrections: Corrections) -> None:
    """Beside a period's end, a "Report date" or "Available" that always comes weeks later is its publication."""
    fields, told = records.fields, set(map(squeeze, corrections.columns))
    if "published" in fields or "date" not in fields or not fields.keys() & (STATEMENT_LINES | INCOME_LINES):
        return
    for at, source in enumerate(records.sources):
        is_free = source.heading in records.unused and squeeze(source.heading) not in told
        if is_free and _OF_PUBLICATION.search(source.heading) and block.holds_dates(at):
            try:
                ends, days = (parse_dates(one.cells, corrections.date_order).values for one in (fields["date"], source))
            except InputError:
                continue
            lags = (days - ends)[~np.isnat(days - ends)].astype(int)
            if len(lags) and lags.min() >= 0 and 10 <= np.median(lags) <= 200:
                fields["published"] = source
                records.unused.remove(source.heading)
                return


def _find_dates(block: Block, records: Records, corrections: Corrections) -> None:
    """A column of dates is the date under any heading, if no column headed as one holds whole dates."""
    fields, told = records.fields, {squeeze(heading) for heading in corrections.columns}
    position = {id(source): at for at, source in enumerate(records.sources)}
    if named := fields.get("date"):
        if (
            id(named) not in position
            or squeeze(named.heading) in told
            or block.mostly(position[id(named)], is_written_date)
        ):
            return
    elif not block.headings[0] and block.mostly(0, is_written_date):
        fields["date"] = Source("first column", block.columns[0])
        return
    firms = fields.get("firm") or fields.get("name")
    has_values = fields.keys() & (_DATED_VALUES | STATEMENT_LINES | INCOME_LINES)
    if fields.keys() & _HAS_OTHER_DATES or (
        firms and not has_values and len(distinct(firms.cells)[0]) == len(block.rows)
    ):
        return
    found = [
        source
        for at, source in enumerate(records.sources)
        if source.heading and field_of(source.heading) in (None, "date") and squeeze(source.heading) not in told
        if not _OTHER_DAYS.search(source.heading) and block.holds_dates(at)
    ]
    is_one_day = firms is not None and len(distinct(firms.cells)[0]) == len(block.rows)
    if not found or (corrections.as_of and not named and (is_one_day or len(block.rows) == 1)):
        return
    if any(not other.cells.equals(found[0].cells) for other in found):
        names = " and ".join(repr(source.heading) for source in found[:3])
        cause = f"{block.grid.label}: {names} all hold dates, and none is headed as the day of the values."
        raise Question(cause, "columns", [f'"{source.heading}=date"' for source in found[:3]])
    if named:
        records.unused.append(named.heading)
    fields["date"] = found[0]
    records.unused.remove(found[0].heading)
