"""Each check passes statements that tie out, and names the slip that it is for."""

import io
import runpy

import pandas as pd
import pytest

from brinkwatch.analysis.assessment import assess
from brinkwatch.analysis.book.scores import score
from brinkwatch.data import checks
from brinkwatch.data.schema import TABLES
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.data.workspace import Workspace
from brinkwatch.reports.standard import standard_pack
from support.shared import ROOT, shared_path

ENDS = pd.date_range("2022-03-31", periods=8, freq="QE")
SHEET = {
    "cash": 60,
    "current_assets": 400,
    "total_assets": 1000,
    "payables": 90,
    "short_term_debt": 200,
    "current_liabilities": 300,
    "long_term_debt": 300,
    "total_liabilities": 700,
    "equity": 300,
}
INCOME = {"revenue": 250, "ebit": 30, "depreciation": 10, "interest_expense": 7, "net_income": 18}


def accounts(at=slice(7, None), months=3, **slips):
    """Eight like quarters, in millions, with `slips` in those `at`."""
    rows = pd.DataFrame([SHEET | INCOME] * 8, dtype=float).assign(months=3)
    for line, amount in slips.items():
        rows.loc[at, line] = amount
    rows = rows.drop(columns="months").mul(1e6).assign(months=3, firm="ACME", date=ENDS)
    rows.loc[at, "months"] = months
    rows["published"] = ENDS + pd.Timedelta(days=40)
    return {name: rows.filter(TABLES[name].columns) for name in ("balance_sheets", "income_statements")}


def failed(tables, date=None, **options):
    return checks.failed_checks(MemorySnapshot(tables), "ACME", date and pd.Timestamp(date), **options)


def test_statements_that_tie_out_pass_and_so_does_the_demo(demo):
    assert failed(accounts(), all_periods=True).empty
    assert checks.failed_checks(demo, all_periods=True).empty
    assert checks.failed_checks(MemorySnapshot({})).empty


@pytest.mark.parametrize(
    ("check", "slips", "said"),
    [
        ("zeros", dict.fromkeys(SHEET, 0), "Every figure is zero"),
        ("balance", {"equity": 200}, "come to 900 m"),
        ("parts", {"payables": 190}, "less than the 390 m of short-term debt and payables"),
        ("debt_total", {"total_debt": 800}, "come to 500 m, but total debt is 800 m"),
        ("interest", {"short_term_debt": 0, "long_term_debt": 0.04, "at": slice(None)}, "on debt of only 40,000"),
        ("signs", {"interest_expense": -7}, "interest expense is −7 m"),
        ("profit", {"ebit": -15, "net_income": 22}, "Net income is 22 m, but EBIT less interest is −22 m"),
        ("profit", {"ebit": 15, "net_income": -22}, "Net income is −22 m"),
        ("profit", {"depreciation": 400}, "EBITDA of 430 m is more than the revenue"),
        ("size", {line: amount / 1000 for line, amount in INCOME.items()} | {"at": slice(None)}, "1 m a year"),
        ("scale", {line: amount / 1000 for line, amount in SHEET.items()}, "about 1/1,000 of that of 2023-09-30"),
        ("scale", {"cash": 0.06}, "Cash went from 60 m on 2023-09-30 to 60,000"),
        ("debt_history", {"long_term_debt": 0}, "Long-term debt went from 300 m"),
        ("debt_history", {"short_term_debt": 3, "long_term_debt": 497}, "and no debt was repaid"),
        ("period", {line: 4 * amount for line, amount in INCOME.items()}, "4.0 times those"),
        ("period", {"months": 12}, "stored as 12 months"),
    ],
)
def test_a_slip_fails_its_check(check, slips, said):
    failures = failed(accounts(**slips))
    assert said in " ".join(failures.loc[failures["check"] == check, "message"])


def test_debt_that_is_repaid_is_no_slip():
    repaid = {"short_term_debt": 0, "current_liabilities": 100, "total_liabilities": 500, "equity": 500}
    assert failed(accounts(**repaid)).empty


def test_a_failure_is_known_from_its_publication_until_its_statement_is_replaced():
    tables = accounts(at=slice(5, 5), cash=0.06)
    assert [len(failed(tables, day)) for day in ("2023-08-08", "2023-08-09", "2023-11-09")] == [0, 1, 0]
    assert list(failed(tables, all_periods=True)["date"]) == [ENDS[5]]
    restated = accounts()["balance_sheets"].iloc[[5]].assign(published=pd.Timestamp("2023-09-01"))
    tables["balance_sheets"] = pd.concat([tables["balance_sheets"], restated])
    assert len(failed(tables, "2023-08-31")) == 1 and failed(tables, "2023-09-01").empty


def test_a_failure_reaches_the_status_and_changes_no_probability():
    clean, spoilt = MemorySnapshot(accounts()), MemorySnapshot(accounts(payables=190))
    assert "parts exceed their total" in score(spoilt)["status"].item()
    assert "parts exceed" not in score(spoilt, date="2024-01-31")["status"].item()
    assert "The balance sheet of 31 Dec 2023 does not tie out" in " ".join(map(str, assess(spoilt, "ACME").notes))
    assert assess(spoilt, "ACME").probability() == assess(clean, "ACME").probability() > 0


def test_an_accepted_failure_is_quiet_until_its_figure_changes(run, tmp_path):
    def store(**slips):
        with Workspace(tmp_path).transaction("test") as change:
            for name, rows in accounts(at=slice(6, None), **slips).items():
                change.upsert(name, rows)

    def listed(*flags):
        code, out, _ = run("check", "--workspace", tmp_path, *flags)
        assert code == 0
        return pd.read_csv(io.StringIO(out))

    store(short_term_debt=3, long_term_debt=497, current_liabilities=103)
    assert list(listed())[:4] == ["firm", "date", "check", "message"] and len(listed("--firm", "acme")) == 2
    flags = ["--firm", "ACME", "--accept", "debt_history", "--period", "2023-12-31"]
    assert run("check", "--workspace", tmp_path, *flags)[0] == 2
    assert listed(*flags, "--reason", "Refinanced").empty
    assert set(listed("--accepted")["reason"]) == {"Refinanced"}
    assert "debt does not" not in run("score", "--workspace", tmp_path)[1]
    store(short_term_debt=2, long_term_debt=498, current_liabilities=102)
    assert len(listed()) == 2


@pytest.mark.slow
def test_on_the_public_panel_most_slips_are_caught_and_few_statements_are_doubted():
    benchmark = runpy.run_path(str(ROOT / "benchmarks" / "statement_checks.py"))
    shares = benchmark["measure"](benchmark["read_panel"](shared_path("data/us_2021_2025")))
    assert shares.pop("untouched") < 0.08
    assert sum(shares.values()) / len(shares) > 0.9


def test_no_sentence_rests_on_fords_short_term_debt(show):
    names = ("balance_sheets", "income_statements")
    panel = {name: pd.read_parquet(shared_path(f"data/us_2021_2025/{name}.parquet")) for name in names}
    ford = MemorySnapshot({name: rows[rows["firm"] == "F"] for name, rows in panel.items()})
    summary = show("/accounts?firm=F", ford).text("accounts-summary")
    assert "Short-term debt went from 49.7 bn on 2023-12-31 to 1.71 bn" in summary
    paper = standard_pack(ford, "F")
    assert any("49.7 bn" in warning for warning in paper.warnings)
    assert "cash ÷ debt" not in " ".join([summary, *paper.findings])
