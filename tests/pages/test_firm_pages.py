import io

import pandas as pd
import pytest

from brinkwatch.analysis.book.watchlist import watchlist
from brinkwatch.data.workspace import Workspace
from support.browser import served
from support.firms import one_firm


@pytest.mark.parametrize(
    ("path", "graph", "sliders"),
    [
        ("/firm", "firm-history", ["uncertainty", "horizon", "equity-shock", "debt-shock", "volatility-shock"]),
        ("/firm?tab=terms", "firm-spread-terms", ["recovery"]),
        ("/geske", "geske-history", ["refinanced", "short-maturity", "long-maturity"]),
        (
            "/currency",
            "currency-history",
            ["fx-correlation", "fx-volatility", "foreign-debt", "foreign-assets", "devaluation"],
        ),
    ],
)
def test_each_slider_changes_its_chart(show, path, graph, sliders):
    link = f"{path}{'&' if '?' in path else '?'}"
    first = show(link)
    for name in sliders:
        slider = first[name]
        moved = show(f"{link}{name}={slider['min'] + 0.9 * (slider['max'] - slider['min'])}")
        assert moved.chart(graph) != first.chart(graph), name


@pytest.mark.parametrize(
    ("path", "graph", "slider"),
    [("/firm?tab=terms", "firm-spread-terms", "recovery"), ("/currency", "currency-history", "fx-correlation")],
)
def test_a_slider_redraws_and_the_link_restores_the_view(visit, demo_server, path, graph, slider):
    analyst = visit(demo_server, path)
    before = analyst.chart(graph)
    with analyst.changing(graph):
        analyst.move_slider(slider)
    assert f"{slider}=" in analyst.page.url
    moved = analyst.chart(graph)
    with analyst.changing(graph):
        analyst.page.go_back()
    assert analyst.chart(graph) == before
    analyst.page.go_forward()
    assert analyst.settle().reopen().chart(graph) == moved


def test_back_reaches_the_first_view_and_reset_clears_a_what_if(visit, demo_server):
    analyst = visit(demo_server, "/firm?firm=CORV&equity-shock=-30")
    assert "With equity −30%" in analyst.text(".finding")
    with analyst.changing("firm-history"):
        analyst.page.get_by_role("button", name="Reset").click()
    assert "With equity" not in analyst.text(".finding")
    with analyst.changing("firm-history"):
        analyst.page.go_back()
    assert "With equity −30%" in analyst.text(".finding")


def test_from_the_watchlist_to_a_firm_and_on_with_the_date(visit, real_server):
    analyst = visit(real_server, "/?date=2016-03-31&view=riskiest&columns=models")
    page = analyst.page
    assert "Chesapeake" in analyst.text(".ag-row[row-index='0']")
    page.fill("#search", "energy")
    page.locator(".ag-header-cell[col-id=i2_pd] .ag-header-cell-text").click()
    page.wait_for_url(lambda url: "sort=" in url and "search=energy" in url)
    with analyst.reopen().page.expect_download() as download:
        page.click("#watchlist-download")
    rows = pd.read_csv(download.value.path())
    assert 12 <= len(rows) < 30
    assert rows.filter(like="I²").iloc[:, 0].dropna().is_monotonic_decreasing
    page.locator(".ag-row[row-id=CHK] [col-id=i2_pd]").click()
    page.wait_for_selector("#firm-summary .finding")
    assert "47.7%" in analyst.text("#firm-summary .key-figure:has-text('I² probability')")
    page.get_by_role("link", name="Debt maturity").click()
    assert "CHK" in analyst.chart("geske-history")
    assert "31 Mar 2016" in analyst.chart("geske-ladder")


def test_a_real_firms_inputs_inversions_and_currency(show, real):
    chosen = "firm=CHK&date=2016-03-31"
    assert "USD 2.70 bn" in show(f"/firm?{chosen}&tab=inputs", real).text("firm-inputs")
    assert "Inverted" in show(f"/geske?{chosen}&tab=map", real).chart("geske-map")
    assert "example exposure" in show(f"/currency?{chosen}", real).chart("currency-history")
    assert "contour" in show(f"/currency?{chosen}&tab=surface", real).chart("currency-surface")


def test_a_link_with_no_firm_opens_on_one_that_has_debt(show, tmp_path):
    workspace, tables = Workspace(tmp_path), [one_firm("OWES"), one_firm("FREE")]
    sheets = tables[1]["balance_sheets"]
    tables[1]["balance_sheets"] = sheets.assign(short_term_debt=0.0, long_term_debt=0.0, total_liabilities=1e6)
    with workspace.transaction("test") as change:
        for name, rows in (item for firm in tables for item in firm.items()):
            change.upsert(name, rows)
    assert watchlist(workspace.snapshot())["firm"].iloc[0] == "FREE"
    assert "OWES" in show("/geske", workspace.snapshot()).chart("geske-history")


def test_the_calculator_says_what_is_wrong_beside_the_field(show):
    assert "Distance to default" in show("/firm?tab=calculator").text("calculator-result")
    shown = show("/firm?tab=calculator&typed-equity=-5")
    assert "above zero" in shown.text("typed-equity-message")
    assert shown.text("calculator-result") == ""


def test_a_chart_saves_as_an_image_and_as_data(visit, demo_server):
    analyst = visit(demo_server, "/firm?firm=CORV&tab=barrier&peers=HALD")
    analyst.chart("firm-fan")
    card, saved = analyst.page.locator(".chart-card:has(#firm-fan)"), {}
    for label in ("PNG image", "SVG image", "Data (CSV)"):
        card.locator("summary").click()
        with analyst.page.expect_download() as download:
            card.get_by_role("button", name=label).click()
        saved[label[:3]] = download.value.path().read_bytes()
    assert saved["PNG"].startswith(b"\x89PNG")
    assert b"As of 31 Dec 2025" in saved["SVG"]
    assert pd.read_csv(io.BytesIO(saved["Dat"]))["Date"].dropna().max() == "2025-12-31"


def test_missing_data_and_bad_links_get_a_sentence(show):
    text = show("/firm?firm=NOPE&uncertainty=50").text()
    assert "no firm 'NOPE'" in text
    assert "was unusable" in text
    assert "no share prices on or before" in show("/geske?firm=CORV&date=2001-01-01").text()
    assert "no debt" in show("/currency?firm=QUIL").text()


def test_markup_in_a_name_stays_text_and_an_exposure_can_be_saved(visit, tmp_path):
    workspace = Workspace(tmp_path)
    with workspace.transaction("test") as change:
        for name, rows in one_firm("<b>x</b>").items():
            change.upsert(name, rows)
    with served(tmp_path) as address:
        analyst = visit(address, "/currency?foreign-debt=30")
        assert analyst.text(".chart-title").startswith("<b>x</b>")
        analyst.page.click("#currency-save")
        analyst.page.wait_for_selector("#toast :text('Saved')")
        assert "this is an example" not in analyst.settle().text()
        assert "<b>x</b>" in analyst.open("/").text(".ag-row[row-index='0']")
        analyst.page.close()
    assert workspace.snapshot().table("exposures")[["currency", "debt_share"]].to_numpy().tolist() == [["EUR", 0.3]]
