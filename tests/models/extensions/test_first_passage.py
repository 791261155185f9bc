"""Each model against a simulation that shares none of its code, and against Merton or Black–Cox in its limit."""

import numpy as np
import pytest
from scipy import integrate, stats

from brinkwatch.models import black_cox, merton
from brinkwatch.models.extensions import covenant, drift, longstaff_schwartz, shimko, zhou

FIRMS = {"asset_value": np.array([101.0, 130, 200, 900]), "asset_vol": np.array([[0.05], [0.3], [1.2]])}
RATES = {"rate_vol": 0.03, "reversion": 0.2}


def agrees(exact, samples, weights=None):
    weights = np.ones(len(samples)) if weights is None else weights / weights.mean()
    error = np.std(weights * (samples - exact)) / np.sqrt(len(samples))
    assert error < 0.03 * exact
    return abs(np.mean(weights * samples) - exact) < 3.5 * error


def bridge_survival(before, after, variance):
    """The chance that a Brownian bridge between two distances from the barrier never touches it."""
    return -np.expm1(-2 * np.maximum(before, 0) * np.maximum(after, 0) / variance)


def moving_rates(correlation, vol, years, rate=0.04, mean_rate=0.04, paths=40_000, steps=80):
    """Paths of ln(assets/100) from 150: the last values, the chances of no touch, and the discount factors."""
    random, dt = np.random.default_rng(1), years / steps
    x, r, interest, alive = np.full(paths, np.log(1.5)), np.full(paths, rate), 0.0, 1.0
    for _ in range(steps):
        own, shared = random.normal(0, np.sqrt(dt), (2, paths))
        next_r = r + RATES["reversion"] * (mean_rate - r) * dt + RATES["rate_vol"] * shared
        earned = (r + next_r) / 2 * dt
        next_x = x + earned - vol**2 * dt / 2 + vol * (correlation * shared + np.sqrt(1 - correlation**2) * own)
        alive = alive * bridge_survival(x, next_x, vol**2 * dt)
        x, r, interest = next_x, next_r, interest + earned
    return x, alive, np.exp(-interest)


def test_real_world_drift_and_payouts_against_the_lognormal_law():
    firm = {"asset_value": 150, "asset_vol": 0.3, "debt": 100, "drift": 0.09, "horizon": 4}
    law = {"s": 0.3 * 2, "x": 100}
    paying = stats.lognorm.cdf(scale=150 * np.exp((0.09 - 0.03 - 0.045) * 4), **law)
    assert drift.merton_probability(payout=0.03, **firm) == pytest.approx(paying)
    prepaying = stats.lognorm.cdf(scale=130 * np.exp((0.09 - 0.045) * 4), **law)
    assert drift.vasicek_probability(prepaid=[20, 150, np.nan], **firm) == pytest.approx(
        [prepaying, 1, np.nan], nan_ok=True
    )


def test_each_model_reduces_to_merton_or_black_cox():
    at_maturity = merton.from_assets(debt=100, rate=0.03, maturity=3, **FIRMS)
    touching = black_cox.default_probability(barrier=100, rate=0.03, horizon=3, **FIRMS)
    shared = {"barrier": 100, "rate": 0.03, "horizon": 3, **FIRMS}
    still = {"rate_vol": 0, "reversion": 0.2, "correlation": 0.5}
    fixed_rate = shimko.value(debt=100, maturity=3, discount=np.exp(-0.09), **still, **FIRMS)
    for found, expected in [
        (drift.merton_probability(debt=100, drift=0.03, horizon=3, **FIRMS), at_maturity.pd),
        (drift.vasicek_probability(debt=100, drift=0.03, horizon=3, **FIRMS), at_maturity.pd),
        (covenant.default_probability(**shared | {"barrier": 1e-9, "debt": 100}), at_maturity.pd),
        (fixed_rate.pd, at_maturity.pd),
        (fixed_rate.spread, at_maturity.spread),
        (covenant.default_probability(**shared), touching),
        (longstaff_schwartz.default_probability(**shared, **still), touching),
        (zhou.default_probability(intensity=0, jump_mean=-0.2, jump_vol=0.2, **shared), touching),
    ]:
        np.testing.assert_allclose(found, expected, rtol=1e-6)


def test_jumps_too_small_to_matter_leave_black_cox():
    firm = {"asset_value": [105, 130, 200], "asset_vol": 0.25, "barrier": 100, "rate": 0.03}
    found = zhou.default_probability(intensity=1, jump_mean=0, jump_vol=1e-4, **firm)
    np.testing.assert_allclose(found, black_cox.default_probability(**firm), rtol=0.01)


