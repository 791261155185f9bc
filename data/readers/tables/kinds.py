"""Which table a file's records belong to, and the fields that the file leaves to its title, its name or the analyst."""

import re
from pathlib import PurePath

from brinkwatch.data.readers.cells.currencies import find_currency, find_pair
from brinkwatch.data.readers.cells.dates import is_date, parse_date
from brinkwatch.data.readers.cells.headings import field_of, is_us_treasury, squeeze, tenor_of
from brinkwatch.data.readers.cells.numbers import is_number
from brinkwatch.data.readers.corrections import Corrections, Question
from brinkwatch.data.readers.formats.grid import clean_text, distinct, text_array
from brinkwatch.data.readers.layouts.block import Block, NoTable
from brinkwatch.data.readers.layouts.records import Records, Source, constant, plain_ticker
from brinkwatch.data.readers.reading import Known
from brinkwatch.data.schema import TABLES
from brinkwatch.errors import InputError

# A field that stands in where a table's own is absent.
_STAND_INS: dict[str, dict[str, tuple[str, ...]]] = {
    "prices": {"close": ("price", "adjusted_close", "value")},
    "balance_sheets": {"short_term_debt": ("current_portion", "commercial_paper")},
    "rates": {"rate": ("yield", "value", "close", "price"), "tenor": ("maturity",)},
    "fx": {"rate": ("close", "price", "value"), "pair": ("firm",), "quote": ("currency",)},
    "bonds": {"price": ("close",)},
}
# These tables' columns also stand in other files, so `find_kinds` weighs them. Any other is known by its own columns.
_TOLD_BY_RULE = ("firms", "prices", "balance_sheets", "rates", "ratings", "bonds", "fx")
_COMMON_WORDS = re.compile(
    r"(?:sheet|tabelle|feuil|hoja|book|table|data|export|download|file|test|sample|input|output|prices?|quotes?|stocks?|"
    r"close|history|historical|daily|weekly|monthly|annual|quarterly|balance|balancesheets?|bs|debt|ratings?|bonds?|"
    r"financials|fundamentals|statements?|holdings|summary|results?|query|report|new|final|copy|temp|tmp|pasted|"
    r"cells|crsp|wrds|bbg|yahoo|nasdaq|nyse|csv|usd|eur|gbp|fy|[qv]\d)*\d*"
)
_TICKER = re.compile(r"(?=.*[A-Z])[A-Z0-9][A-Z0-9.&-]{0,14}")


def _own_columns(name: str) -> set[str]:
    """The columns that a table requires and no other table has."""
    others = {column for table in TABLES.values() if table.name != name for column in table.columns}
    return set(TABLES[name].required) - others


def find_kinds(block: Block, records: Records, corrections: Corrections) -> list[str]:
    """Usually one table; two where closes and debts share their rows."""
    has = records.fields.keys()
    if corrections.kind and not (corrections.kind == "bonds" and records.kind == "rates"):
        return [corrections.kind]
    if records.kind:
        return [records.kind]
    if marked := [name for name in TABLES if name not in _TOLD_BY_RULE and has & _own_columns(name)]:
        return marked
    if has & {"short_term_debt", "long_term_debt"}:
        return ["balance_sheets", "prices"] if {"close", "date"} <= has else ["balance_sheets"]
    if "coupon" in has or ("maturity" in has and has & {"price", "close", "dirty_price"}):
        return ["bonds"]
    if has & {"tenor", "maturity"} and has & {"rate", "yield", "value"}:
        return ["rates"]
    priced = has & {"close", "price", "adjusted_close"}
    if has & {"base", "quote", "pair"} or ((priced or "rate" in has) and _pair(block, records, corrections)):
        return ["fx"]
    if priced:
        return ["prices"]
    if "rating" in has:
        return ["ratings"]
    if "date" in has and has & {"rate", "yield", "value"}:
        if corrections.tenor or "yield" in has:
            return ["rates"]
        choices = ["rates", "fx"] if "rate" in has else ["prices", "rates", "fx"]
        raise Question(f"{block.grid.label} does not say what its values are.", "kind", choices)
    described = has & {"name", "sector", "currency"} or not records.unused
    if has & {"firm", "name"} and described and has <= {"firm", "name", "sector", "currency", "bond"}:
        if not any(block.mostly(at, is_number) for at, name in enumerate(block.headings) if field_of(name) is None):
            return ["firms"]
        if {"firm", "sector"} <= has or {"firm", "name", "currency"} <= has:
            return ["firms"]
    error = NoTable if len(has) < 2 else InputError
    raise error(
        f"{block.grid.label}, row {block.header_row}: the columns {_listed(block.headings)} make no known table "
        "(prices need close; balance sheets need short_term_debt and long_term_debt). "
        'Name them with --column "HEADING=close", or give --kind or --header-row.'
    )


