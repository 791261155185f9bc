"""Named what-ifs, saved in the workspace."""

from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.firm.stress import under_shock
from brinkwatch.analysis.settings import DEFAULTS, Shock
from brinkwatch.data.documents import known_fields
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.data.workspace import Transaction, now
from brinkwatch.errors import InputError

KIND = "scenarios"
LONGEST_NAME = 60


@dataclass(frozen=True)
class Scenario:
    shock: Shock
    uncertainty: float = DEFAULTS.uncertainty
    author: str = ""
    saved: str = ""

    def __str__(self) -> str:
        unusual = "" if self.uncertainty == DEFAULTS.uncertainty else f", barrier uncertainty {self.uncertainty:g}"
        return f"{self.shock}{unusual}"

    def probabilities(
        self, rows: pd.DataFrame, horizon: float = DEFAULTS.horizon, model: str = "i2", snapshot: Snapshot | None = None
    ) -> pd.Series:
        return under_shock(rows, self.shock, horizon, self.uncertainty, model, snapshot)


EXAMPLES = {
    "Example: market fall": Scenario(Shock(equity=-0.3)),
    "Example: recession": Scenario(Shock(equity=-0.4, volatility=0.3)),
    "Example: debt-funded buy-back": Scenario(Shock(equity=-0.15, debt=0.4)),
}


def scenarios(snapshot: Snapshot) -> dict[str, Scenario]:
    """The saved scenarios, then the examples."""
    saved = {name: snapshot.document(KIND, name) for name in snapshot.document_names(KIND)}
    return {name: _read(content) for name, content in saved.items() if _is_understood(content)} | EXAMPLES


def _is_understood(content: dict[str, Any]) -> bool:
    """A later release may know more shocks. Applying only some of a scenario would understate it."""
    known = known_fields(Shock, content["shock"])
    return not any(size for name, size in content["shock"].items() if name not in known)


def _read(content: dict[str, Any]) -> Scenario:
    shock = Shock(**known_fields(Shock, content["shock"]))
    return Scenario(**known_fields(Scenario, {**content, "shock": shock}))


def find_scenario(snapshot: Snapshot, name: str) -> Scenario:
    known = scenarios(snapshot)
    if name not in known and name in snapshot.document_names(KIND):
        raise InputError(f"The scenario '{name}' has a shock from a later release of Brinkwatch. Upgrade to use it.")
    if name not in known:
        raise InputError(f"There is no scenario named '{name}'. It may have been deleted; choose another.")
    return known[name]


def save_scenario(transaction: Transaction, name: str, shock: Shock, uncertainty: float) -> None:
    if not 0 < len(name) <= LONGEST_NAME:
        raise InputError(f"Give the scenario a name of 1 to {LONGEST_NAME} characters.")
    if name in EXAMPLES or name in transaction.snapshot.document_names(KIND):
        raise InputError(f"There is already a scenario named '{name}'. Choose another name, or delete that one first.")
    transaction.put_document(KIND, name, asdict(Scenario(shock, uncertainty, transaction.author, now())))


def compare(case: FirmCase, names: list[str] | None = None) -> pd.DataFrame:
    """The firm as it is, and under each scenario: name, description, author and the column of the case's model."""
    chosen = {name: find_scenario(case.snapshot, name) for name in names} if names else scenarios(case.snapshot)
    row = case.require_probability().last_row
    rows = [("As it is", "", "", case.probability)] + [
        (
            name,
            str(scenario),
            scenario.author,
            scenario.probabilities(row, case.settings.horizon, case.model_key, case.snapshot).iloc[0],
        )
        for name, scenario in chosen.items()
    ]
    return pd.DataFrame(rows, columns=["name", "description", "author", case.model.column])
