"""A probability against the defaults that followed: its level, whom it caught, how early, and its false alarms."""

from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise

import numpy as np
import pandas as pd

from brinkwatch.analysis import register
from brinkwatch.analysis.accounts import model as accounts
from brinkwatch.analysis.assessment import ACCOUNTS
from brinkwatch.analysis.assessment._market_model import FITTED_ON
from brinkwatch.analysis.inputs.default_outcome import YEAR_DAYS, defaults_tested
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.analysis.validation import comparison
from brinkwatch.analysis.validation.comparison import Sample
from brinkwatch.analysis.validation.panel import Panel, month_number
from brinkwatch.models.validation.cohorts import mean_estimate
from brinkwatch.models.validation.ranking import Estimate, mean_draws

# About the one-year default rate of B-.
ALARM = 0.05
BANDS = (0, 0.001, 0.005, 0.02, 0.05, 0.2, 1)
MONTHS_SHOWN = 24
_MONTH_DAYS = 365.25 / 12


@dataclass(frozen=True)
class Record:
    """One probability's record over the firm-months whose next year is known."""

    signal: str
    alarm: float
    firm_months: int
    firms: int
    defaulted_firms: int
    auc: Estimate
    predicted: float
    observed: float
    level: Estimate
    """Predicted ÷ observed."""
    caught: Estimate
    """Of the months before a default, the share in which the firm was in that month's riskiest tenth."""
    bands: pd.DataFrame
    """low, high, count, predicted, and observed with its lower and upper end."""
    alarms_per_hundred: float
    """Firms at or above the alarm in an average month, of each hundred."""
    false_alarms: float
    """The share of alarm months that no default followed within a year."""
    defaults: pd.DataFrame
    """Each default that was tested: firm, name, date, source, last, year_before, warning_months."""
    histories: pd.DataFrame
    """A row for each of `defaults`, and a column for each month before it, from −`MONTHS_SHOWN` to −1."""
    overlap: float
    """The share of the months tested that lie in the years the shipped model was fitted on."""
    left_out: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Each other default on record: firm, name, date, source and reason."""

    @property
    def warned(self) -> pd.Series:
        """The months of warning of the defaults that had any."""
        return self.defaults["warning_months"].dropna()


def _bands(found: Sample, probability: np.ndarray) -> pd.DataFrame:
    band, rows = np.digitize(probability, BANDS[1:-1]), []
    for number, (low, high) in enumerate(pairwise(BANDS)):
        if (chosen := band == number).any():
            seen = mean_estimate(found.happened.astype(float), chosen, found.firm, found.draws)
            rows.append((low, high, chosen.sum(), probability[chosen].mean(), seen.value, seen.lower, seen.upper))
    return pd.DataFrame(rows, columns=["low", "high", "count", "predicted", "observed", "lower", "upper"])


def defaults_on_record(panel: Panel, signal: str | None = None) -> pd.DataFrame:
    """firm, name, date, source, and the `reason` why a default does not test this signal, or "" if it does."""
    scored = panel.scored.dropna(subset=signal or register.leader().column)
    records = defaults_tested(panel.snapshot, scored, panel.default_news).rename(columns={"left_out": "reason"})
    names = records["firm"].map(directory(panel.snapshot)["name"]).astype("str").fillna(records["firm"])
    return records.assign(name=names)[["firm", "name", "date", "source", "reason"]]


def _months_of_warning(months: np.ndarray, days: np.ndarray, is_alarm: np.ndarray) -> float:
    """The length of the last run of alarms. `months` (negative) and `days` count back from the default.

    A month with no result breaks the run, and the months between the last result and the default add nothing.
    """
    # The last price of the default's own month is no month-end, and comes too late to be a warning.
    is_earlier = months < 0
    months, days, is_alarm = months[is_earlier][::-1], days[is_earlier][::-1], is_alarm[is_earlier][::-1]
    run = int(np.cumprod(is_alarm & (months == months[:1] - np.arange(len(months)))).sum())
    if not run:
        return np.nan
    unseen = max(days[0] - _MONTH_DAYS, 0) if months[0] < -1 else 0
    return float((days[run - 1] - unseen) / _MONTH_DAYS)


def _each_default(panel: Panel, tested: pd.DataFrame, signal: str, alarm: float) -> tuple[pd.DataFrame, pd.DataFrame]:
    scored = panel.rows[panel.rows["firm"].isin(tested["firm"]) & panel.rows["default_date"].isna()]
    own = dict(list(scored.dropna(subset=signal).groupby("firm")))
    figures, histories = [], []
    for firm, date in zip(tested["firm"], tested["date"], strict=True):
        before = own[firm][own[firm]["date"] < date]
        values, days = before[signal].to_numpy(), (date - before["date"]).dt.days.to_numpy()
        months = month_number(before["date"]) - month_number(pd.Series([date]))
        a_year_before = values[(days >= YEAR_DAYS) & (days <= YEAR_DAYS + 2 * _MONTH_DAYS)]
        warning = _months_of_warning(months, days, values >= alarm)
        figures.append((values[-1], a_year_before[-1] if len(a_year_before) else np.nan, warning))
        histories.append(pd.Series(values, months))
    table = tested.drop(columns="reason").reset_index(drop=True)
    table = table.join(pd.DataFrame(figures, columns=["last", "year_before", "warning_months"]))
    return table, pd.DataFrame(histories, dtype=float).reindex(columns=range(-MONTHS_SHOWN, 0))


@lru_cache(maxsize=8)
def record(panel: Panel, signal: str | None = None, alarm: float = ALARM) -> Record:
    """For a column of probabilities, by default the leading model's. Raises InputError if no default can be tested."""
    signal = signal or register.leader().column
    whole = comparison.sample(panel, "default")
    found = whole.having(signal)
    probability, happened, everything = found[signal], found.happened, np.ones(len(found.rows), bool)
    predicted, observed = (
        mean_draws(values, everything, found.firm, found.draws) for values in (probability, happened.astype(float))
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        level = Estimate.of(probability.mean() / happened.mean(), predicted / observed, null=1.0)
    is_top = (found.rows.groupby("month")[signal].rank(pct=True) > 0.9).to_numpy(float)
    is_alarm = probability >= alarm
    on_record = defaults_on_record(panel, signal)
    is_tested = on_record["reason"] == ""
    defaults, histories = _each_default(panel, on_record[is_tested], signal, alarm)
    return Record(
        signal=signal,
        alarm=alarm,
        firm_months=len(probability),
        firms=int(found.firm.max()) + 1,
        defaulted_firms=found.event_firms,
        auc=comparison.area(whole, signal),
        predicted=float(probability.mean()),
        observed=float(happened.mean()),
        level=level,
        caught=mean_estimate(is_top, happened, found.firm, found.draws, null=0.1),
        bands=_bands(found, probability),
        alarms_per_hundred=100 * float(is_alarm.mean()),
        false_alarms=float(1 - happened[is_alarm].mean()) if is_alarm.any() else np.nan,
        defaults=defaults,
        histories=histories,
        overlap=float(_was_fitted_on(found.rows).mean()),
        left_out=on_record[~is_tested].reset_index(drop=True),
    )


def _was_fitted_on(rows: pd.DataFrame) -> np.ndarray:
    by_market = np.any([rows["date"].between(*period) for period in FITTED_ON.values()], axis=0)
    return np.where(rows["basis"] == ACCOUNTS, rows["date"].between(*accounts.FITTED_ON), by_market)
