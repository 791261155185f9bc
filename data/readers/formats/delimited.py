"""CSV, TSV and pasted cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from brinkwatch.data.readers.formats import limits
from brinkwatch.data.readers.formats.encoding import to_utf8
from brinkwatch.data.readers.formats.grid import Grid, Progress, columns_from_rows, no_progress
from brinkwatch.errors import InputError

_BLOCK_BYTES = 2 << 20
_DELIMITERS = "\t;|,"


def read_delimited(content: bytes, name: str, encoding: str | None = None, progress: Progress = no_progress) -> Grid:
    """Rows may differ in length, since titles and notes surround many tables."""
    content, note = to_utf8(content, name, encoding)
    for old, new in ((b"\r\r\n", b"\n"), (b"\r\n", b"\n"), (b"\r", b"\n"), (b"\0", b""), (b"\x1a", b"")):
        content = content.replace(old, new)
    start = content[:200].lstrip().lower()
    if start.startswith((b"<!doctype", b"<html", b"<?xml", b"<table", b"%pdf")):
        raise InputError(f"{name} is a web page, XML or PDF. Open it in a spreadsheet and save it as XLSX or CSV.")
    declared = re.match(rb'"?sep=([ -~\t])"?[,;\t]*\n', content)
    delimiter = declared[1].decode() if declared else _find_delimiter(content)
    if declared:
        content = content[declared.end() - 1 :]
    if delimiter == '"':
        raise InputError(f"{name}, row 1: a quotation mark cannot be the separator. Save the file as CSV.")

    blocks, widths, done, height, width = [], [], 0, 0, 0
    for block in _blocks(content):
        columns, block_widths = _read_plain(block, delimiter) or _read_any(block, delimiter, name, height)
        blocks.append(columns)
        widths.append(block_widths)
        done, height, width = done + len(block), height + len(block_widths), max(width, len(columns))
        limits.check_shape(name, height, width)
        progress(done / len(content), f"Reading {name}")
    joined = []
    for _ in range(width):
        # Taking each column out of its blocks keeps one copy of the file in memory, not two.
        pieces = [
            block.pop(0) if block else pa.repeat("", len(rows)) for block, rows in zip(blocks, widths, strict=True)
        ]
        joined.append(pa.concat_arrays(pieces))
    all_widths = np.concatenate(widths) if widths else np.zeros(0, dtype=np.int32)
    return Grid(name, tuple(joined), delimiter=delimiter, widths=all_widths, notes=(note,) if note else ())


def _find_delimiter(content: bytes) -> str:
    """The separator that gives the most rows of one length. Commas lose ties: they also occur in numbers."""
    lines = [line for line in content[: 1 << 20].decode("utf-8", "ignore").split("\n")[:300] if line.strip()]
    lines = [re.sub(r'"[^"]*"', "", line) for line in lines]

    def agreement(delimiter: str) -> float:
        counts = Counter(count for line in lines if (count := line.count(delimiter)))
        score = max(counts.values(), default=0) + 0.5 * counts.total()
        return score * 0.8 if delimiter == "," else score

    best = max(_DELIMITERS, key=agreement)
    return best if agreement(best) else ","


def _blocks(content: bytes) -> Iterator[bytes]:
    """Pieces that end at a line end outside quotation marks."""
    start = 0
    while start < len(content):
        end = content.find(b"\n", start + _BLOCK_BYTES) + 1 or len(content)
        quotes = content.count(b'"', start, end)
        while quotes % 2 and end < len(content):
            closing = content.find(b'"', end)
            if closing < 0:
                break
            following = content.find(b"\n", closing) + 1 or len(content)
            quotes, end = quotes + content.count(b'"', end, following), following
        yield content[start:end]
        start = end


def _read_plain(block: bytes, delimiter: str) -> tuple[list[pa.Array], np.ndarray] | None:
    """Arrow's fast parser, for a large block of equal rows, each on one line. None for any other."""
    if len(block) < _BLOCK_BYTES or b' "' in block:
        return None
    width = re.sub(rb'"[^"]*"', b"", block[: block.find(b"\n")]).count(delimiter.encode()) + 1
    if width > limits.MAX_COLUMNS:
        return None
    names = [str(position) for position in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(block),
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=len(block) + 1),
            arrow_csv.ParseOptions(delimiter=delimiter),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows != block.count(b"\n"):
        return None
    columns = [pc.utf8_trim_whitespace(column.combine_chunks()) for column in table.columns]
    return columns, np.full(table.num_rows, width, dtype=np.int32)


def _read_any(block: bytes, delimiter: str, name: str, rows_before: int) -> tuple[list[pa.Array], np.ndarray]:
    text = block.decode("utf-8")
    rows: list[list[str]] = []
    try:
        rows.extend(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        # Loose quoting is harmless within a line; across lines it would swallow rows unseen.
        failed_row = rows_before + len(rows) + 1
        try:
            loose = list(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            loose = [["\n "]] * (len(rows) + 1)
        if any("\n" in cell.rstrip("\n") for row in loose[len(rows) :] for cell in row):
            raise InputError(
                f"{name}, row {failed_row}: a quotation mark is never closed, or a cell is over 128 KB. "
                "Mend that row, or save the file again as CSV."
            ) from None
        rows = loose
    rows = [row or [""] for row in rows]
    widths = np.fromiter(map(len, rows), dtype=np.int32, count=len(rows))
    limits.check_shape(name, len(rows), int(widths.max(initial=0)))
    return columns_from_rows(rows), widths
