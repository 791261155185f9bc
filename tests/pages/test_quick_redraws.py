"""What the scripts do with Plotly's charts. Run these before raising the caps on Plotly or Dash."""

import re
from pathlib import Path

import pandas as pd

import brinkwatch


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
    assert analyst.settle().page.locator("script[src*='plotly.']").count() == 1
    assert len(outputs) == len(set(outputs)) > 1


def test_dates_are_the_same_in_another_time_zone(visit, demo_server, demo):
    zone = "America/Los_Angeles"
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
    shown = page.locator("#migration-matrix .heatmap-label text").all_text_contents()
    assert sorted(shown) == sorted(text.replace("&lt;", "<") for text in wanted if text)
    card = page.locator(".chart-card:has(#migration-matrix)")
    card.locator("summary").click()
    with page.expect_download() as download:
        card.get_by_role("button", name="SVG image").click()
    assert f">{max(shown, key=len)}<".replace("><", ">&lt;") in download.value.path().read_text()
    card.locator("summary").click()
    with page.expect_download() as download:
        card.get_by_role("button", name="Data (CSV)").click()
    cells = pd.read_csv(download.value.path()).dropna(subset="Value")
    assert len(cells) == len(wanted)


def test_no_script_reads_a_private_field():
    scripts = Path(brinkwatch.__file__).parent.glob("assets/js/*.js")
    assert [(one.name, found) for one in scripts if (found := re.findall(r"\._\w+|\b_dash\w+", one.read_text()))] == []
