"""Statements, which list their items down the page."""

import re

import numpy as np

from brinkwatch.data.readers.cells.dates import parse_date
from brinkwatch.data.readers.cells.debt_lines import is_instrument
from brinkwatch.data.readers.cells.headings import INCOME_LINES, STATEMENT_LINES, field_of, squeeze
from brinkwatch.data.readers.cells.numbers import default_decimal, is_number, parse_numbers
from brinkwatch.data.readers.cells.period_headings import months_in, period_among_words, period_in
from brinkwatch.data.readers.cells.units import is_unit_label, scales_in
from brinkwatch.data.readers.corrections import Corrections
from brinkwatch.data.readers.formats.grid import clean_text, text_array
from brinkwatch.data.readers.layouts import _sections
from brinkwatch.data.readers.layouts.block import Block, NoTable
from brinkwatch.data.readers.layouts.records import Records, Source, assign, constant, is_written_date
from brinkwatch.errors import InputError


def _refuse_misshapen(block: Block) -> None:
    """A row here is an item of many records, so it cannot be set aside as one record can."""
    for reason, mask in block.misshapen.items():
        if mask.any():
            raise InputError(f"{block.grid.label}, row {block.rows[mask][0]}: {reason}.")
    block.misshapen = {}


def transpose_statement(block: Block, label_column: int, corrections: Corrections) -> Records:
    """Items down the page; across it, periods, or firms on one date. A firm column may stack several statements."""
    _refuse_misshapen(block)
    lines = [[clean_text(cell) for cell in column.to_pylist()] for column in block.columns]
    right = [at for at in range(label_column + 1, len(lines)) if block.headings[at]]
    periods = _periods(block, right, corrections)
    across = list(periods) or [at for at in right if block.mostly(at, is_number)]
    if not across or not len(block.rows):
        raise NoTable(
            f"{block.grid.label}, row {block.header_row}: no periods were found. Head each column with a date."
        )
    roles = {field_of(heading): at for at, heading in enumerate(block.headings) if at not in (*across, label_column)}
    owner_column = roles.get("firm", roles.get("name"))
    owners = lines[owner_column] if owner_column is not None else [""] * len(block.rows)
    units = lines[roles["unit"]] if "unit" in roles else [""] * len(block.rows)
    values: dict[tuple[str, str, int], dict[str, list[str]]] = {}
    owner, seen = "", dict[tuple[str, str], int]()
    for above in block.title:
        if field_of(above[label_column]) in ("published", "fiscal_period", "period_start", "months"):
            values[above[label_column], "", 0] = {"": [above[at] for at in across]}
    block.title += _rows_of_units(lines, label_column, across)
    by_row = [[lines[at][row] for at in across] for row in range(len(block.rows))]
    labels, sections, placed, parts = _sorted_lines(lines[label_column], by_row, corrections, owner_column is None)
    for row, (label, cells) in enumerate(zip(labels, by_row, strict=True)):
        owner = owners[row] or owner
        if any(cells):
            repeat = seen[owner, label] = seen.get((owner, label), -1) + 1
            labels[row] = f"{label} ({repeat + 1})" if repeat and label else label
            values.setdefault((labels[row], units[row], repeat), {})[owner] = cells
    names = list(dict.fromkeys(name for name, _ in seen))
    sources = [
        Source(label, text_array(cell for name in names for cell in by_owner.get(name, [""] * len(across))), unit)
        for (label, unit, _), by_owner in values.items()
    ]
    # What the analyst says of a line, or gives as a whole column, comes before what its section says.
    chosen = {labels[row]: name for row, name in placed.items() if name not in corrections.columns.values()}
    chosen |= corrections.columns
    fields, unused = assign(sources, [True] * len(sources), chosen, block.grid.label)
    unused[:0] = [block.headings[at] for at in right if at not in across and block.mostly(at, is_number)]
    headings = [periods.get(at, block.headings[at]) for at in across] * len(names)
    has_dates = "date" in fields and all(map(is_written_date, fields["date"].cells.to_pylist()))
    if periods and (corrections.period_ends or not has_dates):
        fields["date"] = Source("the headings", text_array(headings))
    elif not periods and any(field_of(heading) is None for heading in headings):
        fields.setdefault("firm", Source("the headings", text_array(headings)))
    if "months" not in fields and (spans := _spans_over(block, across)):
        fields["months"] = Source("the headings", text_array(spans * len(names)))
    if owner_column is not None:
        fields["firm"] = Source(block.headings[owner_column], text_array(name for name in names for _ in across))
    for name in ("firm", "name", "currency", "unit"):  # Typed once, beside the first period.
        if name in fields and periods and len(typed := set(fields[name].cells.to_pylist()) - {""}) == 1:
            fields[name] = constant(typed.pop(), len(headings), fields[name].heading)
    block.footer += [label for row, label in enumerate(lines[label_column]) if not any(lines[at][row] for at in across)]
    block.title.append(block.headings[: label_column + 1])
    block.title.append([block.headings[at].removeprefix(date) for at, date in periods.items()])
    rows = np.full(len(headings), block.header_row)
    debts = {labels[row]: debt for row, debt in parts.items() if squeeze(labels[row]) not in map(squeeze, chosen)}
    return Records(
        fields,
        rows,
        unused=unused,
        labels=[f"column {name}" for name in headings],
        sources=sources,
        instruments=[(debts[source.heading], source) for source in sources if source.heading in debts],
        sections={label: section for label, section in zip(labels, sections, strict=True) if section},
        outline=list(dict.fromkeys(filter(None, labels))),
        periods=[block.headings[at] for at in across] * len(names),
    )


