"""The league table: every model against defaults, agency ratings and CDS quotes, in order and in level.

Each model is tested on the firm-months for which it has a value. Its lead over Merton is taken on the months that both
have, and on the same resamples of whole firms.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from brinkwatch.analysis import assessment, master_scale, register
from brinkwatch.analysis.assessment._market_model import FITTED_ON
from brinkwatch.analysis.book.scores import score_in_parts
from brinkwatch.analysis.declarations import Model
from brinkwatch.analysis.equity.maturity import PROBABILITIES as GESKE
from brinkwatch.analysis.inputs.default_outcome import default_news, default_outcomes
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.analysis.inputs.input_digests import price_dates
from brinkwatch.analysis.inputs.lookup import latest_known, values_at
from brinkwatch.analysis.inputs.rates import rates_at
from brinkwatch.analysis.settings import DEFAULTS
from brinkwatch.analysis.validation._entrants import entrants
from brinkwatch.data.cache import remembered
from brinkwatch.data.rating_scale import DEFAULT_NOTCH
from brinkwatch.data.snapshot import MemorySnapshot, Snapshot
from brinkwatch.errors import InputError
from brinkwatch.models.validation import ranking, resampled
from brinkwatch.models.validation.ranking import Estimate
from brinkwatch.parallel.workers import Progress, no_progress

BASELINE = "merton"
# Ratings look through the cycle, and five years is the CDS tenor that trades.
LONG_HORIZON = 5.0
USUAL_RECOVERY = 0.4
# Below this many firms, or firms that defaulted, a resampled interval is itself unreliable.
FEWEST_FIRMS = 10
TESTS = ("defaults", "ratings", "cds")
COLUMNS = {
    "test": "one of `TESTS`",
    "model": "its key in `models`",
    "months": "the firm-months on which it was tested",
    "firms": "the firms among them; against defaults, those that defaulted",
    "order": "against defaults the AUC, and otherwise Spearman's correlation",
    "lead": "`order` less Merton's",
    "level": "mean probability ÷ default rate; the median of probability ÷ the rating's; that of spread ÷ quote",
}
# Models that are nearly the same function can differ surely, and by too little to matter.
_SMALLEST_LEAD = 0.01
_OLDEST_QUOTE = np.timedelta64(31, "D")
# A rank correlation is worked out afresh for each resample, so a large book is sampled.
_MOST_RANKED = 10_000

Statistic = Callable[[np.ndarray, np.ndarray, np.ndarray, np.ndarray], np.ndarray]


@dataclass(frozen=True)
class League:
    as_of: pd.Timestamp
    table: pd.DataFrame
    """`COLUMNS`. Each of order, lead and level also has its 95% interval, in NAME_lower and NAME_upper."""
    untested: dict[str, str]
    """Why a test has no rows."""
    periods: dict[str, tuple[pd.Timestamp, pd.Timestamp]]
    """Each test's first and last day."""
    medians: pd.DataFrame
    """By month's end, the living firms' median of each usual model's one-year probability, and of Geske's three."""

    def overlaps_fit(self, test: str) -> bool:
        """Whether a test reaches into the years on which the shipped real-world probability was fitted."""
        first, last = self.periods[test]
        return any(first <= pd.Timestamp(end) and pd.Timestamp(start) <= last for start, end in FITTED_ON.values())


def models() -> dict[str, Model]:
    """What the table's models declare about themselves, by key."""
    return entrants(MemorySnapshot({}))


def _long(key: str) -> str:
    return f"{key}_long_pd"


def _with_every_model(snapshot: Snapshot, rows: pd.DataFrame) -> pd.DataFrame:
    models = list(entrants(snapshot).values())
    rows = register.with_models(rows[rows["date"].notna() & rows["default_date"].isna()], DEFAULTS, models)
    currency = directory(snapshot)["currency"].reindex(rows["firm"]).set_axis(rows.index)
    later = rows.assign(
        horizon_rate=rates_at(snapshot, currency, rows["date"], LONG_HORIZON, None).rate,
        # After a year the real-world probability fades towards the agencies' rating, on which it is to be tested.
        agency_notch=rows["agency_notch"].where(rows["basis"] == assessment.RATING),
    )
    kept = rows[["firm", "date", "agency_notch", "basis", *GESKE, *(model.column for model in models)]]
    return kept.assign(**{_long(model.key): model.probability(later, LONG_HORIZON, DEFAULTS) for model in models})


