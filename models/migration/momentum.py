"""Rating momentum (Bahar and Nagpal; Parnes 4.3): the next move depends on the direction of the last.

Upgraded, stable and downgraded firms each have a matrix: P[d, i, j] = count[d, i, j] / Σⱼ count[d, i, j]. The chain
runs on (direction, periods since the move, grade), on which it is Markov again.
"""

from dataclasses import dataclass

import numpy as np

from brinkwatch.models.migration.chain import Floats, Integers, from_counts
from brinkwatch.models.migration.events import WITHDRAWN, Events

UPGRADED, STABLE, DOWNGRADED = range(3)
_MOVED = [UPGRADED, DOWNGRADED]


@dataclass(frozen=True)
class Momentum:
    matrices: Floats
    """The matrices of upgraded, stable and downgraded firms. A row with no observations is the pooled row."""
    counts: Integers
    book: Floats
    """The firms rated at the last boundary: direction x periods since the move x grade, as shares."""

    def downgrade_ratio(self) -> float | None:
        """Downgrades and defaults of downgraded firms, over what stable firms in the same grades would have had."""
        downgraded = self.counts[DOWNGRADED]
        expected = downgraded.sum(axis=1) @ np.triu(self.matrices[STABLE, :-1], 1).sum(axis=1)
        return float(np.triu(downgraded, 1).sum() / expected) if expected > 0 else None

    def book_with(self, weights: Floats) -> Floats:
        """A book with these grades, whose recent moves are those of the firms now in each grade."""
        totals = self.book.sum(axis=(0, 1))
        shares = self.book / np.where(totals > 0, totals, 1)
        shares[STABLE, 0, totals == 0] = 1
        return shares * weights

    def cumulative_default(self, book: Floats, periods: int) -> Floats:
        """Run the chain on (direction, age, grade). The paper keeps a firm in its first group for ever."""
        blocks = self.matrices[:, :-1, :-1]
        staying = np.diagonal(blocks, axis1=1, axis2=2)[:, None]
        defaults = np.zeros(periods + 1)
        for period in range(periods):
            held, stayed = book.sum(axis=1), book * staying
            defaults[period + 1] = defaults[period] + (held * self.matrices[:, :-1, -1]).sum()
            book = np.zeros_like(book)
            book[_MOVED, 1:] = stayed[_MOVED, :-1]
            book[STABLE, 0] = stayed[STABLE].sum(axis=0) + stayed[_MOVED, -1].sum(axis=0)
            book[UPGRADED, 0] = np.einsum("di,dij->j", held, np.tril(blocks, -1))
            book[DOWNGRADED, 0] = np.einsum("di,dij->j", held, np.triu(blocks, 1))
        return defaults


def estimate_momentum(events: Events, boundaries: Integers, memory: int = 1) -> Momentum:
    """Group firms by their latest move in the last `memory` periods. A newly rated firm counts as stable."""
    grades, periods = events.grades, len(boundaries) - 1
    life, period, state = events.on_boundaries(boundaries)
    position, rated = np.arange(len(life)), (state >= 0) & (state < grades)

    continues = np.append(False, (life[1:] == life[:-1]) & rated[:-1])
    move = np.where(continues, np.sign(np.diff(state, prepend=0)), 0)
    latest = np.maximum.accumulate(np.where((move != 0) | ~continues, position, 0))
    age = position - latest
    direction = np.where(age < memory, move[latest], 0) + STABLE

    outcome = np.roll(state, -1)
    counted = rated & (period < periods) & (outcome != WITHDRAWN)
    counts = np.zeros((3, grades, grades + 1), dtype=np.int64)
    np.add.at(counts, (direction[counted], state[counted], outcome[counted]), 1)
    current = rated & (period == periods)
    book = np.zeros((3, memory, grades))
    np.add.at(book, (direction[current], np.where(direction == STABLE, 0, age)[current], state[current]), 1)

    pooled = from_counts(counts.sum(axis=0))
    return Momentum(np.array([from_counts(table, pooled) for table in counts]), counts, book / max(book.sum(), 1))
