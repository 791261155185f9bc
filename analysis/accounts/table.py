"""Many firms' ratios on one date: what `brinkwatch ratios` writes, and a firm's peers."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from brinkwatch.analysis.accounts.ratios import BANK_RATIOS, LENDERS_RATIOS, RATIOS, measure, with_lines
from brinkwatch.analysis.accounts.statements import accounts_on, gap_words
from brinkwatch.analysis.inputs import _latest
from brinkwatch.analysis.inputs.daily import daily_inputs
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.analysis.inputs.input_digests import price_dates
from brinkwatch.analysis.inputs.lookup import latest_known, values_at
from brinkwatch.analysis.inputs.statement_currency import conversion
from brinkwatch.analysis.settings import DEFAULTS
from brinkwatch.data import checks
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError
from brinkwatch.parallel.workers import FIRMS_AT_ONCE, in_groups

_AMOUNTS = ["revenue", "ebitda", "free_cash_flow", "debt", "net_debt", "total_assets"]
_OLDEST_PRICE = np.timedelta64(45, "D")


def latest_day(snapshot: Snapshot, firms: Sequence[str] | None = None) -> pd.Timestamp:
    """The last day on which any of these firms is assessed at "Latest"."""
    if not _latest.has_latest_day(snapshot):
        raise InputError("No balance sheets or income statements are stored yet. Import some, or type a borrower in.")
    chosen = pd.Series(directory(snapshot).index if firms is None else firms, dtype="str")
    return _latest.days_of(snapshot, chosen).max()


def market_equity(snapshot: Snapshot, accounts: pd.DataFrame, dates: pd.Series) -> np.ndarray:
    """On each date, in the currency of the accounts. Blank without a recent price."""
    priced = sorted(set(accounts["firm"]).intersection(snapshot.firms_in("prices")))
    if not priced:
        return np.full(len(accounts), np.nan)
    since = dates.min() if dates.nunique() == 1 else None
    days = pd.concat(
        daily_inputs(snapshot, group, DEFAULTS, dates.max(), since)[["firm", "date", "equity", "currency"]]
        for group in in_groups(priced, FIRMS_AT_ONCE)
    )
    asked = dates.to_numpy("M8[us]")
    at = latest_known(days, "date", accounts["firm"], asked)
    traded = pd.Series(np.append(days["currency"].to_numpy(object), "")[at], accounts.index, "str")
    equity = values_at(days["equity"], at) * conversion(snapshot, traded, accounts["currency"], asked)
    return np.where(asked - values_at(days["date"], at) <= _OLDEST_PRICE, equity, np.nan)


def priced_on(snapshot: Snapshot, as_of: pd.Timestamp) -> pd.Timestamp:
    """A statement that came out after the last stored price is set against that price."""
    return min([as_of, *price_dates(snapshot)[-1:]])


def latest_accounts(snapshot: Snapshot, firms: Sequence[str], as_of: pd.Timestamp | None) -> pd.DataFrame:
    """With no date, each firm's last stored accounts."""
    known, chosen = _latest.known_on(snapshot, as_of), pd.Series(firms, dtype="str")
    rows = accounts_on(known, chosen, _latest.days_of(snapshot, chosen, as_of))
    day = priced_on(snapshot, as_of or latest_day(snapshot))
    return rows.assign(market_equity=market_equity(known, rows, pd.Series(day, rows.index)))


def ratio_table(
    snapshot: Snapshot, firms: Sequence[str] | None = None, date: pd.Timestamp | None = None, leases: bool = False
) -> pd.DataFrame:
    """A row a firm, from the accounts published by `date`. `notes` has the words for ratios that have no number."""
    chosen = list(directory(snapshot).index) if firms is None else sorted(firms)
    lines = with_lines(latest_accounts(snapshot, chosen, date), leases)
    measured = {key: measure(ratio, lines) for key, ratio in RATIOS.items()}
    later = {ratio.key: measured.pop(ratio.key)["value"] for ratio in LENDERS_RATIOS}
    is_bank = directory(snapshot)["kind"].reindex(lines["firm"]).to_numpy() == "bank"
    later |= {ratio.key: measured.pop(ratio.key)["value"].where(is_bank) for ratio in BANK_RATIOS}
    words = zip(*(each["words"] for each in measured.values()), strict=True)
    return lines[["firm", "date", "currency"]].assign(
        **{key: each["value"] for key, each in measured.items()},
        **lines[_AMOUNTS],
        notes=["; ".join(f"{key}: {said}" for key, said in zip(measured, row, strict=True) if said) for row in words],
        status=_statuses(snapshot, lines, date),
        tangible_net_worth=lines["tangible_net_worth"],
        **later,
    )


def _statuses(snapshot: Snapshot, lines: pd.DataFrame, date: pd.Timestamp | None) -> list[str]:
    failures = checks.failed_checks(snapshot, list(lines["firm"]), date)
    failed = failures[failures["check"] != checks.AS_READ].groupby("firm")["check"].unique()
    statuses = []
    for firm, gaps in zip(lines["firm"], lines["gaps"], strict=True):
        words = [*([gap_words(gaps)] if gaps else []), *(checks.CHECKS[name].words for name in failed.get(firm, ()))]
        statuses.append("; ".join(words) or "ok")
    return statuses
