"""How much more or less than usual the market charges on a day, as seen in other firms' CDS or bonds.

A quote's gap is ln(quote ÷ usual spread), on the quote's own day. Each day, a ridge regression draws a line through
the other firms' gaps against their usual spreads, since weak credits widen more than strong ones. A firm's level is
its point on that line, moved towards what is left of its sector's gaps. Its own quote enters none of the sums.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from brinkwatch.analysis import assessment
from brinkwatch.analysis.inputs.bond_prices import price_bonds
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.analysis.inputs.rates import rates_at
from brinkwatch.analysis.spreads import fair
from brinkwatch.analysis.spreads.quotes import FRESH_DAYS, TENOR, usable_quotes
from brinkwatch.analysis.status import Flag, has
from brinkwatch.data.cache import remembered
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.parallel.workers import FIRMS_AT_ONCE, for_each, in_groups

FEWEST_FIRMS = 5
# What pulls the line's height, its slope and a sector's shift towards 0, in numbers of firms.
_HEIGHT_PULL, _SLOPE_PULL, _SECTOR_PULL = 3, 20, 15
# A gap counts for at most a factor of about seven, so that one wild quote does little.
_WIDEST_GAP = 2.0
# The line is not extended beyond the spreads that are commonly quoted.
_USUAL_RANGE = (0.002, 0.1)
# Further from five years, a gap would say more about the curve's shape than its level.
_TENOR_RANGE = (3, 10)
CDS, WITH_BONDS = "CDS", "bonds or CDS"
_Span = tuple[pd.Timestamp, pd.Timestamp]


def _nearest_five_years(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows[rows["tenor"].between(*_TENOR_RANGE)]
    return rows.iloc[np.argsort((rows["tenor"] - TENOR).abs().to_numpy(), kind="stable")].drop_duplicates(
        ["firm", "date"]
    )


def _bond_spreads(snapshot: Snapshot, bonds: pd.DataFrame) -> pd.DataFrame:
    """Yields over the stored rates. The issuers' own lower envelope will not do: a firm's bonds would enter it."""
    bonds = _nearest_five_years(bonds.assign(tenor=(bonds["maturity"] - bonds["date"]).dt.days / 365))
    if bonds.empty:
        return bonds.assign(spread=np.nan)
    bonds = price_bonds(bonds).bonds
    rates = rates_at(snapshot, bonds["currency"], bonds["date"], bonds["tenor"].to_numpy())
    bonds = bonds.assign(spread=bonds["yield"] - rates.rate)
    is_measured = ~has(rates.flags, Flag.ASSUMED_RATE | Flag.STALE_RATE)
    return bonds[is_measured & (bonds["set_aside"] == "") & (bonds["spread"] > 0)]


def _gaps(snapshot: Snapshot, firms: list[str], span: _Span) -> pd.DataFrame:
    """firm, date, is_cds, the usual five-year spread and the gap. On a day that has both, the CDS comes last."""
    swaps, bonds = (
        rows[rows["date"].between(*span)] for rows in (usable_quotes(snapshot, firms), snapshot.table("bonds", firms))
    )
    parts = [_bond_spreads(snapshot, bonds).assign(is_cds=False), _nearest_five_years(swaps).assign(is_cds=True)]
    quotes = pd.concat([part[["firm", "date", "tenor", "spread", "is_cds"]] for part in parts], ignore_index=True)
    if quotes.empty:
        return quotes.assign(usual=np.nan, gap=np.nan)
    rows = fair.standing_on(snapshot, quotes)
    is_stale = (rows["basis"] == assessment.MARKET) & has(rows["flags"].to_numpy(), Flag.STALE_PRICE)
    usual = fair.usual(rows)
    gap = np.log(quotes["spread"] / usual.spread(quotes["tenor"]))
    return quotes.assign(usual=usual.five_year, gap=gap)[~is_stale & gap.notna()]


def _risk(usual: np.ndarray) -> np.ndarray:
    return np.log(usual.clip(*_USUAL_RANGE) / fair.TYPICAL)


def _sums_of_others(values: np.ndarray, day: np.ndarray, own: np.ndarray) -> np.ndarray:
    """Each `day`'s row of `values` added up without column `own`, or whole where that is −1.

    Taking a value back off the total would leave its rounding in.
    """
    padded = np.pad(values, ((0, 0), (1, 2)))
    before, after = padded.cumsum(axis=1), padded[:, ::-1].cumsum(axis=1)[:, ::-1]
    own = np.where(own < 0, values.shape[1], own)
    return before[day, own] + after[day, own + 2]


class _Peers:
    """Each quoted firm's fresh gap on each day on which any of them arrives or lapses."""

    def __init__(self, gaps: pd.DataFrame, sectors: pd.Series) -> None:
        gaps = gaps.drop_duplicates(["firm", "date"], keep="last").reset_index(drop=True)
        table = gaps.reset_index().pivot(index="date", columns="firm", values="index")
        quoted, fresh_for = table.index.to_numpy("M8[D]"), np.timedelta64(FRESH_DAYS, "D")
        self._days = np.unique(np.concatenate([quoted[:1] - 1, quoted, quoted + fresh_for + 1]))
        self._firms, self._sectors = table.columns, sectors
        latest = table.ffill().set_axis(quoted).reindex(self._days, method="ffill").fillna(-1).to_numpy(np.int32)
        is_fresh = self._days[:, None] - gaps["date"].to_numpy("M8[D]")[latest] <= fresh_for
        self._latest = np.where(is_fresh, latest, -1)
        x, y = _risk(gaps["usual"].to_numpy()), gaps["gap"].to_numpy().clip(-_WIDEST_GAP, _WIDEST_GAP)
        # The last column, of zeros, serves a firm with no fresh quote.
        self._terms = np.pad([np.ones(len(x)), x, y, x * x, x * y], ((0, 0), (0, 1)))

    def on(self, firms: pd.Series, dates: np.ndarray, usual: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """ln(level), and the number of firms behind it."""
        at = np.where(np.isnat(dates), 0, self._days.searchsorted(dates.astype("M8[D]"), "right") - 1).clip(0)
        days, day = np.unique(at, return_inverse=True)

        def sums(members: np.ndarray, rows: np.ndarray, terms: np.ndarray) -> list[np.ndarray]:
            latest, own = self._latest[days][:, members], self._firms[members].get_indexer(pd.Index(firms.iloc[rows]))
            return [_sums_of_others(term[latest], day[rows], own) for term in terms]

        count, x, y, xx, xy = sums(np.arange(len(self._firms)), np.arange(len(firms)), self._terms)
        weight = count + _HEIGHT_PULL
        slope = (xy - x * y / weight) / (xx + _SLOPE_PULL - x * x / weight)
        height = (y - slope * x) / weight
        gap = height + slope * _risk(usual)
        asked, quoted = (self._sectors.reindex(ids, fill_value="").to_numpy() for ids in (firms, self._firms))
        for sector in set(asked) & set(quoted) - {""}:
            rows = np.flatnonzero(asked == sector)
            alike, x, y = sums(np.flatnonzero(quoted == sector), rows, self._terms[:3])
            gap[rows] += (y - height[rows] * alike - slope[rows] * x) / (alike + _SECTOR_PULL)
        return gap, count


@dataclass(frozen=True)
class Level:
    """For each firm and day."""

    factor: np.ndarray
    """The market's spreads ÷ the usual ones; 1 where too few firms are quoted."""
    firms: np.ndarray
    """How many other firms it rests on."""
    source: np.ndarray
    """`CDS`, `WITH_BONDS`, or empty."""


class Market:
    """Bonds pay for more than default, so they count only on days when too few firms have a CDS quote."""

    def __init__(self, gaps: pd.DataFrame, sectors: pd.Series) -> None:
        self._peers = {}
        if gaps["is_cds"].any():
            self._peers[CDS] = _Peers(gaps[gaps["is_cds"]], sectors)
        if not gaps["is_cds"].all():
            self._peers[WITH_BONDS] = _Peers(gaps, sectors)

    def level(self, firms: pd.Series, dates: pd.Series | np.ndarray, usual: np.ndarray) -> Level:
        """For firms whose usual five-year spreads these are."""
        found = Level(np.ones(len(firms)), np.zeros(len(firms), int), np.full(len(firms), "", object))
        for source, peers in self._peers.items():
            gap, count = peers.on(firms, np.asarray(dates), usual)
            used = (found.firms == 0) & (count >= FEWEST_FIRMS)
            found.factor[used], found.firms[used], found.source[used] = np.exp(gap[used]), count[used], source
        return found


@lru_cache(maxsize=8)
def market(snapshot: Snapshot, since: pd.Timestamp | None = None, until: pd.Timestamp | None = None) -> Market:
    """Good for the days from `since` to `until`; by default, for all."""
    firms = sorted({*snapshot.firms_in("cds"), *snapshot.firms_in("bonds")}.intersection(directory(snapshot).index))
    span = (pd.Timestamp.min if since is None else since - pd.Timedelta(days=FRESH_DAYS), until or pd.Timestamp.max)

    def compute() -> pd.DataFrame:
        parts = for_each(_gaps, snapshot, in_groups(firms, FIRMS_AT_ONCE), span)
        return pd.concat(parts, ignore_index=True)[["firm", "date", "is_cds", "usual", "gap"]]

    if len(firms) < FEWEST_FIRMS:
        return Market(pd.DataFrame({"is_cds": np.zeros(0, bool)}), pd.Series())
    return Market(remembered(("spread gaps", snapshot.content_hash, span), compute), directory(snapshot)["sector"])


def fair_five_year(rows: pd.DataFrame, dates: pd.Series, on: Market) -> np.ndarray:
    """The fair spread of days or scored rows that have their standing."""
    usual = fair.usual(rows)
    return usual.spread(TENOR, on.level(rows["firm"], dates, usual.five_year).factor)
