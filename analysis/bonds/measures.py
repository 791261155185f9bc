"""What an issuer's bonds say about default, and every reason to doubt it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from brinkwatch.analysis.bonds.large_markets import share_fits
from brinkwatch.analysis.bonds.market import (
    DEFAULTS,
    POOR_FIT_BP,
    BondSettings,
    Issuer,
    Market,
    RiskFree,
    latest_quote,
    market_on,
)
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.models.bonds.cashflows import CashFlows
from brinkwatch.models.bonds.curve import Curve
from brinkwatch.models.bonds.default import DefaultCurve, default_curve
from brinkwatch.models.bonds.fit import FEWEST_BONDS, FEWEST_FOR_SVENSSON, SHORT_END_YEARS, CurveFit
from brinkwatch.models.bonds.search import Quotes

STALE_AFTER = pd.Timedelta(days=100)
_FEW_FOR_ENVELOPE = 5
_VAGUE_SHORT_RATE = 0.01


class Doubt(NamedTuple):
    words: str
    """For the status."""
    sentence: str


@dataclass(frozen=True)
class Measures:
    issuer: Issuer
    risk_free: RiskFree
    default: DefaultCurve | None
    doubts: tuple[Doubt, ...]
    is_benchmark: bool = False
    """The issuer's curve is the risk-free curve, so its probabilities are 0 by construction."""

    @property
    def status(self) -> str:
        return "; ".join(doubt.words for doubt in self.doubts) or "ok"

    def row(self) -> dict[str, Any]:
        """The columns of `brinkwatch curves`, and the currency and Svensson's terms."""
        issuer, fit, default = self.issuer, self.issuer.fit, self.default
        row = {"firm": issuer.firm, "date": issuer.date, "currency": issuer.currency, "bonds": len(issuer.fitted)}
        if fit is not None:
            row |= {name: getattr(fit.curve, name) for name in ("a0", "a1", "a2", "kappa")} | {"rmse_bp": fit.rmse_bp}
            row |= {"a3": fit.curve.a3, "kappa2": fit.curve.kappa2} if fit.svensson else {}
        if default is not None:
            row |= {"short_spread": default.short_spread, "instantaneous_pd": default.instantaneous_pd}
            row |= dict(zip(("pd_1y", "pd_5y"), default.probability([1.0, 5.0]), strict=True))
        return {**row, "status": self.status}


def measure(market: Market, firm: str, settings: BondSettings = DEFAULTS, horizon: float = 5.0) -> Measures:
    issuer = market.issuers[firm]
    if issuer.fit is None:
        return Measures(issuer, RiskFree(None, ""), None, (_too_few(issuer),))
    risk_free, doubts = market.risk_free(settings.risk_free), _fit_doubts(issuer, issuer.fit, settings, horizon)
    if risk_free.curve is None:
        missing = Doubt(
            f"no risk-free curve: {risk_free.description}", f"There is no risk-free curve: {risk_free.description}."
        )
        return Measures(issuer, risk_free, None, (missing, *doubts))
    default = default_curve(
        issuer.fit.curve, risk_free.curve, quoted_until=issuer.fit.longest, recovery=settings.recovery, horizon=horizon
    )
    is_benchmark = risk_free.curve == issuer.fit.curve
    if is_benchmark:
        sentence = "This issuer is the risk-free curve, so its default risk cannot be measured."
        doubts.insert(0, Doubt("is the risk-free curve, so its probabilities are 0 by construction", sentence))
    elif risk_free.is_envelope and len(market.sound_fits) < _FEW_FOR_ENVELOPE:
        sentence = "The risk-free curve rests on few issuers: the probabilities are relative to the safest of them."
        doubts.append(Doubt("relative to the safest of few issuers", sentence))
    if risk_free.longest < horizon - 0.1:
        sentence = f"The risk-free curve is extrapolated beyond {risk_free.longest:.1f} years."
        doubts.append(Doubt("risk-free curve extrapolated", sentence))
    if default.negative_spread:
        sentence = "The forward spread is negative at some maturities. Survival is held level there, and never rises."
        doubts.append(Doubt("negative spread, survival held level", sentence))
    if default.below_recovery:
        sentence = "Long bonds are worth less than the recovery assumed, so survival is held at 0. Lower the recovery."
        doubts.append(Doubt("priced below recovery, survival held at 0", sentence))
    if default.short_spread > 1 - settings.recovery:
        doubts.append(Doubt("instantaneous probability held at 1", "The rate of immediate default is held at 100%."))
    return Measures(issuer, risk_free, default, tuple(doubts), is_benchmark)


def _too_few(issuer: Issuer) -> Doubt:
    reasons = Counter(filter(None, issuer.column("set_aside", issuer.rows)))
    aside = "".join(f", {count} set aside: {reason}" for reason, count in reasons.items())
    count = len(issuer.fitted)
    sentence = f"A curve needs {FEWEST_BONDS} bonds in one currency on one day, and {issuer.firm} has {count}{aside}."
    return Doubt(f"too few bonds ({count} of the {FEWEST_BONDS} needed{aside})", sentence)


