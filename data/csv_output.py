"""Writing tables as CSV that is exact for programs and safe to open in a spreadsheet."""

import sys
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import BinaryIO

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from brinkwatch.data.contention import replace_file
from brinkwatch.errors import InputError

# A spreadsheet runs a cell that starts with one of these. An apostrophe in front keeps it text.
_FORMULA = r"^('*[=+\-@\t\r])"


def _cells(column: pd.Series) -> pa.Array:
    values = pa.array(column, from_pandas=True)
    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    if pa.types.is_timestamp(values.type):
        values = values.cast(pa.date32(), safe=False)
    texts = values.cast(pa.large_string())
    if pa.types.is_string(values.type) or pa.types.is_large_string(values.type):
        texts = pc.replace_substring_regex(texts, _FORMULA, r"'\1")
        texts = pc.replace_substring_regex(pc.replace_substring(texts, '"', '""'), r'(?s)^(.*[",\r\n].*)$', r'"\1"')
    return texts.fill_null("")


def as_csv(frame: pd.DataFrame, header: bool = True) -> str:
    """Full precision, ISO dates, and empty cells for missing values. Arrow formats ten times faster than pandas."""
    names = pd.Series([str(name) for name in frame.columns], dtype="str")
    lines = [",".join(_cells(names).to_pylist())] if header else []
    comma = pa.scalar(",", pa.large_string())
    lines += pc.binary_join_element_wise(*(_cells(column) for _, column in frame.items()), comma).to_pylist()
    return "".join(f"{line}\n" for line in lines)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream whose content replaces the file only once it is whole."""
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp") if path.is_file() or not path.exists() else path
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                yield file
            if draft != path:
                replace_file(draft, path)
        finally:
            if draft != path:
                draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Close it if it is open, or choose another."
        ) from error


def write_csv(parts: Iterable[pd.DataFrame], path: Path | None) -> None:
    """Write a table's parts as UTF-8, to a file or else to standard output."""
    with replacing(path) if path else nullcontext(sys.stdout.buffer) as stream:
        for index, part in enumerate(parts):
            stream.write(as_csv(part, header=index == 0).encode())
        stream.flush()
