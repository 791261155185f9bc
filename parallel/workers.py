"""Running one task over all firms, a group at a time: here, on every core, or on a team's workers."""

import multiprocessing
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

import pandas as pd

from brinkwatch.data.snapshot import Snapshot
from brinkwatch.data.storage import StoredSnapshot
from brinkwatch.errors import InputError

FIRMS_AT_ONCE = 50
# Below this many prices, starting processes costs more than it saves.
FEWEST_ROWS_TO_SHARE = 1_000_000

T = TypeVar("T")
Progress = Callable[[float, str], None]
# A module-level function of (snapshot, firms, *arguments).
Task = Callable[..., pd.DataFrame]
# Gives the task's result for each group, in order.
Runner = Callable[[Task, Snapshot, list[list[str]], tuple[Any, ...]], Iterator[pd.DataFrame]]


class TeamError(InputError):
    """Redis or the workers failed. The same request may succeed later, so this outcome is never cached."""


_team_error: ContextVar[TeamError | None] = ContextVar("team_error", default=None)


@contextmanager
def surfacing_team_errors() -> Iterator[None]:
    """Raise a TeamError again if the block caught it as bad input, so that what the block made of it is not cached."""
    _team_error.set(None)
    yield
    if error := _team_error.get():
        raise error


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def no_progress(fraction: float, message: str) -> None:
    """For callers that show none."""


def in_groups(firms: list[str], size: int) -> list[list[str]]:
    """With no firms there is one empty group, so that a task still gives its columns."""
    return [firms[start : start + size] for start in range(0, max(len(firms), 1), size)]


def light_group_size(firms: int) -> int:
    """Larger groups spread pandas' fixed costs, as long as there are enough of them to keep every core busy."""
    return FIRMS_AT_ONCE * min(max(firms // (FIRMS_AT_ONCE * 4 * core_count()), 1), 5)


def in_this_process(
    task: Task, snapshot: Snapshot, groups: list[list[str]], arguments: tuple[Any, ...]
) -> Iterator[pd.DataFrame]:
    return (task(snapshot, group, *arguments) for group in groups)


_kept = threading.local()


@contextmanager
def keeping_processes() -> Iterator[ProcessPoolExecutor]:
    """Lets all steps within the block share one set of processes. They start only when first given work."""
    if pool := getattr(_kept, "pool", None):
        yield pool
        return
    with ProcessPoolExecutor(min(core_count(), 60), multiprocessing.get_context("spawn")) as pool:
        _kept.pool = pool
        try:
            yield pool
        finally:
            _kept.pool = None


def _is_worth_sharing(snapshot: Snapshot) -> bool:
    is_large = isinstance(snapshot, StoredSnapshot) and snapshot.row_count("prices") >= FEWEST_ROWS_TO_SHARE
    return is_large and core_count() > 1


def _in_processes(task: Callable[..., T], snapshot: Snapshot, items: Iterable[Any], *arguments: Any) -> Iterator[T]:
    with keeping_processes() as pool:
        # Only a few items run ahead of the reader, which bounds the memory.
        running: deque[Future[T]] = deque()
        for item in items:
            running.append(pool.submit(task, snapshot, item, *arguments))
            if len(running) > core_count() + 1:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()


def on_every_core(
    task: Task, snapshot: Snapshot, groups: list[list[str]], arguments: tuple[Any, ...]
) -> Iterator[pd.DataFrame]:
    if len(groups) > 1 and _is_worth_sharing(snapshot):
        return _in_processes(task, snapshot, groups, *arguments)
    return in_this_process(task, snapshot, groups, arguments)


# Scripts stay in one process unless they ask, since starting others needs a guarded `__main__`.
_runner: Runner = in_this_process


def use_runner(runner: Runner) -> None:
    global _runner
    _runner = runner


def shares_cores(snapshot: Snapshot) -> bool:
    """Whether `for_each` would use other processes on this data."""
    return _runner is not in_this_process and _is_worth_sharing(snapshot)


def for_each(task: Callable[..., T], snapshot: Snapshot, items: Iterable[Any], *arguments: Any) -> Iterator[T]:
    """`task(snapshot, item, *arguments)` for each item, in order. It uses this machine's cores, never a team's."""
    if shares_cores(snapshot):
        return _in_processes(task, snapshot, items, *arguments)
    return (task(snapshot, item, *arguments) for item in items)


def for_each_group(
    task: Task,
    snapshot: Snapshot,
    firms: Sequence[str] | None,
    arguments: tuple[Any, ...],
    progress: Progress,
    is_light: bool = False,
) -> Iterator[pd.DataFrame]:
    """The task's results for `firms`, or for all, in order of id. A light task keeps few of each firm's days."""
    ids = snapshot.firm_ids() if firms is None else sorted(firms)
    size = light_group_size(len(ids)) if is_light else FIRMS_AT_ONCE
    groups = in_groups(ids, size)
    progress(0, f"Scoring {len(ids):,} firms")
    try:
        for done, result in enumerate(_runner(task, snapshot, groups, arguments), 1):
            progress(done / len(groups), f"Scored {min(done * size, len(ids)):,} of {len(ids):,} firms")
            yield result
    except TeamError as error:
        _team_error.set(error)
        raise
