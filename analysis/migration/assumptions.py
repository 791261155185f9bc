"""Does a history obey the plain chain? Four tests, each with a result or the reason that it has none."""

from dataclasses import dataclass

import numpy as np

from brinkwatch.analysis.migration.source import Migration
from brinkwatch.errors import InputError
from brinkwatch.models.migration import hypotheses
from brinkwatch.models.migration.chain import Progress, no_progress
from brinkwatch.models.migration.drifting import period_frequencies
from brinkwatch.models.migration.mover_stayer import MoverStayer, estimate_mover_stayer


@dataclass(frozen=True)
class AssumptionTests:
    periods: int
    homogeneity: hypotheses.Homogeneity | str
    dickey_fuller: hypotheses.DickeyFuller | str
    """By cell; NaN where the move was never seen, or the grade was empty at times."""
    randomization: hypotheses.Randomization | str
    mover_stayer: MoverStayer | str = ""


def assumption_tests(migration: Migration, seed: int = 0, progress: Progress = no_progress) -> AssumptionTests:
    matrix = migration.matrix
    history = migration.require_history("Testing the chain's assumptions")
    counts = history.counts(matrix.period)
    homogeneity: hypotheses.Homogeneity | str = hypotheses.homogeneity(counts, seed=seed, progress=progress)
    if not isinstance(homogeneity, str) and not homogeneity.degrees_of_freedom:
        homogeneity = "The test of homogeneity needs two periods in which some firm moves."

    walks: hypotheses.DickeyFuller | str
    try:
        walks = hypotheses.dickey_fuller(period_frequencies(counts), seed=seed)
    except InputError as error:
        walks = f"{error} A shorter period gives more."

    # Firms join and leave, so the population is a closed one that suffers each period's default rate.
    rated = counts.sum(axis=(1, 2))
    survivors = np.cumprod(1 - counts[..., -1].sum(axis=1)[rated > 0] / rated[rated > 0])
    randomization: hypotheses.Randomization | str
    try:
        randomization = hypotheses.randomization(1, -np.diff(survivors, prepend=1), seed=seed)
    except InputError as error:
        randomization = str(error)

    fitted = estimate_mover_stayer(history.events, history.boundaries(matrix.period))
    stayers = fitted if fitted.shares_tested else "Mover–stayer needs two periods, and a firm that moves."
    return AssumptionTests(len(counts), homogeneity, walks, randomization, stayers)
