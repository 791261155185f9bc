"""Zip, gzip and tar archives, which are read as folders are."""

import gzip
import io
import tarfile
import zipfile
import zlib
from pathlib import PurePosixPath

from brinkwatch.data.readers.formats import limits
from brinkwatch.errors import InputError

_GZIP, _ZIP = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06")
_WORKBOOK_PARTS = {"[content_types].xml", "xl/workbook.xml", "mimetype"}
_DEEPEST = 2
_DAMAGE = (zipfile.BadZipFile, tarfile.TarError, zlib.error, OSError, EOFError, RuntimeError, ValueError)
Member = tuple[str, bytes]


def is_hidden(path: PurePosixPath) -> bool:
    """What a Mac or an open Excel leaves beside the files."""
    return any(part.startswith((".", "~$", "__MACOSX")) and part != ".." for part in path.parts)


def unpacked(content: bytes, name: str, suffixes: tuple[str, ...]) -> list[Member]:
    """The name and content of each file with one of `suffixes` in an archive. Anything else is its own only member.

    Nothing is written to disk, and all members together must stay within the limit.
    """
    limits.check_file_size(name, len(content))
    waiting, members, used = [(name, content, 0)], list[Member](), 0
    while waiting:
        path, packed, depth = waiting.pop()
        try:
            inside = _opened(packed, path, suffixes, used)
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(
                f"{path} cannot be unpacked ({error}). It may be damaged or have a password: unpack it first."
            ) from None
        if inside is None:
            members.append((path, packed))
            continue
        if depth > _DEEPEST:
            raise InputError(f"{name} holds archives within archives. Unpack it first.")
        used += sum(len(part) for _, part in inside)
        waiting += [(inner, part, depth + 1) for inner, part in reversed(inside)]
    if not members:
        raise InputError(f"{name} holds no file of tables ({', '.join(suffixes[:8])}). Check that it is the right one.")
    return members


def _opened(content: bytes, name: str, suffixes: tuple[str, ...], used: int) -> list[Member] | None:
    def check(sizes: list[int]) -> None:
        limits.check_unpacked_size(name, used + sum(sizes), limits.MAX_UNPACKED_BYTES)
        if len(sizes) > limits.MAX_MEMBERS:
            raise InputError(f"{name} holds {len(sizes):,} files, and the limit is {limits.MAX_MEMBERS:,}. Split it.")

    def is_wanted(path: str) -> bool:
        return path.lower().endswith(suffixes) and not is_hidden(PurePosixPath(path))

    if content.startswith(_GZIP):
        # The last four bytes state the size. They can lie, so the reading stops at the limit too.
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
            stated = int.from_bytes(content[-4:], "little")
            check([stated if stated <= limits.BEST_DEFLATION * len(content) else 0])
            whole = io.BytesIO()
            while piece := stream.read(limits.MEGABYTE):
                check([whole.tell() + len(piece)])
                whole.write(piece)
        return [(name[:-3] if name.lower().endswith(".gz") else name, whole.getvalue())]
    if content[257:262] == b"ustar":
        with tarfile.open(fileobj=io.BytesIO(content)) as folder:
            entries = [entry for entry in folder if entry.isfile() and is_wanted(entry.name)]
            check([entry.size for entry in entries])
            return [(f"{name}/{entry.name}", file.read()) for entry in entries if (file := folder.extractfile(entry))]
    if not content.startswith(_ZIP) or name.lower().endswith((".xlsx", ".xlsm")):
        return None
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if _WORKBOOK_PARTS & {path.lower() for path in archive.namelist()}:
            return None
        parts = sorted(
            (part for part in archive.infolist() if is_wanted(part.filename)), key=lambda part: part.filename
        )
        check([part.file_size for part in parts])
        members = []
        for part in parts:
            with archive.open(part) as member:
                members.append((f"{name}/{part.filename}", member.read(part.file_size)))
        return members
