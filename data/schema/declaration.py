"""What a column and a table say about themselves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

Kind = Literal["text", "date", "number"]
Unit = Literal["", "money", "shares", "price", "fraction", "years", "months", "per 100", "currency code"]
"""Money and shares are stored in units, whatever the file's scale, and a fraction is never stored as a percentage."""


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    unit: Unit
    label: str
    help: str = ""
    headings: str = ""
    """Separated by commas, from most to least trusted: a file with two of them uses the earlier.

    Case, spaces and punctuation do not matter. The column's name and label are headings too.
    """
    is_local: bool = False
    """Its headings mean other things elsewhere, as "Equity" and "Margin" do. So they never decide what a file is, and
    count only once other columns have. A cell that cannot be read in an optional one is left blank."""


@dataclass(frozen=True)
class Table:
    name: str
    required: tuple[str, ...]
    optional: tuple[str, ...]
    key: tuple[str, ...]
    declared: Mapping[str, Column] = field(default_factory=dict, compare=False, repr=False)
    any_of: tuple[str, ...] = ()
    """Optional columns, of which a file must have at least one."""
    numbered: str | None = None
    """A text column of the key. Rows given together that share a key are all kept, and numbered in this column."""
    label: str = ""
    row_name: str = "row"
    """What one row is, as in "3 share prices"."""
    latest_label: str = ""
    """Heads the date of a firm's last row in the coverage. Without it, the table is not listed there."""
    feeds_scores: bool = True
    """Whether cached scores must be made again when rows change."""

    @property
    def columns(self) -> tuple[str, ...]:
        return self.required + self.optional

    @property
    def is_by_firm(self) -> bool:
        return "firm" in self.required

    @property
    def local_columns(self) -> list[str]:
        return [name for name, column in self.declared.items() if column.is_local]

    def columns_in(self, *units: Unit) -> list[str]:
        return [name for name, column in self.declared.items() if column.unit in units]


TABLES: dict[str, Table] = {}
COLUMNS: dict[str, Column] = {}
"""Each column as it was first declared. A name means the same type and headings in every table."""


def declare(
    name: str, *, required: Sequence[Column], optional: Sequence[Column] = (), key: tuple[str, ...], **traits: Any
) -> None:
    """Add a table. `traits` are the other fields of `Table`."""
    declared = {column.name: column for column in (*required, *optional)}
    for column in declared.values():
        if COLUMNS.setdefault(column.name, column).kind != column.kind:
            raise ValueError(f"{column.name} is declared both as {COLUMNS[column.name].kind} and as {column.kind}.")
    names = tuple(declared)
    TABLES[name] = Table(name, names[: len(required)], names[len(required) :], key, declared, **traits)


def column_kind(column: str) -> Kind:
    return COLUMNS[column].kind if column in COLUMNS else "number"
