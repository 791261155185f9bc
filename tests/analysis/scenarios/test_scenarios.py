"""Scenarios: what they do to firms and books, and how they are stored, typed and imported."""

import io
import runpy
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from brinkwatch.analysis import assessment
from brinkwatch.analysis.accounts.what_if import Change
from brinkwatch.analysis.book._decisions import decision_on
from brinkwatch.analysis.book._under_scenario import UnderScenario, mildest_multiple, under
from brinkwatch.analysis.book.expected_loss import book_on
from brinkwatch.analysis.book.scores import assessed_on
from brinkwatch.analysis.decision import BASE, DOWNSIDE
from brinkwatch.analysis.decision._scenario_case import with_scenario
from brinkwatch.analysis.scenarios import Path, Scenario, built_in, find_scenario, read_fed_file, store_scenario
from brinkwatch.analysis.scenarios._economy import slopes
from brinkwatch.analysis.scenarios._sensitivities import betas
from brinkwatch.analysis.scenarios._typed import as_rows, from_rows
from brinkwatch.analysis.settings import Shock
from brinkwatch.data.matrices import builtin_table
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.data.workspace import Workspace
from brinkwatch.errors import InputError
from support.shared import ROOT, shared_path

SEVERE = built_in()["fed-2026-severe"]
# A bad quarter of each.
BAD = {"shares": -0.3, "volatility": 0.8, "spread": 0.03, "rates": 0.02, "growth": -0.05, "unemployment": 0.03}
BAD |= {"revenue": -0.2, "margin": -0.03}


def held(variable, size, of=""):
    return Scenario(paths=(Path(variable, (size,) * 12, of),))


def rated_book(grades, **tables):
    firms = [f"F{number}" for number in range(len(grades))]
    ratings = pd.DataFrame({"firm": firms, "date": pd.Timestamp("2025-12-31"), "rating": list(grades)})
    return book_on(MemorySnapshot({"ratings": ratings, "positions": ratings[["firm"]].assign(exposure=1.0), **tables}))


def test_speculative_grades_under_the_federal_reserves_scenarios():
    counts = pd.read_csv(shared_path("data/default_rates/sp_annual_counts_2000_2025.csv"))
    counts = counts.query("year == 2025 and rating in ['BB', 'B', 'CCC']")
    book = rated_book(counts["rating"].repeat(counts["obligors"]))
    baseline = under(book, built_in()["fed-2026-baseline"]).by_year
    assert 0.08 < under(book, SEVERE).by_year["default_rate"][1] < 0.17
    assert (baseline["default_rate"] / baseline["usual_default_rate"]).between(0.7, 1.3).all()
    assert under(book, built_in()["2008"]).by_year["default_rate"].idxmax() == 2


def test_a_rated_firm_by_hand():
    """The spread counts from half a year on, and takes 4 points of recovery for each of its own at once."""
    row = under(
        rated_book(["B"]), Scenario(paths=(Path("spread", (0.02,) * 4), Path("unemployment", (0.01,) * 4)))
    ).rows
    shift = slopes()["spread"] * 0.01 + slopes()["unemployment"] * 0.01
    expected = norm.cdf(norm.ppf(row["real_world_pd_1y"][0]) + shift)
    assert row["scenario_loss_1y"][0] == pytest.approx(expected * (0.45 + 0.08))


def test_the_shipped_figures_are_the_scripts():
    script, data = runpy.run_path(str(ROOT / "scripts/fit_economy.py")), shared_path("data")
    assert script["shipped"](data).to_dict() == pytest.approx(slopes())
    assert np.array_equal(script["paths"](data), builtin_table("economy_paths.csv").drop(columns="quarter"))


@pytest.mark.parametrize("scenario", [Scenario(), SEVERE.scaled(0), held("currency", 0.0, "USD"), held("margin", 0.0)])
def test_an_empty_scenario_changes_nothing(demo, scenario):
    result = under(book_on(demo), scenario)
    for after, before in (
        ("pd_1y", "real_world_pd_1y"),
        ("loss_1y", "expected_loss_1y"),
        ("risk_weight", "risk_weight"),
    ):
        np.testing.assert_allclose(result.rows[f"scenario_{after}"], result.rows[before], rtol=1e-9)
    assert result.rows["scenario_grade"].equals(result.rows["grade"]) and result.by_channel.empty


@settings(max_examples=12, deadline=None, derandomize=True, phases=[Phase.generate])
@given(seed=st.integers(0, 10**6), worsened=st.sampled_from(list(BAD)), quarter=st.integers(0, 11))
def test_a_worse_path_never_lowers_a_loss(demo, seed, worsened, quarter):
    rng = np.random.default_rng(seed)
    values = {name: size * rng.uniform(-0.8, 1, 12) * (rng.random() < 0.6) for name, size in BAD.items()}

    def losses():
        scenario = Scenario(paths=tuple(Path(name, tuple(path)) for name, path in values.items()))
        return np.nan_to_num(UnderScenario(book_on(demo), scenario).losses)

    before = losses()
    values[worsened][quarter:] += BAD[worsened] * (rng.random(12 - quarter) < 0.5)
    after = losses()
    assert (after[:, 0] >= before[:, 0] * (1 - 1e-9)).all()
    assert (after[:, :3].sum(axis=1) >= before[:, :3].sum(axis=1) * (1 - 1e-9)).all()


