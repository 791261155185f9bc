"""A disk cache that never fails its caller: what is damaged is rebuilt, and what the disk refuses stays in memory."""

import errno
import logging
import pickle
import shutil
import sqlite3
import threading
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, Self

import diskcache

from brinkwatch.errors import InputError

_MOST_BYTES_IN_MEMORY = 2**29
_FAILURES = (sqlite3.Error, OSError, diskcache.Timeout, InputError)
_PASSING_SQLITE = ("SQLITE_FULL", "SQLITE_IOERR", "SQLITE_BUSY", "SQLITE_LOCKED")
_PASSING_ERRNO = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EMFILE)


class _CheckedDisk(diskcache.Disk):
    """Stores each value behind its checksum, so that a changed byte is a miss and never a wrong number."""

    def store(self, value: Any, read: bool, key: Any = diskcache.UNKNOWN) -> Any:
        content = pickle.dumps(value.read() if read else value, pickle.HIGHEST_PROTOCOL)
        return super().store(_checksum(content) + content, False, key)

    def fetch(self, mode: int, filename: str, value: Any, read: bool) -> Any:
        with suppress(Exception):  # A damaged row can name any way of decoding, and fail in any way.
            stored = memoryview(super().fetch(mode, filename, value, False))
            if stored[:4] == _checksum(stored[4:]):
                return pickle.loads(stored[4:])
        raise OSError("damaged entry")  # diskcache takes this for a miss.


def _checksum(content: bytes | memoryview) -> bytes:
    return zlib.crc32(content).to_bytes(4)


def _is_damage(error: Exception) -> bool:
    """As against a full disk or a busy database, which emptying the cache would not mend."""
    if isinstance(error, sqlite3.Error):
        return not getattr(error, "sqlite_errorname", "").startswith(_PASSING_SQLITE)
    return isinstance(error, OSError) and error.errno not in _PASSING_ERRNO


@cache
def _warn_once(reason: str) -> None:
    logging.getLogger("brinkwatch").warning(
        "The cache cannot be used, so results will not outlast this run. %s", reason
    )


class _Overflow:
    """The values that the disk refused, as pickles. Past `_MOST_BYTES_IN_MEMORY` the oldest go."""

    def __init__(self) -> None:
        self.pickles: dict[tuple[str, Any], bytes] = {}
        self._guard = threading.Lock()
        self._to_server: Connection | None = None

    def keep(self, key: tuple[str, Any], content: bytes) -> None:
        with self._guard:
            self.pickles.pop(key, None)
            size = len(content) + sum(map(len, self.pickles.values()))
            while self.pickles and size > _MOST_BYTES_IN_MEMORY:
                size -= len(self.pickles.pop(next(iter(self.pickles))))
            self.pickles[key] = content
            if self._to_server is not None:
                self._to_server.send((key, content))

    def discard(self, key: tuple[str, Any]) -> bool:
        with self._guard:
            return self.pickles.pop(key, None) is not None

    def send_through(self, to_server: Connection) -> None:
        """For a background job, whose work would otherwise end with its process."""
        self._to_server = to_server

    def receive(self, from_job: Connection) -> None:
        """The server's end of that pipe. Returns when the job ends."""
        with from_job, suppress(EOFError, OSError):
            while True:
                self.keep(*from_job.recv())


OVERFLOW = _Overflow()


class ForgivingCache(diskcache.Cache):
    """The database stays open only inside a `with` block, so its folder may be deleted at any other time.

    `name` sets it apart from the other caches in memory, and `folder` makes its folder or raises InputError.
    """

    def __init__(self, name: str, folder: Callable[[], Path], **settings: Any) -> None:
        self._name, self._folder, self._settings = name, folder, settings
        self._guard, self._is_open, self._blocks = threading.RLock(), False, 0
        self._attempt(lambda: None, None)

    def _open(self) -> None:
        folder = self._folder()
        try:
            # A mapped file that is cut short kills the process, where a read would only fail.
            super().__init__(folder, disk=_CheckedDisk, sqlite_mmap_size=0, **self._settings)
        except (ValueError, TypeError, AssertionError, KeyError) as error:
            raise sqlite3.DatabaseError("its settings are damaged") from error
        self._is_open = True

    def _empty(self) -> None:
        with suppress(*_FAILURES):
            folder = self._folder()
            for path in folder.rglob("*"):
                with suppress(OSError):
                    path.chmod(0o700)
            shutil.rmtree(folder, ignore_errors=True)

    def _attempt(self, operation: Callable[[], Any], otherwise: Any) -> Any:
        """As the cache stands; then opened afresh, in case it was deleted or rebuilt; then emptied."""
        with self._guard:
            for attempt in range(3):
                try:
                    if not self._is_open:
                        self._open()
                    return operation()
                except _FAILURES as error:
                    self._is_open = False
                    self.close()
                    if attempt == 2 or not _is_damage(error):
                        _warn_once(f"The cause: {getattr(error, 'strerror', None) or error}")
                        break
                    if attempt == 1:
                        self._empty()
                finally:
                    if not self._blocks:
                        self.close()
            return otherwise

    def get(self, key: Any, default: Any = None, *more: Any, **options: Any) -> Any:
        if (content := OVERFLOW.pickles.get((self._name, key))) is not None:
            return pickle.loads(content)
        return self._attempt(partial(super().get, key, default, *more, **options), default)

    def pop(self, key: Any, default: Any = None, *more: Any, **options: Any) -> Any:
        content = OVERFLOW.pickles.get((self._name, key))
        if content is not None and OVERFLOW.discard((self._name, key)):
            return pickle.loads(content)
        return self._attempt(partial(super().pop, key, default, *more, **options), default)

    def set(self, key: Any, value: Any, *more: Any, **options: Any) -> bool:
        if self._attempt(partial(super().set, key, value, *more, **options), False):
            OVERFLOW.discard((self._name, key))
        else:
            OVERFLOW.keep((self._name, key), pickle.dumps(value, pickle.HIGHEST_PROTOCOL))
        return True

    def touch(self, key: Any, *more: Any, **options: Any) -> bool:
        return self._attempt(partial(super().touch, key, *more, **options), False)

    def delete(self, key: Any, *more: Any, **options: Any) -> bool:
        was_in_memory = OVERFLOW.discard((self._name, key))
        return self._attempt(partial(super().delete, key, *more, **options), False) or was_in_memory

    def __contains__(self, key: Any) -> bool:
        return (self._name, key) in OVERFLOW.pickles or self._attempt(partial(super().__contains__, key), False)

    def close(self) -> None:
        with suppress(sqlite3.Error, AttributeError):  # It may never have opened.
            super().close()

    def __enter__(self) -> Self:
        self._blocks += 1
        return self

    def __exit__(self, *_exception: object) -> None:
        self._blocks -= 1
        self.close()
