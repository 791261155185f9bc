"""The firm page's layout."""

from typing import Any

from dash import html

from brinkwatch.analysis.assessment import grade_names
from brinkwatch.analysis.scenarios import scenario_labels
from brinkwatch.components import cards
from brinkwatch.components.cards import chart_card
from brinkwatch.components.controls import reset_button
from brinkwatch.data.rating_scale import NOTCHES
from brinkwatch.pages.firm import calculator, controls, models, notes
from brinkwatch.pages.firm.controls import page
from brinkwatch.pages.firm.questions import SCENARIO
from brinkwatch.pages.shared.choices import HORIZON, UNCERTAINTY, firm_bar, firm_options
from brinkwatch.pages.shared.page import View


def _scenarios(view: View) -> list[Any]:
    compared = view.show(controls.COMPARED, options=scenario_labels(view.snapshot))
    return [
        cards.side_by_side(SCENARIO.show(view), compared),
        chart_card("firm-scenarios", 360),
        html.Div(id="scenario-table"),
    ]


def _target_grades(view: View) -> dict[str, str]:
    """Each of the lender's own grades is reached at its best letter."""
    names = dict(zip(NOTCHES, grade_names(view.snapshot), strict=True))
    best = {names[letters]: letters for letters in reversed(list(controls.TARGET_GRADE.options))}
    return {letters: name for name, letters in reversed(best.items())}


def _panels(view: View) -> dict[str, Any]:
    return {
        "history": chart_card("firm-history", 520),
        "evidence": [html.Div(id="evidence-finding"), chart_card("firm-evidence", 420), html.Div(id="evidence-table")],
        "moved": [cards.toolbar(view.show(controls.SINCE)), html.Div(id="moved-finding"), chart_card("firm-waterfall")],
        "stress": [
            html.Div(
                cards.toolbar(
                    view.show(controls.TARGET),
                    view.show(controls.TARGET_GRADE, options=_target_grades(view), clearable=True),
                ),
                className="calculator",
            ),
            html.Div(id="stress-finding"),
            chart_card("firm-tornado", 340),
        ],
        "scenarios": _scenarios(view),
        "terms": [
            cards.toolbar(view.show(controls.RECOVERY)),
            cards.side_by_side(chart_card("firm-probability-terms"), chart_card("firm-spread-terms")),
            html.Div(id="firm-market-spread"),
            html.Div(id="firm-terms-table"),
            *models.through_time_panel(view),
        ],
        "models": models.panel(view),
        "barrier": [chart_card("firm-fan"), chart_card("firm-assets"), chart_card("firm-barrier")],
        "inputs": [cards.toolbar(view.show(controls.INPUTS_DAY)), html.Div(id="firm-inputs", className="panel")],
        "notes": notes.panel(view),
        "calculator": calculator.panel(view),
    }


def _side(view: View) -> list[Any]:
    is_unusual = any(view[control] != control.read(control.default) for control in controls.ASSUMPTIONS)
    return [
        view.show(controls.PROBABILITY),
        view.show(HORIZON),
        view.show(controls.ERROR_BAND),
        cards.group_heading("What if", reset_button([*controls.SHOCKS, UNCERTAINTY])),
        view.show(UNCERTAINTY),
        *map(view.show, controls.SHOCKS[:3]),
        html.Div([view.show(control) for control in controls.SHOCKS[3:]], id="firm-currency-shock", hidden=True),
        cards.fold("Assumptions", *map(view.show, controls.ASSUMPTIONS), open=is_unusual),
    ]


@page.layout
def layout(view: View) -> list[Any]:
    return [
        firm_bar(view, view.show(controls.PEERS, options=firm_options(view.snapshot))),
        html.Div(id="firm-summary", className="summary"),
        cards.beside(view.show(controls.TABS, panels=_panels(view)), _side(view)),
        cards.method(
            "One score gives both the grade and the real-world probability. It adds distress, fitted on the "
            "bankruptcies of listed US firms, to the rating that size, volatility, debt and dividends imply. After the "
            "first year, risk drifts toward what is usual for the grade. A firm with no usable share price is judged "
            "by its accounts, and a bank by the worst of its accounts, shares and rating. The range covers errors of "
            "estimation, at 90%, and not a recession.",
            cards.formula(
                "distress = a + b·ln(liabilities ÷ equity) + c·ln(volatility) + d·net income ÷ assets "
                "+ e·ln(price ÷ its year's high)"
            ),
            "In the other three models, equity is a call option on the firm's assets, struck at its default point "
            "D. Its value E and volatility give the assets V and their volatility σ:",
            cards.formula("E = V Φ(d₁) − D e⁻ʳᵀ Φ(d₂),   σE E = Φ(d₁) σ V"),
            "Merton's probability is that assets end the horizon below D, and Black–Cox's that they touch it on the "
            "way. I² averages Black–Cox over a barrier that nobody can see: a beta law with mean D, below the "
            "height κ = D ÷ the highest leverage of six months.",
            cards.formula("variance of the barrier = uncertainty × D (κ − D) ÷ 10"),
            "All three are risk-neutral: assets grow at the risk-free rate, so they are not forecasts. "
            "A line leaves the chart where it falls below 0.0001%.",
            source="Campbell, Hilscher and Szilagyi (2008); Merton (1974); Black and Cox (1976); "
            "Giesecke and Goldberg (2004), “Forecasting Default in the Face of Uncertainty”.",
        ),
    ]
