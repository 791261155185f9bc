"""The leading eigenvalue of the non-default block S, its derivatives, and Cohen's distances (Parnes 2.11 to 2.31).

The eigenvalue is the share of a seasoned book that survives each period. Second derivatives use the reduced
resolvent in place of the paper's sum over eigenvectors, so S need not be diagonalisable.

With left and right eigenvectors u and v, scaled so that u·v = 1, and R = (Z − Y)/λ:

    ∂λ/∂S[i, j] = u[i]·v[j]
    ∂²λ/∂S[i, j]∂S[k, l] = u[i]·R[j, k]·v[l] + u[k]·R[l, i]·v[j]
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from brinkwatch.errors import InputError
from brinkwatch.models.migration.chain import Floats


@dataclass(frozen=True)
class LeadingMode:
    """The leading eigenvalue with its eigenvectors, scaled so that `mix` sums to 1 and `mix @ value` is 1."""

    block: Floats
    eigenvalue: float
    mix: Floats
    """The left eigenvector: the grades of the survivors in the long run."""
    value: Floats
    """The right eigenvector: each grade's relative chance of long survival."""

    @property
    def sensitivity(self) -> Floats:
        """d eigenvalue / d S[i, j], with every other cell of S held fixed."""
        return np.outer(self.mix, self.value)

    @property
    def elasticity(self) -> Floats:
        """d log eigenvalue / d log S[i, j]. The cells sum to 1."""
        return self.sensitivity * self.block / self.eigenvalue

    @property
    def projection(self) -> Floats:
        """The limit of (S / eigenvalue)^t, Cohen's Y."""
        return np.outer(self.value, self.mix)

    @property
    def deviation(self) -> Floats:
        """The sum over t of (S / eigenvalue)^t - Y, Cohen's Z - Y."""
        identity = np.eye(len(self.block))
        return np.linalg.inv(identity + self.projection - self.block / self.eigenvalue) - self.projection

    def second_derivative(self, row: int, column: int) -> Floats:
        """d² eigenvalue / d S[row, column] d S[k, l], for every k and l."""
        resolvent = self.deviation / self.eigenvalue
        first = self.mix[row] * np.outer(resolvent[column], self.value)
        return first + self.value[column] * np.outer(self.mix, resolvent[:, row])


def eigenvalues(matrix: Floats) -> NDArray[np.complex128]:
    """The eigenvalues of the non-default block, largest modulus first."""
    values = np.linalg.eigvals(matrix[:-1, :-1]).astype(complex)
    return values[np.lexsort((-values.real, -np.abs(values).round(12)))]


def damping_ratio(matrix: Floats) -> float:
    """The leading eigenvalue over the modulus of the next; infinite when there is no other mode."""
    moduli = np.abs(eigenvalues(matrix))
    return float(moduli[0] / moduli[1]) if moduli.size > 1 and moduli[1] > 1e-14 else np.inf


def leading_mode(matrix: Floats) -> LeadingMode:
    """Raises `InputError` when the leading eigenvalue is zero or tied, since it then has no derivative."""
    block = matrix[:-1, :-1]
    leading = float(np.abs(eigenvalues(matrix)[0]))
    if leading < 1e-9 or damping_ratio(matrix) < 1 + 1e-7:
        raise InputError(
            "This matrix has no single slowest way of decaying: its two largest eigenvalues are equal in size, as "
            "happens when separate grades are never left. Sensitivities and distances are not defined. "
            "Coarsen the grades, or use a longer history."
        )
    left, _, right = np.linalg.svd(block - leading * np.eye(len(block)))
    mix, value = np.abs(left[:, -1]), np.abs(right[-1])
    mix /= mix.sum()
    return LeadingMode(block, leading, mix, value / (mix @ value))


def distance_d1(mode: LeadingMode, weights: Floats) -> float:
    """Cohen's D1: how far the book's path lies from the long-run mix, with deviations netted over time."""
    return float(np.abs(weights @ mode.deviation).sum())


def distance_d2(mode: LeadingMode, weights: Floats) -> float:
    """Cohen's D2: the same without netting, so never below D1. It has no closed form, and is summed."""
    step = mode.block / mode.eigenvalue - mode.projection
    gaps = (weights - weights @ mode.projection)[None]
    for _ in range(10):  # Doubling builds the first 1,024 periods, and the step across them.
        gaps, step = np.vstack([gaps, gaps @ step]), step @ step
    total = 0.0
    for _ in range(20_000):
        part = float(np.abs(gaps).sum())
        total += part
        if part <= 1e-12 * total:
            return total
        gaps = gaps @ step
    raise InputError("The book settles too slowly for the distance D2 to be summed. Coarsen the grades.")
