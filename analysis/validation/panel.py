"""Every firm's signals at each month's end, with what happened next: the table that all the tests read."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from brinkwatch.analysis import register
from brinkwatch.analysis.book.score_table import unspread_parts
from brinkwatch.analysis.inputs.default_outcome import YEAR_DAYS, DefaultNews, default_news, default_outcomes
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.analysis.inputs.input_digests import scoring_dates
from brinkwatch.analysis.settings import DEFAULTS
from brinkwatch.analysis.spreads.quotes import implied_probability
from brinkwatch.analysis.validation._entrants import currency_probability
from brinkwatch.analysis.warning import WARNING_DAYS, days_to_event, rating_events
from brinkwatch.data.cache import is_remembered, remembered
from brinkwatch.data.rating_scale import DEFAULT_NOTCH, letter_grade
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.parallel.workers import Progress, no_progress

_USUAL = register.usual_models()
_OTHERS = register.SIGNALS.values()
# Labels by column. Each is higher for a riskier firm.
MODELS = {model.column: model.label for model in _USUAL} | {s.key: s.label for s in _OTHERS if s.is_risk_neutral}
PROBABILITIES = {signal.key: signal.label for signal in _OTHERS if signal.is_probability and signal.key not in MODELS}
PROBABILITIES |= MODELS
SIGNALS = PROBABILITIES | {signal.key: signal.label for signal in _OTHERS}
LETTERS = {notch: letter_grade(notch) for notch in range(DEFAULT_NOTCH + 1)}
_KEPT = [
    *("firm", "date", *SIGNALS, "asset_value", "asset_vol", "default_point", "barrier_height", "horizon_rate"),
    *("leverage", "size", "foreign_debt", "default_date", "basis", "rated_firms", "downgraded_firms"),
]


@dataclass(frozen=True)
class Outcome:
    words: str
    noun: str
    kinds: tuple[str, ...]
    days: int


OUTCOMES = {
    "downgrade": Outcome(
        "a downgrade or default within six months", "downgrade", ("downgrade", "default"), WARNING_DAYS
    ),
    "default": Outcome("a default within a year", "default", ("default",), YEAR_DAYS),
}


@dataclass(frozen=True, eq=False)
class Panel:
    snapshot: Snapshot
    as_of: pd.Timestamp
    rows: pd.DataFrame
    """Firm-months with `SIGNALS`, a `month` number, and the days to the next downgrade, upgrade and default."""
    events: pd.DataFrame
    last_rating: pd.Timestamp
    """Rating changes are known up to this day only. NaT with no ratings."""
    last_default_news: pd.Timestamp | None = None
    """Any firm's default would be known up to this day. None if only ratings record defaults."""
    date: pd.Timestamp | None = None
    """The day asked for. None for all that is stored."""

    @property
    def rated(self) -> pd.DataFrame:
        """The months in which a firm was rated, not in default, and had the leading model's probability."""
        if pd.isna(self.last_rating):
            raise InputError("No agency ratings are stored up to this date, so there is nothing to test against them.")
        rows = self.rows[self.rows["is_testable"]]
        if rows.empty:
            raise InputError("No firm has both an agency rating and a default probability in the same month.")
        return rows

    def settled(self, days: int) -> pd.DataFrame:
        """The rated months whose next `days` lie wholly within the rating history."""
        return self.rated[self.rated["date"] <= self.last_rating - pd.Timedelta(days=days)]

    @property
    def default_news(self) -> DefaultNews:
        if self.last_default_news is None:
            return default_news(self.snapshot, self.date)
        return DefaultNews(self.last_default_news)

    @property
    def scored(self) -> pd.DataFrame:
        """The months that have the leading model's probability."""
        return self.rows[self.rows[register.leader().column].notna()]

    def before_defaults(self, days: int = YEAR_DAYS) -> pd.DataFrame:
        """The scored months of living firms for which it is known whether a default came within `days`."""
        if pd.isna(self.default_news.until):
            raise InputError("No agency ratings or defaults are stored up to this date, so there is nothing to test.")
        outcomes = default_outcomes(self.snapshot, self.scored, self.default_news, days)
        return self.scored.assign(days_to_default=outcomes["days_to_default"])[outcomes["is_known"]]


def month_number(dates: pd.Series) -> np.ndarray:
    return dates.to_numpy().astype("M8[M]").astype(np.int64)


def _rows(snapshot: Snapshot, as_of: pd.Timestamp, known_until: pd.Timestamp, progress: Progress) -> pd.DataFrame:
    parts = []
    for part in unspread_parts(snapshot, date=as_of, every="month", progress=progress):
        months = part[part["date"].notna()]
        months = months.assign(currency_pd=currency_probability(snapshot, months, DEFAULTS.horizon, DEFAULTS))
        derived = {signal.key: signal.values(months) for signal in _OTHERS if signal.values}
        parts.append(months.assign(**derived, cds_pd=implied_probability(snapshot, months))[_KEPT])
        done = directory(snapshot).index.searchsorted(part["firm"].iloc[-1]) / len(directory(snapshot))
        progress(done, "Fitting the implied rating and the warning")
    rows = pd.concat(parts, ignore_index=True)
    rows["month"] = month_number(rows["date"])
    rows["days_to_default"] = default_outcomes(snapshot, rows, DefaultNews(known_until))["days_to_default"]
    for name, kinds in {"upgrade": ("upgrade",), "downgrade": OUTCOMES["downgrade"].kinds}.items():
        days = days_to_event(snapshot, rows, kinds)
        rows[f"days_to_{name}"] = days.where(days <= (known_until - rows["date"]).dt.days)
    return rows.assign(is_testable=(rows["notch"] < DEFAULT_NOTCH) & rows[register.leader().column].notna())


def _known_until(snapshot: Snapshot, date: pd.Timestamp | None) -> pd.Timestamp:
    """With no date asked for, defaults that came after the last price count too."""
    return max([scoring_dates(snapshot)[-1], *snapshot.table("defaults")["date"]]) if date is None else date


def _key(snapshot: Snapshot, date: pd.Timestamp | None) -> tuple[object, ...]:
    return "validation panel", snapshot.content_hash, date, tuple(SIGNALS)


def is_prepared(snapshot: Snapshot, date: pd.Timestamp | None) -> bool:
    return is_remembered(_key(snapshot, date))


def prepare(snapshot: Snapshot, date: pd.Timestamp | None, progress: Progress) -> tuple[pd.Timestamp, pd.DataFrame]:
    """The slow part of `panel`. It is kept on disk, so another process can do it."""
    prices = scoring_dates(snapshot)
    has_inputs = snapshot.row_count("prices") or snapshot.row_count("balance_sheets")
    if not has_inputs or (date is not None and date < prices[0]):
        raise InputError("No share prices or statements are stored up to this date, so there are no signals to test.")
    as_of = prices[-1] if date is None else date
    return as_of, remembered(
        _key(snapshot, date), lambda: _rows(snapshot, as_of, _known_until(snapshot, date), progress)
    )


@lru_cache(maxsize=2)
def panel(snapshot: Snapshot, date: pd.Timestamp | None = None) -> Panel:
    """Everything known on `date`, by default that of the last price."""
    as_of, rows = prepare(snapshot, date, no_progress)
    events, rated_on = rating_events(snapshot), snapshot.table("ratings")["date"]
    news, last_rating = default_news(snapshot, date), rated_on[rated_on <= as_of].max()
    events = events[events["date"] <= _known_until(snapshot, date)]
    return Panel(snapshot, as_of, rows, events, last_rating, None if news.rated_only else news.until, date)
