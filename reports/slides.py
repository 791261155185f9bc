"""The pack as PowerPoint slides, on a bank's template if one is given."""

import io
import re
import zipfile
from collections.abc import Callable
from typing import Any

import numpy as np
from pptx import Presentation
from pptx.enum.text import MSO_AUTO_SIZE
from pptx.util import Inches, Pt

from brinkwatch.errors import InputError
from brinkwatch.reports import pictures, slide_charts
from brinkwatch.reports.pack import Chart, Pack, Section, Table
from brinkwatch.reports.slide_page import GREY, PALE, RULE, Slide, add_table, fill, lines_of, row_heights, title_layout

_TEMPLATE_TYPE, _SLIDES_TYPE = b"presentationml.template.main", b"presentationml.presentation.main"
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
        title_layout(deck)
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


def _plain_deck() -> Any:
    """16:9, in the PDF's typeface and ink."""
    blank, restyled = io.BytesIO(), io.BytesIO()
    Presentation().save(blank)
    with zipfile.ZipFile(blank) as source, zipfile.ZipFile(restyled, "w") as target:
        for item in source.namelist():
            part = source.read(item)
            if item.startswith("ppt/theme/"):
                part = part.replace(b'typeface="Calibri"', b'typeface="Arial"')
                part = re.sub(
                    rb"<a:dk1>.*?</a:dk1>", b'<a:dk1><a:srgbClr val="1C2733"/></a:dk1>', part, flags=re.DOTALL
                )
            target.writestr(item, part)
    deck = Presentation(restyled)
    deck.slide_width, deck.slide_height = Inches(13.333), Inches(7.5)
    return deck


def _tiles(page: Slide, numbers: list[list[str]]) -> None:
    step = (page.width - Inches(0.1)) // len(numbers)
    width, height = step - Inches(0.1), Inches(0.86)
    for index, (label, value, note) in enumerate(numbers):
        tile = page.slide.shapes.add_textbox(page.left + index * step + Inches(0.1), page.top, width, height)
        tile.fill.solid()
        tile.fill.fore_color.rgb = PALE
        # Bold capitals and digits are wider than the running text that `lines_of` measures.
        size = next((size for size in (20, 17, 14) if lines_of(value, size * 1.35, width) == 1), 12)
        fill(tile.text_frame, [(label, 10, False, GREY), (value, size, True, None), (note, 9, False, GREY)])
    page.top += height + Inches(0.1)


