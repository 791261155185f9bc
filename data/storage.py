"""A workspace's files. Each is named after its content and never changes; only the manifest is swapped."""

import json
import os
import shutil
import time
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

from brinkwatch.data import integrity
from brinkwatch.data.contention import patiently, replace_file
from brinkwatch.data.documents import label_and_content
from brinkwatch.data.integrity import DamageError, damaged, damaged_file
from brinkwatch.data.schema import TABLES, conform
from brinkwatch.data.snapshot import Snapshot, rows_of
from brinkwatch.errors import InputError

# Versions 2 and 3 only add tables and optional columns, which `conform` fills with blanks as an older file is read.
# So an old workspace is read as it stands, and takes the new number at its first write.
FORMAT_VERSION = 3
MANIFEST = "manifest.json"
FOLDERS = ("tables", "documents")
# Copies of the latest manifests, and the files that repair could not use.
MANIFEST_COPIES, SET_ASIDE = "manifests", "set-aside"
MANIFESTS_KEPT = 10
# Rows are sorted by firm, so small row groups let one firm be read without the rest.
ROW_GROUP_SIZE = 50_000
LARGEST_TABLE_KEPT_IN_MEMORY = 1_000_000

Manifest = dict[str, Any]


def empty_manifest() -> Manifest:
    return {"format_version": FORMAT_VERSION, "tables": {}, "documents": {}, "history": []}


def _parsed(content: bytes, folder: Path) -> Manifest | None:
    """None if it is damaged."""
    try:
        manifest = json.loads(content)
        version = int(manifest["format_version"])
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
        return None
    if version > FORMAT_VERSION:
        raise InputError(
            f"{folder} was saved by a newer Brinkwatch (format version {version}; this one reads up to "
            f"{FORMAT_VERSION}). It was left untouched. Upgrade Brinkwatch to open it."
        )
    if not integrity.is_sound(manifest):
        return None
    manifest.pop("checksum", None)
    return manifest


def _read_manifest_once(folder: Path) -> Manifest:
    path = folder / MANIFEST
    try:
        manifest = _parsed(patiently(path.read_bytes, seconds=1), folder)
    except (FileNotFoundError, NotADirectoryError) as error:
        if isinstance(error, NotADirectoryError) or folder.is_file():
            raise InputError(f"{folder} is a file. Give --workspace a folder.") from error
        if integrity.stored_files(folder) or manifest_copies(folder):
            raise damaged(f"{path} is missing, and the folder holds a workspace's files.", folder) from None
        return empty_manifest()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check its permissions and its drive.") from error
    if manifest is None:
        raise damaged(f"{path} is damaged, and cannot be read as a workspace's manifest.", folder)
    return manifest


def read_manifest(folder: Path) -> Manifest:
    try:
        return _read_manifest_once(folder)
    except DamageError:
        time.sleep(0.02)  # A writer may be creating it, or writing it in place.
        return _read_manifest_once(folder)


def manifest_copies(folder: Path) -> list[Path]:
    """Oldest first."""
    return sorted((folder / MANIFEST_COPIES).glob(f"{'[0-9]' * 10}.json"))


def kept_manifests(folder: Path) -> dict[Path, Manifest]:
    """The copies that are whole."""
    kept = {}
    for path in manifest_copies(folder):
        with suppress(InputError):  # Only a changed digit makes a copy newer than the manifest beside it.
            if (manifest := _parsed(path.read_bytes(), folder)) is not None:
                kept[path] = manifest
    return kept


def copy_aside(folder: Path, relative: str) -> None:
    """Keep a file where no write will sweep it away."""
    source = folder / relative
    (folder / SET_ASIDE).mkdir(exist_ok=True)
    target = folder / SET_ASIDE / source.name
    if target.exists():
        target = target.with_stem(f"{target.stem}-{uuid.uuid4().hex[:8]}")
    shutil.copyfile(source, target)


def what_is_lost(table: str, entry: dict[str, Any], earlier: dict[str, Any] | None) -> str:
    """Names a damaged table, and the version that stands in for it."""
    what = (
        f"the {table.replace('_', ' ')} table, which had {entry['rows']:,} {'row' if entry['rows'] == 1 else 'rows'}."
    )
    if earlier is None:
        return f"{what} Import its files again."
    return f"the latest changes to {what} Its last whole version has {earlier['rows']:,}. Import the later files again."


