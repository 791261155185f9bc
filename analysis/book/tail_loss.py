"""What a book could lose: its loss distribution over a year, stresses, and what a new loan would add."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd

from brinkwatch.analysis.book._under_scenario import under
from brinkwatch.analysis.book.by_grade import year_end_states
from brinkwatch.analysis.book.expected_loss import Book, priced
from brinkwatch.analysis.book.positions import positions_on
from brinkwatch.analysis.inputs.firms import find_firm, label_of
from brinkwatch.analysis.scenarios import Scenario
from brinkwatch.analysis.settings import Shock
from brinkwatch.data.matrices import builtin_table
from brinkwatch.data.schema import conform
from brinkwatch.errors import InputError
from brinkwatch.models.book import credit_risk_plus, simulation
from brinkwatch.models.book._added_loss import shortfalls
from brinkwatch.models.book.dependence import Student
from brinkwatch.parallel.workers import Progress, no_progress

LAWS = {"normal": "Normal", "heavy": "Heavy-tailed", "analytic": "CreditRisk+", "migration": "CreditMetrics"}
LEVEL, FREEDOM = 0.999, 8.0


@dataclass(frozen=True)
class LossDistribution:
    """Of the performing firms. A default that has happened is a loss already."""

    level: float
    freedom: float
    scenarios: int
    expected_loss: float
    risk: pd.DataFrame
    """By law: value_at_risk and expected_shortfall, each with its `_error`."""
    contributions: pd.DataFrame
    """By firm, the largest first: its share of the expected shortfall under each simulated law."""
    exceedance: pd.DataFrame
    """By law, the loss that is exceeded with each probability."""
    expected_migration_loss: float = 0.0
    """What CreditMetrics adds to the expected loss: downgrades, less upgrades."""


def _terms(firms: pd.DataFrame) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    probability = firms["real_world_pd_1y"].to_numpy(float)
    return firms["at_risk"].to_numpy(float), probability, firms["correlation"].to_numpy(float)


def _at_risk(book: Book) -> pd.DataFrame:
    firms = book.performing[book.performing["at_risk"] > 0]
    if firms.empty:
        raise InputError("No performing position has both a probability and something to lose.")
    return firms


def _analytic(firms: pd.DataFrame) -> credit_risk_plus.Distribution:
    amounts, probability, rho = _terms(firms)
    variance = credit_risk_plus.matching_variance(amounts, probability, rho)
    return credit_risk_plus.distribution(amounts=amounts, pd=probability, variance=variance)


def loss_distribution(
    book: Book, level: float = LEVEL, freedom: float = FREEDOM, progress: Progress = no_progress
) -> LossDistribution:
    """A firm's facilities move together. Correlations are Basel's, and `freedom` is the heavy law's ν.

    CreditMetrics adds changes of grade to the very same years as the normal law's.
    """
    firms = _at_risk(book)
    amounts, probability, rho = _terms(firms)
    probabilities, costs = year_end_states(book, firms)
    with_migration = simulation.simulate_states(
        probabilities=probabilities,
        costs=costs,
        loading=np.sqrt(rho),
        dependence=Student(),
        progress=lambda share: progress(0.6 * share, "Simulating years"),
    )
    heavy = simulation.simulate(
        amounts=amounts,
        pd=probability,
        rho=rho,
        freedom=freedom,
        progress=lambda share: progress(0.6 + 0.4 * share, "Simulating years"),
    )
    runs = {"normal": with_migration.from_defaults(), "heavy": heavy, "migration": with_migration}
    risk = {law: dict(vars(run.tail(level))) for law, run in runs.items()}
    shares = {law: measures.pop("contributions") for law, measures in risk.items()}
    analytic = _analytic(firms)
    risk["analytic"] = dict(zip(("value_at_risk", "expected_shortfall"), analytic.tail(level), strict=True))
    chances = np.geomspace(min(1e-4, (1 - level) / 2), 0.5, 120)
    exceedance = {law: run.exceeded_with(chances) for law, run in runs.items()}
    return LossDistribution(
        level=level,
        freedom=freedom,
        scenarios=len(heavy.losses),
        expected_loss=float(amounts @ probability),
        risk=pd.DataFrame(risk).T.loc[list(LAWS)],
        contributions=firms[["name", "exposure"]].assign(**shares).sort_values("normal", ascending=False),
        exceedance=pd.DataFrame(exceedance | {"analytic": analytic.exceeded_with(chances)}, chances)[list(LAWS)],
        expected_migration_loss=float((probabilities * costs)[:, :-1].sum()),
    )


@cache
def bad_years() -> dict[int, float]:
    """The common factor of each."""
    table = builtin_table("bad_years.csv")
    return dict(zip(table.index, table["factor"], strict=True))


def stressed(book: Book, stress: Shock | int, sector: str | None = None) -> pd.DataFrame:
    """The performing firms with `stressed_pd` and `stressed_loss`, under a shock or in a year like one of `bad_years`.

    With `sector`, the other firms are left as they are.
    """
    scenario = Scenario(stress) if isinstance(stress, Shock) else Scenario(factor=bad_years()[stress])
    after = under(book, replace(scenario, sector=sector)).firms["scenario_pd_1y"]
    return book.performing.assign(stressed_pd=after, stressed_loss=after * book.performing["at_risk"])


@dataclass(frozen=True)
class NewLoan:
    position: pd.Series
    """Its row, as the book would hold it."""
    firm_share: float
    """Of the book's exposure, with the firm's other loans."""
    shortfall_before: float
    shortfall_after: float
    """Under the normal law, worked out without simulation, whose error would drown a small loan."""


def shortfalls_with(book: Book, loan: pd.Series, at_risk: Sequence[float]) -> list[float]:
    """The book's expected shortfall if a default of the borrower of this priced `loan` cost each of these amounts."""
    others = book.performing.drop(loan["firm"], errors="ignore")
    amounts, probability, rho = _terms(others[others["at_risk"] > 0])
    own_pd, own_rho = loan["real_world_pd_1y"], loan["correlation"]
    return shortfalls(
        amounts=amounts, pd=probability, rho=rho, own_amounts=at_risk, own_pd=own_pd, own_rho=own_rho, level=LEVEL
    )


def new_loan(book: Book, firm: str, amount: float, lgd: float, years: float) -> NewLoan:
    """`amount` is in the book's currency."""
    if not (0 < amount < 1e18 and 0 <= lgd <= 1 and 0 < years <= 50):
        raise InputError("A loan needs an amount above 0, an LGD of 0% to 100%, and up to 50 years to run.")
    firm, maturity = find_firm(book.snapshot, firm), book.as_of + pd.Timedelta(days=round(years * 365.25))
    typed = {"firm": [firm], "exposure": amount, "lgd": lgd, "maturity": maturity, "currency": book.currency}
    loan = positions_on(book.snapshot, conform("positions", pd.DataFrame(typed)), book.as_of, book.currency)
    loan = priced(book.snapshot, loan.assign(firm=firm, is_matched=True, status="ok"), book.as_of, book.is_latest)
    if not loan["real_world_pd_1y"].iloc[0] < 1:
        raise InputError(f"{label_of(book.snapshot, firm)} has no probability to lend on: {loan['status'].iloc[0]}.")
    larger = replace(book, rows=pd.concat([book.rows, loan]))
    lent = float(book.by_firm["at_risk"].get(firm, 0.0))
    before, after = shortfalls_with(book, loan.iloc[0], [lent, lent + amount * lgd])
    return NewLoan(loan.iloc[0], larger.by_firm["exposure"][firm] / larger.exposure, before, after)
