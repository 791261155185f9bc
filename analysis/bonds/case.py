"""One issuer on one day, with the analyst's what-if: all that the bonds page shows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from brinkwatch.analysis.bonds.market import DEFAULTS, BondSettings, Market, latest_quote, market_on, quote_days
from brinkwatch.analysis.bonds.measures import STALE_AFTER, Measures, measure
from brinkwatch.analysis.inputs.bond_prices import bond_ids
from brinkwatch.analysis.inputs.firms import label_of
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.models.bonds.curve import Curve
from brinkwatch.models.bonds.default import DefaultCurve, default_curve
from brinkwatch.models.bonds.fit import FEWEST_BONDS

_FEW_BONDS, _SHORT_LIST, _NEAREST_DAYS = 5, 40, 8


@dataclass(frozen=True)
class Bend:
    """Changes to the four parameters: three are added, and κ is multiplied."""

    a0: float = 0.0
    a1: float = 0.0
    a2: float = 0.0
    kappa: float = 1.0

    def applied_to(self, curve: Curve) -> Curve:
        moved = {name: getattr(curve, name) + getattr(self, name) for name in ("a0", "a1", "a2")}
        return replace(curve, **moved, kappa=curve.kappa * self.kappa)


@lru_cache(maxsize=4)
def issuers(snapshot: Snapshot) -> pd.Series:
    """Each issuer's largest number of bonds on one day, indexed by issuer."""
    return quote_days(snapshot).groupby("firm")["bonds"].max()


def _by_yield(market: Market) -> pd.DataFrame:
    """The number of bonds and the median yield of each issuer that has enough for a curve, highest first."""
    bonds = market.priced.bonds
    yields = bonds[bonds["set_aside"] == ""].groupby("firm")["yield"].agg(["size", "median"])
    return yields[yields["size"] >= FEWEST_BONDS].sort_values("median", ascending=False, kind="stable")


def _highest_yielding(market: Market) -> list[str]:
    """A short list that needs no fit, with the issuers of many bonds first."""
    yields = _by_yield(market).assign(has_many=lambda rows: rows["size"] > _FEW_BONDS)
    return list(yields.sort_values(["has_many", "median"], ascending=False).index[:_SHORT_LIST])


def usual_issuer(snapshot: Snapshot, date: pd.Timestamp | None = None) -> str:
    """The issuer to open on: of those last quoted with a curve, the one whose bonds yield most."""
    days = quote_days(snapshot)
    if days.empty:
        raise InputError(
            "No bond prices are stored. Curves need a firm, date, coupon, maturity and price for each bond."
        )
    days = days[days["date"] <= date] if date is not None and days["date"].min() <= date else days
    fitted = days[days["bonds"] >= FEWEST_BONDS]
    # A day's bonds may all be set aside, or its one issuer have nothing to be measured against, so others are tried.
    quoted = fitted.groupby(["date", "currency"])["firm"].size().iloc[::-1].reset_index()
    tried = pd.concat([quoted.head(_NEAREST_DAYS), quoted[quoted["firm"] > 1].head(1)])
    unmeasured = []
    for day, currency, count in tried.to_numpy():
        market = market_on(snapshot, day, currency)
        listed = [market.issuers[firm] for firm in _highest_yielding(market)]
        ranked = [(len(one.fitted) > _FEW_BONDS, float(one.fit.curve.zero(5.0)), one.firm) for one in listed if one.fit]
        with_curve = (firm for *_, firm in sorted(ranked, reverse=True) if BondCase(snapshot, firm, date).has_curve)
        if (firm := next(with_curve, None)) is not None:
            if count > 1 or market.stored_rates.reaches_five_years:
                return firm
            unmeasured.append(firm)
    return unmeasured[0] if unmeasured else (fitted if len(fitted) else days).iloc[-1]["firm"]


def bonds_of(snapshot: Snapshot, firm: str) -> list[str]:
    """The ids of all the issuer's bonds, latest maturity first."""
    bonds = snapshot.table("bonds", [firm]).sort_values("maturity", ascending=False)
    return list(bond_ids(bonds).unique()) if len(bonds) else []


