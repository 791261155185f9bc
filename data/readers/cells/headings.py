"""What a column's heading means, in our own words and in the data vendors'."""

import re
import unicodedata
from functools import lru_cache

# For each field, its headings from most to least trusted: a file with two of them uses the earlier.
_HEADINGS = {
    "firm": "firm, firm id, issuer, issuer name, ticker, ticker symbol, symbol, tic, stock, company id, customer id, "
    "obligor id, obligor, entity id, entity, counterparty, borrower, customer, gvkey, permno, lpermno, ric, security, "
    "instrument, code, id, cik, emittent",
    "name": "name, company name, firm name, company, conm, comnam, corporation, security name, long name, bank, "
    "unternehmen, firma",
    "sector": "sector, gics sector, industry",
    "currency": "market currency, currency, ccy, curcd, curcdq, curcdd, crncy, currency code, "
    "reported currency, wahrung",
    "date": "date, datadate, period ending, period end, period ended, period end date, fiscal date ending, "
    "balance sheet date, statement date, as of, as of date, observation date, trade date, trading date, price date, "
    "quote date, rating date, rating action date, valuation date, dlycaldt, mthcaldt, caldt, names date, dates, "
    "datetime, timestamp, fiscal year end, year end, report date, end date, datum, fecha, time period, period, "
    "settlement date, time, day, quarter, fiscal year, year, month, effective date",
    "published": "published, published date, publication date, filed, filing date, date filed, "
    "release date, rdq, pdate",
    "close": "close, close last, closing price, close price, px last, last price, prc, dlyprc, mthprc, prccd, prccm, "
    "last, closing, share price, stock price, schlusskurs, schluss, kurs, cierre, cloture, dernier, zamkniecie",
    "price": "clean price, price, px mid, mid price, market price, bond price, mid",
    "dirty_price": "dirty price, full price",
    "adjusted_close": "adjusted close, adj close, close adj, adjusted, adjusted price, "
    "adj price, adjusted closing price",
    "split_factor": "cfacpr, dlycumfacpr, ajexdi",
    "shares": "shares, shares outstanding, outstanding shares, ordinary shares number, common shares outstanding, "
    "total common shares outstanding, common stock shares outstanding, estimated shares outstanding, number of shares, "
    "no of shares, share count, shares out, csho, cshoq, cshoc, shrout, eqy sh out, bs sh out",
    "market_cap": "market cap, market capitalization, market capitalisation, mkt cap, cur mkt cap, dlycap, mthcap",
    "short_term_debt": "short term debt current portion of long term debt, "
    "short term debt and current portion of long term debt, short term debt current portion of lt debt, "
    "total short term debt, current debt, debt current, debt in current liabilities, dlc, dlcq, bs st borrow, "
    "short term debt, st debt, short debt, short term borrowings, short term loans, current borrowings, short term, "
    "current debt and capital lease obligation",
    "current_portion": "current portion of long term debt, current maturities of long term debt, "
    "long term debt current, current long term debt, current portion of lt debt, long term debt current portion, "
    "long term debt current maturities, long term debt due within one year, current installments of long term debt, "
    "current portion of long term borrowings, current maturities of long term borrowings",
    "commercial_paper": "commercial paper",
    "long_term_debt": "long term debt net of current portion, long term debt less current portion, "
    "long term debt excluding current portion, long term debt noncurrent, long term debt, lt debt, long debt, dltt, "
    "dlttq, bs lt borrow, total long term debt, long term borrowings, long term loans, non current debt, "
    "non current borrowings, long term, long term debt and capital lease obligation",
    "current_liabilities": "total current liabilities, current liabilities, liabilities current, "
    "lct, lctq, bs cur liab",
    "total_liabilities": "total liabilities, total liabilities net minority interest, total liab, "
    "lt, ltq, bs tot liab2",
    "payables": "payables, accounts payable, trade payables, trade and other payables, ap, apq",
    "cash": "cash, cash and cash equivalents, cash and equivalents, cash cash equivalents, cash equivalents, ch, chq",
    "cash_and_investments": "che, cheq, cash and short term investments, cash short term investments",
    "short_term_investments": "short term investments, other short term investments, marketable securities, "
    "ivst, ivstq",
    "receivables": "net receivables, receivables, accounts receivable net, accounts receivable, trade receivables, "
    "rect, rectq",
    "total_assets": "total assets, at, atq, bs tot asset",
    **{
        f"debt_due_{year}y": f"debt due {year}y, dd{year}, dd{year}q, debt due in year {year}, debt due year {year}, "
        f"debt due in {year} year, debt due in {year} years"
        for year in range(1, 6)
    },
    "tenor": "tenor, term, years, tenor years, years to maturity, maturity years, time to maturity, tenor months",
    "rate": "rate, interest rate, risk free rate, exchange rate, fx rate, zero rate, spot rate",
    "yield": "yield, yield to maturity, ytm, par yield, zero yield, yld ytm mid",
    "rating": "rating, credit rating, issuer rating, long term rating, splticrm, grade",
    "agency": "agency, rating agency, rating agency name",
    "bond": "bond, bond id, isin, cusip, sedol",
    "coupon": "coupon, coupon rate, cpn, kupon",
    "maturity": "maturity, maturity date, final maturity, redemption date, falligkeit",
    "frequency": "frequency, coupon frequency, cpn freq, freq, coupons per year, payments per year",
    "day_count": "day count, day count convention, day cnt des, basis",
    "accrued": "accrued, accrued interest, int acc",
    "bond_type": "coupon type, cpn typ, asset class, security type, type",
    "base": "base, base currency, from currency",
    "quote": "quote, quote currency, to currency",
    "pair": "pair, currency pair",
    "asset_share": "asset share, assets share, share of assets, foreign asset share",
    "debt_share": "debt share, share of debt, foreign debt share",
    "unit": "unit, units, scale",
    "item": "item, line item, field, metric, account, variable",
    "value": "value, amount, obs value",
    "industry_format": "indfmt",
    "ignore": "open, high, low, volume, vol, dividends, stock splits, change, return, ret, px open, px high, px low, "
    "px volume, total debt, notes, source",
}
_MEANINGS = {
    heading.replace(" ", ""): (field, rank)
    for field, headings in _HEADINGS.items()
    for rank, heading in enumerate(headings.split(", "))
}
_UNIT_WORDS = re.compile(
    r"\b(?:in|usd|eur|gbp|gbx|inr|jpy|chf|cad|aud|rs|m|mm|mn|mln|mio|bn|k|cr|000s?|pct|percent|bps?|pence|cents|"
    r"(?:thousand|million|billion|lakh|crore)s?)\b"
)
_TENOR = re.compile(
    r"(?:(?:us|usd|ust|treasury|yield|rate|bc) ?)?(\d+(?:[.,]\d+)?)[ -]?"
    r"(d|days?|w|wks?|weeks?|m|mo|mos|mths?|months?|y|yrs?|years?)(?: (?:yield|rate|treasury))?"
)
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

