"""A workspace of format version 1. The release 090e02b wrote the fixture: the workspace, its export and its score."""

import io
import json
import shutil

import pandas as pd
import pytest

from brinkwatch.data.schema import TABLES
from brinkwatch.data.workspace import Workspace
from support.reading import FIXTURES

SAVED = FIXTURES / "saved_by_090e02b"


@pytest.fixture
def old(tmp_path):
    return shutil.copytree(SAVED / "workspace", tmp_path / "old")


def version(folder):
    return json.loads((folder / "manifest.json").read_text())["format_version"]


def test_it_exports_and_scores_as_the_release_did_and_is_left_untouched(old, run, tmp_path):
    assert run("export", "--workspace", old, "--out", tmp_path / "out")[0] == 0
    for path in (SAVED / "export").iterdir():
        then, now = pd.read_csv(path), pd.read_csv(tmp_path / "out" / path.name)
        pd.testing.assert_frame_equal(now.iloc[:, : then.shape[1]], then)
        assert list(now) == list(TABLES[path.stem].columns) and now.iloc[:, then.shape[1] :].isna().all(axis=None)
    # The warning score rests on shipped coefficients, which a release may refit.
    then = pd.read_csv(SAVED / "score.csv").select_dtypes("number").drop(columns="warning_score")
    now = pd.read_csv(io.StringIO(run("score", "--workspace", old)[1]))
    pd.testing.assert_frame_equal(now[list(then)], then, rtol=1e-8)
    assert version(old) == 1


def test_its_first_write_makes_it_version_3_and_its_history_still_undoes(old, run, tmp_path):
    before = Workspace(old).snapshot().table("balance_sheets")
    (tmp_path / "new.csv").write_text("firm,date,total_debt,revenue,months\nACME,2024-03-31,7e8,2e8,3")
    assert run("import", tmp_path / "new.csv", "--workspace", old)[0] == 0
    workspace = Workspace(old)
    assert version(old) == 3 and workspace.snapshot().row_count("income_statements") == 1
    pd.testing.assert_frame_equal(workspace.snapshot().table("balance_sheets").iloc[:1], before)
    assert [workspace.undo(), workspace.undo()] == ["Import new.csv", "Import b.csv"]
    assert (workspace.snapshot().row_count("balance_sheets"), workspace.snapshot().row_count("prices")) == (0, 70)
