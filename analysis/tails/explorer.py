"""What a tail index does to a rating ladder. Everything here is closed-form, so a slider never waits."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from brinkwatch.analysis.migration.survival import benchmark_grade, by_state
from brinkwatch.data.matrices import TransitionMatrix
from brinkwatch.errors import InputError
from brinkwatch.models.tails.law import shock_cdf, shock_pdf
from brinkwatch.models.tails.structural import Parameters, matched_parameters


@dataclass(frozen=True)
class Comparison:
    """A predicted matrix beside the observed one."""

    observed: pd.DataFrame
    predicted: pd.DataFrame
    sse: float

    @property
    def difference(self) -> pd.DataFrame:
        return self.predicted - self.observed


@dataclass(frozen=True)
class Exploration:
    comparison: Comparison
    ladder: pd.DataFrame
    normal_ladder: pd.DataFrame
    grade: str
    """BBB, or the middle of another scale. The three probabilities are of its default within one period."""
    probability: float
    normal_probability: float
    observed_probability: float


def compare(matrix: TransitionMatrix, parameters: Parameters) -> Comparison:
    observed, predicted = matrix.probabilities[:-1], parameters.matrix()[:-1]
    sse = float(((predicted - observed)[matrix.observed] ** 2).sum())
    return Comparison(by_state(matrix, observed), by_state(matrix, predicted), sse)


def ladder(matrix: TransitionMatrix, parameters: Parameters) -> pd.DataFrame:
    """By grade: its distance to default, the edges of its band, and the rating error's factor."""
    columns = {
        "distance": parameters.distances,
        "lower": np.append(parameters.boundaries, 0),
        "upper": np.append(np.nan, parameters.boundaries),
        "error_factor": parameters.error_factor,
    }
    return pd.DataFrame(columns, pd.Index(matrix.grades, name="grade"))


def explore(matrix: TransitionMatrix, alpha: float, error_factor: float = 1.0, error_slope: float = 0.0) -> Exploration:
    """`error_factor` is the paper's q in the worst grade, and `error_slope` its β1."""
    if len(matrix.grades) < 2 or error_factor <= 0:
        raise InputError("The structural model needs two grades besides default, and an error factor above zero.")
    rows, row = matrix.probabilities[:-1], benchmark_grade(matrix)
    chosen, normal = matched_parameters(rows, alpha, np.log(error_factor), error_slope), matched_parameters(rows, 2)
    comparison = compare(matrix, chosen)
    return Exploration(
        comparison=comparison,
        ladder=ladder(matrix, chosen),
        normal_ladder=ladder(matrix, normal),
        grade=matrix.grades[row],
        probability=float(comparison.predicted.to_numpy()[row, -1]),
        normal_probability=float(normal.matrix()[row, -1]),
        observed_probability=float(rows[row, -1]),
    )


def density_curves(alpha: float) -> pd.DataFrame:
    shocks = np.linspace(-6, 6, 121)
    return pd.DataFrame(
        {"stable": shock_pdf(shocks, alpha), "normal": shock_pdf(shocks, 2)}, pd.Index(shocks, name="shock")
    )


def tail_curves(alpha: float) -> pd.DataFrame:
    """The chance of a fall larger than each size."""
    falls = np.geomspace(0.5, 100, 100)
    return pd.DataFrame(
        {"stable": shock_cdf(-falls, alpha), "normal": shock_cdf(-falls, 2)}, pd.Index(falls, name="fall")
    )
