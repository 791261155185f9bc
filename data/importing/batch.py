"""Importing: read every file first, then store all of them in one transaction."""

import hashlib
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from brinkwatch.data.importing._layouts import remember, remembered_statements
from brinkwatch.data.importing._loan_list import note_unmatched
from brinkwatch.data.importing._tie_out import add_failed_checks
from brinkwatch.data.importing.changes import describe_changes, differs
from brinkwatch.data.importing.issuers import settle_issuers
from brinkwatch.data.importing.storing import store_rows
from brinkwatch.data.importing.storing import upsert_rows as upsert_rows
from brinkwatch.data.readers._spreading import unread_spreads
from brinkwatch.data.readers.cells.headings import field_of, squeeze
from brinkwatch.data.readers.corrections import Corrections, Question
from brinkwatch.data.readers.formats.archives import Member, is_hidden, unpacked
from brinkwatch.data.readers.formats.files import SUFFIXES, read_bytes, read_grids
from brinkwatch.data.readers.formats.grid import Grid, Progress, no_progress
from brinkwatch.data.readers.layouts.block import NoTable
from brinkwatch.data.readers.reading import Known, Reading, Spread
from brinkwatch.data.readers.sheets import read_sheet
from brinkwatch.data.schema import TABLES
from brinkwatch.data.snapshot import LAYOUTS as LAYOUTS
from brinkwatch.data.snapshot import MATRICES, Snapshot
from brinkwatch.data.storage import MANIFEST
from brinkwatch.data.workspace import Transaction
from brinkwatch.errors import InputError

# These hold for every file of a layout. The firm, the date and the currency belong to one file.
_REMEMBERED = ("kind", "date_order", "decimal", "rate_unit", "scale", "share_scale", "price_unit", "yields", "issuers")
_HOW_TO_READ = ("firm", "date_order", "decimal", "rate_unit", "scale", "share_scale", "price_unit")
# In a folder or an archive, such a file may be a README or some program's settings.
_OFTEN_NO_TABLE = (".txt", ".json", ".zip", ".gz", ".tgz", ".tar")


@dataclass(frozen=True)
class Upload:
    name: str
    content: Callable[[], bytes]
    corrections: Corrections = field(default_factory=Corrections)
    by_sheet: Mapping[str, Corrections] = field(default_factory=dict)
    """Corrections that replace the file's for one sheet."""
    left_out: frozenset[str] = frozenset()
    """Sheets not to read; "" stands for a file that has none."""
    optional: bool = False
    """Passed over if it holds no table, as a README in a folder is."""


@dataclass(frozen=True)
class Problem:
    """A file or sheet that cannot be imported as it is."""

    file: str
    sheet: str | None
    error: InputError
    passed_over: bool = False
    """It holds no table, and does not stop the others."""
    top_rows: Sequence[Sequence[str]] = ()
    spreads: Sequence[Spread] = ()
    """Its lines, if it has the shape of a statement."""


@dataclass
class Batch:
    readings: list[Reading] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    layouts: dict[str, dict[str, Any]] = field(default_factory=dict)
    """The corrections to remember, by layout."""

    def check(self) -> None:
        """Raise the first problem that stops the import."""
        stopping = [problem for problem in self.problems if not problem.passed_over]
        if not (self.readings or self.problems):
            raise InputError("There is nothing to import.")
        if stopping or not self.readings:
            raise (stopping or self.problems)[0].error


def uploads_from(paths: Iterable[Path], corrections: Corrections) -> list[Upload]:
    """The files named, and the tables in the folders named and below them."""
    uploads = []
    for path in paths:
        if not path.is_dir():
            uploads.append(Upload(path.name, partial(read_bytes, path), corrections))
            continue
        inside = [file for file in sorted(path.rglob("*")) if file.suffix.lower() in SUFFIXES and file.is_file()]
        names = {file: file.relative_to(path) for file in inside if not (file.parent.parent / MANIFEST).exists()}
        found = [
            Upload(
                name.as_posix(), partial(read_bytes, file), corrections, optional=file.suffix.lower() in _OFTEN_NO_TABLE
            )
            for file, name in names.items()
            if not is_hidden(PurePosixPath(name.as_posix())) and name.name != MANIFEST
        ]
        if not found:
            raise InputError(f"{path} holds no CSV, Excel, Parquet, JSON, Stata or SAS file to import. Check the path.")
        uploads += found
    return uploads


