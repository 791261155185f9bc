"""The grade and the probability follow one score: for companies and banks, under what-ifs, on the lender's scale."""

import io
import runpy

import numpy as np
import pandas as pd
import pytest
from scipy.special import logit

from brinkwatch.analysis import master_scale
from brinkwatch.analysis.accounts import _bank_model, model, refit
from brinkwatch.analysis.assessment import assess
from brinkwatch.analysis.book.expected_loss import book_on
from brinkwatch.analysis.book.score_table import score_table
from brinkwatch.analysis.book.scores import assessed_on, score
from brinkwatch.analysis.firm import scenarios
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.firm.currency import CurrencyCase
from brinkwatch.analysis.inputs.dates import as_date
from brinkwatch.analysis.settings import Shock
from brinkwatch.analysis.validation._own_level import observed_level
from brinkwatch.analysis.validation.defaults import record
from brinkwatch.analysis.validation.panel import panel
from brinkwatch.components import formats
from brinkwatch.data.demo import cast
from brinkwatch.data.demo.snapshot import DemoSnapshot, snapshot_or_demo
from brinkwatch.data.rating_scale import WORST_INVESTMENT_GRADE
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.data.workspace import Workspace
from brinkwatch.errors import InputError
from brinkwatch.models import currency
from brinkwatch.reports.standard import standard_pack
from support.borrowers import borrower, workspace_of
from support.shared import ROOT, shared_path
from support.writing import Desk


