"""Which table a file's records belong to, and the fields that the file leaves to its title, its name or the analyst."""

import re
from dataclasses import replace
from pathlib import PurePath

import pyarrow.compute as pc

from brinkwatch.data.readers.cells.currencies import find_currency, find_pair
from brinkwatch.data.readers.cells.dates import date_in_title, is_date, parse_date
from brinkwatch.data.readers.cells.headings import (
    DEBT_LINES,
    INCOME_LINES,
    cds_tenor_of,
    field_of,
    is_us_treasury,
    squeeze,
    tenor_named_in,
    tenor_of,
)
from brinkwatch.data.readers.cells.numbers import is_number
from brinkwatch.data.readers.cells.units import scales_in
from brinkwatch.data.readers.corrections import Corrections, Question
from brinkwatch.data.readers.formats.grid import clean_text, distinct, text_array
from brinkwatch.data.readers.layouts.block import Block, NoTable
from brinkwatch.data.readers.layouts.currency_columns import market_pair
from brinkwatch.data.readers.layouts.curve_columns import are_small
from brinkwatch.data.readers.layouts.records import Records, Source, cds_issuer, constant, plain_ticker
from brinkwatch.data.readers.reading import Known
from brinkwatch.data.readers.tables._local_columns import local_fields
from brinkwatch.data.readers.tables._upfront import is_quoted_upfront
from brinkwatch.data.readers.tables.loan_fields import loan_fields
from brinkwatch.data.schema import TABLES
from brinkwatch.errors import InputError

# A field that stands in where a table's own is absent.
_STAND_INS: dict[str, dict[str, tuple[str, ...]]] = {
    "prices": {"close": ("price", "adjusted_close", "value")},
    "cds": {"spread": ("value", "close", "price", "rate"), "tenor": ("maturity",)},
    "positions": {"exposure": ("holding", "value"), "facility": ("bond",), "originated": ("period_start",)},
    "defaults": {"date": ("published",)},
    "rates": {"rate": ("yield", "value", "close", "price"), "tenor": ("maturity",)},
    "fx": {"rate": ("close", "price", "value"), "pair": ("firm",), "quote": ("currency",)},
    "bonds": {"price": ("close",)},
}
# These tables' columns also stand in other files, so `find_kinds` weighs them. Any other is known by its own columns.
_WEIGHED = (
    "firms",
    "prices",
    "balance_sheets",
    "rates",
    "ratings",
    "bonds",
    "fx",
    "income_statements",
    "cds",
    "positions",
)
_DESCRIBING = ("firm", "name", "sector", "currency", "bond")
_OF_A_BOOK = r"(?i)\b(?:loans?|loan ?book|portfolios?|holdings?|positions?|exposures?|facilities|lending)\b"
_OF_DEFAULTS = r"(?i)default|bankrupt|insolven|chapter|failures|failed|credit event|ausf[aä]ll"
_COMMON_WORDS = re.compile(
    r"(?:sheet|tabelle|feuil|hoja|book|table|data|export|download|file|test|sample|input|output|prices?|quotes?|stocks?|"
    r"close|history|historical|daily|weekly|monthly|annual|quarterly|balance|balancesheets?|bs|debt|ratings?|bonds?|"
    r"financials|fundamentals|statements?|holdings|summary|results?|query|report|new|final|copy|temp|tmp|pasted|"
    r"cds|spreads?|balance|sheets?|flows?|cash|cashflows?|ttm|income|defaults?|loans?|cells|crsp|wrds|bbg|yahoo|nasdaq|nyse|csv|usd|eur|gbp|fy|[qv]\d)*\d*"
)
_OF_A_CLASS = r"(?i)segment|type|class|categor|region|country|status|stage|product|industry|purpose|officer|branch"
_ARCHIVES = (".zip", ".gz", ".tgz", ".tar")
_TICKER = re.compile(r"(?=.*[A-Z])[A-Z0-9][A-Z0-9.&-]{0,14}")


