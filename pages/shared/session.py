"""The workspace that this process serves, and who is using it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

import dash

from brinkwatch.components import cards
from brinkwatch.data.demo.snapshot import snapshot_or_demo
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.data.workspace import Transaction, Workspace, local_user
from brinkwatch.errors import InputError


@dataclass(frozen=True)
class User:
    name: str = field(default_factory=local_user)
    can_write: bool = True
    is_on_team: bool = False
    """Signed in to a server that others use too."""


# Set for each request by the server, and for each background job by its runner.
current_user: ContextVar[User] = ContextVar("current_user", default=User())  # noqa: B039
_served = Workspace()


def serve_workspace(chosen: Workspace) -> None:
    global _served
    _served = chosen


def workspace() -> Workspace:
    """For reading. To change it, use `editing` or `writable_workspace`."""
    return _served


def snapshot() -> Snapshot:
    """The data as it is now: the workspace's, or the demo while that is empty."""
    return snapshot_or_demo(_served)


def writable_workspace() -> Workspace:
    if not current_user.get().can_write:
        raise InputError("Your account is read-only. Ask whoever runs this server for write access.")
    return _served


@contextmanager
def editing(note: str) -> Iterator[Transaction]:
    """A transaction in the current user's name."""
    with writable_workspace().transaction(note, current_user.get().name) as transaction:
        yield transaction
    if transaction.losses:
        dash.set_props("toast", {"children": cards.warnings(transaction.losses)})
