"""The cohort and duration estimators of a transition matrix (Lando and Skødeberg, 2002), with their intervals.

cohort:    P[i, j] = firms that began a period in i and ended it in j / firms that began it in i
duration:  Q[i, j] = moves from i to j / years spent in i, and P(t) = exp(tQ)
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import betaincinv

from brinkwatch.models.migration.chain import Floats, Integers, Progress, no_progress, stand_ins
from brinkwatch.models.migration.events import DAYS_A_YEAR, WITHDRAWN, Events
from brinkwatch.models.migration.generator import exponential, with_balancing_diagonal


@dataclass(frozen=True)
class Cohorts:
    counts: Integers
    """Periods x grades x (grades + 1): firms by their state at the period's start and end."""
    withdrawn: Integers
    """Periods x grades: firms left out because they ended the period with no rating."""


def cohort_counts(events: Events, boundaries: Integers) -> Cohorts:
    """Count moves between consecutive boundary days.

    An event that spans many boundaries adds a run of stays, entered as a difference, and at most one move. So the
    cost follows the number of events, not firms times periods.
    """
    periods, grades = len(boundaries) - 1, events.grades
    first = np.searchsorted(boundaries, events.day)
    beyond = np.where(events.followed, np.roll(first, -1), periods + 1)
    held = events.rated & (beyond > first)
    life, state, first, last = events.life[held], events.state[held], first[held], beyond[held] - 1

    size = (periods + 1) * grades
    runs = np.bincount(first * grades + state, minlength=size) - np.bincount(last * grades + state, minlength=size)
    stays = runs.reshape(periods + 1, grades).cumsum(axis=0)[:-1]

    moved = last < periods
    outcome = events.state_on(life[moved], boundaries[last[moved] + 1])
    cell = (last[moved] * grades + state[moved]) * (grades + 2) + np.where(outcome == WITHDRAWN, grades + 1, outcome)
    table = np.bincount(cell, minlength=periods * grades * (grades + 2)).reshape(periods, grades, grades + 2)
    table[:, np.arange(grades), np.arange(grades)] += stays
    return Cohorts(table[..., :-1], table[..., -1])


def cohort_interval(counts: Floats, level: float = 0.95) -> tuple[Floats, Floats]:
    """Clopper-Pearson bounds for each cell. Unlike Wald's, they give an unseen move an upper bound above zero."""
    others = counts.sum(axis=-1, keepdims=True) - counts
    tail = (1 - level) / 2
    lower = np.where(counts > 0, betaincinv(np.maximum(counts, 1e-9), others + 1, tail), 0.0)
    upper = np.where(others > 0, betaincinv(counts + 1, np.maximum(others, 1e-9), 1 - tail), 1.0)
    return lower, upper


@dataclass(frozen=True)
class Durations:
    moves: Floats
    """Grades x (grades + 1): every change of grade."""
    years: Floats
    """Firm-years spent in each grade."""

    def matrix(self, years: float) -> Floats:
        """The transition matrix over a horizon. A grade in which no time was spent takes its stand-in's row."""
        grades = len(self.years)
        rates = np.zeros((grades + 1, grades + 1))
        rates[:-1] = self.moves / np.where(self.years > 0, self.years, 1)[:, None]
        matrix = exponential(with_balancing_diagonal(rates) * years)
        matrix[:-1] = matrix[stand_ins(self.years > 0)]
        return matrix


def durations(events: Events, start: int | None = None) -> Durations:
    """Moves and time at risk after `start`. A withdrawal ends the time at risk, and is no move."""
    _, cell, amount = _contributions(events, start)
    return _totals(np.bincount(cell, amount, events.grades * (events.grades + 2)), events.grades)


def duration_interval(
    events: Events,
    years: float,
    start: int | None = None,
    level: float = 0.95,
    draws: int = 1000,
    seed: int = 0,
    progress: Progress = no_progress,
) -> tuple[Floats, Floats]:
    """Percentile bounds for the duration matrix, by resampling whole firms, which keeps each firm's own memory."""
    from scipy.sparse import csr_array

    life, cell, amount = _contributions(events, start)
    lives, column = np.unique(life[amount > 0], return_inverse=True)
    shape = (events.grades * (events.grades + 2), lives.size)
    by_life = csr_array((amount[amount > 0], (cell[amount > 0], column)), shape=shape)
    rng = np.random.default_rng(seed)
    matrices = []
    for draw in range(draws):
        # Exponential weights (Rubin's Bayesian bootstrap) never empty a thin grade, as drawing firms would.
        matrices.append(_totals(by_life @ rng.standard_exponential(lives.size), events.grades).matrix(years)[:-1])
        progress((draw + 1) / draws)
    lower, upper = np.quantile(matrices, [(1 - level) / 2, (1 + level) / 2], axis=0)
    return lower, upper


def cohort_default_curve(events: Events, boundaries: Integers) -> tuple[Integers, Floats]:
    """The firms rated at the first boundary, by grade, and their Kaplan-Meier cumulative default at each boundary."""
    start = boundaries[0]
    members = events.rated & (events.day <= start) & (events.next_day > start)
    exits = np.flatnonzero(~events.rated & (events.day > start) & np.isin(events.life, events.life[members]))
    exits = exits[np.unique(events.life[exits], return_index=True)[1]]
    exits = exits[np.lexsort((-events.state[exits], events.day[exits]))]
    hazard = (events.state[exits] == events.grades) / (members.sum() - np.arange(exits.size))
    survival = np.append(1.0, np.cumprod(1 - hazard))
    population = np.bincount(events.state[members], minlength=events.grades)
    return population, 1 - survival[np.searchsorted(events.day[exits], boundaries, side="right")]


def _contributions(events: Events, start: int | None) -> tuple[Integers, Integers, Floats]:
    """Each move and each stretch of time at risk: its life, its cell in the flattened totals, and its amount."""
    begin = events.day if start is None else np.maximum(events.day, start)
    until, outcome, width = events.next_day, np.roll(events.state, -1), events.grades + 2
    at_risk = events.rated & (until > begin)
    moved = at_risk & events.followed & (outcome != WITHDRAWN)
    years = (np.minimum(until, events.end) - begin)[at_risk] / DAYS_A_YEAR
    return (
        np.concatenate([events.life[moved], events.life[at_risk]]),
        np.concatenate([events.state[moved] * width + outcome[moved], events.state[at_risk] * width + width - 1]),
        np.concatenate([np.ones(moved.sum()), years]),
    )


def _totals(flat: np.ndarray, grades: int) -> Durations:
    table = flat.reshape(grades, grades + 2)
    return Durations(table[:, :-1], table[:, -1])
