"""The pack page's controls, and the pack that they choose."""

from urllib.parse import urlencode

from brinkwatch.analysis.book.positions import book_names
from brinkwatch.components.controls import Choice
from brinkwatch.pages.shared.choices import DATE, FIRM, chosen_firm
from brinkwatch.pages.shared.page import Page, View
from brinkwatch.reports import _shelf as shelf
from brinkwatch.reports import pack as packs
from brinkwatch.reports.pack import Pack
from brinkwatch.reports.standard import standard_pack

STANDARD = {
    "firm": "Standard pack for a firm",
    "decision": "Credit paper for a firm",
    "watchlist": "Standard pack for the watchlist",
    "validators": "Report for model validators",
}
SAVED, _BOOK = "saved:", "book:"
PACK = Choice("pack", "Pack")

page = Page("/pack", "Pack", order=9, controls=[PACK, FIRM, DATE])


def chosen(view: View) -> str:
    return view[PACK] or "firm"


def saved_name(view: View) -> str | None:
    return chosen(view).removeprefix(SAVED) if chosen(view).startswith(SAVED) else None


def shown_pack(view: View) -> Pack:
    if name := saved_name(view):
        return packs.load(view.snapshot, name)
    date = None if view[DATE] is None else f"{view[DATE]:%Y-%m-%d}"
    if chosen(view) == "validators":
        return standard_pack(view.snapshot, date=date, validators=True)
    if chosen(view) == "decision":
        return standard_pack(view.snapshot, chosen_firm(view), date, decision=True)
    if chosen(view).startswith(_BOOK):
        return standard_pack(view.snapshot, date=date, book=chosen(view).removeprefix(_BOOK))
    return standard_pack(view.snapshot, chosen_firm(view) if chosen(view) == "firm" else None, date)


def pack_options(view: View) -> dict[str, str]:
    books = {_BOOK: "Standard pack for the whole book"} if view.snapshot.row_count("positions") else {}
    books |= {_BOOK + name: f"Standard pack for “{name}”" for name in book_names(view.snapshot)}
    options = STANDARD | books | {SAVED + name: label for name, label in shelf.labels(view.snapshot).items()}
    if name := saved_name(view):
        options.setdefault(SAVED + name, f"{name} (deleted)")
    return options


def link_to(name: str) -> str:
    return f"/pack?{urlencode({PACK.id: SAVED + name})}"
