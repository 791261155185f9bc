"""The calculator, for a firm with no files, and for options that depend on a firm's credit."""

from collections.abc import Callable
from typing import Any

import numpy as np
from dash import Output, html

from brinkwatch.analysis.firm import typed_options
from brinkwatch.analysis.firm.case import typed_firm
from brinkwatch.components import cards, formats
from brinkwatch.components.controls import Number
from brinkwatch.components.figures import every_model as figures
from brinkwatch.components.figures.firm import MODELS, probability_terms
from brinkwatch.components.theme import message_chart
from brinkwatch.errors import InputError
from brinkwatch.models.options import vulnerable
from brinkwatch.pages.firm.controls import (
    TABS,
    TYPED,
    TYPED_LONG_DEBT,
    TYPED_RATE,
    TYPED_SHORT_DEBT,
    TYPED_VOLATILITY,
    page,
)
from brinkwatch.pages.firm.model_controls import (
    CALCULATION,
    EXPIRY,
    MATURITY,
    OPTION_FIELDS,
    QUOTES,
    STRIKE,
    WRITER_SPREAD,
)
from brinkwatch.pages.shared.choices import HORIZON, UNCERTAINTY, settings_of
from brinkwatch.pages.shared.page import View

_FIELDS = [*TYPED, *OPTION_FIELDS]


def panel(view: View) -> list[Any]:
    fields = [html.Div(view.show(field), id=f"{field.id}-box", hidden=field not in TYPED) for field in _FIELDS]
    return [
        cards.toolbar(view.show(CALCULATION)),
        html.P("No files are needed. The numbers start as an example; use any one unit.", className="muted"),
        html.Div(fields, className="typed-fields"),
        html.Div(id="calculator-result"),
        cards.chart_card("calculator-terms", 320),
    ]


def _problem(field: Number, value: float | None) -> str:
    if value is None:
        return "Type a number."
    if field is TYPED_RATE:
        return "" if abs(value) <= 1 else "Type a rate between −100 and 100."
    if field in (TYPED_SHORT_DEBT, TYPED_LONG_DEBT):
        return "" if value >= 0 else "Debt cannot be negative."
    if field is WRITER_SPREAD:
        return "" if value >= 0 else "A spread cannot be negative."
    return "" if value > 0 else "This must be above zero."


