"""What the real-world probability had to do without: the column `assumed`. None is a doubt, so `status` omits them."""

from enum import IntFlag, auto

from brinkwatch.analysis.notes._note import assumption, declare
from brinkwatch.analysis.settings import ASSUMED_SHORT_SHARE


class Assumed(IntFlag):
    """A new member goes last, so that each keeps its released value."""

    NO_EARNINGS = auto()
    PART_YEAR = auto()
    LIABILITIES_FROM_DEBT = auto()
    DOLLARS = auto()
    ROUGH_EXCHANGE_RATE = auto()
    TYPICAL_SIZE = auto()
    NO_WORKING_CAPITAL = auto()
    NO_CASH_COVER = auto()
    SHARE_DUE = auto()


declare(
    {
        Assumed.NO_EARNINGS: assumption(
            "without income statements",
            "The probability does without earnings, which need a recent income statement and total assets. It "
            "ranks firms a little less well.",
        ),
        Assumed.PART_YEAR: assumption(
            "earnings scaled up from part of a year", "Earnings are scaled up from under twelve months."
        ),
        Assumed.LIABILITIES_FROM_DEBT: assumption(
            "liabilities estimated from debt",
            "The balance sheet gives no total liabilities, so they are estimated from the debt.",
        ),
        Assumed.DOLLARS: assumption(
            "size taken as USD",
            "The firm has no stated currency, so its size is taken as in US dollars.",
            "Give its currency on the data page.",
        ),
        Assumed.ROUGH_EXCHANGE_RATE: assumption(
            "size at a rough exchange rate",
            "No rate to the US dollar is stored, so a rough built-in one gives the firm's size.",
        ),
        Assumed.TYPICAL_SIZE: assumption(
            "typical size assumed",
            "No rate to the US dollar is stored, so a typical size is assumed.",
            "Import the exchange rate.",
        ),
        Assumed.NO_WORKING_CAPITAL: assumption(
            "without working capital",
            "The probability does without working capital, which needs current assets and current liabilities.",
        ),
        Assumed.NO_CASH_COVER: assumption(
            "without cash or cash flow",
            "The probability cannot see whether the firm can pay its way.",
            "Add its cash, its debt, and its operating cash flow or EBIT and interest.",
        ),
        Assumed.SHARE_DUE: assumption(
            "debt due within a year assumed",
            f"Only a total debt is given, so {ASSUMED_SHORT_SHARE:.0%} of it is taken to be due within a year.",
            "Add the short-term debt.",
        ),
    }
)
