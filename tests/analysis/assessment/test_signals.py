import numpy as np
import pandas as pd
import pytest

from brinkwatch.analysis.book.firm_signals import firm_signals
from brinkwatch.analysis.book.score_table import score_table
from brinkwatch.analysis.book.scores import score
from brinkwatch.analysis.book.watchlist import needs_attention
from brinkwatch.analysis.inputs.dates import as_date
from brinkwatch.analysis.migration.rating_default import rating_default_probability
from brinkwatch.analysis.settings import Settings
from brinkwatch.analysis.validation.held_out import fit_warning_afresh, held_out_figures
from brinkwatch.analysis.warning import _fit as signals_fit
from brinkwatch.analysis.warning import _peers as signals_peers
from brinkwatch.analysis.warning import signals
from brinkwatch.data.schema import TABLES
from brinkwatch.data.snapshot import MemorySnapshot
from support.firms import as_known_on, one_firm

CRISIS = as_date("2016-03-31")
BOTH = ["implied_rating", "warning_score"]


def changed(snapshot, **tables):
    return MemorySnapshot({name: snapshot.table(name) for name in TABLES} | tables)


@pytest.mark.slow
def test_held_out_firms_meet_the_targets(real):
    figures = held_out_figures(real, "2016-03-31", "2014-06-01", "2016-06-30")
    assert figures["Spearman, implied rating"] >= 0.60
    assert figures["AUC, warning score"] >= 0.65
    # The published baselines, which show that the events and the months are theirs. They took the latest rating.
    assert (figures["Spearman, distance to default"], figures["AUC, distance to default"]) == pytest.approx(
        (0.55, 0.59), abs=0.015
    )


def test_the_shipped_coefficients_are_those_that_the_script_fits(real):
    fresh, shipped = fit_warning_afresh(real), signals_fit.shipped()
    assert fresh.warning == pytest.approx(shipped.warning, abs=1e-4)


@pytest.mark.slow
def test_deleting_later_data_changes_no_signal(real, monkeypatch, tmp_path):
    # Small samples, so that choosing the peers and the fitted firms is tested too.
    monkeypatch.setattr(signals_peers, "MOST_PEERS", 40)
    monkeypatch.setattr(signals_fit, "MOST_FIRMS_IN_A_FOLD", 12)
    day, prices = as_date("2015-08-19"), real.table("prices")
    listed = prices["firm"].map(lambda firm: pd.Timestamp("2013-01-01") + pd.Timedelta(days=ord(firm[0]) % 4 * 400))
    whole = changed(real, prices=prices[prices["date"] >= listed])
    found = []
    for snapshot in (whole, as_known_on(whole, day)):
        monkeypatch.setenv("BRINKWATCH_CACHE", str(tmp_path / str(len(found))))
        rows = score(snapshot, every="month", date=day).dropna(subset="date")
        found.append(signals(snapshot, rows).set_index([rows["firm"], rows["date"]]))
    assert found[0]["downgraded_firms"].max() >= 10
    pd.testing.assert_frame_equal(*found, check_exact=True)


def test_one_wrong_rating_moves_the_scale_a_little_and_no_grade_of_distress(real):
    ratings = real.table("ratings")
    wrong = changed(real, ratings=ratings.assign(rating=ratings["rating"].mask(ratings["firm"] == "CHK", "AAA")))
    rows = score(real, date=CRISIS)
    before, after = (signals(data, rows)["implied_notch"].set_axis(rows["firm"]) for data in (real, wrong))
    assert after["CHK"] == pytest.approx(before["CHK"], abs=0.01)
    assert (before != after).mean() > 0.5 and (before - after).abs().max() < 0.2


def test_every_way_of_scoring_gives_the_same_signals(real):
    expected = score_table(real, date=CRISIS).set_index("firm").loc["MRO", BOTH].tolist()
    unusual = Settings(uncertainty=5, horizon=3, default_point="total", volatility="quarter", rate=0.1)
    for options in ({"date": CRISIS}, {"every": "month"}, {"every": "day"}, {"date": CRISIS, "settings": unusual}):
        assert score_table(real, ["MRO"], **options).set_index("date").loc[CRISIS, BOTH].tolist() == expected
    assert needs_attention(real, CRISIS).set_index("firm").loc["MRO", BOTH].tolist() == expected
    found = firm_signals(real, "MRO", CRISIS, "moodys")
    assert [found.implied_rating, found.warning_score] == expected
    assert found.real_world_pd == rating_default_probability(found.implied_rating, 1, "moodys").probability
    closes = real.table("prices", ["MRO"]).set_index("date")["close"]
    assert f"shares returned −{1 - closes[CRISIS] / closes['2015-04-01']:.0%} in a year" in found.reasons[0]


