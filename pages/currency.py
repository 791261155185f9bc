"""The currency page: what if the currency moves against the firm?"""

from dataclasses import replace
from typing import Any

import pandas as pd
from dash import Input, Output, State, dcc, html, no_update
from dash.exceptions import PreventUpdate

from brinkwatch.analysis.corrections import WithExposure
from brinkwatch.analysis.equity import exposures
from brinkwatch.analysis.firm.currency import CurrencyCase, CurrencyWhatIf
from brinkwatch.analysis.status import beyond_barrier, sentences
from brinkwatch.components import cards, formats
from brinkwatch.components.cards import chart_card, key_figure
from brinkwatch.components.controls import Choice, Slider, Tabs
from brinkwatch.components.figures import currency as figures
from brinkwatch.components.text._assessment import leading_numbers, loss_number
from brinkwatch.errors import InputError
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.choices import DATE, FIRM, HORIZON, case_of, firm_bar, ranked_firms
from brinkwatch.pages.shared.forms import STORED, write
from brinkwatch.pages.shared.page import Page, View


def _percent(name: str, label: str, high: int, **options: Any) -> Slider:
    return Slider(
        name, f"{label} (%)", low=0, high=high, marks=(0, high / 2, high), scale=0.01, **{"step": 1, **options}
    )


SLIDERS = {
    "correlation": Slider(
        "fx-correlation",
        "Correlation",
        low=-1,
        high=1,
        step=0.01,
        marks=(-1, 0, 1),
        help="Of the firm's assets with the strength of its home currency. It starts at the estimate.",
    ),
    "fx_vol": _percent("fx-volatility", "Exchange-rate volatility", 60, step=0.5),
    "debt_share": _percent("foreign-debt", "Foreign share of debt", 100),
    "asset_share": _percent("foreign-assets", "Foreign share of assets", 100),
    "devaluation": _percent(
        "devaluation",
        "One-off devaluation",
        80,
        default=0,
        help="The home currency loses this much of its value at once.",
    ),
}
# Over one year most firms' Merton probability is too small for a currency to show in it.
LONG_HORIZON = replace(HORIZON, default=60)
FOREIGN = Choice(
    "foreign-currency",
    "Foreign currency",
    placeholder="As it is",
    help="Puts all of the firm's foreign debt and assets in this currency.",
)
TABS = Tabs(
    "currency-tabs",
    default="history",
    options={"history": "Over time", "surface": "Surface", "sensitivity": "Sensitivities", "estimate": "Estimates"},
)
BASE = [FIRM, DATE, FOREIGN]
CASE = [*BASE, LONG_HORIZON, *SLIDERS.values()]

page = Page("/currency", "Currency", order=3, controls=[*CASE, TABS])


def _base_case(view: View) -> CurrencyCase:
    case, chosen = CurrencyCase(case_of(view).require_result(), example=view[FOREIGN]), view[FOREIGN]
    if chosen == case.home:
        raise InputError(f"{chosen} is the home currency of {case.firm.label}. Choose another foreign currency.")
    if chosen is None or case.today["is_example"] or list(case.basket["currency"]) == [chosen]:
        return case
    shares = {name: [case.value(name)] for name in ("asset_share", "debt_share")}
    rows = pd.DataFrame({"firm": case.firm.firm, "currency": chosen, **shares})
    return CurrencyCase(replace(case.firm, snapshot=WithExposure(view.snapshot, rows, case.today["date"])))


def _is_tried_out(case: CurrencyCase) -> bool:
    """Whether the chosen currency is not the stored one."""
    return isinstance(case.firm.snapshot, WithExposure)


def _starting_values(view: View) -> dict[str, float]:
    """Where each slider rests when there is no what-if: the firm's own value, to the nearest step."""
    try:
        case = _base_case(view)
        own = {name: case.value(name) / slider.scale for name, slider in SLIDERS.items()}
    except InputError:
        own = dict.fromkeys(SLIDERS, 0.0)
    return {name: min(round(round(own[name] / s.step) * s.step, 2), s.high) for name, s in SLIDERS.items()}


def _start_mark(view: View, resets: int | None) -> dict[str, Any]:
    return {"firm": view[FIRM], "resets": resets or 0, "values": _starting_values(view)}


def _case(view: View) -> CurrencyCase:
    start = _starting_values(view)
    moved = {name: view[s] for name, s in SLIDERS.items() if view[s] not in (None, s.read(start[name]))}
    return replace(_base_case(view), what_if=CurrencyWhatIf(**moved))


def _most_exposed(view: View) -> str | None:
    exposed = view.snapshot.firms_in("exposures")
    if view[FIRM] is not None or not exposed or not view.snapshot.row_count("prices"):
        return None
    return next((firm for firm in ranked_firms(view) if firm in exposed), None)


