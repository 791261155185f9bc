"""The firm page's Models tab, and I²'s term structure through time."""

from dataclasses import replace
from typing import Any

from dash import Output, html

from brinkwatch.analysis import register
from brinkwatch.analysis.firm import every_model, spread_history
from brinkwatch.analysis.settings import NO_SHOCK
from brinkwatch.components import cards
from brinkwatch.components.cards import chart_card
from brinkwatch.components.controls import reset_button
from brinkwatch.components.figures import every_model as figures
from brinkwatch.components.text import every_model as text
from brinkwatch.components.theme import message_chart
from brinkwatch.pages.firm.controls import BASE, CASE, RECOVERY, TABS, page, shocked_case
from brinkwatch.pages.firm.model_controls import ASSUMED, EARLIER_DAY, MODEL, assumed_in
from brinkwatch.pages.shared.choices import case_of
from brinkwatch.pages.shared.page import View


def _how_they_differ() -> Any:
    return cards.fold(
        "How the models differ",
        html.P(
            "Every share-price model starts from the same equity, volatility and debt, so they differ only in how "
            "default happens: a shortfall on the last day, a first touch of a barrier, a jump across it, too little "
            "cash flow, or the shareholders' own choice. "
            "Leland's shareholders pay the coupon C until assets fall to the barrier B:"
        ),
        cards.formula("B = (1 − tax) × C ÷ (r + σ² ÷ 2)"),
        html.P(
            "The four models with a coupon fit the assets to equity by their own formulas, at a rate of at least 1%. "
            "The league table on the validation page tests every model on your defaults, ratings and CDS quotes."
        ),
        html.P("Source: Dror Parnes, dissertation, survey of structural models.", className="muted"),
    )


def panel(view: View) -> list[Any]:
    sliders = [html.Div(view.show(slider), id=f"{slider.id}-box", hidden=True) for slider in ASSUMED.values()]
    return [
        html.Div(id="models-finding"),
        chart_card("firm-models", 520),
        html.Div(
            [
                cards.toolbar(view.show(MODEL, searchable=False), reset_button(list(ASSUMED.values()))),
                html.P(id="models-help", className="muted"),
                html.Div(sliders, className="model-sliders"),
            ],
            className="panel",
        ),
        html.Div([html.Div(id="models-best-debt"), chart_card("firm-best-debt", 320)], id="models-leland", hidden=True),
        html.Div([html.Div(id="models-doubt"), chart_card("firm-doubt", 320)], id="models-duffie-lando", hidden=True),
        html.Div(id="models-table"),
        html.Div(_how_they_differ(), className="panel method"),
    ]


@page.updates(
    Output("models-help", "children"),
    *(Output(f"{slider.id}-box", "hidden") for slider in ASSUMED.values()),
    on=[MODEL],
    tab=(TABS, "models"),
)
def offer_sliders(view: View) -> tuple[Any, ...]:
    model = register.MODELS[view[MODEL]]
    own = every_model.assumptions_of(model)
    note = "The data does not give these, so they are assumed." if own else "It has no assumptions of its own to set."
    return f"{model.help} {note}", *(name not in own for name in ASSUMED)


@page.updates(
    Output("models-finding", "children"),
    Output("firm-models", "figure"),
    Output("models-table", "children"),
    on=[*CASE, MODEL, *ASSUMED.values()],
    tab=(TABS, "models"),
)
def compare(view: View) -> tuple[Any, ...]:
    case, assumed, chosen = shocked_case(view), assumed_in(view), register.MODELS[view[MODEL]]
    curves = every_model.by_horizon(case, assumed)
    usual = every_model.by_horizon(replace(case, shock=NO_SHOCK))[chosen.key]
    table = text.table(case, curves, assumed)
    return (
        cards.answer(text.disagreement(case, curves, every_model.chosen_barriers(case, assumed))),
        figures.by_horizon(case, curves, chosen, assumed, usual),
        html.Div(cards.table(table, numeric=list(table.columns[1:-2])), className="panel model-table"),
    )


@page.updates(
    Output("models-best-debt", "children"),
    Output("firm-best-debt", "figure"),
    Output("models-leland", "hidden"),
    on=[*CASE, MODEL, *ASSUMED.values()],
    tab=(TABS, "models"),
)
def best_debt(view: View) -> tuple[Any, ...]:
    case, assumed = shocked_case(view), assumed_in(view)
    if view[MODEL] != "leland" or not case.has_result:
        return None, message_chart("Choose Leland's model, for a firm with debt."), True
    found = every_model.capital_structure(case, assumed)
    sentence = text.best_debt(found, case.today["currency"])
    return cards.answer(sentence), figures.capital_structure(case, found, assumed), False


@page.updates(
    Output("models-doubt", "children"),
    Output("firm-doubt", "figure"),
    Output("models-duffie-lando", "hidden"),
    on=[*CASE, MODEL, *ASSUMED.values()],
    tab=(TABS, "models"),
)
def doubted_spreads(view: View) -> tuple[Any, ...]:
    case, assumed = shocked_case(view), assumed_in(view)
    if view[MODEL] != "duffie_lando" or not case.has_result:
        return None, message_chart("Choose Duffie–Lando, for a firm with debt."), True
    spreads = every_model.short_spreads(case, assumed)
    usual = every_model.short_spreads(replace(case, shock=NO_SHOCK))["duffie_lando"]
    return cards.answer(text.doubt(spreads, assumed)), figures.doubted_spreads(case, spreads, assumed, usual), False


def through_time_panel(view: View) -> list[Any]:
    return [
        cards.group_heading("Through time"),
        chart_card("firm-short-spread", 300),
        cards.toolbar(view.show(EARLIER_DAY)),
        cards.side_by_side(chart_card("firm-probabilities-by-day"), chart_card("firm-spreads-by-day")),
    ]


@page.updates(Output("firm-short-spread", "figure"), on=[*BASE, RECOVERY], tab=(TABS, "terms"))
def short_spread(view: View) -> Any:
    case = case_of(view).require_result()
    return figures.short_spread(case, spread_history.short_spreads(case, view[RECOVERY]), view[RECOVERY])


@page.updates(
    Output("firm-probabilities-by-day", "figure"),
    Output("firm-spreads-by-day", "figure"),
    on=[*BASE, RECOVERY, EARLIER_DAY],
    tab=(TABS, "terms"),
)
def terms_by_day(view: View) -> tuple[Any, ...]:
    case = case_of(view)
    tables = spread_history.term_structures(case, view[RECOVERY], view[EARLIER_DAY])
    return figures.terms_by_day(case, tables, view[RECOVERY])
