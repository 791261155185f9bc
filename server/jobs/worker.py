"""A worker: takes tasks from the team's queue, and holds a lease on each while it runs."""

import json
import logging
import os
import secrets
import signal
import socket
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import redis
from celery import bootsteps, shared_task, signals
from celery.exceptions import CPendingDeprecationWarning

from brinkwatch.errors import InputError
from brinkwatch.pages.shared.loading import load_pages
from brinkwatch.parallel.team import TASK_NAME, Team, lease_key, task_key
from brinkwatch.parallel.team_scoring import score_group
from brinkwatch.parallel.workers import TeamError
from brinkwatch.server.jobs.team_callbacks import run_callback

_log = logging.getLogger("brinkwatch.worker")


class _Unwanted(BaseException):
    """The task was cancelled or given to another worker. Not an Exception, so that no callback catches it."""


@contextmanager
def _renewing(team: Team, task: str, holder: str) -> Iterator[None]:
    """Keep the lease while the block runs, and interrupt the block once its result is no longer wanted."""
    ended, lease = threading.Event(), lease_key(task)

    def renew() -> None:
        while not ended.wait(min(team.patience / 5, 0.5)):
            with suppress(TeamError), team.connected():  # Redis may be back before the lease lapses.
                if not team.redis.exists(task_key(task)) or team.redis.get(lease) != holder.encode():
                    os.kill(os.getpid(), signal.SIGUSR2)
                    return
                team.redis.pexpire(lease, int(1000 * team.patience))

    def interrupt(*_: Any) -> None:
        if not ended.is_set():
            raise _Unwanted

    signal.signal(signal.SIGUSR2, interrupt)
    renewer = threading.Thread(target=renew, daemon=True)
    renewer.start()
    try:
        yield
    finally:
        ended.set()
        renewer.join()


def _outcome(team: Team, task: str, request: dict[str, Any], workspace: Path | None) -> tuple[str, str | bytes]:
    host = socket.gethostname()
    try:
        folder = workspace or Path(request["workspace"])
        if request["kind"] == "firms":
            return "result", score_group(request, folder)
        load_pages()
        return "result", run_callback(team, task, request, folder)
    except TeamError as error:
        _log.warning("%s", error)
        return "error", json.dumps({"message": f"{error} (Worker: {host}.)", "is_bad_input": False})
    except InputError as error:
        return "error", json.dumps({"message": str(error), "is_bad_input": True})
    except Exception:
        _log.exception("Task %s failed", task)
        message = f"The job failed on the worker at {host}. That worker's log has the details."
        return "error", json.dumps({"message": message, "is_bad_input": False})


def _take(team: Team, task: str, workspace: Path | None) -> None:
    """Run a task, unless it is cancelled, done or running elsewhere: a message may come more than once."""
    key, holder = task_key(task), secrets.token_hex(8)
    if not team.redis.set(lease_key(task), holder, nx=True, px=int(1000 * team.patience)):
        return
    request, *outcomes = team.redis.hmget(key, "request", "result", "error")
    if request is not None and outcomes == [None, None]:
        team.write(task, "attempts", str(int(team.redis.hget(key, "attempts") or 0) + 1))
        team.write(task, "taken", holder)
        _log.info("Task %s started", task)
        try:
            with _renewing(team, task, holder):
                outcome = _outcome(team, task, json.loads(request), workspace)
        except _Unwanted:
            _log.info("Task %s is no longer wanted", task)
            return
        team.write(task, *outcome)
        _log.info("Task %s ended", task)
    team.redis.delete(lease_key(task))


def _presence(team: Team, processes: int) -> type:
    """A step that Celery starts whenever the worker connects, and stops whenever it leaves."""
    name = f"{socket.gethostname()}:{os.getpid()}"

    def announce() -> None:
        try:
            team.announce(name, processes)
        except TeamError as error:  # A busy worker is not reading its queue, so this is how Celery learns to reconnect.
            raise redis.ConnectionError(str(error)) from None

    class Presence(bootsteps.StartStopStep):
        requires = ("celery.worker.consumer.tasks:Tasks",)
        timer = None

        def start(self, consumer: Any) -> None:
            announce()
            self.timer = consumer.timer.call_repeatedly(team.patience / 5, announce)
            _log.info("Ready for tasks from Redis at %s, %s at a time (Ctrl+C stops it)", team.address, processes)

        def stop(self, consumer: Any) -> None:
            if self.timer:
                self.timer.cancel()
            with suppress(TeamError):
                team.withdraw(name, processes)

        shutdown = stop

    return Presence


@signals.setup_logging.connect
def _set_up_logging(**_: Any) -> None:
    logging.basicConfig(format="%(asctime)s %(message)s", level=logging.WARNING)
    _log.setLevel(logging.INFO)
    warnings.simplefilter("ignore", CPendingDeprecationWarning)  # About late acknowledgement, which is off.


@cache
def _team_at(url: str) -> Team:
    return Team(url)


@shared_task(name=TASK_NAME, bind=True)
def _run(self: Any, task: str) -> None:
    settings = self.app.conf
    team = _team_at(settings.broker_read_url)
    workspace = Path(settings.brinkwatch_workspace) if settings.brinkwatch_workspace else None
    try:
        with team.connected():
            _take(team, task, workspace)
    except TeamError as error:
        _log.warning("Task %s was dropped. %s", task, error)


def work(team: Team, workspace: Path | None, processes: int) -> None:
    """Run until stopped. A job that needs scores computes them in its own process, so it never waits for a worker."""
    if not hasattr(os, "fork"):
        raise InputError("Celery's workers do not run on Windows. Start this one on Linux or macOS.")

    # Where processes are spawned, as on macOS, they inherit only Celery's settings, and import what those name.
    team.celery.conf.update(include=[__name__], brinkwatch_workspace=str(workspace or ""))
    # Celery's own tasks, such as `celery.starmap`, would be a way round the list of what a worker runs.
    for name in set(team.celery.tasks) - {TASK_NAME}:
        team.celery.tasks.unregister(name)
    team.celery.steps["consumer"].add(_presence(team, processes))
    alone = {"without_gossip": True, "without_mingle": True, "without_heartbeat": True}
    worker = team.celery.Worker(concurrency=processes, pool="prefork", quiet=True, redirect_stdouts=False, **alone)
    worker.start()
    raise SystemExit(worker.exitcode)
