"""Wide tables, which spread one field over many columns."""

import re
from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from brinkwatch.data.rating_scale import notch_of
from brinkwatch.data.readers.cells.currencies import find_pair
from brinkwatch.data.readers.cells.headings import (
    DEBT_LINES,
    agency_of,
    field_of,
    fred_pair,
    local_meaning,
    squeeze,
    tenor_of,
)
from brinkwatch.data.readers.cells.numbers import is_number
from brinkwatch.data.readers.cells.units import in_hundredths, rate_unit_in, scales_in
from brinkwatch.data.readers.corrections import Corrections, Question
from brinkwatch.data.readers.formats.grid import text_array
from brinkwatch.data.readers.layouts.block import Block, NoTable
from brinkwatch.data.readers.layouts.currency_columns import currency_in, quoted_pairs
from brinkwatch.data.readers.layouts.curve_columns import cds_tenors, described_tenors, why_not_prices
from brinkwatch.data.readers.layouts.price_columns import ask_if_one_firm, refuse_other_series
from brinkwatch.data.readers.layouts.records import Records, Source, assign, constant, is_written_date, plain_ticker
from brinkwatch.errors import InputError

_SHORT_ITEMS = ("net_income", "depreciation", "retained_earnings", "current_assets", "exposure", "lgd", "fiscal_period")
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

    if block.provider.tenors and "date" in fields and kind in (None, "rates"):
        series = {at: {"tenor": repr(years)} for at, name in others.items() if (years := block.provider.tenor_of(name))}
        if series:
            return stacked("rates", "rate", series, {"date": fields["date"]})
    spreads = cds_tenors(block, others, kind, has_firms=bool(fields.keys() & {"firm", "name"}))
    if spreads and (kind or not fields.keys() & {"close", "price", "coupon", "exposure", "tenor", *DEBT_LINES}):
        terms = {name: fields[name] for name in ("recovery", "seniority", "contract") if name in fields}
        return stacked("cds", "spread", {at: {"tenor": repr(years)} for at, years in spreads.items()}, identity | terms)
    of_cds = kind == "cds" or (kind is None and block.speaks_of_cds)
    agencies = {at: {"agency": name} for at, heading in others.items() if (name := agency_of(heading))}
    if agencies and not fields.keys() & {"rating", "coupon", "long_term_debt", "close"}:
        return stacked("ratings", "rating", agencies, identity)
    dated = {at: {"date": heading} for at, heading in others.items() if is_written_date(heading)}
    if dated and "date" not in fields:
        first = Source(block.headings[0] or "first column", block.columns[0])
        if block.mostly(0, tenor_of) or "tenor" in fields:
            by_tenor = {**identity, "tenor": fields.get("tenor", first)}
            return stacked("cds", "spread", dated, by_tenor) if of_cds else stacked("rates", "rate", dated, by_tenor)
        if of_cds:
            return stacked("cds", "spread", dated, identity or {"firm": first})
        rated = block.mostly(next(iter(dated)), lambda cell: notch_of(cell) is not None)
        if not (rated or kind == "prices" or re.search("price|clos", block.context, re.IGNORECASE)):
            cause = (
                f"{block.grid.label} has dates across the top, but does not say of what. If it is a statement, name "
                'its lines, as with --column "LINE=long_term_debt". It may also be share prices.'
            )
            raise Question(cause, "kind", ["prices"])
        return stacked(*(("ratings", "rating") if rated else ("prices", "close")), dated, identity or {"firm": first})
    if fields.keys() & {"tenor", "maturity"} and fields.keys() <= {"tenor", "maturity", "date", "currency"}:
        issuers = {
            at: {"firm": name} for at, name in others.items() if not field_of(name) and block.mostly(at, is_number)
        }
        if issuers and of_cds:
            return stacked("cds", "spread", issuers, fields)
        if issuers and kind == "bonds":
            return stacked("rates", "rate", issuers, fields)
        if len(issuers) > 1 and kind is None:
            cause = f"{block.grid.label} runs by tenor, and could hold issuers' or grades' yields, or CDS spreads."
            raise Question(cause, "kind", ["bonds", "cds"])
    by_grade = {at: {"tenor": repr(years)} for at, heading in others.items() if (years := tenor_of(heading))}
    if len(by_grade) > 1 and fields.keys() <= {"rating", "date", "currency"} and "rating" in fields:
        if kind != "bonds":
            cause = f"{block.grid.label} runs by grade and tenor, and could hold the grades' yields."
            raise Question(cause, "kind", ["bonds"])
        return stacked("rates", "rate", by_grade, identity | {"firm": fields["rating"]})
    if "date" not in fields or not others:
        return None

    tenors = {at: {"tenor": repr(years)} for at, heading in others.items() if (years := tenor_of(heading))}
    if kind == "rates" and "rate" not in fields:
        tenors = tenors or {at: {"tenor": heading} for at, heading in others.items() if is_number(heading)}
    if (
        not tenors
        and kind in (None, "rates")
        and not fields.keys() & {"close", "price", "rate", "yield", "firm"}
        and not of_cds
    ):
        unknown_numbers = {
            at: name for at, name in others.items() if not field_of(name) and block.mostly(at, is_number)
        }
        tenors = {
            at: {"tenor": repr(years)}
            for at, years in described_tenors(block, unknown_numbers, kind == "rates").items()
        }
    if kind is None and all(
        is_number(heading) and re.match(r"\d\d?(?:[.,]|$)", heading) for heading in others.values()
    ):
        raise Question(
            f"{block.grid.label}: the headings could be tenors in years, or firms.", "kind", ["rates", "prices"]
        )
    unknown = sum(field_of(heading) is None and at not in tenors for at, heading in others.items())
    if tenors and kind in (None, "rates", "bonds") and len(tenors) >= unknown and "close" not in fields:
        if re.search(r"(?i)\b(?:forward|fwds?)\b", f"{block.grid.sheet} {block.title_text}") and not re.search(
            r"(?i)\b(?:spot|zero|par)\b", f"{block.grid.sheet} {block.title_text}"
        ):
            raise NoTable(f"{block.grid.label} holds forward rates. Import the spot or par curve.")
        return stacked("rates", "rate", tenors, identity)
    if not _is_a_column_a_series(block, others, fields, corrections):
        return None
    date_only = {"date": fields["date"]}
    if of_cds:
        quoted = {at: {"firm": heading} for at, heading in others.items() if block.mostly(at, is_number)}
        return stacked("cds", "spread", quoted, date_only) if quoted else None
    pairs = {at: pair for at, heading in others.items() if (pair := fred_pair(heading) or find_pair(heading))}
    codes = {at: code for at, heading in others.items() if (code := currency_in(heading))}
    are_tickers = {others[at] for at in codes} <= _TICKERS_TOO
    if kind in (None, "fx") and 2 * len(codes) >= len(others) - len(pairs) and codes and (kind or not are_tickers):
        pairs |= quoted_pairs(block, codes, fields["date"], corrections)
    if pairs and kind in (None, "fx"):
        keys = {at: {"base": base, "quote": quote} for at, (base, quote) in sorted(pairs.items())}
        return stacked("fx", "rate", keys, date_only)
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
    refuse_other_series(block, {at: others[at] for at in numeric}, corrections)
    like_tickers = all(re.fullmatch(r"[A-Z0-9][A-Z0-9.&^ -]{0,11}", key["firm"]) for key in numeric.values())
    names = ", ".join(repr(others[at]) for at in list(numeric)[:3])
    if kind is None and (doubt := why_not_prices(block, {at: others[at] for at in numeric})):
        cause = f"{block.grid.label}: the columns {names} may be yields and not share prices, as {doubt}."
        if len(numeric) == 1 or described_tenors(block, {at: others[at] for at in numeric}, is_told=True):
            raise Question(cause, "kind", ["rates", "prices"])
        raise InputError(f"{cause} Head yields by their tenors, such as 10Y. If they are prices, give --kind prices.")
    is_doubtful = not like_tickers or squeeze(date_heading or "") == "observationdate"
    if kind is None and not like_tickers:
        ask_if_one_firm(block, {at: others[at] for at in numeric}, corrections)
    if kind is None and is_doubtful and not re.search("price|clos", block.context, re.IGNORECASE):
        raise Question(
            f"{block.grid.label}: the columns {names} could be firms' share prices, or something else. "
            "If they are fields, name them with --column.",
            "kind",
            ["prices", "rates", "fx"] if len(numeric) == 1 else ["prices"],
        )
    return stacked("prices", "close", numeric, date_only)


