"""What would break a firm: reverse stresses, standard shocks, and the sampling error in its volatility."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import chdtri

from brinkwatch.analysis import assessment
from brinkwatch.analysis.equity import structural
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.migration.rating_default import rating_default_probability
from brinkwatch.analysis.register import find_model
from brinkwatch.analysis.settings import DEFAULTS, Settings, Shock
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.models import volatility

# Each lever's name, and how far the search pushes it.
LEVERS = {
    "equity": ("Share price", -0.9999),
    "debt": ("Debt", 99.0),
    "volatility": ("Volatility", 19.0),
    "devaluation": ("Devaluation", 0.99),
}
STANDARD_SHOCK = 0.25
_USUAL_TARGETS = (0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99)


@dataclass(frozen=True)
class ReverseStress:
    target: float
    changes: dict[str, float]
    """By lever, the smallest change that alone reaches the target; NaN if none does, and 0 if the firm is there."""


def usual_target(probability: float) -> float:
    """The first round probability that is clearly worse than the present one."""
    return next((target for target in _USUAL_TARGETS if target > min(2 * probability, probability + 0.1)), 0.999)


def grade_target(case: FirmCase, grade: str) -> float:
    """The grade's default rate on the master scale, over the case's horizon."""
    return float(rating_default_probability(grade, case.settings.horizon).probability)


def _levers(case: FirmCase) -> list[str]:
    if case.model.is_risk_neutral:
        return assessment.BASES[assessment.MARKET].levers(case.today)
    if not case.assessment.levers:
        remedy = "" if case.is_unpriced else " Choose I² to stress it."
        raise InputError(
            f"The probability of {case.label} is from {case.assessment.source}, which no shock moves.{remedy}"
        )
    return case.assessment.levers


def lever_name(case: FirmCase, lever: str) -> str:
    is_book = lever == "equity" and case.today["basis"] != assessment.MARKET and not case.model.is_risk_neutral
    return "Book equity" if is_book else LEVERS[lever][0]


def _probabilities(case: FirmCase, lever: str, changes: np.ndarray) -> np.ndarray:
    rows = assessment.shocked_by(case.last_row.iloc[np.zeros(len(changes), int)], **{lever: changes})
    return case.model.probability(rows, case.settings.horizon, case.settings)


def reverse_stress(case: FirmCase, target: float) -> ReverseStress:
    """The probability need not rise steadily with a lever, so its whole range is scanned for the first crossing."""
    if not 0 < target < 1:
        raise InputError("The target probability must be above 0% and below 100%.")
    case.require_probability()
    if case.probability >= target:
        return ReverseStress(target, dict.fromkeys(_levers(case), 0.0))
    changes = {}
    for lever in _levers(case):
        low, high = 0.0, np.log1p(LEVERS[lever][1])
        for _ in range(5):
            steps = np.linspace(low, high, 201)
            reached = _probabilities(case, lever, np.expm1(steps)) >= target
            if not reached.any():
                high = np.nan
                break
            low, high = steps[max(int(reached.argmax()) - 1, 0)], steps[reached.argmax()]
        changes[lever] = float(np.expm1(high))
    return ReverseStress(target, changes)


def tornado(case: FirmCase) -> pd.DataFrame:
    """The probability with each input moved `down` and `up`, the widest swing first."""
    case.require_probability()
    rows = {}
    for lever in _levers(case):
        label = "Home currency" if lever == "devaluation" else lever_name(case, lever)
        moves = STANDARD_SHOCK * np.array([1, -1] if lever == "devaluation" else [-1, 1])
        rows[f"{label} ±{STANDARD_SHOCK:.0%}"] = _probabilities(case, lever, moves)
    levels = np.clip(case.settings.uncertainty + np.array([-1, 1]), 0, 9.5)
    horizon = case.settings.horizon
    moved = np.concatenate([under_shock(case.last_row, Shock(), horizon, level, case.model_key) for level in levels])
    if moved[0] != moved[1]:
        rows[f"Barrier uncertainty {levels[0]:g} to {levels[1]:g}"] = moved
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["down", "up"])
    return table.loc[(table["up"] - table["down"]).abs().sort_values(ascending=False).index]


def under_shock(
    rows: pd.DataFrame,
    shock: Shock,
    horizon: float,
    uncertainty: float,
    model: str = "i2",
    snapshot: Snapshot | None = None,
) -> pd.Series:
    """A model's probability for scored rows, such as the watchlist's, after a shock."""
    chosen = find_model(model)
    if chosen.key == "real_world":
        is_usual = uncertainty == DEFAULTS.uncertainty
        after = assessment.shocked(rows, shock if is_usual else replace(shock, uncertainty=uncertainty), snapshot)
    else:
        after = structural.shocked(rows, shock)
    return pd.Series(
        chosen.probability(after, horizon, Settings(uncertainty=uncertainty)), rows.index, name=chosen.column
    )


def sampling_band(case: FirmCase) -> tuple[np.ndarray, np.ndarray]:
    """The I² history at both ends of the 95% chi-square interval for volatility. Fat tails make the true one wider."""
    days, settings = case.history, case.settings
    counts, position = np.unique(np.maximum(days["returns_used"].to_numpy() - 1, 1), return_inverse=True)
    point = days["default_point"].to_numpy()
    histories = [days["i2_pd"].to_numpy()]
    for tail in (0.025, 0.975):
        factor = np.sqrt(counts / chdtri(counts, tail))[position]
        fit = structural.implied_assets(days, settings, factor)
        earlier = volatility.earlier_high(point / fit.asset_value, days["frequency"].to_numpy())
        height = structural.barrier_height(point, fit.asset_value, earlier)
        moved = days.assign(asset_value=fit.asset_value, asset_vol=fit.asset_vol, barrier_height=height)
        histories.append(under_shock(moved, Shock(), settings.horizon, settings.uncertainty).to_numpy())
    return np.min(histories, axis=0), np.max(histories, axis=0)