def test_a_new_days_prices_refit_nothing(real, monkeypatch):
    score_table(as_known_on(changed(real), as_date("2016-03-30")), ["CHK"], every="month")
    monkeypatch.setattr(signals_fit, "_fits", lambda *_: pytest.fail("refitted"))
    assert score_table(as_known_on(changed(real), CRISIS), ["CHK"], every="month")["date"].iloc[-1] == CRISIS


def test_a_lone_unrated_firm_gets_the_shipped_formula_and_stays_ok():
    tables = one_firm()
    tables["balance_sheets"][["short_term_debt", "long_term_debt", "shares"]] *= 10**7
    snapshot = MemorySnapshot(tables)
    row, found = score_table(snapshot).iloc[0], firm_signals(snapshot, "X")
    vol = np.sqrt(252 * np.pi / 2) * np.abs(np.diff(np.log(tables["prices"]["close"]))[-252:]).mean()
    terms = [1, np.log(vol / 0.25), np.log(row["equity"] / 2e10), 6e9 / (6e9 + row["equity"]) - 0.3, 0]
    assert found.implied_notch == pytest.approx(np.dot(signals_fit.shipped().market, terms), abs=0.4501)
    assert (row["status"], 0 < row["warning_score"] < 1) == ("ok", True)
    assert all(words in " ".join(found.notes) for words in ("no agency rating", "shipped", "peers are assumed"))


def test_size_is_measured_in_dollars():
    def in_currency(currency, per_dollar, stored=True):
        tables = one_firm()
        tables["firms"]["currency"] = tables["rates"]["currency"] = currency
        tables["balance_sheets"][["short_term_debt", "long_term_debt", "shares"]] *= int(1e7 * per_dollar)
        fx = pd.DataFrame({"date": ["2020-01-01", "2021-01-01"], "base": "USD", "quote": currency, "rate": per_dollar})
        snapshot = MemorySnapshot(tables | ({"fx": fx} if stored else {}))
        return firm_signals(snapshot, "X").implied_notch, score_table(snapshot)["status"][0]

    dollars = in_currency("USD", 1, stored=False)[0]
    assert in_currency("INR", 83)[0] == pytest.approx(dollars)
    assert in_currency("INR", 83, stored=False) == (pytest.approx(dollars, abs=0.2), "ok")
    assert "typical size" in in_currency("KES", 130, stored=False)[1]


def test_the_status_says_why_a_signal_is_missing_or_doubtful():
    tables = one_firm()
    tables["ratings"] = pd.DataFrame({"firm": ["X"], "date": "2021-03-01", "rating": "D"})
    days = score_table(MemorySnapshot(tables), every="day").set_index("date")
    assert days.loc["2020-01-02", BOTH].isna().all()
    assert "under six months" in days["status"]["2020-06-30"]
    assert days["status"]["2021-02-26"] == "ok"
    assert (days["status"]["2021-03-01"], np.isnan(days["warning_score"]["2021-03-01"])) == (
        "defaulted on 2021-03-01",
        True,
    )


def test_rated_firms_with_no_prices_leave_the_shipped_coefficients():
    tables, others = one_firm(), [f"F{number}" for number in range(30)]
    tables["ratings"] = pd.DataFrame({"firm": others, "date": "2020-01-01", "rating": "A"})
    tables["balance_sheets"] = pd.concat([tables["balance_sheets"].assign(firm=firm) for firm in ("X", *others)])
    rows = score_table(MemorySnapshot(tables)).set_index("firm")
    assert rows.loc["X", BOTH].tolist() == score_table(MemorySnapshot(one_firm())).loc[0, BOTH].tolist()
    assert set(rows["status"][others]) == {"from its rating"}
