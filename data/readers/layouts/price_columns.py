"""What shows that the columns beside a column of dates are not firms' share prices."""

import re
from collections.abc import Mapping
from itertools import combinations

import numpy as np

from brinkwatch.data.readers.cells.names import names_a_bond
from brinkwatch.data.readers.corrections import Corrections, Question
from brinkwatch.data.readers.layouts.block import Block, NoTable
from brinkwatch.errors import InputError

_OTHER_SERIES = re.compile(
    r"(?i)\b(?:volumes?|turnover|(?:market|mkt) ?(?:caps?|capitali[sz]ation|values?)|mcap|shares outstanding|"
    r"returns(?! index)|dividends|volatilit(?:y|ies))\b|^(?:open|high|low|shares|mv|vol)$"
)
# No share's price comes near it, in any currency.
_HIGHEST_PRICE = 2e7
_MOST_FIELDS = 15


def refuse_other_series(block: Block, headings: Mapping[int, str], told: Corrections) -> None:
    """A workbook has volumes and market values on sheets that look just like its prices."""
    grid = block.grid
    if not told.sheet:
        for text in [grid.sheet or ""] if told.kind else [grid.sheet or "", block.title_text, grid.file.split("/")[-1]]:
            words = text.replace("_", " ")
            if re.search("(?i)price|clos", words):
                break
            if named := _OTHER_SERIES.search(words):
                flags = f'--kind prices --sheet "{grid.sheet}"' if grid.sheet else "--kind prices"
                raise NoTable(f"{grid.label} is named for {named[0]!r}. If it holds share prices, give {flags}.")
    if told.kind:
        return
    if bond := next(filter(names_a_bond, headings.values()), None):
        raise InputError(
            f"{grid.label}: the column {bond!r} looks like the price of a bond, not of a share. Delete it, or list "
            "bonds a row each, with their coupon and maturity. If it is a share's, give --kind prices."
        )
    if all((block.numbers(at) > _HIGHEST_PRICE).any() for at in headings):
        raise NoTable(f"{grid.label}: the values are too large for share prices. If they are, give --kind prices.")


def ask_if_one_firm(block: Block, headings: Mapping[int, str], told: Corrections) -> None:
    """In any language, a day's open, high, low and close stay within a few percent, and cross or touch."""
    if not 2 <= len(headings) <= _MOST_FIELDS:
        return
    values = {at: block.numbers(at) for at in headings}
    pairs = [
        (one, other)
        for one, other in combinations(values, 2)
        if (np.abs(values[one] - values[other]) < 0.04 * np.abs(values[one])).mean() > 0.8
    ]
    if told.firm or len(pairs) >= 3:
        alike = sorted({at for pair in pairs for at in pair}) or list(headings)
        cause = f"{block.grid.label} looks like one firm's prices, but no heading is known as the close."
        raise Question(cause, "columns", [f'"{headings[at]}=close"' for at in alike[:6]])
