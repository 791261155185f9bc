"""The bonds page's layout."""

from typing import Any

from dash import html

from brinkwatch.analysis.bonds.case import bonds_of, issuers
from brinkwatch.analysis.bonds.market import AUTO, ENVELOPE, RATES, quote_days
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.components import cards
from brinkwatch.components.controls import reset_button
from brinkwatch.errors import InputError
from brinkwatch.models.bonds.fit import FEWEST_BONDS
from brinkwatch.pages.bonds import controls
from brinkwatch.pages.bonds.controls import page
from brinkwatch.pages.bonds.fitting import fitting_panel
from brinkwatch.pages.shared.choices import DATE, FIRM
from brinkwatch.pages.shared.jobs import job_panel
from brinkwatch.pages.shared.page import View


def _issuer_options(view: View) -> tuple[dict[str, str], dict[str, str]]:
    """Issuers with enough bonds for a curve, and the rest."""
    names, counts = directory(view.snapshot)["name"], issuers(view.snapshot)
    labels = {firm: firm if names.get(firm, firm) == firm else f"{names[firm]} ({firm})" for firm in counts.index}
    labels = dict(sorted(labels.items(), key=lambda item: item[1].casefold()))
    enough = {firm: label for firm, label in labels.items() if counts[firm] >= FEWEST_BONDS}
    return enough, {firm: f"{label}: too few bonds" for firm, label in labels.items() if firm not in enough}


def _toolbar(view: View, firm: str) -> Any:
    enough, too_few = _issuer_options(view)
    absent = {} if firm in enough or firm in too_few else {firm: f"{firm}: no bonds"}
    bases = {AUTO: "Automatic", ENVELOPE: "Lower envelope of issuers", RATES: "Stored rates"}
    currencies = [code for code in sorted(quote_days(view.snapshot)["currency"].unique()) if code]
    currency = view.show(
        controls.CURRENCY, options={controls.MAIN_CURRENCY: "Issuer's main", **{c: c for c in currencies}}
    )
    currency.hidden = len(currencies) < 2 and view[controls.CURRENCY] == controls.MAIN_CURRENCY
    return cards.toolbar(
        view.show(FIRM, options=absent | enough | too_few),
        view.show(DATE),
        view.show(
            controls.RISK_FREE, options=bases | {firm: label for firm, label in enough.items() if firm not in bases}
        ),
        currency,
    )


@page.layout
def layout(view: View) -> Any:
    if not view.snapshot.row_count("bonds"):
        raise InputError(
            "No bond prices are stored. Curves need a firm, date, coupon, maturity and price for each bond."
        )
    firm = view.values[FIRM.id] = controls.chosen_issuer(view)
    panels = {
        "yields": [
            cards.chart_card("bond-yields"),
            cards.chart_card("bond-residuals", 200),
            html.Div(cards.fold("The bonds and the fitted parameters", html.Div(id="bond-list")), className="panel"),
        ],
        "rates": [cards.chart_card("bond-rates"), cards.chart_card("bond-spreads", 300)],
        "default": [cards.chart_card("bond-survival", 330), cards.chart_card("bond-density", 300)],
        "history": [
            job_panel("bond-history-job"),
            cards.chart_card("bond-history", 300),
            view.show(controls.SHAPE),
            cards.chart_card("bond-surface", 440),
        ],
        "compared": [
            view.show(controls.COMPARED, options=_issuer_options(view)[0]),
            html.Div(id="bond-compared-text"),
            *(cards.chart_card(f"bond-compared-{name}", 320) for name in ("forwards", "densities", "defaults")),
        ],
        "ranking": [
            html.Div(id="bond-agreement"),
            cards.side_by_side(cards.chart_card("bond-by-rating", 320), cards.chart_card("bond-by-distance", 320)),
            html.Div(id="bond-ranking", className="panel"),
        ],
    }
    side = [
        view.show(controls.RECOVERY),
        view.show(controls.LEFT_OUT, options={bond: bond for bond in bonds_of(view.snapshot, firm)}),
        view.show(controls.SVENSSON),
        cards.group_heading("Bend the curve", reset_button(controls.BENDS)),
        *(view.show(slider) for slider in controls.BENDS),
    ]
    return [
        _toolbar(view, firm),
        fitting_panel(),
        html.Div(id="bond-head", className="summary"),
        cards.beside(view.show(controls.TABS, panels=panels), side),
        cards.method(
            "Each issuer's forward curve is fitted to its dirty prices, with errors weighted by inverse duration:",
            cards.formula("f(t) = a₀ + a₁·exp(−κt) + a₂·t·exp(−κt)"),
            "With v and p the issuer's and the risk-free discount factors, and δ the recovery, survival to time t is",
            cards.formula("S(t) = (v(t) / p(t) − δ) / (1 − δ)"),
            "S is held level where the spread is negative, and at 0 where it would fall below. The probabilities are "
            "risk-neutral: a spread also pays for risk aversion and illiquidity, so they exceed real-world default "
            "rates. Bonds are taken as bullets, with no calls. The bands show the scatter of the quotes only.",
            source="Byström and Kwon (2003), A Simple Continuous Measure of Credit Risk.",
        ),
    ]
