"""JSON, Stata, SAS and archives."""

import gzip
import io
import json
import tarfile
import zipfile

import pandas as pd
import pytest

from brinkwatch.data.importing.batch import read_batch
from brinkwatch.data.readers.formats import limits
from brinkwatch.errors import InputError
from support.reading import FIXTURES, read, stored_rows, upload

PRICES = pd.DataFrame({"firm": "X", "date": pd.to_datetime(["2024-01-08", "2024-01-09"]), "close": [1.234, 20.5]})
EXPECTED = [("X", "2024-01-08", 1.234), ("X", "2024-01-09", 20.5)]
CSV = PRICES.to_csv(index=False).encode()
DAYS = [{"date": day, "close": close} for _, day, close in EXPECTED]


def zipped(**members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def tarred():
    stream, entry = io.BytesIO(), tarfile.TarInfo("prices/X.csv")
    entry.size = len(CSV)
    with tarfile.open(fileobj=stream, mode="w:gz") as archive:
        archive.addfile(entry, io.BytesIO(CSV))
    return stream.getvalue()


def stata(version):
    stream = io.BytesIO()
    PRICES.to_stata(stream, write_index=False, convert_dates={"date": "td"}, version=version)
    return stream.getvalue()


FORMS = {
    **{
        orient: lambda orient=orient: PRICES.to_json(orient=orient, date_format="iso")
        for orient in ("records", "columns", "index", "split", "table")
    },
    "lines": lambda: PRICES.to_json(orient="records", lines=True, date_format="iso"),
    "nested": lambda: json.dumps({"symbol": "X", "historical": DAYS}),
    "by day": lambda: json.dumps(
        {"Meta Data": {"2. Symbol": "X"}, "Series": {day["date"]: {"4. close": str(day["close"])} for day in DAYS}}
    ),
    "yahoo": lambda: json.dumps(
        {
            "result": [
                {
                    "meta": {"symbol": "X"},
                    "timestamp": [1704724200, 1704810600],
                    "indicators": {"quote": [{"close": [1.234, 20.5]}]},
                }
            ]
        }
    ),
    "stata 10": lambda: stata(114),
    "stata 14": lambda: stata(118),
    "gzip": lambda: gzip.compress(CSV),
    "tar": tarred,
    "zip": lambda: zipped(**{"a/X.csv.gz": gzip.compress(CSV), "__MACOSX/._X.csv": "\0", "README.txt": "Our prices"}),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_format_gives_the_same_rows(form):
    assert stored_rows(read(FORMS[form](), "download"), "firm", "date", "close") == EXPECTED


def test_a_sas_transport_file_has_its_own_dates():
    reading = read((FIXTURES / "compustat.xpt").read_bytes())
    assert stored_rows(reading, "date", "short_term_debt") == [("2021-12-31", 0), ("2022-12-31", 30.5e6)]


@pytest.mark.parametrize("day", [23010, 44926, 2022, 20221231])
def test_days_with_no_date_format_count_from_1960_unless_they_cannot(day):
    content = io.BytesIO()
    pd.DataFrame({"tic": ["X"], "datadate": day, "dltt": 5.0}).to_stata(content, write_index=False)
    assert stored_rows(read(content.getvalue()), "date") == [("2022-12-31",)]


def test_an_archive_is_read_as_a_folder_is():
    batch = read_batch(
        [upload(zipped(**{f"{firm}.csv": "Date,Close\n2024-01-08,5" for firm in ("AAA", "BBB")}), "all.zip")]
    )
    assert [(one.file, one.rows["firm"].item()) for one in batch.readings] == [
        ("all.zip/AAA.csv", "AAA"),
        ("all.zip/BBB.csv", "BBB"),
    ]


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        lambda content: gzip.compress(content) + gzip.compress(b"small"),
        lambda content: zipped(**{"a.csv": content[:700_000], "b.csv": content[:700_000]}),
        lambda content: zipped(**{"a.zip": zipped(**{"b.csv": content})}),
    ],
)
def test_an_archive_that_unpacks_past_the_limit_is_refused(pack, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", limits.MEGABYTE)
    with pytest.raises(InputError, match="the limit is 1 MB"):
        read(pack(bytes(3 * limits.MEGABYTE)), "big.zip")


@pytest.mark.parametrize("form", ["records", "stata 10", "stata 14", "gzip", "tar", "zip"])
def test_a_file_cut_short_gets_a_message(form):
    content = FORMS[form]()
    with pytest.raises(InputError, match=r"cut\.bin"):
        read(content[: len(content) // 2], "cut.bin")


def test_a_workbook_gives_what_it_can_and_names_the_rest():
    stream = io.BytesIO()
    with pd.ExcelWriter(stream) as book:
        PRICES.to_excel(book, sheet_name="Prices", index=False)
        PRICES.rename(columns={"close": "beta"}).to_excel(book, sheet_name="Betas", index=False)
    batch = read_batch([upload(stream.getvalue(), "book.xlsx")])
    batch.check()
    assert [one.sheet for one in batch.readings] == ["Prices"] and [one.sheet for one in batch.problems] == ["Betas"]
