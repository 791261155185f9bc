"""The book page."""

import pytest

from brinkwatch.analysis.book import notes, review
from brinkwatch.data.workspace import Workspace
from brinkwatch.errors import InputError
from brinkwatch.pages import watchlist
from brinkwatch.pages.firm import notes as notes_tab
from brinkwatch.pages.shared import session


@pytest.mark.parametrize(
    ("query", "chart", "words"),
    [
        ("", "book-map", "expected loss within a year was USD"),
        ("tab=concentration&book=Corporate", "book-by-grade", "The book “Corporate” held"),
        ("tab=lifetime", None, "Risk has risen much on"),
        ("tab=loss&level=99", "book-tail", "In the worst 1% of years"),
        ("tab=stress&lost=60", "book-stress-channels", "times this scenario to lose USD 60.0 m"),
        ("tab=compare", "book-compared-years", "2008–10 again"),
        ("tab=edit&edit=2020", "economy-chart", "Each cell is the change since the start"),
        ("tab=provisions&basis=cecl", "provisions-scenarios", "The CECL provision on 31 Dec 2025"),
        ("tab=stress&stress=year:1933&sector=Energy", "book-stressed", "Under a year like 1933 in Energy"),
        ("tab=stress&stress=scenario:Example: recession", "book-stressed", "equity −40%"),
    ],
)
def test_each_tab_answers(show, query, chart, words):
    page = show(f"/book?{query}")
    assert words in page.text() and (chart is None or page.figure(chart))


def test_the_watchlist_narrows_to_a_book(show, demo):
    rows = show("/?book=Energy and resources")["watchlist-grid"]["rowData"]
    assert {row["firm"] for row in rows} == set(demo.table("positions").query("book == 'Energy and resources'")["firm"])


def test_a_reader_can_write_no_note_and_mark_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(session, "_served", Workspace(tmp_path))
    monkeypatch.setattr("dash.set_props", lambda *_: None)
    view, token = watchlist.page.read_query({})[0], session.current_user.set(session.User("rita", can_write=False))
    view.values["firm"] = "CORV"
    try:
        for act in (
            lambda: watchlist.mark_seen.apply(view, {"firm": "CORV", "seen": True}),
            lambda: notes_tab.NOTE.write.apply(view, {"firm": "CORV"}),
            lambda: notes_tab.delete.apply(view, {"firm": "CORV", "saved": "", "text": ""}),
        ):
            with pytest.raises(InputError, match="read-only"):
                act()
    finally:
        session.current_user.reset(token)
    assert not any(Workspace(tmp_path).snapshot().document_names(kind) for kind in (notes.KIND, review.KIND))
