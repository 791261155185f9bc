"""The list for Monday: its reasons, and what marking one as seen hides."""

import io
import random

import numpy as np
import pandas as pd
import pytest

from brinkwatch.analysis.book import review
from brinkwatch.analysis.book.scores import score
from brinkwatch.analysis.decision import Approval
from brinkwatch.analysis.decision._approved import add_approval
from brinkwatch.analysis.inputs.dates import as_date
from brinkwatch.data.snapshot import MemorySnapshot
from brinkwatch.data.workspace import Workspace
from support.borrowers import borrower
from support.firms import as_known_on, one_firm

NASTY = "<script>Ünder & Co</script>"


def loan(facility="A", firm="X", exposure=120, **more):
    return {"firm": firm, "facility": facility, "exposure": exposure, "limit": 100, "currency": "USD"} | more


def stored(folder, tables):
    workspace = Workspace(folder)
    with workspace.transaction("test") as change:
        for name, rows in tables.items():
            change.upsert(name, pd.DataFrame(rows))
    return workspace


def mark(workspace, since=None, date=None, by="ana"):
    since, date = (day and as_date(day) for day in (since, date))
    with workspace.transaction("seen", by) as change:
        for _, item in review.review(workspace.snapshot(), since, date).iterrows():
            review.mark_seen(change, item, review.span(workspace.snapshot(), since, date)[1])


def unseen(workspace, since=None, date=None):
    items = review.review(workspace.snapshot(), *(day and as_date(day) for day in (since, date)))
    return " ".join(items["unseen_reasons"]).strip()


def test_the_list_is_ordered_by_urgency_and_money_and_uses_no_later_data(demo, run):
    since, day = as_date("2024-06-28"), as_date("2025-01-31")
    items = review.review(demo, since, day)
    by_firm = items.set_index("firm")
    assert by_firm["reasons"]["HALD"].startswith("Defaulted on ") and "over its limit" in by_firm["reasons"]["CORV"]
    before, after = (score(demo, date=date).set_index("firm")["real_world_pd_1y"] for date in (since, day))
    risen = (after >= 2 * before) & (after > 0.005)
    assert set(by_firm.index[by_firm["kinds"].str.contains("Riskier")]) >= set(risen.index[risen]) != set()
    assert items["urgency"].map(["act", "look", "tidy", "good news"].index).is_monotonic_increasing
    assert all(own.dropna().is_monotonic_decreasing for _, own in items.groupby("urgency")["exposure"])
    pd.testing.assert_frame_equal(items, review.review(as_known_on(demo, day), since, day))
    code, out, _ = run("review", "--since", "2024-06-28", "--date", "2025-01-31", "--book", "corporate")
    corporate = set(demo.table("positions").query("book == 'Corporate'")["firm"])
    assert code == 0 and set(pd.read_csv(io.StringIO(out))["firm"]) == corporate.intersection(items["firm"])
    assert run("review", "--since", "2030-01-01")[0] == run("review", "--officer", "nobody")[0] == 2


def test_a_collapse_and_a_stale_price_get_their_reason():
    tables = one_firm()
    tables["prices"].loc[395:, "close"] /= 20
    snapshot = MemorySnapshot(tables)
    assert "as its market value fell 9" in review.review(snapshot, as_date("2021-06-30"))["reasons"][0]
    assert list(review.review(snapshot, as_date("2021-07-14"), as_date("2021-09-01"))["kinds"]) == ["Stale"]
    assert review.review(snapshot, as_date("2021-06-01"), as_date("2021-06-08")).empty


def sliding():
    tables = one_firm()
    tables["prices"].loc[280:, "close"] *= np.exp(-0.035 * np.arange(120))
    return tables


def test_a_slow_slide_is_raised_as_it_passes_a_level():
    snapshot, fridays = MemorySnapshot(sliding()), pd.date_range("2021-03-05", "2021-07-09", freq="W-FRI", unit="us")
    items = pd.concat(review.review(snapshot, day - pd.Timedelta(days=7), day) for day in fridays)
    slow = items[items["real_world_pd_1y"] < 2 * items["pd_before"]]
    assert slow["reasons"].str.contains("past 2%").sum() == 1 and len(items) < len(fridays) / 2


