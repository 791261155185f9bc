import numpy as np
import pandas as pd
import pytest

from brinkwatch.analysis.assessment._market_model import FITTED_ON
from brinkwatch.analysis.book.score_table import SCORE_COLUMNS, score_table
from brinkwatch.analysis.spreads import fair, level, refit
from brinkwatch.analysis.spreads.case import spread_case
from brinkwatch.analysis.spreads.quotes import implied_probability
from brinkwatch.analysis.spreads.table import spread_table
from brinkwatch.data.schema import TABLES
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.errors import InputError
from brinkwatch.models import cds
from support.shared import shared_path

DAY = pd.Timestamp("2024-06-28").as_unit("us")
FIRMS = ["ASHB", "ASHC", "ASHD", "ASHK", "ASHM", "ASHQ", "ASHT", "BELB", "BELC", "BELD", "CORV", "MERB", "QUIL"]


@pytest.fixture(scope="module")
def tables(demo):
    found = {name: demo.table(name) for name in TABLES}
    found = {name: rows[rows["firm"].isin(FIRMS)] if "firm" in rows else rows for name, rows in found.items()}
    return found | {"prices": found["prices"].query("'2023-01-01' < date < '2024-10-01'")}


def changed(tables, *without, **replaced):
    return MemorySnapshot({name: rows for name, rows in (tables | replaced).items() if name not in without})


def fair_of(snapshot):
    return spread_table(snapshot, date=DAY).set_index("firm")["fair_spread_5y"]


@pytest.mark.slow
def test_a_firms_own_quotes_and_bonds_never_enter_its_fair_spread(tables):
    quotes, bonds = tables["cds"], tables["bonds"]
    wider = quotes.assign(spread=quotes["spread"].mask(quotes["firm"] == "ASHB", quotes["spread"] * 3))
    cheaper = bonds.assign(price=bonds["price"].mask(bonds["firm"] == "ASHB", bonds["price"] - 10))
    for without, moved in ((), {"cds": wider}), (("cds",), {"bonds": cheaper}):
        before, after = fair_of(changed(tables, *without)), fair_of(changed(tables, *without, **moved))
        assert after["ASHB"] == before["ASHB"]
        assert after["ASHC"] > before["ASHC"]


def test_the_level_follows_enough_fresh_quotes(tables):
    usual = fair_of(changed(tables, "cds", "bonds"))
    doubled = pd.DataFrame({"firm": usual.index, "date": DAY, "tenor": 5.0, "spread": 2 * usual.to_numpy()})
    assert (fair_of(changed(tables, "bonds", cds=doubled)) / usual).between(1.6, 2.1).all()
    for quotes in (doubled.head(4), *(doubled.assign(date=DAY + pd.Timedelta(days=days)) for days in (-36, 1))):
        assert fair_of(changed(tables, "bonds", cds=quotes)).equals(usual)


def test_the_level_is_the_ridge_regression_on_the_other_firms():
    rng, firms = np.random.default_rng(0), pd.Series([f"F{number}" for number in range(12)])
    x, y = rng.uniform(-1, 2, 12), rng.normal(0.3, 0.4, 12)
    gaps = pd.DataFrame({"firm": firms, "date": DAY, "is_cds": True, "usual": 0.01 * np.exp(x), "gap": y})
    sectors = pd.Series(["Oil"] * 4 + [""] * 8, firms)
    found = level.Market(gaps, sectors).level(firms, gaps["date"], gaps["usual"].to_numpy())
    terms = np.column_stack([np.ones(12), x])
    line = terms @ np.linalg.solve(terms[1:].T @ terms[1:] + np.diag([3, 20]), terms[1:].T @ y[1:])
    assert np.log(found.factor[0]) == pytest.approx(line[0] + (y - line)[1:4].sum() / (3 + 15))
    assert (found.firms == 11).all()


@pytest.mark.slow
def test_score_gives_one_value_alone_in_the_book_and_without_later_data(tables):
    assert SCORE_COLUMNS[SCORE_COLUMNS.index("agency_rating") + 1] == "fair_spread_5y"
    snapshot = changed(tables)
    earlier = MemorySnapshot(
        {name: rows[~(rows["date"] > DAY)] if "date" in rows else rows for name, rows in tables.items()}
    )
    book = score_table(snapshot, date=DAY).set_index("firm")["fair_spread_5y"]
    assert book.notna().all() and book.to_numpy() == pytest.approx(fair_of(snapshot).to_numpy(), rel=1e-12)
    for data, options in (snapshot, {"date": DAY}), (earlier, {}), (snapshot, {"every": "month"}):
        alone = score_table(data, ["CORV"], **options).set_index("date")["fair_spread_5y"]
        assert alone[DAY] == pytest.approx(book["CORV"], rel=1e-12)
    history = spread_case(snapshot, "CORV").history().set_index("date")
    assert history.loc[DAY, "fair"] == pytest.approx(book["CORV"], rel=1e-12)


