"""The models with memory beside the plain chain: forecasts, a back-test, and the joint migration of two firms."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from brinkwatch.analysis.migration.history import day_text
from brinkwatch.analysis.migration.source import Migration
from brinkwatch.analysis.migration.survival import by_state, matrix_over
from brinkwatch.data.matrices import TransitionMatrix
from brinkwatch.data.rating_scale import NOTCHES, notch_of
from brinkwatch.errors import InputError
from brinkwatch.models.migration import drifting
from brinkwatch.models.migration.chain import Floats, Progress, cumulative_default, no_progress
from brinkwatch.models.migration.density import DensityDependence
from brinkwatch.models.migration.estimate import cohort_default_curve
from brinkwatch.models.migration.momentum import estimate_momentum
from brinkwatch.models.migration.mover_stayer import MoverStayer, estimate_mover_stayer
from brinkwatch.models.tails import joint

PLAIN, MOMENTUM, MEAN_REVERSION = "Plain chain", "Momentum", "Mean reversion"
INTERNAL_CORRELATION, ACTUAL = "Internal correlation", "Actual"
MOVER_STAYER = "Mover–stayer"
EXPONENTIAL, COMPENSATORY = "Density, exponential", "Density, compensatory"
# Parnes's survival coefficients for a quarter, each with the worst notch that it covers.
_SURVIVAL = (("AA-", 0.0), ("BB", 1e-4), ("B-", 1e-3), ("C", 1e-2))


@dataclass(frozen=True)
class Forecasts:
    curves: pd.DataFrame
    """Cumulative default by years, one column a model."""
    stability: dict[str, float]
    """For each density model, the Jacobian's spectral radius at the horizon."""
    downgrade_ratio: float | None
    notes: tuple[str, ...]
    mover_stayer: MoverStayer | None = None


@dataclass(frozen=True)
class BackTest:
    curves: pd.DataFrame
    """As in `Forecasts`, with what happened under `ACTUAL`."""
    start: str
    firms: int
    notes: tuple[str, ...]

    @property
    def errors(self) -> pd.Series:
        """Each model's root mean square gap to the actual curve."""
        gaps = self.curves.drop(columns=ACTUAL).sub(self.curves[ACTUAL], axis=0).iloc[1:]
        return (gaps**2).mean() ** 0.5


def density_models(
    matrix: TransitionMatrix, upgrade: float = 10, downgrade: float = -15
) -> dict[str, DensityDependence]:
    """Both forms, with the paper's survival coefficients. Another scale is spread evenly over the agencies' notches."""
    notches: list[int] = [notch for grade in matrix.grades if (notch := notch_of(grade)) is not None]
    if len(notches) < len(matrix.grades):
        notches = np.linspace(0, NOTCHES.index("CCC"), len(matrix.grades)).round().astype(int).tolist()
    quarterly = [next(value for worst, value in _SURVIVAL if notch <= NOTCHES.index(worst)) for notch in notches]
    survival = np.array(quarterly) * 4 * matrix.period_years
    return {
        EXPONENTIAL: DensityDependence(matrix.probabilities, survival, upgrade, downgrade, "exponential"),
        COMPENSATORY: DensityDependence(matrix.probabilities, survival, upgrade, downgrade, "compensatory"),
    }


def forecasts(
    migration: Migration,
    weights: Floats,
    years: float = 10,
    upgrade: float = 10,
    downgrade: float = -15,
    seed: int = 0,
    progress: Progress = no_progress,
) -> Forecasts:
    """Every model that the data allow, for one book. `upgrade` and `downgrade` are the density coefficients."""
    matrix, history = migration.matrix, migration.history
    periods = max(round(years / matrix.period_years), 1)
    curves = {PLAIN: cumulative_default(matrix.probabilities, periods) @ weights}
    notes, ratio = ["The density coefficients are assumed, not estimated."], None
    stayers = None
    if history is None or not history.boundaries(matrix.period)[1:].size or not history.counts(matrix.period).any():
        notes.append(
            "Momentum, mover–stayer and internal correlation need a history of ratings, so they are not shown."
        )
    else:
        boundaries, counts = history.boundaries(matrix.period), history.counts(matrix.period)
        momentum = estimate_momentum(history.events, boundaries, memory=round(1 / matrix.period_years))
        curves[MOMENTUM] = momentum.cumulative_default(momentum.book_with(weights), periods)
        ratio = momentum.downgrade_ratio()
        if len(counts) > 1:
            stayers = estimate_mover_stayer(history.events, boundaries)
            curves[MOVER_STAYER] = stayers.cumulative_default(weights, periods)
        else:
            notes.append("Mover–stayer needs two periods. A shorter period gives more.")
        if migration.estimator == "duration":
            notes.append("The models fitted to the history use cohort counts, so part of their gap is the estimator's.")
        if len(counts) > drifting.MINIMUM_PAIRS:
            autoregression = drifting.estimate_internal_correlation(counts)
            curves[INTERNAL_CORRELATION] = autoregression.cumulative_default(weights, periods)
        else:
            notes.append(
                f"Internal correlation needs {drifting.MINIMUM_PAIRS + 1} periods and has {len(counts)}. "
                "A shorter period gives more."
            )
    paths = drifting.simulate_mean_reversion(matrix.probabilities, weights, periods, 1000, seed, progress)
    curves[MEAN_REVERSION] = paths.mean(axis=1)
    stability = {}
    for name, model in density_models(matrix, upgrade, downgrade).items():
        books = model.path(weights, periods)
        curves[name], stability[name] = books[:, -1], model.stability(books[-1, :-1])
    table = pd.DataFrame(curves, pd.Index(np.arange(periods + 1) * matrix.period_years, name="Years"))
    return Forecasts(table, stability, ratio, tuple(notes), stayers)


def back_test(
    migration: Migration, upgrade: float = 10, downgrade: float = -15, seed: int = 0, progress: Progress = no_progress
) -> BackTest:
    """Estimate on the first half of the history, and follow the firms then rated through the second half."""
    history, period = migration.require_history("A back-test"), migration.matrix.period
    boundaries = history.whole_periods(period)
    if boundaries.size < 3:
        raise InputError(f"A back-test needs two whole {period}s: one to estimate from, and one to forecast.")
    tested = boundaries[boundaries.size // 2 :]
    population, actual = cohort_default_curve(history.events, tested)
    if not population.any():
        raise InputError(f"No firm was rated on {day_text(tested[0])}, the middle of the history. Choose other dates.")
    known = history.until(int(tested[0]))
    earlier = Migration(known.estimate(migration.estimator or "cohort", period), known, migration.estimator)
    years = (tested.size - 1) * migration.matrix.period_years
    found = forecasts(earlier, population / population.sum(), years, upgrade, downgrade, seed, progress)
    notes = (*found.notes, *earlier.matrix.unobserved_notes().values())
    return BackTest(found.curves.assign(**{ACTUAL: actual}), day_text(tested[0]), int(population.sum()), notes)


@dataclass(frozen=True)
class JointMigration:
    table: pd.DataFrame
    """Rows are the first firm's state after a year, and columns the second's."""
    both_default: float
    if_independent: float
    default_correlation: float | None


def joint_migration(matrix: TransitionMatrix, first: int, second: int, correlation: float) -> JointMigration:
    rows = matrix_over(matrix, 1).to_numpy()
    table = joint.joint_migration(rows[first], rows[second], correlation)
    independent = float(rows[first, -1] * rows[second, -1])
    return JointMigration(by_state(matrix, table), float(table[-1, -1]), independent, joint.default_correlation(table))
