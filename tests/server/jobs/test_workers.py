"""Real workers on a real Redis. Each has a cache folder of its own, as it would on another machine."""

import base64
import json
import os
import shutil
import signal
from contextlib import ExitStack, suppress

import pandas as pd
import pytest
from filelock import FileLock

from brinkwatch.analysis.book import scores
from brinkwatch.analysis.settings import Settings
from brinkwatch.data.workspace import Workspace
from brinkwatch.errors import InputError
from brinkwatch.parallel import joining, workers
from brinkwatch.parallel.team import MOST_ATTEMPTS, task_key
from brinkwatch.parallel.workers import TeamError
from support.browser import served
from support.firms import one_firm
from support.team import Analyst, prices_csv, redis_server, started, wait_until, worker, write_users

pytestmark = pytest.mark.slow
MATRIX = "from,A,B,D\nA,0.9,0.09,0.01\nB,0.1,0.8,0.1\nD,0,0,1\n"


@pytest.fixture(autouse=True)
def small_groups_and_no_lasting_runner(monkeypatch, tmp_path):
    monkeypatch.setattr(workers, "FIRMS_AT_ONCE", 2)
    monkeypatch.setattr(workers, "_runner", workers.in_this_process)
    monkeypatch.setenv("BRINKWATCH_CACHE", str(tmp_path / "cache"))


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("shared"))
    firms = [one_firm(f"F{number}", vol=0.2 + 0.05 * number) for number in range(9)]
    with workspace.transaction("nine firms") as change:
        for name in firms[0]:
            change.upsert(name, pd.concat([firm[name] for firm in firms]).drop_duplicates())
        change.upsert("firms", pd.DataFrame({"firm": ["Y1", "Y2", "Y3"]}))  # A whole group with no prices.
    return workspace


class Cluster:
    def __init__(self, stack, workspace, users, cache):
        self._stack, self.cache, self.workers, self.all_workers = stack, cache, [], []
        self.redis = stack.enter_context(redis_server())
        self.team = joining.join_team(self.redis.url)
        self.address = stack.enter_context(served(workspace.folder, "--users", users, "--redis", self.redis.url))

    def restart_redis(self):
        url, self.redis = self.redis.url, self._stack.enter_context(started(self.redis.process.args))
        self.redis.wait_for("Ready to accept").url = url

    def mend(self, size):
        """Bring back what an earlier test killed, with exactly `size` workers."""
        if self.redis.process.poll() is not None:
            self.restart_redis()
        self.workers = [one for one in self.workers if one.process.poll() is None]
        while len(self.workers) > size:
            self.workers.pop().kill()
        while len(self.workers) < size:
            self.workers.append(self._stack.enter_context(worker(self.redis.url)))
            self.all_workers.append(self.workers[-1])
        for one in self.workers:
            one.wait_for("Ready")
        return self

    def started(self):
        return [one.log().count(" started") for one in self.workers]


@pytest.fixture(scope="module")
def shared_cluster(workspace, tmp_path_factory, private_folders):
    users = write_users(tmp_path_factory.mktemp("secrets") / "users.json", ["editor"], ["reader"])
    with ExitStack() as stack, pytest.MonkeyPatch.context() as patch:
        patch.setenv("BRINKWATCH_WORKER_TIMEOUT", "3")
        patch.setenv("BRINKWATCH_CACHE", str(cache := tmp_path_factory.mktemp("server-cache")))
        yield Cluster(stack, workspace, users, cache)


@pytest.fixture
def cluster(shared_cluster, request):
    """Two workers, unless the test says otherwise. Workers are slow to start, so those that live are kept."""
    return shared_cluster.mend(getattr(request, "param", 2))


def with_workers(count):
    return pytest.mark.parametrize("cluster", [count], indirect=True)


@pytest.fixture
def empty_team(monkeypatch):
    monkeypatch.setenv("BRINKWATCH_WORKER_TIMEOUT", "1")
    with redis_server() as server:
        monkeypatch.setenv("BRINKWATCH_REDIS_URL", server.url)
        yield joining.join_team(server.url), server


