"""Notes on a table of accounts: its column `gaps`."""

from enum import IntFlag, auto

from brinkwatch.analysis.notes._note import assumption, declare, doubt, missing


class Gap(IntFlag):
    """A new member goes last, so that each keeps its released value."""

    NO_SHEET = auto()
    NO_INCOME = auto()
    STALE = auto()
    OTHER_DATES = auto()
    PART_YEAR = auto()
    CARRIED = auto()
    NO_RATE = auto()
    NO_DEBT_LINE = auto()
    BLANK_DEBT = auto()
    OLD_DEBT = auto()
    NO_CASH = auto()
    DOUBTED = auto()


declare(
    {
        Gap.NO_SHEET: missing("no balance sheet", "No balance sheet had been published.", "Import or type one."),
        Gap.NO_INCOME: missing(
            "no income statement", "No income statement lies within a year of the balance sheet.", "Import or type one."
        ),
        Gap.STALE: doubt(
            "stale statement (over 18 months old)", "The latest accounts are over 18 months old.", "Import newer ones."
        ),
        Gap.OTHER_DATES: doubt(
            "income and balance sheet end on different dates",
            "The latest twelve months' income and the latest balance sheet end on different dates.",
            "Import the statement that is behind.",
        ),
        Gap.PART_YEAR: assumption(
            "scaled up from part of a year", "Some flows are scaled up from under twelve months."
        ),
        Gap.CARRIED: assumption(
            "a flow is from an earlier twelve months", "Some flows are those of an earlier twelve months."
        ),
        Gap.NO_RATE: missing(
            "no exchange rate between the statements",
            "The income statement and the balance sheet are in different currencies.",
            "Import their exchange rate.",
        ),
        Gap.NO_DEBT_LINE: missing("debt not given", "The balance sheet gives no debt.", "Type 0 if there is none."),
        Gap.BLANK_DEBT: doubt(
            "blank debt taken as zero",
            "Only one of short- and long-term debt is given, so the other counts as zero in the total.",
            "Type 0 if that is right.",
        ),
        Gap.OLD_DEBT: doubt(
            "debt from an earlier statement",
            "The debt is that of an earlier balance sheet.",
            "Add it on the data page.",
        ),
        Gap.NO_CASH: assumption(
            "cash not given, so net debt is gross",
            "No cash is given, so net debt is the whole debt.",
            "Add it on the data page.",
        ),
        Gap.DOUBTED: doubt(
            "balance sheet marked as doubtful", "The balance sheet carries a doubt.", "See it on the data page."
        ),
    }
)
