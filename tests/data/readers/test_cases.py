"""The shared cases: small copies of real downloads, and imports that follow one another."""

import io
import json

import pandas as pd
import pytest

from brinkwatch.data.workspace import Workspace
from support.shared import shared_path

FILE_CASES = 24


def matching(table, wanted):
    chosen = table
    for name in wanted.keys() - {"column", "value"}:
        chosen = chosen[chosen[name] == wanted[name]]
    return chosen[wanted["column"]]


@pytest.mark.parametrize("number", range(FILE_CASES))
def test_a_real_layout_is_read_right_or_asked_about(number, run, tmp_path):
    cases = json.loads(shared_path("cases/files/expected.json").read_text(encoding="utf-8"))
    case = cases[number]
    path, flags = shared_path(f"cases/files/{case['file']}"), case["flags"]
    assert len(cases) >= FILE_CASES
    if case.get("command") == "curves":
        code, out, _ = run("curves", path, *flags)
        curve = pd.read_csv(io.StringIO(out)).iloc[0]
        assert code == 0 and "not converged" not in curve["status"] and curve["rmse_bp"] < 3
        flags = flags[:2]
    code, _, err = run("import", path, *flags, "--workspace", tmp_path)
    snapshot = Workspace(tmp_path).snapshot()
    if case["table"] is None:
        assert code == 2 and "--kind" in err and snapshot.is_empty and not snapshot.document_names("matrices")
        return
    assert code == 0, err
    table = snapshot.table(case["table"])
    for wanted in case["rows"]:
        value, found = wanted["value"], matching(table, wanted).item()
        assert pd.isna(found) if value is None else found == (pd.Timestamp(value) if isinstance(value, str) else value)
    if "must_not_store" in case:
        assert not snapshot.row_count(case["must_not_store"])
    if "must_not_row" in case:
        assert matching(table, case["must_not_row"]).empty
    if "score" in case:
        score = pd.read_csv(io.StringIO(run("score", "--workspace", tmp_path)[1])).iloc[0]
        assert score["equity_vol"] == pytest.approx(case["score"]["equity_vol"], abs=5e-4)


@pytest.fixture
def steps(run, tmp_path):
    """Imports a folder's steps one at a time. Returns ACME's score, and the last step's exit code and words."""

    def steps(folder, *last_flags):
        *first, last = sorted(shared_path(f"cases/accidents/{folder}").glob("step*.csv"))
        for path in first:
            assert run("import", path, "--workspace", tmp_path / folder)[0] == 0
        code, out, err = run("import", last, *last_flags, "--workspace", tmp_path / folder)
        scores = pd.read_csv(io.StringIO(run("score", "--workspace", tmp_path / folder)[1]))
        return scores.set_index("firm").loc["ACME"], code, out + err

    return steps


def is_reference(score, reference):
    columns = ["equity", "equity_vol", "default_point", "merton_pd", "i2_pd"]
    return score[columns].tolist() == pytest.approx(reference[columns].tolist()) and score["date"] == reference["date"]


@pytest.mark.parametrize(
    ("folder", "said"),
    [
        ("correction_with_a_date", "ACME on 2023-12-31 from 198,000,000 to 1,980,000,000"),
        ("corrected_share_count", "written over"),
        ("year_first_dates", ""),
        ("mistyped_year", "the date lies in the future: row 2"),
    ],
)
def test_an_accident_ends_at_the_reference(steps, folder, said):
    (reference, *_), (score, code, words) = steps("clean"), steps(folder)
    assert is_reference(score, reference) and score["status"] == reference["status"]
    assert code == 0 and said in words


def test_debt_in_another_currency_needs_its_exchange_rate(steps, run, tmp_path):
    score, *_ = steps("two_currencies")
    assert pd.isna(score["i2_pd"]) and "no exchange rate" in score["status"] and "negative" not in score["status"]
    (tmp_path / "fx.csv").write_text(
        "date,base,quote,rate\n2023-01-02,USD,BRL,3.5\n2023-12-29,USD,BRL,3.5\n2024-06-28,USD,BRL,3.5"
    )
    run("import", tmp_path / "fx.csv", "--workspace", tmp_path / "two_currencies")
    score, *_ = steps("two_currencies")
    assert (
        is_reference(score, steps("clean")[0])
        and "debt converted" in score["status"]
        and "stale e" not in score["status"]
    )


def test_closes_that_all_change_by_one_factor_are_asked_about(steps, run, tmp_path):
    _, code, words = steps("split_adjusted_download")
    assert code == 2 and "4 times these" in words and "--rescaled split" in words
    score, code, words = steps("split_adjusted_download", "--rescaled", "split")
    assert code == 0 and "split 4 for 1" in words and is_reference(score, steps("clean")[0])


def test_doubtful_figures_are_scored_with_a_status(steps):
    assert "scale" in steps("unlabelled_scale")[0]["status"]
    score, *_ = steps("unlabelled_scale", "--scale", "millions")
    assert is_reference(score, reference := steps("clean")[0]) and score["status"] == reference["status"]
    score, *_ = steps("total_debt_only")
    assert 0 < score["i2_pd"] < 1 and "assumed split of total debt" in score["status"]
