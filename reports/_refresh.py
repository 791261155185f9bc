"""Bringing a saved pack up to today's data, as one document."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import brinkwatch
from brinkwatch.analysis.corrections import present_id
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.data.workspace import now
from brinkwatch.errors import InputError
from brinkwatch.reports.pack import DEMO_WARNING, Chart, Pack

_WORDS = ("key", "title", "is_retitled", "comment")


def _words_on(chart: Chart) -> dict[str, Any]:
    return {name: getattr(chart, name) for name in _WORDS}


def _with_words(chart: Chart, words: dict[str, Any]) -> Chart:
    title = words["title"] if words["is_retitled"] else chart.title
    return replace(chart, title=title, is_retitled=words["is_retitled"], comment=words["comment"])


def _redrawn(chart: Chart, snapshot: Snapshot, redraw: Callable[[Chart], Any]) -> Chart:
    try:
        fresh = Chart.of(redraw(chart), snapshot, chart.key, link=chart.link, graph=chart.graph)
    except InputError:
        is_current = chart.data_hash == snapshot.content_hash
        return replace(chart, not_redrawn_on="" if is_current else snapshot.content_hash)
    return _with_words(fresh, _words_on(chart))


def _with_new_pages(charts: list[Chart], standard: list[Chart], pack: Pack) -> list[Chart]:
    """Each goes after the standard page that comes before it, with any words that it had when it last applied."""
    charts, position = list(charts), 0
    retired = {page["key"]: page for page in pack.retired}
    for page in standard:
        keys = [chart.key for chart in charts]
        if page.key in keys:
            position = keys.index(page.key) + 1
        elif page.key not in pack.left_out:
            charts.insert(position, _with_words(page, retired[page.key]) if page.key in retired else page)
            position += 1
    return charts


def _made_again(pack: Pack, snapshot: Snapshot, standard_pack: Callable[..., Pack]) -> Pack:
    if not pack.subject:
        return replace(pack, data_hash=snapshot.content_hash, charts=[])
    firm = pack.subject.get("firm")
    return standard_pack(snapshot, **pack.subject | {"firm": firm and present_id(snapshot, firm)})


def refresh(
    pack: Pack, snapshot: Snapshot, standard_pack: Callable[..., Pack], redraw: Callable[[Chart], Any]
) -> tuple[Pack, list[str]]:
    try:
        fresh = _made_again(pack, snapshot, standard_pack)
    except InputError:  # Its firm or book has gone. New charts beside the old page one would be two documents.
        charts = [replace(chart, not_redrawn_on=snapshot.content_hash) for chart in pack.charts]
        return replace(pack, charts=charts, not_redrawn_on=snapshot.content_hash), [chart.title for chart in charts]
    standard = {chart.key: chart for chart in fresh.charts}
    charts, retired = [], [page for page in pack.retired if page["key"] not in standard]
    for old in pack.charts:
        if old.link:
            charts.append(_redrawn(old, snapshot, redraw))
        elif old.key in standard:
            charts.append(_with_words(standard[old.key], _words_on(old)))
        elif old.comment or old.is_retitled:
            # A standard title states a finding, which no longer holds.
            retired.append(_words_on(old) | ({} if old.is_retitled else {"title": old.subject or old.title}))
    kept = [chart.title for chart in charts if chart.not_redrawn_on]
    has_demo_pages = snapshot.is_demo or (pack.is_demo and bool(kept))
    return replace(
        fresh,
        title=pack.title if pack.is_retitled else fresh.title,
        is_retitled=pack.is_retitled,
        comment=fresh.comment if pack.comment == pack.given_comment else pack.comment,
        author=pack.author,
        charts=_with_new_pages(charts, fresh.charts, pack),
        warnings=[DEMO_WARNING] * has_demo_pages + [warning for warning in fresh.warnings if warning != DEMO_WARNING],
        left_out=pack.left_out,
        retired=retired,
        made=now(),
        version=brinkwatch.__version__,
    ), kept
