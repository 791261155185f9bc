"""Spreads by grade, and the risk-neutral transition matrix that they imply."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from brinkwatch.analysis import master_scale
from brinkwatch.analysis.migration.rating_default import default_curves
from brinkwatch.analysis.migration.survival import by_state
from brinkwatch.analysis.settings import ASSUMED_RATE
from brinkwatch.analysis.spreads import fair
from brinkwatch.analysis.spreads.quotes import TENOR
from brinkwatch.data.matrices import TransitionMatrix
from brinkwatch.data.rating_scale import DEFAULT_NOTCH, notch_of
from brinkwatch.errors import InputError
from brinkwatch.models import real_world
from brinkwatch.models.migration import risk_neutral
from brinkwatch.models.migration.generator import exponential, find_generator

# A spread counts as met within this share of it.
_MET = 0.01
_ENTRY = re.compile(r"(?i)(.+?)[\s:=]+(\d{1,3}(?:,\d{3})+|\d+(?:[.,]\d+)?)\s*(bps?|%)?")
_BETWEEN_ENTRIES = re.compile(r"[;\n]|,(?!\d)")
_LEAST_HAZARD = 1e-5


def typed_spreads(text: str, grades: tuple[str, ...]) -> dict[str, float]:
    """From text such as "BBB 120, BB 2.5%". A bare number is in bp."""
    names, found = {grade.casefold(): grade for grade in grades}, {}
    notches: dict[int | None, str] = {notch: grade for grade in grades if (notch := notch_of(grade)) is not None}
    for entry in filter(None, map(str.strip, _BETWEEN_ENTRIES.split(text))):
        if not (match := _ENTRY.fullmatch(entry)):
            raise InputError(f"Cannot read “{entry}”. Write a grade and its spread in bp, such as {grades[-1]} 250.")
        name, number, unit = match.groups()
        if (grade := names.get(name.casefold()) or notches.get(notch_of(name))) is None:
            raise InputError(f"“{name}” is not a grade here. Choose from {', '.join(grades)}, with commas between.")
        has_thousands = unit != "%" and re.fullmatch(r"\d{1,3}(,\d{3})+", number)
        spread = float(number.replace(",", "" if has_thousands else ".")) / (100 if unit == "%" else 1e4)
        if grade in found:
            raise InputError(f"{grade} is given twice. Keep one of its spreads.")
        if not 1e-4 <= spread <= 1:
            raise InputError(f"The spread of {grade} must be between 1 and 10,000 bp.")
        found[grade] = spread
    return found


def _usual_spreads(matrix: TransitionMatrix) -> np.ndarray:
    """The shipped fair spread of each rating or, on a bank's own scale, of each grade's probability in the matrix."""
    notches = [notch_of(grade) for grade in matrix.grades]
    if all(notch is not None and notch < DEFAULT_NOTCH for notch in notches):
        return fair.usual_for_grades(master_scale.hazards(np.array(notches, float))).spread()
    curves = default_curves(matrix, list(range(real_world.YEARS + 1))).T.clip(max=1 - 1e-9)
    return fair.usual_for_grades(np.diff(-np.log1p(-curves)).clip(_LEAST_HAZARD)).spread()


@dataclass(frozen=True)
class MarketChain:
    matrix: TransitionMatrix
    """The real-world one, in letter grades where it has notches."""
    grades: pd.DataFrame
    """By grade: spread, is_typed, fitted, is_met, premium, and both five-year probabilities."""
    one_year: pd.DataFrame
    """The risk-neutral matrix."""


def market_chain(matrix: TransitionMatrix, typed: str, recovery: float) -> MarketChain:
    """Notches are merged: a notch's own default rate is too noisy to carry a premium of its own."""
    if all(notch_of(grade) is not None for grade in matrix.grades):
        matrix = matrix.in_letter_grades()
    if not matrix.probabilities[:-1, -1].any():
        raise InputError("No firm defaults in this matrix, so no risk premium can turn it into a spread.")
    given = pd.Series(typed_spreads(typed, matrix.grades), matrix.grades, float)
    spreads = np.where(given.isna(), _usual_spreads(matrix), given)
    rates = find_generator(matrix.probabilities).rates / matrix.period_years
    found = risk_neutral.calibrate(rates, spreads, TENOR, recovery, ASSUMED_RATE)
    columns = {
        "spread": spreads,
        "is_typed": given.notna(),
        "fitted": found.spreads,
        "is_met": np.abs(found.spreads / spreads - 1) <= _MET,
        "premium": found.premiums,
        "real_world_pd": default_curves(matrix, [TENOR])[0],
        "risk_neutral_pd": exponential(found.rates * TENOR)[:-1, -1],
    }
    return MarketChain(matrix, pd.DataFrame(columns), by_state(matrix, exponential(found.rates)[:-1]))
