"""The accounts page's controls."""

from brinkwatch.analysis.accounts.ratios import RATIOS
from brinkwatch.analysis.firm.accounts import AccountsCase
from brinkwatch.components.controls import Buttons, Choice, Hidden, Switch, Tabs
from brinkwatch.pages.shared._moved_tabs import from_accounts
from brinkwatch.pages.shared.choices import DATE, FIRM, chosen_firm
from brinkwatch.pages.shared.page import Page, View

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
TABS = Tabs(
    "accounts-tabs",
    default="spread",
    options={
        "spread": "Statements and ratios",
        "probability": "Probability",
        "new": "Type one in",
    },
)
IS_NEW = Hidden("accounts-is-new", key="new")
BASE = [FIRM, DATE, PERIODS, LEASES]

page = Page("/accounts", "Accounts", order=1.5, controls=[*BASE, RATIO, IS_NEW, TABS], moved=from_accounts)


def case_of(view: View) -> AccountsCase:
    return AccountsCase(view.snapshot, chosen_firm(view), view[DATE], view[PERIODS] == "annual", view[LEASES])