def read_batch(uploads: Sequence[Upload], snapshot: Snapshot | None = None, progress: Progress = no_progress) -> Batch:
    """Read every upload, and write nothing. `snapshot` gives the stored firms and the remembered corrections."""
    known = Known()
    if snapshot is not None:
        firms = {firm for name, table in TABLES.items() if table.is_by_firm for firm in snapshot.firms_in(name)}
        known = Known(tuple(sorted(firms)), partial(snapshot.document, LAYOUTS))
        known = replace(known, statements=remembered_statements(snapshot), rates=partial(snapshot.table, "rates"))
    batch = Batch()
    for position, upload in enumerate(uploads):
        progress(position / len(uploads), f"Reading {upload.name}")
        try:
            members = unpacked(upload.content(), upload.name, SUFFIXES)
        except InputError as error:
            batch.problems.append(Problem(upload.name, None, error, upload.optional))
            continue
        count = len(members)
        while members:

            def advance(
                share: float, message: str, done: float = position + 1 - len(members) / count, of: int = count
            ) -> None:
                progress((done + 0.5 * share / of) / len(uploads), message)

            is_optional = upload.optional or (count > 1 and members[0][0].lower().endswith(_OFTEN_NO_TABLE))
            known = _read_file(
                replace(upload, name=members[0][0], optional=is_optional), members, known, batch, advance
            )
    for reading in (reading for reading in batch.readings if reading.kind == "bonds"):
        choice = reading.told.issuers or (known.remembered(reading.layout) or {}).get("issuers")
        settle_issuers(reading, _firm_names(batch, snapshot), choice)
    _check_between_files(batch, uploads)
    if snapshot is None:
        return batch
    for reading in (reading for reading in batch.readings if reading.kind == "positions"):
        note_unmatched(reading, snapshot, _coming_firms(batch))
    for reading in batch.readings:
        try:
            describe_changes(reading, snapshot)
        except Question as question:
            batch.problems.append(Problem(reading.file, reading.sheet, question))
    add_failed_checks(batch.readings, snapshot)
    return batch


def _coming_firms(batch: Batch) -> dict[str, str]:
    """The name, which may be empty, of every firm that the batch would add."""
    names: dict[str, str] = {}
    for reading in batch.readings:
        if reading.kind in ("firms", "prices", "balance_sheets", "income_statements", "ratings"):
            names = dict.fromkeys(reading.rows["firm"].unique(), "") | names
        for listing in (reading.firm_details, reading.rows if reading.kind == "firms" else None):
            if listing is not None and "name" in listing:
                names |= {firm: name for firm, name in zip(listing["firm"], listing["name"], strict=True) if name}
    return names


def _firm_names(batch: Batch, snapshot: Snapshot | None) -> dict[str, str]:
    """The name, which may be empty, of every firm that is stored or listed in the batch."""
    lists = [reading.rows for reading in batch.readings if reading.kind == "firms"]
    names = {}
    if snapshot is not None:
        lists.insert(0, snapshot.table("firms"))
        names = dict.fromkeys([*snapshot.firm_ids(), *snapshot.firms_in("bonds")], "")
    return names | {firm: name for rows in lists for firm, name in zip(rows["firm"], rows["name"], strict=True)}


