"""Delianedis and Geske's tests: event studies around rating changes, and thirds that look ahead."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from brinkwatch.analysis.validation.panel import LETTERS, Panel, month_number
from brinkwatch.data.rating_scale import LETTER_GRADES, NOTCHES, WORST_INVESTMENT_GRADE
from brinkwatch.errors import InputError
from brinkwatch.models.validation.cohorts import quantile_groups
from brinkwatch.models.validation.ranking import Estimate, firm_draws, mean_draws
from brinkwatch.models.validation.signs import Signs, cox_stuart, run_before, sign_test

MONTHS = np.arange(-24, 3)
KINDS = {"downgrade": "Downgrades", "upgrade": "Upgrades", "default": "Defaults"}
GRADES = {"all": "All grades", "investment": "Investment grade", "speculative": "Below investment grade"}
SIZES = {"all": "Any size", "one": "One notch", "large": "Two notches or more"}
HISTORIES = {"all": "With or without", "first": "None in the 24 months before", "repeat": "At least one"}
FEWEST_IN_A_RATING = 3
# With fewer, even a unanimous sign test cannot reach 5%.
FEWEST_EVENTS = 5
# As in the paper, ratings below B- are too rare to have a median of their own.
_WORST_COHORT = NOTCHES.index("B-")


@dataclass(frozen=True)
class Selection:
    kind: str = "downgrade"
    grade: str = "all"
    size: str = "all"
    earlier: str = "all"

    @property
    def direction(self) -> int:
        return -1 if self.kind == "upgrade" else 1

    def __str__(self) -> str:
        history = {"all": "", "first": "no change in the 24 months before", "repeat": "after an earlier change"}
        parts = [labels[choice] for labels, choice in ((GRADES, self.grade), (SIZES, self.size)) if choice != "all"]
        return ", ".join(filter(None, [KINDS[self.kind], *map(str.lower, parts), history[self.earlier]]))


@dataclass(frozen=True)
class EventStudy:
    events: int
    months: pd.DataFrame
    """By month from the event: medians raw, baseline and adjusted; share_positive, p_value and count."""
    earliest_month: int | None
    """How many months before the event the sign test's unbroken run of significance at 5% begins."""
    earliest_month_at_10: int | None
    sharpest_month: int | None
    """The month before the event in which firms most surely moved its way, if that is significant among the 23."""
    trend: Signs
    """Cox–Stuart, on the adjusted medians of the 24 months before."""


@lru_cache(maxsize=2)
def _events(panel: Panel) -> pd.DataFrame:
    """One event for each firm, month and kind: the largest, where several agencies acted."""
    events = panel.events.assign(month=month_number(panel.events["date"]), notches=panel.events["change"].abs())
    months = events[["firm", "month"]].drop_duplicates()
    months["is_repeat"] = months.groupby("firm")["month"].diff() <= -MONTHS[0]
    return events.sort_values("notches", ascending=False).drop_duplicates(["firm", "month", "kind"]).merge(months)


def select(panel: Panel, selection: Selection) -> pd.DataFrame:
    events = _events(panel)
    choices = {
        "investment": events["previous_notch"] <= WORST_INVESTMENT_GRADE,
        "speculative": events["previous_notch"] > WORST_INVESTMENT_GRADE,
        "one": events["notches"] == 1,
        "large": events["notches"] >= 2,
        "first": ~events["is_repeat"],
        "repeat": events["is_repeat"],
        "all": pd.Series(True, events.index),
    }
    is_kind = events["kind"] == selection.kind
    return events[is_kind & choices[selection.grade] & choices[selection.size] & choices[selection.earlier]]


@lru_cache(maxsize=16)
def _grids(panel: Panel, signal: str) -> tuple[pd.Index, int, np.ndarray]:
    """The firms, the first month, and the signal and its rating's median as arrays of firms by months.

    The median is that of the same notch or, where too few firms hold it, of the same letter grade.
    """
    rows, alive = panel.rows, panel.rated
    cohort = rows["notch"].clip(upper=_WORST_COHORT)
    peers = rows[signal].where(rows.index.isin(alive.index))
    baseline = pd.Series(np.nan, rows.index)
    for key in (cohort, cohort.map(LETTERS)):
        grouped = peers.groupby([rows["month"], key])
        baseline = baseline.fillna(grouped.transform("median").where(grouped.transform("count") >= FEWEST_IN_A_RATING))
    codes, firms = pd.factorize(rows["firm"])
    first = int(rows["month"].min())
    # The last row and column stay empty, for firms and months outside the data.
    grids = np.full((2, len(firms) + 1, rows["month"].max() - first + 2), np.nan)
    grids[:, codes, rows["month"] - first] = rows[signal], baseline
    return firms, first, grids


