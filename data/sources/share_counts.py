"""The filings' share counts on each day of Yahoo's prices, checked against the public float."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pandas as pd

from brinkwatch.data.filings.facts import Filings
from brinkwatch.data.schema import Doubt
from brinkwatch.data.sources.yahoo import Listing, split_factor

# Equity over the public float. It cannot be under 1, and passes 4 only where insiders hold over three quarters.
_LOWEST_TO_FLOAT, _HIGHEST_TO_FLOAT = 0.75, 4.0
_YEAR = pd.Timedelta(days=365)


def true_splits(splits: pd.Series, counts: pd.DataFrame) -> pd.Series:
    """Yahoo also lists a spin-off as a split, such as 1324:1000, though no share is issued.

    The counts filed before and after decide. Failing those, a real split has a simple ratio.
    """
    real = []
    for day, ratio in splits.items():
        size = max(ratio, 1 / ratio)
        is_split = abs(Fraction(size).limit_denominator(20 if size < 1.11 else 5) - size) < 2e-4 * size
        before, after = counts[counts["counted_on"] < day].tail(1), counts[counts["counted_on"] >= day].head(1)
        if len(before) and len(after) and not (is_split and ratio < 1):
            between = splits[
                (splits.index > before["counted_on"].item()) & (splits.index <= after["counted_on"].item())
            ]
            # 0 if the count stood still, and 1 if it moved by the ratio.
            moved = np.log(after["shares"].item() / before["shares"].item()) / np.log(ratio) if ratio != 1 else np.nan
            if len(between) == 1 and min(abs(moved), abs(moved - 1)) < 0.25:
                is_split = moved > 0.5
        real.append(bool(is_split))
    return splits[np.array(real, dtype=bool)]


def shares_on(dates: pd.Series, counts: pd.DataFrame, splits: pd.Series) -> np.ndarray:
    """Each day's latest published count, multiplied by the splits since it was taken."""
    latest = np.searchsorted(counts["published"].to_numpy(), dates.to_numpy(), side="right") - 1
    in_todays_shares = counts["shares"].to_numpy() * split_factor(splits, counts["counted_on"])
    recent = (latest >= 0) & (dates.to_numpy() - counts["published"].to_numpy()[latest] < _YEAR.to_numpy())
    return np.where(recent, in_todays_shares[latest] / split_factor(splits, dates), np.nan)


def checked_against_float(filings: Filings, listing: Listing) -> Filings:
    """Doubt the counts that a year's public float contradicts. A year with no count gets the float's."""
    splits = true_splits(listing.splits, filings.counts)
    sheets, counts, notes = filings.statements.copy(), filings.counts, list(filings.notes)
    floats = filings.floats.drop_duplicates("published", keep="last")
    closes = listing.prices.set_index("date")["close"]
    ends = floats["published"].shift(-1).fillna(floats["published"] + 1.25 * _YEAR)
    for (published, day, value), until in zip(floats.itertuples(index=False), ends, strict=True):
        near = closes[day - pd.Timedelta(days=7) : day]
        if near.empty or listing.currency != "USD":
            continue
        implied, own = value / near.iloc[-1], sheets["published"].between(published, until, inclusive="left")
        filed = filings.counts[(filings.counts["counted_on"] - day).abs() < _YEAR]
        if filed.empty:
            counts = pd.concat([counts, pd.DataFrame([(published, day, implied)], columns=counts.columns)])
            blank = own & sheets["shares"].isna()
            sheets.loc[blank, "shares"] = (
                implied * split_factor(splits, [day]) / split_factor(splits, sheets["published"][blank])
            )
            _add_doubt(sheets, own, Doubt.ESTIMATED_SHARES)
            continue
        # Of the counts around that day, the nearest to the float: shares may have been issued in between.
        filed = filed.loc[(filed["counted_on"] - day).abs().nsmallest(2).index]
        ratios = (
            filed["shares"].to_numpy()
            * split_factor(splits, filed["counted_on"])
            / split_factor(splits, [day])
            / implied
        )
        if not ((ratios > _LOWEST_TO_FLOAT) & (ratios < _HIGHEST_TO_FLOAT)).any():
            _add_doubt(sheets, own, Doubt.SHARES)
            notes.append(f"On {day:%Y-%m-%d}, price times shares is {ratios[0]:.3g} times the filing's public float.")
    return replace(filings, statements=sheets, counts=counts.sort_values("published", ignore_index=True), notes=notes)


def _add_doubt(sheets: pd.DataFrame, rows: pd.Series, doubt: Doubt) -> None:
    sheets.loc[rows, "doubt"] = (sheets.loc[rows, "doubt"] + f"; {doubt.value}").str.removeprefix("; ")
