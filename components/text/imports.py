"""What an import would do to the probabilities, in words."""

import pandas as pd

from brinkwatch.analysis import register
from brinkwatch.analysis.book.import_effect import MOST_FIRMS, Effect
from brinkwatch.components import formats


def effect_heading(effect: Effect) -> str:
    model = register.leader()
    name = model.kind if model.kind in model.label.lower() else f"{model.kind} {model.label}"
    more = f" These are {MOST_FIRMS} of the {MOST_FIRMS + effect.left_out:,} firms." if effect.left_out else ""
    return f"The one-year {name} probability of default on each firm's last day, now and after the import.{more}"


def effect_table(effect: Effect) -> pd.DataFrame:
    """Empty if no firm has a probability, before or after."""
    rows = effect.rows if effect.rows[["before", "after"]].notna().any(axis=None) else effect.rows[:0]

    def shown(column: str) -> list[str]:
        return ["none" if pd.isna(value) else formats.probability(value) for value in rows[column]]

    return pd.DataFrame(
        {"Firm": rows["firm"], "Now": shown("before"), "After": shown("after"), "Checks": rows["status"]}
    )
