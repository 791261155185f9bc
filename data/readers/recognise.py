"""From a grid to the workspace's rows."""

import dataclasses
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd

from brinkwatch.data.readers._spreading import recall, remember_by_lines, spread_of, with_recalled_firm
from brinkwatch.data.readers.cells.currencies import find_currency
from brinkwatch.data.readers.cells.dates import is_date
from brinkwatch.data.readers.cells.headings import field_of, squeeze
from brinkwatch.data.readers.cells.names import one_spelling, respelling_note
from brinkwatch.data.readers.cells.numbers import is_missing, is_number
from brinkwatch.data.readers.corrections import Corrections, Question
from brinkwatch.data.readers.formats.grid import Grid, distinct, text_array
from brinkwatch.data.readers.layouts._statement_shapes import statements_in
from brinkwatch.data.readers.layouts.block import Block, find_block
from brinkwatch.data.readers.layouts.records import Records, Source, cds_issuer, plain_ticker
from brinkwatch.data.readers.layouts.shapes import reshape
from brinkwatch.data.readers.layouts.side_by_side import split_blocks
from brinkwatch.data.readers.reading import Known, Reading
from brinkwatch.data.readers.tables._local_columns import read_local_columns
from brinkwatch.data.readers.tables._qualifiers import currencies_in_amounts, set_aside_by_qualifiers
from brinkwatch.data.readers.tables.bond_table import read_bonds, yield_basis, yields_as_bonds
from brinkwatch.data.readers.tables.credit_tables import read_cds, read_covenants, read_defaults, read_positions
from brinkwatch.data.readers.tables.income_table import read_income
from brinkwatch.data.readers.tables.kinds import complete, find_kinds
from brinkwatch.data.readers.tables.period_ends import moved_to_period_ends
from brinkwatch.data.readers.tables.price_table import keep_one_listing, read_prices
from brinkwatch.data.readers.tables.rules import RULES, currency_code, read_declared, read_fx
from brinkwatch.data.readers.tables.values import Columns, Converter
from brinkwatch.data.schema import TABLES, conform
from brinkwatch.errors import InputError

_STATEMENTS = ("balance_sheets", "income_statements")
_SOON = pd.Timedelta(days=2)
_TOTALS = (
    r"^(?:grand |sub-?)?(?:totals?|sum|summe|gesamt|average|mean|median):?$|"
    r"^(?:sub-?total|total for) |^(?:source|notes?):"
)


def recognise(grid: Grid, corrections: Corrections, known: Known) -> list[Reading]:
    """The tables in a grid. One with a header and no rows gives a reading with no rows."""
    grids = [grid] if corrections.header_row else statements_in(grid)
    layout, memory = recall(grid, known)
    parts, errors = [], []
    for part in grids:
        try:
            parts += _readings_of(part, corrections, known, memory)
        except InputError as error:
            if len(grids) == 1 or (isinstance(error, Question) and error.option != "kind"):
                raise
            errors.append(error)
    if not parts:
        raise errors[0]
    readings = _by_table(parts, "under one another")
    readings[0].notes += [f"A part of the sheet is passed over. {error}" for error in errors]
    for reading in (reading for reading in readings if reading.spreads and not reading.rows.empty):
        remember_by_lines(reading, grid, layout, memory)
    return readings


def _by_table(parts: list[Reading], how: str) -> list[Reading]:
    kinds = dict.fromkeys(part.kind for part in parts)
    return [_joined([part for part in parts if part.kind == kind], how) for kind in kinds]


def _readings_of(grid: Grid, corrections: Corrections, known: Known, memory: Mapping[str, Any]) -> list[Reading]:
    block = find_block(
        grid,
        corrections.header_row,
        lambda layout: known.remembered(layout) is not None,
        {**memory.get("columns", {}), **corrections.columns},
    )
    remembered = dict(memory or known.remembered(block.layout) or {})
    told = dataclasses.replace(
        corrections,
        kind=corrections.kind or remembered.get("kind"),
        yields=corrections.yields or remembered.get("yields"),
        columns={**remembered.get("columns", {}), **corrections.columns},
    )
    is_remembered = told != corrections
    flipped = {*remembered.get("flipped", ()), *corrections.flipped} - {*corrections.unflipped}
    told = dataclasses.replace(told, flipped=sorted(flipped))
    told, known = with_recalled_firm(told, known, block, memory)
    # The analyst's word about a heading comes last, and so wins.
    told = dataclasses.replace(told, columns={**block.provider.columns, **told.columns})
    parts = [reading for part in split_blocks(block) for reading in _tables_in(part, told, known, remembered)]
    readings = _by_table(parts, "side by side")
    for reading in readings:
        reading.layout, reading.told = block.layout, corrections
    if block.provider.name:
        readings[0].understood["Layout"] = block.provider.name
    if is_remembered:
        readings[0].understood["Remembered"] = "the table and columns that you chose for this layout before"
    return readings


