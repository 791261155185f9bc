"""Read a transition matrix: counts, fractions or percentages, either way round, labelled or not."""

import re
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from brinkwatch.data.grade_scale import is_default, is_withdrawn
from brinkwatch.data.matrices import BUILTIN_TITLES, PERIODS, WORKSPACE_RATINGS, TransitionMatrix
from brinkwatch.data.matrix_period import period_named
from brinkwatch.data.rating_scale import NOTCHES, notch_of
from brinkwatch.data.readers.corrections import Corrections
from brinkwatch.data.readers.formats.grid import Grid
from brinkwatch.data.readers.layouts.matrix_layout import Layout, find_layout
from brinkwatch.errors import InputError

ROUNDING = 0.02
"""How far from 1 a row of printed probabilities may sum."""
_DEFAULT, _WITHDRAWN = "<default>", "<withdrawn>"


def read_matrix(grid: Grid, corrections: Corrections | None = None, period: str | None = None) -> TransitionMatrix:
    """Raises `InputError` if the grid is no matrix. Every inference is among the result's notes."""
    corrections = corrections or Corrections()
    layout = find_layout(grid, corrections.decimal)
    notes = list(layout.notes)
    if _is_transposed(layout):
        layout = replace(
            layout,
            values=layout.values.T,
            empty=layout.empty.T,
            row_labels=layout.column_labels,
            column_labels=layout.row_labels,
        )
        places = [f"column {number + 1} of the numbers" for number in range(len(layout.values))]
        notes.append("The matrix is transposed: its columns are read as the grades that firms start in.")
    else:
        places = [f"row {number}" for number in layout.row_numbers]
    sources, targets = _labels(layout, grid.label, notes)
    source_keys, target_keys = _keys(sources, targets), _keys(targets, sources)
    names = dict(zip(source_keys + target_keys, sources + targets, strict=True))
    _check_labels(grid.label, places, sources, source_keys, targets, target_keys)

    live = np.array([key not in (_DEFAULT, _WITHDRAWN) for key in source_keys])
    if not live.any():
        raise InputError(f"{grid.label} has no row for any grade other than default. Add the grades' rows.")
    for at, key in enumerate(source_keys):
        if live[at] and layout.empty[at, target_keys.index(key)] and layout.values[at].any():
            raise InputError(f"{grid.label}, {places[at]}: the cell for staying in {sources[at]} is empty. Fill it in.")
    if not layout.row_labels and not _stays_mostly(layout.values) and _unit_of(layout.values.sum(axis=1)) is None:
        raise InputError(
            f"{grid.label} is not a transition matrix: its rows name no grades, and do not add up to 100%. "
            "Label its rows with the grades of its columns."
        )
    default = _default_key(layout.values, source_keys, target_keys, notes, names)
    counted = _check_units(layout.values, live, places, grid.label, default is not None, notes)
    grades = _in_order([key for key in target_keys if key not in (default, _WITHDRAWN)], target_keys[0] == default)

    rows = np.zeros((len(grades), len(grades) + 1))
    position = {key: at for at, key in enumerate([*grades, default])}
    for source, cells in zip(source_keys, layout.values, strict=True):
        if source in grades:
            for target, value in zip(target_keys, cells, strict=True):
                if target != _WITHDRAWN:
                    rows[position[source], position[target]] += value
        elif source == default and cells[np.isin(target_keys, grades)].any():
            notes.append("Moves out of default are left out: default is taken as final.")
    if _WITHDRAWN in target_keys:
        notes.append("Withdrawn ratings are left out, and each row is rescaled over the firms that stayed rated.")
    if default is not None and default not in source_keys:
        notes.append("There is no default row, so one is added.")
    name = corrections.name or PurePath(grid.file).stem
    if name in (*BUILTIN_TITLES, WORKSPACE_RATINGS):
        name += " matrix"  # Once stored, it must not take the place of a built-in source.
    period = _period(period, f"{grid.label} | {layout.caption}", notes)
    labels = tuple(names[key] for key in grades)
    return TransitionMatrix.from_rows(name, labels, rows, counted, period, tuple(notes))


