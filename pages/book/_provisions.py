"""The provision, its change since the last close, and the lender's rules and overlays."""

from typing import Any

import numpy as np
from dash import Input, Output, dcc, html

from brinkwatch.analysis.book import provisions
from brinkwatch.analysis.book.expected_loss import Book, book_on
from brinkwatch.analysis.book.provisions import AS_IT_IS, BASES, PROVISION_COLUMNS, Policy, Provisions, provisions_of
from brinkwatch.analysis.book.provisions._overlays import overlays_on
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.analysis.scenarios import scenario_labels
from brinkwatch.components import cards, formats
from brinkwatch.components.controls import Buttons, Choice, Control, Number, Switch, Text, as_options
from brinkwatch.components.figures import _economy as figures
from brinkwatch.components.picker import Picker
from brinkwatch.components.text import _provisions as text
from brinkwatch.components.text.book import DISCLAIMER
from brinkwatch.data.csv_output import as_csv
from brinkwatch.data.workspace import Transaction
from brinkwatch.pages.book._scenarios import table_panel
from brinkwatch.pages.book.controls import BASIS, TABS, book_of, page, tab
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.choices import BOOK, DATE, firm_options
from brinkwatch.pages.shared.forms import STORED, Form, Submitted, write
from brinkwatch.pages.shared.forms._write import Outdated
from brinkwatch.pages.shared.jobs import background, job_panel
from brinkwatch.pages.shared.page import View
from brinkwatch.parallel.workers import Progress

_RULES_TAB, _QUIET = (TABS, "rules"), "btn btn-outline-secondary"
_OWN_BASIS = Buttons("rules-basis", "Your basis", options=BASES, default="ifrs9")
# By the field of `Policy` that each one sets.
_THRESHOLDS = {
    "stage_2_days": Number("rules-stage-2", "Stage 2, days past due"),
    "stage_3_days": Number("rules-stage-3", "Stage 3, days past due"),
    "multiple": Number("rules-multiple", "Risk has grown (times)", help="The one-year probability, since lending."),
    "level": Number("rules-level", "To above (%)", scale=0.01),
    "points": Number("rules-points", "Or risen (points)", scale=0.01),
}
_BY_BORROWER = Switch("rules-by-borrower", "One facility's arrears move all the borrower's", default=False)
# Each scenario's picker, and its weight.
_WEIGHTS = {
    Choice(f"rules-scenario-{number}", f"Scenario {number}", placeholder="None"): Number(
        f"rules-weight-{number}", "Weight (%)", scale=0.01
    )
    for number in range(1, 6)
}
_RULES = Form(
    page, "rules", [*_THRESHOLDS.values(), _OWN_BASIS, _BY_BORROWER, *_WEIGHTS, *_WEIGHTS.values()], tab=_RULES_TAB
)

_REASON = Text("overlay-reason", "Why", lines=2, placeholder="What the models do not see")
_AMOUNT = Number("overlay-amount", "Amount (millions)", scale=1e6, help="In the book's currency.")
_SECTOR = Choice("overlay-sector", "On a sector", placeholder="All sectors")
_FIRM = Picker("overlay-firm", "On a firm", placeholder="All firms")
_FIRM.connect()
_OVERLAY = Form(page, "overlay", [_REASON, _AMOUNT, _SECTOR, _FIRM], on=[BOOK, DATE], tab=_RULES_TAB)


def panels(view: View) -> dict[str, Any]:
    download = html.Button("Download CSV", id="provisions-download", className=_QUIET)
    overlays = [cards.group_heading("Overlays"), html.Div(id="overlay-list"), _OVERLAY.show(view)]
    return {
        "provisions": [
            cards.toolbar(
                view.show(BASIS, clearable=True),
                download,
                html.Div(id="provisions-closing", className="beside-control"),
            ),
            dcc.Download(id="provisions-file"),
            job_panel("provisions"),
            html.Div(id="provisions-text"),
            cards.side_by_side(*(cards.chart_card(f"provisions-{name}", 320) for name in ("scenarios", "movement"))),
            html.Div(id="provisions-tables"),
        ],
        "rules": [
            html.Div([cards.group_heading("Stages and weights"), _RULES.show(view)], className="panel"),
            html.Div(overlays, className="panel"),
        ],
    }


def _closing_button(view: View, result: Provisions) -> Any:
    day = formats.day(result.book.as_of)
    if closed := provisions.closed_on(result):
        return _reopen.button(f"Reopen {day}", closed.name, _QUIET)
    about = {"book": view[BOOK], "date": view.values[DATE.id], "basis": result.basis, "total": result.total}
    return _close.button(f"Close the quarter at {day}", about, _QUIET)


@background(
    page,
    "provisions",
    *(Output(f"provisions-{name}", "children") for name in ("text", "tables", "closing")),
    *(Output(f"provisions-{name}", "figure") for name in ("scenarios", "movement")),
    on=[BOOK, DATE, BASIS, STORED],
    tab=(TABS, "provisions"),
    cached=False,
)
def _draw(progress: Progress, view: View, _changed: Any) -> tuple[Any, ...]:
    result = provisions_of(view.snapshot, book_of(view), view[BASIS], progress)
    moved = provisions.movement(result)
    head = [
        cards.answer(" ".join([text.finding(result), *([text.change(result, moved)] if moved else [])])),
        cards.warnings(text.cautions(result)),
        cards.key_figures(*(cards.key_figure(*figure) for figure in text.key_numbers(result))),
    ]
    tables = [
        table_panel(text.largest_table(result), slice(4, None), "The largest provisions"),
        *(html.P(line, className="remarks note") for line in text.overlay_lines(result)),
        html.P(" ".join([*text.rules(result), DISCLAIMER]), className="remarks"),
    ]
    charts = figures.provision_by_scenario(result), figures.provision_movement(result, moved)
    return head, tables, _closing_button(view, result), *charts


