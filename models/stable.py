"""The symmetric stable law with characteristic function exp(-|t|^alpha), for 1 < alpha <= 2.

At alpha = 2 it is the normal law with variance 2. Every function here is that normal plus a correction of order
2 - alpha, which is computed without cancellation, so the law is continuous into the normal even far in the tail.

Up to |x| = 16 the correction is a Fourier integral, taken along a ray in the complex plane where it does not
oscillate, and tabulated as a piecewise polynomial. Beyond that, Bergström's series reaches machine precision.
"""

from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import gammaln, ndtr, ndtri

from brinkwatch.errors import InputError
from brinkwatch.models.elementwise import Floats

__all__ = ["Floats", "cdf", "pdf", "ppf", "sample"]


_SERIES_FROM = 16.0
_SERIES_TERMS = np.arange(1, 21)
_PANELS, _DEGREE = 48, 9
# The integrand is analytic for arguments between 0 and pi/4, so the trapezoid rule is best on the middle ray.
_LOG_STEP = 0.08
_LOG_RAY = np.arange(-32.0, 3.8, _LOG_STEP) + 1j * np.pi / 8


def cdf(x: ArrayLike, alpha: ArrayLike) -> Floats:
    """P(X <= x), with full relative accuracy in the lower tail. For the upper tail, use `cdf(-x)`."""
    return _for_each_alpha(_cdf, x, alpha)


def pdf(x: ArrayLike, alpha: ArrayLike) -> Floats:
    """The density."""
    return _for_each_alpha(lambda values, a: _density(np.abs(values), a), x, alpha)


def ppf(
    q: ArrayLike | None = None,
    alpha: ArrayLike | None = None,
    *,
    p: ArrayLike | None = None,
    cdf: ArrayLike | None = None,
) -> Floats:
    """The quantile at a probability, which may be named `q` (as in SciPy), `p` or `cdf`. Outside [0, 1] it is NaN."""
    given = [value for value in (q, p, cdf) if value is not None]
    if len(given) != 1 or alpha is None:
        raise TypeError("ppf needs one probability (q, p or cdf) and alpha")
    return _for_each_alpha(_quantile, given[0], alpha)


def sample(alpha: ArrayLike, size: int | tuple[int, ...], seed: int | np.random.Generator | None = None) -> Floats:
    """Random draws, by the method of Chambers, Mallows and Stuck (1976)."""
    a = _checked(alpha)
    rng = np.random.default_rng(seed)
    angle = rng.uniform(-np.pi / 2, np.pi / 2, size)
    weight = rng.standard_exponential(size)
    return np.sin(a * angle) / np.cos(angle) ** (1 / a) * (weight / np.cos((1 - a) * angle)) ** (1 - 1 / a)


def _checked(alpha: ArrayLike) -> Floats:
    values = np.asarray(alpha, dtype=float)
    wrong = ~((values > 1) & (values <= 2))
    if wrong.any():
        raise InputError(f"The tail index alpha must be above 1 and at most 2, not {values[wrong].flat[0]:g}.")
    return values


def _for_each_alpha(function: Callable[[Floats, float], Floats], x: ArrayLike, alpha: ArrayLike) -> Floats:
    points, alphas = np.asarray(x, dtype=float), _checked(alpha)
    if alphas.ndim == 0:
        return function(points.ravel(), float(alphas)).reshape(points.shape)[()]
    points, alphas = np.broadcast_arrays(points, alphas)
    result = np.empty(points.shape)
    for value in np.unique(alphas):
        chosen = alphas == value
        result[chosen] = function(points[chosen], float(value))
    return result


def _cdf(x: Floats, alpha: float) -> Floats:
    tail = _tail(np.abs(x), alpha)
    return np.where(x > 0, 1 - tail, tail)


def _tail(x: Floats, alpha: float) -> Floats:
    """P(X > x) for x >= 0."""
    if alpha == 2:
        return ndtr(-x / np.sqrt(2))
    near = x < _SERIES_FROM
    result = np.empty_like(x)
    result[near] = ndtr(-x[near] / np.sqrt(2)) + _interpolate(_tail_table(alpha), x[near])
    result[~near] = _series(x[~near], alpha, 1.0)
    return result


