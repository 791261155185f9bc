"""A book of positions joined to the firms' real-world probabilities: expected loss, risk weight and concentration."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from brinkwatch.analysis import assessment
from brinkwatch.analysis.book.positions import (
    exposure_after,
    find_book,
    joined,
    listed_on,
    positions_on,
    reporting_currency,
)
from brinkwatch.analysis.book.scores import assessed_on, score_on
from brinkwatch.analysis.decision import approved_hazards, correlation_terms, with_approvals
from brinkwatch.analysis.inputs.rates import rates_at
from brinkwatch.analysis.settings import ASSUMED_RATE
from brinkwatch.analysis.status import Flag, has
from brinkwatch.data.rating_scale import DEFAULT_NOTCH, LETTER_GRADES, letter_grade
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.models import real_world
from brinkwatch.models._repayment import BULLET
from brinkwatch.models.book import basel
from brinkwatch.parallel.workers import Progress, no_progress

# What `brinkwatch book` writes.
BOOK_COLUMNS = [
    *("firm", "exposure", "lgd", "real_world_pd_1y", "expected_loss_1y", "expected_loss_lifetime", "risk_weight"),
    *("name", "book", "facility", "currency", "original_exposure", "original_currency", "maturity", "years", "limit"),
    *("grade", "basis", "pd_at_origination", "has_deteriorated", "status", "long_run_pd_1y"),
    *("ead", "undrawn", "model_grade", "model_pd_1y", "review_date"),
]
NOT_SCORED = "Not scored"
GRADES = (*LETTER_GRADES, NOT_SCORED)
# Risk has risen much when the probability has grown this many times, to above this level; or by this many points.
MULTIPLE, LEVEL, POINTS = 2.0, 0.005, 0.1
_LONGEST_QUARTERS = 4 * 50


def has_risen(
    before: pd.Series, now: pd.Series, multiple: float = MULTIPLE, level: float = LEVEL, points: float = POINTS
) -> pd.Series:
    return ((now >= multiple * before) & (now > level)) | (now - before >= points)


def lifetime_share(
    hazards: np.ndarray, years: np.ndarray, rate: np.ndarray, owed: Callable[[np.ndarray], np.ndarray] = np.ones_like
) -> np.ndarray:
    """Each quarter's chance of default up to maturity, times what is `owed` at its middle, discounted and summed."""
    total, start, before = np.zeros(len(years)), np.zeros(len(years)), np.zeros(len(years))
    for quarter in range(1, min(int(np.ceil(4 * years.max(initial=0))), _LONGEST_QUARTERS) + 1):
        end = np.minimum(quarter / 4, years)
        by_end = real_world.cumulative(hazards, end)
        middle = (start + end) / 2
        total += (by_end - before) * np.exp(-rate * middle) * owed(middle)
        start, before = end, by_end
    return total


def scored_on(snapshot: Snapshot, as_of: pd.Timestamp) -> pd.DataFrame:
    return assessed_on(snapshot, as_of)


def graded_on(snapshot: Snapshot, date: pd.Timestamp | None) -> pd.DataFrame:
    """`assessed_on`, with each approved grade in place of the model's. `approved_hazards` takes these rows."""
    return with_approvals(snapshot, assessed_on(snapshot, date), date)


def _group_names(snapshot: Snapshot) -> list[str]:
    """For each notch: its letter grade, or the lender's own."""
    if assessment.own_grades(snapshot).empty:
        return [letter_grade(notch) for notch in range(DEFAULT_NOTCH + 1)]
    return list(assessment.grade_names(snapshot))


def _grade_groups(snapshot: Snapshot, firms: pd.DataFrame) -> pd.Series:
    return firms["grade_notch"].map(dict(enumerate(_group_names(snapshot)))).fillna(NOT_SCORED).astype("str")


