"""How new rows meet stored ones, where replacing a row by its key would leave something stale beside it."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from brinkwatch.data.schema import PUBLICATION_LAG, TABLES, conform, merge_rows, numbered

Splits = Mapping[str, tuple[pd.Timestamp, float]]
"""By firm: the last stored day before a split, and the new shares for each old one."""

FIRMS_IN_MEMORY = 100
# Published later than this, a dated statement restates an undated one, and does not merely date it.
_LATEST_FIRST_FILING = pd.Timedelta(days=180)
_DEBTS = ["short_term_debt", "long_term_debt"]
_LARGE_MOVE = np.log(1.25)


def period_key(name: str) -> list[str]:
    return [column for column in TABLES[name].key if column != "published"]


def combined(name: str, frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The rows of several files, as if those that overlap had been imported one after another."""
    if len(frames) == 1:
        return frames[0]
    rows = pd.concat(frames, keys=range(len(frames)))
    if name == "firms":
        return rows.reset_index(drop=True)
    if name == "positions":
        is_new = [not any(frame.equals(other) for other in frames[:at]) for at, frame in enumerate(frames)]
        return pd.concat([frame for frame, new in zip(frames, is_new, strict=True) if new], ignore_index=True)
    keys = rows[period_key(name)].droplevel(1).reset_index(names="file")
    if not keys.duplicated(period_key(name)).any():
        return rows.reset_index(drop=True)
    keys = keys.drop_duplicates()
    turns = keys.groupby(period_key(name), dropna=False).cumcount().groupby(keys["file"]).max().cummax()
    whole = conform(name)
    for _, files in turns.groupby(turns):
        whole = merge_rows(name, *reconciled(name, whole, pd.concat(frames[at] for at in files.index)))
    return whole