@dataclass(frozen=True)
class BondCase:
    snapshot: Snapshot
    firm: str
    date: pd.Timestamp | None = None
    currency: str | None = None
    settings: BondSettings = DEFAULTS
    bend: Bend = Bend()

    @property
    def label(self) -> str:
        return label_of(self.snapshot, self.firm)

    @cached_property
    def quote(self) -> tuple[pd.Timestamp, str]:
        found = latest_quote(self.snapshot, self.firm, self.date, self.currency)
        if found is None:
            where = f" in {self.currency}" if self.currency else ""
            when = f" on or before {self.date:%Y-%m-%d}" if self.date is not None else ""
            raise InputError(f"{self.firm} has no bond prices{where}{when}. Choose another issuer or date.")
        return found

    @cached_property
    def measures(self) -> Measures:
        return measure(market_on(self.snapshot, *self.quote, self.settings), self.firm, self.settings)

    @property
    def warnings(self) -> list[str]:
        doubts = [doubt.sentence for doubt in self.measures.doubts]
        if self.date is not None and self.date - self.quote[0] > STALE_AFTER:
            return [f"The last bond prices are from {self.quote[0]:%Y-%m-%d}, long before the date asked for.", *doubts]
        return doubts

    @cached_property
    def bent(self) -> Curve | None:
        """The what-if curve, if any slider has moved."""
        fit = self.measures.issuer.fit
        return self.bend.applied_to(fit.curve) if fit and self.bend != Bend() else None

    @cached_property
    def bent_default(self) -> DefaultCurve | None:
        fit, risk_free = self.measures.issuer.fit, self.measures.risk_free.curve
        if not (fit and risk_free and self.bent):
            return None
        return default_curve(self.bent, risk_free, quoted_until=fit.longest, recovery=self.settings.recovery)

    def beside(self, firms: Sequence[str]) -> tuple[list["BondCase"], list[str]]:
        """This issuer and those firms, unbent; and the firms that have no curve in this currency.

        Each firm is taken on its own last quotes up to the date, against the risk-free curve of that day. With no
        firms, those of the highest, the middle and the lowest yield.
        """
        currency = self.quote[1]
        if not firms and (ranked := [firm for firm in self._by_last_yield() if firm != self.firm]):
            firms = [ranked[0], ranked[len(ranked) // 2], ranked[-1]]
        named = dict.fromkeys([self.firm, *firms])
        cases = [BondCase(self.snapshot, firm, self.date, currency, self.settings) for firm in named]
        absent = [case.firm for case in cases[1:] if not case.has_curve]
        return [case for case in cases if case.firm not in absent], absent

    @property
    def has_curve(self) -> bool:
        if latest_quote(self.snapshot, self.firm, self.date, self.currency) is None:
            return False
        return market_on(self.snapshot, *self.quote, self.settings).issuers[self.firm].fit is not None

    def _by_last_yield(self) -> list[str]:
        """The issuers in this currency that were last quoted around this one's day, the highest yield first."""
        days, (date, currency) = quote_days(self.snapshot), self.quote
        days = days[(days["currency"] == currency) & (days["bonds"] >= FEWEST_BONDS)]
        last = days[days["date"] <= (self.date or pd.Timestamp.max)].groupby("firm")["date"].max()
        near = sorted({date, *last[(last - date).abs() <= STALE_AFTER]}, key=lambda day: abs(day - date))
        markets = (market_on(self.snapshot, day, currency, self.settings) for day in near[:_NEAREST_DAYS])
        yields = pd.concat([_by_yield(market)["median"] for market in markets])
        return list(yields[~yields.index.duplicated()].sort_values(ascending=False, kind="stable").index)

    def probability_band(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
        """The cumulative default probability at each end of the zero rate's 95% band; the risk-free curve is held."""
        fit, default, risk_free = self.measures.issuer.fit, self.measures.default, self.measures.risk_free.curve
        half = fit.zero_band(times) if fit else None
        if not (fit and default and risk_free) or half is None:
            return None
        excess = fit.curve.integral(times) - risk_free.integral(times)
        low, high = (
            np.clip(-np.expm1(-np.maximum(excess + side * half * times, 0)) / (1 - self.settings.recovery), 0, 1)
            for side in (-1, 1)
        )
        return np.maximum.accumulate(low), np.maximum.accumulate(high)
