"""The spreads page's controls, and the case that they describe."""

from brinkwatch.analysis.spreads.case import SpreadCase, spread_case, usual_firm
from brinkwatch.analysis.spreads.table import all_firms
from brinkwatch.components.controls import Tabs
from brinkwatch.errors import InputError
from brinkwatch.pages.shared._moved_tabs import from_spreads
from brinkwatch.pages.shared.choices import DATE, FIRM, ranked_firms
from brinkwatch.pages.shared.page import Page, View

TABS = Tabs(
    "spread-tabs",
    options={"time": "Over time", "tenor": "By tenor", "market": "Rich and cheap"},
    default="time",
)
CASE = [FIRM, DATE]
page = Page("/spreads", "Spreads", order=6.5, controls=[*CASE, TABS], moved=from_spreads)


def chosen_firm(view: View) -> str:
    """The firm in the link; or else the widest quoted, or the top of the watchlist."""
    if firm := view[FIRM] or usual_firm(view.snapshot, view[DATE]):
        return firm
    if not (firms := all_firms(view.snapshot)):
        raise InputError("No firms are stored yet. This page needs CDS quotes, or firms with a default probability.")
    return [*ranked_firms(view), *firms][0]


def case_of(view: View) -> SpreadCase:
    case = spread_case(view.snapshot, chosen_firm(view), view[DATE])
    if not case.has_quote and not case.basis:
        raise InputError(f"{case.label} has no spread on {case.as_of:%Y-%m-%d}: {'; '.join(case.doubts)}.")
    return case
