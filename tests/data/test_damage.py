"""Whatever happens to a workspace's files, the numbers are right or a message says so, and no healthy file is lost."""

import errno
import json
import os
import random
import shutil
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pytest

from brinkwatch.data import contention, storage
from brinkwatch.data import workspace as workspaces
from brinkwatch.data.documents import DOCUMENT_KINDS, kind_of
from brinkwatch.data.integrity import DamageError
from brinkwatch.data.repair import repair
from brinkwatch.data.workspace import Workspace
from brinkwatch.errors import InputError
from support.reading import FIXTURES


def prices(firm, days=40):
    dates = pd.bdate_range("2024-01-01", periods=days)
    return pd.DataFrame({"firm": firm, "date": dates, "close": [10 + day / 7 for day in range(days)]})


def add(workspace, name, rows):
    with workspace.transaction(f"Add {name}") as change:
        change.upsert(name, rows)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("whole"))
    add(workspace, "prices", prices("A"))
    add(workspace, "firms", pd.DataFrame({"firm": ["A"], "name": ["Alpha"]}))
    for comment in ("first", "second"):
        with workspace.transaction("A pack") as change:
            change.put_document("packs", "P", {"title": "P", "charts": [], "comment": comment})
    add(workspace, "prices", prices("B"))
    return workspace.folder


@pytest.fixture
def workspace(original, tmp_path):
    return Workspace(shutil.copytree(original, tmp_path / "workspace"))


def parts(workspace):
    """What each part reads as, or None where the reader is told to repair it."""

    def attempt(read):
        try:
            return read(workspace.snapshot())
        except DamageError as error:
            assert "brinkwatch repair" in str(error)
            return None

    return {
        "prices": attempt(lambda snapshot: snapshot.table("prices").to_csv()),
        "firms": attempt(lambda snapshot: snapshot.table("firms").to_csv()),
        "packs": attempt(lambda snapshot: json.dumps(snapshot.document("packs", "P"))),
    }


def file_of(workspace, table):
    return workspace.folder / workspace.snapshot().table_hash(table)


def flip(path, rng):
    content = bytearray(path.read_bytes())
    content[rng.randrange(len(content))] ^= 1 << rng.randrange(8)
    path.write_bytes(content)


def truncate(path, rng):
    path.write_bytes(path.read_bytes()[: rng.randrange(path.stat().st_size)])


def delete(path, _rng):
    path.unlink()


def data_in(folder):
    return {path.read_bytes() for path in folder.rglob("*.*") if path.parent.name not in (folder.name, "manifests")}


@pytest.mark.parametrize("harm", [flip, truncate, delete])
def test_harm_to_each_file_in_turn(original, tmp_path, harm, monkeypatch):
    monkeypatch.setattr(workspaces, "GRACE_SECONDS", -1)
    right, rng = parts(Workspace(original)), random.Random(17)
    files = [path.relative_to(original) for path in sorted(original.rglob("*.*")) if path.suffix != ".lock"]
    assert len(files) == 11
    for trial, file in enumerate(files):
        workspace = Workspace(shutil.copytree(original, tmp_path / str(trial)))
        harm(workspace.folder / file, rng)
        before, found = data_in(workspace.folder), parts(workspace)
        assert all(found[part] in (right[part], None) for part in right), file
        if None in found.values() and file.name != "manifest.json":
            assert len(workspace.snapshot().damage()) == 1
        lost = " ".join(repair(workspace).lost)
        found = parts(workspace)
        assert all(found[part] == right[part] or (found[part] and part in lost) for part in right), file
        assert not workspace.snapshot().damage() and repair(workspace).sentences[0].startswith("The workspace is whole")
        assert before <= data_in(workspace.folder), file
        add(workspace, "prices", prices("C"))
        # The pack's first draft may age out, as in any workspace.
        assert all(b'"first"' in gone for gone in before - data_in(workspace.folder)), file
        while workspace.history():
            workspace.undo()
            assert not workspace.snapshot().damage()


