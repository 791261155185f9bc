"""The implied rating and the warning score of scored rows, and the table that `brinkwatch score` writes."""

import numpy as np
import pandas as pd

from brinkwatch.analysis.assessment import RATING
from brinkwatch.analysis.assessment._market_model import with_steady_notch
from brinkwatch.analysis.inputs.daily import daily_inputs
from brinkwatch.analysis.inputs.firms import neighbours
from brinkwatch.analysis.notes import Gravity, packed_words, with_gravity
from brinkwatch.analysis.settings import DEFAULTS, Settings
from brinkwatch.analysis.status import MISSING, UNPRICED, Flag, has
from brinkwatch.analysis.warning._fit import Coefficients, chosen, columns_of, cutoffs_of, fits_known_on, shipped
from brinkwatch.analysis.warning._inputs import MARKET_INPUTS, Basis, signal_inputs
from brinkwatch.data.rating_scale import NOTCHES
from brinkwatch.data.snapshot import Snapshot

# Each term's addition to the warning's log odds.
PUSHES = ["gap_push", "shortfall_push", "downgraded_push"]
_FITTED = ["implied_notch", "warning_score", *PUSHES, "rated_firms", "downgraded_firms"]
_CARRIED = ["notch", "own_return", "peer_return", "return_days", "shortfall", "size", "basis"]
_IN_STATUS = ~int(with_gravity(Basis, Gravity.ASSUMPTION))


def _fitted(snapshot: Snapshot, inputs: pd.DataFrame, prior: Coefficients) -> pd.DataFrame:
    cutoffs, quarter = np.unique(cutoffs_of(inputs["date"]), return_inverse=True)
    fits = list(fits_known_on(snapshot, pd.DatetimeIndex(cutoffs), prior).values())
    terms, found = columns_of(inputs), np.full((len(_FITTED), len(inputs)), np.nan)
    for at in map(np.asarray, inputs.groupby([quarter, "fold"]).indices.values()):
        fit = fits[quarter[at[0]]][terms["fold"][at[0]]]
        own = fit.with_gap(chosen(terms, at))
        pushes = np.array(fit.warning[1:])[:, None] * [own["rating_gap"], own["shortfall"], own["downgraded"]]
        found[:-2, at] = fit.notch(own), fit.chance(own), *pushes
        found[-2, at], found[-1, at] = terms["rated_firms"][at], fit.downgraded_firms
    table = pd.DataFrame(found.T, inputs.index, _FITTED)
    table.loc[inputs["basis"] & int(Basis.NO_INPUTS | Basis.IN_DEFAULT) != 0, ["warning_score", *PUSHES]] = np.nan
    return table.join(inputs[["rating", *_CARRIED]])


def _with_inputs(snapshot: Snapshot, rows: pd.DataFrame) -> pd.DataFrame:
    """For rows that a caller has narrowed to a few columns."""
    firms, keys = list(rows["firm"].unique()), rows[["firm", "date"]]
    parts = [
        with_steady_notch(daily_inputs(snapshot, group, DEFAULTS))[MARKET_INPUTS].merge(keys)
        for group in neighbours(snapshot, firms)
    ]
    return keys.merge(pd.concat(parts), how="left").set_axis(rows.index)


def signals(
    snapshot: Snapshot, rows: pd.DataFrame, settings: Settings = DEFAULTS, prior: Coefficients | None = None
) -> pd.DataFrame:
    """For rows of `score`: implied_rating, implied_notch, rating_gap, warning_score, their parts.

    They depend on the firm and its price date, and on no setting. `rating_gap` is in notches, and positive where the
    implied rating is the worse. `prior` replaces the shipped coefficients.
    """
    flags = rows["flags"].to_numpy() if "flags" in rows else np.zeros(len(rows), int)
    priced = rows[rows["date"].notna() & ~has(flags, UNPRICED)].filter(MARKET_INPUTS)
    found = pd.DataFrame(columns=[*_FITTED, *_CARRIED], dtype=float).assign(rating="")
    if len(priced):
        if len(priced.columns) < len(MARKET_INPUTS):
            priced = _with_inputs(snapshot, priced)
        found = _fitted(snapshot, signal_inputs(snapshot, priced), prior or shipped())
    found = found.reindex(rows.index)
    return found.assign(
        implied_rating=found["implied_notch"].round().map(dict(enumerate(NOTCHES))).astype("str"),
        rating_gap=found["implied_notch"] - found["notch"],
        basis=found["basis"].fillna(int(Basis.NO_INPUTS)).astype(np.int64),
    )


def _with_grades(rows: pd.DataFrame, found: pd.DataFrame) -> pd.DataFrame:
    """The implied rating is the firm's grade, unless that is an agency's."""
    if "fine_notch" not in rows:
        return found
    implied = rows["fine_notch"].mask(rows["basis"].isin(["", RATING]), found["implied_notch"])
    implied = implied.mask((rows["basis"] == "") & rows["default_date"].isna())
    is_unpriced = has(rows["flags"], UNPRICED)
    notch = found["notch"].mask(is_unpriced, rows["agency_notch"])
    return found.assign(
        implied_notch=implied,
        implied_rating=implied.round().map(dict(enumerate(NOTCHES))).astype("str"),
        notch=notch,
        rating=found["rating"].astype("str").mask(is_unpriced, rows["agency_rating"]),
        rating_gap=implied - notch,
    )


def with_signals(rows: pd.DataFrame, found: pd.DataFrame) -> pd.DataFrame:
    """Rows of `score` joined to their `signals`, whose `basis` becomes `signal_basis`. The status covers both."""
    basis, flags = found["basis"].to_numpy(), rows["flags"]
    # A blank currency is the norm in a book of one currency, so it is a doubt only where the rate is one too.
    basis = np.where(has(flags, Flag.ASSUMED_RATE | Flag.ASSUMED_CURRENCY), basis, basis & ~int(Basis.NO_CURRENCY))
    basis = np.where(has(flags, Flag.DEFAULTED), basis & ~int(Basis.IN_DEFAULT), basis)
    unexplained = np.where(has(flags, MISSING | UNPRICED), 0, int(Basis.NO_INPUTS))
    basis = np.where(basis & int(Basis.NO_INPUTS), unexplained, basis)
    words = packed_words(Basis, pd.Series(basis & _IN_STATUS, rows.index))
    status = rows["status"].where(words == "", words.where(rows["status"] == "ok", rows["status"] + "; " + words))
    found = _with_grades(rows, found).rename(columns={"basis": "signal_basis"})
    return rows.join(found.drop(columns=found.columns.intersection(rows.columns))).assign(status=status)
