"""`brinkwatch check`."""

from pathlib import Path
from typing import Annotated

import typer

from brinkwatch.commands._options import WorkspaceOption, existing_workspace, open_snapshot, tell
from brinkwatch.errors import InputError


def check(
    workspace: WorkspaceOption = None,
    firm: Annotated[list[str] | None, typer.Option(metavar="ID", help="Only this firm. May be repeated.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write here, not to standard output.")] = None,
    accepted: Annotated[bool, typer.Option("--accepted", help="List the accepted ones, with their reasons.")] = False,
    accept: Annotated[
        str | None, typer.Option(metavar="CHECK", help="Accept this failure. Needs --firm, --period and --reason.")
    ] = None,
    period: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="The date of the one to accept.")] = None,
    reason: Annotated[str | None, typer.Option(metavar="TEXT", help="Why its figures are right.")] = None,
) -> None:
    """Write a row of CSV for each check that a stored statement fails, and that nobody has accepted."""
    from brinkwatch.analysis.inputs.dates import as_date
    from brinkwatch.analysis.inputs.firms import find_firm
    from brinkwatch.data import checks
    from brinkwatch.data.csv_output import write_csv

    snapshot = open_snapshot(workspace)
    firms = sorted({find_firm(snapshot, text) for text in firm}) if firm else None
    if accept or period or reason:
        if not (accept and period and reason and firms and len(firms) == 1):
            raise InputError("To accept a failure, give --accept, --period, --reason and one --firm.")
        store = existing_workspace(workspace)
        with store.transaction(f"Accept a check of {firms[0]}") as transaction:
            checks.accept(transaction, firms[0], as_date(period), accept, reason)
        snapshot = store.snapshot()
        tell(f"Accepted {accept} for {firms[0]} on {period}.")
    failures = checks.failed_checks(snapshot, firms, all_periods=True, accepted=accepted)
    if failures.empty:
        tell("No failure has been accepted." if accepted else "No check fails.")
    failures["remedy"] = failures["check"].map({name: one.remedy for name, one in checks.CHECKS.items()})
    more = ["reason", "accepted_by"] if accepted else ["remedy"]
    write_csv([failures[["firm", "date", "check", "message", "table", *more]]], out)


def register(cli: typer.Typer) -> None:
    cli.command()(check)
