"""Fitting all of a large market's curves ahead, and keeping them for other processes."""

from contextlib import suppress
from typing import cast

import numpy as np
import pandas as pd

from brinkwatch.analysis.bonds.market import BondSettings, Issuers, market_on
from brinkwatch.data.cache import is_remembered, remembered
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.models.bonds.fit import FEWEST_BONDS, FEWEST_FOR_SVENSSON, CurveFit
from brinkwatch.parallel.workers import Progress, no_progress

# About a second's worth of Nelson–Siegel fits, and how many of them one of Svensson's costs.
QUICK_FITS, _SVENSSON_COST = 150, 30


def _issuers(snapshot: Snapshot, date: pd.Timestamp, currency: str, svensson: bool) -> Issuers:
    return cast(Issuers, market_on(snapshot, date, currency, BondSettings(svensson=svensson)).issuers)


def _key(snapshot: Snapshot, date: pd.Timestamp, currency: str, svensson: bool) -> tuple[object, ...]:
    return "bond fits", snapshot.table_hash("bonds"), snapshot.table_hash("rates"), str(date), currency, bool(svensson)


def fit_all(
    snapshot: Snapshot, date: pd.Timestamp, currency: str, svensson: bool, progress: Progress = no_progress
) -> None:
    """Fit every issuer quoted that day, or take up the fits that an earlier call kept on disk."""
    issuers = _issuers(snapshot, date, currency, svensson)

    def fit_each() -> dict[str, CurveFit | None]:
        fits: dict[str, CurveFit | None] = {}
        for firm in issuers:
            progress(len(fits) / len(issuers), f"Fitted {len(fits):,} of {len(issuers):,} issuers")
            fits[firm] = issuers[firm].fit
        return fits

    for firm, fit in remembered(_key(snapshot, date, currency, svensson), fit_each).items():
        issuers.adopt(firm, fit)


def all_at_hand(snapshot: Snapshot, date: pd.Timestamp, currency: str, svensson: bool) -> bool:
    """Whether every issuer's curve can now be read within about a second. Fits kept on disk are taken up first."""
    sizes = _issuers(snapshot, date, currency, svensson).unfitted_sizes()
    if np.sum(sizes >= FEWEST_BONDS) + svensson * _SVENSSON_COST * np.sum(sizes >= FEWEST_FOR_SVENSSON) <= QUICK_FITS:
        return True
    if is_kept := is_remembered(_key(snapshot, date, currency, svensson)):
        fit_all(snapshot, date, currency, svensson)
    return is_kept


def share_fits(snapshot: Snapshot, date: pd.Timestamp, currency: str, svensson: bool) -> None:
    """Take up a large market's kept fits, or make and keep them."""
    # With no usable cache folder, each curve is still fitted when it is read.
    with suppress(InputError):
        if not all_at_hand(snapshot, date, currency, svensson):
            fit_all(snapshot, date, currency, svensson)
