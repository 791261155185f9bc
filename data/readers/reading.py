"""What the reader understood of one table: the rows, and the account that the analyst checks."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from pandas.api.typing import NaTType

from brinkwatch.data.readers.corrections import Corrections


@dataclass(frozen=True)
class Known:
    """What the workspace can tell the reader."""

    firms: tuple[str, ...] = ()
    remembered: Callable[[str], Mapping[str, Any] | None] = lambda layout: None
    """The corrections that were made to a layout before."""
    firm_of_file: str | None = None
    """The firm that a workbook's cover sheet names."""
    statements: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """What is remembered of statements, which are known by their lines and not by their headings."""
    rates: Callable[[], pd.DataFrame | None] = lambda: None
    """The stored interest rates."""
    recalled_firm: str | None = None
    """The firm whose earlier statement, in this layout, had some of the same figures."""


@dataclass(frozen=True)
class Spread:
    """A statement as its file has it, and what each line feeds."""

    periods: tuple[str, ...]
    """The heading of each column."""
    lines: Mapping[str, tuple[str, ...]]
    """Each line's cells, in the file's order. The heading of a section has none."""
    feeds: Mapping[str, str] = field(default_factory=dict)
    """The stored column of each line that is used."""
    flipped: frozenset[str] = frozenset()


@dataclass(frozen=True)
class SetAside:
    reason: str
    count: int
    places: tuple[str, ...]
    """The first few, as "row 7 ('n.m.')"."""

    def __str__(self) -> str:
        more = f" and {self.count - len(self.places):,} more" if self.count > len(self.places) else ""
        return f"{self.reason.replace('_', ' ')}: {', '.join(self.places)}{more}"


@dataclass
class Reading:
    file: str
    sheet: str | None
    kind: str
    layout: str = ""
    rows: pd.DataFrame = field(default_factory=pd.DataFrame)
    firm_details: pd.DataFrame | None = None
    """Names, sectors and currencies that came with the rows of another table."""
    matrix: Any = None
    columns: dict[str, str] = field(default_factory=dict)
    """The table's column -> the heading it came from."""
    headings: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    understood: dict[str, str] = field(default_factory=dict)
    """Each guess, and what it rests on."""
    set_aside: list[SetAside] = field(default_factory=list)
    lost_firms: pd.DataFrame | None = None
    """Firm, date and reason for the bonds set aside, so that no issuer vanishes unexplained."""
    notes: list[str] = field(default_factory=list)
    left_blank: list[SetAside] = field(default_factory=list)
    """Cells that could not be read, in rows that are kept."""
    told: Corrections = field(default_factory=Corrections)
    changes: list[str] = field(default_factory=list)
    """How the rows differ from those that are stored."""
    changed_firms: list[str] = field(default_factory=list)
    splits: dict[str, tuple[pd.Timestamp | NaTType, float]] = field(default_factory=dict)
    """By firm: the last stored day before a split (NaT if all are), and the new shares for each old one."""
    spreads: list[Spread] = field(default_factory=list)
    """For a statement: one, or one for each of those that stand under one another."""
    feeds: dict[str, str] = field(default_factory=dict)
    """The heading of each amount that is counted -> the stored column that it goes to."""
    failed_checks: list[str] = field(default_factory=list)
    """What will not tie out once the rows are stored."""
    unmatched: dict[str, dict[str, str]] = field(default_factory=dict)
    """For a loan list's largest borrowers that match no firm, the ids and labels of those that they may mean."""
    memory: dict[str, Any] = field(default_factory=dict)
    """What tells this statement's layout and firm again, if its corrections are remembered."""
    is_recalled: bool = False

    @property
    def label(self) -> str:
        return f"{self.file}, sheet {self.sheet}" if self.sheet else self.file

    @property
    def rows_set_aside(self) -> int:
        return sum(group.count for group in self.set_aside)

    def account(self) -> list[tuple[str, str]]:
        """Label and text for each line that the command prints and the page shows."""
        lines = [("Table", self.kind.replace("_", " ").replace("cds", "CDS"))]
        if "firm" in self.rows and len(self.rows):
            firms = self.rows["firm"].unique()
            names = ", ".join(firms[:5]) + (f" and {len(firms) - 5:,} more" if len(firms) > 5 else "")
            lines.append(("Firm" if len(firms) == 1 else "Firms", names))
        if "date" in self.rows and self.rows["date"].notna().any():
            first, last = self.rows["date"].min(), self.rows["date"].max()
            lines.append(("Dates", f"{first:%Y-%m-%d}" + (f" to {last:%Y-%m-%d}" if last > first else "")))
        if self.columns:
            pairs = (
                name if name == heading else f"{name.replace('_', ' ')} from {heading}"
                for name, heading in self.columns.items()
            )
            lines.append(("Columns", "; ".join(pairs)))
        if self.unused:
            more = f" and {len(self.unused) - 8} more" if len(self.unused) > 8 else ""
            lines.append(("Not used", "; ".join(self.unused[:8]) + more))
        lines += self.understood.items()
        if self.matrix is None:
            lines.append(("Rows", f"{len(self.rows):,} used, {self.rows_set_aside:,} set aside"))
        lines += [("Set aside", str(group)) for group in self.set_aside]
        lines += [("Left blank", str(group)) for group in self.left_blank]
        lines += [("Changes", change) for change in self.changes]
        lines += [("Check", failure) for failure in self.failed_checks]
        return lines + [("Note", note) for note in self.notes]
