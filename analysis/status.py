"""Why a number is missing or doubtful. Each row of results carries a set of these flags as one integer."""

from enum import IntFlag, auto
from functools import lru_cache

import numpy as np
import pandas as pd

from brinkwatch.analysis.settings import ASSUMED_RATE, ASSUMED_SHORT_SHARE
from brinkwatch.data.schema import Doubt


class Flag(IntFlag):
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


# The words in `status`, and the sentence on a page.
WORDS = {
    Flag.NO_PRICES: ("no prices", "No share price is stored on or before this date."),
    Flag.NO_STATEMENT: (
        "no balance sheet published yet",
        "No balance sheet had been published. One with no publication date counts from 90 days after its period.",
    ),
    Flag.NO_SHARES: ("no share count", "Neither the prices nor the balance sheet give a share count or market value."),
    Flag.BAD_PRICE: ("price is not positive", "The share price is missing, zero or negative."),
    Flag.FEW_PRICES: ("too few prices for a volatility", "Volatility needs 60 daily, 26 weekly or 12 monthly returns."),
    Flag.NO_DEFAULT_POINT: (
        "default point is missing or negative",
        "The balance sheet lacks a figure that this default point needs, or gives a negative one.",
    ),
    Flag.NO_DEBT: (
        "no debt",
        "The firm reports no debt, so the risk-neutral models give it no chance of default. It may still fail.",
    ),
    Flag.ZERO_DEFAULT_POINT: (
        "default point is zero",
        "The firm has debt, but none that this default point counts. Choose another default point.",
    ),
    Flag.NOT_SOLVED: ("not converged", "No asset value and volatility fit these inputs. Check their units."),
    Flag.GESKE_NOT_SOLVED: ("Geske not converged", "Geske's model has no solution for these inputs."),
    Flag.STALE_PRICE: ("stale price", "The last share price is well before the date asked for."),
    Flag.STALE_STATEMENT: ("stale statement (over 18 months old)", "The balance sheet is over 18 months old."),
    Flag.OLD_SHARES: ("share count from an earlier statement", "The latest balance sheet gives no share count."),
    Flag.SHARE_JUMP: ("share count jumped", "The share count moved by over a quarter, which moves equity with it."),
    Flag.UNITS: (
        "equity and debt may be in different units",
        "Equity and the balance sheet are hundreds of times apart. One may be in thousands or millions.",
    ),
    Flag.PENCE: ("price may be in pence", "The share price looks a hundred times too large or small: pence or pounds?"),
    Flag.SPLIT: (
        "possible unadjusted split",
        "One day's price move matches a share split. If it was one, volatility is too high: add adjusted closes.",
    ),
    Flag.SHARES_BEFORE_SPLIT: (
        "share count predates a split",
        "The shares were split after the share count was reported, so equity may be wrong by that factor.",
    ),
    Flag.FROZEN: ("frozen price", "The share price has not moved for ten quotes, which understates volatility."),
    Flag.GAP: ("gap in prices", "The prices behind the volatility have a gap; its return is scaled to its length."),
    Flag.SPARSE_PRICES: ("weekly or monthly prices", "Volatility comes from weekly or monthly prices, so it is rough."),
    Flag.FINANCIAL: (
        "bank or insurer",
        "This looks like a bank, insurer or other financial firm, whose liabilities these models describe badly.",
    ),
    Flag.ASSUMED_RATE: (
        f"assumed rate of {ASSUMED_RATE:.0%}",
        f"No interest rate is stored for this currency and date, so {ASSUMED_RATE:.0%} is assumed.",
    ),
    Flag.ASSUMED_CURRENCY: (
        "currency assumed for the rate",
        "The firm has no stated currency, so the only stored rate curve is used.",
    ),
    Flag.STALE_RATE: ("stale rate", "The latest interest rate is over 45 days old."),
    Flag.BLANK_DEBT: (
        "blank debt taken as zero",
        "The balance sheet gives only one of short- and long-term debt, so the other is taken as zero.",
    ),
    Flag.ASSUMED_DEBT_SPLIT: (
        f"assumed split of total debt ({ASSUMED_SHORT_SHARE:.0%} short-term)",
        f"The balance sheet gives only a total, so {ASSUMED_SHORT_SHARE:.0%} of it is taken to be due within a year.",
    ),
    Flag.OLD_DEBT: ("debt from an earlier statement", "The latest balance sheet gives no debt."),
    Flag.LIABILITIES_AS_DEBT: (
        "all liabilities taken as debt",
        "The balance sheet gives no debt, so all liabilities stand in for it, which overstates the risk.",
    ),
    Flag.CONVERTED: (
        "debt converted to the share price's currency",
        "The balance sheet is in another currency than the share price, and is converted at the day's rate.",
    ),
    Flag.NO_EXCHANGE_RATE: (
        "no exchange rate between the currencies of the debt and the share price",
        "The balance sheet and the share price are in different currencies. Import their exchange rate.",
    ),
    Flag.STALE_EXCHANGE_RATE: ("stale exchange rate", "The rate that converts the balance sheet is over 45 days old."),
    Flag.NO_SCALE: (
        "figures too small for a firm: the scale or units may be missing",
        "The file gave no scale, and equity comes out tiny. Import the balance sheet again with its scale.",
    ),
    Flag.DEBT_OFF_TOTAL: (
        Doubt.DEBT_TOTAL.value,
        "The debts that the filing tags do not add up to its own total. Check them against the filing.",
    ),
    Flag.DEBT_JUMP: (
        Doubt.DEBT_JUMP.value,
        "Tagged debt moved far more than liabilities did, so a line may be missing. Check it against the filing.",
    ),
    Flag.SHARES_OFF_FLOAT: (
        Doubt.SHARES.value,
        "Price times shares is far from the public float in the filing. The count may be of one class, or of "
        "ordinary shares where the price is a depositary share's.",
    ),
    Flag.ESTIMATED_SHARES: (
        Doubt.ESTIMATED_SHARES.value,
        "The filing gives shares only by class, so the count comes from its figures per share, or its public float.",
    ),
    Flag.DEPOSITARY: (
        Doubt.DEPOSITARY.value,
        "The count is of ordinary shares. If one quoted share stands for several, equity is too high by that factor.",
    ),
    Flag.DOUBTED: ("balance sheet marked as doubtful", "The balance sheet carries a doubt. See it on the data page."),
    Flag.DEFAULTED: ("defaulted", "The firm has defaulted, so it has no real-world probability of doing so."),
    Flag.FROM_ACCOUNTS: (
        "from accounts",
        "With no share price, the probability comes from the accounts alone, by a model fitted on listed US firms.",
    ),
    Flag.FROM_RATING: ("from its rating", "With no share price, the probability is that of the firm's rating."),
    Flag.POINT_BARRIER: (
        "barrier is a point",
        "The default point exceeded assets within six months, so the barrier is a point and I² ignores uncertainty.",
    ),
}

