"""I²'s spreads through time, as in exhibits 8 to 10 of Giesecke and Goldberg (2004)."""

import numpy as np
import pandas as pd

from brinkwatch.analysis.equity import structural
from brinkwatch.analysis.firm.case import SHORT_SPREAD_TENOR, FirmCase
from brinkwatch.analysis.inputs.rates import rates_at
from brinkwatch.models import incomplete_information

_EARLIER = (pd.DateOffset(weeks=1), pd.DateOffset(months=3), pd.DateOffset(years=1))


def short_spreads(case: FirmCase, recovery: float) -> pd.DataFrame:
    """Each day's date and one-month spread, and whether its leverage is the highest of six months."""
    days = case.days
    rate = rates_at(case.snapshot, days["currency"], days["date"], SHORT_SPREAD_TENOR, case.settings.rate).rate
    spread = incomplete_information.spread(
        rate=rate,
        horizon=SHORT_SPREAD_TENOR,
        uncertainty=case.settings.uncertainty,
        recovery=recovery,
        **structural.barrier_terms(days),
    )
    is_high = days["leverage"] > days["earlier_high"]
    return days[["date"]].assign(spread=structural.zero_without_debt(days, spread), is_leverage_high=is_high)


def term_structures(
    case: FirmCase, recovery: float, other_day: pd.Timestamp | None = None
) -> dict[pd.Timestamp, pd.DataFrame]:
    """By day, latest first: the last day's, and `other_day`'s or else those of a week, a quarter and a year before.

    A day with no result is left out.
    """
    last = case.require_result().today["date"]
    wanted = [last - offset for offset in _EARLIER] if other_day is None else [min(other_day, last)]
    counts = case.days["date"].searchsorted([last, *wanted], side="right")
    earlier = [case.on(day) for day in case.days["date"].iloc[np.unique(counts[counts > 0])[::-1] - 1]]
    return {then.as_of: then.term_structure(recovery) for then in earlier if then.has_result}
