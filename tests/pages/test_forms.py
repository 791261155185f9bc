"""What each form stores, below the browser."""

import pandas as pd
import pytest

from brinkwatch.analysis.book import notes
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.components import cards
from brinkwatch.data.workspace import Workspace
from brinkwatch.errors import InputError
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared._words import in_page_words
from support.borrowers import SHEET, YEAR, borrower
from support.firms import one_firm
from support.writing import Desk

FIGURES = {f"borrower-{line}-2": f"{amount:,}" for line, amount in (SHEET | YEAR).items()}


def workspace_with(folder, *parts):
    with Workspace(folder).transaction("start") as change:
        for part in parts:
            for name, rows in part.items():
                change.upsert(name, rows)
    return Workspace(folder)


@pytest.fixture
def workspace(tmp_path):
    ashland = {"firms": pd.DataFrame({"firm": ["ASH"], "name": "Ashland"})}
    return workspace_with(tmp_path, borrower("P", years=(2020, 2021, 2022, 2023)), borrower("ASH"), ashland)


def form(workspace, firm="P", query=""):
    return Desk(workspace, f"/accounts?tab=new&firm={firm}{query}")


def add(workspace, name, figures=FIGURES, **more):
    return form(workspace, query="&new=true").save("borrower", {"borrower-name": name, **figures, **more})


def test_correcting_one_cell_changes_nothing_else(workspace):
    before, desk = workspace.snapshot(), form(workspace)
    opened = desk.opened("borrower")
    assert [opened[f"borrower-{name}"] for name in ("date-2", "long_term_debt-2")] == ["2023-12-31", "350,000"]
    desk.save("borrower", {"borrower-cash-2": "60,000"})
    expected = before.table("balance_sheets")
    expected.loc[(expected["firm"] == "P") & (expected["date"] == "2023-12-31"), "cash"] = 60e6
    pd.testing.assert_frame_equal(workspace.snapshot().table("balance_sheets"), expected)
    pd.testing.assert_frame_equal(workspace.snapshot().table("income_statements"), before.table("income_statements"))


def test_a_quarterly_filer_opens_on_whole_years_and_an_earlier_currency_stays(tmp_path):
    quarters = pd.DataFrame(SHEET | {"firm": "Q", "date": pd.date_range("2021-03-31", periods=12, freq="QE")})
    quarters["currency"] = ["HRK"] * 8 + ["EUR"] * 4
    workspace = workspace_with(tmp_path, {"balance_sheets": quarters})
    desk = form(workspace, "Q")
    assert [desk.opened("borrower")[f"borrower-date-{at}"] for at in (0, 2)] == ["2021-12-31", "2023-12-31"]
    desk.save("borrower", {"borrower-cash-2": "60"})
    assert list(workspace.snapshot().table("balance_sheets")["currency"]) == list(quarters["currency"])


def test_a_borrower_opens_in_the_scale_that_it_was_typed_in(workspace):
    figures = {"borrower-total_assets-2": "20,000", "borrower-total_liabilities-2": "9,000"}
    add(workspace, "Round", figures, **{"borrower-scale": "thousands", "borrower-net_income-2": "1,000"})
    opened = form(workspace, "Round").opened("borrower")
    assert figures.items() <= opened.items() and opened["borrower-scale"] == "thousands"
    assert workspace.snapshot().table("income_statements", ["Round"])["net_income"].tolist() == [1e6]


def test_a_corrected_year_end_replaces_the_old_one_and_an_emptied_year_goes(workspace):
    desk = form(workspace)
    emptied = {field: "" for field in desk.opened("borrower") if field.endswith("-0")}
    desk.save("borrower", emptied | {"borrower-date-2": "2023-09-30"})
    for table in ("balance_sheets", "income_statements"):
        ends = workspace.snapshot().table(table, ["P"])["date"]
        assert list(ends.astype(str)) == ["2020-12-31", "2022-12-31", "2023-09-30"]
    assert workspace.snapshot().table("balance_sheets", ["P"])["lease_liabilities"].notna().all()
    assert form(workspace).opened("borrower")["borrower-date-1"] == "2022-12-31"


def test_a_corrected_name_takes_the_loans_and_notes_along(workspace):
    add(workspace, "Serano")
    with workspace.transaction("a loan") as change:
        change.upsert("positions", pd.DataFrame({"firm": ["Serano"], "exposure": 5.0}))
        notes.add_note(change, "Serano", "Met them")
    desk = form(workspace, "Serano")
    desk.save("borrower", {"borrower-name": "Serrano"})
    snapshot = workspace.snapshot()
    assert snapshot.firm_ids() == ["ASH", "P", "Serrano"] and snapshot.firms_in("positions") == ["Serrano"]
    assert desk.asked["firm"]["value"] == "Serrano" and notes.notes_on(snapshot, "Serrano")[0].text == "Met them"
    workspace.undo()
    assert "Serano" in workspace.snapshot().firm_ids() and notes.notes_on(workspace.snapshot(), "Serano")