def firm_months(snapshot: Snapshot, as_of: pd.Timestamp, progress: Progress = no_progress) -> pd.DataFrame:
    """Each living firm's last day in each month, with every model's probability at one year and at five."""
    parts, firms = [], directory(snapshot).index
    for part in score_in_parts(snapshot, date=as_of, every="month", progress=progress):
        progress(firms.searchsorted(part["firm"].iloc[0]) / len(firms), "Working out every model")
        parts.append(_with_every_model(snapshot, part))
    return pd.concat(parts, ignore_index=True)


def _up_to(dates: pd.Series, date: pd.Timestamp | None) -> pd.Series:
    return dates if date is None else dates[dates <= date]


def _against_defaults(snapshot: Snapshot, rows: pd.DataFrame, date: pd.Timestamp | None) -> pd.DataFrame:
    """The validation page's own months, with 1 as their `target` if the firm defaulted in the next year."""
    rows = rows[rows[register.leader().column].notna()]
    outcomes = default_outcomes(snapshot, rows, default_news(snapshot, date, rows["date"].max()))
    rows = rows.assign(target=outcomes["defaulted"].astype(float))[outcomes["is_known"]]
    if rows["target"].nunique() < 2:
        raise InputError("It needs defaults with a year of share prices before them, and firms that survived.")
    return rows


def _against_ratings(snapshot: Snapshot, rows: pd.DataFrame, date: pd.Timestamp | None) -> pd.DataFrame:
    """After the last stored rating, no news may only mean that the history stops."""
    last_month = _up_to(snapshot.table("ratings")["date"], date).max() + pd.offsets.MonthEnd(0)
    # A probability that was read off the rating would agree with it by construction.
    rows = rows[rows["basis"] != assessment.RATING]
    rows = rows[(rows["agency_notch"] < DEFAULT_NOTCH) & (rows["date"] <= last_month)]
    if rows["agency_notch"].nunique() < 2:
        raise InputError("It needs agency ratings, not all alike, for firms that have share prices.")
    return rows.assign(target=master_scale.probability(rows["agency_notch"].to_numpy(), LONG_HORIZON))


def _against_cds(snapshot: Snapshot, rows: pd.DataFrame, date: pd.Timestamp | None) -> pd.DataFrame:
    quotes = snapshot.table("cds")
    quotes = quotes[np.isclose(quotes["tenor"], LONG_HORIZON) & (quotes["spread"] > 0)]
    at = latest_known(quotes, "date", rows["firm"], rows["date"])
    rows = rows.assign(
        target=values_at(quotes["spread"], at), recovery=values_at(quotes["recovery"].fillna(USUAL_RECOVERY), at)
    )
    rows = rows[rows["date"] - values_at(quotes["date"], at) <= _OLDEST_QUOTE]
    if rows["target"].nunique() < 2:
        raise InputError("It needs five-year CDS quotes for firms that have share prices.")
    return rows


def _flat_spread(probability: pd.Series, recovery: pd.Series) -> pd.Series:
    """The spread of the constant hazard that gives this probability over five years."""
    with np.errstate(divide="ignore"):
        return -(1 - recovery) * np.log1p(-probability) / LONG_HORIZON


def _area(values: np.ndarray, target: np.ndarray, firm: np.ndarray, draws: np.ndarray) -> np.ndarray:
    return ranking.auc_draws(values, target == 1, firm, draws)


def _median_ratio(values: np.ndarray, target: np.ndarray, firm: np.ndarray, draws: np.ndarray) -> np.ndarray:
    return resampled.medians(values / target, firm, draws)


def _with_interval(name: str, found: np.ndarray) -> dict[str, float]:
    estimate = Estimate.of(found[0], found[1:])
    return {name: estimate.value, f"{name}_lower": estimate.lower, f"{name}_upper": estimate.upper}


