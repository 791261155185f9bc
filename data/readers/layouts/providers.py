"""Providers' layouts: how each is known, and what its columns mean. They are tried before the general reader.

Every pattern must match a whole heading, in lower case and without spaces or punctuation.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from brinkwatch.data.readers.cells.headings import squeeze

_IN_A_YEAR = {"years": 1, "months": 12, "hundredths": 100}


@dataclass(frozen=True)
class Provider:
    name: str
    about: str
    """What is special about it, as the manual says it."""
    signs: tuple[str, ...]
    """Patterns, each of which some heading must match."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """Heading -> field, or "ignore", where the general meaning is absent or wrong."""
    scales: Mapping[str, str] = field(default_factory=dict)
    """Pattern -> the scale of those columns."""
    date_order: str | None = None
    shares_only: str | None = None
    """The values of the field `series` that are ordinary shares. Other rows are set aside."""
    only: tuple[str, str] | None = None
    """A heading, and the value under it of the rows that are the group's own statements."""
    year_to_date: bool = False
    """Its income statements run from 1 January."""
    signed_prices: bool = False
    """A negative price stands for the midpoint of bid and ask."""
    tenors: str | None = None
    """The pattern of a yield's heading, with its tenor as the group `years`, `months`, `hundredths` or `letter`."""
    letters: Mapping[str, float] = field(default_factory=dict)
    """The years that each letter stands for."""
    currency: str | None = None
    """Of its yields."""
    rate_unit: str | None = None
    scale: str | None = None
    """Of any other amount that is headed by one of its codes."""

    def scale_of(self, heading: str) -> str | None:
        return next((scale for pattern, scale in self.scales.items() if re.fullmatch(pattern, squeeze(heading))), None)

    def tenor_of(self, heading: str) -> float | None:
        found = re.fullmatch(self.tenors, squeeze(heading)) if self.tenors else None
        if not found:
            return None
        parts = [(group, text) for group, text in found.groupdict().items() if text]
        return sum(self.letters[text] if group == "letter" else int(text) / _IN_A_YEAR[group] for group, text in parts)


def _yields(
    name: str, about: str, currency: str, tenors: str, rate_unit: str = "percent", **letters: float
) -> Provider:
    return Provider(name, about, (tenors,), tenors=tenors, letters=letters, currency=currency, rate_unit=rate_unit)


