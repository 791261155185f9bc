"""The flags that correct the reader's guesses, shared by the commands that read files."""

from typing import Annotated

import typer

from brinkwatch.errors import InputError

_SCALES = "units, thousands, lakhs, millions, crores or billions"

Firm = Annotated[str | None, typer.Option(metavar="ID", help="The firm, for files that hold one firm.")]
AsOf = Annotated[str | None, typer.Option(metavar="DATE", help="The date, for files that have no dates.")]
Currency = Annotated[
    str | None,
    typer.Option(metavar="CODE", help="The currency, where the file has none; for exchange rates, the base."),
]
DateOrder = Annotated[str | None, typer.Option(metavar="ORDER", help="day-first, month-first or year-first.")]
Decimal = Annotated[str | None, typer.Option(metavar="MARK", help="The decimal mark: point or comma.")]
RateUnit = Annotated[str | None, typer.Option(metavar="UNIT", help="Rates and coupons: percent, fraction or bp.")]
Scale = Annotated[str | None, typer.Option(metavar="UNIT", help=f"Amounts: {_SCALES}.")]
ShareScale = Annotated[str | None, typer.Option(metavar="UNIT", help=f"Share counts: {_SCALES}.")]
PriceUnit = Annotated[str | None, typer.Option(metavar="UNIT", help="Share prices: units, or hundredths for pence.")]
Yields = Annotated[str | None, typer.Option(metavar="BASIS", help="A table of yields: par or zero.")]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="The text's encoding, such as cp1251.")]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="Read only this sheet of a workbook.")]
HeaderRow = Annotated[int | None, typer.Option(metavar="N", help="The row that holds the column names.")]
Column = Annotated[
    list[str] | None,
    typer.Option(
        metavar="HEADING=COLUMN",
        help='What a heading means, as in "Kurs=close" or "Price=ignore"; "Bonds=+long_term_debt" adds. Repeatable.',
    ),
]
Issuers = Annotated[
    str | None, typer.Option(metavar="merge|keep", help="Bond issuers that are spelled in several ways.")
]


def column_corrections(pairs: list[str] | None) -> dict[str, str]:
    for pair in pairs or []:
        if "=" not in pair:
            raise InputError(f'--column cannot be {pair!r}. Write the heading and then the column: "Obligor=firm".')
    return {pair.rpartition("=")[0].strip(): pair.rpartition("=")[2].strip().lower() for pair in pairs or []}
