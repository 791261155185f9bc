"""What a column's heading means, in our own words and in the data vendors'."""

import re
import unicodedata
from functools import lru_cache

from brinkwatch.data.readers.cells.debt_lines import debt_line_of
from brinkwatch.data.schema import COLUMNS, TABLES, Column

# Fields that are read on the way to a stored column. The stored columns' own headings are in the schema.
_OTHER_HEADINGS = {
    "dirty_price": "dirty price, full price",
    "split_factor": "cfacpr, dlycumfacpr, ajexdi",
    "current_portion": "一年内到期的非流动负债, "
    "current portion of long term debt, current maturities of long term debt, "
    "long term debt current, current long term debt, current portion of lt debt, long term debt current portion, "
    "long term debt current maturities, long term debt due within one year, current installments of long term debt, "
    "current portion of long term borrowings, current maturities of long term borrowings, "
    "current port of lt debt capital leases, current portion of long term debt capital leases",
    "short_debt_and_leases": "current debt and capital lease obligation",
    "long_debt_and_leases": "long term debt and capital lease obligation",
    "short_leases": "current capital lease obligation, current lease liabilities, lease liabilities current, "
    "current portion of lease liabilities, current portion of operating lease liabilities, "
    "current operating lease liabilities, operating lease liabilities current, current portion of leases, "
    "short term lease liabilities, curr port of leases",
    "long_leases": "long term capital lease obligation, non current lease liabilities, "
    "lease liabilities non current, long term lease liabilities, long term operating lease liabilities, "
    "non current operating lease liabilities, operating lease liabilities non current, long term leases",
    "period_start": "period start, period start date, start date, start, from date",
    "fiscal_period": "fiscal period, period type, fp, timeframe, report type, reporting period",
    "default_date": "default date, date of default, defaulted on, bankruptcy date, date of bankruptcy, "
    "bankruptcy filing date, petition date, chapter 11 date, insolvency date, failure date, credit event date, "
    "ausfalldatum, default year, year of default, bankruptcy year, 违约日期",
    "defaulted": "defaulted, default, default flag, is default, in default, default indicator, bankrupt, failed, "
    "status label",
    "holding": "amount outstanding, outstanding amount, outstanding, balance, principal, position, holding, nominal, "
    "nominal amount, nominal value, notional, notional amount, par value, par amount, face value, face amount, "
    "market value, betrag",
    "bonds_payable": "bonds payable, 应付债券",
    "series": "series, scty srs, share type",
    "total_return": "",
    "seniority": "tier, seniority",
    "contract": "doc clause, restructuring, restructuring clause",
    "commercial_paper": "commercial paper",
    "cash_and_investments": "che, cheq, cash and short term investments, cash short term investments, "
    "cash cash equivalents short term investments, cash cash equivalents and short term investments, "
    "total cash and short term investments",
    "yield": "yield, yield to maturity, ytm, par yield, zero yield, yld ytm mid, rendite",
    "bond_type": "coupon type, cpn typ, asset class, security type, type",
    "pair": "pair, currency pair",
    "unit": "unit, units, scale",
    "item": "item, line item, field, metric, account, variable",
    "value": "value, amount, obs value",
    "upfront": "upfront, points upfront, upfront points, upfront mid, upfront payment, puf",
    "ignore": "open, high, low, volume, vol, dividends, stock splits, change, return, ret, px open, px high, "
    "px low, px volume, notes",
}
_UNLISTED = 1000
_UNIT_WORDS = re.compile(
    r"\b(?:in|usd|eur|gbp|gbx|inr|jpy|chf|cad|aud|rs|m|mm|mn|mln|mio|bn|k|cr|000s?|pct|percent|bps?|pence|cents|"
    r"ttm|ltm|ytd|(?:thousand|million|billion|lakh|crore)s?)\b"
)
_TENOR = re.compile(
    r"(?:(?:us|usd|ust|treasury|yield|rate|bc|sr) ?)?(\d+(?:[.,]\d+)?)[ -]?"
    r"(d|days?|w|wks?|weeks?|m|mo|mos|mths?|months?|y|yrs?|years?)(?: (?:yield|rate|treasury))?"
)
_YEARS_ABROAD = re.compile(r"(?<=\d) ?(?:jahre?|j|ans?|a[nñ]os?|ann[oi]|jaar|år|年期?|년)$")
_MONTHS_ABROAD = re.compile(r"(?<=\d) ?(?:monate?|mois|mes(?:es|[ei])?|个?月|개월)$")
_YEARS_IN = {"d": 365.0, "w": 365 / 7, "m": 12.0, "y": 1.0}
_FRED_RATE = re.compile(r"(?:DGS|GS|WGS)(\d+)(MO?|YR)?|DTB(3|6)|TB(3|6)MS")
_FRED_COUNTRIES = {
    "US": "USD",
    "EU": "EUR",
    "UK": "GBP",
    "JP": "JPY",
    "CH": "CNY",
    "CA": "CAD",
    "MX": "MXN",
    "KO": "KRW",
    "IN": "INR",
    "BZ": "BRL",
    "SZ": "CHF",
    "AL": "AUD",
    "NZ": "NZD",
    "SD": "SEK",
    "NO": "NOK",
    "DN": "DKK",
    "HK": "HKD",
    "SI": "SGD",
    "SF": "ZAR",
    "TH": "THB",
    "TA": "TWD",
    "MA": "MYR",
}
_AGENCIES = {"sp": "S&P", "standardpoors": "S&P", "moodys": "Moody's", "moody": "Moody's", "fitch": "Fitch"}