@pytest.mark.parametrize("is_large", [False, True])
def test_no_changed_bit_of_a_table_is_read(workspace, tmp_path, is_large, monkeypatch):
    if is_large:
        monkeypatch.setattr(storage, "LARGEST_TABLE_KEPT_IN_MEMORY", 1)
    for seed in range(40):
        copy = Workspace(shutil.copytree(workspace.folder, tmp_path / str(seed)))
        flip(file_of(copy, "prices"), random.Random(seed))
        for read in (lambda data: data.table("prices", ["A"]), lambda data: data.firms_in("prices")):
            with pytest.raises(DamageError):
                read(copy.snapshot())


@pytest.mark.parametrize(
    "change",
    [
        *({"tables": value} for value in (None, [], {"prices": 3}, {"prices": {"file": "../x", "rows": 1}})),
        *({"documents": value} for value in ("", {"packs": []}, {"packs": {"P": 1}})),
        *({"history": value} for value in ({}, [{}], [None])),
        {"format_version": "two"},
    ],
    ids=str,
)
def test_a_malformed_manifest_gets_a_message(tmp_path, run, change):
    (tmp_path / "manifest.json").write_text(json.dumps(storage.empty_manifest() | change))
    code, _, error = run("export", "--workspace", tmp_path, "--out", tmp_path / "out")
    assert code == 2 and "manifest.json is damaged" in error


def test_a_folder_without_its_manifest_is_not_empty_and_is_repaired_whole(workspace, run, tmp_path):
    right, history = parts(workspace), workspace.history()
    (workspace.folder / "manifest.json").unlink()
    prices("C").to_csv(tmp_path / "prices.csv", index=False)
    for command in (["score"], ["import", tmp_path / "prices.csv"]):
        code, _, error = run(*command, "--workspace", workspace.folder)
        assert code == 2 and "manifest.json is missing" in error
    code, output, _ = run("repair", "--workspace", workspace.folder)
    assert code == 0 and "Nothing was lost" in output
    assert (parts(workspace), workspace.history()) == (right, history)


def test_with_no_manifest_at_all_the_files_are_used_and_the_guess_is_told(workspace):
    right = parts(workspace)
    (workspace.folder / "manifest.json").unlink()
    shutil.rmtree(workspace.folder / "manifests")
    before = data_in(workspace.folder)
    assert "which of the 2 versions of the prices table" in " ".join(repair(workspace).lost)
    assert (
        parts(workspace)["prices"] == right["prices"]
        and workspace.snapshot().document("packs", "P")["comment"] == "second"
    )
    assert before == data_in(workspace.folder)


def without_manifests(workspace):
    (workspace.folder / "manifest.json").unlink()
    shutil.rmtree(workspace.folder / "manifests", ignore_errors=True)
    return " ".join(repair(workspace).sentences)


def test_with_no_manifest_every_kind_of_document_is_restored_and_named(workspace):
    kinds = [*DOCUMENT_KINDS, "a_later_kind"]
    with workspace.transaction("one of each") as change:
        for kind in kinds:
            for version in (1, 2):
                change.put_document(kind, "A", [version])
    told = without_manifests(workspace)
    assert all(workspace.snapshot().document(kind, "A") == [2] for kind in kinds)
    assert all(f"{kind_of(kind).label}: A" in told for kind in kinds)


def test_an_earlier_releases_notes_and_marks_are_named_with_their_place(workspace):
    notes = storage.write_document(workspace.folder, [{"saved": "2025", "author": "ann", "text": "Waiver agreed"}])
    storage.write_document(workspace.folder, {"keys": [], "by": "bob"})
    told = without_manifests(workspace)
    assert "notes by ann (“Waiver agreed”)" in told and "seen marks by bob" in told
    place = notes.replace("documents", "set-aside")
    assert place in told and (workspace.folder / place).is_file()


@pytest.mark.parametrize("harm", ["deleted", "a name changed"])
def test_a_released_workspace_is_repaired_without_copies_or_a_checksum(tmp_path, harm):
    workspace = Workspace(shutil.copytree(FIXTURES / "workspace_v1", tmp_path / "old"))
    tables, path = workspace.snapshot().manifest["tables"], workspace.folder / "manifest.json"
    if harm == "deleted":
        path.unlink()
    else:
        path.write_text(path.read_text().replace("prices-f5", "prices-f4"))
    repair(workspace)
    assert workspace.snapshot().manifest["tables"] == tables and workspace.snapshot().document_names("matrices")


