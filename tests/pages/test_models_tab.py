import base64

import numpy as np
import pytest

from brinkwatch.analysis import register
from brinkwatch.analysis.book.score_table import score_table
from brinkwatch.analysis.firm.every_model import assumptions_of
from brinkwatch.analysis.settings import Settings
from brinkwatch.components.text.every_model import in_percent
from brinkwatch.pages.firm.model_controls import ASSUMED

LINK = "/firm?firm=CORV&tab=models"


def lines(shown, graph):
    traces = shown.figure(graph)["data"]
    return {trace["name"]: np.frombuffer(base64.b64decode(trace["y"]["bdata"])) for trace in traces}


def test_the_tab_gives_the_range_and_the_numbers_that_score_writes(show, demo):
    shown = show(f"{LINK}&horizon=30")
    row = score_table(demo, "CORV", settings=Settings(horizon=2.5), models=list(register.MODELS)).iloc[0]
    found = {model.label: row[model.column] for model in register.MODELS.values()}
    drawn = lines(shown, "firm-models")
    assert {label: drawn[label][6] for label in found} == pytest.approx(found)
    sentence = shown.text("models-finding")
    assert f"from {in_percent(min(found.values()))} to {in_percent(max(found.values()))}" in sentence
    assert f"The highest is {max(found, key=found.get)}" in sentence
    assert f"The lowest is {min(found, key=found.get)} (" in sentence
    assert "2.5 years" in shown.text("models-table") and "tax 25%" in shown.text("models-table")
    assert not any("base case" in name for name in drawn)


@pytest.mark.parametrize("model", [m for m in register.MODELS.values() if assumptions_of(m)], ids=lambda m: m.key)
def test_a_model_shows_its_own_sliders_and_each_moves_it(show, model):
    link = f"{LINK}&explored-model={model.key}"
    shown = show(link)
    assert {name for name, slider in ASSUMED.items() if not shown[f"{slider.id}-box"]["hidden"]} == set(
        assumptions_of(model)
    )
    assert shown["models-leland"]["hidden"] == (model.key != "leland")
    for name in assumptions_of(model):
        moved = show(f"{link}&{ASSUMED[name].id}={ASSUMED[name].high}")
        if (model.key, name) == ("leland", "bankruptcy_cost"):
            assert moved.text("models-best-debt") != shown.text("models-best-debt")
        else:
            drawn = lines(moved, "firm-models")
            assert drawn[f"{model.label}, base case"].tolist() == lines(shown, "firm-models")[model.label].tolist()
            assert np.isfinite(drawn[model.label]).all()


@pytest.mark.parametrize("shock", ["equity-shock=-40", "debt-shock=50"])
def test_a_what_if_raises_every_model(show, shock):
    before, after = (lines(show(f"{LINK}&{more}"), "firm-models") for more in ("", shock))
    assert [model.key for model in register.MODELS.values() if not after[model.label][3] > before[model.label][3]] == []


def test_lelands_best_debt_is_the_top_of_the_curve_and_todays_is_on_the_balance_sheet(show):
    shown = show(LINK)
    drawn = lines(shown, "firm-best-debt")
    assert drawn["Best debt"][0] == drawn["Debt and equity together"].max() > drawn["Today's debt"][0]
    assert "worth most with debt of USD 0," in show(f"{LINK}&tax=0").text("models-best-debt")


def test_doubt_about_the_accounts_lifts_the_short_spreads_off_black_coxs(show):
    link = f"{LINK}&explored-model=duffie_lando&accounts-noise="
    certain, doubted = lines(show(f"{link}0"), "firm-doubt"), lines(show(f"{link}40"), "firm-doubt")
    assert certain["Duffie–Lando"].tolist() == certain["Black–Cox"].tolist()
    assert doubted["Duffie–Lando"][0] > 1 > doubted["Black–Cox"][0]
    with_no_recovery = lines(show("/firm?firm=CORV&tab=terms&recovery=0"), "firm-short-spread")["I² short spread"]
    assert doubted["I²"][2] == pytest.approx(with_no_recovery[-1])


def test_a_firm_with_no_debt_gets_a_sentence(show):
    shown = show("/firm?firm=QUIL&tab=models")
    assert "no debt" in shown.text("models-finding") and shown["models-leland"]["hidden"]


def test_the_short_spread_and_the_curves_of_several_days(show):
    shown = show("/firm?firm=CORV&tab=terms")
    latest = lines(shown, "firm-spread-terms")["I², 40% recovery"]
    by_day = lines(shown, "firm-spreads-by-day")
    assert list(by_day) == ["31 Dec 2025", "23 Dec 2025", "30 Sep 2025", "31 Dec 2024"]
    assert by_day["31 Dec 2025"] == pytest.approx(latest)
    assert lines(shown, "firm-short-spread")["I² short spread"][-1] == pytest.approx(latest[0])
    then = lines(show("/firm?firm=CORV&tab=terms&date=2024-06-30"), "firm-probability-terms")["I²"]
    chosen = lines(show("/firm?firm=CORV&tab=terms&earlier-day=2024-06-30"), "firm-probabilities-by-day")
    assert chosen["28 Jun 2024"] == pytest.approx(then)


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("option", "Implied volatility 46.1%"),
        ("option&typed-expiry=60", "must expire before"),
        ("implied&typed-second-volatility=47", "Leverage 75.0% discounted debt ÷ assets Asset volatility 14.8%"),
        ("implied&typed-second-volatility=44", "imply no debt"),
        ("implied&typed-second-volatility=60", "No leverage explains"),
        ("implied&typed-second-strike=100", "different strikes"),
        # Black and Scholes give 10.45 for this call, and exp(−0.03) of that is 10.14.
        ("vulnerable&typed-strike=100&typed-expiry=12&typed-rate=5&typed-volatility=20&typed-equity=-1", "Call 10.14%"),
    ],
)
def test_the_calculators_options(show, typed, words):
    shown = show(f"/firm?tab=calculator&calculation={typed}")
    assert words in shown.text("calculator-result")
    assert shown["typed-equity-box"]["hidden"] == (not typed.startswith("option"))


def test_choosing_a_model_brings_up_its_sliders_on_a_phone(visit, demo_server):
    analyst = visit(demo_server, LINK, width=400)
    assert not analyst.page.locator("#jump-share").is_visible()
    with analyst.changing("firm-models"):
        analyst.choose("explored-model", "Zhou")
    with analyst.changing("firm-models"):
        analyst.move_slider("jump-share")
    assert "45% of variance from jumps" in analyst.text("#models-table")
    assert analyst.page.evaluate("document.documentElement.scrollWidth") <= 400
