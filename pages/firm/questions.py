"""The firm page's tabs for a committee's questions: the evidence, why it moved, what would break it, and scenarios."""

from typing import Any
from urllib.parse import urlencode

import pandas as pd
from dash import Output, dcc, html

from brinkwatch.analysis.assessment import grade_names
from brinkwatch.analysis.book.firm_signals import firm_signals
from brinkwatch.analysis.book.provisions._policy import require_unweighted
from brinkwatch.analysis.firm import attribution, evidence, scenarios, stress
from brinkwatch.analysis.firm.currency import estimated_correlation
from brinkwatch.analysis.scenarios import scenario_labels
from brinkwatch.components import cards, formats
from brinkwatch.components.controls import Text, as_options
from brinkwatch.components.figures import committee as figures
from brinkwatch.components.text import committee as committee_text
from brinkwatch.components.text import watchlist as watchlist_text
from brinkwatch.data.rating_scale import NOTCHES
from brinkwatch.data.workspace import Transaction
from brinkwatch.errors import InputError
from brinkwatch.pages.firm.controls import (
    BASE,
    COMPARED,
    SHOCKS,
    SINCE,
    TABS,
    TARGET,
    TARGET_GRADE,
    chosen_case,
    page,
    shock_of,
)
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.choices import UNCERTAINTY
from brinkwatch.pages.shared.forms import STORED, Form, write
from brinkwatch.pages.shared.page import View


def _panel(frame: Any, numeric: list[str]) -> Any:
    return html.Div(cards.table(frame, numeric=numeric), className="panel")


@page.updates(
    Output("evidence-finding", "children"),
    Output("firm-evidence", "figure"),
    Output("evidence-table", "children"),
    on=BASE,
    tab=(TABS, "evidence"),
)
def all_evidence(view: View) -> tuple[Any, ...]:
    case = chosen_case(view)
    found = evidence.gather(case)
    if not found.sources:
        raise InputError(" ".join(found.missing))
    table = committee_text.evidence_table(found)
    signals = firm_signals(view.snapshot, case.firm, case.date)
    said = watchlist_text.firm_signals(signals) if signals.implied_rating else ""
    below = [
        cards.answer(said) if said else None,
        _panel(table, list(table.columns[2:5])),
        cards.missing(" ".join(found.missing)) if found.missing else None,
    ]
    return cards.answer(committee_text.disagreement(found)), figures.evidence(case, found), below


@page.updates(
    Output("moved-finding", "children"), Output("firm-waterfall", "figure"), on=[*BASE, SINCE], tab=(TABS, "moved")
)
def why_it_moved(view: View) -> tuple[Any, Any]:
    case = chosen_case(view)
    change = attribution.attribute(case, view[SINCE])
    return cards.answer(committee_text.why_it_moved(change)), figures.waterfall(case, change)


@page.updates(
    Output("stress-finding", "children"),
    Output("firm-tornado", "figure"),
    Output(TARGET.message_id, "children"),
    on=[*BASE, TARGET, TARGET_GRADE],
    tab=(TABS, "stress"),
)
def what_would_break_it(view: View) -> tuple[Any, ...]:
    case, grade, target = chosen_case(view).require_probability(), view[TARGET_GRADE] or "", view[TARGET]
    tornado = figures.tornado(case, stress.tornado(case))
    if grade:
        target = stress.grade_target(case, grade)
    elif target is None:
        target = stress.usual_target(case.probability)
    elif not 0 < target < 1:
        return None, tornado, "Type a number between 0 and 100."
    found = stress.reverse_stress(case, target)
    table = committee_text.stress_table(case, found)
    content = [
        cards.answer(
            committee_text.what_would_break_it(case, found, grade and grade_names(view.snapshot)[NOTCHES.index(grade)])
        ),
        _panel(table, list(table.columns[1:])) if case.probability < target else None,
    ]
    return content, tornado, "The grade is the target." if grade and view[TARGET] is not None else ""


@page.updates(
    Output("scenario-table", "children"),
    Output("firm-scenarios", "figure"),
    Output(COMPARED.id, "options"),
    on=[*BASE, COMPARED, STORED],
    tab=(TABS, "scenarios"),
)
def compare(view: View, _changed: Any = None) -> tuple[Any, ...]:
    case, known = chosen_case(view), scenarios.scenarios(view.snapshot)
    table = scenarios.compare(case, [name for name in view[COMPARED] if name in known])
    labels, estimate = scenario_labels(view.snapshot), estimated_correlation(case)
    details = zip(table["description"], table["author"], table["assumed"], strict=True)
    named = table.assign(name=table["name"].replace(labels))
    shown = pd.DataFrame(
        {
            "Scenario": named["name"],
            "What changes": [_described(*each) for each in details],
            "Hurt most by": table["channel"],
            "Probability": table[case.model.column].map(formats.probability),
            "Actions": [_actions(view, known, name, estimate) for name in table["name"]],
        }
    )
    # The paths are too long for a caption, and the table has them.
    has_paths = table["name"].isin([name for name, each in known.items() if each.paths])
    chart = figures.scenarios(case, named.assign(description=table["description"].mask(has_paths, "")))
    return _panel(shown, ["Probability"]), chart, as_options(labels)


def _described(description: str, author: str, assumed: str) -> Any:
    remarks = [f"Saved by {author}." if author else "", f"Assumed: {assumed}." if assumed else ""]
    return [description, html.Div(" ".join(remarks), className="muted")]


def _actions(view: View, known: dict[str, scenarios.Scenario], name: str, estimate: float | None) -> Any:
    if name not in known:
        return ""
    shock, style = known[name].shock, "btn btn-sm btn-link py-0"
    has_both = estimate is not None and shock.fx_correlation is not None
    sizes = (*shock.relative_changes.values(), (shock.fx_correlation or 0) - (estimate or 0) if has_both else 0)
    values: dict[str, Any] = {
        slider.id: {"value": round(size / slider.scale, 6)} for slider, size in zip(SHOCKS, sizes, strict=True)
    }
    values |= {UNCERTAINTY.id: {"value": known[name].uncertainty}, TABS.id: {TABS.prop: "history"}}
    buttons = [cards.setter("Load", values, style)]
    if known[name].paths:
        edit = dcc.Link("Edit", href=f"/book?{urlencode({'tab': 'edit', 'edit': name})}", className=style)
        buttons = [edit] if view.snapshot.row_count("positions") else []
    if name in view.snapshot.document_names(scenarios.KIND):
        buttons.append(delete.button("Delete", name, style))
    return html.Div(buttons, className="text-nowrap")


_NAME = Text("scenario-name", "Save the what-if as", placeholder="Name")
SCENARIO = Form(page, "scenario", [_NAME], tab=(TABS, "scenarios"))


@SCENARIO.layout
def _naming(view: View) -> Any:
    return [cards.toolbar(view.show(_NAME), SCENARIO.button("Save scenario")), cards.form_status()]


@SCENARIO.saves(lambda view: f"Scenario {view[_NAME]}")
def save(view: View, transaction: Transaction) -> str:
    name = view[_NAME].strip()
    scenarios.save_scenario(transaction, name, shock_of(view), view[UNCERTAINTY])
    return f"Saved the scenario “{name}”. The watchlist can apply it to every firm."


@write(page, "scenario-delete", "tab=scenarios")
def delete(view: View, name: str) -> str:
    with session.editing(f"Delete scenario {name}") as transaction:
        require_unweighted(transaction.snapshot, name)
        transaction.delete_document(scenarios.KIND, name)
    return f"Deleted the scenario “{name}”."
