import numpy as np
import pandas as pd
import pytest

from brinkwatch.analysis.migration import assumptions, beyond_markov, book, recession, survival
from brinkwatch.analysis.migration.rating_default import rating_default_probability
from brinkwatch.analysis.migration.source import Migration, Selection, select
from brinkwatch.data.matrices import TransitionMatrix, named_matrix
from brinkwatch.data.readers.tables.rating_history import RatingRecords
from brinkwatch.data.snapshot import MATRICES, MemorySnapshot
from brinkwatch.errors import InputError
from support.histories import MATRIX, assert_distributions, panel, panel_records

SP, MOODYS = named_matrix("sp"), named_matrix("moodys")
BAD_TIMES = np.array([[0.8, 0.15, 0.03, 0.02], [0.02, 0.76, 0.16, 0.06], [0, 0.04, 0.71, 0.25], MATRIX[3]])


def migration_of(states, frequency="YE", **selection):
    records = panel_records(states, frequency).assign(agency="", sector="")
    return select(RatingRecords("simulated", records), Selection(**selection))


def test_a_ratings_default_probability_on_any_scale():
    ten_years = np.linalg.matrix_power(SP.probabilities, 40)[9, -1]
    assert rating_default_probability("Baa3 *-", [0, 10], "sp").probability == pytest.approx([0, ten_years])
    assert [rating_default_probability(r, 1, "moodys").grade for r in ("BB+", "CC", "AA-")] == ["Ba", "Caa", "Aa"]
    assert rating_default_probability("SD", 0.5).probability == 1
    stored = MemorySnapshot({}, {MATRICES: {"ours": MOODYS.to_document()}})
    assert rating_default_probability("B", 1, "ours", stored).probability == pytest.approx(0.0779, abs=1e-5)
    with pytest.raises(InputError, match="no grade for the rating 'NR'"):
        rating_default_probability("NR", 1)


def test_grades_with_no_mean_are_explained():
    rows = np.array([[5, 0, 0, 0, 0], [1, 6, 0, 0, 3], [0, 0, 0, 0, 0], [0, 0, 1, 2, 1]], float)
    matrix = TransitionMatrix.from_rows("thin", ("A", "BBB", "BB", "B"), rows, True, "year")
    result = survival.summary(matrix)
    assert result["mean_time_to_default"] == {"A": None, "BBB": None, "BB": None, "B": pytest.approx(4)}
    for grade, reason in {"A": "cannot reach default", "BBB": "75.0%", "BB": "no observations"}.items():
        assert reason in result["explanations"][grade]


@pytest.mark.parametrize(
    "text", ["Baa 1,000; B 250 x 4", "bbb: 1000, B2=1k", "BBB\t1000\nB,500×2\n", "Baa 1000,B 1000"]
)
def test_typed_books(text):
    found = book.typed_book(MOODYS, text)
    assert (found.exposure, found.weights.tolist()) == (2000, [0, 0, 0, 0.5, 0, 0.5, 0])


@pytest.mark.parametrize("text", ["", "Baa", "Baa -5", "Z 10", "Baa 0", "Baa 1 x 0", "D 5"])
def test_bad_books(text):
    with pytest.raises(InputError, match=r"olding|zero"):
        book.typed_book(MOODYS, text)


def test_the_watchlist_book_uses_the_ratings_known_on_the_date():
    dates = pd.to_datetime(["2020-01-01", "2021-01-01", "2020-01-01", "2021-01-01"])
    snapshot = MemorySnapshot(
        {"ratings": pd.DataFrame({"firm": list("XXYZ"), "date": dates, "rating": ["A", "B", "A-", "B"]})}
    )
    found = book.watchlist_book(MOODYS, snapshot, "2020-06-30")
    assert (found.weights[2], found.exposure) == (1, 2)
    assert "1 more" in found.description
    with pytest.raises(InputError, match="No firm"):
        book.watchlist_book(MOODYS, MemorySnapshot({}))


def test_dated_regimes_give_back_their_matrices():
    states = panel(20_000, 12, 0, lambda period, states: (BAD_TIMES if 4 <= period < 8 else MATRIX)[states[-1]])
    for dated in ("2002-01 to 2002-12", "2002 to 2002", "2002Q1 to 2002Q2; 2002-07-01 to 2002-12-31"):
        economy, _ = recession.build_economy(migration_of(states, "QE"), recession.DATED_CHAIN, 1, dated)
        np.testing.assert_allclose([economy.expansion, economy.contraction], [MATRIX, BAD_TIMES], atol=0.012)
        assert economy.chain.contraction_to_expansion == 0.25
    with pytest.raises(InputError, match="no quarter of it"):
        recession.build_economy(migration_of(states, "QE"), "NBER", 1, "1990 to 1991")


@pytest.mark.parametrize("chain", ["NBER", "CCI", "GDP mean", "GDP median"])
def test_each_builtin_chain_averages_to_the_plain_forecast(chain):
    found = recession.recession(Migration(SP), book.equal_book(SP).weights, chain=chain, paths=2000)
    last = found.defaults.iloc[-1]
    assert last["no_cycle"] == pytest.approx(0.2893, abs=5e-5)
    assert last["mean"] == pytest.approx(0.2893, abs=0.002)
    assert last["p5"] < last["mean"] < last["p95"] < last["lasting_contraction"]
    assert found.growth.approximate == pytest.approx(found.growth.simulated, abs=5 * found.growth.standard_error)
    assert_distributions([found.expansion, found.contraction])


def test_the_back_test_is_right_on_a_plain_chain_and_blind_to_the_future():
    plain = beyond_markov.back_test(migration_of(panel(20_000, 10, 1)))
    worse = panel(20_000, 10, 1, lambda period, states: (BAD_TIMES if period >= 5 else MATRIX)[states[-1]])
    surprised = beyond_markov.back_test(migration_of(worse))
    assert plain.errors[["Plain chain", "Momentum", "Mean reversion", "Internal correlation"]].max() < 0.01
    assert surprised.errors.min() > 0.1
    pd.testing.assert_frame_equal(plain.curves.drop(columns="Actual"), surprised.curves.drop(columns="Actual"))


def test_a_short_history_gets_reasons_in_place_of_tests():
    found = assumptions.assumption_tests(migration_of(panel(200, 1, 2)))
    assert "two periods" in found.homogeneity
    assert "needs 6 periods" in found.dickey_fuller
    assert "three periods" in found.randomization


@pytest.mark.parametrize("estimator", ["cohort", "duration"])
def test_few_defaults_are_a_caution(estimator):
    few = panel(30, 3, 0)
    assert f"only {(few[-1] == 3).sum()}." in migration_of(few, estimator=estimator).cautions()[-1]
    assert migration_of(panel(900, 3, 0), estimator=estimator).cautions() == []


@pytest.mark.parametrize("text", ["A 40 Baa 20", "Baa 40 x 1.5"])
def test_a_typed_exposure_is_never_dropped_as_part_of_a_grade(text):
    with pytest.raises(InputError, match="Holding 1"):
        book.typed_book(MOODYS, text)
