"""Files dropped on the page wait here, in the user's private cache, between the preview and the import."""

import re
import uuid
from pathlib import Path

from brinkwatch.data.cache import cache_folder
from brinkwatch.data.expiry import discard_older
from brinkwatch.errors import InputError

_KEPT_SECONDS = 24 * 3600


def _path(token: str) -> Path:
    if not re.fullmatch("[0-9a-f]{32}", token):
        raise InputError("That upload is unknown. Drop the file again.")
    return cache_folder("uploads") / token


def stage(content: bytes) -> str:
    """Keep an upload, and return the token that fetches it."""
    discard_older(cache_folder("uploads"), _KEPT_SECONDS)
    token = uuid.uuid4().hex
    try:
        _path(token).write_bytes(content)
    except OSError as error:
        discard(token)
        raise InputError(f"The upload could not be kept: {error.strerror}. Free some disk space.") from None
    return token


def staged(token: str) -> bytes:
    try:
        return _path(token).read_bytes()
    except OSError:
        raise InputError("The upload has expired. Remove it and drop the file again.") from None


def discard(token: str) -> None:
    _path(token).unlink(missing_ok=True)
