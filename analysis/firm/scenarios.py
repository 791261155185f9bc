"""One firm under each scenario."""

import pandas as pd

from brinkwatch.analysis.firm.case import FirmCase
from brinkwatch.analysis.scenarios import Scenario, find_scenario, scenarios, store_scenario
from brinkwatch.analysis.scenarios._built_in import SLIDER_EXAMPLES
from brinkwatch.analysis.scenarios._stored import KIND as KIND
from brinkwatch.analysis.scenarios._stored import LONGEST_NAME as LONGEST_NAME
from brinkwatch.analysis.settings import Shock
from brinkwatch.data.workspace import Transaction
from brinkwatch.models import real_world

EXAMPLES = SLIDER_EXAMPLES


def save_scenario(transaction: Transaction, name: str, shock: Shock, uncertainty: float) -> None:
    store_scenario(transaction, name, Scenario(shock, uncertainty))


def compare(case: FirmCase, names: list[str] | None = None) -> pd.DataFrame:
    """The firm as it is, and under each scenario: name, description, author and the column of the case's model.

    Then the channel that hurts it most, and what was assumed.
    """
    chosen = {name: find_scenario(case.snapshot, name) for name in names} if names else scenarios(case.snapshot)
    row, horizon = case.require_probability().last_row, case.settings.horizon
    rows = [("As it is", "", "", case.probability, "", "")]
    for name, scenario in chosen.items():
        if case.model.is_risk_neutral:
            probability, channel = scenario.probabilities(row, horizon, case.model_key, case.snapshot).iloc[0], ""
            assumed = f"{case.model.label} sees only the paths of shares and volatility" if scenario.paths else ""
        else:
            effects = scenario.effects(row, case.snapshot)
            probability = real_world.cumulative(effects.hazards, horizon)[0]
            channel, assumed = effects.main_channels(horizon)[0], effects.notes()[0]
        rows.append((name, str(scenario), scenario.author, probability, channel, assumed))
    return pd.DataFrame(rows, columns=["name", "description", "author", case.model.column, "channel", "assumed"])
