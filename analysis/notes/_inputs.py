"""Notes on a day's inputs and models. They are the column `flags`, and their words are a result's `status`."""

from enum import IntFlag, auto

from brinkwatch.analysis.notes._note import assumption, declare, doubt, missing
from brinkwatch.analysis.settings import ASSUMED_RATE, ASSUMED_SHORT_SHARE
from brinkwatch.data.schema import Doubt


class Flag(IntFlag):
    """A new member goes last, so that each keeps its released value."""

    NO_PRICES = auto()
    NO_STATEMENT = auto()
    NO_SHARES = auto()
    BAD_PRICE = auto()
    FEW_PRICES = auto()
    NO_DEFAULT_POINT = auto()
    NO_DEBT = auto()
    ZERO_DEFAULT_POINT = auto()
    NOT_SOLVED = auto()
    GESKE_NOT_SOLVED = auto()
    STALE_PRICE = auto()
    STALE_STATEMENT = auto()
    OLD_SHARES = auto()
    SHARE_JUMP = auto()
    UNITS = auto()
    PENCE = auto()
    SPLIT = auto()
    SHARES_BEFORE_SPLIT = auto()
    FROZEN = auto()
    GAP = auto()
    SPARSE_PRICES = auto()
    FINANCIAL = auto()
    ASSUMED_RATE = auto()
    ASSUMED_CURRENCY = auto()
    STALE_RATE = auto()
    POINT_BARRIER = auto()
    BLANK_DEBT = auto()
    ASSUMED_DEBT_SPLIT = auto()
    OLD_DEBT = auto()
    LIABILITIES_AS_DEBT = auto()
    CONVERTED = auto()
    NO_EXCHANGE_RATE = auto()
    STALE_EXCHANGE_RATE = auto()
    NO_SCALE = auto()
    DEBT_OFF_TOTAL = auto()
    DEBT_JUMP = auto()
    SHARES_OFF_FLOAT = auto()
    ESTIMATED_SHARES = auto()
    DEPOSITARY = auto()
    DOUBTED = auto()
    DEFAULTED = auto()
    FROM_ACCOUNTS = auto()
    FROM_RATING = auto()
    NO_TOTALS = auto()
    NO_LIABILITIES = auto()


