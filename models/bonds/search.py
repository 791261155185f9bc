"""The search for the best Nelson–Siegel curve through bond prices.

Given κ, log discount factors are linear in the other three parameters, and prices very nearly so. So the pricing
errors are linearised, the linear problem is solved exactly at every κ of a grid, and each valley of that profile is
followed to its floor, linearising again on the way. This needs no starting values and cannot miss a valley.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from brinkwatch.models.bonds.cashflows import continuous_yield
from brinkwatch.models.bonds.curve import Curve, hump_integral

KAPPA_RANGE = (0.01, 12.0)
LOG_KAPPAS = np.linspace(np.log(KAPPA_RANGE[0]), np.log(KAPPA_RANGE[1]), 64)
_ZOOM = np.linspace(-1, 1, 17)
_MOST_VALLEYS = 3
_MOST_STEPS = 40
_MERGING_HUMPS = np.log(2)


class Linearised(NamedTuple):
    """Near a curve, the errors in basis points are `target − slopes @ integral(times)`."""

    slopes: np.ndarray
    target: np.ndarray


class Quotes:
    """One issuer's bonds on one day. Errors are weighted by inverse duration, so that they are nearly yield errors."""

    def __init__(self, times: np.ndarray, amounts: np.ndarray, dirty: np.ndarray) -> None:
        self.yields, self.durations = continuous_yield(times, amounts, dirty)
        self.dirty, self.maturities = dirty, times.max(axis=1)
        bond, payment = np.nonzero(amounts)
        self.times, column = np.unique(times[bond, payment], return_inverse=True)
        self.amounts = np.zeros((len(dirty), len(self.times)))
        self.amounts[bond, column] = amounts[bond, payment]
        self.weights = 100 / self.durations

    def errors(self, curve: Curve) -> np.ndarray:
        """100 × (model price − quote) ÷ duration: positive where the bond yields more than the curve."""
        return self.weights * (self.amounts @ curve.discount(self.times) - self.dirty)

    def linearise(self, curve: Curve | None) -> Linearised:
        """About a curve or, with none, about each bond's own yield."""
        integral = self.yields[:, None] * self.times if curve is None else curve.integral(self.times)
        slopes = self.weights[:, None] * self.amounts * np.exp(np.minimum(-integral, 50))
        return Linearised(slopes, (slopes * (1 + integral)).sum(axis=1) - self.weights * self.dirty)

    def design(self, linear: Linearised, kappas: np.ndarray) -> np.ndarray:
        """Shape (κ, bond, 3), for the long rate a0, the short rate a0 + a1, and a2."""
        decay = -np.expm1(-kappas[:, None] * self.times) / kappas[:, None]
        basis = np.stack([self.times - decay, decay, hump_integral(self.times, kappas[:, None])])
        return (basis @ linear.slopes.T).transpose(1, 2, 0)


@dataclass(frozen=True)
class Objective:
    floor: float
    """The lowest long rate and short rate allowed."""
    smoothing: float
    """The weight of ∫₀ᵀ f′² (equation 3.12), with f in basis points."""
    horizon: float
    lowest_kappa: float = KAPPA_RANGE[0]
    highest_kappa: float = KAPPA_RANGE[1]


class Optimum(NamedTuple):
    curve: Curve
    cost: float
    converged: bool


def roughness_matrix(kappas: np.ndarray, horizon: float) -> np.ndarray:
    """R with θᵀRθ = ∫₀ᵀ f′² in bp² a year, for θ = (long, short, a2). Here f′ = (p + q·t)·exp(−κt)."""
    rate = 2 * kappas
    tail = np.exp(-rate * horizon)
    m0 = -np.expm1(-rate * horizon) / rate
    m1 = (m0 - horizon * tail) / rate
    m2 = (2 * m1 - horizon**2 * tail) / rate
    ones, zeros = np.ones_like(kappas), np.zeros_like(kappas)
    pq = np.array([[kappas, -kappas, ones], [zeros, zeros, -kappas]]).transpose(2, 0, 1)
    return 1e8 * pq.transpose(0, 2, 1) @ np.array([[m0, m1], [m1, m2]]).transpose(2, 0, 1) @ pq


