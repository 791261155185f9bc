"""The largest inputs that are read. Each is checked before the memory for it is taken."""

from brinkwatch.errors import InputError

MEGABYTE = 1 << 20
MAX_FILE_BYTES = 1024 * MEGABYTE
MAX_UNPACKED_BYTES = 512 * MEGABYTE
MAX_JSON_BYTES = 200 * MEGABYTE
MAX_MEMBERS = 20_000
# No gzip or zip stream unpacks to more than this many times its size.
BEST_DEFLATION = 1032
MAX_COLUMNS = 10_000
MAX_CELLS = 150_000_000
MAX_SHEET_CELLS = 30_000_000


def check_file_size(name: str, size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"{name} is {size / MEGABYTE:,.0f} MB, and the limit is {MAX_FILE_BYTES // MEGABYTE:,} MB a file. "
            "Split it by firm or by year."
        )


def check_unpacked_size(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(
            f"{name} unpacks to {size / MEGABYTE:,.0f} MB or more, and the limit is {limit // MEGABYTE:,} MB. "
            "Split it, or unpack it and save the tables you need as CSV."
        )


def check_shape(name: str, rows: int, columns: int, max_cells: int = MAX_CELLS) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(
            f"{name} has {columns:,} columns, and the limit is {MAX_COLUMNS:,}. "
            "Delete the columns you do not need, or split the file."
        )
    if rows * columns > max_cells:
        raise InputError(
            f"{name} spans {rows:,} rows by {columns:,} columns, and the limit is {max_cells:,} cells. "
            "Delete stray cells far from the table, or split the file."
        )
