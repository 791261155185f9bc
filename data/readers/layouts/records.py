"""Records: a table's cells by field, whatever shape the file gave them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa

from brinkwatch.data.readers.cells.dates import is_date
from brinkwatch.data.readers.cells.headings import is_field, meaning, squeeze
from brinkwatch.data.schema import COLUMNS, TABLES
from brinkwatch.errors import InputError

ASSIGNABLE = sorted({column for table in TABLES.values() for column in table.columns} | {"yield", "ignore"})
_BLOOMBERG = re.compile(r"(\S+) (?:US|UN|UW) Equity|(\S+ [A-Z]{2}) Equity", re.IGNORECASE)


@dataclass(frozen=True)
class Source:
    """Where a field's cells come from."""

    heading: str
    cells: pa.Array
    unit: str = ""
    added: tuple["Source", ...] = ()
    """Lines whose amounts are added to this one's."""
    is_addition: bool = False
    """The analyst added it to a column that nothing else was known to feed."""


@dataclass
class Records:
    fields: dict[str, Source]
    rows: np.ndarray
    """The spreadsheet row of each record."""
    origin: np.ndarray | None = None
    """For a table that was unfolded, each record's position in the block, or None if it is the same."""
    kind: str | None = None
    """Set where the shape itself tells the table."""
    unused: list[str] = field(default_factory=list)
    across: list[str] = field(default_factory=list)
    """The headings that were unfolded into records."""
    labels: list[str] | None = None
    """How messages name each record, where it is not a row."""
    sources: Sequence[Source] = ()
    """Every column or line, those that lost their field to a better heading included."""
    instruments: Sequence[tuple[str, Source]] = ()
    """A statement's lines for single loans and issues, each with the debt that its section makes it part of."""
    sections: Mapping[str, str] = field(default_factory=dict)
    """For a statement's lines among the liabilities: current, non-current or unsorted."""
    outline: Sequence[str] = ()
    """All of a statement's lines in order, the headings of its sections included."""
    periods: Sequence[str] = ()
    """For a statement, what heads each record's column in the file."""


def constant(text: str, length: int, origin: str) -> Source:
    return Source(origin, pa.repeat(pa.scalar(text, pa.string()), length))


def plain_ticker(text: str) -> str:
    """AAPL from Bloomberg's "AAPL US Equity"; a listing elsewhere keeps its exchange."""
    if re.fullmatch(r"\d{4,}\.0", text):  # A numeric id that has passed through a column of decimals.
        return text[:-2]
    parts = _BLOOMBERG.fullmatch(text)
    return (parts[1] or parts[2]) if parts else text


def cds_issuer(text: str) -> str:
    """F from Bloomberg's "F CDS USD SR 5Y D14 Corp", "F 5Y CDS" or "F_5Y"."""
    terms = r"(?:(?:snr|sub)[ _]+(?:[cmx][rm]\d*[ _]+)?)?(?:\d+ ?y\w*[ _-]+)?"
    found = re.match(rf"(?i)(.+?)[ _]+(?:{terms}cds(?![a-z])|\d\d?y$|6m$)", text)
    return found[1] if found else plain_ticker(text)


def assign(
    sources: Sequence[Source], filled: Sequence[bool], chosen: Mapping[str, str], where: str
) -> tuple[dict[str, Source], list[str]]:
    """The best source for each field, and the headings left over."""
    by_heading = {squeeze(heading): name for heading, name in chosen.items()}
    for name in by_heading.values():
        if not (is_field(name) or _is_amount(name.removeprefix("+"))):
            raise InputError(f"--column cannot name {name!r}. Use one of: {', '.join(ASSIGNABLE)}.")
    additions: list[tuple[str, Source]] = []
    best: dict[str, tuple[tuple[bool, int], Source]] = {}
    for source, has_cells in zip(sources, filled, strict=True):
        told = by_heading.get(squeeze(source.heading))
        name, place = (told, -1) if told else meaning(source.heading) or ("ignore", 0)
        if told and (name.startswith("+") or (_is_amount(name) and name in best and best[name][0][1] == -1)):
            additions.append((name.removeprefix("+"), source))
            continue
        rank = (not has_cells and not told, place)
        if name == "ignore" or (name in best and rank > best[name][0]):
            continue
        if name in best and rank == best[name][0] and not source.cells.equals(best[name][1].cells):
            if name in ("date", "firm", "close", "price", "short_term_debt", "long_term_debt", "rate", "rating"):
                raise InputError(
                    f"{where}: {best[name][1].heading!r} and {source.heading!r} both give {name}, and they differ. "
                    "Rename the one that is something else. If they are two tables, put each on its own sheet."
                )
            continue
        best[name] = (rank, source)
    fields = {name: source for name, (_, source) in best.items()}
    used = {id(source) for source in (*fields.values(), *(source for _, source in additions))}
    for name, source in additions:
        fields[name] = with_added(fields[name], source) if name in fields else replace(source, is_addition=True)
    return fields, [source.heading for source in sources if source.heading and id(source) not in used]


def _is_amount(name: str) -> bool:
    return name in COLUMNS and COLUMNS[name].unit == "money"


def with_added(source: Source, *others: Source) -> Source:
    lines = [line for other in others for line in (replace(other, added=()), *other.added)]
    return replace(source, added=(*source.added, *lines))


def is_written_date(cell: str) -> bool:
    return is_date(cell) and not re.fullmatch(r"\d{1,4}", cell)
