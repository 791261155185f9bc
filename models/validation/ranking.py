"""How well a score ranks: ROC curves, their area, and intervals from resampling whole firms."""

from dataclasses import dataclass

import numpy as np

RESAMPLES = 400
_DRAWS_AT_ONCE = 16


@dataclass(frozen=True)
class Estimate:
    """A value with its 95% percentile interval."""

    value: float
    lower: float
    upper: float
    p_value: float
    """Two-sided, against the `null` that it was made with. It is never below 2 / (resamples + 1)."""

    @staticmethod
    def of(value: float, draws: np.ndarray, null: float = 0.0) -> "Estimate":
        draws = draws[np.isfinite(draws)]
        if not draws.size:
            return Estimate(value, np.nan, np.nan, np.nan)
        beyond = min((draws <= null).sum(), (draws >= null).sum())
        lower, upper = np.quantile(draws, [0.025, 0.975])
        return Estimate(float(value), float(lower), float(upper), min(2 * float(beyond + 1) / (draws.size + 1), 1.0))


def firm_draws(firms: int, resamples: int = RESAMPLES, seed: int = 0) -> np.ndarray:
    """How often each firm (column) is drawn in each resample (row). One seed pairs the results of several scores."""
    return np.random.default_rng(seed).multinomial(firms, np.full(firms, 1 / firms), resamples).astype(float)


def auc_draws(score: np.ndarray, happened: np.ndarray, firm: np.ndarray, draws: np.ndarray) -> np.ndarray:
    """The chance that an event outscores a non-event, ties counting half, for each row of weights by firm.

    `firm` numbers the firms from 0. Rows are counted once, so a resample costs two sparse products.
    """
    from scipy.sparse import csr_array

    levels, level = np.unique(score[happened], return_inverse=True)
    shape = (len(levels) + 1, draws.shape[1])
    events = csr_array((np.ones(len(level)), (level, firm[happened])), shape)
    # Half of a non-event is beaten from the first level that ties with it, and half from the first above it.
    beaten_at = np.concatenate([levels.searchsorted(score[~happened], side) for side in ("left", "right")])
    quiet = csr_array((np.full(len(beaten_at), 0.5), (beaten_at, np.tile(firm[~happened], 2))), shape)
    wins = np.empty(len(draws))
    for start in range(0, len(draws), _DRAWS_AT_ONCE):
        weights = np.ascontiguousarray(draws[start : start + _DRAWS_AT_ONCE].T)
        wins[start : start + _DRAWS_AT_ONCE] = np.einsum("ij,ij->j", events @ weights, (quiet @ weights).cumsum(0))
    with np.errstate(invalid="ignore"):
        return wins / ((draws @ events.sum(axis=0)) * (draws @ quiet.sum(axis=0)))


def auc(score: np.ndarray, happened: np.ndarray) -> float:
    """The area under the ROC curve. The accuracy ratio is twice this, less one."""
    return float(auc_draws(score, happened, np.zeros(len(score), int), np.ones((1, 1)))[0])


def roc(score: np.ndarray, happened: np.ndarray, points: int = 400) -> tuple[np.ndarray, np.ndarray]:
    """The rates of false alarms and of hits, as the cut-off falls through at most `points` of the scores."""
    cutoffs = np.unique(score)[::-1]
    cutoffs = cutoffs[np.unique(np.linspace(0, len(cutoffs) - 1, points).round().astype(int))]
    false_alarms, hits = (
        np.append(0.0, 1 - np.sort(score[side]).searchsorted(cutoffs) / side.sum()) for side in (~happened, happened)
    )
    return false_alarms, hits


def mean_draws(values: np.ndarray, chosen: np.ndarray, firm: np.ndarray, draws: np.ndarray) -> np.ndarray:
    """The mean of the chosen values, for each row of weights by firm."""
    totals, counts = (np.bincount(firm[chosen], part, draws.shape[1]) for part in (values[chosen], None))
    with np.errstate(invalid="ignore"):
        return draws @ totals / (draws @ counts)


def spearman_draws(first: np.ndarray, second: np.ndarray, draws: np.ndarray) -> np.ndarray:
    """Spearman's correlation across firms, for each row of counts by firm. A firm drawn twice ties with itself."""

    def centred_ranks(values: np.ndarray) -> np.ndarray:
        _, level = np.unique(values, return_inverse=True)
        counts = np.array([np.bincount(level, weights) for weights in draws])
        return (counts.cumsum(axis=1) - counts / 2)[:, level] - draws.sum(axis=1, keepdims=True) / 2

    x, y = centred_ranks(first), centred_ranks(second)
    with np.errstate(invalid="ignore", divide="ignore"):
        return (draws * x * y).sum(axis=1) / np.sqrt((draws * x * x).sum(axis=1) * (draws * y * y).sum(axis=1))


def spearman(first: np.ndarray, second: np.ndarray) -> float:
    return float(spearman_draws(first, second, np.ones((1, len(first))))[0])