def test_the_command_says_what_is_wrong_with_the_team(empty_team, workspace, run, monkeypatch):
    team, server = empty_team

    def refusal(*command):
        code, output, error = run(*command, "--workspace", workspace.folder)
        assert (code, output) == (2, "") and "Traceback" not in error and "secret" not in error
        return error

    assert "No worker is connected" in refusal("score")
    with monkeypatch.context() as patch:
        patch.setattr("brinkwatch.parallel.team.code_version", lambda: "0.0.1-old")
        team.patience = 600
        team.announce("old", 1)
    assert "different code (0.0.1-old" in refusal("score")
    assert "refused the password" in refusal("worker", "--redis", server.url.replace("redis-secret", "wrong-secret"))
    server.kill()
    for command in ("score", "worker", "serve"):
        assert "Cannot reach Redis" in refusal(command)


def test_a_lost_team_is_not_mistaken_for_bad_input(empty_team, workspace):
    team, server = empty_team
    joining.use_team(team)
    server.kill()
    with pytest.raises(TeamError), workers.surfacing_team_errors(), suppress(InputError):
        scores.score(workspace.snapshot())


def test_a_task_is_not_waited_for_without_end(empty_team):
    team, _ = empty_team
    queue, task = team.celery.conf.task_default_queue, team.send({})
    team.redis.delete(queue)
    team.write(task, "queued", "0")
    team.status(task)
    assert team.redis.llen(queue) == 1
    team.redis.hset(task_key(task), mapping={"taken": "dead", "attempts": MOST_ATTEMPTS})
    with pytest.raises(TeamError, match="died 3 times"):
        team.status(task)
    team.redis.flushdb()
    with pytest.raises(TeamError, match="has lost this job"):
        team.status(task)


@pytest.mark.parametrize("every", [None, "month", "day"])
def test_two_workers_give_the_same_numbers_as_none(cluster, workspace, every, monkeypatch, tmp_path):
    options = {"every": every, "date": pd.Timestamp("2021-05-14"), "settings": Settings(uncertainty=1.3, horizon=2)}
    alone, before = scores.score(workspace.snapshot(), **options), sum(cluster.started())
    monkeypatch.setenv("BRINKWATCH_CACHE", str(tmp_path / "unused"))
    joining.use_every_core(cluster.redis.url)
    pd.testing.assert_frame_equal(scores.score(workspace.snapshot(), **options), alone, check_exact=True)
    assert sum(cluster.started()) >= before + 5 and alone["i2_pd"].notna().sum() >= 9


def test_a_worker_runs_only_what_it_knows_on_data_that_it_has(cluster, workspace, tmp_path):
    def outcome(**request):
        with pytest.raises(TeamError) as refused:
            cluster.team.wait_for(cluster.team.send({"workspace": str(tmp_path), **request}))
        return str(refused.value)

    assert "not on its list" in outcome(kind="firms", task="builtins:print")
    assert "does not know this job" in outcome(kind="callback", function="print")
    known = {"task": "brinkwatch.analysis.book.scores:score_dates", "manifest": workspace.snapshot().manifest}
    assert "does not have this workspace" in outcome(kind="firms", **known)
    cluster.team.redis.delete(*cluster.team.redis.keys(task_key("*")))


def test_the_watchlist_is_scored_by_workers_into_the_servers_cache(cluster, workspace, monkeypatch):
    before, wanted = sum(cluster.started()), {"date": "2021-03-10", "request": "this one", "signals": False}
    reply = Analyst(cluster.address, "reader").call({"watchlist-wanted.data": wanted})
    assert reply["response"] == {"watchlist-scored": {"data": "this one"}} and sum(cluster.started()) > before
    monkeypatch.setenv("BRINKWATCH_CACHE", str(cluster.cache))
    assert scores.unscored(workspace.snapshot(), pd.DatetimeIndex(["2021-03-10"]).as_unit("us")) == []


def test_an_opened_file_reaches_the_worker_and_its_result_is_reused(cluster):
    analyst = Analyst(cluster.address, "reader").open("/tails")
    content = f"data:text/csv;base64,{base64.b64encode(MATRIX.encode()).decode()}"
    reply = analyst.call({"tails-upload.contents": content, "tails-upload.filename": "own.csv"})
    changes = reply["response"] | reply.get("sideUpdate", {})
    analyst.values |= {f"{name}.{key}": value for name, props in changes.items() for key, value in props.items()}
    gate = analyst.gate("tails-calibration-text")
    before, first = sum(cluster.started()), analyst.call(gate, "tails-calibration-text")["response"]
    assert first["tails-fitted"]["figure"]["data"] and "own" in json.dumps(first["tails-fitted"])
    assert analyst.call(gate, "tails-calibration-text")["response"] == first
    assert sum(cluster.started()) == before + 1


