"""Downloading a company's facts from the SEC."""

import json
import re
from functools import cached_property
from typing import Any

from brinkwatch.data.filings.facts import Filings as Filings
from brinkwatch.data.filings.facts import read_filings
from brinkwatch.data.sources.http import Client, SourceError
from brinkwatch.errors import InputError

TICKERS_URL = "https://www.sec.gov/files/company_tickers.json"
FACTS_URL = "https://data.sec.gov/api/xbrl/companyfacts/CIK{cik:010d}.json"
_PAUSE_SECONDS = 0.15  # The SEC allows ten requests a second.


class Sec:
    def __init__(self, contact: str) -> None:
        if not (re.search(r"\S+@\S+\.\S+", contact) and contact.isascii() and contact.isprintable()):
            raise InputError(
                "The SEC asks who is fetching. Give a name and an email address, without accents, as in "
                '--contact "Jane Doe jane@example.com". It is remembered, and sent only to the SEC.'
            )
        self._client = Client("The SEC", contact.strip(), _PAUSE_SECONDS)
        self._refusal: SourceError | None = None

    def _json(self, url: str) -> Any:
        if self._refusal:
            raise self._refusal
        try:
            content = self._client.get(url)
            return json.loads(content) if content else None
        except SourceError as error:
            self._refusal = error
            raise
        except ValueError:
            raise SourceError("The SEC's reply was not JSON. A proxy may have answered in its place.") from None

    @cached_property
    def _companies(self) -> dict[str, int]:
        listed = self._json(TICKERS_URL)
        try:
            return {entry["ticker"].upper(): int(entry["cik_str"]) for entry in listed.values()}
        except (AttributeError, KeyError, TypeError, ValueError):
            raise SourceError("The SEC's list of tickers was empty or has changed its form. Try again later.") from None

    def spelling(self, ticker: str) -> str:
        """BRK-B for BRK.B, as both the SEC and Yahoo write a share class."""
        return ticker.replace(".", "-") if ticker.replace(".", "-") in self._companies else ticker

    def filings(self, ticker: str) -> Filings:
        cik = self._companies.get(self.spelling(ticker))
        document = self._json(FACTS_URL.format(cik=cik)) if cik else None
        if not document:
            raise SourceError(f"The SEC has no filings under {ticker}. Import or type its balance sheet.")
        try:
            filings = read_company_facts(document, ticker)
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            if isinstance(error, SourceError):
                raise
            raise SourceError(f"The SEC's facts for {ticker} are not in the form expected.") from None
        if others := [
            other for other, number in self._companies.items() if number == cik and other != self.spelling(ticker)
        ]:
            filings.notes.append(
                f"The company also lists {', '.join(others[:4])}. All its shares are valued at this price: "
                "check the share count if the classes trade far apart."
            )
        return filings


def read_company_facts(document: dict[str, Any], firm: str) -> Filings:
    filings = read_filings(document, firm)
    if filings.statements.empty:
        raise SourceError(
            f"The SEC's facts for {firm} hold no balance sheet with a debt or liabilities. Import or type it."
        )
    return filings
