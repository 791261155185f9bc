EXPLORER_CHARTS = ("density", "tail", "ladder", "predicted", "difference")


def test_alpha_moves_every_chart_while_a_simulation_runs(visit, demo_server):
    holdings = ";".join(f"B+{amount}" for amount in range(1, 300))
    visitor = visit(demo_server, f"/tails?book=typed&scenarios=1000000&holdings={holdings}")
    assert "Baa (BBB) is over a million times as likely" in visitor.text(".finding")
    before = [visitor.chart(f"tails-{name}") for name in EXPLORER_CHARTS]

    visitor.page.get_by_role("tab", name="Portfolio loss").click()
    visitor.page.locator("#tails-loss-step", has_text="Simulating losses").wait_for()
    visitor.page.get_by_role("tab", name="Explorer").click()
    visitor.move_slider("alpha", "End")
    visitor.page.get_by_text("is just as likely").wait_for()
    visitor.page.get_by_role("tab", name="Portfolio loss").click()
    visitor.page.click("#tails-loss-cancel")
    assert visitor.settle().text("#tails-loss-text") == ""

    visitor.open_tab("Explorer")
    assert all(visitor.chart(f"tails-{name}") != old for name, old in zip(EXPLORER_CHARTS, before, strict=True))
    assert "alpha=2" in visitor.page.url


def test_every_tab_answers_on_a_narrow_screen(visit, demo_server):
    visitor = visit(demo_server, "/tails?parameters=paper&scenarios=20000", width=400)
    tabs = {
        "Calibration": ("fitted", "The tail index α sits on its bound of 1.01"),
        "Factor loading": ("factor-path", "an asset correlation of"),
        "A firm's own tails": ("quantiles", "have a tail index of"),
        "Portfolio loss": ("losses", "Expected shortfall, 99%"),
    }
    for tab, (chart, words) in tabs.items():
        visitor.open_tab(tab).chart(f"tails-{chart}")
        assert words in visitor.text()
        assert visitor.page.evaluate("document.documentElement.scrollWidth") <= 400
    assert "paper's parameters; α = 1.40" in visitor.open_tab("Calibration").chart("tails-fitted")
