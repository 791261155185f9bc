"""Fit the four nested specifications to a transition matrix, by least squares or by likelihood.

Both are sums of squares (the likelihood through its deviance residuals), so one trust-region solver with an
analytic Jacobian serves. Each specification starts from the matrix's reduced-form thresholds at several alphas, and
from the fit that it nests, so it can never do worse than that one.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import xlogy

from brinkwatch.errors import InputError
from brinkwatch.models.migration.chain import Booleans, Progress, no_progress
from brinkwatch.models.stable import Floats
from brinkwatch.models.tails.law import LOWEST_ALPHA, cell_probabilities, shock_pdf
from brinkwatch.models.tails.structural import SPECIFICATIONS, Parameters, matched_gaps

_STARTING_ALPHAS = (1.15, 1.5, 1.85)
_SMALLEST_CELL = 1e-300


@dataclass(frozen=True)
class Estimate:
    """One fitted quantity: `origin`, `width`, `position`, `alpha`, `beta0` or `beta1`."""

    kind: str
    grade: int | None
    value: float
    standard_error: float
    on_bound: bool
    weak: bool


@dataclass(frozen=True)
class Fit:
    specification: str
    parameters: Parameters
    sse: float
    log_likelihood: float | None
    """Given only when fitted by likelihood."""
    aic: float
    bic: float
    converged: bool
    estimates: tuple[Estimate, ...]


def calibrate(
    matrix: Floats, counts: Floats | None = None, observed: Booleans | None = None, progress: Progress = no_progress
) -> dict[str, Fit]:
    """Fit every specification: by likelihood if `counts` are given. Rows that are not `observed` are ignored."""
    grades = len(matrix) - 1
    if grades < 2:
        raise InputError("The structural model needs at least two grades besides default.")
    observed = np.ones(grades, dtype=bool) if observed is None else observed
    fits = {}
    nested: list[Floats] = []
    for extras, specification in enumerate(SPECIFICATIONS):
        problem = _Problem(matrix[:-1], counts, observed, extras)
        starts = [*nested, *(problem.start(alpha) for alpha in (_STARTING_ALPHAS if extras else (2.0,)))]
        trials = []
        for start in starts:
            trials.append(problem.solve(start, evaluations=60))
            progress((extras + len(trials) / (len(starts) + 1)) / len(SPECIFICATIONS))
        best = problem.solve(min(trials, key=lambda trial: trial.cost).x, evaluations=600)
        fits[specification] = problem.summarise(specification, best)
        nested = [np.append(best.x, 0.0 if extras else 2.0)]
    return fits


class _Problem:
    """The unknowns, in order: the log distance of the worst grade (the origin); each boundary's height above the
    one below (the lowest: above the origin); each better grade's position above its lower boundary; then the first
    `extras` of alpha, beta0 and beta1. Widths stay positive, so boundaries stay in order.
    """

    def __init__(self, rows: Floats, counts: Floats | None, observed: Booleans, extras: int) -> None:
        self.rows, self.counts, self.observed, self.extras = rows, counts, observed, extras
        n = self.grades = len(rows)
        self.lower = np.r_[
            np.log(1e-2), np.full(n - 2, 1e-3), -50, np.full(n - 1, -50), [LOWEST_ALPHA, -12, -2][:extras]
        ]
        self.upper = np.r_[np.log(1e3), np.full(2 * n - 2, 1e3), [2, 12, 2][:extras]]
        # Boundaries and distances, less the origin, are these linear maps of the unknowns.
        self.to_boundaries = np.zeros((n - 1, self.lower.size))
        self.to_boundaries[:, 1:n] = np.triu(np.ones((n - 1, n - 1)))
        self.to_distances = np.vstack([self.to_boundaries, np.zeros(self.lower.size)])
        self.to_distances[:-1, n : 2 * n - 1] = np.eye(n - 1)

    def parameters(self, x: Floats) -> Parameters:
        origin = np.exp(x[0])
        extras = (float(value) for value in x[2 * self.grades - 1 :])
        return Parameters(origin + self.to_distances @ x, origin + self.to_boundaries @ x, *extras)

    def start(self, alpha: float) -> Floats:
        up, down = matched_gaps(self.rows, alpha, rarest=0.01)
        steps = np.r_[(up + down)[1:-1], up[-1], down[:-1]]
        if self.counts is not None and alpha == 2:
            # Beyond about 38 deviations the normal underflows, and a far move would have no likelihood.
            steps *= min(1, 25 / (up + down).sum())
        return np.r_[np.log(down[-1]), steps, [alpha, 0, 0][: self.extras]]

    def solve(self, start: Floats, evaluations: int) -> Any:
        from scipy.optimize import least_squares

        return least_squares(
            lambda x: self._residuals(self._cells(x))[0],
            np.clip(start, self.lower, self.upper),
            self._jacobian,
            bounds=(self.lower, self.upper),
            ftol=1e-7,
            gtol=1e-11,
            max_nfev=evaluations,
        )

    def _cells(self, x: Floats) -> Floats:
        parameters = self.parameters(x)
        return np.maximum(cell_probabilities(parameters.thresholds(), parameters.alpha), _SMALLEST_CELL)

    def _residuals(self, cells: Floats) -> tuple[Floats, Floats]:
        """The residuals, and their derivative in each cell."""
        if self.counts is None:
            return (cells - self.rows)[self.observed].ravel(), np.ones_like(cells)
        totals = np.maximum(self.counts.sum(axis=1, keepdims=True), 1)
        excess = totals * cells - self.counts
        size = np.sqrt(2 * np.maximum(totals * (xlogy(self.rows, self.rows) - self.rows * np.log(cells)) + excess, 0))
        slope = np.where(size > 1e-5, np.abs(excess) / cells / np.maximum(size, 1e-5), np.sqrt(totals) / np.sqrt(cells))
        return (np.sign(excess) * size)[self.observed].ravel(), np.where(cells > _SMALLEST_CELL, slope, 0)

    def _jacobian(self, x: Floats) -> Floats:
        """d residual/dx = d residual/d cell × the difference of f(c)·dc/dx between the cell's two thresholds c.

        A grade's threshold, boundary − d, is linear in x. The default threshold −q·d has the derivatives
        −q·(1 + β₁·d) in the distance, −q·d[worst] in the log origin, −q·d in β₀ and −q·d·(d − d[worst]) in β₁.
        The law has no closed derivative in alpha, so that column is a finite difference.
        """
        n, parameters, cells = self.grades, self.parameters(x), self._cells(x)
        thresholds, q, distances = parameters.thresholds(), parameters.error_factor, parameters.distances
        default = -(q * (1 + parameters.beta1 * distances))[:, None] * self.to_distances
        default[:, 0] = -q * distances[-1]
        for index, by in enumerate([1, distances - distances[-1]][: max(self.extras - 1, 0)]):
            default[:, 2 * n + index] = -q * distances * by
        moves = np.concatenate([self.to_boundaries - self.to_distances[:, None], default[:, None]], axis=1)
        moves = np.where((thresholds == thresholds[:, -1:])[..., None], default[:, None], moves)
        worse = np.pad(shock_pdf(thresholds, parameters.alpha)[..., None] * moves, ((0, 0), (1, 1), (0, 0)))
        jacobian, slope = -np.diff(worse, axis=1), self._residuals(cells)[1]
        jacobian *= slope[..., None]
        jacobian = jacobian[self.observed].reshape(-1, x.size)
        if self.extras:
            nudged = x.copy()
            nudged[2 * n - 1] -= 1e-6
            jacobian[:, 2 * n - 1] = (self._residuals(cells)[0] - self._residuals(self._cells(nudged))[0]) / 1e-6
        return jacobian

    def summarise(self, specification: str, solution: Any) -> Fit:
        x, cells = solution.x, self._cells(solution.x)
        sse = float(((cells - self.rows)[self.observed] ** 2).sum())
        if self.counts is None:
            observations, log_likelihood = float(self.observed.sum() * self.grades), None
            misfit = observations * np.log(max(sse, 1e-16) / observations)
            noise = sse / (observations - x.size) if observations > x.size else np.inf
        else:
            observations, log_likelihood = float(self.counts.sum()), float((self.counts * np.log(cells)).sum())
            misfit, noise = -2 * log_likelihood, 1.0
        return Fit(
            specification=specification,
            parameters=self.parameters(x),
            sse=sse,
            log_likelihood=log_likelihood,
            aic=float(misfit + 2 * x.size),
            bic=float(misfit + np.log(observations) * x.size),
            converged=bool(solution.success),
            estimates=self._estimates(x, solution.jac, noise),
        )

    def _estimates(self, x: Floats, jacobian: Floats, noise: float) -> tuple[Estimate, ...]:
        n = self.grades
        on_bound = np.minimum(x - self.lower, self.upper - x) < 5e-4
        _, singular, directions = np.linalg.svd(jacobian)
        singular = np.maximum(np.pad(singular, (0, x.size - singular.size)), 1e-12)
        errors = np.sqrt(max(noise, 1e-16) * ((directions / singular[:, None]) ** 2).sum(axis=0))
        values = x.copy()
        values[0] = np.exp(x[0])
        errors[0] *= values[0]
        # Weak means a standard error above half of what matters: the value itself, or the range of alpha and q.
        scales = np.r_[np.maximum(np.abs(values[: 2 * n - 1]), 1), [0.5, 2, max(abs(x[-1]), 0.02)][: self.extras]]
        names: list[tuple[str, int | None]] = [("origin", n - 1)]
        names += [("width", grade) for grade in range(1, n)] + [("position", grade) for grade in range(n - 1)]
        names += [(name, None) for name in ("alpha", "beta0", "beta1")[: self.extras]]
        return tuple(
            Estimate(kind, grade, float(value), float(error), bool(bound), bool(error > scale / 2))
            for (kind, grade), value, error, bound, scale in zip(names, values, errors, on_bound, scales, strict=True)
        )
