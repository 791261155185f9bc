"""The scenarios that come with Brinkwatch."""

from functools import cache

import pandas as pd

from brinkwatch.analysis.scenarios._paths import LONGEST, USUAL_GROWTH, Path
from brinkwatch.analysis.scenarios._scenario import Scenario
from brinkwatch.analysis.settings import Shock
from brinkwatch.data.matrices import builtin_table

BASELINE, SEVERE = "fed-2026-baseline", "fed-2026-severe"
LABELS = {
    BASELINE: "Fed 2026: baseline",
    SEVERE: "Fed 2026: severe",
    "2008": "2008–10 again",
    "2020": "2020–21 again",
}
SLIDER_EXAMPLES = {
    "Example: market fall": Scenario(Shock(equity=-0.3)),
    "Example: recession": Scenario(Shock(equity=-0.4, volatility=0.3)),
    "Example: debt-funded buy-back": Scenario(Shock(equity=-0.15, debt=0.4)),
}
_RELATIVE = {"shares": "stock_index", "volatility": "vix"}
_IN_POINTS = {"spread": "bbb_spread", "rates": "treasury_3m", "unemployment": "unemployment"}


def published_levels(name: str) -> pd.DataFrame:
    """By quarter, as the Federal Reserve gives them. "history" has the actual quarters."""
    return builtin_table("economy_paths.csv").loc[name].set_index("quarter")


def paths_from(levels: pd.DataFrame) -> tuple[Path, ...]:
    """From a table like `published_levels`, whose first row is the start. It may lack columns."""
    start, later = levels.iloc[0], levels.iloc[1 : LONGEST + 1]
    changes = {name: later[own] / start[own] - 1 for name, own in _RELATIVE.items() if own in levels}
    changes |= {name: (later[own] - start[own]) / 100 for name, own in _IN_POINTS.items() if own in levels}
    if "real_gdp_growth" in levels:
        changes["growth"] = later["real_gdp_growth"] / 100 - USUAL_GROWTH
    return tuple(Path(name, tuple(values.round(6).tolist())) for name, values in changes.items())


def _held(variable: str, size: float, of: str = "") -> Path:
    """Reached in two quarters, and held to the end of the third year."""
    return Path(variable, (size / 2, *[size] * 11), of)


@cache
def built_in() -> dict[str, Scenario]:
    economies = {name: Scenario(paths=paths_from(published_levels(name))) for name in LABELS}
    examples = {
        "Example: high rates": (_held("rates", 0.03), _held("spread", 0.005), _held("shares", -0.15)),
        "Example: oil slump": tuple(
            _held(variable, size, "Energy")
            for variable, size in (("shares", -0.5), ("revenue", -0.4), ("margin", -0.1))
        ),
        "Example: strong dollar": (_held("currency", 0.25, "USD"),),
    }
    return economies | {name: Scenario(paths=paths) for name, paths in examples.items()} | SLIDER_EXAMPLES
