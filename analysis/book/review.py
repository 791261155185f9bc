"""The list for Monday: the firms that need a look, each with its reasons, by urgency and the money at stake."""

from typing import Any

import pandas as pd

from brinkwatch.analysis.book._monday import marks
from brinkwatch.analysis.book._monday.items import QUIET_RANK, TEXTS, Findings, findings_of, items_of
from brinkwatch.analysis.book._monday.marks import KIND as KIND
from brinkwatch.analysis.book._monday.marks import Mark as Mark
from brinkwatch.analysis.book._monday.marks import add_mark as add_mark
from brinkwatch.analysis.book._monday.marks import as_shown as as_shown
from brinkwatch.analysis.book._monday.marks import undo_marks as undo_marks
from brinkwatch.analysis.book._monday.period import Period, dates_needed
from brinkwatch.analysis.book._monday.reason import DECLARED as DECLARED
from brinkwatch.analysis.book._monday.reason import Reason as Reason
from brinkwatch.analysis.book._monday.reason import Thresholds as Thresholds
from brinkwatch.analysis.book._monday.reason import Urgency as Urgency
from brinkwatch.analysis.book._monday.risk import LEVELS as LEVELS
from brinkwatch.analysis.book._past import figures_on
from brinkwatch.analysis.book.scores import score_on, unscored
from brinkwatch.analysis.book.watchlist import QUICK_ROWS, latest_date, trend_dates, watchlist
from brinkwatch.analysis.decision import approved_grades
from brinkwatch.analysis.inputs.input_digests import has_digests
from brinkwatch.data.checks import failed_checks
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.data.workspace import Transaction
from brinkwatch.errors import InputError
from brinkwatch.parallel.workers import Progress, keeping_processes

USUAL_SPAN = pd.Timedelta(days=7)
USUAL = Thresholds()
KINDS = {key: kind.label for key, kind in DECLARED.items()}
BETTER = tuple(key for key, kind in DECLARED.items() if kind.urgency == Urgency.GOOD_NEWS)
# What `brinkwatch review` writes.
REVIEW_COLUMNS = [
    *("firm", "reasons", "name", "kinds", "direction", "exposure", "currency", "real_world_pd_1y", "pd_before"),
    *("change_in_expected_loss", "seen_by", "status"),
    *("grade", "urgency", "unseen_reasons", "officer", "unconverted_exposure"),
]


def span(
    snapshot: Snapshot, since: pd.Timestamp | None, date: pd.Timestamp | None
) -> tuple[pd.Timestamp, pd.Timestamp]:
    """By default, the week to the latest prices."""
    as_of = latest_date(snapshot) if date is None else date
    if since is not None and since >= as_of:
        raise InputError(f"The review must start before {as_of:%Y-%m-%d}. Choose an earlier date to compare with.")
    return as_of - USUAL_SPAN if since is None else since, as_of


def last_news_before(snapshot: Snapshot, date: pd.Timestamp | None) -> pd.Timestamp | None:
    """The day on which the data ends, if `date` is so long after it that a quiet list would mislead."""
    last = latest_date(snapshot)
    return last if date is not None and date - last >= USUAL_SPAN else None


def _dates(snapshot: Snapshot, since: pd.Timestamp | None, date: pd.Timestamp | None, trend: bool) -> pd.DatetimeIndex:
    since, as_of = span(snapshot, since, date)
    dates = dates_needed(since, as_of)
    return dates.union(trend_dates(as_of)) if trend else dates


def is_quick(snapshot: Snapshot, since: pd.Timestamp | None, date: pd.Timestamp | None, trend: bool = False) -> bool:
    """With `trend`, the same for `one_list`."""
    if snapshot.row_count("prices") <= QUICK_ROWS:
        return True
    return has_digests(snapshot) and not unscored(snapshot, _dates(snapshot, since, date, trend))


def prepare(
    snapshot: Snapshot, since: pd.Timestamp | None, date: pd.Timestamp | None, progress: Progress, trend: bool = False
) -> None:
    """Score the dates in one pass over the prices. They are kept on disk, so another process can do it."""
    with keeping_processes():
        if missing := unscored(snapshot, _dates(snapshot, since, date, trend)):
            score_on(snapshot, pd.DatetimeIndex(missing), progress=progress)
    failed_checks(snapshot)


def _with_stakes(rows: pd.DataFrame, findings: Findings, book: str | None, officer: str | None) -> pd.DataFrame:
    """Narrows rows that are indexed by firm, adds what we have lent to each, and puts them in the list's order."""
    stakes = findings.stakes
    if officer is not None:
        officer = find_officer(findings.period.snapshot, officer)
        stakes = stakes.loc[[officer in names for names in stakes["officers"]]]
    if book is not None or officer is not None:
        rows = rows[rows.index.isin(stakes.index)]
    lent = stakes.reindex(rows.index)
    unconverted = [amounts if isinstance(amounts, dict) else {} for amounts in lent["unconverted"]]
    rows = rows.assign(
        is_mine=rows.index.isin(stakes.index),
        exposure=lent["exposure"],
        at_risk=lent["at_risk"],
        currency=findings.currency,
        officer=["; ".join(names) if isinstance(names, list) else "" for names in lent["officers"]],
        unconverted=pd.Series(unconverted, rows.index, object),
        unconverted_exposure=["; ".join(f"{unit} {value:.2f}" for unit, value in own.items()) for own in unconverted],
    )
    # A firm with no reason needs no action, so the riskiest of those lead.
    order = rows.assign(
        stake=rows["exposure"].where(rows["rank"] < QUIET_RANK),
        is_lent=rows["is_mine"] & (rows["rank"] < QUIET_RANK),
    ).sort_values(
        ["rank", "is_lent", "stake", "real_world_pd_1y"], ascending=[True, False, False, False], kind="stable"
    )
    return rows.loc[order.index].reset_index(drop=True)


