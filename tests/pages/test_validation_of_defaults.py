"""The validation page on a workspace whose failures are unrated, and whose ratings never change."""

import numpy as np
import pandas as pd
import pytest

from brinkwatch.analysis.validation import comparison, league
from brinkwatch.analysis.validation.panel import panel
from brinkwatch.data.snapshot import MemorySnapshot
from support.firms import one_firm


@pytest.fixture(scope="module")
def snapshot():
    volatilities = np.random.default_rng(0).uniform(0.3, 1.2, 12)
    firms = [one_firm(f"F{number}", "W", 130, vol) for number, vol in enumerate(volatilities)]
    tables = {name: pd.concat([firm[name] for firm in firms]) for name in ("firms", "prices", "balance_sheets")}
    failures = {"firm": ["F1", "F4", "F9", "F10"], "date": ["2021-11-15"] * 3 + ["2019-05-01"]}
    ratings = {"firm": ["F0", "F2"], "date": "2020-01-01", "rating": "BB"}
    snapshot = MemorySnapshot(tables | {"defaults": pd.DataFrame(failures), "ratings": pd.DataFrame(ratings)})
    panel(snapshot)  # As the page's job would, before its tabs are drawn.
    return snapshot


def test_it_opens_on_the_defaults_and_says_which_is_left_out(show, snapshot):
    shown = show("/validation", snapshot)
    assert shown.figure("validation-bands") and "Defaults tested 3 of 4 on record" in shown.text()
    assert "F10 1 May 2019 It has no probability in the year before" in shown.text("validation-defaults-detail")


def test_the_outcome_is_offered_only_where_it_applies(show, snapshot):
    on_defaults = show("/validation?outcome=downgrade&tab=defaults", snapshot)
    assert on_defaults["validation-outcome-box"]["hidden"] and "a default within a year" in on_defaults.text()
    assert not show("/validation?tab=ranking", snapshot)["validation-outcome-box"]["hidden"]


def test_unrated_firms_borrow_too_and_few_defaults_name_no_winner(show, snapshot):
    answer = show("/validation?tab=lending", snapshot).text("validation-lending-answer")
    assert "defaulted (3 firms)" in answer and "too few defaults" in answer and "earned" not in answer


def test_an_auc_has_one_interval(snapshot):
    table = league.league(snapshot).table.set_index(["test", "model"]).loc["defaults"]
    for model in ("real_world", "i2"):
        area = comparison.area(comparison.sample(panel(snapshot), "default"), f"{model}_pd")
        assert table.loc[model, ["order", "order_lower", "order_upper"]].tolist() == [
            area.value,
            area.lower,
            area.upper,
        ]
