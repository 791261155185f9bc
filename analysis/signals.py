"""The implied rating and the warning score of scored rows, and the table that `brinkwatch score` writes."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain

import numpy as np
import pandas as pd

from brinkwatch.analysis.firms import directory
from brinkwatch.analysis.inputs import daily_inputs
from brinkwatch.analysis.known import digests_known_on, price_dates
from brinkwatch.analysis.scores import MODEL_COLUMNS, score_in_parts
from brinkwatch.analysis.settings import DEFAULTS, Settings
from brinkwatch.analysis.signals_fit import (
    SIGNAL_TABLES,
    Coefficients,
    chosen,
    columns_of,
    cutoffs_of,
    fits_known_on,
    shipped,
)
from brinkwatch.analysis.signals_inputs import MARKET_INPUTS, Basis, signal_inputs
from brinkwatch.analysis.signals_peers import neighbours, peer_index
from brinkwatch.analysis.status import MISSING, Flag, has
from brinkwatch.analysis.workers import Progress, for_each, keeping_processes, no_progress, shares_cores
from brinkwatch.data.cache import is_remembered, remembered
from brinkwatch.data.rating_scale import NOTCHES
from brinkwatch.data.snapshot import Snapshot

SCORE_COLUMNS = ["firm", "date", *MODEL_COLUMNS, "implied_rating", "warning_score", "status"]
# Each term's addition to the warning's log odds.
PUSHES = ["gap_push", "shortfall_push", "downgraded_push"]
_FITTED = ["implied_notch", "warning_score", *PUSHES, "rated_firms", "downgraded_firms"]
_CARRIED = ["notch", "own_return", "peer_return", "return_days", "shortfall", "size", "basis"]
_STATUS_WORDS = {
    Basis.NO_INPUTS: "no implied rating or warning (they need equity, its volatility and debt)",
    Basis.IN_DEFAULT: "in default, so no warning",
    Basis.NO_SIZE: "implied rating assumes a typical size (no USD rate)",
    Basis.SHORT_HISTORY: "warning from under six months of prices",
    Basis.NO_CURRENCY: "implied rating assumes USD",
}


def _fitted(snapshot: Snapshot, inputs: pd.DataFrame, prior: Coefficients) -> pd.DataFrame:
    cutoffs, quarter = np.unique(cutoffs_of(inputs["date"]), return_inverse=True)
    fits = list(fits_known_on(snapshot, pd.DatetimeIndex(cutoffs), prior).values())
    terms, found = columns_of(inputs), np.full((len(_FITTED), len(inputs)), np.nan)
    for (period, fold), at in inputs.groupby([quarter, "fold"]).indices.items():
        fit = fits[period][fold]
        own = fit.with_gap(chosen(terms, at))
        pushes = np.array(fit.warning[1:])[:, None] * [own["rating_gap"], own["shortfall"], own["downgraded"]]
        found[:-2, at] = fit.notch(own), fit.chance(own), *pushes
        found[-2:, at] = [[fit.rated_firms], [fit.downgraded_firms]]
    table = pd.DataFrame(found.T, inputs.index, _FITTED)
    table.loc[inputs["basis"] & int(Basis.NO_INPUTS | Basis.IN_DEFAULT) != 0, ["warning_score", *PUSHES]] = np.nan
    return table.join(inputs[["rating", *_CARRIED]])


def _with_usual_volatility(snapshot: Snapshot, rows: pd.DataFrame) -> pd.DataFrame:
    """The coefficients belong to the usual volatility window, whichever one the probabilities use."""
    firms, keys = list(rows["firm"].unique()), rows[["firm", "date"]]
    parts = [
        daily_inputs(snapshot, group, DEFAULTS)[MARKET_INPUTS].merge(keys) for group in neighbours(snapshot, firms)
    ]
    return keys.merge(pd.concat(parts), how="left").set_axis(rows.index)


def signals(
    snapshot: Snapshot, rows: pd.DataFrame, settings: Settings = DEFAULTS, prior: Coefficients | None = None
) -> pd.DataFrame:
    """For rows of `score` made with `settings`: implied_rating, implied_notch, rating_gap, warning_score, their parts.

    They depend only on the firm and its price date. `rating_gap` is in notches, and positive where the implied rating
    is the worse. `prior` replaces the shipped coefficients.
    """
    priced = rows.loc[rows["date"].notna(), MARKET_INPUTS]
    found = pd.DataFrame(columns=[*_FITTED, *_CARRIED], dtype=float).assign(rating="")
    if len(priced):
        if settings.volatility != DEFAULTS.volatility:
            priced = _with_usual_volatility(snapshot, priced)
        found = _fitted(snapshot, signal_inputs(snapshot, priced), prior or shipped())
    found = found.reindex(rows.index)
    return found.assign(
        implied_rating=found["implied_notch"].round().map(dict(enumerate(NOTCHES))).astype("str"),
        rating_gap=found["implied_notch"] - found["notch"],
        basis=found["basis"].fillna(int(Basis.NO_INPUTS)).astype(np.int64),
    )


def _book_key(snapshot: Snapshot, as_of: pd.Timestamp) -> tuple[object, ...]:
    return "signals", shipped(), as_of, digests_known_on(snapshot, pd.DatetimeIndex([as_of]), SIGNAL_TABLES)


def has_book_signals(snapshot: Snapshot, as_of: pd.Timestamp) -> bool:
    return is_remembered(_book_key(snapshot, as_of))


def book_signals(snapshot: Snapshot, rows: pd.DataFrame, as_of: pd.Timestamp) -> pd.DataFrame:
    """`signals` for every firm's row on one date, kept on disk."""

    def compute() -> pd.DataFrame:
        return signals(snapshot, rows).set_axis(rows["firm"])

    found = remembered(_book_key(snapshot, as_of), compute)
    # A firm that arrived later has no price by this date, and is not in the kept table.
    return (
        found.reindex(rows["firm"]).set_axis(rows.index).fillna({"basis": int(Basis.NO_INPUTS)}).astype({"basis": int})
    )


