"""Density dependence (Parnes 4.6): as rivals default, survivors are upgraded more and downgraded less."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from brinkwatch.models.migration.chain import Floats, with_default_row


@dataclass(frozen=True)
class DensityDependence:
    """A matrix that depends on the cumulative default rate c.

    The exponential form multiplies a move by exp(b c). The compensatory form has the same slope at c = 0: it divides
    by 1 + |b| c where b is negative, and multiplies by it where b is positive, since 1 / (1 - b c) has a pole.
    """

    base: Floats
    survival: Floats
    """The paper's alpha, by grade."""
    upgrade: float = 10.0
    downgrade: float = -15.0
    form: Literal["exponential", "compensatory"] = "exponential"

    def matrix(self, defaulted: float) -> Floats:
        """Where the moves would add up to more than 1 they are scaled back, which the paper omits."""
        block = self.base[:-1, :-1]
        survives = block.sum(axis=1)
        given_survival = block / np.where(survives > 0, survives, 1)[:, None]
        moves = np.tril(given_survival, -1) * self._factor(self.upgrade * defaulted)
        moves += np.triu(given_survival, 1) * self._factor(self.downgrade * defaulted)
        moves /= np.maximum(moves.sum(axis=1, keepdims=True), 1)
        moves += np.diag(np.maximum(1 - moves.sum(axis=1), 0))
        relief = self.survival * defaulted
        boost = np.exp(relief) if self.form == "exponential" else 1 / np.maximum(1 - relief, 1e-12)
        survives = np.minimum(survives * boost, 1)
        return with_default_row(np.column_stack([moves * survives[:, None], 1 - survives]))

    def path(self, weights: Floats, periods: int) -> Floats:
        """The book after 0 ... `periods` periods. Its last column is the cumulative default rate."""
        books = [np.append(weights, 0)]
        for _ in range(periods):
            books.append(books[-1] @ self.matrix(books[-1][-1]))
        return np.array(books)

    def jacobian(self, survivors: Floats) -> Floats:
        """d next period's survivors (column) / d this period's (row), equation 4.6.13.

        Survivors n become n·S(c) with c = 1 − Σn, so each row is that of S(c) less n·dS/dc.
        """
        defaulted, step = 1 - survivors.sum(), 1e-6
        slope = (self.matrix(defaulted + step) - self.matrix(defaulted - step))[:-1, :-1] / (2 * step)
        return self.matrix(defaulted)[:-1, :-1] - survivors @ slope

    def stability(self, survivors: Floats) -> float:
        """The Jacobian's spectral radius. Below 1, a small disturbance of this book dies away."""
        return float(np.abs(np.linalg.eigvals(self.jacobian(survivors))).max())

    def _factor(self, exponent: float) -> float:
        if self.form == "exponential":
            return float(np.exp(exponent))
        return 1 + exponent if exponent > 0 else 1 / (1 - exponent)
