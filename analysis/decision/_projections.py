"""Projected accounts with their ratios, their probability and the test of whether the firm gets through."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from brinkwatch.analysis import assessment
from brinkwatch.analysis.accounts import model
from brinkwatch.analysis.accounts.statements import Gap
from brinkwatch.analysis.assessment._level import stored_level
from brinkwatch.analysis.decision._covenants import COVENANTS, tested
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.models._projection import YEARS

Lines = dict[str, np.ndarray]
# What `brinkwatch project` writes.
PROJECTION_COLUMNS = [
    *("firm", "case", "year", "revenue", "ebitda", "interest_expense", "cash", "total_debt", "total_assets"),
    *("total_liabilities", "equity", "debt_service_cover", "real_world_pd_1y", "date", "currency"),
    *("net_debt_to_ebitda", "cash_shortfall", "drawn_on_lines", "depreciation", "tax", "net_income"),
    *("operating_cash_flow", "capital_expenditure", "principal", "dividends", "old_debt", "new_debt"),
    *("covenants_broken", "status"),
]
_STEPS = np.linspace(0, 1, 101)


@dataclass(frozen=True)
class Limit:
    """A covenant through the projected years."""

    ratio: str
    facility: str
    levels: np.ndarray
    """NaN before it is in force."""

    @property
    def label(self) -> str:
        return COVENANTS[self.ratio].label + (f" ({self.facility})" if self.facility else "")


def year_ends(accounts_date: pd.Timestamp) -> pd.DatetimeIndex:
    return pd.DatetimeIndex([accounts_date + pd.DateOffset(years=year) for year in range(1, YEARS + 1)]).as_unit("us")


def limits_of(covenants: pd.DataFrame, ends: pd.DatetimeIndex) -> list[Limit]:
    """From one firm's `stored_covenants`."""
    levels: dict[tuple[str, str], np.ndarray] = {}
    steps = zip(*(covenants[name] for name in ("ratio", "facility", "date", "level")), strict=True)
    for ratio, facility, start, level in steps:
        if ratio in COVENANTS:
            levels.setdefault((ratio, facility), np.full(len(ends), np.nan))[~(ends < start)] = level
    return [Limit(*key, values) for key, values in levels.items()]


def with_ratios(lines: Lines, intangibles: np.ndarray | float, has_current: np.ndarray | bool) -> Lines:
    """With the lines that covenants read. Accounts that gave no intangibles or current items still give none."""
    unknown = np.where(np.asarray(has_current)[..., None], 0.0, np.nan)
    lines = lines | {
        "debt": lines["total_debt"],
        "net_debt": lines["total_debt"] - lines["cash"],
        "liquid": lines["cash"],
        "book_equity": lines["equity"],
        "tangible_net_worth": lines["equity"] - np.asarray(intangibles)[..., None],
        "ebitda_after_tax": lines["ebitda"] - lines["tax"],
        "debt_service": lines["interest_expense"] + lines["principal"],
        **{name: lines[name] + unknown for name in ("current_assets", "current_liabilities")},
    }
    return lines | {ratio: tested(ratio, 1.0, lines)[0] for ratio in ("debt_service_cover", "net_debt_to_ebitda")}


def probabilities(snapshot: Snapshot, accounts: pd.DataFrame, lines: Lines) -> np.ndarray:
    """The one-year probability from each projected year's accounts. `lines` has a row for each row of `accounts`."""
    names = ["total_assets", "total_liabilities", "total_debt", "current_assets", "current_liabilities", "cash"]
    names += ["short_term_debt", "net_income", "operating_cash_flow"]
    start = accounts[["date", "currency", "cash", "gaps"]].iloc[np.repeat(np.arange(len(accounts)), YEARS)]
    start = start.reset_index(drop=True)
    years = start.assign(debt_due_1y=np.nan, **{name: lines[name].ravel() for name in names})
    # Cash that was never reported is not known to be what the projection has added to nothing.
    inputs = model.inputs_of(snapshot, years.assign(cash=years["cash"].where(start["cash"].notna())))
    chances = assessment.probability(inputs.assign(basis=assessment.ACCOUNTS, level=stored_level(snapshot).multiple))
    return np.where(start["gaps"] & int(Gap.STALE), np.nan, chances).reshape(-1, YEARS)


def failures(lines: Lines, limits: list[Limit], years: int) -> dict[str, np.ndarray]:
    """By year, whether the cash runs out (under the key ""), and whether each covenant is broken."""
    tests = {"": lines["cash_shortfall"] > 1e-9 * lines["revenue"]}
    tests |= {limit.label: tested(limit.ratio, limit.levels, lines)[2] == 1 for limit in limits}
    return {name: fails[..., :years] for name, fails in tests.items()}


def edge(passes: Callable[[np.ndarray], np.ndarray], high: float, *, is_last: bool) -> float:
    """Between 0 and `high`: the last value that passes, or else the last before the first that fails.

    NaN if there is none, and infinite if it lies beyond `high`.
    """
    low = 0.0
    for turn in range(3):
        values = low + (high - low) * _STEPS
        passed = passes(values)
        passing = np.flatnonzero(passed if is_last else np.logical_and.accumulate(passed))
        if not len(passing):
            return low if turn else np.nan
        if passing[-1] == len(values) - 1:
            return high if turn else np.inf
        low, high = values[passing[-1]], values[passing[-1] + 1]
    return float(low)
