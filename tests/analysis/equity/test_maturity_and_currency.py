from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from brinkwatch.analysis.book.scores import score
from brinkwatch.analysis.book.watchlist import watchlist
from brinkwatch.analysis.equity import maturity
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.firm.currency import CurrencyCase, CurrencyWhatIf
from brinkwatch.analysis.inputs.dates import as_date
from brinkwatch.analysis.inputs.exchange_rates import log_rates
from brinkwatch.data.demo import cast
from brinkwatch.data.schema import TABLES
from brinkwatch.data.snapshot import MemorySnapshot
from support.firms import as_known_on


def test_the_maturity_wall_inverts_before_default_and_sound_firms_never_do(demo):
    days = FirmCase(demo, cast.MATURITY_WALL).geske_days
    began, ended = maturity.inversions(days)[-1]
    assert ended == days["date"].iloc[-1]
    assert (ended - began).days > 60
    assert (
        "Geske inversion"
        in watchlist(demo, ended - pd.Timedelta(days=30)).set_index("firm")["alerts"][cast.MATURITY_WALL]
    )
    ratings = demo.table("ratings")
    sound = sorted(set(ratings["firm"]) - set(ratings.loc[ratings["rating"].str.match("C|D|B[+-]?$"), "firm"]))
    rows = score(demo, sound, every="month")
    assert len(sound) > 35
    assert not (rows["geske_short_pd"] > rows["geske_forward_pd"]).any()


def test_refinancing_moves_risk_from_now_to_later(demo):
    days = FirmCase(demo, cast.MATURITY_WALL, as_date("2024-06-28")).geske_days.tail(1)
    same = maturity.refinanced(demo, days, maturity.Refinancing())
    pd.testing.assert_frame_equal(same[maturity.PROBABILITIES], days[maturity.PROBABILITIES], rtol=1e-7)
    moved = maturity.refinanced(demo, days, maturity.Refinancing(moved=1.0)).iloc[0]
    assert moved["geske_short_pd"] == 0
    assert moved["geske_forward_pd"] > days["geske_forward_pd"].iloc[0]


@pytest.mark.parametrize("firm", [cast.FOREIGN_BORROWER, cast.EXPORTER])
def test_the_estimator_recovers_the_demos_correlation(demo, firm):
    truth = next(story for story in cast.STORIES if story.firm == firm)
    if firm == cast.EXPORTER:
        # The truth is a correlation with the dollar; the basket is two-thirds dollar and one-third pound.
        levels = log_rates(demo, "EUR", ["USD", "GBP"], demo.table("fx")["date"].unique().to_numpy(), 0)
        moves = np.diff(levels, axis=0)
        truth = replace(truth, fx_correlation=truth.fx_correlation * np.corrcoef(moves[:, 0], moves @ [2, 1])[0, 1])
    case = CurrencyCase(FirmCase(demo, firm))
    today = case.today
    assert today["correlation_low"] < truth.fx_correlation < today["correlation_high"]
    assert case.days["own_vol"].median() == pytest.approx(truth.asset_vol, rel=0.1)


def test_quoting_a_pair_the_other_way_round_changes_nothing(demo):
    fx = demo.table("fx")
    turned = fx.assign(base=fx["quote"], quote=fx["base"], rate=1 / fx["rate"])
    other = MemorySnapshot({name: demo.table(name) for name in TABLES} | {"fx": turned})
    histories = [CurrencyCase(FirmCase(data, cast.EXPORTER)).history() for data in (demo, other)]
    pd.testing.assert_frame_equal(*histories, rtol=1e-9, atol=0)


def test_cross_rates_come_from_any_stored_pairs():
    pairs = pd.DataFrame(
        {"date": "2020-01-02", "base": ["EUR", "EUR", "BRL"], "quote": ["USD", "JPY", "USD"], "rate": [1.25, 150, 0.2]}
    )
    found = log_rates(
        MemorySnapshot({"fx": pairs}), "BRL", ["JPY", "CHF"], np.array(["2020-01-01", "2020-01-03"], "M8[us]"), 5
    )
    np.testing.assert_allclose(np.exp(found), [[np.nan, np.nan], [24, np.nan]])


def test_currency_results_use_no_later_data(demo):
    date = as_date("2021-05-12")
    cases = [CurrencyCase(FirmCase(data, cast.FOREIGN_BORROWER, date)) for data in (demo, as_known_on(demo, date))]
    pd.testing.assert_frame_equal(cases[0].history(), cases[1].history(), rtol=1e-12, atol=0)


def test_the_example_is_labelled_and_reduces_to_merton(real):
    firm = FirmCase(real, "CHK", as_date("2016-03-31"))
    case = CurrencyCase(firm)
    assert "example exposure" in dict(case.assumptions())
    assert case.history()["without_risk"].iloc[-1] == pytest.approx(firm.today["merton_pd"], rel=1e-8)
    assert case.probability(debt_share=0.0) == pytest.approx(firm.today["merton_pd"], rel=1e-8)


def test_the_safest_debt_share_is_the_natural_hedge(real):
    case = CurrencyCase(FirmCase(real, "CHK", as_date("2016-03-31")), CurrencyWhatIf(correlation=-0.3, fx_vol=0.3))
    assert case.safest_debt_share() == pytest.approx(0.3 * case.today["own_vol"] / 0.3, abs=0.006)


def test_a_devaluation_hurts_a_foreign_borrower_and_helps_an_exporter(demo):
    borrower, exporter = (CurrencyCase(FirmCase(demo, firm)) for firm in (cast.FOREIGN_BORROWER, cast.EXPORTER))
    assert borrower.probability(devaluation=0.2) > borrower.probability()
    assert exporter.probability(devaluation=0.2) < exporter.probability()
