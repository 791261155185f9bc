"""The pack as PowerPoint slides, on a bank's template if one is given."""

import io
import math
import unicodedata
import zipfile
from bisect import bisect_right
from typing import Any

import numpy as np
from pptx import Presentation
from pptx.dml.color import RGBColor
from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Inches, Pt

from brinkwatch.errors import InputError
from brinkwatch.reports import pictures, slide_charts
from brinkwatch.reports.pack import Chart, Pack, Table

_GREY, _PALE = RGBColor(0x4D, 0x59, 0x65), RGBColor(0xF3, 0xF4, 0xF6)
_FURNITURE = (PP_PLACEHOLDER.DATE, PP_PLACEHOLDER.FOOTER, PP_PLACEHOLDER.SLIDE_NUMBER)
_TEMPLATE_TYPE, _SLIDES_TYPE = b"presentationml.template.main", b"presentationml.presentation.main"
_SMALLEST_SIZE, _OWN_SIZE = 9, 14
_CONTINUED = "The text continues on the next slide."
LARGEST_UNPACKED_TEMPLATE = 200_000_000


def open_template(content: bytes, name: str = "The template") -> Any:
    """A .pptx or .potx file, without its own slides."""
    try:
        repacked = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(repacked, "w") as target:
            if sum(item.file_size for item in source.infolist()) > LARGEST_UNPACKED_TEMPLATE:
                raise ValueError("too large")
            for item in source.namelist():
                part = source.read(item)
                target.writestr(
                    item, part.replace(_TEMPLATE_TYPE, _SLIDES_TYPE) if item == "[Content_Types].xml" else part
                )
        deck = Presentation(repacked)
        _title_layout(deck)
    except (zipfile.BadZipFile, KeyError, ValueError, SyntaxError) as error:
        raise InputError(
            f"{name} is not a usable PowerPoint file. Save it as .pptx or .potx, with a layout that has a title."
        ) from error
    for slide in list(deck.slides._sldIdLst):
        deck.part.drop_rel(slide.rId)
        deck.slides._sldIdLst.remove(slide)
    # Sections name the slides that have just gone.
    for sections in deck.element.xpath("//*[local-name()='sectionLst']/.."):
        sections.getparent().remove(sections)
    return deck


def _title_layout(deck: Any) -> Any:
    """The layout with a title near the top and the least else."""

    def clutter(layout: Any) -> tuple[bool, int]:
        shapes = [shape for shape in layout.placeholders if shape.placeholder_format.type not in _FURNITURE]
        title = next(shape for shape in shapes if shape.placeholder_format.type == PP_PLACEHOLDER.TITLE)
        return (title.top or 0) > deck.slide_height / 4, len(shapes)

    titled = [
        layout
        for layout in deck.slide_layouts
        if any(shape.placeholder_format.type == PP_PLACEHOLDER.TITLE for shape in layout.placeholders)
    ]
    return min(titled, key=clutter)


def _lines(text: str, size: float, width: int) -> int:
    """How many lines text needs, erring on the long side."""
    ems = [sum(1 if unicodedata.east_asian_width(c) in "WF" else 0.53 for c in line) for line in text.split("\n")]
    return sum(max(math.ceil(em * Pt(size) / (width - Inches(0.2))), 1) for em in ems)


def _height(paragraphs: list[str], size: float, width: int) -> int:
    return int(Pt(size) * sum(1.22 * _lines(text, size, width) + 0.4 for text in paragraphs) + Inches(0.05))


