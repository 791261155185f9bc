from urllib.parse import urlencode

import pandas as pd
import pytest

from brinkwatch.analysis.migration.opened_files import keep
from brinkwatch.analysis.migration.source import read_contents, select
from brinkwatch.analysis.migration.survival import benchmark_grade, time_to_default_table
from brinkwatch.components import formats
from brinkwatch.data.workspace import Workspace
from brinkwatch.reports.series import tables_of
from support.browser import served
from support.histories import panel, panel_records
from support.shared import shared_path
from support.team import Analyst, wait_until

BY_DURATION = "/migration?source=ratings&estimator=duration"


def open_file(visitor, name, content):
    with visitor.changing("migration-matrix"):
        upload = {"name": name, "mimeType": "text/csv", "buffer": content}
        visitor.page.locator("#migration-upload input").set_input_files(upload)


def test_a_clicked_cell_changes_the_curves_and_the_link_keeps_it(visit, demo_server):
    visitor = visit(demo_server, "/migration?book=equal")
    assert "BBB lasts 78 years" in visitor.text(".finding")
    assert "28.9%" in visitor.text(".finding")
    plot = visitor.page.locator("#migration-matrix .nsewdrag")
    box = plot.bounding_box()
    plot.click(position={"x": box["width"] * 21.5 / 22, "y": box["height"] * 8.5 / 21}, force=True)
    visitor.page.get_by_text("BBB to D: 0.052% a quarter. Change it").wait_for()
    with visitor.changing("migration-what-if"):
        visitor.move_slider("migration-change")
    assert "changed to 0.10%" in visitor.text("#migration-what-if-text")
    assert "move-from=BBB&move-to=D&change=0.05" in visitor.page.url
    assert "46.7" in visitor.text("#migration-sensitivity-text")
    with visitor.changing("migration-sensitivity"):
        visitor.page.get_by_label("3-D surface").click()


def test_the_simulated_tabs_draw_on_a_narrow_screen(visit, demo_server):
    visitor = visit(demo_server, "/migration?source=ratings&letters=true&book=watchlist", width=400)
    charts = {
        "Richer models > The cycle": "cycle-chart",
        "Richer models > Beyond Markov": "back-test",
        "Reliability > Tests": "phi",
    }
    for tab, chart in charts.items():
        assert "demo's ratings" in visitor.open_tab(tab).chart(f"migration-{chart}")
        assert visitor.page.evaluate("document.documentElement.scrollWidth") <= 400


def test_exports_keep_the_intervals(visit, demo_server):
    visitor = visit(demo_server, "/migration?tab=precision")
    card = visitor.page.locator(".chart-card", has_text="Default by grade")
    card.locator("summary").click()
    with visitor.page.expect_download() as download:
        card.get_by_role("button", name="Data (CSV)").click()
    saved = pd.read_csv(download.value.path()).query("Series == 'Estimate' and Grade == 'BBB'").iloc[0]
    ends = saved[["Lower end", "Upper end"]].tolist()
    assert " to ".join(map(formats.probability, ends)) == saved["Detail"] == "0.019% to 0.11%"
    figure = card.locator(".js-plotly-plot").evaluate("plot => brinkwatch.portable(plot)")
    in_workbook = tables_of(figure)[0].set_index("Grade").loc["BBB"]
    assert in_workbook[["Estimate lower end", "Estimate upper end"]].tolist() == pytest.approx(ends)


def test_every_public_file_opens(show):
    for path in sorted(shared_path("data/ratings").glob("*.csv")):
        shown = show(f"/migration?{urlencode({'source': keep(path.read_bytes(), path.name)})}")
        matrix = select(read_contents(path.read_bytes(), path.name)).matrix
        chance = time_to_default_table(matrix)["pd_10y"].iloc[benchmark_grade(matrix)]
        assert f"{formats.probability(chance)} real-world chance" in shown.text("migration-head-text")


def test_an_odd_file_opens_and_its_markup_stays_text(visit, demo_server):
    visitor = visit(demo_server, "/migration")
    open_file(visitor, "odd.csv", b"from,<b>x</b>,y,z,D\n<b>x</b>,9,0,0,0\ny,0,0,0,0\nz,0,0,3,1\n")
    assert "y has no observations" in visitor.text("#migration-head-text")
    assert "<b>x</b>" in visitor.page.locator("#migration-matrix .ytick").all_text_contents()
    assert "<b>x</b> cannot reach default" in visitor.open_tab("Time to default").text("#migration-time-text")
    assert "NaN" not in visitor.text()


def test_a_period_stays_with_its_file_on_both_ratings_pages(visit, demo_server):
    visitor = visit(demo_server, "/migration")
    open_file(visitor, "first.csv", b"from,A,B,D\nA,97,2,1\nB,2,95,3\n")
    visitor.page.get_by_text("Estimation and reading", exact=True).click()
    with visitor.changing("migration-matrix"):
        visitor.choose("migration-period", "Quarter")
    open_file(visitor, "second.csv", b"from,A,B,D\nA,90,9,1\nB,5,85,10\n")
    assert "is one year" in visitor.settle().text("#migration-step") and "period=" not in visitor.page.url
    visitor.page.get_by_role("link", name="Heavy tails").click()
    visitor.chart("tails-observed")
    with visitor.changing("tails-observed"):
        visitor.choose("tails-source", "first.csv")
    assert "is one quarter" in visitor.settle().text("#tails-step")
    visitor.page.evaluate("sessionStorage.clear()")
    assert "is one quarter" in visitor.reopen().text("#tails-step")


def test_mover_stayer_is_drawn_and_tested(show):
    link = "/migration?source=ratings&letters=true&tab="
    shown = show(f"{link}beyond")
    assert "Mover–stayer" in shown.chart("migration-models") and "likelihood ratio" in shown.text()
    assert "never leave their first grade" in show(f"{link}tests").text()


def workspace_of_ratings(folder, firms):
    records = panel_records(panel(firms, 1, seed=0))
    with Workspace(folder).transaction("ratings") as change:
        change.upsert("ratings", records)
    return records


def test_a_bootstrap_can_be_cancelled(visit, tmp_path):
    workspace_of_ratings(tmp_path, firms=60_000)  # Enough to keep the job running until it is cancelled.
    with served(tmp_path) as address:
        visitor = visit(address, BY_DURATION)
        visitor.page.get_by_role("tab", name="Reliability").click()
        visitor.cancel_job("migration-precision", at="Resampling firms")
        assert visitor.text("#migration-precision-text") == ""
        visitor.page.close()


@pytest.mark.slow
def test_a_bootstrap_outlives_a_restart_and_follows_new_ratings(run, tmp_path):
    def bootstrap(address):
        """Whether the server had the result already, and the result."""
        analyst = Analyst(address).open(BY_DURATION)
        started, poll = analyst.start(analyst.gate("migration-precision-text"), "migration-precision-text")
        return "cached" in str(started["job"]), wait_until(lambda: poll().get("response"))["migration-precision-text"]

    records = workspace_of_ratings(tmp_path / "workspace", firms=900)
    with served(tmp_path / "workspace") as address:
        was_kept, first = bootstrap(address)
        assert not was_kept and first["children"]
    with served(tmp_path / "workspace") as address:
        assert bootstrap(address) == (True, first)
        records.tail(200).assign(date="2002-06-30", rating="D").to_csv(tmp_path / "defaults.csv", index=False)
        assert run("import", tmp_path / "defaults.csv", "--workspace", tmp_path / "workspace")[0] == 0
        was_kept, later = bootstrap(address)
        assert not was_kept and later["children"] and later != first
