"""`brinkwatch import`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from brinkwatch.commands._flags import reader as options
from brinkwatch.commands._options import progress_bar
from brinkwatch.errors import InputError

if TYPE_CHECKING:
    from brinkwatch.data.readers.reading import Reading
    from brinkwatch.data.snapshot import Snapshot


def register(cli: typer.Typer) -> None:
    cli.command("import")(import_files)


def _effect_lines(snapshot: "Snapshot", readings: "list[Reading]") -> list[str]:
    from brinkwatch.analysis.book.import_effect import import_effect
    from brinkwatch.components.text.imports import effect_heading, effect_table

    effect = import_effect(snapshot, readings)
    table = effect_table(effect)
    return (
        [
            effect_heading(effect),
            *(f"  {firm}: {before} to {after} ({status})" for firm, before, after, status in table.to_numpy()),
        ]
        if len(table)
        else []
    )


def _period_ends(pairs: list[str]) -> dict[str, str]:
    if wrong := [pair for pair in pairs if "=" not in pair]:
        raise InputError(f'--period-end cannot be {wrong[0]!r}. Write the heading and then the day: "2024=2024-06-30".')
    return {pair.rpartition("=")[0].strip(): pair.rpartition("=")[2].strip() for pair in pairs}


def import_files(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files, or folders or archives of them.")],
    workspace: Annotated[Path | None, typer.Option(metavar="DIR", help="The workspace's folder.")] = None,
    kind: Annotated[str | None, typer.Option(metavar="TABLE", help="The table, such as prices, or matrix.")] = None,
    firm: options.Firm = None,
    as_of: options.AsOf = None,
    currency: options.Currency = None,
    column: options.Column = None,
    date_order: options.DateOrder = None,
    decimal: options.Decimal = None,
    rate_unit: options.RateUnit = None,
    scale: options.Scale = None,
    share_scale: options.ShareScale = None,
    price_unit: options.PriceUnit = None,
    yields: options.Yields = None,
    tenor: Annotated[
        str | None, typer.Option(metavar="3M", help="The tenor of a lone series of rates or spreads.")
    ] = None,
    pair: Annotated[str | None, typer.Option(metavar="EUR/USD", help="The pair of a lone exchange rate.")] = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
    header_row: options.HeaderRow = None,
    name: Annotated[str | None, typer.Option(help="A transition matrix's name; by default, the file's.")] = None,
    period: Annotated[str | None, typer.Option(help="A matrix's period: year, half-year, quarter or month.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Say what would change, and store nothing.")] = False,
    months: Annotated[
        str | None, typer.Option(metavar="12", help="The months that each income statement covers.")
    ] = None,
    book: Annotated[str | None, typer.Option(metavar="NAME", help="The book that a list of positions is.")] = None,
    stored: Annotated[
        str | None, typer.Option(metavar="keep|replace", help="A book's stored positions that the file does not list.")
    ] = None,
    rescaled: Annotated[
        str | None, typer.Option(metavar="split|correction", help="Why all of a firm's closes changed by one factor.")
    ] = None,
    issuers: options.Issuers = None,
    flip: Annotated[
        list[str] | None, typer.Option(metavar="LINE", help="A line whose sign is the wrong way round. Repeatable.")
    ] = None,
    period_end: Annotated[
        list[str] | None,
        typer.Option(metavar="HEADING=DATE", help="The last day of a statement's column, or ignore. Repeatable."),
    ] = None,
) -> None:
    """Add files to the workspace, all or nothing, and say what was understood of each."""
    from brinkwatch.data.importing import batch as importing
    from brinkwatch.data.readers.corrections import Corrections
    from brinkwatch.data.workspace import Workspace

    corrections = Corrections(
        kind=kind,
        firm=firm,
        as_of=as_of,
        currency=currency,
        date_order=date_order,
        decimal=decimal,
        rate_unit=rate_unit,
        scale=scale,
        share_scale=share_scale,
        price_unit=price_unit,
        yields=yields,
        tenor=tenor,
        pair=pair,
        encoding=encoding,
        sheet=sheet,
        header_row=header_row,
        name=name,
        period=period,
        months=months,
        book=book,
        stored=stored,
        rescaled=rescaled,
        issuers=issuers,
        columns=options.column_corrections(column),
        flipped=tuple(flip or ()),
        period_ends=_period_ends(period_end or []),
    )
    store = Workspace(workspace)
    with progress_bar() as progress:
        uploads = importing.uploads_from(paths, corrections)
        snapshot = store.snapshot().without_damaged_tables()
        batch = importing.read_batch(uploads, snapshot, lambda share, text: progress(0.9 * share, text))
        batch.check()
        changes, losses = ["nothing, as this is a dry run"], []
        if not dry_run:
            with store.transaction(importing.change_note(batch)) as transaction:
                for reading in batch.readings:
                    transaction.step_back_if_damaged(reading.kind)
                changes = importing.store_batch(transaction, batch, progress)
            losses = transaction.losses
    lines = []
    for reading in batch.readings:
        lines += [reading.label, *(f"  {label + ':':<12}{text}" for label, text in reading.account())]
    lines += [f"Passed over: {problem.error}" for problem in batch.problems]
    if dry_run:
        lines += _effect_lines(snapshot, batch.readings)
    lines.append(f"Stored in {store.folder}: {'; '.join(changes)}.")
    lines += losses
    # The import has landed, so a name that the terminal cannot show must not look like a failure.
    encoding = sys.stdout.encoding or "utf-8"
    print("\n".join(lines).encode(encoding, "backslashreplace").decode(encoding))
