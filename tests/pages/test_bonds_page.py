import pandas as pd

from brinkwatch.analysis.bonds.large_markets import all_at_hand
from brinkwatch.analysis.bonds.measures import bond_implied_pd
from brinkwatch.components import formats
from brinkwatch.data.workspace import Workspace
from support.bonds import DAY, many_issuers
from support.browser import served


def test_controls_move_the_charts_and_the_link_reproduces_them(visit, demo_server, demo):
    visitor = visit(demo_server, "/bonds?firm=ASHB&date=2024-08-01")
    implied = bond_implied_pd(demo, "ASHB", [5], pd.Timestamp("2024-08-01"))
    assert f"{formats.probability(implied.probabilities[0])} within five" in visitor.text(".finding")

    with visitor.changing("bond-yields"):
        visitor.page.locator("#bond-yields .point").nth(2).click(force=True)
    assert "without=" in visitor.page.url and "is left out" in visitor.text("#bond-head")
    with visitor.changing("bond-yields"):
        visitor.move_slider("bond-a0")
    visitor.open_tab("Survival")
    with visitor.changing("bond-survival"):
        visitor.move_slider("bond-recovery", "PageUp")
    shown = visitor.text("#bond-head")
    assert "what-if" in shown and visitor.reopen().text("#bond-head") == shown

    visitor.choose("firm", "Treasury")
    assert "without=" not in visitor.settle().page.url


def test_the_other_tabs_draw(show):
    link = "/bonds?firm=ASHB&date=2024-08-01&tab="
    assert "Forward spread" in show(link + "rates").chart("bond-spreads")
    assert '"surface"' in show(link + "history").chart("bond-surface")
    assert "Merton's distance" in show(link + "ranking").text("bond-agreement")


def test_a_firm_without_bonds_is_explained_on_a_phone(visit, demo_server):
    visitor = visit(demo_server, "/bonds?firm=<b>x</b>", width=400)
    assert "<b>x</b> has no bond prices" in visitor.text("#bond-head")
    assert visitor.page.evaluate("document.documentElement.scrollWidth") <= 400


def test_a_large_market_is_fitted_with_progress_and_can_be_cancelled(visit, tmp_path):
    workspace = Workspace(tmp_path)
    with workspace.transaction("bonds") as change:
        change.upsert("bonds", many_issuers(600))
    with served(tmp_path) as address:
        visitor = visit(address, "/bonds?firm=I0001&risk-free=I0600")
        assert "the bonds of I0600" in visitor.text(".finding")

        visitor.choose("bond-risk-free", "Lower envelope")
        visitor.cancel_job("bond-market-job", at=r"Fitted \d+ of 600 issuers")
        assert "needs every issuer's curve" in visitor.text("#bond-head") and "%" not in visitor.text("#bond-head")

        visitor.move_slider("bond-a0")
        visitor.page.get_by_text("the lower envelope of 600 issuers").first.wait_for()
        assert all_at_hand(workspace.snapshot(), DAY, "EUR", svensson=False)
        implied = bond_implied_pd(workspace.snapshot(), "I0001", [5])
        assert f"{formats.probability(implied.probabilities[0])} within five" in visitor.settle().text(".finding")
        assert "I0001" in visitor.chart("bond-yields")
        visitor.page.close()
