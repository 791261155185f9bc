import io

import numpy as np
import pandas as pd
import pytest

from brinkwatch.analysis.bonds.history import issuer_history
from brinkwatch.analysis.bonds.market import BondSettings, stored_rates
from brinkwatch.analysis.bonds.measures import bond_implied_pd
from brinkwatch.analysis.bonds.ranking import correlations, ranking
from brinkwatch.analysis.inputs.bond_prices import may_yield_below_zero, price_bonds
from brinkwatch.components.figures.bonds_market import ranking_chart
from brinkwatch.data.rating_scale import notches_of
from brinkwatch.data.schema import conform
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.models.bonds.cashflows import DAY_COUNTS
from brinkwatch.models.bonds.curve import Curve
from brinkwatch.reports.series import tables_of
from support.bonds import DAY, bond_rows, discount
from support.reading import FIXTURES
from support.shared import shared_path

SAFE, RISKY = (0.03, -0.01, 0.002, 0.5), (0.05, -0.01, 0.002, 0.5)
FIVE_YEAR_PD = -np.expm1(-0.02 * 5) / (1 - 0.3265)
PROBABILITIES = ["instantaneous_pd", "pd_1y", "pd_5y"]


@pytest.fixture
def curves(run):
    def curves(*arguments):
        code, out, err = run("curves", *arguments)
        assert code == 0, err
        table = pd.read_csv(io.StringIO(out))
        fitted = table.dropna(subset="kappa")
        assert (fitted["kappa"] > 0).all() and (fitted["pd_1y"] <= fitted["pd_5y"]).all()
        assert fitted[PROBABILITIES].ge(0).all(axis=None) and fitted[PROBABILITIES].le(1).all(axis=None)
        return table

    return curves


def five_year_zeros(table):
    return np.array([Curve(*row).zero(5.0) for row in table[["a0", "a1", "a2", "kappa"]].to_numpy()])


def test_governments_reach_the_reference_errors(curves):
    table = curves(shared_path("data/bonds/euro_governments_2008.csv"))
    assert ",".join(table) == "firm,date,bonds,a0,a1,a2,kappa,rmse_bp,short_spread,instantaneous_pd,pd_1y,pd_5y,status"
    assert table["rmse_bp"].tolist() == pytest.approx([1.96, 4.72, 8.59], rel=0.02)


def test_corporates_rank_with_their_ratings(curves):
    path = shared_path("data/bonds/euro_corporates_2005.csv")
    bonds, table = pd.read_csv(path), curves(path).set_index("firm")
    assert table["bonds"].to_dict() == bonds.groupby("firm").size().to_dict()
    assert (table["status"].str.startswith("too few bonds") == (table["bonds"] < 3)).all()
    notches = pd.Series(notches_of(bonds["rating"])).groupby(bonds["firm"]).mean()
    assert table["pd_5y"].count() == 33 and table["pd_5y"].corr(notches, method="spearman") >= 0.65


def test_the_german_five_year_rate_follows_the_market(curves):
    path = shared_path("data/bonds/germany_daily_2009.csv")
    bonds = pd.read_csv(path, parse_dates=["date", "maturity"])
    near_five = bonds[bonds["maturity"].between("2014-01-01", "2015-07-31")]
    market_moves = -np.log(near_five.pivot(index="date", columns="bond", values="price")).mean(axis=1).diff() / 4.6
    moves = np.diff(five_year_zeros(curves(path)))
    assert len(moves) == 64 and np.abs(moves - market_moves.to_numpy()[1:]).max() < 2e-4


def test_a_known_spread_and_separate_currencies(curves, tmp_path):
    bonds = [bond_rows("GOV", SAFE), bond_rows("=1+1", RISKY), bond_rows("=1+1", (0.01, 0, 0, 1), currency="CHF")]
    pd.concat(bonds).to_csv(tmp_path / "bonds.csv", index=False)
    table = curves(tmp_path / "bonds.csv").set_index(["firm", "currency"])
    assert table.loc[("'=1+1", "EUR"), "pd_5y"] == pytest.approx(FIVE_YEAR_PD, rel=1e-5)
    assert table.loc[("'=1+1", "CHF"), "a0"] == pytest.approx(0.01, abs=1e-6)
    assert table.loc[("GOV", "EUR"), "status"].startswith("is the risk-free curve")


def test_a_table_of_yields(curves, tmp_path):
    tenors = np.array([1, 2, 3, 5, 7, 10, 20])
    factors = discount(RISKY, np.arange(1, 21))
    zero, par = -np.log(factors[tenors - 1]) / tenors, (1 - factors[tenors - 1]) / factors.cumsum()[tenors - 1]
    for heading, values in (("Zero yield (%)", zero), ("Yield (%)", par)):
        pd.DataFrame({"issuer": "X", "date": DAY, "tenor": tenors, heading: 100 * values}).to_csv(tmp_path / "y.csv")
        assert five_year_zeros(curves(tmp_path / "y.csv")) == pytest.approx(zero[3], abs=5e-5)


def test_issuers_whose_bonds_are_set_aside_keep_a_row(curves):
    status = curves(FIXTURES / "layouts" / "holdings.csv").set_index("firm")["status"]
    assert "matured" in status["OLD MILL INC"] and "2 of the 3" in status["BREWER COS LLC"]