class _Slide:
    """A slide that is filled from the top down."""

    def __init__(self, deck: Any, pack: Pack, title: str, is_branded: bool) -> None:
        self.slide = deck.slides.add_slide(_title_layout(deck))
        heading = self.slide.shapes.title
        for shape in list(self.slide.placeholders):
            if shape.shape_id != heading.shape_id:
                shape.element.getparent().remove(shape.element)
        heading.text = title
        if not is_branded:
            heading.left, heading.top, heading.width, heading.height = (
                Inches(0.5),
                Inches(0.3),
                Inches(12.33),
                Inches(0.7),
            )
            heading.text_frame.paragraphs[0].alignment, heading.text_frame.paragraphs[0].font.bold = PP_ALIGN.LEFT, True
        fits = (
            size
            for size in (24, 20, 18, 16, 14)
            if _lines(title, size, heading.width) * Pt(size) * 1.2 < heading.height
        )
        size = Pt(next(fits, 12))
        for run in heading.text_frame.paragraphs[0].runs:
            run.font.size = size
        self.left, self.width = Inches(0.5), deck.slide_width - Inches(1)
        self.bottom = deck.slide_height - Inches(0.85 if is_branded else 0.42)
        self.top = self.bottom
        self.put([f"{pack.footer} · {len(deck.slides)}"], _SMALLEST_SIZE, _GREY)
        # A template may have its title anywhere, so at least half the slide is kept for the content.
        self.top = min(heading.top + heading.height, self.bottom // 2)
        self.left_over: list[str] = []

    def put(self, paragraphs: list[str], size: float, colour: RGBColor | None = None) -> None:
        height = _height(paragraphs, size, self.width)
        box = self.slide.shapes.add_textbox(self.left, self.top, self.width, height)
        _fill(box.text_frame, [(text, size, False, colour) for text in paragraphs], 0.4)
        self.top += height

    def write(self, paragraphs: list[str], size: float, colour: RGBColor | None = None, most: float = 1.0) -> None:
        """Text in the largest size up to `size` that fits in the share `most` of the slide's remaining height.

        Text that fits in no readable size goes to `left_over`, for a slide of its own.
        """
        if not (paragraphs := [text for text in paragraphs if text]):
            return
        room = most * (self.bottom - self.top)
        while size > _SMALLEST_SIZE and _height(paragraphs, size, self.width) > room:
            size -= 0.5
        if _height(paragraphs, size, self.width) <= room:
            self.put(paragraphs, size, colour)
            return
        if not self.left_over and _height([_CONTINUED], 11, self.width) <= self.bottom - self.top:
            self.put([_CONTINUED], 11, _GREY)
        self.left_over += paragraphs

    def fill_with(self, text: str) -> str:
        """Writes as much as fits, ending between words where it can, and returns the rest."""
        room = self.bottom - self.top
        lengths = range(1, len(text) + 1)
        end = max(bisect_right(lengths, room, key=lambda count: _height([text[:count]], _OWN_SIZE, self.width)), 1)
        if end < len(text):
            gaps = (text.rfind(gap, end // 2, end + 1) for gap in "\n ")
            end = next((gap for gap in gaps if gap > 0), end)
        self.put([text[:end]], _OWN_SIZE)
        return text[end:].lstrip()


def _fill(frame: Any, paragraphs: list[tuple[str, float, bool, RGBColor | None]], spacing: float = 0.0) -> None:
    frame.word_wrap = True
    for index, (text, size, is_bold, colour) in enumerate(paragraphs):
        paragraph = frame.add_paragraph() if index else frame.paragraphs[0]
        paragraph.text, paragraph.space_after = text, Pt(size * spacing)
        for font in [paragraph.font, *(run.font for run in paragraph.runs)]:
            font.size, font.bold = Pt(size), is_bold
            if colour is not None:
                font.color.rgb = colour


def _summary(page: _Slide, pack: Pack) -> None:
    page.write([pack.headline], 18, most=0.2)
    step = page.width // max(len(pack.key_numbers), 1)
    for index, (label, value, note) in enumerate(pack.key_numbers):
        tile = page.slide.shapes.add_textbox(
            page.left + index * step + Inches(0.1), page.top, step - Inches(0.1), Inches(1)
        )
        tile.fill.solid()
        tile.fill.fore_color.rgb = _PALE
        _fill(tile.text_frame, [(label, 10, False, _GREY), (value, 22, True, _GREY), (note, 10, False, _GREY)])
    if pack.key_numbers:
        page.top += Inches(1.15)
    page.write([f"•  {point}" for point in pack.summary_points], 15, most=0.55 if pack.comment else 0.72)
    page.write([pack.comment and f"Comment: {pack.comment}"], 13, most=0.6)
    if pack.warnings:
        page.write([" ".join(["Cautions and missing data:", *pack.warnings])], 12, _GREY)


def _chart(page: _Slide, chart: Chart, drawn: pictures.Pictures) -> None:
    page.write([chart.caption], 11, _GREY, most=0.15)
    page.write([chart.finding], 14, most=0.15)
    page.write([chart.comment and f"Comment: {chart.comment}"], 13, most=0.25)
    height = page.bottom - page.top
    if slide_charts.is_native(chart.figure):
        slide_charts.add_native(page.slide, chart.figure, (page.left, page.top, page.width, height))
    else:
        width = min(page.width, height * pictures.WIDTH // pictures.HEIGHT)
        page.slide.shapes.add_picture(
            io.BytesIO(drawn[chart.fingerprint]), page.left + (page.width - width) // 2, page.top, width
        )


def _table(page: _Slide, table: Table, rows: list[list[Any]]) -> list[list[Any]]:
    """Draws the rows that fit, and returns the rest."""
    cells = [[str(cell or "") for cell in row] for row in [table.columns, *table.rows]]
    weights = np.clip([max(len(row[column]) for row in cells) + 3 for column in range(len(table.columns))], 8, 70)
    widths = [int(page.width * weight / weights.sum()) for weight in weights]
    cells = [[str(cell or "") for cell in row] for row in [table.columns, *rows]]
    heights = [
        max(_lines(text, 11, width) for text, width in zip(row, widths, strict=True)) * Pt(13.5) + Inches(0.12)
        for row in cells
    ]
    count = max(int((np.cumsum(heights) <= page.bottom - page.top).sum()), min(2, len(cells)))
    grid = page.slide.shapes.add_table(count, len(widths), page.left, page.top, page.width, sum(heights[:count])).table
    for column, width in zip(grid.columns, widths, strict=True):
        column.width = width
    for number, (row, texts, height) in enumerate(zip(grid.rows, cells, heights, strict=False)):
        row.height = height
        for cell, text in zip(row.cells, texts, strict=True):
            cell.vertical_anchor = MSO_ANCHOR.MIDDLE
            _fill(cell.text_frame, [(text, 11, number == 0, None)])
    return rows[count - 1 :]


def as_slides(pack: Pack, drawn: pictures.Pictures, template: bytes | None = None) -> bytes:
    """`drawn` holds a PNG of each chart that has no native form."""
    deck = open_template(template) if template else Presentation()
    if not template:
        deck.slide_width, deck.slide_height = Inches(13.333), Inches(7.5)
    deck.core_properties.title, deck.core_properties.author = pack.title[:255], pack.author

    def slide(title: str) -> _Slide:
        return _Slide(deck, pack, title, is_branded=bool(template))

    def continue_from(page: _Slide, title: str) -> None:
        text = "\n".join(page.left_over)
        while text:
            text = slide(f"{title}, continued").fill_with(text)

    _summary(page := slide(pack.title), pack)
    continue_from(page, pack.title)
    for chart in pack.charts:
        _chart(page := slide(chart.title), chart, drawn)
        continue_from(page, chart.title)
    for table in pack.appendix:
        rows = _table(slide(f"Appendix: {table.title}"), table, table.rows)
        while rows:
            rows = _table(slide(f"Appendix: {table.title}, continued"), table, rows)
    file = io.BytesIO()
    deck.save(file)
    return file.getvalue()