def complete(block: Block, records: Records, kind: str, corrections: Corrections, known: Known) -> dict[str, Source]:
    """The records' fields, with all that the table requires."""
    fields, where, length = dict(records.fields), block.grid.label, len(records.rows)
    for name, stand_ins in _STAND_INS.get(kind, {}).items():
        stand_in = next((other for other in stand_ins if other in fields), None)
        if name not in fields and stand_in:
            fields[name] = fields[stand_in] if stand_in == "adjusted_close" else fields.pop(stand_in)
    if "firm" not in fields and "name" in fields:
        fields["firm"] = fields["name"] if kind == "firms" else fields.pop("name")
    if kind == "bonds" and "date" in fields and squeeze(fields["date"].heading) == "effectivedate":
        del fields["date"]  # In a fund's holdings, this is the day the bond was issued.

    supplied = {"firm", "date", "tenor", "base", "quote"} | ({"currency"} if corrections.currency else set())
    supplied |= {"price"} if fields.keys() & {"yield", "dirty_price"} else set()
    missing = [name for name in TABLES[kind].required if name not in fields and name not in supplied]
    if missing:
        raise InputError(
            f"{where}, row {block.header_row}: {kind.replace('_', ' ')} need {' and '.join(missing)}, and the file has "
            f"{_listed([source.heading for source in records.fields.values()] + records.unused)}. "
            f'Add it, or name it with --column "HEADING={missing[0]}".'
        )
    if "firm" in TABLES[kind].required:
        if corrections.firm and ("firm" not in fields or len(set(distinct(fields["firm"].cells)[0]) - {""}) <= 1):
            fields["firm"] = constant(corrections.firm, length, "your correction")
        elif "firm" not in fields:
            firm, origin = _find_firm(block, known)
            fields["firm"] = constant(firm, length, origin)
    if "date" in TABLES[kind].columns and "date" not in fields:
        if corrections.as_of:
            fields["date"] = constant(str(parse_date(corrections.as_of, "--as-of")), length, "your correction")
        elif as_of := _title_date(block):
            fields["date"] = constant(as_of, length, "the title")
        elif "date" in TABLES[kind].required:
            raise Question(f"{where} has no column of dates, and no as-of date.", "as_of", example="YYYY-MM-DD")
    if kind == "rates" and "tenor" not in fields:
        tenor = corrections.tenor or (fields["rate"].heading if tenor_of(fields["rate"].heading) else None)
        if not tenor:
            raise Question(f"{where} does not say which tenor its rates are for.", "tenor", example="1Y")
        fields["tenor"] = constant(tenor, length, "your correction")
    if kind == "fx" and not {"base", "quote"} <= fields.keys():
        fields.update(_currency_pair(block, records, fields, corrections))
    elif kind != "fx" and "currency" not in fields:
        if corrections.currency:
            fields["currency"] = constant(corrections.currency, length, "your correction")
        elif kind == "rates" and (found := _rates_currency(block, records, fields["rate"].heading)):
            fields["currency"] = constant(found[0], length, found[1])
    return fields


def _rates_currency(block: Block, records: Records, heading: str) -> tuple[str, str] | None:
    """What the file says comes before its likeness to the Treasury's, whose headings others use too."""
    if named := find_currency(f"{block.title_text} {heading}"):
        return named, "the title"
    if not (records.across and all(map(is_us_treasury, records.across))):
        return None
    if named := find_currency(f"{block.grid.sheet or ''} {PurePath(block.grid.file).stem}"):
        return named, "the file's or sheet's name"
    return "USD", "the US Treasury's layout"


