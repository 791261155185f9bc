import datetime as dt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from brinkwatch.data.rating_scale import NOTCHES, notch_of
from brinkwatch.data.readers.cells.dates import parse_dates
from brinkwatch.data.readers.cells.numbers import default_decimal, parse_numbers, shift_decimal
from brinkwatch.data.readers.corrections import Question
from brinkwatch.errors import InputError

WRITTEN = {
    "$1,234": 1234,
    "(56)": -56,
    "$(1,234.50)": -1234.5,
    "($7)": -7,
    "1.2bn": 1.2e9,
    "€ 3.5 m": 3.5e6,
    "12 MLN": 12e6,
    "4.35%": 0.0435,
    "(4.5)%": -0.045,
    "25 bp": 0.0025,
    "−3.5": -3.5,
    "12-": -12,
    "1\u202f234,5": 1234.5,
    "1.234.567,8": 1234567.8,
    "12,34,567": 1234567,
    "1'234.5": 1234.5,
    "3.61E+11": 3.61e11,
    "1,234E+03": 1234,
    "１２３": 123,
    "17.29 USD": 17.29,
    ".5": 0.5,
}


def test_numbers_as_people_write_them():
    assert parse_numbers(list(WRITTEN), "point").values.tolist() == list(WRITTEN.values())


def test_missing_is_told_from_unreadable():
    missing = parse_numbers(["", "N/A", "-", ".", "#N/A N/A", "null", "—", "NaN"])
    wrong = parse_numbers(["about 5", "1,2,3", "inf", "#DIV/0!", "1e999", "12²", "5 x", "(5", "1 2", "CHK41274", "--5"])
    assert np.isnan(missing.values).all() and not missing.unreadable.any()
    assert np.isnan(wrong.values).all() and wrong.unreadable.all()


def test_one_group_of_three_digits_needs_evidence():
    with pytest.raises(Question, match=r"f.csv, row 2: '1.234'.*--decimal"):
        parse_numbers(["5", "1.234"], default_decimal([["5", "1.234"]], ";"), where="f.csv")
    assert parse_numbers(["1.234"], default_decimal([["1.234"], ["2,5"]], ";")).values[0] == 1234
    assert parse_numbers(["1.234"], default_decimal([["1.234"], ["2.5"]], ";")).values[0] == 1.234


@pytest.mark.parametrize("decimal", ["point", "comma"])
def test_a_long_column_is_read_as_a_short_one_is(decimal):
    cells = [*WRITTEN, "1.234", "1,234", "-$1,234.5", "€1.234,5", "0,123", "0.123", "12,5", "1,23,4", "x"]
    short, long = parse_numbers(cells, decimal), parse_numbers(cells * 100, decimal)
    np.testing.assert_array_equal(long.values, np.tile(short.values, 100))


def test_shifting_the_decimal_point_adds_no_rounding():
    assert shift_decimal(np.array([4.35, 0.07, 1.1]), -2).tolist() == [0.0435, 0.0007, 0.011]


@pytest.mark.parametrize(
    "text",
    [
        "2024-01-31",
        "31/01/2024",
        "1/31/24",
        "31.01.2024",
        "2024/1/31",
        "20240131",
        "45322",
        "45322.75",
        "Jan 31, 2024",
        "31-JAN-24",
        "31JAN2024",
        "Wed, 31st January 2024",
        "31. Januar 2024",
        "2024-01-31 00:00:00+05:30",
        "2024-01-31T23:00:00-05:00",
        "1/31/2024 4:00 PM",
        "2024年1月31日",
        "Jan 2024",
        "2024-01",
    ],
)
def test_dates_as_people_write_them(text):
    assert parse_dates([text]).values[0] == np.datetime64("2024-01-31")


def test_day_and_month_are_asked_for_unless_proven():
    with pytest.raises(Question, match="01 February 2024 or 02 January 2024"):
        parse_dates(["01/02/2024", "02/02/2024"])
    with pytest.raises(Question, match="year-first"):
        parse_dates(["24-01-15"])
    with pytest.raises(InputError, match="mixes"):
        parse_dates(["13/02/2024", "02/13/2024"])
    with pytest.raises(InputError, match="cannot be month-first"):
        parse_dates(["13/02/2024"], "month-first")
    assert str(parse_dates(["01/02/2024", "13/02/2024"], fallback="month-first").values[0]) == "2024-02-01"


def test_a_two_digit_maturity_lies_ahead():
    assert str(parse_dates(["01-Feb-66"], future=True).values[0]) == "2066-02-01"
    assert str(parse_dates(["01-Feb-96"]).values[0]) == "1996-02-01"


@given(st.floats(-1e14, 1e14), st.dates(dt.date(1950, 1, 1), dt.date(2100, 1, 1)))
def test_formatted_values_come_back(number, day):
    english = f"{number:,.2f}"
    german = english.translate(str.maketrans(",.", ".,"))
    assert parse_numbers([english, german]).values.tolist() == [float(f"{number:.2f}")] * 2
    assert parse_dates([f"{day:%d/%m/%Y}", f"{day:%b %d, %Y}"], "day-first").values.tolist() == [day, day]


@given(st.lists(st.text(max_size=12) | st.text("0123456789.,-/ ()%eEQ:", max_size=12), max_size=20))
@pytest.mark.slow
def test_any_cells_give_values_or_a_message(cells):
    assert not np.isinf(parse_numbers(cells, "point").values).any()
    try:
        assert len(parse_dates(cells).values) == len(cells)
    except InputError as error:
        assert "row" in str(error)


@pytest.mark.parametrize(
    ("written", "meant"),
    [("BBB (low)", "BBB-"), ("A(H) *-", "A+"), ("BB minus", "BB-"), ("BBB\u2011", "BBB-"), ("A (neg)", "A")],
)
def test_a_notch_in_words_is_not_dropped_like_an_outlook(written, meant):
    assert NOTCHES[notch_of(written)] == meant