def script(name, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    return runpy.run_path(str(ROOT / "scripts" / name))


def assert_in_order(rows):
    """No firm has a lower probability than one graded two notches better."""
    by_grade = rows.groupby("grade_notch")["real_world_pd_1y"].agg(["min", "max"]).reindex(range(21))
    assert len(by_grade.dropna()) > 3 and not (by_grade["min"] < by_grade["max"].fillna(0).cummax().shift(2)).any()


def test_the_grade_and_the_probability_are_in_one_order_whatever_the_workspace_fits(demo, real):
    for snapshot in (demo, real):
        months = score(snapshot, every="month", date="2016-12-31" if snapshot is real else None)
        months = months[months["basis"].isin(["market", "accounts", "bank"])]
        for _, rows in list(months.groupby(months["date"].dt.to_period("M")))[18:]:
            assert_in_order(rows)
        assert months["long_run_pd_1y"].to_numpy() == pytest.approx(master_scale.one_year(months["grade_notch"]))


def test_other_firms_ratings_move_the_grades_and_no_probability(real):
    tables = {name: real.table(name) for name in ("firms", "prices", "balance_sheets", "rates", "ratings")}
    harsh = MemorySnapshot(tables | {"ratings": tables["ratings"].assign(rating="B+")})
    usual, moved = (score_table(data, date="2016-03-31").query("basis == 'market'") for data in (real, harsh))
    assert list(moved["real_world_pd_1y"]) == list(usual["real_world_pd_1y"])
    assert moved["long_run_pd_1y"].median() > 1.5 * usual["long_run_pd_1y"].median()
    assert list(moved["grade"]) == list(moved["implied_rating"])


STRETCHED = {"cash": 0, "ebit": 20, "depreciation": 40, "interest_expense": 50, "net_income": -30}
STRETCHED |= {"operating_cash_flow": 5, "long_term_debt": 500, "total_liabilities": 900}


def test_accounts_see_whether_a_firm_can_pay():
    def chance(**lines):
        return assess(workspace_of(borrower(**STRETCHED | lines)), "P").probability()

    assert chance() > 1.5 * chance(cash=None) and chance() > 2 * chance(cash=150)
    assert chance(short_term_debt=400, long_term_debt=200) > chance() > chance(operating_cash_flow=60)
    assert chance(operating_cash_flow=None) == pytest.approx(chance(operating_cash_flow=10))
    assert "without cash or cash flow" in score_table(workspace_of(borrower(cash=None)))["real_world_notes"].item()


def test_less_cash_or_more_debt_never_lowers_the_accounts_probability():
    rng = np.random.default_rng(0)
    rows = pd.DataFrame({name: rng.uniform(0, 1, 500) for name in model.INPUT_COLUMNS})
    for worse in (rows.assign(book_cash=rows["book_cash"] - 0.02), model.shocked(rows, 0, 0.1)):
        assert (model.first_year(worse)[0] >= model.first_year(rows)[0]).all()


def test_a_tiny_firm_is_not_investment_grade_however_sound():
    sound = {"cash": 400, "short_term_debt": 0, "long_term_debt": 0, "total_liabilities": 200, "net_income": 150}
    tiny, large = (
        assess(workspace_of(borrower(unit=unit, **sound)), "P").row["grade_notch"].item() for unit in (1e4, 1e7)
    )
    assert large <= WORST_INVESTMENT_GRADE < tiny


def bank(equity, net_income, allowance):
    sheet = {"total_assets": 1e9, "total_liabilities": 1e9 * (1 - equity), "loans": 7e8, "deposits": 8e8}
    sheet |= {"firm": "B", "date": "2023-12-31", "loan_loss_allowance": 7e8 * allowance}
    income = {"firm": "B", "date": "2023-12-31", "months": 12, "net_income": 1e9 * net_income}
    return {"balance_sheets": pd.DataFrame([sheet]), "income_statements": pd.DataFrame([income])}


def test_a_bank_is_judged_by_its_own_ratios_unless_another_view_is_worse(show):
    sound, failing = (assess(workspace_of(bank(*ratios)), "B") for ratios in ((0.11, 0.01, 0.012), (0.03, -0.03, 0.04)))
    assert sound.basis == failing.basis == "bank" and sound.probability() < 0.002 and failing.probability() > 0.1
    for rating, basis in (("AA", "bank"), ("B", "rating")):
        rated = {"ratings": pd.DataFrame([{"firm": "B", "date": "2024-01-05", "rating": rating}])}
        snapshot = workspace_of(bank(0.11, 0.01, 0.012), rated)
        assert assess(snapshot, "B").basis == basis
    assert "The worst view leads, since a bank's accounts cannot see a run" in show("/firm?firm=B", snapshot).text()
    accounts = show("/accounts?firm=B", snapshot).text()
    assert (
        "Equity ÷ assets 11.0%" in accounts
        and "Loans ÷ deposits" in accounts
        and "EBITDA" not in accounts.split("Method")[0]
    )
    assert "Allowance ÷ loans" in repr(standard_pack(snapshot, "B").panels)


@pytest.mark.slow
def test_banks_meet_their_targets_and_the_shipped_coefficients_are_the_scripts(monkeypatch):
    fitting = script("fit_banks.py", monkeypatch)
    rows = fitting["call_reports"](fitting["read_panel"](shared_path("data/us_banks")))
    figures = fitting["figures"](rows)
    assert figures["AUC"] >= 0.98 and figures["median in the year before a failure"] >= 0.1
    for name, fresh in _bank_model.fit(rows).items():
        assert fresh.coefficients == pytest.approx(_bank_model.shipped()[name].coefficients, abs=1e-3)


@pytest.mark.slow
def test_cash_and_debt_due_improve_the_ranking_of_later_bankruptcies(monkeypatch):
    fitting = script("fit_accounts.py", monkeypatch)
    snapshot, shipped = fitting["read_panel"](shared_path("data/us_2021_2025")), model.shipped()
    rows = refit.statement_rows(snapshot)
    rows = rows[rows["date"].between(*model.PAYING_FITTED_ON)]
    figures = fitting["paying_figures"](snapshot, rows, shipped)
    assert figures["AUC"] >= figures["AUC without cash"] + 0.02
    assert figures["mean probability of those that cannot service their debt"] >= 0.035
    fresh = refit.fit_logit(rows, "paying", shipped.ratings)
    assert fresh.coefficients == pytest.approx(shipped.logits["paying"].coefficients, abs=1e-3)


def test_barrier_uncertainty_moves_the_odds_as_a_share_of_i2s(demo):
    base = assess(demo, "HALD", as_date("2021-08-17"))
    assert base.under(Shock(uncertainty=2)).probability() == pytest.approx(base.probability())
    case = FirmCase(demo, "HALD", base.date)
    i2 = [case.fan()[level][-1] + 0.001 for level in (2.0, 8.0)]
    moved = logit(base.under(Shock(uncertainty=8)).probability()) - logit(base.probability())
    assert moved != 0 and moved == pytest.approx(0.43 * np.diff(logit(i2))[0], rel=0.05)


def test_the_currency_model_gives_back_the_observed_volatility_of_equity(demo):
    day = CurrencyCase(FirmCase(demo, cast.FOREIGN_BORROWER)).today
    terms = {name: day[name] for name in ("equity", "debt", "fx_vol", "correlation", "debt_share", "asset_share")}
    found = currency.equity_vol(rate=day["priced_rate"], maturity=1, asset_vol=day["own_vol"], **terms)
    assert found == pytest.approx(day["equity_vol"], rel=1e-6)


def test_the_two_sliders_reach_the_leading_number_on_pages_in_scenarios_and_in_score(demo, show, run):
    firm = cast.FOREIGN_BORROWER
    base, shock = assess(demo, firm), Shock(uncertainty=6, fx_correlation=0.95)
    assert base.under(Shock(fx_correlation=-0.9)).probability() < base.probability()
    written = run("score", "--firm", firm, "--what-if", "uncertainty=6", "--what-if", "fx_correlation=0.95")[1]
    row = pd.read_csv(io.StringIO(written)).iloc[0]
    assert row["real_world_pd_1y"] == pytest.approx(base.probability())
    assert row["what_if_pd_1y"] == pytest.approx(base.under(shock).probability()) != row["real_world_pd_1y"]
    saved = scenarios.Scenario(Shock(fx_correlation=0.95), uncertainty=6)
    assert saved.probabilities(assessed_on(demo), model="real_world", snapshot=demo)[firm] == pytest.approx(
        row["what_if_pd_1y"]
    )
    for link, one in (
        ("/firm?uncertainty=6", Shock(uncertainty=6)),
        ("/currency?fx-correlation=0.95", Shock(fx_correlation=0.95)),
    ):
        text, after = show(f"{link}&firm={firm}").text(), base.under(one)
        assert f"what-if: {after.grade} Real-world probability" in text
        assert f"what-if: {formats.probability(after.probability())}" in text and "Our expected loss" in text
    assert "A 20% devaluation" in standard_pack(demo, firm).headline


def test_every_figure_in_view_moves_with_a_what_if(demo, show):
    after, shown = assess(demo, "CORV").under(Shock(equity=-0.5)), show("/firm?firm=CORV&equity-shock=-50&tab=terms")
    far = formats.probability(after.probability(5))
    assert f"what-if: {far}" in shown.text("firm-summary") and f"5 years {far}" in shown.text("firm-terms-table")


@pytest.mark.parametrize("text", ["equity", "equity=-30", "colour=1", "uncertainty=10", "debt=much"])
def test_a_bad_what_if_gets_one_message(run, text):
    code, out, error = run("score", "--what-if", text)
    assert (code, out, len(error.splitlines())) == (2, "", 1) and text in error


def test_the_lenders_grades_replace_the_letters_until_they_are_cleared(tmp_path, show):
    workspace, rows = (
        Workspace(tmp_path),
        [{"grade": "R1", "pd": "0.3"}, {"grade": "R2", "pd": "3%"}, {"grade": "R3", "pd": "10"}],
    )
    with pytest.raises(InputError, match="row 2"):
        Desk(workspace, "/data?tab=scale").save("own-scale", {"own-grades": [rows[0], {"grade": "R2", "pd": "x"}]})
    Desk(workspace, "/data?tab=scale").save("own-scale", {"own-grades": rows})
    snapshot = snapshot_or_demo(workspace)
    scores = score_table(snapshot).query("basis != ''")
    wanted = np.select([scores["long_run_pd_1y"] <= bound for bound in (0.003, 0.03)], ["R1", "R2"], "R3")
    assert snapshot.is_demo and list(scores["grade"]) == list(wanted)
    grade = assess(snapshot, "CORV").grade
    assert f"Grade {grade}" in show("/firm?firm=CORV", snapshot).text() and grade in ("R2", "R3")
    assert standard_pack(snapshot, "CORV").key_numbers[0][1] == grade
    assert set(book_on(snapshot).concentration("grade").index) <= {"R1", "R2", "R3", "D", "Not scored"}
    Desk(workspace, "/data?tab=scale").save("own-scale", {"own-grades": []})
    assert assess(snapshot_or_demo(workspace), "CORV").grade == assess(DemoSnapshot(), "CORV").grade


def test_the_lenders_level_shifts_every_probability_says_so_and_is_undone(tmp_path, demo, show):
    workspace = Workspace(tmp_path)
    Desk(workspace, "/data?tab=scale").save("own-level", {"own-rate": 3})
    snapshot = snapshot_or_demo(workspace)
    shifted, usual = (score_table(data).query("basis != ''") for data in (snapshot, demo))
    assert shifted["real_world_pd_1y"].mean() == pytest.approx(0.03) and list(shifted["grade"]) == list(usual["grade"])
    assert shifted["status"].str.contains("own level").all()
    assert list(shifted["fair_spread_5y"]) == pytest.approx(list(usual["fair_spread_5y"]))
    assert book_on(snapshot).rows.query("basis != ''")["status"].str.contains("own level").all()
    said = "to match a typed default rate of 3% a year"
    assert said in show("/book", snapshot).text() and said in " ".join(standard_pack(snapshot, book="").warnings)
    Desk(workspace, "/data?tab=scale").press("own-level-undo")
    assert snapshot_or_demo(workspace) == demo


@pytest.mark.slow
def test_the_level_from_defaults_matches_them_and_the_report_has_every_part(demo, run, tmp_path):
    level, tested = observed_level(panel(demo)), record(panel(demo))
    assert level.low < level.multiple < level.high and level.multiple == pytest.approx(1 / tested.level.value, rel=0.25)
    workspace = Workspace(tmp_path / "own")
    Desk(workspace, "/validation?tab=defaults&outcome=default").press("observed-level")
    assert record(panel(snapshot_or_demo(workspace))).level.value == pytest.approx(1)
    assert run("validate", "--report", tmp_path / "report.html")[0] == 0
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    parts = (
        "Purpose and data",
        "Formula",
        "fitted on 2015–17",
        "Level by band",
        "Level by grade",
        "Stability",
        "Limits",
    )
    assert all(part in report for part in (*parts, "On this workspace"))
