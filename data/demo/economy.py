"""The demo's calendar, interest rates, exchange rates and business cycle."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

DAY = 1 / 252
TENORS = np.array([0.25, 0.5, 1, 2, 5, 10])
FX_VOL = {"EUR": 0.08, "GBP": 0.09, "BRL": 0.16}
_DOLLARS_AT_START = {"EUR": 1.1, "GBP": 1.45, "BRL": 0.27}
# The short rate in the first, fourth, sixth, eighth and last year, and the long rate.
_RATES = {
    "USD": ((0.005, 0.022, 0.003, 0.048, 0.038), 0.036),
    "EUR": ((-0.003, -0.005, -0.006, 0.033, 0.02), 0.02),
    "GBP": ((0.005, 0.007, 0.002, 0.047, 0.04), 0.033),
    "BRL": ((0.12, 0.06, 0.03, 0.12, 0.11), 0.1),
}


@dataclass(frozen=True)
class Economy:
    days: pd.DatetimeIndex
    market: np.ndarray
    """The standard normal shock that all firms share each day, with a recession in 2020."""
    short_rate: dict[str, np.ndarray]
    log_dollars: dict[str, np.ndarray]
    """The log of each currency's price in dollars."""

    def zero_rate(self, currency: str, tenor: float | np.ndarray, day: int | slice = slice(None)) -> np.ndarray:
        long_rate = _RATES[currency][1]
        return long_rate + (self.short_rate[currency][day] - long_rate) * -np.expm1(-0.4 * tenor) / (0.4 * tenor)

    def par_yield(self, currency: str, tenor: float) -> np.ndarray:
        """What is quoted and stored: a bond-equivalent yield, with coupons twice a year."""
        if tenor < 0.5:
            return np.expm1(self.zero_rate(currency, tenor) * tenor) / tenor
        discounts = [np.exp(-self.zero_rate(currency, time) * time) for time in np.arange(0.5, tenor + 0.25, 0.5)]
        return 2 * (1 - discounts[-1]) / np.sum(discounts, axis=0)

    def log_fx(self, home: str, foreign: str) -> np.ndarray:
        """Foreign currency per unit of home currency."""
        return self.log_dollars[home] - self.log_dollars[foreign]

    def rates_table(self) -> pd.DataFrame:
        return pd.concat(
            pd.DataFrame({"date": self.days, "currency": name, "tenor": tenor, "rate": self.par_yield(name, tenor)})
            for name in _RATES
            for tenor in TENORS
        ).round({"rate": 6})

    def fx_table(self) -> pd.DataFrame:
        return pd.concat(
            pd.DataFrame({"date": self.days, "base": name, "quote": "USD", "rate": np.exp(self.log_dollars[name])})
            for name in FX_VOL
        ).round({"rate": 7})


def simulate_economy(rng: np.random.Generator) -> Economy:
    weekdays = pd.bdate_range("2016-01-04", "2025-12-31")
    holidays = [101, 102, 501, 704, 705, 815, 1101, 1111, 1224, 1225, 1226, 410, 411]
    days = weekdays[~(weekdays.month * 100 + weekdays.day).isin(holidays)]
    elapsed = np.linspace(0, 10, len(days))
    market = rng.standard_normal(len(days))
    market -= 0.32 * ((days >= pd.Timestamp("2020-02-01")) & (days < pd.Timestamp("2020-06-01")))
    market += 0.1 * ((days >= pd.Timestamp("2020-09-01")) & (days < pd.Timestamp("2021-09-01")))
    short_rate = {
        name: np.interp(elapsed, (0, 3.5, 5, 7.5, 10), path) + np.cumsum(rng.normal(0, 6e-5, len(days)))
        for name, (path, _) in _RATES.items()
    }
    log_dollars = {"USD": np.zeros(len(days))} | {
        name: np.log(_DOLLARS_AT_START[name]) + np.cumsum(rng.normal(0, vol * np.sqrt(DAY), len(days)))
        for name, vol in FX_VOL.items()
    }
    return Economy(days, market, short_rate, log_dollars)
