from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

from brinkwatch.models import cds
from support.quantlib_cds import quantlib_survival
from support.shared import shared_path


def test_real_curves_agree_with_quantlib_and_reprice_their_quotes():
    quotes = pd.read_csv(shared_path("data/cds_curves.csv"), parse_dates=["date"])
    for (_, date), own in quotes.groupby(["firm", "date"]):
        terms = {"tenors": own["tenor"], "spreads": own["spread"], "recovery": own["recovery"].iloc[0], "rate": 0.02}
        curve = cds.bootstrap(**terms)
        assert curve.survival(own["tenor"]) == pytest.approx(quantlib_survival(date, **terms), abs=3e-4)
        assert curve.reprices
        assert curve.par_spread(own["tenor"]) == pytest.approx(own["spread"].to_numpy(), rel=1e-10)


@pytest.mark.parametrize("rate", [-0.02, 0, 0.15])
def test_a_par_spread_is_the_ratio_of_the_legs_paid_one_by_one(rate):
    def hazard(t):
        return 0.02 if t < 0.4 else 0.9 if t < 1.1 else 0.1

    def worth(t):
        return np.exp(-rate * t - quad(hazard, 0, t, points=[0.4, 1.1])[0])

    paid, premium, protection = [0, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 1.6], 0, 0
    for start, end in pairwise(paid):
        accrued = quad(lambda t, start=start: (t - start) * hazard(t) * worth(t), start, end, points=[0.4, 1.1])[0]
        premium += ((end - start) * worth(end) + accrued) * 365 / 360
        protection += 0.7 * quad(lambda t: hazard(t) * worth(t), start, end, points=[0.4, 1.1])[0]
    found = cds.par_spread(tenors=[0.4, 1.1, 1.2], hazards=[0.02, 0.9, 0.1], recovery=0.3, rate=rate, maturity=1.6)
    assert found == pytest.approx(protection / premium, rel=1e-8)


@pytest.mark.parametrize("spread", [0, 1e-5, 0.01, 6.6])
def test_one_quote_or_a_flat_curve_gives_the_credit_triangle(spread):
    years = np.array([0, 0.5, 5, 40])
    expected = -np.expm1(-spread * 365 / 360 / 0.6 * years)
    assert cds.default_probability(tenors=5, spreads=spread, rate=0, horizon=years) == pytest.approx(expected)
    flat = cds.bootstrap(tenors=[1, 3, 5, 10], spreads=[spread] * 4, rate=0)
    assert flat.reprices and flat.default_probability(years) == pytest.approx(expected)


def test_many_curves_with_holes_give_back_their_hazards():
    rng, tenors = np.random.default_rng(0), np.array([1 / 12, 0.5, 1, 3, 5, 10])
    hazards, rates = np.exp(rng.uniform(-8, 0, (300, 6))), rng.uniform(-0.01, 0.12, 300)
    hazards[:100, 2] = hazards[:100, 3]
    spreads = cds.par_spread(tenors=tenors, hazards=hazards[:, None], rate=rates[:, None], maturity=tenors)
    spreads[:100, 2] = np.nan
    found = cds.bootstrap(tenors=tenors[::-1], spreads=spreads[:, ::-1], rate=rates)
    assert found.reprices.all()
    assert found.hazards == pytest.approx(hazards, rel=1e-6)


def test_impossible_curves_are_flagged_and_survival_never_rises():
    curve = cds.bootstrap(tenors=[1, 3, 5], spreads=[[0.3, 0.05, 0.06], [0.01, 0.01, 0.9]], rate=0.03)
    assert curve.negative_hazard.tolist() == [[False, True, True], [False] * 3]
    assert curve.out_of_reach.tolist() == [[False] * 3, [False, False, True]]
    survival = curve.survival(np.linspace(0, 10, 101)[:, None])
    assert (np.diff(survival, axis=0) <= 0).all() and (survival >= 0).all()
    assert cds.bootstrap(tenors=[1, 3, 5], spreads=[0.3, 0.25, 0.22], rate=0.03).reprices


def test_inputs_broadcast_and_bad_ones_give_no_number():
    terms = {"tenors": [1, 5], "spreads": [0.01, 0.02], "rate": 0.03}
    found = cds.default_probability(**terms, recovery=[0.2, 0.4, 1, -0.1], horizon=[[1], [-1]])
    assert found[0, 1] == cds.default_probability(**terms, horizon=1) > found[0, 0]
    assert np.isnan(found[0, 2:]).all() and np.isnan(found[1]).all()
    assert np.isnan(cds.default_probability(tenors=[1, 5], spreads=[-0.01, 0.02], rate=0.03, horizon=1))
    for tenors in ([5, 5], [0, 5], [5]):
        with pytest.raises(ValueError, match="enors"):
            cds.bootstrap(**terms | {"tenors": tenors})
