"""The choices that several pages share: the firm, the date, and where the inputs come from."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

from dash import html

from brinkwatch.analysis.book.positions import book_names
from brinkwatch.analysis.book.watchlist import is_quick, watchlist
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.inputs.firms import directory, find_firm
from brinkwatch.analysis.register import LEADER
from brinkwatch.analysis.settings import ASSET_METHODS, DEFAULT_POINTS, DEFAULTS, VOLATILITIES, Settings
from brinkwatch.analysis.status import UNPRICED, Flag, has
from brinkwatch.components import cards
from brinkwatch.components.controls import Choice, Day, Number, Slider
from brinkwatch.components.picker import Picker
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.pages.shared.page import View

FIRM = Picker("firm", "Firm")
FIRM.connect()
DATE = Day("date", "As of", help="Only data published by this date is used.")
BOOK = Choice("loan-book", "Book", placeholder="All", key="book")
UNCERTAINTY = Slider(
    "uncertainty",
    "Barrier uncertainty",
    low=0,
    high=9.5,
    step=0.1,
    default=DEFAULTS.uncertainty,
    marks={0: "None", 2: "2", 5: "5", 9.5: "9.5"},
    help="How little you trust the reported debt as the level at which the firm fails. "
    "At 0 it is known exactly, and I² is Black–Cox.",
)
HORIZON = Slider(
    "horizon", "Horizon (months)", low=1, high=120, step=1, default=12, marks=(1, 36, 60, 120), scale=1 / 12
)
DEFAULT_POINT = Choice(
    "default-point",
    "Default point",
    options=DEFAULT_POINTS,
    default=DEFAULTS.default_point,
    help="The liabilities that assets must cover for the firm to survive.",
)
VOLATILITY = Choice("volatility", "Volatility window", options=VOLATILITIES, default=DEFAULTS.volatility)
ASSET_METHOD = Choice("asset-method", "Asset volatility from", options=ASSET_METHODS, default=DEFAULTS.asset_method)
RATE = Number("rate", "Constant rate (%)", scale=0.01, placeholder="Use stored rates")
_SETTING_CONTROLS = {
    "uncertainty": UNCERTAINTY,
    "horizon": HORIZON,
    "default_point": DEFAULT_POINT,
    "volatility": VOLATILITY,
    "asset_method": ASSET_METHOD,
    "rate": RATE,
}


def settings_of(view: View) -> Settings:
    """The settings of whichever of these controls the view has; defaults for the rest."""
    chosen: dict[str, Any] = {
        name: view[control] for name, control in _SETTING_CONTROLS.items() if control.id in view.values
    }
    if abs(chosen.get("rate") or 0) > 1:
        raise InputError("The constant rate must be between −100% and 100%.")
    return replace(DEFAULTS, **chosen)


@lru_cache(maxsize=4)
def firm_options(snapshot: Snapshot) -> dict[str, str]:
    names = directory(snapshot)["name"].sort_values(key=lambda names: names.str.casefold())
    return {firm: firm if name == firm else f"{name} ({firm})" for firm, name in zip(names.index, names, strict=True)}


def book_picker(view: View) -> Any:
    """Out of sight where the positions name no book."""
    names = book_names(view.snapshot)
    picker = view.show(BOOK, options={name: name for name in names}, clearable=True)
    return html.Div(picker, className="book-picker", hidden=not names)


def ranked_firms(view: View) -> list[str]:
    """Riskiest first; or by id, where ranking would mean a wait. Firms with a price and debt lead, as pages need."""
    if is_quick(view.snapshot, view[DATE]):
        rows = watchlist(view.snapshot, view[DATE])
        lacks_inputs = has(rows["flags"], UNPRICED | Flag.NO_DEBT | Flag.ZERO_DEFAULT_POINT)
        return list(rows["firm"].iloc[lacks_inputs.argsort(kind="stable")])
    return view.snapshot.firms_in("prices") or view.snapshot.firm_ids()


def chosen_firm(view: View) -> str:
    """The firm in the link, or else the first of `ranked_firms`."""
    if (linked := view[FIRM]) is not None:
        return find_firm(view.snapshot, linked)
    return ranked_firms(view)[0]


def case_of(view: View) -> FirmCase:
    return FirmCase(view.snapshot, chosen_firm(view), view[DATE], settings_of(view), model_key=LEADER)


def firm_bar(view: View, *more: Any, usual: str | None = None) -> Any:
    """The firm and date pickers. `usual` is the firm to open on when the link names none."""
    options = firm_options(view.snapshot)
    if not options:
        raise InputError("No firms are stored yet. This page needs share prices and balance sheets.")
    try:
        view.values[FIRM.id] = usual if view[FIRM] is None and usual else chosen_firm(view)
    except InputError:
        # The picker still has to be there; the page's callbacks say what is wrong.
        options = options if (linked := view[FIRM]) is None else {linked: linked, **options}
    return cards.toolbar(view.show(FIRM, options=options), view.show(DATE), *more)
