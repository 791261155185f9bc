"""What assessed rows give: each row's figures come from its own basis."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from brinkwatch.analysis.assessment._basis import BASES, Basis, Driver, by_precedence
from brinkwatch.analysis.declarations import Horizon
from brinkwatch.analysis.settings import Settings
from brinkwatch.models import real_world

TERM_COLUMNS = {"real_world_pd_1y": 1.0, "real_world_pd_3y": 3.0, "real_world_pd_5y": 5.0}


def bases_in(rows: pd.DataFrame) -> Iterator[tuple[Basis, np.ndarray]]:
    """Each basis that some row has, and which rows."""
    keys = rows["basis"].to_numpy(object)
    for basis in BASES.values():
        if (is_own := keys == basis.key).any():
            yield basis, is_own


def _level(rows: pd.DataFrame) -> np.ndarray:
    return rows["level"].to_numpy(float) if "level" in rows else np.ones(len(rows))


def hazards(rows: pd.DataFrame) -> np.ndarray:
    """Ten yearly hazards for each row; NaN where there is no probability."""
    yearly = np.full((len(rows), real_world.YEARS), np.nan)
    for basis, is_own in bases_in(rows):
        yearly[is_own] = basis.hazards(rows)[is_own]
    return yearly * _level(rows)[:, None]


def probability(rows: pd.DataFrame, horizon: Horizon = 1.0, settings: Settings | None = None) -> np.ndarray:
    """Default within `horizon` years. No setting moves it: its coefficients belong to their own inputs."""
    return real_world.cumulative(hazards(rows), horizon)


def interval(rows: pd.DataFrame, horizon: Horizon = 1.0) -> tuple[np.ndarray, np.ndarray]:
    """The low and the high end of each row's range."""
    ends = np.full((2, len(rows)), np.nan)
    for basis, is_own in bases_in(rows):
        ends[:, is_own] = np.array(basis.interval(rows, horizon))[:, is_own]
    ends = -np.expm1(np.log1p(-ends) * _level(rows))
    return ends[0], ends[1]


def with_terms(rows: pd.DataFrame) -> pd.DataFrame:
    """Adds `TERM_COLUMNS`."""
    yearly = hazards(rows)
    return rows.assign(**{column: real_world.cumulative(yearly, years) for column, years in TERM_COLUMNS.items()})


def views(row: pd.DataFrame) -> dict[str, float]:
    """For a table of one row, the one-year probability of each basis that applies to it or challenges."""
    current = [basis for basis in by_precedence() if (basis.applies(row) | basis.challenges(row))[0]]
    return {basis.key: float(probability(row.assign(basis=basis.key))[0]) for basis in current}


def drivers(rows: pd.DataFrame) -> list[list[Driver]]:
    """For each row, what sets it apart from a typical firm, the one that raises the odds most first."""
    by_row: list[list[Driver]] = [[] for _ in range(len(rows))]
    for basis, is_own in bases_in(rows):
        for at, own in zip(np.flatnonzero(is_own), basis.drivers(rows[is_own]), strict=True):
            by_row[at] = sorted(own, key=lambda driver: -driver.odds)
    return by_row
