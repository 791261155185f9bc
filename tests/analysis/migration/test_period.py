"""What a matrix's name says about its period."""

import pytest

from brinkwatch.analysis.migration.source import read_contents
from brinkwatch.errors import InputError

MATRIX = b"from,A,B,D\nA,90,9,1\nB,5,85,10\n"


@pytest.mark.parametrize(
    ("name", "period"),
    [
        ("Q4 2023 quarterly review - annual matrix", "year"),
        ("Quarterly credit report", "year"),
        ("matrix fourth quarter 2023", "year"),
        ("month-end matrix 2023", "year"),
        ("1y matrix, 10-year average", "year"),
        ("Monthly MI pack, 12m transitions", "year"),
        ("loans above EUR 1m, 35 years", "year"),
        ("moodys_1984_2000", "year"),
        ("annual review - quarterly matrix", "quarter"),
        ("sp_quarterly_counts", "quarter"),
        ("matrix_3M", "quarter"),
        ("semi-annual", "half-year"),
        ("half-yearly", "half-year"),
        ("monthly_matrix", "month"),
    ],
)
def test_the_period_is_the_matrixs_and_not_the_files(name, period):
    matrix = read_contents(MATRIX, f"{name}.csv")
    assert matrix.period == period and f"one {period}" in matrix.notes[-1]


@pytest.mark.parametrize("name", ["matrix_5y", "3yr transitions", "Five Year matrix", "18m", "annual or quarterly"])
def test_a_doubtful_period_is_asked_for(name):
    with pytest.raises(InputError, match="--period"):
        read_contents(MATRIX, f"{name}.csv")
    assert read_contents(MATRIX, f"{name}.csv", period="year").period == "year"
