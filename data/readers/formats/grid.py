"""A sheet of cells as text: what every file format is turned into before anything is recognised."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

Progress = Callable[[float, str], None]
"""Called with the share of the work done, from 0 to 1, and what is being done."""

_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")
_INVISIBLE = re.compile(r"[\x00-\x08\x0e-\x1f\x7f\u200b\u200e\u200f\ufeff]")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}


def no_progress(share: float, message: str) -> None:
    """The `Progress` of a caller who is not watching."""


@dataclass(frozen=True)
class Grid:
    """Trimmed text by column, "" where a cell is empty. Index `i` is row `i + 1` as a spreadsheet shows it.

    Cells that a workbook or Parquet file stores as dates are ISO text, and its numbers are written
    so that they can be read in only one way.
    """

    file: str
    columns: tuple[pa.Array, ...]
    sheet: str | None = None
    delimiter: str | None = None
    """None unless the file was text."""
    widths: np.ndarray | None = None
    """For text, the number of fields on each row."""
    notes: tuple[str, ...] = ()
    subject: str = ""
    """The name of the firm, where the format gives one apart from the cells."""

    @property
    def label(self) -> str:
        """How messages name this grid."""
        return f"{self.file}, sheet {self.sheet}" if self.sheet else self.file

    @property
    def height(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def rows(self, start: int = 0, stop: int | None = None) -> list[list[str]]:
        """Cleaned cells by row. For headers and small tables; large ones are read by column."""
        cells = [[clean_text(cell) for cell in column[start:stop].to_pylist()] for column in self.columns]
        return [list(row) for row in zip(*cells, strict=True)]


def text_array(cells: Iterable[str]) -> pa.Array:
    return pa.array(cells, type=pa.string())


def columns_from_rows(rows: Sequence[Sequence[str]]) -> list[pa.Array]:
    """Trimmed columns from rows of any lengths."""
    width = max(map(len, rows), default=0)
    padded = (row if len(row) == width else [*row, *[""] * (width - len(row))] for row in rows)
    return [pc.utf8_trim_whitespace(text_array(column)) for column in zip(*padded, strict=True)]


def distinct(cells: pa.Array) -> tuple[list[str], np.ndarray]:
    """The distinct cells and each row's position among them, so that slow parsing runs once a value."""
    encoded = pc.dictionary_encode(cells)
    return encoded.dictionary.to_pylist(), encoded.indices.to_numpy(zero_copy_only=False)


def clean_text(cell: str) -> str:
    """One spelling for text that looks the same: composed accents, plain spaces, no control codes."""
    if not (cell.isascii() and cell.isprintable()):
        cell = _INVISIBLE.sub("", _COLOUR_CODE.sub("", cell))
        cell = " ".join(unicodedata.normalize("NFC", cell.translate(_FULL_WIDTH)).split())
    # Exports write ="001690" to stop a spreadsheet from dropping the zeros.
    if cell.startswith('="') and cell.endswith('"') and cell.count('"') == 2:
        cell = cell[2:-1]
    return cell.strip()
