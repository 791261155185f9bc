"""What the real-world probability had to do without. These are not doubts about the data, so `status` omits them."""

from enum import IntFlag, auto
from functools import lru_cache

import pandas as pd


class Assumed(IntFlag):
    NO_EARNINGS = auto()
    PART_YEAR = auto()
    LIABILITIES_FROM_DEBT = auto()
    DOLLARS = auto()
    ROUGH_EXCHANGE_RATE = auto()
    TYPICAL_SIZE = auto()
    NO_WORKING_CAPITAL = auto()


# The words in an export, and the sentence on a page.
_WORDS = {
    Assumed.NO_EARNINGS: (
        "without income statements",
        "The probability does without earnings, which need a recent income statement and total assets. "
        "It ranks firms a little less well.",
    ),
    Assumed.PART_YEAR: ("earnings scaled up from part of a year", "Earnings are scaled up from under twelve months."),
    Assumed.LIABILITIES_FROM_DEBT: (
        "liabilities estimated from debt",
        "The balance sheet gives no total liabilities, so they are estimated from the debt.",
    ),
    Assumed.DOLLARS: ("size taken as USD", "The firm has no stated currency, so its size is taken as in US dollars."),
    Assumed.ROUGH_EXCHANGE_RATE: (
        "size at a rough exchange rate",
        "No rate to the US dollar is stored, so a rough built-in one gives the firm's size.",
    ),
    Assumed.TYPICAL_SIZE: ("typical size assumed", "No rate to the US dollar is stored, so a typical size is assumed."),
    Assumed.NO_WORKING_CAPITAL: (
        "without working capital",
        "The probability does without working capital, which needs current assets and current liabilities.",
    ),
}


@lru_cache(maxsize=1024)
def _words(assumed: int) -> str:
    return "; ".join(_WORDS[flag][0] for flag in Assumed(assumed))


def in_words(assumed: pd.Series) -> pd.Series:
    return assumed.map({value: _words(int(value)) for value in assumed.unique()}).astype("str")


def in_sentences(assumed: int) -> list[str]:
    return [_WORDS[flag][1] for flag in Assumed(int(assumed))]
