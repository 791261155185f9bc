"""Clearing out the files that wait in a folder for someone who may never come back."""

import time
from contextlib import suppress
from pathlib import Path


def discard_older(folder: Path, seconds: float) -> None:
    for path in folder.iterdir():
        with suppress(OSError):  # Another process may be clearing it too.
            if time.time() - path.stat().st_mtime > seconds:
                path.unlink()