def _fit_doubts(issuer: Issuer, fit: CurveFit, settings: BondSettings, horizon: float) -> list[Doubt]:
    count, doubts = len(issuer.fitted), []

    def add(applies: object, words: str, sentence: str) -> None:
        if applies:
            doubts.append(Doubt(words, sentence))

    add(not fit.converged, "not converged", "The fit did not settle. Look for a wrong price, coupon or maturity.")
    if fit.outlier is not None:
        bond = issuer.column("id")[fit.outlier]
        add(
            True,
            f"outlier: {bond}",
            f"{bond} is out of line with the others. Check it, or leave it out.",
        )
    add(fit.rmse_bp > POOR_FIT_BP, "poor fit", f"The curve misses the quotes by {fit.rmse_bp:.0f} bp on average.")
    add(
        fit.covariance is None,
        f"only {count} bonds, smoothest curve" if count <= 4 else "few distinct maturities, smoothest curve",
        "Too few maturities to test four parameters: this is the smoothest fit, with no confidence band.",
    )
    add(
        fit.smoothed and fit.covariance is not None,
        "smoothed",
        "The closest fit ran wild outside the quotes, so a smoother curve is used.",
    )
    add(
        fit.shortest > SHORT_END_YEARS,
        f"short end extrapolated below {fit.shortest:.1f} years",
        f"No bond matures within {fit.shortest:.1f} years, so the short end is extrapolated.",
    )
    half_band = fit.zero_band(0.0)
    add(
        half_band is not None and half_band > _VAGUE_SHORT_RATE and fit.shortest <= SHORT_END_YEARS,
        "short rate uncertain",
        "The quotes fix the short rate only to over a percentage point. Rely on the one- and five-year figures.",
    )
    add(
        fit.longest < horizon - 0.01,
        f"extrapolated beyond {fit.longest:.1f} years",
        f"The longest bond matures in {fit.longest:.1f} years, so later probabilities are extrapolated.",
    )
    add(
        fit.curve.a0 + fit.curve.a1 < 1e-8 and fit.at_bound and fit.shortest <= SHORT_END_YEARS,
        "short rate at its lower bound",
        "The short rate rests on its lower bound, so the immediate default rate is doubtful.",
    )
    add(
        settings.svensson and not fit.svensson,
        "too few bonds for Svensson",
        f"Svensson's curve needs {FEWEST_FOR_SVENSSON} maturities, so this is Nelson–Siegel.",
    )
    assumed = issuer.column("frequency")[issuer.column("frequency_assumed")]
    if len(assumed):
        usual = "annual" if assumed[0] == 1 else "semi-annual"
        add(True, f"{usual} coupons assumed", f"The data gives no coupon frequency, so {usual} coupons are assumed.")
    aside = len(issuer.rows) - count
    add(
        aside, f"{aside} left out", f"{aside} of the {len(issuer.rows)} bonds {'is' if aside == 1 else 'are'} left out."
    )
    return doubts


def bond_table(issuer: Issuer, curve: Curve | None) -> pd.DataFrame:
    """The issuer's bonds by maturity, with the yield that `curve` gives each and the gap to it in basis points."""
    bonds, flows = issuer.day.bonds.iloc[issuer.rows], issuer.day.flows.take(issuer.rows)
    bonds = bonds.assign(in_fit=np.isin(issuer.rows, issuer.fitted), model_yield=np.nan, is_outlier=False)
    if curve is not None:
        bonds["model_yield"] = yields_on(curve, flows)
    if issuer.fit is not None and issuer.fit.outlier is not None:
        bonds["is_outlier"] = issuer.rows == issuer.fitted[issuer.fit.outlier]
    return bonds.assign(residual_bp=1e4 * (bonds["yield"] - bonds["model_yield"])).sort_values("maturity")


def yields_on(curve: Curve, flows: CashFlows) -> np.ndarray:
    """Each bond's yield if `curve` priced it."""
    return flows.quoted_yield((flows.amounts * curve.discount(flows.times)).sum(axis=1))


def rmse_of(issuer: Issuer, curve: Curve) -> float:
    """`rmse_bp` for any curve, such as one that the analyst has bent."""
    flows = issuer.day.flows.take(issuer.fitted)
    return float(np.sqrt(np.mean(Quotes(flows.times, flows.amounts, issuer.column("dirty")).errors(curve) ** 2)))


@dataclass(frozen=True)
class BondImplied:
    probabilities: np.ndarray
    """Risk-neutral and cumulative, one for each horizon; NaN where there is none."""
    status: str
    """Either "ok", the reasons for doubt, or why there is no probability."""
    quote_date: pd.Timestamp | None = None
    risk_free: str = ""

    @property
    def available(self) -> bool:
        return bool(np.isfinite(self.probabilities).all())


def bond_implied_pd(
    snapshot: Snapshot,
    firm: str,
    horizons: Sequence[float],
    date: pd.Timestamp | None = None,
    settings: BondSettings = DEFAULTS,
) -> BondImplied:
    """An issuer's default probabilities at `horizons` (years), from its last quotes on or before `date`."""
    nothing = np.full(len(horizons), np.nan)
    quote = latest_quote(snapshot, firm, date)
    if quote is None:
        return BondImplied(nothing, "no bond prices" + (" on or before this date" if date is not None else ""))
    market = market_on(snapshot, *quote, settings)
    if market.uses_envelope(settings.risk_free):
        share_fits(snapshot, *quote, settings.svensson)
    measures = measure(market, firm, settings, float(max(horizons, default=0)))
    if measures.default is None or measures.is_benchmark:
        reason = "no safer issuer or stored rates to measure against" if measures.is_benchmark else measures.status
        return BondImplied(nothing, reason, quote[0])
    stale = ["stale bond prices"] if date is not None and date - quote[0] > STALE_AFTER else []
    status = "; ".join(stale + [doubt.words for doubt in measures.doubts]) or "ok"
    return BondImplied(measures.default.probability(horizons), status, quote[0], measures.risk_free.description)
