"""Every issuer's curve in one currency on one day, and the risk-free curve they are measured against."""

import threading
from collections import ChainMap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from brinkwatch.analysis.inputs.bond_prices import PricedBonds, price_bonds
from brinkwatch.data.readers.tables.bond_table import yields_as_bonds
from brinkwatch.data.schema import conform
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.models.bonds.curve import Curve
from brinkwatch.models.bonds.default import RECOVERY, lower_envelope
from brinkwatch.models.bonds.fit import FEWEST_BONDS, CurveFit, fit_prices

AUTO, ENVELOPE, RATES = "auto", "envelope", "rates"
POOR_FIT_BP = 25.0
RATES_LAST = pd.Timedelta(days=10)
# A faster decay would let rounding in the shortest rate swing the instantaneous one, and with it every short spread.
_RATES_KAPPA = 2.0
# A page's callbacks ask for the same market or curve at once; one makes it and the others wait.
_fitting = threading.RLock()


@dataclass(frozen=True)
class BondSettings:
    recovery: float = RECOVERY
    risk_free: str = AUTO
    """ENVELOPE, RATES, an issuer's id, or AUTO: the stored rates where they reach five years, else the envelope."""
    svensson: bool = False
    left_out: frozenset[tuple[str, str]] = frozenset()
    """Issuer and bond id."""

    def __post_init__(self) -> None:
        if not 0 <= self.recovery < 1:
            raise InputError(f"Recovery cannot be {self.recovery:g}. Give a fraction from 0 to below 1, such as 0.4.")


DEFAULTS = BondSettings()


@dataclass(frozen=True)
class Issuer:
    firm: str
    date: pd.Timestamp
    currency: str
    day: PricedBonds = field(repr=False)
    rows: np.ndarray
    """The issuer's bonds among those of `day`."""
    fitted: np.ndarray
    """Those that the fit used, in its order."""
    fit: CurveFit | None

    def column(self, name: str, rows: np.ndarray | None = None) -> np.ndarray:
        return self.day.arrays[name][self.fitted if rows is None else rows]


class Issuers(Mapping[str, Issuer]):
    """A market's issuers by id. Each is fitted when first read, since most views need only one."""

    def __init__(self, priced: PricedBonds, rows: dict[str, np.ndarray], svensson: bool, negative: bool) -> None:
        self._priced, self._rows, self._svensson, self._negative = priced, rows, svensson, negative
        self._usable = {firm: own[priced.arrays["set_aside"][own] == ""] for firm, own in rows.items()}
        self._read: dict[str, Issuer] = {}

    def __getitem__(self, firm: str) -> Issuer:
        if firm not in self._read:
            with _fitting:
                if firm not in self._read:
                    self.adopt(firm, _fit(self._priced, self._usable[firm], self._svensson, self._negative))
        return self._read[firm]

    def __contains__(self, firm: object) -> bool:
        return firm in self._rows

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def adopt(self, firm: str, fit: CurveFit | None) -> None:
        """Take this as the issuer's fit, which another process may have made."""
        bonds, rows = self._priced.arrays, self._rows[firm]
        date, currency = pd.Timestamp(bonds["date"][rows[0]]), bonds["currency"][rows[0]]
        self._read[firm] = Issuer(firm, date, currency, self._priced, rows, self._usable[firm], fit)

    def unfitted_sizes(self) -> np.ndarray:
        """The number of usable bonds of each issuer not yet read."""
        return np.array([len(usable) for firm, usable in self._usable.items() if firm not in self._read])


@dataclass(frozen=True)
class RiskFree:
    curve: Curve | None
    description: str
    """What the curve is or, with no curve, why there is none."""
    longest: float = np.inf
    is_envelope: bool = False

    @property
    def reaches_five_years(self) -> bool:
        return self.curve is not None and self.longest > 4.9


