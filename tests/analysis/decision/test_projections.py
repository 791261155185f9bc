"""Projected accounts, the downside, and the limits that follow from them."""

import io
import runpy
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest

from brinkwatch.analysis.book._decisions import added_to_book, decision_on, projection_table
from brinkwatch.analysis.decision import BASE, DOWNSIDE, Facility, _downside
from brinkwatch.analysis.decision._cases import with_forecast
from brinkwatch.analysis.inputs.dates import as_date
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.errors import InputError
from support.borrowers import borrower
from support.shared import ROOT, shared_path

RATES = pd.DataFrame({"date": ["2023-01-02"], "tenor": 1.0, "rate": 0.03})


def asking(*facilities, tables=None, **lines):
    """The round borrower: revenue 1,200, EBITDA 160, cash 50, debt 450 at 6⅔%, of which 100 falls due in a year."""
    record = {"facilities": [asdict(facility) for facility in facilities]}
    stored = borrower(unit=1, **lines) | {"rates": RATES} | (tables or {})
    return decision_on(MemorySnapshot(stored, {"decisions": {"P": record}}), "P")


def test_two_years_worked_by_hand():
    decision = asking(Facility("Plant", 100, 4, margin=0.02, fees=0.01))
    steady = {"growth": 0.1, "margin": 0.2, "working_capital": 0.125, "investment": 0.05, "payout": 0.5}
    lines = decision.lines_of(replace(decision.cases[BASE], **{name: np.full(7, x) for name, x in steady.items()}))
    # Long-term assets are 700 + 100, and lose 40/700 a year. Working capital starts at 250 − 100.
    profit = 0.75 * (264 - 800 * 40 / 700 - (30 + 6))
    cash = 50 + profit + 800 * 40 / 700 - 15 - 66 - (100 + 25)
    first = {"revenue": 1320, "interest_expense": 36, "net_income": profit, "dividends": cash, "cash": 0}
    first |= {"total_debt": 425, "equity": 300 + profit - cash, "debt_service_cover": (264 - profit / 3) / 161}
    assert {line: lines[line][0] for line in first} == pytest.approx(first)
    worn = (800 * 660 / 700 + 66) * 40 / 700
    profit = 0.75 * (290.4 - worn - (350 / 15 + 75 * 0.06))
    cash = profit / 2 + worn - 16.5 - 72.6 - (350 / 9 + 25)
    # That is less than nothing, so the payout is cut.
    assert cash < 0 and lines["dividends"][1] == pytest.approx(profit / 2 + cash)
    assert [lines["net_income"][1], lines["total_debt"][1]] == pytest.approx([profit, 425 - 350 / 9 - 25])


@pytest.mark.parametrize("purpose", ["invest", "refinance", "acquire", "pay out"])
def test_every_purpose_balances_and_goes_where_it_says(purpose):
    lent = pd.DataFrame({"firm": ["P"], "facility": "Old", "exposure": 60, "maturity": "2026-06-30"})
    facilities = (
        Facility("New", 500, 3, repayment="annuity", purpose=purpose),
        Facility("Old", 80, 9, repayment="bullet"),
    )
    decision = asking(*facilities, tables={"positions": lent})
    for lines in decision.lines.values():
        assert lines["total_assets"] == pytest.approx(lines["total_liabilities"] + lines["equity"])
        assert (lines["cash"] >= 0).all() and (lines["old_debt"] >= -1e-9).all() and lines["new_debt"][3] == 80
    spent = [float(getattr(decision.financing, use)) for use in ("repaid", "invested", "paid_out")]
    assert spent == {"refinance": [450, 20, 110], "pay out": [60, 20, 500]}.get(purpose, [60, 520, 0])


def test_a_shortfall_shows_as_debt_unless_a_line_or_a_refinancing_meets_it():
    short = asking(short_term_debt=200, current_liabilities=300, long_term_debt=250)
    lines = short.lines[BASE]
    assert lines["cash"][0] == 0 and lines["total_debt"][0] == pytest.approx(250 + lines["cash_shortfall"][0])
    assert short.failure_in(lines).year == 1 and np.isnan(short.capacity) and np.isnan(short.breaking_fall[0])
    with_line = replace(short, record=replace(short.record, facilities=(Facility("Line", 0, 7.5, undrawn=400),)))
    assert with_line.lines[BASE]["drawn_on_lines"][0] == pytest.approx(lines["cash_shortfall"][0])
    for met in (with_line, replace(short, shift={"refinanced": 1.0})):
        assert met.failure_in(met.lines[BASE]) is None


def test_the_limits_are_where_the_firm_just_passes(demo):
    decision = decision_on(demo, "WYNF")
    (facility,) = decision.record.facilities
    for share, passes in ((0.999, True), (1.001, False)):
        asked = replace(facility, amount=share * decision.capacity)
        larger = replace(decision, record=replace(decision.record, facilities=(asked,)))
        assert (larger.failure_in(larger.lines[DOWNSIDE]) is None) == passes
        weaker = replace(
            decision, shift={"margin": -share * decision.breaking_fall[0] * decision.cases[BASE].margin[0]}
        )
        assert (weaker.failure_in(weaker.lines[BASE]) is None) == passes
    assert [limit.levels[:4].tolist() for limit in decision.limits] == [[1.1] * 4, [2.5, 2.25, 2, 2]]


