"""Trailing twelve months from any mix of periods."""

import numpy as np
import pandas as pd
import pytest

from brinkwatch.analysis.inputs.flows import trailing_of
from brinkwatch.data.schema import conform

ENDS = pd.date_range("2020-03-31", periods=10, freq="QE")
QUARTERS = np.array([3.0, 5, 7, 11, 13, 17, 19, 23, 29, 31])


def statements(periods):
    """Periods as (the last quarter's number, how many quarters)."""
    rows = [(ENDS[last], 3 * count, QUARTERS[last - count + 1 : last + 1].sum()) for last, count in periods]
    return pd.DataFrame(rows, columns=["date", "months", "revenue"])


def trailing(rows, **options):
    return trailing_of(conform("income_statements", rows.assign(firm="X")), ["revenue"], **options)


@pytest.mark.parametrize(
    "periods",
    [
        [(last, 1) for last in range(10)],
        [(last, last % 4 + 1) for last in range(10)],
        [(last, 4 if last % 4 == 3 else 1) for last in range(10)],
        [(last, 2) for last in range(1, 10, 2)],
        [(last, 4 if last % 4 == 3 else 2) for last in range(1, 10, 2)],
        [(last, 4) for last in range(3, 10)],
    ],
    ids=["quarters", "to date", "a year for the fourth", "halves", "half and year", "already trailing"],
)
def test_every_mix_of_periods_gives_the_same_twelve_months(periods):
    found = trailing(statements(periods)).set_index("date").loc[ENDS[3] :]
    expected = pd.Series(QUARTERS, ENDS).rolling(4).sum()
    assert list(found["revenue"]) == list(expected[found.index])
    assert not found[["is_annualised", "is_carried"]].any(axis=None)


def test_part_of_a_year_is_scaled_up_and_an_unlinked_quarter_leaves_the_last_year():
    first = trailing(statements([(0, 1), (1, 1)])).iloc[-1]
    assert (first["revenue"], first["is_annualised"]) == (16, True)
    later = trailing(statements([(3, 4), (4, 1)])).iloc[-1]
    assert (later["revenue"], later["is_carried"], later["is_annualised"]) == (26, True, False)


def test_a_restatement_counts_from_its_publication():
    rows = statements([(0, 1), (1, 1), (2, 1), (3, 1), (1, 1)])
    rows["published"] = pd.to_datetime(["2020-05-01", "2020-08-01", "2020-11-01", "2021-02-01", "2021-04-01"])
    rows.loc[4, "revenue"] = 105
    assert list(trailing(rows)["revenue"])[-2:] == [26, 126]
    assert list(trailing(rows, by_period=True)["revenue"])[-1] == 126


def test_quarters_of_twelve_and_sixteen_weeks_join():
    dates = pd.to_datetime(["2022-11-20", "2023-02-12", "2023-05-07", "2023-09-03", "2023-11-26"])
    found = trailing(pd.DataFrame({"date": dates, "months": [3, 3, 3, 4, 3], "revenue": QUARTERS[:5]}))
    assert list(found["revenue"])[-2:] == [26, 36]


def test_amounts_in_two_currencies_are_never_added():
    rows = statements([(last, 1) for last in range(4)]).assign(currency=["HRK", "HRK", "HRK", "EUR"])
    assert trailing(rows).iloc[-1][["revenue", "currency", "is_annualised"]].tolist() == [44, "EUR", True]
