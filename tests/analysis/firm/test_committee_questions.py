from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from brinkwatch.analysis.book.watchlist import watchlist
from brinkwatch.analysis.firm import attribution, evidence, scenarios, stress
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.inputs.dates import as_date
from brinkwatch.analysis.settings import Settings, Shock
from brinkwatch.data.demo import cast
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.data.workspace import Workspace
from brinkwatch.errors import InputError
from support.firms import one_firm


def test_shapley_values_average_every_order():
    values, effects = np.random.default_rng(0).random(16), np.zeros(4)
    for order in permutations(range(4)):
        joined = 0
        for player in order:
            effects[player] += (values[joined | 1 << player] - values[joined]) / 24
            joined |= 1 << player
    np.testing.assert_allclose(attribution.shapley_values(values, 4), effects)


@pytest.mark.parametrize("settings", [Settings(), Settings(5, 3, "ladder", "quarter", "kmv")])
def test_the_attribution_sums_to_the_change(real, settings):
    case, since = FirmCase(real, "CHK", as_date("2016-03-31"), settings), as_date("2014-06-30")
    change = attribution.attribute(case, since)
    assert change.parts.sum() == pytest.approx(case.today["i2_pd"] - case.on(since).today["i2_pd"], rel=1e-9)
    assert change.parts["Share price"] > 0


def test_an_input_that_did_not_change_gets_no_share():
    parts = attribution.attribute(FirmCase(MemorySnapshot(one_firm()), "X")).parts
    assert parts[["Share count", "Debt", "Interest rates"]].abs().max() < 1e-12 < abs(parts["Share price"])


@pytest.mark.parametrize(("firm", "target"), [(cast.FOREIGN_BORROWER, 0.6), (cast.STILL_SLIDING, 0.5), ("BELC", 0.02)])
def test_each_reverse_stress_fed_back_gives_its_target(demo, firm, target):
    case = FirmCase(demo, firm)
    changes = stress.reverse_stress(case, target).changes
    assert ("devaluation" in changes) == (firm == cast.FOREIGN_BORROWER)
    for lever, change in changes.items():
        assert replace(case, shock=Shock(**{lever: change})).what_if_today["i2_pd"] == pytest.approx(target, rel=1e-6)


def test_a_target_out_of_reach_or_already_passed_says_so(demo):
    exporter = FirmCase(demo, cast.EXPORTER)
    assert np.isnan(stress.reverse_stress(exporter, 0.5).changes["devaluation"])
    assert set(stress.reverse_stress(exporter, 1e-6).changes.values()) == {0}


def test_the_sampling_band_holds_the_history_and_is_wider_on_fewer_returns(demo):
    def width(window):
        case = FirmCase(demo, cast.STILL_SLIDING, settings=Settings(volatility=window))
        low, high = stress.sampling_band(case)
        assert low[-1] < case.today["i2_pd"] < high[-1]
        return high[-1] - low[-1]

    assert width("quarter") > 1.5 * width("year")


def test_all_the_evidence_or_why_it_is_missing(demo):
    assert set(evidence.gather(FirmCase(demo, cast.STILL_SLIDING)).at(5)) == {
        "cds",
        "real_world",
        "i2",
        "black_cox",
        "merton",
        "bonds",
        "rating",
    }
    assert "currency" in evidence.gather(FirmCase(demo, cast.FOREIGN_BORROWER)).at(5)
    bare = evidence.gather(FirmCase(MemorySnapshot(one_firm()), "X"))
    assert [source.model for source in bare.sources] == ["real_world", "i2", "black_cox", "merton", "geske"]
    assert len(bare.missing) == 4


def test_a_saved_scenario_gives_the_firm_pages_number_on_the_watchlist(demo, tmp_path):
    shock = Shock(equity=-0.2, debt=0.1, devaluation=0.3)
    with Workspace(tmp_path).transaction("test", "ana") as change:
        scenarios.save_scenario(change, "Crisis", shock, 4.0)
        with pytest.raises(InputError, match="already"):
            scenarios.save_scenario(change, "Crisis", Shock(), 2.0)
    saved = scenarios.find_scenario(Workspace(tmp_path).snapshot(), "Crisis")
    applied = saved.probabilities(watchlist(demo).set_index("firm"))
    case = FirmCase(demo, cast.FOREIGN_BORROWER, settings=Settings(uncertainty=4.0), shock=shock)
    assert (saved.author, applied[case.firm], applied[cast.NO_DEBT]) == ("ana", case.what_if_today["i2_pd"], 0)