def _density(x: Floats, alpha: float) -> Floats:
    normal = np.exp(-(np.minimum(x, 1e3) ** 2) / 4) / np.sqrt(4 * np.pi)
    if alpha == 2:
        return normal
    near = x < _SERIES_FROM
    result = np.empty_like(x)
    result[near] = normal[near] + _interpolate(_density_table(alpha), x[near])
    result[~near] = _series(x[~near], alpha, _SERIES_TERMS * alpha) / x[~near]
    return result


@lru_cache(maxsize=16)
def _tail_table(alpha: float) -> Floats:
    table = (_kernel() @ _integrand(alpha)).imag.reshape(_DEGREE + 1, _PANELS)
    table[0, 0] = 0.0  # The median is exactly zero.
    return table


@lru_cache(maxsize=16)
def _density_table(alpha: float) -> Floats:
    return -(_kernel() @ (_integrand(alpha) * np.exp(_LOG_RAY))).real.reshape(_DEGREE + 1, _PANELS)


def _integrand(alpha: float) -> NDArray[np.complex128]:
    """exp(-t^2) - exp(-t^alpha) on the ray, times the quadrature weight."""
    power = np.exp(alpha * _LOG_RAY)
    return np.exp(-power) * np.expm1(-power * np.expm1((2 - alpha) * _LOG_RAY)) * (_LOG_STEP / np.pi)


@cache
def _kernel() -> NDArray[np.complex128]:
    """The map from the integrand to each panel's polynomial coefficients. It does not depend on alpha."""
    nodes = (1 - np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)) / 2
    x = (nodes[:, None] + np.arange(_PANELS)) * (_SERIES_FROM / _PANELS)
    waves = np.exp(1j * x[..., None] * np.exp(_LOG_RAY)).reshape(_DEGREE + 1, -1)
    return np.linalg.solve(np.vander(nodes, increasing=True), waves).reshape(-1, _LOG_RAY.size)


def _interpolate(table: Floats, x: Floats) -> Floats:
    position = x * (_PANELS / _SERIES_FROM)
    panel = np.minimum(position.astype(np.intp), _PANELS - 1)
    position -= panel
    result = table[-1].take(panel)
    for coefficients in table[-2::-1]:
        result *= position
        result += coefficients.take(panel)
    return result


def _series(x: Floats, alpha: float, weights: np.ndarray | float) -> Floats:
    """Bergström's expansion of the tail in powers of x^-alpha, each term times its weight."""
    if not x.size:
        return x
    k = _SERIES_TERMS
    terms = weights * np.exp(gammaln(k * alpha) - gammaln(k + 1)) * np.sin(k * np.pi * (2 - alpha) / 2) / np.pi
    power = x**-alpha
    return power * np.polynomial.polynomial.polyval(power, terms)


def _quantile(probability: Floats, alpha: float) -> Floats:
    if alpha == 2:
        return np.sqrt(2) * ndtri(probability)
    tail = np.minimum(probability, 1 - probability)
    grid = np.linspace(0, _SERIES_FROM, 513)
    grid_tail = _tail(grid, alpha)
    x = np.where(tail == 0, np.inf, np.nan)

    near = tail >= grid_tail[-1]
    root = np.interp(-np.log(tail[near]), -np.log(grid_tail), grid)
    for _ in range(3):
        root = np.abs(root + (_tail(root, alpha) - tail[near]) / _density(root, alpha))
    x[near] = root

    far = (tail > 0) & ~near
    root = np.full(far.sum(), _SERIES_FROM)
    with np.errstate(over="ignore", invalid="ignore"):
        for _ in range(12):  # The tail is almost a pure power here, so each step gains more than a digit.
            step = _series(root, alpha, 1.0) ** (1 / alpha) / tail[far] ** (1 / alpha)
            root = np.where(np.isfinite(root), root * step, root)
    x[far] = root
    return np.where(probability < 0.5, -x, x)
