"""The pack as an Excel workbook, with the numbers behind every chart as numbers."""

import io
import math
import re
from collections.abc import Iterable
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from brinkwatch.reports.pack import Pack, in_pieces
from brinkwatch.reports.series import tables_of


class _Sheet:
    """Writes each value by its type, so that text is never taken for a formula, number or link."""

    def __init__(self, book: Any, name: str, widths: Iterable[int]) -> None:
        self._sheet = book.add_worksheet(re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", name)[:28].strip())
        self._date = book.add_format({"num_format": "yyyy-mm-dd", "align": "left"})
        self.bold = book.add_format({"bold": True, "text_wrap": True, "valign": "top"})
        self.title = book.add_format({"bold": True, "font_size": 14})
        self.wrapped = book.add_format({"text_wrap": True, "valign": "top"})
        self.row = 0
        for column, width in enumerate(widths):
            self._sheet.set_column(column, column, width)

    def add(self, cells: Iterable[Any], style: Any = None, start: int = 0) -> None:
        for column, cell in enumerate(cells, start):
            if isinstance(cell, str):
                self._sheet.write_string(self.row, column, cell, style)
            elif isinstance(cell, datetime | np.datetime64) and not pd.isna(cell):
                self._sheet.write_datetime(self.row, column, pd.Timestamp(cell), self._date)
            elif not pd.isna(cell) and math.isfinite(cell):
                self._sheet.write_number(self.row, column, cell, style)
        self.row += 1

    def passage(self, heading: str, text: str, is_wrapped: bool = True) -> None:
        """Over as many rows as it needs, since a cell cuts what it cannot hold."""
        if text:
            self.row += 1
            self.add([heading], self.bold)
            for piece in in_pieces(text, 1000):
                self.add([piece], self.wrapped if is_wrapped else None)

    def table(self, columns: Iterable[Any], rows: Iterable[Iterable[Any]], style: Any = None, start: int = 0) -> None:
        self.add(columns, self.bold, start)
        for row in rows:
            self.add(row, style, start)
        self.row += 1

    def workings(self, book: Any, rows: list[list[Any]]) -> None:
        """Only a cell that is a dict can hold a formula, so a user's text never does."""
        styles = {
            (name, is_input): book.add_format({"num_format": code, "font_color": "#0050C8" if is_input else "black"})
            for name, code in {"percent": "0.00%", "ratio": '0.00"×"', "amount": "#,##0.0"}.items()
            for is_input in (True, False)
        }
        heading, year = book.add_format({"bold": True}), book.add_format({"bold": True, "align": "right"})
        for at, row in enumerate(rows):
            for column, cell in enumerate(row):
                if isinstance(cell, str):
                    self._sheet.write_string(at, column, cell, year if column else heading if len(row) == 1 else None)
                elif cell["formula"]:
                    self._sheet.write_formula(at, column, cell["formula"], styles[cell["style"], False], cell["value"])
                elif cell["value"] != "":
                    self._sheet.write_number(at, column, cell["value"], styles[cell["style"], True])
        self._sheet.freeze_panes(3, 1)


def as_workbook(pack: Pack) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        summary = _Sheet(book, "Summary", [100, 14, 30])
        summary.add([pack.title], summary.title)
        for text in filter(None, [pack.headline, *pack.summary_points]):
            summary.add([text], summary.wrapped)
        summary.passage(pack.comment_label, pack.comment)
        summary.passage("Cautions", "\n".join(pack.warnings))
        summary.row += 1
        for figure in pack.key_numbers:
            summary.add(figure)
        summary.row += 1
        for panel in pack.panels:
            summary.table(panel.columns, panel.rows, summary.wrapped)
        if pack.sections:
            paper = _Sheet(book, "Paper", [60, *[18] * 9])
            for section in pack.sections:
                paper.add([section.title], paper.title)
                for piece in (piece for text in section.paragraphs for piece in in_pieces(text, 1000)):
                    paper.add([piece], paper.wrapped)
                for part in section.tables:
                    paper.table(part.columns, part.in_short_rows().rows, paper.wrapped)
        for number, workings in enumerate(pack.sheets, 1):
            _Sheet(book, f"Case {number} {workings['name']}", [36, *[12] * 8]).workings(book, workings["rows"])
        if pack.scores:
            _Sheet(book, "Scores", [18] * len(pack.scores.columns)).table(pack.scores.columns, pack.scores.rows)
        for number, chart in enumerate(pack.charts, 1):
            sheet = _Sheet(book, f"{number} {chart.subject or chart.title.rpartition(': ')[2]}", [22] * 40)
            sheet.add([chart.title], sheet.title)
            for text in filter(None, [chart.caption, chart.finding]):
                sheet.add([text])
            sheet.passage("Comment", chart.comment, is_wrapped=False)
            top, left = sheet.row + 1, 0
            for table in tables_of(chart.figure):
                sheet.row = top
                sheet.table(table.columns, table.itertuples(index=False), start=left)
                left += table.shape[1] + 1
        appendix = _Sheet(book, "Appendix", [34, 50, 16, 50, 16, 50])
        for part in pack.appendix if pack.record in pack.appendix else [*pack.appendix, pack.record]:
            appendix.add([part.title], appendix.title)
            appendix.table(part.columns, part.in_short_rows().rows, appendix.wrapped)
    return file.getvalue()
