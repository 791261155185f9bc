"""One rule says which months a default followed, and which defaults are tested."""

import numpy as np
import pandas as pd
import pytest

from brinkwatch.analysis.inputs.default_outcome import default_news, default_outcomes, defaults_tested
from brinkwatch.analysis.validation import defaults, findings, league
from brinkwatch.analysis.validation.panel import SIGNALS, Panel, month_number
from brinkwatch.data.snapshot import MemorySnapshot

MONTHS = pd.date_range("2020-01-31", "2022-12-31", freq="ME").as_unit("us")
RECORDS = [
    ("STEADY", "2021-07-15"),
    ("STEADY", "2021-09-01"),
    ("HALTED", "2021-07-15"),
    ("PATCHY", "2021-07-15"),
    ("GONE", "2022-06-15"),
    ("RECENT", "2023-01-20"),
]


@pytest.fixture(scope="module")
def data():
    """Every firm that fails is at 30% from October 2020 for as long as it has data."""
    months = {
        "STEADY": MONTHS[:18],
        "HALTED": MONTHS[:12],
        "PATCHY": MONTHS[:12].append(MONTHS[16:18]),
        "GONE": MONTHS[:12],
        "RECENT": MONTHS,
        "SOUND": MONTHS,
    }
    rows = pd.concat([pd.DataFrame({"firm": firm, "date": days}) for firm, days in months.items()], ignore_index=True)
    risk = np.where((rows["firm"] != "SOUND") & (rows["date"] >= "2020-10-01"), 0.3, 0.01)
    rows = rows.assign(
        **dict.fromkeys(SIGNALS, risk), month=month_number(rows["date"]), default_date=pd.NaT, basis="market"
    )
    snapshot = MemorySnapshot({"defaults": pd.DataFrame(RECORDS, columns=["firm", "date"])})
    return Panel(snapshot, MONTHS[-1], rows, pd.DataFrame(), pd.NaT, default_news(snapshot).until)


def test_every_count_of_defaults_is_the_same_and_the_rest_have_a_reason(data):
    record = defaults.record(data)
    assert list(record.defaults["firm"]) == ["HALTED", "PATCHY", "STEADY"] and record.defaulted_firms == 3
    assert "(3 defaults)" in findings.level(record) and "of 3 defaults" in findings.warning(record)
    reasons = record.left_out.set_index("firm")["reason"]
    assert "no probability" in reasons["GONE"] and "too recent" in reasons["RECENT"]
    assert "second record" in reasons["STEADY"]
    assert findings.left_out(record).startswith(
        "Of the 6 defaults on record, 3 are tested. Left out: GONE (2022-06-15)"
    )
    in_league = league._against_defaults(data.snapshot, data.rows, None)
    assert (len(in_league), in_league["target"].mean()) == (record.firm_months, record.observed)


def test_months_with_no_data_are_no_warning(data):
    months = defaults.record(data).defaults.set_index("firm")["warning_months"]
    assert months.to_dict() == pytest.approx({"STEADY": 8.5, "HALTED": 3, "PATCHY": 1.5}, abs=0.1)


def test_without_a_table_only_rated_firms_are_tested_and_a_cured_firm_lives_again():
    history = [("A", "2019-06-01", "B"), ("A", "2020-06-15", "D"), ("A", "2021-01-10", "B"), ("A", "2022-03-15", "D")]
    history += [("B", "2020-09-15", "D"), ("C", "2022-12-31", "A")]
    snapshot = MemorySnapshot({"ratings": pd.DataFrame(history, columns=["firm", "date", "rating"])})
    rows = pd.DataFrame({"firm": ["A", "B"]}).merge(pd.DataFrame({"date": MONTHS}), how="cross")
    news = default_news(snapshot)
    outcomes = default_outcomes(snapshot, rows, news)
    tested = rows.assign(defaulted=outcomes["defaulted"])[outcomes["is_known"]]
    assert set(tested["firm"]) == {"A"} and list(tested["date"]) == [*MONTHS[:5], *MONTHS[12:24]]
    assert list(tested["defaulted"]) == [True] * 5 + [False] * 2 + [True] * 10
    assert list(defaults_tested(snapshot, rows, news)["left_out"].str[:16]) == ["", "", "It was not rated"]
    known_then = default_news(snapshot, pd.Timestamp("2021-06-30"))
    assert default_outcomes(snapshot, rows, known_then)["defaulted"][12:36].sum() == 0
