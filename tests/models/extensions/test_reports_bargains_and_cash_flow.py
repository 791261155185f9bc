"""Duffie–Lando, Anderson–Sundaresan and Kim–Ramaswamy–Sundaresan, against simulations, a lattice and their parents."""

import numpy as np
import pytest
from scipy import linalg

from brinkwatch.models import black_cox, duffie_lando
from brinkwatch.models.extensions import anderson_sundaresan, covenant, kim_ramaswamy_sundaresan, leland

REPORTED = {"reported_value": 86.3, "earlier_value": 86.3, "barrier": 78, "asset_vol": 0.05, "log_drift": 0.01}
BARGAINING = {"asset_vol": 0.25, "rate": 0.08, "coupon": 5.0, "liquidation_cost": 0.2, "payout": 0.03}
COVERED = {"asset_value": 100, "asset_vol": 0.15, "coupon": 3.0, "cash_flow": 0.05, "rate": 0.06, "horizon": 5}


def test_duffie_lando_gives_the_published_example():
    probabilities = duffie_lando.default_probability(**REPORTED, noise=[0.1, 0], elapsed=1, horizon=1)
    assert probabilities == pytest.approx([0.06774, 0.02836], abs=5e-6)


def test_duffie_lando_is_black_cox_as_the_noise_vanishes():
    firm, horizons = {"barrier": 60, "asset_vol": 0.2}, np.array([[0.1], [1], [10]])
    exact = black_cox.default_probability(asset_value=100, rate=0.03, horizon=horizons, **firm)
    noisy = duffie_lando.default_probability(
        reported_value=100, earlier_value=75, log_drift=0.01, noise=[0, 1e-6], elapsed=2, horizon=horizons, **firm
    )
    assert noisy == pytest.approx(np.tile(exact, 2), rel=1e-6, abs=0)


def walk(distance, alive, years, drift, vol, rng, steps=20):
    """Log distances to the barrier, and the chance of not having touched it between the steps."""
    step = years / steps
    for _ in range(steps):
        after = distance + drift * step + vol * np.sqrt(step) * rng.standard_normal(len(alive))
        alive = alive * -np.expm1(-2 * distance.clip(0) * after.clip(0) / (vol**2 * step))
        distance = after
    return distance, alive


@pytest.mark.parametrize("reported", [55, 90])
def test_duffie_lando_matches_simulated_paths_weighted_by_their_report(reported):
    rng, paths, noise = np.random.default_rng(0), 200_000, 0.25
    today, alive = walk(np.full(paths, np.log(100 / 60)), np.ones(paths), 2, -0.02, 0.25, rng)
    alive *= np.exp(-((np.log(reported / 60) - today + noise**2 / 2) ** 2) / (2 * noise**2))
    later = walk(today, alive, 0.5, -0.02, 0.25, rng)[1]
    firm = {"earlier_value": 100, "barrier": 60, "asset_vol": 0.25, "log_drift": -0.02, "elapsed": 2}
    probability = duffie_lando.default_probability(reported_value=reported, noise=noise, horizon=0.5, **firm)
    assert probability == pytest.approx(1 - later.sum() / alive.sum(), rel=0.02)


def test_doubt_keeps_the_shortest_spread_above_zero():
    days, minutes = duffie_lando.spread(**REPORTED, noise=0.1, elapsed=1, horizon=[1e-3, 1e-5])
    assert minutes == pytest.approx(days, rel=0.03) and minutes > 0.04
    assert duffie_lando.spread(**REPORTED, noise=0, elapsed=1, horizon=1e-3) < 1e-100


def test_a_bad_element_spoils_only_itself():
    probabilities = duffie_lando.default_probability(
        **REPORTED | {"earlier_value": [86.3, 70, np.nan, 86.3]}, noise=[0.1, 0.1, 0.1, -1], elapsed=1, horizon=1
    )
    np.testing.assert_allclose(probabilities, [0.06774, 1, np.nan, np.nan], atol=1e-5)


def test_anderson_sundaresan_matches_the_game_played_backward_on_a_lattice():
    """Each period the owners pay the coupon, or just enough to leave creditors what liquidation would."""
    step, moves = 0.01, np.arange(-100, 201)
    up = np.exp(0.25 * np.sqrt(step))
    assets, chance = 100 * up**moves, (np.exp(0.05 * step) - 1 / up) / (up - 1 / up)
    debt = 0.8 * assets.clip(max=5 / 0.08)
    for _ in range(12_000):
        paid = 5 * step + np.exp(-0.08 * step) * (chance * debt[2:] + (1 - chance) * debt[:-2])
        debt = np.minimum(np.concatenate([[np.inf], paid, [5 / 0.08]]), 0.8 * assets)
    claims = anderson_sundaresan.value(asset_value=assets, **BARGAINING)
    assert claims.debt[:160] == pytest.approx(debt[:160], rel=2e-3)
    assert claims.barrier[0] == pytest.approx(assets[debt == 0.8 * assets].max(), rel=0.03)


