import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from brinkwatch.models import black_cox
from brinkwatch.models import incomplete_information as i2
from support.reference import exact

FIRM = {"asset_value": 100.0, "asset_vol": 0.3, "barrier_mean": 55.0, "barrier_height": 90.0, "rate": 0.02}
KNOWN_BARRIER = {"asset_value": 100.0, "asset_vol": 0.3, "barrier": 55.0, "rate": 0.02}


def by_quadrature(asset_value, asset_vol, barrier_mean, barrier_height, rate, horizon, uncertainty):
    """The definition, in 25 digits, with the singularity at the height substituted away."""
    with mp.workdps(25):
        size, share = mp.mpf(10) / uncertainty - 1, mp.mpf(barrier_mean) / barrier_height
        a, b = size * share, size * (1 - share)
        drift, total = (rate - mp.mpf(asset_vol) ** 2 / 2) * horizon, asset_vol * mp.sqrt(horizon)

        def integrand(z):
            fall = z ** (1 / b)
            x = mp.log(mp.mpf(asset_value) / barrier_height) + fall
            touch = mp.ncdf(-(x + drift) / total) + mp.exp(-2 * drift * x / total**2) * mp.ncdf((drift - x) / total)
            return touch * mp.exp(-a * fall) * (-mp.expm1(-fall) / fall) ** (b - 1) / b

        reach = abs(drift) + 12 * total
        return float(
            mp.quad(integrand, [0] + [(reach * step / 12) ** b for step in (0.01, 0.1, *range(1, 13))]) / mp.beta(a, b)
        )


def test_exact_values():
    arguments, expected = exact("i2", 7)
    assert_allclose(i2.default_probability(**arguments), expected["pd"], rtol=1e-7)


@pytest.mark.parametrize(
    "case",
    [
        (100, 0.3, 55, 100, 0.02, 1e-6, 2),
        (100, 0.004, 99, 100, -0.01, 1, 2),
        (100, 0.003, 2, 100, -0.02, 28, 1.3),
        (100, 0.2, 99.9, 100, 0.3, 1 / 12, 9.5),
        (1e14, 0.05, 1e11, 8e13, 0.0, 1, 9.5),
        (1, 2.5, 0.3, 0.9, 0.05, 10, 5),
    ],
)
def test_hard_cases_match_quadrature(case):
    names = ("asset_value", "asset_vol", "barrier_mean", "barrier_height", "rate", "horizon", "uncertainty")
    assert_allclose(i2.default_probability(**dict(zip(names, case, strict=True))), by_quadrature(*case), rtol=1e-6)


def test_the_two_integrals_agree_across_the_sliders_range():
    rng, count = np.random.default_rng(3), 3000
    height = np.where(rng.random(count) < 0.4, 100, rng.uniform(60, 100, count))
    cases = {
        "asset_value": 100.0,
        "asset_vol": np.exp(rng.uniform(-5, 0.7, count)),
        "barrier_mean": height / (1 + np.exp(rng.uniform(-6, 6, count))),
        "barrier_height": height,
        "rate": rng.uniform(-0.02, 0.2, count),
        "horizon": np.exp(rng.uniform(-6, 2.4, count)),
        "uncertainty": np.exp(rng.uniform(-9, 2.28, count)),
    }
    # Any recovery above zero takes the other integral.
    other = -np.expm1(-i2.spread(**cases, recovery=1e-15) * cases["horizon"])
    assert_allclose(i2.default_probability(**cases), other, rtol=1e-6, atol=1e-18)


def test_small_uncertainty_tends_to_black_cox():
    found = i2.default_probability(**FIRM, uncertainty=[0, 1e-14, 1e-11, 1e-9, 1e-7])
    assert_allclose(found, black_cox.default_probability(**KNOWN_BARRIER), rtol=1e-6)


def test_a_mean_above_the_height_is_a_point_at_the_mean():
    found = i2.default_probability(**FIRM | {"barrier_mean": 95.0})
    assert found == black_cox.default_probability(**KNOWN_BARRIER | {"barrier": 95.0})


def test_the_short_spread_follows_its_power_law_at_a_leverage_high():
    spreads = i2.spread(**FIRM | {"barrier_height": 100.0}, horizon=[1e-10, 1e-8], uncertainty=4)
    assert np.log(spreads[1] / spreads[0]) / np.log(100) == pytest.approx(1.5 * 0.45 / 2 - 1, abs=1e-3)
    assert i2.spread(**FIRM, horizon=1e-4) < 1e-100


def test_probability_and_spreads_match_a_simulation():
    rng, count = np.random.default_rng(4), 400_000
    end = rng.normal(2 * (0.02 - 0.045), 0.3 * np.sqrt(2), count)
    low = 100 * np.exp((end - np.sqrt(end**2 - 4 * 0.09 * np.log(rng.random(count)))) / 2)
    barrier = stats.beta(4 * 55 / 90, 4 * 35 / 90, scale=90)
    assert black_cox.default_probability(**KNOWN_BARRIER, horizon=2) == pytest.approx((low < 55).mean(), rel=0.01)
    assert i2.default_probability(**FIRM, horizon=2) == pytest.approx(barrier.sf(low).mean(), rel=0.01)
    expected = -np.log((barrier.cdf(low) ** 0.6).mean()) / 2
    assert i2.spread(**FIRM, horizon=2, recovery=0.4) == pytest.approx(expected, rel=0.01)
    assert i2.spread(**FIRM, recovery=1) == 0


def test_the_barriers_law_has_the_stated_moments_and_trend():
    law, barrier = (
        stats.beta(4 * 55 / 90, 4 * 35 / 90, scale=90),
        {"barrier_mean": 55, "barrier_height": 90, "uncertainty": 2},
    )
    assert (law.mean(), law.var()) == pytest.approx((55, 2 * 55 * 35 / 10))
    assert_allclose(i2.pricing_trend(asset_low=[1, 40, 89, 95], **barrier), -law.logcdf([1, 40, 89, 95]), rtol=1e-9)
    assert i2.barrier_quantile(probability=0.3, **barrier) == pytest.approx(law.ppf(0.3))
    assert i2.barrier_density(barrier=30, **barrier) == pytest.approx(law.pdf(30))


@pytest.mark.parametrize("name", ["asset_value", "asset_vol", "barrier_mean", "barrier_height"])
def test_a_bad_element_spoils_only_itself(name):
    found = i2.default_probability(**FIRM | {name: [np.nan, 0, -1, FIRM[name]]})
    assert_allclose(found, [np.nan] * 3 + [i2.default_probability(**FIRM)], rtol=0)


def test_uncertainty_out_of_range_gives_no_number():
    assert np.isnan(i2.default_probability(**FIRM, uncertainty=[-1, 10, np.nan])).all()
