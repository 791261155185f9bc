"""Wide tables, which spread one field over many columns."""

import re
from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from brinkwatch.data.rating_scale import notch_of
from brinkwatch.data.readers.cells.currencies import CURRENCIES, find_pair
from brinkwatch.data.readers.cells.headings import agency_of, field_of, fred_pair, squeeze, tenor_of
from brinkwatch.data.readers.cells.numbers import is_number
from brinkwatch.data.readers.cells.units import in_hundredths, rate_unit_in, scales_in
from brinkwatch.data.readers.corrections import Corrections, Question
from brinkwatch.data.readers.formats.grid import text_array
from brinkwatch.data.readers.layouts.block import Block, NoTable
from brinkwatch.data.readers.layouts.records import Records, Source, assign, constant, is_written_date, plain_ticker
from brinkwatch.errors import InputError

_TICKERS_TOO = {"ALL", "AMD", "TOP", "PEN", "COP", "BBD", "CAD", "MAD", "RON", "SOS"}


def _mixed_units(block: Block, name: str) -> InputError:
    """Stacked columns become one, which has one unit."""
    what = "price" if name == "close" else name.replace("_", " ")
    return InputError(f"{block.grid.label}: the {what} columns are in different units. Import them separately.")


def _stack(block: Block, kept: Mapping[str, Source], value: str, keys: Mapping[int, Mapping[str, str]]) -> Records:
    """Put the columns in `keys` under one another as `value`, each with the fields that its heading gives."""
    height = len(block.rows)
    fields = {
        name: Source(source.heading, pa.concat_arrays([source.cells] * len(keys)), source.unit)
        for name, source in kept.items()
    }
    for name in next(iter(keys.values())):
        cells = text_array(key[name] for key in keys.values()).take(np.repeat(np.arange(len(keys)), height))
        fields[name] = Source("the headings", cells)
    across = [block.headings[position] for position in keys]
    units = {f"{block.units[at]} {' '.join(re.findall(r'[(].*?[)]|%', block.headings[at]))}".strip() for at in keys}
    if (len(units) > 1 and value == "close") or len(set(filter(None, map(rate_unit_in, units)))) > 1:
        raise _mixed_units(block, value)
    heading = across[0] if len(across) == 1 else f"{across[0]} … {across[-1]}"
    fields[value] = Source(heading, pa.concat_arrays([block.columns[at] for at in keys]), " ".join(sorted(units)))
    origin = np.tile(np.arange(height), len(keys))
    return Records(fields, block.rows[origin], origin, across=across)


def unfold(block: Block, long: Records, corrections: Corrections) -> Records | None:
    """A wide table: one column for each tenor, currency, agency, firm or date."""
    fields, kind = long.fields, corrections.kind
    ignored = {squeeze(heading) for heading, name in corrections.columns.items() if name == "ignore"}
    date_heading = fields["date"].heading if "date" in fields else None
    others = {
        position: heading
        for position, heading in enumerate(block.headings)
        if heading and heading != date_heading and squeeze(heading) not in ignored
    }
    identity: dict[str, Source] = {
        name: fields[name] for name in ("date", "firm", "name", "currency") if name in fields
    }

    def stacked(table: str, value: str, keys: Mapping[int, Mapping[str, str]], kept: Mapping[str, Source]) -> Records:
        records = _stack(block, kept, value, keys)
        taken = {source.heading for source in kept.values()}
        records.kind = table
        records.unused = [heading for at, heading in others.items() if at not in keys and heading not in taken]
        return records

    agencies = {at: {"agency": name} for at, heading in others.items() if (name := agency_of(heading))}
    if agencies and not fields.keys() & {"rating", "coupon", "long_term_debt", "close"}:
        return stacked("ratings", "rating", agencies, identity)
    dated = {at: {"date": heading} for at, heading in others.items() if is_written_date(heading)}
    if dated and "date" not in fields:
        first = Source(block.headings[0] or "first column", block.columns[0])
        if block.mostly(0, tenor_of) or "tenor" in fields:
            return stacked("rates", "rate", dated, {**identity, "tenor": fields.get("tenor", first)})
        rated = block.mostly(next(iter(dated)), lambda cell: notch_of(cell) is not None)
        if not (rated or kind == "prices" or re.search("price|clos", _context(block), re.IGNORECASE)):
            raise Question(
                f"{block.grid.label} has dates across the top, but does not say of what.", "kind", ["prices"]
            )
        return stacked(*(("ratings", "rating") if rated else ("prices", "close")), dated, identity or {"firm": first})
    if "date" not in fields or not others:
        return None

    tenors = {at: {"tenor": repr(years)} for at, heading in others.items() if (years := tenor_of(heading))}
    if kind == "rates" and "rate" not in fields:
        tenors = tenors or {at: {"tenor": heading} for at, heading in others.items() if is_number(heading)}
    if kind is None and all(
        is_number(heading) and re.match(r"\d\d?(?:[.,]|$)", heading) for heading in others.values()
    ):
        raise Question(
            f"{block.grid.label}: the headings could be tenors in years, or firms.", "kind", ["rates", "prices"]
        )
    unknown = sum(field_of(heading) is None and at not in tenors for at, heading in others.items())
    if tenors and kind in (None, "rates", "bonds") and len(tenors) >= unknown and "close" not in fields:
        return stacked("rates", "rate", tenors, identity)
    known = [heading for heading in others.values() if field_of(heading)]
    tickers = all(heading.isupper() and len(heading) <= 4 for heading in known) and len(known) <= len(others) / 2
    if (known and not tickers) or {"close", "price", "rate", "rating"} & fields.keys():
        return None
    date_only = {"date": fields["date"]}
    pairs = {at: pair for at, heading in others.items() if (pair := fred_pair(heading) or find_pair(heading))}
    codes = {heading.upper() for heading in others.values()} & CURRENCIES
    if kind in (None, "fx") and 2 * len(codes) >= len(others) and (kind or not codes <= _TICKERS_TOO):
        base = _base_currency(block, codes, corrections)
        pairs = {at: (base, heading.upper()) for at, heading in others.items() if heading.upper() in codes - {base}}
    if pairs and kind in (None, "fx"):
        return stacked(
            "fx", "rate", {at: {"base": base, "quote": quote} for at, (base, quote) in pairs.items()}, date_only
        )
    firms = {at: {"firm": plain_ticker(re.sub(r" ?\(.*\)$", "", heading))} for at, heading in others.items()}
    numeric = {at: key for at, key in firms.items() if block.mostly(at, is_number)}
    rated_firms = {at: key for at, key in firms.items() if block.mostly(at, lambda cell: notch_of(cell) is not None)}
    if kind in (None, "ratings") and not numeric and 2 * len(rated_firms) > len(firms):
        return stacked("ratings", "rating", rated_firms, date_only)
    if kind in ("rates", "fx") and len(numeric) == 1:
        fields["rate"] = Source(block.headings[min(numeric)], block.columns[min(numeric)], block.units[min(numeric)])
        long.unused.remove(fields["rate"].heading)
        return None
    if kind not in (None, "prices") or not numeric:
        return None
    like_tickers = all(re.fullmatch(r"[A-Z0-9][A-Z0-9.&^ -]{0,11}", key["firm"]) for key in numeric.values())
    if kind is None and (not like_tickers or squeeze(date_heading or "") == "observationdate"):
        names = ", ".join(repr(others[at]) for at in list(numeric)[:3])
        if not re.search("price|clos", _context(block), re.IGNORECASE):
            raise Question(
                f"{block.grid.label}: the columns {names} could be firms' share prices, or something else. "
                "If they are fields, name them with --column.",
                "kind",
                ["prices", "rates", "fx"] if len(numeric) == 1 else ["prices"],
            )
    return stacked("prices", "close", numeric, date_only)


