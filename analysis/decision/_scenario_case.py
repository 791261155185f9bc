"""A scenario as a borrower's downside: its base case, moved by growth, its sector, interest and exchange rates."""

from dataclasses import replace

import numpy as np
import pandas as pd

from brinkwatch.analysis.decision._cases import BASE
from brinkwatch.analysis.decision._decision import Decision
from brinkwatch.analysis.decision._downside import shipped
from brinkwatch.analysis.scenarios import Scenario, scenario_labels, scenarios
from brinkwatch.analysis.scenarios._economy import growth_gap, slopes
from brinkwatch.analysis.scenarios._paths import borrowing_cost, for_sectors
from brinkwatch.analysis.scenarios._sensitivities import listed_as, revaluations
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.models._projection import YEARS

_IN_ACCOUNTS = {"growth", "unemployment", "rates", "revenue", "margin", "currency"}
LIMITS = (
    "The scenario strikes as it would a middling firm: through revenue, margin and interest. Share prices do not enter "
    "the projection, and exchange rates move the interest on foreign debt, but not the debt. The probabilities are "
    "those of the projected accounts alone."
)


def downside_choices(snapshot: Snapshot) -> dict[str, str]:
    """The scenarios that reach a firm's accounts, with their labels."""
    known = scenarios(snapshot)
    return {
        name: label
        for name, label in scenario_labels(snapshot).items()
        if any(path.variable in _IN_ACCOUNTS for path in known[name].paths)
    }


def _projected(yearly: np.ndarray) -> np.ndarray:
    return np.pad(yearly, (0, YEARS - len(yearly)))


def with_scenario(decision: Decision, scenario: Scenario) -> Decision:
    """Revenue and margin follow growth as the median listed firm's have. The scenario starts with year 1."""
    base, paths = replace(decision, shift={}).cases[BASE], scenario.paths
    firm = pd.DataFrame({"firm": [decision.firm], "assessed_on": [decision.day]})
    sector, gap = listed_as(decision.snapshot, firm, "sector"), _projected(growth_gap(paths))
    level, margin = (_projected(for_sectors(paths, line, sector)[0]) for line in ("revenue", "margin"))
    kept = (1 + level) * np.cumprod(np.maximum(1 + slopes()["revenue"] * gap, 0.01))
    # A lost margin heals as it does in the fitted downside.
    margin = margin + np.convolve(slopes()["margin"] * gap, shipped().lasting ** np.arange(YEARS))[:YEARS]
    dearer_debt = _projected(np.nan_to_num(revaluations(decision.snapshot, firm, paths)[1, 0]))
    rate = float(decision.opening.debt_rate)
    case = replace(
        base,
        growth=(1 + base.growth) * kept / np.append(1, kept[:-1]) - 1,
        # A loss does not shrink with revenue, no working capital is set free, and investment goes on as planned.
        margin=np.minimum(base.margin, base.margin / kept) + margin,
        working_capital=np.maximum(base.working_capital, base.working_capital / kept),
        investment=base.investment / kept,
        interest=base.interest + np.maximum(_projected(borrowing_cost(paths)), -rate) + rate * dearer_debt,
    )
    return replace(decision, downside=case)