def solve_above_floor(normal: np.ndarray, right: np.ndarray, floor: float) -> np.ndarray:
    """Minimise θᵀNθ − 2θᵀr with θ₀, θ₁ ≥ floor, for a stack of problems, by trying each set of binding bounds."""
    size = right.shape[1]
    normal = normal * (1 + 1e-15 * np.eye(size)) + 1e-30 * np.eye(size)
    best = np.linalg.solve(normal, right[..., None])[..., 0]
    stuck = np.flatnonzero((best[:, :2] < floor).any(axis=1))
    if len(stuck):
        held = np.zeros((3, 1, size), dtype=bool)
        held[[0, 2], :, 0] = held[[1, 2], :, 1] = True
        matrices = np.where(held[..., None], np.eye(size), normal[stuck])
        tries = np.linalg.solve(matrices, np.where(held, floor, right[stuck])[..., None])[..., 0]
        tries = np.where(held, floor, tries)
        gap = tries - best[stuck]
        loss = np.einsum("ski,kij,skj->sk", gap, normal[stuck], gap)
        loss[(tries[..., :2] < floor).any(axis=2)] = np.inf
        best[stuck] = tries[loss.argmin(axis=0), np.arange(len(stuck))]
    return best


def _profile(
    quotes: Quotes, linear: Linearised, log_kappas: np.ndarray, objective: Objective
) -> tuple[np.ndarray, np.ndarray]:
    """The least cost at each κ, and the parameters that reach it."""
    kappas = np.exp(log_kappas)
    design = quotes.design(linear, kappas)
    penalty = objective.smoothing * roughness_matrix(kappas, objective.horizon)
    theta = solve_above_floor(design.transpose(0, 2, 1) @ design + penalty, linear.target @ design, objective.floor)
    errors = linear.target - (design @ theta[..., None])[..., 0]
    return (errors**2).sum(axis=1) + np.einsum("ki,kij,kj->k", theta, penalty, theta), theta


def _curve(theta: np.ndarray, log_kappa: float) -> Curve:
    return Curve(float(theta[0]), float(theta[1] - theta[0]), float(theta[2]), float(np.exp(log_kappa)))


def best_curve(quotes: Quotes, objective: Objective) -> Optimum:
    curve, grid = None, np.linspace(np.log(objective.lowest_kappa), np.log(objective.highest_kappa), len(LOG_KAPPAS))
    for _ in range(8):
        costs, thetas = _profile(quotes, quotes.linearise(curve), grid, objective)
        previous, curve = curve, _curve(thetas[costs.argmin()], grid[costs.argmin()])
        if previous is not None and _distance(quotes, previous, curve) < 2e-3:
            break
    padded = np.concatenate([[np.inf], costs, [np.inf]])
    valleys = np.flatnonzero((costs < padded[:-2]) & (costs <= padded[2:]))
    # A valley's floor lies between grid points, at most about this far below the point nearest to it.
    rise = (
        np.maximum(costs[np.maximum(valleys - 1, 0)], costs[np.minimum(valleys + 1, len(costs) - 1)]) - costs[valleys]
    )
    valleys = valleys[costs[valleys] - rise <= 1.1 * costs.min()]
    valleys = valleys[np.argsort(costs[valleys])][:_MOST_VALLEYS]
    optima = [_descend(quotes, _curve(thetas[at], grid[at]), objective) for at in valleys]
    return min(optima, key=lambda optimum: optimum.cost)


def _distance(quotes: Quotes, first: Curve, second: Curve) -> float:
    """The largest gap between two curves' log discount factors."""
    return float(np.abs(first.integral(quotes.times) - second.integral(quotes.times)).max())


