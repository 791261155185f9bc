from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from brinkwatch.analysis.equity.structural import probabilities
from brinkwatch.analysis.validation import comparison, events, findings, ratings
from brinkwatch.analysis.validation.panel import SIGNALS, Panel, panel
from brinkwatch.data.demo.credit import RATING_LAG_MONTHS
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.models.validation.ranking import auc


@pytest.mark.parametrize("kind", ["downgrade", "upgrade"])
def test_the_event_study_finds_the_demos_lead(demo, kind):
    study = events.event_study(panel(demo), "merton_pd", events.Selection(kind))
    assert study.sharpest_month == RATING_LAG_MONTHS
    # A firm drifts for some months before it crosses the agency's threshold.
    assert RATING_LAG_MONTHS <= study.earliest_month <= 2 * RATING_LAG_MONTHS
    assert study.trend.p_value(events.Selection(kind).direction) < 0.1


def test_an_event_study_by_hand():
    rows = pd.DataFrame(
        [
            (firm, month, level, 8, True)
            for firm, level in zip("ABC", (0.1, 0.2, 0.3), strict=True)
            for month in range(600, 640)
        ],
        columns=["firm", "month", "i2_pd", "notch", "is_testable"],
    )
    rows.loc[(rows["firm"] == "A") & (rows["month"] >= 627), "i2_pd"] = 0.9
    # Month 630 is July 2022, when two agencies act.
    changes = pd.DataFrame({"firm": "A", "date": pd.to_datetime(["2022-07-05", "2022-07-20"]), "change": [1, 2]})
    day = pd.Timestamp("2023-04-30")
    data = Panel(MemorySnapshot({}), day, rows, changes.assign(kind="downgrade", previous_notch=8), day)
    study = events.event_study(data, "i2_pd", events.Selection(grade="investment", size="large", earlier="first"))
    assert study.events == 1
    assert list(study.months["adjusted"].loc[[-4, -3, 2]]) == pytest.approx([-0.1, 0.6, 0.6])
    assert "too few" in findings.lead(study, "i2_pd", events.Selection())


def test_each_split_divides_the_events(demo):
    def count(**choice):
        return len(events.select(panel(demo), events.Selection(**choice)))

    for name, parts in {"grade": events.GRADES, "size": events.SIZES, "earlier": events.HISTORIES}.items():
        whole, *split = (count(**{name: part}) for part in parts)
        assert sum(split) == whole and min(split) > 0


def test_on_shuffled_events_every_signal_is_like_chance(demo):
    found, rng = comparison.sample(panel(demo), "downgrade"), np.random.default_rng(0)
    assert comparison.verdict(found, "warning_score") == "useful"
    shuffled = rng.permutation(found.happened)
    assert [auc(found[name], shuffled) for name in SIGNALS] == pytest.approx([0.5] * len(SIGNALS), abs=0.03)


def test_events_handed_to_other_firms_are_called_no_better_than_chance(real):
    data = panel(real)
    outcomes = data.rated[["days_to_downgrade", "days_to_upgrade"]]
    outcomes = outcomes.set_axis(np.roll(outcomes.index, len(outcomes) // 2))
    shuffled = replace(data, rows=data.rows.assign(**outcomes), as_of=data.as_of + pd.Timedelta(days=1))
    assert "no better than chance" in findings.ranking(comparison.sample(shuffled, "downgrade"), "warning_score")
    assert (
        events.terciles(shuffled, "i2_pd", 2).downgrades.lower < 0 < events.terciles(data, "i2_pd", 2).downgrades.lower
    )


def test_months_whose_outcome_is_unknown_are_left_out(real):
    assert comparison.sample(panel(real), "downgrade").rows["date"].max() == pd.Timestamp("2016-04-29")


def test_the_fit_recovers_the_uncertainty_that_made_the_default_rates(demo, monkeypatch):
    data = panel(demo)
    rows = data.rated[data.rated["default_point"] > 0]
    made = probabilities(rows, rows["horizon_rate"].to_numpy(), 1.0, 3.7)["i2_pd"]
    rates = made.groupby(rows["notch"].map(ratings.LETTERS)).transform("median").groupby(rows["notch"]).first()
    monkeypatch.setattr(ratings, "real_world_probabilities", lambda *_: rates)
    assert ratings.fit_uncertainty(replace(data), "sp").uncertainty == pytest.approx(3.7, abs=0.15)


def test_the_currency_model_is_tested_too_and_is_merton_without_an_exposure(demo):
    rows = panel(demo).rows.dropna(subset="merton_pd").set_index("firm")
    assert (rows.loc["SERR", "currency_pd"] > rows.loc["SERR", "merton_pd"]).mean() > 0.9
    assert rows.loc["CORV", "currency_pd"].equals(rows.loc["CORV", "merton_pd"])
