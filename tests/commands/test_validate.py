import json

import pandas as pd
import pytest

from brinkwatch.data.workspace import Workspace
from support.firms import one_firm


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


@pytest.mark.slow
def test_json_holds_every_test_and_says_what_the_data_cannot_support(run, real_workspace):
    code, out, _ = run("validate", "--workspace", real_workspace.folder, "--json")
    found = strict(out)
    warning = found["comparisons"]["downgrade"]["signals"]["warning_score"]
    assert (code, warning["verdict"]) == (0, "useful")
    assert warning["accuracy_ratio"]["value"] == pytest.approx(2 * warning["auc"]["value"] - 1)
    assert "No month tested" in found["comparisons"]["default"]["unavailable"]
    assert [row["month"] for row in found["event_studies"]["upgrade"]["i2_pd"]["months"]] == list(range(-24, 3))
    assert 1 < found["barrier_uncertainty"]["uncertainty"] < 4
    assert run("validate", "--workspace", real_workspace.folder)[1].split("\n\n")[0] == found["findings"][0]


def rated(*grades):
    dates = ["2020-01-01", "2020-12-01", "2021-07-01"]
    return {"ratings": pd.DataFrame({"firm": "X", "date": dates[: len(grades)], "rating": grades})}


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (rated("A"), "No share prices"),
        (one_firm(), "No agency ratings"),
        (one_firm() | rated("NR"), "No firm has both"),
        (one_firm() | rated("A"), "too short"),
        (one_firm() | rated("A", "A", "A"), "No month tested"),
        (one_firm() | rated("A", "A", "BB"), "too few events"),
        (one_firm(periods=900) | rated("A", "BB", "D"), "too few months have a value"),
    ],
)
@pytest.mark.slow
def test_thin_data_gets_a_plain_explanation(run, tmp_path, tables, words):
    with Workspace(tmp_path).transaction("test") as change:
        for name, rows in tables.items():
            change.upsert(name, rows)
    code, out, _ = run("validate", "--workspace", tmp_path, "--json")
    assert code == 0
    assert words in strict(out)["findings"][0]


def test_an_unknown_matrix_exits_2(run):
    code, _, err = run("validate", "--matrix", "fitch")
    assert (code, "Choose one of" in err) == (2, True)
