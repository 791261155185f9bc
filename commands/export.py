"""`brinkwatch export`."""

from pathlib import Path
from typing import Annotated

import typer

from brinkwatch.commands._options import WorkspaceOption, existing_workspace, tell
from brinkwatch.errors import InputError

ROWS_AT_ONCE = 500_000


def export(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write into.")],
    workspace: WorkspaceOption = None,
    demo: Annotated[bool, typer.Option("--demo", help="Write the simulated demo instead.")] = False,
) -> None:
    """Write each table as TABLE.csv, sorted by its key."""
    from brinkwatch.data.csv_output import write_csv
    from brinkwatch.data.demo.snapshot import DemoSnapshot
    from brinkwatch.data.schema import TABLES

    snapshot = DemoSnapshot() if demo else existing_workspace(workspace).snapshot()
    failures = {}
    for name in TABLES:
        try:
            table = snapshot.table(name)
        except InputError as error:
            failures[f"{name}.csv"] = str(error)
            continue
        starts = range(0, max(len(table), 1), ROWS_AT_ONCE)
        write_csv((table.iloc[start : start + ROWS_AT_ONCE] for start in starts), out / f"{name}.csv")
        tell(f"{out / name}.csv: {len(table):,} rows")
    if failures:
        raise InputError(f"Every table was written but {', '.join(failures)}. {' '.join(failures.values())}")


def register(cli: typer.Typer) -> None:
    cli.command()(export)
