"""The standard pack for a book of positions, with the review."""

from contextlib import suppress
from typing import Any

import pandas as pd

from brinkwatch.analysis.book import review, tail_loss
from brinkwatch.analysis.book.expected_loss import BOOK_COLUMNS, book_on, month_before, with_origination
from brinkwatch.components import formats
from brinkwatch.components.figures import book as figures
from brinkwatch.components.text import book as text
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.reports._economy import provisions_part, scenarios_part
from brinkwatch.reports.pack import Chart, Pack, Table

_LISTED = 20


def book_pack(snapshot: Snapshot, name: str | None, date: pd.Timestamp | None) -> Pack:
    """The review covers the last month."""
    book = book_on(snapshot, name, date)
    since = month_before(book.as_of)
    change, rows, items = (
        book.change_since(since),
        with_origination(book),
        review.review(snapshot, since, date, name, with_marks=False),
    )
    items = items[items["firm"].isin(book.rows["firm"])]
    drawn: dict[str, tuple[Any, str]] = {
        "map": (figures.exposure_map(book), text.concentration(book)),
        "contributors": (figures.contributors(book), text.largest_losses(book)),
        "movers": (figures.movers(book, change, since), text.what_moved(book, change, since)),
    }
    titles = text.titles(book, change)
    if len(book.concentration("grade")) > 2:
        drawn["grades"] = figures.concentration(book, "grade"), ""
    tables = {
        "The review": text.review_table(items.head(_LISTED)),
        "The largest expected losses": text.contributors_table(book),
    }
    with suppress(InputError):  # With nothing at risk there is no distribution, and the warnings say why.
        losses = tail_loss.loss_distribution(book)
        drawn["tail"] = figures.loss_tail(book, losses), text.tail(book, losses)
        worst = losses.risk["value_at_risk"]["normal"]
        titles["tail"] = f"One year in a thousand would cost {formats.money(worst, book.currency)} or more"
        tables["Losses in a bad year"] = text.risk_table(book, losses)
    tables["Risk risen much since lending"] = text.deterioration_table(book, rows)
    tables["The fullest limits"] = text.limits_table(book)
    findings = [text.review_headline(items, since, book.as_of), text.deterioration(book, rows)]
    warnings, assumptions = text.gaps(book), [text.DISCLAIMER, *text.assumptions(book), text.review_rule(review.USUAL)]
    for part in (scenarios_part(snapshot, book), provisions_part(snapshot, book)):
        drawn, titles, tables = drawn | part.drawn, titles | part.titles, tables | part.tables
        findings, warnings = findings + part.findings, warnings + part.warnings
        assumptions += part.assumptions
    return Pack(
        f"{book.name or 'The book'}: credit risk on {formats.day(book.as_of)}",
        snapshot.content_hash,
        headline=text.totals(book),
        key_numbers=[list(figure) for figure in text.key_numbers(book)],
        findings=findings + [drawn[key][1] for key in ("map", "tail") if key in drawn],
        warnings=warnings,
        assumptions=assumptions,
        charts=[
            Chart.of(figure, snapshot, key, finding=words).stating(titles.get(key, ""))
            for key, (figure, words) in drawn.items()
            if figure.data
        ],
        tables=[Table.of(title, table).without_blanks() for title, table in tables.items() if len(table)],
        scores=Table.of("Positions", rows[BOOK_COLUMNS].assign(maturity=rows["maturity"].dt.strftime("%Y-%m-%d"))),
    )
