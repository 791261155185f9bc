"""The signals' figures with whole firms held out of the workspace's fit and of the shipped warning's."""

from dataclasses import replace

import pandas as pd

from brinkwatch.analysis.book.scores import score
from brinkwatch.analysis.warning import signals
from brinkwatch.analysis.warning._fit import (
    Coefficients,
    Columns,
    columns_of,
    fit,
    fit_warning,
    shipped,
    training_rows,
)
from brinkwatch.analysis.warning._inputs import FOLDS, WARNING_DAYS, days_to_event, fold_of
from brinkwatch.data.schema import TABLES
from brinkwatch.data.snapshot import MemorySnapshot, Snapshot
from brinkwatch.models.validation.ranking import auc, spearman

_BLANK = Coefficients((0.0,) * 4, (0.0,) * 4, (0.0,) * 4)
_NEXT_TO_NO_PULL = 1e-6


def _training_terms(snapshot: Snapshot, without_fold: int | None) -> Columns:
    firms = [firm for firm in snapshot.firms_in("ratings") if fold_of(firm) != without_fold]
    last_rating = snapshot.table("ratings")["date"].max()
    rows = training_rows(snapshot, firms, last_rating)
    return columns_of(rows.assign(is_settled=rows["date"] <= last_rating - pd.Timedelta(days=WARNING_DAYS)))


def fit_afresh(snapshot: Snapshot, without_fold: int | None = None) -> Coefficients:
    """Coefficients from a workspace's whole history alone."""
    return fit(_training_terms(snapshot, without_fold), _BLANK, _NEXT_TO_NO_PULL)


def fit_warning_afresh(snapshot: Snapshot, without_fold: int | None = None) -> Coefficients:
    """The shipped implied rating, with a warning from the workspace alone. The shipped warning is made this way."""
    return fit_warning(_training_terms(snapshot, without_fold), replace(shipped(), warning=()), _NEXT_TO_NO_PULL)


def held_out_figures(snapshot: Snapshot, ranked_on: str, first: str, last: str) -> dict[str, float]:
    """Spearman with agency ratings in the month of `ranked_on`, and AUCs over the month-ends `first` to `last`.

    Each fold is scored as `brinkwatch score` would, but from a shipped warning refitted without it.
    """
    rows = score(snapshot, every="month").dropna(subset="date")
    folds, priors = rows["firm"].map(fold_of), [fit_warning_afresh(snapshot, fold) for fold in range(FOLDS)]
    unrated = MemorySnapshot({name: snapshot.table(name) for name in TABLES if name != "ratings"})
    rated, blind = (
        pd.concat([signals(data, rows[folds == fold], prior=prior) for fold, prior in enumerate(priors)])
        for data in (snapshot, unrated)
    )
    rows = rows.join(rated.drop(columns="basis")).assign(
        blind_notch=blind["implied_notch"],
        blind_warning=blind["warning_score"],
        closeness=-rows["distance_to_default"],
        happened=days_to_event(snapshot, rows, ("downgrade", "default")) <= WARNING_DAYS,
        label=rated["implied_notch"].round(),
    )
    rows = rows.dropna(subset=["notch", "warning_score", "closeness"])
    day = rows[rows["date"].dt.to_period("M") == pd.Period(ranked_on, "M")]
    span = rows[rows["date"].between(first, last)]
    ranks = {"implied rating": "label", "implied notch": "implied_notch", "implied notch, no ratings": "blind_notch"}
    areas = {"warning score": "warning_score", "warning score, no ratings": "blind_warning", "gap": "rating_gap"}
    distance = {"distance to default": "closeness"}
    return {
        **{
            f"Spearman, {name}": spearman(day[c].to_numpy(), day["notch"].to_numpy())
            for name, c in (ranks | distance).items()
        },
        **{
            f"AUC, {name}": auc(span[c].to_numpy(), span["happened"].to_numpy())
            for name, c in (areas | distance).items()
        },
        "firms ranked": len(day),
        "firm-months": len(span),
        "firm-months before a downgrade": int(span["happened"].sum()),
    }
