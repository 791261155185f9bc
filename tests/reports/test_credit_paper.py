"""The credit paper, in each format."""

import base64
import io
import os
import shutil
import subprocess
from dataclasses import asdict, replace

import docx
import openpyxl
import pytest

from brinkwatch.analysis.book._decisions import decision_on
from brinkwatch.analysis.decision import DOWNSIDE
from brinkwatch.data.demo._request import REQUEST
from brinkwatch.data.demo.snapshot import DemoSnapshot
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.reports import export
from brinkwatch.reports.decision._formulas import projection_sheet
from brinkwatch.reports.pack import Pack
from brinkwatch.reports.standard import refreshed, standard_pack
from support.documents import text_of

pytestmark = pytest.mark.slow
ORDER = ["The request", "The borrower", "Repayment", "Covenants", "Security", "Price"]
ORDER += ["What the market and the models say", "Risks and mitigants", "Sign-off"]
NASTY = '=1+1 <b>"bold"</b> #x'
PICTURES = {
    "svg": b'<svg xmlns="http://www.w3.org/2000/svg" width="9" height="5"/>',
    "png": base64.b64decode(
        "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg=="
    ),
}


def paint(charts, image_format):
    return {chart.fingerprint: PICTURES[image_format] for chart in charts}


def with_words(**words):
    return DemoSnapshot(MemorySnapshot({}, {"demo_decisions": {"WYNF": REQUEST | words}}))


@pytest.mark.parametrize("file_format", export.FORMATS)
def test_each_format_follows_the_decision_and_names_no_other_client(file_format):
    pack = standard_pack(with_words(risks="A long risk. " * 300 + "Lastly\x0b" + NASTY), "WYNF")
    assert [section.title for section in pack.sections] == ORDER and Pack.from_document(asdict(pack)) == pack
    text = text_of(export.export(pack, file_format, paint=paint), file_format)
    assert all(words in text for words in (*ORDER, "Lastly", "first charge on the new plant", "A private firm"))
    assert not any(name in text for name in ("Pellmoor", "Oskavell", "Thrumley"))
    assert NASTY in text


def test_word_has_real_headings_tables_and_pictures_for_a_listed_firms_review(demo):
    pack = standard_pack(demo, "CORV", decision=True)
    document = docx.Document(io.BytesIO(export.export(pack, "docx", paint=paint)))
    headings = [paragraph.text for paragraph in document.paragraphs if paragraph.style.name == "Heading 1"]
    assert headings[1:10] == ORDER and "annual review" in document.core_properties.title
    assert len(document.inline_shapes) == len(pack.charts) and len(document.tables) > 10


def test_a_refresh_takes_the_new_recommendation_unless_it_was_edited_in_the_pack(demo):
    pack, later = standard_pack(demo, "WYNF"), with_words(recommendation="Decline.")
    assert pack.is_stale(later) and not pack.is_stale(demo)
    assert refreshed(pack, later, None)[0].comment == "Decline."
    assert refreshed(replace(pack, comment="Mine."), later, None)[0].comment == "Mine."


def test_a_spreadsheet_program_recalculates_the_projection(demo, tmp_path):
    if not shutil.which("soffice") and not os.environ.get("CI"):
        pytest.skip("LibreOffice is not installed")
    decision = decision_on(demo, "WYNF")
    book = openpyxl.load_workbook(io.BytesIO(export.export(standard_pack(demo, "WYNF"), "xlsx")))
    # A reader's changes to the downside, which make it run out of cash. Saving drops every stored result.
    shift = {"margin": -0.06, "interest": 0.02, "refinanced": 0.25}
    labels = {"EBITDA margin": "margin", "Added interest rate": "interest", "Maturing debt refinanced": "refinanced"}
    for label, _, *cells in book["Case 2 Downside"].iter_rows():
        for cell in cells if label.value in labels else ():
            cell.value += shift[labels[label.value]]
    book.save(tmp_path / "paper.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "out", "paper.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=300)
    recalculated, moved = (
        openpyxl.load_workbook(tmp_path / "out/paper.xlsx", data_only=True),
        replace(decision, shift=shift),
    )
    assert moved.lines[DOWNSIDE]["cash_shortfall"][4] > 0
    for title, expected in {"Case 1 Base": decision, "Case 2 Downside": moved}.items():
        rows = projection_sheet(expected, title.split()[-1])["rows"]
        pairs = [
            (recalculated[title].cell(row, column).value, cell["value"])
            for row, cells in enumerate(rows, 1)
            for column, cell in enumerate(cells, 1)
            if isinstance(cell, dict) and cell["formula"]
        ]
        assert len(pairs) > 100 and [got for got, _ in pairs] == pytest.approx([want for _, want in pairs], abs=1e-6)
