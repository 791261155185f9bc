"""Runs background callbacks on a team's workers.

Dash's CeleryManager waits for ever on a dead worker or an empty team, and puts the request's cookies into Redis.
"""

import json
import secrets
from contextlib import suppress
from typing import Any

from brinkwatch.errors import InputError
from brinkwatch.pages.shared import session
from brinkwatch.parallel.team import KEEP_SECONDS as TASK_KEEP_SECONDS
from brinkwatch.parallel.team import Team
from brinkwatch.parallel.workers import TeamError
from brinkwatch.server.jobs.manager import KEEP_SECONDS, JobManager, callback_for, is_crash, job_context
from brinkwatch.server.jobs.team_callbacks import discard_files, marker_path, send_callback

_ON_TEAM = "team-"


class TeamJobManager(JobManager):
    """A job's id names a ticket in the server's own cache, which lasts until the job ends or is cancelled."""

    def __init__(self, team: Team) -> None:
        super().__init__(team.url)
        self.team = team

    def can_run_jobs(self) -> bool:
        with suppress(TeamError):
            return self.team.capacity() > 0
        return False

    def start(self, key: str, function_key: str, arguments: Any, context: Any) -> int | str:
        if getattr(callback_for(function_key), "on_server", False):
            return super().start(key, function_key, arguments, context)
        job, ticket = (
            _ON_TEAM + secrets.token_hex(16),
            {"function": function_key, "data": session.snapshot().content_hash},
        )
        try:
            ticket["task"], ticket["marker"] = send_callback(self.team, function_key, arguments, job_context(context))
        except TeamError as error:
            ticket["error"] = str(error)  # Dash would swallow it here, so the first poll reports it.
        self.handle.set(job, ticket, expire=4 * TASK_KEEP_SECONDS)
        return job

    def _result(self, key: str, job: Any) -> Any:
        if not str(job).startswith(_ON_TEAM):
            return super()._result(key, job)
        if (ticket := self.handle.get(job)) is None:
            return self.UNDEFINED
        try:
            if "error" in ticket:
                raise TeamError(ticket["error"])
            status = self.team.status(ticket["task"])
        except InputError as error:
            if not self.job_running(job):  # It was cancelled a moment ago.
                return self.UNDEFINED
            self.terminate_job(job)
            return self.reported(key, callback_for(ticket["function"]).unfinished(str(error)))
        if status.result is None:
            progress = status.progress if status.is_running else [0, "Waiting for a worker…"]
            self.handle.set(self._make_progress_key(key), progress, expire=60)
            return self.UNDEFINED
        self.terminate_job(job)
        return self._received(key, ticket, json.loads(status.result))

    def _received(self, key: str, ticket: dict[str, str], reply: dict[str, Any]) -> Any:
        discard_files(reply["discarded"])
        self.clear_cache_entry(self._make_progress_key(key))
        if reply["props"]:
            self.handle.set(self._make_set_props_key(key), reply["props"], expire=60)
        # The key stands for the data when the job was asked for, and an import may have come since.
        is_reusable = callback_for(ticket["function"]).cached and set(reply["data"]) == {ticket["data"]}
        if is_reusable and not is_crash(reply["outputs"]):
            self.handle.set(key, reply["outputs"], expire=KEEP_SECONDS)
        return reply["outputs"]

    def job_running(self, job: Any) -> bool:
        return job in self.handle if str(job).startswith(_ON_TEAM) else super().job_running(job)

    def terminate_job(self, job: Any) -> None:
        if not str(job).startswith(_ON_TEAM):
            super().terminate_job(job)
        elif "task" in (ticket := self.handle.pop(job, {})):
            self.team.forget(ticket["task"])
            with suppress(OSError):
                marker_path(session.workspace().folder, ticket["marker"]).unlink()
