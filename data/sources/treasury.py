"""US par yields from the Treasury, or from FRED when the Treasury cannot be reached."""

from collections.abc import Sequence

import pandas as pd

from brinkwatch.data.importing.batch import Upload, read_batch
from brinkwatch.data.readers.corrections import Corrections
from brinkwatch.data.schema import conform
from brinkwatch.data.sources.http import Client, SourceError

TREASURY_URL = (
    "https://home.treasury.gov/resource-center/data-chart-center/interest-rates/daily-treasury-rates.csv/{year}/all"
    "?type=daily_treasury_yield_curve&field_tdr_date_value={year}&_format=csv"
)
# The download behind FRED's charts. Unlike its API, it needs no key, but it is not a documented interface.
FRED_URL = "https://fred.stlouisfed.org/graph/fredgraph.csv?id={series}&cosd={year}-01-01"
FRED_SERIES = ("DGS3MO", "DGS6MO", "DGS1", "DGS2", "DGS3", "DGS5", "DGS7", "DGS10", "DGS30")
_PAUSE_SECONDS = 0.5  # Within the 120 requests a minute of FRED's API; the Treasury states no limit.


def fetch_rates(years: Sequence[int]) -> tuple[pd.DataFrame, str]:
    """The rates of these years, and where they came from."""
    try:
        urls = [TREASURY_URL.format(year=year) for year in years]
        return _download(Client("The US Treasury", pause_seconds=_PAUSE_SECONDS), urls), "the US Treasury"
    except SourceError as first:
        try:
            urls = [FRED_URL.format(series=series, year=min(years)) for series in FRED_SERIES]
            return _download(Client("FRED", pause_seconds=_PAUSE_SECONDS), urls), "FRED"
        except SourceError as second:
            raise SourceError(f"No rates were fetched. {first} {second}") from None


def _download(client: Client, urls: Sequence[str]) -> pd.DataFrame:
    """A reply with no rows is normal early in January, so only a source with none at all has failed."""
    known = Corrections(kind="rates", currency="USD", rate_unit="percent", date_order="month-first")
    replies = [content for content in map(client.get, urls) if content]
    batch = read_batch([Upload(f"{client.source}'s reply", content.__bytes__, known) for content in replies])
    if unreadable := [problem for problem in batch.problems if not problem.passed_over]:
        raise SourceError(str(unreadable[0].error))
    if not batch.readings:
        raise SourceError(f"{client.source} sent no rates.")
    return conform("rates", pd.concat([reading.rows for reading in batch.readings]))
