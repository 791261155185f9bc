"""What the implied rating and the warning score are made of, and the outcomes that they are judged by."""

import hashlib
from enum import IntFlag, auto
from functools import cache, lru_cache

import numpy as np
import pandas as pd

from brinkwatch.analysis.inputs.balance_sheets import publication_dates
from brinkwatch.analysis.inputs.exchange_rates import log_rates
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.analysis.inputs.rates import MINOR_UNITS
from brinkwatch.analysis.inputs.ratings import rating_changes, ratings_on
from brinkwatch.analysis.outlook.signals_peers import FEWEST_PEERS, year_returns
from brinkwatch.data.matrices import builtin_table
from brinkwatch.data.rating_scale import DEFAULT_NOTCH
from brinkwatch.data.snapshot import Snapshot

WARNING_DAYS = 182
FOLDS = 5
# The implied rating's terms are measured from a firm like this, so that its constant is that firm's notch.
TYPICAL_VOLATILITY, TYPICAL_EQUITY, TYPICAL_LEVERAGE = 0.25, 2e10, 0.3
MARKET_INPUTS = ["firm", "date", "equity", "equity_vol", "short_term_debt", "long_term_debt"]


class Basis(IntFlag):
    """What a signal lacks, or had to assume."""

    NO_INPUTS = auto()
    IN_DEFAULT = auto()
    NO_SIZE = auto()
    SHORT_HISTORY = auto()
    NO_CURRENCY = auto()
    ROUGH_EXCHANGE_RATE = auto()
    NO_TOTAL_ASSETS = auto()
    UNRATED = auto()
    FEW_PEERS = auto()


def fold_of(firm: str) -> int:
    """The same in every process and workspace, unlike Python's own hash."""
    return int.from_bytes(hashlib.sha256(firm.encode()).digest()[:6], "big") % FOLDS


def _nearest(rows: pd.DataFrame, records: pd.DataFrame, column: str, **options: object) -> pd.Series:
    """For each row, `column` of its firm's latest record; or of its next, as `options` for `merge_asof` say."""
    wanted = rows[["firm", "date"]].assign(position=np.arange(len(rows))).sort_values("date", kind="stable")
    records = records[["firm", "date", column]].astype(rows[["firm", "date"]].dtypes.to_dict())
    found = pd.merge_asof(wanted, records.sort_values("date", kind="stable"), on="date", by="firm", **options)
    return found[column].take(np.argsort(found["position"].to_numpy())).set_axis(rows.index)


@lru_cache(maxsize=4)
def rating_events(snapshot: Snapshot) -> pd.DataFrame:
    """`rating_changes` with a `kind`: upgrade, downgrade or default.

    A default counts even where it is an agency's first record of the firm, or follows a withdrawal.
    """
    changes, records = rating_changes(snapshot), snapshot.table("ratings")
    on_the_day = records[["firm", "date"]].drop_duplicates()
    defaults = on_the_day[ratings_on(snapshot, on_the_day)["notch"] == DEFAULT_NOTCH]
    before = ratings_on(snapshot, defaults.assign(date=defaults["date"] - pd.Timedelta(days=1)))["notch"]
    defaults = defaults.assign(previous_notch=before, change=DEFAULT_NOTCH - before, kind="default")
    moves = changes[(changes["notch"] != DEFAULT_NOTCH) & (changes["previous_notch"] != DEFAULT_NOTCH)]
    moves = moves.assign(kind=np.where(moves["change"] > 0, "downgrade", "upgrade"))
    events = pd.concat([moves[list(defaults)], defaults[before != DEFAULT_NOTCH]])
    return events.sort_values(["firm", "date"], kind="stable", ignore_index=True)


def days_to_event(snapshot: Snapshot, rows: pd.DataFrame, kinds: tuple[str, ...], ahead: bool = True) -> pd.Series:
    """Days from each row to its firm's next event of these kinds, or else since its last; NaN if there is none."""
    events = rating_events(snapshot)
    events = events[events["kind"].isin(kinds)].assign(day=lambda chosen: chosen["date"])
    options = {"direction": "forward", "allow_exact_matches": False} if ahead else {}
    return (_nearest(rows, events, "day", **options) - rows["date"]).dt.days.abs()


