"""Columns of yields or spreads, a tenor each, and what tells them from columns of share prices."""

import re
from collections.abc import Mapping

import numpy as np

from brinkwatch.data.rating_scale import NOTCHES
from brinkwatch.data.readers.cells.headings import cds_tenor_of, tenor_named_in, tenor_of
from brinkwatch.data.readers.layouts.block import Block

# In percent.
HIGHEST_YIELD = 30
_USUAL_YIELD = 10
_OF_RATES = re.compile(
    r"(?i)(?<!high )(?<!dividend )yield|interest rate|\brates?\b|libor|euribor|\bsofr\b|\bestr\b|\bsonia\b|"
    r"treasury|\bbunds?\b|\b(?:dff|effr|fedfunds|dprime)\b|yt=rr|"
    r"\bgilts?\b|\bswaps?\b|curve|\bzero\b|rendite|zins|\btaux\b|收益率|\^(?:tnx|tyx|fvx|irx)"
)
Headings = Mapping[int, str]


def speaks_of_rates(text: str) -> bool:
    return bool(_OF_RATES.search(text.replace("_", " ")))


def are_small(block: Block, positions: list[int]) -> bool:
    """Whether every one of these columns could be a yield in percent."""
    return all(not (np.abs(block.numbers(at)) > HIGHEST_YIELD).any() for at in positions)


def described_tenors(block: Block, headings: Headings, is_told: bool) -> dict[int, float]:
    """Tenors in longer headings or in the rows above them, such as "Yield at 3-month constant maturity"."""
    found = {}
    for at, heading in headings.items():
        texts = [heading, *(row[at] for row in block.title if at < len(row) and sum(map(bool, row)) > 1)]
        named = next(((tenor, text) for text in texts if (tenor := tenor_named_in(text))), None)
        if named and (is_told or speaks_of_rates(f"{named[1]} {block.context}")):
            found[at] = tenor_of(named[0]) or 0.0
    if not found and is_told and (numbers := _numbered(headings)):
        found = {at: number / (12 if max(numbers.values()) > 50 else 1) for at, number in numbers.items()}
    is_one_curve = len(set(found.values())) == len(found) and 2 * len(found) >= len(headings)
    return found if is_one_curve and (is_told or are_small(block, list(found))) else {}


def _numbered(headings: Headings) -> dict[int, int]:
    """The numbers in headings that differ in nothing else, as Y01, Y02 and Y05 do."""
    numbers = {at: re.findall(r"\d+", heading) for at, heading in headings.items()}
    stems = {re.sub(r"\d+", "#", heading) for heading in headings.values()}
    if len(headings) < 2 or len(stems) > 1 or any(len(found) != 1 or len(found[0]) > 3 for found in numbers.values()):
        return {}
    return {at: int(found[0]) for at, found in numbers.items()}


def why_not_prices(block: Block, headings: Headings) -> str | None:
    """What speaks against taking columns for share prices, if they are all of a yield's size."""
    if not are_small(block, list(headings)):
        return None
    names = set(headings.values())
    if len(headings) > 1 and any((block.numbers(at) < 0).mean() > 0.3 for at in headings):
        return "some are negative"
    if speaks_of_rates(f"{block.context} {' '.join(names)}") and not re.search("(?i)price|clos", block.context):
        return "the file speaks of rates"
    if all(map(tenor_named_in, names)) or all(
        re.match(r"[A-Z]{2,}\d+[A-Z]*$", name) and len(name) > 6 for name in names
    ):
        return "they are headed like series of rates"
    if any(re.fullmatch(r"(?=\w{6})[A-Z]+\d+[A-Z]\w+|[A-Z]+\d+\w* Index", name) for name in names):
        return "they are headed like series of rates"
    if (
        len(names) > 1
        and names <= {*NOTCHES, "BAA", "DAAA", "DBAA"}
        and any(len(set(name)) > 1 or len(name) < 3 for name in names)
    ):
        return "they are headed by grades"
    values = np.column_stack([block.numbers(at) for at in headings])
    values = values[np.isfinite(values).all(axis=1)]
    if len(headings) < 2 or len(values) < 3:
        return None
    # Along a curve, neighbours lie close and move by the same amounts. Firms' shares do not.
    moves = np.diff(values, axis=0)
    if not np.abs(np.diff(moves, axis=1)).sum() < 0.5 * np.abs(moves[:, 1:]).sum():
        return None
    are_close = len(headings) > 2 and np.median(np.abs(np.diff(values, axis=1))) < 0.15 * np.median(np.abs(values))
    are_low = np.abs(values).max() < _USUAL_YIELD and (len(values) >= 20 or len({name[:3] for name in names}) == 1)
    return "they lie along a curve and move as one" if are_close or are_low else None


def cds_tenors(block: Block, headings: Headings, kind: str | None, has_firms: bool) -> dict[int, float]:
    """The columns of a CDS curve. Bare tenors count if the file speaks of CDS, or a firm's quotes run to hundreds."""
    named = {at: years for at, heading in headings.items() if (years := cds_tenor_of(heading))}
    if named and kind in (None, "cds") and (has_firms or len(named) > 1 or kind or block.speaks_of_cds):
        return named
    bare = {at: years for at, heading in headings.items() if (years := tenor_of(heading))}
    if not bare or kind not in (None, "cds"):
        return {}
    if kind or block.speaks_of_cds or any(re.match("(?i)recovery", heading) for heading in headings.values()):
        return bare
    quotes = np.concatenate([block.numbers(at) for at in bare])
    is_wide = 2 * (quotes > HIGHEST_YIELD).sum() > np.isfinite(quotes).sum()
    return (
        bare if has_firms and is_wide and not speaks_of_rates(f"{block.context} {' '.join(headings.values())}") else {}
    )