@lru_cache(maxsize=256)
def _status_words(basis: int) -> str:
    return "; ".join(words for flag, words in _STATUS_WORDS.items() if basis & flag)


def with_signals(rows: pd.DataFrame, found: pd.DataFrame) -> pd.DataFrame:
    """Rows of `score` joined to their `signals`, with a status that covers both."""
    basis, flags = found["basis"].to_numpy(), rows["flags"]
    # A blank currency is the norm in a book of one currency, so it is a doubt only where the rate is one too.
    basis = np.where(has(flags, Flag.ASSUMED_RATE | Flag.ASSUMED_CURRENCY), basis, basis & ~int(Basis.NO_CURRENCY))
    unexplained = np.where(has(flags, MISSING), 0, int(Basis.NO_INPUTS))
    basis = np.where(basis & int(Basis.NO_INPUTS), unexplained, basis)
    words = pd.Series(basis, rows.index).map({value: _status_words(int(value)) for value in np.unique(basis)})
    words = words.astype("str")
    status = rows["status"].where(words == "", words.where(rows["status"] == "ok", rows["status"] + "; " + words))
    return rows.join(found.drop(columns=found.columns.intersection(rows.columns))).assign(status=status)


def _signalled(snapshot: Snapshot, rows: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    return with_signals(rows, signals(snapshot, rows, settings))


def _keep_fits(snapshot: Snapshot, dates: pd.DatetimeIndex) -> None:
    """Put on disk what the signals of all firms share, so that no two processes work it out."""
    peer_index(snapshot)
    fits_known_on(snapshot, pd.DatetimeIndex(np.unique(cutoffs_of(dates.to_series()))), shipped())


def _signalled_on_every_core(
    snapshot: Snapshot, parts: Iterator[pd.DataFrame], until: pd.Timestamp | None, settings: Settings
) -> Iterator[pd.DataFrame]:
    with keeping_processes() as pool:
        dates = price_dates(snapshot)
        # One core fits while the others score.
        fitting = pool.submit(_keep_fits, snapshot, dates if until is None else dates[dates <= until])
        first = next(parts)
        fitting.result()
        yield from for_each(_signalled, snapshot, chain([first], parts), settings)


def signalled_parts(
    snapshot: Snapshot,
    firms: Sequence[str] | None = None,
    *,
    date: pd.Timestamp | None = None,
    every: str | None = None,
    settings: Settings = DEFAULTS,
    progress: Progress = no_progress,
) -> Iterator[pd.DataFrame]:
    """`score_in_parts`, each part `with_signals`."""
    parts = score_in_parts(snapshot, firms, date=date, every=every, settings=settings, progress=progress)
    if firms is None and every and shares_cores(snapshot):
        yield from _signalled_on_every_core(snapshot, parts, date, settings)
        return
    for rows in parts:
        is_whole_book = firms is None and every is None and len(rows) == len(directory(snapshot))
        if is_whole_book and settings.volatility == DEFAULTS.volatility and rows["date"].notna().any():
            yield with_signals(rows, book_signals(snapshot, rows, price_dates(snapshot)[-1] if date is None else date))
        else:
            yield _signalled(snapshot, rows, settings)


def score_table(
    snapshot: Snapshot,
    firms: Sequence[str] | None = None,
    *,
    date: pd.Timestamp | None = None,
    every: str | None = None,
    settings: Settings = DEFAULTS,
) -> pd.DataFrame:
    """What `brinkwatch score` writes: `SCORE_COLUMNS`."""
    parts = signalled_parts(snapshot, firms, date=date, every=every, settings=settings)
    return pd.concat([part[SCORE_COLUMNS] for part in parts], ignore_index=True)
