"""Find a matrix among a sheet's titles, totals and footnotes: its numbers, and the labels along its two edges."""

import re
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from brinkwatch.data.grade_scale import is_default
from brinkwatch.data.readers.cells.numbers import default_decimal, is_missing, is_number, parse_numbers
from brinkwatch.data.readers.formats.grid import Grid
from brinkwatch.errors import InputError

LARGEST_SHEET = 5000
_TOTAL = re.compile(
    r"(?i)(row |column |grand )?(totals?|sum|summe|all)\b.*|n|#.*|counts?|obs\.?|observations|issuers|obligors|firms"
    r"|(no\.?|number) of .*|.* count"
)
_Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Layout:
    values: np.ndarray
    """Zero where a cell is empty."""
    empty: np.ndarray
    row_labels: list[str] | None
    column_labels: list[str] | None
    row_numbers: list[int]
    """Where each row is in the sheet."""
    caption: str
    """The titles above the matrix, and its corner cell."""
    notes: tuple[str, ...]


def find_layout(grid: Grid, decimal: str | None = None) -> Layout:
    if grid.height > LARGEST_SHEET:
        raise InputError(_not_a_matrix(grid))
    rows = [(number, cells) for number, cells in enumerate(grid.rows(), start=1) if any(cells)]
    if len(rows) > 1 and all(not any(cells[1:]) for _, cells in rows):
        rows = _split_on_spaces(rows)
    listed = _from_list(grid, rows, decimal)
    if listed is not None:
        return listed
    header, body, above = _find_body(grid, rows)
    used = [at for at in range(len(body[0][1])) if any(cells[at] for _, cells in body) or (header and header[at])]
    numbers, table = [number for number, _ in body], [[cells[at] for at in used] for _, cells in body]
    header = [header[at] for at in used] if header else None
    if header and not header[-1] and header[0] and header[0] == table[0][0]:
        header = ["", *header[:-1]]  # R writes no corner cell.

    texts = [at for at in range(len(used)) if _holds_labels([cells[at] for cells in table], header, at)]
    # Of several columns of text, the labels are those that the header repeats.
    naming = max(
        texts, key=lambda at: (len({cells[at] for cells in table} & set(header or ())), at < 3, at), default=None
    )
    labels = None if naming is None else [_plain(cells[naming]) for cells in table]
    caption = " ".join([*above, *(header[at] for at in texts if header)])
    columns = [at for at in range(len(used)) if at not in texts and not (header and _TOTAL.fullmatch(header[at]))]
    kept = [at for at in range(len(table)) if not (labels and _TOTAL.fullmatch(labels[at]))]
    notes = ["Totals are left out."] if (len(columns), len(kept)) != (len(used) - len(texts), len(table)) else []
    if len(columns) < 2 or not kept:
        raise InputError(_not_a_matrix(grid))
    cells = [[table[row][at] for at in columns] for row in kept]
    numbers = [numbers[row] for row in kept]
    empty = np.array([[is_missing(cell) for cell in row] for row in cells])
    if empty.any():
        notes.append(f"{empty.sum()} empty cells are read as zero.")
    return Layout(
        _numbers(grid, cells, numbers, decimal),
        empty,
        [labels[row] for row in kept] if labels else None,
        [_plain(header[at]) for at in columns] if header else None,
        numbers,
        caption,
        (*grid.notes, *notes),
    )


def _not_a_matrix(grid: Grid) -> str:
    return (
        f"{grid.label} holds neither a transition matrix nor a rating history. A matrix has one row of numbers for "
        "each grade; a history has the columns firm, date and rating."
    )


def _split_on_spaces(rows: list[_Row]) -> list[_Row]:
    split = [(number, cells[0].split()) for number, cells in rows]
    width = max(len(cells) for _, cells in split)
    return [(number, cells + [""] * (width - len(cells))) for number, cells in split]


