"""One firm's currency risk as of one date, with a what-if."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from brinkwatch.analysis.assessment import Assessment, shocked_by
from brinkwatch.analysis.equity import exposures
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.inputs.rates import rates_at
from brinkwatch.models import currency, merton


@dataclass(frozen=True)
class CurrencyWhatIf:
    """A field that is None keeps each day's own value. Any may be an array, to sweep it."""

    correlation: Any = None
    fx_vol: Any = None
    debt_share: Any = None
    asset_share: Any = None
    devaluation: Any = None
    """The home currency's one-off loss against the basket: 0.2 is 20%."""

    def changes(self) -> dict[str, Any]:
        return {field.name: value for field in fields(self) if (value := getattr(self, field.name)) is not None}

    def __bool__(self) -> bool:
        return bool(self.changes())


def _probability(days: pd.DataFrame | pd.Series, what_if: CurrencyWhatIf, horizon: Any) -> np.ndarray:
    """Equity and σV are held while the sliders reprice the assets. A devaluation then moves assets and debt."""
    names = (
        "equity",
        "debt",
        "rate",
        "foreign_rate",
        "own_vol",
        "exposure",
        "term_premium",
        "debt_share",
        "asset_share",
    )
    own = {name: np.asarray(days[name], dtype=float) for name in (*names, "correlation", "fx_vol")}
    now: dict[str, Any] = own | {"devaluation": 0.0} | what_if.changes()
    offset = own["exposure"] - own["debt_share"] + own["asset_share"]
    market = {"asset_vol": own["own_vol"], "fx_vol": now["fx_vol"], "correlation": now["correlation"]}

    def rate(debt_share: np.ndarray) -> np.ndarray:
        return own["rate"] + debt_share * (own["foreign_rate"] - own["rate"])

    owed, held = now["debt_share"], now["asset_share"]
    fit = currency.solve(
        equity=own["equity"], debt=own["debt"], rate=rate(owed), maturity=1.0, exposure=owed - held + offset, **market
    )
    dearer = 1 / (1 - now["devaluation"])
    debt_growth, asset_growth = 1 + owed * (dearer - 1), 1 + held * (dearer - 1)
    owed, held = owed * dearer / debt_growth, held * dearer / asset_growth
    after = merton.from_assets(
        asset_value=fit.asset_value * asset_growth,
        asset_vol=currency.combined_vol(exposure=owed - held + offset, **market),
        debt=own["debt"] * debt_growth,
        rate=rate(owed) + own["term_premium"],
        maturity=horizon,
    )
    return np.where(own["debt"] == 0, 0.0, after.pd)


_NO_MISMATCH = CurrencyWhatIf(fx_vol=0.0, debt_share=0.0, asset_share=0.0)


