"""A small sample of each table, saved and typed in many ways, gives the clean file's rows."""

import csv
import datetime as dt
import io
import re

import openpyxl
import pandas as pd
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from brinkwatch.data.importing.batch import read_batch
from brinkwatch.data.schema import TABLES
from support.reading import FIXTURES, read, stored_rows, upload

JAN, FEB = dt.date(2024, 1, 31), dt.date(2024, 2, 1)
SAMPLES = {
    "firms": [
        ("firm", "name", "sector", "currency"),
        ("001690", "Café, SA", "Food", "EUR"),
        ("NA", "=1+1", "Banks", "CAD"),
    ],
    "prices": [("firm", "date", "close"), ("001690", JAN, 1234.5), ("NA", JAN, 17.25), ("NA", FEB, 1.234)],
    "balance_sheets": [
        ("firm", "date", "short_term_debt", "long_term_debt", "shares"),
        ("001690", JAN, 1500000.5, 2.5e9, 3e8),
        ("NA", FEB, 0.0, 4e6, 2e6),
    ],
    "rates": [("date", "tenor", "rate", "currency"), (JAN, 0.25, 0.0435, "USD"), (FEB, 10.0, -0.001, "EUR")],
    "ratings": [("firm", "date", "rating", "agency"), ("001690", JAN, "BBB-", "S&P"), ("NA", FEB, "Baa1", "Moody's")],
    "bonds": [
        ("firm", "date", "coupon", "maturity", "price"),
        ("001690", FEB, 0.04125, dt.date(2046, 2, 15), 101.125),
        ("NA", FEB, 0.0, dt.date(2030, 6, 1), 80.5),
    ],
    "fx": [("date", "base", "quote", "rate"), (JAN, "EUR", "KRW", 1440.25), (FEB, "EUR", "USD", 1.085)],
    "exposures": [
        ("firm", "currency", "asset_share", "debt_share"),
        ("001690", "USD", 0.25, 0.6),
        ("NA", "EUR", 0.0, 1.0),
    ],
    "income_statements": [
        ("firm", "date", "months", "revenue", "net_income"),
        ("001690", JAN, 3.0, 2.5e9, -1500000.5),
        ("NA", FEB, 12.0, 4e6, 0.0),
    ],
    "defaults": [("firm", "date", "source"), ("001690", JAN, "Court"), ("NA", FEB, "Press")],
    "cds": [("firm", "date", "tenor", "spread"), ("001690", JAN, 0.5, 0.0125), ("NA", FEB, 5.0, 0.0435)],
    "positions": [("firm", "exposure", "lgd", "maturity"), ("001690", 1500000.5, 0.45, JAN), ("NA", 4e6, 1.0, FEB)],
    "covenants": [("firm", "ratio", "level", "date"), ("001690", "leverage", 3.25, JAN), ("NA", "cover", 2.5, FEB)],
    "acceptances": [
        ("firm", "date", "check", "reason"),
        ("001690", JAN, "scale", "Sold"),
        ("NA", FEB, "parts", "Fine"),
    ],
    "grades": [("grade", "pd"), ("A", 0.0015), ("B", 0.0435)],
}
FRACTIONS = {
    "grades": {"pd"},
    "cds": {"spread"},
    "positions": {"lgd"},
    "rates": {"rate"},
    "bonds": {"coupon"},
    "exposures": {"asset_share", "debt_share"},
}


def as_text(rows, delimiter=",", number=repr, date=str, encoding="utf-8", above="", below=""):
    stream = io.StringIO()
    formats = {float: number, dt.date: date, str: str}
    csv.writer(stream, delimiter=delimiter).writerows([formats[type(cell)](cell) for cell in row] for row in rows)
    return (above + stream.getvalue() + below).encode(encoding)


def as_xlsx(rows):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row, cells in enumerate(rows, start=3):
        for column, value in enumerate(cells, start=2):
            cell = book.active.cell(row, column, value)
            cell.data_type = "s" if isinstance(value, str) else cell.data_type
    book.save(stream)
    return stream.getvalue()


def as_xls(rows):
    book, stream = xlwt.Workbook(), io.BytesIO()
    sheet, date_style = book.add_sheet("Sheet1"), xlwt.easyxf(num_format_str="M/D/YY")
    for row, cells in enumerate(rows):
        for column, value in enumerate(cells):
            sheet.write(row, column, value, *([date_style] if isinstance(value, dt.date) else []))
    book.save(stream)
    return stream.getvalue()


