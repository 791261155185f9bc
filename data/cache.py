"""The user's private cache folder. diskcache unpickles what it reads, so this is never inside a workspace."""

import hashlib
import os
import stat
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import TypeVar

import diskcache
import numpy as np
import pandas as pd
import platformdirs

import brinkwatch
from brinkwatch.data.forgiving_cache import ForgivingCache
from brinkwatch.errors import InputError

T = TypeVar("T")

_COMPUTING_LAYERS = ("models", "data", "parallel", "analysis", "components", "reports", "pages")


def _usual_root() -> Path:
    return Path(os.environ.get("BRINKWATCH_CACHE") or platformdirs.user_cache_path("brinkwatch", appauthor=False))


def _private_folder(folder: Path) -> Path:
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    folder.chmod(0o700)
    return folder


def _temporary_root(usual: Path) -> Path:
    """Stands in for a cache that cannot be written. Its name is fixed, so that a server's jobs find it too."""
    name = hashlib.sha256(os.fsencode(f"{usual} {os.path.expanduser('~')}")).hexdigest()[:12]
    root = Path(tempfile.gettempdir(), f"brinkwatch-cache-{name}")
    root.mkdir(mode=0o700, exist_ok=True)
    # Outside Windows the temporary folder is shared, so someone else could have put this there.
    if os.name == "posix":
        found = root.lstat()
        if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.getuid() or found.st_mode & 0o077:
            raise PermissionError(f"{root} is not private")
    return root


def cache_folder(name: str) -> Path:
    root = _usual_root()
    with suppress(OSError):
        return _private_folder(root / name)
    try:
        return _private_folder(_temporary_root(root) / name)
    except OSError as error:
        raise InputError(
            f"Cannot use {root / name} as a cache. Set BRINKWATCH_CACHE to a folder of your own."
        ) from error


def open_cache(name: str, kind: type[ForgivingCache] = ForgivingCache, **settings: int) -> ForgivingCache:
    return kind(str(_usual_root() / name), partial(cache_folder, name), **settings)


def results_cache() -> diskcache.Cache:
    """Computed tables, shared by every process of this user. Past 2 GB the oldest go."""
    return open_cache("results", size_limit=2**31)


def is_remembered(key: tuple[object, ...]) -> bool:
    with results_cache() as cached:
        return repr((code_version(), *key)) in cached


def remembered(key: tuple[object, ...], compute: Callable[[], T]) -> T:
    """`compute()`, kept on disk. The key's `repr` must name all the data and settings that it depends on."""
    full_key = repr((code_version(), *key))
    with results_cache() as cached:
        if (value := cached.get(full_key)) is None:
            cached.set(full_key, value := compute())
        return value


@cache
def code_version() -> str:
    """The version and a hash of the source and shipped data, so that no cached result outlives what made it."""
    return f"{brinkwatch.__version__}-{_source_digest(Path(brinkwatch.__file__).parent)}"


def _source_digest(root: Path) -> str:
    """The same for every clone of one commit, whatever its system's line endings, separators and order of names."""
    paths = [path for layer in _COMPUTING_LAYERS for path in (root / layer).rglob("*.py")]
    paths += [path for path in (root / "data" / "builtin").rglob("*.*") if path.suffix != ".md"]
    # A Mac and many editors leave hidden files beside the real ones.
    files = {path.relative_to(root).as_posix(): path for path in paths if not path.name.startswith(".")}
    # Pickles also depend on the libraries that made them.
    digest = hashlib.sha256(f"{np.__version__} {pd.__version__}".encode())
    for name in sorted(files):
        digest.update(name.encode() + b"\0" + files[name].read_bytes().replace(b"\r\n", b"\n") + b"\0")
    return digest.hexdigest()[:12]
