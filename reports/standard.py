"""The standard packs, for a firm and for the watchlist. Each holds what the data supports, and says what it lacks."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import pandas as pd

import brinkwatch
from brinkwatch.analysis.book import notes
from brinkwatch.analysis.book.firm_signals import firm_signals
from brinkwatch.analysis.book.peers import place_of
from brinkwatch.analysis.book.positions import firms_in_book
from brinkwatch.analysis.book.score_table import score_table
from brinkwatch.analysis.book.watchlist import needs_attention, watchlist
from brinkwatch.analysis.firm import attribution, evidence, stress
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.firm.currency import CurrencyCase
from brinkwatch.analysis.inputs.dates import as_date
from brinkwatch.analysis.inputs.firms import find_firm, label_of
from brinkwatch.analysis.register import LEADER, usual_models
from brinkwatch.analysis.status import FACTS, sentences
from brinkwatch.components import formats
from brinkwatch.components.figures import committee, currency, firm, maturity
from brinkwatch.components.text import committee as committee_text
from brinkwatch.components.text import firm as firm_text
from brinkwatch.components.text import maturity as maturity_text
from brinkwatch.components.text import watchlist as watchlist_text
from brinkwatch.components.text.book import note_line
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.data.workspace import now
from brinkwatch.errors import InputError
from brinkwatch.reports.accounts import with_accounts
from brinkwatch.reports.book import book_pack
from brinkwatch.reports.pack import Chart, Pack, Table

_PUBLISHED = "A balance sheet with no publication date counts from 90 days after its period. No later data is used."
ASSUMPTIONS = [
    "The real-world probability is fitted on bankruptcies of listed US firms in 2015–2018 and 2021–2025.",
    "I², Merton, Geske and bond-implied probabilities are risk-neutral: they rank firms, and are not forecasts.",
    "Equity is the close times the latest published share count; its volatility is that of the last 252 daily returns.",
    "The default point is short-term debt plus half of long-term debt. Barrier uncertainty is 2.",
    _PUBLISHED,
    "The implied rating and the warning score are real-world estimates, from regressions on other firms' ratings.",
]
DEMO_WARNING = "This is the demo: every firm is fictional and every number is simulated."
LISTED_FIRMS = 25


def _scores(snapshot: Snapshot, firms: list[str] | None, date: pd.Timestamp | None) -> Table:
    rows = score_table(snapshot, firms, date=date)
    return Table.of("Scores", rows.assign(date=rows["date"].dt.strftime("%Y-%m-%d")))


def _firm_pack(snapshot: Snapshot, name: str, date: pd.Timestamp | None) -> Pack:
    case = FirmCase(snapshot, find_firm(snapshot, name), date, model_key=LEADER)
    charts, tables = list[Chart](), [Table.of("Inputs", firm_text.inputs_table(case))]
    found, lacking = evidence.gather(case), list[str]()
    signals = firm_signals(snapshot, case.firm, date)

    place = place_of(snapshot, case.firm, case.as_of)
    findings = [firm_text.why(case), watchlist_text.firm_signals(signals) if signals.implied_rating else ""]

    def add(key: str, build: Callable[[], tuple[Any, str]]) -> None:
        try:
            figure, finding = build()
            charts.append(Chart.of(figure, snapshot, key, finding=finding))
        except InputError as error:
            lacking.append(str(error))

    def why_it_moved() -> tuple[Any, str]:
        change = attribution.attribute(case)
        return committee.waterfall(case, change), committee_text.why_it_moved(change)

    def what_would_break_it() -> tuple[Any, str]:
        reverse = stress.reverse_stress(case, stress.usual_target(case.probability))
        return committee.tornado(case, stress.tornado(case)), committee_text.what_would_break_it(case, reverse)

    add("history", lambda: (firm.history(case), ""))
    if found.sources:
        add("evidence", lambda: (committee.evidence(case, found), committee_text.disagreement(found)))
        tables.append(Table.of("Cumulative default probability by source", committee_text.evidence_table(found)))
    if case.has_result or case.today["basis"] == "accounts":
        add("moved", why_it_moved)
        add("stress", what_would_break_it)
    if case.has_result:
        add("barrier", lambda: (firm.assets_and_barrier(case), ""))
        add("geske", lambda: (maturity.history(case, case.geske_days), maturity_text.headline(case, case.geske_days)))
        add("ladder", lambda: (maturity.ladder(case, case.geske_days), ""))
    if "currency" in found.at(1):
        exposed = CurrencyCase(case)
        add("currency", lambda: (currency.history(exposed, exposed.history()), ""))
    pack = Pack(
        f"{case.label}: default risk on {formats.day(case.today['date'])}",
        snapshot.content_hash,
        headline=firm_text.headline(case),
        key_numbers=[list(figure) for figure in firm_text.key_numbers(case, place, signals.implied_rating)],
        findings=list(filter(None, [*findings, *(chart.finding for chart in charts)])),
        assumptions=firm_text.remarks(case) + signals.notes,
        warnings=list(dict.fromkeys(sentences(case.today["flags"] & ~int(FACTS)) + found.missing + lacking)),
        charts=charts,
        tables=tables,
        scores=_scores(snapshot, [case.firm], date),
    )
    return with_accounts(pack, snapshot, case.firm, date)


def _watchlist_pack(snapshot: Snapshot, date: pd.Timestamp | None) -> Pack:
    rows = watchlist(snapshot, date)
    live = rows[rows["is_live"]]
    drawn: dict[str, Callable[..., Any]] = {
        "riskiest": committee.riskiest,
        "change": committee.level_against_change,
        "sectors": committee.by_sector,
    }
    figures = {key: draw(rows, snapshot.is_demo) for key, draw in drawn.items() if len(live)}
    top = live.head(LISTED_FIRMS)
    listing = pd.DataFrame(
        {
            "Firm": top["name"],
            "Rating": top["rating"],
            **{model.label: top[model.column].map(formats.probability) for model in usual_models()},
            "12-month change": top["change_12m"].map(formats.probability_change),
            "Flags": (top["alerts"] + "; " + top["status"].replace("ok", "")).str.strip("; "),
        }
    )
    warned = needs_attention(snapshot, date)
    flagged = warned[warned["is_flagged"]].head(LISTED_FIRMS)
    attention = pd.DataFrame(
        {
            "Firm": flagged["name"],
            "Rating": flagged["rating"],
            "Implied rating": flagged["implied_rating"],
            "Warning": flagged["warning_score"].map(lambda chance: formats.percent(chance, 0)),
            "Why": flagged["reasons"],
        }
    )
    counts = rows.loc[rows["status"] != "ok", "status"].str.split("; ").explode().value_counts()
    return Pack(
        f"Watchlist: default risk on {formats.day(rows['as_of'].iloc[0])}",
        snapshot.content_hash,
        headline=watchlist_text.headline(rows),
        key_numbers=[list(figure) for figure in watchlist_text.key_numbers(rows)],
        findings=[*watchlist_text.findings(rows), watchlist_text.attention(warned)],
        warnings=["Firms flagged: " + "; ".join(f"{words} ({count})" for words, count in counts.items()) + "."]
        * bool(len(counts)),
        charts=[Chart.of(figure, snapshot, key) for key, figure in figures.items() if figure.data],
        tables=[Table.of("The riskiest firms", listing)]
        + [Table.of("Firms that need attention", attention)] * bool(len(attention)),
        scores=_scores(snapshot, None, date),
    )


def standard_pack(
    snapshot: Snapshot, firm: str | None = None, date: str | None = None, book: str | None = None
) -> Pack:
    """A firm's pack, a book's ("" for all books) or, with neither, the watchlist's. By default, the latest."""
    pack = replace(_standard_pack(snapshot, firm, date, book), made=now())
    # Notes change no number, and so are no part of the key that the rest is kept by.
    written = _notes(snapshot, firm, book, date)
    return replace(pack, tables=[written, *pack.tables]) if written.rows else pack


