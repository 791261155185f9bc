"""`brinkwatch validate`."""

import json
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from brinkwatch.commands._options import WorkspaceOption, open_snapshot, progress_bar, tell
from brinkwatch.errors import InputError

if TYPE_CHECKING:
    from brinkwatch.data.snapshot import Snapshot


def validate(
    workspace: WorkspaceOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Write every test's figures as JSON.")] = False,
    date: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="Use only what was known by then.")] = None,
    matrix: Annotated[str, typer.Option(metavar="NAME", help="Default rates: master, sp, moodys or yours.")] = "master",
    report_to: Annotated[
        Path | None,
        typer.Option(
            "--report", metavar="FILE", help="Write the report for model validators: .pdf, .pptx, .xlsx or .html."
        ),
    ] = None,
) -> None:
    """Test how well each signal has foretold the workspace's downgrades and defaults."""
    from brinkwatch.analysis.inputs.dates import as_date
    from brinkwatch.analysis.validation import report
    from brinkwatch.parallel import joining

    joining.use_every_core()
    until = None if date is None else as_date(date)
    snapshot = open_snapshot(workspace)
    # Each test reports what it lacks and goes on, so a damaged table would pass for missing data.
    if snapshot.without_damaged_tables() is not snapshot:
        raise InputError(f"Missing or damaged: {', '.join(snapshot.damage())}. Run `brinkwatch repair`.")
    if report_to is not None:
        _write_report(snapshot, date, report_to)
        return
    with progress_bar() as progress:
        found = report.validate(snapshot, until, matrix, in_full=as_json, progress=progress)
    typer.echo(json.dumps(found, allow_nan=False) if as_json else "\n\n".join(found["findings"]))


def _write_report(snapshot: "Snapshot", date: str | None, out: Path) -> None:
    from brinkwatch.analysis.inputs.dates import as_date
    from brinkwatch.analysis.validation.panel import prepare
    from brinkwatch.data.csv_output import replacing
    from brinkwatch.reports import export, standard
    from brinkwatch.reports.pack import stored_template

    file_format = export.check_format(out.suffix)
    # A workspace with nothing to test still gets the shipped record, and the report says what it lacks.
    with progress_bar() as progress, suppress(InputError):
        prepare(snapshot, None if date is None else as_date(date), progress)
    pack = standard.standard_pack(snapshot, date=date, validators=True)
    file = export.export(pack, file_format, stored_template(snapshot))
    with replacing(out) as stream:
        stream.write(file)
    tell(f"Wrote {out}")


def register(cli: typer.Typer) -> None:
    cli.command()(validate)