@dataclass(frozen=True)
class CurrencyCase:
    firm: FirmCase
    what_if: CurrencyWhatIf = CurrencyWhatIf()
    example: str | None = None
    """The foreign currency of the example, for a firm with no stored exposure."""

    @cached_property
    def _inputs(self) -> tuple[pd.DataFrame, exposures.Exposure]:
        snapshot, firm = self.firm.known, self.firm.require_solution().firm
        home = exposures.home_currency(snapshot, firm)
        example = self.example if self.example and self.example != home else exposures.example_currency(home)
        return exposures.currency_inputs(snapshot, firm, example)

    def _at_horizon(self, days: pd.DataFrame, horizon: Any) -> pd.DataFrame:
        """The foreign curve is taken to have the home curve's slope."""
        rate = rates_at(self.firm.snapshot, days["currency"], days["date"], horizon).rate
        return days.assign(term_premium=rate - days["rate"])

    @cached_property
    def days(self) -> pd.DataFrame:
        return self._at_horizon(self.firm.until_date(self._inputs[0]), self.firm.settings.horizon)

    @cached_property
    def today(self) -> pd.Series:
        return self.days.iloc[-1]

    @property
    def home(self) -> str:
        return self._inputs[1].home or "home currency"

    @cached_property
    def basket(self) -> pd.DataFrame:
        """The last day's currencies: asset_share, debt_share and weight."""
        exposure, row = self._inputs[1], len(self.days) - 1
        table = pd.DataFrame(
            {
                "currency": exposure.currencies,
                "asset_share": exposure.asset_shares[row],
                "debt_share": exposure.debt_shares[row],
                "weight": exposure.weights[row],
            }
        )
        return table[table["weight"].abs() + table["debt_share"] > 1e-9]

    def assessment(self) -> Assessment | None:
        """The firm's own, under the what-if. None with no what-if, and for the example, which is no real exposure."""
        if not self.what_if or self.today["is_example"]:
            return None
        changes, assessed = self.what_if.changes(), self.firm.assessment
        devaluation = changes.pop("devaluation", 0.0)
        row = assessed.row.assign(foreign_debt=self.value("debt_share"), foreign_assets=self.value("asset_share"))
        ratio = exposures.equity_vol_ratio(self.days.tail(1), **changes)
        return assessed.with_inputs(shocked_by(row, devaluation=devaluation, volatility=ratio - 1))

    def history(self) -> pd.DataFrame:
        """By day, the probability without_risk, with_risk and under the what_if."""
        days, horizon = self.days, self.firm.settings.horizon
        cases = {"without_risk": _NO_MISMATCH, "with_risk": CurrencyWhatIf()}
        cases |= {"what_if": self.what_if} if self.what_if else {}
        # The example is no history for a firm whose real exposure is known from a later day.
        known = days["is_example"] == self.today["is_example"]
        found = {name: np.where(known, _probability(days, case, horizon), np.nan) for name, case in cases.items()}
        return pd.DataFrame({"date": days["date"], **found})

    def value(self, name: str) -> float:
        """The what-if's value of a field, or else the last day's."""
        return float(self.what_if.changes().get(name, self.today.get(name, 0.0)))

    def probability(self, **changes: Any) -> np.ndarray:
        """The last day's probability under the what-if, with some of its fields changed or swept."""
        return _probability(self.today, replace(self.what_if, **changes), self.firm.settings.horizon)

    def term_structure(self, horizons: np.ndarray) -> np.ndarray:
        days = self._at_horizon(self.days.iloc[np.full(len(horizons), -1)], horizons)
        return _probability(days, self.what_if, horizons)

    def safest_debt_share(self) -> float:
        shares = np.linspace(0, 1, 101)
        return float(shares[np.argmin(self.probability(debt_share=shares))])

    def sensitivity(self, name: str, step: float, low: float, high: float) -> float:
        """The change in probability for a `step` in a field, at its present slope."""
        ends = np.clip(self.value(name) + np.array([-1e-4, 1e-4]), low, high)
        return float(np.diff(self.probability(**{name: ends}))[0] / (ends[1] - ends[0]) * step)

    def exposure_rows(self) -> pd.DataFrame:
        """The what-if's shares as rows of the exposures table, split among currencies as they are now."""
        rows = self.basket.assign(firm=self.firm.firm)
        for name in ("asset_share", "debt_share"):
            mix = rows[name] if rows[name].sum() > 0 else rows["weight"].abs()
            rows[name] = self.value(name) * mix / mix.sum()
        return rows.drop(columns="weight")

    def assumptions(self) -> list[tuple[str, str]]:
        """What stands in for missing data on the last day: a few words for a chart, and a sentence."""
        known = {
            "is_example": (
                "example exposure",
                "No exposure is stored for this firm, so this is an example: half of its debt is foreign. "
                "Change the shares and save them.",
            ),
            "is_assumed": (
                "assumed exchange-rate volatility and correlation",
                "The stored exchange rates do not give an estimate, so the starting values are assumed: "
                f"a volatility of {exposures.ASSUMED_FX_VOL:.0%} and no correlation.",
            ),
            "foreign_rate_assumed": (
                "home rate on foreign debt",
                "No foreign interest rate is stored; the home one is used.",
            ),
            "not_revalued": (
                "debt not revalued",
                "Without exchange rates, foreign debt stays at its balance-sheet value.",
            ),
            "vol_not_solved": (
                "Merton's asset volatility",
                "This exposure alone exceeds the share price's volatility, so Merton's asset volatility is used.",
            ),
        }
        return [words for column, words in known.items() if self.today[column]]


def estimated_correlation(case: FirmCase) -> float | None:
    """Of the firm's assets with its home currency. None if it has no stored exposure, or no result."""
    is_exposed = case.today["foreign_debt"] + case.today["foreign_assets"] > 0
    return CurrencyCase(case).value("correlation") if is_exposed and case.has_result else None
