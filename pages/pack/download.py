"""Downloading a pack. The analyst's browser draws the pictures, so the server needs no Chrome."""

import base64
import re
import uuid
from collections.abc import Sequence
from typing import Any

import dash
from dash import Input, Output, State, dcc

from brinkwatch.errors import InputError
from brinkwatch.pages.pack._controls import page, shown_pack
from brinkwatch.pages.shared.jobs import background
from brinkwatch.pages.shared.page import View
from brinkwatch.parallel.workers import Progress
from brinkwatch.reports import export, pictures
from brinkwatch.reports.pack import Chart, stored_template


@page.action(Input("pack-wanted", "data"), Output("pack-plan", "data"), reads=page.controls)
def plan(view: View, file_format: str) -> tuple[str, dict[str, Any]]:
    dash.set_props("pack-wanted", {"data": None})
    charts, image_format = export.pictures_needed(shown_pack(view), export.check_format(file_format))
    scale = pictures.PNG_SCALE if image_format == "png" else 1
    return "", {
        "id": uuid.uuid4().hex,
        "format": file_format,
        "wanted": {chart.fingerprint: pictures.size_of(chart) for chart in charts},
        "image": {"format": image_format, "scale": scale},
        "fontSize": pictures.FONT_SIZE,
    }


dash.clientside_callback(
    "plan => brinkwatch.drawPictures(plan)",
    Output("pack-order", "data"),
    Input("pack-plan", "data"),
    prevent_initial_call=True,
)


@background(
    page,
    "pack-export",
    Output("pack-export-result", "children"),
    Output("pack-download", "data"),
    on=[Input("pack-order", "data"), *(State(control.id, control.prop) for control in page.controls)],
    cached=False,
    prevent_initial_call=True,
)
def build(progress: Progress, _view: View, order: dict[str, Any], *values: Any) -> tuple[None, dict[str, Any]]:
    view = View({control.id: value for control, value in zip(page.controls, values, strict=True)})
    progress(0.2, "Gathering the pack")
    pack = shown_pack(view)

    def from_browser(charts: Sequence[Chart], _image_format: str) -> pictures.Pictures:
        if any(chart.fingerprint not in order["pictures"] for chart in charts):
            raise InputError("The pack or its data changed after this page was drawn. Reload it and download again.")
        progress(0.5, f"Writing {export.FORMATS[order['format']]}")
        return {name: base64.b64decode(picture) for name, picture in order["pictures"].items()}

    content = export.export(pack, order["format"], stored_template(view.snapshot), from_browser)
    name = re.sub(r"\W+", "-", pack.title).strip("-")[:80] or "pack"
    return None, dcc.send_bytes(content, f"{name}.{order['format']}")