def _unit_of(sums: np.ndarray) -> float | None:
    """1 or 100, if every sum but the empty ones is near it."""
    filled = sums[sums > 0]
    return next((unit for unit in (1.0, 100.0) if (np.abs(filled / unit - 1) <= ROUNDING).all()), None)


def _stays_mostly(values: np.ndarray) -> bool:
    """In a table of transitions, most rows have their largest cell on the diagonal."""
    return bool((values.argmax(axis=1) == np.arange(len(values))).mean() >= 0.5)


def _is_transposed(layout: Layout) -> bool:
    values, rows, columns = layout.values, layout.row_labels or [], layout.column_labels or []
    by_row, by_column = _unit_of(values.sum(axis=1)), _unit_of(values.sum(axis=0))
    if (by_row is None) != (by_column is None):
        return by_row is None
    if rows and columns and any(map(is_default, rows)) != any(map(is_default, columns)):
        return any(map(is_default, rows))
    if not (rows and columns) and values.shape[0] != values.shape[1]:
        return values.shape[0] > values.shape[1]
    # Firms flow into default, and hardly ever out.
    row = next((at for at, label in enumerate(rows or columns) if is_default(label)), None)
    column = next((at for at, label in enumerate(columns or rows) if is_default(label)), None)
    if row is not None and column is not None and row < values.shape[0] and column < values.shape[1]:
        leaving, entering = np.delete(values[row], column).sum(), np.delete(values[:, column], row).sum()
        if leaving != entering:
            return bool(leaving > entering)
    elif values[-1, :-1].any() and not values[:-1, -1].any():
        return True
    return re.search(r"(?i)\bto\W+from\b", layout.caption) is not None


def _labels(layout: Layout, where: str, notes: list[str]) -> tuple[list[str], list[str]]:
    """Labels for both edges. A missing edge follows the other; spare columns are default, then withdrawn."""
    rows, columns = layout.row_labels, layout.column_labels
    height, width = layout.values.shape
    if rows and columns and rows == [str(at) for at in range(height)] and not set(rows) & set(columns):
        rows = None  # A data frame's index, which names nothing.
    if rows and columns:
        return rows, columns
    if not 0 <= width - height <= 2:
        raise InputError(
            f"{where} has {height} rows of {width} numbers. A transition matrix has a column for each row, and at "
            "most two more, for default and withdrawn. Label its rows and columns with the grades."
        )
    if columns:
        notes.append("The rows have no labels, and are taken in the order of the columns.")
        return columns[:height], columns
    if not rows:
        notes.append("The grades have no labels, and are numbered from the best.")
        rows = [str(at + 1) for at in range(height)]
    ends_in_default = is_default(rows[-1]) or not np.delete(layout.values[-1], height - 1).any()
    spare = (["NR"] if ends_in_default and width == height + 1 else ["D", "NR"])[: width - height]
    if spare:
        notes.append(f"The unlabelled columns after the grades are read as {' and '.join(spare)}.")
    return rows, rows + spare


def _keys(labels: list[str], others: list[str]) -> list[str]:
    """One spelling for each state, so that CCC/C meets CCC and Default meets D. On a scale of A to E, D is a grade."""
    lettered = "E" in labels + others
    live = [label for label in labels + others if not (is_default(label) or is_withdrawn(label))]
    agency = all(notch_of(label) is not None for label in live)

    def key(label: str) -> str:
        if is_withdrawn(label):
            return _WITHDRAWN
        if is_default(label) and not (lettered and label == "D"):
            return _DEFAULT
        notch = notch_of(label)
        return NOTCHES[notch] if agency and notch is not None else label.casefold()

    return [key(label) for label in labels]


