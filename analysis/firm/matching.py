"""The barrier uncertainty at which I²'s five-year spread is the firm's own CDS quote."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from brinkwatch.analysis.equity import structural
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.inputs.rates import rates_at
from brinkwatch.analysis.spreads.quotes import TENOR, quoted_on
from brinkwatch.models import incomplete_information

# The slider's own steps.
_LEVELS = np.arange(96) / 10


@dataclass(frozen=True)
class Match:
    quote: float
    quote_date: pd.Timestamp
    spread: float
    """I²'s, at the case's own uncertainty."""
    uncertainty: float | None
    """The lowest that matches, to the slider's step. None if none does."""
    lowest: float
    highest: float
    """The range of I²'s spread over the slider."""


def matching_uncertainty(case: FirmCase, recovery: float) -> Match | None:
    """None without a fresh quote, or where I² has no spread. The spread need not rise with the uncertainty."""
    quoted = quoted_on(case.snapshot, pd.Series([case.firm]), pd.Series([case.as_of]))
    if not quoted.is_fresh[0] or not case.has_result or not case.today["default_point"] > 0:
        return None
    day, quote = case.days.tail(1), float(quoted.spread()[0])
    found = incomplete_information.spread(
        rate=rates_at(case.snapshot, day["currency"], day["date"], TENOR, case.settings.rate).rate,
        horizon=TENOR,
        uncertainty=np.append(_LEVELS, case.settings.uncertainty),
        recovery=recovery,
        **structural.barrier_terms(day),
    )
    spreads, own = np.asarray(found)[:-1], float(np.asarray(found)[-1])
    if np.isnan(spreads).any():
        return None
    misses, level = spreads - quote, None
    if len(crossings := np.flatnonzero((misses[:-1] > 0) != (misses[1:] > 0))):
        first = crossings[0]
        level = float(_LEVELS[first + np.abs(misses[first : first + 2]).argmin()])
    return Match(quote, pd.Timestamp(quoted.dates[0]), own, level, float(spreads.min()), float(spreads.max()))