@cache
def _rough_rates() -> dict[str, float]:
    return np.log(builtin_table("rough_exchange_rates.csv")["per_usd"]).to_dict()


def _log_per_dollar(snapshot: Snapshot, rows: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """ln(the firm's currency per US dollar), NaN where it is unknown, and the basis of each."""
    rates, basis = np.zeros(len(rows)), np.zeros(len(rows), np.int64)
    currencies = rows["firm"].map(directory(snapshot)["currency"])
    for currency, at in currencies.groupby(currencies).indices.items():
        major = MINOR_UNITS.get(currency, currency.upper())
        if not major:
            basis[at] = Basis.NO_CURRENCY
        elif major != "USD":
            dates, repeats = np.unique(rows["date"].to_numpy()[at], return_inverse=True)
            stored = log_rates(snapshot, "USD", [major], dates, oldest_days=366)[repeats, 0]
            rough = _rough_rates().get(major, np.nan)
            rates[at] = np.where(np.isnan(stored), rough, stored) + np.log(100) * (currency in MINOR_UNITS)
            basis[at] = np.isnan(stored) * int(Basis.NO_SIZE if np.isnan(rough) else Basis.ROUGH_EXCHANGE_RATE)
    return rates, basis


def _total_assets(snapshot: Snapshot, rows: pd.DataFrame) -> pd.Series:
    sheets = snapshot.table("balance_sheets", list(rows["firm"].unique()))
    sheets = sheets.assign(period=sheets["date"], date=publication_dates(sheets))
    sheets = sheets.sort_values(["firm", "date", "period"], kind="stable")
    # The same statement as the debt comes from: a restatement of an older period does not displace a newer one.
    assets = _nearest(rows, sheets[sheets["period"] >= sheets.groupby("firm")["period"].cummax()], "total_assets")
    return assets.where(assets > 0)


def signal_inputs(snapshot: Snapshot, rows: pd.DataFrame) -> pd.DataFrame:
    """The terms of both signals, from what was known on each row's date. `rows` has `MARKET_INPUTS` on price days."""
    equity, volatility = (rows[name].where(rows[name] > 0) for name in ("equity", "equity_vol"))
    debts = rows[["short_term_debt", "long_term_debt"]]
    debt = debts.where(debts >= 0).sum(axis=1, skipna=False)
    per_dollar, basis = _log_per_dollar(snapshot, rows)
    size = (np.log(equity / TYPICAL_EQUITY) - per_dollar).mask(np.isnan(per_dollar), 0.0)
    found = pd.concat([rows[["firm", "date"]], year_returns(snapshot, rows)], axis=1)
    found = found.join(ratings_on(snapshot, rows)[["rating", "notch"]]).assign(
        fold=rows["firm"].map({firm: fold_of(firm) for firm in rows["firm"].unique()}).astype(int),
        volatility=np.log(volatility / TYPICAL_VOLATILITY),
        size=size,
        book_leverage=(debt / _total_assets(snapshot, rows)).clip(upper=1) - TYPICAL_LEVERAGE,
        market_leverage=debt / (debt + equity) - TYPICAL_LEVERAGE,
        shortfall=(found["peer_return"] - found["own_return"]).clip(-1, 1),
        downgraded=(days_to_event(snapshot, rows, ("downgrade", "default"), ahead=False) <= 365).astype(float),
    )
    for flag, condition in (
        (Basis.NO_INPUTS, found[["volatility", "market_leverage"]].isna().any(axis=1)),
        (Basis.IN_DEFAULT, found["notch"] == DEFAULT_NOTCH),
        (Basis.SHORT_HISTORY, found["return_days"] < WARNING_DAYS),
        (Basis.NO_TOTAL_ASSETS, found["book_leverage"].isna()),
        (Basis.UNRATED, found["notch"].isna()),
        (Basis.FEW_PEERS, found["peers"] < FEWEST_PEERS),
    ):
        basis |= condition.to_numpy() * int(flag)
    return found.assign(basis=basis)