@page.layout
def layout(view: View) -> list[Any]:
    bar = firm_bar(view, usual=_most_exposed(view))
    start = _starting_values(view)
    small_button = "btn btn-sm btn-outline-secondary"
    currencies = exposures.currency_choices(view.snapshot)
    panels = {
        "history": chart_card("currency-history", 420),
        "surface": chart_card("currency-surface", 460),
        "sensitivity": [
            cards.side_by_side(chart_card("currency-correlation", 280), chart_card("currency-fx_vol", 280)),
            chart_card("currency-debt_share", 280),
        ],
        "estimate": html.Div(id="currency-estimates", className="panel"),
    }
    side = [
        view.show(LONG_HORIZON),
        cards.group_heading("What if", html.Button("Reset", id="currency-reset", className=small_button)),
        *(view.show(slider, start[name]) for name, slider in SLIDERS.items()),
        view.show(FOREIGN, options=dict(zip(currencies, currencies, strict=True)), clearable=True),
        html.Div(id="currency-saving"),
    ]
    return [
        bar,
        dcc.Store(id="currency-started", data=_start_mark(view, 0)),
        html.Div(id="currency-summary", className="summary"),
        cards.beside(view.show(TABS, panels=panels), side),
        html.Div(id="currency-meaning", className="panel"),
        cards.method(
            "This is Merton's model with debt or assets that move with an exchange rate. The net exposure w is the "
            "foreign share of debt less that of assets, and δ takes the place of the asset volatility σV:",
            cards.formula("δ² = σV² + w² σS² + 2 ρ w σV σS"),
            "σS and ρ are estimated each month from the three years before, by implying the assets and measuring "
            "their returns in turn until nothing changes. A what-if holds equity and σV fixed. A devaluation "
            "revalues foreign debt and assets, and equity takes the difference.",
            source="Parnes, “Essays on Corporate Credit Risk”, first essay.",
        ),
    ]


@page.updates(
    *(Output(slider.id, slider.prop) for slider in SLIDERS.values()),
    Output("currency-started", "data"),
    Output(FOREIGN.id, FOREIGN.prop),
    on=[
        *BASE,
        STORED,
        Input("currency-reset", "n_clicks"),
        State("currency-started", "data"),
        *(State(slider.id, slider.prop) for slider in SLIDERS.values()),
    ],
    prevent_initial_call=True,
)
def restart(view: View, _changed: Any, resets: int | None, started: dict[str, Any], *values: float) -> list[Any]:
    """Another firm, or Reset, puts everything back. Otherwise only the sliders that were not moved follow the data."""
    is_afresh = (view[FIRM], resets or 0) != (started["firm"], started["resets"])
    if is_afresh:
        view.values[FOREIGN.id] = None
    # Widgets also report in as they appear, which must not undo a what-if that came with the link.
    if (now := _start_mark(view, resets)) == started:
        raise PreventUpdate
    sliders = [
        now["values"][name] if is_afresh or value == started["values"][name] else no_update
        for name, value in zip(SLIDERS, values, strict=True)
    ]
    return [*sliders, now, None if is_afresh else no_update]


def _meaning(case: CurrencyCase) -> list[Any]:
    names = list(case.basket["currency"])
    foreign = names[0] if len(names) == 1 else f"a basket of {', '.join(names)}"
    net = case.value("debt_share") - case.value("asset_share")
    if net > 0:
        effect = (
            "just as its foreign debt gets dearer, so a positive correlation adds risk and a negative one hedges it"
        )
    elif net < 0:
        effect = "just as its foreign assets gain, so a positive correlation hedges it and a negative one adds risk"
    else:
        effect = "but its foreign debt and assets offset each other, so the correlation matters little"
    by_correlation, by_vol = (
        formats.probability_change(case.sensitivity(*step))
        for step in (("correlation", 0.1, -1, 1), ("fx_vol", 0.01, 0, 1))
    )
    return [
        html.P(
            f"Correlation +0.1 moves the risk-neutral probability by {by_correlation}, and volatility +1 point by "
            f"{by_vol}. Share prices already carry today's currency risk, so only a what-if moves the real-world one"
            f"{', and only once an exposure is saved' if case.today['is_example'] else ''}."
        ),
        html.P(f"The rate is quoted as {foreign} per unit of {case.home}: it rises when {case.home} strengthens."),
        html.P(
            f"A positive correlation means that the firm's business loses value when {case.home} weakens, {effect}.",
            className="mb-0",
        ),
    ]