def _telling_amounts(table: str) -> list[str]:
    return [name for name in TABLES[table].columns_in("money") if not COLUMNS[name].is_local]


STATEMENT_LINES = frozenset(
    {
        *_telling_amounts("balance_sheets"),
        *("current_portion", "commercial_paper", "bonds_payable", "cash_and_investments"),
        *("short_debt_and_leases", "long_debt_and_leases", "short_leases", "long_leases"),
    }
)
DEBT_LINES = frozenset(
    {
        "short_term_debt",
        "long_term_debt",
        "total_debt",
        "current_portion",
        "short_debt_and_leases",
        "long_debt_and_leases",
    }
)
INCOME_LINES = frozenset(_telling_amounts("income_statements"))


def _words(heading: str) -> str:
    plain = "".join(char for char in unicodedata.normalize("NFKD", heading) if not unicodedata.combining(char))
    return re.sub(r"[\W_]+", " ", plain.casefold()).strip()


@lru_cache(maxsize=20_000)
def squeeze(heading: str) -> str:
    """A heading without case, accents, spaces and punctuation."""
    return _words(heading).replace(" ", "")


def _meanings() -> dict[str, tuple[str, int]]:
    return _ranked(
        {name: _headings_of(column) for name, column in COLUMNS.items() if not column.is_local} | _OTHER_HEADINGS
    )


def _headings_of(column: Column) -> str:
    return f"{column.headings}, {column.name}, {column.label}"


def _ranked(listed: dict[str, str]) -> dict[str, tuple[str, int]]:
    found: dict[str, tuple[str, int]] = {}
    for name, headings in listed.items():
        for rank, heading in enumerate(filter(None, map(squeeze, headings.split(",")))):
            found.setdefault(heading, (name, rank))
    return found


_MEANINGS = _meanings()
_LOCAL_MEANINGS = {
    table.name: _ranked({name: _headings_of(table.declared[name]) for name in table.local_columns})
    for table in TABLES.values()
}


def is_of_another_day(heading: str) -> bool:
    """Brackets usually hold a unit and are passed over, but not in "Rating (previous)"."""
    return bool(re.search(r"[(\[].*\b(?:prev|previous|prior|old|forecast|budget)\b", heading, re.IGNORECASE))


@lru_cache(maxsize=20_000)
def meaning(heading: str) -> tuple[str, int] | None:
    """The field that a heading names and how far down its list it comes. Units in the heading are passed over."""
    if len(heading) > 120 or is_of_another_day(heading):
        return None
    if re.search(r"[(\[].*(?:% of|\b(?:ratio|change|growth|yoy)\b)", heading, re.IGNORECASE) and "par" not in heading:
        return None
    bare = re.sub(r"\(.*?\)|\[.*?\]", " ", heading)
    if re.search(r"[(\[].*\b(?:adj|adjusted|dirty|current)\b", heading, re.IGNORECASE):
        # These words in brackets change what the column is.
        inside = " ".join(re.findall(r"[(\[](.*?)[)\]]", heading))
        listed = _MEANINGS.get(squeeze(heading)) or _MEANINGS.get(squeeze(inside + bare))
        return listed or _inferred(f"{bare} {inside}")
    for spelling in (heading, bare, _UNIT_WORDS.sub("", _words(bare))):
        if found := _MEANINGS.get(squeeze(spelling)):
            return found
    # Chinese statements number their lines, and vendors put an English code after the heading.
    chinese = re.fullmatch(
        r"(?:[一二三四五六七八九十]、|其中[:：]|[加减][:：])?([\u4e00-\u9fff]+)(?:_[A-Za-z]\w*)?\s*", bare
    )
    return (_MEANINGS.get(chinese[1]) if chinese else None) or _inferred(bare)


