"""/tails: why normal models miss investment-grade defaults, and what that costs."""

from typing import Any

from dash import html

from brinkwatch.components import cards
from brinkwatch.components.cards import beside, chart_card, toolbar
from brinkwatch.components.controls import reset_button
from brinkwatch.pages.migration.source import matrix_card, matrix_row
from brinkwatch.pages.shared.choices import FIRM, firm_options
from brinkwatch.pages.shared.jobs import job_panel
from brinkwatch.pages.shared.page import View
from brinkwatch.pages.tails import controls as c


@c.page.layout
def layout(view: View) -> Any:
    def text(name: str) -> Any:
        return html.Div(id=f"tails-{name}-text")

    def show(*controls: Any) -> list[Any]:
        return [view.show(control) for control in controls]

    firm = view.show(FIRM, options=firm_options(view.snapshot), placeholder="Top of the watchlist")
    shapes = [chart_card(f"tails-{name}", 270) for name in ("density", "tail", "ladder")]
    terms = html.Div(show(c.SEVERITY, c.MATURITY), id="tails-terms-box")
    panels = {
        "explorer": [
            text("explorer"),
            toolbar(*show(*c.EXPLORER), reset_button(c.EXPLORER)),
            cards.side_by_side(*shapes),
            matrix_row("tails-predicted", "tails-observed", "tails-difference"),
        ],
        "calibration": [
            toolbar(*show(c.METHOD)),
            job_panel("tails-calibration"),
            text("calibration"),
            toolbar(*show(c.SPECIFICATION, c.PRESET)),
            text("parameters"),
            matrix_row("tails-fitted", "tails-misfit"),
            matrix_card("tails-thresholds"),
        ],
        "factor": [toolbar(*show(c.LAW)), job_panel("tails-factor"), text("factor"), chart_card("tails-factor-path")],
        "firm": [toolbar(firm), job_panel("tails-firm"), text("firm"), chart_card("tails-quantiles", 420)],
        "loss": [
            job_panel("tails-loss"),
            beside(
                [text("loss"), chart_card("tails-losses"), text("risk")],
                [*c.BOOK.show(view), *show(*c.LOSS[:4]), cards.fold("More assumptions", terms, *show(c.SCENARIOS))],
            ),
        ],
    }
    return c.SOURCE.frame(view, [], view.show(c.TABS, panels=panels), _method())


def _method() -> Any:
    return cards.method(
        "Each grade starts at a distance to default y, and takes one shock a period from a symmetric stable law F, "
        "which is the standard normal at α = 2. Thresholds γ divide distances into grades.",
        cards.formula(
            "P(grade j or worse) = F(γⱼ − y),  P(default) = F(−q·y),  q = exp(β₀ + β₁(y − y of the worst grade))"
        ),
        "The explorer sets the thresholds so that each grade keeps its observed chances of moving up and down; the "
        "calibration fits them to the whole matrix. Where rating error lifts the default threshold above a grade's, "
        "the higher one counts, so that every row sums to 100%.",
        cards.formula("shock = ω·factor + (1 − ω^α)^(1/α)·own shock"),
        source="Michael Gordy and Erik Heitfield, “Of Moody's and Merton”, 2001.",
    )
