"""The lender's own scale of grades, as it is typed."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from brinkwatch.analysis.assessment._grades import own_grades
from brinkwatch.data.schema import conform
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.data.workspace import Transaction
from brinkwatch.errors import InputError


def grades_as_text(snapshot: Snapshot) -> list[dict[str, str]]:
    """Best first, with the probability in percent."""
    own = own_grades(snapshot)
    return [{"grade": grade, "pd": f"{100 * bound:.10g}"} for grade, bound in zip(own["grade"], own["pd"], strict=True)]


def _bound(text: str, row: int) -> float:
    try:
        percent = float(text.removesuffix("%").replace(",", "."))
    except ValueError:
        percent = 0.0
    if not 0 < percent <= 100:
        raise InputError(f"Nothing was saved: row {row} needs a probability above 0 and up to 100, such as 0.25.")
    return percent / 100


def save_grades(transaction: Transaction, rows: Sequence[Mapping[str, Any]]) -> int:
    """Replace the scale, and return its number of grades. An empty row is dropped, and with none the letters return."""
    bounds: dict[str, float] = {}
    for number, row in enumerate(rows, 1):
        grade, text = (str(row.get(name) or "").strip() for name in ("grade", "pd"))
        if not grade and not text:
            continue
        bound = _bound(text, number)
        if not grade or grade in bounds or bound in bounds.values():
            raise InputError(f"Nothing was saved: row {number} needs a grade and a probability that no other row has.")
        bounds[grade] = bound
    scale = pd.DataFrame({"grade": list(bounds), "pd": list(bounds.values())})
    transaction.replace("grades", scale if bounds else conform("grades"))
    return len(bounds)
