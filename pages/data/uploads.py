"""The data page's callbacks for dropped and pasted files: stage, preview, correct, import."""

import base64
import json
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from dash import ALL, Input, Output, State, callback, clientside_callback, ctx, dcc, html, no_update
from dash.exceptions import PreventUpdate

from brinkwatch.analysis.book.import_effect import Effect, import_effect
from brinkwatch.components import cards
from brinkwatch.data.importing import batch as importing
from brinkwatch.data.importing import staging as importing_staging
from brinkwatch.data.importing import templates as importing_templates
from brinkwatch.data.importing.batch import Batch, Problem, Upload
from brinkwatch.data.readers.formats.archives import unpacked
from brinkwatch.data.readers.formats.files import SUFFIXES
from brinkwatch.data.readers.formats.grid import Progress
from brinkwatch.data.schema import TABLES
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.pages.data import preview
from brinkwatch.pages.data.controls import announces_change, changed, page
from brinkwatch.pages.data.preview import SKIP, Answers, sheet_key
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.jobs import background
from brinkwatch.pages.shared.page import View

Staged = list[dict[str, str]]
"""Each waiting file's name and token."""


@page.updates(
    Output("data-upload-message", "children"),
    Output("data-staged", "data"),
    Output("data-upload", "contents"),
    Output("data-paste", "value"),
    Output("data-import-result", "children", allow_duplicate=True),
    on=[
        Input("data-upload", "contents"),
        Input("data-paste-add", "n_clicks"),
        Input("data-clear", "n_clicks"),
        State("data-upload", "filename"),
        State("data-paste", "value"),
        State("data-staged", "data"),
    ],
    prevent_initial_call=True,
)
def stage_files(view: View, contents: Any, _paste: Any, _clear: Any, names: Any, pasted: Any, staged: Staged) -> Any:
    if ctx.triggered_id == "data-clear":
        for file in staged:
            importing_staging.discard(file["token"])
        return None, [], None, no_update, None
    session.writable_workspace()
    is_paste = ctx.triggered_id == "data-paste-add"
    if is_paste and not (pasted or "").strip():
        return cards.notice("Paste some cells into the box first.", "info"), *[no_update] * 4
    if is_paste:
        arrivals = [("Pasted cells", pasted.encode(errors="replace"))]
    elif contents:
        arrivals = [(name, base64.b64decode(url.partition(",")[2])) for name, url in zip(names, contents, strict=True)]
    else:
        raise PreventUpdate
    try:
        arrivals = [member for name, content in arrivals for member in unpacked(content, name, SUFFIXES)]
    except InputError as error:
        return cards.notice(str(error), "danger"), no_update, None, no_update, None
    for name, content in sorted(arrivals):
        taken = {file["name"] for file in staged}
        stem, dot, suffix = name.rpartition(".") if "." in name else (name, "", "")
        spellings = (name, *(f"{stem} ({number}){dot}{suffix}" for number in range(2, len(taken) + 3)))
        staged = [
            *staged,
            {"name": next(one for one in spellings if one not in taken), "token": importing_staging.stage(content)},
        ]
    return None, staged, None, "" if is_paste else no_update, None


clientside_callback(
    "(values, before) => brinkwatch.collectCorrections(before)",
    Output("data-corrections", "data"),
    Output("data-import", "disabled", allow_duplicate=True),
    Input({"type": "data-fix", "sheet": ALL, "option": ALL}, "value"),
    State("data-corrections", "data"),
    prevent_initial_call=True,
)


def _read(staged: Staged, corrections: Mapping[str, Answers], snapshot: Snapshot, progress: Progress) -> Batch:
    uploads, problems = [], []
    for file in staged:
        own = {
            json.loads(key)[1]: answers for key, answers in corrections.items() if json.loads(key)[0] == file["token"]
        }
        if own.get("", {}).get(SKIP):
            continue
        upload, by_sheet = Upload(file["name"], partial(importing_staging.staged, file["token"])), {}
        left_out = {sheet for sheet, answers in own.items() if answers.get(SKIP)}
        for sheet in own.keys() - left_out:
            try:
                by_sheet[sheet] = preview.corrections_from(own[sheet])
            except InputError as error:
                problems.append(Problem(file["name"], sheet or None, error))
                left_out.add(sheet)
        whole = by_sheet.get("", upload.corrections)
        uploads.append(replace(upload, corrections=whole, by_sheet=by_sheet, left_out=frozenset(left_out)))
    batch = importing.read_batch(uploads, snapshot, progress)
    batch.problems += problems
    return batch


