"""Hull and White (1995): a European option whose writer may default, independently of the option's payoff.

It is worth exp(−(y − y*)T) of Black and Scholes's price, where y* is the riskless yield and y that of the writer's
zero-coupon bond of the same rank and maturity. This is equation 2.13 of Parnes's survey.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from brinkwatch.models.elementwise import Values, broadcast, positive, where_valid
from brinkwatch.models.options import black

__all__ = ["VulnerableOption", "value"]


@dataclass(frozen=True)
class VulnerableOption:
    call: Values
    put: Values
    riskless_call: Values
    riskless_put: Values
    share_lost: Values
    """What the writer's credit takes from either price."""


def value(
    *, spot: ArrayLike, strike: ArrayLike, vol: ArrayLike, expiry: ArrayLike, rate: ArrayLike, spread: ArrayLike
) -> VulnerableOption:
    """`spread` is y − y*, continuously compounded. NaN where an input is unusable."""

    def solve(*inputs: np.ndarray) -> tuple[np.ndarray, ...]:
        price, level, sd, years, r, credit = inputs
        call, put = black.call_and_put(price, level * np.exp(-r * years), sd * np.sqrt(years))
        kept = np.exp(-credit * years)
        return kept * call, kept * put, call, put, -np.expm1(-credit * years)

    inputs = broadcast(spot, strike, vol, expiry, rate, spread)
    valid = positive(*inputs[:4]) & np.isfinite(inputs[4]) & (inputs[5] >= 0)
    return VulnerableOption(*(row[()] for row in where_valid(valid, solve, inputs, outputs=5)))
