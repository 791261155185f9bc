"""Pinning charts, and changing saved packs."""

import base64
import uuid
from dataclasses import replace
from typing import Any

import dash
from dash import Input, State, html

from brinkwatch.components import cards
from brinkwatch.errors import InputError
from brinkwatch.pages.pack.view import PACK, SAVED, link_to, page, saved_name, shown_pack
from brinkwatch.pages.shared import session
from brinkwatch.pages.shared.page import View, redraw
from brinkwatch.reports import pack as packs
from brinkwatch.reports.pack import Chart, Pack
from brinkwatch.reports.standard import DEMO_WARNING, refreshed

NEW_TITLE = "Committee pack"


def _empty_pack(view: View) -> Pack:
    return Pack(NEW_TITLE, view.snapshot.content_hash, warnings=[DEMO_WARNING] if view.snapshot.is_demo else [])


def _show_again() -> None:
    dash.set_props("pack-changed", {"data": uuid.uuid4().hex})


@page.action(Input("pinned-chart", "data"))
def pin(view: View, pinned: dict[str, Any]) -> list[Any]:
    link = pinned["link"]
    if not link.startswith("/") or link.startswith(("//", "/\\")) or not pinned["figure"]["data"]:
        raise InputError("This chart cannot be added to a pack. Wait until it is drawn, and try again.")
    chart = Chart.of(pinned["figure"], view.snapshot, uuid.uuid4().hex, link=link, graph=pinned["graph"])
    with session.editing("Add a chart to a pack") as transaction:
        name = packs.open_pack_name(transaction.snapshot, transaction.author)
        pack = packs.load(transaction.snapshot, name) if name else _empty_pack(view)
        name = name or packs.free_name(transaction.snapshot, NEW_TITLE)
        packs.save(transaction, name, replace(pack, charts=[*pack.charts, chart]))
    return ["Added to ", html.A(name, href=link_to(name), **{"data-inside": ""}), "."]


@page.action(Input("pack-edit", "data"), reads=page.controls)
def edit(view: View, request: dict[str, str]) -> str:
    dash.set_props("pack-edit", {"data": None})
    action, key, name, message = request["action"], request["key"], saved_name(view) or "", ""
    with session.editing("Change a pack") as transaction:
        if action in ("copy", "new"):
            pack = replace(shown_pack(view), author="") if action == "copy" else _empty_pack(view)
            name = packs.free_name(transaction.snapshot, pack.title)
            packs.save(transaction, name, pack)
            dash.set_props(PACK.id, {"value": SAVED + name, "options": [{"value": SAVED + name, "label": name}]})
        elif action == "delete":
            transaction.delete_document(packs.KIND, name)
            dash.set_props(PACK.id, {"value": "firm"})
        elif action == "untemplate":
            transaction.delete_document(*packs.TEMPLATE)
        else:
            pack = packs.load(transaction.snapshot, name)
            if action == "refresh":
                pack, kept = refreshed(pack, view.snapshot, lambda chart: redraw(chart.link, chart.graph))
                message = "Refreshed." + (
                    f" These keep their old numbers; add them again: {'; '.join(kept)}." if kept else ""
                )
            elif action == "remove":
                pack = pack.without(key)
            elif action in ("up", "down"):
                pack = pack.moved(key, -1 if action == "up" else 1)
            packs.save(transaction, name, pack)
    _show_again()
    return message


def _title_in_dispute(theirs: str, typed: dict[str, Any]) -> Any:
    words = f"Not saved: someone else has changed this title to “{theirs}”. Yours is “{typed['text']}”. "
    overrule = cards.setter("Use mine", {"pack-typed": {"data": typed | {"seen": [theirs]}}})
    return cards.notice([words, overrule])


@page.action(Input("pack-typed", "data"), reads=[PACK])
def retitle_or_comment(view: View, typed: dict[str, Any]) -> Any:
    """`typed["seen"]` lists the texts that the editor's box has held, so that nobody overwrites words unread."""
    text, is_title, name = typed["text"].strip(), typed["field"] == "title", saved_name(view) or ""
    with session.editing("Change a pack") as transaction:
        pack = (
            packs.load(transaction.snapshot, name) if name in transaction.snapshot.document_names(packs.KIND) else None
        )
        charts = {chart.key: chart for chart in pack.charts} if pack else {}
        part = charts.get(typed["key"]) if typed["key"] else pack
        if pack is None or part is None:
            raise InputError(
                f"Not saved: someone has removed this {'chart' if pack else 'pack'}. Your words are still in their "
                "box, so copy them before you reload."
            )
        stored = part.title if is_title else part.comment
        # Two comments that were joined may pass the limit, and must still be open to editing.
        limit = max(packs.LONGEST_TITLE if is_title else packs.LONGEST_COMMENT, len(stored))
        if len(text) > limit or (is_title and not text):
            raise InputError(
                f"That was not saved. A {'title needs 1' if is_title else 'comment has 0'} to {limit} characters."
            )
        is_unread = stored not in ["", text, *(seen.strip() for seen in typed.get("seen", [stored]))]
        if is_unread and is_title:
            return _title_in_dispute(stored, typed)
        if is_unread:
            text = f"{stored}\n\n{text}".strip()
        changes: dict[str, Any] = {"title": text, "is_retitled": True} if is_title else {"comment": text}
        packs.save(
            transaction, name, pack.with_chart(typed["key"], **changes) if typed["key"] else replace(pack, **changes)
        )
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
