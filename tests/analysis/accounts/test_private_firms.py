import numpy as np
import pandas as pd
import pytest

from brinkwatch.analysis import master_scale
from brinkwatch.analysis.accounts import model, refit
from brinkwatch.analysis.accounts.ratios import RATIOS, measure, with_lines
from brinkwatch.analysis.accounts.statements import accounts_on
from brinkwatch.analysis.book.score_table import score_table
from brinkwatch.analysis.book.watchlist import watchlist
from brinkwatch.analysis.firm.accounts import AccountsCase
from brinkwatch.analysis.firm.attribution import attribute
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.firm.scenarios import EXAMPLES, compare
from brinkwatch.analysis.validation import defaults
from brinkwatch.analysis.validation.panel import panel
from brinkwatch.analysis.validation.report import validate
from brinkwatch.data.rating_scale import NOTCHES, notches_of
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.models.validation.ranking import auc, spearman
from support.borrowers import borrower, workspace_of
from support.firms import as_known_on, one_firm
from support.shared import shared_path

FAILING = {"net_income": -150, "operating_cash_flow": -60, "total_liabilities": 1050, "current_liabilities": 600}


def rated(firm="P", rating="BB", date="2024-01-15"):
    return {"ratings": pd.DataFrame([{"firm": firm, "date": date, "rating": rating, "agency": "S&P"}])}


def failed(firm="P", date="2024-08-01"):
    return {"defaults": pd.DataFrame([{"firm": firm, "date": date}])}


def scored(*parts, **options):
    return score_table(workspace_of(*parts), **options).set_index("firm")


def unpriced_panel(name):
    folder = shared_path(f"data/{name}")
    tables = {table: pd.read_parquet(folder / f"{table}.parquet") for table in ("balance_sheets", "income_statements")}
    return tables | {
        path.stem: pd.read_csv(path) for path in folder.glob("*.csv") if path.stem in ("defaults", "ratings")
    }


def test_a_workspace_with_no_prices_gives_one_number_everywhere():
    snapshot = workspace_of(borrower(), borrower("W", **FAILING), rated("R"))
    rows, listed = score_table(snapshot).set_index("firm"), watchlist(snapshot).set_index("firm")
    assert list(rows["basis"]) == ["accounts", "rating", "accounts"] and list(listed.index) == ["W", "R", "P"]
    assert list(rows["status"]) == ["from accounts", "from its rating", "from accounts; profits do not fit one another"]
    assert (rows["date"] == "2024-03-30").all() and listed["is_live"].all()
    assert rows.loc["R", "real_world_pd_5y"] == pytest.approx(master_scale.probability(NOTCHES.index("BB"), 5))
    weak, outlook = rows.loc["W"], AccountsCase(snapshot, "W").outlook
    others = [listed.loc["W", "real_world_pd"], FirmCase(snapshot, "W", model_key="real_world").probability]
    assert [*others, outlook.probability] == pytest.approx([weak["real_world_pd_1y"]] * 3)
    assert 0.03 < weak["real_world_low_1y"] < weak["real_world_pd_1y"] < weak["real_world_high_1y"]
    assert weak["real_world_pd_1y"] < weak["real_world_pd_3y"] < weak["real_world_pd_5y"] < 1
    assert weak["implied_rating"] == outlook.implied_rating and "loss is 15%" in listed.loc["W", "driver"]


def test_the_market_leads_then_the_accounts_then_the_rating():
    listed, books = one_firm("P"), borrower(years=[2019, 2020], unit=1)
    books["balance_sheets"]["shares"] = 100
    parts = (listed | books, rated(date="2021-01-04"))
    days = {"2021-07-01": "market", "2021-12-31": "market", "2023-06-30": "rating", "2026-01-01": ""}
    assert {day: scored(*parts, date=day).loc["P", "basis"] for day in days} == days
    bank = {"firms": pd.DataFrame([{"firm": "P", "sector": "Banks"}])}
    assert scored(borrower(), rated(), bank).loc["P", "basis"] == "rating"
    assert scored(borrower(), rated()).loc["P", "basis"] == "accounts"
    assert scored(borrower(years=[2023], net_income=None), rated()).loc["P", "basis"] == "rating"


def test_what_is_lacking_or_stale_is_said():
    row = scored(borrower(years=[2023], net_income=None, current_assets=None)).loc["P"]
    assert "without income statements" in row["real_world_notes"] and "working capital" in row["real_world_notes"]
    late = watchlist(workspace_of(borrower()), pd.Timestamp("2026-01-01")).iloc[0]
    assert not late["is_live"] and "stale statement" in late["status"]
    assert scored(borrower(years=[2023], total_assets=None)).loc["P", "basis"] == ""


def test_accounts_newer_than_the_last_price_are_scored():
    snapshot = workspace_of(one_firm(), borrower())
    row = score_table(snapshot).set_index("firm").loc["P"]
    assert row["real_world_pd_1y"] == pytest.approx(FirmCase(snapshot, "P", model_key="real_world").probability)
    assert watchlist(snapshot).set_index("firm").loc["P", "real_world_pd"] == pytest.approx(row["real_world_pd_1y"])
    assert watchlist(snapshot, pd.Timestamp("2021-07-01")).set_index("firm").loc["P", "basis"] == ""