def test_a_listed_firm_is_renamed_and_keeps_its_ticker(tmp_path):
    workspace = workspace_with(tmp_path, one_firm())
    Desk(workspace, "/data?tab=edit&firm=X").save("data-firm", {"data-firm-name": "Xylem Tools"})
    assert directory(workspace.snapshot())["name"].to_dict() == {"X": "Xylem Tools"}


def test_a_new_borrower_is_never_saved_into_another(workspace):
    add(workspace, "Ash")
    with pytest.raises(InputError, match="already stored"):
        add(workspace, "ashland")
    overtyped = {"borrower-name": "Other", "borrower-paste": "\t2023\nTotal assets\t9\nTotal liabilities\t5"}
    with pytest.raises(InputError, match="Save as new"):
        form(workspace, "ASH").save("borrower", overtyped)
    form(workspace, "ASH").save("borrower", overtyped, choice="new")
    assert sorted(directory(workspace.snapshot())["name"]) == ["Ash", "Ashland", "Other", "P"]
    assert workspace.snapshot().table("balance_sheets", ["ASH"])["total_assets"].tolist() == [1e9, 1e9]


def test_the_first_save_ends_the_demo_and_chooses_the_borrower(tmp_path):
    desk = Desk(Workspace(tmp_path), "/accounts?tab=new")
    desk.save("borrower", {"borrower-name": "First", **FIGURES})
    assert desk.asked["firm"]["value"] == "First" and len(desk.asked["firm"]["options"]) == 1


def test_a_colleagues_change_is_not_overwritten_unseen(workspace):
    mine = form(workspace)
    form(workspace).save("borrower", {"borrower-cash-2": "60,000"})
    with pytest.raises(InputError, match="changed after you opened it"):
        mine.save("borrower", {"borrower-ebit-2": "90,000"})
    assert form(workspace).opened("borrower")["borrower-cash-2"] == "60,000"


def test_a_write_that_is_sent_again_applies_once_and_a_reader_cannot_write(workspace):
    desk = Desk(workspace, "/firm?firm=P&tab=notes")
    desk.save("note", {"note-text": "One"}, token="lost")
    desk.save("note", {"note-text": "Two"})
    assert desk.save("note", {"note-text": "One"}, token="lost") == "Saved the note."
    before = session.current_user.set(session.User("reader", can_write=False))
    try:
        with pytest.raises(InputError, match="read-only"):
            desk.save("note", {"note-text": "Three"})
    finally:
        session.current_user.reset(before)
    assert [note.text for note in notes.notes_on(workspace.snapshot(), "P")] == ["Two", "One"]


@pytest.mark.parametrize("date", [None, "2020-01-01"], ids=["undated", "with a history"])
def test_a_saved_exposures_currency_can_be_changed(tmp_path, date):
    exposure = pd.DataFrame([{"firm": "X", "currency": "EUR", "asset_share": 0.1, "debt_share": 0.4, "date": date}])
    workspace = workspace_with(tmp_path, one_firm(), {"exposures": exposure})
    desk = Desk(workspace, "/currency?firm=X&foreign-currency=JPY")
    assert "not saved" in desk.shown.text() and "quoted as JPY" in desk.shown.text()
    assert "40% of debt and 10% of assets in JPY" in desk.press("currency-save")
    after = Desk(workspace, "/currency?firm=X").shown
    assert "quoted as JPY" in after.text() and desk.shown.text("currency-summary").startswith(
        after.text("currency-summary").partition("%. ")[0]
    )
    assert ("EUR" in set(workspace.snapshot().table("exposures")["currency"])) == bool(date)


def test_the_finding_says_when_a_refinancing_removes_the_inversion(show, demo):
    days = FirmCase(demo, "VANT").geske_days
    link = f"/geske?firm=VANT&date={days['date'][days['inverted']].iloc[0]:%Y-%m-%d}"
    assert "refinancing" not in show(link).text("geske-summary")
    assert "removes the inversion" in show(f"{link}&refinanced=95").text("geske-summary")


@pytest.mark.parametrize(
    ("message", "plain"),
    [
        ("It is ambiguous. Say which with --decimal point or comma.", "It is ambiguous."),
        ("Give the order of grades (--grades 'A, B').", "Give the order of grades."),
        (
            'Damaged. Choose Repair on any page, or run `brinkwatch repair --workspace "/a.b"`.',
            "Damaged. Choose Repair on any page.",
        ),
        ("No firm 'A--b'. It rose -- a lot.", "No firm 'A--b'. It rose -- a lot."),
    ],
)
def test_a_page_names_no_flag(message, plain):
    assert in_page_words(message) == plain


def test_figures_that_are_no_statement_get_plain_words(workspace):
    with pytest.raises(InputError, match=r"^Give total assets and total liabilities"):
        add(workspace, "Thin", {"borrower-cash-2": "5", "borrower-total_assets-2": "50"})


def test_only_a_very_long_word_may_break_in_a_table():
    table = cards.table(pd.DataFrame({"Firm": ["W" * 200, "Two short words"]}))
    assert str(table).count("long-text") == 1
