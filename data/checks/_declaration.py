"""What a check says about itself, and what it finds."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from brinkwatch.data.checks._statements import Accounts, Statements
from brinkwatch.data.schema import COLUMNS


@dataclass(frozen=True)
class Finding:
    """The statements that fail a check in one way."""

    statements: Statements
    fails: np.ndarray
    lines: Sequence[str]
    """The columns that are in doubt."""
    figure: np.ndarray
    """By row, the amount that is objected to. An acceptance lapses if it changes."""
    message: Callable[[int], str]
    since: np.ndarray | None = None
    """By row, the position of the statement in which a lasting fault began."""
    known: np.ndarray | None = None
    """By row, the publication of a second statement that the finding rests on."""


Test = Callable[[Accounts], Iterator[Finding]]


@dataclass(frozen=True)
class Check:
    name: str
    words: str
    """For `status`."""
    remedy: str
    test: Test


CHECKS: dict[str, Check] = {}


def check(name: str, words: str, remedy: str) -> Callable[[Test], Test]:
    def declare(test: Test) -> Test:
        CHECKS[name] = Check(name, words, remedy, test)
        return test

    return declare


def amount_text(amount: float) -> str:
    """49.7 bn, 727 m or 38,500."""
    sign, size = "−" if amount < 0 else "", abs(amount)
    for unit, name in ((1e12, "tn"), (1e9, "bn"), (1e6, "m")):
        if size >= 0.9995 * unit:
            return f"{sign}{size / unit:,.0f} {name}" if size >= 999.5 * unit else f"{sign}{size / unit:.3g} {name}"
    return sign + (f"{size:,.0f}" if size >= 100 else f"{size:.3g}")


def line_text(line: str) -> str:
    """For the middle of a sentence."""
    label = COLUMNS[line].label
    return label if label.isupper() else label.lower()


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."
