import numpy as np
import pytest
from scipy import integrate, optimize, stats

from brinkwatch.models.extensions import leland, leland_toft

FIRM = {"asset_value": 100, "asset_vol": 0.2, "rate": 0.06, "tax": 0.35, "bankruptcy_cost": 0.5}
ROLLED = {"coupon": 4.0, "principal": 55.0, "maturity": 7.0, "payout": 0.04}
MODELS = [(leland, {"coupon": 6.5}), (leland_toft, ROLLED)]


def test_the_best_coupon_and_its_claims_are_lelands():
    coupon = leland.best_coupon(**FIRM)
    best = leland.value(coupon=coupon, **FIRM)
    assert (coupon, best.barrier, best.debt) == pytest.approx((6.50097, 52.8204, 96.2742), rel=1e-6)
    assert best.spread == pytest.approx(coupon / best.debt - 0.06)
    search = optimize.minimize_scalar(lambda paid: -leland.value(coupon=paid, **FIRM).firm_value, bounds=(1, 11))
    assert search.x == pytest.approx(coupon, rel=1e-5)
    assert leland.best_coupon(**FIRM | {"tax": 0}) == 0


@pytest.mark.parametrize(("model", "debt"), MODELS)
def test_equity_pastes_smoothly_at_the_barrier(model, debt):
    barrier = model.value(**FIRM, **debt).barrier
    near = model.value(**FIRM | {"asset_value": barrier * np.array([0.9, 1, 1.001, 1.002])}, **debt)
    assert near.equity[:2].tolist() == [0, 0]
    assert near.debt[:2] == pytest.approx(0.5 * barrier * np.array([0.9, 1]))
    # With no slope at the barrier, twice the distance gives four times the value.
    assert near.equity[2] > 0 and near.equity[3] / near.equity[2] == pytest.approx(4, rel=0.01)


def first_touch_density(barrier, payout):
    distance, slope = np.log(100 / barrier), 0.06 - payout - 0.02
    return lambda t: distance / t * stats.norm.pdf(distance + slope * t, scale=0.2 * np.sqrt(t))


def test_lelands_claims_against_the_integral_of_their_cash_flows():
    found = leland.value(coupon=5, **FIRM)
    density = first_touch_density(found.barrier, 0)
    at_default = integrate.quad(lambda t: np.exp(-0.06 * t) * density(t), 0, np.inf)[0]
    annuity = (1 - at_default) / 0.06
    assert found.debt == pytest.approx(5 * annuity + 0.5 * found.barrier * at_default)
    assert found.firm_value == pytest.approx(100 + 0.35 * 5 * annuity - 0.5 * found.barrier * at_default)


def test_leland_tofts_debt_against_the_integral_of_its_cash_flows():
    found = leland_toft.value(**FIRM, **ROLLED)
    t = np.linspace(1e-9, 7, 20_001)
    density = first_touch_density(found.barrier, 0.04)(t)
    alive, outstanding = 1 - integrate.cumulative_trapezoid(density, t, initial=0), 1 - t / 7
    flows = alive * (4 * outstanding + 55 / 7) + density * outstanding * 0.5 * found.barrier
    assert found.debt == pytest.approx(integrate.trapezoid(np.exp(-0.06 * t) * flows, t))


def test_debt_that_never_matures_is_lelands():
    rolled, perpetual = leland_toft.value(coupon=5, principal=70, maturity=1e7, **FIRM), leland.value(coupon=5, **FIRM)
    assert vars(rolled) == pytest.approx(vars(perpetual), rel=1e-4)


@pytest.mark.parametrize(("model", "debt"), MODELS)
def test_a_fit_recovers_the_assets_and_their_volatility(model, debt):
    vol = np.array([[0.08], [0.25], [0.9]])
    terms = FIRM | debt | {"asset_vol": vol}
    assets = model.value(**terms).barrier * np.array([1.05, 1.5, 4, 300])
    down, equity, up = (model.value(**terms | {"asset_value": assets * np.exp(x)}).equity for x in (-1e-5, 0, 1e-5))
    known = {name: terms[name] for name in terms.keys() - {"asset_value", "asset_vol"}}
    if model is leland:
        del known["bankruptcy_cost"]
    fit = model.calibrate(equity=equity, equity_vol=vol * (up - down) / 2e-5 / equity, **known)
    np.testing.assert_allclose(fit.asset_value, assets, rtol=1e-5)
    np.testing.assert_allclose(fit.asset_vol, np.broadcast_to(vol, assets.shape), rtol=1e-5)


def test_no_coupon_leaves_all_to_equity_and_a_bad_element_spoils_only_itself():
    found = leland.value(**FIRM | {"rate": [0.06, 0.06, 0, 0.06]}, coupon=[0, 5, 5, None])
    assert (found.equity[0], found.debt[0], found.spread[0]) == (100, 0, 0)
    assert np.isfinite(found.debt).tolist() == [True, True, False, False]
