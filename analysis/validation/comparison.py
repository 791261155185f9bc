"""Model against model on the same firm-months, after Parnes. Every interval comes from resampling whole firms."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from brinkwatch.analysis.inputs.default_outcome import YEAR_DAYS
from brinkwatch.analysis.validation.panel import OUTCOMES, PROBABILITIES, SIGNALS, Panel
from brinkwatch.data.cache import remembered
from brinkwatch.errors import InputError
from brinkwatch.models.validation import cohorts, lending, ranking, regressions
from brinkwatch.models.validation.ranking import Estimate

# Below this many firms with an event, a resampled interval is itself unreliable.
FEWEST_EVENT_FIRMS = 10
MOST_ROWS_REGRESSED = 60_000
CHARACTERISTICS = {
    "leverage": "Leverage",
    "asset_vol": "Asset volatility",
    "size": "Log of equity in USD",
    "horizon_rate": "Interest rate",
    "foreign_debt": "Foreign share of debt",
}


@dataclass(frozen=True, eq=False)
class Sample:
    """The firm-months whose outcome is known."""

    panel: Panel
    outcome: str
    rows: pd.DataFrame
    happened: np.ndarray

    @cached_property
    def firm(self) -> np.ndarray:
        # Sorted, as in the league table, so that both resample the same firms and give one interval.
        return pd.factorize(self.rows["firm"], sort=True)[0]

    @cached_property
    def draws(self) -> np.ndarray:
        return ranking.firm_draws(self.firm.max() + 1)

    @property
    def event_firms(self) -> int:
        return len(np.unique(self.firm[self.happened]))

    @property
    def is_thin(self) -> bool:
        return self.event_firms < FEWEST_EVENT_FIRMS

    def __getitem__(self, signal: str) -> np.ndarray:
        return self.rows[signal].to_numpy()

    def having(self, *signals: str) -> "Sample":
        """The months that have these signals. One signal's gaps never shrink another's sample."""
        known = self.rows[list(signals)].notna().all(axis=1).to_numpy()
        if known.all():
            return self
        if len(np.unique(self.happened[known])) < 2:
            names = " and ".join(SIGNALS[signal] for signal in signals)
            raise InputError(f"{names}: too few months have a value to test against {OUTCOMES[self.outcome].words}.")
        return Sample(self.panel, self.outcome, self.rows[known], self.happened[known])

    @cached_property
    def signals(self) -> list[str]:
        """Those that have a value both before an event and in a quiet month."""
        known = self.rows[list(SIGNALS)].notna()
        return list(known.columns[known[self.happened].any() & known[~self.happened].any()])


@lru_cache(maxsize=4)
def sample(panel: Panel, outcome: str) -> Sample:
    wanted = OUTCOMES[outcome]
    months = panel.before_defaults if outcome == "default" else panel.settled
    rows = months(wanted.days).reset_index(drop=True)
    happened = (rows[f"days_to_{outcome}"] <= wanted.days).to_numpy()
    if rows.empty:
        raise InputError(f"The history is too short to show whether any month was followed by {wanted.words}.")
    if happened.all() or not happened.any():
        count = "Every" if happened.any() else "No"
        raise InputError(f"{count} month tested was followed by {wanted.words}, so no signal can be ranked on that.")
    return Sample(panel, outcome, rows, happened)


def _auc_draws(found: Sample, signal: str, used: np.ndarray) -> np.ndarray:
    """The AUC on the used months themselves, and then on each resample."""
    draws = np.vstack([np.ones(found.draws.shape[1]), found.draws])
    return ranking.auc_draws(found[signal][used], found.happened[used], found.firm[used], draws)


@lru_cache(maxsize=4)
def _areas(found: Sample) -> dict[str, np.ndarray]:
    def compute() -> dict[str, np.ndarray]:
        return {name: _auc_draws(found, name, ~np.isnan(found[name])) for name in SIGNALS}

    data = found.panel
    return remembered(
        ("areas", data.snapshot.content_hash, data.as_of, data.date, found.outcome, tuple(SIGNALS)), compute
    )


def area(found: Sample, signal: str) -> Estimate:
    areas = _areas(found)[signal]
    return Estimate.of(areas[0], areas[1:], null=0.5)


def area_difference(found: Sample, first: str, second: str) -> Estimate:
    """Paired: both signals are scored on the months that they share, and on the same resamples."""
    shared = ~np.isnan(found[first] + found[second])
    if shared.all():
        difference = _areas(found)[first] - _areas(found)[second]
    else:
        difference = _auc_draws(found, first, shared) - _auc_draws(found, second, shared)
    return Estimate.of(difference[0], difference[1:])


def verdict(found: Sample, signal: str) -> str:
    estimate = area(found, signal)
    if signal not in found.signals or found.having(signal).is_thin:
        return "too few events to tell"
    if estimate.upper < 0.5:
        return "worse than chance"
    if not estimate.lower > 0.5:
        return "no better than chance"
    return "strong" if estimate.value >= 0.8 else "useful" if estimate.value >= 0.65 else "weak"


def intra_cohort(found: Sample, first: str, second: str) -> cohorts.IntraCohort:
    found = found.having(first, second)
    return cohorts.intra_cohort(found[first], found[second], found.happened, found.firm, found.draws)


def calibration(found: Sample, signal: str) -> pd.DataFrame:
    found = found.having(signal)
    return cohorts.calibration(found[signal], found.happened, found.firm, found.draws)


def separation(found: Sample, signal: str) -> regressions.TwoSamples | None:
    """The months before an event against the quiet ones. Each firm gives one mean to each side."""
    found = found.having(signal)
    values, sides = pd.Series(found[signal]), (found.happened, ~found.happened)
    first, second = (values[side].groupby(found.firm[side]).mean().to_numpy() for side in sides)
    return regressions.two_samples(first, second)


def level_difference(found: Sample, first: str, second: str) -> regressions.TwoSamples | None:
    """Whether two models' probabilities differ in level. Each firm gives one mean."""
    if first == second or not {first, second} <= set(PROBABILITIES):
        return None
    means = found.having(first, second).rows.groupby("firm")[[first, second]].mean()
    return regressions.two_samples(means[first].to_numpy(), means[second].to_numpy())


