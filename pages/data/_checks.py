"""The data page's list of statements that do not tie out, and of the corrections that imports remember."""

import json
from typing import Any
from urllib.parse import urlencode

import dash
import pandas as pd
from dash import Output, dcc, html

from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.components import cards, formats
from brinkwatch.components.controls import Choice, Text
from brinkwatch.components.text.book import counted
from brinkwatch.data import checks
from brinkwatch.data.importing._layouts import forget_layout, remembered_layouts
from brinkwatch.data.workspace import Transaction
from brinkwatch.pages.data.controls import CHANGED, FIND, TABS, changed, page
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.forms import STORED, Form, write
from brinkwatch.pages.shared.page import View

_MOST_SHOWN = 40
_FAILURE = Choice("data-failure", "Failure", placeholder="Choose")
_REASON = Text("data-reason", "Why its figures are right")
ACCEPT = Form(page, "data-accept", [_FAILURE, _REASON], on=[FIND, CHANGED], tab=(TABS, "checks"))


def _failures(view: View, accepted: bool = False) -> pd.DataFrame:
    """Of the statements in use; or, once a firm is sought, of all its periods. The latest first."""
    sought, firms = (view[FIND] or "").strip().casefold(), None
    if sought:
        names = directory(view.snapshot)["name"]
        is_exact = names.index.str.casefold() == sought
        firms = list(
            names.index[is_exact if is_exact.any() else names.str.casefold().str.contains(sought, regex=False)]
        )
    failures = checks.failed_checks(view.snapshot, firms, all_periods=bool(sought) or accepted, accepted=accepted)
    return failures.sort_values(["date", "firm"], ascending=[False, True], kind="stable")


def _about(failure: Any) -> dict[str, str]:
    return {"firm": failure["firm"], "date": f"{failure['date']:%Y-%m-%d}", "check": failure["check"]}


def _announce() -> None:
    """So that Undo names this change."""
    dash.set_props(CHANGED.component_id, {"data": changed()})


def checks_panel(view: View) -> list[Any]:
    return [cards.toolbar(view.show(FIND)), html.Div(id="data-checks"), ACCEPT.show(view), html.Div(id="data-accepted")]


def _rows(failures: pd.DataFrame, **last: list[Any]) -> Any:
    links = [dcc.Link(firm, href=f"/accounts?{urlencode({'firm': firm})}") for firm in failures["firm"]]
    days = [html.Span(formats.day(day), className="text-nowrap") for day in failures["date"]]
    table = {"Firm": links, "Period": days, "What does not fit": list(failures["message"])}
    return cards.table(pd.DataFrame(table | {name.replace("_", " "): cells for name, cells in last.items()}))


@page.updates(
    Output("data-checks", "children"),
    Output("data-accepted", "children"),
    on=[FIND, CHANGED, STORED],
    tab=(TABS, "checks"),
)
def list_failures(view: View, *_changes: Any) -> Any:
    failures, accepted = _failures(view), _failures(view, accepted=True).head(_MOST_SHOWN)
    among = "any period of the firms found" if (view[FIND] or "").strip() else "the statements in use"
    content = [cards.answer(f"No check fails in {among}.")]
    if len(failures):
        more = f" These are the latest {_MOST_SHOWN}." if len(failures) > _MOST_SHOWN else ""
        sentence = (
            f"{counted(len(failures), 'failed check')} in {among}, at {counted(failures['firm'].nunique(), 'firm')}."
        )
        shown = failures.head(_MOST_SHOWN)
        table = _rows(shown, What_to_do=[checks.CHECKS[name].remedy for name in shown["check"]])
        content = [cards.answer(sentence + more), html.Div(table, className="panel")]
    reasons = [
        [
            f"{one['reason']} ({one['accepted_by']})",
            None
            if one["check"] == checks.AS_READ
            else reopen.button("Reopen", _about(one), "btn btn-sm btn-link py-0"),
        ]
        for one in accepted.to_dict("records")
    ]
    return content, html.Div(
        [html.H2("Accepted"), _rows(accepted, Reason=reasons)], className="panel"
    ) if reasons else None


@ACCEPT.layout
def _accept_fields(view: View) -> Any:
    options = {
        json.dumps(_about(one)): f"{one['firm']}, {formats.day(one['date'])}: {checks.CHECKS[one['check']].words}"
        for one in _failures(view).head(_MOST_SHOWN).to_dict("records")
    }
    fields = cards.toolbar(view.show(_FAILURE, options=options), view.show(_REASON), ACCEPT.button("Accept"))
    return html.Div(
        [html.H2("Accept a failure"), fields, cards.form_status()], className="panel accept", hidden=not options
    )


@ACCEPT.saves(lambda view: "Accept a failed check")
def accept(view: View, transaction: Transaction) -> str:
    about = json.loads(view.required(_FAILURE))
    checks.accept(transaction, about["firm"], pd.Timestamp(about["date"]), about["check"], view[_REASON] or "")
    _announce()
    return f"Accepted. It no longer shows on the pages of {about['firm']}, unless its figure changes."


@write(page, "data-reopen", "tab=checks")
def reopen(view: View, about: dict[str, str]) -> str:
    with session.editing(f"Reopen a check of {about['firm']}") as transaction:
        checks.reopen(transaction, about["firm"], pd.Timestamp(about["date"]), about["check"])
    _announce()
    return "The failure is open again."


@write(page, "data-forget")
def forget(view: View, about: dict[str, str]) -> str:
    with session.editing("Forget a layout") as transaction:
        forget_layout(transaction, about["layout"])
    _announce()
    return "Forgotten. What was imported with it stays as it is."


@page.updates(Output("data-layouts", "children"), on=[CHANGED, STORED], tab=(TABS, "import"))
def list_layouts(view: View, *_changes: Any) -> Any:
    rows = [
        (
            one.file or "An earlier file",
            "; ".join(one.corrections),
            forget.button("Forget", {"layout": one.id}, "btn btn-sm btn-link py-0"),
        )
        for one in remembered_layouts(view.snapshot)
    ]
    if not rows:
        return None
    table = cards.table(pd.DataFrame(rows, columns=["Files like", "Are read with", " "]))
    return html.Div(cards.fold(f"Remembered layouts ({len(rows)})", table), className="panel")
