"""The signs of an income statement's costs, and which profit its lines add up to."""

import re

import numpy as np
import pandas as pd

from brinkwatch.data.readers.cells.headings import squeeze
from brinkwatch.data.readers.tables.values import Columns, Converter

_PRETAX = (
    r"^(?:(?:net )?(?:profit|income|earnings)\W+(?:loss\W+)?before (?:income )?tax|pre.?tax (?:income|profit)|[pe]bt$)"
)


def as_cost(cells: Converter, name: str, amounts: np.ndarray, firms: pd.Series) -> np.ndarray:
    """Positive, however the file shows an outflow. A net cost may be either, and so may one that we exported."""
    source, words = cells.fields[name], name.replace("_", " ")
    if cells.is_mostly_negative(name):
        amounts = 0.0 - amounts
        cells.explain("Signs", f"{words} is shown as an outflow, and stored as a positive cost")
    is_net = source.added or re.search(r"(?i)\bnet\b|income", source.heading)
    if is_net or source.heading == name or cells.is_flipped(source):
        return amounts
    sizes = pd.Series(np.abs(amounts))
    usual = sizes.where(amounts > 0).groupby(firms).transform("median")
    is_turned = (amounts < 0) & (sizes / usual).between(0.5, 2).to_numpy()
    if is_turned.any():
        cells.explain("Signs", f"{words} changes its sign and not its size, and is stored as a positive cost")
    return np.where(is_turned, -amounts, amounts)


def settle_profits(cells: Converter, columns: Columns) -> None:
    """EBIT is after depreciation. A file's EBITDA gives whichever of the two is missing."""
    if {"ebit", "depreciation"} <= columns.keys():
        if not cells.is_told("ebit") and _is_before_depreciation(cells, columns):
            columns["ebit"] = columns["ebit"] - np.nan_to_num(columns["depreciation"])
            heading = cells.fields["ebit"].heading
            cells.reading.notes.append(f"The sums show that {heading} is before depreciation, which is taken off it.")
        return
    lines = cells.spare(r"^ebitda(?: ?\([^%]*\))?$")
    if not lines or not columns.keys() & {"ebit", "depreciation"}:
        return
    missing, given = ("depreciation", "ebit") if "ebit" in columns else ("ebit", "depreciation")
    rest = cells.amount_of(lines[0], missing) - columns[given]
    columns[missing] = rest if missing == "ebit" else np.where(rest >= 0, rest, np.nan)
    cells.reading.notes.append(f"{lines[0].heading} less {cells.fields[given].heading} gives the {missing}.")


def _is_before_depreciation(cells: Converter, columns: Columns) -> bool:
    """Whether the profit before tax is reached only once depreciation is taken off."""
    if squeeze(cells.fields["ebit"].heading).startswith(("ebit", "oiadp")):
        return False
    ebit, charge = cells.peek(cells.fields["ebit"]), np.abs(cells.peek(cells.fields["depreciation"]))
    interest = np.abs(cells.peek(cells.fields["interest_expense"])) if "interest_expense" in columns else 0.0
    if lines := cells.spare(_PRETAX):
        pretax = cells.peek(lines[0])
    elif "net_income" in columns and (taxes := cells.rivals("tax")):
        pretax = cells.peek(cells.fields["net_income"]) + np.abs(cells.peek(taxes[0]))
    else:
        return False
    gap = ebit - charge - np.nan_to_num(interest) - pretax
    others = [np.nan_to_num(cells.peek(line)) for line in cells.spare("^other income")[:1]]
    is_given = np.isfinite(gap) & (charge > 0)
    fits = (np.abs(gap + other) <= 0.05 * charge for other in (0.0, *others))
    return bool(is_given.any()) and any(fit[is_given].mean() > 0.6 for fit in fits)
