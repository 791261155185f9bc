"""The short cuts that make sliders quick must never change what the analyst sees."""

import pandas as pd
import pytest


def record_callbacks(analyst):
    outputs = []

    def record(request):
        if "_dash-update-component" in request.url:
            outputs.append(request.post_data_json["output"])

    analyst.page.on("request", record)
    return outputs


def test_opening_a_firm_loads_plotly_once_and_runs_each_callback_once(visit, demo_server):
    analyst = visit(demo_server, "/")
    analyst.page.wait_for_function("window.Plotly !== undefined")
    outputs = record_callbacks(analyst)
    analyst.page.locator(".firm-link").first.click()
    analyst.chart("firm-history")
    assert analyst.settle().page.locator("script[src*='plotly.min']").count() == 1
    assert len(outputs) == len(set(outputs)) > 1


def test_an_early_answer_serves_only_the_value_that_it_was_asked_for(visit, demo_server):
    analyst = visit(demo_server, "/firm?firm=CORV")
    page, before = analyst.page, analyst.chart("firm-history")
    box = page.locator("#uncertainty [role=slider]").bounding_box()
    x, y, outputs = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, record_callbacks(analyst)
    page.mouse.move(x, y)
    page.mouse.down()
    for pixels in (90, 40):
        with page.expect_response(lambda reply: "_dash-update-component" in reply.url):
            page.mouse.move(x + pixels, y)
    assert analyst.settle().chart("firm-history") == before
    with analyst.changing("firm-history"):
        page.mouse.up()
    assert len(outputs) == 2
    assert analyst.chart("firm-history") == analyst.reopen().chart("firm-history")


# Cairo's clocks skip midnight on a Friday.
@pytest.mark.parametrize("zone", ["America/Los_Angeles", "Africa/Cairo"])
def test_dates_are_the_same_in_every_time_zone(visit, demo_server, demo, zone):
    analyst = visit(demo_server, "/firm?firm=CORV", time_zone=zone)
    assert analyst.page.evaluate("Intl.DateTimeFormat().resolvedOptions().timeZone") == zone
    page = analyst.page
    with analyst.changing("firm-history"):
        analyst.move_slider("uncertainty")
    days = demo.table("prices", ["CORV"])["date"].dt.strftime("%Y-%m-%d").tolist()
    drawn = page.evaluate("document.querySelector('#firm-history .js-plotly-plot').calcdata[0].map(p => p.x)")
    assert pd.to_datetime(drawn[300:], unit="ms").tolist() == pd.to_datetime(days[300:]).tolist()

    page.locator(".chart-card:has(#firm-history) summary").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Data (CSV)").click()
    assert pd.read_csv(download.value.path())["Date"][: len(days)].tolist() == days

    page.locator("#firm-history .nsewdrag").first.hover(force=True)
    hovered = page.locator("#firm-history .hoverlayer .legendtitletext").text_content()
    page.mouse.down()
    page.mouse.up()
    page.wait_for_selector(f"#firm-inputs h2:has-text('{hovered.strip()}')")


def test_a_matrix_keeps_its_labels_on_the_page_and_in_a_picture(visit, demo_server):
    analyst = visit(demo_server, "/migration")
    with analyst.changing("migration-matrix"):
        analyst.move_slider("migration-horizon")
    page = analyst.page
    wanted = page.evaluate("document.querySelector('#migration-matrix .js-plotly-plot').data[0].text.flat()")
    shown = page.locator("#migration-matrix .cell-labels text").all_text_contents()
    assert shown == [text.replace("&lt;", "<") for text in wanted]
    card = page.locator(".chart-card:has(#migration-matrix)")
    card.locator("summary").click()
    with page.expect_download() as download:
        card.get_by_role("button", name="SVG image").click()
    assert f">{shown[0]}<" in download.value.path().read_text()


def looks(analyst, graph_id):
    """What Plotly has drawn: lines, markers, shading, text, and the card's heading."""
    return analyst.page.evaluate(
        """id => {
            const card = document.getElementById(id).closest(".chart-card");
            const shapes = card.querySelectorAll(".main-svg :is(.plot, .overplot) :is(path, image)");
            const marks = [...shapes].map(one => ["d", "transform", "href"].map(name => one.getAttribute(name)));
            const texts = card.querySelectorAll("figcaption > div, .main-svg text:not(.gtitle, .gtitle-subtitle)");
            const faded = [...card.querySelectorAll(".legend .traces")].map(entry => entry.style.opacity);
            return [marks.map(String).sort(), [...texts].map(text => text.textContent).sort(), faded];
        }""",
        graph_id,
    )


@pytest.mark.parametrize(
    ("path", "slider", "key", "charts"),
    [
        # At the normal end the tail's line gets shorter, and cells become blank.
        ("/tails", "alpha", "End", ["tails-density", "tails-tail", "tails-predicted", "tails-difference"]),
        ("/firm?firm=CORV", "uncertainty", "PageUp", ["firm-history"]),
    ],
)
def test_a_chart_that_keeps_its_axes_looks_like_one_drawn_afresh(visit, demo_server, path, slider, key, charts):
    analyst = visit(demo_server, path)
    with analyst.changing(charts[0]):
        analyst.move_slider(slider)
    before = [looks(analyst, chart) for chart in charts]
    ticks = [analyst.page.query_selector(f"#{chart} .ytick") for chart in charts]
    with analyst.changing(charts[0]):
        analyst.move_slider(slider, key)
    assert all(tick.evaluate("tick => tick.isConnected") for tick in ticks)
    moved = [looks(analyst, chart) for chart in charts]
    assert all(old[0] != new[0] for old, new in zip(before, moved, strict=True))
    analyst.reopen().chart(charts[-1])
    assert moved == [looks(analyst, chart) for chart in charts]


def test_a_chart_follows_its_slider_after_a_resize_and_a_click_on_its_legend(visit, demo_server):
    analyst, charts = visit(demo_server, "/tails"), ["tails-tail", "tails-predicted"]
    page = analyst.page
    with analyst.changing("tails-tail"):
        analyst.move_slider("alpha")
    page.set_viewport_size({"width": 1200, "height": 1000})
    with analyst.changing("tails-tail"):
        page.locator("#tails-tail .legendtoggle").first.click()
    with analyst.changing("tails-tail"):
        for _ in range(3):
            analyst.move_slider("alpha", "PageDown")
    moved = [looks(analyst, chart) for chart in charts]
    plot = page.locator("#tails-predicted .js-plotly-plot")
    plot.evaluate("plot => Plotly.Fx.hover(plot, {xval: 7, yval: 3})")
    hovered = plot.locator(".hovertext").text_content()
    assert f"{hovered.removeprefix('Baa, D: ')} against" in analyst.text(".finding")
    analyst.reopen().chart(charts[-1])
    assert moved == [looks(analyst, chart) for chart in charts]
