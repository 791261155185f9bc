from itertools import combinations

import pandas as pd
import pytest

pytestmark = pytest.mark.browser


def test_the_validation_page(visit, demo_server):
    analyst = visit(demo_server, "/validation")
    assert "Warning score" in analyst.chart("validation-ranking")
    assert "the warning score is useful" in analyst.text(".finding")
    analyst.open_tab("Event study")
    with analyst.changing("validation-signs"):
        analyst.choose("validation-event", "Upgrades")
    assert "surest move came 6 months before" in analyst.reopen().text("#validation-events-answer")
    for tab, chart in {
        "Looking ahead": "thirds",
        "Model against model": "roc",
        "Calibration": "calibration",
        "Implied rating": "implied",
        "Barrier uncertainty": "barrier",
        "Lending": "lending",
    }.items():
        assert "simulated data" in analyst.open_tab(tab).chart(f"validation-{chart}")
    with analyst.changing("validation-lending"):
        analyst.move_slider("validation-recovery")
    analyst.choose("validation-outcome", "Default")
    analyst.page.wait_for_selector(".finding:has-text('too few events')")


def test_the_watchlist_says_who_needs_attention_and_why(visit, real_server):
    analyst = visit(real_server, "/?date=2016-03-31")
    analyst.page.get_by_text("Needs attention", exact=True).click()
    analyst.page.wait_for_url(lambda url: "view=attention" in url)
    assert "MRO" in analyst.reopen().chart("watchlist-change")
    assert "for peers" in analyst.text(".ag-row[row-id=MRO] [col-id=reasons]")
    with analyst.page.expect_download() as download:
        analyst.page.click("#watchlist-download")
    assert pd.read_csv(download.value.path())["Warning"].is_monotonic_decreasing


def test_no_two_names_overlap_in_the_attention_chart_on_a_phone(visit, demo_server):
    analyst = visit(demo_server, "/?view=attention", width=400)
    analyst.chart("watchlist-change")
    labels = analyst.settle().page.locator("#watchlist-change .textpoint text")
    boxes = [label.bounding_box() for label in labels.all() if label.is_visible()]
    assert 3 <= len(boxes) < labels.count()
    for one, other in combinations(boxes, 2):
        left, right = sorted([one, other], key=lambda box: box["x"])
        assert left["x"] + left["width"] <= right["x"] or abs(one["y"] - other["y"]) >= 0.75 * one["height"]
