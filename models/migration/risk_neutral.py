"""Jarrow, Lando and Turnbull (1997): the risk-neutral chain that spreads by grade imply.

Each grade's row of the real-world generator Λ is scaled by its own risk premium, which is constant in time:

    Q(t) = exp(t·diag(π)·Λ)

So a firm leaves its grade π times as fast, and goes to the same places. A grade's spread depends on every premium,
so they are solved together. Scaling the generator, not the one-year matrix, keeps every row a distribution however
large π is, and serves a grade that has never defaulted directly.
"""

from dataclasses import dataclass

import numpy as np

from brinkwatch.models import cds
from brinkwatch.models.migration.chain import Floats, cumulative_default
from brinkwatch.models.migration.generator import exponential

PREMIUM_RANGE = (0.01, 100.0)
_STEPS_A_YEAR = 12
_TINY = 1e-12


@dataclass(frozen=True)
class RiskNeutral:
    rates: Floats
    """The generator, by the year."""
    premiums: Floats
    spreads: Floats
    """What the chain gives back. They differ from those asked for where no premiums can reach them."""


def par_spreads(rates: Floats, tenor: float, recovery: float, rate: float) -> Floats:
    """Each grade's CDS spread under a yearly generator."""
    steps = max(round(tenor * _STEPS_A_YEAR), 1)
    survival = np.maximum(1 - cumulative_default(exponential(rates * tenor / steps), steps), _TINY)
    hazards = -np.diff(np.log(survival), axis=0).T * steps / tenor
    ends = np.linspace(0, tenor, steps + 1)[1:]
    return cds.par_spread(tenors=ends, hazards=hazards, recovery=recovery, rate=rate, maturity=tenor)


def calibrate(rates: Floats, spreads: Floats, tenor: float, recovery: float, rate: float) -> RiskNeutral:
    """The premiums within `PREMIUM_RANGE` whose spreads come closest, in logs, to one positive spread a grade."""
    from scipy.optimize import least_squares

    def scaled(log_premiums: Floats) -> Floats:
        return rates * np.append(np.exp(log_premiums), 0)[:, None]

    def misses(log_premiums: Floats) -> Floats:
        return np.log((par_spreads(scaled(log_premiums), tenor, recovery, rate) + _TINY) / spreads)

    found = least_squares(misses, np.zeros(len(spreads)), bounds=np.log(PREMIUM_RANGE), max_nfev=60).x
    return RiskNeutral(scaled(found), np.exp(found), par_spreads(scaled(found), tenor, recovery, rate))