def test_a_saved_case_loses_the_years_that_have_been_reported():
    decision = asking()
    case = {name: values.tolist() for name, values in vars(decision.cases[BASE]).items()}
    cases = {"Plan": case | {"from": "2022-12-31", "growth": [0.1, 0.2, 0.3, 0, 0, 0, 0.05]}}
    later = replace(decision, record=replace(decision.record, cases=cases))
    assert later.cases["Plan"].growth.tolist() == [0.2, 0.3, 0, 0, 0, 0.05, 0.05] and "saved cases" in later.notes[-1]


def test_a_pasted_forecast_is_read_in_its_own_units_from_the_next_year():
    base = asking().cases[BASE]
    pasted = "USD 000\t2023A\tFY24\t2025E\nSales\t1,200\t1,320\t1,386\nGrowth\t\t10%\t5%\nEBITDA margin\t\t\t1%\n"
    case, read = with_forecast(base, pasted + "EBITDA\t160\t264\t138.6\nCapex\t(65)\t(66)\t(69.3)\n", 1.2e6, 2023)
    assert [*case.growth[:2], *case.margin[:3], case.investment[6]] == pytest.approx([0.1, 0.05, 0.2, 0.1, 0.1, 0.05])
    assert "2 years of Sales, EBITDA, Capex, in units of 1,000" in read
    for text, problem in [("\t2026\nRevenue\t1300", "from 2024"), ("Revenue\t40", "far from"), ("Cash\t1", "Revenue")]:
        with pytest.raises(InputError, match=problem):
            with_forecast(base, text, 1.2e6, 2023)


def test_the_price_adds_up_and_the_group_is_totalled():
    firms = pd.DataFrame({"firm": ["P", "Q", "R"], "parent": ["Holdco", "holdco", ""]})
    lent = pd.DataFrame({"firm": ["P", "Q", "R"], "exposure": [10, 20, 40]})
    decision = asking(Facility("New", 100, 5, undrawn=50, fees=0.002), tables={"firms": firms, "positions": lent})
    rates, added = decision.price, added_to_book(decision)
    change = added.rows["after"] - added.rows["before"]
    loss = 120 * 0.4 * decision.assessment.long_run_probability
    assert 100 * rates["needed"] == pytest.approx(0.6 + 0.6 + loss + 0.12 * 0.12 * change["weighted"] - 0.3, rel=1e-3)
    assert added.rows["after"][["firm", "group", "book"]].tolist() == [130, 150, 190] and 0 < change["shortfall"] <= 48
    offered = replace(decision.record.facilities[0], margin=rates["needed"])
    at_cost = replace(decision, record=replace(decision.record, facilities=(offered,)))
    assert at_cost.price["return_on_capital"] == pytest.approx(0.12)


def test_the_command_agrees_with_the_page_and_says_who_is_left_out(run, demo):
    code, out, _ = run("project")
    rows = pd.read_csv(io.StringIO(out)).set_index(["firm", "case"]).sort_index()
    for firm in ("WYNF", "CORV", "PELL", "ASHB"):
        decision = decision_on(demo, firm)
        shown = rows.loc[firm, "downside"]
        assert shown["equity"].tolist() == pytest.approx(decision.lines[DOWNSIDE]["equity"][: decision.years])
        assert shown["real_world_pd_1y"].tolist() == pytest.approx(decision.probabilities[DOWNSIDE][: decision.years])
    assert code == 0 and rows.loc["HALD", "status"].eq("not projected: it is in default").all()
    assert run("project", "--firm", "nobody")[0] == 2


@pytest.mark.slow
def test_real_projections_balance_and_the_downside_is_one_year_in_ten():
    folder = shared_path("data/us_accounts")
    tables = {name: pd.read_parquet(folder / f"{name}.parquet") for name in ("balance_sheets", "income_statements")}
    rows = projection_table(MemorySnapshot(tables), None, as_date("2008-06-30")).dropna(subset="revenue")
    gap = rows["total_assets"] - rows["total_liabilities"] - rows["equity"]
    assert (
        rows["firm"].nunique() > 5000
        and (gap.abs() < 1e-9 * (rows["total_liabilities"] + rows["revenue"]) + 1e-3).all()
    )
    base, downside = (rows[rows["case"] == name].set_index(["firm", "year"]) for name in ("base", "downside"))
    assert (downside[["revenue", "ebitda"]] <= base[["revenue", "ebitda"]] + 1e-3).all(axis=None)

    script, pairs = (
        runpy.run_path(str(ROOT / "scripts/fit_downside.py")),
        _downside.next_years(tables["income_statements"]),
    )
    assert 0.07 < script["undershot"](_downside.fit(pairs, 2007), pairs[pairs["year"] > 2007])["ebitda"].mean() < 0.14
    refitted = script["coefficients"](_downside.fit(pairs, 2011))
    assert refitted.to_numpy() == pytest.approx(
        script["coefficients"](_downside.shipped()).to_numpy(), abs=2e-3, nan_ok=True
    )
