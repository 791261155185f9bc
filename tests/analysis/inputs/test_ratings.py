"""One agency rating from several, and when a firm is in default."""

import pandas as pd
import pytest

from brinkwatch.analysis.book.scores import score
from brinkwatch.analysis.inputs.ratings import each_agency_on, ratings_on
from brinkwatch.data.snapshot import MemorySnapshot
from support.firms import one_firm


def rated(*records):
    return pd.DataFrame(records, columns=["date", "agency", "rating"]).assign(firm="X")


def on(snapshot, *dates, firm="X"):
    return list(ratings_on(snapshot, pd.DataFrame({"firm": firm, "date": pd.to_datetime(dates)}))["rating"])


def test_of_two_the_worse_and_of_three_the_second_best_while_each_is_in_force():
    records = rated(
        ("2020-01-01", "S&P", "BB"),
        ("2020-02-01", "Fitch", "A"),
        ("2020-03-01", "Moody's", "Baa2"),
        ("2020-04-01", "Moody's", "WR"),
    )
    dates = [
        "2019-12-31",
        "2020-01-01",
        "2020-02-01",
        "2020-03-01",
        "2020-04-01",
        "2023-01-01",
        "2023-01-02",
        "2024-01-01",
    ]
    assert on(MemorySnapshot({"ratings": records}), *dates) == ["", "BB", "BB", "Baa2", "BB", "BB", "A", ""]


def test_each_agency_keeps_its_own_notation():
    snapshot = MemorySnapshot({"ratings": rated(("2020-01-01", "Moody's", "BBB-"), ("2020-01-01", "S&P", "BBB-"))})
    assert list(each_agency_on(snapshot, pd.Timestamp("2020-06-01"))["rating"]) == ["Baa3", "BBB-"]


def test_one_agencys_downgrade_never_shows_as_an_upgrade(real):
    days = pd.DataFrame({"firm": "FCX", "date": pd.to_datetime(["2016-01-07", "2016-01-08"])})
    before, after = ratings_on(real, days)["notch"]
    assert after >= before


@pytest.mark.parametrize(
    "tables",
    [
        {"defaults": pd.DataFrame({"firm": ["X"], "date": "2021-03-01"}), "ratings": rated(("2021-06-01", "", "B"))},
        {"ratings": rated(("2021-03-01", "", "SD"), ("2021-03-09", "", "D"), ("2021-06-01", "", "B"))},
    ],
)
def test_a_default_shows_with_its_date_until_a_new_rating(tables):
    days = score(MemorySnapshot(one_firm() | tables), every="day").set_index("date").loc["2021-02-26":]
    during = (days.index >= "2021-03-01") & (days.index < "2021-06-01")
    assert set(days["status"][during]) == {"defaulted on 2021-03-01"} and set(days["status"][~during]) == {"ok"}
    assert list(days["real_world_pd_1y"].isna()) == list(during)
