"""The liability ladder of Delianedis and Geske: what falls due when, from whatever a balance sheet gives.

Current liabilities fall due at six months, less the payables that liquid assets cover; debt at each of years 1 to 5
where that is given; and the rest at ten years. A tranche of amounts Aᵢ due at tᵢ has the face value ΣAᵢ, and falls
due at its Macaulay duration Σtᵢ·Aᵢ·exp(−rᵢtᵢ) / ΣAᵢ·exp(−rᵢtᵢ).
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

MATURITIES = np.array([0.5, 1, 2, 3, 4, 5, 10])
SHORT, LONG, WHOLE = slice(0, 2), slice(2, None), slice(None)


@dataclass(frozen=True)
class Tranche:
    face: np.ndarray
    duration: np.ndarray


def rungs(sheet: Mapping[str, np.ndarray]) -> np.ndarray:
    """Amounts due at each of `MATURITIES`, one row a statement. `sheet` has NaN for figures that are not given."""

    def given(name: str) -> np.ndarray:
        return np.maximum(np.nan_to_num(sheet[name]), 0)

    due = np.column_stack([given(f"debt_due_{year}y") for year in range(1, 6)])
    # Debt due within a year is part of short-term debt, which is part of current liabilities: count it once.
    short_debt = np.maximum(sheet["short_term_debt"], due[:, 0])
    current = np.maximum(given("current_liabilities"), short_debt)
    covered = np.minimum(given("payables"), given("cash") + given("short_term_investments") + given("receivables"))
    soon = np.maximum(current - covered, short_debt) - due[:, 0]
    later = np.maximum(given("total_liabilities") - current, sheet["long_term_debt"])
    return np.column_stack([soon, due, np.maximum(later - due[:, 1:].sum(axis=1), 0)])


def tranche(amounts: np.ndarray, rates: np.ndarray, part: slice) -> Tranche:
    """The face value of some rungs and their Macaulay duration, given a continuous rate for each rung."""
    times = MATURITIES[part]
    present = amounts[:, part] * np.exp(-rates[:, part] * times)
    total = present.sum(axis=1)
    # An empty tranche still needs a maturity to quote a rate at.
    duration = np.full(total.shape, times[0] if part == SHORT else times[-1])
    np.divide((present * times).sum(axis=1), total, out=duration, where=total > 0)
    return Tranche(amounts[:, part].sum(axis=1), duration)
