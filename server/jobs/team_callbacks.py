"""A background callback's trip to a worker, which shares the workspace with the server but not the cache folder."""

import json
import re
import secrets
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from plotly.io.json import to_json_plotly

from brinkwatch.data.cache import cache_folder
from brinkwatch.data.expiry import discard_older
from brinkwatch.data.workspace import Workspace
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.jobs import Unfinished
from brinkwatch.parallel.team import KEEP_SECONDS, Team, task_key
from brinkwatch.parallel.team_scoring import missing_workspace
from brinkwatch.parallel.workers import TeamError
from brinkwatch.server.jobs.manager import callback_for, job_writing_to

# Cache folders whose files a callback's arguments can name.
_FILE_FOLDERS = ("uploads", "opened-files")
_FILE_NAME = r"[0-9a-f]{24,32}"
_FILE_KEEP_SECONDS = 24 * 3600
_MARKERS = ".jobs"


def _named_files(arguments: Any) -> dict[str, bytes]:
    names, files = set(re.findall(rf"\b{_FILE_NAME}\b", json.dumps(arguments))), {}
    for folder in _FILE_FOLDERS if names else ():
        for path in cache_folder(folder).iterdir():
            if path.name in names:
                with suppress(FileNotFoundError):  # The callback says that it has expired.
                    files[f"{folder}/{path.name}"] = path.read_bytes()
    return files


def _cached_file(name: str) -> Path:
    folder, _, file = name.partition("/")
    if folder not in _FILE_FOLDERS or not re.fullmatch(_FILE_NAME, file):
        raise TeamError("A job named a file outside the cache. Check who else writes to this Redis.")
    return cache_folder(folder) / file


def marker_path(workspace: Path, marker: str) -> Path:
    """An empty file for each job. A worker that sees it has the server's own folder, and not a copy."""
    return workspace / _MARKERS / Path(marker).name


def send_callback(team: Team, function_key: str, arguments: Any, context: dict[str, Any]) -> tuple[str, str]:
    """Returns the task's id and its marker."""
    folder, marker = session.workspace().folder, secrets.token_hex(16)
    path, files = marker_path(folder, marker), _named_files(arguments)
    request = {
        "kind": "callback",
        "function": function_key,
        "arguments": arguments,
        "context": context,
        "user": asdict(session.current_user.get()),
        "workspace": str(folder),
        "marker": marker,
        "files": list(files),
    }
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        discard_older(path.parent, 4 * KEEP_SECONDS)
        path.touch()
    except OSError as error:
        raise TeamError(
            f"Jobs on workers need to write to {folder}: {error.strerror}. Check its permissions."
        ) from None
    try:
        return team.send(request, files), marker
    except TeamError:
        path.unlink(missing_ok=True)
        raise


def discard_files(names: list[str]) -> None:
    for name in names:
        _cached_file(name).unlink(missing_ok=True)


class _Outbox(dict[str, Any]):
    """Stands in for the cache into which Dash's job function puts its progress, `set_props` and result."""

    def __init__(self, team: Team, task: str) -> None:
        self._team, self._task = team, task

    def set(self, key: str, value: Any, expire: float | None = None) -> None:
        self[key] = value
        if key == "progress":
            with suppress(TeamError):  # The work can go on without its bar.
                self._team.write(self._task, "progress", json.dumps(value))


def _receive_files(team: Team, task: str, names: list[str]) -> None:
    for name in names:
        if not (path := _cached_file(name)).exists():
            discard_older(path.parent, _FILE_KEEP_SECONDS)
            with team.connected():
                content = team.redis.hget(task_key(task), f"file:{name}")
            if content is not None:
                (draft := path.with_suffix(f".{task}")).write_bytes(content)
                draft.replace(path)


def run_callback(team: Team, task: str, request: dict[str, Any], folder: Path) -> str:
    """The worker's end. Only a callback that this worker's own pages declare can run."""
    if (callback := callback_for(request["function"])) is None:
        raise TeamError("A worker does not know this job. Install the same Brinkwatch everywhere, and restart it.")
    if not marker_path(folder, request["marker"]).is_file():
        raise missing_workspace(folder)
    _receive_files(team, task, request["files"])
    session.serve_workspace(Workspace(folder))
    session.current_user.set(session.User(**request["user"]))
    outbox, data_before = _Outbox(team, task), session.snapshot().content_hash
    job_writing_to(outbox, callback)("result", "progress", request["arguments"], request["context"])
    if isinstance(outbox["result"], Unfinished):
        raise TeamError(outbox["result"].message)
    return to_json_plotly(
        {
            "outputs": outbox["result"],
            "props": outbox.get("result-set_props"),
            "data": [data_before, session.snapshot().content_hash],
            "discarded": [name for name in request["files"] if not _cached_file(name).exists()],
        }
    )
