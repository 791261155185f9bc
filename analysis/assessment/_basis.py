"""What a basis declares about itself. Each file of `_bases/` registers one."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass

import numpy as np
import pandas as pd

from brinkwatch.analysis.declarations import Horizon
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.models.elementwise import Values

MARKET, ACCOUNTS, RATING, BANK = "market", "accounts", "rating", "bank"
# Data that has stopped still counts against a firm for this long, so that losing it never makes the firm safer.
LINGERING = np.timedelta64(365, "D")

Rows = Callable[[pd.DataFrame], np.ndarray]
Changes = Mapping[str, Values]
"""Relative changes by the names of `Shock`'s fields, each one number or one for each row.

`earnings` is added to the year's net income, as a share of assets.
"""


@dataclass(frozen=True)
class Driver:
    label: str
    words: str
    """A clause that gives the firm's own figure."""
    odds: float
    """How many times the typical firm's odds of default this alone gives."""


def _never(rows: pd.DataFrame) -> np.ndarray:
    return np.zeros(len(rows), bool)


@dataclass(frozen=True)
class Basis:
    """One way to a real-world probability. Its functions take a table with a row for each firm and day."""

    key: str
    source: str
    """Follows "from" in a sentence."""
    _: KW_ONLY
    precedence: int
    """Of the bases that apply to a row, the lowest leads."""
    applies: Rows
    hazards: Rows
    """Ten yearly hazards for each row."""
    interval: Callable[[pd.DataFrame, Horizon], tuple[np.ndarray, np.ndarray]]
    notch: Rows
    """The grade, from AAA's 0, before the workspace moves it."""
    challenges: Rows = _never
    """The rows in which it takes the lead if its one-year probability is the worse, or if no basis applies."""
    inputs: Callable[[Snapshot, pd.DataFrame], Mapping[str, np.ndarray]] = lambda snapshot, rows: {}
    """Columns of its own, from what was known on each row's `assessed_on`."""
    drivers: Callable[[pd.DataFrame], list[list[Driver]]] = lambda rows: [[] for _ in range(len(rows))]
    shocked: Callable[[pd.DataFrame, Changes], pd.DataFrame] = lambda rows, changes: rows
    """Moves its own columns alone, since every basis is given every row."""
    levers: Callable[[pd.Series], list[str]] = lambda row: []
    """The changes that move one row's probability."""


BASES: dict[str, Basis] = {}


def register_basis(basis: Basis) -> None:
    BASES[basis.key] = basis


def by_precedence() -> list[Basis]:
    return sorted(BASES.values(), key=lambda basis: basis.precedence)
