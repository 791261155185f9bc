"""Fitting the model of accounts: its logits on failures, and its implied rating on agencies' ratings."""

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from brinkwatch.analysis import master_scale
from brinkwatch.analysis.accounts import model
from brinkwatch.analysis.inputs.balance_sheets import publication_dates
from brinkwatch.analysis.inputs.default_outcome import default_outcomes
from brinkwatch.analysis.inputs.ratings import ratings_on
from brinkwatch.data.rating_scale import DEFAULT_NOTCH
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.models import real_world
from brinkwatch.models.real_world import Logit

# The source marks 0.2% of firms as failing in 2000-03, a recession, and 1% in the calm years after: it misses many.
FIRST_YEAR = 2003
# ln(assets in USD bn) over which listed firms become ever likelier to close without filing: USD 2.5 m to 80 m.
_TINY = (-6.0, -2.5)


def statement_rows(snapshot: Snapshot) -> pd.DataFrame:
    """The model's inputs on each day a living firm published, its `notch`, and whether it `defaulted` in a year."""
    sheets = snapshot.table("balance_sheets")
    rows = sheets[["firm"]].assign(date=publication_dates(sheets)).drop_duplicates(ignore_index=True)
    rows = rows.join(model.inputs_on(snapshot, rows["firm"], rows["date"]))
    outcomes = default_outcomes(snapshot, rows)
    rows = rows.assign(notch=ratings_on(snapshot, rows)["notch"], defaulted=outcomes["defaulted"])
    return rows[outcomes["never_defaulted"] & rows["book_liabilities"].notna()]


def fit_logit(rows: pd.DataFrame, name: str, ratings: dict[str, np.ndarray]) -> Logit:
    """Tiny listed firms seldom file, however weak. A term absorbs that in the fit and is then dropped.

    Kept, it would call a small borrower safe for being small. The constant is reset to the sample's default rate.
    """
    terms = model.terms_of(rows)
    design = model.design(terms, name)
    known = np.isfinite(design).all(axis=1)
    design, defaulted = design[known], rows["defaulted"].to_numpy(float)[known]
    rate = master_scale.one_year(model.regressed_notch(terms, ratings))[known]
    tiny = rows["book_dollars"].to_numpy()[known].clip(*_TINY) - _TINY[1]
    found = real_world.fit(np.column_stack([design, tiny]), defaulted, rate, pd.factorize(rows["firm"][known])[0])
    coefficients = found.coefficients[:-1].copy()
    odds = design @ coefficients
    coefficients[0] += brentq(
        lambda shift: real_world.first_year(model.sharpened(odds + shift), rate).mean() - defaulted.mean(), -9, 9
    )
    return Logit(coefficients, found.covariance[:-1, :-1])


def fit(failures: pd.DataFrame, rated: pd.DataFrame, paying: pd.DataFrame | None = None) -> model.Fit:
    """From tables of `statement_rows`. Without `paying`, which has cash and cash flows, that logit is left out."""
    rated = rated[(rated["notch"] < DEFAULT_NOTCH) & rated[["book_earnings", "book_long_term"]].notna().all(axis=1)]
    terms, notch = model.terms_of(rated), rated["notch"].to_numpy()
    ratings = {name: np.linalg.lstsq(model.design(terms, name), notch)[0] for name in model.RATINGS}
    failures = failures[failures["accounts_date"].dt.year >= FIRST_YEAR]
    logits = {name: fit_logit(failures, name, ratings) for name in model.LOGITS if name != "paying"}
    if paying is not None:
        logits["paying"] = fit_logit(paying, "paying", ratings)
    return model.Fit(logits, ratings, float(np.std(notch - model.regressed_notch(terms, ratings))))
