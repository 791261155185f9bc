"""The accounts page's controls."""

from brinkwatch.analysis.accounts.ratios import RATIOS
from brinkwatch.analysis.accounts.what_if import COVENANTS, Change
from brinkwatch.analysis.firm.accounts import AccountsCase
from brinkwatch.components.controls import Buttons, Choice, Hidden, Number, Slider, Switch, Tabs
from brinkwatch.pages.shared.choices import DATE, FIRM, chosen_firm
from brinkwatch.pages.shared.page import Page, View


def _slider(name: str, label: str, low: int, high: int, step: float, help: str) -> Slider[float]:
    marks = {low: f"−{-low}"} | {0: "0", high: f"+{high}"}
    return Slider(
        f"accounts-{name}",
        label,
        key=name,
        low=low,
        high=high,
        step=step,
        default=0,
        marks=marks,
        scale=0.01,
        help=help,
    )


PERIODS = Buttons(
    "accounts-periods",
    "Periods",
    key="periods",
    options={"trailing": "Trailing twelve months", "annual": "Financial years"},
    default="trailing",
)
LEASES = Switch(
    "accounts-leases", "Leases count as debt", key="leases", default=False, help="EBITDA is not adjusted for rent."
)
RATIO = Choice("accounts-ratio", "Chart", key="ratio", options={key: ratio.label for key, ratio in RATIOS.items()})
LEVERS = [
    _slider(
        "revenue", "Revenue (%)", -60, 40, 1, "It earns the present EBITDA margin. A loss does not shrink with it."
    ),
    _slider("margin", "EBITDA margin (points)", -20, 20, 0.5, "−2 takes a margin of 10% to 8%."),
    _slider("interest", "Interest rate (points)", -5, 10, 0.25, "On all debt, as if it were all floating."),
    _slider("new-debt", "New debt (% of assets)", 0, 100, 1, "Long-term, at the firm's own rate, and paid out."),
]
LEVELS = {
    key: Number(
        f"covenant-{key.replace('_', '-')}",
        f"{RATIOS[key].label}, at {'most' if is_ceiling else 'least'}",
        placeholder="No covenant",
    )
    for key, is_ceiling in COVENANTS.items()
}
TABS = Tabs(
    "accounts-tabs",
    default="spread",
    options={
        "spread": "Statements and ratios",
        "probability": "Probability",
        "what-if": "What if",
        "new": "Type one in",
    },
)
IS_NEW = Hidden("accounts-is-new", key="new")
BASE = [FIRM, DATE, PERIODS, LEASES]

page = Page("/accounts", "Accounts", order=1.5, controls=[*BASE, RATIO, *LEVERS, *LEVELS.values(), IS_NEW, TABS])


def case_of(view: View) -> AccountsCase:
    return AccountsCase(view.snapshot, chosen_firm(view), view[DATE], view[PERIODS] == "annual", view[LEASES])


def change_of(view: View) -> Change:
    return Change(*(view[lever] for lever in LEVERS))
