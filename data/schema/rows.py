"""Rows in the shape that their table declares."""

from functools import cache
from typing import Final

import numpy as np
import pandas as pd
import pyarrow as pa

from brinkwatch.data.schema.declaration import TABLES, Kind, Table, column_kind
from brinkwatch.errors import InputError

DATE_TYPE: Final = "datetime64[us]"


def _blank(kind: Kind, length: int) -> pd.Series:
    if kind == "text":
        return pd.Series(pa.repeat(pa.scalar("", pa.large_string()), length), dtype="str")
    return pd.Series(pd.NaT if kind == "date" else np.nan, index=range(length))


@cache
def _empty(table: Table) -> pd.DataFrame:
    """Scoring asks for each empty table once for every group of firms."""
    return conform(table.name, pd.DataFrame(columns=list(table.required)))


def conform(name: str, frame: pd.DataFrame | None = None) -> pd.DataFrame:
    """`frame` with the table's columns in their order and types. With no frame, the empty table."""
    table = TABLES[name]
    if frame is None:
        return _empty(table).copy(deep=False)
    missing = [column for column in table.required if column not in frame]
    if missing:
        raise InputError(f"The {name} table needs the column {', '.join(missing)}. Add it and try again.")
    if table.any_of and len(frame) and not any(column in frame for column in table.any_of):
        raise InputError(f"The {name} table needs one of the columns {', '.join(table.any_of)}. Add it and try again.")
    frame = frame.reset_index(drop=True)
    columns: dict[str, pd.Series] = {}
    for column in table.columns:
        kind = column_kind(column)
        values = frame[column] if column in frame else _blank(kind, len(frame))
        if kind == "text":
            columns[column] = values.astype("str").fillna("")
        else:
            columns[column] = values.astype(DATE_TYPE) if kind == "date" else values.astype("float64")
    return pd.DataFrame(columns, copy=False)


def numbered(name: str, rows: pd.DataFrame) -> pd.DataFrame:
    """Conformed rows, in which two loans that nothing else tells apart become "#1" and "#2"."""
    table = TABLES[name]
    if table.numbered is None or not (shared := rows.duplicated(list(table.key), keep=False)).any():
        return rows
    number = rows.groupby(list(table.key), dropna=False).cumcount() + 1
    labels = (rows[table.numbered] + " #" + number.astype("str")).str.strip()
    return numbered(name, rows.assign(**{table.numbered: labels.where(shared, rows[table.numbered])}))


def merge_rows(name: str, *frames: pd.DataFrame) -> pd.DataFrame:
    """One row for each key, sorted by it. A later row wins, and keeps an earlier row's value where it has none."""
    table = TABLES[name]
    rows = pd.concat([numbered(name, conform(name, frame)) for frame in frames], ignore_index=True)
    codes = [pd.factorize(rows[column], sort=True)[0] for column in table.key]
    order = np.lexsort(codes[::-1])
    if (np.diff(order) < 0).any():
        rows = rows.take(order).reset_index(drop=True)
    starts_key = np.ones(len(rows), dtype=bool)
    starts_key[1:] = np.any([np.diff(code[order]) != 0 for code in codes], axis=0)
    if starts_key.all():
        return rows
    group = np.cumsum(starts_key)
    for column in set(table.columns) - set(table.key):
        if column_kind(column) == "text" and rows[column].eq("").all():
            continue
        values = rows[column].replace("", np.nan) if column_kind(column) == "text" else rows[column]
        rows[column] = values.groupby(group).ffill()
    return conform(name, rows[np.append(starts_key[1:], True)])
