"""A book of grades under one stable factor, for the simulator in `models.book.simulation`.

A firm's shock is ω·X + (1 − ω^α)^(1/α)·ε, with X common to all (Gordy and Heitfield, 2001).
"""

from dataclasses import dataclass

import numpy as np

from brinkwatch.models.book.simulation import Simulation, simulate_states
from brinkwatch.models.migration.chain import Integers, Progress, no_progress
from brinkwatch.models.stable import Floats
from brinkwatch.models.tails import law


@dataclass(frozen=True)
class Stable:
    """A `Dependence` in which both shocks are stable. Every scenario weighs the same."""

    alpha: float

    def quantile(self, probability: np.ndarray) -> np.ndarray:
        return law.shock_ppf(probability, self.alpha)

    def years(self, count: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return law.shock_sample(self.alpha, count, rng), np.ones(count), np.full(count, 1 / count)

    def own_weight(self, loading: np.ndarray) -> np.ndarray:
        return (1 - loading**self.alpha) ** (1 / self.alpha)

    def own_shocks(self, shape: tuple[int, int], rng: np.random.Generator) -> np.ndarray:
        return law.shock_sample(self.alpha, shape, rng)

    def own_cdf(self, limit: np.ndarray) -> np.ndarray:
        return law.shock_cdf(limit, self.alpha)


@dataclass(frozen=True)
class Book:
    """Each line is `firms` separate borrowers of one grade, each with the same exposure."""

    grade: Integers
    exposure: Floats
    firms: Integers


@dataclass(frozen=True)
class Risk:
    """Each measure with the standard error of its simulation."""

    expected_loss: float
    expected_loss_error: float
    value_at_risk: float
    value_at_risk_error: float
    expected_shortfall: float
    expected_shortfall_error: float


def loss_rates(remaining_default: Floats, loss_given_default: float) -> Floats:
    """The loss per unit for each move. A migration costs the change in expected loss over the remaining life."""
    migration = remaining_default - remaining_default[:, None]
    return loss_given_default * np.column_stack([migration, np.ones(len(migration))])


def simulate_losses(
    matrix: Floats,
    alpha: float,
    loading: float,
    book: Book,
    rates: Floats,
    scenarios: int = 100_000,
    seed: int = 0,
    progress: Progress = no_progress,
    line_rates: Floats | None = None,
) -> Floats:
    """Scenarios x 2: the loss from defaults, and from migrations. Each grade keeps the odds of `matrix`.

    `rates` is the loss per unit of each move, by grade and state. `line_rates`, by line and state, replaces it.
    """
    run = simulate_states(
        probabilities=matrix[book.grade],
        costs=book.exposure[:, None] * (rates[book.grade] if line_rates is None else line_rates),
        loading=np.full(len(book.grade), loading),
        dependence=Stable(alpha),
        firms=book.firms,
        scenarios=scenarios,
        seed=seed,
        progress=progress,
    )
    from_defaults = run.from_defaults().losses
    return np.column_stack([from_defaults, run.losses - from_defaults])


def risk_measures(losses: Floats, level: float) -> Risk:
    """Of scenarios that weigh the same."""
    count = losses.size
    run = Simulation(np.empty(0), losses, np.full(count, 1 / count), np.empty((count, 0), np.uint8))
    tail = run.tail(level)
    return Risk(
        expected_loss=float(losses.mean()),
        expected_loss_error=run.error(losses),
        value_at_risk=tail.value_at_risk,
        value_at_risk_error=tail.value_at_risk_error,
        expected_shortfall=tail.expected_shortfall,
        expected_shortfall_error=tail.expected_shortfall_error,
    )