_COMPUSTAT = Provider(
    "Compustat",
    "Amounts and shares are in millions. Of several formats of one statement, the standard industrial one is used.",
    ("gvkey|dlttq?|dlcq?",),
    columns={"dt": "total_debt"},
    scales={
        "(?:dlc|dltt|lct|lt|ap|che?|ivst|rect|at|dd[1-5]|csho|act|re)q?": "millions",
        "(?:sale|revt|ebit|oiadp|dp|xint|ni)[qy]?|oancfy?|capxy?": "millions",
    },
    scale="millions",
)
_CRSP = Provider(
    "CRSP",
    "Shares are in thousands, a negative price is a midpoint, and the returns give the adjusted close.",
    ("(?:dly|mth)?prc|shrout|(?:dly|mth)cap",),
    columns={"ret": "total_return", "dlyret": "total_return", "mthret": "total_return"},
    scales={"shrout|dlycap|mthcap": "thousands"},
    signed_prices=True,
)
PROVIDERS = (
    replace(
        _CRSP,
        name="CRSP with Compustat",
        about="Each one's columns keep their own conventions.",
        signs=(*_CRSP.signs, *_COMPUSTAT.signs),
        columns={**_CRSP.columns, **_COMPUSTAT.columns},
        scales={**_CRSP.scales, **_COMPUSTAT.scales},
        scale=_COMPUSTAT.scale,
    ),
    _COMPUSTAT,
    _CRSP,
    Provider("Nasdaq", "Dates are month-first.", ("closelast",), date_order="month-first"),
    Provider(
        "BSE",
        "The number of shares is the day's volume. Only ordinary shares are kept.",
        ("noofshares|noofshrs", "wap|nooftrades|notrades"),
        columns={"No. of Shares": "ignore", "SC_CODE": "firm", "SC_NAME": "name", "SC_TYPE": "series"},
        shares_only="Q",
    ),
    Provider(
        "NSE",
        "Bonds and warrants share their issuer's symbol, and are set aside by their series.",
        ("series|sctysrs", "prevclose|prvsclsgpric|ttltrdqnty|tottrdqty|clspric"),
        columns={"TckrSymb": "firm", "TradDt": "date", "ClsPric": "close"},
        shares_only="EQ|BE|BZ|SM|ST|SZ|RR|IV|A|B|T|X|XT|Z|M|MT",
    ),
    Provider(
        "SimFin",
        "The publish date is used, and not the date of the latest restatement.",
        ("simfinid",),
        columns={"Restated Date": "ignore", "Shares (Diluted)": "ignore", "Payables & Accruals": "payables"},
    ),
    Provider(
        "Tushare",
        "Daily share counts and market values are in ten thousands.",
        ("tscode", "tradedate"),
        columns={"total_share": "shares", "total_mv": "market_cap", "amount": "ignore"},
        scales={"totalshare|totalmv": "ten-thousands"},
    ),
    Provider(
        "Tushare's statements",
        "Bonds payable are added to long-term loans, and the part due within a year to short-term loans.",
        ("tscode", "enddate"),
        columns={
            "ann_date": "published",
            "st_borr": "short_term_debt",
            "non_cur_liab_due_1y": "current_portion",
            "lt_borr": "long_term_debt",
            "bond_payable": "bonds_payable",
            "total_cur_liab": "current_liabilities",
            "total_cur_assets": "current_assets",
            "money_cap": "cash",
            "total_share": "shares",
            "operate_profit": "ebit",
            "n_income": "net_income",
        },
        year_to_date=True,
    ),
    Provider(
        "CSMAR",
        "Market values are in thousands.",
        ("stkcd", "trddt"),
        columns={
            "Stkcd": "firm",
            "Trddt": "date",
            "Clsprc": "close",
            "Adjprcwd": "adjusted_close",
            "Dsmvtll": "market_cap",
        },
        scales={"dsmvtll": "thousands"},
    ),
    Provider(
        "CSMAR's statements",
        "The consolidated statement is used, and not the parent's. Opening balances of 1 January are set aside.",
        ("stkcd", "accper"),
        columns={
            "Stkcd": "firm",
            "Accper": "date",
            "A001101000": "cash",
            "A001111000": "receivables",
            "A001100000": "current_assets",
            "A001000000": "total_assets",
            "A002101000": "short_term_debt",
            "A002108000": "payables",
            "A002125000": "current_portion",
            "A002100000": "current_liabilities",
            "A002201000": "long_term_debt",
            "A002203000": "bonds_payable",
            "A002000000": "total_liabilities",
            "A003105000": "retained_earnings",
            "B001101000": "revenue",
            "B002000000": "net_income",
        },
        only=("Typrep", "A"),
        year_to_date=True,
    ),
    _yields(
        "Federal Reserve H.15",
        "Treasury yields at constant maturity.",
        "USD",
        r"(?:h15h15)?riflgfc(?:m(?P<months>\d\d)|y(?P<years>\d\d))n\w*",
    ),
    _yields("Federal Reserve zero curve", "The `SVENY` columns.", "USD", r"sveny(?P<years>\d\d)"),
    _yields("Federal Reserve par curve", "The `SVENPY` columns.", "USD", r"svenpy(?P<years>\d\d)"),
    _yields(
        "ECB yield curve",
        "Spot rates, a column each.",
        "EUR",
        r".*svcymsr(?=\d)(?:(?P<years>\d+)y)?(?:(?P<months>\d+)m)?",
    ),
    Provider(
        "ECB series",
        "Spot rates, a row each.",
        ("datatypefm", "obsvalue"),
        columns={"DATA_TYPE_FM": "tenor"},
        currency="EUR",
        rate_unit="percent",
    ),
    _yields(
        "Bank of England",
        "Nominal par yields at 5, 10 and 20 years.",
        "GBP",
        ".*iud(?P<letter>[sml])npy",
        s=5,
        m=10,
        l=20,
    ),
    _yields(
        "Bank of England zero curve",
        "Nominal zero-coupon yields at 5, 10 and 20 years.",
        "GBP",
        ".*iud(?P<letter>[sml])nzc",
        s=5,
        m=10,
        l=20,
    ),
    _yields("Bank of Canada zero curve", "Yields are fractions.", "CAD", r"zc(?P<hundredths>\d{3,4})yr", "fraction"),
    _yields("Bundesbank", "Federal securities by residual maturity.", "EUR", r"bbsis.*a604r(?P<years>\d\d)xxraazza"),
    _yields("Bank of Canada", "Benchmark bond yields.", "CAD", r"bdcdn(?P<years>\d+)yrdqyld"),
    _yields(
        "Bloomberg's Treasury yields",
        "`USGG10YR Index` and its kin.",
        "USD",
        r"usgg(?:(?P<months>\d+)m|(?P<years>\d+)yr?)(?:index)?",
    ),
)
GENERAL = Provider("", "", ())


def provider_of(headings: Iterable[str]) -> Provider:
    words = set(map(squeeze, headings))
    for provider in PROVIDERS:
        if all(any(re.fullmatch(sign, word) for word in words) for sign in provider.signs):
            return provider
    return GENERAL
