import numpy as np
import pytest
from scipy import integrate, stats

from brinkwatch.models.options import compound, hull_nelken_white, vulnerable


def black_scholes_call(spot, strike, vol, years, rate):
    d1 = (np.log(spot / strike) + (rate + vol**2 / 2) * years) / (vol * np.sqrt(years))
    return spot * stats.norm.cdf(d1) - strike * np.exp(-rate * years) * stats.norm.cdf(d1 - vol * np.sqrt(years))


@pytest.mark.parametrize("strike", [15, 40, 70])
def test_an_option_on_equity_against_the_integral_of_its_payoff(strike):
    z = np.linspace(-9, 9, 200_001)
    equity = black_scholes_call(100 * np.exp((0.04 - 0.03125) * 0.5 + 0.25 * np.sqrt(0.5) * z), 80, 0.25, 4.5, 0.04)
    call, put = (
        np.exp(-0.02) * integrate.trapezoid(np.maximum(payoff, 0) * stats.norm.pdf(z), z)
        for payoff in (equity - strike, strike - equity)
    )
    found = compound.value(asset_value=100, asset_vol=0.25, debt=80, maturity=5, strike=strike, expiry=0.5, rate=0.04)
    assert (found.call, found.put) == pytest.approx((call, put), rel=1e-6)
    assert black_scholes_call(found.equity, strike, found.implied_vol, 0.5, 0.04) == pytest.approx(call)


def test_with_no_debt_an_option_on_equity_is_black_and_scholes():
    terms = {"asset_value": 100, "asset_vol": 0.25, "debt": 1e-7, "maturity": 5, "strike": 90, "rate": 0.04}
    found = compound.value(expiry=[1, 5], **terms)
    assert (found.call[0], found.implied_vol[0]) == pytest.approx((black_scholes_call(100, 90, 0.25, 1, 0.04), 0.25))
    assert np.isnan(found.call[1])


def test_two_implied_volatilities_give_back_the_firm_that_priced_them():
    leverage, vol = np.array([0.1, 0.4, 0.7, 0.95, 1.1]), np.array([[0.08], [0.2], [0.45]])
    firm = {"asset_value": 100, "asset_vol": vol, "debt": 100 * leverage * np.exp(0.2), "maturity": 5, "rate": 0.04}
    forward = compound.value(strike=1, expiry=0.25, **firm).equity * np.exp(0.01)
    first, second = (compound.value(strike=share * forward, expiry=0.25, **firm).implied_vol for share in (1, 0.85))
    found = hull_nelken_white.calibrate(
        first_vol=first, first_moneyness=1, second_vol=second, second_moneyness=0.85, expiry=0.25, maturity=5
    )
    np.testing.assert_allclose(found.leverage, np.broadcast_to(leverage, (3, 5)), rtol=1e-4)
    np.testing.assert_allclose(found.asset_vol, np.broadcast_to(vol, (3, 5)), rtol=1e-4)


def test_a_skew_that_no_leverage_gives_is_not_solved():
    quotes = {"first_vol": 0.4, "first_moneyness": 1, "second_moneyness": 0.8, "expiry": 0.25, "maturity": 5}
    found = hull_nelken_white.calibrate(second_vol=[0.38, 0.41, 0.6, np.nan], **quotes)
    assert found.converged.tolist() == np.isfinite(found.leverage).tolist() == [False, True, False, False]


def test_a_vulnerable_option_against_a_simulation_of_its_writers_default():
    random, paths = np.random.default_rng(0), 1_000_000
    share = 100 * np.exp(random.normal((0.03 - 0.045) * 2, 0.3 * np.sqrt(2), paths))
    kept = np.where(random.random(paths) < 0.2, 0.4, 1.0)
    spread = -np.log(1 - 0.2 * 0.6) / 2
    found = vulnerable.value(spot=100, strike=105, vol=0.3, expiry=2, rate=0.03, spread=spread)
    simulated = [np.exp(-0.06) * np.mean(kept * np.maximum(payoff, 0)) for payoff in (share - 105, 105 - share)]
    assert [found.call, found.put] == pytest.approx(simulated, rel=0.005)
    assert (found.riskless_call, found.share_lost) == pytest.approx((black_scholes_call(100, 105, 0.3, 2, 0.03), 0.12))
