"""A book of rated exposures: typed, taken from the watchlist or spread over the grades."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from brinkwatch.analysis.inputs.ratings import ratings_on
from brinkwatch.data.matrices import TransitionMatrix
from brinkwatch.data.rating_scale import standard_spelling
from brinkwatch.data.readers.cells.numbers import parse_numbers
from brinkwatch.data.readers.formats.grid import clean_text
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.models.migration.chain import Floats
from brinkwatch.models.tails.portfolio import Book

MOST_LINES = 2000
MOST_FIRMS = 10**9
_ENTRIES = re.compile(r"[;\n]|,(?=\s*[^\W\d])|,\s+(?=[^\s,]+[ :=]+\d)")
_ENTRY = re.compile(r"(?P<grade>.+?)[\s:=,]+(?P<amount>[-+(]?[$€£]?[\d.][^x×*]*?)(?:\s*[x×*]\s*(?P<firms>\d[\d,]*))?")


@dataclass(frozen=True)
class RatedBook:
    lines: Book
    weights: Floats
    """Each grade's share of the exposure."""
    description: str
    name: str = "the book"
    """Within a sentence."""
    lgd: Floats | None = None
    years: Floats | None = None
    """Each line's own loss given default and years to maturity, where the book has them."""

    @property
    def exposure(self) -> float:
        return float(self.lines.exposure @ self.lines.firms)


def choose_book(matrix: TransitionMatrix, kind: str, typed: str, snapshot: Snapshot, date: str = "") -> RatedBook:
    """`kind` is typed, watchlist, population or equal."""
    if kind == "typed":
        return typed_book(matrix, typed)
    if kind == "watchlist":
        return watchlist_book(matrix, snapshot, date)
    return population_book(matrix) if kind == "population" else equal_book(matrix)


def equal_book(matrix: TransitionMatrix) -> RatedBook:
    lines = [(int(row), 1.0, 100) for row in np.flatnonzero(matrix.observed)]
    return rated_book(matrix, lines, "Equal weights on the grades.", "a book with equal weights on the grades")


def population_book(matrix: TransitionMatrix) -> RatedBook:
    """The grades in the proportions in which they were observed."""
    if matrix.counts is None:
        return replace(equal_book(matrix), description="Equal weights on the grades, since this matrix has no counts.")
    lines = [(row, 1.0, int(total)) for row, total in enumerate(matrix.counts.sum(axis=1)) if total]
    return rated_book(
        matrix, lines, "The grades in the proportions in which they were observed.", "the observed mix of grades"
    )


def typed_book(matrix: TransitionMatrix, text: str) -> RatedBook:
    """Entries such as `BBB 40; BB 2.5m x 12`: a grade, an exposure, and how many firms have it (one, if not said)."""
    example = f"{matrix.grades[0]} 40; {matrix.grades[-1]} 5 x 12"
    entries = [entry for part in _ENTRIES.split(text) if (entry := clean_text(part.replace("\t", " ")).strip(", "))]
    if not 0 < len(entries) <= MOST_LINES:
        raise InputError(f"Type from 1 to {MOST_LINES:,} holdings, each a grade and an exposure, as in: {example}")
    lines, mapped = [], {}
    for number, entry in enumerate(entries, start=1):
        parts = _ENTRY.fullmatch(entry)
        amount = parse_numbers([parts["amount"]], "point").values[0] if parts else np.nan
        firms = int((parts["firms"] or "1").replace(",", "")[:12]) if parts else 0
        if (
            parts is None
            or _swallows_a_number(matrix, parts["grade"])
            or not (0 <= amount < 1e18 and 0 < firms <= MOST_FIRMS)
        ):
            raise InputError(
                f"Holding {number}, {entry!r}, is not a grade and an exposure above zero. Write: {example}"
            )
        row = matrix.row_of(parts["grade"])
        if row is None:
            raise InputError(
                f"Holding {number}: {parts['grade']!r} is not one of the grades {', '.join(matrix.grades)}."
            )
        if matrix.grades[row].casefold() != parts["grade"].casefold():
            mapped[parts["grade"]] = f" {parts['grade']} counts as {matrix.grades[row]}."
        lines.append((row, float(amount), firms))
    total, firms = sum(amount * firms for _, amount, firms in lines), sum(line[2] for line in lines)
    if total == 0:
        raise InputError(f"Every exposure is zero. Write: {example}")
    return rated_book(
        matrix,
        lines,
        f"A typed book: {total:,.12g} lent to {firms:,} firm{'s' if firms > 1 else ''}." + "".join(mapped.values()),
        "the typed book",
    )


def _swallows_a_number(matrix: TransitionMatrix, grade: str) -> bool:
    """Without its semicolon, `A 40 BBB 20` would be 20 lent at "A 40 BBB", which reads as A with a qualifier."""
    is_own = grade.casefold() in map(str.casefold, matrix.grades)
    return not is_own and re.search(r"[\s:=,][$€£]?\d", standard_spelling(grade)) is not None


def watchlist_book(matrix: TransitionMatrix, snapshot: Snapshot, date: str = "") -> RatedBook:
    """One unit lent to each firm, at its latest rating on or before the date."""
    firms = snapshot.firms_in("prices") or snapshot.firms_in("ratings")
    day = pd.Timestamp(date) if date else snapshot.table("ratings")["date"].max()
    latest = ratings_on(snapshot, pd.DataFrame({"firm": firms, "date": day}))["rating"]
    lines = [
        (row, 1.0, int(count))
        for rating, count in latest.value_counts().items()
        if (row := matrix.row_of(str(rating))) is not None
    ]
    rated, when = sum(line[2] for line in lines), f" on {date}" if date else ""
    if not rated:
        raise InputError(
            f"No firm on the watchlist has a rating{when} on this matrix's scale. Import ratings, or type a book."
        )
    left_out = (
        f" {len(firms) - rated:,} more are unrated, in default or on another scale." if rated < len(firms) else ""
    )
    description = f"The watchlist's {rated:,} rated firms{when}, with equal exposures.{left_out}"
    return rated_book(matrix, lines, description, "the watchlist's rated firms")


def rated_book(matrix: TransitionMatrix, lines: list[tuple[int, float, int]], description: str, name: str) -> RatedBook:
    """From lines of a grade's row, an exposure, and how many firms have it."""
    grade, exposure, firms = (np.array(column) for column in zip(*lines, strict=True))
    held = np.bincount(grade, exposure * firms, len(matrix.grades))
    borrowed = [note for empty, note in matrix.unobserved_notes().items() if held[matrix.grades.index(empty)]]
    return RatedBook(
        Book(grade, exposure.astype(float), firms), held / held.sum(), " ".join([description, *borrowed]), name
    )
