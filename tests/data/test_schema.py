"""A column or a table is declared once, and everything else follows."""

import json
import subprocess
import sys

import pytest

from brinkwatch.data.readers.cells.headings import field_of, local_meaning
from brinkwatch.data.schema import COLUMNS, TABLES, Column, declare

# In a process of its own, so that the declarations come before their readers, as they do in the schema's file.
MADE_UP = """
import io, json, pathlib, zipfile
import pandas as pd
from brinkwatch.data.schema import COLUMNS, TABLES, Column, declare

sheets = TABLES["balance_sheets"]
pensions = Column("pension_gap", "number", "money", "Pension gap", "Promised less funded.", "unfunded pensions")
declare(
    **{name: value for name, value in vars(sheets).items() if name not in ("required", "optional", "declared")},
    required=[sheets.declared[name] for name in sheets.required],
    optional=[*(sheets.declared[name] for name in sheets.optional), pensions],
)
churn = Column("churn", "number", "fraction", "Churn", "Customers lost in a year.", "attrition")
declare("churns", label="Churn", latest_label="Last churn", key=("firm", "date"),
        required=[COLUMNS["firm"], COLUMNS["date"], churn])

from brinkwatch.analysis.book.coverage import coverage
from brinkwatch.analysis.inputs import edits, known
from brinkwatch.commands.export import export
from brinkwatch.commands.import_files import import_files
from brinkwatch.data.importing import templates
from brinkwatch.data.workspace import Workspace

def digest():
    return known.digests_known_on(workspace.snapshot(), pd.DatetimeIndex(["2025-06-30"]))

workspace, found = Workspace("workspace"), {}
import_files([pathlib.Path("sheet.csv")], workspace.folder)
digests = digest()
rows = edits.sheets_as_text(workspace.snapshot(), "ACME")
found["imported"], rows[0]["pension_gap"] = rows[0]["pension_gap"], "9m"
with workspace.transaction("edit") as change:
    edits.save_sheets(change, "ACME", rows, edits.sheets_version(change.snapshot, "ACME"))
digests += digest()
import_files([pathlib.Path("lost.csv")], workspace.folder)
found["digests"] = len({*digests, *digest()})
found["covered"] = int(coverage(workspace.snapshot())["churns_rows"].item())
found["template"] = templates.csv_template("balance_sheets").decode().split(",")[-1].strip()
book = zipfile.ZipFile(io.BytesIO(templates.workbook_template()))
found["helps"] = any(b"Promised less funded." in book.read(part) for part in book.namelist())
export(pathlib.Path("out"), workspace.folder)
found["exported"] = [pd.read_csv(f"out/{name}.csv").iloc[0, -1].item() for name in ("balance_sheets", "churns")]
print(json.dumps(found))
"""


@pytest.mark.slow
def test_a_made_up_column_and_table_are_imported_edited_covered_and_exported(tmp_path):
    (tmp_path / "sheet.csv").write_text(
        "Ticker,Date,ST debt,LT debt,Unfunded pensions ($m)\nACME,2024-12-31,1e7,2e8,7.5"
    )
    (tmp_path / "lost.csv").write_text("Ticker,Date,Attrition (%)\nACME,2024-12-31,12")
    done = subprocess.run([sys.executable, "-c", MADE_UP], capture_output=True, text=True, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout.splitlines()[-1]) == {
        "imported": "7,500,000",
        "digests": 3,
        "covered": 1,
        "template": "pension_gap",
        "helps": True,
        "exported": [9e6, 0.12],
    }


def test_every_declared_heading_means_its_own_column():
    for name, column in COLUMNS.items():
        headings = [name, *filter(None, column.headings.split(", "))]
        if column.is_local:
            (table,) = (table.name for table in TABLES.values() if name in table.columns)
            assert {local_meaning(heading, table)[0] for heading in headings} == {name}
        else:
            assert [heading for heading in headings if field_of(heading) != name] == []
        assert column.label and column.help


def test_a_name_has_one_type():
    with pytest.raises(ValueError, match="both as date and as text"):
        declare("clash", required=[Column("date", "text", "", "Date")], key=("date",))
