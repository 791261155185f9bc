import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import optimize, stats
from statsmodels.stats.outliers_influence import variance_inflation_factor

from brinkwatch.models.validation import cohorts, lending, ranking, regressions, shrinkage, signs


@pytest.fixture(scope="module")
def firms():
    """Tied scores, events and firm numbers for 60 firms of 20 months each."""
    rng = np.random.default_rng(1)
    firm = np.repeat(np.arange(60), 20)
    score = (rng.normal(size=60)[firm] + 0.3 * rng.normal(size=1200)).round(1)
    return score, score + rng.normal(size=60)[firm] + 0.3 * rng.normal(size=1200) > 1, firm


def scipy_auc(score, happened):
    return stats.mannwhitneyu(score[happened], score[~happened]).statistic / happened.sum() / (~happened).sum()


@pytest.mark.parametrize(("rises", "published"), [(10, 0.997), (9, 0.981), (8, 0.927), (3, 0.073)])
def test_cox_stuart_gives_the_papers_values(rises, published):
    series = [0] * 12 + [1] * rises + [-1] * (12 - rises)
    assert signs.cox_stuart(series).cumulative == pytest.approx(published, abs=5e-4)
    assert signs.cox_stuart([*series[:12], 99, *series[12:]]) == signs.cox_stuart(series)


def test_the_sign_test_matches_scipy_and_drops_ties_and_gaps():
    found = signs.sign_test([1] * 14 + [-1] * 6 + [0, np.nan])
    assert found.p_value(1) == pytest.approx(stats.binomtest(14, 20, alternative="greater").pvalue)
    assert found.p_value(-1) == pytest.approx(stats.binomtest(14, 20, alternative="less").pvalue)
    assert np.isnan(signs.sign_test([0]).p_value(1))
    assert signs.run_before([True, False, True, True]) == 2


def test_the_auc_and_its_curve_match_mann_whitney(firms):
    score, happened, _ = firms
    false_alarms, hits = ranking.roc(score, happened)
    assert ranking.auc(score, happened) == pytest.approx(scipy_auc(score, happened))
    assert (np.diff(false_alarms) * (hits[1:] + hits[:-1]) / 2).sum() == pytest.approx(scipy_auc(score, happened))


def test_a_resample_is_the_statistic_of_the_firms_drawn(firms):
    score, happened, firm = firms
    draws = ranking.firm_draws(60, 3)
    rows = np.repeat(np.arange(1200), draws[2].astype(int)[firm])
    assert ranking.auc_draws(score, happened, firm, draws)[2] == pytest.approx(scipy_auc(score[rows], happened[rows]))
    assert ranking.mean_draws(score, happened, firm, draws)[2] == pytest.approx(score[rows][happened[rows]].mean())
    x, y, drawn = score[::20], score[1::20], np.repeat(np.arange(60), draws[2].astype(int))
    assert ranking.spearman_draws(x, y, draws)[2] == pytest.approx(stats.spearmanr(x[drawn], y[drawn]).statistic)


def test_tied_scores_count_half_and_a_resample_with_no_event_has_no_auc():
    score, happened = np.array([1, 2, 2, 2, 3, np.inf]), np.array([0, 0, 1, 0, 1, 0], bool)
    areas = ranking.auc_draws(score, happened, np.array([0, 0, 1, 1, 2, 2]), np.array([[1.0, 1, 1], [3, 0, 0]]))
    assert areas[0] == (2 + 3) / 8 and np.isnan(areas[1])


def test_resampling_firms_gives_wider_intervals_than_resampling_months(firms):
    score, happened, firm = firms
    by_firm = ranking.auc_draws(score, happened, firm, ranking.firm_draws(60))
    by_month = ranking.auc_draws(score, happened, np.arange(1200), ranking.firm_draws(1200))
    assert by_firm.std() > 2.5 * by_month.std()


