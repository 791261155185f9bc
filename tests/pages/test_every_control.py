"""Every control of every page, with values that are absent, unknown or out of range. Pages are found by scanning."""

import json
from contextlib import suppress
from functools import partial
from itertools import count
from urllib.parse import urlencode

import dash
import pytest
from plotly.io.json import to_json_plotly

from brinkwatch.components.controls import Choice, Control, Day, Hidden, Number, Slider, Switch
from brinkwatch.data.schema import TABLES
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.errors import InputError
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.choices import FIRM
from brinkwatch.pages.shared.loading import load_pages
from brinkwatch.pages.shared.page import PAGES, View
from brinkwatch.pages.shared.wire import compact
from support.pages import Shown, rendered

load_pages()


@pytest.fixture(scope="module")
def few_firms(demo):
    """The demo's firms that have the most kinds of data, over their last two years."""
    tables = {name: demo.table(name) for name in TABLES}
    kinds = {firm: sum(firm in demo.firms_in(name) for name in ("bonds", "exposures")) for firm in demo.firm_ids()}
    firms = sorted(kinds, key=kinds.get)[-3:]
    tables = {name: rows[rows["firm"].isin(firms)] if "firm" in rows else rows for name, rows in tables.items()}
    return MemorySnapshot(tables | {"prices": tables["prices"].groupby("firm").tail(500)})


def bad_texts(control):
    if isinstance(control, Slider):
        return [str(control.low - 1), str(control.high + 1), "nan", "NOPE"]
    if isinstance(control, Number):
        return ["-1", "0", "1e300", "inf", "NOPE"]
    if isinstance(control, Day):
        return ["0001-01-01", "1800-01-01", "9999-12-31", "2024-02-30"]
    if isinstance(control, Hidden):
        return ["7", '"NOPE"', "[99, -99]", '{"NOPE": 1}', "{"]
    return ["NOPE"] if isinstance(control, Choice | Switch) else ["NOPE", "-1e999"]


def opened(page, query):
    """The layout at a link, and each control's value there; no values if the page only says what is missing."""
    shown = Shown(json.loads(to_json_plotly(page._render(**query))))
    if not all(control.id in shown.laid_out for control in page.controls):
        assert "Add or check data" in shown.text()
        return shown, None
    values = {control.id: shown.laid_out[control.id].get(control.prop) for control in page.controls}
    for control in page.controls:
        props = shown.laid_out[control.id]
        if isinstance(control, Choice) and "options" in props and (value := values[control.id]):
            offered = {option["value"] for option in props["options"]}
            assert set(value if isinstance(value, list) else [value]) <= offered, "the browser would clear it unsaid"
    return shown, values


class UnderWay(BaseException):
    """A job has taken its inputs and is in its long loop, which its page's own tests see through."""


def cut_short(draw):
    if not isinstance(draw, partial):
        return draw
    reports = count(1)

    def progress(*_):
        if next(reports) == 3:
            raise UnderWay

    return partial(draw.func, progress)


def draw_what_reads(control, page, values):
    """Runs the callbacks that read a control, in whichever tab. Only an InputError may stop one."""
    named = {(one.id, one.prop): values[one.id] for one in page.controls}
    for drawing in page.drawings:
        listed = page.controls if drawing.on is None else drawing.on
        others = [(item.component_id, item.component_property) for item in listed if not isinstance(item, Control)]
        controls = [item for item in listed if isinstance(item, Control)]
        if control in controls or (control.id, control.prop) in others:
            view = View({one.id: values[one.id] for one in controls})
            with suppress(InputError, dash.exceptions.PreventUpdate, UnderWay):
                to_json_plotly(compact(cut_short(drawing.draw)(view, *(named.get(other) for other in others))))


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.path)
def test_no_value_of_any_control_breaks_a_page(page, few_firms, monkeypatch, subtests):
    monkeypatch.setattr(session, "snapshot", lambda: few_firms)
    monkeypatch.setattr(dash, "set_props", lambda *_: None)
    usual = opened(page, {})[1]
    assert usual is not None, "give `few_firms` the data that this page needs"
    for control in page.controls:
        # A value that reads as the usual one is not drawn again: the page's own tests cover that view.
        with subtests.test(f"{control.id} absent"):
            if control.read(None) != control.read(usual[control.id]):
                draw_what_reads(control, page, usual | {control.id: None})
        for text in bad_texts(control):
            with subtests.test(f"{page.path}?{urlencode({control.query_key: text})}"):
                view, told = page.read_query({control.query_key: text})
                if told:
                    assert view.values[control.id] == control.default
                    continue
                shown, values = opened(page, {control.query_key: text})
                if values is None:
                    continue
                if control.read(values[control.id]) != control.read(usual[control.id]):
                    draw_what_reads(control, page, values)
                elif isinstance(control, Choice):
                    assert "NOPE" in shown.text(), "it was dropped without a word"
                if control is FIRM:
                    assert values[FIRM.id] == "NOPE", "another firm is shown"


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ("/pack?pack=saved:Gone", "no saved pack named 'Gone'"),
        ("/pack?pack=firm&firm=NOPE", "no firm 'NOPE'"),
        ("/tails?tab=firm&firm=NOPE&date=0001-01-01", "no firm 'NOPE'"),
        ("/?scenario=Gone", "“Gone” is not on offer for “Scenario”"),
    ],
)
def test_a_link_to_what_is_not_there_says_so(link, words, few_firms):
    assert words in rendered(link, few_firms).text()
