"""The stored book on the ratings pages, and with changes of grade."""

import numpy as np
import pandas as pd
import pytest

from brinkwatch.analysis.book.by_grade import stored_book, year_end_states
from brinkwatch.analysis.book.expected_loss import book_on
from brinkwatch.analysis.migration.book import typed_book
from brinkwatch.analysis.tails.losses import portfolio_losses
from brinkwatch.data.matrices import named_matrix
from brinkwatch.data.snapshot import MemorySnapshot
from support.firms import one_firm


def lent(*maturities):
    loans = pd.DataFrame({"firm": "X", "exposure": 100.0, "lgd": 0.3, "maturity": maturities, "facility": maturities})
    rating = pd.DataFrame({"firm": ["X"], "date": "2021-01-04", "rating": "BB"})
    return MemorySnapshot(one_firm() | {"positions": loans, "ratings": rating})


def test_a_downgrade_costs_more_on_a_longer_loan_and_never_as_much_as_a_default():
    def states(*maturities):
        book = book_on(lent(*maturities))
        probabilities, costs = year_end_states(book, book.performing)
        assert probabilities.sum() == pytest.approx(1)
        assert probabilities[0, -1] == book.performing["real_world_pd_1y"].item()
        return costs[0]

    short, medium, long = states("2022-01-31"), states("2024-01-31"), states("2051-01-31")
    assert list(short) == [0] * 7 + [30]
    assert long[0] < medium[0] < 0 < medium[-2] < long[-2] < 30 and (np.diff(long) > 0).all()
    assert states("2024-01-31", "2051-01-31") == pytest.approx(medium + long)


def test_the_tails_page_uses_a_stored_loans_own_terms():
    matrix = named_matrix("moodys")
    stored = stored_book(matrix, book_on(lent("2026-07-13")))
    typed = typed_book(matrix, f"{matrix.grades[stored.lines.grade[0]]} 100")
    own = portfolio_losses(matrix, stored, scenarios=2000)
    assumed = portfolio_losses(matrix, typed, scenarios=2000, loss_given_default=0.3, maturity=5)
    pd.testing.assert_frame_equal(own.risk, assumed.risk)


def test_the_migration_page_says_which_book_it_means(show):
    assert "For the stored book, it is" in show("/migration", lent("2026-07-13")).text("migration-head-text")
    assert "For a book with equal weights" in show("/migration", MemorySnapshot(one_firm())).text("migration-head-text")
