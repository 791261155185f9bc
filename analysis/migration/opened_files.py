"""Files opened on a page. They stay in the private cache, named by their content, and never enter the workspace."""

import hashlib
import re
import time
from functools import lru_cache
from pathlib import PureWindowsPath

from brinkwatch.analysis.migration.source import Contents, read_contents
from brinkwatch.data.cache import cache_folder
from brinkwatch.data.contention import replace_file
from brinkwatch.data.expiry import discard_older
from brinkwatch.data.readers.corrections import Corrections
from brinkwatch.errors import InputError

KEEP_SECONDS = 30 * 24 * 3600
_KEY = re.compile(r"file:(?P<digest>[0-9a-f]{24}):(?P<name>.+)")


def keep(content: bytes, name: str) -> str:
    """Store a file, and return the key by which a link can name it."""
    folder, digest = cache_folder("opened-files"), hashlib.sha256(content).hexdigest()[:24]
    discard_older(folder, KEEP_SECONDS)
    partial = folder / f"{digest}.{time.time_ns()}"
    try:
        partial.write_bytes(content)
        replace_file(partial, folder / digest)
    except OSError as error:
        partial.unlink(missing_ok=True)
        raise InputError(f"{name} could not be kept: {error.strerror}. Free some disk space.") from None
    return f"file:{digest}:{PureWindowsPath(name).name[-120:] or 'file'}"


def file_name(key: str) -> str | None:
    """None if the key is not an opened file's."""
    parts = _KEY.fullmatch(key)
    return parts["name"] if parts else None


@lru_cache(maxsize=4)
def opened_contents(
    key: str,
    period: str = "",
    date_order: str = "",
    decimal: str = "",
    encoding: str = "",
    sheet: str = "",
    columns: str = "",
) -> Contents:
    """`columns` names a history's headings, as in `Kd-Nr=firm; Note=rating`."""
    parts = _KEY.fullmatch(key)
    if parts is None or not (path := cache_folder("opened-files") / parts["digest"]).exists():
        raise InputError(f"{file_name(key) or 'That file'} is no longer on this server. Open it again.")
    pairs = [pair.rpartition("=") for pair in columns.split(";") if pair.strip()]
    told = Corrections(
        date_order=date_order or None,
        decimal=decimal or None,
        encoding=encoding or None,
        sheet=sheet or None,
        columns={heading.strip(): column.strip().lower() for heading, _, column in pairs},
    )
    return read_contents(path.read_bytes(), parts["name"], told, period)