@page.action(Input("provisions-download", "n_clicks"), Output("provisions-file", "data"), reads=[BOOK, DATE, BASIS])
def _download(view: View, _clicks: int) -> tuple[str, Any]:
    result = provisions_of(view.snapshot, book_of(view), view[BASIS])
    name = f"provisions-{result.basis}-{result.book.as_of:%Y-%m-%d}.csv"
    return "", dcc.send_string("\ufeff" + as_csv(result.rows[PROVISION_COLUMNS]), name)


@write(page, "provisions-close", "tab=provisions")
def _close(view: Submitted, about: dict[str, Any]) -> str:
    result = provisions_of(
        view.snapshot, book_on(view.snapshot, about["book"], DATE.read(about["date"])), about["basis"]
    )
    if not np.isclose(result.total, about["total"], rtol=1e-9):
        raise Outdated("Not closed: the provision has changed since it was shown. Check it, and close again.")
    with session.editing(f"Close {result.book.as_of:%Y-%m-%d}") as transaction:
        provisions.close(transaction, result)
    return f"Closed {formats.day(result.book.as_of)} at {formats.money(result.total, result.book.currency)}."


@write(page, "provisions-reopen", "tab=provisions")
def _reopen(view: Submitted, name: str) -> str:
    with session.editing(f"Reopen {name[:10]}") as transaction:
        provisions.reopen(transaction, name)
    return f"Reopened {name[:10]}."


def _scenario_options(view: View) -> dict[str, str]:
    labels = {AS_IT_IS: text.AS_IT_IS} | scenario_labels(view.snapshot)
    return {f"scenario:{name}": label for name, label in labels.items()}


@page.updates(*(Output(picker.id, "options") for picker in _WEIGHTS), on=[STORED], tab=_RULES_TAB)
def _offer_scenarios(view: View, _changed: Any) -> list[Any]:
    return [as_options(_scenario_options(view))] * len(_WEIGHTS)


@_RULES.opens
def _stored_rules(view: View) -> dict[Control, Any]:
    policy = provisions.policy_of(view.snapshot)
    fields: dict[Control, Any] = {_OWN_BASIS: policy.basis, _BY_BORROWER: policy.by_borrower}
    fields |= {box: round(getattr(policy, name) / box.scale, 8) for name, box in _THRESHOLDS.items()}
    for (picker, box), (name, weight) in zip(_WEIGHTS.items(), policy.weights.items(), strict=False):
        fields |= {picker: f"scenario:{name}", box: round(weight / box.scale, 4)}
    return fields


@_RULES.layout
def _rules_layout(view: View) -> list[Any]:
    boxes, options = [view.show(box) for box in _THRESHOLDS.values()], _scenario_options(view)
    settings = [view.show(_OWN_BASIS), cards.toolbar(*boxes[:2]), view.show(_BY_BORROWER), cards.toolbar(*boxes[2:])]
    weights = [
        cards.toolbar(view.show(picker, options=options, clearable=True), view.show(box))
        for picker, box in _WEIGHTS.items()
    ]
    columns = cards.side_by_side(html.Div(settings), html.Div(weights, className="weights"))
    return [columns, _RULES.button("Save the rules"), cards.form_status()]


@_RULES.saves(lambda view: "Rules for provisions")
def _save_rules(view: Submitted, transaction: Transaction) -> str:
    weights: dict[str, float] = {}
    for picker, box in _WEIGHTS.items():
        if view[picker] or view[box]:
            name = view.required(picker).removeprefix("scenario:")
            weights[name] = weights.get(name, 0.0) + view.required(box)
    thresholds: dict[str, Any] = {name: view.required(box) for name, box in _THRESHOLDS.items()}
    provisions.save_policy(transaction, Policy(view[_OWN_BASIS], weights, by_borrower=view[_BY_BORROWER], **thresholds))
    return "Saved the rules. Closed quarters keep their own."


@_OVERLAY.layout
def _overlay_layout(view: View) -> list[Any]:
    sectors = {sector: sector for sector in sorted(set(directory(view.snapshot)["sector"]) - {""})}
    boxes = (
        view.show(_AMOUNT),
        view.show(_SECTOR, options=sectors, clearable=True),
        view.show(_FIRM, options=firm_options(view.snapshot), clearable=True),
    )
    return [view.show(_REASON), cards.toolbar(*boxes, _OVERLAY.button("Add overlay")), cards.form_status()]


@_OVERLAY.saves(lambda view: "Overlay on provisions")
def _add_overlay(view: Submitted, transaction: Transaction) -> str:
    book, amount = book_of(view), view.required(_AMOUNT)
    provisions.add_overlay(transaction, book, amount, view[_REASON], view[_SECTOR] or "", view[_FIRM] or "")
    return f"Added an overlay of {formats.money(amount, book.currency)}, from {formats.day(book.as_of)} on."


@tab("rules", Output("overlay-list", "children"), on=[STORED])
def _list_overlays(view: View, book: Book) -> Any:
    lines = [
        html.P([text.overlay_line(book, overlay), " ", _remove_overlay.button("Remove", key)], className="note")
        for key, overlay in overlays_on(view.snapshot, book).items()
    ]
    return lines or html.P(
        "None. An overlay adds an amount by judgement, and is printed with its reason.", className="muted"
    )


@write(page, "overlay-remove", "tab=rules")
def _remove_overlay(view: Submitted, key: str) -> str:
    with session.editing("Remove an overlay") as transaction:
        provisions.remove_overlay(transaction, key)
    return "Removed the overlay."