def _descend(quotes: Quotes, curve: Curve, objective: Objective) -> Optimum:
    width, settled = 2 * (LOG_KAPPAS[1] - LOG_KAPPAS[0]), False
    lowest, highest = np.log(objective.lowest_kappa), np.log(objective.highest_kappa)
    for _ in range(_MOST_STEPS):
        log_kappas = np.clip(np.log(curve.kappa) + width * _ZOOM, lowest, highest)
        costs, thetas = _profile(quotes, quotes.linearise(curve), log_kappas, objective)
        at = int(costs.argmin())
        previous, curve = curve, _curve(thetas[at], log_kappas[at])
        moved = _distance(quotes, previous, curve)
        settled = width < 1e-3 and moved < 1e-6
        if settled:
            break
        on_edge = at in (0, len(_ZOOM) - 1) and lowest < log_kappas[at] < highest
        width = width if on_edge and width > 1e-3 else width / 7
    theta = np.array([curve.a0, curve.a0 + curve.a1, curve.a2])
    roughness = theta @ roughness_matrix(np.array([curve.kappa]), objective.horizon)[0] @ theta
    return Optimum(curve, float((quotes.errors(curve) ** 2).sum() + objective.smoothing * roughness), settled)


def best_svensson(quotes: Quotes, start: Curve, floor: float) -> Optimum:
    """Profile both decay rates on a grid, then polish its best valleys and `start`, the Nelson–Siegel optimum."""
    from scipy.ndimage import minimum_filter
    from scipy.optimize import least_squares

    log_kappas, linear = LOG_KAPPAS[8::2], quotes.linearise(start)
    size, single = len(log_kappas), quotes.design(linear, np.exp(log_kappas))
    first, second = np.nonzero(~np.eye(size, dtype=bool))
    design = np.concatenate([single[first], single[second, :, 2:]], axis=2)
    thetas = solve_above_floor(design.transpose(0, 2, 1) @ design, linear.target @ design, floor)
    costs = np.full((size, size), np.inf)
    costs[first, second] = ((linear.target - (design @ thetas[..., None])[..., 0]) ** 2).sum(axis=1)
    valleys = np.flatnonzero((costs == minimum_filter(costs, 3, mode="nearest"))[first, second])
    valleys = valleys[np.argsort(costs[first, second][valleys])][:5]
    starts = [[*thetas[at, :3], log_kappas[first[at]], thetas[at, 3], log_kappas[second[at]]] for at in valleys]
    starts.append([start.a0, start.a0 + start.a1, start.a2, np.log(start.kappa), 0.0, np.log(start.kappa) + 1])

    def curve_at(x: np.ndarray) -> Curve:
        return Curve(*map(float, (x[0], x[1] - x[0], x[2], np.exp(x[3]), x[4], np.exp(x[5]))))

    def jacobian(x: np.ndarray) -> np.ndarray:
        curve = curve_at(x)
        by_parameter = -quotes.linearise(curve).slopes @ curve.integral_gradient(quotes.times, svensson=True)
        by_parameter[:, 0] -= by_parameter[:, 1]
        return by_parameter

    lower = np.array([floor, floor, -np.inf, LOG_KAPPAS[0], -np.inf, LOG_KAPPAS[0]])
    upper = np.array([np.inf, np.inf, np.inf, LOG_KAPPAS[-1], np.inf, LOG_KAPPAS[-1]])
    polished = [
        least_squares(
            lambda x: quotes.errors(curve_at(x)),
            np.clip(x, lower, upper),
            jacobian,
            bounds=(lower, upper),
            x_scale="jac",
            ftol=1e-6,
            max_nfev=150,
        )
        for x in starts
    ]
    best = min(polished, key=lambda result: result.cost)
    gap = best.x[5] - best.x[3]
    if best.status > 0 or abs(gap) > _MERGING_HUMPS:
        return Optimum(curve_at(best.x), 2 * best.cost, best.status > 0)
    # As the two decay rates merge, a2 and a3 grow without bound for ever smaller gains, so there is no optimum to
    # reach. With their ratio held where it is, there is one.
    tie = np.vstack([np.eye(5), np.eye(5)[3]])
    offset = np.array([0, 0, 0, 0, 0, gap])
    held = least_squares(
        lambda x: quotes.errors(curve_at(tie @ x + offset)),
        best.x[:5],
        lambda x: jacobian(tie @ x + offset) @ tie,
        bounds=(lower[:5], upper[:5]),
        x_scale="jac",
        ftol=1e-6,
        max_nfev=150,
    )
    return Optimum(curve_at(tie @ held.x + offset), 2 * held.cost, held.status > 0)
