"""Notes on the warning score: the column `signal_basis`."""

from enum import IntFlag, auto

from brinkwatch.analysis.notes._note import assumption, declare, doubt, missing

FEWEST_PEERS = 10
# The yearly log return that stands in for peers on days when there are too few.
USUAL_RETURN = 0.08


class Basis(IntFlag):
    """What a signal lacks, or had to assume."""

    NO_INPUTS = auto()
    IN_DEFAULT = auto()
    NO_SIZE = auto()
    SHORT_HISTORY = auto()
    NO_CURRENCY = auto()
    ROUGH_EXCHANGE_RATE = auto()
    NO_TOTAL_ASSETS = auto()
    UNRATED = auto()
    FEW_PEERS = auto()


declare(
    {
        Basis.NO_INPUTS: missing(
            "no implied rating or warning (they need equity, its volatility and debt)",
            "The implied rating and the warning need equity, its volatility and the debt.",
            "Import the firm's prices and balance sheets.",
        ),
        Basis.IN_DEFAULT: missing(
            "in default, so no warning", "The firm is in default, so it has no warning score.", ""
        ),
        Basis.NO_SIZE: doubt(
            "implied rating assumes a typical size (no USD rate)",
            "No rate to the US dollar is stored, so the implied rating assumes a typical size.",
        ),
        Basis.SHORT_HISTORY: doubt(
            "warning from under six months of prices", "The warning rests on under six months of prices."
        ),
        Basis.NO_CURRENCY: doubt(
            "implied rating assumes USD", "The firm has no stated currency, so its size is taken to be in US dollars."
        ),
        Basis.ROUGH_EXCHANGE_RATE: assumption(
            "size at a rough exchange rate",
            "No rate to the US dollar is stored, so a rough built-in one gives the firm's size.",
        ),
        Basis.NO_TOTAL_ASSETS: assumption(
            "without total assets",
            "With no total assets, the implied rating uses market leverage, which ranks less well.",
        ),
        Basis.UNRATED: assumption("unrated", "With no agency rating, the warning counts no rating gap."),
        Basis.FEW_PEERS: assumption(
            "few peers", f"With under {FEWEST_PEERS} firms, peers are assumed to return {USUAL_RETURN:.0%} a year."
        ),
    }
)
