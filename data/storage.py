"""A workspace's files. Each is named after its content and never changes; only the manifest is swapped."""

import hashlib
import json
import os
import uuid
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from brinkwatch.data.schema import conform
from brinkwatch.data.snapshot import Snapshot, rows_of
from brinkwatch.errors import InputError

# Version 2 only adds tables and optional columns, which `conform` fills with blanks as a version 1 file is read.
# So an old workspace is read as it stands, and takes the new number at its first write.
FORMAT_VERSION = 2
MANIFEST = "manifest.json"
FOLDERS = ("tables", "documents")
# Rows are sorted by firm, so small row groups let one firm be read without the rest.
ROW_GROUP_SIZE = 50_000
LARGEST_TABLE_KEPT_IN_MEMORY = 1_000_000

Manifest = dict[str, Any]


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    try:
        manifest = json.loads(path.read_bytes())
        version = int(manifest["format_version"])
    except FileNotFoundError:
        return {"format_version": FORMAT_VERSION, "tables": {}, "documents": {}, "history": []}
    except NotADirectoryError as error:
        raise InputError(f"{folder} is a file. Give --workspace a folder.") from error
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} cannot be read as a workspace's manifest. Restore it from a backup.") from error
    if version > FORMAT_VERSION:
        raise InputError(
            f"{folder} was saved by a newer Brinkwatch (format version {version}; this one reads up to "
            f"{FORMAT_VERSION}). It was left untouched. Upgrade Brinkwatch to open it."
        )
    if not {"tables", "documents", "history"} <= manifest.keys():
        raise InputError(f"{path} is incomplete. Restore it from a backup.")
    return manifest


def _write_atomically(folder: Path, write: Callable[[Path], object], name_of: Callable[[Path], str]) -> str:
    folder.mkdir(parents=True, exist_ok=True)
    draft = folder / f"{uuid.uuid4().hex}.tmp"
    try:
        write(draft)
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        name = name_of(draft)
        os.replace(draft, folder / name)
    finally:
        draft.unlink(missing_ok=True)
    if os.name == "posix":  # A rename survives a power cut only once its folder is synced.
        with suppress(OSError):  # The rename has happened, and some network drives cannot sync a folder.
            descriptor = os.open(folder, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)
    return name


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:24]


def write_table(folder: Path, name: str, frame: pd.DataFrame) -> dict[str, Any]:
    table = pa.Table.from_pandas(frame, preserve_index=False).replace_schema_metadata(None).combine_chunks()
    file = _write_atomically(
        folder / "tables",
        lambda draft: pq.write_table(table, draft, row_group_size=ROW_GROUP_SIZE),
        lambda draft: f"{name}-{_digest(draft)}.parquet",
    )
    return {"file": f"tables/{file}", "rows": len(frame)}


def write_document(folder: Path, content: Any) -> str:
    text = json.dumps(content, allow_nan=False).encode()
    file = _write_atomically(
        folder / "documents", lambda draft: draft.write_bytes(text), lambda d: f"{_digest(d)}.json"
    )
    return f"documents/{file}"


def write_manifest(folder: Path, manifest: Manifest) -> None:
    text = json.dumps(manifest | {"format_version": FORMAT_VERSION}, indent=1).encode()
    _write_atomically(folder, lambda draft: draft.write_bytes(text), lambda _: MANIFEST)


def _damaged(path: Path) -> InputError:
    return InputError(f"{path} is missing or damaged. Restore the workspace from a backup.")


def _read_parquet(path: Path, **options: Any) -> pa.Table:
    try:
        # Without Arrow's thread pool, which does not survive the fork that starts a background job.
        return pq.read_table(path, use_threads=False, pre_buffer=False, **options)
    except (OSError, pa.ArrowInvalid) as error:
        raise _damaged(path) from error


@lru_cache(maxsize=16)
def _row_groups(path: Path) -> tuple[pq.FileMetaData, list[tuple[str, str] | None]]:
    """A file's metadata, and the first and last firm of each row group, where those are recorded."""
    metadata = pq.read_metadata(path)
    column = metadata.schema.names.index("firm")
    found = [metadata.row_group(group).column(column).statistics for group in range(metadata.num_row_groups)]
    return metadata, [(ends.min, ends.max) if ends and ends.has_min_max else None for ends in found]


def _read_firms(path: Path, firms: list[str]) -> pa.Table:
    """The rows of some firms, given in order. Only the row groups that may hold one are read."""
    try:
        metadata, ranges = _row_groups(path)
        groups = [
            group
            for group, ends in enumerate(ranges)
            if ends is None or bisect_left(firms, ends[0]) < bisect_right(firms, ends[1])
        ]
        with pq.ParquetFile(path, metadata=metadata, pre_buffer=False) as file:
            rows = file.read_row_groups(groups, use_threads=False)
    except (OSError, pa.ArrowInvalid) as error:
        raise _damaged(path) from error
    return rows.filter(pc.is_in(rows["firm"], pa.array(firms, rows["firm"].type)))


@lru_cache(maxsize=16)
def _small_table(path: Path, name: str) -> pd.DataFrame:
    return conform(name, _read_parquet(path).to_pandas(use_threads=False))


@lru_cache(maxsize=16)
def _firms_in(path: Path) -> list[str]:
    column = _read_parquet(path, columns=["firm"], read_dictionary=["firm"])["firm"]
    return sorted({firm for chunk in column.chunks for firm in chunk.dictionary.to_pylist()})


class StoredSnapshot(Snapshot):
    """The files that one manifest names."""

    def __init__(self, folder: Path, manifest: Manifest) -> None:
        self.folder = folder
        self.manifest = manifest

    def _path(self, relative: str) -> Path:
        parts = relative.split("/")
        if len(parts) != 2 or parts[0] not in FOLDERS or "\\" in relative:
            raise _damaged(self.folder / MANIFEST)
        return self.folder / relative

    def table(self, name: str, firms: Sequence[str] | None = None) -> pd.DataFrame:
        if not self.row_count(name) or (firms is not None and not len(firms)):
            return conform(name)
        path = self._path(self.table_hash(name))
        if self.row_count(name) <= LARGEST_TABLE_KEPT_IN_MEMORY:
            return rows_of(_small_table(path, name), firms)
        rows = _read_parquet(path) if firms is None else _read_firms(path, sorted(firms))
        return conform(name, rows.to_pandas(use_threads=False))

    def row_count(self, name: str) -> int:
        return self.manifest["tables"].get(name, {}).get("rows", 0)

    def table_hash(self, name: str) -> str:
        return self.manifest["tables"].get(name, {}).get("file", "")

    def document_names(self, kind: str) -> list[str]:
        return sorted(self.manifest["documents"].get(kind, {}))

    def document(self, kind: str, name: str) -> Any:
        file = self.manifest["documents"].get(kind, {}).get(name)
        if file is None:
            return None
        path = self._path(file)
        try:
            return json.loads(path.read_bytes())
        except (OSError, ValueError) as error:
            raise _damaged(path) from error

    def firms_in(self, name: str) -> list[str]:
        return list(_firms_in(self._path(self.table_hash(name)))) if self.row_count(name) else []
