"""The data page's controls, and what its callbacks share."""

import time
from typing import Any

from dash import Input, Output

from brinkwatch.components.controls import Tabs, Text
from brinkwatch.pages.shared.choices import FIRM
from brinkwatch.pages.shared.page import Page

TABS = Tabs(
    "data-tabs",
    options={
        "import": "Import files",
        "fetch": "Fetch a ticker",
        "coverage": "Coverage",
        "checks": "Checks",
        "edit": "Edit a firm",
        "scale": "Grades and level",
    },
    default="import",
)
FIND = Text("data-find", "Only this firm", placeholder="Its id or name", key="find")
page = Page("/data", "Data", order=8, announces_demo=False, controls=[TABS, FIRM, FIND])
CHANGED = Input("data-changed", "data")


def announces_change() -> Output:
    """The output through which a write tells the rest of the page to read the workspace again."""
    return Output("data-changed", "data", allow_duplicate=True)


def changed() -> Any:
    return time.time()