def _listed(headings: list[str]) -> str:
    names = [repr(heading[:40]) for heading in headings if heading]
    return ", ".join(names[:12]) + (" and more" if len(names) > 12 else "")


def _pair(block: Block, records: Records, corrections: Corrections) -> tuple[str, str] | None:
    if corrections.pair:
        pair = find_pair(corrections.pair)
        if pair is None:
            raise InputError(f"--pair cannot be {corrections.pair!r}. Write it as EUR/USD, for dollars per euro.")
        return pair
    if "firm" in records.fields:
        pairs = [find_pair(name) for name in distinct(records.fields["firm"].cells)[0] if name]
        return pairs[0] if pairs and all(pairs) else None
    return find_pair(block.grid.sheet or "") or find_pair(block.title_text) or find_pair(PurePath(block.grid.file).name)


def _currency_pair(
    block: Block, records: Records, fields: dict[str, Source], corrections: Corrections
) -> dict[str, Source]:
    length = len(records.rows)
    if "pair" in fields and not corrections.pair:
        texts, codes = distinct(fields["pair"].cells)
        pairs = [find_pair(text) or ("", "") for text in texts]
        return {
            name: Source(fields["pair"].heading, text_array(pair[side] for pair in pairs).take(codes))
            for side, name in enumerate(("base", "quote"))
        }
    if "quote" in fields:
        if not corrections.currency:
            cause = f"{block.grid.label} gives exchange rates, but not the currency of which they buy one unit."
            raise Question(cause, "currency", example="EUR")
        return {"base": constant(corrections.currency, length, "your correction")}
    pair = _pair(block, records, corrections)
    if pair is None:
        raise Question(f"{block.grid.label} does not name its two currencies.", "pair", example="EUR/USD")
    origin = "your correction" if corrections.pair else "the file's name or title"
    return {"base": constant(pair[0], length, origin), "quote": constant(pair[1], length, origin)}


def _find_firm(block: Block, known: Known) -> tuple[str, str]:
    labelled = {}
    for row in block.title:
        cells = [cell for cell in row if cell]
        if not cells:
            continue
        label, value = cells[:2] if len(cells) > 1 else cells[0].partition(":")[::2]
        if field_of(label) in ("firm", "name") and value.strip():
            labelled[field_of(label)] = plain_ticker(value.strip())
        elif plain_ticker(cells[0]) != cells[0]:
            labelled["firm"] = plain_ticker(cells[0])
        elif listed := re.search(r"\((?:NYSE|NASDAQ\w*|LSE|TSX|NSE) ?: ?([A-Z.]+)\)", cells[0], re.I):
            labelled["firm"] = listed[1]
    if labelled:
        return labelled.get("firm") or labelled["name"], "the title"
    stem = re.sub(r" ?\(\d+\)$", "", clean_text(PurePath(block.grid.file).stem))
    if stooq := re.fullmatch(r"([a-z0-9-]+)_(?:us|uk|de|jp|hk)_[dwmqy]", stem):
        return stooq[1].upper(), "the file's name"
    stored = {firm.casefold(): firm for firm in known.firms}
    for text, origin in ((block.grid.sheet or "", "the sheet's name"), (stem, "the file's name")):
        words = [word for word in re.split(r"[ _]+", text) if not _COMMON_WORDS.fullmatch(squeeze(word))]
        name = plain_ticker(text) if plain_ticker(text) != text else " ".join(words)
        if name.casefold() in stored:
            return stored[name.casefold()], origin
        if _TICKER.fullmatch(name):
            return name, origin
    raise Question(f"{block.grid.label} does not say which firm it is for.", "firm", example="TICKER")


def _title_date(block: Block) -> str | None:
    for line in block.title_text.splitlines():
        phrase = re.search(
            r"(?:\bas (?:of|at|on)(?: date)?|^(?:valuation |price |holdings )?date|ended)\b:? *(.*)", line, re.I
        )
        words = phrase[1].split()[:4] if phrase else []
        for length in range(len(words), 0, -1):
            if is_date(candidate := " ".join(words[:length]).strip(".,;)")):
                return candidate
    return None
