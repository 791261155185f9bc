import numpy as np
import pytest
from scipy import stats

from brinkwatch.analysis.migration.beyond_markov import density_models
from brinkwatch.data.matrices import named_matrix
from brinkwatch.models.migration import chain, drifting, hypotheses
from brinkwatch.models.migration.events import clean_events
from brinkwatch.models.migration.momentum import estimate_momentum
from brinkwatch.models.tails import joint
from support.histories import MATRIX, assert_distributions, panel

SP = named_matrix("sp")
AFTER_UPGRADE = np.array([[0.96, 0.03, 0.01, 0], [0.16, 0.8, 0.03, 0.01], MATRIX[2], MATRIX[3]])
AFTER_DOWNGRADE = np.array([MATRIX[0], [0.02, 0.7, 0.22, 0.06], [0, 0.04, 0.66, 0.3], MATRIX[3]])


def with_momentum(period, states):
    """Firms remember their latest move of the last two periods."""
    last, before = (np.sign(states[max(period - lag, 0)] - states[max(period - lag - 1, 0)]) for lag in (0, 1))
    return np.array([AFTER_UPGRADE, MATRIX, AFTER_DOWNGRADE])[np.where(last != 0, last, before) + 1, states[-1]]


def test_momentum_is_recovered_and_forecasts_the_future():
    states = panel(60_000, 14, seed=0, rows=with_momentum)
    day, firm = np.indices(states[:7].shape).reshape(2, -1)
    found = estimate_momentum(clean_events(firm, day, states[:7].ravel(), 3)[0], np.arange(7), memory=2)
    seen = found.counts.any(axis=2)
    assert seen.sum() == 7  # Nobody is upgraded to the worst grade, or downgraded to the best.
    truth = np.array([AFTER_UPGRADE, MATRIX, AFTER_DOWNGRADE])
    np.testing.assert_allclose(found.matrices[:, :-1][seen], truth[:, :-1][seen], atol=0.01)
    assert found.downgrade_ratio() == pytest.approx(2.9, abs=0.15)
    actual = (states[6:, states[6] < 3] == 3).mean(axis=1)
    np.testing.assert_allclose(found.cumulative_default(found.book, 8), actual, atol=0.006)


def test_mean_reversion_mirrors_its_shocks_and_keeps_distributions():
    rng, matrices = np.random.default_rng(0), np.tile(SP.probabilities, (50, 1, 1))
    for _ in range(40):
        matrices = drifting.mean_reverting_step(matrices, rng)
    assert_distributions(matrices)
    change = (matrices - SP.probabilities)[:, :-1, :-1]
    np.testing.assert_allclose(change, change.mT, atol=1e-12)
    one_step = drifting.mean_reverting_step(np.tile(MATRIX, (20_000, 1, 1)), rng)
    assert one_step[:, 0, 1].std() == pytest.approx(0.06 / 3, rel=0.03)


def test_internal_correlation_recovers_an_autoregression():
    rng, rate, counts = np.random.default_rng(1), 0.1, []
    for _ in range(3000):
        rate = 0.03 + 0.7 * rate + 0.01 * rng.standard_normal()
        counts.append([rng.multinomial(10**6, [1 - rate, rate])])
    found = drifting.estimate_internal_correlation(np.array(counts))
    assert found.slope[0, 1] == pytest.approx(0.7, abs=0.03)
    assert_distributions(found.forecast(50))
    assert found.forecast(50)[-1, 0, 1] == pytest.approx(0.1, abs=0.003)


@pytest.mark.parametrize("model", density_models(SP).values(), ids=density_models(SP))
def test_density_dependence(model):
    np.testing.assert_allclose(model.matrix(0), SP.probabilities, atol=1e-15)
    assert_distributions([model.matrix(defaulted) for defaulted in np.linspace(0, 1, 21)])
    slope = (model.matrix(1e-7) - model.matrix(0))[8] / 1e-7
    assert slope[[7, 9]] / SP.probabilities[8, [7, 9]] == pytest.approx([10, -15], abs=1e-3)
    books = model.path(np.full(21, 1 / 21), 40)
    assert books[-1, -1] < chain.cumulative_default(SP.probabilities, 40)[-1].mean()

    def step(survivors):
        return survivors @ model.matrix(1 - survivors.sum())[:-1, :-1]

    book = books[3, :-1]
    numeric = np.array([(step(book + nudge) - step(book - nudge)) / 2e-6 for nudge in 1e-6 * np.eye(21)])
    np.testing.assert_allclose(model.jacobian(book), numeric, atol=1e-6)
    assert model.stability(book) == pytest.approx(np.abs(np.linalg.eigvals(numeric)).max())


@pytest.mark.parametrize("correlation", [-0.6, 0, 0.3, 0.99])
def test_joint_migration_matches_the_bivariate_normal(correlation):
    table = joint.joint_migration(MATRIX[1], MATRIX[2], correlation)
    np.testing.assert_allclose([table.sum(axis=1), table.sum(axis=0)], MATRIX[1:3], atol=1e-12)
    law = stats.multivariate_normal(cov=[[1, correlation], [correlation, 1]])
    assert table[-1, -1] == pytest.approx(law.cdf(stats.norm.ppf([0.02, 0.1])), abs=1e-7)
    assert table[2:, 2:].sum() == pytest.approx(law.cdf(stats.norm.ppf([0.1, 0.9])), abs=1e-7)


def assert_level(p_values):
    """Rejections at 5% and at 20% are within three standard errors of those levels."""
    for level in (0.05, 0.2):
        error = np.sqrt(level * (1 - level) / len(p_values))
        assert np.mean(np.array(p_values) <= level) == pytest.approx(level, abs=3 * error)


def test_homogeneity_has_its_level_on_thin_counts_and_sees_a_bad_year():
    rng = np.random.default_rng(2)
    tables = rng.multinomial(40, MATRIX[:3], size=(400, 5, 3))
    assert_level([hypotheses.homogeneity(table, draws=99, seed=seed).p_value for seed, table in enumerate(tables)])
    shifted = np.array([rng.multinomial(300, rows[:3]) for rows in (MATRIX, MATRIX, AFTER_DOWNGRADE)])
    found = hypotheses.homogeneity(shifted)
    assert found.p_value < 0.01
    parts = [shifted[:, grade][:, shifted[:, grade].any(axis=0)] for grade in range(3)]
    assert found.statistic == pytest.approx(sum(stats.chi2_contingency(part).statistic for part in parts))


def test_dickey_fuller_has_its_level_and_the_published_critical_value():
    noise = np.random.default_rng(3).standard_normal((25, 6000))
    walks = hypotheses.dickey_fuller(0.5 + 0.01 * noise.cumsum(axis=0))
    assert_level(walks.p_value)
    assert walks.critical_value == pytest.approx(5.18, abs=0.2)  # Dickey and Fuller (1981), Table IV.
    assert (hypotheses.dickey_fuller(noise).p_value < 0.05).mean() > 0.9


def test_randomization_has_its_level():
    rng = np.random.default_rng(4)
    survivors = 5000 * np.cumprod(1 - rng.uniform(0, 0.03, (500, 10)), axis=1)
    assert_level(
        [hypotheses.randomization(5000, -np.diff(path, prepend=5000), draws=199).p_value for path in survivors]
    )
