import shutil

import pytest

from brinkwatch.data import cache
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
