"""The calculator, for a firm with no files."""

from typing import Any

from dash import Output

from brinkwatch.analysis.firm.case import typed_firm
from brinkwatch.components import cards, formats
from brinkwatch.components.controls import Number
from brinkwatch.components.figures.firm import MODELS, probability_terms
from brinkwatch.components.theme import message_chart
from brinkwatch.pages.firm.controls import TABS, TYPED, TYPED_LONG_DEBT, TYPED_RATE, TYPED_SHORT_DEBT, page
from brinkwatch.pages.shared.choices import HORIZON, UNCERTAINTY, settings_of
from brinkwatch.pages.shared.page import View


def _problem(field: Number, value: float | None) -> str:
    if value is None:
        return "Type a number."
    if field is TYPED_RATE:
        return "" if abs(value) <= 1 else "Type a rate between −100 and 100."
    if field in (TYPED_SHORT_DEBT, TYPED_LONG_DEBT):
        return "" if value >= 0 else "Debt cannot be negative."
    return "" if value > 0 else "This must be above zero."


@page.updates(
    Output("calculator-result", "children"),
    Output("calculator-terms", "figure"),
    *(Output(field.message_id, "children") for field in TYPED),
    on=[*TYPED, UNCERTAINTY, HORIZON],
    tab=(TABS, "calculator"),
)
def calculate(view: View) -> tuple[Any, ...]:
    problems = [_problem(field, view[field]) for field in TYPED]
    if any(problems):
        return None, message_chart("Correct the marked fields to see a result."), *problems
    equity, vol, short, long, rate = (view[field] for field in TYPED)
    if short + long == 0:
        return cards.finding("With no debt, the default probability is 0."), message_chart("No debt."), *problems
    settings, point = settings_of(view), short + long / 2
    result, table = typed_firm(equity=equity, equity_vol=vol, default_point=point, rate=rate, settings=settings)
    within = f"{formats.horizon(settings.horizon)}, risk-neutral"
    figures = cards.key_figures(
        *(
            cards.key_figure(name, formats.probability(result[f"{model}_pd"]), within)
            for model, name in MODELS.items()
            if f"{model}_pd" in result
        ),
        cards.key_figure("Distance to default", formats.number(result["distance_to_default"]), "standard deviations"),
        cards.key_figure(
            "Assets", formats.money(result["asset_value"]), f"volatility {formats.percent(result['asset_vol'])}"
        ),
    )
    subtitle = (
        f"Equity {formats.money(equity)} · volatility {formats.percent(vol)} · default point {formats.money(point)} · "
        f"rate {formats.percent(rate, 2)} · barrier uncertainty {settings.uncertainty:g} · "
        "with no history, leverage is taken to be at its six-month high"
    )
    return figures, probability_terms(table, "Typed firm", subtitle), *problems
