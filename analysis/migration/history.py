"""From rating records to clean events, and from events to an estimated matrix."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from brinkwatch.data.grade_scale import UNREAD, infer_scale, letter_groups
from brinkwatch.data.matrices import PERIODS, TransitionMatrix
from brinkwatch.data.readers.tables.rating_history import RatingRecords
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.models.migration.chain import Integers
from brinkwatch.models.migration.estimate import cohort_counts, durations
from brinkwatch.models.migration.events import Cleaning, Events, clean_events

ESTIMATORS = ("cohort", "duration")


@dataclass(frozen=True, eq=False)
class History:
    """The events of the chosen firms, known by the end of the chosen window."""

    name: str
    grades: tuple[str, ...]
    events: Events
    start: int
    """The window's first day. Earlier events only tell the ratings held on that day."""
    notes: tuple[str, ...]

    def boundaries(self, period: str) -> Integers:
        """Whole periods counted back from the last day, so that the latest events are always used."""
        months = round(PERIODS[period] * 12)
        last = pd.Timestamp(np.datetime64(self.events.end, "D"))
        # Month-end snapshots fall on different business days from year to year.
        at_month_end = last.days_in_month - last.day < 10
        steps = np.arange((self.events.end - self.start) // (28 * months) + 1, -1, -1) * months
        firsts = np.array(last.to_datetime64(), "datetime64[M]") - steps
        ends = (firsts + 1).astype("datetime64[D]") - 1
        days = ends if at_month_end else np.minimum(firsts.astype("datetime64[D]") + last.day - 1, ends)
        numbers = days.astype(np.int64)
        return numbers[numbers >= self.start]

    def counts(self, period: str) -> Integers:
        """Periods x grades x (grades + 1)."""
        return cohort_counts(self.events, self.whole_periods(period)).counts

    def whole_periods(self, period: str) -> Integers:
        """`boundaries`, which must enclose at least one period."""
        boundaries = self.boundaries(period)
        if boundaries.size < 2:
            raise InputError(
                f"{self.name} runs from {day_text(self.start)} to {day_text(self.events.end)}, which is less than "
                f"one {period}. Use a longer history, a shorter period or the duration estimator."
            )
        return boundaries

    def estimate(self, estimator: str = "cohort", period: str = "year") -> TransitionMatrix:
        if estimator not in ESTIMATORS or period not in PERIODS:
            raise InputError(
                f"The estimator is one of {', '.join(ESTIMATORS)}; the period, one of {', '.join(PERIODS)}."
            )
        if estimator == "duration":
            found = durations(self.events, self.start)
            if not found.years.any():
                raise InputError(f"{self.name} follows no firm for any length of time. Use a longer history.")
            note = (
                f"Duration estimate from {found.moves.sum():,.0f} moves in {found.years.sum():,.0f} firm-years, "
                f"{day_text(self.start)} to {day_text(self.events.end)}."
            )
            matrix = found.matrix(PERIODS[period])
            basis = f", duration estimate, {day_text(self.start)} to {day_text(self.events.end)}"
            notes = (*self.notes, note)
            return TransitionMatrix(self.name, self.grades, matrix, found.years > 0, None, period, notes, basis)
        boundaries = self.whole_periods(period)
        cohorts = cohort_counts(self.events, boundaries)
        note = (
            f"Cohort estimate from {cohorts.counts.sum():,} firm-{period}s, {day_text(boundaries[0])} to "
            f"{day_text(boundaries[-1])}."
        )
        if withdrawn := cohorts.withdrawn.sum():
            note += f" Another {withdrawn:,} ended with the rating withdrawn, and are left out."
        rows = cohorts.counts.sum(axis=0).astype(float)
        estimate = TransitionMatrix.from_rows(self.name, self.grades, rows, True, period, (*self.notes, note))
        return replace(estimate, basis=f", cohort estimate, {day_text(boundaries[0])} to {day_text(boundaries[-1])}")

    def until(self, day: int) -> "History":
        return replace(self, events=self.events.until(day))


def day_text(day: int) -> str:
    return str(np.datetime64(int(day), "D"))


def workspace_records(snapshot: Snapshot) -> RatingRecords:
    ratings = snapshot.table("ratings")
    if ratings.empty:
        raise InputError("The workspace holds no ratings. Import a history with the columns firm, date and rating.")
    sectors = snapshot.table("firms").set_index("firm")["sector"]
    name = "The demo's ratings" if snapshot.is_demo else "The workspace's ratings"
    return RatingRecords(name, ratings.assign(sector=ratings["firm"].map(sectors).fillna("")))


def build_history(
    source: RatingRecords,
    *,
    agency: str = "",
    sector: str = "",
    start: np.datetime64 | None = None,
    end: np.datetime64 | None = None,
    letters: bool = False,
    order: Sequence[str] = (),
) -> History:
    """Select and clean. Each agency's view of a firm is a history of its own, so disagreement is not a move."""
    records, name, notes = source.records, source.name, list(source.notes)
    last = records["date"].max() if end is None else min(records["date"].max(), pd.Timestamp(end))
    for column, wanted in (("agency", agency), ("sector", sector)):
        if wanted:
            known = sorted(filter(None, records[column].unique()))
            matching = [value for value in known if value.casefold() == wanted.casefold()]
            if not matching:
                choices = f"Choose one of: {', '.join(known)}." if known else f"It names no {column} at all."
                raise InputError(f"{name} has no {column} {wanted!r}. {choices}")
            records, name = records[records[column].isin(matching)], f"{name}, {matching[0]}"
    records = records[records["date"] <= last]
    if records.empty or (start is not None and start >= last):
        raise InputError(f"{name} has no ratings in the chosen dates. Widen them.")
    try:
        scale = infer_scale(records, order)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    grades, states, read = scale.grades, scale.states, scale.states != UNREAD
    if not ((states >= 0) & (states < len(grades))).any():
        raise InputError(f"{name} has no rating among the grades {', '.join(grades)}. Check the order of grades.")
    notes += scale.notes
    if letters and len((merged := letter_groups(grades))[0]) < len(grades):
        grades, groups = merged
        states = np.where(states >= 0, np.append(groups, len(grades))[np.maximum(states, 0)], states)
        notes.append("Notches are merged into letter grades.")

    agencies, named = pd.factorize(records["agency"])
    if len(named) > 1:
        notes.append(f"{len(named)} agencies are pooled; each one's ratings of a firm count as a separate history.")
    firms = pd.factorize(records["firm"])[0] * len(named) + agencies
    days = records["date"].to_numpy().astype("datetime64[D]").astype(np.int64)
    events, cleaning = clean_events(firms[read], days[read], states[read], len(grades), _day_number(last))
    first = int(events.day.min(initial=events.end))
    first = first if start is None else max(first, _day_number(start))
    return History(name, grades, events, first, (*notes, *_cleaning_notes(cleaning)))


def _day_number(day: pd.Timestamp | np.datetime64) -> int:
    return (pd.Timestamp(day) - pd.Timestamp(0)).days


def _cleaning_notes(cleaning: Cleaning) -> list[str]:
    same_day = "Records that share a firm and day with another"
    if cleaning.same_day_conflicts:
        same_day += f" ({cleaning.same_day_conflicts:,} such days disagree; a default wins, or else the last record)"
    reasons = {
        same_day: cleaning.same_day,
        "Repeats of an unchanged rating, which are not moves": cleaning.repeats,
        "Withdrawals, which end a firm's time at risk": cleaning.withdrawals,
        "Defaults left out because the firm had no rating at the time": cleaning.defaults_while_unrated,
        "Withdrawals after a default, left out": cleaning.unrated_after_default,
        "Firms rated again after a default, which start afresh as new firms": cleaning.new_lives,
    }
    notes = [f"{reason}: {count:,}." for reason, count in reasons.items() if count]
    if not cleaning.withdrawals:
        notes.append("No rating is ever withdrawn, so each firm is taken to hold its last rating to the end.")
    return notes