def _probability(view: View) -> tuple[Any, Any]:
    equity, vol, short, long, rate = (view.required(field) for field in TYPED)
    if short + long == 0:
        return cards.finding("With no debt, the default probability is 0."), message_chart("No debt.")
    settings, point = settings_of(view), short + long / 2
    result, table = typed_firm(equity=equity, equity_vol=vol, default_point=point, rate=rate, settings=settings)
    within = f"{formats.horizon(settings.horizon)}, risk-neutral"
    shown = cards.key_figures(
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
    return shown, probability_terms(table, "Typed firm", subtitle)


def _dates(view: View) -> str:
    return (
        f"expiry in {formats.horizon(view.required(EXPIRY))} · debt due in {formats.horizon(view.required(MATURITY))}"
    )


def _option(view: View) -> tuple[Any, Any]:
    equity, vol, short, long, rate = (view.required(field) for field in TYPED)
    option, smile = typed_options.option_on_equity(
        equity=equity,
        equity_vol=vol,
        debt=short + long,
        rate=rate,
        maturity=view.required(MATURITY),
        strike=view.required(STRIKE),
        expiry=view.required(EXPIRY),
    )
    shown = cards.key_figures(
        cards.key_figure("Call", formats.percent(float(option.call) / equity, 2), "of the share price"),
        cards.key_figure("Put", formats.percent(float(option.put) / equity, 2), "of the share price"),
        cards.key_figure("Implied volatility", formats.percent(float(option.implied_vol)), "in Black–Scholes"),
    )
    subtitle = (
        f"Geske (1979) · equity {formats.money(equity)} · volatility today {formats.percent(vol)} · "
        f"debt {formats.money(short + long)} · rate {formats.percent(rate, 2)} · {_dates(view)}"
    )
    return shown, figures.smile(smile, "share price", subtitle)


def _implied(view: View) -> tuple[Any, Any]:
    first_strike, first_vol, second_strike, second_vol = (view.required(field) for field in QUOTES)
    firm, smile = typed_options.firm_behind_options(
        vols=(first_vol, second_vol),
        strikes=(first_strike, second_strike),
        expiry=view.required(EXPIRY),
        maturity=view.required(MATURITY),
    )
    term = formats.horizon(view.required(MATURITY))
    shown = cards.key_figures(
        cards.key_figure("Leverage", formats.percent(float(firm.leverage)), "discounted debt ÷ assets"),
        cards.key_figure("Asset volatility", formats.percent(float(firm.asset_vol)), "a year"),
        cards.key_figure("Merton probability", formats.probability(float(firm.pd)), f"{term}, risk-neutral"),
        cards.key_figure(
            "Spread", formats.basis_points(float(firm.spread)), f"{term}, zero-coupon; usually far below the market's"
        ),
    )
    return shown, figures.smile(smile, "forward price", f"Hull, Nelken and White (2004) · {_dates(view)}")


def _vulnerable(view: View) -> tuple[Any, Any]:
    terms = {
        "strike": view.required(STRIKE),
        "vol": view.required(TYPED_VOLATILITY),
        "expiry": view.required(EXPIRY),
        "rate": view.required(TYPED_RATE),
    }
    spreads = np.linspace(0, max(0.1, 2 * view.required(WRITER_SPREAD)), 41)
    option, others = (
        vulnerable.value(spot=1, spread=spread, **terms) for spread in (view.required(WRITER_SPREAD), spreads)
    )

    def price(label: str, risky: Any, riskless: Any) -> Any:
        note = f"of the share price; {formats.percent(riskless, 2)} from a safe writer"
        return cards.key_figure(label, formats.percent(risky, 2), note)

    shown = cards.key_figures(
        price("Call", option.call, option.riskless_call),
        price("Put", option.put, option.riskless_put),
        cards.key_figure("Lost to credit risk", formats.percent(float(option.share_lost), 2), "of either price"),
    )
    subtitle = (
        f"Hull and White (1995) · strike {formats.percent(terms['strike'], 0)} · "
        f"volatility {formats.percent(terms['vol'])} · expiry in {formats.horizon(terms['expiry'])} · "
        f"rate {formats.percent(terms['rate'], 2)} · the writer's default is independent of the share price"
    )
    return shown, figures.vulnerable_prices(spreads, others.call, others.put, subtitle)


_CALCULATIONS: dict[str, tuple[Callable[[View], tuple[Any, Any]], list[Number]]] = {
    "probability": (_probability, TYPED),
    "option": (_option, [*TYPED, STRIKE, EXPIRY, MATURITY]),
    "implied": (_implied, [*QUOTES, EXPIRY, MATURITY]),
    "vulnerable": (_vulnerable, [TYPED_VOLATILITY, TYPED_RATE, STRIKE, EXPIRY, WRITER_SPREAD]),
}


@page.updates(*(Output(f"{field.id}-box", "hidden") for field in _FIELDS), on=[CALCULATION], tab=(TABS, "calculator"))
def offer_fields(view: View) -> list[bool]:
    return [field not in _CALCULATIONS[view[CALCULATION]][1] for field in _FIELDS]


@page.updates(
    Output("calculator-result", "children"),
    Output("calculator-terms", "figure"),
    *(Output(field.message_id, "children") for field in _FIELDS),
    on=[CALCULATION, *_FIELDS, UNCERTAINTY, HORIZON],
    tab=(TABS, "calculator"),
)
def calculate(view: View) -> tuple[Any, ...]:
    work_out, needed = _CALCULATIONS[view[CALCULATION]]
    problems = [_problem(field, view[field]) if field in needed else "" for field in _FIELDS]
    if any(problems):
        return None, message_chart("Correct the marked fields to see a result."), *problems
    try:
        return *work_out(view), *problems
    except InputError as error:
        return cards.notice(str(error)), message_chart("Nothing to draw."), *problems
