"""The data page's tab for the lender's own grades and level."""

from itertools import groupby
from typing import Any

import pandas as pd
from dash import Output, dcc, html

from brinkwatch.analysis.assessment import grade_names, own_grades
from brinkwatch.analysis.assessment._level import clear_level, save_level, stored_level
from brinkwatch.analysis.assessment._typed_grades import grades_as_text, save_grades
from brinkwatch.analysis.validation._own_level import multiple_for_rate
from brinkwatch.components import cards
from brinkwatch.components.controls import Control, Grid, Number
from brinkwatch.data.rating_scale import NOTCHES
from brinkwatch.data.workspace import Transaction
from brinkwatch.pages.data.controls import TABS, page
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.forms import STORED, Form, write
from brinkwatch.pages.shared.page import View

_GRID = Grid(
    "own-grades",
    columns=[
        {"field": "grade", "headerName": "Grade", "flex": 1},
        {"field": "pd", "headerName": "Highest long-run probability (%)", "flex": 2, "type": "rightAligned"},
    ],
    placeholder="No scale of your own, so grades are the agencies' letters.",
    height=300,
)
_RATE = Number("own-rate", "Default rate (% a year)", scale=0.01, placeholder="Such as 1.5")
GRADES = Form(page, "own-scale", [_GRID], tab=(TABS, "scale"))
LEVEL = Form(page, "own-level", [_RATE], tab=(TABS, "scale"))


def panel(view: View) -> Any:
    grades = [
        cards.group_heading("Your own grades"),
        html.P("They replace the letters on every page and in every paper. You can also import them as a file."),
        GRADES.show(view),
        html.Div(id="own-scale-letters"),
    ]
    level = [
        cards.group_heading("Your own level"),
        html.P(
            [
                "Type the share of the stored firms that you expect to default in a year, and every probability is "
                "shifted so that they average it. Or take the level from ",
                dcc.Link("your own defaults", href="/validation?tab=defaults&outcome=default"),
                ". Grades do not move.",
            ]
        ),
        LEVEL.show(view),
        html.Div(id="own-level-state"),
    ]
    return cards.side_by_side(html.Div(grades, className="panel"), html.Div(level, className="panel"))


@GRADES.layout
def _grid(view: View) -> Any:
    buttons = html.Div([GRADES.button("Save grades"), _GRID.add_button("Add a grade")], className="actions")
    return [view.show(_GRID), buttons, cards.form_status()]


@GRADES.opens
def _stored_grades(view: View) -> dict[Control, Any]:
    return {_GRID: grades_as_text(view.snapshot)}


@GRADES.saves(lambda view: "Own grades")
def _save_grades(view: View, transaction: Transaction) -> str:
    count = save_grades(transaction, view[_GRID])
    return f"Saved a scale of {count} grades." if count else "Grades are the agencies' letters again."


@LEVEL.opens
def _stored_rate(view: View) -> dict[Control, Any]:
    rate = stored_level(view.snapshot).typed_rate
    return {_RATE: None if rate is None else float(f"{100 * rate:.10g}")}


@LEVEL.saves(lambda view: "Own level")
def _save_level(view: View, transaction: Transaction) -> str:
    rate = view.required(_RATE)
    multiple = multiple_for_rate(view.snapshot, rate)
    save_level(transaction, multiple, f"a typed default rate of {100 * rate:.10g}% a year", rate)
    return f"Every probability is now about {multiple:.2f} times the model's."


@write(page, "own-level-undo", "tab=scale")
def undo(view: View, _about: Any) -> str:
    with session.editing("Back to the model's level") as transaction:
        clear_level(transaction)
    return "Probabilities are the model's own again."


def _letters_taken(view: View) -> Any:
    if own_grades(view.snapshot).empty:
        return None
    taken = {}
    for grade, pairs in groupby(zip(grade_names(view.snapshot)[:-1], NOTCHES, strict=False), lambda pair: pair[0]):
        letters = [pair[1] for pair in pairs]
        taken[grade] = letters[0] if len(letters) == 1 else f"{letters[0]} to {letters[-1]}"
    grades = own_grades(view.snapshot)["grade"]
    return cards.table(
        pd.DataFrame({"Grade": grades, "Takes": [taken.get(grade, "no letter's rate") for grade in grades]})
    )


@page.updates(
    Output("own-scale-letters", "children"), Output("own-level-state", "children"), on=[STORED], tab=(TABS, "scale")
)
def state(view: View, _changed: Any) -> tuple[Any, Any]:
    level = stored_level(view.snapshot)
    if level.multiple == 1:
        return _letters_taken(view), html.P("Probabilities are the model's own.", className="muted")
    said = f"Probabilities are {level.multiple:.2f} times the model's, to match {level.reason}."
    said += f" Set by {level.author} on {level.saved[:10]}."
    return _letters_taken(view), [html.P(said), undo.button("Back to the model's level")]
