"""The users file: each account's role and password hash."""

import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

from filelock import FileLock
from werkzeug.security import generate_password_hash

from brinkwatch.data.contention import replace_file
from brinkwatch.data.storage import MANIFEST
from brinkwatch.errors import InputError

LONGEST_NAME = 100
SHORTEST_PASSWORD, LONGEST_PASSWORD = 10, 200


@dataclass(frozen=True)
class Account:
    can_write: bool
    password_hash: str | None = None
    """None for someone whom only a proxy signs in."""

    def __post_init__(self) -> None:
        if not isinstance(self.can_write, bool) or not isinstance(self.password_hash, str | None):
            raise TypeError("not an account")


def account_name(typed: str) -> str:
    """Names ignore case, as most directories do."""
    return typed.strip().lower()


def is_usable_name(name: str) -> bool:
    # A comma is how a header that was sent twice arrives.
    return 0 < len(name) <= LONGEST_NAME and name.isprintable() and "," not in name


def hashed(password: str) -> str:
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        raise InputError(f"Choose a password of {SHORTEST_PASSWORD} to {LONGEST_PASSWORD} characters.")
    return generate_password_hash(password)


class Accounts:
    def __init__(self, path: Path) -> None:
        self.path = path.expanduser().resolve()

    def check_outside(self, workspace: Path) -> None:
        """A workspace is copied and shared, so no password hash may be in one."""
        if self.path.is_relative_to(workspace.resolve()) or (self.path.parent / MANIFEST).exists():
            raise InputError(f"{self.path} is inside a workspace, which others can read. Keep it in another folder.")

    def read(self) -> dict[str, Account]:
        """Read for every request, so that a change holds at once."""
        try:
            return {name: Account(**fields) for name, fields in json.loads(self.path.read_bytes()).items()}
        except FileNotFoundError:
            raise InputError(f"There is no users file at {self.path}. Make it with `brinkwatch users add`.") from None
        except OSError as error:
            raise InputError(f"Cannot read {self.path}: {error.strerror}. Check its path and permissions.") from None
        except (ValueError, TypeError, AttributeError):
            raise InputError(f"{self.path} is not a users file. Check the path, or restore it from a backup.") from None

    @contextmanager
    def editing(self) -> Iterator[dict[str, Account]]:
        try:
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            with FileLock(f"{self.path}.lock", timeout=30):
                accounts = self.read() if self.path.exists() else {}
                yield accounts
                # A temporary file is readable by its owner only, and the rename keeps that.
                with tempfile.NamedTemporaryFile("w", dir=self.path.parent, delete=False) as draft:
                    json.dump({name: asdict(account) for name, account in sorted(accounts.items())}, draft, indent=1)
                    draft.flush()
                    os.fsync(draft.fileno())
                replace_file(Path(draft.name), self.path)
        except OSError as error:
            raise InputError(f"Cannot write {self.path}: {error.strerror or error}. Check its permissions.") from None
