"""One firm as of one date, under chosen settings and a what-if."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from brinkwatch.analysis import assessment, register
from brinkwatch.analysis.assessment import Assessment
from brinkwatch.analysis.assessment._basis import LINGERING
from brinkwatch.analysis.assessment._rows import own_months
from brinkwatch.analysis.declarations import Model
from brinkwatch.analysis.equity import maturity, structural
from brinkwatch.analysis.inputs.firms import label_of
from brinkwatch.analysis.inputs.rates import rates_at
from brinkwatch.analysis.inputs.ratings import each_agency_on, rating_changes, ratings_on
from brinkwatch.analysis.settings import DEFAULTS, NO_SHOCK, Settings, Shock
from brinkwatch.analysis.status import MISSING, Flag, sentences
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.models import incomplete_information, merton

HORIZONS = np.array([1, 2, 3, 4, 6, 9, 12, 15, 18, 24, 30, 36, 48, 60, 72, 84, 96, 108, 120]) / 12
SHORT_SPREAD_TENOR = 1 / 12
FAN = (0.0, 0.5, 1.0, 2.0, 4.0, 8.0)


_each_agency = lru_cache(maxsize=256)(each_agency_on)


@lru_cache(maxsize=256)
def _rating(snapshot: Snapshot, firm: str, date: pd.Timestamp) -> pd.Series:
    return ratings_on(snapshot, pd.DataFrame({"firm": [firm], "date": [date]})).iloc[0]


@lru_cache(maxsize=256)
def _rating_changes(snapshot: Snapshot, firm: str, first: pd.Timestamp, last: pd.Timestamp) -> pd.DataFrame:
    changes = rating_changes(snapshot, [firm])
    return changes[changes["date"].between(first, last)]


@lru_cache(maxsize=64)
def _days(snapshot: Snapshot, firm: str, settings: Settings, unpriced_until: pd.Timestamp | None) -> pd.DataFrame:
    days = structural.firm_days(snapshot, firm, settings)
    if unpriced_until:
        days = pd.concat([days.iloc[:0], own_months(snapshot, firm, unpriced_until)], ignore_index=True)
    return assessment.with_standing(snapshot, days, days["date"]).copy()


@lru_cache(maxsize=64)
def _unmoved(snapshot: Snapshot, firm: str, settings: Settings, unpriced_until: pd.Timestamp | None) -> pd.DataFrame:
    """The real-world probability, which barrier uncertainty does not move, so that its slider stays quick."""
    days = _days(snapshot, firm, structural.without_sliders(settings), unpriced_until)
    return register.with_models(days, settings, [register.MODELS["real_world"]])


@lru_cache(maxsize=64)
def _history(snapshot: Snapshot, firm: str, settings: Settings, unpriced_until: pd.Timestamp | None) -> pd.DataFrame:
    days = _unmoved(snapshot, firm, replace(settings, uncertainty=DEFAULTS.uncertainty), unpriced_until)
    return register.with_models(structural.with_probabilities(snapshot, days, settings), settings)


@lru_cache(maxsize=256)
def _last_row(snapshot: Snapshot, firm: str, date: pd.Timestamp | None, settings: Settings) -> pd.DataFrame:
    row = assessment.assess(snapshot, firm, date, settings).row
    return register.with_models(structural.with_probabilities(snapshot, row, settings), settings)


@dataclass(frozen=True)
class FirmCase:
    snapshot: Snapshot
    firm: str
    date: pd.Timestamp | None = None
    settings: Settings = DEFAULTS
    shock: Shock = NO_SHOCK
    model_key: str = "i2"
    """The usual model that stresses, scenarios and sentences are about. Pages and packs pass the register's leader."""

    @property
    def model(self) -> Model:
        return register.find_model(self.model_key)

    @property
    def probability(self) -> float:
        """The chosen model's, on the last day."""
        return float(self.today[self.model.column])

    @property
    def label(self) -> str:
        return label_of(self.snapshot, self.firm)

    @property
    def as_of(self) -> pd.Timestamp:
        return assessment.day_of(self.snapshot, self.firm, self.date)

    @property
    def known(self) -> Snapshot:
        """The data to work the firm's days out from."""
        return assessment.known_on(self.snapshot, self.date)

    @property
    def assessment(self) -> Assessment:
        return assessment.assess(self.snapshot, self.firm, self.date, self.settings)

    @cached_property
    def is_unpriced(self) -> bool:
        """Whether it has no share price up to the date. Its days are then months' ends, with only a standing."""
        days = structural.firm_days(self.known, self.firm, self.settings)
        return days.empty or (self.date is not None and self.date < days["date"].iat[0])

    @property
    def _unpriced_until(self) -> pd.Timestamp | None:
        return self.as_of if self.is_unpriced else None

    def until_date(self, days: pd.DataFrame) -> pd.DataFrame:
        return days if self.date is None else days.iloc[: days["date"].searchsorted(self.date, side="right")]

    @cached_property
    def days(self) -> pd.DataFrame:
        """Calibrated days up to the date, with their standing. Raises InputError if there are none."""
        settings = structural.without_sliders(self.settings)
        self._require_history()
        return self.until_date(_days(self.known, self.firm, settings, self._unpriced_until))

    def _require_history(self) -> None:
        if self.is_unpriced:
            days = _days(self.known, self.firm, structural.without_sliders(self.settings), self.as_of)
            if not (days["basis"] != "").any():
                before = "" if self.date is None else f" on or before {self.date:%Y-%m-%d}"
                raise InputError(
                    f"{self.label} has no share prices{before}, nor a rating, nor total assets and liabilities."
                )

    @cached_property
    def history(self) -> pd.DataFrame:
        return _history(self.known, self.firm, self.settings, self._unpriced_until).iloc[: len(self.days)]

    @property
    def leading_shock(self) -> Shock:
        """The what-if on the real-world probability. To it, an unusual barrier uncertainty is one too."""
        is_usual = self.settings.uncertainty == DEFAULTS.uncertainty or self.is_unpriced
        return self.shock if is_usual else replace(self.shock, uncertainty=self.settings.uncertainty)

    @property
    def model_shock(self) -> Shock:
        """The what-if on the chosen model."""
        return replace(self.shock, fx_correlation=None) if self.model.is_risk_neutral else self.leading_shock

    @property
    def _shocked_days(self) -> pd.DataFrame:
        return assessment.shocked(self.days, self.leading_shock, self.snapshot)

    @cached_property
    def what_if(self) -> pd.DataFrame:
        days = structural.with_probabilities(self.snapshot, self._shocked_days, self.settings)
        return register.with_models(days, self.settings)

    @cached_property
    def last_row(self) -> pd.DataFrame:
        """The assessment's row, with every usual model's probability. Raises InputError as `days` does."""
        if not self.assessment.basis:
            self._require_history()
        return _last_row(self.snapshot, self.firm, self.date, self.settings)

    @cached_property
    def today(self) -> pd.Series:
        return self.last_row.iloc[0]

    @cached_property
    def what_if_assessment(self) -> Assessment:
        return self.assessment.under(self.leading_shock)

    @cached_property
    def what_if_today(self) -> pd.Series:
        row = structural.with_probabilities(self.snapshot, self.what_if_assessment.row, self.settings)
        return register.with_models(row, self.settings).iloc[0]

    @cached_property
    def rating(self) -> pd.Series:
        return _rating(self.snapshot, self.firm, self.as_of)

    @property
    def rating_changes(self) -> pd.DataFrame:
        return _rating_changes(self.snapshot, self.firm, self.days["date"].iloc[0], self.today["date"])

    @cached_property
    def each_agency(self) -> pd.DataFrame:
        return _each_agency(self.snapshot, self.as_of, self.firm)

    @property
    def _is_solved(self) -> bool:
        return bool(self.days["default_point"].iat[-1] > 0 and np.isfinite(self.days["asset_value"].iat[-1]))

    @property
    def _is_lost(self) -> bool:
        """Whether the last price is so old that it no longer says anything."""
        return bool(self.as_of - self.days["date"].iat[-1] > LINGERING)

    @property
    def has_result(self) -> bool:
        """Whether the firm is alive, and its last price is recent, with a positive default point and a solution."""
        return self._is_solved and not self.default_date and not self._is_lost

    def require_solution(self) -> "FirmCase":
        """Enough for a history, though the firm may since have defaulted."""
        if self.is_unpriced and len(self.days):
            raise InputError(f"{self.label} has no share prices, which the risk-neutral models need.")
        if not self._is_solved:
            reasons = sentences(self.today["flags"] & (MISSING | Flag.NO_DEBT | Flag.ZERO_DEFAULT_POINT))
            raise InputError(f"{self.label} on {self.today['date']:%Y-%m-%d}: {' '.join(reasons)}")
        return self

    def require_result(self) -> "FirmCase":
        self.assessment.require_living()
        if self.require_solution()._is_lost:
            last = self.today["date"]
            raise InputError(f"The last share price of {self.label}, on {last:%Y-%m-%d}, is too old for these models.")
        return self

    @property
    def default_date(self) -> pd.Timestamp | None:
        """Of the default that the firm is in on the date asked for, which may be after its last price."""
        return self.assessment.default_date

    def require_probability(self) -> "FirmCase":
        """As `require_result`, for the chosen model. The real-world one needs no debt."""
        if self.model.is_risk_neutral:
            return self.require_result()
        self.assessment.require_probability()
        return self

    def real_world_curve(self, horizons: np.ndarray = HORIZONS) -> pd.DataFrame:
        """The last day's `probability` by horizon, with the `low` and `high` end of its interval."""
        return self.assessment.curve(horizons)

    @cached_property
    def geske_days(self) -> pd.DataFrame:
        """The days with Geske's results. Raises InputError if the last has none."""
        days = self.until_date(maturity.geske_history(self.known, self.require_solution().firm, self.settings))
        if np.isnan(days["geske_total_pd"].iloc[-1]):
            raise InputError(f"{self.label}: {' '.join(sentences(days['flags'].iloc[-1]))}")
        return days

    def on(self, date: pd.Timestamp | None) -> "FirmCase":
        return replace(self, date=date)

    def months_before(self, months: int) -> pd.Series | None:
        """The firm's results that many months before its last day, if it had any."""
        count = self.days["date"].searchsorted(self.today["date"] - pd.DateOffset(months=months), side="right")
        return self.history.iloc[count - 1] if count else None

    def fan(self) -> dict[float, np.ndarray]:
        """The I² history at several uncertainties, the chosen one among them."""
        return {
            level: replace(self, settings=replace(self.settings, uncertainty=level)).history["i2_pd"].to_numpy()
            for level in sorted({*FAN, self.settings.uncertainty})
        }

    def term_structure(
        self, recovery: float = 0.0, horizons: np.ndarray = HORIZONS, shocked: bool = False
    ) -> pd.DataFrame:
        """The last day's probabilities and spreads by horizon."""
        self.require_probability()
        rows = (self.what_if_assessment if shocked else self.assessment).row.iloc[np.zeros(len(horizons), int)]
        rate = rates_at(self.snapshot, rows["currency"], rows["date"], horizons, self.settings.rate).rate
        table = term_structure(rows, rate, horizons, self.settings.uncertainty, recovery)
        rows = rows.assign(horizon_rate=rate)
        others = [model for model in register.usual_models() if model.column not in table]
        return table.assign(**{model.column: model.probability(rows, horizons, self.settings) for model in others})

    def barrier_quantiles(self, *levels: float) -> list[np.ndarray]:
        barrier = {"barrier_mean": self.days["default_point"], "barrier_height": self.days["barrier_height"]}
        return [
            incomplete_information.barrier_quantile(probability=level, uncertainty=self.settings.uncertainty, **barrier)
            for level in levels
        ]

    def barrier_profile(self) -> pd.DataFrame:
        """By asset level up to today's: the barrier's density there, and the pricing trend if assets fell to it."""
        today = self.require_result().today
        levels = np.linspace(0, today["asset_value"], 402)[1:-1]
        barrier = {
            "barrier_mean": today["default_point"],
            "barrier_height": today["barrier_height"],
            "uncertainty": self.settings.uncertainty,
        }
        return pd.DataFrame(
            {
                "level": levels,
                "density": incomplete_information.barrier_density(barrier=levels, **barrier),
                "pricing_trend": incomplete_information.pricing_trend(asset_low=levels, **barrier),
            }
        )


