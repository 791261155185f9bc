"""A book's loss over one period, from defaults and from changes of grade, under any `Dependence`.

Each firm draws one shock, and ends in the state whose thresholds enclose it. The thresholds are the quantiles that give
each state the firm's own probability (CreditMetrics: Gupton, Finger and Bhatia, 1997).

The expected shortfall is VaR + E[max(L − VaR, 0)]/(1 − level), and a firm's contribution is its own mean loss over the
same tail, so that the contributions add up.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from brinkwatch.models.book.dependence import Dependence, Student

_DRAWS, _DRAWS_AT_ONCE, _SCENARIOS_AT_ONCE = 150_000_000, 2_000_000, 10_000
_FEWEST_SCENARIOS, _MOST_SCENARIOS = 8_000, 400_000


@dataclass(frozen=True)
class Tail:
    """Each measure with the standard error of its simulation."""

    value_at_risk: float
    value_at_risk_error: float
    expected_shortfall: float
    expected_shortfall_error: float
    contributions: np.ndarray


@dataclass(frozen=True)
class Migrations:
    """The part of a simulation that comes from changes of grade. An upgrade is a negative loss."""

    losses_without: np.ndarray
    """Each scenario's loss from defaults alone."""
    losses: np.ndarray
    costs: np.ndarray
    """By firm and state, with 0 for default."""
    grades: np.ndarray
    """Each firm's grade in each scenario, as planes of packed bits, the lowest first."""


