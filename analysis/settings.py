"""The choices behind a default probability, and what-if shocks."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from brinkwatch.errors import InputError
from brinkwatch.models.incomplete_information import DEFAULT_UNCERTAINTY

DEFAULT_POINTS = {
    "standard": "Short-term + ½ long-term debt",
    "short": "Short-term debt",
    "current": "Current + ½ other liabilities",
    "total": "Total liabilities",
    "ladder": "Liability ladder at its duration",
}
VOLATILITIES = {"year": "Last 252 days", "quarter": "Last 60 days", "weighted": "Exponentially weighted"}
ASSET_METHODS = {"equations": "Merton's two equations", "kmv": "KMV's iteration"}
# Stands in, with a flag, where no rate is stored for a firm's currency.
ASSUMED_RATE = 0.03
# Of a total debt. In 2019-24, 1,958 listed US firms owed 12% of all their debt within a year, and 16% on average.
ASSUMED_SHORT_SHARE = 0.15


@dataclass(frozen=True)
class Settings:
    uncertainty: float = DEFAULT_UNCERTAINTY
    horizon: float = 1.0
    default_point: str = "standard"
    volatility: str = "year"
    asset_method: str = "equations"
    rate: float | None = None
    """A constant that replaces the stored rates."""

    def __post_init__(self) -> None:
        for name, choices in (
            ("default_point", DEFAULT_POINTS),
            ("volatility", VOLATILITIES),
            ("asset_method", ASSET_METHODS),
        ):
            if getattr(self, name) not in choices:
                label = name.replace("_", " ")
                raise InputError(f"Unknown {label} '{getattr(self, name)}'. Choose from: {', '.join(choices)}.")
        if not 0 <= self.uncertainty < 10:
            raise InputError("Barrier uncertainty must be at least 0 and below 10.")
        if not 0 < self.horizon < math.inf:
            raise InputError("The horizon must be a number of years above 0.")
        if self.rate is not None and not abs(self.rate) <= 1:
            raise InputError("Give the rate as a fraction between -1 and 1, such as 0.03 for 3%.")


@dataclass(frozen=True)
class Shock:
    """Relative changes that hit on the day scored: -0.3 is a fall of 30%."""

    equity: float = 0.0
    debt: float = 0.0
    volatility: float = 0.0
    devaluation: float = 0.0
    """The home currency's loss against the firm's foreign ones. It moves only firms with a stored exposure."""
    uncertainty: float | None = None
    """The barrier's, in place of the usual 2."""
    fx_correlation: float | None = None
    """Of a firm's assets with its home currency, in place of the estimate. It too needs a stored exposure."""

    @property
    def relative_changes(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in ("equity", "debt", "volatility", "devaluation")}

    def __bool__(self) -> bool:
        return any(self.relative_changes.values()) or (self.uncertainty, self.fx_correlation) != (None, None)

    def __str__(self) -> str:
        changes = (
            ("equity", self.equity),
            ("debt", self.debt),
            ("volatility", self.volatility),
            ("home currency", -self.devaluation),
        )
        levels = (("barrier uncertainty", self.uncertainty), ("exchange-rate correlation", self.fx_correlation))
        parts = [f"{name} {change:+.0%}".replace("-", "−") for name, change in changes if change]
        parts += [f"{name} " + f"{level:g}".replace("-", "−") for name, level in levels if level is not None]
        return ", ".join(parts) or "no shock"


# Each what-if's limits, and an example of it.
_WHAT_IFS = {
    "equity": (-0.9999, 10.0, "-0.3 for a fall of 30%"),
    "debt": (-1.0, 10.0, "0.5 for half as much again"),
    "volatility": (-0.99, 10.0, "0.5 for half as much again"),
    "devaluation": (0.0, 0.99, "0.2 for 20%"),
    "uncertainty": (0.0, 9.99, "6"),
    "fx_correlation": (-1.0, 1.0, "0.8"),
}


def typed_shock(texts: Iterable[str]) -> Shock:
    """From NAME=VALUE, once for each name. A value is a fraction, or a percentage with its sign."""
    values: dict[str, float] = {}
    for text in texts:
        given, _, number = (part.strip() for part in text.partition("="))
        if (name := given.lower().replace("-", "_")) not in _WHAT_IFS:
            raise InputError(f"'{text}' is no what-if. Write NAME=VALUE, with a name from: {', '.join(_WHAT_IFS)}.")
        if name in values:
            raise InputError(f"The what-if {name} is given twice. Keep one.")
        low, high, example = _WHAT_IFS[name]
        try:
            values[name] = float(number.replace("−", "-").removesuffix("%")) / (100 if number.endswith("%") else 1)
        except ValueError:
            values[name] = math.nan
        if not low <= values[name] <= high:
            raise InputError(f"'{text}': {name} takes a number from {low:g} to {high:g}, such as {example}.")
    return Shock(**values)


DEFAULTS = Settings()
NO_SHOCK = Shock()