def _tables_in(block: Block, told: Corrections, known: Known, remembered: dict) -> list[Reading]:
    """A fault in a table that only comes along is noted, and does not stop the first."""
    records = reshape(block, told)
    first, *others = find_kinds(block, records, told)
    readings = [_read(block, records, first, told, known, remembered)]
    for kind in others:
        try:
            readings.append(_read(block, records, kind, told, known, remembered))
        except InputError as error:
            if kind == "prices" and isinstance(error, Question) and records.labels is None:
                raise
            readings[0].notes.append(f"No {TABLES[kind].row_name} is taken from this file. {error}")
    for reading in readings:
        reading.unused = [name for name in reading.unused if all(name in other.unused for other in readings)]
    if records.outline and first in _STATEMENTS:
        feeds = {line: column for reading in readings for line, column in reading.feeds.items()}
        spread = spread_of(records, feeds, told)
        for reading in readings:
            reading.spreads = [spread]
    return readings


def _joined(parts: list[Reading], how: str) -> Reading:
    """The readings of one table from blocks that stand side by side, or under one another."""
    whole, *others = parts
    if not others:
        return whole
    whole.rows = pd.concat([part.rows for part in parts], ignore_index=True)
    if (
        whole.kind == "prices"
        and whole.rows.drop_duplicates(["firm", "date", "close"]).duplicated(["firm", "date"]).any()
    ):
        raise InputError(f"{whole.label} has several tables of prices side by side. Put each one's ticker above it.")
    details = [part.firm_details for part in parts if part.firm_details is not None]
    whole.firm_details = pd.concat(details, ignore_index=True) if details else None
    for name in ("headings", "unused", "notes", "set_aside", "left_blank"):
        setattr(whole, name, list(dict.fromkeys(item for part in parts for item in getattr(part, name))))
    whole.understood["Blocks"] = f"{len(parts)} {how}, each with its own dates"
    whole.spreads = [spread for part in parts for spread in part.spreads]
    return whole


