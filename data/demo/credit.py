"""What the demo's agencies, bond market and CDS market make of each firm."""

import numpy as np
import pandas as pd

from brinkwatch.data.demo.economy import Economy
from brinkwatch.data.demo.firm_paths import Path
from brinkwatch.data.rating_scale import NOTCHES
from brinkwatch.models import cds

RATING_LAG_MONTHS = 6
GOVERNMENT = "Treasury (simulated)"
RECOVERY = 0.3265
# An agency acts once its view is this many notches from its rating.
_RELUCTANCE = 1.3


def _last_in_periods(days: pd.DatetimeIndex, months: int) -> np.ndarray:
    """The position of each period's last day. `resample` would slow the demo's first start."""
    periods = days.to_numpy().astype("M8[M]").astype(int) // months
    return np.flatnonzero(np.diff(periods, append=periods[-1] + 1))


def deserved_notch(path: Path) -> pd.Series:
    """The notch that the true distance to default deserves at each month's end."""
    last = _last_in_periods(days := pd.DatetimeIndex(path.truth["date"]), months=1)
    distance = path.truth["distance_to_default"].to_numpy()[last].clip(max=14)
    notches = np.interp(distance, (-0.5, 1, 2.5, 4, 6, 9, 14), (19, 16.5, 13.5, 10.5, 7.5, 4, 0.5))
    return pd.Series(notches, days[last] + pd.offsets.BMonthEnd(0))


def ratings(path: Path, agency: str, rng: np.random.Generator) -> pd.DataFrame:
    """Ratings that follow the truth `RATING_LAG_MONTHS` late."""
    deserved = deserved_notch(path)
    view = deserved.shift(RATING_LAG_MONTHS).bfill() + rng.normal(0, 0.5)
    last_day = path.truth["date"].iloc[-1]
    current = int(np.clip(round(view.iloc[0]), 0, 20))
    actions = [(path.truth["date"].iloc[0], current)]
    for month_end, notch in view[view.index < last_day].items():
        if abs(notch - current) >= _RELUCTANCE and (moved := int(np.clip(round(notch), 0, 20))) != current:
            current = moved
            actions.append((month_end - pd.Timedelta(days=int(rng.integers(0, 15))), current))
    if path.defaulted:
        actions.append((last_day, NOTCHES.index("D")))
    return pd.DataFrame(
        [(path.firm.firm, date, agency, NOTCHES[notch]) for date, notch in actions],
        columns=["firm", "date", "agency", "rating"],
    )


def bonds(path: Path | None, economy: Economy, rng: np.random.Generator) -> pd.DataFrame:
    """Quarterly quotes of annual-coupon dollar bonds. With no path, the government's."""
    name = path.firm.firm if path else GOVERNMENT
    notches = deserved_notch(path) if path else None
    last_day = path.truth["date"].iloc[-1] if path else economy.days[-1]
    month = int(rng.integers(1, 13))
    coupons = {year: int(rng.integers(24, 52) if path else rng.integers(12, 32)) / 800 for year in range(2016, 2038)}
    rows = []
    for day in _last_in_periods(economy.days, months=3):
        date = economy.days[int(day)]
        if date > last_day:
            break
        next_year = date.year + (date >= pd.Timestamp(date.year, month, 15))
        coupon_dates = np.array([f"{year}-{month:02}-15" for year in range(next_year - 1, next_year + 11)], "M8[D]")
        times = (coupon_dates - np.datetime64(date, "D")).astype(float) / 365
        discount = np.exp(-economy.zero_rate("USD", times[1:], day) * times[1:])
        if notches is not None:
            discount *= 1 - (1 - RECOVERY) * _cumulative_default(
                notches.to_numpy(float)[notches.index <= date][-1], times[1:]
            )
        for index, year in enumerate(range(next_year, next_year + 11)):
            if times[index + 1] > 0.25 and (path is None or year % 3 != month % 3):
                accrued = 100 * coupons[year] * -times[0] / (times[1] - times[0])
                dirty = 100 * (coupons[year] * discount[: index + 1].sum() + discount[index])
                dirty *= 1 + rng.normal(0, 2e-4 if path else 3e-5) * times[index + 1]
                rows.append(
                    (date, f"{name[:4].upper()} {year}", coupons[year], coupon_dates[index + 1], dirty - accrued)
                )
    table = pd.DataFrame(rows, columns=["date", "bond", "coupon", "maturity", "price"]).round({"price": 3})
    return table.assign(firm=name, currency="USD", frequency=1, day_count="Act/Act")


def cds_quotes(path: Path, rng: np.random.Generator) -> pd.DataFrame:
    """Month-end curves from the hazards that price the bonds, with a gap of the firm's own that comes and goes.

    They are tilted upwards, as real curves are until a firm nears distress.
    """
    notches = deserved_notch(path)
    notches = notches[notches.index <= path.truth["date"].iloc[-1]]
    tenors, years = np.array([1.0, 3, 5, 7, 10]), np.arange(1.0, 11)
    gap, hazards = rng.normal(0, 0.25), []
    for notch in notches:
        gap = 0.95 * gap + rng.normal(0, 0.08)
        tilt = 1 + np.interp(notch, (13, 18), (0.3, 0)) * (np.minimum(years, 6) - 3)
        hazards.append(np.exp(gap) * tilt * np.diff(-np.log1p(-_cumulative_default(notch, years)), prepend=0))
    spreads = cds.par_spread(tenors=years, hazards=np.array(hazards)[:, None], rate=0.02, maturity=tenors)
    quotes = {"date": notches.index.repeat(len(tenors)), "tenor": np.tile(tenors, len(notches))}
    table = pd.DataFrame({"firm": path.firm.firm, **quotes, "spread": spreads.ravel().round(6)})
    return table.assign(recovery=cds.RECOVERY, currency=path.firm.currency)


def _cumulative_default(notch: float, times: np.ndarray) -> np.ndarray:
    """The hazard starts at the notch's own and drifts toward a mid-grade one, so weak firms' curves invert."""
    now = 0.002 * np.exp(0.15 * notch + 0.007 * notch**2)
    eventually = now**0.65 * 0.035**0.35
    return -np.expm1(-eventually * times + (now - eventually) * np.expm1(-0.3 * times) / 0.3)
