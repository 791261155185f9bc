"""A reason to look at a firm, and the kinds there are."""

from dataclasses import dataclass
from enum import IntEnum

import pandas as pd

from brinkwatch.analysis.book import expected_loss
from brinkwatch.errors import InputError


class Urgency(IntEnum):
    ACT = 0
    LOOK = 1
    TIDY = 2
    GOOD_NEWS = 3


@dataclass(frozen=True)
class Kind:
    label: str
    urgency: Urgency
    decision_tab: str = ""
    """The tab of /decision on which it is dealt with, if any."""


# In the order in which a firm's reasons are told.
DECLARED = {
    "default": Kind("Defaulted", Urgency.ACT),
    "arrears": Kind("In arrears", Urgency.ACT),
    "covenant": Kind("Covenant broken", Urgency.ACT, "covenants"),
    "limit": Kind("Over limit", Urgency.ACT),
    "riskier": Kind("Riskier", Urgency.LOOK),
    "high": Kind("High risk", Urgency.LOOK),
    "downgrade": Kind("Downgraded", Urgency.LOOK),
    "inverted": Kind("Inverted", Urgency.LOOK),
    "headroom": Kind("Covenant tight", Urgency.LOOK, "covenants"),
    "debt_due": Kind("Debt due", Urgency.LOOK),
    "review": Kind("Review overdue", Urgency.TIDY, "approval"),
    "stale": Kind("Stale", Urgency.TIDY),
    "tie_out": Kind("Does not tie out", Urgency.TIDY),
    "unknown": Kind("Unknown risk", Urgency.TIDY),
    "safer": Kind("Safer", Urgency.GOOD_NEWS),
    "upgrade": Kind("Upgraded", Urgency.GOOD_NEWS),
}


@dataclass(frozen=True)
class Thresholds:
    """A probability has changed when it grows `multiple` times to above `level`, or by `points`; or the reverse."""

    multiple: float = expected_loss.MULTIPLE
    level: float = expected_loss.LEVEL
    points: float = expected_loss.POINTS

    def __post_init__(self) -> None:
        if not (self.multiple > 1 and 0 <= self.level < 1 and 0 < self.points <= 1):
            raise InputError("The multiple must be above 1, and the level and the rise between 0% and 100%.")


@dataclass(frozen=True)
class Reason:
    kind: str
    words: str
    day: str = ""
    """Of an event that has one, or on which a state began."""
    about: str = ""
    """Tells it from the firm's other reasons of this kind and day: a facility, a covenant or a check."""
    size: float = 0.0
    """How bad it is. Having seen a reason is not having seen a larger one."""
    is_standing: bool = False
    """Whether it holds for as long as something is so, and not only in the period in which it happened."""

    @property
    def key(self) -> str:
        return " ".join(filter(None, [self.kind, self.day, self.about]))

    @property
    def label(self) -> str:
        return DECLARED[self.kind].label


Raised = list[tuple[str, Reason]]
"""Reasons, each with its firm."""


def in_words(date: pd.Timestamp) -> str:
    return f"{date.day} {date:%b %Y}"


def percent(value: float) -> str:
    return f"{value:.1%}" if value >= 0.01 else f"{float(f'{value * 100:.2g}'):g}%"


def amount(value: float, currency: str) -> str:
    scale, unit = next((pair for pair in ((1e9, "bn"), (1e6, "m")) if abs(value) >= pair[0]), (1, ""))
    decimals = 0 if not unit or abs(value) >= 100 * scale else 1 if abs(value) >= 10 * scale else 2
    return f"{currency} {value / scale:,.{decimals}f} {unit}".strip()
