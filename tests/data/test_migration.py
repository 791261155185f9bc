"""Workspaces of format versions 1 and 2. A release wrote each fixture: the workspace, its export and its score."""

import io
import json
import shutil

import pandas as pd
import pytest

from brinkwatch.analysis.book.notes import notes_on
from brinkwatch.analysis.firm.scenarios import find_scenario
from brinkwatch.data.matrices import named_matrix
from brinkwatch.data.schema import TABLES, VERSION_2_TABLES
from brinkwatch.data.sources.fetching import known_contact
from brinkwatch.data.workspace import Workspace
from brinkwatch.reports import pack
from support.reading import FIXTURES, read, stored_rows

SAVED = FIXTURES / "saved_by_090e02b"
SAVED_V2 = FIXTURES / "saved_by_d4b6c07"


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


@pytest.fixture
def second(tmp_path):
    """Every table and every kind of document of format version 2."""
    return shutil.copytree(SAVED_V2 / "workspace", tmp_path / "second")


def test_version_2_exports_every_table_as_the_release_did_and_is_left_untouched(second, run, tmp_path):
    assert run("export", "--workspace", second, "--out", tmp_path / "out")[0] == 0
    for name in VERSION_2_TABLES:
        then, now = (pd.read_csv(folder / f"{name}.csv") for folder in (SAVED_V2 / "export", tmp_path / "out"))
        assert len(then) and now.iloc[:, then.shape[1] :].isna().all(axis=None)
        pd.testing.assert_frame_equal(now.iloc[:, : then.shape[1]], then)
    then = pd.read_csv(SAVED_V2 / "score.csv", index_col="firm")
    now = pd.read_csv(io.StringIO(run("score", "--workspace", second)[1]), index_col="firm")
    assert list(now.index) == list(then.index)
    assert now.loc["CORV", "merton_pd"] == pytest.approx(then.loc["CORV", "merton_pd"], rel=1e-8)
    assert version(second) == 2


def test_version_2_gives_back_every_kind_of_document(second):
    snapshot = Workspace(second).snapshot()
    assert snapshot.damage() == []
    assert [(note.text, note.rating) for note in notes_on(snapshot, "CORV")] == [("Met the treasurer.", "B+")]
    assert find_scenario(snapshot, "Oil slump").shock.equity == -0.4
    assert named_matrix("house", snapshot).name == "house"
    assert snapshot.document("reviews", "CORV")["by"] == "analyst"
    assert snapshot.document("demo_exposures", "SERR")[0]["debt_share"] == 0.7
    assert known_contact(snapshot) == "Credit desk desk@example.com"
    assert pack.stored_template(snapshot).startswith(b"PK")
    saved = pack.load(snapshot, pack.open_pack_name(snapshot, "analyst"))
    assert saved.comment == "Hold the limit." and not saved.is_stale(snapshot)
    reading = read("Ticker,Period end,Kredite,LT debt\nACME,2025-06-30,13000,150000", snapshot=snapshot)
    assert stored_rows(reading, "short_term_debt", "long_term_debt") == [(1.3e7, 1.5e8)]


def test_version_2_takes_new_columns_and_tables_and_keeps_the_rest(second, run, tmp_path):
    workspace = Workspace(second)
    before = workspace.snapshot()
    (tmp_path / "new.csv").write_text("firm,date,total_debt,equity\nNEWC,2024-03-31,7e8,2e8")
    (tmp_path / "terms.csv").write_text("firm,ratio,level\nCORV,leverage,4.5")
    assert run("import", tmp_path / "new.csv", tmp_path / "terms.csv", "--workspace", second)[0] == 0
    after = workspace.snapshot()
    assert version(second) == 3 and after.row_count("covenants") == 1
    assert after.table("balance_sheets", ["NEWC"])["equity"].item() == 2e8
    assert after.manifest["documents"] == before.manifest["documents"]
    for name in VERSION_2_TABLES:
        firms = before.firms_in(name) if TABLES[name].is_by_firm else None
        pd.testing.assert_frame_equal(after.table(name, firms), before.table(name, firms))
    workspace.undo()
    assert workspace.snapshot() == before and workspace.undo() == "Import debts.csv"