def test_a_rise_counts_from_when_the_firm_was_last_seen(tmp_path):
    workspace = stored(tmp_path, sliding())
    mark(workspace, "2021-01-29", "2021-05-31")
    assert unseen(workspace, "2021-01-29", "2021-05-31") == ""
    assert "when it was seen as of 31 May 2021" in unseen(workspace, "2021-07-12", "2021-07-13")
    mark(workspace, "2021-07-12", "2021-07-13", by="ben")
    mark(workspace, "2021-01-29", "2021-06-15")
    assert list(review.review(workspace.snapshot(), as_date("2021-07-12"))["seen_by"]) == ["ben"]
    assert [entry.by for _, entry in review.history(workspace.snapshot())] == ["ana", "ben", "ana"]


def test_a_private_borrower_has_every_reason_of_a_loan(tmp_path):
    tables = borrower("P")
    tables["balance_sheets"] = tables["balance_sheets"].assign(
        cash=1.0, short_term_debt=lambda rows: rows.total_assets * 9
    )
    covenants = [{"firm": "P", "ratio": "current ratio", "level": 50}]
    loans = [loan(firm="P", days_past_due=35, officer="Ana"), loan(firm="Nobody Ltd", exposure=9e6, currency="GBP")]
    workspace = stored(tmp_path, tables | {"covenants": covenants, "positions": [*loans, loan("B", "P", 1)]})
    with workspace.transaction("approval") as change:
        add_approval(change, "P", Approval("A", 5, "A", 1e-4, "", "2020-06-01", "ana", "ben", "2020-01-01T09:00:00"))
    items = review.review(workspace.snapshot(), thresholds=review.Thresholds(level=0)).set_index("firm")
    expected = {
        "In arrears",
        "Covenant broken",
        "Over limit",
        "Riskier",
        "Debt due",
        "Review overdue",
        "Does not tie out",
    }
    assert set(items["kinds"]["P"].split("; ")) >= expected and "at its approval on 1 Jan 2020" in items["reasons"]["P"]
    assert items["grade"]["P"] == "A" and items["unconverted_exposure"]["Nobody Ltd"] == "GBP 9000000.00"
    assert list(review.review(workspace.snapshot(), officer="ana")["firm"]) == ["P"]
    mark(workspace)
    assert unseen(workspace) == ""


def test_a_covenant_is_tight_within_a_tenth_of_its_level():
    tables = borrower("P")
    last = tables["balance_sheets"].sort_values("date").iloc[-1]

    def kinds(share):
        level = share * last["current_assets"] / last["current_liabilities"]
        covenants = pd.DataFrame([{"firm": "P", "ratio": "current ratio", "level": level}])
        return "; ".join(review.review(MemorySnapshot(tables | {"covenants": covenants}))["kinds"])

    assert "Covenant" not in kinds(0.85) and "Covenant tight" in kinds(0.95) and "Covenant broken" in kinds(1.01)


def test_a_breach_or_arrears_that_was_seen_hides_no_later_one(tmp_path):
    workspace = stored(tmp_path, one_firm() | {"positions": [loan(date="2021-05-31", days_past_due=5)]})
    mark(workspace)

    def after_list(date, *loans):
        stored(tmp_path, {"positions": [one | {"date": date} for one in loans]})
        return unseen(workspace)

    assert after_list("2021-06-07", loan(days_past_due=12)) == ""
    assert after_list("2021-06-14", loan(days_past_due=31), loan("B", exposure=101)) == (
        "Facility A is 31 days past due. Facility B is 1% over its limit, by USD 1."
    )
    assert after_list("2021-06-21", loan(exposure=150)).startswith("Facility A is 50% over")
    assert after_list("2021-06-28", loan(exposure=90)) == ""
    assert after_list("2021-07-05", loan(exposure=110)).startswith("Facility A is 10% over")