def test_with_one_table_damaged_the_rest_exports_and_undo_works(workspace, run, tmp_path):
    flip(file_of(workspace, "prices"), random.Random(1))
    code, _, error = run("export", "--workspace", workspace.folder, "--out", tmp_path / "out")
    assert code == 2 and "but prices.csv" in error and "Alpha" in (tmp_path / "out/firms.csv").read_text()
    workspace.undo()
    assert workspace.snapshot().firms_in("prices") == ["A"]


@pytest.mark.parametrize(("firm", "words"), [("B", "whole again"), ("C", "import any other files again")])
def test_a_damaged_table_can_be_imported_again(workspace, run, tmp_path, firm, words):
    flip(file_of(workspace, "prices"), random.Random(1))
    prices(firm).to_csv(tmp_path / "prices.csv", index=False)
    code, *said = run("import", tmp_path / "prices.csv", "--workspace", workspace.folder)
    assert code == 0 and words in "".join(said)
    assert workspace.snapshot().firms_in("prices") == ["A", firm] and not workspace.snapshot().damage()


def test_a_file_that_cannot_be_opened_is_not_taken_for_damaged(workspace, monkeypatch):
    locked, open_file = file_of(workspace, "prices"), Path.open

    def refuse(path, *arguments, **options):
        if path == locked:
            raise PermissionError(errno.EACCES, "Permission denied")
        return open_file(path, *arguments, **options)

    monkeypatch.setattr(Path, "open", refuse)
    for write in (lambda: repair(workspace), lambda: add(workspace, "prices", prices("C"))):
        with pytest.raises(InputError, match="Check its permissions"):
            write()
    assert file_of(workspace, "prices") == locked


def as_a_later_release(workspace, rows, **columns):
    manifest = workspace.snapshot().manifest
    manifest["tables"]["prices"] = storage.write_table(workspace.folder, "prices", rows, pa.table(columns))
    manifest["tables"]["covenants"] = storage.write_table(workspace.folder, "covenants", pd.DataFrame({"x": [1]}))
    manifest["later"] = {"notes": storage.write_document(workspace.folder, "kept")}
    storage.write_manifest(workspace.folder, manifest)
    return manifest


def test_what_a_later_release_added_survives_writes(workspace, monkeypatch):
    monkeypatch.setattr(workspaces, "GRACE_SECONDS", -1)
    later = as_a_later_release(workspace, prices("B", 3), volume=[2**60 + 1, 2, 3])
    add(workspace, "prices", pd.concat([prices("A", 1), prices("B", 1).assign(close=99)]))
    with workspace.transaction("Remove a day") as change:
        change.replace("prices", change.snapshot.table("prices").drop(2))
    for number in range(storage.MANIFESTS_KEPT + 2):
        with workspace.transaction("Sweep") as change:
            change.put_document("notes", "N", number)
    snapshot = workspace.snapshot()
    assert snapshot.unknown_columns("prices").to_pydict() == {"volume": [None, 2**60 + 1, 3]}
    assert snapshot.manifest["tables"]["covenants"] == later["tables"]["covenants"] and not snapshot.damage()
    assert (workspace.folder / snapshot.manifest["later"]["notes"]).exists()
    assert len(storage.manifest_copies(workspace.folder)) == storage.MANIFESTS_KEPT
    assert not any(b'"first"' in content for content in data_in(workspace.folder))


def test_a_write_that_would_merge_a_later_releases_rows_is_refused(workspace):
    later = as_a_later_release(workspace, pd.concat([prices("B", 1)] * 2), exchange=["Paris", "Milan"])
    with pytest.raises(InputError, match="Upgrade"):
        add(workspace, "prices", prices("C"))
    assert workspace.snapshot().manifest == later


@pytest.mark.parametrize("refusals", [3, 10**9], ids=["for a moment", "for good"])
def test_an_import_lands_while_windows_holds_files_open(workspace, monkeypatch, refusals):
    replace, left = os.replace, iter(range(refusals))

    def as_on_windows(source, target):
        if Path(target).exists() and next(left, None) is not None:
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", as_on_windows)
    monkeypatch.setattr(contention, "PATIENCE_SECONDS", 0.05)
    for _ in range(2):
        add(workspace, "prices", prices("C"))
    assert workspace.snapshot().firms_in("prices") == ["A", "B", "C"]
    workspace.undo()
    assert workspace.snapshot().firms_in("prices") == ["A", "B"]
