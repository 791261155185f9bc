"""Windows refuses to replace a file that anyone has open, and to open one that is being replaced. Both soon pass."""

import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

# Enough for a reader, or for a virus scanner that opens every new file.
PATIENCE_SECONDS = 5.0


def patiently(attempt: Callable[[], T], seconds: float | None = None) -> T:
    """`attempt()`, tried again for as long as it is denied access, up to `seconds`."""
    deadline = time.monotonic() + (PATIENCE_SECONDS if seconds is None else seconds)
    pause = 0.002
    while True:
        try:
            return attempt()
        except PermissionError:
            if time.monotonic() > deadline:
                raise
        time.sleep(pause)
        pause = min(2 * pause, 0.1)


def replace_file(draft: Path, target: Path) -> None:
    patiently(lambda: os.replace(draft, target))
