"""Pinning charts, and changing saved packs."""

import base64
import uuid
from contextlib import suppress
from dataclasses import replace
from typing import Any
from urllib.parse import parse_qs, urlsplit

import dash
from dash import Input, State, html

from brinkwatch.analysis.inputs.firms import find_firm, label_of
from brinkwatch.components import cards
from brinkwatch.components.controls import as_options
from brinkwatch.data.workspace import Transaction
from brinkwatch.errors import InputError
from brinkwatch.pages.pack._controls import PACK, SAVED, link_to, pack_options, page, saved_name, shown_pack
from brinkwatch.pages.shared import menu, session
from brinkwatch.pages.shared.choices import FIRM
from brinkwatch.pages.shared.forms import Submitted, write
from brinkwatch.pages.shared.page import PAGES, View, redraw
from brinkwatch.reports import _shelf as shelf
from brinkwatch.reports import pack as packs
from brinkwatch.reports.pack import DEMO_WARNING, Chart, Pack
from brinkwatch.reports.standard import refreshed

NEW_TITLE = "Committee pack"


def _empty_pack(view: View, firm: str = "") -> Pack:
    title = f"{NEW_TITLE}: {label_of(view.snapshot, firm)}"[: packs.LONGEST_TITLE] if firm else NEW_TITLE
    return Pack(title, view.snapshot.content_hash, warnings=[DEMO_WARNING] if view.snapshot.is_demo else [], firm=firm)


def _show_again() -> None:
    dash.set_props("pack-changed", {"data": uuid.uuid4().hex})


def _firm_shown_at(view: View, link: str) -> str:
    """Empty unless the link opens one of a firm's own pages."""
    address = urlsplit(link)
    is_of_a_firm = any(section.name == "Firm" and address.path in section.pages for section in menu.sections(PAGES))
    firm = parse_qs(address.query).get(FIRM.query_key, [""])[-1] if is_of_a_firm else ""
    with suppress(InputError):  # An issuer of bonds may be in no other table.
        return firm and find_firm(view.snapshot, firm)
    return firm


@write(page, "pack-pin")
def pin(view: View, pinned: dict[str, Any]) -> list[Any]:
    """Its button is in every chart's menu."""
    link = pinned["link"]
    if not link.startswith("/") or link.startswith(("//", "/\\")) or not pinned["figure"]["data"]:
        raise InputError("This chart cannot be added to a pack. Wait until it is drawn, and try again.")
    chart = Chart.of(pinned["figure"], view.snapshot, uuid.uuid4().hex, link=link, graph=pinned["graph"])
    firm = _firm_shown_at(view, link)
    with session.editing("Add a chart to a pack") as transaction:
        name = shelf.pack_for_chart(session.snapshot(), transaction.author, firm)
        pack = packs.load(transaction.snapshot, name) if name else _empty_pack(view, firm)
        name = name or packs.free_name(transaction.snapshot, pack.title)
        is_there = any(
            (one.link, one.graph, one.fingerprint) == (link, chart.graph, chart.fingerprint) for one in pack.charts
        )
        if not is_there:
            packs.save(transaction, name, replace(pack, charts=[*pack.charts, chart]))
    opening = "This chart is already in " if is_there else "Added to "
    return [opening, html.A(pack.title, href=link_to(name), **{"data-inside": ""}), "."]


def _start_pack(view: View, transaction: Transaction, shown: dict[str, Any]) -> None:
    is_copy = shown["action"] == "copy"
    pack = replace(shown_pack(view), author="") if is_copy else _empty_pack(view)
    if is_copy and pack.data_hash != shown["data"]:
        raise InputError("Not saved: the data has changed since this pack was drawn. Check it, and save again.")
    name = packs.free_name(transaction.snapshot, pack.title)
    packs.save(transaction, name, pack)
    if is_copy:
        transaction.delete_document(shelf.CHOSEN_PACKS, transaction.author)
    else:
        transaction.put_document(shelf.CHOSEN_PACKS, transaction.author, name)
    dash.set_props(PACK.id, {"value": SAVED + name, "options": [{"value": SAVED + name, "label": pack.title}]})


