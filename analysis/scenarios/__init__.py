"""Any what-if, from one slider to five years of an economy, and what it does to each firm."""

from brinkwatch._moved import forwarding
from brinkwatch.analysis.scenarios._built_in import built_in
from brinkwatch.analysis.scenarios._effects import CHANNELS, Effects
from brinkwatch.analysis.scenarios._fed_file import read_fed_file
from brinkwatch.analysis.scenarios._paths import VARIABLES, Path
from brinkwatch.analysis.scenarios._scenario import Scenario
from brinkwatch.analysis.scenarios._stored import find_scenario, scenario_labels, scenarios, store_scenario

__all__ = [
    "CHANNELS",
    "VARIABLES",
    "Effects",
    "Path",
    "Scenario",
    "built_in",
    "find_scenario",
    "read_fed_file",
    "scenario_labels",
    "scenarios",
    "store_scenario",
]
__getattr__ = forwarding(__name__)
