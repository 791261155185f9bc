"""The workspace: a folder of Parquet tables and JSON documents, changed all or nothing."""

import copy
import getpass
import json
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pandas as pd
import platformdirs
import pyarrow as pa
from filelock import FileLock, Timeout

from brinkwatch.data import integrity, storage
from brinkwatch.data.documents import label_and_content, labelled
from brinkwatch.data.schema import TABLES, merge_rows
from brinkwatch.data.snapshot import LAYOUTS, MATRICES
from brinkwatch.data.storage import Manifest, StoredSnapshot
from brinkwatch.errors import InputError

UNDO_DEPTH = 10
LOCK_SECONDS = 600
# A reader may still hold an older manifest, so its files outlive it by this long.
GRACE_SECONDS = 900


def default_folder() -> Path:
    return Path(os.environ.get("BRINKWATCH_WORKSPACE") or platformdirs.user_data_path("brinkwatch", appauthor=False))


def local_user() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return "unknown"


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


class Transaction:
    """Changes that become visible together when the `with` block ends."""

    def __init__(self, folder: Path, manifest: Manifest, author: str) -> None:
        self._folder = folder
        self.manifest = manifest
        self.author = author
        self._damaged: dict[str, dict[str, Any]] = {}

    @property
    def snapshot(self) -> StoredSnapshot:
        """The data with the changes so far."""
        return StoredSnapshot(self._folder, copy.deepcopy(self.manifest))

    def upsert(self, name: str, rows: pd.DataFrame) -> None:
        """Add rows, and update those whose key is already stored."""
        self.step_back_if_damaged(name)
        self._store(name, merge_rows(name, self.snapshot.table(name), rows))

    def replace(self, name: str, rows: pd.DataFrame) -> None:
        """Make `rows` the whole table."""
        self.step_back_if_damaged(name)
        self._store(name, merge_rows(name, rows))

    def step_back_if_damaged(self, name: str) -> None:
        """Put a damaged table's last whole version in its place, so that it can be written. `losses` tells of it."""
        tables = self.manifest["tables"]
        if name not in tables or integrity.is_whole(self._folder / tables[name]["file"], afresh=True):
            return
        entry = self._damaged[name] = tables.pop(name)
        if (self._folder / entry["file"]).is_file():
            storage.copy_aside(self._folder, entry["file"])
        for change in reversed(self.manifest["history"]):
            if (earlier := change["before"]["tables"].get(name)) is None:
                break
            if integrity.is_whole(self._folder / earlier["file"]):
                tables[name] = earlier
                break

    @property
    def losses(self) -> list[str]:
        """A sentence for the user on each damaged table that was written over."""
        sentences = []
        for name, entry in self._damaged.items():
            now_stored = self.manifest["tables"].get(name, {"file": "", "rows": 0})
            outcome = (
                f"It had {entry['rows']:,} rows and now has {now_stored['rows']:,}, so import any other files again."
            )
            if now_stored["file"] == entry["file"]:
                outcome = "It is whole again."
            sentences.append(f"The {name.replace('_', ' ')} table was missing or damaged. {outcome}")
        return sentences

    def _later_columns(self, name: str, rows: pd.DataFrame) -> pa.Table | None:
        """What a later release has stored beside each of `rows`, which must outlive this one's write."""
        if (unknown := self.snapshot.unknown_columns(name)) is None:
            return None
        key = list(TABLES[name].key)
        stored = self.snapshot.table(name)[key]
        if stored.duplicated().any():
            raise InputError(
                f"A newer Brinkwatch tells the rows of {name} apart by {', '.join(unknown.column_names)}, which this "
                "one does not know. Nothing was changed. Upgrade Brinkwatch to change that table."
            )
        positions = rows[key].merge(stored.reset_index(names="stored row"), how="left", on=key)["stored row"]
        return unknown.take(pa.array(positions.astype("Int64")))

    def _store(self, name: str, rows: pd.DataFrame) -> None:
        if rows.empty:
            self.manifest["tables"].pop(name, None)
        else:
            self.manifest["tables"][name] = storage.write_table(
                self._folder, name, rows, self._later_columns(name, rows)
            )

    def put_document(self, kind: str, name: str, content: Any) -> None:
        """Declare a new `kind` in `documents.DOCUMENT_KINDS`."""
        named = self.manifest["documents"].setdefault(kind, {})
        if name in named and integrity.is_whole(self._folder / named[name], afresh=True):
            stored = label_and_content(json.loads((self._folder / named[name]).read_bytes()))[1]
            if json.dumps(stored) == json.dumps(content):
                return
        named[name] = storage.write_document(self._folder, labelled(kind, name, content, time.time_ns()))

    def delete_document(self, kind: str, name: str) -> None:
        self.manifest["documents"].get(kind, {}).pop(name, None)