def test_intra_cohort_finds_only_information_that_the_first_score_lacks(firms):
    score, happened, firm = firms
    noise, draws = np.random.default_rng(2).normal(size=1200), ranking.firm_draws(60)
    assert cohorts.intra_cohort(noise, score, happened, firm, draws).mean_percentile.lower > 0.5
    nothing = cohorts.intra_cohort(score, noise, happened, firm, draws)
    assert nothing.mean_percentile.lower < 0.5 < nothing.mean_percentile.upper
    assert nothing.shares == pytest.approx([0.2] * 5, abs=0.06)


def test_true_probabilities_are_calibrated():
    rng = np.random.default_rng(3)
    chance = rng.random(20_000)
    table = cohorts.calibration(chance, rng.random(20_000) < chance, np.arange(20_000) % 50, ranking.firm_draws(50))
    assert list(table["observed"]) == pytest.approx(np.arange(0.05, 1, 0.1), abs=0.03)


def test_two_samples_match_scipy(firms):
    first, second = firms[0][:100], firms[0][100:400]
    found = regressions.two_samples(first, second)
    assert (found.t, found.t_p_value) == pytest.approx(tuple(stats.ttest_ind(first, second, equal_var=False)))
    assert (found.u, found.u_p_value) == pytest.approx(tuple(stats.mannwhitneyu(first, second)))
    assert regressions.two_samples(np.zeros(5), np.zeros(5)) is None


def test_regressions_match_statsmodels(firms):
    score, happened, firm = firms
    terms = pd.DataFrame({"score": score, "related": score + np.sin(firm), "fixed": 2.0})
    design, clustered = (
        sm.add_constant(terms[["score", "related"]]),
        {"cov_type": "cluster", "cov_kwds": {"groups": firm}},
    )
    expected, found = (
        sm.Probit(happened * 1.0, design).fit(disp=0, **clustered),
        regressions.probit(happened, terms, firm),
    )
    assert list(found.terms["standard_error"]) == pytest.approx(list(expected.bse))
    assert found.r_squared == pytest.approx(expected.prsquared)
    found = regressions.least_squares(score**2, terms, firm)
    assert list(found.terms["p_value"]) == pytest.approx(list(sm.OLS(score**2, design).fit(**clustered).pvalues))
    assert found.terms["variance_inflation"]["related"] == pytest.approx(
        variance_inflation_factor(design.to_numpy(), 2)
    )
    assert regressions.probit(score > 0, terms[["score"]], firm) is None
    assert regressions.least_squares(score**2, terms.assign(twice=2 * score), firm) is None


def test_shrunken_fits_match_statsmodels_and_an_optimiser(firms):
    score, happened, firm = firms
    design, prior, weights = sm.add_constant(score), np.array([3.0, -4.0]), 1.0 + firm
    assert shrinkage.logistic(design, happened, 1, prior, np.full(2, 1e-9)) == pytest.approx(
        sm.Logit(happened, design).fit(disp=0).params
    )
    assert shrinkage.least_squares(design, score**2, weights, prior, np.zeros(2)) == pytest.approx(
        sm.WLS(score**2, design, weights).fit().params
    )
    likelihood = sm.Logit(happened, design).loglike
    best = optimize.minimize(lambda b: 15 * ((b - prior) ** 2).sum() - likelihood(b) / 6, prior).x
    assert shrinkage.logistic(design, happened, 1 / 6, prior, np.full(2, 30.0)) == pytest.approx(best, abs=1e-4)
    assert shrinkage.least_squares(design, score, weights, prior, np.full(2, 1e12)) == pytest.approx(prior, abs=1e-4)


def test_the_lending_game_by_hand():
    game = lending.lending_game(
        np.array([0.5, 0.0, 0.1]),
        np.array([True, False, False]),
        np.array([0, 0.1, 1]),
        lender="wide",
        recovery=0.4,
        markdown=np.array([0.05, 0, 0.05]),
    )
    assert list(game["approved"]) == pytest.approx([0, 2 / 3, 1])
    assert list(game["profit"] * 3) == pytest.approx([0, 0.02 + 0.04 - 0.05, 0.01 - 0.6])