def _write_atomically(folder: Path, write: Callable[[Path], object], name_of: Callable[[Path], str]) -> str:
    folder.mkdir(parents=True, exist_ok=True)
    draft = folder / f"{uuid.uuid4().hex}.tmp"
    try:
        write(draft)
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        name = name_of(draft)
        # Windows will not replace a table that is being read, and one of this name has the same content.
        if not (folder.name in FOLDERS and name != MANIFEST and integrity.is_whole(folder / name, afresh=True)):
            replace_file(draft, folder / name)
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


def write_table(folder: Path, name: str, frame: pd.DataFrame, more: pa.Table | None = None) -> dict[str, Any]:
    """`more` holds further columns for the same rows."""
    table = pa.Table.from_pandas(frame, preserve_index=False).replace_schema_metadata(None).combine_chunks()
    if more is not None:
        for column, values in zip(more.schema, more.columns, strict=True):
            table = table.append_column(column.with_nullable(True), values)
    file = _write_atomically(
        folder / "tables",
        lambda draft: pq.write_table(table, draft, row_group_size=ROW_GROUP_SIZE, write_page_checksum=True),
        lambda draft: f"{name}-{integrity.file_digest(draft)}.parquet",
    )
    return {"file": f"tables/{file}", "rows": len(frame)}


def write_document(folder: Path, content: Any) -> str:
    text = json.dumps(content, allow_nan=False).encode()
    file = _write_atomically(
        folder / "documents", lambda draft: draft.write_bytes(text), lambda d: f"{integrity.file_digest(d)}.json"
    )
    return f"documents/{file}"


def _manifest_bytes(manifest: Manifest) -> bytes:
    seal = {"format_version": FORMAT_VERSION, "checksum": integrity.checksum(manifest)}
    return json.dumps(manifest | seal, indent=1).encode()


def begin_workspace(folder: Path) -> None:
    """A manifest comes before any table, so that tables without one always mean damage."""
    text = _manifest_bytes(empty_manifest())
    _write_atomically(folder, lambda draft: draft.write_bytes(text), lambda _: MANIFEST)


def write_manifest(folder: Path, manifest: Manifest) -> None:
    """The copy is written first, so that repair can mend whatever happens to the manifest."""
    text, copies = _manifest_bytes(manifest), manifest_copies(folder)
    copy = f"{int(copies[-1].stem) + 1 if copies else 1:010d}.json"
    _write_atomically(folder / MANIFEST_COPIES, lambda draft: draft.write_bytes(text), lambda _: copy)
    try:
        _swap_manifest(folder, text)
    except OSError:
        (folder / MANIFEST_COPIES / copy).unlink(missing_ok=True)
        raise
    for old in copies[: 1 - MANIFESTS_KEPT]:
        with suppress(OSError):
            old.unlink()


def _swap_manifest(folder: Path, text: bytes) -> None:
    try:
        _write_atomically(folder, lambda draft: draft.write_bytes(text), lambda _: MANIFEST)
    except PermissionError:
        # A program that keeps the manifest open stops Windows from replacing it, but seldom from writing to it.
        with (folder / MANIFEST).open("r+b") as file:
            file.write(text)
            file.truncate()
            file.flush()
            os.fsync(file.fileno())


def _read_parquet(path: Path, content: bytes | None = None, **options: Any) -> pa.Table:
    """From the file, or from its `content`. Either has been verified; pages' checksums catch later decay."""
    source = path if content is None else pa.BufferReader(content)
    try:
        # Without Arrow's thread pool, which does not survive the fork that starts a background job.
        return pq.read_table(source, use_threads=False, pre_buffer=False, page_checksum_verification=True, **options)
    except (OSError, pa.ArrowInvalid) as error:
        raise damaged_file(path) from error


def _verified(path: Path) -> Path:
    if not integrity.is_whole(path):
        raise damaged_file(path)
    return path


@lru_cache(maxsize=16)
def _row_groups(path: Path) -> tuple[pq.FileMetaData, list[tuple[str, str] | None]]:
    """A file's metadata, and the first and last firm of each row group, where those are recorded."""
    metadata = pq.read_metadata(path)
    column = metadata.schema.names.index("firm")
    found = [metadata.row_group(group).column(column).statistics for group in range(metadata.num_row_groups)]
    return metadata, [(ends.min, ends.max) if ends and ends.has_min_max else None for ends in found]