def priced(snapshot: Snapshot, positions: pd.DataFrame, as_of: pd.Timestamp, is_latest: bool = False) -> pd.DataFrame:
    """Rows of `positions_on` with their probability and losses. One with no probability has no loss, and not 0."""
    date, ids = None if is_latest else as_of, positions["firm"].where(positions["is_matched"])
    firms = graded_on(snapshot, date).reindex(ids).set_axis(positions.index)
    in_default, probability = firms["default_date"].notna(), firms["one_year"]
    long_run = firms["long_run_pd_1y"].mask(in_default, 1.0)
    years, at_risk = positions["years"].to_numpy(), positions["ead"] * positions["lgd"]
    currencies = positions["original_currency"].where(positions["original_currency"] != "", positions["currency"])
    rates = rates_at(snapshot, currencies, pd.Series(as_of, positions.index), years)
    schedule = positions[["years", "exposure", "ead", "interest_rate", "repayment"]]
    is_level = (schedule["repayment"] == BULLET).all()

    def owed(after: np.ndarray) -> np.ndarray:
        return schedule["ead"].to_numpy() if is_level else exposure_after(schedule, after[:, None])[:, 0]

    lifetime = np.where(in_default, positions["ead"], lifetime_share(approved_hazards(firms), years, rates.rate, owed))
    size, floored = correlation_terms(snapshot, ids, date), long_run.clip(lower=basel.FLOOR)
    rho = basel.adjusted_correlation(pd=floored, sales=size["sales"], is_large_financial=size["is_large_financial"])
    weight = basel.risk_weight(pd=floored, lgd=positions["lgd"], maturity=years, rho=rho)
    is_approved = firms["is_approved"].eq(True)
    own = firms["status"].fillna("ok")
    status = positions["status"].where(
        own == "ok", own.where(positions["status"] == "ok", positions["status"] + "; " + own)
    )
    notes = {
        "not scored, so no loss is counted": probability.isna(),
        f"discounted at an assumed {ASSUMED_RATE:.0%}": has(rates.flags, Flag.ASSUMED_RATE) & (probability < 1),
        "over its limit": positions["exposure"] > positions["limit"],
        "its approved grade is not the model's": is_approved & (firms["grade"] != firms["model_grade"]),
        "its approved grade is overdue for review": firms["review_date"] < as_of,
    }
    return positions.assign(
        name=firms["name"].fillna(positions["firm"]),
        sector=firms["sector"].fillna("").replace("", "No sector"),
        grade=firms["grade"].fillna("").replace("", NOT_SCORED),
        grade_group=_grade_groups(snapshot, firms),
        grade_notch=firms["grade_notch"],
        accounts_date=firms["accounts_date"],
        basis=firms["basis"].fillna(""),
        in_default=in_default,
        real_world_pd_1y=probability,
        long_run_pd_1y=long_run,
        expected_loss_1y=at_risk * probability,
        expected_loss_lifetime=positions["lgd"] * lifetime,
        risk_weight=weight,
        correlation=basel.adjusted_correlation(
            pd=probability, sales=size["sales"], is_large_financial=size["is_large_financial"]
        ),
        is_approved=is_approved,
        model_grade=firms["model_grade"].fillna("").replace("", NOT_SCORED),
        model_pd_1y=firms["model_pd_1y"],
        review_date=firms["review_date"],
        status=joined(notes, status),
    )


