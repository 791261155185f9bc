"""A book of positions, and notes."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

from brinkwatch.analysis import assessment
from brinkwatch.analysis.book import notes, tail_loss
from brinkwatch.analysis.book.expected_loss import book_on, with_origination
from brinkwatch.analysis.book.scores import score
from brinkwatch.analysis.firm.scenarios import EXAMPLES
from brinkwatch.analysis.inputs.dates import as_date
from brinkwatch.components.text import book as text
from brinkwatch.data.schema import TABLES
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.data.workspace import Workspace
from brinkwatch.errors import InputError
from brinkwatch.models.book import basel
from brinkwatch.reports import export
from brinkwatch.reports.standard import standard_pack
from support.documents import text_of
from support.firms import one_firm

NASTY = '=1+1 <b>"bold"</b> #x'


def lending(*rows, **tables):
    base = one_firm()
    base["firms"]["name"] = "The Xylo Co., Inc."
    return MemorySnapshot(base | tables | {"positions": pd.DataFrame(rows)})


def test_a_bankers_list_gives_each_positions_loss(run, tmp_path):
    with Workspace(tmp_path / "w").transaction("test") as change:
        for name, rows in one_firm().items():
            change.upsert(name, rows)
    (tmp_path / "loans.csv").write_text(
        "Ticker;EAD (USD m);LGD;Maturity\nx;25,5;45%;30.06.2026\nX;4;;\nNOPE;1,5;60%;30.06.2026\n"
    )
    assert run("import", tmp_path / "loans.csv", "--workspace", tmp_path / "w")[0] == 0
    code, out, messages = run("book", "--workspace", tmp_path / "w")
    rows = pd.read_csv(io.StringIO(out)).set_index("exposure")
    probability = score(MemorySnapshot(one_firm()))["real_world_pd_1y"][0]
    assert code == 0 and rows["expected_loss_1y"][25.5e6] == pytest.approx(25.5e6 * 0.45 * probability)
    assert rows["risk_weight"][4e6] == pytest.approx(
        basel.risk_weight(pd=rows["long_run_pd_1y"][4e6], lgd=0.45, maturity=2.5)
    )
    assert rows["long_run_pd_1y"][4e6] != probability
    assert rows["status"][4e6] == "LGD assumed (45%); maturity assumed (2.5 years)"
    assert np.isnan(rows["expected_loss_1y"][1.5e6]) and "no such firm" in rows["status"][1.5e6]
    assert "NOPE" in messages and "not accounts or a regulatory return" in messages
    assert run("book", "--workspace", tmp_path / "w", "--book", "none")[0] == 2


def test_lifetime_loss_is_the_discounted_integral_of_default():
    snapshot = lending({"firm": "xylo", "exposure": 100, "lgd": 0.5, "maturity": "2028-03-01"})
    row, firm = book_on(snapshot).rows.iloc[0], score(snapshot)

    def discounted(years):
        return np.exp(-0.02 * years) * assessment.probability(firm, years)[0]

    by_parts = discounted(row["years"]) + 0.02 * quad(discounted, 0, row["years"], points=range(1, 7))[0]
    assert (row["firm"], row["expected_loss_lifetime"]) == ("X", pytest.approx(50 * by_parts, rel=1e-4))


def test_currencies_are_converted_or_left_out_and_a_default_counts_in_full():
    fx = pd.DataFrame({"date": ["2021-07-01"], "base": "EUR", "quote": "USD", "rate": 1.25})
    rows = [
        {"firm": "X", "facility": str(n), "exposure": 100, "currency": c}
        for n, c in enumerate(["USD", "USD", "EUR", "JPY"])
    ]
    book = book_on(lending(*rows, fx=fx, defaults=pd.DataFrame({"firm": ["X"], "date": "2021-05-01"})))
    assert (book.currency, book.exposure) == ("USD", pytest.approx(325))
    assert book.by_firm["expected_loss_1y"]["X"] == pytest.approx(325 * 0.45) and book.performing.empty
    assert "no exchange rate to USD" in " ".join(text.gaps(book))


def test_only_each_books_latest_list_counts_and_a_shared_name_matches_nobody():
    lists = [("2021-01-31", "A", 1), ("2021-01-31", "B", 2), ("2021-06-30", "A", 4)]
    snapshot = lending(*({"firm": "X", "date": day, "facility": name, "exposure": size} for day, name, size in lists))
    assert [book_on(snapshot, None, day).exposure for day in (None, as_date("2021-03-01"))] == [4, 3]
    with pytest.raises(InputError, match="dated after"):
        book_on(snapshot, None, as_date("2020-12-31"))
    twins = pd.DataFrame({"firm": ["X", "Y"], "name": ["Acme Inc", "Acme Corp"]})
    rows = book_on(lending({"firm": "Acme", "exposure": 1}, {"firm": "ACME INC", "exposure": 2}, firms=twins)).rows
    assert dict(zip(rows["exposure"], rows["is_matched"], strict=True)) == {1: False, 2: True}


def test_the_parts_add_up_and_stresses_and_a_new_loan_add_risk(demo):
    book = book_on(demo)
    total = book.rows["expected_loss_1y"].sum()
    for by in ("name", "sector", "grade"):
        assert book.concentration(by)[["share", "expected_loss_1y"]].sum().tolist() == pytest.approx([1, total])
    found = tail_loss.loss_distribution(book)
    shortfall = found.risk["expected_shortfall"]
    assert found.contributions[["normal", "heavy"]].sum().tolist() == pytest.approx(
        shortfall[["normal", "heavy"]].tolist()
    )
    assert shortfall["heavy"] > shortfall["normal"] == pytest.approx(shortfall["analytic"], rel=0.2)
    energy = tail_loss.stressed(book, EXAMPLES["Example: recession"].shock, "Energy")
    assert set(energy["sector"][energy["stressed_pd"] > energy["real_world_pd_1y"]]) == {"Energy"}
    by_year = [tail_loss.stressed(book, year)["stressed_loss"].sum() for year in (2009, 1933)]
    assert total < by_year[0] < by_year[1]
    loan = tail_loss.new_loan(book, "CORV", 5e7, 0.5, 3)
    assert loan.position["expected_loss_1y"] == pytest.approx(2.5e7 * book.by_firm["real_world_pd_1y"]["CORV"])
    assert loan.shortfall_after > loan.shortfall_before == pytest.approx(shortfall["normal"], rel=0.05)


def test_risk_is_compared_with_the_month_end_before_each_loan(demo):
    rows = with_origination(book_on(demo)).query("firm == 'SERR'").iloc[0]
    day = rows["originated"] if rows["originated"].is_month_end else rows["originated"] - pd.offsets.MonthEnd(1)
    assert rows["pd_at_origination"] == score(demo, "SERR", date=day)["real_world_pd_1y"][0]
    assert rows["has_deteriorated"] == (rows["real_world_pd_1y"] >= max(2 * rows["pd_at_origination"], 0.005))


@pytest.fixture
def workspace(demo, tmp_path):
    """One firm of the demo, in a book with an awkward name."""
    workspace = Workspace(tmp_path)
    with workspace.transaction("test") as change:
        for name in ("firms", "prices", "balance_sheets", "ratings", "positions"):
            rows = demo.table(name, ["CORV"])
            change.upsert(name, rows.assign(book=NASTY) if "book" in TABLES[name].columns else rows)
    return workspace


def test_notes_and_book_names_stay_text_on_pages_and_in_packs(workspace, show):
    with workspace.transaction("note", "ana") as change:
        notes.add_note(change, "CORV", NASTY, "BB-")
    with pytest.raises(InputError, match="Only its author"), workspace.transaction("note", "ben") as change:
        notes.delete_note(change, "CORV", notes.notes_on(change.snapshot, "CORV")[0].saved, NASTY)
    snapshot, line = workspace.snapshot(), f"ana: Own rating BB-. {NASTY}"
    assert line in show("/firm?firm=CORV&tab=notes", snapshot).text()
    assert line in show("/", snapshot)["watchlist-grid"]["rowData"][0]["note"]
    assert line in standard_pack(snapshot, "CORV").tables[0].rows[0][0]
    pack = standard_pack(snapshot, book=NASTY)
    assert all("<b>" not in str(chart.figure) for chart in pack.charts) and pack.title.startswith(NASTY)
    assert line in text_of(export.export(pack, "xlsx", None), "xlsx")