@lru_cache(maxsize=16)
def _filled_columns(path: Path, name: str) -> list[str]:
    """Leaves out the optional columns that are blank in every row, which in most prices is all of them."""
    metadata, table = _row_groups(path)[0], TABLES[name]

    def is_blank(column: int, group: int) -> bool:
        found = metadata.row_group(group).column(column).statistics
        return bool(found) and (found.num_values == 0 or (found.has_min_max and found.max == ""))

    return [
        column
        for at, column in enumerate(metadata.schema.names)
        if column in (*table.required, *table.any_of)
        or not all(is_blank(at, group) for group in range(metadata.num_row_groups))
    ]


def _read_firms(path: Path, name: str, firms: list[str]) -> pa.Table:
    """The rows of some firms, given in order. Only the row groups that may hold one are read."""
    try:
        metadata, ranges = _row_groups(path)
        groups = [
            group
            for group, ends in enumerate(ranges)
            if ends is None or bisect_left(firms, ends[0]) < bisect_right(firms, ends[1])
        ]
        with pq.ParquetFile(path, metadata=metadata, pre_buffer=False, page_checksum_verification=True) as file:
            rows = file.read_row_groups(groups, _filled_columns(path, name), use_threads=False)
    except (OSError, pa.ArrowInvalid) as error:
        raise damaged_file(path) from error
    return rows.filter(pc.is_in(rows["firm"], pa.array(firms, rows["firm"].type)))


@lru_cache(maxsize=16)
def _small_table(path: Path, name: str) -> pd.DataFrame:
    return conform(name, _read_parquet(path, integrity.verified_bytes(path)).to_pandas(use_threads=False))


@lru_cache(maxsize=16)
def _firms_in(path: Path) -> list[str]:
    column = _read_parquet(_verified(path), columns=["firm"], read_dictionary=["firm"])["firm"]
    return sorted({firm for chunk in column.chunks for firm in chunk.dictionary.to_pylist()})


class StoredSnapshot(Snapshot):
    """The files that one manifest names."""

    def __init__(self, folder: Path, manifest: Manifest) -> None:
        self.folder = folder
        self.manifest = manifest

    def _path(self, relative: str) -> Path:
        parts = relative.split("/")
        if len(parts) != 2 or parts[0] not in FOLDERS or "\\" in relative:
            raise damaged(f"{self.folder / MANIFEST} is damaged.", self.folder)
        return self.folder / relative

    def table(self, name: str, firms: Sequence[str] | None = None) -> pd.DataFrame:
        if not self.row_count(name) or (firms is not None and not len(firms)):
            return conform(name)
        path = self._path(self.table_hash(name))
        if self.row_count(name) <= LARGEST_TABLE_KEPT_IN_MEMORY:
            return rows_of(_small_table(path, name), firms)
        rows = _read_parquet(_verified(path)) if firms is None else _read_firms(_verified(path), name, sorted(firms))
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
        return label_and_content(json.loads(integrity.verified_bytes(self._path(file))))[1]

    def document_hash(self, kind: str, name: str) -> str:
        return self.manifest["documents"].get(kind, {}).get(name, "")

    def unknown_columns(self, name: str) -> pa.Table | None:
        """The columns that a later release has added to a table, row for row; None if there are none."""
        if not self.row_count(name):
            return None
        path = _verified(self._path(self.table_hash(name)))
        unknown = [column for column in pq.read_schema(path).names if column not in TABLES[name].columns]
        return _read_parquet(path, columns=unknown) if unknown else None

    def without_damaged_tables(self) -> "StoredSnapshot":
        tables = self.manifest["tables"]
        whole = {name: entry for name, entry in tables.items() if integrity.is_whole(self._path(entry["file"]))}
        return self if whole == tables else StoredSnapshot(self.folder, self.manifest | {"tables": whole})

    def damage(self) -> list[str]:
        parts = {
            f"the {name.replace('_', ' ')} table": entry["file"] for name, entry in self.manifest["tables"].items()
        }
        for kind, named in self.manifest["documents"].items():
            parts |= {f"“{name}” among the {kind.replace('_', ' ')}": file for name, file in named.items()}
        return [part for part, file in parts.items() if not integrity.is_whole(self._path(file))]

    def firms_in(self, name: str) -> list[str]:
        return list(_firms_in(self._path(self.table_hash(name)))) if self.row_count(name) else []