@dataclass(frozen=True)
class Simulation:
    amounts: np.ndarray
    """What each firm that is followed by name loses in a default."""
    losses: np.ndarray
    weights: np.ndarray
    """They add up to about 1."""
    defaults: np.ndarray
    """A row of packed bits for each scenario."""
    migrations: Migrations | None = None

    def from_defaults(self) -> "Simulation":
        """The same years, with changes of grade left out."""
        if self.migrations is None:
            return self
        return replace(self, losses=self.migrations.losses_without, migrations=None)

    def exceeded_with(self, probabilities: np.ndarray) -> np.ndarray:
        """The least loss that is exceeded with at most each probability."""
        order = np.argsort(-self.losses, kind="stable")
        at = np.cumsum(self.weights[order]).searchsorted(probabilities, side="right")
        return np.append(self.losses[order], self.losses.min(initial=0))[at]

    def error(self, values: np.ndarray) -> float:
        """The standard error of the weighted mean of a value for each scenario."""
        return float((self.weights * values).std(ddof=1) * np.sqrt(len(values)))

    def _by_firm(self, rows: np.ndarray) -> np.ndarray:
        failed = np.unpackbits(self.defaults[rows], axis=1, count=len(self.amounts))
        if self.migrations is None:
            return failed * self.amounts
        planes = np.unpackbits(self.migrations.grades[:, rows], axis=2, count=len(self.amounts))
        grades = np.bitwise_or.reduce([plane << bit for bit, plane in enumerate(planes)])
        return np.where(failed, self.amounts, self.migrations.costs[np.arange(len(self.amounts)), grades])

    def tail(self, level: float) -> Tail:
        beyond = 1 - level
        var = float(self.exceeded_with(np.array([beyond]))[0])
        is_above, is_at = self.losses > var, self.losses == var
        reach = 2 * self.error(is_above)
        high, low = self.exceeded_with(np.array([beyond - reach, beyond + reach]))
        # Scenarios that tie at the value at risk share what is left of the tail.
        left = (beyond - self.weights[is_above].sum()) / max(self.weights[is_at].sum(), np.finfo(float).tiny)
        shares = np.where(is_above, self.weights, np.where(is_at & (var != 0), left * self.weights, 0.0)) / beyond
        rows, contributions = np.flatnonzero(shares), np.zeros(len(self.amounts))
        for part in np.array_split(rows, len(rows) * len(self.amounts) // _DRAWS_AT_ONCE + 1):
            contributions += shares[part] @ self._by_firm(part)
        error = self.error(np.maximum(self.losses - var, 0)) / beyond
        return Tail(var, float(high - low) / 4, float(shares @ self.losses), error, contributions)


def affordable_scenarios(firms: int) -> int:
    """About as many as a few seconds allow, for so many firms followed by name."""
    return int(np.clip(_DRAWS // max(firms, 1), _FEWEST_SCENARIOS, _MOST_SCENARIOS))


def _thresholds(probabilities: np.ndarray, dependence: Dependence) -> np.ndarray:
    """The shock below which a firm ends worse than each grade. It is taken from the nearer tail, to keep its digits."""
    better = np.cumsum(probabilities, axis=1)[:, :-1]
    worse = np.cumsum(probabilities[:, ::-1], axis=1)[:, -2::-1]
    return np.where(worse <= better, 1, -1) * dependence.quantile(np.minimum(worse, better))


@dataclass(frozen=True)
class _Lines:
    thresholds: np.ndarray
    costs: np.ndarray
    loading: np.ndarray
    firms: np.ndarray

    def take(self, chosen: np.ndarray) -> "_Lines":
        return _Lines(self.thresholds[chosen], self.costs[chosen], self.loading[chosen], self.firms[chosen])


def _states(
    named: _Lines, dependence: Dependence, common: np.ndarray, scale: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Scenarios x firms: the number of each firm's state."""
    shocks = dependence.own_shocks((len(common), len(named.firms)), rng)
    shocks *= dependence.own_weight(named.loading).astype(shocks.dtype)
    shocks += common.astype(shocks.dtype)[:, None] * named.loading.astype(shocks.dtype)
    shocks /= scale.astype(shocks.dtype)[:, None]
    states = np.zeros(shocks.shape, np.min_scalar_type(named.costs.shape[1]))
    for threshold in named.thresholds.T:
        states += shocks < threshold.astype(shocks.dtype)
    return states


def _pooled_losses(
    pools: _Lines, dependence: Dependence, common: np.ndarray, scale: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """From defaults, and from migrations. Given the year, firms are independent: a pool is one multinomial draw."""
    losses = np.zeros((2, len(common)))
    kinds, kind_of = np.unique(np.column_stack([pools.loading, pools.thresholds]), axis=0, return_inverse=True)
    for number, kind in enumerate(kinds):
        loading, thresholds = kind[:1], kind[1:]
        limits = (thresholds * scale[:, None] - loading * common[:, None]) / dependence.own_weight(loading)
        cells = np.maximum(-np.diff(dependence.own_cdf(limits), axis=1, prepend=1, append=0), 0)
        cells /= cells.sum(axis=1, keepdims=True)
        for line in np.flatnonzero(kind_of == number):
            counts = rng.multinomial(int(pools.firms[line]), cells)
            losses += counts[:, -1] * pools.costs[line, -1], counts[:, :-1] @ pools.costs[line, :-1]
    return losses


def simulate_states(
    *,
    probabilities: np.ndarray,
    costs: np.ndarray,
    loading: np.ndarray,
    dependence: Dependence,
    firms: np.ndarray | None = None,
    scenarios: int | None = None,
    seed: int = 0,
    progress: Callable[[float], None] = lambda _: None,
) -> Simulation:
    """A row for each line of the book, and a column for each state: the grades from the best, and then default.

    `probabilities` are of ending in each state, and `costs` what one firm then loses. `loading` is ω, one a line.
    A line is one firm, followed by name, unless `firms` makes it a pool of several alike. Pools have no contributions.
    """
    firms = np.ones(len(costs), int) if firms is None else firms
    lines = _Lines(_thresholds(probabilities, dependence), costs, loading, firms)
    named, pools, default = lines.take(firms == 1), lines.take(firms > 1), costs.shape[1] - 1
    size = len(named.firms)
    count, rng = scenarios or affordable_scenarios(size), np.random.default_rng(seed)
    common, scale, weights = dependence.years(count, rng)

    moving_costs = np.column_stack([named.costs[:, :-1], np.zeros(size)])
    has_migrations, first_cell = bool(costs[:, :-1].any()), np.arange(size) * (default + 1)
    losses, defaults = np.zeros((2, count)), np.empty((count, -(-size // 8)), np.uint8)
    planes = np.empty((max((default - 1).bit_length(), 1) if has_migrations else 0, *defaults.shape), np.uint8)
    step = int(np.clip(_DRAWS_AT_ONCE // max(size, 1), 1, _SCENARIOS_AT_ONCE))
    for start in range(0, count, step):
        rows = slice(start, start + step)
        states = _states(named, dependence, common[rows], scale[rows], rng)
        failed = states == default
        losses[0, rows], defaults[rows] = failed @ named.costs[:, -1], np.packbits(failed, axis=1)
        if has_migrations:
            losses[1, rows] = moving_costs.take(first_cell + states).sum(axis=1)
            for bit, plane in enumerate(planes):
                plane[rows] = np.packbits(states & (1 << bit), axis=1)
        if len(pools.firms):
            losses[:, rows] += _pooled_losses(pools, dependence, common[rows], scale[rows], rng)
        progress(min((start + step) / count, 1))
    migrations = Migrations(losses[0], losses[1], moving_costs, planes) if has_migrations else None
    return Simulation(named.costs[:, -1], losses.sum(axis=0), weights, defaults, migrations)


def simulate(
    *,
    amounts: np.ndarray,
    pd: np.ndarray,
    rho: np.ndarray,
    freedom: float | None = None,
    scenarios: int | None = None,
    seed: int = 0,
    progress: Callable[[float], None] = lambda _: None,
) -> Simulation:
    """Defaults alone. `amounts` are lost in a default, one a firm. `freedom` is Student's ν; None is normal."""
    return simulate_states(
        probabilities=np.column_stack([1 - pd, pd]),
        costs=np.column_stack([np.zeros(len(amounts)), amounts]),
        loading=np.sqrt(rho),
        dependence=Student(freedom),
        scenarios=scenarios,
        seed=seed,
        progress=progress,
    )
