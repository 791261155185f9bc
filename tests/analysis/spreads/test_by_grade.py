import numpy as np
import pytest

from brinkwatch.analysis.spreads.by_grade import market_chain, typed_spreads
from brinkwatch.data.matrices import TransitionMatrix
from brinkwatch.errors import InputError
from brinkwatch.models.migration import risk_neutral

RATES = np.array([[-0.1, 0.1, 0], [0.15, -0.2, 0.05], [0, 0, 0]])
GRADES = ("Aa", "Baa", "B", "Caa")


def test_one_grades_premium_is_its_spread_over_its_expected_loss():
    found = risk_neutral.calibrate(np.array([[-0.01, 0.01], [0, 0]]), np.array([0.018]), 5, 0.4, 0)
    assert found.premiums == pytest.approx([0.018 * 365 / 360 / (0.6 * 0.01)])


def test_simulated_firms_of_the_risk_neutral_chain_cost_their_spreads():
    spreads, rng, count = np.array([0.008, 0.04]), np.random.default_rng(0), 200_000
    rates = RATES * np.append(risk_neutral.calibrate(RATES, spreads, 5, 0.4, 0).premiums, 0)[:, None]
    for start, spread in enumerate(spreads):
        grade, time = np.full(count, start), np.zeros(count)
        while (moving := np.flatnonzero((grade < 2) & (time < 5))).size:
            time[moving] += rng.exponential(-1 / np.diag(rates)[grade[moving]])
            grade[moving] = np.where(grade[moving] == 0, 1, np.where(rng.random(moving.size) < 0.25, 2, 0))
        cost = 0.6 * (time < 5).mean() / (np.minimum(time, 5).mean() * 365 / 360)
        assert cost == pytest.approx(spread, rel=0.03)


def test_a_scale_of_ones_own_works_and_spreads_out_of_reach_are_flagged():
    matrix = TransitionMatrix.from_rows("Own", ("1", "2"), np.array([[90, 10, 0], [6, 90, 4]]), True, "year")
    assert market_chain(matrix, "", 0.4).grades["is_met"].all()
    found = market_chain(matrix, "1: 900, 2: 100", 0.4)
    assert not found.grades["is_met"].any()
    assert (found.one_year >= 0).all(axis=None) and found.one_year.sum(axis=1).to_numpy() == pytest.approx(1)


def test_spreads_are_read_as_people_type_them():
    expected = {"Aa": 0.00355, "Baa": 0.011, "B": 0.045, "Caa": 0.12}
    assert typed_spreads("aa=35,5; BBB: 110 bp,B\t4.5%\nCaa 1,200", GRADES) == pytest.approx(expected)
    for text, cause in ("Aa", "Cannot read"), ("X 5", "not a grade"), ("B 0.04", "between 1"), ("B 5, b 6", "twice"):
        with pytest.raises(InputError, match=cause):
            typed_spreads(text, GRADES)
