"""Charts and figures follow a dragged thumb, and show what the link would for that value."""

import base64
import json
from urllib.parse import parse_qs

import numpy as np
import pandas as pd
import pytest
from plotly.io.json import to_json_plotly

from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.live import frame
from brinkwatch.pages.shared.loading import load_pages


@pytest.fixture
def frame_at(demo, monkeypatch):
    load_pages()
    monkeypatch.setattr(session, "snapshot", lambda: demo)
    return lambda path, slider, query: json.loads(to_json_plotly(frame(path, slider, parse_qs(query))))


def values_of(trace):
    y = trace["y"]
    return np.frombuffer(base64.b64decode(y["bdata"]), y["dtype"]) if isinstance(y, dict) else np.array(y, float)


@pytest.mark.parametrize(
    ("page", "firm", "slider", "values"),
    [
        ("firm", "CORV", "uncertainty", (0.1, 9.4)),
        ("firm", "CORV", "equity-shock", (-83, 7)),
        ("firm", "CORV", "debt-shock", (-3, 171)),
        ("firm", "CORV", "volatility-shock", (-49, 33)),
        ("firm", "SERR", "currency-shock", (1, 77)),
        ("currency", "SERR", "fx-correlation", (-0.97, 0.83)),
    ],
)
def test_a_frame_is_within_two_percent_of_the_exact_curve(show, frame_at, page, firm, slider, values):
    seen = []
    for value in values:
        query = f"firm={firm}&{slider}={value}"
        live, exact = frame_at(f"/{page}", slider, query), show(f"/{page}?{query}")
        pairs = zip(live[f"{page}-history"]["figure"]["data"], exact.figure(f"{page}-history")["data"], strict=True)
        for ours, wanted in ((values_of(one), values_of(other)) for one, other in pairs):
            np.testing.assert_allclose(ours[wanted > 1e-4], wanted[wanted > 1e-4], rtol=0.02)
        assert live[f"{page}-summary"]["children"] == exact[f"{page}-summary"]["children"]
        seen.append(live)
    assert seen[0][f"{page}-history"]["figure"]["data"] != seen[1][f"{page}-history"]["figure"]["data"]
    assert seen[0][f"{page}-summary"] != seen[1][f"{page}-summary"]


def test_a_frame_holds_the_open_tab_and_says_what_is_wrong(frame_at):
    shown = frame_at("/firm", "uncertainty", "firm=CORV&tab=barrier")
    assert set(shown) == {"firm-summary", "firm-fan", "firm-assets", "firm-barrier"}
    assert "no firm 'NOPE'" in str(frame_at("/firm", "uncertainty", "firm=NOPE")["firm-summary"])
    assert frame_at("/nowhere", "uncertainty", "") == frame_at("/firm", "nothing", "") == {}


def looks(analyst, graph_id):
    """What is on screen: the lines' shapes, the text, the figures above the chart, and its values."""
    return analyst.page.evaluate(
        """id => {
            const card = document.getElementById(id).closest(".chart-card");
            const shapes = card.querySelectorAll(".main-svg :is(.plot, .overplot) path");
            const marks = [...shapes].map(one => ["d", "transform"].map(name => one.getAttribute(name)));
            const texts = card.querySelectorAll("figcaption > div, .main-svg text:not(.gtitle, .gtitle-subtitle)");
            const summary = document.querySelector(".summary").textContent;
            const values = card.querySelector(".js-plotly-plot").data.map(({y}) => brinkwatch.decoded(y).join());
            return [marks.map(String).sort(), [...texts].map(text => text.textContent).sort(), summary, values];
        }""",
        graph_id,
    )


def grab(analyst, slider):
    """Presses on the thumb. Returns a function that moves it that many pixels from there, and gives its value."""
    thumb, mouse = analyst.page.locator(f"#{slider} [role=slider]"), analyst.page.mouse
    thumb.scroll_into_view_if_needed()
    box = thumb.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    mouse.move(x, y)
    mouse.down()

    def move(pixels):
        mouse.move(x + pixels, y)
        analyst.settle()
        return thumb.get_attribute("aria-valuenow")

    return move


@pytest.mark.parametrize(
    ("link", "slider", "graph"),
    [("/firm?firm=CORV", "uncertainty", "firm-history"), ("/currency?firm=SERR", "fx-correlation", "currency-history")],
)
def test_a_held_thumb_shows_what_its_link_would_and_leaves_the_address(visit, demo_server, link, slider, graph):
    analyst = visit(demo_server, link, time_zone="Africa/Cairo")  # Its clocks skip midnight on a Friday.
    analyst.chart(graph)
    address, move, seen = analyst.page.url, grab(analyst, slider), [looks(analyst, graph)]
    for pixels in (20, 26, 32):
        value = move(pixels)
        seen.append(looks(analyst, graph))
        assert seen[-1][0] != seen[-2][0] and seen[-1][2] != seen[-2][2]
    assert analyst.page.url == address
    analyst.page.mouse.up()
    analyst.page.wait_for_url(f"**{slider}={value}*")
    assert looks(analyst.settle(), graph) == seen[-1]
    analyst.reopen().chart(graph)
    # A first drawing's margins differ from a later one's by a fraction of a pixel.
    assert looks(analyst, graph)[1:] == seen[-1][1:]


def test_a_drag_that_goes_back_leaves_no_trace_and_an_export_waits_for_the_release(visit, demo_server):
    analyst = visit(demo_server, "/firm?firm=CORV")
    page, before = analyst.page, analyst.chart("firm-history") and looks(analyst, "firm-history")
    move = grab(analyst, "equity-shock")
    move(-40)
    assert "With equity −" in analyst.text(".finding")
    assert "0" in map(move, (0, 1, -1, 2, -2))
    page.mouse.up()
    assert looks(analyst.settle(), "firm-history")[1:] == before[1:]
    assert '"x":["2016-01-04",' in analyst.chart("firm-history")

    move = grab(analyst, "equity-shock")
    move(-20)
    with page.expect_download() as download:
        page.evaluate("document.querySelector('[data-chart-action=csv]').click()")
        page.route("**/_live/**", lambda route: route.fulfill(body="not a frame"))
        value = move(-50)
        page.mouse.up()
    caption = pd.read_csv(download.value.path())["Series"].iloc[-1]
    assert f"equity {value}%".replace("-", "−") in caption and f"equity-shock={value}" in page.url
