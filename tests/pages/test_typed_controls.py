"""What is typed in a control takes effect, or the control says why not."""

import pandas as pd
from playwright.sync_api import expect

from support.browser import served


def test_a_sliders_box_a_date_and_a_number(visit, demo_server):
    analyst = visit(demo_server, "/geske?firm=CORV")
    page = analyst.page
    with analyst.changing("geske-history"):
        page.fill("#refinanced input[type=number]", "40")
        page.keyboard.press("Enter")
    page.fill("#refinanced input[type=number]", "")
    page.keyboard.press("Enter")
    assert "refinanced=40" in analyst.settle().page.url and "The refinancing" in analyst.text(".finding")

    for typed, leave, day in (("31/10/2024", "Enter", "2024-10-31"), ("3 June 2024", None, "2024-06-03")):
        page.fill("input#date", typed)
        page.keyboard.press(leave) if leave else page.click(".finding")
        assert f"date={day}" in analyst.settle().page.url and page.input_value("input#date") == day
    for typed, words in (("03/04/2024", "could be 3 April or 4 March"), ("31/02/2024", "is not a date")):
        page.fill("input#date", typed)
        page.keyboard.press("Enter")
        expect(page.locator(".for-date")).to_contain_text(words)
        assert "date=2024-06-03" in page.url and page.input_value("input#date") == typed
    page.fill("input#date", "")
    page.keyboard.press("Tab")
    assert "date=" not in analyst.settle().page.url and not analyst.text(".for-date .field-message")

    card = page.locator(".chart-card:has(#geske-history)")
    card.locator("summary").click()
    with page.expect_download() as download:
        card.get_by_role("button", name="Data (CSV)").click()
    assert pd.read_csv(download.value.path())["Unit"].mode()[0] == "fraction (0.01 is 1%)"

    page.evaluate("brinkwatch.go('/firm?firm=CORV&tab=stress&target=20')")
    page.fill("#target", "")
    page.wait_for_url(lambda url: "target" not in url)


def test_the_dragged_correlation_outlasts_a_save_and_a_new_date_and_a_first_job_can_be_cancelled(visit, tmp_path):
    with served(tmp_path, env={"BRINKWATCH_CACHE": str(tmp_path / "cache")}) as address:
        analyst = visit(address, "/currency?firm=CORV&fx-correlation=0.77&foreign-debt=30")
        page = analyst.page
        for currency in ("JPY", "CHF"):
            analyst.choose("foreign-currency", currency)
            analyst.settle().page.get_by_role("button", name="Save this currency").click()
            expect(page.locator("#toast")).to_contain_text(f"of assets in {currency}.", timeout=40_000)
            assert "not saved" not in analyst.settle().text()
        page.fill("input#date", "2024-10-31")
        page.keyboard.press("Enter")
        assert "date=2024-10-31" in analyst.settle().page.url and "fx-correlation=0.77" in page.url

        # The server has not yet started the process that jobs fork from, so this one has no name to cancel it by.
        page.evaluate("brinkwatch.go('/migration?tab=cycle')")
        analyst.cancel_job("migration-cycle", at="Starting…")
        assert page.locator("#migration-cycle-running").is_hidden() and "Loading" not in analyst.text()
        assert analyst.text("#migration-cycle-text") == "" and "nothing to draw" in analyst.text()
        page.get_by_role("button", name="Run again").click()
        assert analyst.chart("migration-cycle-chart") and "Cancelled" not in analyst.settle().text()
        page.close()