class Workspace:
    def __init__(self, folder: str | Path | None = None) -> None:
        self.folder = Path(folder or default_folder()).expanduser().absolute()

    def snapshot(self) -> StoredSnapshot:
        return StoredSnapshot(self.folder, storage.read_manifest(self.folder))

    def history(self) -> list[dict[str, str]]:
        """The changes of data that can be undone, oldest first: each one's `note`, `author` and `time`."""
        changes = storage.read_manifest(self.folder)["history"]
        return [{field: change[field] for field in ("note", "author", "time")} for change in changes]

    @contextmanager
    def transaction(self, note: str, author: str | None = None) -> Iterator[Transaction]:
        """Change the workspace. One that changes tables or matrices can be undone; `note` names it."""
        with self._editing() as manifest:
            before = copy.deepcopy(_data_of(manifest))
            transaction = Transaction(self.folder, manifest, author or local_user())
            yield transaction
            if _data_of(manifest) != before:
                change = {"note": note, "author": transaction.author, "time": now(), "before": before}
                manifest["history"] = [*manifest["history"], change][-UNDO_DEPTH:]

    def undo(self, expected: dict[str, str] | None = None) -> str:
        """Take back the latest change of data, and return its note. Packs and scenarios stay.

        `expected` is the entry of `history` that the user saw; if another change has come since, nothing is undone.
        """
        with self._editing() as manifest:
            if not manifest["history"]:
                raise InputError("There is no change to undo.")
            change = manifest["history"].pop()
            if expected is not None and not expected.items() <= change.items():
                raise InputError(f"Nothing was undone, because a later change has been made: {change['note']}.")
            manifest["tables"] = change["before"]["tables"]
            manifest["documents"][MATRICES] = change["before"][MATRICES]
            if LAYOUTS in change["before"]:  # Format version 2 did not record them.
                manifest["documents"][LAYOUTS] = change["before"][LAYOUTS]
        return change["note"]

    @contextmanager
    def _editing(self) -> Iterator[Manifest]:
        storage.read_manifest(self.folder)  # Refuses a newer format before even the lock file is made.
        with self.locked():
            before = storage.read_manifest(self.folder)
            if not (self.folder / storage.MANIFEST).exists():
                storage.begin_workspace(self.folder)
            manifest = copy.deepcopy(before)
            yield manifest
            if manifest != before:
                named_before = self._files_in_use(before)
                storage.write_manifest(self.folder, manifest)
                with suppress(OSError):  # The write has landed; the next one sweeps again.
                    # A name that leads nowhere may be a damaged one, whose file would pass for unused.
                    if all((self.folder / file).exists() for file in integrity.named_files(manifest)):
                        self._sweep(named_before, self._files_in_use(manifest))

    def _files_in_use(self, manifest: Manifest) -> set[str]:
        return integrity.named_files([manifest, *storage.kept_manifests(self.folder).values()])

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keeps other writers out, and turns a failed write into a message."""
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with FileLock(self.folder / "write.lock", timeout=LOCK_SECONDS):
                yield
        except Timeout as error:
            raise InputError(f"Another write to {self.folder} is still running. Try again when it ends.") from error
        except OSError as error:
            raise InputError(
                f"Could not write to {self.folder}: {error.strerror or error}. "
                "Check its free space and permissions, and try again."
            ) from error

    def _sweep(self, named_before: set[str], named_now: set[str]) -> None:
        drafts = self.folder.glob(f"tables/{'?' * 32}.tmp")
        for path in [*(self.folder / file for file in integrity.stored_files(self.folder)), *drafts]:
            relative = path.relative_to(self.folder).as_posix()
            with suppress(OSError):  # The write has landed; the next one sweeps again.
                if relative in named_now:
                    continue
                if relative in named_before:
                    path.touch()
                elif time.time() - path.stat().st_mtime > GRACE_SECONDS:
                    path.unlink()


def _data_of(manifest: Manifest) -> dict[str, Any]:
    """An import's corrections are undone with it, or a mistaken one would be applied to the next file."""
    return {"tables": manifest["tables"], **{kind: manifest["documents"].get(kind, {}) for kind in (MATRICES, LAYOUTS)}}
