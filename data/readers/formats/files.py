"""The one door through which every file comes in: a path or bytes to grids of cells."""

from pathlib import Path

from brinkwatch.data.readers.formats import limits
from brinkwatch.data.readers.formats.archives import unpacked
from brinkwatch.data.readers.formats.delimited import read_delimited
from brinkwatch.data.readers.formats.grid import Grid, Progress, no_progress
from brinkwatch.data.readers.formats.json_tables import is_json, json_grids, parse_json
from brinkwatch.data.readers.formats.statistical import is_statistical, read_statistical
from brinkwatch.data.readers.formats.workbooks import read_parquet, read_workbook
from brinkwatch.errors import InputError

SUFFIXES = (
    ".csv",
    ".tsv",
    ".txt",
    ".xlsx",
    ".xlsm",
    ".xls",
    ".parquet",
    ".pq",
    ".json",
    ".jsonl",
    ".ndjson",
    ".dta",
    ".sas7bdat",
    ".xpt",
    ".zip",
    ".gz",
    ".tgz",
    ".tar",
)


def read_bytes(path: Path) -> bytes:
    try:
        limits.check_file_size(path.name, path.stat().st_size)
        with path.open("rb") as stream:
            return stream.read()
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the path.") from None
    except IsADirectoryError:
        raise InputError(f"{path} is a folder. Name one file in it.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Close it in other programs and retry.") from None


def read_grids(content: bytes, name: str, encoding: str | None = None, progress: Progress = no_progress) -> list[Grid]:
    """At least one grid. The format is told from the content, because downloads are often misnamed."""
    members = unpacked(content, name, SUFFIXES)
    return [grid for path, member in members for grid in _grids_of(member, path, encoding, progress)]


def _grids_of(content: bytes, name: str, encoding: str | None, progress: Progress) -> list[Grid]:
    if content[:1024].lstrip().startswith(b"%PDF-"):
        raise InputError(
            f"{name} is a PDF, which is not a table. Select the statement in a PDF reader and paste it into Excel, "
            "so that each figure has its own cell. Then save that, or copy the cells and paste them on the Data page."
        )
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        grids = read_workbook(content, name)
    elif content.startswith(b"PAR1"):
        grids = [read_parquet(content, name)]
    elif is_statistical(content):
        grids = [read_statistical(content, name)]
    elif is_json(content):
        grids = json_grids(parse_json(content, name), name)
    else:
        grids = [read_delimited(content, name, encoding, progress)]
    grids = [grid for grid in grids if grid.height * len(grid.columns) > 10_000 or any(map(any, grid.rows()))]
    if not grids:
        raise InputError(f"{name} is empty. Export or save it again.")
    return grids


def read_path(path: Path, encoding: str | None = None, progress: Progress = no_progress) -> list[Grid]:
    return read_grids(read_bytes(path), path.name, encoding, progress)
