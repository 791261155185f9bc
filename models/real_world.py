"""The real-world probability of default: a logit for the first year, and a hazard that then fades into a rating's.

    p₁ = 1 − (1 − logistic(log odds))·(1 − floor),   floor = 1 / (1/g + 1/FLOOR_CEILING)

g is the one-year default rate of the firm's implied rating. Bankruptcies are too few to tell AA from BBB, so the floor
keeps that order, and keeps p₁ above 0. The logit follows Campbell, Hilscher and Szilagyi (2008), with fewer terms.

The hazard in year n is h₁ʷ·gₙ¹⁻ʷ with w = FADEⁿ⁻¹, where h₁ = −ln(1 − p₁) and gₙ is the rating's hazard in that year.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, logit, ndtri

if TYPE_CHECKING:
    import pandas as pd

# Above this the bankruptcies speak for themselves, and a rating's wider idea of default would count them twice.
FLOOR_CEILING = 0.002
# The share of today's evidence that is left after each further year.
FADE = 0.4
YEARS = 10
# A range holds this share of the errors of estimation, and so reaches this many standard errors each way.
INTERVAL = 0.9
REACH = float(ndtri((1 + INTERVAL) / 2))


def floor(grade_rate: np.ndarray) -> np.ndarray:
    return 1 / (1 / grade_rate + 1 / FLOOR_CEILING)


def first_year(log_odds: np.ndarray, grade_rate: np.ndarray) -> np.ndarray:
    failing = expit(log_odds)
    return failing + (1 - failing) * floor(grade_rate)


def cumulative(hazards: np.ndarray, horizon: ArrayLike) -> np.ndarray:
    """Default by `horizon` years, from a row of yearly hazards for each firm. The last year's hazard goes on."""
    years = np.asarray(horizon, dtype=float)[..., None]
    lengths = np.append(np.ones(hazards.shape[-1] - 1), np.inf)
    lived = np.clip(years - np.arange(len(lengths)), 0, lengths)
    return -np.expm1(-(hazards * lived).sum(axis=-1))


def fading_hazards(first: np.ndarray, grade_hazards: np.ndarray) -> np.ndarray:
    """Yearly hazards, from the first year's probability and a row of the rating's hazards for each firm."""
    weights = FADE ** np.arange(grade_hazards.shape[-1])
    return (-np.log1p(-first))[..., None] ** weights * grade_hazards ** (1 - weights)


@dataclass(frozen=True)
class Logit:
    coefficients: np.ndarray
    covariance: np.ndarray

    def log_odds(self, design: np.ndarray) -> np.ndarray:
        # A matrix product would round differently with the number of rows, and so with the other firms in the run.
        return (design * self.coefficients).sum(axis=1)

    def error(self, design: np.ndarray) -> np.ndarray:
        """The standard error of `log_odds`."""
        return np.sqrt(np.einsum("ij,jk,ik->i", design, self.covariance, design))


def shared_out(effects: np.ndarray, probability: np.ndarray, typical: float) -> np.ndarray:
    """Multiples of a typical firm's odds, from each row's terms. Their product is the row's own multiple.

    The floor and the link bend the terms' sum, so all of a row's terms are scaled alike.
    """
    total = np.nansum(effects, axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        scale = (logit(probability) - logit(typical)) / total
    # Where the terms nearly cancel, their ratio to the whole is mostly noise.
    return np.exp(effects * np.nan_to_num(scale, nan=1.0).clip(0.05, 2.0)[:, None])


def logit_rows(logits: Mapping[str, Logit], terms: Mapping[str, Sequence[str]]) -> list[dict[str, Any]]:
    """For a table with a row for each model and term: its coefficient, and its covariance with each term."""
    rows = []
    for name, fitted in logits.items():
        own = ("constant", *terms[name])
        for term, value, covariances in zip(own, fitted.coefficients, fitted.covariance, strict=True):
            rows.append({"model": name, "term": term, "coefficient": value} | dict(zip(own, covariances, strict=True)))
    return rows


def logits_in(table: "pd.DataFrame", terms: Mapping[str, Sequence[str]]) -> dict[str, Logit]:
    """From a table of `logit_rows` that is indexed by model."""
    logits = {}
    for name, own in terms.items():
        rows = table.loc[[name]].set_index("term").loc[["constant", *own]]
        logits[name] = Logit(rows["coefficient"].to_numpy(), rows[list(rows.index)].to_numpy())
    return logits


def fit(design: np.ndarray, defaulted: np.ndarray, grade_rate: np.ndarray, firm: np.ndarray) -> Logit:
    """Maximum likelihood for `first_year`, by Fisher scoring. `firm` numbers the firms from 0.

    The floor is no part of the logit, so the constant is then moved until the mean probability is the default rate.
    A firm's months share one fate, so the covariance is the sandwich estimate, clustered by firm.
    """

    from scipy.optimize import brentq

    def excess(shift: float) -> float:
        return first_year(design @ coefficients + shift, grade_rate).mean() - defaulted.mean()

    coefficients = np.zeros(design.shape[1])
    coefficients[0] = np.log(defaulted.mean())
    for attempt in range(2000):
        failing = expit(design @ coefficients)
        chance = first_year(design @ coefficients, grade_rate)
        scores = design * ((defaulted - chance) * failing / chance)[:, None]
        information = (design.T * (failing**2 * (1 - chance) / chance)) @ design
        step = np.linalg.solve(information, scores.sum(axis=0))
        if np.abs(step).max() < 1e-8:
            by_firm = np.column_stack([np.bincount(firm, column) for column in scores.T])
            inverse = np.linalg.inv(information)
            coefficients[0] += brentq(excess, -10, 10)
            return Logit(coefficients, inverse @ by_firm.T @ by_firm @ inverse)
        # With the floor, whole steps can circle the optimum for good.
        coefficients = coefficients + step / max(np.abs(step).max(), 1) / (1 if attempt < 200 else 3)
    raise ArithmeticError("The logit did not converge. The sample may have too few defaults.")
