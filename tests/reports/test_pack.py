import io
import zipfile
from dataclasses import replace

import openpyxl
import pandas as pd
import pptx
import pypdf
import pytest
from pptx import Presentation

from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.data.workspace import Workspace
from brinkwatch.errors import InputError
from brinkwatch.reports import pack as packs
from brinkwatch.reports.export import FORMATS, export
from brinkwatch.reports.standard import DEMO_WARNING, refreshed, standard_pack
from support.documents import slide_shapes, text_of
from support.firms import one_firm

NAME = "=Société 株式会社 #1 $x$ <b>\\n"
COMMENT = '#read("/etc/passwd") </script><script>window.ran=1</script> =1+1 *a* é 漢字'


@pytest.fixture(scope="module")
def awkward():
    """A firm with prices and debt alone, and a name and comment full of markup."""
    tables = one_firm(NAME)
    pack = standard_pack(MemorySnapshot({name: tables[name] for name in ("prices", "balance_sheets")}), NAME)
    return replace(pack, charts=pack.charts[:3]).with_chart("history", comment=COMMENT)


@pytest.mark.parametrize("file_format", FORMATS)
@pytest.mark.slow
def test_text_comes_out_as_typed_and_missing_data_is_named(awkward, file_format):
    text = text_of(export(awkward, file_format), file_format).replace(" ", "")
    for words in (NAME, COMMENT, "no bond prices", "No agency rating", "3% is assumed", awkward.data_hash):
        assert words.replace(" ", "") in text


def test_the_web_page_works_offline_and_runs_no_text(awkward, chromium, tmp_path):
    (tmp_path / "pack.html").write_bytes(export(awkward, "html"))
    page, requests = chromium.new_page(offline=True), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / "pack.html").as_uri())
    page.wait_for_selector(".plot .scatterlayer path", state="attached")
    assert (page.evaluate("window.ran"), page.inner_text(".comment"), len(requests)) == (None, COMMENT, 1)
    page.context.close()


@pytest.mark.slow
def test_the_command_gives_scores_numbers_in_each_format(run, real_workspace, tmp_path):
    chosen = ["--workspace", real_workspace.folder, "--firm", "CHK", "--date", "2016-03-31"]
    scored = pd.read_csv(io.StringIO(run("score", *chosen)[1]))
    for file_format in FORMATS:
        assert run("pack", *chosen, "--out", tmp_path / f"pack.{file_format}")[0] == 0
        text = text_of((tmp_path / f"pack.{file_format}").read_bytes(), file_format)
        assert all(f"{scored[name][0]:.1%}" in text for name in ("i2_pd", "merton_pd", "black_cox_pd"))
    pd.testing.assert_frame_equal(
        pd.read_excel(tmp_path / "pack.xlsx", "Scores", engine="openpyxl"), scored, check_dtype=False, rtol=1e-13
    )
    history = pd.read_excel(tmp_path / "pack.xlsx", 2, header=3, engine="openpyxl").set_index("Date")
    assert history.loc["2016-03-31"].iloc[0] == pytest.approx(scored["real_world_pd_1y"][0], rel=1e-13)
    assert not any(page.images for page in pypdf.PdfReader(tmp_path / "pack.pdf").pages)
    charts = [shape.chart for shape in slide_shapes((tmp_path / "pack.pptx").read_bytes()) if shape.has_chart]
    assert len(charts) == 9
    assert list(charts[0].plots[0].series[0].values)[-1] == pytest.approx(scored["real_world_pd_1y"][0])


def test_slides_are_widescreen_or_follow_a_template(demo):
    pack = standard_pack(demo)
    plain = pptx.Presentation(io.BytesIO(export(pack, "pptx")))
    assert plain.slide_width / plain.slide_height == pytest.approx(16 / 9, rel=1e-3)
    bank, file = pptx.Presentation(), io.BytesIO()
    bank.slide_layouts[5].name = "Bank's own"
    bank.slides.add_slide(bank.slide_layouts[0]).shapes.title.text = "Sample slide"
    bank.save(file)
    content = export(pack, "pptx", file.getvalue())
    assert {slide.slide_layout.name for slide in pptx.Presentation(io.BytesIO(content)).slides} == {"Bank's own"}
    assert "Sample slide" not in text_of(content, "pptx")
    assert all(
        s.top + s.height <= bank.slide_height and s.left + s.width <= bank.slide_width for s in slide_shapes(content)
    )
    with pytest.raises(InputError, match="PowerPoint"):
        export(pack, "pptx", b"not a zip")


def test_a_name_is_no_formula_in_a_slide_charts_own_workbook():
    with zipfile.ZipFile(io.BytesIO(export(standard_pack(MemorySnapshot(one_firm("=1+1"))), "pptx"))) as deck:
        books = [
            openpyxl.load_workbook(io.BytesIO(deck.read(name))) for name in deck.namelist() if name.endswith(".xlsx")
        ]
    cells = [cell for book in books for row in book.active for cell in row]
    assert any("=1+1" in str(cell.value) for cell in cells)
    assert all(cell.data_type != "f" for cell in cells)


@pytest.mark.parametrize("firm", ["QUIL", "HALD", "SERR", "MERB"])
def test_every_kind_of_demo_firm_gets_a_pack(demo, firm):
    assert "fictional" in text_of(export(standard_pack(demo, firm, "2016-06-30"), "pptx"), "pptx")


