"""The standard packs, for a firm and for the watchlist. Each holds what the data supports, and says what it lacks."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import pandas as pd

from brinkwatch.analysis.assessment._level import stored_level
from brinkwatch.analysis.book import notes, review
from brinkwatch.analysis.book._decisions import decision_on
from brinkwatch.analysis.book.positions import firms_in_book
from brinkwatch.analysis.book.score_table import score_table
from brinkwatch.analysis.book.watchlist import watchlist
from brinkwatch.analysis.decision._record import firms_with_records
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.inputs.dates import as_date
from brinkwatch.analysis.inputs.firms import find_firm, label_of
from brinkwatch.analysis.register import LEADER, leader
from brinkwatch.components import formats
from brinkwatch.components.figures import committee
from brinkwatch.components.text import book as book_text
from brinkwatch.components.text import watchlist as watchlist_text
from brinkwatch.components.text.book import note_line
from brinkwatch.components.watchlist_grid import badges
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.data.workspace import now
from brinkwatch.reports._refresh import refresh
from brinkwatch.reports._validators import validators_pack
from brinkwatch.reports.book import book_pack
from brinkwatch.reports.decision import with_decision
from brinkwatch.reports.firm_paper import firm_paper
from brinkwatch.reports.pack import DEMO_WARNING as DEMO_WARNING
from brinkwatch.reports.pack import Chart, Pack, Table

_PUBLISHED = "A balance sheet with no publication date counts from 90 days after its period. No later data is used."
ASSUMPTIONS = [
    "The real-world probability is fitted on bankruptcies of listed US firms in 2015–2018 and 2021–2025.",
    "I², Merton, Geske and bond-implied probabilities are risk-neutral: they rank firms, and are not forecasts.",
    "Equity is the close times the latest published share count; its volatility is that of the last 252 daily returns.",
    "The default point is short-term debt plus half of long-term debt. Barrier uncertainty is 2.",
    _PUBLISHED,
    "The grade and the probability follow from one score. The warning score is fitted on other firms' downgrades.",
]
LISTED_FIRMS = 20


def _scores(snapshot: Snapshot, firms: list[str] | None, date: pd.Timestamp | None) -> Table:
    rows = score_table(snapshot, firms, date=date)
    days = {name: rows[name].dt.strftime("%Y-%m-%d") for name in rows.select_dtypes("datetime").columns}
    return Table.of("Scores", rows.assign(**days))


def _firm_pack(snapshot: Snapshot, name: str, date: pd.Timestamp | None) -> Pack:
    case = FirmCase(snapshot, find_firm(snapshot, name), date, model_key=LEADER)
    return firm_paper(case, _scores(snapshot, [case.firm], date))


def _watchlist_pack(snapshot: Snapshot, date: pd.Timestamp | None) -> Pack:
    rows = watchlist(snapshot, date)
    live = rows[rows["is_live"]]
    drawn: dict[str, Callable[..., Any]] = {
        "riskiest": committee.riskiest,
        "change": committee.level_against_change,
        "sectors": committee.by_sector,
    }
    if live["sector"].nunique() < 3:
        del drawn["sectors"]
    figures = {key: draw(rows, snapshot.is_demo) for key, draw in drawn.items() if len(live)}
    top = live.head(LISTED_FIRMS)
    listing = pd.DataFrame(
        {
            "Firm": top["name"],
            "Grade": top["grade"],
            leader().label: top[leader().column].map(formats.probability),
            "Rating": top["agency_rating"],
            "12-month change": top["change_12m"].map(formats.probability_change),
            "Flags": ["; ".join(words) for words in badges(top)],
        }
    )
    items = review.review(snapshot, date=date, with_marks=False)
    attention = book_text.review_table(items[items["direction"] == "worse"].head(LISTED_FIRMS))
    needs = book_text.review_headline(
        items, *review.span(snapshot, None, date), review.last_news_before(snapshot, date)
    )
    doubts = rows.loc[rows["status"] != "ok", "status"].str.replace(r" on \d[\d-]+", "", regex=True)
    counts = doubts.str.split("; ").explode().value_counts()
    statuses = "Firms by status: " + "; ".join(f"{words} ({count})" for words, count in counts.items()) + "."
    titles, tables = (
        watchlist_text.titles(rows),
        {"Firms that need attention": attention, "The riskiest firms": listing},
    )
    return Pack(
        f"Watchlist: default risk on {formats.day(rows['as_of'].iloc[0])}",
        snapshot.content_hash,
        headline=watchlist_text.headline(rows),
        key_numbers=[list(figure) for figure in watchlist_text.key_numbers(rows)],
        findings=[needs, *watchlist_text.findings(rows)],
        assumptions=[book_text.review_rule(review.USUAL), *([statuses] if len(counts) else [])],
        charts=[Chart.of(figure, snapshot, key).stating(titles[key]) for key, figure in figures.items() if figure.data],
        tables=[Table.of(title, table).without_blanks() for title, table in tables.items() if len(table)],
        scores=_scores(snapshot, None, date),
    )


def standard_pack(
    snapshot: Snapshot,
    firm: str | None = None,
    date: str | None = None,
    book: str | None = None,
    validators: bool = False,
    decision: bool = False,
) -> Pack:
    """A firm's pack, a book's ("" for all books), the validators' or else the watchlist's. By default, the latest.

    A firm's is its credit paper if it has a stored decision, or with `decision`.
    """
    if validators:
        report = validators_pack(snapshot, None if date is None else as_date(date))
        return replace(
            report, subject={"firm": None, "date": date, "validators": True}, warnings=_warnings(snapshot, report)
        )
    pack = replace(_standard_pack(snapshot, firm, date, book), made=now())
    # Notes change no number, and so are no part of the key that the rest is kept by.
    written = _notes(snapshot, firm, book, date)
    if firm is not None and (own := notes.own_rating(notes.notes_on(snapshot, find_firm(snapshot, firm)))):
        pack = replace(
            pack, key_numbers=[*pack.key_numbers, ["Own rating", own.rating, f"{own.author}, {own.saved[:10]}"]]
        )
    pack = replace(pack, tables=[written, *pack.tables]) if written.rows else pack
    if firm is not None and (decision or find_firm(snapshot, firm) in firms_with_records(snapshot)):
        return with_decision(
            pack, decision_on(snapshot, find_firm(snapshot, firm), None if date is None else as_date(date))
        )
    return pack


def _notes(snapshot: Snapshot, firm: str | None, book: str | None, date: str | None) -> Table:
    """All of one firm's notes; for many firms, each one's latest."""
    if firm is not None:
        lines = [[note_line(note)] for note in notes.notes_on(snapshot, find_firm(snapshot, firm))]
        return Table("Analysts' notes", ["Note"], lines)
    noted = sorted(set(snapshot.document_names(notes.KIND)).intersection(snapshot.firm_ids()))
    if book is not None:
        noted = sorted(
            firms_in_book(snapshot, book or None, None if date is None else as_date(date)).intersection(noted)
        )
    rows = [
        [label_of(snapshot, name), note_line(note)] for name in noted for note in notes.notes_on(snapshot, name)[:1]
    ]
    return Table("Analysts' notes", ["Firm", "Latest note"], rows)


def _warnings(snapshot: Snapshot, pack: Pack) -> list[str]:
    own_level = stored_level(snapshot).note
    return [*([DEMO_WARNING] if snapshot.is_demo else []), *([own_level.sentence] if own_level else []), *pack.warnings]


@lru_cache(maxsize=8)
def _standard_pack(snapshot: Snapshot, firm: str | None, date: str | None, book: str | None) -> Pack:
    day, subject = None if date is None else as_date(date), {"firm": firm, "date": date}
    if book is not None:
        pack, subject["book"] = book_pack(snapshot, book or None, day), book
    else:
        pack = _watchlist_pack(snapshot, day) if firm is None else _firm_pack(snapshot, firm, day)
    is_unpriced = firm is not None and FirmCase(snapshot, find_firm(snapshot, firm), day).is_unpriced
    usual = [_PUBLISHED] if is_unpriced else ASSUMPTIONS if book is None else ASSUMPTIONS[:1]
    return replace(pack, subject=subject, assumptions=usual + pack.assumptions, warnings=_warnings(snapshot, pack))


def refreshed(pack: Pack, snapshot: Snapshot, redraw: Callable[[Chart], Any]) -> tuple[Pack, list[str]]:
    """The pack on today's data, and the titles of the charts that had to keep their numbers, which are marked.

    The standard pages are made afresh, and the analyst's order, titles and comments are kept. `redraw` gives a pinned
    chart's new figure, or raises InputError.
    """
    return refresh(pack, snapshot, standard_pack, redraw)
