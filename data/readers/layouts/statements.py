"""Statements, which list their items down the page."""

import re

import numpy as np

from brinkwatch.data.readers.cells.debt_lines import is_instrument
from brinkwatch.data.readers.cells.headings import INCOME_LINES, STATEMENT_LINES, field_of
from brinkwatch.data.readers.cells.numbers import is_number
from brinkwatch.data.readers.cells.period_headings import months_in, period_in
from brinkwatch.data.readers.cells.units import is_unit_label, scales_in
from brinkwatch.data.readers.corrections import Corrections
from brinkwatch.data.readers.formats.grid import clean_text, text_array
from brinkwatch.data.readers.layouts.block import Block, NoTable
from brinkwatch.data.readers.layouts.records import Records, Source, assign, constant, is_written_date
from brinkwatch.errors import InputError

_SECTIONS = {
    "current": r"current liabilities|creditors.*within one year|kurzfristige (?:schulden|verbindl)|passifs? courants?|"
    r"pasivos? corrientes?",
    "non-current": r"(?:non.?current|long.?term) liabilities|creditors.*more than one year|"
    r"langfristige (?:schulden|verbindl)|passifs? non.courants?|pasivos? no corrientes?",
    "unsorted": r"liabilities\b",
}
_IN_SECTION: dict[tuple[str, str | None], str] = {
    ("current", "total_debt"): "short_term_debt",
    ("current", "lease_liabilities"): "short_leases",
    ("non-current", "total_debt"): "long_term_debt",
    ("non-current", "lease_liabilities"): "long_leases",
}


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
    periods = {at: date for at in right if (date := period_in(block.headings[at]))}
    across = list(periods) or [at for at in right if block.mostly(at, is_number)]
    if not across:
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
    labels, placed, parts = _placed_by_section(
        lines[label_column], [any(lines[at][row] for at in across) for row in range(len(block.rows))]
    )
    for row, label in enumerate(labels):
        owner = owners[row] or owner
        cells = [lines[at][row] for at in across]
        if any(cells):
            repeat = seen[owner, label] = seen.get((owner, label), -1) + 1
            values.setdefault((label, units[row], repeat), {})[owner] = cells
    names = list(dict.fromkeys(name for name, _ in seen))
    sources = [
        Source(label, text_array(cell for name in names for cell in by_owner.get(name, [""] * len(across))), unit)
        for (label, unit, _), by_owner in values.items()
    ]
    fields, unused = assign(sources, [True] * len(sources), {**placed, **corrections.columns}, block.grid.label)
    unused[:0] = [block.headings[at] for at in right if at not in across and block.mostly(at, is_number)]
    headings = [periods.get(at, block.headings[at]) for at in across] * len(names)
    if periods and not ("date" in fields and all(map(is_written_date, fields["date"].cells.to_pylist()))):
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
    instruments = [
        (parts[source.heading], source)
        for source in sources
        if source.heading in parts and source.heading in unused and source.heading not in corrections.columns
    ]
    places = [f"column {name}" for name in headings]
    return Records(fields, rows, unused=unused, labels=places, sources=sources, instruments=instruments)


def _placed_by_section(labels: list[str], has_figures: list[bool]) -> tuple[list[str], dict[str, str], dict[str, str]]:
    """Borrowings may stand under current liabilities and again below.

    Returns labels that differ, their fields, and the debt that each single loan or issue is part of.
    """
    renamed, placed, parts, section = [], {}, {}, None
    closed = _sections_by_subtotal(labels)
    for row, (label, is_line) in enumerate(zip(labels, has_figures, strict=True)):
        name = field_of(label)
        if label and not is_line:
            section = next(
                (side for side, pattern in _SECTIONS.items() if re.match(pattern, label, re.IGNORECASE)), None
            )
        elif name == "current_liabilities" and section == "current":
            section = "non-current"
        elif name == "total_liabilities" or re.match("(?i)total non.?current liab", label):
            section = None
        elif section and name is None and is_instrument(label):
            label = f"{label} ({section})" if labels.count(label) > 1 else label
            parts[label] = _IN_SECTION.get((section, "total_debt"), "total_debt")
        elif (side := closed.get(row, section or ""), name) in _IN_SECTION and not label.lower().startswith("total"):
            label = f"{label} ({side})"
            placed[label] = _IN_SECTION[side, name]
        renamed.append(label)
    # Beside a line that says it is short-term debt, a bare one under current liabilities is the current portion.
    others = {field_of(label) for label in renamed if label not in placed}
    if others & {"short_term_debt", "commercial_paper"} and "current_portion" not in others:
        placed = {label: "current_portion" if name == "short_term_debt" else name for label, name in placed.items()}
    placed = {label: name for label, name in placed.items() if name not in others}
    return renamed, placed, parts


def _sections_by_subtotal(labels: list[str]) -> dict[int, str]:
    """With no headings over its sections, each of two lines of one name belongs to the subtotal below it."""
    subtotals = {
        row: side
        for row, label in enumerate(labels)
        for side in ("current", "non-current")
        if re.match(f"(?i)total (?:{_SECTIONS[side]})", label)
    }
    twice = [row for row, label in enumerate(labels) if field_of(label) == "total_debt" and labels.count(label) == 2]
    sides = {row: next((side for below, side in subtotals.items() if below > row), "") for row in twice}
    return sides if set(sides.values()) == {"current", "non-current"} else {}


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
    return Records(fields, np.array(list(first_rows.values()), dtype=int), unused=unused, sources=sources)