@pytest.mark.parametrize("name", ["fed-2026-severe", "Example: high rates", "Example: recession"])
def test_parts_add_up(demo, name):
    result = under(book_on(demo), built_in()[name])
    parts = result.by_year["loss"].sum(), result.firms["scenario_loss_3y"].sum(), result.rows["scenario_loss_3y"].sum()
    assert (*parts, result.usual_loss + result.by_channel.sum()) == pytest.approx([result.loss] * 4)
    assert list(result.by_grade.sum()) == pytest.approx([result.firms["exposure"].sum()] * 2)
    by_book = [under(book_on(demo, book), built_in()[name]).loss for book in ("Corporate", "Energy and resources")]
    assert sum(by_book) == pytest.approx(result.loss)


def test_every_basis_moves_and_a_recession_counts_once(demo):
    rows = assessed_on(demo).query("is_live")

    def moved(*variables):
        paths = tuple(path for path in SEVERE.paths if path.variable in variables)
        return Scenario(paths=paths).probabilities(rows, 1, "real_world", demo)

    markets, economy = moved("shares", "volatility"), moved("spread", "growth", "unemployment")
    assert {"market", "accounts", "bank"} <= set(rows["basis"])
    assert (np.minimum(markets, economy) > rows["one_year"]).all()
    np.testing.assert_allclose(moved(*BAD), np.maximum(markets, economy))


def test_each_firm_is_reached_by_its_own_exposure(demo):
    book = book_on(demo)
    oil, dollar = (under(book, built_in()[f"Example: {name}"]).firms for name in ("oil slump", "strong dollar"))
    assert set(oil.index[oil["added"] != 0]) == set(book.by_firm.query("sector == 'Energy'").index)
    assert (
        list(dollar.index[dollar["added"] > 0]) == ["SERR"] and dollar["scenario_channel"].iloc[0] == "Exchange rates"
    )
    assert "no currency exposure" in dollar["scenario_status"]["CORV"]
    rates = under(book, Scenario.from_change(Change(interest_rate=0.03))).firms
    assert rates["added"]["MERB"] == 0 < rates["added"]["WYNF"] < rates["added"]["CORV"]
    rated = under(rated_book(["BB"]), held("rates", 0.03)).firms.iloc[0]
    assert rated["added"] > 0 and "typical borrower" in rated["scenario_status"]


def test_paths_agree_with_the_sliders_that_say_the_same(demo):
    rows = assessed_on(demo).loc[["SERR"]]
    for path, shock in (
        (held("currency", 0.25, "USD"), Shock(devaluation=0.2)),
        (held("shares", -0.3, "transport"), Shock(-0.3)),
    ):
        expected = assessment.probability(assessment.shocked(rows, shock))
        for scenario in (path, Scenario(shock)):
            np.testing.assert_allclose(scenario.probabilities(rows, 1, "real_world", demo), expected)


def test_betas_are_found_and_use_no_later_price():
    rng, days = np.random.default_rng(0), pd.bdate_range("2022-01-03", "2024-12-31", unit="us")
    true = np.linspace(0.4, 1.6, 25)
    returns = rng.normal(0, 0.01, (len(days), 1)) * true + rng.normal(0, 0.001, (len(days), 25))
    returns[days > "2024-06-28"] *= true[::-1] / true
    closes = pd.DataFrame(np.exp(returns.cumsum(axis=0)), days.rename("date"), [f"F{n:02}" for n in range(25)])
    snapshot = MemorySnapshot({"prices": closes.rename_axis(columns="firm").stack().rename("close").reset_index()})
    rows = pd.DataFrame({"firm": closes.columns, "has_market": True, "assessed_on": pd.Timestamp("2024-06-28")})
    np.testing.assert_allclose(betas(snapshot, rows), (2 * true + 1) / 3, atol=0.03)


def test_every_scenario_gives_each_model_a_probability(demo):
    rows = assessed_on(demo)
    for scenario in built_in().values():
        assert scenario.probabilities(rows, model="real_world").notna().equals(rows["is_live"])
    i2, listed = SEVERE.probabilities(rows, snapshot=demo), rows["is_live"] & (rows["i2_pd"] > 1e-9)
    assert (i2[listed] > rows["i2_pd"][listed]).all()


def test_the_mildest_multiple(demo):
    book = book_on(demo)
    assert mildest_multiple(book, SEVERE, under(book, SEVERE.scaled(0.7)).loss) == pytest.approx(0.7, abs=0.002)
    assert mildest_multiple(book, SEVERE, 1.0) == 0 and mildest_multiple(book, held("spread", 0.01), 1e9) is None