def _notes(snapshot: Snapshot, firm: str | None, book: str | None, date: str | None) -> Table:
    """All of one firm's notes; for many firms, each one's latest."""
    if firm is not None:
        lines = [[note_line(note)] for note in notes.notes_on(snapshot, find_firm(snapshot, firm))]
        return Table("Analysts' notes", ["Note"], lines)
    noted = snapshot.document_names(notes.KIND)
    if book is not None:
        noted = sorted(
            firms_in_book(snapshot, book or None, None if date is None else as_date(date)).intersection(noted)
        )
    rows = [
        [label_of(snapshot, name), note_line(note)] for name in noted for note in notes.notes_on(snapshot, name)[:1]
    ]
    return Table("Analysts' notes", ["Firm", "Latest note"], rows)


@lru_cache(maxsize=8)
def _standard_pack(snapshot: Snapshot, firm: str | None, date: str | None, book: str | None) -> Pack:
    day, subject = None if date is None else as_date(date), {"firm": firm, "date": date}
    if book is not None:
        pack, subject["book"] = book_pack(snapshot, book or None, day), book
    else:
        pack = _watchlist_pack(snapshot, day) if firm is None else _firm_pack(snapshot, firm, day)
    warnings = [DEMO_WARNING, *pack.warnings] if snapshot.is_demo else pack.warnings
    is_unpriced = firm is not None and FirmCase(snapshot, find_firm(snapshot, firm), day).is_unpriced
    usual = [_PUBLISHED] if is_unpriced else ASSUMPTIONS if book is None else ASSUMPTIONS[:1]
    return replace(pack, subject=subject, assumptions=usual + pack.assumptions, warnings=warnings)


def refreshed(pack: Pack, snapshot: Snapshot, redraw: Callable[[Chart], Any]) -> tuple[Pack, list[str]]:
    """The pack on today's data, with its order, comments and changed titles; and the charts that kept their numbers.

    `redraw` gives a pinned chart's new figure, or raises InputError.
    """
    fresh = standard_pack(snapshot, **pack.subject) if pack.subject else replace(pack, data_hash=snapshot.content_hash)
    standard = {chart.key: chart for chart in fresh.charts if not chart.link}
    charts, kept = [], []
    for old in pack.charts:
        try:
            new = (
                Chart.of(redraw(old), snapshot, old.key, link=old.link, graph=old.graph)
                if old.link
                else standard.get(old.key)
            )
        except InputError:
            new = None
        if new is None:
            kept.append(old.title)
        new = new or old
        title = old.title if old.is_retitled else new.title
        charts.append(replace(new, title=title, comment=old.comment, is_retitled=old.is_retitled))
    if not (snapshot.is_demo or kept):
        fresh = replace(fresh, warnings=[warning for warning in fresh.warnings if warning != DEMO_WARNING])
    title = pack.title if pack.is_retitled else fresh.title
    own = {"title": title, "is_retitled": pack.is_retitled, "comment": pack.comment, "author": pack.author}
    return replace(fresh, charts=charts, made=now(), version=brinkwatch.__version__, **own), kept  # type: ignore[arg-type]
