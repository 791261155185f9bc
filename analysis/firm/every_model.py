"""Does the answer depend on the model? One firm's last day under every registered model."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from brinkwatch.analysis import register
from brinkwatch.analysis.declarations import Model
from brinkwatch.analysis.equity import structural, surveyed
from brinkwatch.analysis.equity.assumptions import USUAL, Assumptions
from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.inputs.rates import rates_at
from brinkwatch.errors import InputError
from brinkwatch.models import incomplete_information
from brinkwatch.models.extensions import duffie_lando, leland

_MONTHS = (1, 3, 6, 12, 18, 24, 36, 60, 84, 120)
_SHORT_YEARS = np.array([0.25, 0.5, 1, 1.5, 2, 3, 4, 5, 6, 8, 10, 12, 15, 18, 21, 24]) / 12


def assumptions_of(model: Model) -> tuple[str, ...]:
    """The fields of `Assumptions` that a model reads."""
    return surveyed.ASSUMES.get(model.probability, ())


def _last_day(case: FirmCase) -> pd.DataFrame:
    return structural.shocked(case.require_result().days.tail(1), case.shock)


def _horizons(case: FirmCase) -> np.ndarray:
    years = np.array(_MONTHS) / 12
    return np.sort(np.append(years[~np.isclose(years, case.settings.horizon)], case.settings.horizon))


@lru_cache(maxsize=32)
def _day_by_horizon(case: FirmCase) -> pd.DataFrame:
    horizons = _horizons(case)
    rows = _last_day(case).iloc[np.zeros(len(horizons), int)].reset_index(drop=True)
    rates = rates_at(case.snapshot, rows["currency"], rows["date"], horizons, case.settings.rate)
    return rows.assign(horizon_rate=rates.rate)


@lru_cache(maxsize=256)
def _curve(case: FirmCase, model: Model, assumed: Assumptions) -> np.ndarray:
    own = {"assumed": assumed} if assumptions_of(model) else {}
    return model.probability(_day_by_horizon(case), _horizons(case), case.settings, **own)


def by_horizon(case: FirmCase, assumed: Assumptions = USUAL) -> pd.DataFrame:
    """Cumulative probabilities: a column for each model's key, indexed by years. The settings' horizon is a row."""
    curves = {}
    for model in register.MODELS.values():
        # Keyed on its own assumptions alone, a model is not worked out again for another's slider.
        own = replace(USUAL, **{name: getattr(assumed, name) for name in assumptions_of(model)})
        curves[model.key] = _curve(case, model, own)
    return pd.DataFrame(curves, index=pd.Index(_horizons(case), name="horizon"))


def chosen_barriers(case: FirmCase, assumed: Assumptions = USUAL) -> dict[str, float]:
    """The barrier as a share of assets, in the models in which shareholders choose it."""
    day = _last_day(case)
    fits = {
        "leland": surveyed.leland_fit(day, assumed),
        "leland_toft": surveyed.leland_toft_fit(day, assumed),
        "anderson_sundaresan": surveyed.anderson_sundaresan_fit(day, assumed),
    }
    return {key: np.asarray(fit.barrier / fit.asset_value).item() for key, fit in fits.items()}


def short_spreads(case: FirmCase, assumed: Assumptions = USUAL) -> pd.DataFrame:
    """By years, up to two: the spreads of duffie_lando, i2 and black_cox. With no recovery, they are comparable."""
    days = _last_day(case).iloc[np.zeros(len(_SHORT_YEARS), int)].reset_index(drop=True)
    rate = rates_at(case.snapshot, days["currency"], days["date"], _SHORT_YEARS, case.settings.rate).rate
    doubted = surveyed.doubted_terms(days.assign(horizon_rate=rate), assumed)
    spreads = {
        "duffie_lando": duffie_lando.spread(horizon=_SHORT_YEARS, **doubted),
        "i2": incomplete_information.spread(
            rate=rate, horizon=_SHORT_YEARS, uncertainty=case.settings.uncertainty, **structural.barrier_terms(days)
        ),
        "black_cox": duffie_lando.spread(horizon=_SHORT_YEARS, **doubted | {"noise": 0.0}),
    }
    return pd.DataFrame(spreads, pd.Index(_SHORT_YEARS, name="horizon"))


@dataclass(frozen=True)
class CapitalStructure:
    """Leland's firm at other amounts of debt, all at today's rate of interest and with today's assets."""

    debts: np.ndarray
    firm_values: np.ndarray
    assets: float
    coupon_rate: float
    debt: float
    firm_value: float
    best_debt: float
    best_firm_value: float


def capital_structure(case: FirmCase, assumed: Assumptions = USUAL) -> CapitalStructure:
    day = _last_day(case)
    fit = surveyed.leland_fit(day, assumed)
    if not np.all(fit.converged):
        raise InputError(f"Leland's model has no solution for {case.label} under these assumptions.")
    assets, vol, barrier = (np.asarray(values).item() for values in (fit.asset_value, fit.asset_vol, fit.barrier))
    rate, debt = surveyed.perpetual_rate(day).item(), surveyed.whole_debt(day).item()
    firm = {
        "asset_value": assets,
        "asset_vol": vol,
        "rate": rate,
        "tax": assumed.tax,
        "bankruptcy_cost": assumed.bankruptcy_cost,
    }
    coupon_rate = rate + assumed.coupon_spread
    best_debt = float(leland.best_coupon(**firm)) / coupon_rate
    # The barrier is proportional to the debt, so at this much the shareholders would walk away at once.
    most = debt * assets / barrier
    debts = np.union1d(np.linspace(0, min(most, 2.5 * max(debt, best_debt)), 120), [debt, best_debt])
    values = np.asarray(leland.value(coupon=debts * coupon_rate, **firm).firm_value)
    today, best = values[debts.searchsorted([debt, best_debt])]
    return CapitalStructure(debts, values, assets, coupon_rate, debt, today, best_debt, best)
