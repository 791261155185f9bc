import numpy as np
import pandas as pd
import pytest

from brinkwatch.analysis.book.scores import MODEL_COLUMNS, score
from brinkwatch.analysis.book.watchlist import watchlist
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.inputs.dates import as_date
from brinkwatch.analysis.inputs.rates import rates_at
from brinkwatch.analysis.settings import Settings, Shock
from brinkwatch.analysis.status import MISSING, has
from brinkwatch.data.demo import cast
from brinkwatch.data.demo.market import simulate
from brinkwatch.data.schema import VERSION_2_TABLES
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.models import merton
from support.firms import as_known_on, one_firm

CRISIS = as_date("2016-03-31")


def last(tables, date=None, **settings):
    return score(MemorySnapshot(tables), date=date and as_date(date), settings=Settings(**settings)).iloc[0]


def test_chesapeake_has_its_reference_values(real):
    row = score(real, ["CHK"], date=CRISIS, settings=Settings(uncertainty=1)).iloc[0]
    expected = {
        "equity": 2.6973785e9,
        "equity_vol": 1.0379423,
        "default_point": 5.598e9,
        "rate": 0.0059,
        "asset_value": 7.9890375e9,
        "asset_vol": 0.40613917,
        "distance_to_default": 0.68716934,
        "barrier_height": 6.9500858e9,
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected, rel=1e-7)
    assert (row["merton_pd"], row["i2_pd"]) == pytest.approx((0.245988, 0.45912), rel=1e-5)


def test_the_watchlist_the_firm_page_and_score_agree(real):
    rows = watchlist(real, CRISIS)
    assert (len(rows), list(rows["firm"][:2])) == (191, ["CHK", "FCX"])
    case = FirmCase(real, "FCX", CRISIS)
    assert rows["i2_pd"][1] == case.today["i2_pd"] == case.history["i2_pd"].iloc[-1]
    assert rows["change_12m"][1] == case.today["real_world_pd"] - case.months_before(12)["real_world_pd"]
    assert rows["geske_total_pd"][1] == case.geske_days["geske_total_pd"].iloc[-1]
    energy = rows[rows["sector"] == "Energy"]
    assert list(energy["risky_for_sector"]) == [True] * 4 + [False] * 8


def test_every_real_firm_day_with_its_inputs_converges(real):
    rows = score(real, every="day")
    complete = rows[rows[["equity", "equity_vol", "default_point"]].notna().all(axis=1)]
    assert len(complete) > 170_000
    assert complete[["merton_pd", "i2_pd", "geske_short_pd", "geske_forward_pd"]].notna().all(axis=None)
    assert has(rows["flags"], MISSING)[rows["i2_pd"].isna()].all()


@pytest.mark.parametrize(
    "settings",
    [Settings(), Settings(horizon=3, default_point="ladder", volatility="weighted"), Settings(asset_method="kmv")],
)
def test_deleting_later_data_changes_nothing(demo, settings):
    date, firms = as_date("2021-05-12"), [cast.SLOW_SLIDE, cast.FOREIGN_BORROWER, cast.NO_DEBT]
    whole = score(demo, firms, every="day", settings=settings).query("date <= @date").reset_index(drop=True)
    known = score(as_known_on(demo, date), firms, every="day", settings=settings)
    pd.testing.assert_frame_equal(whole, known, check_exact=True)


@pytest.mark.parametrize("method", ["equations", "kmv"])
def test_the_models_recover_the_demos_true_assets(demo, method):
    firms = ["ASHB", "BELC", "LORT", cast.STILL_SLIDING]
    rows = score(demo, firms, every="month", settings=Settings(asset_method=method))
    rows = rows.merge(simulate().truth, on=["firm", "date"], suffixes=("", "_true")).dropna(subset="asset_value")
    assert (rows["asset_value"] / rows["asset_value_true"] - 1).abs().max() < 0.01
    assert (rows["asset_vol"] / rows["asset_vol_true"]).median() == pytest.approx(1, abs=0.04)


def test_the_demo_fills_every_table_and_tells_its_stories(demo):
    assert all(demo.row_count(name) for name in VERSION_2_TABLES)
    rows = watchlist(demo).set_index("firm")
    assert len(rows) == 67
    assert rows.loc[[cast.SLOW_SLIDE, cast.SUDDEN_COLLAPSE, cast.MATURITY_WALL], "in_default"].all()
    assert (rows.loc[cast.NO_DEBT, "status"], rows.loc[cast.NO_DEBT, "i2_pd"]) == ("no debt", 0)
    assert rows.loc[cast.BANK, "status"] == "bank or insurer"


def test_a_statement_counts_from_its_publication():
    tables = one_firm()
    assert last(tables, "2020-06-26")["status"] == "no balance sheet published yet"
    assert last(tables, "2020-06-29")["default_point"] == 500
    first = tables["balance_sheets"].assign(published="2020-05-01")
    restated = first.assign(published="2020-09-01", short_term_debt=300)
    older = first.assign(date="2019-12-31", published="2020-10-01", short_term_debt=900)
    tables["balance_sheets"] = pd.concat([first, restated, older])
    assert [last(tables, day)["default_point"] for day in ("2020-05-01", "2020-09-01", "2020-11-02")] == [500, 600, 600]


