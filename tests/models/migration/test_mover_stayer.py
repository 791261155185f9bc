"""Mover–stayer on simulated histories with known shares."""

import numpy as np
import pytest
from scipy import optimize

from brinkwatch.models.migration.chain import cumulative_default, from_counts
from brinkwatch.models.migration.estimate import cohort_counts
from brinkwatch.models.migration.events import clean_events
from brinkwatch.models.migration.mover_stayer import estimate_mover_stayer
from support.histories import MATRIX, panel

SHARES = np.array([0.4, 0.0, 0.2])


def history(firms, periods, shares, seed=0):
    states = panel(firms, periods, seed)
    stays = np.random.default_rng([seed, 1]).random(firms) < shares[states[0]]
    return np.where(stays, states[0], states)


def observed(states, seen=None):
    period, firm = np.nonzero(np.ones(states.shape, bool) if seen is None else seen)
    return clean_events(firm, period, states[period, firm], 3)[0], np.arange(len(states))


def test_the_shares_come_back_though_firms_join_late_and_are_withdrawn():
    states, rng = history(30_000, 14, SHARES), np.random.default_rng(2)
    joins, age = rng.integers(0, 8, 30_000), np.arange(15)[:, None]
    staggered = np.take_along_axis(states, (age - joins).clip(0), axis=0)
    staggered[age >= joins + rng.integers(2, 25, 30_000)] = -1
    fit = estimate_mover_stayer(*observed(staggered, age >= joins))
    assert fit.stayers == pytest.approx(SHARES, abs=0.025) and fit.movers == pytest.approx(MATRIX, abs=0.006)
    assert fit.p_value < 1e-9


def test_its_forecasts_are_what_the_same_firms_go_on_to_do():
    states = history(30_000, 16, SHARES)
    fit, held = estimate_mover_stayer(*observed(states[:9])), states[8][states[8] < 3]
    forecast = fit.cumulative_default(np.bincount(held) / len(held), 8)[-1]
    assert forecast == pytest.approx((states[16][states[8] < 3] == 3).mean(), rel=0.04)
    assert fit.matrix(16)[0] == pytest.approx(
        np.bincount(states[16][states[0] == 0]) / (states[0] == 0).sum(), abs=0.02
    )


def test_the_likelihood_ratio_is_that_of_a_direct_search():
    states = history(300, 6, SHARES)
    fit, is_still = estimate_mover_stayer(*observed(states)), (states == states[0]).all(axis=0)

    def log_likelihood(shares, movers):
        own = shares[states[0]]
        return np.log(own * is_still + (1 - own) * movers[states[:-1], states[1:]].prod(axis=0)).sum()

    plain = from_counts(cohort_counts(*observed(states)).counts.sum(axis=0))
    best = optimize.minimize(
        lambda x: -log_likelihood(x[:3], from_counts(np.exp(x[3:]).reshape(3, 4))),
        np.append([0.1] * 3, np.log(MATRIX[:3])),
        bounds=[(0, 0.9)] * 3 + [(-25, 5)] * 12,
    )
    assert fit.statistic == pytest.approx(2 * (-best.fun - log_likelihood(np.zeros(3), plain)), abs=0.01)


def test_on_a_plain_chain_it_is_the_plain_chain_and_the_test_seldom_rejects():
    fits = [estimate_mover_stayer(*observed(panel(600, 8, seed))) for seed in range(40)]
    assert sum(fit.p_value <= 0.05 for fit in fits) <= 5
    seed = next(seed for seed, fit in enumerate(fits) if not fit.stayers.any())
    plain, weights = from_counts(cohort_counts(*observed(panel(600, 8, seed))).counts.sum(axis=0)), np.ones(3) / 3
    assert fits[seed].cumulative_default(weights, 5) == pytest.approx(cumulative_default(plain, 5) @ weights)