@pytest.mark.parametrize("debt", [0, 120])
def test_a_growing_barrier_against_a_simulation(debt):
    end = np.log(150) + np.random.default_rng(0).normal((0.05 - 0.03 - 0.25**2 / 2) * 4, 0.5, 200_000)
    alive = bridge_survival(np.log(150 / 80), end - np.log(80) - 0.06 * 4, 0.25) * (np.exp(end) > debt)
    firm = {"asset_value": 150, "asset_vol": 0.25, "barrier": 80, "rate": 0.05, "horizon": 4}
    assert agrees(covenant.default_probability(payout=0.03, growth=0.06, debt=debt, **firm), 1 - alive)


@pytest.mark.parametrize(("correlation", "vol"), [(-0.6, 0.2), (0.6, 0.12)])
def test_moving_rates_against_a_simulation(correlation, vol):
    x, alive, discount = moving_rates(correlation, vol, years=8, mean_rate=0.02)
    firm = {"asset_value": 150, "asset_vol": vol, "correlation": correlation, **RATES}
    touching = longstaff_schwartz.default_probability(barrier=100, rate=0.04, mean_rate=0.02, horizon=8, **firm)
    assert agrees(touching, 1 - alive, discount)
    bond = shimko.value(debt=100, maturity=8, discount=discount.mean(), **firm)
    assert agrees(bond.pd, x < 0, discount)
    assert agrees(bond.debt, discount * 100 * np.minimum(np.exp(x), 1))


@pytest.mark.parametrize("reversion", [0, 1e-7, 1e-4, 3e-4, 0.3, 20])
def test_shimko_against_its_variance_integrated_numerically(reversion):
    def variance(s):
        bond_vol = 0.02 * integrate.quad(lambda u: np.exp(-reversion * u), 0, s)[0]
        return 0.2**2 + 2 * -0.4 * 0.2 * bond_vol + bond_vol**2

    total = integrate.quad(variance, 0, 5)[0]
    assets = stats.lognorm(np.sqrt(total), scale=150 / 0.8 * np.exp(-total / 2))
    debt = 0.8 * integrate.quad(assets.sf, 0, 100)[0]
    firm = {"asset_value": 150, "asset_vol": 0.2, "debt": 100, "maturity": 5, "discount": 0.8}
    found = shimko.value(rate_vol=0.02, reversion=reversion, correlation=-0.4, **firm)
    assert (found.debt, found.pd, found.spread) == pytest.approx((debt, assets.cdf(100), -np.log(debt / 80) / 5))


@pytest.mark.parametrize(
    ("assets", "vol", "intensity", "mean", "sd", "years"),
    [(200, 0.15, 0.1, -0.3, 0.3, 1), (130, 0.2, 1.0, 0.0, 0.25, 5), (106, 0.02, 0.3, -0.04, 0.04, 3)],
)
def test_jumps_against_an_exact_simulation(assets, vol, intensity, mean, sd, years):
    random, paths = np.random.default_rng(2), 150_000
    slope = 0.04 - vol**2 / 2 - intensity * (np.exp(mean + sd**2 / 2) - 1)
    x, alive, left = np.full(paths, np.log(assets / 100)), np.ones(paths), np.full(paths, float(years))
    rows = np.arange(paths)
    while rows.size:
        wait = np.minimum(random.exponential(1 / intensity, rows.size), left[rows])
        moved = x[rows] + random.normal(slope * wait, vol * np.sqrt(wait))
        alive[rows] *= bridge_survival(x[rows], moved, vol**2 * wait)
        x[rows], left[rows] = moved + random.normal(mean, sd, rows.size), left[rows] - wait
        rows = rows[left[rows] > 0]
    jumps = {"intensity": intensity, "jump_mean": mean, "jump_vol": sd}
    firm = {"asset_value": assets, "asset_vol": vol, "barrier": 100, "rate": 0.04, "horizon": years}
    assert agrees(zhou.default_probability(**firm, **jumps), 1 - alive)


def test_a_bad_element_spoils_only_itself_and_a_firm_below_its_barrier_has_defaulted():
    firms = {"asset_value": [150, 90, np.nan, -1], "asset_vol": 0.3, "barrier": 100, "rate": 0.02}
    for model, terms in [
        (covenant, {"payout": 0.03}),
        (longstaff_schwartz, {"correlation": 0.2, **RATES}),
        (zhou, {"intensity": 0.1, "jump_mean": -0.2, "jump_vol": 0.2}),
    ]:
        alone = model.default_probability(**firms | {"asset_value": 150}, **terms)
        np.testing.assert_array_equal(model.default_probability(**firms, **terms), [alone, 1, np.nan, np.nan])