def test_an_import_runs_on_a_worker_as_the_signed_in_user(cluster, workspace):
    editor, reader = Analyst(cluster.address, "editor"), Analyst(cluster.address, "reader").open("/data")
    editor.drop(prices=prices_csv(1, 30))
    reader.values["data-staged.data"], before = editor.values["data-staged.data"], sum(cluster.started())
    assert "account is read-only" in reader.press_import()
    assert "Imported" in editor.press_import()
    assert (workspace.history()[-1]["author"], sum(cluster.started())) == ("editor", before + 2)
    (staged,) = reader.values["data-staged.data"]
    assert not (cluster.cache / "uploads" / staged["token"]).exists()


def held_import(cluster, prefix):
    """Start an import, which waits for the workspace's lock. Gives the analyst, the job, its poll and the worker."""
    editor, before = Analyst(cluster.address, "editor"), cluster.started()
    editor.drop(prices=prices_csv(1, 30, prefix))
    job, poll = editor.start({"data-import.n_clicks": 1}, "data-import-result")
    wait_until(lambda: cluster.started() != before)
    busy = next(one for one, now, then in zip(cluster.workers, cluster.started(), before, strict=True) if now != then)
    return editor, job, poll, busy


def test_cancel_stops_the_workers_task_and_no_cookie_reaches_redis(cluster, workspace):
    with FileLock(workspace.folder / "write.lock"):
        editor, job, poll, busy = held_import(cluster, "CANCELLED")
        stored = str([cluster.team.redis.hgetall(key) for key in cluster.team.redis.keys(task_key("*"))])
        assert "CANCELLED0" in stored and editor.http.cookies["brinkwatch-session"] not in stored
        editor.start({"data-import-job-cancel.n_clicks": 1}, cancelJob=job["job"])
        busy.wait_for("no longer wanted")
    assert poll()["sideUpdate"] == {"data-import-job-cancelled": {"hidden": False}}
    assert "CANCELLED0" not in workspace.snapshot().firms_in("prices")


def test_a_killed_workers_task_runs_again_on_the_other(cluster, workspace):
    with FileLock(workspace.folder / "write.lock"):
        _, _, poll, busy = held_import(cluster, "AGAIN")
        busy.kill()
    assert "Imported" in json.dumps(wait_until(lambda: poll().get("response")))
    assert "AGAIN0" in workspace.snapshot().firms_in("prices")


@with_workers(1)
def test_a_busy_worker_outlives_a_restart_of_redis(cluster, workspace):
    with FileLock(workspace.folder / "write.lock"):
        editor, _, poll, busy = held_import(cluster, "RESTART")
        cluster.redis.kill()
        assert "Cannot reach Redis" in json.dumps(poll())
    busy.wait_for("was dropped")
    cluster.restart_redis()
    editor.drop(prices=prices_csv(1, 30, "AFTER"))
    wait_until(cluster.team.capacity)
    assert "Imported" in editor.press_import()


@with_workers(1)
def test_a_worker_with_only_a_copy_of_the_workspace_says_so(cluster, workspace, tmp_path):
    (one,) = cluster.workers
    os.kill(one.process.pid, signal.SIGTERM)
    assert one.process.wait(60) == 0
    for one in cluster.all_workers:
        assert "secret" not in one.log() and "Traceback" not in one.log()
    with worker(cluster.redis.url, "--workspace", shutil.copytree(workspace.folder, tmp_path / "copy")) as elsewhere:
        editor = Analyst(cluster.address, "editor")
        editor.drop(prices=prices_csv(1, 30, "ASTRAY"))
        elsewhere.wait_for("Ready")
        assert "does not have this workspace" in editor.press_import()


@with_workers(0)
def test_a_page_says_when_the_workers_or_redis_are_gone(cluster):
    editor = Analyst(cluster.address, "editor")
    wait_until(lambda: not cluster.team.capacity())
    editor.drop(prices=prices_csv(1, 30, "ALONE"))
    assert "No worker is connected" in editor.press_import()
    assert editor.get("/health").json() == {"status": "degraded"}
    cluster.redis.kill()
    assert "Cannot reach Redis" in editor.press_import()
    reply = editor.call({"watchlist-wanted.data": {"date": "2021-02-03", "request": "lost", "signals": False}})
    assert "Cannot reach Redis" in json.dumps(reply["sideUpdate"]["toast"]) and not reply["response"]
    assert editor.open("/firm?firm=F1").what_if(-10) != editor.what_if(0)