def test_a_rating_alone_gives_a_fair_curve_that_says_so():
    grades = ["AAA", "A", "BBB", "BB", "B", "CCC", "C"]
    snapshot = MemorySnapshot({"ratings": pd.DataFrame({"firm": list("ABCDEFG"), "date": DAY, "rating": grades})})
    rows = spread_table(snapshot)
    assert rows["fair_spread_5y"].is_monotonic_increasing and 0.006 < rows["fair_spread_5y"][2] < 0.012
    assert set(rows["status"]) == {"no CDS quote; fair spread from the rating"}
    for firm in rows["firm"]:
        curve = spread_case(snapshot, firm).by_tenor(fair.TENORS)
        assert (curve["low"] < curve["fair"]).all() and (curve["fair"] >= curve["expected_loss"]).all()
        assert cds.bootstrap(tenors=fair.TENORS, spreads=curve["fair"], rate=0.03).reprices


def test_quotes_alone_are_bootstrapped_and_their_faults_named():
    quotes = [("INV", 1, 0.3), ("INV", 5, 0.05), ("GAP", 3, 0.01), ("GAP", 7, 0.02), ("OLD", 5, 0.01)]
    rows = pd.DataFrame(quotes, columns=["firm", "tenor", "spread"]).assign(date=DAY, recovery=0.25)
    rows.loc[rows["firm"] == "OLD", "date"] = DAY - pd.Timedelta(days=36)
    snapshot = MemorySnapshot({"cds": rows})
    found = spread_table(snapshot).set_index("firm")
    assert "negative hazard at 5Y" in found.loc["INV", "status"] and found.loc["INV", "quoted_spread_5y"] == 0.05
    assert found.loc["INV", "implied_pd_5y"] == found.loc["INV", "implied_pd_1y"]
    assert "through 3Y, 7Y" in found.loc["GAP", "status"] and 0.01 < found.loc["GAP", "quoted_spread_5y"] < 0.02
    assert "stale quote of 2024-05-23" in found.loc["OLD", "status"]
    assert found.loc["OLD", "implied_pd_1y"] == pytest.approx(0.01 / 0.75, rel=0.01)
    assert np.isnan(implied_probability(snapshot, found.reset_index())).tolist() == [False, False, True]


def test_a_loan_is_priced_at_its_own_loss(tables):
    case = spread_case(changed(tables), "ashb", DAY)
    loan, row = case.loan(0.02, 0.3, 5), case.five_year
    assert [loan.fair, loan.quoted] == pytest.approx([row["fair"] / 2, row["quoted"] / 2])
    assert loan.expected_loss == pytest.approx(-0.3 * np.log1p(-row["real_world_pd"]) / 5, rel=0.06)
    for margin, lgd in (0.02, 0), (0.02, 1.2), (-0.01, 0.4):
        with pytest.raises(InputError, match="must be"):
            case.loan(margin, lgd, 5)


def test_foresight_tells_reversion_from_noise():
    rng, days = np.random.default_rng(0), pd.date_range("2020-01-01", periods=30, freq="30D")
    rows = pd.DataFrame({"firm": np.repeat(np.arange(200), 30), "day": np.tile(days, 200), "fair": 1.0})
    rows["spread"] = np.exp(np.repeat(rng.normal(0, 0.4, 200), 30) + rng.normal(0, 0.2, 6000))
    plain, lagged = refit.foresight(rows), refit.foresight(rows, lagged=True)
    assert plain.lower < -(0.2**2) / (0.4**2 + 0.2**2) < plain.upper
    assert abs(lagged.value) < 0.02


@pytest.mark.slow
def test_the_shipped_fit_is_current_and_meets_its_targets_on_held_out_firms():
    parts = []
    for name in FITTED_ON:
        folder = shared_path(f"data/{name}")
        tables = {path.stem: pd.read_csv(path, keep_default_na=False, na_values=[""]) for path in folder.glob("*.csv")}
        quoted = [("firm", "in", list(tables["cds"]["firm"].unique()))]
        tables |= {path.stem: pd.read_parquet(path, filters=quoted) for path in folder.glob("*.parquet")}
        parts.append(refit.quoted_rows(MemorySnapshot(tables)).assign(panel=name))
    rows, curves = pd.concat(parts, ignore_index=True), pd.read_csv(shared_path("data/cds_curves.csv"))
    found = refit.fit(rows, curves)
    assert found.shapes == pytest.approx(fair.shipped().shapes, abs=1e-3)
    for name, coefficients in found.coefficients.items():
        assert coefficients == pytest.approx(fair.shipped().coefficients[name], abs=0.02), "Run fit_spreads.py"
    for _, own in refit.cross_validated(rows, curves).groupby("panel"):
        alone, helped = (refit.closeness(own["spread"], own[column], own["day"]) for column in ("usual", "fair"))
        assert alone["within a factor of two"] >= 0.8 and alone["rank correlation"] >= 0.75
        assert helped["mean absolute log miss"] < alone["mean absolute log miss"]
        assert own["spread"].between(own["low"], own["high"]).mean() == pytest.approx(fair.BAND, abs=0.04)
