"""A saved pack stays one document, and holds all that was typed."""

import io
from dataclasses import replace

import openpyxl
import pandas as pd
import pptx
import pytest
from PIL import Image

from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.data.workspace import Workspace
from brinkwatch.errors import InputError
from brinkwatch.reports import pack as packs
from brinkwatch.reports.export import FORMATS, export
from brinkwatch.reports.standard import refreshed, standard_pack
from support.borrowers import borrower
from support.documents import slide_shapes, text_of
from support.firms import one_firm
from support.writing import Desk

FIGURE = {"data": [{"type": "scatter", "mode": "lines", "name": "A", "x": [1, 2], "y": [3, 4]}], "layout": {}}
PICTURE = b'<svg xmlns="http://www.w3.org/2000/svg" width="110" height="58"/>'
PAGES_OF_TEXT = "\n".join(f"Point {number} \x07is long{' and long' * 20}." for number in range(180)) + "\nDECLINE"


def blank_png():
    Image.new("RGB", (110, 58), "white").save(file := io.BytesIO(), "PNG")
    return file.getvalue()


def words_of(pack, file_format):
    picture = blank_png() if file_format == "docx" else PICTURE
    content = export(pack, file_format, paint=lambda charts, _: {chart.fingerprint: picture for chart in charts})
    return content, text_of(content, file_format)


def cannot_redraw(chart):
    raise InputError("Gone")


def keys(pack):
    return [chart.key for chart in pack.charts]


def test_refresh_drops_and_adds_standard_pages_and_keeps_the_analysts_words_and_order():
    bare = MemorySnapshot(one_firm())
    accounts = borrower("X", years=(2019, 2020), unit=1)
    full = MemorySnapshot(one_firm() | accounts | {"balance_sheets": accounts["balance_sheets"].assign(shares=100)})
    saved = standard_pack(full, "X").moved("barrier", -9).without("geske").with_chart("accounts", comment="Mine")
    thinner, kept = refreshed(replace(saved, comment="Lend"), bare, cannot_redraw)
    assert set(keys(thinner)) == set(keys(standard_pack(bare, "X"))) - {"geske"} and "accounts" not in keys(thinner)
    assert (keys(thinner)[0], kept, thinner.comment, thinner.is_stale(bare)) == ("barrier", [], "Lend", False)
    assert thinner.appendix[0].rows[0][1] == "Mine"
    again = refreshed(thinner, full, cannot_redraw)[0]
    assert keys(again) == keys(saved) and again.charts == saved.charts and again.retired == []


def test_a_pack_whose_firm_has_gone_says_that_it_was_not_refreshed():
    pack, other = standard_pack(MemorySnapshot(one_firm()), "X"), MemorySnapshot(one_firm("Y"))
    after = refreshed(pack, other, cannot_redraw)[0]
    assert after.headline == pack.headline and not after.is_stale(other)
    assert "cannot make this pack again" in after.printable().warnings[0]


@pytest.mark.parametrize("file_format", FORMATS)
def test_a_file_marks_what_was_not_redrawn_and_holds_pages_of_text(file_format):
    chart = packs.Chart("k", "Pinned", "Old", FIGURE, "old", link="/firm", graph="gone")
    notes = packs.Table("Notes", ["Firm", "Note"], [["W" * 150, PAGES_OF_TEXT]])
    pack = packs.Pack("P", "old", charts=[chart], comment=PAGES_OF_TEXT, tables=[notes])
    pack = replace(refreshed(pack, MemorySnapshot({}), cannot_redraw)[0], panels=[packs.Table("K", ["a"], [["b"]])])
    content, text = words_of(pack, file_format)
    assert packs.NOT_REDRAWN in text and "from earlier data than the rest: “Pinned”" in text
    assert len(PAGES_OF_TEXT) > 32_767 and text.count("DECLINE") == 2 and text.count(" is long") == 360
    if file_format == "pptx":
        assert all(shape.top + shape.height <= pptx.util.Inches(7.5) for shape in slide_shapes(content))
    if file_format == "xlsx":
        cells = [cell.value for cell in openpyxl.load_workbook(io.BytesIO(content))["Summary"]["A"]]
        assert cells[cells.index("Recommendation") + 1].startswith("Point 0")


def pin(workspace, link):
    return Desk(workspace, "/data").send("pack-pin", {"link": link, "graph": "firm-history", "figure": FIGURE})


def test_a_chart_goes_to_its_own_firms_pack_unless_another_is_chosen(tmp_path):
    workspace = Workspace(tmp_path)
    Desk(workspace, "/pack?pack=firm&firm=CORV").press("pack-edit", action="copy")
    (demo_paper,) = workspace.snapshot().document_names(packs.KIND)
    assert pin(workspace, "/firm?firm=corv") == f"Added to {demo_paper} ."
    with workspace.transaction("real firms") as change:
        for firm in ("X", "CORV"):
            for name, rows in one_firm(firm).items():
                change.upsert(name, rows)
    assert "Committee pack: CORV" in pin(workspace, "/firm?firm=CORV")
    assert "Committee pack: X" in pin(workspace, "/geske?firm=X")
    assert "already in Committee pack: CORV" in pin(workspace, "/firm?firm=CORV")
    assert pin(workspace, "/book?firm=X") == "Added to Committee pack ."
    Desk(workspace, "/pack?pack=saved:Committee pack").press("pack-edit", action="open")
    assert pin(workspace, "/currency?firm=X") == "Added to Committee pack ."


def test_the_picker_shows_the_refreshed_date(tmp_path):
    workspace, tables = Workspace(tmp_path), one_firm()
    with workspace.transaction("first") as change:
        for name, rows in tables.items():
            change.upsert(name, rows.head(350))
    desk = Desk(workspace, "/pack?pack=firm&firm=X")
    desk.press("pack-edit", action="copy")
    with workspace.transaction("later") as change:
        change.upsert("prices", tables["prices"])
    link = f"/pack?pack={desk.asked['pack']['value']}"
    Desk(workspace, link).press("pack-edit", action="refresh")
    labels = pd.DataFrame(Desk(workspace, link).shown["pack"]["options"])["label"]
    assert labels.iloc[-1] == "X: default risk on 13 Jul 2021"
