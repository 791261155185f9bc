"""The decision page's controls, and the decision that they describe."""

import json
from dataclasses import replace
from functools import lru_cache
from typing import Any

import pandas as pd
from dash import html

from brinkwatch.analysis.book._decisions import decision_on, usual_borrower
from brinkwatch.analysis.decision import BASE, Decision
from brinkwatch.analysis.decision._record import stored_hash
from brinkwatch.analysis.decision._scenario_case import with_scenario
from brinkwatch.analysis.decision._trial import with_trial
from brinkwatch.analysis.inputs.firms import find_firm
from brinkwatch.analysis.scenarios import Scenario, find_scenario
from brinkwatch.components import cards
from brinkwatch.components.controls import Choice, Hidden, Slider, Tabs
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.pages.shared.choices import DATE, FIRM, firm_options
from brinkwatch.pages.shared.forms import STORED
from brinkwatch.pages.shared.page import Page, View

MILLION = 1e6


def _slider(name: str, label: str, low: int, high: int, step: float, help: str) -> Slider[float]:
    marks = {low: f"−{-low}"} | {0: "0", high: f"+{high}"}
    key = name.replace("_", "-")
    return Slider(
        f"decision-{key}", label, key=key, low=low, high=high, step=step, default=0, marks=marks, scale=0.01, help=help
    )


SLIDERS = {
    name: _slider(name, *settings)
    for name, settings in {
        "revenue": ("Revenue in year 1 (%)", -60, 40, 1, "A step that stays, such as a lost customer."),
        "growth": ("Growth (points)", -15, 15, 0.5, "Added to each year's growth in revenue."),
        "margin": ("EBITDA margin (points)", -20, 20, 0.5, "−2 takes a margin of 10% to 8%."),
        "working_capital": (
            "Working capital (points)",
            -15,
            15,
            0.5,
            "Of revenue. +5 is about 18 more days to be paid.",
        ),
        "investment": ("Investment (points)", -10, 10, 0.5, "Capital expenditure, as a share of revenue."),
        "interest": ("Interest rate (points)", -5, 10, 0.25, "On all debt, as if it were all floating."),
        "payout": ("Profit paid out (points)", -100, 100, 5, "−100 stops all payouts."),
        "refinanced": ("Maturing debt refinanced (points)", 0, 100, 5, "Old debt and bullets. At 0, all is repaid."),
    }.items()
}
CASE = Choice("decision-case", "Case", key="case", default=BASE)
SCENARIO = Choice("decision-scenario", "Downside", key="scenario", placeholder="This borrower's own")
EDITED = Hidden("decision-edited", key="facility")
TRIAL = Hidden("decision-trial", key="trial")
TABS = Tabs(
    "decision-tabs",
    default="repayment",
    options={
        "request": "Request",
        "repayment": "Repayment",
        "covenants": "Covenants",
        "security": "Security",
        "price": "Price",
        "approval": "Grade and approval",
    },
)
# What a callback that shows results listens to.
SHOWN = [FIRM, DATE, TRIAL, SCENARIO, *SLIDERS.values(), STORED]

page = Page(
    "/decision", "Decision", order=1.7, controls=[FIRM, DATE, TRIAL, SCENARIO, *SLIDERS.values(), CASE, EDITED, TABS]
)


def firm_of(view: View) -> str:
    if (linked := view[FIRM]) is not None:
        return find_firm(view.snapshot, linked)
    return usual_borrower(view.snapshot, None) or next(iter(firm_options(view.snapshot)))


def stored_decision(view: View) -> Decision:
    """As it is stored, on the latest data: what forms edit."""
    return decision_on(view.snapshot, firm_of(view))


@lru_cache(maxsize=16)
def _tried(
    snapshot: Snapshot,
    firm: str,
    date: pd.Timestamp | None,
    trial: str,
    scenario: Scenario | None,
    sizes: tuple[float, ...],
    _stored: str,
) -> Decision:
    """Kept, because the finding and the open tab ask for the same one at each step of a slider."""
    decision = with_trial(decision_on(snapshot, firm, date), json.loads(trial))
    if scenario and not decision.refusal:
        decision = with_scenario(decision, scenario)
    return replace(decision, shift={name: size for name, size in zip(SLIDERS, sizes, strict=True) if size})


def decision_of(view: View) -> Decision:
    """With the link's date, trial, scenario and sliders."""
    firm, sizes = firm_of(view), tuple(view[slider] for slider in SLIDERS.values())
    scenario = find_scenario(view.snapshot, name) if (name := view[SCENARIO]) else None
    return _tried(
        view.snapshot, firm, view[DATE], json.dumps(view[TRIAL]), scenario, sizes, stored_hash(view.snapshot, firm)
    )


def unmoved(decision: Decision) -> Decision | None:
    return replace(decision, shift={}) if decision.shift else None


def on_screen(value: float | None, unit: float) -> float | None:
    return None if value is None or pd.isna(value) else float(f"{value / unit:.12g}")


def panel(table: pd.DataFrame, text_columns: int = 1, style: str = "") -> Any:
    if table.empty:
        return None
    return html.Div(cards.table(table, list(table.columns[text_columns:])), className=f"panel {style}".strip())
