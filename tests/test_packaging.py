import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import zipfile

import pytest
import requests

from support.browser import served
from support.shared import ROOT

NOT_SOURCE = ("tests", "benchmarks", "scripts", "docs", "build", "dist")


def source_files():
    folders = [path for path in ROOT.iterdir() if path.is_dir() and path.name not in NOT_SOURCE]
    folders = [path for path in folders if path.name[0] not in "._" and not path.name.endswith(".egg-info")]
    found = [*ROOT.glob("*.py"), *(path for folder in folders for path in folder.rglob("*") if path.is_file())]
    return [path.relative_to(ROOT) for path in found if "__pycache__" not in path.parts]


def test_the_package_list_is_complete():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert set(listed) == {
        ".".join(("brinkwatch", *path.parent.parts)) for path in source_files() if path.suffix == ".py"
    }


@pytest.mark.slow
def test_a_wheel_holds_every_file_and_serves_outside_the_checkout(tmp_path, monkeypatch):
    for path in [*source_files(), "pyproject.toml", "README.md", "py.typed"]:
        (tmp_path / "source" / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / path, tmp_path / "source" / path)
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, tmp_path / "source"]
    subprocess.run(build, check=True, capture_output=True, cwd=tmp_path)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {f"brinkwatch/{path.as_posix()}" for path in source_files()} <= set(wheel.namelist())
        wheel.extractall(tmp_path / "site")
    monkeypatch.chdir(tmp_path)
    env = {"PYTHONPATH": os.pathsep.join([str(tmp_path / "site"), sysconfig.get_path("purelib")])}
    (tmp_path / "site/brinkwatch/assets/icon.svg").write_text("from the wheel")
    with served(tmp_path / "workspace", env=env) as address:
        assert requests.get(f"{address}/assets/icon.svg", timeout=30).text == "from the wheel"