def _change_pages(view: View, transaction: Transaction, name: str, shown: dict[str, Any]) -> Any:
    pack, action, message = packs.load(transaction.snapshot, name), shown["action"], ""
    if action == "refresh":
        before = {chart.key for chart in pack.charts}
        pack, kept = refreshed(pack, view.snapshot, lambda chart: redraw(chart.link, chart.graph))
        after = {chart.key for chart in pack.charts}
        counts = {"added": len(after - before), "that no longer apply": len(before - after)}
        message = "Refreshed." + "".join(f" Pages {what}: {count}." for what, count in counts.items() if count)
        if kept or pack.not_redrawn_on:
            message = cards.warnings(pack.refresh_warnings)
    elif action == "remove":
        pack = pack.without(shown["key"])
    elif [chart.key for chart in pack.charts[shown["position"] :][:1]] == [shown["key"]]:
        pack = pack.moved(shown["key"], -1 if action == "up" else 1)
    else:
        raise InputError("Nothing was moved, because the order of the pages has changed. It is now as shown.")
    packs.save(transaction, name, pack)
    return message


@write(page, "pack-edit")
def edit(view: View, shown: dict[str, Any]) -> Any:
    view.values |= shown["view"]
    action, name, message = shown["action"], saved_name(view) or "", ""
    _show_again()
    with session.editing("Change a pack") as transaction:
        if action in ("copy", "new"):
            _start_pack(view, transaction, shown)
        elif action == "delete":
            transaction.delete_document(packs.KIND, name)
            dash.set_props(PACK.id, {"value": "firm"})
        elif action == "untemplate":
            transaction.delete_document(*packs.TEMPLATE)
        elif action == "open":
            transaction.put_document(shelf.CHOSEN_PACKS, transaction.author, name)
            transaction.put_document(packs.OPEN_PACKS, transaction.author, name)
        elif action == "close":
            transaction.delete_document(shelf.CHOSEN_PACKS, transaction.author)
        else:
            message = _change_pages(view, transaction, name, shown)
    return message


@write(page, "pack-words")
def retitle_or_comment(view: Submitted, box: dict[str, str]) -> Any:
    """Nobody overwrites words unread: the box says what it held before its editor typed."""
    text, seen = ((values.get(box["id"]) or "").strip() for values in (view.values, view.opened))
    key, is_title, name = box["key"], box["field"] == "title", box["pack"]
    with session.editing("Change a pack") as transaction:
        is_there = name in transaction.snapshot.document_names(packs.KIND)
        pack = packs.load(transaction.snapshot, name) if is_there else None
        charts = {chart.key: chart for chart in pack.charts} if pack else {}
        part = charts.get(key) if key else pack
        if pack is None or part is None:
            raise InputError(
                f"Not saved: someone has removed this {'chart' if pack else 'pack'}. Your words are still in their "
                "box, so copy them before you reload."
            )
        stored = part.title if is_title else part.comment
        # Two comments that were joined may pass the limit, and must still be open to editing.
        limit = max(packs.LONGEST_TITLE if is_title else packs.LONGEST_COMMENT, len(stored))
        if len(text) > limit or (is_title and not text):
            needs = "title needs 1" if is_title else "comment has 0"
            raise InputError(f"Not saved: a {needs} to {limit:,} characters, and this has {len(text):,}.")
        is_unread = stored.strip() not in ("", text, seen)
        if is_unread and is_title:
            _show_again()
            raise InputError(
                f"Not saved: someone else has changed this title to “{stored}”. Yours is “{text}”. Choose "
                "“Use mine” or “Discard changes” under it."
            )
        if is_unread:
            text = f"{stored}\n\n{text}".strip()
        changes: dict[str, Any] = {"title": text, "is_retitled": True} if is_title else {"comment": text}
        packs.save(transaction, name, pack.with_chart(key, **changes) if key else replace(pack, **changes))
    if is_title and not key:
        dash.set_props(PACK.id, {"options": as_options(pack_options(View(view.values)))})
    if not is_unread:
        return "Saved."
    _show_again()
    return cards.notice(
        "Someone else changed this comment while you wrote. Their words are kept, and yours follow them."
    )


@page.action(Input("pack-template", "contents"), reads=[State("pack-template", "filename")])
def store_template(view: View, upload: str, name: str) -> str:
    from brinkwatch.reports.slides import open_template

    content = upload.partition(",")[2]
    open_template(base64.b64decode(content), name)
    with session.editing("Slide template") as transaction:
        transaction.put_document(*packs.TEMPLATE, {"name": name, "content": content})
    _show_again()
    return f"Slides will use {name}."
