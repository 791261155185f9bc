import datetime as dt
import io
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlwt
from hypothesis import given
from hypothesis import strategies as st

from brinkwatch.data.readers.corrections import Question
from brinkwatch.data.readers.formats import delimited, limits
from brinkwatch.data.readers.formats.files import read_grids, read_path
from brinkwatch.errors import InputError

ROWS = [["firm", "close"], ["Société Générale", "1,5"], ["NA", "2"]]


def saved(book):
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(("delimiter", "line_end"), [(";", "\r\n"), ("\t", "\r"), ("|", "\n")])
def test_text_in_any_dress(encoding, delimiter, line_end):
    content = line_end.join(delimiter.join(row) for row in ROWS).encode(encoding)
    assert read_grids(content, "f.csv")[0].rows() == ROWS


@pytest.mark.parametrize(("name", "encoding"), [("Газпром", "cp1251"), ("トヨタ自動車", "cp932"), ("Łódź", "cp1250")])
def test_a_code_page_that_cannot_be_told_is_asked_for(name, encoding):
    content = f"firm,close\n{name},1\n".encode(encoding)
    with pytest.raises(Question) as asked:
        read_grids(content, "f.csv")
    assert encoding in asked.value.choices
    assert read_grids(content, "f.csv", encoding)[0].rows()[1][0] == name


def test_an_open_quotation_mark_does_not_swallow_rows():
    with pytest.raises(InputError, match="row 2: a quotation mark"):
        read_grids(b'firm,close\n"A,1\nB,2\nC,3\n', "f.csv")


def test_blocks_give_the_same_cells_as_one_pass(monkeypatch):
    lines = [
        "Title",
        "",
        "a,b",
        *(f"{n}, x{n}" if n % 9 else f'"{n},""5""",y' for n in range(60)),
        '1, "a,b"',
        '"two\nlines",1',
        "",
        "1,2,3",
        "Note",
    ]
    content = "\n".join(lines).encode()
    whole = read_grids(content, "f.csv")[0]
    monkeypatch.setattr(delimited, "_BLOCK_BYTES", 20)
    pieces = read_grids(content, "f.csv")[0]
    assert pieces.rows() == whole.rows()
    assert pieces.widths.tolist() == whole.widths.tolist()


def test_typed_cells_become_unambiguous_text():
    expected = [["date", "close"], ["2024-01-31", "1.2340"]]
    new = openpyxl.Workbook()
    new.active.append(["date", "close"])
    new.active.append([dt.date(2024, 1, 31), 1.234])
    new.create_sheet("Empty")
    old = xlwt.Workbook()
    sheet = old.add_sheet("Prices")
    sheet.write(0, 0, "date")
    sheet.write(0, 1, "close")
    sheet.write(1, 0, dt.date(2024, 1, 31), xlwt.easyxf(num_format_str="DD/MM/YYYY"))
    sheet.write(1, 1, 1.234)
    parquet = pd.DataFrame({"date": [pd.Timestamp("2024-01-31", tz="Asia/Tokyo")], "close": [1.234]}).to_parquet()
    for content in (saved(new), saved(old), parquet):
        assert [grid.rows() for grid in read_grids(content, "misnamed.csv")] == [expected]


def test_limits_are_refused_by_name(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="10,001 columns"):
        read_grids(b"a," * 10_000 + b"a\n", "wide.csv")
    stray = openpyxl.Workbook()
    stray.active["A1"], stray.active["ZZ1000000"] = 1, 1
    with pytest.raises(InputError, match="stray cells"):
        read_grids(saved(stray), "stray.xlsx")
    with (tmp_path / "huge.csv").open("wb") as sparse:
        sparse.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit is 1,024 MB"):
        read_path(tmp_path / "huge.csv")
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1 << 20)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as package:
        package.writestr("xl/workbook.xml", b" " * (3 << 20))
    with pytest.raises(InputError, match="unpacks to 3 MB"):
        read_grids(packed.getvalue(), "packed.xlsx")


@given(st.sampled_from([b"", b"PK\x03\x04", b"PAR1", b"\xd0\xcf\x11\xe0", b"\xff\xfe", b"a,b\n"]), st.binary())
def test_any_bytes_give_grids_or_a_message(start, rest):
    try:
        assert read_grids(start + rest, "f.csv")[0].height > 0
    except InputError as error:
        assert "f.csv" in str(error)
