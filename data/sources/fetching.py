"""Fetching tickers: download everything first, then store it in one transaction."""

import os
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from brinkwatch.data.importing.batch import upsert_rows
from brinkwatch.data.readers.formats.grid import Progress, no_progress
from brinkwatch.data.schema import conform
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.data.sources.http import SourceError
from brinkwatch.data.sources.sec import Filings, Sec
from brinkwatch.data.sources.share_counts import checked_against_float, shares_on, true_splits
from brinkwatch.data.sources.treasury import fetch_rates
from brinkwatch.data.sources.yahoo import Listing, fetch_listing
from brinkwatch.data.workspace import Transaction
from brinkwatch.errors import InputError

YEARS = 5
_SETTINGS = ("settings", "sources")
_FULL_YEAR_DAYS = 245


@dataclass
class Fetched:
    tickers: list[str]
    contact: str
    tables: dict[str, list[pd.DataFrame]] = field(default_factory=lambda: defaultdict(list))
    lines: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)

    @property
    def note(self) -> str:
        return "Fetch " + ", ".join(self.tickers[:5]) + (" and more" if len(self.tickers) > 5 else "")


def known_contact(snapshot: Snapshot) -> str:
    return os.environ.get("BRINKWATCH_CONTACT") or (snapshot.document(*_SETTINGS) or {}).get("contact", "")


def parse_tickers(texts: Sequence[str]) -> list[str]:
    tickers = list(dict.fromkeys(word for text in texts for word in re.split(r"[\s,;]+", text.upper()) if word))
    for ticker in tickers or [""]:
        if not re.fullmatch(r"[A-Z0-9][A-Z0-9.&-]{0,19}", ticker):
            raise InputError(f"{ticker!r} is not a ticker. Write them as Yahoo does: AAPL, BRK-B or VOD.L.")
    return tickers


def fetch(
    tickers: Sequence[str], snapshot: Snapshot, contact: str = "", years: int = YEARS, progress: Progress = no_progress
) -> Fetched:
    """Download, and write nothing. What one source fails to give is listed in `failures`, and the rest is kept."""
    result = Fetched(parse_tickers(tickers), contact or known_contact(snapshot))
    sec, today = Sec(result.contact), pd.Timestamp.now().normalize()
    stored = {firm.upper(): firm for firm in snapshot.firms_in("prices") + snapshot.firms_in("balance_sheets")}
    start, dollars_from = today - pd.DateOffset(years=years), None
    for position, ticker in enumerate(result.tickers):
        progress(position / (len(result.tickers) + 1), f"Fetching {ticker}")
        firm, symbol, filings, listing = stored.get(ticker, ticker), ticker, None, None
        try:
            symbol = sec.spelling(ticker)
            filings = sec.filings(ticker)
        except SourceError as error:
            result.failures.append(str(error))
        # Each dividend changes all earlier adjusted closes, so the whole stored span is fetched again.
        first = min([start, *snapshot.table("prices", [firm])["date"].head(1)])
        try:
            # A count filed before the first price may have been split since.
            listing = fetch_listing(symbol, first - pd.DateOffset(years=1))
        except SourceError as error:
            result.failures.append(str(error))
        _collect(result, snapshot, firm, first, filings, listing)
        if listing and listing.currency == "USD":
            dollars_from = min(first, dollars_from or first)
    if dollars_from is not None:
        progress(len(result.tickers) / (len(result.tickers) + 1), "Fetching Treasury rates")
        _collect_rates(result, snapshot, range(max(dollars_from.year, 1990), today.year + 1))
    result.failures = list(dict.fromkeys(result.failures))
    if not result.tables:
        raise InputError(" ".join(result.failures))
    return result


def _collect(
    result: Fetched,
    snapshot: Snapshot,
    firm: str,
    first: pd.Timestamp,
    filings: Filings | None,
    listing: Listing | None,
) -> None:
    if filings and listing:
        filings = checked_against_float(filings, listing)
    if filings:
        sheets = filings.statements.assign(firm=firm)
        result.tables["balance_sheets"].append(sheets)
        periods = sheets["date"].nunique()
        result.lines.append(
            f"{firm}: {periods} balance sheets from the SEC, to {sheets['date'].max():%Y-%m-%d}, "
            f"and {len(sheets) - periods} later revisions."
        )
        if len(filings.income):
            result.tables["income_statements"].append(filings.income.assign(firm=firm))
            result.lines.append(
                f"{firm}: {len(filings.income):,} income statements, to {filings.income['date'].max():%Y-%m-%d}."
            )
        result.lines += [f"{firm}: {note}" for note in filings.notes]
        latest = sheets.sort_values(["date", "published"]).iloc[-1]
        if latest["doubt"]:
            result.lines.append(f"{firm}: check the latest balance sheet: {latest['doubt']}.")
        if listing and latest["currency"] != listing.currency:
            result.lines.append(
                f"{firm}: it reports in {latest['currency']}. Import that rate against {listing.currency}."
            )
    if listing:
        prices = listing.prices[listing.prices["date"] >= first].assign(firm=firm, currency=listing.currency)
        real = true_splits(listing.splits, filings.counts) if filings else listing.splits
        if filings and len(filings.counts):
            prices["shares"] = shares_on(prices["date"], filings.counts, real)
        result.tables["prices"].append(conform("prices", prices))
        splits = "".join(f"; split {ratio:g} for 1 on {day:%Y-%m-%d}" for day, ratio in real.items())
        splits += "".join(
            f"; a spin-off on {day:%Y-%m-%d}, with no new shares" for day in listing.splits.index.difference(real.index)
        )
        last = listing.prices["date"].max()
        result.lines.append(
            f"{firm}: {len(prices):,} prices in {listing.currency} from Yahoo, to {last:%Y-%m-%d}{splits}."
        )
        if listing.currency != "USD":
            result.lines.append(f"{firm}: rates in {listing.currency} are not fetched. Import them.")
    if filings or listing:
        named = snapshot.table("firms", [firm])["name"].ne("").any()
        name = "" if named else (listing and listing.name) or (filings and filings.name) or ""
        details = {"firm": [firm], "name": name, "currency": listing.currency if listing else latest["currency"]}
        result.tables["firms"].append(conform("firms", pd.DataFrame(details)))


def _collect_rates(result: Fetched, snapshot: Snapshot, years: range) -> None:
    rates = snapshot.table("rates")
    tenors = rates[rates["currency"] == "USD"].groupby("date").size()
    days = tenors[tenors >= 3].index.to_series()
    by_year = days.groupby(days.dt.year).agg(["size", "max"])
    complete = by_year[(by_year["size"] >= _FULL_YEAR_DAYS) & (by_year["max"].dt.day_of_year >= 363)].index
    try:
        fetched, source = fetch_rates([year for year in years if year not in complete or year >= years[-1] - 1])
    except SourceError as error:
        result.failures.append(str(error))
    else:
        result.tables["rates"].append(fetched)
        result.lines.append(
            f"Rates: {fetched['date'].nunique():,} days from {source}, to {fetched['date'].max():%Y-%m-%d}."
        )


def store_fetched(transaction: Transaction, fetched: Fetched) -> list[str]:
    transaction.put_document(*_SETTINGS, {"contact": fetched.contact})
    return [upsert_rows(transaction, name, pd.concat(frames)) for name, frames in fetched.tables.items()]
