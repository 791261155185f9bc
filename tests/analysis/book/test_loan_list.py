"""Caring for the loan list: names that match no firm, corrected names, and edited positions."""

import io
import json

import pandas as pd
import pytest

from brinkwatch.analysis.book import notes
from brinkwatch.analysis.book.expected_loss import book_on
from brinkwatch.data._borrower_names import BorrowerNames
from brinkwatch.data.importing.storing import Rehearsal, upsert_rows
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.data.workspace import Workspace
from brinkwatch.errors import InputError
from support.firms import one_firm
from support.writing import Desk

FIRMS = pd.DataFrame(
    {"firm": ["KSS", "GLE", "JNJ", "IBM"], "name": ["KOHLS Corp", "Société Générale", "Johnson & Johnson", "IBM Corp"]}
)


def test_a_name_is_matched_as_people_write_it():
    names = BorrowerNames(MemorySnapshot({"firms": FIRMS}))
    written = ["Kohl's Corporation", "SOCIETE GENERALE S.A.", "Johnson and Johnson, Inc.", "Johnson Controls", "Inc."]
    assert names.owners(written) == dict(zip(written[:3], ["KSS", "GLE", "JNJ"], strict=True))
    assert names.near("Kolhs") == names.near("Kohl's Department Stores") == ["KSS"] and names.near("Acme") == []


@pytest.mark.parametrize(
    ("before", "again", "after"),
    [
        ("Kolhs,,5", "KSS,,6", "KSS,,6"),
        ("Kohl's,Term,5", "KSS,Term,6", "KSS,Term,6"),
        ("Kolhs,A,5 Kolhs,B,7", "KSS,A,5 KSS,B,7", "KSS,A,5 KSS,B,7"),
        ("Kolhs,,5 Kolhs,,7", "KSS,,5 KSS,,7", "KSS,#1,5 KSS,#2,7"),
        ("BigBlue,L17,5", "IBM,L17,5", "IBM,L17,5"),
        ("BigBlue,,5 JNJ,,1", "IBM,,5 JNJ,,1", "IBM,,5 JNJ,,1"),
        ("KSS,L1,5 JNJ,L2,1", "IBM,L1,5 JNJ,L2,1", "IBM,L1,5 JNJ,L2,1"),
        ("Acme,Term,5", "IBM,Term,5", "Acme,Term,5 IBM,Term,5"),
        ("FundI,,5", "FundII,,5", "FundI,,5 FundII,,5"),
        ("KSS,,5 JNJ,,1", "IBM,,5 JNJ,,1", "IBM,,5 JNJ,,1 KSS,,5"),
        ("Kohl's,A,5", "KSS,B,5", "KSS,B,5 Kohl's,A,5"),
    ],
)
def test_a_corrected_name_replaces_its_facility_and_no_other(before, again, after):
    def loans(text):
        rows = [loan.split(",") for loan in text.split()]
        return pd.DataFrame(rows, columns=["firm", "facility", "exposure"]).astype({"exposure": float})

    tables = Rehearsal({"firms": FIRMS, "positions": loans(before)})
    upsert_rows(tables, "positions", loans(again))
    stored = tables.snapshot.table("positions")[["firm", "facility", "exposure"]]
    assert stored.to_numpy().tolist() == loans(after).to_numpy().tolist()


def test_an_unmatched_loan_is_named_noted_matched_edited_and_removed(run, tmp_path):
    workspace, file = Workspace(tmp_path / "w"), tmp_path / "loans.csv"
    with workspace.transaction("test") as change:
        for name, rows in one_firm().items():
            change.upsert(name, rows.assign(name="Xylo Works") if name == "firms" else rows)
    file.write_text("firm,facility,exposure,currency\nX,A,1,USD\nX,B,2,USD\nXylo Wroks,C,9000000,GBP\n")
    assert (
        "Xylo Wroks (GBP 9,000,000; perhaps Xylo Works (X))" in run("import", file, "--workspace", workspace.folder)[1]
    )
    link = f"/book?tab=positions&position={json.dumps(['Xylo Wroks', '', 'C', ''])}"
    desk = Desk(workspace, link)
    assert "Positions of GBP 9.00 m match no stored firm" in desk.shown.text()
    desk.save("position-note", {"position-note-text": "Ask Ben"})
    desk.press("name-match")
    assert "No stored firm" not in run("import", file, "--workspace", workspace.folder)[1]
    assert list(book_on(workspace.snapshot()).rows["firm"]) == ["X"] * 3
    assert notes.notes_on(workspace.snapshot(), "X")[0].text == "C: Ask Ben"
    with pytest.raises(InputError, match="between 0% and 100%"):
        Desk(workspace, link).save("position", {"position-lgd": 140})
    Desk(workspace, link).save("position", {"position-lgd": 30, "position-currency": "usd"})
    rows = pd.read_csv(io.StringIO(run("book", "--workspace", workspace.folder)[1]))
    assert rows.set_index("facility").loc["C", ["exposure", "lgd", "currency"]].tolist() == [9e6, 0.3, "USD"]
    Desk(workspace, link).press("position-remove")
    assert list(workspace.snapshot().table("positions")["facility"]) == ["A", "B"]
