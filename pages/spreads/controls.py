"""The spreads page's controls, and the case that they describe."""

from brinkwatch.analysis.spreads.case import SpreadCase, spread_case, usual_firm
from brinkwatch.analysis.spreads.table import all_firms
from brinkwatch.components.controls import Number, Slider, Tabs
from brinkwatch.errors import InputError
from brinkwatch.pages.shared.choices import DATE, FIRM, ranked_firms
from brinkwatch.pages.shared.page import Page, View

TABS = Tabs(
    "spread-tabs",
    options={"time": "Over time", "tenor": "By tenor", "market": "Rich and cheap", "loan": "Price a loan"},
    default="time",
)
MARGIN = Number(
    "spread-margin",
    "Margin (bp)",
    key="margin",
    scale=1e-4,
    placeholder="Such as 250",
    help="What the loan pays each year over the risk-free rate, with its fees spread over its life.",
)
LGD = Number(
    "spread-lgd",
    "Loss given default (%)",
    key="lgd",
    default=45,
    scale=0.01,
    help="The share of the loan that a default would cost. A CDS usually assumes 60%.",
)
YEARS = Slider("spread-years", "Maturity (years)", key="years", low=0.5, high=10, step=0.5, default=5, marks=(1, 5, 10))
CASE, LOAN = [FIRM, DATE], [MARGIN, LGD, YEARS]
page = Page("/spreads", "Spreads", order=6.5, controls=[*CASE, *LOAN, TABS])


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
