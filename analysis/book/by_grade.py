"""The stored book on a transition matrix's grades: where each firm starts, and what each change of grade costs."""

from dataclasses import replace

import numpy as np
import pandas as pd

from brinkwatch.analysis import master_scale
from brinkwatch.analysis.book.expected_loss import Book
from brinkwatch.analysis.inputs.rates import rates_at
from brinkwatch.analysis.migration.book import RatedBook, rated_book
from brinkwatch.analysis.migration.survival import matrix_over
from brinkwatch.analysis.spreads import fair
from brinkwatch.data.matrices import SP, TransitionMatrix, named_matrix
from brinkwatch.data.rating_scale import NOTCHES, notch_of
from brinkwatch.errors import InputError
from brinkwatch.models import cds
from brinkwatch.models.book import credit_metrics


def matrix_rows(matrix: TransitionMatrix, firms: pd.DataFrame) -> pd.Series:
    """Each firm's row of the matrix. NaN on a bank's own scale."""
    rows = {notch: matrix.row_of(rating) for notch, rating in enumerate(NOTCHES)}
    return firms["grade_notch"].round().map(rows).astype(float)


def year_end_states(book: Book, firms: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """For rows of `book.performing`: the probability and the loss of each letter grade, and last of default."""
    matrix = named_matrix(SP).in_letter_grades()
    grade = matrix_rows(matrix, firms).astype(int)
    probabilities = credit_metrics.with_own_default(
        matrix_over(matrix, 1).to_numpy()[grade], firms["real_world_pd_1y"].to_numpy(float)
    )
    notches = np.array([notch_of(name) for name in matrix.grades], float)
    spreads = fair.usual_for_grades(master_scale.hazards(notches)).spread()
    loans = book.counted[book.counted["firm"].isin(firms.index)]
    years = loans["years"].to_numpy(float)
    by_loan = credit_metrics.revaluation_losses(
        at_risk=(loans["ead"] * loans["lgd"]).to_numpy(float),
        years_left=years - 1,
        grade=grade[loans["firm"]].to_numpy(),
        hazards=spreads / (1 - cds.RECOVERY),
        rate=rates_at(book.snapshot, loans["currency"], pd.Series(book.as_of, loans.index), years).rate,
    )
    by_firm = pd.DataFrame(by_loan).groupby(loans["firm"].to_numpy()).sum().loc[firms.index]
    return probabilities, np.column_stack([by_firm, firms["at_risk"]])


def stored_book(matrix: TransitionMatrix, book: Book) -> RatedBook:
    """The performing positions, firm by firm, on the matrix's grades, for the migration and tails pages."""
    firms = book.performing[book.performing["ead"] > 0]
    grade = matrix_rows(matrix, firms).dropna().astype(int)
    if grade.empty:
        raise InputError(f"No performing position has a grade on the scale of {matrix.name}.")
    firms, loans = firms.loc[grade.index], book.counted
    years = (loans["ead"] * loans["years"]).groupby(loans["firm"]).sum()[firms.index] / firms["ead"]
    left_out = 1 - firms["ead"].sum() / loans["ead"].sum()
    description = f"The stored book on {book.as_of:%Y-%m-%d}: {len(firms):,} firm{'s' if len(firms) > 1 else ''}."
    if left_out > 1e-9:
        description += f" {left_out:.1%} of its exposure is in default or has no grade, and is left out."
    lines = [(row, exposure, 1) for row, exposure in zip(grade, firms["ead"], strict=True)]
    return replace(
        rated_book(matrix, lines, description, "the stored book"),
        lgd=(firms["at_risk"] / firms["ead"]).to_numpy(float),
        years=years.to_numpy(float),
    )
