"""One slide, filled from the top down with text and ruled tables, in the PDF's look."""

import math
import unicodedata
from bisect import bisect_right
from typing import Any

import numpy as np
from pptx.dml.color import RGBColor
from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Inches, Pt

from brinkwatch.reports.pack import Pack, Table

GREY, PALE, RULE = RGBColor(0x4D, 0x59, 0x65), RGBColor(0xF3, 0xF4, 0xF6), RGBColor(0xC5, 0xCE, 0xD6)
_FURNITURE = (PP_PLACEHOLDER.DATE, PP_PLACEHOLDER.FOOTER, PP_PLACEHOLDER.SLIDE_NUMBER)
_SMALLEST_SIZE, _OWN_SIZE = 9, 14
_MOST_ON_A_SLIDE = 10_000
_CONTINUED = "The text continues on the next slide."
# Office's built-in table style "No Style, No Grid".
_NO_STYLE = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"


def title_layout(deck: Any) -> Any:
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


def lines_of(text: str, size: float, width: int) -> int:
    """How many lines text needs, erring on the long side."""
    ems = [sum(1 if unicodedata.east_asian_width(c) in "WF" else 0.53 for c in line) for line in text.split("\n")]
    return sum(max(math.ceil(em * Pt(size) / (width - Inches(0.2))), 1) for em in ems)


def _height(paragraphs: list[str], size: float, width: int) -> int:
    return int(Pt(size) * sum(1.22 * lines_of(text, size, width) + 0.4 for text in paragraphs) + Inches(0.05))


class Slide:
    """A slide that is filled from the top down."""

    def __init__(self, deck: Any, pack: Pack, title: str, is_branded: bool) -> None:
        self.slide = deck.slides.add_slide(title_layout(deck))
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
            for size in (22, 20, 18, 16, 14)
            if lines_of(title, size, heading.width) * Pt(size) * 1.2 < heading.height
        )
        size = Pt(next(fits, 12))
        for run in heading.text_frame.paragraphs[0].runs:
            run.font.size = size
        self.left, self.width = Inches(0.5), deck.slide_width - Inches(1)
        self.bottom = deck.slide_height - Inches(0.85 if is_branded else 0.42)
        self.top = self.bottom
        self.put([f"{pack.footer} · {len(deck.slides)}"], _SMALLEST_SIZE, GREY)
        # A template may have its title anywhere, so at least half the slide is kept for the content.
        self.top = min(heading.top + heading.height, self.bottom // 2)
        self.left_over: list[str] = []

    def put(self, paragraphs: list[str], size: float, colour: RGBColor | None = None) -> None:
        height = _height(paragraphs, size, self.width)
        box = self.slide.shapes.add_textbox(self.left, self.top, self.width, height)
        fill(box.text_frame, [(text, size, False, colour) for text in paragraphs], 0.4)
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
            self.put([_CONTINUED], 11, GREY)
        self.left_over += paragraphs

    def fill_with(self, text: str) -> str:
        """Writes as much as fits, ending between words where it can, and returns the rest."""
        room = self.bottom - self.top
        lengths = range(1, min(len(text), _MOST_ON_A_SLIDE) + 1)
        end = max(bisect_right(lengths, room, key=lambda count: _height([text[:count]], _OWN_SIZE, self.width)), 1)
        if end < len(text):
            gaps = (text.rfind(gap, end // 2, end + 1) for gap in "\n ")
            end = next((gap for gap in gaps if gap > 0), end)
        self.put([text[:end]], _OWN_SIZE)
        return text[end:].lstrip()


def fill(frame: Any, paragraphs: list[tuple[str, float, bool, RGBColor | None]], spacing: float = 0.0) -> None:
    frame.word_wrap = True
    for index, (text, size, is_bold, colour) in enumerate(paragraphs):
        paragraph = frame.add_paragraph() if index else frame.paragraphs[0]
        paragraph.text, paragraph.space_after = text, Pt(size * spacing)
        for font in [paragraph.font, *(run.font for run in paragraph.runs)]:
            font.size, font.bold = Pt(size), is_bold
            if colour is not None:
                font.color.rgb = colour


def _cells(rows: list[list[Any]]) -> list[list[str]]:
    return [["" if cell is None else str(cell) for cell in row] for row in rows]


def _widths(table: Table, width: int) -> list[int]:
    columns = zip(*_cells([table.columns, *table.rows]), strict=True)
    weights = np.clip([max(map(len, column)) + 3 for column in columns], 8, 70)
    return [int(width * weight / weights.sum()) for weight in weights]


def row_heights(table: Table, rows: list[list[Any]], width: int, size: float = 11) -> list[int]:
    """Of the heading and of each of `rows`."""
    widths = _widths(table, width)
    return [
        int(
            max(lines_of(text, size, own) for text, own in zip(row, widths, strict=True)) * Pt(size) * 1.22
            + Inches(0.1)
        )
        for row in _cells([table.columns, *rows])
    ]


def add_table(slide: Any, table: Table, rows: list[list[Any]], box: tuple[int, int, int], size: float = 11) -> int:
    """Draws `rows` of the table from the left and top of `box`, at its width, and returns their height."""
    left, top, width = box
    heights, numeric = row_heights(table, rows, width, size), table.numeric
    frame = slide.shapes.add_table(len(heights), len(table.columns), left, top, width, sum(heights))
    frame.element.xpath(".//a:tableStyleId")[0].text = _NO_STYLE
    for column, own in zip(frame.table.columns, _widths(table, width), strict=True):
        column.width = own
    for number, (row, texts) in enumerate(zip(frame.table.rows, _cells([table.columns, *rows]), strict=True)):
        row.height = heights[number]
        for cell, text, is_figure in zip(row.cells, texts, numeric, strict=True):
            cell.vertical_anchor = MSO_ANCHOR.MIDDLE
            fill(cell.text_frame, [(text, size, number == 0, None)])
            cell.text_frame.paragraphs[0].alignment = PP_ALIGN.RIGHT if is_figure else PP_ALIGN.LEFT
    rule = f'<a:lnB {nsdecls("a")} w="6350"><a:solidFill><a:srgbClr val="{RULE}"/></a:solidFill></a:lnB>'
    for properties in frame.element.xpath(".//a:tcPr"):
        properties.append(parse_xml(rule))
    return sum(heights)
