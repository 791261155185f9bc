from itertools import combinations

import pandas as pd
import pytest


@pytest.mark.slow
def test_the_validation_page(show):
    shown = show("/validation")
    assert "Warning score" in shown.chart("validation-ranking")
    assert "the warning score is useful" in shown.text()
    upgrades = show("/validation?tab=events&event=upgrade")
    assert upgrades.chart("validation-signs") != show("/validation?tab=events").chart("validation-signs")
    assert "surest move came 6 months before" in upgrades.text("validation-events-answer")
    charts = {
        "thirds": "thirds",
        "pair": "roc",
        "calibration": "calibration",
        "implied": "implied",
        "barrier": "barrier",
    }
    for tab, chart in charts.items():
        assert "simulated data" in show(f"/validation?tab={tab}").chart(f"validation-{chart}")
    usual, changed = (
        show(f"/validation?tab=lending{more}").chart("validation-lending") for more in ("", "&recovery=20")
    )
    assert "simulated data" in usual and usual != changed
    assert "too few events" in show("/validation?outcome=default").text()


def test_a_tab_follows_the_validation_job(visit, demo_server):
    analyst = visit(demo_server, "/validation?tab=events")
    with analyst.changing("validation-signs"):
        analyst.choose("validation-event", "Upgrades")


def test_the_watchlist_says_who_needs_attention_and_why(visit, real_server):
    analyst = visit(real_server, "/?date=2016-03-31")
    analyst.choose("watchlist-view", "By warning score")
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
