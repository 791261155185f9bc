"""Telling a long table from a wide one and from a statement."""

from brinkwatch.data.readers.corrections import Corrections
from brinkwatch.data.readers.layouts.block import Block
from brinkwatch.data.readers.layouts.records import Records, Source, assign, is_written_date
from brinkwatch.data.readers.layouts.statements import pivot_items, transpose_statement
from brinkwatch.data.readers.layouts.wide import unfold, unfold_firms


def reshape(block: Block, corrections: Corrections) -> Records:
    if block.label_column is not None:
        return transpose_statement(block, block.label_column, corrections)
    if block.firms is not None:
        return unfold_firms(block, block.firms, corrections)
    sources = [Source(*parts) for parts in zip(block.headings, block.columns, block.units, strict=True)]
    filled = [bool(block.sample(position, 1)) for position in range(len(sources))]
    fields, unused = assign(sources, filled, corrections.columns, block.grid.label)
    if "date" not in fields and not block.headings[0] and block.mostly(0, is_written_date):
        fields["date"] = Source("first column", block.columns[0])
    records = Records(fields, block.rows, unused=unused, sources=sources)
    if {"item", "value"} <= fields.keys():
        return pivot_items(block, records, corrections)
    return unfold(block, records, corrections) or records
