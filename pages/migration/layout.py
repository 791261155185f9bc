"""/migration: how long each grade survives, which transitions matter, and what a recession does."""

from contextlib import suppress
from typing import Any

from dash import Output, html

from brinkwatch.analysis.migration import influence, survival
from brinkwatch.components import cards
from brinkwatch.components.cards import beside, chart_card, side_by_side, toolbar
from brinkwatch.components.controls import as_options, reset_button
from brinkwatch.errors import InputError
from brinkwatch.pages.migration import controls as c
from brinkwatch.pages.migration.controls import BOOK, SOURCE, page
from brinkwatch.pages.migration.source import matrix_card, matrix_row
from brinkwatch.pages.shared.jobs import job_panel
from brinkwatch.pages.shared.page import View

_BY_GRADE = (c.SHOWN, c.MOVE_FROM, c.FIRST, c.SECOND, c.MOVE_TO)


def _grade_choices(view: View) -> list[tuple[dict[str, str], str]]:
    """For each control that names a grade: its options, and what it shows while none is chosen."""
    with suppress(InputError):  # The finding shows the message.
        matrix = SOURCE.migration(view).matrix
        grades, states = ({name: name for name in names} for names in (matrix.grades, matrix.states))
        source, target = (matrix.states[at] for at in influence.most_influential_move(matrix))
        usual = matrix.grades[survival.benchmark_grade(matrix)]
        return [(grades, c.SHOWN.placeholder), (grades, source), (grades, usual), (grades, usual), (states, target)]
    return [({}, "")] * len(_BY_GRADE)


@page.updates(
    *(Output(control.id, prop) for control in _BY_GRADE for prop in ("options", "placeholder")), on=SOURCE.controls
)
def offer_grades(view: View) -> Any:
    return [part for options, placeholder in _grade_choices(view) for part in (as_options(options), placeholder)]


@page.layout
def layout(view: View) -> Any:
    choices = dict(zip(_BY_GRADE, _grade_choices(view), strict=True))

    def show(*controls: Any) -> list[Any]:
        return [view.show(one, options=choices[one][0]) if one in choices else view.show(one) for one in controls]

    def text(name: str) -> Any:
        return html.Div(id=f"migration-{name}-text")

    stress, dated = (html.Div(view.show(one), id=f"{one.id}-box") for one in (c.STRESS, c.DATED))
    panels = {
        "matrix": [toolbar(*show(c.HORIZON)), matrix_card("migration-matrix"), text("matrix")],
        "time": [
            toolbar(*show(c.SHOWN)),
            side_by_side(chart_card("migration-curves"), chart_card("migration-default-years")),
            text("time"),
            toolbar(*show(c.VISITS)),
            matrix_card("migration-visits-chart"),
        ],
        "sensitivity": [
            text("sensitivity"),
            toolbar(*show(c.MEASURE, c.SHAPE)),
            matrix_card("migration-sensitivity"),
            beside(
                [text("what-if"), chart_card("migration-what-if", 320)],
                [cards.group_heading("What if", reset_button(c.WHAT_IF)), *show(*c.WHAT_IF)],
            ),
        ],
        "market": [
            beside(
                [text("market"), matrix_card("migration-market")],
                [cards.group_heading("Spreads", reset_button(c.PRICED)), *show(*c.PRICED)],
            ),
            text("premiums"),
        ],
        "cycle": [
            job_panel("migration-cycle"),
            beside(
                [text("cycle"), chart_card("migration-cycle-chart"), chart_card("migration-quasi-default", 240)],
                [*show(c.REGIMES), stress, dated, *show(c.CHAIN, c.START, c.CYCLE_YEARS, c.THRESHOLD)],
            ),
            matrix_row("migration-expansion", "migration-contraction"),
        ],
        "beyond": [
            job_panel("migration-beyond"),
            beside(
                [text("beyond"), chart_card("migration-models"), text("back-test"), chart_card("migration-back-test")],
                [*show(*c.MODELS), reset_button(c.MODELS)],
            ),
        ],
        "joint": [toolbar(*show(*c.JOINT)), text("joint"), matrix_card("migration-joint")],
        "precision": [
            job_panel("migration-precision"),
            text("precision"),
            chart_card("migration-default-intervals", 300),
            matrix_card("migration-intervals"),
            toolbar(*show(c.GROUPS)),
            text("groups"),
            chart_card("migration-group-rates", 340),
        ],
        "tests": [job_panel("migration-tests"), text("tests"), matrix_card("migration-phi")],
    }
    return SOURCE.frame(view, BOOK.show(view), text("head"), view.show(c.TABS, panels=panels), _method())


def _method() -> Any:
    return cards.method(
        "Ratings move as a Markov chain that default absorbs. S is the matrix without default, and its fundamental "
        "matrix N counts the periods spent in each grade. Probabilities are real-world: they are counted from history.",
        cards.formula("N = (I − S)⁻¹,  mean time to default = N·1,  ∂λ/∂Sᵢⱼ = vᵢwⱼ / (v·w)"),
        "λ is the leading eigenvalue of S, with left and right eigenvectors v and w. The damping ratio is λ over the "
        "next eigenvalue's size. D1 and D2 add up how far a book's path lies from the long-run mix of grades, with and "
        "without netting. They have no sign: a very weak book is far from that mix too.",
        "The cycle switches between two quarterly matrices by a chain of its own. The time to quasi-default is inverse "
        "Gaussian, with Tuljapurkar's growth rate as its drift. The back-test estimates every model on the first half "
        "of a history, and starts from the firms rated at its middle.",
        source="Dror Parnes, dissertation, second essay, on credit ratings migration.",
    )
