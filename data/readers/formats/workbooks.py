"""XLSX, XLS and Parquet: formats whose cells have types."""

import datetime as dt
import io
import re
import zipfile
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from brinkwatch.data.readers.formats import limits
from brinkwatch.data.readers.formats.grid import Grid, columns_from_rows, text_array
from brinkwatch.errors import InputError

# As text, a stored 1.234 could be taken for a thousand and more; 1.2340 cannot.
_LIKE_THOUSANDS = r"^(-?[1-9]\d{0,2}\.\d{3})$"
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,8})"[^>]*(?<!/)>')


def read_workbook(content: bytes, name: str) -> list[Grid]:
    """One grid for each visible sheet that holds anything."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        if content.startswith(b"PK"):
            _check_package(content, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        hidden = [sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible]
        notes = (f"Hidden sheets are not read: {', '.join(hidden)}.",) if hidden else ()
        filled = [
            (sheet.name, _cells(book.get_sheet_by_name(sheet.name))) for sheet in sheets if sheet.name not in hidden
        ]
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # The Rust parser reports some damage as a panic, which is no Exception.
        if not content.startswith(b"PK") and (grids := _read_loose_xls(content, name)):
            return grids
        raise InputError(
            f"{name} cannot be opened as a workbook ({error}). It may be damaged or have a password: save it again."
        ) from None
    return [Grid(name, tuple(columns), sheet=sheet, notes=notes) for sheet, columns in filled if columns]


def _read_loose_xls(content: bytes, name: str) -> list[Grid]:
    """Some sites write an XLS whose parts are listed out of order, which Excel and xlrd forgive."""
    import xlrd

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return as_text(xlrd.xldate_as_datetime(cell.value, book.datemode).date())
        return "" if cell.ctype == xlrd.XL_CELL_ERROR else as_text(cell.value)

    try:
        book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO())
        visible = [sheet for sheet in book.sheets() if not sheet.visibility]
        sheets = {sheet.name: [list(map(text, row)) for row in sheet.get_rows()] for sheet in visible}
    except Exception:  # Damage shows as any error, and the first parser's is the one to report.
        return []
    return [Grid(name, tuple(columns_from_rows(rows)), sheet=sheet) for sheet, rows in sheets.items() if rows]


def _check_package(content: bytes, name: str) -> None:
    """The parser holds each sheet as a full rectangle, so its extent is measured first."""
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        limits.check_unpacked_size(name, sum(part.file_size for part in package.infolist()), limits.MAX_UNPACKED_BYTES)
        if not any(part.lower() == "xl/workbook.xml" for part in package.namelist()):
            raise InputError(
                f"{name} is not an XLSX workbook. Save it as XLSX or CSV; if it is an archive, name it .zip."
            )
        for part in package.namelist():
            if "worksheets/" not in part.lower() or not part.lower().endswith(".xml"):
                continue
            height, width, carried = 0, 0, b""
            with package.open(part) as stream:
                while piece := stream.read(1 << 22):
                    if cells := _FILLED_CELL.findall(carried + piece):
                        letters, numbers = zip(*cells, strict=True)
                        height = max(height, *map(int, set(numbers)))
                        width = max(width, *map(_column_number, set(letters)))
                        limits.check_shape(name, height, width, limits.MAX_SHEET_CELLS)
                    carried = piece[-200:]


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _cells(sheet: Any) -> list[pa.Array]:
    if not sheet.height:
        return []
    rows = [[as_text(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
    # A name merged down several rows belongs to each of them.
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if left == right and top < len(rows) and left < len(rows[top]):
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left]
    return columns_from_rows(rows)


def as_text(cell: object) -> str:
    if isinstance(cell, float):
        if cell.is_integer() and abs(cell) < 1e16:
            return str(int(cell))
        text = repr(cell)
        return text + "0" if text[-4:-3] == "." and re.match(_LIKE_THOUSANDS, text) else text
    return cell.isoformat() if isinstance(cell, dt.date) else str(cell)


def read_parquet(content: bytes, name: str) -> Grid:
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(content))
        limits.check_shape(name, file.metadata.num_rows, file.metadata.num_columns)
        unpacked = sum(file.metadata.row_group(group).total_byte_size for group in range(file.num_row_groups))
        limits.check_unpacked_size(name, unpacked, 2 * limits.MAX_FILE_BYTES)
        return typed_grid(file.read(), name)
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"{name} cannot be opened as Parquet ({error}). Export it again.") from None


def typed_grid(table: pa.Table, name: str) -> Grid:
    headings = [_heading_rows(heading) for heading in table.column_names]
    depth = max(map(len, headings), default=1)
    columns = [
        pa.concat_arrays([text_array(heading + [""] * (depth - len(heading))), _column_as_text(column)])
        for heading, column in zip(headings, table.columns, strict=True)
    ]
    return Grid(name, tuple(columns))


def _heading_rows(heading: str) -> list[str]:
    """pandas stores a two-level heading as "('Close', 'AAPL')", and an unnamed index under a name of its own."""
    levels = re.fullmatch(r"\('(.*)', '(.*)'\)", heading)
    return list(levels.groups()) if levels else ["" if heading.startswith("__index_level_") else heading]


def _column_as_text(column: pa.ChunkedArray) -> pa.Array:
    values = column.combine_chunks()
    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    if pa.types.is_nested(values.type):
        return pa.repeat("", len(values))
    if pa.types.is_timestamp(values.type):
        values = (pc.local_timestamp(values) if values.type.tz else values).cast(pa.date32())
    text = values.cast(pa.string()).fill_null("")
    if pa.types.is_floating(values.type) or pa.types.is_decimal(values.type):
        return pc.replace_substring_regex(text, _LIKE_THOUSANDS, r"\10")
    return pc.utf8_trim_whitespace(text)