def officers(snapshot: Snapshot) -> list[str]:
    return sorted(set(snapshot.table("positions")["officer"]) - {""})


def find_officer(snapshot: Snapshot, text: str) -> str:
    """The officer with this name, in any letter case."""
    names = officers(snapshot)
    if matches := [name for name in names if name == text] or [n for n in names if n.casefold() == text.casefold()]:
        return matches[0]
    choices = f"Choose from: {', '.join(names)}." if names else "The stored positions name no officer."
    raise InputError(f"There is no officer named '{text}'. {choices}")


def _grades(period: Period, firms: pd.Index) -> dict[str, pd.Series]:
    """An approved grade stands in place of the model's, until a default."""
    rows, approved = period.after.reindex(firms), approved_grades(period.snapshot, period.date).reindex(firms)
    is_approved = approved["grade_notch"].notna() & rows["default_date"].isna()
    return {
        "grade": rows["grade"].mask(is_approved, approved["grade"]).fillna(""),
        "grade_notch": rows["grade_notch"].mask(is_approved, approved["grade_notch"]),
        "model_grade": rows["grade"].fillna(""),
    }


def review(
    snapshot: Snapshot,
    since: pd.Timestamp | None = None,
    date: pd.Timestamp | None = None,
    book: str | None = None,
    thresholds: Thresholds = USUAL,
    officer: str | None = None,
    with_marks: bool = True,
) -> pd.DataFrame:
    """The firms that have a reason: the unseen first, by urgency, then by exposure and then by probability.

    Besides `REVIEW_COLUMNS`, `raised` lists each firm's `Reason`s, and `marks` the marks that cover each of them.
    `seen_by` is empty until all are covered. With `book` or `officer`, only those borrowers. A pack is made
    without marks, so that it depends on the data alone.
    """
    period = Period(snapshot, *span(snapshot, since, date), date)
    findings = findings_of(period, book, thresholds)
    items = items_of(findings, marks.marks_by(snapshot, period.as_of) if with_marks else {}, since is None)
    firms = items.index
    after, before = period.after.reindex(firms), period.before.reindex(firms)
    items = items.assign(
        firm=firms,
        name=after["name"].fillna(firms.to_series()),
        real_world_pd_1y=after["one_year"],
        pd_before=before["one_year"],
        status=after["status"].fillna("no such firm"),
        **_grades(period, firms),
    )
    items = _with_stakes(items, findings, book, officer)
    return items.assign(change_in_expected_loss=items["at_risk"] * (items["real_world_pd_1y"] - items["pd_before"]))


def one_list(
    snapshot: Snapshot,
    since: pd.Timestamp | None = None,
    date: pd.Timestamp | None = None,
    book: str | None = None,
    thresholds: Thresholds = USUAL,
    officer: str | None = None,
) -> pd.DataFrame:
    """`watchlist`, and the borrowers that match no firm, with the reasons of `review` and in its order.

    Firms with no reason come last, the riskiest first. `is_mine` marks those that we lend to.
    """
    figures_on(snapshot, _dates(snapshot, since, date, trend=True))
    rows = watchlist(snapshot, date)
    findings = findings_of(Period(snapshot, *span(snapshot, since, date), date), book, thresholds)
    items = items_of(findings, marks.marks_by(snapshot, findings.period.as_of), since is None)
    rows = rows.set_index(rows["firm"].rename(None)).assign(is_matched=True)
    if len(strangers := items.index.difference(rows.index)):
        blanks = dict.fromkeys(rows.select_dtypes("str"), "") | dict.fromkeys(rows.select_dtypes(bool), False)
        named = {"firm": strangers, "name": strangers, "status": "no such firm", "as_of": findings.period.as_of}
        trend = pd.Series([rows["trend"].iloc[0] * float("nan")] * len(strangers), strangers)
        rows = pd.concat([rows, pd.DataFrame(blanks | named | {"flags": 0, "trend": trend}, strangers)])
    items = items.reindex(rows.index).fillna(dict.fromkeys(TEXTS, "") | {"rank": QUIET_RANK})
    lists: dict[str, Any] = {
        name: [own if isinstance(own, list) else [] for own in items[name]] for name in ("keys", "raised", "marks")
    }
    rows = rows.join(items.assign(**lists)).assign(**_grades(findings.period, rows.index))
    return _with_stakes(rows, findings, book, officer)


def mark_seen(transaction: Transaction, item: pd.Series, as_of: pd.Timestamp) -> None:
    """`item` is a row of `review`. Only its own reasons are marked, whatever has been imported since it was made."""
    probability = item["real_world_pd_1y"]
    add_mark(
        transaction, as_shown(item["firm"], item["raised"], probability if probability < 1 else float("nan"), as_of)
    )


def history(snapshot: Snapshot) -> list[tuple[str, Mark]]:
    """Every mark with its firm, undone ones too, the latest first."""
    every = [(firm, mark) for firm in snapshot.document_names(KIND) for mark in marks.marks_of(snapshot, firm)]
    return sorted(every, key=lambda pair: pair[1].saved)[::-1]


def history_rows(snapshot: Snapshot) -> pd.DataFrame:
    """What `brinkwatch review --history` writes."""
    rows = [
        (firm, mark.saved, mark.by, mark.as_of, mark.probability, mark.words, mark.undone, mark.undone_by)
        for firm, mark in history(snapshot)
    ]
    names = ["firm", "seen_at", "seen_by", "as_of", "real_world_pd_1y", "reasons", "undone_at", "undone_by"]
    return pd.DataFrame(rows, columns=names)
