"""From the one score to a probability and a grade. Both rise with it, so they cannot disagree on who is riskier.

    log odds = a + b·(score − 7), twice as steep below 7;   probability = logistic(log odds), plus the grade's floor

Grades down to BB- are placed so that rated firms get the agencies' mix. Too few are rated lower, so CCC+ begins where
the probability reaches B's rate on the master scale, and from CCC on a grade lies where it reaches its own.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import pandas as pd
from scipy.special import logit

from brinkwatch.analysis import master_scale
from brinkwatch.data.matrices import builtin_table
from brinkwatch.data.rating_scale import DEFAULT_NOTCH, NOTCHES
from brinkwatch.models import real_world
from brinkwatch.models.real_world import Logit

_KNEE, _STEEPER_BELOW = 7.0, 2.0
# The notches at which AA gives way to A, A to BBB, BBB to BB, and BB to B.
BORDERS = (3.5, 6.5, 9.5, 12.5)
LINK = {"link": ("score",)}
# Each notch of distress, and the notch whose long-run rate this year's probability has reached there.
_DISTRESSED = {NOTCHES.index("B-") + 0.5: NOTCHES.index("B")}
_DISTRESSED |= {notch: notch for notch in range(NOTCHES.index("CCC"), DEFAULT_NOTCH)}


def link_design(score: np.ndarray) -> np.ndarray:
    beyond = score - _KNEE
    return np.column_stack([np.ones(len(score)), np.where(beyond < 0, _STEEPER_BELOW * beyond, beyond)])


def placed_by_agencies(borders: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Scores and their notches, from AAA to the border of B. Above AA the grades keep the width of A."""
    best = borders[0] - (borders[1] - borders[0]) * BORDERS[0] / (BORDERS[1] - BORDERS[0])
    return np.append(best, borders), np.append(0.0, BORDERS)


@dataclass(frozen=True)
class Scale:
    link: Logit
    borders: np.ndarray
    """The score at each of `BORDERS`."""

    @cached_property
    def _points(self) -> tuple[np.ndarray, np.ndarray]:
        scores, notches = placed_by_agencies(self.borders)
        constant, slope = self.link.coefficients
        beyond = (logit(master_scale.one_year(list(_DISTRESSED.values()))) - constant) / slope
        distressed = _KNEE + np.where(beyond < 0, beyond / _STEEPER_BELOW, beyond)
        return np.append(scores, distressed), np.append(notches, list(_DISTRESSED))

    def notch(self, score: np.ndarray) -> np.ndarray:
        return np.interp(score, *self._points)

    def probability(self, score: np.ndarray, notches: float = 0.0) -> np.ndarray:
        """Within a year. For a range, the floor's grade is moved by `notches`."""
        floor_rate = master_scale.one_year((self.notch(score) + notches).clip(0, DEFAULT_NOTCH - 1))
        return real_world.first_year(self.link.log_odds(link_design(score)), floor_rate)

    @cached_property
    def _by_probability(self) -> tuple[np.ndarray, np.ndarray]:
        scores = np.linspace(self._points[0][0], self._points[0][-1], 4001)
        return logit(self.probability(scores)), self.notch(scores)

    def notch_of(self, probability: np.ndarray) -> np.ndarray:
        """The grade of a listed firm with this one-year probability, for any other basis to share."""
        return np.interp(logit(probability), *self._by_probability)


@cache
def shipped() -> Scale:
    table = builtin_table("real_world_coefficients.csv")
    return Scale(real_world.logits_in(table, LINK)["link"], table.loc[["borders"], "coefficient"].to_numpy())


def yearly_hazards(probability: np.ndarray, notch: np.ndarray, rows: pd.DataFrame) -> np.ndarray:
    """The first year's fades into the grade's or, if `rows` have an `agency_notch`, into halfway between the two.

    Agencies rate through the cycle, so their view counts for the later years. The first year never uses it.
    """
    if "agency_notch" in rows:
        agency = rows["agency_notch"].to_numpy(float)
        notch = np.where(np.isnan(agency), notch, (notch + agency) / 2)
    # A firm that survives distress does not stay in it for ten years.
    settled = np.minimum(notch, master_scale.B_MINUS)
    return real_world.fading_hazards(probability, master_scale.settled_hazards(settled))