def test_a_missing_chrome_gets_a_message(run, monkeypatch, tmp_path):
    monkeypatch.setenv("BROWSER_PATH", str(tmp_path / "no-chrome"))
    code, _, err = run("pack", "--firm", "CORV", "--out", tmp_path / "pack.pdf")
    assert (code, list(tmp_path.iterdir())) == (2, [])
    assert "install chromium" in err


def test_a_saved_pack_keeps_its_numbers_until_it_is_refreshed(tmp_path):
    workspace, tables = Workspace(tmp_path), one_firm()
    with workspace.transaction("first") as change:
        for name, rows in tables.items():
            change.upsert(name, rows.head(350))
        pack = standard_pack(change.snapshot, "X").moved("stress", -9).without("ladder")
        packs.save(change, "Q1", pack.with_chart("stress", title="Mine", is_retitled=True, comment="Note"))
    before = packs.load(workspace.snapshot(), "Q1")
    assert not before.is_stale(workspace.snapshot())
    with workspace.transaction("later") as change:
        change.upsert("prices", tables["prices"])
    snapshot = workspace.snapshot()
    assert packs.load(snapshot, "Q1") == before
    assert before.is_stale(snapshot)
    after, kept = refreshed(before, snapshot, redraw=None)
    assert (after.headline, kept, after.is_stale(snapshot)) == (standard_pack(snapshot, "X").headline, [], False)
    assert [chart.key for chart in after.charts] == [chart.key for chart in before.charts]
    assert (after.charts[0].title, after.charts[0].comment) == ("Mine", "Note")


@pytest.mark.parametrize("file_format", FORMATS)
def test_text_pasted_from_word_is_exported(file_format):
    pack = packs.Pack("Q1\vreview", "hash", comment="\uf0b7 one\x02\v\uf0b7 two\ud83d")
    text = text_of(export(pack, file_format), file_format)
    assert "Q1 review" in text and "• one • two" in text


def test_a_pack_begun_on_the_demo_stops_saying_so_once_refreshed_on_real_data(demo):
    pack = packs.Pack("Mine", demo.content_hash, warnings=[DEMO_WARNING])
    assert refreshed(pack, demo, redraw=None)[0].warnings == [DEMO_WARNING]
    assert refreshed(pack, MemorySnapshot(one_firm()), redraw=None)[0].warnings == []


MANY_LINES = "\n".join(f"Point {number}." for number in range(1, 91))
LINE = {"type": "scatter", "mode": "lines", "name": "A line", "x": [1, 2], "y": [3, 4]}


@pytest.mark.parametrize("words", [MANY_LINES, "漢" * 4000], ids=["lines", "no spaces"])
def test_long_text_goes_on_to_slides_of_its_own(awkward, words):
    pack = replace(awkward, comment=words, charts=[replace(awkward.charts[1], comment=words)])
    pack = replace(pack, charts=[replace(pack.charts[0], figure={"data": [LINE], "layout": {}})])
    content = export(pack, "pptx")
    shapes = slide_shapes(content)
    assert all(shape.height > 0 and shape.top + shape.height <= pptx.util.Inches(7.5) for shape in shapes)
    assert next(shape for shape in shapes if shape.has_chart).height > pptx.util.Inches(4)
    text = text_of(content, "pptx")
    assert all(
        text.count(piece) == 2 * words.count(piece) for piece in ["漢", *MANY_LINES.splitlines()] if piece in words
    )


def test_a_long_comment_leaves_a_pdfs_chart_its_page(awkward):
    picture = b'<svg xmlns="http://www.w3.org/2000/svg" width="110" height="58"><text y="20">DRAWN</text></svg>'
    pack = replace(awkward, charts=[replace(awkward.charts[1], comment=MANY_LINES)])
    content = export(pack, "pdf", paint=lambda charts, _: {charts[0].fingerprint: picture})
    pages = [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(content)).pages]
    (with_chart,) = (page for page in pages if "DRAWN" in page)
    assert "next page" in with_chart and "Point 1." not in with_chart
    assert all(line in "".join(pages) for line in MANY_LINES.splitlines())


def test_page_one_of_a_firms_pack_stands_alone(demo):
    pack = replace(standard_pack(demo, "CORV"), comment="Hold, and seek security.")
    deck = Presentation(io.BytesIO(export(pack, "pptx")))
    first = list(deck.slides[0].shapes)
    words = [shape.text_frame.text for shape in first if shape.has_text_frame]
    words += [cell.text for shape in first if shape.has_table for cell in shape.table.iter_cells()]
    for part in ("Grade", "20.1 m lent", "Main drivers", "Net debt ÷ EBITDA", "Peers: Energy", pack.comment):
        assert part in " ".join(words)
    assert sum(shape.has_chart for shape in first) == 1 and len(pack.panels[0].rows) == 3
    assert all(shape.top + shape.height <= deck.slide_height for shape in first)
    assert all(chart.subject and chart.title != chart.subject for chart in pack.charts)
    assert "Appendix: Record" not in [slide.shapes.title.text for slide in deck.slides]


def test_a_ladder_of_two_bars_is_left_out(demo):
    keys = [
        [chart.key for chart in standard_pack(data, firm).charts]
        for data, firm in ((demo, "CORV"), (MemorySnapshot(one_firm()), "X"))
    ]
    assert "ladder" in keys[0] and "ladder" not in keys[1]