def _read(block: Block, records: Records, kind: str, told: Corrections, known: Known, remembered: dict) -> Reading:
    grid = block.grid
    reading = Reading(grid.file, grid.sheet, kind, block.layout, conform(kind), notes=list(grid.notes))
    if not len(records.rows):
        return reading
    fields = complete(block, records, kind, told, known)
    cells = Converter(block, records, fields, reading, told, remembered)
    value = next((name for name in ("close", "rate", "spread", "rating") if name in fields), None)
    if records.across and value:  # A wide table has a blank wherever a series has not begun, or has ended.
        texts, codes = distinct(fields[value].cells)
        blank = np.array([len(text) < 12 and is_missing(text) for text in texts], dtype=bool)[codes] & cells.kept
        cells.kept &= ~blank
        if blank.any():
            reading.notes.append(f"{blank.sum():,} empty cells are passed over.")

    issuer_yields = kind == "rates" and "firm" in fields
    columns: dict[str, Any] = {}
    if "firm" in TABLES[kind].required or issuer_yields:
        columns["firm"], respelled = one_spelling(
            cells.text("firm", cds_issuer if kind == "cds" else plain_ticker), known.firms
        )
        if respelled:
            reading.notes.append(respelling_note(respelled))
        if "date" not in records.fields or kind == "positions":
            cells.set_aside(_are_totals(cells, columns["firm"], known), "a total or a note", "firm")
    if "date" in fields and "date" in TABLES[kind].columns:
        columns["date"] = cells.dates("date")
        if kind in ("prices", "rates", "fx"):
            columns["date"] = moved_to_period_ends(cells, columns["date"])
    set_aside_by_qualifiers(cells, kind)
    if block.provider.only:
        _keep_group_statements(cells, *block.provider.only)
    if issuer_yields and squeeze(fields["tenor"].heading).startswith("maturity") and _holds_dates(fields["tenor"]):
        fields["maturity"] = fields["tenor"]
        years = (cells.dates("maturity") - columns["date"]) / np.timedelta64(365, "D")
        fields["tenor"] = Source("maturity", text_array(f"{value:.10f}y" if value > 0 else "" for value in years))
    columns |= _by_rule(cells, kind, columns, known)
    for name, column in TABLES[kind].declared.items():
        if name in cells.fields and name not in columns and (not column.is_local or name in TABLES[kind].required):
            columns[name] = read_declared(cells, column, needed=name in (*TABLES[kind].required, *TABLES[kind].key))
    frame = pd.DataFrame(columns, copy=False)
    if (written := currencies_in_amounts(cells, kind, frame.get("currency"))) is not None:
        frame["currency"] = written
    if TABLES[kind].any_of:
        cells.set_aside(_are_unfilled(frame.filter(TABLES[kind].columns_in("money"))), "every figure is zero")
        figures = TABLES[kind].columns_in(*(("money",) if "close" in fields else ("money", "shares")))
        cells.set_aside(frame.filter(figures).isna().all(axis=1), "no figures")
    for name in dict.fromkeys((*TABLES[kind].required, *(["firm"] if issuer_yields else []))):
        cells.set_aside(frame[name].eq("") if frame[name].dtype == "str" else frame[name].isna(), f"no {name}")
    if "published" in frame:
        cells.set_aside(frame["published"] < frame["date"], "published before the period ended", "published")
    _refuse_second_table(block, cells)
    had_rows = cells.kept.any()
    if "date" in frame and kind not in ("positions", "covenants"):
        cells.set_aside(frame["date"] > pd.Timestamp.now() + _SOON, "the date lies in the future", "date")
    if kind == "prices":
        keep_one_listing(cells, frame)
    _set_aside_repeats(cells, frame, [name for name in dict.fromkeys(("firm", *TABLES[kind].key)) if name in frame])
    if not had_rows or cells.faults > max(cells.kept.sum(), 3):
        worst = max(reading.set_aside, key=lambda group: group.count, default="every value is blank")
        amount = "most rows cannot" if cells.kept.any() else "no row can"
        raise InputError(f"{grid.label}: {amount} be used as {kind.replace('_', ' ')}; {worst}. Mend those and retry.")

    if kind in ("prices", "balance_sheets", "income_statements", "ratings"):
        reading.firm_details = _firm_details(cells, frame)
    if kind == "bonds" and cells.reasons:
        lost = [frame.iloc[at][["firm", "date"]].assign(reason=reason) for reason, at in cells.reasons]
        reading.lost_firms = pd.concat(lost).query("firm != '' and not reason.str.startswith('a total')").dropna()
    frame = frame.assign(**read_local_columns(cells, kind))
    if cells.is_told("equity") and "total_assets" in frame and "equity" in frame and "total_liabilities" not in frame:
        frame["total_liabilities"] = frame["total_assets"] - frame["equity"]
        reading.notes.append("Total liabilities are taken as total assets less equity.")
    rows = frame if cells.kept.all() else frame[cells.kept]
    if issuer_yields:
        basis = yield_basis(fields["rate"].heading, told.yields)
        reading.kind, rows = "bonds", yields_as_bonds(rows, basis)
        reading.understood["Yields"] = f"{basis} yields, each kept as the bond it stands for"
    reading.rows = conform(reading.kind, rows)
    used = {*reading.columns.values(), *(line for line, column in reading.feeds.items() if column)}
    claimed = [line.heading for source in records.fields.values() for line in (source, *source.added)]
    reading.headings = [*claimed, *records.unused]
    reading.unused = [heading for heading in reading.headings if heading not in used]
    skipped = sum(map(any, block.title)) + len(block.footer)
    if skipped and records.labels is None:
        reading.understood["Header"] = f"row {block.header_row}; {skipped} lines above and below are titles and notes"
    return reading


def _are_unfilled(amounts: pd.DataFrame) -> pd.Series:
    """Formulas give 0 for the months to come. Debts of zero alone are those of a firm with no debt."""
    has_total = amounts.filter(["total_assets", "total_liabilities", "ebit", "net_income"]).notna().any(axis=1)
    is_whole = amounts.filter(["total_assets", "revenue"]).notna().any(axis=1)
    return has_total & is_whole & amounts.fillna(0).eq(0).all(axis=1)


def _keep_group_statements(cells: Converter, heading: str, wanted: str) -> None:
    for source in cells.records.sources:
        if squeeze(source.heading) == squeeze(heading):
            texts, codes = distinct(source.cells)
            cells.set_aside(np.array([text != wanted for text in texts])[codes], f"{heading} is not {wanted}")
    cells.set_aside(cells.matches("date", r"^\d{4}\W0?1\W0?1\b"), "an opening balance", "date")


def _by_rule(cells: Converter, kind: str, read: Columns, known: Known) -> Columns:
    """The columns that a table's own rule reads. `read` holds the firms and dates."""
    if kind == "bonds":
        return read_bonds(cells, read["date"])
    if kind == "fx":
        return read_fx(cells, read["date"])
    if kind == "positions":
        return read_positions(cells, read.get("date"))
    if kind == "covenants":
        return read_covenants(cells)
    if kind == "cds":
        return read_cds(cells, read["firm"], read["date"], known)
    by_firm_and_date = {
        "prices": read_prices,
        "income_statements": read_income,
        "defaults": read_defaults,
    }
    if kind in by_firm_and_date:
        return by_firm_and_date[kind](cells, read["firm"], read["date"])
    return RULES[kind](cells) if kind in RULES else {}


