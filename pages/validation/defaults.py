"""The validation page's tab on real defaults."""

from typing import Any
from urllib.parse import urlencode

import pandas as pd
from dash import Output, dcc, html

from brinkwatch.analysis.assessment._level import save_level
from brinkwatch.analysis.validation import defaults, findings
from brinkwatch.analysis.validation._own_level import observed_level
from brinkwatch.analysis.validation.panel import Panel
from brinkwatch.components import cards
from brinkwatch.components.figures import validation_defaults as figures
from brinkwatch.components.theme import message_chart
from brinkwatch.errors import InputError
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.forms import write
from brinkwatch.pages.shared.page import View
from brinkwatch.pages.validation.controls import ALARM, JUDGED, page, tab

_LISTED = 200


def panel(view: View) -> list[Any]:
    return [
        html.Div(id="validation-defaults-answer"),
        cards.side_by_side(cards.chart_card("validation-bands"), cards.chart_card("validation-before")),
        cards.toolbar(view.show(JUDGED), view.show(ALARM)),
        html.Div(id="validation-defaults-detail"),
    ]


def left_out(records: pd.DataFrame) -> list[Any]:
    if records.empty:
        return []
    heading = "Left out, and why" if len(records) <= _LISTED else f"The last {_LISTED} left out, and why"
    return [cards.group_heading(heading), cards.table(figures.left_out_table(records).head(_LISTED))]


@write(page, "observed-level", "tab=defaults&outcome=default")
def use_level(view: View, about: dict[str, Any]) -> str:
    with session.editing("Own level") as transaction:
        save_level(transaction, about["multiple"], about["reason"])
    return f"Every probability is now about {about['multiple']:.2f} times the model's. Reload to test them."


def _own_level(data: Panel) -> Any:
    try:
        level = observed_level(data)
    except InputError:
        return None
    said = (
        f"These defaults ask for {level.multiple:.2f} times the model's probabilities (95% interval {level.low:.2f} "
        f"to {level.high:.2f}){', which is no sure difference' if level.low <= 1 <= level.high else ''}. "
    )
    return html.P([said, use_level.button("Use this level", {"multiple": level.multiple, "reason": level.reason})])


@tab(
    "defaults",
    *(Output(f"validation-defaults-{part}", "children") for part in ("answer", "detail")),
    *(Output(f"validation-{chart}", "figure") for chart in ("bands", "before")),
    on=[JUDGED, ALARM],
)
def on_defaults(view: View, data: Panel) -> tuple[Any, ...]:
    try:
        found = defaults.record(data, view[JUDGED], view[ALARM])
    except InputError as error:
        records = defaults.defaults_on_record(data, view[JUDGED])
        listed = left_out(records[records["reason"] != ""])
        nothing = message_chart("No default can be tested.")
        return cards.missing(str(error)), html.Div(listed, className="panel") if listed else None, nothing, nothing
    each, bands = figures.default_table(found).head(_LISTED), figures.band_table(found)
    links = [f"/firm?{urlencode({'firm': firm})}" for firm in found.defaults["firm"][each.index]]
    each["Firm"] = [dcc.Link(name, href=link) for name, link in zip(each["Firm"], links, strict=True)]
    detail = [
        _own_level(data),
        cards.fold("By band of probability", cards.table(bands, numeric=list(bands.columns[1:]))),
        cards.group_heading("Each default" if len(each) == len(found.defaults) else f"The last {_LISTED} defaults"),
        cards.table(each, numeric=list(each.columns[2:5])),
        *left_out(found.left_out),
    ]
    rest = f" {findings.how_many_tested(found)} The rest are listed below." if len(found.left_out) else ""
    answer = cards.answer(f"{findings.level(found)} {findings.warning(found)}{rest}")
    drawn = figures.predicted_against_observed(data, found), figures.before_each_default(data, found)
    return answer, html.Div(detail, className="panel"), *drawn
