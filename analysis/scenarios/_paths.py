"""The variables that a scenario can move, and their paths by quarter."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from brinkwatch.errors import InputError

LONGEST = 20
# After its last quarter a scenario fades out over this many more, and its effects are followed for `YEARS`.
_FADING, YEARS = 4, 6
# A path of growth is the gap from this yearly rate, since any one quarter's is too noisy to start from.
USUAL_GROWTH = 0.02


@dataclass(frozen=True)
class Variable:
    label: str
    is_relative: bool
    """A relative change, in percent on screen. The others are differences, in points."""
    low: float
    high: float
    takes: str = ""
    """What a path may be confined to: a "sector" or a "currency"."""


VARIABLES = {
    "shares": Variable("Shares", True, -0.99, 10, "sector"),
    "volatility": Variable("Market volatility", True, -0.9, 10),
    "spread": Variable("BBB spread", False, -0.1, 0.25),
    "rates": Variable("Interest rates", False, -0.25, 0.5),
    "growth": Variable("Growth", False, -0.6, 0.6),
    "unemployment": Variable("Unemployment", False, -0.2, 0.4),
    "currency": Variable("Currency", True, -0.95, 10, "currency"),
    "revenue": Variable("Revenue", True, -0.99, 10, "sector"),
    "margin": Variable("EBITDA margin", False, -1, 1, "sector"),
    "new_debt": Variable("New debt ÷ assets", False, 0, 2, "sector"),
}
_HARMFUL_SIGNS = dict.fromkeys(("shares", "growth", "revenue", "margin"), -1)
_HARMFUL_SIGNS |= dict.fromkeys(("volatility", "spread", "rates", "unemployment"), 1)


def in_sector(sectors: np.ndarray, wanted: str) -> np.ndarray:
    return np.array([str(sector).casefold() == wanted.casefold() for sector in sectors], bool)


@dataclass(frozen=True)
class Path:
    variable: str
    values: tuple[float, ...]
    """For each quarter, the change since the start, as a fraction."""
    of: str = ""
    """A sector, whose change comes on top of all firms'; or a currency, which moves against all others."""

    @property
    def label(self) -> str:
        return ": ".join(filter(None, [VARIABLES[self.variable].label, self.of]))

    @property
    def unit(self) -> str:
        return "%" if VARIABLES[self.variable].is_relative else "points"

    def __str__(self) -> str:
        """Its worst quarter or, if none is bad, its furthest."""
        harmful = [value for value in self.values if value * _HARMFUL_SIGNS.get(self.variable, 0) > 0]
        size, variable = 100 * max(harmful or self.values, key=abs), VARIABLES[self.variable]
        amount = f"{size:+.0f}%" if variable.is_relative else f"{round(size, 1):+g} points"
        noun = variable.label if variable.label[1].isupper() else variable.label.lower()
        name = self.of if self.variable == "currency" else f"{self.of} {noun}".strip()
        return f"{name} {amount.replace('-', '−')}"

    def checked(self) -> "Path":
        variable = VARIABLES[self.variable]
        if not 0 < len(self.values) <= LONGEST:
            raise InputError(f"{self.label} needs 1 to {LONGEST} quarters.")
        if variable.takes == "currency" and not (len(self.of) == 3 and self.of.isalpha()):
            raise InputError("A currency's path needs its three-letter code, such as USD.")
        if self.of and not variable.takes:
            raise InputError(f"{variable.label} cannot be confined to “{self.of}”. Leave that cell empty.")
        for quarter, value in enumerate(self.values, 1):
            if not variable.low <= value <= variable.high:
                raise InputError(
                    f"{self.label} in quarter {quarter} is {100 * value:g}. Give the change since the start, in "
                    f"{self.unit}, from {100 * variable.low:g} to {100 * variable.high:g}."
                )
        return replace(self, of=self.of.upper()) if variable.takes == "currency" else self

    def scaled(self, multiple: float) -> "Path":
        """Relative changes compound, so twice a fall of half is a fall of three quarters."""
        variable, values = VARIABLES[self.variable], np.array(self.values)
        values = (1 + values) ** multiple - 1 if variable.is_relative else values * multiple
        return replace(self, values=tuple(values.clip(variable.low, variable.high).tolist()))

    @property
    def quarterly(self) -> np.ndarray:
        """Over `YEARS`, with the fading after its end."""
        fading = self.values[-1] * np.linspace(1, 0, _FADING + 1)[1:]
        return np.pad(np.append(self.values, fading), (0, 4 * YEARS - len(self.values) - _FADING))


def quarterly(paths: Iterable[Path], variable: str) -> np.ndarray:
    """A variable's path for the whole economy; zeros if it has none."""
    return next((path.quarterly for path in paths if path.variable == variable and not path.of), np.zeros(4 * YEARS))


def by_year(quarters: np.ndarray) -> np.ndarray:
    return quarters.reshape(YEARS, 4).mean(axis=1)


def for_sectors(paths: Iterable[Path], variable: str, sectors: np.ndarray, with_all_firms: bool = True) -> np.ndarray:
    """Each year's mean change, a row a firm."""
    changes = np.zeros((len(sectors), YEARS))
    for path in paths:
        if path.variable == variable and (path.of or with_all_firms):
            own, yearly = in_sector(sectors, path.of) if path.of else slice(None), by_year(path.quarterly)
            changes[own] += yearly * (1 + changes[own]) if VARIABLES[variable].is_relative else yearly
    return changes


def borrowing_cost(paths: Iterable[Path]) -> np.ndarray:
    """Each year's change in the rate on debt. A cut counts only beyond the spread's greatest rise so far."""
    rates, spread = (quarterly(paths, name) for name in ("rates", "spread"))
    return by_year(np.maximum(rates, np.minimum(rates + np.maximum.accumulate(spread.clip(min=0)), 0)))
