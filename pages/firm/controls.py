"""The firm page's controls."""

from dataclasses import replace

from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.firm.currency import estimated_correlation
from brinkwatch.analysis.register import LEADER, MODELS
from brinkwatch.analysis.settings import Shock
from brinkwatch.components.controls import Buttons, Choice, Choices, Day, Number, Slider, Switch, Tabs
from brinkwatch.components.picker import Pickers
from brinkwatch.data.rating_scale import NOTCHES
from brinkwatch.pages.firm import model_controls
from brinkwatch.pages.shared import choices
from brinkwatch.pages.shared.page import Page, View


def _shock(name: str, label: str, low: int, high: int, help: str) -> Slider[float]:
    marks = {low: f"−{-low}", 0: "0", high: f"+{high}"}
    return Slider(name, label, low=low, high=high, step=1, default=0, marks=marks, scale=0.01, help=help)


EQUITY_SHOCK = _shock(
    "equity-shock", "Share price (%)", -90, 100, "Volatility is held. Without a share price, it moves book equity."
)
DEBT_SHOCK = _shock("debt-shock", "Debt (%)", -90, 200, "Equity and earnings are held.")
VOLATILITY_SHOCK = _shock(
    "volatility-shock",
    "Volatility (%)",
    -50,
    200,
    "A relative change: +50 takes 20% to 30%. For I² it is the assets' volatility.",
)
CURRENCY_SHOCK = Slider(
    "currency-shock",
    "Devaluation (%)",
    low=0,
    high=80,
    step=1,
    default=0,
    marks=(0, 40, 80),
    scale=0.01,
    help="The home currency loses this much at once. Only firms with a stored exposure feel it.",
)
CORRELATION_SHOCK = Slider(
    "correlation-shock",
    "Change in FX correlation",
    low=-1.5,
    high=1.5,
    step=0.05,
    default=0,
    marks={-1.5: "−1.5", 0: "0", 1.5: "+1.5"},
    help="Added to the estimated correlation of the firm's assets with its home currency, which stays within ±1.",
)
SHOCKS = [EQUITY_SHOCK, DEBT_SHOCK, VOLATILITY_SHOCK, CURRENCY_SHOCK, CORRELATION_SHOCK]
ERROR_BAND = Switch(
    "band", "Show the ranges", default=False, help="The error in the real-world estimate, and in I²'s volatility."
)
SINCE = Day("since", "Since", placeholder="A year earlier")
TARGET = Number("target", "Target probability (%)", scale=0.01, placeholder="A round number above")
TARGET_GRADE = Choice(
    "target-grade",
    "Or a grade",
    options={grade: grade for grade in NOTCHES[6:18]},
    placeholder="None",
    help="The target is then that grade's default rate over the horizon, on the master scale.",
)
COMPARED = Choices("scenarios", "Compare", placeholder="All scenarios")
RECOVERY = Slider(
    "recovery",
    "Recovery (%)",
    low=0,
    high=95,
    step=1,
    default=40,
    marks=(0, 40, 95),
    scale=0.01,
    help="The share of a bond's market value, just before default, that its holders keep.",
)
PEERS = Pickers("peers", "Compare with", placeholder="Add peers")
PEERS.connect()
INPUTS_DAY = Day("day", "Day", placeholder="As-of date", help="Or click a day on the history chart.")

TYPED_EQUITY = Number("typed-equity", "Market value of equity", default=3000)
TYPED_VOLATILITY = Number("typed-volatility", "Equity volatility (%)", default=45, scale=0.01)
TYPED_SHORT_DEBT = Number("typed-short-debt", "Short-term debt", default=1000)
TYPED_LONG_DEBT = Number("typed-long-debt", "Long-term debt", default=4000)
TYPED_RATE = Number("typed-rate", "Risk-free rate (%)", default=3, scale=0.01)
TYPED = [TYPED_EQUITY, TYPED_VOLATILITY, TYPED_SHORT_DEBT, TYPED_LONG_DEBT, TYPED_RATE]

TABS = Tabs(
    "firm-tabs",
    default="history",
    options={
        "history": "History",
        "evidence": "All evidence",
        "terms": "Term structure",
        "moved": "Why it moved",
        "stress": "What breaks it",
        "scenarios": "Scenarios",
        "models": "Every model",
        "barrier": "I²'s barrier",
        "calculator": "Calculator",
        "inputs": "Inputs",
        "notes": "Notes",
    },
    groups={
        "Evidence": ("evidence", "terms"),
        "Stress": ("stress", "scenarios"),
        "Models": ("models", "barrier", "calculator"),
        "Inputs and notes": ("inputs", "notes"),
    },
)

ASSUMPTIONS = [choices.DEFAULT_POINT, choices.VOLATILITY, choices.ASSET_METHOD, choices.RATE]
PROBABILITY = Buttons(
    "probability",
    "Probability",
    options={key: MODELS[key].label for key in (LEADER, "i2")},
    default=LEADER,
    help="The one that what-ifs, stresses and “Why it moved” are about. I² is risk-neutral.",
)
BASE = [choices.FIRM, choices.DATE, PROBABILITY, choices.UNCERTAINTY, choices.HORIZON, *ASSUMPTIONS]
CASE = [*BASE, *SHOCKS]

page = Page(
    "/firm",
    "Firm",
    order=1,
    controls=[
        *CASE,
        PEERS,
        ERROR_BAND,
        SINCE,
        TARGET,
        TARGET_GRADE,
        COMPARED,
        RECOVERY,
        INPUTS_DAY,
        *TYPED,
        *model_controls.ALL,
        TABS,
    ],
)


def shock_of(view: View) -> Shock:
    shock = Shock(view[EQUITY_SHOCK], view[DEBT_SHOCK], view[VOLATILITY_SHOCK], view[CURRENCY_SHOCK])
    if not view[CORRELATION_SHOCK] or (estimate := estimated_correlation(choices.case_of(view))) is None:
        return shock
    return replace(shock, fx_correlation=round(min(max(estimate + view[CORRELATION_SHOCK], -1), 1), 2))


def chosen_case(view: View) -> FirmCase:
    return replace(choices.case_of(view), model_key=view[PROBABILITY])


def shocked_case(view: View) -> FirmCase:
    return replace(chosen_case(view), shock=shock_of(view))
