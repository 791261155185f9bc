from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from brinkwatch.analysis import register
from brinkwatch.analysis.book.score_table import score_table
from brinkwatch.analysis.equity import structural, surveyed
from brinkwatch.analysis.equity.assumptions import USUAL
from brinkwatch.analysis.settings import DEFAULTS
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.models.extensions import leland
from support.firms import one_firm
from support.shared import shared_path

SURVEYED = [model for model in register.MODELS.values() if model.probability in surveyed.ASSUMES]


@pytest.fixture(scope="module")
def days(demo):
    return structural.firm_history(demo, "CORV").dropna(subset="merton_pd").iloc[::200]


@pytest.mark.slow
@pytest.mark.parametrize("panel", ["us_2015_2017", "us_2021_2025"])
def test_every_model_answers_wherever_merton_does_on_a_listed_panel(panel):
    folder = shared_path(f"data/{panel}")
    tables = {name: pd.read_parquet(folder / f"{name}.parquet") for name in ("prices", "balance_sheets")}
    snapshot = MemorySnapshot(tables | {"rates": pd.read_csv(folder / "rates.csv")})
    days = structural.calibrated(snapshot, snapshot.firms_in("prices"))
    ends = days.groupby(["firm", days["date"].to_numpy().astype("M8[M]")]).tail(1)
    rows = register.with_models(structural.with_probabilities(snapshot, ends, DEFAULTS), DEFAULTS, SURVEYED)
    assert rows["merton_pd"].notna().sum() > 25_000
    for model in SURVEYED:
        assert rows[model.column].between(0, 1).equals(rows["merton_pd"].notna()), model.key


def test_without_its_own_assumptions_a_model_is_mertons_or_black_coxs(days):
    plain = replace(USUAL, sharpe_ratio=0, payout=0, barrier_growth=0, rate_vol=0, jump_share=0, accounts_noise=0)
    unpaid = surveyed.vasicek(days.assign(rate=0.0), 1.0, DEFAULTS, replace(plain, coupon_spread=0, dividend_yield=0))
    np.testing.assert_allclose(unpaid, days["merton_pd"])
    limits = {"merton_drift": "merton", "shimko": "merton"} | dict.fromkeys(
        ["covenant", "longstaff_schwartz", "zhou", "duffie_lando"], "black_cox"
    )
    for key, limit in limits.items():
        found = register.MODELS[key].probability(days, 1.0, DEFAULTS, plain)
        np.testing.assert_allclose(found, days[f"{limit}_pd"], rtol=1e-6, err_msg=key)


def test_lelands_fit_prices_the_observed_equity_and_its_volatility(days):
    fit, rate = surveyed.leland_fit(days), days["rate"].clip(lower=0.01)
    coupon = (rate + 0.02) * (days["short_term_debt"] + days["long_term_debt"])
    terms = {"asset_vol": fit.asset_vol, "rate": rate, "coupon": coupon, "tax": 0.25, "bankruptcy_cost": 0.3}
    equity, higher = (leland.value(asset_value=fit.asset_value * factor, **terms).equity for factor in (1, 1 + 1e-7))
    np.testing.assert_allclose(equity, days["equity"], rtol=1e-6)
    np.testing.assert_allclose(fit.asset_vol * (higher / equity - 1) / 1e-7, days["equity_vol"], rtol=1e-5)


def test_score_leaves_them_out_until_asked_and_says_when_one_is_not_solved(monkeypatch):
    snapshot = MemorySnapshot(one_firm())
    assert not {model.column for model in SURVEYED} & set(score_table(snapshot))
    solved = score_table(snapshot, models=["leland"]).iloc[0]
    assert 0 < solved["leland_pd"] < 1 and "converged" not in solved["status"]
    failing = replace(register.MODELS["leland"], probability=lambda days, *_: np.full(len(days), np.nan))
    monkeypatch.setitem(register.MODELS, "leland", failing)
    assert score_table(snapshot, models=["leland"]).iloc[0]["status"].endswith("Leland not converged")
