"""One history, on several scales and in several layouts."""

import numpy as np
import pandas as pd
import pytest

from brinkwatch.analysis.migration import uncertainty
from brinkwatch.analysis.migration.source import Selection, read_contents, select
from brinkwatch.errors import InputError
from support.histories import MATRIX, panel, panel_records

STATES = panel(500, 6, seed=0)
RECORDS = panel_records(STATES)
COUNTS = pd.crosstab(STATES[:-1].ravel(), STATES[1:].ravel()).to_numpy()[:3]


def contents(table, **options):
    return read_contents(table.to_csv(index=False, **options).encode(), "history.csv")


def matrix_of(table, **selection):
    return select(contents(table), Selection(**selection)).matrix


@pytest.mark.parametrize(
    ("scale", "grades"),
    [
        (["A", "BBB", "BB", "D"], None),
        (["A2", "Baa1", "Ba3", "D"], None),
        (["A *-", "bbb+ (CW Neg)", "BB−u", "RD"], ("A", "BBB+", "BB-")),
        (["1", "2", "10", "Default"], None),
        (["1", "2", "3", "4"], None),
        (["9", "8", "7", "0"], None),
        (["R1", "R2+", "R2", "DEF"], None),
        (["B2", "B3", "C1", "D"], None),
        (["Strong", "Satisfactory", "Weak", "Default"], None),
    ],
)
def test_scales(scale, grades):
    matrix = matrix_of(panel_records(STATES, grades=scale).sample(frac=1, random_state=0))
    assert matrix.grades == (grades or tuple(scale[:3]))
    np.testing.assert_array_equal(matrix.counts, COUNTS)


def test_an_unknown_scale_asks_for_its_order():
    records = panel_records(STATES, grades=["Gold", "Silver", "Bronze", "Bust"])
    with pytest.raises(InputError, match=r"history\.csv.*--grades"):
        matrix_of(records)
    np.testing.assert_array_equal(matrix_of(records, grades="Gold, Silver, Bronze, Bust").counts, COUNTS)


def test_only_changes_other_headings_and_day_first_dates():
    changes = RECORDS[RECORDS["rating"] != RECORDS.groupby("firm")["rating"].shift()]
    renamed = changes.set_axis(["Obligor ID", "Rating Date", "Internal Rating"], axis=1)
    np.testing.assert_array_equal(select(contents(renamed, sep=";", date_format="%d/%m/%Y")).matrix.counts, COUNTS)


@pytest.mark.parametrize("shift", [pd.Timedelta(days=1), pd.offsets.BMonthEnd(0), pd.DateOffset(days=-200)])
def test_snapshots_on_other_days_lose_no_year(shift):
    dates = RECORDS["date"] - pd.Timedelta(days=5) if isinstance(shift, pd.offsets.BMonthEnd) else RECORDS["date"]
    np.testing.assert_array_equal(matrix_of(RECORDS.assign(date=dates + shift)).counts, COUNTS)


def test_agencies_are_separate_histories_and_can_be_compared():
    other = RECORDS.assign(agency="Fitch", rating="A", sector="Steel")
    both = pd.concat([RECORDS.assign(agency="S&P", sector="Oil"), other])
    np.testing.assert_array_equal(matrix_of(both).counts - COUNTS, np.diag([3000, 0, 0, 0])[:3])
    np.testing.assert_array_equal(matrix_of(both, agency="s&p").counts, COUNTS)
    table = uncertainty.breakdown(contents(both), Selection(), "sector")
    assert table["default"].to_dict() == {"Oil": COUNTS[:, -1].sum() / COUNTS.sum(), "Steel": 0}


def test_later_ratings_do_not_touch_an_earlier_window():
    window = {"start": "2001-12-31", "end": "2004-12-31"}
    changed = RECORDS.assign(rating=RECORDS["rating"].where(RECORDS["date"] <= "2004-12-31", "CCC"))
    expected = pd.crosstab(STATES[1:4].ravel(), STATES[2:5].ravel()).to_numpy()[:3]
    np.testing.assert_array_equal(matrix_of(changed, **window).counts, expected)


def test_moves_within_a_letter_grade_vanish_when_coarsened():
    notched = RECORDS.assign(rating=np.where((RECORDS["rating"] != "D") & (RECORDS.index % 3 == 0), "+", ""))
    notched["rating"] = RECORDS["rating"] + notched["rating"]
    np.testing.assert_array_equal(matrix_of(notched, letters=True).counts, COUNTS)
    np.testing.assert_array_equal(matrix_of(notched).in_letter_grades().counts, COUNTS)


def test_what_is_left_out_is_told():
    extra = pd.DataFrame({"firm": ["X", "Y"], "date": RECORDS["date"][0], "rating": ["P-1", ""]})
    matrix = matrix_of(pd.concat([RECORDS, extra]))
    notes = " ".join(matrix.notes)
    assert "'P-1'" in notes
    assert "1 records lack a firm, date or rating and are left out, the first at row 3503" in notes
    np.testing.assert_allclose(matrix.probabilities, MATRIX, atol=0.04)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (RECORDS.astype(str).replace("2003-12-31", "soon"), "row 1502: 'soon' is not a date"),
        (RECORDS.drop(columns="date"), "needs a date column"),
        (RECORDS.head(500), "less than one year"),
        (RECORDS.head(0), "no record"),
    ],
)
def test_faults_are_named(table, message):
    with pytest.raises(InputError, match=message):
        matrix_of(table)


def test_a_history_takes_todays_columns_and_one_spelling_of_a_firm():
    header = "Obligor,Maturity date,Rating as of,Rating (previous),Rating (new)\n"
    rows = "Acme,2030-01-01,2020-01-01,AA,A\nACME,2030-01-01,2021-06-01,A,D\n"
    records = read_contents((header + rows).encode(), "h.csv").records
    assert records[["firm", "rating"]].to_numpy().tolist() == [["ACME", "A"], ["ACME", "D"]]
    assert records["date"].dt.year.tolist() == [2020, 2021]
