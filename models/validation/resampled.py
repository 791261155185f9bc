"""Statistics of firm-months for each row of `draws`, which counts how often each firm was drawn."""

import numpy as np

from brinkwatch.models.validation.ranking import spearman_draws


def rank_correlations(first: np.ndarray, second: np.ndarray, firm: np.ndarray, draws: np.ndarray) -> np.ndarray:
    """Spearman's correlation over all the months. `firm` numbers the firms from 0."""
    return spearman_draws(first, second, draws[:, firm])


def medians(values: np.ndarray, firm: np.ndarray, draws: np.ndarray) -> np.ndarray:
    """The lower median. NaN for a draw that holds none of these firms."""
    order = np.argsort(values)
    counted = draws[:, firm[order]].cumsum(axis=1)
    middle = (counted >= counted[:, -1:] / 2).argmax(axis=1)
    return np.where(counted[:, -1] > 0, values[order][middle], np.nan)


def ratios_of_sums(above: np.ndarray, below: np.ndarray, firm: np.ndarray, draws: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore", invalid="ignore"):
        return draws @ np.bincount(firm, above, draws.shape[1]) / (draws @ np.bincount(firm, below, draws.shape[1]))
