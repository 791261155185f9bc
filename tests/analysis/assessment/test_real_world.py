"""The real-world probability: its shape, what moves it, and its record on real bankruptcies."""

import runpy

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from brinkwatch.analysis import assessment, master_scale
from brinkwatch.analysis.assessment import _market_model as market
from brinkwatch.analysis.book.peers import place_of
from brinkwatch.analysis.book.score_table import score_table
from brinkwatch.analysis.book.scores import score
from brinkwatch.analysis.book.watchlist import watchlist
from brinkwatch.analysis.firm import attribution, stress
from brinkwatch.analysis.firm.case import HORIZONS, FirmCase
from brinkwatch.analysis.inputs.dates import as_date
from brinkwatch.analysis.settings import Shock
from brinkwatch.analysis.validation import _shipped_record, defaults, findings, refit
from brinkwatch.analysis.validation.panel import panel
from brinkwatch.data.schema import TABLES
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.models import real_world
from support.firms import as_known_on, one_firm
from support.shared import ROOT, shared_path

SCRIPT = runpy.run_path(str(ROOT / "scripts/fit_real_world.py"))
OUTLOOK = [*assessment.TERM_COLUMNS, "basis", "agency_rating", "implied_rating", "real_world_low_1y", "status"]


@pytest.fixture(scope="module")
def panels():
    return {name: SCRIPT["read_panel"](shared_path(f"data/{name}")) for name in market.FITTED_ON}


def test_the_master_scale_rises_strictly_and_stays_near_the_published_rates():
    table = master_scale.probability(np.arange(21)[:, None], HORIZONS)
    assert 0 < table.min() < table.max() < 1
    assert (np.diff(table, axis=0) > 0).all() and (np.diff(table, axis=1) > 0).all()
    published = {(8, 1): 0.0013, (9, 1): 0.0021, (5, 5): 0.0039, (11, 5): 0.0505, (14, 10): 0.2104, (17, 1): 0.2612}
    for (notch, years), rate in published.items():
        assert master_scale.probability(notch, years) == pytest.approx(rate, rel=0.3)
    assert master_scale.notch_at(table[:, list(HORIZONS).index(1)]) == pytest.approx(np.arange(21))


def test_the_fit_recovers_a_known_logit_with_honest_errors():
    rng, truth = np.random.default_rng(1), np.array([-4.0, 1.2])
    design, grade_rate = np.column_stack([np.ones(60_000), rng.normal(size=60_000)]), np.full(60_000, 0.002)
    defaulted = rng.random(60_000) < 1 - (1 - expit(design @ truth)) * (1 - 0.001)
    found = real_world.fit(design, defaulted.astype(float), grade_rate, np.arange(60_000))
    errors = np.sqrt(np.diag(found.covariance))
    assert (np.abs(found.coefficients - truth) < 3 * errors).all() and errors.max() < 0.06


def test_every_probability_is_inside_its_interval_and_rises_with_the_horizon(demo):
    rows = score(demo, every="month").query("basis != ''")
    curves = np.column_stack([assessment.probability(rows, years) for years in HORIZONS])
    low, high = assessment.interval(rows)
    assert 0 < curves.min() < curves.max() < 1 and (np.diff(curves) > 0).all()
    assert ((low <= rows["real_world_pd_1y"]) & (rows["real_world_pd_1y"] < high)).all()


@pytest.mark.parametrize(
    "lever", [{"equity": -0.02}, {"equity": -0.6}, {"debt": 0.02}, {"debt": 2}, {"volatility": 0.3}]
)
@pytest.mark.parametrize("years", [1 / 12, 1, 10])
def test_no_adverse_shock_lowers_it(demo, lever, years):
    rows = score(demo, every="month").query("basis == 'market' and default_point > 0")
    rise = stress.under_shock(rows, Shock(**lever), years, 2, "real_world") - assessment.probability(rows, years)
    assert rise.min() >= -1e-15 and (rise > 0).mean() > 0.9


def test_it_works_without_income_statements_and_says_so():
    tables = one_firm()
    tables["balance_sheets"] = tables["balance_sheets"].assign(total_assets=1500, total_liabilities=1000)
    losing = pd.DataFrame({"firm": ["X"], "date": "2020-12-31", "months": 12, "net_income": -600})
    without, with_loss = (
        score_table(MemorySnapshot(tables | more)).iloc[0] for more in ({}, {"income_statements": losing})
    )
    assert (without["real_world_notes"], with_loss["real_world_notes"]) == ("without income statements", "")
    assert 0 < without["real_world_pd_1y"] < with_loss["real_world_pd_1y"]


def test_a_rated_insurer_and_a_firm_with_only_a_rating_take_the_master_scale():
    tables = one_firm()
    tables["firms"]["sector"] = "Insurance"
    tables["ratings"] = pd.DataFrame({"firm": ["X", "Y"], "date": "2021-01-01", "rating": ["A2", "BB"]})
    rows = score_table(MemorySnapshot(tables))
    assert list(rows["basis"]) == ["rating"] * 2 and list(rows["agency_rating"]) == ["A", "BB"]
    assert list(rows["real_world_pd_5y"]) == pytest.approx(master_scale.probability([5, 11], 5))


