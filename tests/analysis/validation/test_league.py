import io

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from brinkwatch.analysis import master_scale, register
from brinkwatch.analysis.book.score_table import score_table
from brinkwatch.analysis.equity.maturity import PROBABILITIES as GESKE
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.firm.currency import CurrencyCase
from brinkwatch.analysis.settings import Settings
from brinkwatch.analysis.validation import league
from brinkwatch.components.text import league as text
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.models.validation import resampled
from support.firms import one_firm

MONTHS = pd.date_range("2020-01-31", periods=30, freq="ME").as_unit("us")
FAILURE = pd.Timestamp("2021-06-15")


@pytest.fixture(scope="module")
def book():
    """200 firms whose true risk Leland knows, Merton knows roughly, Zhou has backwards, and Shimko has for half."""
    random = np.random.default_rng(0)
    firms = pd.DataFrame({"firm": [f"F{n:03}" for n in range(200)], "risk": np.linspace(0.001, 0.4, 200)})
    firms["rough"] = firms["risk"] * random.lognormal(0, 1, 200) / 30
    firms["failed"] = random.random(200) < firms["risk"] ** 2 * 5
    rows = firms.merge(pd.DataFrame({"date": MONTHS}), how="cross")
    rows = rows[~(rows["failed"] & (rows["date"] > FAILURE))].reset_index(drop=True)
    own = {"leland": rows["risk"], "zhou": 0.5 - rows["risk"], "shimko": rows["risk"].where(rows["firm"] >= "F100")}
    for key, model in register.MODELS.items():
        rows[model.column] = rows[f"{key}_long_pd"] = own.get(key, rows["rough"])
    rows = rows.assign(agency_notch=(rows["risk"] * 40).round(), basis="market", **dict.fromkeys(GESKE, 0.1))
    quoted = firms.assign(tenor=5, spread=-np.log1p(-firms["risk"]) / 5 * 0.75 * 2, recovery=0.25)
    tables = {
        "defaults": firms.loc[firms["failed"], ["firm"]].assign(date=FAILURE),
        "ratings": pd.DataFrame({"firm": ["F000"], "date": pd.Timestamp("2020-06-10"), "rating": "A"}),
        "cds": pd.concat([quoted.assign(date="2020-03-15"), quoted.assign(date="2020-05-15", tenor=1)])[
            ["firm", "date", "tenor", "spread", "recovery"]
        ],
    }
    return MemorySnapshot(tables), rows


@pytest.fixture(scope="module")
def found(book):
    return league.league_of(*book)


def test_order_and_level_against_defaults(book, found):
    rows, table = book[1], found.table.set_index(["test", "model"]).loc["defaults"]
    rows = rows[rows["date"] <= "2021-06-30"]
    happened = rows["failed"] & (rows["date"] >= "2020-06-15")
    wins = stats.mannwhitneyu(rows.loc[happened, "risk"], rows.loc[~happened, "risk"]).statistic
    assert table.loc["leland", "order"] == pytest.approx(wins / happened.sum() / (~happened).sum())
    assert table.loc["leland", "level"] == pytest.approx(rows["risk"].mean() / happened.mean())
    assert table.loc["leland", "order_lower"] < table.loc["leland", "order"] < table.loc["leland", "order_upper"]
    assert table.loc["shimko", "months"] < table.loc["merton", "months"] == len(rows)
    verdicts = {key: league.verdict(row) for key, row in table.assign(model=table.index).iterrows()}
    assert [verdicts[key] for key in ("leland", "zhou", "black_cox")] == ["better", "worse", "much the same"]
    assert "Leland orders firms best" in text.finding(found, "defaults")
    assert table["level"].sub(1).abs().idxmin() == "shimko"
    assert "nearest in level is the real-world model" in text.finding(found, "defaults")


def test_order_and_level_against_ratings_and_cds(book, found):
    table, rated = found.table.set_index(["test", "model"]), book[1][book[1]["date"] <= "2020-06-30"]
    assert table.loc[("ratings", "merton"), "months"] == 1200
    expected = stats.spearmanr(rated["rough"], rated["agency_notch"]).statistic
    assert table.loc[("ratings", "merton"), "order"] == pytest.approx(expected)
    ratios = rated["risk"] / master_scale.probability(rated["agency_notch"].to_numpy(), 5)
    assert table.loc[("ratings", "leland"), "level"] == pytest.approx(ratios.quantile(0.5, interpolation="lower"))
    # Only March's end has a five-year quote under a month old.
    assert table.loc[("cds", "leland"), ["months", "order", "level"]].tolist() == pytest.approx([200, 1, 0.5])


def test_outcomes_after_the_date_are_not_used(book):
    snapshot, rows = book
    earlier = league.league_of(snapshot, rows[rows["date"] <= "2021-05-31"], pd.Timestamp("2021-05-31"))
    assert list(earlier.untested) == ["defaults"]


def test_a_firm_drawn_twice_counts_twice():
    values, firm, draws = np.array([5.0, 1, 9, 3, 7]), np.array([0, 0, 1, 2, 2]), np.array([[1.0, 4, 0], [0, 0, 0]])
    np.testing.assert_array_equal(resampled.medians(values, firm, draws), [9, np.nan])
    assert resampled.ratios_of_sums(values, np.ones(5), firm, draws)[0] == 7


@pytest.mark.slow
def test_the_demo_on_the_page_and_in_the_command(show, demo, run):
    shown = show("/validation?tab=league&against=ratings&date=2018-12-31")
    code, out, _ = run("league", "--date", "2018-12-31")
    table = pd.read_csv(io.StringIO(out)).query("test == 'ratings'")
    assert code == 0 and set(table["model"]) == {*register.MODELS, "geske", "currency"}
    assert f"rank correlation {table['order'].max():.3f}" in shown.text("validation-league-answer")
    assert all(model.label in shown.chart("validation-league-level") for model in register.MODELS.values())
    assert "Geske, forward" in shown.chart("validation-medians")

    date = pd.Timestamp("2018-12-31")
    months = league.firm_months(demo, date).groupby("firm").last()
    scored = score_table(demo, date=date, settings=Settings(horizon=5), models=["leland_toft"]).set_index("firm")
    assert months.loc["CORV", "leland_toft_long_pd"] == pytest.approx(scored.loc["CORV", "leland_toft_pd"])
    corv, serr = months.loc["CORV"], months.loc["SERR"]
    assert corv["geske_short_pd"] < corv["geske_pd"] < corv["geske_long_pd"] < corv["geske_total_pd"]
    assert corv["currency_long_pd"] == corv["merton_long_pd"]
    exposed = CurrencyCase(FirmCase(demo, "SERR", date, Settings(horizon=5)))
    assert serr["merton_long_pd"] != serr["currency_long_pd"] == pytest.approx(float(exposed.probability()))


def test_no_model_sees_the_rating_that_it_is_tested_on():
    def months(grade):
        tables = one_firm() | {"ratings": pd.DataFrame({"firm": ["X"], "date": "2020-01-01", "rating": grade})}
        return league.firm_months(MemorySnapshot(tables), pd.Timestamp("2021-06-30")).tail(3)

    strong, weak = months("AA"), months("B")
    assert strong["real_world_long_pd"].notna().all() and (strong["agency_notch"] < weak["agency_notch"]).all()
    pd.testing.assert_frame_equal(strong.filter(like="_pd"), weak.filter(like="_pd"))