@dataclass(frozen=True)
class Market:
    date: pd.Timestamp
    currency: str
    priced: PricedBonds
    issuers: Mapping[str, Issuer]
    stored_rates: RiskFree

    @cached_property
    def envelope(self) -> RiskFree:
        if not (fits := self.sound_fits):
            reason = "the lower envelope needs an issuer with a close fit to five maturities or more"
            return RiskFree(None, reason if self.curve_count else "no issuer has a curve")
        description = f"the lower envelope of {len(fits):,} {'issuer' if len(fits) == 1 else 'issuers'}"
        if len(fits) < self.curve_count:
            description += " with a well-fitted curve"
        return RiskFree(lower_envelope(fits, of_zero_rates=True), description, is_envelope=True)

    @cached_property
    def sound_fits(self) -> list[CurveFit]:
        """Those that may set the envelope. With no bond to spare, a curve follows any error in a quote."""
        fits = (issuer.fit for issuer in self.issuers.values())
        return [
            fit for fit in fits if fit and fit.converged and fit.covariance is not None and fit.rmse_bp <= POOR_FIT_BP
        ]

    @cached_property
    def curve_count(self) -> int:
        return sum(issuer.fit is not None for issuer in self.issuers.values())

    def uses_envelope(self, choice: str) -> bool:
        return choice == ENVELOPE or (choice == AUTO and not self.stored_rates.reaches_five_years)

    def risk_free(self, choice: str) -> RiskFree:
        if self.uses_envelope(choice):
            return self.envelope
        if choice in (AUTO, RATES):
            return self.stored_rates
        fit = self.issuers[choice].fit if choice in self.issuers else None
        if fit is None:
            return RiskFree(None, f"{choice} has no curve in this currency on this day")
        return RiskFree(fit.curve, f"the bonds of {choice}", fit.longest)


def build_market(priced: PricedBonds, rows: np.ndarray, rates: pd.DataFrame, svensson: bool = False) -> Market:
    """`rows` of `priced` share a date and a currency."""
    bonds = priced.bonds
    date, currency = bonds["date"].iloc[rows[0]], bonds["currency"].iloc[rows[0]]
    stored = stored_rates(rates, date, currency)
    usable = rows[priced.arrays["set_aside"][rows] == ""]
    # Several negative yields, or a negative stored rate, show that the market's rates are negative.
    negative = np.sum(priced.arrays["yield"][usable] < 0) > 1 or bool(stored.curve and stored.curve.zero(0.5) < 0)
    positions = bonds["firm"].iloc[rows].groupby(bonds["firm"].iloc[rows]).indices
    issuers = Issuers(priced, {str(firm): rows[own] for firm, own in positions.items()}, svensson, bool(negative))
    return Market(date, currency, priced, issuers, stored)


def _fit(priced: PricedBonds, rows: np.ndarray, svensson: bool, negative: bool) -> CurveFit | None:
    if len(rows) < FEWEST_BONDS:
        return None
    flows, dirty = priced.flows.take(rows), priced.arrays["dirty"][rows]
    return fit_prices(flows.times, flows.amounts, dirty, svensson=svensson, negative_rates=negative)


def without_bonds(market: Market, left_out: frozenset[tuple[str, str]], svensson: bool) -> Market:
    """The market with some bonds left out and their issuers fitted again."""
    refitted = {}
    for firm in {firm for firm, _ in left_out} & market.issuers.keys():
        issuer = market.issuers[firm]
        kept = np.array([(firm, bond) not in left_out for bond in issuer.column("id")], dtype=bool)
        negative = bool(issuer.fit and issuer.fit.allows_negative)
        fitted = issuer.fitted[kept]
        refitted[firm] = replace(issuer, fitted=fitted, fit=_fit(market.priced, fitted, svensson, negative))
    # ChainMap never writes to a later mapping, though its stubs ask for a mutable one.
    return replace(market, issuers=ChainMap(refitted, market.issuers)) if refitted else market  # type: ignore[arg-type]