def _check_labels(
    where: str,
    places: list[str],
    sources: list[str],
    source_keys: list[str],
    targets: list[str],
    target_keys: list[str],
) -> None:
    for at, key in enumerate(source_keys):
        if key in (_DEFAULT, _WITHDRAWN):
            continue
        if key in source_keys[:at]:
            raise InputError(
                f"{where}, {places[at]}: the grade {sources[at]!r} appears twice. Keep one matrix a sheet."
            )
        if key not in target_keys:
            raise InputError(
                f"{where}, {places[at]}: the grade {sources[at]!r} has no column (they are {', '.join(targets)}). "
                "Give the rows and columns the same labels."
            )
    for at, key in enumerate(target_keys):
        if not key or (key not in (_DEFAULT, _WITHDRAWN) and key in target_keys[:at]):
            raise InputError(f"{where}: the column label {targets[at]!r} is empty or repeated. Label each grade once.")


def _default_key(
    values: np.ndarray, sources: list[str], targets: list[str], notes: list[str], names: dict[str, str]
) -> str | None:
    """The state named as default, or else a state at either end that no firm leaves."""
    if _DEFAULT in targets:
        return _DEFAULT
    states = [key for key in targets if key != _WITHDRAWN]
    for key in () if all(state in NOTCHES for state in states) else (states[-1], states[0]):
        row = values[sources.index(key)] if key in sources else np.zeros(len(targets))
        if not row[~np.isin(targets, [key, _WITHDRAWN])].any():
            notes.append(f"No firm leaves the state {names[key]}, so it is read as default.")
            return key
    notes.append("No state is labelled as default or is never left, so no firm defaults. Label the default column D.")
    return None


def _check_units(
    values: np.ndarray, live: np.ndarray, places: list[str], where: str, has_default: bool, notes: list[str]
) -> bool:
    """Whether the cells are counts. Raises where rows of probabilities are too far from summing to 1."""
    sums = np.where(live, values.sum(axis=1), 0)
    filled, unit = sums[sums > 0], _unit_of(sums)
    if not filled.size:
        return False
    if unit is not None:
        notes.append(f"The cells are read as {'fractions' if unit == 1 else 'percentages'}.")
        if (gap := np.abs(filled / unit - 1).max()) > 1e-9:
            notes.append(f"Rows miss a total of 100% by up to {gap * 100:.2g} points, and are rescaled.")
        return False
    if (values == values.round()).all():
        notes.append(f"The cells are read as counts, {filled.sum():,.0f} in all.")
        return True
    unit = 1.0 if np.median(filled) < 2 else 100.0
    shares = filled / unit
    if has_default and (shares < 0.9995).all() and shares.min() > 0.6:
        notes.append(
            f"Every row falls short of 100%, by up to {1 - shares.min():.1%}. The gap is read as withdrawn ratings."
        )
        return False
    if (np.abs(shares - 1) < 0.25).mean() < 0.5 and unit == 100:
        notes.append("The cells are neither probabilities nor whole counts, so they are read as amounts.")
        return False
    worst = int(np.where(sums > 0, np.abs(sums / unit - 1), 0).argmax())
    raise InputError(
        f"{where}, {places[worst]}: the probabilities sum to {sums[worst]:.6g}, not {unit:g}. Correct the row, or "
        "add the column that is missing (D for default, NR for withdrawn)."
    )


def _in_order(keys: list[str], default_first: bool) -> list[str]:
    if all(key in NOTCHES for key in keys):
        return sorted(keys, key=NOTCHES.index)
    return keys[::-1] if default_first else keys


def _period(given: str | None, caption: str, notes: list[str]) -> str:
    if given is not None:
        if given not in PERIODS:
            raise InputError(f"The period cannot be {given!r}. Use one of: {', '.join(PERIODS)}.")
        return given
    period, note = period_named(caption)
    notes.append(note)
    return period