STATEMENT_LINES = frozenset(
    {
        *("short_term_debt", "current_portion", "commercial_paper", "long_term_debt", "current_liabilities"),
        *("total_liabilities", "payables", "cash", "cash_and_investments", "short_term_investments", "receivables"),
        "total_assets",
        *(f"debt_due_{year}y" for year in range(1, 6)),
    }
)


def _words(heading: str) -> str:
    plain = "".join(char for char in unicodedata.normalize("NFKD", heading) if not unicodedata.combining(char))
    return re.sub(r"[\W_]+", " ", plain.casefold()).strip()


def squeeze(heading: str) -> str:
    """A heading without case, accents, spaces and punctuation."""
    return _words(heading).replace(" ", "")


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
        return _MEANINGS.get(squeeze(heading)) or _MEANINGS.get(squeeze(inside + bare))
    for spelling in (heading, bare, _UNIT_WORDS.sub("", _words(bare))):
        if found := _MEANINGS.get(squeeze(spelling)):
            return found
    return None


def field_of(heading: str) -> str | None:
    found = meaning(heading)
    return found[0] if found else None


def tenor_of(text: str) -> float | None:
    """Years, from 3M, "1.5 Month", "10 Yr" or a FRED series such as DGS3MO."""
    if series := _FRED_RATE.fullmatch(text.upper()):
        months = series[3] or series[4] or (series[1] if series[2] in ("M", "MO") else None)
        return int(months) / 12 if months else float(series[1])
    parts = _TENOR.fullmatch(re.sub(r"\(.*?\)|%", "", text.lower().replace("_", " ")).strip())
    return float(parts[1].replace(",", ".")) / _YEARS_IN[parts[2][0]] if parts else None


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