def find_kinds(block: Block, records: Records, corrections: Corrections) -> list[str]:
    """The tables that the records feed. The first is what the file is for."""
    has = set(records.fields)
    if corrections.kind and not (corrections.kind == "bonds" and records.kind == "rates"):
        return [corrections.kind]
    if records.kind:
        return [records.kind]
    if records.labels is not None:
        return _kinds_in_statement(block, has | {debt for debt, _ in records.instruments})
    if marked := [name for name in TABLES if name not in _WEIGHED and has & _own_columns(name)]:
        return marked
    if not has & {"firm", "name", "date"} and _has_local_columns(records, "grades", corrections):
        return ["grades"]
    for kind in ("covenants", "acceptances"):
        if has <= {*_DESCRIBING, "date", "facility"} and _has_local_columns(records, kind, corrections):
            return [kind]
    kinds = _main_kinds(block, records, corrections)
    if "default_date" in has and "date" not in has and not (corrections.as_of or _title_date(block)):
        # The rating and the debt in a list of defaults have no day of their own.
        kinds = [kind for kind in kinds if "date" not in TABLES[kind].required]
    if kinds == ["ratings"] and {"firm", "tenor", "spread"} <= has and not has & {"bond", "yield"}:
        kinds.append("cds")
    if has & INCOME_LINES and (not kinds or "balance_sheets" in kinds or (kinds == ["firms"] and "date" in has)):
        kinds.append("income_statements")
    if "spread" in has and "cds" in squeeze(records.fields["spread"].heading) and kinds and "cds" not in kinds:
        kinds.append("cds")
    if "default_date" in has or (not kinds and _lists_defaults(block, records)):
        kinds.append("defaults")
    if kinds:
        return kinds
    error = NoTable if len(has) < 2 else InputError
    named = f"lines {_listed(list(records.outline))}" if records.outline else f"columns {_listed(block.headings)}"
    example = "LINE=total_liabilities" if records.outline else "HEADING=close"
    raise error(
        f"{block.grid.label}, row {block.header_row}: the {named} make no known table "
        "(prices need close; balance sheets need a debt or total_liabilities). "
        f'Name them with --column "{example}", or give --kind or --header-row.'
    )


def _has_local_columns(records: Records, kind: str, corrections: Corrections) -> bool:
    return (
        set(TABLES[kind].local_columns) & set(TABLES[kind].required) <= local_fields(records, kind, corrections).keys()
    )


def _kinds_in_statement(block: Block, has: set[str]) -> list[str]:
    # A cash-flow statement names debt and payables too, for their changes.
    is_of_flows = re.search("(?i)cash.?flow", f"{block.context} {block.headings[0]}") or "operating_cash_flow" in has
    is_of_flows = is_of_flows and not has & {"total_assets", "total_liabilities", "current_liabilities", "revenue"}
    kinds = ["balance_sheets"] if has & (DEBT_LINES | {"total_liabilities"}) and not is_of_flows else []
    if has & ({"revenue", "ebit", "operating_cash_flow"} if kinds else INCOME_LINES):
        kinds.append("income_statements")
    if not kinds:
        raise NoTable(
            f"{block.grid.label} holds neither a balance sheet's debts nor an income statement. If it does, name its "
            'lines, as with --column "LINE=long_term_debt".'
        )
    return [*kinds, "prices"] if "close" in has else kinds


def _own_columns(name: str) -> set[str]:
    """The columns that a table requires and no other table has."""
    others = {column for table in TABLES.values() if table.name != name for column in table.columns}
    return set(TABLES[name].required) - others


def _main_kinds(block: Block, records: Records, corrections: Corrections) -> list[str]:
    has = set(records.fields)
    priced = has & {"close", "price", "adjusted_close"}
    quoted_bonds = has & {"coupon", "maturity"} and (
        has & {"price", "close", "dirty_price"} or {"coupon", "yield"} <= has
    )
    if "exposure" in has and not (quoted_bonds or has & DEBT_LINES - {"total_debt"}):
        return ["positions"]
    if _quotes_cds(block, records):
        return ["cds"]
    if has & {"short_term_debt", "long_term_debt"}:
        is_dated = bool(corrections.as_of or _title_date(block))
        return ["balance_sheets", "prices"] if priced and _quotes_beside_debt(records, is_dated) else ["balance_sheets"]
    if quoted_bonds:
        return ["bonds"]
    if has & {"holding", "value"} and has & {"firm", "name"} and not priced:
        if has & {"lgd", "facility", "book", "limit", "originated"} or re.search(_OF_A_BOOK, block.context):
            return ["positions"]
        if "holding" in has and "maturity" in has and "yield" not in has:
            return ["positions"]
    if "coupon" in has:
        return ["bonds"]
    if has & {"tenor", "maturity"} and has & {"rate", "yield", "value"}:
        return ["rates"]
    if has & {"base", "quote", "pair"} or ((priced or "rate" in has) and _pair(block, records, corrections)):
        return ["fx"]
    owing = ["balance_sheets"] if has & (DEBT_LINES | {"total_liabilities"}) else []
    if priced and not owing and _is_a_lone_yield(block, records):
        return ["rates"]
    if priced:
        return ["prices", *owing]
    if "rating" in has:
        return ["ratings", *owing]
    if owing:
        return owing
    if "date" in has and has & {"rate", "yield", "value"}:
        if corrections.tenor or "yield" in has:
            return ["rates"]
        choices = ["rates", "fx"] if "rate" in has else ["prices", "rates", "fx"]
        raise Question(f"{block.grid.label} does not say what its values are.", "kind", choices)
    return ["firms"] if _lists_firms(block, records) else []


