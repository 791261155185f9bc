import pandas as pd
import pytest

from brinkwatch.analysis.bonds import market
from brinkwatch.analysis.bonds.case import usual_issuer
from brinkwatch.analysis.bonds.history import curves_table
from brinkwatch.analysis.bonds.large_markets import QUICK_FITS, all_at_hand, fit_all
from brinkwatch.analysis.bonds.market import BondSettings
from brinkwatch.analysis.bonds.measures import bond_implied_pd
from brinkwatch.analysis.bonds.ranking import ranking
from brinkwatch.data.snapshot import MemorySnapshot
from support.bonds import DAY, many_issuers

COUNT = QUICK_FITS + 10
SAFEST = f"I{COUNT:04}"


def forget_markets():
    market._whole_market.cache_clear()
    market._market_without.cache_clear()


@pytest.fixture(scope="module")
def bonds():
    return many_issuers(COUNT)


@pytest.fixture
def fits(monkeypatch):
    """The fits made since the test began, in a process that remembers no market."""
    made, fit_prices = [], market.fit_prices
    monkeypatch.setattr(market, "fit_prices", lambda *args, **options: made.append(1) or fit_prices(*args, **options))
    forget_markets()
    return made


def test_an_issuer_against_another_costs_two_fits_and_a_third_without_a_bond(bonds, fits):
    snapshot = MemorySnapshot({"bonds": bonds})
    found = bond_implied_pd(snapshot, "I0001", [5], settings=BondSettings(risk_free=SAFEST))
    assert found.available and len(fits) == 2
    without = BondSettings(risk_free=SAFEST, left_out=frozenset({("I0001", "I0001-3")}))
    assert "1 left out" in bond_implied_pd(snapshot, "I0001", [5], settings=without).status
    assert len(fits) == 3


def test_the_page_opens_on_the_highest_yield_without_fitting_everyone(bonds, fits):
    assert usual_issuer(MemorySnapshot({"bonds": bonds})) == "I0001"
    assert len(fits) < COUNT / 3


def test_kept_fits_give_the_same_ranking_until_a_price_changes(bonds, fits):
    snapshot, day = MemorySnapshot({"bonds": bonds}), (DAY, "EUR", False)
    assert not all_at_hand(snapshot, *day)
    fit_all(snapshot, *day)
    forget_markets()
    assert all_at_hand(snapshot, *day)
    ranked = ranking(snapshot, DAY, "EUR").set_index("firm").sort_index()
    assert len(fits) == COUNT

    afresh = curves_table(snapshot.table("bonds")).set_index("firm")
    columns = ["a0", "kappa", "pd_5y", "status"]
    pd.testing.assert_frame_equal(ranked[columns], afresh[columns], check_exact=True)
    assert not all_at_hand(MemorySnapshot({"bonds": bonds.assign(price=bonds["price"] + 0.01)}), *day)


def test_a_probability_against_the_envelope_keeps_its_fits_for_other_processes(bonds, fits):
    snapshot = MemorySnapshot({"bonds": bonds.assign(price=bonds["price"] - 0.01)})
    first = bond_implied_pd(snapshot, "I0001", [5])
    forget_markets()
    again = bond_implied_pd(snapshot, "I0001", [5])
    assert first.available and again.probabilities == first.probabilities and len(fits) == COUNT


def test_a_probability_needs_no_cache_folder(bonds, monkeypatch, tmp_path):
    (tmp_path / "a file").touch()
    monkeypatch.setenv("BRINKWATCH_CACHE", str(tmp_path / "a file"))
    assert bond_implied_pd(MemorySnapshot({"bonds": bonds}), "I0001", [5]).available


def test_few_issuers_are_slow_only_with_svenssons_curve():
    snapshot = MemorySnapshot({"bonds": many_issuers(10, years=range(1, 11))})
    assert all_at_hand(snapshot, DAY, "EUR", False) and not all_at_hand(snapshot, DAY, "EUR", True)