declare(
    {
        Flag.NO_PRICES: missing(
            "no prices",
            "No share price is stored on or before this date.",
            "Import its prices, a rating, or its total assets and liabilities.",
        ),
        Flag.NO_STATEMENT: missing(
            "no balance sheet published yet",
            "No balance sheet had been published. One with no publication date counts from 90 days after its period.",
            "Import an earlier one, or give its publication date.",
        ),
        Flag.NO_SHARES: missing(
            "no share count",
            "Neither the prices nor the balance sheet give a share count or market value.",
            "Import either.",
        ),
        Flag.BAD_PRICE: missing(
            "price is not positive", "The share price is missing, zero or negative.", "Correct it on the data page."
        ),
        Flag.FEW_PRICES: missing(
            "too few prices for a volatility",
            "Volatility needs 60 daily, 26 weekly or 12 monthly returns.",
            "Import a longer history.",
        ),
        Flag.NO_DEFAULT_POINT: missing(
            "default point is missing or negative",
            "The balance sheet lacks a figure that this default point needs, or gives a negative one.",
            "Correct it, or choose another default point.",
        ),
        Flag.NO_DEBT: assumption(
            "no debt",
            "The firm reports no debt, so the risk-neutral models give it no chance of default. It may still fail.",
        ),
        Flag.ZERO_DEFAULT_POINT: assumption(
            "default point is zero",
            "The firm has debt, but none that this default point counts.",
            "Choose another default point.",
        ),
        Flag.NOT_SOLVED: missing(
            "not converged", "No asset value and volatility fit these inputs.", "Check their units."
        ),
        Flag.GESKE_NOT_SOLVED: doubt(
            "Geske not converged", "Geske's model has no solution for these inputs.", "Check their units."
        ),
        Flag.STALE_PRICE: doubt(
            "stale price",
            "The last share price is well before the date asked for.",
            "Import newer prices, if it still trades.",
        ),
        Flag.STALE_STATEMENT: doubt(
            "stale statement (over 18 months old)", "The balance sheet is over 18 months old.", "Import a newer one."
        ),
        Flag.OLD_SHARES: doubt(
            "share count from an earlier statement",
            "The latest balance sheet gives no share count.",
            "Add it on the data page.",
        ),
        Flag.SHARE_JUMP: assumption(
            "share count jumped", "The share count moved by over a quarter, which moves equity with it."
        ),
        Flag.UNITS: doubt(
            "equity and debt may be in different units",
            "Equity and the balance sheet are hundreds of times apart. One may be in thousands or millions.",
            "Import the file again with its scale.",
        ),
        Flag.PENCE: doubt(
            "price may be in pence",
            "The share price looks a hundred times too large or small: pence or pounds?",
            "Import the prices again in pounds.",
        ),
        Flag.SPLIT: doubt(
            "possible unadjusted split",
            "One day's price move matches a share split. If it was one, volatility is too high.",
            "Add adjusted closes.",
        ),
        Flag.SHARES_BEFORE_SPLIT: doubt(
            "share count predates a split",
            "The shares were split after the share count was reported, so equity may be wrong by that factor.",
            "Correct the count on the data page.",
        ),
        Flag.FROZEN: doubt(
            "frozen price",
            "The share price has not moved for ten quotes, which understates volatility.",
            "Check that it still trades.",
        ),
        Flag.GAP: doubt(
            "gap in prices",
            "The prices behind the volatility have a gap; its return is scaled to its length.",
            "Import the missing days.",
        ),
        Flag.SPARSE_PRICES: doubt(
            "weekly or monthly prices",
            "Volatility comes from weekly or monthly prices, so it is rough.",
            "Import daily prices.",
        ),
        Flag.FINANCIAL: assumption(
            "bank or insurer",
            "This looks like a bank, insurer or other financial firm, whose liabilities these models describe badly.",
            "If it is not one, set its kind to company on the data page.",
        ),
        Flag.ASSUMED_RATE: doubt(
            f"assumed rate of {ASSUMED_RATE:.0%}",
            f"No interest rate is stored for this currency and date, so {ASSUMED_RATE:.0%} is assumed.",
            "Import a curve of rates.",
        ),
        Flag.ASSUMED_CURRENCY: doubt(
            "currency assumed for the rate",
            "The firm has no stated currency, so the only stored rate curve is used.",
            "Give its currency on the data page.",
        ),
        Flag.STALE_RATE: doubt("stale rate", "The latest interest rate is over 45 days old.", "Import newer rates."),
        Flag.POINT_BARRIER: assumption(
            "barrier is a point",
            "The default point exceeded assets within six months, so the barrier is a point and I² ignores "
            "uncertainty.",
        ),
        Flag.BLANK_DEBT: doubt(
            "blank debt taken as zero",
            "The balance sheet gives only one of short- and long-term debt, so the other is taken as zero.",
            "Type 0 if that is right.",
        ),
        Flag.ASSUMED_DEBT_SPLIT: doubt(
            f"assumed split of total debt ({ASSUMED_SHORT_SHARE:.0%} short-term)",
            f"Only a total debt is given, so {ASSUMED_SHORT_SHARE:.0%} of it is taken to be due within a year.",
            "Type the short-term part on the data page.",
        ),
        Flag.OLD_DEBT: doubt(
            "debt from an earlier statement", "The latest balance sheet gives no debt.", "Add it on the data page."
        ),
        Flag.LIABILITIES_AS_DEBT: doubt(
            "all liabilities taken as debt",
            "The balance sheet gives no debt, so all liabilities stand in for it, which overstates the risk.",
            "Add the debt on the data page.",
        ),
        Flag.CONVERTED: assumption(
            "debt converted to the share price's currency",
            "The balance sheet is in another currency than the share price, and is converted at the day's rate.",
        ),
        Flag.NO_EXCHANGE_RATE: missing(
            "no exchange rate between the currencies of the debt and the share price",
            "The balance sheet and the share price are in different currencies.",
            "Import their exchange rate.",
        ),
        Flag.STALE_EXCHANGE_RATE: doubt(
            "stale exchange rate",
            "The rate that converts the balance sheet is over 45 days old.",
            "Import newer exchange rates.",
        ),
        Flag.NO_SCALE: doubt(
            "figures too small for a firm: the scale or units may be missing",
            "The file gave no scale, and equity comes out tiny.",
            "Import the balance sheet again with its scale.",
        ),
        Flag.DEBT_OFF_TOTAL: doubt(
            Doubt.DEBT_TOTAL.value,
            "The debts that the filing tags do not add up to its own total.",
            "Check them against the filing.",
        ),
        Flag.DEBT_JUMP: doubt(
            Doubt.DEBT_JUMP.value,
            "Tagged debt moved far more than liabilities did, so a line may be missing.",
            "Check it against the filing.",
        ),
        Flag.SHARES_OFF_FLOAT: doubt(
            Doubt.SHARES.value,
            "Price times shares is far from the public float in the filing. The count may be of one class, or of "
            "ordinary shares where the price is a depositary share's.",
            "Check it against the filing.",
        ),
        Flag.ESTIMATED_SHARES: doubt(
            Doubt.ESTIMATED_SHARES.value,
            "The filing gives shares only by class, so the count comes from its figures per share, or its public "
            "float.",
            "Check it against the filing.",
        ),
        Flag.DEPOSITARY: doubt(
            Doubt.DEPOSITARY.value,
            "The count is of ordinary shares. If one quoted share stands for several, equity is too high by that "
            "factor.",
            "Divide the count by it on the data page.",
        ),
        Flag.DOUBTED: doubt(
            "balance sheet marked as doubtful", "The balance sheet carries a doubt.", "See it on the data page."
        ),
        Flag.FROM_ACCOUNTS: assumption(
            "from accounts",
            "With no share price, the probability comes from the accounts alone, by a model fitted on US firms.",
        ),
        Flag.FROM_RATING: assumption(
            "from its rating", "With no share price, the probability is that of the firm's rating."
        ),
        Flag.NO_TOTALS: missing(
            "no total liabilities",
            "A probability from accounts needs total assets and total liabilities.",
            "Add them on the data page.",
        ),
        Flag.NO_LIABILITIES: doubt(
            "no liabilities",
            "The balance sheet gives total liabilities of 0, which is rare, and is taken at its word.",
            "If that stands for a blank, type the amount on the data page.",
        ),
        # Last, because its date follows it in a status.
        Flag.DEFAULTED: assumption(
            "defaulted", "The firm has defaulted, so it has no real-world probability of doing so."
        ),
    }
)
