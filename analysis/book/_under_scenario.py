"""A book under a scenario: defaults and losses by year, grades, capital, and the multiple that loses an amount.

As in supervisors' stress tests the book stands still: a loan that is repaid is lent again, and one that defaults is
not. Losses are undiscounted, at today's exchange rates.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
import pandas as pd

from brinkwatch.analysis import assessment, master_scale
from brinkwatch.analysis.book.expected_loss import Book, _group_names
from brinkwatch.analysis.book.positions import joined
from brinkwatch.analysis.decision import approved_hazards, correlation_terms
from brinkwatch.analysis.scenarios import CHANNELS, Effects, Scenario
from brinkwatch.data.rating_scale import DEFAULT_NOTCH
from brinkwatch.errors import InputError
from brinkwatch.models.book import basel

# What `brinkwatch book --scenario` adds.
SCENARIO_COLUMNS = [
    *("scenario_pd_1y", "scenario_loss_3y", "scenario_loss_1y", "scenario_lgd", "scenario_grade"),
    *("scenario_risk_weight", "scenario_channel", "scenario_status"),
]
YEARS, CAPITAL_RATIO, LARGEST_MULTIPLE = 3, 0.08, 5.0
RECOVERIES = "Lower recoveries"


def defaults_by_year(hazards: np.ndarray) -> np.ndarray:
    """The chance, seen from today, of defaulting in each year."""
    return -np.diff(np.exp(-hazards.cumsum(axis=1)), prepend=1)


@dataclass(frozen=True, eq=False)
class UnderScenario:
    """Arrays have a row for each of the book's positions."""

    book: Book
    scenario: Scenario

    @cached_property
    def _assessed(self) -> pd.DataFrame:
        firms, rows = self.book.assessed, self.book.rows
        return firms[firms.index.isin(rows.loc[rows["is_matched"], "firm"])]

    @cached_property
    def effects(self) -> Effects:
        return self.scenario.effects(self._assessed, self.book.snapshot, approved_hazards(self._assessed))

    @cached_property
    def _firm_of(self) -> np.ndarray:
        rows = self.book.rows
        return np.where(rows["is_matched"], self._assessed.index.get_indexer(pd.Index(rows["firm"])), -1)

    def _by_position(self, by_firm: np.ndarray, blank: object = np.nan) -> np.ndarray:
        return np.concatenate([by_firm, np.full((1, *by_firm.shape[1:]), blank, by_firm.dtype)])[self._firm_of]

    @cached_property
    def hazards(self) -> np.ndarray:
        """Ten years'."""
        return self._by_position(self.effects.hazards)

    @cached_property
    def lgd(self) -> np.ndarray:
        """Ten years'. That of a default which has happened stays as it is."""
        rows = self.book.rows
        stressed = self.scenario.lgd(rows["lgd"].to_numpy(float), rows["sector"].to_numpy(object))
        return np.where(rows[["in_default"]], rows[["lgd"]], stressed)

    @cached_property
    def _is_performing(self) -> np.ndarray:
        rows = self.book.rows
        is_live = rows["real_world_pd_1y"].notna() & ~rows["in_default"]
        return is_live.to_numpy() & rows.index.isin(self.book.counted.index)

    def _losses(self, hazards: np.ndarray, lgd: np.ndarray) -> np.ndarray:
        defaults = self._by_position(defaults_by_year(hazards))
        defaults[self.book.rows["in_default"].to_numpy()] = np.eye(defaults.shape[1])[0]
        return defaults * lgd * self.book.rows["ead"].to_numpy()[:, None]

    def _total(self, losses: np.ndarray) -> float:
        return float(losses[self._is_performing, :YEARS].sum())

    @cached_property
    def losses(self) -> np.ndarray:
        """In each of ten years. A firm in default loses all in the first."""
        return self._losses(self.effects.hazards, self.lgd)

    @cached_property
    def _usual_losses(self) -> np.ndarray:
        return self._losses(self.effects.before, self.book.rows[["lgd"]].to_numpy())

    @property
    def loss(self) -> float:
        """Of the performing firms, in `YEARS`."""
        return self._total(self.losses)

    @property
    def usual_loss(self) -> float:
        return self._total(self._usual_losses)

    @cached_property
    def rows(self) -> pd.DataFrame:
        """The book's rows with `SCENARIO_COLUMNS`, `usual_loss_3y` and `scenario_notch`."""
        book, rows = self.book, self.book.rows
        in_default, notch = rows["in_default"], rows["grade_notch"]
        today = self._assessed["fine_notch"].mask(self._assessed["is_approved"], self._assessed["grade_notch"])
        fallen = self._by_position(today.to_numpy() + self.effects.notches).clip(0, DEFAULT_NOTCH - 1).round()
        notch = notch.where(in_default, fallen)
        date = None if book.is_latest else book.as_of
        long_run = np.maximum(master_scale.one_year(notch), basel.FLOOR)
        size = correlation_terms(book.snapshot, rows["firm"].where(rows["is_matched"]), date)
        rho = basel.adjusted_correlation(
            pd=long_run, sales=size["sales"], is_large_financial=size["is_large_financial"]
        )
        # Basel's LGD is a downturn's already, so only the grade moves the weight.
        weight = basel.risk_weight(pd=long_run, lgd=rows["lgd"], maturity=rows["years"], rho=rho)
        notes = {words: self._by_position(is_own, False) for words, is_own in self.effects.assumed.items()}
        notes = {"not scored, so no loss is counted": rows["real_world_pd_1y"].isna().to_numpy()} | notes
        grades = notch.map(dict(enumerate(assessment.grade_names(book.snapshot))))
        return rows.assign(
            scenario_pd_1y=np.where(in_default, 1.0, -np.expm1(-self.hazards[:, 0])),
            scenario_loss_3y=self.losses[:, :YEARS].sum(axis=1),
            scenario_loss_1y=self.losses[:, 0],
            scenario_lgd=self.lgd[:, 0],
            scenario_notch=notch,
            scenario_grade=grades.fillna(rows["grade"]),
            scenario_risk_weight=rows["risk_weight"].where(in_default, weight),
            scenario_channel=self._by_position(self.effects.main_channels(YEARS), ""),
            scenario_status=joined(dict(notes), pd.Series("ok", rows.index, "str")),
            usual_loss_3y=self._usual_losses[:, :YEARS].sum(axis=1),
        )

    @property
    def performing(self) -> pd.DataFrame:
        return self.rows[self._is_performing]

    @cached_property
    def firms(self) -> pd.DataFrame:
        """The performing firms, those to which the scenario adds most loss first."""
        groups = self.performing.groupby("firm")
        own = ["name", "grade", "real_world_pd_1y", "scenario_pd_1y", "scenario_grade", "scenario_channel"]
        firms = groups[["exposure", "usual_loss_3y", "scenario_loss_3y"]].sum()
        firms = firms.join(groups[[*own, "scenario_status"]].first())
        added = firms["scenario_loss_3y"] - firms["usual_loss_3y"]
        return firms.assign(added=added).sort_values("added", ascending=False, kind="stable")

    @cached_property
    def by_year(self) -> pd.DataFrame:
        """For the performing firms: expected `defaults`, their `default_rate` among survivors, and the `loss`.

        Each has its `usual_` twin. It runs for `YEARS`, or to the end of a longer path.
        """
        years = max([YEARS, *(len(path.values) // 4 for path in self.scenario.paths)])
        firms, columns = np.unique(self._firm_of[self._is_performing]), {}
        for prefix, hazards, losses in (
            ("usual_", self.effects.before, self._usual_losses),
            ("", self.effects.hazards, self.losses),
        ):
            defaults = defaults_by_year(hazards[firms]).sum(axis=0)
            columns[f"{prefix}defaults"], columns[f"{prefix}loss"] = defaults, losses[self._is_performing].sum(axis=0)
            columns[f"{prefix}default_rate"] = defaults / np.maximum(len(firms) - defaults.cumsum() + defaults, 1e-12)
        return pd.DataFrame(columns).head(years).set_axis(pd.RangeIndex(1, years + 1, name="year"))

    @cached_property
    def by_channel(self) -> pd.Series:
        """What each channel adds to `usual_loss`, after those before it. Together they make up `loss`."""
        lgd = self.book.rows[["lgd"]].to_numpy()
        reached = {CHANNELS[name]: self._total(self._losses(each, lgd)) for name, each in self.effects.steps().items()}
        reached |= {RECOVERIES: self.loss} if (self.lgd != lgd).any() else {}
        return pd.Series(np.diff([self.usual_loss, *reached.values()]), list(reached), dtype=float)

    @property
    def by_grade(self) -> pd.DataFrame:
        """The performing firms' exposure in each grade, `before` and `after`."""
        rows, names = self.performing, _group_names(self.book.snapshot)
        sums = {
            when: rows["exposure"].groupby(rows[column].map(dict(enumerate(names)))).sum()
            for when, column in (("before", "grade_notch"), ("after", "scenario_notch"))
        }
        return pd.DataFrame(sums).reindex(list(dict.fromkeys(names))).dropna(how="all").fillna(0)

    @property
    def capital(self) -> tuple[float, float]:
        """Basel's minimum for the performing firms, today and on the scenario's grades."""
        rows = self.performing
        before, after = (
            CAPITAL_RATIO * (rows["ead"] * rows[own]).sum() for own in ("risk_weight", "scenario_risk_weight")
        )
        return float(before), float(after)


@lru_cache(maxsize=16)
def under(book: Book, scenario: Scenario) -> UnderScenario:
    return UnderScenario(book, scenario)


def mildest_multiple(book: Book, scenario: Scenario, loss: float) -> float | None:
    """The least multiple of the scenario at which the performing firms lose this much in `YEARS`.

    0 if they do with no scenario, and None if no multiple up to `LARGEST_MULTIPLE` does.
    """
    from scipy.optimize import brentq

    if not loss > 0:
        raise InputError("Type a loss above 0.")

    @lru_cache
    def excess(multiple: float) -> float:
        return UnderScenario(book, scenario.scaled(multiple)).loss - loss

    if excess(0.0) >= 0:
        return 0.0
    # A scenario with both good and bad parts may cross the amount twice, so the first crossing is bracketed.
    multiples = [0.0, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0, LARGEST_MULTIPLE]
    for low, high in pairwise(multiples):
        if excess(high) >= 0:
            return float(brentq(excess, low, high, xtol=1e-3))
    return None
