"""Which data counts: at "Latest", after a halt, once it is old, and after a default."""

import pandas as pd
import pytest

from brinkwatch.analysis.assessment import assess
from brinkwatch.analysis.book.coverage import coverage
from brinkwatch.analysis.book.expected_loss import book_on
from brinkwatch.analysis.book.review import review
from brinkwatch.analysis.book.score_table import score_table
from brinkwatch.analysis.book.watchlist import watchlist
from brinkwatch.analysis.firm.accounts import AccountsCase
from brinkwatch.analysis.inputs.dates import as_date
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.analysis.notes import Assumed, Flag, Gap, Gravity, WarningGap, unpacked
from brinkwatch.data.schema import TABLES
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.reports.standard import standard_pack
from support.borrowers import borrower, workspace_of
from support.firms import one_firm


def lent(*firms):
    return {"positions": pd.DataFrame({"firm": firms, "exposure": 1e6})}


def listed_until(last_day, firm="P", years=(2022, 2023), **latest):
    """A listed firm whose 400 closes end on that day."""
    tables, books = one_firm(firm), borrower(firm, years, unit=1, **latest)
    tables["prices"]["date"] = tables["rates"]["date"] = pd.bdate_range(end=last_day, periods=400)
    books["balance_sheets"]["shares"] = 100
    return tables | books


def test_a_halt_never_makes_a_firm_safer(demo):
    halt, day = as_date("2025-03-07"), as_date("2025-03-31")
    tables = {name: demo.table(name) for name in TABLES}
    for name in ("prices", "ratings", "defaults"):
        tables[name] = tables[name][~((tables[name]["firm"] == "KEST") & (tables[name]["date"] > halt))]
    snapshot = MemorySnapshot(tables | lent("KEST"))
    before, after = (assess(snapshot, "KEST", date) for date in (halt, day))
    assert after.probability() == before.probability() > after.views["accounts"]
    assert "last traded on 7 Mar 2025" in " ".join(map(str, after.notes))
    assert book_on(snapshot, None, day).rows["real_world_pd_1y"].item() == after.probability()
    assert "Safer" not in review(snapshot, halt, day).set_index("firm")["kinds"].get("KEST", "")


def test_worse_accounts_take_over_from_a_halted_share_and_a_year_on_they_stand_alone():
    failing = {"net_income": -300, "operating_cash_flow": -200, "total_liabilities": 1100}
    worse, sound = (workspace_of(listed_until("2023-12-29", **lines)) for lines in (failing, {}))
    assert assess(worse, "P", as_date("2024-06-30")).basis == "accounts"
    assert [assess(sound, "P", as_date(day)).basis for day in ("2024-12-28", "2024-12-29")] == ["market", "accounts"]


@pytest.mark.parametrize("years", [(2022, 2023), (2023,)])
def test_latest_uses_a_statement_that_is_only_assumed_to_be_unpublished(years):
    snapshot = workspace_of(listed_until("2024-02-15", years=years, net_income=-50))
    latest, dated = assess(snapshot, "P"), assess(snapshot, "P", as_date("2024-02-15"))
    assert (latest.basis, latest.date, latest.accounts_date) == ("market", dated.date, as_date("2023-12-31"))
    assert dated.accounts_date == (as_date("2022-12-31") if len(years) == 2 else None)
    assert "loss is 5.0% of assets" in " ".join(driver.words for driver in latest.drivers)
    assert score_table(snapshot)["real_world_pd_1y"].item() == latest.probability()
    assert AccountsCase(snapshot, "P").years["date"].iloc[-1] == latest.accounts_date
    pack = standard_pack(snapshot, "P")
    assert all("As of 15 Feb 2024" in chart.caption for chart in pack.charts if "As of" in chart.caption)


def test_a_statement_published_after_the_last_price_counts_at_latest_and_dates_the_result():
    tables = listed_until("2024-02-15")
    for name in ("balance_sheets", "income_statements"):
        tables[name]["published"] = ["2023-03-01", "2024-02-19"]
    row = score_table(workspace_of(tables)).iloc[0]
    assert (row["basis"], row["date"], row["accounts_date"]) == ("market", as_date("2024-02-19"), as_date("2023-12-31"))


def test_accounts_typed_today_are_not_dated_in_the_future():
    tables, ended = borrower(years=[2023]), pd.Timestamp.today().normalize() - pd.Timedelta(days=20)
    snapshot = workspace_of({name: rows.assign(date=ended) for name, rows in tables.items()})
    one = assess(snapshot, "P")
    assert one.basis == "accounts" and ended <= one.date <= pd.Timestamp.today()
    assert watchlist(snapshot)["as_of"].item() == one.date