def _quotes_beside_debt(records: Records, is_dated: bool) -> bool:
    """A bare "Price" on each of a firm's statements is a remark on the period, and must not replace a day's close."""
    fields = records.fields
    if "date" not in fields or "close" in fields:
        return "date" in fields or (is_dated and "firm" in fields)
    debts = distinct((fields.get("long_term_debt") or fields["short_term_debt"]).cells)[0]
    firms = distinct(fields["firm"].cells)[0] if "firm" in fields else [""]
    return len(records.rows) == len(firms) or 2 * len(debts) <= len(records.rows)


def _is_a_lone_yield(block: Block, records: Records) -> bool:
    """Quote sites give a yield the columns of a share, as in "United States 10-Year Bond Yield Historical Data"."""
    names = distinct(records.fields["firm"].cells)[0] if "firm" in records.fields else []
    quotes = [at for at, heading in enumerate(block.headings) if field_of(heading) in ("close", "price")]
    is_named = re.search(
        r"(?i)(?<!high )(?<!dividend )yield|rendite|libor|euribor|\^(?:tnx|tyx|fvx|irx)",
        " ".join([block.context, *names[:1]]),
    )
    if len(names) > 1 or not is_named or not are_small(block, quotes):
        return False
    if tenor_named_in(block.context):
        return True
    raise Question(
        f"{block.grid.label} is named like a yield, and has the columns of a share.", "kind", ["rates", "prices"]
    )


def _lists_firms(block: Block, records: Records) -> bool:
    has = records.fields.keys()
    if not has & {"firm", "name"} or has & {"date", "published", "shares", "market_cap", "maturity", "value"}:
        return False
    firms = records.fields.get("firm") or records.fields["name"]
    if has & INCOME_LINES and len(distinct(firms.cells)[0]) < len(records.rows):
        return False
    if {"firm", "sector"} <= has or {"firm", "name", "currency"} <= has:
        return True
    others = [at for at, heading in enumerate(block.headings) if heading and field_of(heading) not in _DESCRIBING]
    if "default_date" in has:
        return {"firm", "name"} <= has
    is_described = bool(has & {"name", "sector", "currency"}) or not others
    return is_described and not any(block.mostly(at, is_number) for at in others)


def _quotes_cds(block: Block, records: Records) -> bool:
    """A spread beside a price or a yield is something else, unless the file speaks of CDS."""
    has = records.fields.keys()
    if "upfront" in has and has & {"spread", "coupon"} and not has & {"exposure", "holding", "limit"}:
        return True
    if {"tenor", "coupon", "price"} <= has and set(distinct(records.fields["coupon"].cells)[0]) <= {"100", "500"}:
        return True
    if block.speaks_of_cds and "volume" not in map(squeeze, block.headings) and not has & DEBT_LINES:
        if "spread" in has:
            return "tenor" in has or not has & {"close", "adjusted_close", "exposure"}
        return bool(has & {"close", "price", "value", "rate"})
    return "spread" in has and not has & {
        "close",
        "price",
        "adjusted_close",
        "coupon",
        "rate",
        "yield",
        "holding",
        "rating",
        *DEBT_LINES,
    }


