import io

import openpyxl
import pandas as pd
import pytest

from brinkwatch.analysis.inputs import edits
from brinkwatch.data.importing.templates import workbook_template
from brinkwatch.data.workspace import Workspace
from brinkwatch.errors import InputError
from support.reading import read, stored_rows
from support.shared import shared_path


@pytest.fixture
def bring(run, tmp_path):
    """Imports text as a file, and returns the exit code and all that was printed."""

    def bring(text, *flags, name="file.csv"):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        code, out, err = run("import", tmp_path / name, "--workspace", tmp_path / "w", *flags)
        return code, out + err

    bring.table = lambda name: Workspace(tmp_path / "w").snapshot().table(name)
    return bring


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_banks_are_scored_from_their_folder(run, tmp_path):
    folder = shared_path("data/exports/indian_banks")
    code, _, err = run("import", folder, "--workspace", tmp_path)
    assert code == 2 and "fundamentals.csv" in err and "--as-of" in err
    assert Workspace(tmp_path).snapshot().is_empty
    assert run("import", folder, "--as-of", "2025-03-31", "--workspace", tmp_path)[0] == 0
    scores = pd.read_csv(io.StringIO(run("score", "--workspace", tmp_path)[1]))
    assert scores.dropna(subset="merton_pd")["firm"].tolist() == ["BAJFINANCE", "HDFCBANK", "INDUSINDBK", "SBIBANK"]


@pytest.mark.slow
def test_public_data_survives_export_and_import(run, tmp_path):
    sources = [shared_path(f"data/{name}") for name in ("us_2013_2017", "bonds", "ratings")]
    (tmp_path / "odd.csv").write_text("firm,name\n=1+1,<b>x</b>\n'=2,-\\\n001690,NA\n")
    assert run("import", *sources, tmp_path / "odd.csv", "--workspace", tmp_path / "a")[0] == 0
    first = Workspace(tmp_path / "a").snapshot()
    assert [first.row_count(name) for name in ("prices", "balance_sheets", "bonds")] == [198_031, 713, 1474]
    assert len(first.document_names("matrices")) == 3
    assert {"=1+1", "001690"} <= set(first.firms_in("firms"))
    run("export", "--workspace", tmp_path / "a", "--out", tmp_path / "out")
    assert "\n'=1+1,<b>x</b>," in (tmp_path / "out" / "firms.csv").read_text()
    assert run("import", tmp_path / "out", "--workspace", tmp_path / "b")[0] == 0
    tables = [Workspace(tmp_path / name).snapshot().manifest["tables"] for name in "ab"]
    assert tables[0] == tables[1]


def test_repeating_an_import_changes_nothing(bring, tmp_path):
    bring("firm,date,close\nX,2024-01-02,1")
    before = files_in(tmp_path / "w")
    assert "nothing new" in bring("firm,date,close\nx,2024-01-02,1")[1]
    assert files_in(tmp_path / "w") == before


def test_corrections_are_remembered_for_the_layout_but_yield_to_evidence(bring):
    flags = ("--date-order", "day-first", "--column", "Wert=close", "--firm", "A")
    assert bring("Datum,Wert\n01/02/2024,1", *flags)[0] == 0
    assert "--firm" in bring("Datum,Wert\n01/03/2024,2")[1]
    assert "day-first (remembered for this layout)" in bring("Datum,Wert\n01/03/2024,2", "--firm", "B")[1]
    assert "month-first (shown by the dates)" in bring("Datum,Wert\n01/13/2024,3", "--firm", "C")[1]
    assert bring.table("prices")["date"].dt.strftime("%m-%d").tolist() == ["02-01", "03-01", "01-13"]


def test_a_remembered_unit_does_not_touch_an_export(bring):
    header = "date,tenor,rate,currency\n"
    bring(header + "2013-01-02,1,0.15,USD", "--rate-unit", "percent")
    bring(header + "2013-01-03,1,0.16,USD")
    bring(header + "2013-01-04,1,0.0017,USD", name="rates.csv")
    assert bring.table("rates")["rate"].tolist() == [0.0015, 0.0016, 0.0017]


def test_one_firm_flag_does_not_merge_two_firms(run, tmp_path):
    for name, close in (("a.csv", 1), ("b.csv", 2)):
        (tmp_path / name).write_text(f"date,close\n2024-01-02,{close}")
    code, _, err = run("import", tmp_path, "--firm", "X", "--workspace", tmp_path / "w")
    assert code == 2 and "two firms" in err


def test_a_filled_template_imports():
    book, stream = openpyxl.load_workbook(io.BytesIO(workbook_template())), io.BytesIO()
    book["balance_sheets"].append(["001690", "2024-12-31", 0, 5e6])
    book.save(stream)
    assert stored_rows(read(stream.getvalue(), "t.xlsx"), "firm", "long_term_debt") == [("001690", 5e6)]


def test_editing_keeps_untouched_figures_and_refuses_what_it_cannot_read(bring, tmp_path):
    bring("firm,date,short_term_debt,long_term_debt,shares\nX,2023-12-31,1.234,2e9,526712328.8\nY,2023-12-31,1,2,3")
    workspace = Workspace(tmp_path / "w")
    before = workspace.snapshot()
    rows, version = edits.sheets_as_text(before, "X"), edits.sheets_version(before, "X")

    def save(rows):
        with workspace.transaction("edit") as change:
            edits.save_sheets(change, "X", rows, version)

    save([{}, *rows])
    with pytest.raises(InputError, match=r"cash is not a number: row 2 \('lots'\)"):
        save([*rows, {"date": "2024-12-31", "short_term_debt": "1", "long_term_debt": "1", "cash": "lots"}])
    assert workspace.snapshot() == before
    save([{**rows[0], "long_term_debt": "1.5bn"}])
    assert bring.table("balance_sheets")["long_term_debt"].tolist() == [1.5e9, 2]
    with pytest.raises(InputError, match="changed since"):
        save(rows)