def _are_totals(cells: Converter, firms: pd.Series, known: Known) -> np.ndarray:
    """SUM, or a stored firm named like a total, is one only if a figure in its row is the sum of the others."""
    totals = cells.matches("firm", _TOTALS)
    for row in np.flatnonzero(totals & firms.isin(["SUM", *known.firms]).to_numpy())[:100]:
        columns = [cells.peek(source) for source in cells.fields.values()]
        totals[row] = len(firms) > 2 and any(
            values[row] > 0 and np.isclose(2 * values[row], np.nansum(values), rtol=1e-3) for values in columns
        )
    return totals


def _holds_dates(source: Source) -> bool:
    return any(is_date(cell) and not (is_number(cell) and len(cell) < 5) for cell in source.cells[:20].to_pylist())


def _refuse_second_table(block: Block, cells: Converter) -> None:
    """Under a second header the columns may stand in another order."""
    if cells.records.labels is not None:
        return
    for row in sorted({int(cells.records.rows[at]) for _, positions in cells.reasons for at in positions[:20]})[:60]:
        (line,) = block.grid.rows(row - 1, row)
        named = {field_of(cell) for cell in line} - {None}
        if (
            len(named) >= 2
            and not any(map(is_number, line))
            and list(map(squeeze, line)) != list(map(squeeze, block.headings))
        ):
            raise InputError(
                f"{block.grid.label}, row {row}: a second table starts here. Put each table on its own sheet or file."
            )


def _set_aside_repeats(cells: Converter, frame: pd.DataFrame, key: list[str]) -> None:
    """Of rows with one key the later stands, which in a file that runs newest first is the upper."""
    kept = frame if cells.kept.all() else frame[cells.kept]
    repeated = kept[kept.duplicated(key, keep=False)]
    if repeated.empty:
        return
    if column := TABLES[cells.reading.kind].numbered:
        # A firm has several loans, and two may be alike. Only an id shows that one is listed twice.
        copies = repeated.duplicated()
        has_id = repeated[column].str.contains(r"\d") if column in repeated else False
        cells.set_aside((copies & has_id).reindex(frame.index, fill_value=False), "repeats another row")
        if (alike := copies[copies & cells.kept[copies.index]]).size:
            cells.reading.notes.append(
                f"{cells.place(alike.index[0]).capitalize()} is the same as another. Both count."
            )
        return
    steps = kept["date"].diff().dt.days if "date" in kept else pd.Series([0])
    keep: Literal["first", "last"] = "first" if (steps < 0).sum() > (steps > 0).sum() else "last"
    copies = repeated.duplicated(keep=keep)
    conflicts = repeated.duplicated(key, keep=keep) & ~copies
    what = " and ".join(", ".join(name for name in key if name != "published").rsplit(", ", 1))
    if cells.reading.kind != "ratings" and conflicts.sum() > max(1, 0.2 * len(kept)):
        first = conflicts.index[conflicts][0]
        raise InputError(
            f"{cells.where}, {cells.place(first)}: {conflicts.sum():,} rows have the same {what} as "
            "another, with different values. Keep one row for each. If they are of different firms, name the column of "
            'firms with --column "HEADING=firm".'
        )
    for flags, reason in (
        (copies, "repeats another row"),
        (conflicts, f"another row has the same {what}, and is used"),
    ):
        cells.set_aside(flags.reindex(frame.index, fill_value=False), reason)


def _firm_details(cells: Converter, frame: pd.DataFrame) -> pd.DataFrame | None:
    details: dict[str, pd.Series] = {name: cells.text(name) for name in ("name", "sector") if name in cells.fields}
    if cells.block.grid.subject and "name" not in details:
        details["name"] = pd.Series(cells.block.grid.subject, frame.index, "str")
    # A statement's title gives the currency of its amounts, which need not be that of the firm's shares.
    if "currency" in cells.fields and cells.fields["currency"].heading not in ("the title", "the amounts' headings"):
        details["currency"] = cells.text("currency", lambda text: currency_code(text) or find_currency(text) or "")
    elif "currency" not in cells.fields and (currency := find_currency(cells.block.title_text)):
        cells.reading.notes.append(f"The title names {currency}. Give --currency {currency} to record it for the firm.")
    if not details:
        return None
    rows = pd.DataFrame({"firm": frame["firm"], "date": frame["date"], **details})[cells.kept]
    if "currency" in details:
        counts = rows[rows["currency"] != ""].groupby("firm")["currency"].nunique()
        if (counts > 1).any():
            cells.reading.notes.append(f"{counts.idxmax()} has rows in several currencies, and each row keeps its own.")
    latest = rows.sort_values("date", kind="stable").drop_duplicates("firm", keep="last")
    return conform("firms", latest[latest[list(details)].ne("").any(axis=1)])
