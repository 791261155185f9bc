"""The offer of repair, which heads every page while the workspace is damaged."""

from typing import Any

import dash
from dash import Input, Output, html
from dash.exceptions import PreventUpdate

from brinkwatch.components import cards
from brinkwatch.data.repair import repair
from brinkwatch.pages.shared import session


def repair_offer(what: str) -> Any:
    """`what` names the part that is missing or damaged."""
    words = f"Part of this workspace is missing or damaged: {what}. "
    if not session.current_user.get().can_write:
        return cards.notice(words + "Ask an editor to repair it.", "danger")
    words += "Repair goes back to the last whole version, says what it could not save, and deletes nothing. "
    button = html.Button("Repair", id="repair", className="btn btn-sm btn-danger")
    return html.Div(cards.notice([words, button], "danger"), id="repair-offer")


@dash.callback(Output("repair-offer", "children"), Input("repair", "n_clicks"), prevent_initial_call=True)
def repair_and_report(clicks: int | None) -> Any:
    if not clicks:
        raise PreventUpdate
    report = repair(session.writable_workspace())
    lines = [html.Div(sentence) for sentence in report.sentences]
    again = html.A("Reload this page", href="")
    return cards.notice([html.Strong("Repaired."), *lines, again], "warning" if report.lost else "success")
