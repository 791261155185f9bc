"""What a model or a signal declares about itself. `register` lists them."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass

import numpy as np
import pandas as pd

from brinkwatch.analysis.settings import Settings

Horizon = float | np.ndarray


@dataclass(frozen=True)
class Model:
    """A probability of default for any firm-day and any horizon."""

    key: str
    label: str
    probability: Callable[[pd.DataFrame, Horizon, Settings], np.ndarray]
    """Takes calibrated days with `horizon_rate`, and one horizon in years or one for each day. NaN is no answer."""
    _: KW_ONLY
    colour: str
    help: str
    is_risk_neutral: bool = True
    dash: str = "solid"
    """Tells its line apart in black and white."""
    on_request: bool = False
    """Computed only when asked for, and so left off the watchlist, the firm's main chart and the standard packs."""

    @property
    def column(self) -> str:
        return f"{self.key}_pd"

    @property
    def kind(self) -> str:
        return "risk-neutral" if self.is_risk_neutral else "real-world"


@dataclass(frozen=True)
class Signal:
    """Any other measure that validation judges. It is higher for a riskier firm."""

    key: str
    label: str
    _: KW_ONLY
    colour: str
    help: str
    dash: str = "solid"
    is_probability: bool = False
    is_risk_neutral: bool = False
    values: Callable[[pd.DataFrame], pd.Series] | None = None
    """Takes every month-end's scored rows for some firms. None if they already have a column named `key`."""
