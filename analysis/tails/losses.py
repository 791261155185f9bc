"""What heavy tails cost a book: its loss over a horizon, under the normal and under a fitted law."""

from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from brinkwatch.analysis.migration.book import RatedBook
from brinkwatch.analysis.migration.rating_default import LONGEST_HORIZON, default_curves
from brinkwatch.analysis.tails.fits import LEAST_SQUARES, fit_matrix, warnings
from brinkwatch.data.matrices import TransitionMatrix
from brinkwatch.errors import InputError
from brinkwatch.models.book.simulation import affordable_scenarios
from brinkwatch.models.migration.chain import Progress, no_progress
from brinkwatch.models.tails.portfolio import loss_rates, risk_measures, simulate_losses

_FEW_FIRMS = 400


@dataclass(frozen=True)
class Losses:
    """Shares of the book's exposure. Rows of `risk` and columns of `exceedance` are `normal` and `stable`."""

    risk: pd.DataFrame
    exceedance: pd.DataFrame
    """The loss that is exceeded with each probability."""
    alpha: float
    notes: tuple[str, ...]
    scenarios: int = 0


def _own_rates(matrix: TransitionMatrix, book: RatedBook, horizon: float) -> np.ndarray | None:
    """By line and state, the loss per unit of the whole book's exposure."""
    if book.lgd is None or book.years is None:
        return None
    # To the quarter, so that a large book needs only a few powers of the matrix.
    years, which = np.unique(np.round(4 * np.clip(book.years - horizon, 0, LONGEST_HORIZON)) / 4, return_inverse=True)
    rates = np.array([loss_rates(remaining, 1.0) for remaining in default_curves(matrix, years)])
    return rates[which, book.lines.grade] * book.lgd[:, None] / book.exposure


def portfolio_losses(
    matrix: TransitionMatrix,
    book: RatedBook,
    *,
    specification: str = "graded_error",
    method: str = LEAST_SQUARES,
    observed_odds: bool = False,
    loading: float = 0.4,
    loss_given_default: float = 0.6,
    maturity: float = 3.0,
    level: float = 0.99,
    scenarios: int = 100_000,
    seed: int = 0,
    progress: Progress = no_progress,
    periods: int = 1,
) -> Losses:
    """Each law uses the matrix that it predicts or, with `observed_odds`, both use the observed one.

    The horizon is that many `periods` of the matrix. A book's own LGDs and maturities win over those given here, and a
    book of very many firms gets fewer scenarios.
    """
    if not (0 <= loading < 1 and 0 <= loss_given_default <= 1 and 0 < level < 1 and scenarios * (1 - level) >= 9.99):
        raise InputError(
            "The factor loading, loss given default and confidence level lie between 0 and 1, and at least ten "
            "scenarios must fall beyond that level."
        )
    fits = fit_matrix(matrix, method, lambda share: progress(0.2 * share))
    remaining = default_curves(matrix, [max(maturity - periods * matrix.period_years, 0)])[0]
    rates = loss_rates(remaining, loss_given_default) / book.exposure
    line_rates = _own_rates(matrix, book, periods * matrix.period_years)
    if (named := int((book.lines.firms == 1).sum())) > _FEW_FIRMS:
        scenarios = min(scenarios, max(affordable_scenarios(named), round(10 / (1 - level))))
    probabilities = np.geomspace(10 / scenarios, 0.99, 120)
    risk, exceedance = {}, {}
    for law, fit, done in (("normal", fits["normal"], 0.2), ("stable", fits[specification], 0.6)):

        def report(share: float, done: float = done) -> None:
            progress(done + 0.4 * share)

        odds = matrix.probabilities if observed_odds else fit.parameters.matrix()
        odds = np.linalg.matrix_power(odds, periods)
        losses = simulate_losses(
            odds, fit.parameters.alpha, loading, book.lines, rates, scenarios, seed, report, line_rates
        )
        total, (defaults, migrations) = losses.sum(axis=1), losses.mean(axis=0)
        risk[law] = asdict(risk_measures(total, level)) | {"from_defaults": defaults, "from_migrations": migrations}
        exceedance[law] = np.quantile(total, 1 - probabilities)
    return Losses(
        risk=pd.DataFrame(risk).T,
        exceedance=pd.DataFrame(exceedance, pd.Index(probabilities, name="probability")),
        alpha=fits[specification].parameters.alpha,
        notes=(book.description, *warnings(matrix, fits[specification])),
        scenarios=scenarios,
    )
