"""Currency codes, to tell a column of exchange rates from a column of some firm's prices."""

import re

_CODES = """
AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN BWP BYN BZD CAD CDF CHF CLP
CNH CNY COP CRC CUP CVE CYP CZK DEM DJF DKK DOP DZD EEK EGP ERN ETB EUR FJD FRF GBP GEL GHS GIP GMD GNF GTQ GYD HKD
HNL HRK HTG HUF IDR ILS INR IQD IRR ISK ITL JMD JOD JPY KES KGS KHR KMF KRW KWD KYD KZT LAK LBP LKR LRD LSL LTL LVL
LYD MAD MDL MGA MKD MMK MNT MOP MRU MTL MUR MVR MWK MXN MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN
PYG QAR ROL RON RSD RUB RWF SAR SBD SCR SDG SEK SGD SIT SKK SOS SRD SYP SZL THB TJS TMT TND TOP TRL TRY TTD TWD TZS
UAH UGX USD UYU UZS VES VND VUV WST XAF XCD XDR XOF XPF YER ZAR ZMW
"""
CURRENCIES = frozenset(_CODES.split())
# The dollar and yen signs are left out: each stands for several currencies.
SYMBOLS = {"€": "EUR", "£": "GBP", "₹": "INR", "US$": "USD"}


def find_pair(text: str) -> tuple[str, str] | None:
    """Base and quote from EURUSD, EUR/USD, EURUSD=X or "USD_INR Historical Data"."""
    priced = re.search(r"\b([A-Z]{3}) PER (?:1 )?([A-Z]{3})\b", text.upper().replace("_", " "))
    # "USD per EUR" names the quote first, and the Bank of Canada writes FXUSDCAD.
    text = priced[2] + priced[1] if priced else re.sub(r"^FX(?=[A-Z]{6}$)", "", text)
    for base, quote in re.findall(r"(?<![A-Z])(?=([A-Z]{3})[ /_:-]?([A-Z]{3})(?![A-Z]))", text.upper()):
        if base in CURRENCIES and quote in CURRENCIES and base != quote:
            return base, quote
    yahoo = re.match(r"([A-Z]{3})=X", text.upper())
    return ("USD", yahoo[1]) if yahoo and yahoo[1] in CURRENCIES else None


def find_currency(text: str) -> str | None:
    """The one currency that a title or heading names, if there is just one. ALL and TOP are words first."""
    found = {word for word in re.findall(r"(?<![A-Za-z])[A-Z]{3}(?![A-Z])", text) if word in CURRENCIES}
    found = (found - {"ALL", "TOP", "AMD"}) | {code for symbol, code in SYMBOLS.items() if symbol in text}
    return found.pop() if len(found) == 1 else None
