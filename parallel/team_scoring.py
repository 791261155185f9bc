"""Both ends of scoring on a team's workers: a group of firms goes out as JSON, and its table comes back as Arrow."""

import importlib
from collections import deque
from collections.abc import Iterator
from dataclasses import asdict, is_dataclass
from pathlib import Path
from typing import Any, Literal

import pandas as pd
import pyarrow as pa

from brinkwatch.data.snapshot import Snapshot
from brinkwatch.data.storage import StoredSnapshot
from brinkwatch.parallel.team import Team
from brinkwatch.parallel.workers import Task, TeamError, on_every_core

# All that a message can make a worker run. Any other task stays with its caller.
ALLOWED_TASKS = ("brinkwatch.analysis.book.scores:score_dates", "brinkwatch.analysis.book.scores:score_every_day")
# The one dataclass that a message can make a worker build.
_SETTINGS = "brinkwatch.analysis.settings:Settings"


def _named(name: str) -> Any:
    module, _, attribute = name.partition(":")
    return getattr(importlib.import_module(module), attribute)


def _encoded(value: Any) -> list[Any]:
    if is_dataclass(value) and not isinstance(value, type):
        return ["settings", asdict(value)]
    if isinstance(value, pd.DatetimeIndex):
        return ["dates", [date.isoformat() for date in value], value.unit]
    if isinstance(value, pd.Timestamp):
        return ["date", value.isoformat(), value.unit]
    return ["json", value]


def _decoded(kind: str, value: Any, unit: Literal["s", "ms", "us", "ns"] = "us") -> Any:
    if kind == "settings":
        return _named(_SETTINGS)(**value)
    if kind == "dates":
        return pd.DatetimeIndex(value).as_unit(unit)
    return pd.Timestamp(value).as_unit(unit) if kind == "date" else value


def on_team(
    team: Team, task: Task, snapshot: Snapshot, groups: list[list[str]], arguments: tuple[Any, ...]
) -> Iterator[pd.DataFrame]:
    """With `team` bound, a `Runner`. Data that is in no workspace, such as the demo, is scored here."""
    name = f"{task.__module__}:{task.__name__}"
    if name not in ALLOWED_TASKS or not isinstance(snapshot, StoredSnapshot):
        yield from on_every_core(task, snapshot, groups, arguments)
        return
    request = {
        "kind": "firms",
        "task": name,
        "workspace": str(snapshot.folder),
        # Files are named by their content, so every group sees the same data even during an import.
        "manifest": snapshot.manifest | {"history": []},
        "arguments": [_encoded(argument) for argument in arguments],
    }
    unsent, sent = deque(groups), deque[str]()
    try:
        while unsent or sent:
            # A short queue bounds Redis's memory, and lets the pages' jobs in between.
            while unsent and len(sent) <= 2 * team.capacity():
                sent.append(team.send(request | {"firms": unsent.popleft()}))
            table = pa.ipc.open_stream(team.wait_for(sent[0])).read_all()
            team.forget(sent.popleft())
            yield table.to_pandas(use_threads=False)
    finally:
        team.forget(*sent)


def missing_workspace(folder: Path) -> TeamError:
    return TeamError(
        f"A worker does not have this workspace at {folder}. Mount the shared folder there, or start the worker "
        "with --workspace DIR."
    )


def score_group(request: dict[str, Any], folder: Path) -> bytes:
    """The worker's end."""
    if request["task"] not in ALLOWED_TASKS:
        raise TeamError("A worker refused a task that is not on its list. Check who else writes to this Redis.")
    if not all((folder / table["file"]).exists() for table in request["manifest"]["tables"].values()):
        raise missing_workspace(folder)
    task = _named(request["task"])
    arguments = [_decoded(*argument) for argument in request["arguments"]]
    table = pa.Table.from_pandas(
        task(StoredSnapshot(folder, request["manifest"]), request["firms"], *arguments), nthreads=1
    )
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)
    return sink.getvalue().to_pybytes()
