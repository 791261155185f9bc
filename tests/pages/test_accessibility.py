import pytest
from axe_playwright_python.sync_playwright import Axe

ROUTES = ["/", "/firm", "/geske", "/currency", "/migration", "/tails", "/bonds", "/validation", "/data", "/pack"]


def test_every_page_passes_axe_and_fits_a_phone(visit, demo_server):
    analyst, faults = visit(demo_server, "/", width=400), []
    for route in ROUTES:
        analyst.page.click(f"nav a[data-route='{route}']")
        page = analyst.settle().page
        found = Axe().run(page).response["violations"]
        faults += [(route, rule["id"], node["html"][:120]) for rule in found for node in rule["nodes"]]
        faults += [(route, "wider than the screen")] * (page.evaluate("document.documentElement.scrollWidth") > 400)
    assert faults == []


def test_the_firm_page_works_by_keyboard(visit, demo_server):
    analyst = visit(demo_server, "/firm?firm=CORV")
    keys = analyst.page.keyboard

    def tab_to(selector):
        for _ in range(60):
            keys.press("Tab")
            if analyst.page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
        pytest.fail(f"Tab never reaches {selector}")

    tab_to("#firm")
    with analyst.changing("firm-history"):
        keys.press("Enter")
        analyst.page.locator(".dash-dropdown-search").fill("Haldren")
        analyst.settle()
        keys.press("ArrowDown")
        keys.press("Enter")
    tab_to("[role=tab]:nth-child(2)")
    keys.press("Enter")
    assert "HALD" in analyst.chart("firm-evidence")
    tab_to("#uncertainty [role=slider]")
    with analyst.changing("firm-evidence"):
        keys.press("ArrowRight")
