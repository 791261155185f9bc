"""What the implied rating and the warning score are made of, and the outcomes that they are judged by."""

from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from brinkwatch.analysis.assessment._implied import TYPICAL_EQUITY as TYPICAL_EQUITY
from brinkwatch.analysis.assessment._implied import TYPICAL_LEVERAGE as TYPICAL_LEVERAGE
from brinkwatch.analysis.assessment._implied import TYPICAL_VOLATILITY as TYPICAL_VOLATILITY
from brinkwatch.analysis.assessment._implied import rating_terms, shipped
from brinkwatch.analysis.assessment._market_model import MARKET_COLUMNS, unsteadied_notch
from brinkwatch.analysis.assessment._placement import placed
from brinkwatch.analysis.inputs.defaults import default_dates, default_events
from brinkwatch.analysis.inputs.exchange_rates import log_per_dollar
from brinkwatch.analysis.inputs.firms import FOLDS as FOLDS
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.analysis.inputs.firms import fold_of as fold_of
from brinkwatch.analysis.inputs.ratings import rating_changes, ratings_on
from brinkwatch.analysis.notes import Assumed
from brinkwatch.analysis.notes._warning import Basis as Basis
from brinkwatch.analysis.warning._peers import FEWEST_PEERS, year_returns
from brinkwatch.data.rating_scale import DEFAULT_NOTCH
from brinkwatch.data.snapshot import Snapshot

WARNING_DAYS = 182
MARKET_INPUTS = ["firm", "date", "equity_vol", "steady_notch", *MARKET_COLUMNS]


def _nearest(rows: pd.DataFrame, records: pd.DataFrame, column: str, **options: Any) -> pd.Series:
    """For each row, `column` of its firm's latest record; or of its next, as `options` for `merge_asof` say."""
    wanted = rows[["firm", "date"]].assign(position=np.arange(len(rows))).sort_values("date", kind="stable")
    records = records[["firm", "date", column]].astype(rows[["firm", "date"]].dtypes.to_dict())
    found = pd.merge_asof(wanted, records.sort_values("date", kind="stable"), on="date", by="firm", **options)
    return found[column].take(np.argsort(found["position"].to_numpy())).set_axis(rows.index)


@lru_cache(maxsize=4)
def rating_events(snapshot: Snapshot) -> pd.DataFrame:
    """`rating_changes` with a `kind`: upgrade, downgrade or default. The defaults are those of `default_events`."""
    changes, defaults = rating_changes(snapshot), default_events(snapshot)[["firm", "date"]]
    before = ratings_on(snapshot, defaults.assign(date=defaults["date"] - pd.Timedelta(days=1)))["notch"]
    defaults = defaults.assign(previous_notch=before, change=DEFAULT_NOTCH - before, kind="default")
    moves = changes[(changes["notch"] != DEFAULT_NOTCH) & (changes["previous_notch"] != DEFAULT_NOTCH)]
    moves = moves.assign(kind=np.where(moves["change"] > 0, "downgrade", "upgrade"))
    events = pd.concat([moves[list(defaults)], defaults])
    return events.sort_values(["firm", "date"], kind="stable", ignore_index=True)


def days_to_event(snapshot: Snapshot, rows: pd.DataFrame, kinds: tuple[str, ...], ahead: bool = True) -> pd.Series:
    """Days from each row to its firm's next event of these kinds, or else since its last; NaN if there is none."""
    events = rating_events(snapshot)
    events = events[events["kind"].isin(kinds)].assign(day=lambda chosen: chosen["date"])
    options = {"direction": "forward", "allow_exact_matches": False} if ahead else {}
    return (_nearest(rows, events, "day", **options) - rows["date"]).dt.days.abs()


def signal_inputs(snapshot: Snapshot, rows: pd.DataFrame) -> pd.DataFrame:
    """The terms of both signals, from what was known on each row's date. `rows` has `MARKET_INPUTS` on price days."""
    terms, basis = rating_terms(rows), np.zeros(len(rows), np.int64)
    notch = unsteadied_notch(rows)
    implied, rated_firms = placed(snapshot, notch, rows["steady_notch"].to_numpy(float) - notch, rows["date"])
    found = pd.concat([rows[["firm", "date"]], year_returns(snapshot, rows)], axis=1)
    found = found.join(ratings_on(snapshot, rows)[["rating", "notch"]]).assign(
        fold=rows["firm"].map({firm: fold_of(firm) for firm in rows["firm"].unique()}).astype(int),
        **terms,
        shift=implied - shipped().regressed(terms),
        rated_firms=rated_firms,
        shortfall=(found["peer_return"] - found["own_return"]).clip(-1, 1),
        downgraded=(days_to_event(snapshot, rows, ("downgrade", "default"), ahead=False) <= 365).astype(float),
    )
    dates = rows["date"].to_numpy()
    in_default = ~np.isnat(default_dates(snapshot, rows["firm"], dates, dates))
    assumed = log_per_dollar(snapshot, rows["firm"].map(directory(snapshot)["currency"]), rows["date"])[1]
    for flag, condition in (
        (Basis.NO_INPUTS, found[["volatility", "market_leverage"]].isna().any(axis=1)),
        (Basis.IN_DEFAULT, in_default),
        (Basis.NO_SIZE, assumed == Assumed.TYPICAL_SIZE),
        (Basis.NO_CURRENCY, assumed == Assumed.DOLLARS),
        (Basis.ROUGH_EXCHANGE_RATE, assumed == Assumed.ROUGH_EXCHANGE_RATE),
        (Basis.SHORT_HISTORY, found["return_days"] < WARNING_DAYS),
        (Basis.NO_TOTAL_ASSETS, found["book_leverage"].isna()),
        (Basis.UNRATED, found["notch"].isna()),
        (Basis.FEW_PEERS, found["peers"] < FEWEST_PEERS),
    ):
        basis |= np.where(condition, int(flag), 0)
    return found.assign(basis=basis)
