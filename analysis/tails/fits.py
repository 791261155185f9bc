"""The four specifications fitted to a named matrix, with the warnings that go with them."""

import hashlib
from typing import Any

import numpy as np
import pandas as pd

from brinkwatch.analysis.migration.history import day_text
from brinkwatch.analysis.migration.source import Migration
from brinkwatch.analysis.migration.survival import by_state, finite
from brinkwatch.data.cache import remembered
from brinkwatch.data.grade_scale import letter_groups
from brinkwatch.data.matrices import TransitionMatrix, builtin_table
from brinkwatch.errors import InputError
from brinkwatch.models.migration.chain import Progress, no_progress
from brinkwatch.models.tails.calibration import Estimate, Fit, calibrate
from brinkwatch.models.tails.factor import FactorLoading, estimate_loading
from brinkwatch.models.tails.law import reduced_form_thresholds
from brinkwatch.models.tails.structural import SPECIFICATIONS, Parameters

LEAST_SQUARES, LIKELIHOOD = "least-squares", "likelihood"
TITLES = {
    "normal": "Normal",
    "stable": "Heavy tails",
    "constant_error": "Tails + constant error",
    "graded_error": "Tails + graded error",
}
_NAMES = {
    "origin": "the distance to default of {}",
    "width": "the width of {}",
    "position": "the position of {}",
    "alpha": "the tail index α",
    "beta0": "the rating error β₀",
    "beta1": "the error's slope β₁",
}


def fit_matrix(
    matrix: TransitionMatrix, method: str = LEAST_SQUARES, progress: Progress = no_progress
) -> dict[str, Fit]:
    """All four specifications. They are kept on disk, so that choosing among them fits nothing again."""
    if method not in (LEAST_SQUARES, LIKELIHOOD):
        raise InputError(f"The method cannot be {method!r}. Use {LEAST_SQUARES} or {LIKELIHOOD}.")
    if method == LIKELIHOOD and matrix.counts is None:
        raise InputError(f"A likelihood needs counts, and {matrix.name} has only probabilities. Use least squares.")
    counts = matrix.counts if method == LIKELIHOOD else None
    inputs = [None if cells is None else cells.tolist() for cells in (matrix.probabilities, counts, matrix.observed)]
    key = "tails fits", hashlib.sha256(repr(inputs).encode()).hexdigest()
    return remembered(key, lambda: calibrate(matrix.probabilities, counts, matrix.observed, progress))


def paper_parameters(specification: str) -> Parameters:
    """Gordy and Heitfield's Table 3, with β0 moved to the worst grade."""
    column = builtin_table("gordy_heitfield_parameters.csv").iloc[:, SPECIFICATIONS.index(specification)]
    distances, boundaries = (column.filter(like=part).to_numpy()[::-1] for part in ("distance", "upper_threshold"))
    beta0 = column["beta0"] + column["beta1"] * distances[-1]
    return Parameters(distances, boundaries, float(column["alpha"]), float(beta0), float(column["beta1"]))


def takes_paper_parameters(matrix: TransitionMatrix) -> bool:
    """They describe a year, in seven letter grades."""
    return matrix.period == "year" and len(matrix.grades) == len(letter_groups(matrix.grades)[0]) == 7


def estimate_name(matrix: TransitionMatrix, estimate: Estimate) -> str:
    return _NAMES[estimate.kind].format("" if estimate.grade is None else matrix.grades[estimate.grade])


def warnings(matrix: TransitionMatrix, fit: Fit) -> list[str]:
    found = [] if fit.converged else ["The solver stopped before it converged, so a better fit may exist."]
    for estimate in fit.estimates:
        if estimate.on_bound:
            name = estimate_name(matrix, estimate)
            found.append(f"{name[0].upper()}{name[1:]} sits on its bound of {round(estimate.value, 2):,g}.")
    if weak := [estimate_name(matrix, estimate) for estimate in fit.estimates if estimate.weak]:
        listed = ", ".join(weak[-4:]) + (f" and {len(weak) - 4} more" if len(weak) > 4 else "")
        found.append(f"Weakly determined: {listed}.")
    return found


def best_specification(fits: dict[str, Fit]) -> str:
    """The lowest BIC."""
    return min(fits, key=lambda name: fits[name].bic)


def fit_table(matrix: TransitionMatrix, fits: dict[str, Fit]) -> pd.DataFrame:
    """One row a specification. AIC and BIC are shown above the best one's."""
    table = pd.DataFrame(
        {
            "specification": TITLES[name],
            "parameters": len(fit.estimates),
            "alpha": fit.parameters.alpha,
            "sse": fit.sse,
            "aic": fit.aic,
            "bic": fit.bic,
            "warnings": " ".join(warnings(matrix, fit)),
        }
        for name, fit in fits.items()
    )
    return table.assign(aic=table["aic"] - table["aic"].min(), bic=table["bic"] - table["bic"].min())


def reduced_form(matrix: TransitionMatrix, alpha: float) -> pd.DataFrame:
    """The shock below which a firm ends in each state or worse; infinite where nothing was seen beyond it."""
    thresholds = reduced_form_thresholds(matrix.probabilities[:-1], alpha)
    return by_state(matrix, thresholds).set_axis(list(matrix.states[1:]), axis=1)


def factor_loading(
    migration: Migration, alpha: float, progress: Progress = no_progress
) -> tuple[FactorLoading, pd.DataFrame]:
    """The loading, and the factor's path by year. The thresholds are those of the pooled yearly matrix."""
    history = migration.require_history("The factor loading")
    thresholds = reduced_form_thresholds(history.estimate("cohort", "year").probabilities[:-1], alpha)
    found = estimate_loading(history.counts("year"), thresholds, alpha, progress)
    years = pd.Index([day_text(day) for day in history.boundaries("year")[1:]], name="Year to")
    return found, pd.DataFrame(found.path, years, ["lower", "factor", "upper"])


def summary(matrix: TransitionMatrix, fits: dict[str, Fit]) -> dict[str, dict[str, Any]]:
    """Plain data for JSON, by specification."""
    return {
        name: {
            "sse": fit.sse,
            "alpha": fit.parameters.alpha,
            "matrix": fit.parameters.matrix().tolist(),
            "grades": list(matrix.states),
            "beta0": fit.parameters.beta0,
            "beta1": fit.parameters.beta1,
            "distances": fit.parameters.distances.tolist(),
            "boundaries": fit.parameters.boundaries.tolist(),
            "reduced_form_thresholds": finite(reduced_form(matrix, fit.parameters.alpha).to_numpy(np.float64)),
            "method": LEAST_SQUARES if fit.log_likelihood is None else LIKELIHOOD,
            "log_likelihood": fit.log_likelihood,
            "parameters": len(fit.estimates),
            "aic": fit.aic,
            "bic": fit.bic,
            "converged": fit.converged,
            "on_bound": [estimate_name(matrix, estimate) for estimate in fit.estimates if estimate.on_bound],
            "weakly_determined": [estimate_name(matrix, estimate) for estimate in fit.estimates if estimate.weak],
            "warnings": warnings(matrix, fit),
            "period_years": matrix.period_years,
            "notes": [*matrix.notes, *matrix.unobserved_notes().values()],
        }
        for name, fit in fits.items()
    }