def stored_rates(rates: pd.DataFrame, date: pd.Timestamp, currency: str) -> RiskFree:
    """The stored rates are par yields, so each is priced as the coupon of a bond at 100 and a curve is fitted."""
    recent = rates[(rates["date"] <= date) & (rates["date"] >= date - RATES_LAST) & (rates["tenor"] > 0)]
    own = recent[recent["currency"] == currency]
    latest = (own if len(own) else recent[recent["currency"] == ""]).sort_values("date")
    latest = latest.drop_duplicates("tenor", keep="last")
    if len(latest) < FEWEST_BONDS:
        return RiskFree(
            None, f"fewer than three {currency or 'unnamed-currency'} rates are stored in the ten days before"
        )
    bonds = yields_as_bonds(latest.assign(firm="rates", date=date, currency=currency), "par")
    priced = price_bonds(conform("bonds", bonds))
    usable = np.flatnonzero(priced.bonds["set_aside"] == "")
    flows, dirty = priced.flows.take(usable), priced.arrays["dirty"][usable]
    fit = fit_prices(flows.times, flows.amounts, dirty, highest_kappa=_RATES_KAPPA) if len(usable) > 2 else None
    if fit is None or not fit.converged:
        return RiskFree(None, "no curve fits the stored rates")
    day = latest["date"].max()
    description = f"the stored rates of {day.day} {day:%b %Y}"
    if fit.rmse_bp > 5:
        description += f" (fitted only to {fit.rmse_bp:.0f} bp)"
    return RiskFree(fit.curve, description, fit.longest)


@lru_cache(maxsize=32)
def _whole_market(snapshot: Snapshot, date: pd.Timestamp, currency: str, svensson: bool) -> Market:
    bonds = snapshot.table("bonds")
    priced = price_bonds(bonds[(bonds["date"] == date) & (bonds["currency"] == currency)])
    return build_market(priced, np.arange(len(priced.bonds)), snapshot.table("rates"), svensson)


@lru_cache(maxsize=32)
def _market_without(
    snapshot: Snapshot, date: pd.Timestamp, currency: str, svensson: bool, left_out: frozenset[tuple[str, str]]
) -> Market:
    return without_bonds(_whole_market(snapshot, date, currency, svensson), left_out, svensson)


def market_on(snapshot: Snapshot, date: pd.Timestamp, currency: str, settings: BondSettings = DEFAULTS) -> Market:
    """`date` is a day on which bonds in `currency` were quoted."""
    with _fitting:
        return _market_without(snapshot, date, currency, settings.svensson, settings.left_out)


@lru_cache(maxsize=4)
def quote_days(snapshot: Snapshot) -> pd.DataFrame:
    """firm, date, currency and the number of bonds, for each day on which an issuer is quoted; oldest first."""
    counts = snapshot.table("bonds").groupby(["firm", "date", "currency"]).size().rename("bonds").reset_index()
    return counts.sort_values(["date", "bonds"], kind="stable", ignore_index=True)


@lru_cache(maxsize=256)
def latest_quote(
    snapshot: Snapshot, firm: str, date: pd.Timestamp | None = None, currency: str | None = None
) -> tuple[pd.Timestamp, str] | None:
    """The issuer's last quote date up to `date`, and the currency in which it had most bonds then.

    A day with enough bonds for a curve is preferred to a later one within a month that has too few.
    """
    days = quote_days(snapshot)
    days = days[(days["firm"] == firm) & (days["date"] <= (date or pd.Timestamp.max))]
    days = days if currency is None else days[days["currency"] == currency]
    if days.empty:
        return None
    enough = days[(days["bonds"] >= FEWEST_BONDS) & (days["date"] >= days["date"].max() - pd.Timedelta(days=31))]
    last = (enough if len(enough) else days).iloc[-1]
    return last["date"], last["currency"]
