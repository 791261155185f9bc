"""Paths as rows of a grid: a variable, whom it is for, and a cell for each quarter."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from brinkwatch.analysis.scenarios._paths import LONGEST, VARIABLES, Path
from brinkwatch.data.readers.cells.numbers import parse_numbers
from brinkwatch.errors import InputError

QUARTERS = [f"q{quarter}" for quarter in range(1, LONGEST + 1)]
ROW_LABELS = {name: f"{each.label} ({'%' if each.is_relative else 'points'})" for name, each in VARIABLES.items()}
_SHORTEST = 4


def _in_percent(cell: object, where: str) -> float:
    """A typed percentage as a fraction; NaN if the cell is empty."""
    if not (text := str("" if cell is None else cell).replace("%", "").strip()):
        return np.nan
    value = parse_numbers([text], "comma" if "," in text and "." not in text else "point").values[0]
    if not np.isfinite(value):
        raise InputError(f"{where}: “{text}” is not a number.")
    return round(float(value) / 100, 10)


def as_rows(paths: Sequence[Path]) -> list[dict[str, str]]:
    return [
        {"variable": ROW_LABELS[path.variable], "of": path.of}
        | {field: f"{100 * value:z.4g}" for field, value in zip(QUARTERS, path.values, strict=False)}
        for path in paths
    ]


def from_rows(rows: Sequence[Mapping[str, Any]]) -> tuple[Path, ...]:
    """Empty cells lie on a line between their neighbours, and a row's last figure holds to the scenario's end.

    That is the last quarter typed in any row, or a year at least. A row with no figure is dropped.
    """
    variables, typed = {label: name for name, label in ROW_LABELS.items()}, []
    for number, row in enumerate(rows, 1):
        cells = [_in_percent(row.get(field), f"Row {number}, {field.upper()}") for field in QUARTERS]
        if (given := np.flatnonzero(~np.isnan(cells))).size:
            if row.get("variable") not in variables:
                raise InputError(f"Row {number}: choose what it moves.")
            typed.append((variables[row["variable"]], str(row.get("of") or "").strip(), given, np.take(cells, given)))
    quarters = np.arange(max([_SHORTEST, *(given[-1] + 1 for _, _, given, _ in typed)]))
    return tuple(
        Path(name, tuple(np.interp(quarters, [-1, *given], [0, *values]).round(10).tolist()), of).checked()
        for name, of, given, values in typed
    )
