"""Which matrix to analyse: a named one, a file's, or one estimated from a history."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from brinkwatch.analysis.migration.history import History, build_history, workspace_records
from brinkwatch.data.matrices import SP, WORKSPACE_RATINGS, TransitionMatrix, named_matrix
from brinkwatch.data.readers.cells.dates import parse_date
from brinkwatch.data.readers.corrections import Corrections, Question
from brinkwatch.data.readers.formats.files import read_grids
from brinkwatch.data.readers.formats.grid import Grid
from brinkwatch.data.readers.tables.matrix import read_matrix
from brinkwatch.data.readers.tables.rating_history import RatingRecords, is_rating_history, read_rating_history
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.models.migration.estimate import durations

FEW_DEFAULTS = 20

Contents = TransitionMatrix | RatingRecords


@dataclass(frozen=True)
class Selection:
    """How to turn the contents of a source into one matrix. All but `letters` and `period` need a history."""

    letters: bool = False
    period: str = ""
    estimator: str = "cohort"
    agency: str = ""
    sector: str = ""
    start: str = ""
    end: str = ""
    grades: str = ""
    """A bank's own grades from the best to default, separated by commas."""


@dataclass(frozen=True, eq=False)
class Migration:
    """A matrix, with the history behind it if there is one."""

    matrix: TransitionMatrix
    history: History | None = None
    estimator: str | None = None

    def cautions(self) -> list[str]:
        """What a reader of any result must know."""
        found = list(self.matrix.unobserved_notes().values())
        defaults = None if self.matrix.counts is None else self.matrix.counts[:, -1].sum()
        if defaults is None and self.history is not None:
            defaults = durations(self.history.events, self.history.start).moves[:, -1].sum()
        if defaults is not None and 0 < defaults < FEW_DEFAULTS:
            found.append(f"Defaults observed: only {defaults:.0f}. Default probabilities and times are rough.")
        return found

    def require_history(self, purpose: str) -> History:
        if self.history is None:
            raise InputError(
                f"{purpose} needs a history of ratings, and {self.matrix.name} is only a matrix. "
                "Choose the workspace's ratings, or open a file with the columns firm, date and rating."
            )
        return self.history


def _matrix(grid: Grid, corrections: Corrections, period: str) -> TransitionMatrix:
    matrix = read_matrix(grid, corrections, period or None)
    return replace(matrix, notes=(*matrix.notes, f"The period is set to one {period}.")) if period else matrix


def read_contents(content: bytes, name: str, corrections: Corrections | None = None, period: str = "") -> Contents:
    """A file's matrix or rating history. In a workbook, the one sheet that holds either."""
    corrections = corrections or Corrections()
    grids = read_grids(content, name, corrections.encoding)
    if corrections.sheet:
        sheets = ", ".join(str(grid.sheet) for grid in grids)
        grids = [grid for grid in grids if str(grid.sheet).casefold() == corrections.sheet.casefold()]
        if not grids:
            raise InputError(f"{name} has no sheet {corrections.sheet!r}. Its sheets are: {sheets}.")
    found: list[tuple[Grid, Contents]] = []
    errors = []
    for grid in grids:
        try:
            if is_rating_history(grid, corrections):
                found.append((grid, read_rating_history(grid, corrections)))
            else:
                found.append((grid, _matrix(grid, corrections, period)))
        except InputError as error:
            errors.append((grid.height, error))
    if not found:
        raise max(errors, key=lambda failure: failure[0])[1]
    if len(found) > 1:
        raise Question(
            f"{name} has several sheets that could be used.", "sheet", [str(grid.sheet) for grid, _ in found]
        )
    grid, contents = found[0]
    return replace(contents, notes=(*contents.notes, f"Only the sheet {grid.sheet} is used.")) if errors else contents


@lru_cache(maxsize=8)
def named_contents(name: str = SP, snapshot: Snapshot | None = None) -> Contents:
    """A built-in or stored matrix, or the workspace's ratings."""
    if name == WORKSPACE_RATINGS and snapshot is not None:
        return workspace_records(snapshot)
    return named_matrix(name, snapshot)


@lru_cache(maxsize=16)
def select(contents: Contents, selection: Selection | None = None) -> Migration:
    selection = selection or Selection()
    if isinstance(contents, TransitionMatrix):
        if replace(selection, letters=False, period="") != Selection():
            raise InputError(
                f"{contents.name} is a matrix. An estimator, agency, sector, dates or order of grades can be chosen "
                "only for a history of ratings."
            )
        if selection.period not in ("", contents.period):
            raise InputError(
                f"{contents.name} is a matrix over one {contents.period}. Ask for another horizon instead."
            )
        return Migration(contents.in_letter_grades() if selection.letters else contents)
    history = build_history(
        contents,
        agency=selection.agency,
        sector=selection.sector,
        start=parse_date(selection.start, "The first date") if selection.start else None,
        end=parse_date(selection.end, "The last date") if selection.end else None,
        letters=selection.letters,
        order=[grade.strip() for grade in re.split("[,;>]", selection.grades) if grade.strip()],
    )
    return Migration(history.estimate(selection.estimator, selection.period or "year"), history, selection.estimator)