def regressed(found: Sample) -> np.ndarray:
    """The rows that regressions use: all, or in a large book those of every n-th firm."""
    return found.firm % -(-len(found.firm) // MOST_ROWS_REGRESSED) == 0


@lru_cache(maxsize=32)
def probit(found: Sample, *signals: str) -> regressions.Regression | None:
    """On percentiles, since probabilities that span twenty decades would leave the fit to a few firms."""
    found = found.having(*signals)
    used = regressed(found)
    terms = pd.DataFrame({SIGNALS[name]: cohorts.percentiles(found[name][used]) for name in signals})
    return regressions.probit(found.happened[used], terms, found.firm[used])


def disagreement(found: Sample, first: str, second: str) -> regressions.Regression | None:
    """What explains the first signal less the second: in probability if both are one, or else in percentile."""
    found = found.having(first, second)
    used = regressed(found) & found.rows[list(CHARACTERISTICS)].notna().all(axis=1).to_numpy()
    values = [found[name][used] for name in (first, second)]
    if not {first, second} <= set(PROBABILITIES):
        values = [cohorts.percentiles(part) for part in values]
    terms = found.rows.loc[used, list(CHARACTERISTICS)].rename(columns=CHARACTERISTICS)
    return regressions.least_squares(values[0] - values[1], terms, found.firm[used])


@dataclass(frozen=True)
class Loans:
    lender: str = "narrow"
    recovery: float = 0.4
    markdown: float = 0.05
    """The loss on a loan whose borrower is downgraded. The paper has none."""
    by_share: bool = True
    """Whether the cut-offs are even steps in the share approved, or in probability as in the paper."""


@lru_cache(maxsize=2)
def applicants(panel: Panel) -> pd.DataFrame:
    """Every firm whose default would be on record asks for a one-year loan at each quarter's end."""
    rows = panel.before_defaults()
    rows = rows[rows["month"] % 3 == 2]
    if rows.empty:
        raise InputError("The lending game needs a year of records after a quarter's end with default probabilities.")
    return rows.assign(
        defaulted=rows["days_to_default"] <= YEAR_DAYS, downgraded=rows["days_to_downgrade"] <= YEAR_DAYS
    )


def lending_game(panel: Panel, signal: str, loans: Loans, rivals: Sequence[str] = ()) -> pd.DataFrame:
    """On the loans that the signal and its `rivals` can all judge."""
    rows = applicants(panel).dropna(subset=[signal, *rivals])
    if rows.empty:
        raise InputError(f"{SIGNALS[signal]} has no value for any firm that applies for a loan.")
    probability, cutoffs = rows[signal].to_numpy(), lending.CUTOFFS
    if loans.by_share:
        cutoffs = np.append(0.0, np.quantile(probability, cutoffs[1:]))
    return lending.lending_game(
        probability,
        rows["defaulted"].to_numpy(),
        cutoffs,
        lender=loans.lender,
        recovery=loans.recovery,
        markdown=loans.markdown * rows["downgraded"].to_numpy(),
    )