def _lists_defaults(block: Block, records: Records) -> bool:
    """A flag for each firm and date, or firms and dates under a name or title that speaks of defaults."""
    fields = records.fields
    firms = fields.get("firm") or fields.get("name")
    if firms is None or not fields.keys() & {"date", "published"}:
        return False
    if "defaulted" in fields:
        flags = distinct(fields["defaulted"].cells)[0]
        return len(flags) <= 4 and not any(re.search(r"[.,]\d*[1-9]|%", flag) for flag in flags)
    words = f"{block.context} {' '.join(block.headings)}"
    is_rare = len(records.rows) <= 2 * len(distinct(firms.cells)[0])
    is_named = re.search(_OF_DEFAULTS, words) or set(map(squeeze, filter(None, block.headings))) == set(
        TABLES["defaults"].columns
    )
    return is_rare and bool(is_named) and not re.search(r"(?i)probab|\bpd\b|\bedf\b", words)


def complete(block: Block, records: Records, kind: str, corrections: Corrections, known: Known) -> dict[str, Source]:
    """The records' fields, with all that the table requires."""
    fields, where, length = dict(records.fields), block.grid.label, len(records.rows)
    if kind == "cds" and "coupon" in fields and is_quoted_upfront(fields):
        fields.setdefault("spread", fields["coupon"])
    for name, stand_ins in _STAND_INS.get(kind, {}).items():
        stand_in = next((other for other in stand_ins if other in fields), None)
        if name not in fields and stand_in:
            fields[name] = fields[stand_in] if stand_in == "adjusted_close" else fields.pop(stand_in)
    for name, source in local_fields(records, kind, corrections).items():
        if name in TABLES[kind].required:
            fields.setdefault(name, source)
    if kind == "positions":
        fields = loan_fields(records, fields, known)
        if corrections.book:
            fields["book"] = constant(corrections.book, length, "your correction")
    if kind == "defaults" and "default_date" in fields:
        fields["date"] = _without_placeholders(fields.pop("default_date"))
    if "firm" not in fields and "name" in fields:
        fields["firm"] = fields["name"] if kind == "firms" else fields.pop("name")
    if kind == "bonds" and "date" in fields and squeeze(fields["date"].heading) == "effectivedate":
        del fields["date"]  # In a fund's holdings, this is the day the bond was issued.

    supplied = {"firm", "date", "tenor", "base", "quote", "months"} | ({"currency"} if corrections.currency else set())
    supplied |= {"price"} if fields.keys() & {"yield", "dirty_price"} else set()
    missing = [name for name in TABLES[kind].required if name not in fields and name not in supplied]
    present = fields.keys() | ({"total_debt"} if fields.keys() & DEBT_LINES or records.instruments else set())
    if TABLES[kind].any_of and not present & set(TABLES[kind].any_of):
        missing.append(TABLES[kind].any_of[0])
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
            firm, origin = (known.firm_of_file, "the cover sheet") if known.firm_of_file else _find_firm(block, known)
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
        tenor = tenor or tenor_named_in(f"{fields['rate'].heading} {block.context}")
        if not tenor:
            raise Question(f"{where} does not say which tenor its rates are for.", "tenor", example="1Y")
        fields["tenor"] = constant(
            tenor, length, "your correction" if corrections.tenor else "the heading, title or name"
        )
    if kind == "cds" and "tenor" not in fields:
        fields["tenor"] = _cds_tenors(block, fields, corrections)
    if kind == "fx" and not {"base", "quote"} <= fields.keys():
        fields.update(_currency_pair(block, records, fields, corrections))
    elif kind != "fx" and "currency" not in fields:
        if corrections.currency:
            fields["currency"] = constant(corrections.currency, length, "your correction")
        elif (kind == "rates" and (found := _rates_currency(block, records, fields["rate"].heading))) or (
            kind in ("positions", "balance_sheets", "income_statements")
            and (found := _amounts_currency(block, fields, kind))
        ):
            fields["currency"] = constant(found[0], length, found[1])
    return fields


def _without_placeholders(dates: Source) -> Source:
    """Databases mark "never" with zero, or with the first or last day that they can hold."""
    never = (
        r"^(?:0+|0000.*|.*\b(?:9999|2999|2099|1899|1753|0001)\b.*|(?:9999|1900|1899)\d{4}|19700101|"
        r"19[07]0\W0?1\W0?[01](?:[ T].*)?|0?[01]\W0?[01]\W19[07]0\b.*)$"
    )
    return replace(dates, cells=pc.replace_substring_regex(dates.cells, never, ""))