def test_deleting_later_data_changes_nothing(demo):
    day = as_date("2023-08-17")
    whole, early = (score_table(data, date=day)[OUTLOOK] for data in (demo, as_known_on(demo, day)))
    pd.testing.assert_frame_equal(whole, early)


def test_the_firm_page_the_watchlist_and_score_agree_and_its_questions_add_up(demo):
    case, rows = FirmCase(demo, "CORV", model_key="real_world"), watchlist(demo).set_index("firm")
    assert case.probability == rows["real_world_pd"]["CORV"] == score_table(demo, "CORV")["real_world_pd_1y"][0]
    peers = rows[rows["is_live"] & (rows["sector"] == rows["sector"]["CORV"])]
    assert place_of(demo, "CORV", case.as_of).rank == (peers["real_world_pd"] >= case.probability).sum()
    change = attribution.attribute(case)
    assert change.parts.sum() == pytest.approx(case.probability - change.before["real_world_pd"])
    fall = stress.reverse_stress(case, 0.2).changes["equity"]
    shocked = FirmCase(demo, "CORV", shock=Shock(equity=fall))
    assert shocked.what_if_today["real_world_pd"] == pytest.approx(0.2)


def test_failed_firms_that_the_papers_models_missed(panels):
    hero = score(panels["us_2015_2017"], "HERO", date="2015-07-31").iloc[0]
    assert hero["i2_pd"] > 0.5 and hero["real_world_pd_1y"] > 0.1 and "units" not in hero["status"]
    for firm, day in (("RIDE", "2023-05-31"), ("ME", "2025-02-28")):
        row = score(panels["us_2021_2025"], firm, date=day).iloc[0]
        assert row["i2_pd"] == 0 and row["real_world_pd_1y"] > 0.01 and "split" not in row["status"]


@pytest.mark.slow
def test_held_out_firms_meet_the_targets_and_the_shipped_coefficients_are_the_scripts(panels):
    rows = refit.month_ends({name: (panels[name], last) for name, (_, last) in market.FITTED_ON.items()})
    fresh, shipped = refit.fit(rows), market.shipped()
    for name, logit in shipped.logits.items():
        assert fresh.logits[name].coefficients == pytest.approx(logit.coefficients, abs=1e-3)
    assert fresh.rating.book == pytest.approx(shipped.rating.book, abs=1e-3)
    assert fresh.scale.link.coefficients == pytest.approx(shipped.scale.link.coefficients, abs=1e-3)
    assert fresh.scale.borders == pytest.approx(shipped.scale.borders, abs=1e-3)
    held_out = refit.cross_validated(rows)
    measured, kept = _shipped_record.measured(held_out), _shipped_record.shipped_record()
    assert list(measured["predicted"]) == pytest.approx(list(kept["predicted"]), abs=1e-5)
    bands = kept.loc["by band"].iloc[1:]
    assert (bands["predicted"] / bands["observed"]).between(0.6, 1.7).all()
    first, second = (SCRIPT["figures"](own) for _, own in held_out.groupby("panel"))
    assert first["AUC"] >= 0.975 and second["AUC"] >= 0.958
    assert first["Spearman, probability"] >= 0.71 and first["Spearman, implied rating"] >= 0.65
    assert all(1 / 3 < first[f"5 years / master scale, {grade}"] < 3 for grade in ("A", "BBB", "BB", "B"))
    for found in (first, second):
        assert 0.6 <= found["mean probability / default rate"] <= 1.7 and found["their default rate"] >= 0.08
        assert found["share of months in which the implied rating changes"] < 0.11


@pytest.mark.slow
def test_validation_on_defaults_needs_no_ratings(panels, show):
    source = panels["us_2021_2025"]
    firms = source.firms_in("defaults") + source.firms_in("prices")[::40]
    tables = {name: source.table(name, firms) for name, table in TABLES.items() if table.is_by_firm}
    snapshot = MemorySnapshot(tables | {"rates": source.table("rates")})
    found = defaults.record(panel(snapshot))
    rows = score(snapshot, every="month").query("basis != '' and date <= '2024-06-30'")
    ahead = (rows["firm"].map(snapshot.table("defaults").set_index("firm")["date"]) - rows["date"]).dt.days
    assert (found.firm_months, found.observed) == (len(rows), pytest.approx((ahead <= 365).mean()))
    assert found.predicted == pytest.approx(rows["real_world_pd_1y"].mean())
    spirit = found.defaults.set_index("firm").loc["SAVE"]
    assert 3 < spirit["warning_months"] < 12 and spirit["year_before"] < found.alarm < spirit["last"]
    assert "overlap those that the shipped model was fitted on" in " ".join(
        findings.in_words(panel(snapshot), "master")
    )
    page = show("/validation", snapshot)
    assert "Spirit Airlines" in page.text() and page.figure("validation-before")
    assert "defaulted on 18 Nov 2024" in show("/firm?firm=SAVE", snapshot).text("firm-summary")
