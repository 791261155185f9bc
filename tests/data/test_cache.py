import shutil
import tempfile

import pytest

from brinkwatch.data import cache
from brinkwatch.data.forgiving_cache import OVERFLOW
from brinkwatch.errors import InputError
from support.shared import ROOT


@pytest.fixture
def clone(tmp_path):
    for folder in ("data/builtin", "parallel"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__"))
    return tmp_path


@pytest.mark.parametrize("pattern", ["data/builtin/*.csv", "parallel/*.py"])
def test_the_code_version_follows_shipped_data_and_code(clone, pattern):
    versions, files = {cache._source_digest(clone)}, list(clone.glob(pattern))
    for path in files:
        path.write_bytes(path.read_bytes() + b"1")
        versions.add(cache._source_digest(clone))
    assert len(versions) == len(files) + 1 > 1


def test_a_windows_or_mac_clone_has_the_same_code_version(clone):
    before = cache._source_digest(clone)
    for path in list(clone.rglob("*.*")):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    (clone / "data/builtin/.DS_Store").write_bytes(b"\0")
    (clone / "parallel/._team.py").write_bytes(b"\0")
    assert cache._source_digest(clone) == before


def files_of(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


def truncate(folder):
    for path in files_of(folder):
        path.write_bytes(path.read_bytes()[: path.stat().st_size // 3])


def overwrite(folder):
    for path in files_of(folder):
        path.write_bytes(b"not a database" * 100)


def change_a_digit(folder):
    for path in files_of(folder):
        path.write_bytes(path.read_bytes().replace(b"777", b"776"))


def protect(folder):
    # Root ignores permissions. SQLite also opens a file read-only if its header names a later write version.
    with (folder / "results/cache.db").open("r+b") as database:
        database.seek(18)
        database.write(b"\3")
    for path in [*folder.rglob("*"), folder]:
        path.chmod(0o400 if path.is_file() else 0o500)


def put_a_file_there(folder):
    shutil.rmtree(folder)
    folder.touch()


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("BRINKWATCH_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path / "cache"


@pytest.mark.parametrize("value", ["777", "777" * 20_000], ids=["in the database", "in a file"])
@pytest.mark.parametrize("harm", [truncate, overwrite, change_a_digit, protect, shutil.rmtree, put_a_file_there])
def test_a_damaged_cache_is_rebuilt(folder, harm, value):
    held_by_a_server = cache.results_cache()
    cache.remembered(("old",), lambda: value)
    harm(folder)
    assert held_by_a_server.get("absent") is None
    for key in ("old", "new"):
        assert cache.remembered((key,), lambda: value) == value
        assert cache.remembered((key,), lambda: "computed again") == value
    assert not any(name.startswith(str(folder)) for name, _ in OVERFLOW.pickles)


def test_a_full_cache_is_done_without_and_not_emptied(folder):
    cache.results_cache().set("kept", 1)
    full = cache.open_cache("results", sqlite_max_page_count=1)
    for number in range(5):
        full.set(number, "x" * 20_000)
    assert (str(folder / "results"), 4) in OVERFLOW.pickles
    assert (full.get(4), full.get("kept"), 4 in full) == ("x" * 20_000, 1, True)


def test_a_stand_in_folder_that_others_can_write_is_not_used(folder):
    folder.touch()
    cache.cache_folder("results").parent.chmod(0o777)
    with pytest.raises(InputError, match="BRINKWATCH_CACHE"):
        cache.cache_folder("results")
    assert cache.remembered(("key",), lambda: 3) == 3