def local_meaning(heading: str, table: str) -> tuple[str, int] | None:
    """As `meaning`, among the columns that a heading names only in a file of this table."""
    if is_of_another_day(heading) or re.search(r"(?i)[(\[].*(?:% of|\b(?:change|growth|yoy|per share)\b)", heading):
        return None
    bare = re.sub(r"\(.*?\)|\[.*?\]", " ", heading)
    spellings = map(squeeze, (heading, bare, _UNIT_WORDS.sub("", _words(bare))))
    return next(filter(None, map(_LOCAL_MEANINGS[table].get, spellings)), None)


def _inferred(heading: str) -> tuple[str, int] | None:
    """A heading that is on no list, but is made of known words. It ranks below every listed one."""
    spaced = _words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))
    is_cds = cds_tenor_of(heading) and "px" not in spaced
    name = "spread" if is_cds else None if re.search("[/%]", heading) else debt_line_of(_UNIT_WORDS.sub("", spaced))
    return (name, _UNLISTED) if name else None


def is_field(name: str) -> bool:
    return name in COLUMNS or name in _OTHER_HEADINGS


def field_of(heading: str) -> str | None:
    found = meaning(heading)
    return found[0] if found else None


def tenor_of(text: str) -> float | None:
    """Years, from 3M, "1.5 Month", "10 Yr" or a FRED series such as DGS3MO."""
    if series := _FRED_RATE.fullmatch(text.upper()):
        months = series[3] or series[4] or (series[1] if series[2] in ("M", "MO") else None)
        return int(months) / 12 if months else float(series[1])
    bare = re.sub(r"\(.*?\)|%", "", text.lower().replace("_", " ")).strip()
    if both := re.fullmatch(r"(?:sr ?)?(\d+) ?y ?(\d+) ?m", bare):
        return int(both[1]) + int(both[2]) / 12
    parts = _TENOR.fullmatch(_MONTHS_ABROAD.sub("m", _YEARS_ABROAD.sub("y", bare)))
    return float(parts[1].replace(",", ".")) / _YEARS_IN[parts[2][0]] if parts else None


def cds_tenor_of(heading: str) -> float | None:
    """Years, from Spread6m, "5Y CDS", cds_spread_10y or PX5."""
    words = r"(?:cds|spreads?|px|par|mid|senior|snr|sr)"
    text = _UNIT_WORDS.sub("", re.sub(r"(?<=\d) (?=m\b)", "", _words(re.sub(r"\(.*?\)", "", heading)))).replace(" ", "")
    found = re.fullmatch(rf"({words}*)(\d\d?)(y|yrs?|years?|m|mo|months?)?({words}*)", text)
    if not found or not re.search("cds|spread|px", found[1] + found[4]):
        return None
    return int(found[2]) / (12 if (found[3] or "y")[0] == "m" else 1)


def tenor_named_in(text: str) -> str | None:
    """The one tenor among other words, as in "ACME CDS USD SR 5Y D14" or "cds_5yr"."""
    found = re.findall(r"(?i)(?<![\d.])(\d\d?)[ _-]?(y|m)(?:rs?|ears?|o|onths?)?(?![a-z])", text)
    tenors = {f"{count}{unit.upper()}" for count, unit in found}
    return tenors.pop() if len(tenors) == 1 else None


def is_fred_series(heading: str) -> bool:
    """One of FRED's interest or exchange rates."""
    return bool(_FRED_RATE.fullmatch(heading.upper()) or fred_pair(heading))


def is_us_treasury(heading: str) -> bool:
    """FRED's series and the Treasury's own headings, which are in percent and in dollars."""
    return bool(_FRED_RATE.fullmatch(heading.upper()) or re.fullmatch(r"[\d.]+ (?:Mo|Month|Yr)", heading, re.I))


def fred_pair(heading: str) -> tuple[str, str] | None:
    """Base and quote of a FRED exchange rate. DEXUSEU is dollars for one euro."""
    parts = re.fullmatch(r"D?EX([A-Z]{2})([A-Z]{2})", heading.upper())
    if parts and "US" in parts.groups() and all(code in _FRED_COUNTRIES for code in parts.groups()):
        return _FRED_COUNTRIES[parts[2]], _FRED_COUNTRIES[parts[1]]
    return None


def agency_of(text: str) -> str | None:
    return _AGENCIES.get(re.sub("and|ratings?$", "", squeeze(text)))
