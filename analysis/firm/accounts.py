"""One firm's accounts as of one date: its spread, its peers and the probability that they give."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from brinkwatch.analysis import assessment
from brinkwatch.analysis.accounts import model
from brinkwatch.analysis.accounts.ratios import RATIOS, measure, ratios_for, with_lines
from brinkwatch.analysis.accounts.statements import Gap, accounts_on, spread
from brinkwatch.analysis.accounts.table import latest_accounts, latest_day, market_equity, priced_on
from brinkwatch.analysis.assessment import ACCOUNTS, Assessment, assess, days_of, known_on
from brinkwatch.analysis.inputs.defaults import default_dates
from brinkwatch.analysis.inputs.firms import directory, label_of
from brinkwatch.data.rating_scale import NOTCHES
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError

FEWEST_PEERS, MOST_PEERS = 3, 100


@dataclass(frozen=True)
class Place:
    rank: int
    """1 is the best."""
    count: int
    """Of firms with this ratio, the firm among them."""
    median: float


@dataclass(frozen=True)
class Outlook:
    """What the model makes of one row of accounts."""

    inputs: pd.DataFrame

    grade: str = ""
    """On the workspace's own scale, where that is known."""

    @cached_property
    def _rows(self) -> pd.DataFrame:
        return self.inputs.assign(basis=ACCOUNTS)

    @property
    def probability(self) -> float:
        return float(assessment.probability(self._rows)[0])

    @property
    def implied_rating(self) -> str:
        return self.grade or NOTCHES[round(model.first_year(self.inputs)[1][0])]

    def curve(self, horizons: np.ndarray) -> pd.DataFrame:
        """The `probability` by horizon, with the `low` and `high` end of its interval."""
        rows = self._rows.iloc[np.zeros(len(horizons), int)]
        low, high = assessment.interval(rows, horizons)
        return pd.DataFrame({"probability": assessment.probability(rows, horizons), "low": low, "high": high}, horizons)


@lru_cache(maxsize=64)
def _priced_spread(snapshot: Snapshot, firm: str, as_of: pd.Timestamp, annual: bool) -> pd.DataFrame:
    rows = spread(snapshot, firm, as_of, annual)
    dates = rows["date"].copy()
    if len(rows) and not annual:
        dates.iloc[-1] = priced_on(snapshot, as_of)
    return rows.assign(market_equity=market_equity(snapshot, rows, dates))


@lru_cache(maxsize=16)
def _peers(snapshot: Snapshot, firm: str, date: pd.Timestamp | None) -> tuple[str, pd.DataFrame]:
    """The sector, or "" for all firms; and the recent accounts of the others in it that are nearest in size."""
    sectors = directory(snapshot)["sector"]
    sector = sectors[firm] if (sectors == sectors[firm]).sum() > FEWEST_PEERS else ""
    firms = pd.Series(sectors.index[(sectors == sector) | (not sector)], dtype="str")
    days = days_of(snapshot, firms, date)
    sheets = model.inputs_on(known_on(snapshot, date), firms, days)
    size = sheets["book_dollars"]
    is_living = np.isnat(default_dates(snapshot, firms, days.to_numpy(), sheets["accounts_date"].to_numpy()))
    is_peer = is_living & (firms != firm) & (sheets["gaps"] & int(Gap.STALE | Gap.NO_SHEET) == 0)
    nearest = (size[is_peer] - size[firms == firm].iloc[0]).abs().sort_values(kind="stable").index[:MOST_PEERS]
    return sector, latest_accounts(snapshot, sorted(firms[nearest]), date)


