"""Bonds priced from a known curve by numerical integration, sharing no code with the fit."""

import numpy as np
import pandas as pd
from scipy.integrate import cumulative_simpson

DAY = pd.Timestamp("2020-03-16")


def discount(parameters, times):
    a0, a1, a2, kappa, a3, kappa2 = (*parameters, 0, 1)[:6]
    grid = np.arange(0, 365 * 31 + 1) / 365
    forward = a0 + (a1 + a2 * grid) * np.exp(-kappa * grid) + a3 * grid * np.exp(-kappa2 * grid)
    return np.exp(-np.interp(times, grid, cumulative_simpson(forward, x=grid, initial=0)))


def payments(years, coupon=0.04):
    """Times and amounts of annual bonds that have just paid a coupon, a row each."""
    years = np.asarray(years)[:, None]
    steps = np.arange(1, years.max() + 1)
    return np.where(steps <= years, steps, 0.0), 100 * (coupon * (steps <= years) + (steps == years))


def quotes(parameters, years, noise_bp=0.0, seed=0):
    """Times, amounts and dirty prices."""
    times, amounts = payments(years)
    shifts = np.random.default_rng(seed).normal(0, noise_bp * 1e-4, (len(times), 1))
    return times, amounts, (amounts * discount(parameters, times) * np.exp(-shifts * times)).sum(axis=1)


def bond_rows(firm, parameters, years=(1, 2, 3, 4, 5, 7, 10, 15), currency="EUR", date=DAY):
    """Rows of the bonds table."""
    dates = pd.DatetimeIndex([date + pd.DateOffset(years=count) for count in range(1, max(years) + 1)])
    factors = discount(parameters, (dates - date).days / 365)
    prices = [4 * factors[:count].sum() + 100 * factors[count - 1] for count in years]
    terms = {"currency": currency, "coupon": 0.04, "frequency": 1, "day_count": "Act/Act"}
    ids = [f"{firm}-{count}" for count in years]
    maturities = dates[np.array(years) - 1]
    return pd.DataFrame({"firm": firm, "date": date, "bond": ids, "maturity": maturities, "price": prices, **terms})


def many_issuers(count, years=(1, 2, 3, 4, 5, 7, 10, 15)):
    """Each issuer yields 1 bp more than the one before, and the ids run the other way."""
    names = [f"I{count - rank:04}" for rank in range(count)]
    return pd.concat(
        bond_rows(name, (0.04 + rank * 1e-4, -0.01, 0.004, 0.5), years) for rank, name in enumerate(names)
    ).reset_index(drop=True)