def _context(block: Block) -> str:
    return f"{block.grid.file} {block.grid.sheet or ''} {block.title_text}"


def _base_currency(block: Block, codes: set[str], corrections: Corrections) -> str:
    ecb = "eurofxref" in block.grid.file.lower() or [name.upper() for name in block.headings[1:3]] == ["USD", "JPY"]
    if corrections.currency:
        return corrections.currency.upper()
    if ecb and "EUR" not in codes:
        return "EUR"
    raise Question(
        f"{block.grid.label} gives exchange rates, but not the currency of which they buy one unit.",
        "currency",
        example="EUR",
    )


def unfold_firms(block: Block, firm_row: list[str], corrections: Corrections) -> Records:
    """Columns under tickers. A ticker covers the blank cells to its right, and uses the nearest dates to its left."""
    groups: dict[str, list[Source]] = {}
    dates: dict[str, Source] = {}
    first = next((at for at, heading in enumerate(block.headings) if field_of(heading) == "date"), 0)
    firm, latest_dates = "", Source(block.headings[first] or "first column", block.columns[first])
    for position, (heading, cells) in enumerate(zip(block.headings, block.columns, strict=True)):
        if firm_row[position] and (position or not field_of(firm_row[0])):
            firm = plain_ticker(firm_row[position])
        if position == first or field_of(heading) == "date":
            latest_dates = Source(heading or "first column", cells)
        elif firm and heading:
            groups.setdefault(firm, []).append(Source(heading, cells, block.units[position]))
            dates.setdefault(firm, latest_dates)
    assigned = {
        firm: assign(sources, [True] * len(sources), corrections.columns, block.grid.label)
        for firm, sources in groups.items()
    }
    height = len(block.rows)
    parts = [
        {**found, "date": dates[firm], "firm": constant(firm, height, "the header")}
        for firm, (found, _) in assigned.items()
    ]
    if not parts:
        raise NoTable(f"{block.grid.label}: no prices were found under the tickers. Give --header-row.")
    for name in dict.fromkeys(name for part in parts for name in part):
        labels = {f"{part[name].heading} {part[name].unit}".strip() for part in parts if name in part}
        if len({(in_hundredths(label), *scales_in(label, heading=True)) for label in labels}) > 1:
            raise _mixed_units(block, name)
    blank = constant("", height, "")
    fields = {
        name: Source(source.heading, pa.concat_arrays([part.get(name, blank).cells for part in parts]), source.unit)
        for name, source in {name: source for part in parts for name, source in part.items()}.items()
    }
    origin = np.tile(np.arange(height), len(parts))
    unused = list(dict.fromkeys(heading for _, left in assigned.values() for heading in left))
    return Records(fields, block.rows[origin], origin, unused=unused, across=list(groups) if len(groups) > 1 else [])