def _figure(page: Slide, chart: Chart, drawn: pictures.Pictures, box: slide_charts.Box) -> None:
    left, top, width, height = box
    if slide_charts.is_native(chart.figure):
        slide_charts.add_native(page.slide, chart.figure, box)
        return
    size = pictures.size_of(chart)
    shown = min(width, height * size["width"] // size["height"])
    page.slide.shapes.add_picture(io.BytesIO(drawn[chart.fingerprint]), left + (width - shown) // 2, top, shown)


def _paper(page: Slide, pack: Pack, drawn: pictures.Pictures) -> None:
    """The chart at the left, the panels at the right, and the recommendation under both."""
    top, gap, (first, *others) = page.top, Inches(0.2), pack.panels
    split = int(0.46 * page.width) if pack.cover_chart else 0
    left, width = page.left + split + Inches(0.1), page.width - split - Inches(0.2)
    below = top + add_table(page.slide, first, first.rows, (left, top, width), 9) + Inches(0.08)
    step, end = (width + gap) // max(len(others), 1), top + Inches(3.1)
    for index, panel in enumerate(others):
        end = max(end, below + add_table(page.slide, panel, panel.rows, (left + index * step, below, step - gap), 9))
    if chart := pack.cover_chart:
        words = page.slide.shapes.add_textbox(page.left, top, split, Inches(0.6))
        fill(words.text_frame, [(chart.title, 12, True, None), (chart.caption, 8, False, GREY)])
        _figure(page, chart, drawn, (page.left, top + Inches(0.55), split - gap, end - top - Inches(0.55)))
    page.top = start = end + Inches(0.1)
    page.write([f"{pack.comment_label}: {pack.comment}"], 12, most=0.7 if pack.warnings else 1)
    page.top = max(page.top, min(start + Inches(0.7), page.bottom - Inches(0.35)))
    frame = page.slide.shapes.add_textbox(page.left, start, page.width, max(page.top - start, Pt(1)))
    frame.text_frame.word_wrap, frame.text_frame.auto_size = True, MSO_AUTO_SIZE.NONE
    frame.line.color.rgb, frame.line.width = RULE, Pt(0.5)


def _summary(page: Slide, pack: Pack, drawn: pictures.Pictures) -> None:
    page.write([pack.headline], 14, most=0.12)
    if pack.key_numbers:
        _tiles(page, pack.key_numbers)
    if pack.panels:
        _paper(page, pack, drawn)
    else:
        page.write([f"•  {point}" for point in pack.summary_points], 15, most=0.55 if pack.comment else 0.72)
        page.write([pack.comment and f"{pack.comment_label}: {pack.comment}"], 13, most=0.6)
    if pack.warnings:
        page.write([" ".join(["Cautions:", *pack.warnings])], 9 if pack.panels else 12, GREY)


def _chart(page: Slide, chart: Chart, drawn: pictures.Pictures) -> None:
    page.write([chart.caption], 11, GREY, most=0.15)
    page.write([chart.finding], 14, most=0.15)
    page.write([chart.comment and f"Comment: {chart.comment}"], 13, most=0.25)
    _figure(page, chart, drawn, (page.left, page.top, page.width, page.bottom - page.top))


def _tables(tables: list[Table], slide: Callable[[str], Slide], page: Slide | None = None, section: str = "") -> None:
    """Of a section or else of the appendix. A table joins the slide before it if the whole of it fits there."""
    for table in tables:
        table = table.in_short_rows(700)
        rows, name = table.rows, section or f"Appendix: {table.title}"
        title = f"{section}, continued" if section else name
        while True:
            if (
                section
                and page
                and sum(row_heights(table, rows, page.width, 9)) + Inches(0.2) <= page.bottom - page.top
            ):
                page.top += Inches(0.15)
            elif page and sum(row_heights(table, rows, page.width)) + Inches(0.6) <= page.bottom - page.top:
                heading = page.slide.shapes.add_textbox(page.left, page.top + Inches(0.15), page.width, Inches(0.4))
                fill(heading.text_frame, [(table.title, 16, True, None)])
                page.top += Inches(0.6)
            else:
                page = slide(title)
            room, box = page.bottom - page.top, (page.left + Inches(0.1), page.top, page.width - Inches(0.2))
            # Smaller type is better than a slide for the last few rows.
            size = next((size for size in (11, 10, 9) if sum(row_heights(table, rows, page.width, size)) <= room), 11)
            count = max(int((np.cumsum(row_heights(table, rows, page.width, size)) <= room).sum()) - 1, 1)
            page.top += add_table(page.slide, table, rows[:count], box, size)
            rows, title = rows[count:], f"{name}, continued"
            if not rows:
                break


def as_slides(pack: Pack, drawn: pictures.Pictures, template: bytes | None = None) -> bytes:
    """`drawn` holds a PNG of each chart that has no native form."""
    deck = open_template(template) if template else _plain_deck()
    deck.core_properties.title, deck.core_properties.author = pack.title[:255], pack.author

    def slide(title: str) -> Slide:
        return Slide(deck, pack, title, is_branded=bool(template))

    def continue_from(page: Slide, title: str) -> None:
        text = "\n".join(page.left_over)
        while text:
            text = slide(f"{title}, continued").fill_with(text)

    _summary(page := slide(pack.title), pack, drawn)
    continue_from(page, pack.title)
    for part in pack.body:
        page = slide(part.title)
        if isinstance(part, Section):
            page.write(part.paragraphs, 14, most=0.35 if part.tables else 1)
            _tables(part.tables, slide, page, part.title)
        else:
            _chart(page, part, drawn)
        continue_from(page, part.title)
    _tables(pack.appendix, slide)
    file = io.BytesIO()
    deck.save(file)
    return file.getvalue()
