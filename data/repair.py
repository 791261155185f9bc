"""Bringing a damaged workspace back to its last whole state. Nothing is deleted: what cannot be used is set aside."""

import copy
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pyarrow.parquet as pq

from brinkwatch.data import integrity, storage
from brinkwatch.data.documents import DOCUMENT_KINDS, kind_of, label_and_content
from brinkwatch.data.integrity import DamageError
from brinkwatch.data.snapshot import LAYOUTS, MATRICES
from brinkwatch.data.storage import Manifest
from brinkwatch.data.workspace import Workspace


@dataclass
class Report:
    """Sentences for the user. All are empty if nothing was wrong."""

    restored: list[str] = field(default_factory=list)
    lost: list[str] = field(default_factory=list)
    set_aside: list[str] = field(default_factory=list)

    @property
    def sentences(self) -> list[str]:
        lost = [f"Not saved: {what}" for what in self.lost]
        if self.restored and not lost:
            lost = ["Nothing was lost."]
        return [*self.restored, *lost, *self.set_aside] or ["The workspace is whole. Nothing was changed."]


def repair(workspace: Workspace) -> Report:
    """Each damaged table or document goes back to its own last whole version, so the healthy ones lose nothing."""
    _current_manifest(workspace.folder)  # Refuses a newer format before even the lock file is made.
    with workspace.locked():
        return _Repair(workspace.folder).run()


def _current_manifest(folder: Path) -> Manifest | None:
    try:
        return storage.read_manifest(folder)
    except DamageError:
        return None


