"""How the default rate follows the economy: each year's shift in the probit of any firm's probability.

The slopes are from probit regressions on S&P's yearly defaults by grade (scripts/fit_economy.py). Every shift rises
with each quarter's badness, so that a worse path never lowers it.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from brinkwatch.analysis.scenarios._paths import USUAL_GROWTH, YEARS, Path, by_year, quarterly
from brinkwatch.data.matrices import builtin_table

# Defaults follow the spread by half a year.
_SPREAD_LAG = 2
# The Federal Reserve's proposed model of January 2026: recovery falls 4 points for each point of BBB spread.
_LGD_PER_SPREAD = 4.0
# The usual rule of thumb: a point of unemployment goes with two of output.
_OKUN = 2.0


@cache
def slopes() -> dict[str, float]:
    return {str(term): value for term, value in builtin_table("economy_coefficients.csv")["coefficient"].items()}


def counted_once(*shifts: np.ndarray) -> np.ndarray:
    """Of several accounts of the same event, the greatest harm and the greatest relief."""
    together = np.array(np.broadcast_arrays(*shifts))
    return together.max(axis=0).clip(min=0) + together.min(axis=0).clip(max=0)


def cycle_shift(paths: Sequence[Path]) -> np.ndarray:
    """From the spread, and from unemployment or growth. Unemployment counts by its mean yearly rise so far."""
    spread = by_year(np.pad(quarterly(paths, "spread"), (_SPREAD_LAG, 0))[:-_SPREAD_LAG])
    jobs = quarterly(paths, "unemployment")[3::4] / np.arange(1, YEARS + 1)
    growth = by_year(np.log1p(quarterly(paths, "growth") / (1 + USUAL_GROWTH)))
    slump = counted_once(slopes()["unemployment"] * jobs, slopes()["growth"] * growth)
    return slopes()["spread"] * spread + slump


def growth_gap(paths: Sequence[Path]) -> np.ndarray:
    """Each year's growth, less the usual. With no path of its own, it follows unemployment by Okun's law."""
    if (growth := quarterly(paths, "growth")).any():
        return by_year(growth)
    return -_OKUN * np.diff(quarterly(paths, "unemployment")[3::4], prepend=0)


def markets_shift(shares: np.ndarray, volatility: np.ndarray | float = 0.0) -> np.ndarray:
    """For a firm with no share price of its own. The fit is on falls from a high, so a rise gives no relief."""
    return slopes()["shares"] * np.log1p(shares).clip(max=0) + slopes()["volatility"] * np.log1p(volatility)


def stressed_lgd(paths: Sequence[Path], lgd: np.ndarray) -> np.ndarray:
    """A row a loan, and a column a year. It at most doubles or halves, so that a loan covered by cash stays so."""
    usual = lgd[:, None]
    return (usual + _LGD_PER_SPREAD * by_year(quarterly(paths, "spread"))).clip(usual / 2, np.minimum(2 * usual, 1))
