import pytest
from axe_playwright_python.sync_playwright import Axe

from brinkwatch.pages.shared.loading import load_pages
from brinkwatch.pages.shared.page import PAGES


def test_every_page_passes_axe_and_fits_a_phone(visit, demo_server):
    analyst, faults = visit(demo_server, "/?firm=SERR&date=2025-06-30", width=400), []
    load_pages()
    for route in sorted(page.path for page in PAGES):
        analyst.go_by_menu(route)
        assert "firm=SERR" in analyst.page.url and "date=2025-06-30" in analyst.page.url
        page = analyst.settle().page
        found = Axe().run(page).response["violations"]
        faults += [(route, rule["id"], node["html"][:120]) for rule in found for node in rule["nodes"]]
        faults += [(route, "wider than the screen")] * (page.evaluate("document.documentElement.scrollWidth") > 400)
    assert not faults, "\n".join(map(str, faults))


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
    focused = "document.activeElement.textContent"
    tab_to(".subtabs button:nth-child(2)")
    keys.press("Enter")
    analyst.page.wait_for_url("**tab=terms*")
    analyst.page.wait_for_function(f"{focused} == 'Term structure' && document.activeElement.ariaPressed == 'true'")
    analyst.page.locator("[role=tab][aria-selected=true]").focus()
    for key, label in [("ArrowRight", "Why it moved"), ("ArrowRight", "Stress"), ("ArrowRight", "Models")]:
        keys.press(key)
        analyst.page.wait_for_function(f"{focused} == '{label}' && document.activeElement.ariaSelected == 'true'")
    keys.press("Home")
    keys.press("ArrowRight")
    assert analyst.settle().page.evaluate(focused) == "Evidence"
    tab_to("#uncertainty [role=slider]")
    with analyst.changing("firm-evidence"):
        keys.press("ArrowRight")
