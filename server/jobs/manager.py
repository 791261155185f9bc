"""Runs background callbacks in processes of their own, and keeps their results on disk."""

import multiprocessing
import secrets
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import psutil
from dash import DiskcacheManager
from flask import g

from brinkwatch.components import cards
from brinkwatch.data.cache import code_version, open_cache
from brinkwatch.data.forgiving_cache import OVERFLOW, ForgivingCache
from brinkwatch.data.workspace import Workspace
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.jobs import Unfinished
from brinkwatch.pages.shared.loading import load_pages
from brinkwatch.parallel import joining

KEEP_SECONDS = 30 * 24 * 3600
# Stands for the process of a job whose result was already there.
_NO_PROCESS = "cached"
_NAMED = "-of-job-"


def processes() -> Any:
    """Forking a threaded server can copy a held lock and hang, so jobs fork from a clean, preloaded process."""
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return multiprocessing.get_context("spawn")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["brinkwatch.server.jobs.preload"])
    return context


def callback_for(function_key: str) -> Any:
    """The function that a page gave to Dash, or None."""
    return next((function for key, function, _ in DiskcacheManager.functions if key == function_key), None)


def job_writing_to(store: Any, callback: Any) -> Any:
    """Dash's wrapper of a callback, which sets up its context and puts what it produces into `store`."""
    return DiskcacheManager.make_job_fn(SimpleNamespace(handle=store), callback, progress=True)


def job_context(context: Any) -> dict[str, Any]:
    """The callback's context, without the session cookie or anything else that proves who is asking."""
    return {**context, "cookies": {}, "headers": {}, "args": {}, "path": ""}


def is_crash(result: Any) -> bool:
    return isinstance(result, dict) and "background_callback_error" in result


def _run(
    to_server: Any, folder: Path, user: session.User, redis_url: str | None, function_key: str, *arguments: Any
) -> None:
    load_pages()
    joining.use_team(joining.join_team(redis_url) if redis_url else None)
    session.serve_workspace(Workspace(folder))
    session.current_user.set(user)
    OVERFLOW.send_through(to_server)
    job_writing_to(open_cache("jobs"), callback_for(function_key))(*arguments, expire=KEEP_SECONDS)


def _state_of_data() -> str:
    """A table that is imported again keeps its hash, and a job's word that it is damaged must not outlive that."""
    snapshot = session.snapshot()
    return " ".join([snapshot.content_hash, *snapshot.damage()])


class _JobCache(ForgivingCache):
    def transact(self, retry: bool = False) -> AbstractContextManager[None]:
        """Dash asks for this only to stop a job, which must work without a database, and is safe to do twice."""
        return nullcontext()


class JobManager(DiskcacheManager):
    def __init__(self, redis_url: str | None = None) -> None:
        self._redis_url = redis_url
        # Dash's own key holds only the callback's source and arguments.
        by_data_and_code = [_state_of_data, code_version]
        super().__init__(open_cache("jobs", _JobCache), cache_by=by_data_and_code, expire=KEEP_SECONDS)
        self._receivers: dict[str, threading.Thread] = {}

    def get_or_create_signing_secret(self, generate: Callable[[], Any]) -> Any:
        if (secret := self.handle.get(self.SIGNING_SECRET_KEY)) is None:
            self.handle.set(self.SIGNING_SECRET_KEY, secret := generate())
        return secret

    def can_run_jobs(self) -> bool:
        return True

    def build_cache_key(self, fn: Any, *arguments: Any, **options: Any) -> str:
        """It ends in the job's name, since the key is all that a poll brings."""
        is_reused = getattr(fn, "cached", True)
        key = super().build_cache_key(fn, *arguments, **options) if is_reused else f"once-{secrets.token_hex(16)}"
        return f"{key}{_NAMED}{getattr(fn, 'job_name', '')}"

    def call_job_fn(self, key: str, job_fn: Any, args: Any, context: Any) -> int | str:
        if self.result_ready(key):
            return _NO_PROCESS
        function_key = next(name for name, function in self.func_registry.items() if function is job_fn)
        return self.start(key, function_key, args, context)

    def start(self, key: str, function_key: str, arguments: Any, context: Any) -> int | str:
        setting = (session.workspace().folder, session.current_user.get(), self._redis_url)
        job = (function_key, key, self._make_progress_key(key), arguments, job_context(context))
        from_job, to_server = processes().Pipe(duplex=False)
        with to_server:
            process = processes().Process(target=_run, args=(to_server, *setting, *job))
            process.start()

        def receive() -> None:
            OVERFLOW.receive(from_job)
            del self._receivers[str(process.pid)]

        self._receivers[str(process.pid)] = receiver = threading.Thread(target=receive, daemon=True)
        receiver.start()
        return process.pid

    def get_result(self, key: str, job: Any) -> Any:
        """The page says "Cancelled" only from here, where the job is known to have ended with no result."""
        result = self._result(key, job)
        name = key.partition(_NAMED)[2]
        if result is not self.UNDEFINED or not name or self.job_running(job):
            return result
        self.handle.set(self._make_set_props_key(key), {f"{name}-cancelled": {"hidden": False}}, expire=60)
        return next(work for _, work, _ in self.functions if getattr(work, "job_name", "") == name).stopped()

    def _result(self, key: str, job: Any) -> Any:
        was_running = self._is_alive(job)
        result = super().get_result(key, job)
        # Dash asks next whether the job runs, and would take one that ended just now for cancelled.
        g.awaited_job = job if was_running and result is self.UNDEFINED else None
        is_spent = result is not self.UNDEFINED and key.startswith("once-")
        if is_spent or is_crash(result) or isinstance(result, Unfinished):
            self.clear_cache_entry(key)
        return self.reported(key, result) if isinstance(result, Unfinished) else result

    def reported(self, key: str, unfinished: Unfinished) -> Any:
        toast = {"toast": {"children": cards.notice(unfinished.message, "danger")}}
        self.handle.set(self._make_set_props_key(key), toast, expire=60)
        return unfinished.outputs

    def job_running(self, job: Any) -> bool:
        return job is not None and (g.get("awaited_job") == job or self._is_alive(job))

    def _is_alive(self, job: Any) -> bool:
        if str(job) in self._receivers:  # Its result may still be in the pipe.
            return True
        with suppress(psutil.NoSuchProcess):
            return job not in (None, _NO_PROCESS) and super().job_running(job)
        return False

    def terminate_job(self, job: Any) -> None:
        if job != _NO_PROCESS:
            with suppress(psutil.NoSuchProcess):  # It may end by itself at any moment.
                super().terminate_job(job)