def _cds_tenors(block: Block, fields: dict[str, Source], corrections: Corrections) -> Source:
    texts, codes = distinct(fields["firm"].cells)
    heading = fields["spread"].heading
    usual = corrections.tenor or tenor_named_in(heading) or cds_tenor_of(heading) or tenor_named_in(block.context)
    tenors = [(tenor_named_in(text) if cds_issuer(text) != plain_ticker(text) else None) or usual for text in texts]
    if not all(tenors):
        raise Question(f"{block.grid.label} does not say which tenor its spreads are for.", "tenor", example="5Y")
    return Source(
        "your correction" if corrections.tenor else "a heading or name", text_array(map(str, tenors)).take(codes)
    )


def _amounts_currency(block: Block, fields: dict[str, Source], kind: str) -> tuple[str, str] | None:
    amounts = [fields[name] for name in TABLES[kind].columns_in("money") if name in fields]
    if named := find_currency(" ".join(f"{source.heading} {source.unit}" for source in amounts)):
        return named, "the amounts' headings"
    # "NOK Corp" is a name, and "in NOK" or "NOK m" a currency.
    lines = [
        line
        for line in block.title_text.splitlines()
        if scales_in(line) or re.search(r"(?i)\bin\b|currency|[$€£₹]", line)
    ]
    named = find_currency(" ".join(lines))
    return (named, "the title") if named else None


def _rates_currency(block: Block, records: Records, heading: str) -> tuple[str, str] | None:
    """What the file says comes before its likeness to the Treasury's, whose headings others use too."""
    if block.provider.currency:
        return block.provider.currency, f"the layout of {block.provider.name}"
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
        pairs = [find_pair(name) or market_pair(name) for name in distinct(records.fields["firm"].cells)[0] if name]
        return pairs[0] if pairs and all(pairs) else None
    if titled := next(filter(None, (market_pair(cell) for row in block.title for cell in row)), None):
        return titled
    return find_pair(block.grid.sheet or "") or find_pair(block.title_text) or find_pair(PurePath(block.grid.file).name)


def _currency_pair(
    block: Block, records: Records, fields: dict[str, Source], corrections: Corrections
) -> dict[str, Source]:
    length = len(records.rows)
    if "pair" in fields and not corrections.pair:
        texts, codes = distinct(fields["pair"].cells)
        pairs = [find_pair(text) or market_pair(text) or ("", "") for text in texts]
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
    folder = PurePath(block.grid.file).parent
    names = [(block.grid.sheet or "", "the sheet's name"), (stem, "the file's name")]
    for text, origin in [*names, *([] if folder.suffix.lower() in _ARCHIVES else [(folder.name, "the folder's name")])]:
        words = [word for word in re.split(r"[ _]+", text) if not _COMMON_WORDS.fullmatch(squeeze(word))]
        name = plain_ticker(text) if plain_ticker(text) != text else " ".join(words)
        if name.casefold() in stored:
            return stored[name.casefold()], origin
        if _TICKER.fullmatch(name) and not (block.grid.subject and name.startswith("CIK")):
            return name, origin
    if block.grid.subject:
        return block.grid.subject, "the name in the filings"
    if known.recalled_firm:
        return known.recalled_firm, "the figures that it shares with an earlier statement"
    for at, heading in enumerate(block.headings if block.label_column is None else []):
        is_id = field_of(heading) == "bond" or (not field_of(heading) and not block.mostly(at, _is_a_value))
        is_id = is_id or bool(re.search(r"(?i)borrower|obligor|client|customer|company|firm|party", heading))
        if re.search(_OF_A_CLASS, heading):
            continue
        if heading and is_id and 1 < len(set(block.sample(at))) < len(block.sample(at)):
            cause = f"{block.grid.label} has no column known as the firm's. If it is all one firm's, give --firm."
            raise Question(cause, "columns", [f'"{heading}=firm"'])
    raise Question(f"{block.grid.label} does not say which firm it is for.", "firm", example="TICKER")


def _is_a_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell)


def _title_date(block: Block) -> str | None:
    return date_in_title(block.title_text)