def test_a_private_firm_ahead_of_the_prices_is_counted_in_the_book():
    snapshot = workspace_of(one_firm(), borrower(years=[2023]), lent("P"))
    chance = watchlist(snapshot).set_index("firm").loc["P", "real_world_pd_1y"]
    assert book_on(snapshot).rows["real_world_pd_1y"].item() == chance > 0


def test_a_firm_with_nothing_current_is_of_unknown_risk_everywhere(show):
    snapshot = workspace_of(one_firm("OLD"), listed_until("2024-06-28"), lent("OLD"))
    one, book = assess(snapshot, "OLD"), book_on(snapshot)
    assert (one.basis, one.grade, pd.isna(one.probability())) == ("", "", True) and book.performing.empty
    assert "unknown risk (last price 2021-07-13, last accounts 2020-03-31)" in book.rows["status"].item()
    assert not watchlist(snapshot).set_index("firm").loc["OLD", "is_live"]
    assert "36 months before" in show("/firm?firm=OLD", snapshot).text()
    assert "too old" in show("/geske?firm=OLD", snapshot).text()


@pytest.mark.parametrize("link", ["/geske?", "/currency?", "/firm?tab=stress&", "/firm?tab=scenarios&probability=i2&"])
def test_a_firm_that_defaulted_after_its_last_price_is_alive_on_no_page(show, link):
    failed = {"defaults": pd.DataFrame([{"firm": "P", "date": "2024-07-02"}])}
    snapshot = workspace_of(listed_until("2024-06-28"), failed)
    assert "defaulted on 2024-07-02. Choose an earlier date." in show(f"{link}firm=P", snapshot).text()


@pytest.mark.parametrize(("rating", "is_cured"), [("C", False), ("Ca", False), ("Caa2", True)])
def test_only_a_rating_above_moodys_marks_of_default_cures_one(rating, is_cured):
    events = {
        "defaults": pd.DataFrame([{"firm": "P", "date": "2024-04-01"}]),
        "ratings": pd.DataFrame([{"firm": "P", "date": "2024-05-16", "rating": rating, "agency": "Moody's"}]),
    }
    assert (assess(workspace_of(borrower(), events), "P").default_date is None) == is_cured


@pytest.mark.parametrize(
    ("listing", "kind", "is_shown"),
    [
        ({"name": "Fairbanks Energy"}, "company", False),
        ({"name": "Insurgent Games"}, "company", False),
        ({"name": "First Bank of Pell"}, "bank", True),
        ({"name": "Pell Insurance"}, "insurer", True),
        ({"name": "Left Bank Foods", "sector": "Food"}, "company", False),
        ({"name": "Left Bank Foods", "kind": "Company"}, "company", False),
        ({"name": "Pell", "sector": "Energy", "kind": "bank"}, "bank", False),
    ],
)
def test_a_kind_is_stated_or_guessed_from_whole_words_and_a_guess_is_shown(listing, kind, is_shown):
    snapshot = workspace_of(borrower(), {"firms": pd.DataFrame([{"firm": "P", **listing}])})
    assert directory(snapshot)["kind"]["P"] == kind
    assert ("by its name" in score_table(snapshot)["real_world_notes"].item()) == is_shown


def test_a_firm_with_no_liabilities_is_scored_and_one_with_no_total_is_told_so():
    none = dict.fromkeys(("short_term_debt", "long_term_debt", "current_liabilities", "total_liabilities"), 0)
    row = score_table(workspace_of(borrower(years=[2023], lease_liabilities=0, **none))).iloc[0]
    assert row["basis"] == "accounts" and "no liabilities" in row["status"] and "no prices" not in row["status"]
    assert "no total liabilities" in score_table(workspace_of(borrower(total_liabilities=None)))["status"].item()


def test_coverage_tells_prices_from_other_bases():
    rows = coverage(workspace_of(listed_until("2024-06-28", "L"), borrower())).set_index("firm")
    assert rows["basis"].to_dict() == {"P": "accounts", "L": "market"} and rows["can_score"].all()


@pytest.mark.parametrize("kind", [Flag, Gap, Assumed, WarningGap])
def test_every_packed_note_has_words_and_a_doubt_about_inputs_has_a_remedy(kind):
    notes = [note for member in kind for note in unpacked(member)]
    assert len({note.words for note in notes}) == len(list(kind))
    without = [note.words for note in notes if note.gravity is not Gravity.ASSUMPTION and not note.remedy]
    assert kind is WarningGap or without == []
