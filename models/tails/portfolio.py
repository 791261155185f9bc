"""The one-period loss of a book under one stable factor, from defaults and migrations.

A firm's shock is ω·X + (1 − ω^α)^(1/α)·ε, with X common to all (Gordy and Heitfield, 2001). At the level p, the value
at risk is the loss L's quantile, and the expected shortfall is VaR + E[max(L − VaR, 0)]/(1 − p).
"""

from dataclasses import dataclass

import numpy as np

from brinkwatch.models.migration.chain import Integers, Progress, no_progress
from brinkwatch.models.stable import Floats
from brinkwatch.models.tails.law import conditional_probabilities, reduced_form_thresholds, shock_sample

_BATCH = 10_000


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
) -> Floats:
    """Scenarios x 2: the loss from defaults, and from migrations. Each grade keeps the odds of `matrix`.

    Given the factor the firms are independent, so a line of a million firms is one multinomial draw.
    """
    rng = np.random.default_rng(seed)
    thresholds = reduced_form_thresholds(matrix[:-1], alpha)
    losses = np.zeros((scenarios, 2))
    for start in range(0, scenarios, _BATCH):
        batch = losses[start : start + _BATCH]
        factor = shock_sample(alpha, len(batch), rng)
        for grade in np.unique(book.grade):
            cells = conditional_probabilities(thresholds[grade], alpha, loading, factor)
            cells /= cells.sum(axis=1, keepdims=True)
            by_cause = np.zeros((len(matrix), 2))
            by_cause[-1, 0], by_cause[:-1, 1] = rates[grade, -1], rates[grade, :-1]
            exposures, line = np.unique(book.exposure[book.grade == grade], return_inverse=True)
            for exposure, firms in zip(exposures, np.bincount(line, book.firms[book.grade == grade]), strict=True):
                batch += exposure * (rng.multinomial(int(firms), cells) @ by_cause)
        progress((start + len(batch)) / scenarios)
    return losses


def risk_measures(losses: Floats, level: float) -> Risk:
    """Value at risk and expected shortfall. The first's error comes from the order statistics around it."""
    count = losses.size
    reach = 2 * np.sqrt(level * (1 - level) / count)
    low, var, high = np.quantile(losses, np.clip([level - reach, level, level + reach], 0, 1), method="inverted_cdf")
    # Rockafellar and Uryasev's form stays right when many scenarios tie at the value at risk.
    excess = np.maximum(losses - var, 0) / (1 - level)
    return Risk(
        expected_loss=float(losses.mean()),
        expected_loss_error=float(losses.std(ddof=1) / np.sqrt(count)),
        value_at_risk=float(var),
        value_at_risk_error=float((high - low) / 4),
        expected_shortfall=float(var + excess.mean()),
        expected_shortfall_error=float(excess.std(ddof=1) / np.sqrt(count)),
    )
