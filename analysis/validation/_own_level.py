"""The multiple that brings the model's probabilities to a default rate: a typed one, or the workspace's own."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from brinkwatch.analysis.assessment._level import stored_level
from brinkwatch.analysis.book.scores import assessed_on
from brinkwatch.analysis.register import leader
from brinkwatch.analysis.validation import comparison, defaults
from brinkwatch.analysis.validation.panel import Panel
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError

FEWEST_DEFAULTS = 3


@dataclass(frozen=True)
class ObservedLevel:
    multiple: float
    low: float
    high: float
    """The ends of its 95% interval, from resampling firms."""
    defaulted_firms: int
    rate: float

    @property
    def reason(self) -> str:
        return (
            f"this workspace's {self.defaulted_firms} defaults, a rate of {self.rate:.2%} a year "
            f"(95% interval {self.low:.2f} to {self.high:.2f} times)"
        )


def _multiple(snapshot: Snapshot, probabilities: pd.Series | np.ndarray, rate: float) -> float:
    """Of the model's own hazards, whatever level the probabilities were given at."""
    hazards = -np.log1p(-np.asarray(probabilities, float)) / stored_level(snapshot).multiple
    return float(np.exp(brentq(lambda log: -np.expm1(-hazards * np.exp(log)).mean() - rate, -30, 30)))


def mean_probability(snapshot: Snapshot) -> float:
    """Over the living firms at "Latest"."""
    return float(assessed_on(snapshot)["real_world_pd_1y"].mean())


def multiple_for_rate(snapshot: Snapshot, rate: float) -> float:
    """At which `mean_probability` is `rate`."""
    if not 0 < rate < 0.5:
        raise InputError("The default rate must be above 0% and below 50%.")
    probabilities = assessed_on(snapshot)["real_world_pd_1y"].dropna()
    if probabilities.empty:
        raise InputError("No firm has a probability yet, so there is no level to shift.")
    return _multiple(snapshot, probabilities, rate)


def observed_level(panel: Panel) -> ObservedLevel:
    """At which the firm-months tested would have had their observed default rate."""
    record, column = defaults.record(panel), leader().column
    if record.defaulted_firms < FEWEST_DEFAULTS:
        raise InputError(f"A level of your own needs {FEWEST_DEFAULTS} defaults or more.")
    multiple = _multiple(panel.snapshot, comparison.sample(panel, "default").having(column)[column], record.observed)
    low, high = (multiple * record.level.value / end for end in (record.level.upper, record.level.lower))
    return ObservedLevel(multiple, low, high, record.defaulted_firms, record.observed)