def _cards(staged: Staged, corrections: Mapping[str, Answers], batch: Batch, effect: Effect | None) -> list[Any]:
    shown = []
    for file in staged:
        readings = [reading for reading in batch.readings if reading.file == file["name"]]
        problems = {problem.sheet: problem for problem in batch.problems if problem.file == file["name"]}
        answered = [json.loads(key)[1] or None for key in corrections if json.loads(key)[0] == file["token"]]
        for sheet in sorted(
            {*(reading.sheet for reading in readings), *problems, *answered}, key=lambda name: name or ""
        ):
            key = sheet_key(file["token"], sheet)
            answers, own = corrections.get(key, {}), [reading for reading in readings if reading.sheet == sheet]
            if sheet in problems:
                shown.append(preview.problem_card(key, problems[sheet], answers))
            elif own:
                shown.append(preview.reading_card(key, own, answers, effect))
            else:
                shown.append(preview.skipped_card(key, file["name"] + (f", sheet {sheet}" if sheet else ""), answers))
    return shown


@background(
    page,
    "data-preview-job",
    Output("data-preview", "children"),
    Output("data-actions", "hidden"),
    Output("data-import", "disabled"),
    Output("data-readiness", "children"),
    on=[Input("data-staged", "data"), Input("data-corrections", "data"), Input("data-matched", "data")],
    cached=False,
    prevent_initial_call=True,
)
def show_preview(
    progress: Progress, view: View, staged: Staged, corrections: dict[str, Answers], _matched: Any = None
) -> Any:
    if not staged:
        return None, True, True, None
    snapshot = session.workspace().snapshot().without_damaged_tables()
    batch = _read(staged, corrections, snapshot, progress)
    waiting = [problem.file for problem in batch.problems if not problem.passed_over]
    used, aside = sum(len(one.rows) for one in batch.readings), sum(one.rows_set_aside for one in batch.readings)
    readiness = f"{used:,} rows will be stored" + (f", and {aside:,} set aside." if aside else ".") if used else ""
    if waiting:
        readiness = f"First answer, correct or leave out: {', '.join(dict.fromkeys(waiting))}."
    effect = None
    # The effect would be worked out without the damaged table, and so be wrong.
    if not waiting and not session.workspace().snapshot().damage():
        progress(0.9, "Working out the effect on each firm")
        effect = import_effect(snapshot, batch.readings)
    shown = [*_cards(staged, corrections, batch, effect), effect and preview.effect_card(effect)]
    return shown, False, bool(waiting) or not batch.readings, readiness


@background(
    page,
    "data-import-job",
    Output("data-import-result", "children"),
    Output("data-staged", "data", allow_duplicate=True),
    announces_change(),
    on=[Input("data-import", "n_clicks"), State("data-staged", "data"), State("data-corrections", "data")],
    cached=False,
    prevent_initial_call=True,
)
def import_staged(progress: Progress, view: View, _clicks: int, staged: Staged, corrections: dict[str, Answers]) -> Any:
    try:
        batch = _read(staged, corrections, session.writable_workspace().snapshot().without_damaged_tables(), progress)
        batch.check()
        with session.editing(importing.change_note(batch)) as transaction:
            for reading in batch.readings:
                transaction.step_back_if_damaged(reading.kind)
            changes = importing.store_batch(transaction, batch, progress)
    except InputError as error:
        return (
            cards.notice(f"Nothing was imported. {preview.in_page_words(str(error))}", "danger"),
            no_update,
            no_update,
        )
    for file in staged:
        importing_staging.discard(file["token"])
    return (
        cards.notice([html.Div(f"Imported {'; '.join(changes)}."), *_next_steps(batch)], "success"),
        [],
        changed(),
    )


def _next_steps(batch: Batch) -> list[Any]:
    snapshot = session.workspace().snapshot().without_damaged_tables()
    priced, stated = set(snapshot.firms_in("prices")), set(snapshot.firms_in("balance_sheets"))
    equities = [
        reading.rows["firm"].unique() for reading in batch.readings if reading.kind in ("prices", "balance_sheets")
    ]
    firms = list(dict.fromkeys(firm for names in equities for firm in names))
    steps = preview.firm_links("/firm", [firm for firm in firms if firm in priced and firm in stated])
    steps += preview.firm_links("/accounts", [firm for firm in firms if firm in stated and firm not in priced])
    steps += [dcc.Link("Open the watchlist", href="/", className="onward")] if steps else []
    if any(reading.kind == "bonds" for reading in batch.readings):
        steps.append(dcc.Link("Open bond curves", href="/bonds", className="onward"))
    for having, needs in ((stated, "a balance sheet"), (priced, "share prices")):
        if without := [firm for firm in firms if firm not in having]:
            more = f" and {len(without) - 6} more" if len(without) > 6 else ""
            steps.append(html.Div(f"Still without {needs}: {', '.join(without[:6])}{more}."))
    return steps


@callback(
    Output("data-download", "data"),
    Input("data-template-get", "n_clicks"),
    State("data-template", "value"),
    prevent_initial_call=True,
)
def download_template(_clicks: int, table: str) -> Any:
    if table in TABLES:
        return dcc.send_bytes(importing_templates.csv_template(table), f"{table}_template.csv")
    return dcc.send_bytes(importing_templates.workbook_template(), "brinkwatch_template.xlsx")