def _periods(block: Block, right: list[int], told: Corrections) -> dict[int, str]:
    """The date of each column that has one."""
    ends = {squeeze(heading): end for heading, end in told.period_ends.items()}
    periods = {at: date for at in right if (date := period_in(block.headings[at]))}
    if not periods and (told.columns or told.firm):
        periods = {at: date for at in right if (date := period_among_words(block.headings[at]))}
    for at in right:
        if (end := ends.get(squeeze(block.headings[at]))) == "ignore":
            periods.pop(at, None)
        elif end:
            periods[at] = str(parse_date(end, "The period's end", told.date_order))
    return dict(sorted(periods.items()))


def _sorted_lines(
    labels: list[str], cells: list[list[str]], told: Corrections, use_sums: bool
) -> tuple[list[str], list[str], dict[int, str], dict[int, str]]:
    """Each row's name and section, and what `placed_by_term` makes of them.

    A name does not depend on what the analyst has said, so that it is the same when the file is read again.
    """
    meanings = [field_of(label) for label in labels]
    sections = _sections.by_headings(labels, meanings, [any(row) for row in cells])
    names = [
        f"{label} ({section})" if section and _needs_its_section(label, name, section, labels) else label
        for label, name, section in zip(labels, meanings, sections, strict=True)
    ]
    if use_sums and not any(sections):
        meant = {squeeze(label): name.removeprefix("+") for label, name in told.columns.items()}
        totals = [meant.get(squeeze(label), name) for label, name in zip(labels, meanings, strict=True)]
        flat = [cell for row in cells for cell in row]
        amounts = parse_numbers(flat, told.decimal or default_decimal([flat], None) or "point").values
        sections = _sections.by_sums(labels, totals, amounts.reshape(len(labels), -1))
    return names, sections, *_sections.placed_by_term(labels, meanings, sections)


def _needs_its_section(label: str, name: str | None, section: str, labels: list[str]) -> bool:
    if name is None:
        return is_instrument(label) and labels.count(label) > 1
    return name in ("total_debt", "lease_liabilities") and section != _sections.UNSORTED


def _spans_over(block: Block, across: list[int]) -> list[str]:
    """The months of each column, where "9 Months Ended" stands over the first of several, or each says "Q3"."""
    for row in (block.headings, *reversed(block.title)):
        if len(row) == len(block.headings) and any(months_in(row[at]) for at in across if not row[at].isdecimal()):
            spans, months = [], None
            for at in range(across[0], across[-1] + 1):
                months = months_in(row[at]) if row[at] else months
                if at in across:
                    spans.append(str(months or ""))
            return spans
    return []


def _rows_of_units(lines: list[list[str]], label_column: int, across: list[int]) -> list[list[str]]:
    """Above the first amount, as annual reports put £m under each year. A row headed "Unit" is a field instead."""
    found = []
    for row, label in enumerate(lines[label_column]):
        if field_of(label) in STATEMENT_LINES | INCOME_LINES:
            break
        cells = [lines[at][row] for at in across if lines[at][row]]
        is_scale = all(is_unit_label(cell) and scales_in(cell) and not re.search("[1-9]", cell) for cell in cells)
        if cells and is_scale and field_of(label) not in ("unit", "shares"):
            found.append(cells)
    return found


def pivot_items(block: Block, long: Records, corrections: Corrections) -> Records:
    """One row for each item and value, as databases store statements."""
    keys = [
        name
        for name in ("firm", "name", "date", "published", "currency", "months", "fiscal_period")
        if name in long.fields
    ]
    columns = [long.fields[name].cells.to_pylist() for name in ("item", "value", *keys)]
    units = long.fields["unit"].cells.to_pylist() if "unit" in long.fields else [""] * len(long.rows)
    _refuse_misshapen(block)
    first_rows: dict[tuple[str, ...], int] = {}
    items: dict[tuple[str, str], dict[tuple[str, ...], str]] = {}
    for row, unit, item, value, *key in zip(long.rows, units, *columns, strict=True):
        first_rows.setdefault(tuple(key), row)
        unit = f"{unit} {long.fields['value'].heading}"
        if items.setdefault((clean_text(item), unit), {}).setdefault(tuple(key), value) != value and field_of(item):
            raise InputError(f"{block.grid.label}, row {row}: {item!r} is given twice, and differs. Delete one.")
    sources = [
        Source(item, text_array(cells.get(key, "") for key in first_rows), unit)
        for (item, unit), cells in items.items()
    ]
    fields, unused = assign(sources, [True] * len(sources), corrections.columns, block.grid.label)
    for position, name in enumerate(keys):
        fields[name] = Source(long.fields[name].heading, text_array(key[position] for key in first_rows))
    dates = fields["date"].cells.to_pylist() if "date" in fields else [""] * len(first_rows)
    rows = np.array(list(first_rows.values()), dtype=int)
    return Records(fields, rows, unused=unused, sources=sources, outline=[item for item, _ in items], periods=dates)
