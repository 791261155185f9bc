"""The bonds page's callbacks for one issuer on one day."""

from typing import Any

import numpy as np
import pandas as pd
from dash import Input, Output, State, callback, ctx, html, no_update

from brinkwatch.analysis.bonds.case import BondCase, bonds_of, usual_issuer
from brinkwatch.analysis.bonds.measures import bond_table, rmse_of
from brinkwatch.components import cards, formats
from brinkwatch.components.controls import as_options
from brinkwatch.components.figures import bonds as figures
from brinkwatch.components.text import bonds as text
from brinkwatch.errors import InputError
from brinkwatch.models.bonds.default import DefaultCurve
from brinkwatch.models.bonds.fit import SHORT_END_YEARS
from brinkwatch.pages.bonds.controls import BENDS, COMPARED, FIT, LEFT_OUT, case_of, page
from brinkwatch.pages.bonds.fitting import once_fitted
from brinkwatch.pages.shared.choices import FIRM
from brinkwatch.pages.shared.page import View

_SHOWN = [*FIT, *BENDS]


def _years(value: float) -> str:
    return formats.MISSING if np.isnan(value) else "At once" if value == 0 else formats.horizon(value)


def _headline(default: DefaultCurve) -> list[str]:
    one, five = (formats.probability(value) for value in default.probability([1.0, 5.0]))
    return [
        one,
        five,
        formats.probability(default.instantaneous_pd),
        _years(default.likeliest_time),
        _years(default.mean_time),
    ]


def _no_curve(case: BondCase) -> Any:
    """A firm that followed from another page is never swapped unasked, so another is offered."""
    try:
        reason = case.warnings[-1]
    except InputError as error:
        reason = str(error)
    other = BondCase(case.snapshot, usual_issuer(case.snapshot, case.date), case.date)
    offer = cards.setter(f"Show {other.label} instead", {FIRM.id: {FIRM.prop: other.firm}})
    return [cards.missing(reason), html.P(offer) if other.has_curve and other.firm != case.firm else None]


@once_fitted(Output("bond-head", "children"), on=_SHOWN)
def summarise(view: View) -> Any:
    case = case_of(view)
    if not case.has_curve:
        return _no_curve(case)
    fit, default, day = case.measures.issuer.fit, case.measures.default, formats.day(case.quote[0])
    name = case.label
    assert fit is not None
    error = (
        f"what-if: {rmse_of(case.measures.issuer, case.bent):.1f} bp" if case.bent else f"{len(fit.errors_bp)} bonds"
    )
    quality = cards.key_figure(
        "Fit error", f"{fit.rmse_bp:.1f} bp", error, "The typical gap in yield between a bond and the curve."
    )
    if default is None or case.measures.is_benchmark:
        rates = [
            cards.key_figure(f"{t}-year zero rate", formats.percent(float(fit.curve.zero(t)), 2))
            for t in (1, 5, 10)
            if t <= max(5, fit.longest)
        ]
        sentence = f"On {day}, the five-year zero rate of {name} was {formats.percent(float(fit.curve.zero(5)), 2)}."
        advice = "For default probabilities, import rates or a safer issuer, or choose another risk-free curve."
        return [cards.finding(sentence), cards.key_figures(*rates, quality), cards.warnings([*case.warnings, advice])]
    values, within = _headline(default), f"within {formats.horizon(fit.longest)}"
    notes = [
        "risk-neutral",
        "risk-neutral",
        "a year, extrapolated" if fit.shortest > SHORT_END_YEARS else "a year",
        within,
        f"if {within}",
    ]
    if default.likeliest_time > fit.longest - 0.05:
        notes[3] = "or later: still rising at the longest bond"
    if case.bent_default:
        notes = [f"what-if: {value}" for value in _headline(case.bent_default)]
    labels = {
        "Default in 1 year": "",
        "Default in 5 years": "",
        "Immediate default rate": "The short spread divided by the loss in default: the paper's measure.",
        "Likeliest time": "Where the default density peaks, up to the longest bond.",
        "Mean time to default": "Given that default comes before the longest bond matures.",
    }
    keys = [
        cards.key_figure(label, value, note, help)
        for (label, help), value, note in zip(labels.items(), values, notes, strict=True)
    ]
    sentence = (
        f"On {day}, the bonds of {name} put its risk-neutral chance of default at {values[0]} within a year and "
        f"{values[1]} within five, measured against {case.measures.risk_free.description}."
    )
    return [cards.finding(sentence), cards.key_figures(*keys, quality), cards.warnings(case.warnings)]


