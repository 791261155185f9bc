"""The pack as a Word document, in Word's own styles so that a bank's can replace them."""

import io
from typing import Any

from docx import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Mm, Pt, RGBColor

from brinkwatch.reports.pack import Chart, Pack, Section, Table
from brinkwatch.reports.pictures import Pictures

_PAGE, _MARGIN = (Mm(210), Mm(297)), Mm(18)
_WIDTH = _PAGE[0] - 2 * _MARGIN
_INK = RGBColor(0x1C, 0x27, 0x33)
_KEPT_TOGETHER = 25
_RULE = 'w:val="single" w:sz="4" w:color="C5CED6"'
_RULED = f"""<w:tblPr {nsdecls("w")}>
    <w:tblBorders><w:bottom {_RULE}/><w:insideH {_RULE}/></w:tblBorders>
    <w:tblCellMar><w:left w:w="50" w:type="dxa"/><w:right w:w="50" w:type="dxa"/></w:tblCellMar>
</w:tblPr>"""
# About how many characters of a table's type fit across the page.
_CHARACTERS = 100


def _blank(pack: Pack) -> Any:
    document = Document()
    page, properties = document.sections[0], document.core_properties
    page.page_width, page.page_height = _PAGE
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = _MARGIN
    properties.title, properties.author, properties.comments = pack.title[:255], pack.author[:255], ""
    for name, size in {"Normal": 10, "Title": 16, "Heading 1": 13, "Heading 2": 11, "Caption": 8, "Footer": 8}.items():
        font = document.styles[name].font
        font.name, font.size, font.color.rgb = "Arial", Pt(size), _INK
    document.styles["Normal"].paragraph_format.space_after = Pt(6)
    document.styles["Caption"].font.bold = False
    in_tables = document.styles.add_style("Table Text", WD_STYLE_TYPE.PARAGRAPH)
    in_tables.base_style, in_tables.font.size = document.styles["Normal"], Pt(8.5)
    in_tables.paragraph_format.space_before = in_tables.paragraph_format.space_after = Pt(1.5)
    document.styles.add_style("Ruled Table", WD_STYLE_TYPE.TABLE).element.append(parse_xml(_RULED))
    page.footer.paragraphs[0].text = pack.footer
    return document


def _widths(rows: list[list[str]]) -> list[int]:
    """Each column has room for its short cells and its longest word. Longer text shares what is left."""
    needs, wants = [], []
    for heading, *cells in zip(*rows, strict=True):
        pieces = [*heading.split(), *(cell for cell in cells if len(cell) <= 12), *" ".join(cells).split()]
        needs.append(min(max(map(len, pieces), default=0), 24) + 1.5)
        wants.append(min(max(map(len, [heading, *cells])), 80) + 3 - needs[-1])
    spare = max(_CHARACTERS - sum(needs), 0)
    shares = [need + spare * want / sum(wants) for need, want in zip(needs, wants, strict=True)]
    return [int(_WIDTH * share / sum(shares)) for share in shares]


def _table(document: Any, table: Table) -> None:
    rows = [["" if cell is None else str(cell) for cell in row] for row in (table.columns, *table.rows)]
    widths, numeric = _widths(rows), table.numeric
    grid = document.add_table(len(rows), len(widths), "Ruled Table")
    grid.autofit = False
    for column, width in zip(grid.columns, widths, strict=True):
        column.width = width
    for number, (row, texts) in enumerate(zip(grid.rows, rows, strict=True)):
        for cell, text, width, is_figure in zip(row.cells, texts, widths, numeric, strict=True):
            cell.width, paragraph = width, cell.paragraphs[0]
            paragraph.style = document.styles["Table Text"]
            paragraph.add_run(text).bold = number == 0
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if is_figure else None
            paragraph.paragraph_format.keep_with_next = number < len(rows) - 1 < _KEPT_TOGETHER
    document.add_paragraph(style="Table Text")


def _paragraphs(document: Any, *texts: str, style: str | None = None) -> None:
    for line in (line for text in texts for line in text.splitlines() if line.strip()):
        document.add_paragraph(line, style)


def _chart(document: Any, chart: Chart, pictures: Pictures, share_of_width: float = 1.0) -> None:
    document.add_heading(chart.title, 2)
    for text, style in ((chart.caption, "Caption"), (chart.finding, None)):
        if text:
            document.add_paragraph(text, style).paragraph_format.keep_with_next = True
    document.add_picture(io.BytesIO(pictures[chart.fingerprint]), width=int(share_of_width * _WIDTH))
    _paragraphs(document, chart.comment and f"Comment: {chart.comment}")


def _section(document: Any, section: Section) -> None:
    document.add_heading(section.title, 1)
    _paragraphs(document, *section.paragraphs)
    for table in section.tables:
        _table(document, table)


def as_word(pack: Pack, pictures: Pictures) -> bytes:
    """`pictures` holds a PNG of each chart."""
    document = _blank(pack)
    document.add_heading(pack.title, 0)
    _paragraphs(document, pack.headline)
    if pack.key_numbers:
        _table(document, Table("", ["Figure", "Value", "Note"], pack.key_numbers))
    if pack.comment or pack.panels:
        document.add_heading(pack.comment_label, 1)
        _paragraphs(document, pack.comment)
    if not pack.panels:
        _paragraphs(document, *pack.summary_points, style="List Bullet")
    if pack.warnings:
        document.add_heading("Cautions", 2)
        _paragraphs(document, *pack.warnings, style="List Bullet")
    if cover := pack.cover_chart:
        _chart(document, cover, pictures, 0.7)
    # A paper's sections repeat its panels in full.
    for panel in () if pack.sections else pack.panels:
        _table(document, panel)
    for part in pack.body:
        if isinstance(part, Section):
            _section(document, part)
        elif part is not cover:
            _chart(document, part, pictures)
    for table in pack.appendix:
        _section(document, Section(f"Appendix: {table.title}", [], [table]))
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()
