"""Stata and SAS files, through pandas."""

import io
import re
import struct
import warnings
from collections.abc import Iterator

import pandas as pd
import pyarrow as pa

from brinkwatch.data.readers.formats import limits
from brinkwatch.data.readers.formats.grid import Grid
from brinkwatch.data.readers.formats.workbooks import typed_grid
from brinkwatch.errors import InputError

_SAS = bytes(12) + bytes.fromhex("c2ea8160b31411cf")
_SAS_TRANSPORT = b"HEADER RECORD*******LIB"
_SAS_DATE_FORMATS = rb"(?:DATE|YYMMDD|MMDDYY|DDMMYY|E8601DA|B8601DA)[NSDP]?\s*"
_SAS_ORIGIN = "1960-01-01"
_FIRST_COUNTED_DAY = 3000  # A smaller number may be a year.
_OF_A_DAY = re.compile(r"(?i)date$|^date|caldt$|_dt$|^(?:rdq|datum|published|filed)$")
_ROWS_AT_ONCE = 100_000


def is_statistical(content: bytes) -> bool:
    return _is_stata(content) or content.startswith((_SAS, _SAS_TRANSPORT))


def _is_stata(content: bytes) -> bool:
    """Before Stata 13 a file began with its release, its byte order and a 1."""
    return content.startswith(b"<stata_dta>") or re.match(rb"[\x69-\x73][\x01\x02]\x01\x00", content) is not None


def read_statistical(content: bytes, name: str) -> Grid:
    parts, rows = [], 0
    try:
        with warnings.catch_warnings(action="ignore"):
            for part in _parts(content):
                rows += len(part)
                limits.check_shape(name, rows, part.shape[1])
                parts.append(part)
        frame = pd.concat(parts, ignore_index=True)
        if "" in frame.columns:  # Then the values are under the wrong names too.
            raise ValueError("the names of its columns cannot be read")
        for column in frame.select_dtypes("number").columns:
            if _OF_A_DAY.search(column) and _counts_days(frame[column].dropna()):
                frame[column] = pd.to_datetime(frame[column], unit="D", origin=_SAS_ORIGIN)
        for column in frame.columns[frame.dtypes == "object"]:
            frame[column] = frame[column].map(_decoded, na_action="ignore").astype("str")
        return typed_grid(pa.Table.from_pandas(frame, preserve_index=False), name)
    except InputError:
        raise
    except (
        ValueError,
        KeyError,
        IndexError,
        TypeError,
        OverflowError,
        OSError,
        struct.error,
        pa.ArrowException,
    ) as error:
        raise InputError(
            f"{name} cannot be opened as a Stata or SAS file ({error}). Export it again, or as CSV."
        ) from None


def _counts_days(values: pd.Series) -> bool:
    """Both programs count days from 1960. A column saved with no date format would pass for Excel's, 60 years early."""
    today = (pd.Timestamp.now() - pd.Timestamp(_SAS_ORIGIN)).days
    return len(values) > 0 and bool(values.between(_FIRST_COUNTED_DAY, today).all())


def _parts(content: bytes) -> Iterator[pd.DataFrame]:
    stream = io.BytesIO(content)
    if _is_stata(content):
        with (
            pd.read_stata(stream, chunksize=_ROWS_AT_ONCE) as reader,
            pd.read_stata(io.BytesIO(content), chunksize=_ROWS_AT_ONCE, convert_dates=False) as counts,
        ):
            for part in reader:
                yield _at_period_ends(part, next(counts)) if len(part.select_dtypes("datetime").columns) else part
        return
    is_transport = content.startswith(_SAS_TRANSPORT)
    with pd.read_sas(stream, format="xport" if is_transport else "sas7bdat", chunksize=_ROWS_AT_ONCE) as reader:
        # In a transport file pandas leaves dates as counts of days, which would pass for Excel's.
        described = getattr(reader, "fields", [])
        days = [field["name"].decode() for field in described if re.fullmatch(_SAS_DATE_FORMATS, field["nform"])]
        for part in reader:
            numbers = part.select_dtypes("number")
            if is_transport:  # pandas reads this format's zero as 5.4e-79.
                part[numbers.columns] = numbers.mask(numbers.abs() < 1e-70, 0.0)
            yield part.assign(**{day: pd.to_datetime(part[day], unit="D", origin=_SAS_ORIGIN) for day in days})


def _at_period_ends(part: pd.DataFrame, counts: pd.DataFrame) -> pd.DataFrame:
    """Stata counts weeks, months, quarters, halves or years, and pandas gives each one's first day.

    The count behind a date shows which it is.
    """
    for column in part.select_dtypes("datetime").columns:
        dates = part[column].dropna()
        count, years = counts[column][dates.index], dates.dt.year - 1960
        months = 12 * years + dates.dt.month - 1
        for length, counted in ((1, months), (3, months / 3), (6, months / 6), (12, years + 1960)):
            if (count == counted).all() and (dates.dt.day == 1).all():
                part[column] = part[column] + pd.offsets.MonthEnd(length)
                break
        else:
            if (count == 52 * years + (dates.dt.dayofyear - 1) / 7).all():
                part[column] = part[column] + pd.Timedelta(days=6)
    return part


def _decoded(value: object) -> str:
    if not isinstance(value, bytes):
        return str(value)
    try:
        return value.decode()
    except UnicodeDecodeError:
        return value.decode("cp1252", "replace")
