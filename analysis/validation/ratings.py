"""The models against the ratings themselves: who ranks alike, and which barrier uncertainty matches their defaults."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from brinkwatch.analysis import master_scale
from brinkwatch.analysis.equity.structural import probabilities
from brinkwatch.analysis.migration.rating_default import chosen_matrix
from brinkwatch.analysis.validation.panel import LETTERS, Panel
from brinkwatch.analysis.warning import real_world_probabilities
from brinkwatch.data.rating_scale import LETTER_GRADES, NOTCHES
from brinkwatch.errors import InputError
from brinkwatch.models.validation import ranking
from brinkwatch.models.validation.ranking import Estimate

FEWEST_FIRMS = 8
FEWEST_IN_A_GRADE = 3
RANKED = ("implied_notch", "closeness", "i2_pd")
UNCERTAINTIES = np.arange(96) / 10
_ROWS_IN_A_GRADE = 400
_FLOOR = 1e-8


@dataclass(frozen=True)
class Agreement:
    date: pd.Timestamp
    firms: pd.DataFrame
    spearman: dict[str, Estimate]
    """For each of `RANKED`, with agency ratings on `date`."""
    history: pd.DataFrame
    """The same, by month."""
    mean_miss: float
    """In notches."""
    within_two: float


@lru_cache(maxsize=2)
def agreement(panel: Panel) -> Agreement:
    """In the last month that the rating history covers, since later ratings may merely be out of date."""
    rated = panel.rated.dropna(subset=list(RANKED))
    rated = rated[rated.groupby("month")["notch"].transform("count") >= FEWEST_FIRMS]
    rated = rated[rated.groupby("month")["notch"].transform("nunique") > 1]
    if rated.empty:
        raise InputError(f"Ranking against ratings needs {FEWEST_FIRMS} rated firms in one month, not all rated alike.")
    covered = rated["month"] <= max(np.datetime64(panel.last_rating, "M").astype(int), rated["month"].min())
    months = [rows for _, rows in rated[covered].groupby("month")]
    history = pd.DataFrame(
        [[ranking.spearman(rows[name].to_numpy(), rows["notch"].to_numpy()) for name in RANKED] for rows in months],
        pd.DatetimeIndex([rows["date"].max() for rows in months]),
        list(RANKED),
    )
    last, draws = months[-1], ranking.firm_draws(len(months[-1]))
    notch = last["notch"].to_numpy()
    spearman = {
        name: Estimate.of(history[name].iloc[-1], ranking.spearman_draws(last[name].to_numpy(), notch, draws))
        for name in RANKED
    }
    miss = (last["implied_notch"].round() - last["notch"]).abs()
    return Agreement(history.index[-1], last, spearman, history, float(miss.mean()), float((miss <= 2).mean()))


@dataclass(frozen=True)
class UncertaintyFit:
    uncertainty: float
    typical_factor: float
    """How many times too high or too low a grade's median is at the best value (a root mean square of logs)."""
    factors: pd.Series
    """`typical_factor` by the uncertainties tried."""
    grades: pd.DataFrame
    """By letter grade: firms, historical, and I²'s median when fitted and as usual."""
    matrix: str

    @property
    def is_at_bound(self) -> bool:
        return self.uncertainty in UNCERTAINTIES[[0, -1]]


@lru_cache(maxsize=8)
def fit_uncertainty(panel: Panel, matrix: str) -> UncertaintyFit:
    """The barrier uncertainty at which each letter grade's median I² is nearest, in logs, to its one-year default rate.

    Grades are weighted by their firms. One that never defaulted has no logarithm, and is left out.
    """
    chosen, rows = chosen_matrix(matrix, panel.snapshot), panel.rated
    rows = rows[(rows["default_point"] > 0) & rows["i2_pd"].notna()]
    rates = real_world_probabilities(pd.Series(NOTCHES[:-1]), chosen)
    rows = rows.assign(grade=rows["notch"].map(LETTERS), historical=rows["notch"].map(rates))
    grades = rows.groupby("grade").agg(firms=("firm", "nunique"), historical=("historical", "mean"))
    grades = grades.reindex(LETTER_GRADES).query(f"firms >= {FEWEST_IN_A_GRADE} and historical > 0")
    if grades.empty:
        raise InputError(f"Fitting barrier uncertainty needs a letter grade with {FEWEST_IN_A_GRADE} indebted firms.")
    rows = rows[rows["grade"].isin(grades.index)].sample(frac=1, random_state=0).groupby("grade").head(_ROWS_IN_A_GRADE)

    def medians(uncertainty: float) -> pd.Series:
        found = probabilities(rows, rows["horizon_rate"].to_numpy(), 1.0, uncertainty)["i2_pd"]
        return found.groupby(rows["grade"]).median()[grades.index]

    def factor(uncertainty: float) -> float:
        misses = np.log(medians(uncertainty).clip(lower=_FLOOR) / grades["historical"])
        return float(np.exp(np.sqrt(np.average(misses**2, weights=grades["firms"]))))

    factors = {float(value): factor(value) for value in UNCERTAINTIES[::5]}
    near = UNCERTAINTIES[np.abs(UNCERTAINTIES - min(factors, key=factors.__getitem__)) < 0.45]
    tried = pd.Series(factors | {float(value): factor(value) for value in near}).sort_index()
    best = float(tried.index[int(tried.argmin())])
    table = grades.astype({"firms": int}).assign(fitted=medians(best), usual=rows.groupby("grade")["i2_pd"].median())
    return UncertaintyFit(best, float(tried.min()), tried, table, master_scale.NAME if chosen is None else chosen.name)