def test_default_points():
    tables = one_firm()
    assert "default point is missing" in last(tables, default_point="total")["status"]
    tables["balance_sheets"] = tables["balance_sheets"].assign(current_liabilities=300, total_liabilities=1100)
    points = [last(tables, default_point=name)["default_point"] for name in ("short", "current", "total", "ladder")]
    assert points == [200, 700, 1100, 1100]


def test_shares_and_adjusted_closes_given_with_prices_win():
    tables = one_firm()
    plain, prices = last(tables), tables["prices"]
    assert last(tables | {"prices": prices.assign(market_cap=777.0)})["equity"] == 777
    assert last(tables | {"prices": prices.assign(shares=110.0)})["equity"] == pytest.approx(1.1 * plain["equity"])
    split = prices.assign(adjusted_close=prices["close"], close=prices["close"] * np.where(prices.index < 300, 2, 1))
    row = last(tables | {"prices": split})
    assert (row["equity_vol"], row["status"]) == (plain["equity_vol"], "share count predates a split")


@pytest.mark.parametrize(("frequency", "periods"), [("B", 400), ("D", 400), ("W", 200), ("ME", 200)])
@pytest.mark.parametrize("volatility", ["year", "quarter", "weighted"])
def test_volatility_is_annual_at_any_spacing(frequency, periods, volatility):
    snapshot = MemorySnapshot(one_firm(frequency=frequency, periods=periods))
    found = score(snapshot, every="day", settings=Settings(volatility=volatility))["equity_vol"]
    assert found.mean() == pytest.approx(0.4, rel=0.07)


def scaled(column, factor, rows=slice(None)):
    def change(table):
        table = table.astype({column: float})
        table.loc[rows, column] *= factor
        return table

    return change


@pytest.mark.parametrize(
    ("table", "change", "status"),
    [
        ("prices", lambda prices: prices, "ok"),
        ("prices", lambda prices: prices.tail(30), "too few prices for a volatility"),
        ("prices", lambda prices: prices.drop(range(300, 330)), "gap in prices"),
        (
            "prices",
            lambda prices: prices.assign(close=prices["close"].mask(prices.index > 385).ffill()),
            "frozen price",
        ),
        ("prices", scaled("close", 0.5, slice(300, None)), "possible unadjusted split"),
        ("prices", scaled("close", 100, slice(300, None)), "price may be in pence"),
        ("prices", scaled("close", -1, slice(399, None)), "price is not positive"),
        ("prices", lambda prices: prices.head(0), "no prices"),
        ("balance_sheets", scaled("shares", 1e6), "equity and debt may be in different units"),
        ("balance_sheets", scaled("shares", 1e-3), "equity and debt may be in different units"),
        ("balance_sheets", scaled("shares", np.nan), "no share count"),
        ("balance_sheets", lambda sheet: sheet.assign(date="2019-06-30"), "stale statement (over 18 months old)"),
        (
            "balance_sheets",
            lambda sheet: pd.concat([sheet, sheet.assign(date="2020-12-31", shares=160)]),
            "share count jumped",
        ),
        ("balance_sheets", lambda sheet: sheet.assign(short_term_debt=0, long_term_debt=0), "no debt"),
        ("rates", lambda rates: rates.assign(currency="EUR"), "assumed rate of 3%"),
        ("rates", lambda rates: rates.head(200), "stale rate"),
        ("firms", lambda firms: firms.assign(sector="Life Insurance"), "bank or insurer"),
        ("firms", lambda firms: firms.assign(currency=""), "currency assumed for the rate"),
    ],
)
def test_the_status_says_what_is_missing_or_doubtful(table, change, status):
    tables = one_firm()
    assert status in last(tables | {table: change(tables[table])})["status"].split("; ")


def test_a_price_long_before_the_date_is_stale():
    assert last(one_firm(), "2021-08-31")["status"] == "stale price"


def test_rates_are_linear_in_tenor_flat_outside_and_never_from_the_future():
    quotes = [("2020-01-02", 1, 0.01), ("2020-01-02", 5, 0.03), ("2020-01-06", 5, 0.05), ("2020-06-01", 2, 0.09)]
    snapshot = MemorySnapshot({"rates": pd.DataFrame(quotes, columns=["date", "tenor", "rate"])})
    dates = pd.Series(pd.to_datetime(["2020-01-03"] * 3 + ["2020-01-06", "2020-06-01"]))
    found = rates_at(snapshot, pd.Series(["USD"] * 5), dates, np.array([0.5, 2, 30, 3, 5]))
    assert list(found.rate) == pytest.approx([0.01, 0.015, 0.03, 0.03, 0.09])


def test_a_change_of_unit_changes_no_probability():
    tables = one_firm()
    sheet = tables["balance_sheets"]
    large = tables | {"balance_sheets": sheet.assign(**{name: sheet[name] * 1e11 for name in sheet.columns[2:]})}
    names = [name for name in MODEL_COLUMNS if name.endswith("_pd")]
    assert list(last(large)[names]) == pytest.approx(list(last(tables)[names]), rel=1e-7, abs=0)


def test_a_shock_holds_asset_volatility_and_prices_the_shocked_equity():
    case = FirmCase(MemorySnapshot(one_firm()), "X", shock=Shock(equity=-0.7, debt=0.2))
    before, after = case.today, case.what_if_today
    equity = merton.equity_of(asset_value=after["asset_value"], asset_vol=before["asset_vol"], debt=600, rate=0.02)
    assert equity == pytest.approx(0.3 * before["equity"])
    assert after["barrier_height"] == after["asset_value"]
    assert after["i2_pd"] > before["i2_pd"]