class _Repair:
    def __init__(self, folder: Path) -> None:
        self.folder, self.report = folder, Report()
        self.files = integrity.stored_files(folder)
        self.whole = {file for file in self.files if integrity.is_whole(folder / file, afresh=True)}
        self.kept = storage.kept_manifests(folder)

    def run(self) -> Report:
        current = _current_manifest(self.folder)
        manifest = copy.deepcopy(current or self._last_whole_manifest())
        self.strays = self.whole - integrity.named_files([manifest, *self.kept.values()])
        self._mend_tables(manifest)
        self._mend_documents(manifest)
        unusable = set(self.files) - self.whole
        if manifest != current:
            # Later writes would sweep these away, and they may be what a lost manifest named.
            unusable |= self.strays - integrity.named_files(manifest)
            if current is None and (self.folder / storage.MANIFEST).is_file():
                storage.copy_aside(self.folder, storage.MANIFEST)
        for file in unusable:
            storage.copy_aside(self.folder, file)
        if manifest != current:
            storage.write_manifest(self.folder, manifest)
        elif (copies := storage.manifest_copies(self.folder)) and self.kept.get(copies[-1]) != manifest:
            storage.write_manifest(self.folder, manifest)
            self.report.restored.append("Made a new spare copy of the list of the workspace's files.")
        for file in unusable:
            (self.folder / file).unlink()
        if unusable:
            place = self.folder / storage.SET_ASIDE
            self.report.set_aside.append(f"Files that were damaged or had no place ({len(unusable)}) are in {place}.")
        return self.report

    def _last_whole_manifest(self) -> Manifest:
        if not self.kept:
            return self._manifest_from_files()
        newest = max(self.kept)
        self.report.restored.append("Restored the list of the workspace's files from its last whole copy.")
        if newest != storage.manifest_copies(self.folder)[-1]:
            self.report.lost.append("the latest changes, whose record is damaged too. Check your last import or edit.")
        return self.kept[newest]

    def _entry(self, file: str) -> dict[str, Any]:
        return {"file": file, "rows": pq.read_metadata(self.folder / file).num_rows}

    def _versions(self, table: str, files: set[str]) -> list[dict[str, Any]]:
        """Oldest first, as far as can be told: imports add rows, and copying a folder loses the files' times."""
        entries = [self._entry(file) for file in sorted(files) if _table_of(file) == table]
        return sorted(entries, key=lambda entry: (entry["rows"], (self.folder / entry["file"]).stat().st_mtime))

    def _manifest_from_files(self) -> Manifest:
        manifest = storage.empty_manifest()
        self.report.restored.append("No list of the workspace's files was left, so it was rebuilt from the files.")
        self.report.lost.append("the list of changes to undo.")
        for table in sorted(filter(None, set(map(_table_of, self.files)))):
            versions = self._versions(table, self.whole)
            if not versions:
                self.report.lost.append(f"the {_title(table)}. Import it again.")
                continue
            manifest["tables"][table] = versions[-1]
            if (count := sum(_table_of(file) == table for file in self.files)) > 1:
                self.report.lost.append(
                    f"which of the {count} versions of the {_title(table)} was the latest. The largest whole one, "
                    f"with {versions[-1]['rows']:,} rows, is in use. Check it."
                )
        self._documents_from_files(manifest["documents"])
        return manifest

    def _documents_from_files(self, documents: dict[str, dict[str, str]]) -> None:
        """Each goes back under the name in its label, or else is told apart by its kind's declaration."""
        files = sorted(filter(integrity.DOCUMENT_FILE.fullmatch, self.files))
        read = {
            file: label_and_content(json.loads((self.folder / file).read_bytes()))
            for file in files
            if file in self.whole
        }
        labels = {file: label for file, (label, _) in read.items() if label}
        for file in sorted(labels, key=lambda file: labels[file]["written"]):
            documents.setdefault(labels[file]["kind"], {})[labels[file]["name"]] = file
        for kind, named in documents.items():
            self.report.restored.append(f"Restored the {kind_of(kind).label}: {', '.join(sorted(named))}.")
        if documents:
            self.report.lost.append("which documents were lately deleted or undone, so some may be back.")
        for file, (label, content) in read.items():
            if label is None:
                self._place_unlabelled(documents, file, content)
        if unreadable := len(files) - len(read):
            self.report.lost.append(f"documents too damaged to tell what they held ({unreadable}).")

    def _place_unlabelled(self, documents: dict[str, dict[str, str]], file: str, content: Any) -> None:
        kind = next((name for name, declared in DOCUMENT_KINDS.items() if declared.recognises(content)), "documents")
        declared = kind_of(kind)
        if declared.takes_any_name:
            named = documents.setdefault(kind, {})
            name = f"recovered-{len(named) + 1} {content.get('title', '')}"[:100].strip()
            named[name] = file
            self.report.lost.append(f"the name of one of the {declared.label}, which is now “{name}”.")
        elif declared.own_name and declared.own_name not in documents.get(kind, {}):
            documents.setdefault(kind, {})[declared.own_name] = file
            self.report.restored.append(f"Restored the {declared.label}.")
        else:
            owner = "which firm" if declared.is_by_firm else "what"
            self.report.lost.append(
                f"{declared.label}{_opening_words(content)}, saved by an earlier Brinkwatch with no word of {owner} "
                f"they are for. They can be read in {storage.SET_ASIDE}/{Path(file).name}."
            )

    def _mend_tables(self, manifest: Manifest) -> None:
        """Follows the list of changes forward, so that an import that was undone never comes back."""
        states = [*(change["before"]["tables"] for change in manifest["history"]), manifest["tables"]]
        for table in sorted({table for state in states for table in state}):
            last_whole, has_lost_version = None, False
            for state in states:
                if (entry := state.get(table)) is None:
                    last_whole = None
                elif found := self._whole_version(table, entry):
                    if found["file"] != entry["file"] or found["rows"] != entry["rows"]:
                        state[table] = found
                        if state is states[-1]:
                            self.report.restored.append(f"Corrected the record of the {_title(table)}.")
                    last_whole = state[table]
                else:
                    _put(state, table, last_whole)
                    has_lost_version = True
                    if state is states[-1]:
                        self.report.lost.append(storage.what_is_lost(table, entry, last_whole))
                        break
            else:
                if has_lost_version:
                    self.report.lost.append(f"an earlier version of the {_title(table)}, which Undo will pass over.")

    def _whole_version(self, table: str, entry: dict[str, Any]) -> dict[str, Any] | None:
        if entry["file"] in self.whole:
            return self._entry(entry["file"])
        # In a manifest with no checksum, it may be the name that is damaged, by one character.
        near = {file for file in self.strays if sum(a != b for a, b in zip(file, entry["file"], strict=False)) == 1}
        return next(iter(self._versions(table, near)), None)

    def _mend_documents(self, manifest: Manifest) -> None:
        earlier = [self.kept[path]["documents"] for path in sorted(self.kept, reverse=True)]
        for kind, named in manifest["documents"].items():
            for name in [name for name, file in named.items() if file not in self.whole]:
                versions = (documents.get(kind, {}).get(name) for documents in earlier)
                _put(named, name, next((file for file in versions if file in self.whole), None))
                what = f"“{name}” among the {kind_of(kind).label}"
                self.report.lost.append(
                    f"the latest changes to {what}. An earlier version is in use." if name in named else f"{what}."
                )
        for change in manifest["history"]:
            matrices = change["before"][MATRICES]
            for name in [name for name, file in matrices.items() if file not in self.whole]:
                del matrices[name]
                self.report.lost.append(f"the matrix “{name}” as it was before “{change['note']}”.")
            if layouts := change["before"].get(LAYOUTS):
                change["before"][LAYOUTS] = {name: file for name, file in layouts.items() if file in self.whole}


def _opening_words(content: Any) -> str:
    """Enough of the latest entry for its writer to know it."""
    latest = content[-1] if isinstance(content, list) and content else content
    if not isinstance(latest, dict):
        return ""
    author, text = latest.get("author") or latest.get("by"), str(latest.get("text") or "")
    return (f" by {author}" if author else "") + (f" (“{text[:60]}{'…' * (len(text) > 60)}”)" if text else "")


def _put(entries: dict[str, Any], name: str, entry: Any) -> None:
    if entry is None:
        del entries[name]
    else:
        entries[name] = entry


def _table_of(file: str) -> str | None:
    parts = integrity.TABLE_FILE.fullmatch(file)
    return parts["table"] if parts else None


def _title(table: str) -> str:
    return f"{table.replace('_', ' ')} table"
