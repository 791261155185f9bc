import numpy as np
import pandas as pd
import pytest
from scipy import stats

from brinkwatch.analysis.migration.book import typed_book
from brinkwatch.analysis.migration.source import select
from brinkwatch.analysis.tails import explorer, fits, losses
from brinkwatch.analysis.tails.own_tails import own_tails
from brinkwatch.data.matrices import named_matrix
from brinkwatch.data.readers.tables.rating_history import RatingRecords
from brinkwatch.data.snapshot import MemorySnapshot
from support.histories import MATRIX, panel_records

MOODYS = named_matrix("moodys")


def test_the_explorer_meets_the_normal_and_heavier_tails_raise_default():
    normal, heavy, blurred = (explorer.explore(MOODYS, *settings) for settings in [(2,), (1.5,), (1.5, 0.5)])
    assert normal.grade == "Baa"
    assert normal.probability == normal.normal_probability < 1e-15
    assert 1e-3 < heavy.probability < blurred.probability


def test_a_historys_asset_correlation_is_recovered():
    rng, limits = np.random.default_rng(0), stats.norm.ppf(np.minimum(MATRIX.cumsum(axis=1)[:, :-1], 1))
    parts = []
    for year in range(120):  # A fresh cohort each year, withdrawn after it, so that the book never runs down.
        start = rng.integers(0, 3, 400)
        shocks = np.sqrt(0.2) * rng.standard_normal() + np.sqrt(0.8) * rng.standard_normal(400)
        states = np.array([start, (shocks[:, None] > limits[start]).sum(axis=1), np.full(400, 4)])
        records = panel_records(states, grades=["A", "BBB", "BB", "D", "NR"])
        parts.append(
            records.assign(firm=records["firm"] + f"/{year}", date=records["date"] + pd.DateOffset(years=year))
        )
    found, path = fits.factor_loading(select(RatingRecords("simulated", pd.concat(parts).assign(agency=""))), 2)
    assert found.lower**2 < 0.2 < found.upper**2 < found.lower**2 + 0.1
    assert path["factor"].std() == pytest.approx(1, abs=0.1)


def test_a_firms_own_tails_ignore_new_statements_and_later_prices():
    dates = pd.bdate_range("2020-01-01", periods=900)
    returns = stats.levy_stable.rvs(1.6, 0, scale=0.006, size=900, random_state=4)
    prices = pd.DataFrame({"firm": "X", "date": dates, "close": 50 * np.exp(returns.cumsum())})
    sheets = pd.DataFrame({"firm": "X", "date": pd.to_datetime(["2019-06-30", "2021-06-30"]), "shares": 10.0})
    sheets = sheets.assign(short_term_debt=[100.0, 190.0], long_term_debt=0.0)
    whole, early = (MemorySnapshot({"prices": rows, "balance_sheets": sheets}) for rows in (prices, prices[:800]))
    found = own_tails(whole, "X", dates[799])
    assert found.fit == own_tails(early, "X").fit
    assert found.fit.alpha_interval[0] < 1.6 < found.fit.alpha_interval[1]
    assert found.quantiles["observed"].max() < returns[:800].max()
    assert found.probability > 10 * found.normal_probability


def test_the_normal_law_sees_no_defaults_in_a_good_book():
    book = typed_book(MOODYS, "A 1 x 200")
    risk = losses.portfolio_losses(MOODYS, book, level=0.999, scenarios=20_000).risk
    assert risk.loc["normal", "from_defaults"] == 0 < risk.loc["stable", "from_defaults"]
    assert risk.loc["stable", "expected_shortfall"] > 10 * risk.loc["normal", "expected_shortfall"]


def test_another_specification_is_not_fitted_again(show, monkeypatch):
    first = show("/tails?tab=calibration&specification=stable").chart("tails-fitted")
    monkeypatch.setattr(fits, "calibrate", lambda *_: pytest.fail("fitted again"))
    assert show("/tails?tab=calibration&specification=normal").chart("tails-fitted") != first