@page.updates(
    Output("currency-summary", "children"),
    Output("currency-history", "figure"),
    Output("currency-meaning", "children"),
    Output("currency-saving", "children"),
    on=[*CASE, TABS, STORED],
)
def summary(view: View, _changed: Any) -> tuple[Any, ...]:
    case = _case(view)
    history = case.history()
    last = history.iloc[-1].drop("date").map(formats.probability)
    within = formats.horizon(case.firm.settings.horizon)
    sentence = (
        f"{'In this example, c' if case.today['is_example'] else 'C'}urrency risk takes the risk-neutral probability "
        f"that {case.firm.label} defaults within {within} from {last['without_risk']} to {last['with_risk']}."
    )
    if case.what_if:
        sentence += f" With {figures.describe(case.what_if.changes())} it would be {last['what_if']}."
    assessed, what_if = case.firm.assessment, case.assessment()
    leading = [*leading_numbers(assessed, what_if, in_full=False), *loss_number(assessed, case.firm.date, what_if)]
    if what_if is not None and assessed.basis:
        before, after = (formats.probability(each.probability()) for each in (assessed, what_if))
        sentence += f" The real-world probability within a year would go from {before} to {after}."
    usual = f"{within}, risk-neutral"
    content = [
        cards.finding(sentence),
        cards.warnings(
            [*map(str, case.firm.assessment.failed_checks)]
            + [sentence for _, sentence in case.assumptions()]
            + sentences(beyond_barrier(case.firm.today["flags"]))
        ),
        cards.key_figures(
            *(key_figure(*figure) for figure in leading),
            key_figure("Without currency risk", last["without_risk"], usual),
            key_figure(
                "With currency risk", last["with_risk"], f"what-if: {last['what_if']}" if case.what_if else usual
            ),
            key_figure("Safest foreign share of debt", formats.percent(case.safest_debt_share(), 0), "all else as set"),
        ),
    ]
    figure = figures.history(case, history) if view[TABS] == "history" else no_update
    if _is_tried_out(case):
        content.insert(1, cards.notice(f"This tries the exposure in {view[FOREIGN]}, which is not saved.", "info"))
    button = save.button("Save this currency and these shares", {FIRM.id: case.firm.firm}, id="currency-save")
    return content, figure, _meaning(case), button


@page.updates(Output("currency-surface", "figure"), on=[*CASE, STORED], tab=(TABS, "surface"))
def surface(view: View, _changed: Any) -> Any:
    return figures.surface(_case(view))


_SWEPT = ("correlation", "fx_vol", "debt_share")


@page.updates(*(Output(f"currency-{name}", "figure") for name in _SWEPT), on=[*CASE, STORED], tab=(TABS, "sensitivity"))
def sensitivities(view: View, _changed: Any) -> list[Any]:
    case = _case(view)
    return [figures.sweep(case, name) for name in _SWEPT]


@page.updates(Output("currency-estimates", "children"), on=[*BASE, STORED], tab=(TABS, "estimate"))
def estimates(view: View, _changed: Any) -> list[Any]:
    case = _base_case(view)
    today = case.today

    def estimated(name: str, show: Any) -> tuple[str, str]:
        interval = f"95% interval {show(today[f'{name}_low'])} to {show(today[f'{name}_high'])}"
        sample = f"{today['fx_returns']:.0f} returns to {formats.day(today['estimated_on'])}"
        return show(today[name]), "Assumed" if today["is_assumed"] else f"{interval}, from {sample}"

    from_merton = today["is_example"] or today["vol_not_solved"]
    rows = [
        ("Correlation", *estimated("correlation", formats.number)),
        ("Exchange-rate volatility", *estimated("fx_vol", formats.percent)),
        ("Asset volatility", formats.percent(today["own_vol"]), "Merton's" if from_merton else "Net of currency moves"),
        ("Default point", formats.money(today["debt"], today["currency"]), "Stored foreign debt at the day's rates"),
        ("Home interest rate", formats.percent(today["rate"], 2), "One year"),
        ("Foreign interest rate", formats.percent(today["foreign_rate"], 2), "One year, weighted by debt"),
    ]
    labels = {"asset_share": "Share of assets", "debt_share": "Share of debt", "weight": "Weight in the basket"}
    basket = case.basket.set_index("currency").map(formats.percent).rename(columns=labels)
    return [
        cards.table(pd.DataFrame(rows, columns=["Input", "Value", "Where it comes from"]), numeric=["Value"]),
        html.H2(
            "Example exposure" if today["is_example"] or _is_tried_out(case) else "Stored exposure", className="mt-3"
        ),
        cards.table(basket.rename_axis("Currency").reset_index(), numeric=list(labels.values())),
    ]


@write(page, "currency-save")
def save(view: View, shown: dict[str, str]) -> str:
    if shown[FIRM.id] != case_of(view).firm:
        raise InputError("Not saved: the page was still showing another firm. Check the shares, and save again.")
    case = _case(view)
    rows = case.exposure_rows()
    with session.editing(f"Exposure of {case.firm.firm}") as transaction:
        exposures.save_exposure(transaction, view.snapshot, rows, case.today["date"])
    debt, assets = (formats.percent(rows[name].sum(), 0) for name in ("debt_share", "asset_share"))
    saved = f"Saved for {case.firm.label}: {debt} of debt and {assets} of assets in {', '.join(rows['currency'])}."
    is_what_if = case.what_if.changes().keys() - {"debt_share", "asset_share"}
    return f"{saved} The other sliders stay a what-if." if is_what_if else saved
