import io

import pandas as pd
import pytest

from brinkwatch.analysis.book.scores import score
from brinkwatch.analysis.inputs.dates import as_date
from brinkwatch.data.workspace import Workspace
from support.firms import one_firm
from support.shared import shared_path


def table(text):
    return pd.read_csv(io.StringIO(text))


def test_import_then_score_gives_every_firm_at_full_precision(run, real, tmp_path):
    assert run("import", shared_path("data/us_2013_2017"), "--workspace", tmp_path)[0] == 0
    code, out, _ = run("score", "--workspace", tmp_path, "--date", "2016-03-31")
    rows = table(out)
    assert (code, len(rows)) == (0, 191)
    assert list(rows)[14:23] == [
        *("geske_total_pd", "implied_rating", "warning_score", "status"),
        *("real_world_pd_1y", "real_world_pd_3y", "real_world_pd_5y", "basis", "agency_rating"),
    ]
    assert list(rows["i2_pd"]) == list(score(real, date=as_date("2016-03-31"))["i2_pd"])


def test_every_month_gives_each_months_last_day(run, tmp_path):
    code, _, err = run("score", "--firm", "corv", "--every", "month", "--out", tmp_path / "out.csv")
    dates = pd.read_csv(tmp_path / "out.csv")["date"]
    assert (code, len(dates), dates[0]) == (0, 120, "2016-01-29")
    assert "fictional" in err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--date", "03/04/2016"], "YYYY-MM-DD"),
        (["--firm", "CORW"], "Did you mean CORV"),
        (["--every", "week"], "day or month"),
        (["--uncertainty", "10"], "below 10"),
        (["--workspace", "no/such/folder"], "no workspace"),
    ],
)
def test_bad_input_exits_2_with_its_cause(run, arguments, cause):
    code, out, err = run("score", *arguments)
    assert (code, out) == (2, "")
    assert cause in err


def test_a_formula_for_a_name_stays_text_and_survives_a_round_trip(run, tmp_path):
    with Workspace(tmp_path / "first").transaction("test") as change:
        for name, rows in one_firm("=1+1").items():
            change.upsert(name, rows)
    assert table(run("score", "--workspace", tmp_path / "first")[1])["firm"][0] == "'=1+1"
    run("export", "--workspace", tmp_path / "first", "--out", tmp_path / "files")
    assert run("import", tmp_path / "files", "--workspace", tmp_path / "second")[0] == 0
    assert Workspace(tmp_path / "second").snapshot() == Workspace(tmp_path / "first").snapshot()


def test_a_workspace_with_no_prices_still_lists_its_firms(run, tmp_path):
    with Workspace(tmp_path).transaction("test") as change:
        change.upsert("balance_sheets", one_firm()["balance_sheets"])
    for arguments in ([], ["--every", "month"]):
        assert list(table(run("score", "--workspace", tmp_path, *arguments)[1])["status"]) == ["no prices"]
