"""The structural model of rating transitions (Gordy and Heitfield, 2001, equations 2 and 6).

A firm of grade g starts at the distance d[g] from default, and takes a shock with the stable law F:

    P(ends below the boundary b) = F(b − d[g])
    P(default) = F(−q[g]·d[g])        ln q[g] = β₀ + β₁·(d[g] − d[worst])

q is the rating's error, and is 1 in the two specifications that have none.
"""

from dataclasses import dataclass

import numpy as np

from brinkwatch.models.migration.chain import with_default_row
from brinkwatch.models.stable import Floats
from brinkwatch.models.tails.law import cell_probabilities, shock_ppf

SPECIFICATIONS = ("normal", "stable", "constant_error", "graded_error")


@dataclass(frozen=True)
class Parameters:
    """Distances to default in units of one period's shock, best grade first."""

    distances: Floats
    """Where each grade's firms start."""
    boundaries: Floats
    """Between each grade and the next worse one."""
    alpha: float = 2.0
    beta0: float = 0.0
    """The log of the rating error's factor q in the worst grade. Below zero, default is nearer than the grade says."""
    beta1: float = 0.0
    """The rise in log q for each unit of distance above the worst grade."""

    @property
    def error_factor(self) -> Floats:
        return np.exp(np.minimum(self.beta0 + self.beta1 * (self.distances - self.distances[-1]), 200))

    def raw_thresholds(self) -> Floats:
        """As the paper has them. With rating error, the default threshold can lie above a grade's."""
        return np.column_stack([self.boundaries - self.distances[:, None], -self.error_factor * self.distances])

    def thresholds(self) -> Floats:
        """The running maximum from default upward, which makes every row a distribution."""
        return np.maximum.accumulate(self.raw_thresholds()[:, ::-1], axis=1)[:, ::-1]

    def matrix(self) -> Floats:
        return with_default_row(np.maximum(cell_probabilities(self.thresholds(), self.alpha), 0))

    def rows_as_printed(self) -> Floats:
        """The paper's tables, which set negative cells to zero, and so sum to more than 1."""
        return np.maximum(cell_probabilities(self.raw_thresholds(), self.alpha), 0)


def matched_gaps(rows: Floats, alpha: float, rarest: float) -> tuple[Floats, Floats]:
    """How far each grade lies from its upper and its lower boundary, to give its observed chances of crossing them.

    Chances are held between `rarest` and 45%, so that every grade has a finite width and lies within its own band.
    """
    up, down = np.tril(rows, -1).sum(axis=1), np.triu(rows, 1).sum(axis=1)
    return -shock_ppf(np.clip(up, rarest, 0.45), alpha), -shock_ppf(np.clip(down, rarest, 0.45), alpha)


def matched_parameters(rows: Floats, alpha: float, beta0: float = 0.0, beta1: float = 0.0) -> Parameters:
    """The closed-form ladder that keeps each grade's chances of an upgrade and a downgrade, whatever the law."""
    up, down = matched_gaps(rows, alpha, rarest=0.001)
    steps = np.append(down[:-1] + up[1:], down[-1] / np.exp(beta0))
    distances = np.cumsum(steps[::-1])[::-1]
    return Parameters(distances, (distances - down)[:-1], alpha, beta0, beta1)
