"""Headings that join a ticker and a field, as R's `KVL.Close` and pandas' `Close_KVL` do."""

import re
from dataclasses import replace

from brinkwatch.data.readers.cells.headings import field_of
from brinkwatch.data.readers.layouts.block import Block

_TICKER = re.compile(r"[A-Z0-9^][A-Z0-9.&:-]{0,11}(?: [A-Z]{2}(?: Equity)?)?")
_OF_A_SHARE = ("close", "price", "adjusted_close", "shares", "market_cap", "ignore")


def with_firms_apart(block: Block) -> Block:
    """The block with its tickers in a row of their own, if every heading but the date's holds one."""
    if block.firms is not None or not block.holds_dates(0):
        return block
    parts = [_split(heading) for heading in block.headings[1:]]
    found = [part for part in parts if part]
    is_priced = any(field_of(name) in ("close", "price", "adjusted_close") for _, name in found)
    if len(found) < max(2, sum(map(bool, block.headings[1:]))) or not is_priced:
        return block
    firms, names = zip(*(part or ("", "") for part in parts), strict=True)
    return replace(block, firms=["", *firms], headings=["Date", *names])


def _split(heading: str) -> tuple[str, str] | None:
    if field_of(heading):
        return None
    for gap in re.finditer(r" - |[._ ]", heading[:60]):
        left, right = heading[: gap.start()], heading[gap.end() :]
        for firm, name in ((left, right), (right, left)):
            if _TICKER.fullmatch(firm) and field_of(name) in _OF_A_SHARE and field_of(firm) != "ignore":
                return firm, name
    return None
