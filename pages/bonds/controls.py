"""The bonds page's controls, and the case that they describe."""

from dataclasses import replace
from typing import Any

from brinkwatch.analysis.bonds.case import Bend, BondCase, issuers, usual_issuer
from brinkwatch.analysis.bonds.market import AUTO, BondSettings, latest_quote
from brinkwatch.components.controls import Buttons, Choice, Choices, Slider, Switch, Tabs
from brinkwatch.components.picker import Pickers
from brinkwatch.models.bonds.default import RECOVERY as USUAL_RECOVERY
from brinkwatch.pages.shared.choices import DATE, FIRM
from brinkwatch.pages.shared.page import Page, View

MAIN_CURRENCY = "main"
CURRENCY = Choice("bond-currency", "Currency", key="currency", default=MAIN_CURRENCY)
RISK_FREE = Choice(
    "bond-risk-free",
    "Risk-free curve",
    key="risk-free",
    default=AUTO,
    help="What spreads are measured from. Automatic uses your stored rates where they reach five years, and "
    "otherwise the lower envelope of all issuers' curves. You can also choose a government's bonds.",
)
RECOVERY = Slider(
    "bond-recovery",
    "Recovery (%)",
    key="recovery",
    low=0,
    high=90,
    step=0.05,
    default=round(USUAL_RECOVERY * 100, 2),
    marks=(0, 30, 60, 90),
    scale=0.01,
    help="What holders get back in default. The more they get, the more defaults a given spread implies.",
)
SVENSSON = Switch("bond-svensson", "Second hump (Svensson)", key="svensson", default=False, help="Needs ten bonds.")
LEFT_OUT = Choices("bond-left-out", "Bonds left out", key="without", placeholder="None: click a bond, or choose")
COMPARED = Pickers("bond-compared", "Compare with", key="with", placeholder="The highest, middle and lowest yields")
COMPARED.connect()


def _shift(name: str, label: str, help: str) -> Slider[float]:
    limits: dict[str, Any] = {"low": -300, "high": 300, "step": 5, "marks": (-300, 0, 300)}
    return Slider(f"bond-{name}", label, key=name, default=0, scale=1e-4, help=help, **limits)


LEVEL = _shift("a0", "Level, a₀ (bp)", "Moves the whole curve.")
SLOPE = _shift("a1", "Short end, a₁ (bp)", "Moves the short end and leaves the long end.")
HUMP = _shift("a2", "Hump, a₂ (bp a year)", "Moves the middle of the curve.")
DECAY = Slider(
    "bond-kappa",
    "Decay, κ (× fitted)",
    key="kappa",
    low=0.25,
    high=3,
    step=0.05,
    default=1,
    marks=(0.25, 1, 2, 3),
    help="How soon the curve reaches its long-run level.",
)
SHAPE = Buttons(
    "bond-shape", "Draw as", key="shape", options={"surface": "Surface", "map": "Heat map"}, default="surface"
)
TABS = Tabs(
    "bond-tabs",
    options={
        "yields": "Yield curve",
        "rates": "Rates and spreads",
        "default": "Survival",
        "history": "Through time",
        "compared": "Compared",
        "ranking": "Issuers ranked",
    },
    default="yields",
)
BENDS = [LEVEL, SLOPE, HUMP, DECAY]
FIT = [FIRM, DATE, CURRENCY, RISK_FREE, RECOVERY, SVENSSON, LEFT_OUT]
page = Page("/bonds", "Bonds", order=6, controls=[*FIT, *BENDS, SHAPE, COMPARED, TABS])


def chosen_issuer(view: View) -> str:
    """The firm in the link, in any letter case, or else the issuer to open on."""
    if (linked := view[FIRM]) is None:
        return usual_issuer(view.snapshot, view[DATE])
    known = issuers(view.snapshot).index
    return linked if linked in known else {firm.casefold(): firm for firm in known}.get(linked.casefold(), linked)


def case_of(view: View) -> BondCase:
    firm = chosen_issuer(view)
    settings = BondSettings(
        view[RECOVERY], view[RISK_FREE], view[SVENSSON], frozenset((firm, bond) for bond in view[LEFT_OUT])
    )
    bend = Bend(*(view[slider] for slider in BENDS)) if LEVEL.id in view.values else Bend()
    currency = None if view[CURRENCY] == MAIN_CURRENCY else view[CURRENCY]
    return BondCase(view.snapshot, firm, view[DATE], currency, settings, bend)


def ranked_case(view: View) -> BondCase:
    """The ranking still has a market to show when the chosen firm has no bonds."""
    case = case_of(view)
    is_quoted = latest_quote(view.snapshot, case.firm, case.date, case.currency) is not None
    return case if is_quoted else replace(case, firm=usual_issuer(view.snapshot, case.date))
