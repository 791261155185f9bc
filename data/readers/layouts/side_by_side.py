"""Tables that stand side by side, each with its own dates, as Bloomberg's add-in writes them."""

import re
from dataclasses import replace

from brinkwatch.data.readers.cells.headings import field_of, squeeze
from brinkwatch.data.readers.cells.numbers import is_number
from brinkwatch.data.readers.layouts.block import Block
from brinkwatch.data.readers.layouts.records import is_written_date


def split_blocks(block: Block) -> list[Block]:
    """One block for each column of dates that has values of its own; for any other table, the table."""
    if block.label_column is not None or block.firms is not None:
        return [block]
    block = _with_dates_headed(_named_over_dates(block))
    # pandas saves a repeated heading as "Date.1".
    plain = [re.sub(r"(?<=[^\W\d])\.\d+$", "", heading) for heading in block.headings]
    dated = [at for at, heading in enumerate(plain) if field_of(heading) == "date" or not heading]
    dated = [at for at in dated if squeeze(plain[at]) == squeeze(plain[dated[0]]) or plain[at] == ""] if dated else []
    starts = [at for at in dated if at + 1 not in dated[:-1] or not plain[at + 1]] if len(dated) > 1 else []
    starts = [at for at in starts if at + 1 < len(plain) and plain[at + 1] and block.holds_dates(at)]
    if len(starts) < 2:
        return [block]
    # Each table may begin with the same columns before its dates, or the first table's may serve them all.
    lead = starts[0]
    is_repeated = all(plain[at - lead : at] == plain[:lead] for at in starts)
    edges = [at - lead for at in starts] if is_repeated else starts
    shared = [] if is_repeated else list(range(lead))
    blocks = []
    for start, stop in zip(edges, [*edges[1:], len(plain)], strict=True):
        own = [*shared, *range(start, stop)]
        part = replace(
            block,
            headings=[plain[at] or ("Date" if at in starts else "") for at in own],
            units=[block.units[at] for at in own],
            columns=[block.columns[at] for at in own],
            title=[[row[at] for at in own] if sum(map(bool, row)) > 1 else row for row in block.title],
            misshapen={},
        )
        blocks.append(part.without_blank_rows(len(shared)))
    return blocks


def _with_dates_headed(block: Block) -> Block:
    """Head as "Date" the columns that each start a table: "Date2", "Date KVL", or any dates after an empty column."""
    headings = block.headings
    dated = [at for at in range(len(headings) - 1) if headings[at] and headings[at + 1] and block.holds_dates(at)]
    if len(dated) < 2:
        return block
    stems = {squeeze(headings[at]).replace(squeeze(headings[at + 1]), "").rstrip("0123456789") for at in dated}
    are_alike = len(stems) == 1 and all(block.mostly(at + 1, is_number) for at in dated)
    are_apart = all(not headings[at - 1] and not block.sample(at - 1, 1) for at in dated[1:]) and all(
        field_of(headings[at]) in (None, "date") for at in dated
    )
    if len({squeeze(headings[at]) for at in dated}) == 1 and field_of(headings[dated[0]]):
        return block
    if not (are_alike or are_apart):
        return block
    return replace(block, headings=["Date" if at in dated else heading for at, heading in enumerate(headings)])


def _named_over_dates(block: Block) -> Block:
    """A ticker may head its column of dates, with nothing over the prices beside it."""
    headings = list(block.headings)
    named = [
        at for at, heading in enumerate(headings[:-1]) if heading and not headings[at + 1] and not field_of(heading)
    ]
    named = [at for at in named if block.mostly(at, is_written_date) and block.mostly(at + 1, is_number)]
    for at in named if len(named) > 1 else ():
        headings[at : at + 2] = ["Date", headings[at]]
    return replace(block, headings=headings)