@dataclass(frozen=True)
class AccountsCase:
    snapshot: Snapshot
    firm: str
    date: pd.Timestamp | None = None
    annual: bool = False
    """The spread ends with the last whole year. The probability always uses the latest accounts."""
    leases: bool = False

    @property
    def label(self) -> str:
        return label_of(self.snapshot, self.firm)

    @property
    def as_of(self) -> pd.Timestamp:
        return self.date or latest_day(self.snapshot, [self.firm])

    @property
    def assessment(self) -> Assessment:
        """The firm's own, which may rest on its share price or rating and not on these accounts."""
        return assess(self.snapshot, self.firm, self.date)

    @property
    def is_bank(self) -> bool:
        return bool(directory(self.snapshot)["kind"][self.firm] == "bank")

    @property
    def _known(self) -> Snapshot:
        return known_on(self.snapshot, self.date)

    @cached_property
    def years(self) -> pd.DataFrame:
        """The spread, with all `LINES`. Raises InputError if nothing had been published."""
        rows = _priced_spread(self._known, self.firm, self.as_of, self.annual)
        if rows.empty:
            before = "" if self.date is None else f" published by {self.date:%Y-%m-%d}"
            raise InputError(f"{self.label} has no balance sheet or income statement{before}.")
        return with_lines(rows, self.leases)

    @cached_property
    def ratios(self) -> dict[str, pd.DataFrame]:
        """`measure` for each ratio that some year has."""
        found = {key: measure(ratio, self.years) for key, ratio in ratios_for(self.is_bank).items()}
        return {key: rows for key, rows in found.items() if (rows["value"].notna() | (rows["words"] != "")).any()}

    @property
    def sector(self) -> str:
        return _peers(self.snapshot, self.firm, self.date)[0]

    @cached_property
    def peers(self) -> pd.DataFrame:
        return with_lines(_peers(self.snapshot, self.firm, self.date)[1], self.leases)

    def place(self, key: str) -> Place | None:
        """Of the spread's last column among the peers' latest accounts."""
        own, others = self.ratios[key]["standing"].iloc[-1], measure(RATIOS[key], self.peers).dropna(subset="standing")
        if np.isnan(own) or len(others) < FEWEST_PEERS:
            return None
        # A peer with words for a number still has its place in the order.
        ordered = others.sort_values("standing")["value"].to_numpy()
        median = (ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2
        ahead = others["standing"] >= own if own == -np.inf else others["standing"] > own
        return Place(int(ahead.sum()) + 1, len(others) + 1, float(median))

    @property
    def _is_stale(self) -> bool:
        return bool(self.latest["gaps"].iloc[0] & Gap.STALE) and self.assessment.basis != ACCOUNTS

    @cached_property
    def latest(self) -> pd.DataFrame:
        """The last accounts published, as a table of one row."""
        return AccountsCase(self.snapshot, self.firm, self.date).years.tail(1).reset_index(drop=True)

    @property
    def default_date(self) -> pd.Timestamp | None:
        return self.assessment.default_date

    def outlook_of(self, accounts: pd.DataFrame) -> Outlook | None:
        """None for a bank, a firm in default, and for accounts that are too old or lack a total."""
        inputs = model.inputs_of(self.snapshot, accounts)
        if self.default_date or inputs["book_liabilities"].isna().all() or self._is_stale or self.is_bank:
            return None
        standing = self.assessment.row.iloc[0]
        inputs = inputs.assign(
            **{name: standing[name] for name in ("firm", "assessed_on", "default_date", "agency_notch", "level")}
        )
        return Outlook(inputs, assessment.with_grades(self.snapshot, inputs.assign(basis=ACCOUNTS))["grade"].iloc[0])

    @cached_property
    def outlook(self) -> Outlook | None:
        return self.outlook_of(accounts_on(self._known, pd.Series([self.firm], dtype="str"), self.as_of))

    def probability_history(self) -> pd.Series:
        """The one-year probability at each month's end for five years, and on the date, as it was known then."""
        days = pd.date_range(end=self.as_of, periods=60, freq="ME", unit="us").union([self.as_of])
        inputs = model.inputs_on(self._known, pd.Series([self.firm] * len(days), dtype="str"), pd.Series(days))
        return pd.Series(
            assessment.probability(inputs.assign(basis=ACCOUNTS, level=self.assessment.row["level"].iloc[0])), days
        ).dropna()

    def require_outlook(self) -> Outlook:
        self.assessment.require_living()
        if self.is_bank:
            raise InputError(f"{self.label} is a bank, so its probability is on its overview, beside its other views.")
        if self._is_stale:
            ended = self.latest["date"].iloc[0]
            raise InputError(f"The last accounts of {self.label}, to {ended:%Y-%m-%d}, are too old for a probability.")
        if self.outlook is None:
            raise InputError(f"A probability from accounts needs the total assets and liabilities of {self.label}.")
        return self.outlook
