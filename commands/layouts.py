"""`brinkwatch layouts`."""

from typing import Annotated

import typer

from brinkwatch.commands._options import WorkspaceOption, existing_workspace, tell


def layouts(
    workspace: WorkspaceOption = None,
    forget: Annotated[str | None, typer.Option(metavar="ID", help="Forget this layout's corrections.")] = None,
) -> None:
    """Write as CSV the corrections that imports remember, a row for each layout of file."""
    import pandas as pd

    from brinkwatch.data.csv_output import write_csv
    from brinkwatch.data.importing._layouts import forget_layout, remembered_layouts

    store = existing_workspace(workspace)
    if forget:
        with store.transaction("Forget a layout") as transaction:
            forget_layout(transaction, forget)
        tell(f"Forgot {forget}.")
    rows = [(one.id, one.file, "; ".join(one.corrections)) for one in remembered_layouts(store.snapshot())]
    write_csv([pd.DataFrame(rows, columns=["id", "file", "corrections"], dtype="str")], None)


def register(cli: typer.Typer) -> None:
    cli.command()(layouts)