def reconciled(name: str, stored: pd.DataFrame, rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Both, ready for `merge_rows`."""
    rows = numbered(name, conform(name, rows))
    if stored.empty:
        return stored, rows
    if "published" in TABLES[name].key:
        stored, rows = _with_matched_publication(name, stored, rows)
    if name == "balance_sheets":
        stored = _without_stale_debts(stored, rows)
    elif name == "prices" and stored[["market_cap", "adjusted_close"]].notna().any(axis=None):
        stored = _with_matching_prices(stored, rows)
    elif name == "positions":
        # Loans with no id of their own cannot be matched one by one, so a firm's new ones replace its old.
        unnamed = stored["facility"].str.contains(r"^$|#\d+$")
        stored = stored[~(unnamed & is_among(stored, rows, ["firm", "book", "date"]))]
    return stored, rows


def is_among(rows: pd.DataFrame, others: pd.DataFrame, columns: list[str]) -> np.ndarray:
    marked = others[columns].drop_duplicates().assign(is_found=True)
    return rows[columns].merge(marked, how="left")["is_found"].notna().to_numpy()


def _with_matched_publication(name: str, stored: pd.DataFrame, rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A statement that comes once with its publication date and once without is one statement, and the later stands."""
    key = period_key(name)

    def published(of: pd.DataFrame, among: pd.DataFrame, pick: str) -> pd.Series:
        dates = among.groupby(key, as_index=False)["published"].agg(pick)
        return of[key].merge(dates, how="left")["published"].set_axis(of.index)

    new_undated, old_undated = rows[rows["published"].isna()], stored[stored["published"].isna()]
    first = published(stored, rows, "min")
    dated = first.where((first <= stored["date"] + _LATEST_FIRST_FILING) & ~is_among(stored, new_undated, key))
    latest = published(rows, stored, "max").where(
        ~is_among(rows, old_undated, key) & published(rows, rows, "max").isna()
    )
    return stored.assign(published=stored["published"].fillna(dated)), rows.assign(
        published=rows["published"].fillna(latest)
    )


def _new_beside(stored: pd.DataFrame, rows: pd.DataFrame, key: list[str], columns: list[str]) -> pd.DataFrame:
    """For each stored row, the new values of `columns`; blank where there are none."""
    latest = rows[[*key, *columns]].drop_duplicates(key, keep="last")
    return stored[key].merge(latest, how="left", on=key).set_axis(stored.index)


def _without_stale_debts(stored: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """A new total overrules old parts that miss it, new parts an old total, and any new figure an old doubt."""
    new = _new_beside(stored, rows, list(TABLES["balance_sheets"].key), [*_DEBTS, "total_debt", "shares"])
    has_parts = new[_DEBTS].notna().any(axis=1)
    is_new_total = new["total_debt"].notna() & (new["total_debt"] != stored["total_debt"])
    misses = ~np.isclose(stored[_DEBTS].sum(axis=1), new["total_debt"], rtol=0.002)
    parts_differ = (new[_DEBTS].notna() & stored[_DEBTS].notna() & (new[_DEBTS] != stored[_DEBTS])).any(axis=1)
    return stored.assign(
        **{name: stored[name].mask(is_new_total & misses & ~has_parts) for name in _DEBTS},
        total_debt=stored["total_debt"].mask(parts_differ),
        doubt=stored["doubt"].mask(has_parts | new[["total_debt", "shares"]].notna().any(axis=1), ""),
    )


def _with_matching_prices(stored: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """A new share count overrules an old market value. That value and the adjusted close follow a corrected close."""
    own = stored[stored["firm"].isin(rows["firm"].unique())]
    if own.empty:
        return stored
    new = _new_beside(own, rows, ["firm", "date"], ["close", "shares"])
    correction = (new["close"] / own["close"]).fillna(1)
    stored = stored.copy(deep=False)
    stored.loc[own.index, "market_cap"] = (own["market_cap"] * correction).mask(new["shares"].notna())
    stored.loc[own.index, "adjusted_close"] = own["adjusted_close"] * correction * _rebasing(own, rows)
    return stored


def _rebasing(stored: pd.DataFrame, rows: pd.DataFrame) -> np.ndarray:
    """Each download adjusts its closes to its own last day. These factors join the stored to the new."""
    factors = np.ones(len(stored))
    spans, new_spans = (table.groupby("firm")["date"].agg(["min", "max"]) for table in (stored, rows))
    new_spans = new_spans.reindex(spans.index)
    rows = rows[rows["firm"].isin(spans.index[(spans["min"] < new_spans["min"]) | (spans["max"] > new_spans["max"])])]
    old_rows = stored.reset_index(drop=True)[["firm", "date", "close", "adjusted_close"]].dropna().groupby("firm")
    for firm, new in rows[["firm", "date", "close", "adjusted_close"]].dropna().groupby("firm"):
        if firm not in old_rows.indices:
            continue
        old, new = old_rows.get_group(firm).sort_values("date"), new.sort_values("date")
        for end, beyond, inner in (
            (0, old["date"] < new["date"].iloc[0], -1),
            (-1, old["date"] > new["date"].iloc[-1], 0),
        ):
            if not beyond.any():
                continue
            edge, same_day = new.iloc[end], old[old["date"] == new["date"].iloc[end]]
            is_overlap = len(same_day) > 0 and len(new) > 1
            other = same_day.iloc[0] if is_overlap else old[beyond].iloc[inner]
            factor = (edge["adjusted_close"] / edge["close"]) / (other["adjusted_close"] / other["close"])
            # Across a gap a small change is a dividend, and one that the close shares is a split: both are real.
            if is_overlap or abs(np.log(factor)) > _LARGE_MOVE > abs(np.log(edge["close"] / other["close"])):
                factors[old.index[beyond]] = factor
    return factors


def after_splits(prices: pd.DataFrame, sheets: pd.DataFrame, splits: Splits) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Stored closes and share counts in the new shares. No market value changes."""
    prices, sheets = prices.copy(deep=False), sheets.copy(deep=False)
    for firm, (last_day, ratio) in splits.items():
        own = prices["firm"] == firm
        before = own & (prices["date"] <= last_day)
        prices.loc[before, "close"] /= ratio
        prices.loc[before, "shares"] *= ratio
        if before.sum() == own.sum():
            prices.loc[before, "adjusted_close"] /= ratio
        counted = sheets[(sheets["firm"] == firm) & (sheets["shares"] > 0)]
        is_older = counted["published"].fillna(counted["date"] + PUBLICATION_LAG) <= last_day
        if not is_older.any():
            is_older = (counted["date"] == counted["date"].min()) & (counted["date"] <= last_day)
        if is_older.any():
            # A later statement may or may not know of the split, which its count shows.
            growth = np.log(counted["shares"] / counted["shares"][is_older].iloc[-1])
            is_unsplit = growth.abs() < (growth - np.log(ratio)).abs()
            sheets.loc[counted.index[is_older | is_unsplit], "shares"] *= ratio
    return prices, sheets