def test_stored_par_yields_are_turned_into_zero_rates():
    steep, tenors = (0.08, -0.07, 0, 0.3), np.array([1, 2, 3, 5, 7, 10, 20])
    factors = discount(steep, np.arange(1, 41) / 2)
    par = 2 * (1 - factors[2 * tenors - 1]) / factors.cumsum()[2 * tenors - 1]
    rates = conform("rates", pd.DataFrame({"date": DAY, "currency": "USD", "tenor": tenors, "rate": par}))
    zero = -np.log(factors[39]) / 20
    assert stored_rates(rates, DAY, "USD").curve.zero(20.0) == pytest.approx(zero, abs=1e-4)
    assert zero - par[-1] > 0.003
    assert stored_rates(rates, DAY - pd.Timedelta(days=1), "USD").curve is None
    assert stored_rates(rates, DAY, "EUR").curve is None


@pytest.fixture(scope="module")
def two_days():
    later = DAY + pd.Timedelta(days=200)
    first = [bond_rows("GOV", SAFE), bond_rows("X", RISKY), bond_rows("FEW", RISKY, years=(2, 5))]
    second = [bond_rows("GOV", SAFE, date=later), bond_rows("X", (0.2, 0, 0, 1), date=later)]
    return MemorySnapshot({"bonds": pd.concat(first + second)})


def test_the_implied_probability_uses_no_later_quote(two_days):
    found = bond_implied_pd(two_days, "X", [1, 5], DAY + pd.Timedelta(days=150), BondSettings(risk_free="GOV"))
    assert found.probabilities[1] == pytest.approx(FIVE_YEAR_PD, rel=1e-5)
    assert (found.quote_date, found.status) == (DAY, "stale bond prices")
    for firm, date, reason in (
        ("X", DAY - pd.Timedelta(days=1), "no bond"),
        ("FEW", None, "too few"),
        ("GOV", None, "no safer"),
    ):
        none = bond_implied_pd(two_days, firm, [1], date)
        assert not none.available and none.status.startswith(reason)


def test_a_history_agrees_with_single_days(two_days):
    history = issuer_history(two_days, "X", "EUR", pd.Timestamp("2030-01-01"))
    single = [bond_implied_pd(two_days, "X", [5], date).probabilities[0] for date in history.table["date"]]
    assert history.table["pd_5y"].tolist() == single and len(single) == 2


def test_a_history_learns_of_negative_rates_from_other_issuers():
    others = [bond_rows("NEG", (0.01, -0.018, 0, 0.3)), bond_rows("GOV", (0.012, -0.01, 0, 0.3))]
    # X's own yields are all positive, though its short rate is not.
    bonds = pd.concat([*others, bond_rows("X", (0.05, -0.07, 0, 0.5), years=(2, 3, 5, 10))])
    snapshot, settings = MemorySnapshot({"bonds": bonds}), BondSettings(risk_free="GOV")
    point = issuer_history(snapshot, "X", "EUR", DAY, settings).table.iloc[0]
    assert point["a0"] + point["a1"] < 0
    assert point["pd_5y"] == pytest.approx(bond_implied_pd(snapshot, "X", [5], settings=settings).probabilities[0])


def test_the_quick_screen_misses_no_negative_yield():
    random, count = np.random.default_rng(0), 5000
    coupon = random.choice([0, 0.005, 0.04, 0.15], count)
    days = np.exp(random.uniform(0, np.log(11_000), count)).astype(int)
    terms = {
        "maturity": DAY + pd.to_timedelta(days, unit="D"),
        "price": 100 * (1 + coupon * days / 365) * random.uniform(0.9, 1.02, count),
        "frequency": random.choice([0, 1, 2, 4, 12], count),
        "day_count": random.choice(DAY_COUNTS, count),
        "accrued": np.where(random.random(count) < 0.5, np.nan, 100 * coupon * random.uniform(-0.05, 1, count)),
    }
    bonds = conform("bonds", pd.DataFrame({"firm": "X", "date": DAY, "coupon": coupon, **terms}))
    negative, screened = price_bonds(bonds).bonds["yield"] < 0, may_yield_below_zero(bonds)
    assert negative.sum() > 500 and screened[negative].all() and not screened.all()


def test_leaving_out_a_bad_quote_restores_the_curve():
    risky = bond_rows("X", RISKY)
    risky.loc[3, "price"] -= 6
    snapshot = MemorySnapshot({"bonds": pd.concat([bond_rows("GOV", SAFE), risky])})
    assert "outlier: X-4" in bond_implied_pd(snapshot, "X", [5]).status
    mended = bond_implied_pd(snapshot, "X", [5], settings=BondSettings(left_out=frozenset({("X", "X-4")})))
    assert mended.probabilities[0] == pytest.approx(FIVE_YEAR_PD, rel=1e-5)


def test_the_demo_ranks_with_ratings_and_distances(demo):
    found = correlations(ranking(demo, demo.table("bonds")["date"].max(), "USD"))
    assert len(found) == 6 and found["spearman"].min() > 0.75


def test_the_ranking_chart_exports_each_issuers_rating_in_letters(demo):
    ranked = ranking(demo, demo.table("bonds")["date"].max(), "USD")
    exported = tables_of(ranking_chart(ranked, "notch", "", "").to_dict())[0]["Issuers label"]
    rated = ranked.dropna(subset=["pd_5y", "notch"])
    assert len(rated) > 4 and list(exported) == [f"{row.firm} ({row.rating})" for row in rated.itertuples()]