def test_a_private_firm_goes_into_default_and_comes_out():
    parts = borrower(years=range(2022, 2029)), failed()
    rows = scored(*parts, every="month").set_index("date")["real_world_pd_1y"]
    assert rows[:"2024-07-31"].notna().all() and rows["2024-08-01":"2028-02-29"].isna().all()
    assert rows["2028-03-31":].notna().all() and rows.index.is_unique
    assert "defaulted on 2024-08-01" in scored(*parts, date="2025-01-01").loc["P", "status"]
    assert scored(*parts, rated(date="2024-12-01"), date="2025-01-01").loc["P", "basis"] == "accounts"
    assert AccountsCase(workspace_of(*parts), "P", pd.Timestamp("2025-01-01")).outlook is None


def test_later_accounts_change_no_earlier_month():
    snapshot, day = workspace_of(borrower(years=[2018, 2021, 2022, 2023], **FAILING)), pd.Timestamp("2023-12-31")
    whole = score_table(snapshot, every="month")
    known = score_table(as_known_on(snapshot, day), every="month", date=day)
    pd.testing.assert_frame_equal(known, whole[whole["date"] <= day])
    assert not whole["date"].between("2020-07-31", "2022-02-28").any()


def test_the_currency_unit_moves_nothing():
    def in_currency(currency, unit):
        fx = pd.DataFrame([{"date": "2023-12-29", "base": "USD", "quote": "JPY", "rate": 140}])
        tables = borrower(unit=unit) | {"firms": pd.DataFrame([{"firm": "P", "currency": currency}]), "fx": fx}
        return scored(tables).loc["P", "real_world_pd_5y"]

    assert in_currency("USD", 2e7) == pytest.approx(in_currency("JPY", 2e7 * 140))
    assert in_currency("USD", 2e7) < in_currency("JPY", 2e7)


def test_worse_accounts_never_lower_the_probability():
    rng = np.random.default_rng(0)
    rows = pd.DataFrame({name: rng.uniform(-1, 2, 500) for name in model.INPUT_COLUMNS})
    for name in ("book_earnings", "book_liquidity"):
        rows.loc[rng.random(500) < 0.3, name] = np.nan
    before = model.hazards(rows).cumsum(axis=1)
    for name, step in {"book_liabilities": 0.1, "book_earnings": -0.02, "book_liquidity": -0.1}.items():
        assert (model.hazards(rows.assign(**{name: rows[name] + step})).cumsum(axis=1) >= before).all()
    assert (np.diff(before, prepend=0) > 0).all()


def test_scenarios_and_why_it_moved():
    snapshot = workspace_of(borrower(net_income=-20))
    case = FirmCase(snapshot, "P", model_key="real_world")
    found = compare(case).set_index("name")["real_world_pd"]
    assert (found[list(EXAMPLES)] > found["As it is"]).all()
    name, scenario = list(EXAMPLES.items())[-1]
    assert scenario.probabilities(watchlist(snapshot), model="real_world").iloc[0] == pytest.approx(found[name])
    parts = attribute(case, pd.Timestamp("2023-06-30")).parts
    assert parts["Earnings"] == pytest.approx(parts.sum()) and parts.sum() > 0


@pytest.mark.slow
def test_the_model_ranks_later_failures_and_agency_ratings():
    accounts, listed = (MemorySnapshot(unpriced_panel(name)) for name in ("us_accounts", "us_2015_2017"))
    rows, ratings = refit.statement_rows(accounts), refit.statement_rows(listed)
    later = rows[rows["accounts_date"].dt.year > 2007]
    area = auc(model.first_year(later, refit.fit(rows.drop(later.index), ratings))[0], later["defaulted"].to_numpy())
    altman = measure(RATIOS["altman_z_double_prime"], with_lines(accounts_on(accounts, later["firm"], later["date"])))
    assert area >= 0.85 > auc(-altman["value"].fillna(0).to_numpy(), later["defaulted"].to_numpy()) > 0.8
    fresh, shipped = refit.fit(rows, ratings), model.shipped()
    for name in fresh.logits:
        assert fresh.logits[name].coefficients == pytest.approx(shipped.logits[name].coefficients, abs=1e-3)
    assert fresh.ratings["rating"] == pytest.approx(shipped.ratings["rating"], abs=1e-3)
    both = score_table(listed, date="2016-03-31").query("basis == 'accounts' and agency_rating != ''")
    assert len(both) > 200 and spearman(notches_of(both["implied_rating"]), notches_of(both["agency_rating"])) >= 0.55


@pytest.mark.slow
def test_validation_needs_no_prices(show):
    tables = unpriced_panel("us_accounts")
    tables = {
        name: rows[rows["firm"].str.endswith("17") | rows["firm"].str.endswith("5")] for name, rows in tables.items()
    }
    snapshot = MemorySnapshot({name: rows[rows["date"].astype(str) > "2008"] for name, rows in tables.items()})
    record = defaults.record(panel(snapshot))
    assert record.auc.value > 0.75 and record.overlap == 1
    assert "unavailable" not in validate(snapshot)["defaults"]
    assert "2004–12 for accounts" in show("/validation", snapshot).text()