def _read_file(upload: Upload, members: list[Member], known: Known, batch: Batch, progress: Progress) -> Known:
    """Read the first of `members`, and take it off the list so that its bytes are freed once they are cells."""
    try:
        grids = _grids(upload, members.pop(0)[1], known, batch, progress)
    except InputError as error:
        batch.problems.append(Problem(upload.name, None, error, upload.optional))
        return known
    progress(1, f"Checking {upload.name}")
    readings, problems = len(batch.readings), len(batch.problems)
    for grid in (grid for grid in grids if (grid.sheet or "") not in upload.left_out):
        known = _read_grid(grid, grids, upload, known, batch)
    if len(grids) > 1 and len(batch.readings) > readings:
        # A workbook gives what it can. Only a question on how to read a table that it surely holds must be answered.
        batch.problems[problems:] = [
            problem if _must_be_answered(problem.error) else replace(problem, passed_over=True)
            for problem in batch.problems[problems:]
        ]
    return known


def _must_be_answered(error: InputError) -> bool:
    return isinstance(error, Question) and error.option in _HOW_TO_READ


def _grids(upload: Upload, content: bytes, known: Known, batch: Batch, progress: Progress) -> list[Grid]:
    told = upload.corrections
    first_line = re.sub(rb"[^A-Za-z]", b"", content[:2000].split(b"\n")[0])
    layout = "text-" + hashlib.sha256(first_line).hexdigest()[:16]
    try:
        grids = read_grids(content, upload.name, None, progress)
        if told.encoding and grids[0].notes:
            grids = read_grids(content, upload.name, told.encoding, progress)
    except InputError as error:
        recalled = (known.remembered(layout) or {}).get("encoding") if isinstance(error, Question) else None
        shown = _encoding_of_headings(content) if isinstance(error, Question) else None
        if not (encoding := told.encoding or recalled or shown):
            raise
        grids = read_grids(content, upload.name, encoding, progress)
        if told.encoding:
            batch.layouts[layout] = {"encoding": told.encoding}
        else:
            why = "remembered for this layout" if recalled else "in which its headings make sense"
            grids = [replace(grid, notes=(f"Text read as {encoding}, {why}.",)) for grid in grids]
    if told.sheet and grids[0].sheet:
        chosen = [grid for grid in grids if str(grid.sheet).casefold() == told.sheet.casefold()]
        if not chosen:
            raise Question(f"{upload.name} has no sheet {told.sheet!r}.", "sheet", [str(grid.sheet) for grid in grids])
        return chosen
    return grids


def _encoding_of_headings(content: bytes) -> str | None:
    """The East Asian code page in which the first lines hold headings that are known."""
    for encoding in ("gb18030", "cp932", "cp949"):
        words = re.split(r'[,;\t\r\n"]+', content[:4000].decode(encoding, "replace"))
        if len({field_of(word) for word in words if not word.isascii() and "\ufffd" not in word} - {None}) >= 2:
            return encoding
    return None


def _read_grid(grid: Grid, sheets: list[Grid], upload: Upload, known: Known, batch: Batch) -> Known:
    told = upload.by_sheet.get(grid.sheet or "", upload.corrections)
    try:
        readings = read_sheet(grid, sheets, told, known)
    except InputError as error:
        passed_over = isinstance(error, NoTable) and (upload.optional or len(sheets) > 1)
        top_rows = [row[:60] for row in grid.rows(0, 12)]
        spreads = unread_spreads(grid, told, known)
        batch.problems.append(Problem(grid.file, grid.sheet, error, passed_over, top_rows, spreads))
        return known
    for reading in readings:
        if reading.rows.empty and reading.matrix is None and not reading.set_aside:
            empty = InputError(f"{grid.label} has column names but no rows. Fill it in, or export it again.")
            batch.problems.append(Problem(grid.file, grid.sheet, empty, passed_over=True))
            continue
        batch.readings.append(reading)
        if memory := _worth_remembering(told, reading):
            batch.layouts[reading.layout] = memory | {"file": reading.label}
        if "firm" in reading.rows:
            known = replace(known, firms=tuple(sorted({*known.firms, *reading.rows["firm"].unique()})))
    return known