def event_study(panel: Panel, signal: str, selection: Selection) -> EventStudy:
    """Month 0 is the end of the event's month, when the firm is already compared with its new rating."""
    firms, first, grids = _grids(panel, signal)
    events = select(panel, selection)
    columns = events["month"].to_numpy()[:, None] - first + MONTHS
    columns = np.where((columns >= 0) & (columns < grids.shape[2]), columns, -1)
    raw, baseline = grids[:, firms.get_indexer(pd.Index(events["firm"]))[:, None], columns]
    before, adjusted = MONTHS < 0, raw - baseline
    signs = [sign_test(month) for month in adjusted.T]
    medians = {"raw": raw, "baseline": baseline, "adjusted": adjusted}
    months = pd.DataFrame({name: pd.DataFrame(values, columns=MONTHS).median() for name, values in medians.items()})
    months = months.rename_axis("month").assign(
        share_positive=[found.share_positive for found in signs],
        p_value=[found.p_value(selection.direction) for found in signs],
        count=[found.count for found in signs],
    )
    moves = np.nan_to_num([sign_test(step).p_value(selection.direction) for step in np.diff(raw[:, before]).T], nan=1)
    return EventStudy(
        events=int(np.isfinite(raw[:, before]).any(axis=1).sum()),
        months=months,
        earliest_month=run_before(months["p_value"][before] < 0.05) or None,
        earliest_month_at_10=run_before(months["p_value"][before] < 0.1) or None,
        sharpest_month=len(moves) - int(moves.argmin()) if moves.min() < 0.05 / len(moves) else None,
        trend=cox_stuart(months["adjusted"][before]),
    )


@dataclass(frozen=True)
class Terciles:
    table: pd.DataFrame
    """By letter grade (and All) and third, safest first: count, and the shares downgraded and upgraded."""
    downgrades: Estimate
    """The riskiest third's share downgraded, less the safest third's."""
    upgrades: Estimate
    """The safest third's share upgraded, less the riskiest third's."""
    downgraded_firms: int


@lru_cache(maxsize=32)
def terciles(panel: Panel, signal: str, quarters: int) -> Terciles:
    """At each quarter's end, split each rating's firms into thirds by the signal, and see who moves."""
    days = int(quarters * 365 / 4)
    rows = panel.settled(days)
    rows = rows[(rows["month"] % 3 == 2) & rows[signal].notna()]
    rows = rows[rows.groupby(["month", "notch"])["firm"].transform("count") >= FEWEST_IN_A_RATING]
    third = quantile_groups(rows[signal].to_numpy(), 3, rows.groupby(["month", "notch"]).ngroup().to_numpy())
    if not (third == 0).any() or not (third == 2).any():
        raise InputError(
            f"Thirds need {FEWEST_IN_A_RATING} firms with the same rating and different signals, "
            f"and {quarters} quarters of ratings after them."
        )
    moves = pd.DataFrame({"downgraded": rows["days_to_downgrade"] <= days, "upgraded": rows["days_to_upgrade"] <= days})
    moves = moves.assign(third=third, grade=rows["notch"].map(LETTERS))
    both = pd.concat([moves.assign(grade="All"), moves])
    both["grade"] = pd.Categorical(both["grade"], ["All", *LETTER_GRADES])
    table = both.groupby(["grade", "third"]).agg(
        count=("third", "size"), downgraded=("downgraded", "mean"), upgraded=("upgraded", "mean")
    )
    firm, firms = pd.factorize(rows["firm"])
    draws = np.vstack([np.ones(len(firms)), firm_draws(len(firms))])

    def difference(column: str, more: int, less: int) -> Estimate:
        high, low = (mean_draws(moves[column].to_numpy(float), third == part, firm, draws) for part in (more, less))
        return Estimate.of((high - low)[0], (high - low)[1:])

    downgraded_firms = rows["firm"][moves["downgraded"]].nunique()
    return Terciles(table, difference("downgraded", 2, 0), difference("upgraded", 0, 2), downgraded_firms)
