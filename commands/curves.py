"""`brinkwatch curves`."""

from pathlib import Path
from typing import Annotated

import typer

from brinkwatch.commands._flags import reader as options
from brinkwatch.commands._options import WorkspaceOption, open_snapshot, progress_bar, tell


def register(cli: typer.Typer) -> None:
    cli.command()(curves)


def curves(
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="Bonds or yields. By default, the workspace's bonds.")
    ] = None,
    workspace: WorkspaceOption = None,
    risk_free: Annotated[
        str,
        typer.Option(
            metavar="envelope|rates|ISSUER",
            help="By default the stored rates, if a workspace is used and has them, or else the lower envelope.",
        ),
    ] = "auto",
    recovery: Annotated[float, typer.Option(help="The fraction recovered in default.")] = 0.3265,
    svensson: Annotated[bool, typer.Option("--svensson", help="Add a second hump, from ten bonds.")] = False,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write here, not to standard output.")] = None,
    firm: options.Firm = None,
    as_of: options.AsOf = None,
    currency: options.Currency = None,
    column: options.Column = None,
    yields: options.Yields = None,
    date_order: options.DateOrder = None,
    decimal: options.Decimal = None,
    rate_unit: options.RateUnit = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
    header_row: options.HeaderRow = None,
    issuers: options.Issuers = None,
) -> None:
    """Fit each issuer's Nelson–Siegel curve on each day, and write its risk-neutral default probabilities as CSV."""
    from brinkwatch.analysis.bonds.history import bonds_of_batch, curves_table
    from brinkwatch.analysis.bonds.market import RATES, BondSettings
    from brinkwatch.data.csv_output import write_csv
    from brinkwatch.data.importing.batch import read_batch, uploads_from
    from brinkwatch.data.readers.corrections import Corrections
    from brinkwatch.errors import InputError

    settings = BondSettings(recovery, risk_free, svensson)
    snapshot = open_snapshot(workspace) if file is None or workspace or risk_free == RATES else None
    if file is not None:
        if snapshot is not None and snapshot.is_demo:
            raise InputError("The workspace is empty, so it has no rates for your bonds. Import some first.")
        corrections = Corrections(
            firm=firm,
            as_of=as_of,
            currency=currency,
            yields=yields,
            date_order=date_order,
            decimal=decimal,
            rate_unit=rate_unit,
            encoding=encoding,
            sheet=sheet,
            header_row=header_row,
            issuers=issuers,
            columns=options.column_corrections(column),
        )
        batch = read_batch(uploads_from([file], corrections), snapshot)
        batch.check()
        bonds, set_aside = bonds_of_batch(batch, yields)
        for reading in batch.readings:
            for label, text in reading.account():
                if label not in ("Table", "Firm", "Firms", "Dates", "Columns", "Not used"):
                    tell(f"{reading.label}: {label}: {text}")
    elif snapshot is not None and snapshot.row_count("bonds"):
        bonds, set_aside = snapshot.table("bonds"), None
    else:
        raise InputError("The workspace has no bonds. Name a file, or add them with `brinkwatch import`.")
    if ((bonds["day_count"] == "") & bonds["accrued"].isna() & (bonds["coupon"] != 0)).any():
        tell("Where no day count or accrued interest is given, 30/360 is assumed for dollar bonds, else Act/Act.")
    with progress_bar() as progress:
        rates = None if snapshot is None else snapshot.table("rates")
        table = curves_table(bonds, rates, settings, progress, set_aside)
    write_csv([table], out)