def test_a_scenario_as_the_downside(demo):
    decision = decision_on(demo, "WYNF")
    unmoved = with_scenario(decision, held("revenue", -0.3, "Energy")).lines
    np.testing.assert_allclose(unmoved[DOWNSIDE]["cash"], unmoved[BASE]["cash"])
    for scenario, kept in (
        (held("revenue", -0.3, "Food and drink"), 0.7),
        (held("growth", -0.05), 1 - 0.05 * slopes()["revenue"]),
    ):
        lines = with_scenario(decision, scenario).lines
        assert lines[DOWNSIDE]["revenue"][0] == pytest.approx(kept * lines[BASE]["revenue"][0])


def test_stored_scenarios(tmp_path):
    workspace = Workspace(tmp_path)
    with workspace.transaction("Save") as change:
        store_scenario(change, "Mine", SEVERE)
        change.put_document("scenarios", "2008", {"shock": {"equity": -0.5}, "uncertainty": 2.0})
        change.put_document(
            "scenarios", "Later", {"shock": {}, "paths": [{"variable": "rain", "values": [1], "of": ""}]}
        )
        for name, scenario, words in (
            ("2020", SEVERE, "already a scenario"),
            ("Twice", replace(SEVERE, paths=SEVERE.paths * 2), "two paths"),
            ("Points", held("spread", 2.0), "in points, from -10 to 25"),
        ):
            with pytest.raises(InputError, match=words):
                store_scenario(change, name, scenario)
    assert find_scenario(workspace.snapshot(), "mine").paths == SEVERE.paths
    assert find_scenario(workspace.snapshot(), "2008") == Scenario(Shock(equity=-0.5))
    with pytest.raises(InputError, match="later release"):
        find_scenario(workspace.snapshot(), "Later")


def test_typed_rows():
    shares, dollar = from_rows(
        [
            {"variable": "Shares (%)", "q2": "−20 %", "q6": "0"},
            {},
            {"variable": "Currency (%)", "of": "usd", "q1": "2,5"},
        ]
    )
    assert shares.values == (-0.1, -0.2, -0.15, -0.1, -0.05, 0) and dollar == Path("currency", (0.025,) * 6, "USD")
    assert from_rows(as_rows([shares, dollar])) == (shares, dollar)
    for row, words in (({"q1": "5"}, "choose what it moves"), ({"variable": "Shares (%)", "q3": "lots"}, "Row 1, Q3")):
        with pytest.raises(InputError, match=words):
            from_rows([row])


def published_table(**changes):
    """The severe scenario under the Federal Reserve's own headings."""
    rows = pd.read_csv(shared_path("data/macro/fed_scenarios_2025_2026.csv"))
    rows = rows.query("vintage == 2026 and scenario == 'severely_adverse'").reset_index()
    headings = {
        "real_gdp_growth": "Real GDP growth",
        "nominal_gdp_growth": "Nominal GDP growth",
        "unemployment": "Unemployment rate",
        "treasury_3m": "3-month Treasury rate",
        "treasury_10y": "10-year Treasury yield",
        "bbb_yield": "BBB corporate yield",
        "stock_index": "Dow Jones Total Stock Market Index (Level)",
        "vix": "Market Volatility Index (Level)",
    }
    first = {"Scenario Name": "Supervisory Severely Adverse", "Date": rows["quarter"].str.replace("Q", " Q")}
    return pd.DataFrame(first).join(rows[list(headings)].rename(columns=headings)).assign(**changes)


@pytest.mark.parametrize("saved_as", [{}, {"sep": ";", "decimal": ","}])
def test_the_federal_reserves_file(saved_as):
    name, scenario, _ = read_fed_file(published_table().to_csv(index=False, **saved_as).encode("utf-8-sig"), "t.csv")
    assert name == "Fed 2026: severely adverse" and scenario == SEVERE


def test_a_federal_reserve_file_that_cannot_be_used():
    later = published_table(Date=pd.period_range("2030Q1", periods=13, freq="Q").astype(str))
    for table, words in (
        (later, "starts after 2029Q4"),
        (published_table().drop(index=3), "row 5: 2026Q4 should come next"),
        (published_table(**{"Real GDP growth": "n/a"}), "row 2: a figure is missing"),
        (published_table().drop(columns="Unemployment rate"), "domestic tables"),
    ):
        with pytest.raises(InputError, match=words):
            read_fed_file(table.to_csv(index=False).encode(), "t.csv")
    later.loc[0, "Scenario Name"] = "Actual"
    assert "own 2030Q1" in read_fed_file(later.to_csv(index=False).encode(), "t.csv")[2]


def test_the_commands(run):
    book = pd.read_csv(io.StringIO(run("book", "--scenario", "2008")[1])).dropna(subset="real_world_pd_1y")
    assert (book["scenario_pd_1y"] > book["real_world_pd_1y"]).all() and (book["scenario_loss_3y"] > 0).all()
    _, table, messages = run("provisions")
    assert table.startswith("firm,facility,stage,reason,ead,lgd,provision,")
    assert "YARR,Term loan,3,95 days past due,9500000,0.45,4275000" in table and "Weights:" in messages
    for arguments in (("book", "--scenario", "1066"), ("provisions", "--basis", "gaap")):
        code, table, messages = run(*arguments)
        assert (code, table) == (2, "") and "hoose from" in messages
