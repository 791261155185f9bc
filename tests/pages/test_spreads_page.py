import io
import re

import numpy as np
import pandas as pd
import pytest

from brinkwatch.analysis.book.score_table import score_table
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.firm.matching import matching_uncertainty
from brinkwatch.analysis.settings import Settings
from brinkwatch.analysis.spreads.case import spread_case
from brinkwatch.analysis.spreads.table import spread_table
from brinkwatch.components.formats import basis_points
from brinkwatch.data.schema import TABLES
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.reports.series import decode


def traces(shown, graph):
    return {trace["name"]: {axis: decode(trace[axis]) for axis in "xy"} for trace in shown.figure(graph)["data"]}


def test_the_page_and_the_command_give_the_same_spreads(show, run, tmp_path):
    _, out, _ = run("spreads", "--workspace", tmp_path, "--firm", "corv", "--date", "2025-06-30")
    rows = pd.read_csv(io.StringIO(out))
    assert ",".join(rows) == "firm,date,quoted_spread_5y,fair_spread_5y,implied_pd_1y,implied_pd_5y,status"
    quoted, fair = map(basis_points, rows.loc[0, ["quoted_spread_5y", "fair_spread_5y"]])
    shown = show("/spreads?firm=CORV&date=2025-06-30&tab=tenor")
    assert f"cost {quoted} a year, against a fair {fair}" in shown.text("spread-head")
    loss, premium = (np.asarray(bars["y"]) for bars in traces(shown, "spread-split").values())
    assert (loss + premium)[2] == pytest.approx(rows.loc[0, "quoted_spread_5y"] * 1e4)
    assert run("spreads", "--workspace", tmp_path, "--firm", "nobody")[0] == 2


@pytest.mark.slow
def test_the_other_tabs_open_on_an_answer(show):
    assert {"Quoted", "Fair", "Expected loss"} <= traces(show("/spreads"), "spread-history").keys()
    market = show("/spreads?tab=market")
    assert re.search(r"Of \d+ quoted firms", market.text("spread-market-answer"))
    assert "Cheapest" in market.text("spread-gaps")
    assert "It has no CDS quote" in show("/spreads?firm=QUIL&tab=tenor").text("spread-head")


def test_a_private_firm_gets_a_fair_spread_from_its_accounts(show, demo):
    firm = next(firm for firm in demo.firms_in("balance_sheets") if firm not in demo.firms_in("prices"))
    scored, listed = score_table(demo, [firm]).iloc[0], spread_table(demo, [firm]).iloc[0]
    assert scored["basis"] == "accounts" and "fair spread from the accounts" in listed["status"]
    assert scored["fair_spread_5y"] == pytest.approx(listed["fair_spread_5y"])
    head = show(f"/spreads?firm={firm}").text("spread-head")
    assert f"was {basis_points(scored['fair_spread_5y'])}" in head and "the firm's accounts" in head


def test_an_inverted_curve_is_flagged_and_its_survival_never_rises(show):
    quotes = pd.DataFrame({"firm": "<b>X", "date": "2024-06-28", "tenor": [1, 5], "spread": [0.3, 0.05]})
    shown = show("/spreads?tab=tenor", MemorySnapshot({"cds": quotes}))
    assert "negative hazard at 5Y" in shown.text("spread-head") and "negative hazard" in shown.chart("spread-survival")
    assert (np.diff(traces(shown, "spread-survival")["CDS, risk-neutral"]["y"]) <= 0).all()


@pytest.mark.slow
def test_the_firm_page_offers_the_uncertainty_that_matches_the_quote(show, demo):
    case = FirmCase(demo, "ASHB", settings=Settings(uncertainty=6.3))
    spread = case.term_structure(0.4, np.array([5.0]))["i2_spread"].iloc[0]
    tables = {name: demo.table(name, ["ASHB"]) for name in TABLES if "firm" in demo.table(name)}
    quote = pd.DataFrame({"firm": ["ASHB"], "date": case.as_of, "tenor": 5, "spread": spread})
    snapshot = MemorySnapshot(tables | {"cds": quote, "rates": demo.table("rates")})
    shown = show("/firm?firm=ASHB&tab=terms", snapshot)
    assert "Set it to 6.3" in shown.text("firm-market-spread")
    for graph in ("firm-spread-terms", "firm-short-spread", "firm-spreads-by-day"):
        assert "far below the market" in shown.chart(graph)
    wide = MemorySnapshot(tables | {"cds": quote.assign(spread=3.0)})
    assert matching_uncertainty(FirmCase(wide, "ASHB"), 0.4).uncertainty is None


def test_cds_join_the_evidence(show, demo):
    drawn = traces(show("/firm?firm=CORV&tab=evidence"), "firm-evidence")["CDS (risk-neutral)"]
    assert np.interp(5, drawn["x"], drawn["y"]) == pytest.approx(spread_case(demo, "CORV").five_year["implied_pd"])


def test_the_migration_page_gives_the_matrix_of_typed_spreads(show):
    shown = show("/migration?tab=market&spreads=BBB 120, BB 260")
    assert "At a five-year spread of 120 bp" in shown.text("migration-market-text")
    assert "BB 260" in shown.chart("migration-market")


def test_bonds_are_drawn_against_their_own_fitted_yields_and_beside_other_issuers(show):
    shown = show("/bonds?firm=CORV")
    drawn, gaps = traces(shown, "bond-yields"), traces(shown, "bond-residuals")["Bonds"]["y"]
    apart = np.subtract(drawn["Bonds"]["y"], drawn["The same bonds on the fitted curve"]["y"])
    assert apart * 1e4 == pytest.approx(gaps)
    compared = show("/bonds?firm=CORV&tab=compared&with=ASHB&with=HALD")
    first, second, older = traces(compared, "bond-compared-defaults")
    assert [first[-5:-1], second[-5:-1]] == ["CORV", "ASHB"] and re.search(r"HALD.*, \d+ \w+ \d{4}$", older)


def test_a_click_on_the_chart_chooses_that_firm(visit, demo_server):
    visitor = visit(demo_server, "/spreads?firm=ASHB&tab=market")
    visitor.chart("spread-market")
    point = visitor.page.locator("#spread-market .scatterlayer .point").first
    point.scroll_into_view_if_needed()
    point.click(force=True)
    visitor.page.wait_for_url(lambda url: "firm=ASHB" not in url)
    assert re.search(r"firm=(\w+)", visitor.page.url)[1] in visitor.settle().text("#spread-head")
