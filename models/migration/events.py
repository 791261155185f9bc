"""Rating histories as sorted arrays, cleaned so that every record is a change of state."""

from dataclasses import dataclass, replace

import numpy as np

from brinkwatch.models.migration.chain import Booleans, Integers

WITHDRAWN = -1
DAYS_A_YEAR = 365.25


@dataclass(frozen=True)
class Events:
    """Changes of state, sorted by life and day. A life runs from a firm's first rating to its default, if any."""

    life: Integers
    day: Integers
    state: Integers
    """0 is the best grade, `grades` is default, and `WITHDRAWN` is no rating."""
    grades: int
    end: int
    """The last day observed. A rating holds until then, unless it is changed or withdrawn."""

    @property
    def rated(self) -> Booleans:
        return (self.state >= 0) & (self.state < self.grades)

    @property
    def followed(self) -> Booleans:
        """Whether the next event belongs to the same life."""
        return np.append(self.life[1:] == self.life[:-1], False)[: self.life.size]

    @property
    def next_day(self) -> Integers:
        """The first day on which each event's state is no longer known to hold."""
        return np.where(self.followed, np.roll(self.day, -1), self.end + 1)

    def until(self, day: int) -> "Events":
        """What was known on a day."""
        known = self.day <= day
        return replace(self, life=self.life[known], day=self.day[known], state=self.state[known], end=day)

    def on_boundaries(self, boundaries: Integers) -> tuple[Integers, Integers, Integers]:
        """Each life's state on each boundary day from its first event on: the life, the day's number, and the state."""
        first = np.searchsorted(boundaries, self.day)
        seen = np.where(self.followed, np.roll(first, -1), len(boundaries)) - first
        number = np.arange(seen.sum()) + np.repeat(first + seen - seen.cumsum(), seen)
        return np.repeat(self.life, seen), number, np.repeat(self.state, seen)

    def state_on(self, life: Integers, day: Integers) -> Integers:
        """The state of each life on a day, which must not be before its first event."""
        first = self.day.min(initial=self.end)
        span = max(self.end, day.max(initial=self.end)) - first + 1
        keys = self.life * span + (self.day - first)
        return self.state[np.searchsorted(keys, life * span + (day - first), side="right") - 1]


@dataclass(frozen=True)
class Cleaning:
    """How many records were set aside or reinterpreted, by reason."""

    same_day: int
    same_day_conflicts: int
    repeats: int
    withdrawals: int
    defaults_while_unrated: int
    unrated_after_default: int
    new_lives: int


def clean_events(
    firm: Integers, day: Integers, state: Integers, grades: int, end: int | None = None
) -> tuple[Events, Cleaning]:
    """Sort and clean raw records.

    Of several records on one day the last counts, unless one is a default. A rating after a default starts a new
    life. A default of a firm with no rating at the time is no transition from any grade.
    """
    end = int(day.max()) if end is None else end
    key = firm.astype(np.int64) * (day.max() - day.min() + 1) + (day - day.min())
    order = np.argsort(2 * key + (state == grades), kind="stable")
    firm, day, state, key = firm[order], day[order], state[order].astype(np.int64), key[order]

    superseded = np.append(key[1:] == key[:-1], False)
    conflicts = np.unique(key[superseded & (state != np.roll(state, -1))]).size
    firm, day, state = firm[~superseded], day[~superseded], state[~superseded]

    first = np.append(True, firm[1:] != firm[:-1])
    repeat = ~first & (state == np.roll(state, 1))
    first, day, state = first[~repeat], day[~repeat], state[~repeat]

    after_default = ~first & (np.roll(state, 1) == grades)
    rated = (state >= 0) & (state < grades)
    ends_a_rating = ~first & np.roll(rated, 1)
    life = np.cumsum(first | after_default) - 1
    rated_lives = np.zeros(life[-1] + 1, dtype=bool)
    rated_lives[life[rated]] = True
    kept = rated | ends_a_rating
    cleaning = Cleaning(
        same_day=int(superseded.sum()),
        same_day_conflicts=conflicts,
        repeats=int(repeat.sum()),
        withdrawals=int((ends_a_rating & (state == WITHDRAWN)).sum()),
        defaults_while_unrated=int((~ends_a_rating & (state == grades)).sum()),
        unrated_after_default=int((after_default & ~rated).sum()),
        new_lives=int(rated_lives[life[after_default]].sum()),
    )
    return Events(life[kept], day[kept].astype(np.int64), state[kept], grades, end), cleaning
