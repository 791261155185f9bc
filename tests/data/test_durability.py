"""A kill, a full disk or a second writer leaves the old workspace or the new one."""

import errno
import itertools
import os
import shutil
import signal
import subprocess
import sys

import pytest

from brinkwatch.data.schema import TABLES
from brinkwatch.data.workspace import Workspace
from brinkwatch.errors import InputError
from support.reading import FIXTURES

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs fork and file-size limits")

# One process imports everything once, then forks an import for each trial: many trials for one start-up.
FORKED_IMPORTS = """
import contextlib, os, resource, shutil, signal, sys
from pathlib import Path
import pyarrow.dataset, pyarrow.pandas_compat
from brinkwatch.data.importing.batch import Corrections, read_batch, uploads_from
from brinkwatch.cli import main

mode, root = sys.argv[1], Path(sys.argv[2])
with contextlib.suppress(SystemExit):
    main(["import", str(root / "missing"), "--workspace", str(root / "old")])
read_batch(uploads_from([root / "new"], Corrections()))

def start(workspace, source, prepare=lambda: None):
    if child := os.fork():
        return child
    code = 1
    try:
        sys.stdout = sys.stderr = open(os.devnull, "w")
        prepare()
        main(["import", str(source), "--workspace", str(workspace)])
    except SystemExit as stop:
        code = stop.code
    finally:
        os._exit(code)

def wait(child):
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])

def kill_at(step):
    def count(frame, event, argument):
        nonlocal step
        if event == "line" and (step := step - 1) == 0:
            os.kill(os.getpid(), signal.SIGKILL)
        return count
    writers = ("_write_atomically", "_editing", "_store", "_sweep")
    sys.settrace(lambda frame, event, argument: count if frame.f_code.co_name in writers else None)

def limit_files(size):
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

if mode == "together":
    print(*map(wait, [start(root / "old", path) for path in sorted((root / "new").iterdir())]))
else:
    for trial in range(200):
        copy = shutil.copytree(root / "old", root / f"trial-{trial}")
        harm = lambda: kill_at(1 + 5 * trial) if mode == "kill" else limit_files(800 * trial)
        code = wait(start(copy, root / "new", harm))
        print(code, flush=True)
        if code == 0:
            break
"""


def contents(folder):
    snapshot = Workspace(folder).snapshot()
    return {name: snapshot.table(name).to_csv() for name in TABLES if snapshot.row_count(name)}


@pytest.fixture
def root(tmp_path):
    shutil.copytree(FIXTURES / "workspace_v1", tmp_path / "old")
    (tmp_path / "new").mkdir()
    (tmp_path / "new" / "a.csv").write_text("firm,date,close\nNEW,2024-01-02,5")
    (tmp_path / "new" / "b.csv").write_text("firm,date,short_term_debt,long_term_debt\nNEW,2023-12-31,1,2")
    return tmp_path


def forked_imports(mode, root):
    done = subprocess.run(
        [sys.executable, "-c", FORKED_IMPORTS, mode, root], capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stderr
    return [int(code) for code in done.stdout.split()]


@pytest.mark.slow
def test_a_kill_at_any_point_leaves_the_old_or_the_new(root, run):
    codes = forked_imports("kill", root)
    assert len(codes) > 15 and set(codes[:-1]) == {-signal.SIGKILL} and codes[-1] == 0
    found = [contents(root / f"trial-{trial}") for trial in range(len(codes))]
    old, new = contents(root / "old"), found[-1]
    assert [state for state, _ in itertools.groupby(found)] == [old, new] and found[-2] == new
    # The last one killed before its manifest was swapped died holding the lock.
    survivor = root / f"trial-{found.index(new) - 1}"
    assert run("import", root / "new", "--workspace", survivor)[0] == 0
    assert contents(survivor) == new


@pytest.mark.slow
def test_a_write_cut_short_leaves_the_old(root):
    codes = forked_imports("full", root)
    assert len(codes) > 4 and set(codes[:-1]) == {2} and codes[-1] == 0
    assert all(contents(root / f"trial-{trial}") == contents(root / "old") for trial in range(len(codes) - 1))
    assert not list(root.rglob("*.tmp"))


def test_a_full_disk_at_each_sync_is_reported_truthfully(root, run, monkeypatch):
    old, sync = contents(root / "old"), os.fsync
    for failing in range(6):
        calls, copy = itertools.count(), shutil.copytree(root / "old", root / f"full-{failing}")

        def sync_or_fail(descriptor, calls=calls, failing=failing):
            if next(calls) == failing:
                raise OSError(errno.ENOSPC, "No space left on device")
            sync(descriptor)

        monkeypatch.setattr(os, "fsync", sync_or_fail)
        code, _, err = run("import", root / "new", "--workspace", copy)
        assert (code == 2) == (contents(copy) == old) == ("No space left" in err)


def test_imports_at_once_all_land(root):
    for number in range(4):
        (root / "new" / f"{number}.csv").write_text(f"firm,date,close\nF{number},2024-01-02,5")
    assert forked_imports("together", root) == [0] * 6
    assert {"F0", "F1", "F2", "F3", "NEW", "NA"} <= set(Workspace(root / "old").snapshot().firms_in("prices"))


def test_a_version_1_workspace_opens_and_its_history_undoes(root):
    workspace = Workspace(root / "old")
    snapshot = workspace.snapshot()
    assert all(snapshot.row_count(name) for name in list(TABLES)[:8])
    assert snapshot.table("prices", ["001690"])["close"].tolist() == [1234.5]
    assert snapshot.document("matrices", "house")["grades"] == ["A", "B"]
    with pytest.raises(InputError, match="later change"):
        workspace.undo(expected=workspace.history()[0])
    assert workspace.undo(expected=workspace.history()[-1]) == "Import house.csv"
    assert workspace.snapshot().document_names("matrices") == []
