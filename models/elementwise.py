"""Running a model over arrays so that a bad element spoils only itself."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

# A model's results have its inputs' shape. Scalars give a NumPy scalar, which acts as an array with no axes.
Floats: TypeAlias = NDArray[np.float64]
Booleans: TypeAlias = NDArray[np.bool_]
# One number for all elements, or one for each.
Values: TypeAlias = float | Floats

SQRT_2PI = np.sqrt(2 * np.pi)


def broadcast(*inputs: ArrayLike) -> tuple[np.ndarray, ...]:
    """Float arrays of one shape. None and pandas' NA become NaN."""
    return np.broadcast_arrays(*(_floats(values) for values in inputs))


def _floats(values: Any) -> np.ndarray:
    if isinstance(values, np.ma.MaskedArray):
        return np.ma.filled(values.astype(float), np.nan)
    try:
        return np.asarray(values, dtype=float)
    except TypeError:
        import pandas as pd

        cells = np.asarray(values, dtype=object)
        return np.where(pd.isna(cells), np.nan, cells).astype(float)


def positive(*inputs: np.ndarray) -> np.ndarray:
    """Where every input is finite and above zero."""
    valid = np.ones(inputs[0].shape, dtype=bool)
    for values in inputs:
        valid &= (values > 0) & (values < np.inf)
    return valid


def where_valid(
    valid: np.ndarray, solve: Callable[..., Any], inputs: Sequence[np.ndarray], outputs: int = 1, block: int = 16384
) -> np.ndarray:
    """`solve` on the valid elements and NaN elsewhere, with one leading row for each output.

    The elements go in blocks small enough for a solver's temporaries to stay in the processor's cache.
    """
    results = np.full((outputs, valid.size), np.nan)
    flat = [values.reshape(-1) for values in inputs]
    chosen = None if valid.all() else np.flatnonzero(valid)
    with np.errstate(all="ignore"):
        for start in range(0, valid.size if chosen is None else chosen.size, block):
            rows = slice(start, start + block) if chosen is None else chosen[start : start + block]
            results[:, rows] = solve(*(values[rows] for values in flat))
    return results.reshape(outputs, *valid.shape)


def normal_pdf(x: np.ndarray) -> np.ndarray:
    return np.exp(-0.5 * x * x) / SQRT_2PI


def newton(
    residual: Callable[..., tuple[np.ndarray, np.ndarray]],
    start: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    parameters: Sequence[np.ndarray],
    tolerance: float | np.ndarray,
) -> np.ndarray:
    """Each element's root in [low, high], or NaN if it was not found.

    `residual(x, *parameters)` gives a value, negative below the root, and its slope. A step that leaves the
    bracket, or that stops shrinking, is replaced by bisection. An element drops out once its step is under
    `tolerance`, so its result does not depend on what else is in the array.
    """
    roots = np.full(start.shape, np.nan)
    active = np.arange(start.size)
    x, limit = start, np.broadcast_to(tolerance, start.shape)
    for iteration in range(120):
        value, slope = residual(x, *parameters)
        step = value / slope
        proposal = x - step
        done = np.abs(step) <= limit
        if done.any():
            finished = np.flatnonzero(done)
            roots[active[finished]] = proposal[finished]
            going = np.flatnonzero(~done)
            active, x, proposal, value = active[going], x[going], proposal[going], value[going]
            low, high, limit = low[going], high[going], limit[going]
            parameters = [values[going] for values in parameters]
        if not active.size:
            break
        above = value > 0
        low, high = np.where(above, low, x), np.where(above, x, high)
        trusted = (proposal > low) & (proposal < high) & (iteration < 12 or iteration % 2 == 0)
        x = np.where(trusted, proposal, 0.5 * (low + high))
    return roots
