"""The options by which `migration` and `tails` choose and read their matrix."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from brinkwatch.commands._flags.reader import column_corrections
from brinkwatch.commands._options import WorkspaceOption, open_snapshot, tell
from brinkwatch.errors import InputError

if TYPE_CHECKING:
    from brinkwatch.analysis.migration.source import Migration

File = Annotated[Path | None, typer.Argument(metavar="[FILE]", help="A transition matrix or a rating history.")]
Json = Annotated[bool, typer.Option("--json", help="Print every result as JSON.")]
Name = Annotated[
    str | None,
    typer.Option("--matrix", help="In place of FILE: sp, moodys, a stored matrix, or ratings (the workspace's)."),
]
Letters = Annotated[bool, typer.Option("--letters", help="Merge notches into letter grades.")]
Period = Annotated[str, typer.Option(help="The matrix's period: year, half-year, quarter or month.")]
Estimator = Annotated[str, typer.Option(help="For a history: cohort or duration.")]
Agency = Annotated[str, typer.Option(help="For a history: only this agency.")]
Sector = Annotated[str, typer.Option(help="For a history: only this sector.")]
Start = Annotated[str, typer.Option("--from", help="For a history: the first date.")]
End = Annotated[str, typer.Option("--to", help="For a history: the last date. Later ratings are not used.")]
Grades = Annotated[str, typer.Option(help="For a history on your own scale: its grades, best first and default last.")]
DateOrder = Annotated[str | None, typer.Option(help="day-first, month-first or year-first.")]
Decimal = Annotated[str | None, typer.Option(help="point or comma.")]
Encoding = Annotated[str | None, typer.Option(help="The file's encoding, such as cp1252.")]
Sheet = Annotated[str | None, typer.Option(help="The workbook's sheet.")]
Columns = Annotated[
    list[str] | None, typer.Option("--column", help="HEADING=firm, date, rating, agency or sector. May be repeated.")
]


def load(
    default: str,
    file: File = None,
    matrix: Name = None,
    workspace: WorkspaceOption = None,
    letters: Letters = False,
    period: Period = "",
    estimator: Estimator = "cohort",
    agency: Agency = "",
    sector: Sector = "",
    start: Start = "",
    end: End = "",
    grades: Grades = "",
    date_order: DateOrder = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    column: Columns = None,
) -> "Migration":
    """Choose the matrix, and tell standard error what was inferred and left out."""
    from brinkwatch.analysis.migration.source import Selection, named_contents, read_contents, select
    from brinkwatch.data.matrices import BUILTIN_TITLES
    from brinkwatch.data.readers.corrections import Corrections
    from brinkwatch.data.readers.formats.files import read_bytes

    if file and matrix:
        raise InputError("Give either FILE or --matrix, not both.")
    if file:
        columns = column_corrections(column)
        told = Corrections(date_order=date_order, decimal=decimal, encoding=encoding, sheet=sheet, columns=columns)
        contents = read_contents(read_bytes(file), file.name, told, period)
    else:
        name = matrix or default
        contents = named_contents(name, None if name in BUILTIN_TITLES else open_snapshot(workspace))
    migration = select(contents, Selection(letters, period, estimator, agency, sector, start, end, grades))
    for note in (*migration.matrix.notes, *migration.cautions()):
        tell(note)
    return migration


def with_matrix_options(command: Callable[..., None], default: str) -> Callable[..., None]:
    """Turn a function of a `Migration` into a command that takes the options of `load` after its own."""
    own, shared = (list(inspect.signature(function).parameters.values())[1:] for function in (command, load))

    def run(**given: Any) -> None:
        migration = load(default, **{option.name: given.pop(option.name) for option in shared})
        command(migration, **given)

    run.__doc__ = command.__doc__
    run.__signature__ = inspect.Signature(own + shared)  # type: ignore[attr-defined]
    run.__annotations__ = {option.name: option.annotation for option in own + shared}
    return run
