"""The numbers in a Plotly figure's JSON, for spreadsheets and native slide charts."""

import base64
import re
from dataclasses import dataclass
from html import unescape
from typing import Any

import numpy as np
import pandas as pd

Json = dict[str, Any]


def plain(text: Any) -> str:
    """A label as it reads. Users' angle brackets are escaped, so any tag here is the chart's own markup."""
    return unescape(re.sub(r"<[^>]*>", " ", str(text or ""))).strip()


def decode(values: Any) -> np.ndarray:
    """An array in any of Plotly's JSON forms: floats if it is numeric, or else objects."""
    if isinstance(values, dict):
        numbers = np.frombuffer(base64.b64decode(values["bdata"]), values["dtype"]).astype(float)
        shape = re.findall(r"\d+", str(values.get("shape", "")))
        return numbers.reshape([int(size) for size in shape]) if shape else numbers
    if isinstance(values, list) and values and isinstance(values[0], dict):
        return np.array([decode(row) for row in values])
    cells = np.array([] if values is None else values, dtype=object)
    return cells if any(isinstance(cell, str) for cell in cells.flat) else cells.astype(float)


@dataclass(frozen=True)
class Series:
    """One trace. `x` and `y` hold floats, dates or plain text."""

    trace: Json
    x_axis: Json
    y_axis: Json

    @property
    def name(self) -> str:
        return plain(self.trace.get("name"))

    @property
    def kind(self) -> str:
        return str(self.trace.get("type", "scatter")).removesuffix("gl")

    def _along(self, letter: str, axis: Json) -> np.ndarray:
        values = decode(self.trace.get(letter))
        if axis.get("type") == "date":
            dates = (
                pd.to_datetime(values, format="ISO8601")
                if values.dtype == object
                else pd.to_datetime(values, unit="ms")
            )
            return dates.to_numpy()
        return np.array([plain(cell) for cell in values], dtype=object) if values.dtype == object else values

    @property
    def x(self) -> np.ndarray:
        values = self._along("x", self.x_axis)
        return values if len(values) else np.arange(self.z.shape[-1] if self.z.ndim == 2 else len(self.y), dtype=float)

    @property
    def y(self) -> np.ndarray:
        values = self._along("y", self.y_axis)
        return values if len(values) or self.z.ndim < 2 else np.arange(len(self.z), dtype=float)

    @property
    def z(self) -> np.ndarray:
        """A grid's values. A trace whose colours are on a transformed scale names the field with the real ones."""
        meta = self.trace.get("meta")
        return decode(self.trace.get(meta.get("values", "z") if isinstance(meta, dict) else "z"))

    @property
    def interval(self) -> dict[str, np.ndarray]:
        """Both ends of the error bars, if the trace has any."""
        letter, meta = "x" if "error_x" in self.trace else "y", self.trace.get("meta")
        bars = self.trace.get(f"error_{letter}") or {}
        if "array" not in bars or (isinstance(meta, dict) and meta.get("intervals") is False):
            return {}
        values, above = decode(self.trace[letter]), decode(bars["array"])
        return {"lower end": values - decode(bars.get("arrayminus", bars["array"])), "upper end": values + above}

    @property
    def is_across(self) -> bool:
        return self.trace.get("orientation") == "h"

    @property
    def is_shading(self) -> bool:
        return self.trace.get("fill") == "toself"

    def texts(self, field: str = "text") -> list[str]:
        values = self.trace.get(field)
        return [plain(text) for text in values] if isinstance(values, list) else []


def axis_title(axis: Json) -> str:
    title = axis.get("title") or ""
    return plain(title.get("text") if isinstance(title, dict) else title) or (
        "Date" if axis.get("type") == "date" else ""
    )


def series_of(figure: Json) -> list[Series]:
    layout = figure["layout"]

    def axis(trace: Json, letter: str) -> Json:
        if trace.get("type") in ("surface", "scatter3d"):
            return layout.get("scene", {}).get(f"{letter}axis", {})
        return layout.get(f"{letter}axis{trace.get(f'{letter}axis', letter)[1:]}", {})

    return [Series(_with_positions(trace), axis(trace, "x"), axis(trace, "y")) for trace in figure["data"]]


def _with_positions(trace: Json) -> Json:
    """A treemap's tiles, as if they were bars."""
    if trace.get("type") != "treemap":
        return trace
    tiles = [at for at, parent in enumerate(trace["parents"]) if parent]
    fields = {"x": "labels", "y": "values", "text": "text"}
    return trace | {name: [trace[field][at] for at in tiles] for name, field in fields.items()}


def tables_of(figure: Json) -> list[pd.DataFrame]:
    """A table for each grid, and one for each run of traces that share their positions."""
    tables: list[pd.DataFrame] = []
    for series in series_of(figure):
        x, y, x_title, y_title = series.x, series.y, axis_title(series.x_axis), axis_title(series.y_axis)
        if series.z.ndim == 2:
            table = pd.DataFrame(series.z, columns=x)
            table.insert(0, f"{series.name or 'Value'} by {y_title or 'row'} and {x_title or 'column'}", y)
            tables.append(table)
            continue
        if series.is_across:
            x, y, x_title, y_title = y, x, y_title, x_title
        label = ": ".join(dict.fromkeys(filter(None, [series.name, y_title]))) or "Value"
        columns = {label: y} if len(y) == len(x) else {}
        extras: dict[str, Any] = {"height": series.z, "label": series.texts("hovertext") or series.texts()}
        extras |= series.interval
        columns |= {f"{series.name} {name}": values for name, values in extras.items() if len(values) == len(x)}
        first = pd.Series(x, name=x_title or "Item")
        same = next((index for index, table in enumerate(tables) if table.iloc[:, 0].equals(first)), None)
        if same is None:
            tables.append(pd.concat([first, pd.DataFrame(columns)], axis=1))
        else:
            tables[same] = pd.concat([tables[same], pd.DataFrame(columns)], axis=1)
    return tables