# A row has one of these if it rests on no share price.
UNPRICED = Flag.NO_PRICES | Flag.FROM_ACCOUNTS | Flag.FROM_RATING
MISSING = (
    Flag.NO_PRICES
    | Flag.NO_STATEMENT
    | Flag.NO_SHARES
    | Flag.BAD_PRICE
    | Flag.FEW_PRICES
    | Flag.NO_DEFAULT_POINT
    | Flag.NO_EXCHANGE_RATE
    | Flag.NOT_SOLVED
)
# Facts about the firm or the model, which are no sign of a mistake in the data.
FACTS = (
    Flag.NO_DEBT
    | Flag.ZERO_DEFAULT_POINT
    | Flag.POINT_BARRIER
    | Flag.FINANCIAL
    | Flag.DEFAULTED
    | Flag.SHARE_JUMP
    | Flag.CONVERTED
    | Flag.FROM_ACCOUNTS
    | Flag.FROM_RATING
)


def when(condition: np.ndarray | pd.Series, flag: Flag) -> np.ndarray:
    return np.asarray(condition) * np.int64(flag)


def has(flags: np.ndarray | pd.Series, flag: Flag) -> np.ndarray:
    return (np.asarray(flags) & int(flag)) != 0


def beyond_barrier(flags: int) -> int:
    """The flags that matter to a model with no barrier."""
    return int(flags) & ~int(Flag.POINT_BARRIER)


@lru_cache(maxsize=4096)
def status_of(flags: int) -> str:
    ordered = sorted(Flag(flags), key=lambda flag: flag == Flag.DEFAULTED)
    return "; ".join(WORDS[flag][0] for flag in ordered) or "ok"


def statuses(flags: pd.Series) -> pd.Series:
    return flags.map({value: status_of(int(value)) for value in flags.unique()}).astype("str")


def sentences(flags: int) -> list[str]:
    return [WORDS[flag][1] for flag in Flag(int(flags))]