def _is_a_column_a_series(
    block: Block, others: Mapping[int, str], fields: Mapping[str, Source], told: Corrections
) -> bool:
    """Whether the columns beside the dates are firms or currencies, though a few may be named like fields."""
    known = {
        at: heading
        for at, heading in others.items()
        if field_of(heading)
        or squeeze(heading) in map(squeeze, told.columns)
        or ("firm" in fields and local_meaning(heading, "covenants"))
    }
    values = [fields[name].heading for name in ("close", "price", "rate", "rating", "spread") if name in fields]
    unknown = [at for at in others if at not in known and block.mostly(at, is_number)]
    is_bar = (
        any(field_of(heading) == "ignore" and not heading.isupper() for heading in known.values())
        or "HIGH" in known.values()
    )
    is_priced = fields.keys() & {"close", "price", "adjusted_close", "value"}
    if told.kind == "prices" and len(unknown) > 1 and not (is_bar or is_priced):
        return all(block.mostly(at, is_number) or not block.sample(at, 1) for at in known)
    # NI and RE are tickers far more often than they are Compustat's items.
    sure = [
        heading
        for heading in known.values()
        if len(heading) > 3 or field_of(heading) not in _SHORT_ITEMS or not unknown
    ]
    if len(sure) > len(others) / 2 or any(heading != "PX" for heading in values):
        return False
    if all(heading.isupper() and len(heading) <= 4 for heading in known.values()):
        return True
    # Numbers under "Bond" or "Bank" are no ids, so that heading names a series too.
    are_numbers = all(block.mostly(at, is_number) for at in known)
    return are_numbers and (
        told.kind == "prices" or all(field_of(heading) in ("bond", "name", "book") for heading in known.values())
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
