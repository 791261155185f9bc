"""One firm's quoted and fair spreads on one day: all that the spreads page shows of it."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from brinkwatch.analysis import assessment
from brinkwatch.analysis.assessment import _implied as implied
from brinkwatch.analysis.inputs.firms import label_of
from brinkwatch.analysis.inputs.input_digests import scoring_dates
from brinkwatch.analysis.spreads import fair, level, table
from brinkwatch.analysis.spreads.quotes import TENOR, Quoted, quoted_on, usable_quotes
from brinkwatch.analysis.status import Flag, has
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.models import cds

# In US dollars. Hardly any firm this small has a quoted CDS.
_SMALL_EQUITY = 5e8


@dataclass(frozen=True)
class Loan:
    """Each figure is a fraction of the loan a year, at the loan's own loss given default."""

    margin: float | None
    lgd: float
    years: float
    expected_loss: float
    fair: float
    low: float
    high: float
    quoted: float


@dataclass(frozen=True)
class SpreadCase:
    snapshot: Snapshot
    firm: str
    as_of: pd.Timestamp
    is_latest: bool = False
    """Whether no date was asked for, so that the firm is assessed on all that is stored."""

    @property
    def label(self) -> str:
        return label_of(self.snapshot, self.firm)

    def _asked(self, dates: list[pd.Timestamp] | pd.Series | pd.Index | np.ndarray) -> pd.DataFrame:
        return pd.DataFrame({"firm": self.firm, "date": pd.DatetimeIndex(dates).as_unit("us")})

    @cached_property
    def quoted(self) -> Quoted:
        asked = self._asked([self.as_of])
        return quoted_on(self.snapshot, asked["firm"], asked["date"])

    @property
    def has_quote(self) -> bool:
        return not np.isnat(self.quoted.dates[0])

    @property
    def quote_date(self) -> pd.Timestamp:
        return pd.Timestamp(self.quoted.dates[0])

    @property
    def recovery(self) -> float:
        return float(self.quoted.curve.recovery[0])

    @cached_property
    def _standing(self) -> pd.DataFrame:
        return table.standing(
            self.snapshot, pd.Series([self.firm], dtype="str"), None if self.is_latest else self.as_of
        )

    @property
    def basis(self) -> str:
        return self._standing["basis"].iloc[0]

    @property
    def is_small(self) -> bool:
        size = implied.rating_terms(self._standing)["size"][0]
        return self.basis == assessment.MARKET and size < np.log(_SMALL_EQUITY / implied.TYPICAL_EQUITY)

    @cached_property
    def usual(self) -> fair.Usual:
        return fair.usual(self._standing)

    @cached_property
    def level(self) -> level.Level:
        asked, market = self._asked([self.as_of]), level.market(self.snapshot, self.as_of, self.as_of)
        return market.level(asked["firm"], asked["date"], self.usual.five_year)

    @property
    def doubts(self) -> list[str]:
        return self.quoted.doubts()[0] + table.fair_doubts(self.basis, self._standing["flags"].iloc[0])

    def by_tenor(self, tenors: ArrayLike) -> pd.DataFrame:
        """The quoted curve's par spread, the fair one with its band, and the expected loss at the quote's recovery."""
        years = np.asarray(tenors, float)
        low, high = self.usual.band(years, self.level.factor)
        columns = {
            "quoted": self.quoted.curve.par_spread(years),
            "fair": self.usual.spread(years, self.level.factor),
            "low": low,
            "high": high,
            "expected_loss": fair.expected_loss(self.usual.hazards, years, self.recovery),
            "implied_pd": self.quoted.curve.default_probability(years),
            "real_world_pd": assessment.probability(self._standing.iloc[np.zeros(len(years), int)], years),
        }
        return pd.DataFrame(columns, index=years)

    @cached_property
    def five_year(self) -> pd.Series:
        """`by_tenor`'s row, with the quote itself even where the curve cannot reprice it."""
        return self.by_tenor([TENOR]).assign(quoted=self.quoted.spread()).iloc[0]

    def history(self) -> pd.DataFrame:
        """Five-year spreads on each day with a quote, and at each month's end. A stale input leaves a gap."""
        quote_days = usable_quotes(self.snapshot, [self.firm])["date"]
        first = min([*quote_days[:1], *scoring_dates(self.snapshot)[:1], self.as_of])
        days = pd.date_range(first, self.as_of, freq="ME", unit="us").union(quote_days.unique()).union([self.as_of])
        asked = self._asked(days[days <= self.as_of])
        rows, quoted = fair.standing_on(self.snapshot, asked), quoted_on(self.snapshot, asked["firm"], asked["date"])
        usual = fair.usual(rows)
        factor = level.market(self.snapshot).level(asked["firm"], asked["date"], usual.five_year).factor
        low, high = usual.band(TENOR, factor)
        loss = fair.expected_loss(usual.hazards, TENOR, quoted.curve.recovery)
        found = pd.DataFrame({"fair": usual.spread(TENOR, factor), "low": low, "high": high, "expected_loss": loss})
        found.loc[(rows["basis"] == assessment.MARKET) & has(rows["flags"], Flag.STALE_PRICE)] = np.nan
        found["quoted"] = np.where(quoted.is_fresh, quoted.spread(), np.nan)
        is_shown = found.notna().any(axis=1)
        doubts = pd.Series(map("; ".join, map(table.fair_doubts, rows["basis"], rows["flags"])), dtype="str")
        notes = doubts.where(found["fair"].notna())
        # What holds on every day is said once, in the chart's caption.
        found = found.assign(
            date=asked["date"],
            is_quote_day=asked["date"].isin(quote_days),
            note=notes.fillna("") if notes.nunique() > 1 else "",
        )
        return found[is_shown.cummax() & is_shown[::-1].cummax()[::-1]]

    def loan(self, margin: float | None, lgd: float, years: float) -> Loan:
        """A CDS pays for the loss on senior unsecured debt, so its spreads are scaled to the loan's own loss."""
        if not 0 < lgd <= 1:
            raise InputError("The loss given default must be above 0% and at most 100%.")
        if margin is not None and not 0 <= margin <= 1:
            raise InputError("The margin must be between 0 and 10,000 bp.")
        if not self.basis:
            raise InputError(f"{self.label} has no real-world probability on this day, so a loan cannot be priced.")
        row, scale = self.by_tenor([years]).iloc[0], lgd / (1 - cds.RECOVERY)
        loss = float(fair.expected_loss(self.usual.hazards, years, 1 - lgd)[0])
        quoted = row["quoted"] * lgd / (1 - self.recovery) if self.quoted.is_fresh[0] else np.nan
        return Loan(margin, lgd, years, loss, row["fair"] * scale, row["low"] * scale, row["high"] * scale, quoted)


@lru_cache(maxsize=16)
def spread_case(snapshot: Snapshot, firm: str, date: pd.Timestamp | None = None) -> SpreadCase:
    firm = table.find_any_firm(snapshot, firm)
    return SpreadCase(snapshot, firm, table.days_for(snapshot, pd.Series([firm]), date).iloc[0], date is None)


def usual_firm(snapshot: Snapshot, date: pd.Timestamp | None) -> str | None:
    """The firm to open on: of those last quoted, the one with the widest spread. None if there are no quotes."""
    quotes = usable_quotes(snapshot)
    quotes = quotes if date is None else quotes[quotes["date"] <= date]
    last = quotes[quotes["date"] == quotes["date"].max()]
    scored = last[last["firm"].isin(snapshot.firms_in("prices"))]
    return None if last.empty else (scored if len(scored) else last).nlargest(1, "spread")["firm"].iloc[0]