def _bond_list(case: BondCase, bonds: pd.DataFrame) -> Any:
    assumed = np.where(bonds["frequency_assumed"] | bonds["day_count_assumed"], " (assumed)", "")
    use = np.select(
        [bonds["set_aside"] != "", ~bonds["in_fit"], bonds["is_outlier"]],
        [bonds["set_aside"], "left out", "out of line"],
        "",
    )
    shown = pd.DataFrame(
        {
            "Bond": bonds["id"],
            "Maturity": bonds["maturity"].map(formats.day),
            "Terms": bonds["frequency"].map("{:g} a year, ".format) + bonds["day_count"] + assumed,
            "Coupon": bonds["coupon"].map(lambda value: formats.percent(value, 3)),
            "Clean price": bonds["price"].map(lambda value: formats.number(value, 3)),
            "Accrued": bonds["accrued"].map(lambda value: formats.number(value, 3)),
            "Yield": bonds["yield"].map(lambda value: formats.percent(value, 3)),
            "Duration": bonds["duration"].map(formats.number),
            "Gap (bp)": bonds["residual_bp"].map(lambda value: formats.number(value, 1, signed=True)),
            "Note": use,
        }
    )
    fit, parameters = case.measures.issuer.fit, None
    if fit is not None:
        names = {"a0": "a₀", "a1": "a₁", "a2": "a₂", "kappa": "κ"} | (
            {"a3": "a₃", "kappa2": "κ₂"} if fit.svensson else {}
        )
        parameters = html.P(
            ", ".join(f"{sign} = {formats.number(getattr(fit.curve, name), 5)}" for name, sign in names.items())
        )
    return [parameters, cards.table(shown, numeric=list(shown.columns[3:9]))]


@once_fitted(
    Output("bond-yields", "figure"),
    Output("bond-residuals", "figure"),
    on=_SHOWN,
    tab="yields",
)
def draw_yields(view: View) -> Any:
    case = case_of(view)
    issuer = case.measures.issuer
    bonds = bond_table(issuer, issuer.fit.curve if issuer.fit else None)
    drawn = bonds[bonds["set_aside"] == ""]
    return figures.yield_chart(case, drawn), figures.residual_chart(case, drawn)


@once_fitted(Output("bond-list", "children"), on=FIT, tab="yields")
def list_terms(view: View) -> Any:
    case = case_of(view)
    issuer = case.measures.issuer
    return _bond_list(case, bond_table(issuer, issuer.fit.curve if issuer.fit else None))


@once_fitted(Output("bond-rates", "figure"), Output("bond-spreads", "figure"), on=_SHOWN, tab="rates")
def draw_rates(view: View) -> Any:
    case = case_of(view)
    return figures.rates_chart(case), figures.spread_chart(case)


@once_fitted(Output("bond-survival", "figure"), Output("bond-density", "figure"), on=_SHOWN, tab="default")
def draw_default(view: View) -> Any:
    case = case_of(view)
    return figures.survival_chart(case), figures.density_chart(case)


@once_fitted(
    Output("bond-compared-text", "children"),
    *(Output(f"bond-compared-{name}", "figure") for name in ("forwards", "densities", "defaults")),
    on=[*FIT, COMPARED],
    tab="compared",
)
def compare_issuers(view: View) -> Any:
    cases, absent = case_of(view).beside(view[COMPARED])
    notes = [f"{firm} has no curve in this currency up to this date." for firm in absent]
    doubts = [html.Li(f"{case.label}: {case.measures.status}.") for case in cases[1:] if case.measures.doubts]
    listed = cards.fold("Doubts about these curves", html.Ul(doubts)) if doubts else None
    table = text.comparison_table(cases)
    detail = html.Div([cards.table(table, numeric=list(table.columns[2:])), listed], className="panel")
    return [cards.answer(text.comparison(cases)), cards.warnings(notes), detail], *figures.compared_charts(cases)


@page.updates(
    Output(LEFT_OUT.id, "options"),
    Output(LEFT_OUT.id, "value", allow_duplicate=True),
    on=[FIRM, State(LEFT_OUT.id, "value")],
    prevent_initial_call=True,
)
def list_bonds(view: View, left_out: list[str] | None) -> Any:
    bonds = bonds_of(view.snapshot, view[FIRM] or "")
    return as_options({bond: bond for bond in bonds}), [] if set(left_out or []) - set(bonds) else no_update


@callback(
    Output(LEFT_OUT.id, "value"),
    Output("bond-yields", "clickData"),
    Output("bond-residuals", "clickData"),
    Input("bond-yields", "clickData"),
    Input("bond-residuals", "clickData"),
    State(LEFT_OUT.id, "value"),
    prevent_initial_call=True,
)
def toggle_bond(on_curve: Any, on_residuals: Any, left_out: list[str] | None) -> Any:
    """The click is cleared, so that a second one on the same bond is heard."""
    click = on_curve if ctx.triggered_id == "bond-yields" else on_residuals
    bond = click["points"][0].get("customdata") if click else None
    return (no_update if bond is None else sorted(set(left_out or []) ^ {bond})), None, None