def test_a_mark_of_an_earlier_release_still_counts(tmp_path):
    rated = [
        {"firm": "X", "date": day, "rating": rating} for day, rating in (("2020-06-01", "BB"), ("2021-07-12", "B"))
    ]
    workspace = stored(tmp_path, one_firm() | {"positions": [loan()], "ratings": rated})
    old = {"keys": ["downgrade 2021-07-12", "limit"], "probability": 0.002, "as_of": "2021-07-13", "by": "old"}
    with workspace.transaction("seen") as change:
        change.put_document(review.KIND, "X", old | {"saved": "2021-07-14T08:00:00+00:00"})
    assert list(review.review(workspace.snapshot())["seen_by"]) == ["old"]
    stored(tmp_path, {"positions": [loan("B")]})
    assert "Facility B" in unseen(workspace) and "Downgraded" not in unseen(workspace)
    mark(workspace)
    assert [entry.by for _, entry in review.history(workspace.snapshot())] == ["ana", "old"]


@pytest.mark.slow
def test_no_reason_is_hidden_that_was_not_on_the_screen_when_it_was_marked(tmp_path):
    """Two analysts click in tabs that they opened some imports ago. Each import is news in words of its own."""
    chance, tables = random.Random(1), one_firm()
    workspace = stored(tmp_path, tables | {"ratings": [{"firm": "X", "date": "2020-06-01", "rating": "A"}]})
    ratings, marked, tabs, hidden = iter(["BBB+", "BBB", "BBB-", "BB+", "BB", "BB-", "B+", "B", "B-"]), set(), {}, 0

    def news(step):
        kind = chance.choice(["limit", "arrears", "rating", "price", "default" if step > 14 else "limit"])
        if kind == "rating":
            return {
                "ratings": [
                    {"firm": "X", "date": as_date("2021-06-01") + pd.Timedelta(days=step), "rating": next(ratings)}
                ]
            }
        if kind == "price":
            last = workspace.snapshot().table("prices").tail(1)
            return {"prices": last.assign(close=last["close"] / 8)}
        if kind == "default":
            return {"defaults": [{"firm": "X", "date": "2021-07-13"}]}
        trouble = {"exposure": 101 + step} if kind == "limit" else {"days_past_due": 30 * step + 1}
        return {"positions": [{"firm": "X", "facility": chance.choice("AB"), "exposure": 50, "limit": 100} | trouble]}

    for step in range(24):
        user, act = chance.choice(["ana", "ben"]), chance.choice(["import", "import", "open", "mark"])
        if act == "import":
            stored(tmp_path, news(step))
        elif act == "open" or user not in tabs:
            tabs[user] = review.review(workspace.snapshot())
        else:
            with workspace.transaction("seen", user) as change:
                for _, item in tabs[user].iterrows():
                    review.mark_seen(change, item, as_date("2021-07-13"))
                    marked |= {reason.words for reason in item["raised"]}
        for item in review.review(workspace.snapshot()).itertuples():
            seen = {reason.words for reason in item.raised if reason.words not in item.unseen_reasons}
            assert seen <= marked and bool(item.seen_by) == (item.unseen_reasons == "")
            hidden += len(seen)
    assert hidden > 0


def test_the_digest_is_one_page_of_what_is_unseen(run, tmp_path):
    workspace = stored(tmp_path / "w", one_firm() | {"positions": [loan()]})
    mark(workspace)
    stored(workspace.folder, {"positions": [loan(firm=NASTY)]})
    asked = "review", "--workspace", workspace.folder
    code, out, _ = run(*asked, "--out", tmp_path / "d.html", "--address", "https://risk.example/")
    page = (tmp_path / "d.html").read_text("ascii")
    assert (code, out) == (0, "") and "1 firm needs a look" in page and "1 was already seen" in page
    assert "<script" not in page and page.count("over its limit") == 1 and 'href="https://risk.example/book?' in page
    assert "The data ends on 13 Jul 2021" in run(*asked, "--date", "2023-01-02")[2]
    assert list(pd.read_csv(io.StringIO(run(*asked, "--history")[1]))["seen_by"]) == ["ana"]