def _results(test: str, rows: pd.DataFrame) -> list[dict[str, object]]:
    order: Statistic
    level: Statistic
    entered = {key: model for key, model in models().items() if model.column in rows}
    if test == "defaults":
        order, level = _area, resampled.ratios_of_sums
        values = {key: rows[model.column] for key, model in entered.items()}
    else:
        order, level = resampled.rank_correlations, _median_ratio
        rows = rows.sample(min(len(rows), _MOST_RANKED), random_state=0)
        values = {key: rows[_long(key)] for key in entered}
    if test == "cds":
        values = {key: _flat_spread(probability, rows["recovery"]) for key, probability in values.items()}
    firm, target = pd.factorize(rows["firm"], sort=True)[0], rows["target"].to_numpy()
    # The first row is the sample itself.
    draws = np.vstack([np.ones(firm.max() + 1), ranking.firm_draws(firm.max() + 1)])

    def measured(statistic: Statistic, key: str, used: np.ndarray) -> np.ndarray:
        if len(np.unique(target[used])) < 2:
            return np.full(len(draws), np.nan)
        return statistic(values[key].to_numpy()[used], target[used], firm[used], draws)

    has_baseline, results = values[BASELINE].notna().to_numpy(), []
    baseline = measured(order, BASELINE, has_baseline)
    for key in values:
        own = values[key].notna().to_numpy()
        ordered, shared = measured(order, key, own), own & has_baseline
        if (own == has_baseline).all():
            ahead = ordered - baseline
        else:
            ahead = measured(order, key, shared) - measured(order, BASELINE, shared)
        counted = own & (target == 1) if test == "defaults" else own
        results.append(
            {"test": test, "model": key, "months": int(own.sum()), "firms": len(np.unique(firm[counted]))}
            | _with_interval("order", ordered)
            | _with_interval("lead", ahead)
            | _with_interval("level", measured(level, key, own))
        )
    return results


def league_of(
    snapshot: Snapshot, rows: pd.DataFrame, date: pd.Timestamp | None = None, progress: Progress = no_progress
) -> League:
    """From rows of `firm_months`. Outcomes after `date` are not used."""
    results, untested, periods = [], {}, {}
    samplers = (_against_defaults, _against_ratings, _against_cds)
    for done, (test, sample) in enumerate(zip(TESTS, samplers, strict=True)):
        progress(done / len(TESTS), "Resampling firms")
        try:
            tested = sample(snapshot, rows, date)
        except InputError as error:
            untested[test] = str(error)
            continue
        periods[test] = tested["date"].min(), tested["date"].max()
        results += _results(test, tested)
    measures = [f"{name}{end}" for name in ("order", "lead", "level") for end in ("", "_lower", "_upper")]
    table = pd.DataFrame(results, columns=["test", "model", "months", "firms", *measures])
    table = table.sort_values("order", ascending=False, kind="stable")
    table = table.sort_values("test", key=lambda tests: tests.map(TESTS.index), kind="stable", ignore_index=True)
    by_month = rows.groupby(rows["date"] + pd.offsets.MonthEnd(0))
    drawn = by_month[[*(model.column for model in register.usual_models()), *GESKE]]
    # In a history's first months only a few odd firms have a value, and they do not stand for the book.
    medians = drawn.median().where(drawn.count() >= drawn.count().max() / 10)
    as_of = rows["date"].max() if date is None else date
    return League(as_of, table, untested, periods, medians.set_axis(pd.DatetimeIndex(by_month["date"].max())))


def league(snapshot: Snapshot, date: pd.Timestamp | None = None, progress: Progress = no_progress) -> League:
    """From everything known on `date`, by default all that is stored. It is kept on disk."""
    prices = price_dates(snapshot)
    if prices.empty or (date is not None and date < prices[0]):
        raise InputError("No share prices are stored up to this date, so there are no models to test.")

    def compute() -> League:
        rows = firm_months(snapshot, prices[-1] if date is None else date, progress)
        return league_of(snapshot, rows, date, progress)

    return remembered(("league", snapshot.content_hash, date, tuple(register.MODELS)), compute)


def verdict(row: pd.Series) -> str:
    """Whether a row of the table orders firms better than Merton does."""
    if row["model"] == BASELINE:
        return "the baseline"
    if row["firms"] < FEWEST_FIRMS or pd.isna(row["lead_lower"]):
        return "too few to tell"
    if row["lead_lower"] <= 0 <= row["lead_upper"] or abs(row["lead"]) < _SMALLEST_LEAD:
        return "much the same"
    return "better" if row["lead"] > 0 else "worse"
