"""A book's losses against Basel's table, Vasicek's limit, exact enumeration and a closed form."""

import runpy
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from brinkwatch.analysis.book.tail_loss import bad_years
from brinkwatch.models.book import basel, credit_risk_plus, simulation
from support.shared import ROOT, shared_path

SMALL = {
    "amounts": np.array([10.0, 7, 4.5, 2.2, 1.3]),
    "pd": np.array([0.002, 0.01, 0.03, 0.08, 0.2]),
    "rho": np.array([0.24, 0.2, 0.15, 0.12, 0.3]),
}


def test_basels_table_reproduces():
    table = pd.read_csv(shared_path("reference/basel_risk_weights.csv"))
    assert list(basel.risk_weight(**table[["pd", "lgd", "maturity"]])) == pytest.approx(
        list(table["risk_weight"]), abs=1e-4
    )
    assert basel.risk_weight(pd=0.01, lgd=0.45, maturity=30) == basel.risk_weight(pd=0.01, lgd=0.45, maturity=5)


def test_a_years_severity_is_recovered_and_the_shipped_ones_are_the_scripts():
    assert basel.conditional(0.02, -2, 0.12) == pytest.approx(0.0734, abs=5e-5)
    usual = np.array([0.001, 0.01, 0.04])
    assert basel.severity(usual, basel.conditional(usual, -1.7)) == pytest.approx(-1.7, abs=1e-3)
    fit = runpy.run_path(str(ROOT / "scripts/fit_bad_years.py"))["factors"]
    assert fit(shared_path("data/default_rates/moodys_annual_percent_1920_2014.csv")).to_dict() == bad_years()


def test_a_large_uniform_book_matches_vasicek():
    count, levels = 4000, 0.999 + 0.001 * (np.arange(2000) + 0.5) / 2000
    book = {"amounts": np.full(count, 1 / count), "pd": np.full(count, 0.02), "rho": np.full(count, 0.2)}
    found = simulation.simulate(**book, scenarios=10_000).tail(0.999)

    def quantile(level):
        return stats.norm.cdf((stats.norm.ppf(0.02) + np.sqrt(0.2) * stats.norm.ppf(level)) / np.sqrt(0.8))

    assert found.value_at_risk == pytest.approx(quantile(0.999), rel=0.02)
    assert found.expected_shortfall == pytest.approx(quantile(levels).mean(), rel=0.02)


def enumerated(freedom, level):
    """Every set of defaults, with its probability integrated over the factors."""
    z, z_weights = np.polynomial.hermite_e.hermegauss(60)
    logs = np.linspace(-6, 3, 150)
    scales = np.exp(logs) if freedom else np.ones(1)
    scale_weights = stats.chi2.pdf(scales * freedom, freedom) * scales if freedom else np.ones(1)
    limits = stats.t.ppf(SMALL["pd"], freedom) if freedom else stats.norm.ppf(SMALL["pd"])
    shifted = limits * np.sqrt(scales)[:, None, None] - np.sqrt(SMALL["rho"]) * z[:, None]
    given, weights = stats.norm.cdf(shifted / np.sqrt(1 - SMALL["rho"])), np.outer(scale_weights, z_weights)
    sets = np.array(sorted(product([0, 1], repeat=5), key=lambda failed: -np.dot(failed, SMALL["amounts"])))
    chances = np.array([(np.where(failed, given, 1 - given).prod(axis=2) * weights).sum() for failed in sets])
    in_tail = np.diff(np.minimum(np.cumsum(chances / weights.sum()), 1 - level), prepend=0) / (1 - level)
    return (sets @ SMALL["amounts"])[in_tail > 0].min(), in_tail @ sets * SMALL["amounts"]


@pytest.mark.parametrize("freedom", [None, 4])
@pytest.mark.parametrize("level", [0.99, 0.999])
def test_a_small_book_matches_exact_enumeration(freedom, level):
    var, contributions = enumerated(freedom, level)
    run = simulation.simulate(**SMALL, freedom=freedom)
    found = run.tail(level)
    assert found.value_at_risk == pytest.approx(var, rel=0.03)
    assert abs(found.expected_shortfall - contributions.sum()) < 4 * found.expected_shortfall_error < 0.03 * var
    assert found.contributions == pytest.approx(contributions, abs=0.03 * var)
    assert found.contributions.sum() == pytest.approx(found.expected_shortfall, rel=1e-12)
    assert run.weights @ np.unpackbits(run.defaults, axis=1, count=5) == pytest.approx(SMALL["pd"], rel=0.08)


def test_a_book_that_hardly_ever_loses_has_its_expected_loss_in_the_tail():
    found = simulation.simulate(amounts=np.array([5.0]), pd=np.array([4e-4]), rho=np.array([0.24])).tail(0.999)
    assert (found.value_at_risk, found.expected_shortfall) == (0, pytest.approx(5 * 0.4, rel=0.1))


def test_credit_risk_plus_on_equal_loans_is_negative_binomial():
    found = credit_risk_plus.distribution(amounts=np.ones(300), pd=np.full(300, 0.02), variance=0.5)
    exact = stats.nbinom(2, 1 / (1 + 0.5 * 6))
    assert found.probabilities @ found.losses == pytest.approx(6)
    assert found.tail(0.999)[0] == pytest.approx(exact.ppf(0.999), rel=0.002)
