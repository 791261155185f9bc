"""Each firm's latest CDS curve on any day, with the hazards that it implies."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.analysis.inputs.lookup import latest_known, values_at
from brinkwatch.analysis.inputs.rates import rates_at
from brinkwatch.analysis.status import statuses
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.models import cds

# The tenor that trades.
TENOR = 5.0
# Monthly quotes still count as current.
FRESH_DAYS = 35


@dataclass(frozen=True)
class Quoted:
    """A row for each firm and day asked for. It is blank where the firm had no quote by then."""

    asked: np.ndarray
    dates: np.ndarray
    """Of the quotes."""
    spreads: np.ndarray
    """A column for each of the curve's tenors."""
    curve: cds.HazardCurve
    is_recovery_assumed: np.ndarray
    rate_flags: np.ndarray

    @property
    def is_fresh(self) -> np.ndarray:
        return self.asked - self.dates <= np.timedelta64(FRESH_DAYS, "D")

    def spread(self, tenor: float = TENOR) -> np.ndarray:
        """The quote or, at a tenor that has none, the curve's par spread."""
        quote = self._quote(tenor)
        return np.where(np.isnan(quote), self.curve.par_spread(tenor), quote)

    def _quote(self, tenor: float) -> np.ndarray:
        at = np.flatnonzero(np.isclose(self.curve.tenors, tenor))
        return self.spreads[:, at[0]] if len(at) else np.full(len(self.dates), np.nan)

    def doubts(self) -> list[list[str]]:
        """For each row, what is doubtful or assumed."""
        rates, lacks_five = statuses(pd.Series(self.rate_flags)), np.isnan(self._quote(TENOR))
        found = []
        for row, (date, is_fresh) in enumerate(zip(pd.DatetimeIndex(self.dates), self.is_fresh, strict=True)):
            if pd.isna(date):
                found.append(["no CDS quote"])
                continue
            quoted = ~np.isnan(self.spreads[row])
            negative, unreached, tenors = (
                ", ".join(f"{tenor:.3g}Y" for tenor in self.curve.tenors[chosen])
                for chosen in (self.curve.negative_hazard[row], self.curve.out_of_reach[row], quoted)
            )
            words = {
                f"stale quote of {date:%Y-%m-%d}": not is_fresh,
                f"inverted curve needs a negative hazard at {negative}, so survival is held level": negative,
                f"curve too steep to reprice at {unreached}": unreached,
                f"five-year spread read off the curve through {tenors}": lacks_five[row],
                rates.iloc[row]: self.rate_flags[row],
            }
            found.append([text for text, applies in words.items() if applies])
        return found


def usable_quotes(snapshot: Snapshot, firms: list[str] | None = None) -> pd.DataFrame:
    rows = snapshot.table("cds", firms)
    return rows[(rows["spread"] > 0) & (rows["tenor"] > 0)]


def quoted_on(snapshot: Snapshot, firms: pd.Series, dates: pd.Series) -> Quoted:
    """A curve holds the quotes of one day: tenors from different days would not fit together."""
    rows = usable_quotes(snapshot, list(firms.unique()))
    rows = rows[rows["date"] <= dates.max()]
    grouped = rows.assign(recovery=rows["recovery"].where(rows["recovery"].between(0, 1, "left"))).groupby(
        ["firm", "date"]
    )
    days = grouped.agg(recovery=("recovery", "median"), currency=("currency", "first")).reset_index()
    at = latest_known(days, "date", firms, dates)
    used, repeats = np.unique(at, return_inverse=True)
    position = pd.Index(used).get_indexer(grouped.ngroup())
    rows, position = rows[position >= 0], position[position >= 0]
    tenors = np.unique(rows["tenor"]) if len(rows) else np.array([TENOR])
    spreads = np.full((len(used), len(tenors)), np.nan)
    spreads[position, tenors.searchsorted(rows["tenor"])] = rows["spread"]
    spreads = spreads[repeats]

    quote_dates, recovery = values_at(days["date"], at), values_at(days["recovery"], at)
    own = days["currency"].reindex(at, fill_value="").to_numpy()
    listed = directory(snapshot)["currency"].reindex(firms, fill_value="").to_numpy()
    rates = rates_at(snapshot, pd.Series(np.where(own == "", listed, own), dtype="str"), pd.Series(quote_dates), TENOR)
    curve = cds.bootstrap(
        tenors=tenors, spreads=spreads, recovery=np.nan_to_num(recovery, nan=cds.RECOVERY), rate=rates.rate
    )
    return Quoted(dates.to_numpy("M8[us]"), quote_dates, spreads, curve, np.isnan(recovery), rates.flags)


def implied_probability(snapshot: Snapshot, rows: pd.DataFrame) -> np.ndarray:
    """The risk-neutral probability within a year for each firm and date; NaN without a fresh quote."""
    quoted = quoted_on(snapshot, rows["firm"], rows["date"])
    return np.where(quoted.is_fresh, quoted.curve.default_probability(1.0), np.nan)