def _find_body(grid: Grid, rows: list[_Row]) -> tuple[list[str] | None, list[_Row], list[str]]:
    """The header, the rows of numbers, and the text above them."""

    def numeric(row: _Row) -> bool:
        found = sum(map(is_number, row[1]))
        return found >= 2 or (found == 1 and sum(map(bool, row[1])) > 1 and len(row[1]) > 3)

    def unfilled(at: int) -> bool:
        """A grade's label with no numbers after it, between two rows that have them."""
        inside = 0 < at < len(rows) - 1 and numeric(rows[at - 1]) and numeric(rows[at + 1])
        return inside and len(rows[at][1][0]) < 9 and all(map(is_missing, rows[at][1][1:]))

    runs = [
        list(run) for found, run in groupby(range(len(rows)), lambda at: numeric(rows[at]) or unfilled(at)) if found
    ]
    if not runs:
        raise InputError(_not_a_matrix(grid))
    run = max(runs, key=len)
    if second := next((other for other in runs if other is not run and len(other) > 1), None):
        raise InputError(
            f"{grid.label} has one block of numbers at row {rows[run[0]][0]} and another at row {rows[second[0]][0]}. "
            "Keep one matrix a sheet, with no text between its rows."
        )
    body, before = [rows[at] for at in run], [cells for _, cells in rows[: run[0]]]
    header = None
    if len(body) > 1 and _numbers_the_states(body[0][1]):
        header, body = body[0][1], body[1:]
    else:
        width = max(sum(map(is_number, cells)) for _, cells in body)
        for at in range(len(before) - 1, max(len(before) - 3, -1), -1):
            if sum(not is_missing(cell) for cell in before[at]) >= max(width - 1, 2):
                header = before.pop(at)
                break
    return header, body, [cell for cells in before for cell in cells if cell]


def _numbers_the_states(cells: list[str]) -> bool:
    """Whether a row or column counts 0, 1, 2 ... up or down. The last may be a code for default, such as 99."""
    found = [_plain(cell) for cell in cells if is_number(cell)]
    if len(found) < 2 or not all(cell.isdecimal() for cell in found):
        return False
    steps = [int(after) - int(before) for before, after in pairwise(found)]
    named = any(is_default(cell) for cell in cells[1:])
    rising = set(steps[:-1] if len(steps) > 3 else steps) == {1} and int(found[0]) <= 1
    return rising or (set(steps) == {-1} and int(found[-1]) <= 1 and len(steps) > 2) or named


def _holds_labels(column: list[str], header: list[str] | None, at: int) -> bool:
    numbers = [cell for cell in map(_plain, column) if is_number(cell)]
    if sum(not is_missing(cell) for cell in column) > 2 * len(numbers):
        return True
    corner = header is not None and re.match(r"(?i)$|from|to\b|rating|grade$|state$|unnamed|initial", header[at])
    distinct = len(set(column)) == len(column) and not any(cell.startswith(("0.", "0,")) for cell in numbers)
    return at == 0 and distinct and bool(corner or _numbers_the_states(column))


def _plain(label: str) -> str:
    """A state's number as 3, however a spreadsheet wrote it: 3.0, 3,00 or 3.00E+00."""
    if re.fullmatch(r"\d{1,3}(?:[.,]0{1,2}|[.,]\d+[eE]\+0+[01])", label):
        return f"{float(label.replace(',', '.')):g}"
    return label


def _numbers(grid: Grid, cells: list[list[str]], rows: list[int], decimal: str | None) -> np.ndarray:
    flat, width = [cell for row in cells for cell in row], len(cells[0])
    decimal = decimal or default_decimal([flat], grid.delimiter)
    parsed = parse_numbers(flat, decimal, where=grid.label, rows=np.repeat(rows, width))
    for wrong, problem in ((parsed.unreadable, "is not a number"), (parsed.values < 0, "is negative")):
        if wrong.any():
            at = int(wrong.argmax())
            raise InputError(
                f"{grid.label}, row {rows[at // width]}: {flat[at]!r} {problem}. Every cell of a transition matrix "
                "is a count, a fraction or a percentage."
            )
    return np.nan_to_num(parsed.values).reshape(len(cells), width)


def _from_list(grid: Grid, rows: list[_Row], decimal: str | None) -> Layout | None:
    """A matrix written as one line a cell, under the headings from, to and a value."""
    for start, (_, header) in enumerate(rows[:10]):
        names = [re.sub(r"(?i)[ _]?(rating|grade|state)[ _]?", "", cell).casefold() for cell in header]
        if "from" in names and "to" in names and sum(map(bool, header)) == 3:
            value = next(at for at, cell in enumerate(header) if cell and names[at] not in ("from", "to"))
            body = rows[start + 1 :]
            if not body:
                raise InputError(_not_a_matrix(grid))
            sources, targets = ([cells[names.index(name)] for _, cells in body] for name in ("from", "to"))
            amounts = _numbers(grid, [[cells[value]] for _, cells in body], [number for number, _ in body], decimal)
            labels = sorted(dict.fromkeys(sources + targets), key=is_default)
            values = np.zeros((len(labels), len(labels)))
            np.add.at(values, (list(map(labels.index, sources)), list(map(labels.index, targets))), amounts[:, 0])
            numbers = [body[(sources if label in sources else targets).index(label)][0] for label in labels]
            return Layout(values, np.zeros(values.shape, dtype=bool), labels, labels, numbers, "from/to", grid.notes)
    return None
