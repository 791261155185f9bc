"""Telling a workspace's whole files from damaged ones. A file's name holds its digest, and a manifest its own."""

import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

from brinkwatch.errors import InputError

DIGEST_LENGTH = 24
TABLE_FILE = re.compile(rf"tables/(?P<table>[\w-]+)-[0-9a-f]{{{DIGEST_LENGTH}}}\.parquet")
DOCUMENT_FILE = re.compile(rf"documents/[0-9a-f]{{{DIGEST_LENGTH}}}\.json")


class DamageError(InputError):
    """A file of the workspace is missing, or is not as it was written. Repair can deal with it."""


def damaged(what: str, folder: Path) -> DamageError:
    return DamageError(f'{what} Choose Repair on any page, or run `brinkwatch repair --workspace "{folder}"`.')


def damaged_file(path: Path) -> DamageError:
    return damaged(f"{path} is missing or damaged.", path.parent.parent)


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """A file that cannot be opened just now is not damaged, and must not be repaired."""
    try:
        yield
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError) as error:
        raise damaged_file(path) from error
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check its permissions and its drive.") from error


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:DIGEST_LENGTH]


def verified_bytes(path: Path) -> bytes:
    with reading(path):
        content = path.read_bytes()
    if not path.stem.endswith(hashlib.sha256(content).hexdigest()[:DIGEST_LENGTH]):
        raise damaged_file(path)
    return content


@lru_cache(maxsize=4096)
def _remembered_digest(path: Path, *_version: int) -> str:
    return file_digest(path)


def is_whole(path: Path, afresh: bool = False) -> bool:
    """Unless asked afresh, a process reads a file once, and again only if its size or times change."""
    try:
        with reading(path):
            status = path.stat()
            version = (status.st_size, status.st_mtime_ns, status.st_ctime_ns)
            return path.stem.endswith(file_digest(path) if afresh else _remembered_digest(path, *version))
    except DamageError:
        return False


def stored_files(folder: Path) -> list[str]:
    """The tables and documents in a folder, named by a manifest or not."""
    found = (f"{part}/{path.name}" for part in ("tables", "documents") for path in (folder / part).glob("*"))
    return sorted(file for file in found if TABLE_FILE.fullmatch(file) or DOCUMENT_FILE.fullmatch(file))


def named_files(part: Any) -> set[str]:
    """Every file that a manifest names, even in a field that only a later release knows."""
    if isinstance(part, str):
        return {part} if TABLE_FILE.fullmatch(part) or DOCUMENT_FILE.fullmatch(part) else set()
    children = part.values() if isinstance(part, dict) else part if isinstance(part, list) else ()
    return {file for child in children for file in named_files(child)}


def checksum(manifest: dict[str, Any]) -> str:
    content = {key: value for key, value in manifest.items() if key not in ("checksum", "format_version")}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:DIGEST_LENGTH]


def _are_tables(tables: dict[str, Any]) -> bool:
    return all(
        (file := TABLE_FILE.fullmatch(entry["file"]))
        and file["table"] == name
        and isinstance(entry["rows"], int)
        and entry["rows"] > 0
        for name, entry in tables.items()
    )


def _are_documents(named: dict[str, str]) -> bool:
    return all(DOCUMENT_FILE.fullmatch(file) for file in named.values())


def _is_change(change: dict[str, Any]) -> bool:
    is_described = all(isinstance(change[field], str) for field in ("note", "author", "time"))
    return is_described and _are_tables(change["before"]["tables"]) and _are_documents(change["before"]["matrices"])


def is_sound(manifest: dict[str, Any]) -> bool:
    """Whether a manifest has the right shape and, unless it is from before they had one, the right checksum."""
    try:
        return (
            ("checksum" not in manifest or manifest["checksum"] == checksum(manifest))
            and _are_tables(manifest["tables"])
            and all(map(_are_documents, manifest["documents"].values()))
            and isinstance(manifest["history"], list)
            and all(map(_is_change, manifest["history"]))
        )
    except (KeyError, TypeError, AttributeError):
        return False