@dataclass(frozen=True, eq=False)
class Book:
    snapshot: Snapshot
    name: str | None
    """None for all books together."""
    as_of: pd.Timestamp
    currency: str
    rows: pd.DataFrame
    """Every position, from `priced`."""
    superseded: int
    """How many stored rows belong to other lists, older or later."""
    is_latest: bool = False
    """Whether no date was asked for, so that each firm is assessed on all that is stored."""

    @property
    def assessed(self) -> pd.DataFrame:
        """`graded_on` the book's date, for every stored firm."""
        return graded_on(self.snapshot, None if self.is_latest else self.as_of)

    @cached_property
    def counted(self) -> pd.DataFrame:
        """The positions that totals can hold."""
        return self.rows[self.rows["is_converted"] & (self.rows["exposure"] >= 0)]

    @property
    def unscored(self) -> pd.DataFrame:
        return self.rows[self.rows["real_world_pd_1y"].isna()]

    @property
    def exposure(self) -> float:
        return float(self.counted["exposure"].sum())

    @cached_property
    def by_firm(self) -> pd.DataFrame:
        """Indexed by firm, the largest expected loss first. `at_risk` is exposure at default × LGD."""
        rows = self.counted.assign(
            at_risk=self.counted["ead"] * self.counted["lgd"],
            weighted=self.counted["ead"] * self.counted["risk_weight"],
        )
        groups = rows.groupby("firm")
        sums = groups[["exposure", "ead", "at_risk", "expected_loss_1y", "expected_loss_lifetime", "weighted"]].sum(
            min_count=1
        )
        own = ["name", "sector", "grade", "grade_group", "grade_notch", "in_default", "real_world_pd_1y"]
        firms = sums.join(groups[[*own, "correlation", "model_grade", "model_pd_1y"]].first())
        return firms.sort_values("expected_loss_1y", ascending=False, kind="stable")

    @property
    def performing(self) -> pd.DataFrame:
        """`by_firm`, for the firms that have a probability and have not defaulted."""
        return self.by_firm[self.by_firm["real_world_pd_1y"].notna() & ~self.by_firm["in_default"]]

    @property
    def effective_names(self) -> float:
        """How many equal loans would be as concentrated: the inverse of Herfindahl's index."""
        return float(self.exposure**2 / (self.by_firm["exposure"] ** 2).sum()) if self.exposure else np.nan

    def concentration(self, by: str) -> pd.DataFrame:
        """Exposure, its share, expected loss and the number of firms, by name, sector or grade."""
        groups = self.by_firm.groupby("grade_group" if by == "grade" else by)
        table = groups[["exposure", "expected_loss_1y"]].sum(min_count=1).assign(firms=groups.size())
        table["share"] = table["exposure"] / self.exposure
        if by == "grade":
            return table.reindex(
                [grade for grade in dict.fromkeys([*_group_names(self.snapshot), NOT_SCORED]) if grade in table.index]
            )
        return table.sort_values("exposure", ascending=False)

    @property
    def limits(self) -> pd.DataFrame:
        """The positions that have a limit, with its `use`, the fullest first."""
        rows = self.rows[self.rows["limit"] > 0]
        return rows.assign(use=rows["exposure"] / rows["limit"]).sort_values("use", ascending=False, kind="stable")

    def change_since(self, since: pd.Timestamp) -> pd.DataFrame:
        """`by_firm` with the probability `before`, and the `change` in expected loss that it gives on today's loans.

        The largest change comes first. Firms that lack either probability are left out.
        """
        before = graded_on(self.snapshot, since)["one_year"].reindex(self.by_firm.index)
        rows = self.by_firm.assign(before=before)
        rows["change"] = rows["at_risk"] * (rows["real_world_pd_1y"] - before)
        return rows.dropna(subset="change").sort_values("change", key=abs, ascending=False, kind="stable")


def month_before(as_of: pd.Timestamp) -> pd.Timestamp:
    """As on the watchlist, whose scores are then reused."""
    return as_of - pd.offsets.MonthEnd(1) if as_of.is_month_end else as_of - pd.DateOffset(months=1)


@lru_cache(maxsize=8)
def book_on(snapshot: Snapshot, name: str | None = None, date: pd.Timestamp | None = None) -> Book:
    """With no date, the latest list at the latest prices."""
    if not snapshot.row_count("positions"):
        raise InputError("No positions are stored. Import a list of loans or holdings, with a firm and an exposure.")
    name = None if name is None else find_book(snapshot, name)
    listed = listed_on(snapshot, date, name)
    if listed.empty:
        raise InputError(f"The stored positions are all dated after {date:%Y-%m-%d}. Choose a later date.")
    as_of, stored = date or assessment.latest_day(snapshot), snapshot.table("positions")["book"]
    superseded = int((stored == name).sum() if name else len(stored)) - len(listed)
    rows = priced(snapshot, positions_on(snapshot, listed, as_of), as_of, date is None)
    return Book(snapshot, name, as_of, reporting_currency(listed), rows, superseded, date is None)


def with_origination(book: Book, progress: Progress = no_progress) -> pd.DataFrame:
    """The book's rows with pd_at_origination, from the month-end before each loan was made, and has_deteriorated."""
    rows = book.rows
    day_after = (rows["originated"] + pd.Timedelta(days=1)).where(rows["originated"] <= book.as_of)
    made = day_after - pd.to_timedelta(day_after.dt.day, "D")
    then = pd.Series(np.nan, rows.index)
    if made.notna().any():
        scored = score_on(book.snapshot, pd.DatetimeIndex(made.dropna()).sort_values(), progress=progress)
        known = scored.set_index(["firm", "as_of"])["real_world_pd_1y"]
        then = known.reindex(pd.MultiIndex.from_arrays([rows["firm"], made])).set_axis(rows.index)
    risen = has_risen(then, rows["model_pd_1y"]).astype("boolean")
    is_known = then.notna() & rows["model_pd_1y"].notna()
    return rows.assign(pd_at_origination=then, has_deteriorated=risen.where(is_known).mask(rows["in_default"], True))