def test_with_no_liquidation_cost_the_owners_gain_nothing():
    firm = {"asset_value": 100, "asset_vol": 0.25, "rate": 0.05, "coupon": 4}
    honest = leland.value(tax=0, bankruptcy_cost=0, **firm)
    free, costly = (anderson_sundaresan.value(liquidation_cost=cost, **firm) for cost in (0, 0.1))
    assert vars(free) == pytest.approx(vars(honest))
    assert costly.equity > honest.equity and costly.spread > honest.spread


@pytest.mark.parametrize("assets", [30, 60, 400])
def test_anderson_sundaresans_fit_gives_back_the_firm_on_both_sides_of_the_barrier(assets):
    equity, higher = anderson_sundaresan.value(asset_value=[assets, assets * (1 + 1e-7)], **BARGAINING).equity
    terms = {name: value for name, value in BARGAINING.items() if name != "asset_vol"}
    fit = anderson_sundaresan.calibrate(equity=equity, equity_vol=0.25 * (higher / equity - 1) / 1e-7, **terms)
    assert (fit.asset_value, fit.asset_vol) == pytest.approx((assets, 0.25), rel=1e-5)


def test_kim_ramaswamy_sundaresan_matches_paths_of_the_square_root_rate():
    rng, paths, step = np.random.default_rng(0), 100_000, 0.05
    distance, rate, alive, interest = np.full(paths, np.log(100 / 60)), np.full(paths, 0.06), np.ones(paths), 0
    for _ in range(100):
        own, shared = rng.standard_normal((2, paths)) * np.sqrt(step)
        moved = (rate + 0.3 * (0.04 - rate) * step + 0.1 * np.sqrt(rate) * shared).clip(0)
        earned = (rate + moved) / 2 * step
        after = distance + earned - (0.05 + 0.15**2 / 2) * step + 0.15 * (-0.5 * shared + np.sqrt(0.75) * own)
        alive *= -np.expm1(-2 * distance.clip(0) * after.clip(0) / (0.15**2 * step))
        distance, rate, interest = after, moved, interest + earned
    simulated = 1 - np.average(alive, weights=np.exp(-interest))
    moving, still = kim_ramaswamy_sundaresan.default_probability(
        **COVERED, mean_rate=0.04, rate_vol=[0.1, 0], reversion=0.3, correlation=-0.5
    )
    assert moving == pytest.approx(simulated, rel=0.03) != still


def test_its_fit_prices_the_dividends_that_the_coupon_leaves():
    """Equity solves σ²V²E″/2 + (r − γ)VE′ − rE + γV − C = 0, here by finite differences in ln V."""
    step, logs = 0.01, np.arange(900) * 0.01
    assets, half, drift = 60 * np.exp(logs), 0.3**2 / 2, 0.06 - 0.05 - 0.3**2 / 2
    bands = np.outer(
        [half / step**2 + drift / step / 2, -2 * half / step**2 - 0.06, half / step**2 - drift / step / 2], np.ones(898)
    )
    known = 3 - 0.05 * assets[1:-1]
    known[-1] -= bands[0, 0] * (assets[-1] - 3 / 0.06)
    equity = np.append(0, linalg.solve_banded((1, 1), bands, known))
    equity_vol = 0.3 * np.gradient(equity, step) / equity.clip(1e-9)
    at = [10, 50, 200]
    fit = kim_ramaswamy_sundaresan.calibrate(
        equity=equity[at], equity_vol=equity_vol[at], rate=0.06, coupon=3, cash_flow=0.05
    )
    assert fit.asset_value == pytest.approx(assets[at], rel=1e-4) and fit.asset_vol == pytest.approx(0.3, rel=1e-3)


def test_with_a_still_rate_it_is_black_cox_with_a_payout_and_the_rate_hardly_matters():
    still, moving = kim_ramaswamy_sundaresan.default_probability(
        **COVERED, rate_vol=[0, 0.05], reversion=0.2, correlation=0
    )
    parent = covenant.default_probability(
        asset_value=100, asset_vol=0.15, barrier=60, rate=0.06, payout=0.05, horizon=5
    )
    assert still == pytest.approx(parent) and moving == pytest.approx(still, rel=0.05)