def _worth_remembering(told: Corrections, reading: Reading) -> dict[str, Any]:
    memory = {option: value for option in _REMEMBERED if (value := getattr(told, option))}
    if "Date order" not in reading.understood:
        memory.pop("date_order", None)
    headings = set(map(squeeze, reading.headings))
    if columns := {heading: name for heading, name in told.columns.items() if squeeze(heading) in headings}:
        memory["columns"] = columns
    if told.header_row:
        memory["is_header"] = True
    for option in ("flipped", "unflipped"):
        if lines := [line for line in getattr(told, option) if squeeze(line) in headings]:
            memory[option] = lines
    if reading.memory and told.months:
        memory["months"] = told.months
    if memory or told.period_ends or reading.is_recalled:
        memory |= reading.memory
    return memory if reading.layout else {}


def _check_between_files(batch: Batch, uploads: Sequence[Upload]) -> None:
    """Where two files give one row, the later wins, and the account says so."""
    for kind in {reading.kind for reading in batch.readings} & (TABLES.keys() - {"firms", "positions"}):
        readings = [reading for reading in batch.readings if reading.kind == kind]
        if len(readings) < 2:
            continue
        rows = pd.concat([reading.rows for reading in readings], keys=range(len(readings)))
        shared = rows[rows.duplicated(list(TABLES[kind].key), keep=False)]
        key = list(TABLES[kind].key)
        earlier = shared.groupby(key, dropna=False).shift()
        clashes = [
            differs(earlier[column], shared[column])
            for column in earlier
            if shared[column].dtype != "str" or column in TABLES[kind].required
        ]
        by_file = pd.concat(clashes, axis=1).any(axis=1).groupby(level=0).sum() if clashes else pd.Series()
        clashing = by_file[by_file > 0]
        for position, count in zip(clashing.index, clashing, strict=True):
            reading = readings[position]
            clash = f"{count:,} rows differ from an earlier file's for the same {' and '.join(TABLES[kind].key[:2])}"
            is_other_file = any(other.file != reading.file for other in readings) or kind == "prices"
            if reading.columns.get("firm") == "your correction" and is_other_file and count > len(reading.rows) / 2:
                error = InputError(f"{reading.label}: {clash}. If they are two firms, import each with its own --firm.")
                batch.problems.append(Problem(reading.file, reading.sheet, error))
            else:
                reading.notes.append(f"{clash}, and replace them.")
    seen = {squeeze(heading) for reading in batch.readings for heading in reading.headings}
    seen |= {squeeze(period) for one in batch.readings for spread in one.spreads for period in spread.periods}
    for upload in uploads if batch.readings and not batch.problems else ():
        told = upload.corrections
        for option, named in (("--column", told.columns), ("--flip", told.flipped), ("--period-end", told.period_ends)):
            for heading in (heading for heading in named if squeeze(heading) not in seen):
                error = InputError(f"{option} names {heading!r}, but no file has that heading. Check its spelling.")
                batch.problems.append(Problem(upload.name, None, error))


def store_batch(transaction: Transaction, batch: Batch, progress: Progress = no_progress) -> list[str]:
    """Add a batch to the workspace. Returns a line for each table, saying what changed."""
    batch.check()
    changes = store_rows(transaction, batch.readings, progress)
    for matrix in (reading.matrix for reading in batch.readings if reading.matrix is not None):
        replaced = transaction.snapshot.document(MATRICES, matrix.name) not in (None, matrix.to_document())
        transaction.put_document(MATRICES, matrix.name, matrix.to_document())
        changes.append(f"the matrix {matrix.name}" + (", in place of the one of that name" if replaced else ""))
    for layout, memory in batch.layouts.items():
        remember(transaction, layout, memory)
    return changes or ["nothing"]


def change_note(batch: Batch) -> str:
    """How the import appears in the list of changes that can be undone."""
    files = list(dict.fromkeys(reading.file for reading in batch.readings))
    return "Import " + ", ".join(files[:3]) + (f" and {len(files) - 3} more" if len(files) > 3 else "")