def term_structure(
    rows: pd.DataFrame, rate: np.ndarray, horizons: np.ndarray, uncertainty: float, recovery: float
) -> pd.DataFrame:
    """Probabilities and spreads for one calibrated day, repeated in `rows` for each horizon."""
    table = structural.probabilities(rows, rate, horizons, uncertainty).reset_index(drop=True)
    terms = structural.barrier_terms(rows)
    at_maturity = merton.from_assets(
        asset_value=terms["asset_value"],
        asset_vol=terms["asset_vol"],
        debt=terms["barrier_mean"],
        rate=rate,
        maturity=horizons,
    )
    with np.errstate(divide="ignore"):
        return table.assign(
            horizon=horizons,
            i2_spread=incomplete_information.spread(
                **terms, rate=rate, horizon=horizons, uncertainty=uncertainty, recovery=recovery
            ),
            i2_zero_recovery_spread=-np.log1p(-table["i2_pd"]) / horizons,
            black_cox_spread=-np.log1p(-table["black_cox_pd"]) / horizons,
            merton_spread=at_maturity.spread,
            expected_recovery=at_maturity.expected_recovery,
        )


def typed_firm(
    *, equity: float, equity_vol: float, default_point: float, rate: float, settings: Settings, recovery: float = 0.0
) -> tuple[pd.Series, pd.DataFrame]:
    """The results at the settings' horizon, and the term structure, for a firm with no history.

    With no earlier leverage to compare, today's is the six-month high, so the barrier can be as high as the assets.
    """
    fit = merton.calibrate(equity=equity, equity_vol=equity_vol, debt=default_point, rate=rate)
    if not fit.converged:
        raise InputError("No asset value and volatility fit these numbers. Check that the amounts share one unit.")
    horizons = np.append(HORIZONS, settings.horizon)
    day = {"asset_value": fit.asset_value, "asset_vol": fit.asset_vol, "default_point": default_point}
    rows = pd.DataFrame({**day, "barrier_height": fit.asset_value}, index=range(len(horizons)))
    table = term_structure(rows, np.full(len(horizons), rate), horizons, settings.uncertainty, recovery)
    return pd.concat([table.iloc[-1], pd.Series(day)]), table.iloc[:-1]
