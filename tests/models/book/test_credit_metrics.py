"""CreditMetrics against a sum of cash flows and an enumeration of every outcome."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

from brinkwatch.models.book import credit_metrics, simulation
from brinkwatch.models.book.dependence import Student
from support.histories import MATRIX

HAZARDS = np.array([0.01, 0.03, 0.2])
BOOK = {
    "probabilities": credit_metrics.with_own_default(MATRIX[:3], np.array([0.002, 0.004, 0.05])),
    "costs": np.array([[0, 1.1, 4.3, 10], [-0.5, 0, 2.4, 7], [-1.3, -0.9, 0, 3.2]]),
    "loading": np.array([0.5, 0.45, 0.35]),
    "dependence": Student(),
}


def test_a_loans_loss_is_the_fall_in_the_value_of_its_payments():
    days = (np.arange(4 * 365) + 0.5) / 365
    coupon = 0.04 + 0.45 * HAZARDS[1]
    values = [
        (np.exp(-(0.04 + hazard) * days) * (coupon + 0.55 * hazard)).sum() / 365 + np.exp(-(0.04 + hazard) * 4)
        for hazard in HAZARDS
    ]
    losses = credit_metrics.revaluation_losses(
        at_risk=np.array([45.0, 45]), years_left=np.array([4, -0.5]), grade=np.array([1, 1]), hazards=HAZARDS, rate=0.04
    )
    assert losses[0] == pytest.approx(100 - 100 * np.array(values), abs=1e-4)
    assert not losses[1].any()


@pytest.mark.parametrize("level", [0.99, 0.999])
def test_three_loans_match_an_enumeration_of_their_grades(level):
    factor, weights = np.polynomial.hermite_e.hermegauss(60)
    limits = stats.norm.isf(BOOK["probabilities"].cumsum(axis=1)[:, :-1])
    loading = BOOK["loading"][:, None]
    worse = stats.norm.cdf((limits - loading * factor[:, None, None]) / np.sqrt(1 - loading**2))
    given, firms = -np.diff(worse, prepend=1, append=0), np.arange(3)
    outcomes = np.array(sorted(product(range(4), repeat=3), key=lambda states: -BOOK["costs"][firms, states].sum()))
    chances = given[:, firms, outcomes].prod(axis=2).T @ weights / weights.sum()
    in_tail = np.diff(np.minimum(chances.cumsum(), 1 - level), prepend=0) / (1 - level)
    losses = BOOK["costs"][firms, outcomes]

    tail = simulation.simulate_states(**BOOK).tail(level)
    assert tail.value_at_risk == pytest.approx(losses.sum(axis=1)[in_tail > 0].min())
    assert tail.contributions == pytest.approx(in_tail @ losses, abs=0.15)
    assert tail.contributions.sum() == pytest.approx(tail.expected_shortfall)


def test_without_the_changes_of_grade_it_is_the_simulation_of_defaults():
    both = simulation.simulate_states(**BOOK, scenarios=20_000)
    plain = simulation.simulate(
        amounts=BOOK["costs"][:, -1], pd=BOOK["probabilities"][:, -1], rho=BOOK["loading"] ** 2, scenarios=20_000
    )
    np.testing.assert_array_equal(both.from_defaults().losses, plain.losses)


def test_a_pool_loses_what_its_firms_would_by_name():
    pooled = simulation.simulate_states(**BOOK, firms=np.array([20, 1, 30]), scenarios=40_000).tail(0.99)
    each = {name: np.repeat(BOOK[name], [20, 1, 30], axis=0) for name in ("probabilities", "costs", "loading")}
    named = simulation.simulate_states(**BOOK | each, scenarios=40_000).tail(0.99)
    assert pooled.expected_shortfall == pytest.approx(named.expected_shortfall, rel=0.02)