def in_percent(kind, rows, mark):
    chosen = [heading in FRACTIONS.get(kind, ()) for heading in rows[0]]
    header = [f"{name} (%)" if yes and not mark else name for name, yes in zip(rows[0], chosen, strict=True)]
    body = [[f"{c * 100:.6g}{mark}" if yes else c for c, yes in zip(row, chosen, strict=True)] for row in rows[1:]]
    return as_text([header, *body])


def german(number):
    return f"{number:,}".translate(str.maketrans(",.", ".,"))


FORMS = {
    "xlsx": lambda kind, rows: as_xlsx(rows),
    "xls": lambda kind, rows: as_xls(rows),
    "parquet": lambda kind, rows: pd.DataFrame(rows[1:], columns=rows[0]).to_parquet(),
    "unicode text": lambda kind, rows: as_text(rows, "\t", encoding="utf-16"),
    "german": lambda kind, rows: as_text(rows, ";", german, "{:%d.%m.%Y}".format, "cp1252"),
    "american": lambda kind, rows: as_text(rows, number="{:,}".format, date="{:%m/%d/%Y}".format),
    "british": lambda kind, rows: as_text(rows, date="{:%d/%m/%Y}".format),
    "month names": lambda kind, rows: as_text(rows, date="{:%b %d, %Y}".format),
    "serial dates": lambda kind, rows: as_text(rows, date=lambda day: (day - dt.date(1899, 12, 30)).days),
    "time zones": lambda kind, rows: as_text(rows, date="{} 00:00:00+09:00".format),
    "brackets": lambda kind, rows: as_text(rows, number=lambda value: f"({-value})" if value < 0 else value),
    "titles and notes": lambda kind, rows: as_text(
        rows, above="Credit desk\nExported,2025-03-14\n\n", below="\nSource: our own files, unaudited\n"
    ),
    "capitals": lambda kind, rows: as_text([[name.upper().replace("_", " ") for name in rows[0]], *rows[1:]]),
    "newest first": lambda kind, rows: as_text([rows[0], *rows[:0:-1]]),
    "reversed columns": lambda kind, rows: as_text([row[::-1] for row in rows]),
    "percent signs": lambda kind, rows: in_percent(kind, rows, "%"),
    "percent heading": lambda kind, rows: in_percent(kind, rows, ""),
}


@pytest.mark.parametrize("kind", TABLES)
def test_every_form_gives_the_typed_values(kind):
    header, *rows = SAMPLES[kind]
    expected = [tuple(str(cell) if isinstance(cell, dt.date) else cell for cell in row) for row in rows]
    for form, write in FORMS.items():
        reading = read(write(kind, SAMPLES[kind]))
        assert (form, reading.kind, stored_rows(reading, *header)) == (form, kind, expected)
        assert not reading.set_aside, form


SEEDS = [as_text(rows).decode() for rows in SAMPLES.values()]
SEEDS += [path.read_text("utf-8") for path in sorted((FIXTURES / "layouts").iterdir())]
SEEDS += ["date,3M,1Y\n2024-01-02,4,5\n", "date,AAA,BBB\n2024-01-02,4,5\n", "firm,date,tenor,yield\nX,2024-01-02,1,5\n"]
PIECES = sorted({piece for seed in SEEDS for piece in re.split("[,\n]", seed)} | {",", "\n", '"', "1e99", "-1", "0"})


@settings(max_examples=250)
@given(
    st.sampled_from(SEEDS),
    st.lists(st.tuples(st.integers(0, 400), st.sampled_from(PIECES) | st.text(max_size=4)), max_size=5),
    st.none() | st.sampled_from(list(TABLES)),
)
@pytest.mark.slow
def test_any_damage_gives_whole_rows_or_a_message(seed, edits, kind):
    pieces = re.split("([,\n])", seed)
    for position, piece in edits:
        pieces[position % len(pieces)] = piece
    batch = read_batch([upload("".join(pieces), kind=kind)])
    assert batch.readings or batch.problems
    assert all("file.csv" in str(problem.error) for problem in batch.problems)
    for reading in batch.readings:
        if reading.matrix is None:
            assert reading.rows[list(TABLES[reading.kind].required)].notna().all(axis=None)
