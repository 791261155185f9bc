"""Each firm's balance sheets in the order of their publication, with the default point and the ladder."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from brinkwatch.analysis.inputs import sanity
from brinkwatch.analysis.inputs.debts import completed_debts
from brinkwatch.analysis.status import Flag, when
from brinkwatch.data.schema import PUBLICATION_LAG, TABLES, UNEXPLAINED, Doubt
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.models import ladder

RUNGS = [f"due_{maturity:g}" for maturity in ladder.MATURITIES]
_FIGURES = TABLES["balance_sheets"].columns_in("money")
_OLDEST_COUNT = pd.Timedelta(days=5 * 365)
_DOUBTS = {
    Doubt.SCALE.value: Flag.NO_SCALE,
    Doubt.DEBT_TOTAL.value: Flag.DEBT_OFF_TOTAL,
    Doubt.DEBT_JUMP.value: Flag.DEBT_JUMP,
    Doubt.SHARES.value: Flag.SHARES_OFF_FLOAT,
    Doubt.ESTIMATED_SHARES.value: Flag.ESTIMATED_SHARES,
    Doubt.DEPOSITARY.value: Flag.DEPOSITARY,
}


def publication_dates(sheets: pd.DataFrame) -> pd.Series:
    """The day from which each statement counts."""
    if "known_on" in sheets:
        return sheets["known_on"]
    return sheets["published"].fillna(sheets["date"] + PUBLICATION_LAG).clip(lower=sheets["date"])


def _doubt_flags(text: str) -> int:
    """Unexplained liabilities are left to their check, which names them."""
    parts = [part.strip() for part in text.split(";")]
    return sum({int(_DOUBTS.get(part, Flag.DOUBTED)) for part in parts if part and not part.startswith(UNEXPLAINED)})


def statements(snapshot: Snapshot, firms: Sequence[str], default_point: str) -> pd.DataFrame:
    """The statements that were ever the latest one, in order of publication, with their default point and ladder."""
    sheets = snapshot.table("balance_sheets", firms)
    sheets["publication_assumed"] = sheets["published"].isna()
    sheets["published"] = publication_dates(sheets)
    sheets = sheets.sort_values(["firm", "published", "date"], kind="stable")
    # A restatement of an older period does not displace a newer period.
    sheets = sheets[sheets["date"] >= sheets.groupby("firm")["date"].cummax()].reset_index(drop=True)
    sheets = completed_debts(sheets)
    sheets["debt_flags"] |= (
        sheets["doubt"].map({text: _doubt_flags(text) for text in sheets["doubt"].unique()}).astype(np.int64)
    )
    figures = {name: sheets[name].to_numpy() for name in _FIGURES}
    amounts = ladder.rungs(figures)
    short, long = figures["short_term_debt"], figures["long_term_debt"]
    # Providers write 0 for the current liabilities of firms that do not classify them.
    current = np.maximum(figures["current_liabilities"], np.nan_to_num(short))
    total = np.maximum(figures["total_liabilities"], np.nan_to_num(short + long))
    point = {
        "standard": short + long / 2,
        "short": short,
        "current": (current + np.maximum(total, current)) / 2,
        "total": total,
        "ladder": amounts.sum(axis=1),
    }[default_point]
    negative = (short < 0) | (long < 0)
    counts = sheets["shares"].where(sheets["shares"] > 0)
    counted_on = sheets["date"].where(counts.notna()).groupby(sheets["firm"]).ffill()
    shares = counts.groupby(sheets["firm"]).ffill().where(sheets["date"] - counted_on < _OLDEST_COUNT)
    before = shares.groupby(sheets["firm"]).shift()
    derived = {
        "default_point": np.where(negative, np.nan, point),
        "book_size": np.fmax(figures["total_assets"], figures["total_liabilities"]),
        "shares": shares,
        "share_flags": when(counts.isna() & shares.notna(), Flag.OLD_SHARES)
        | when(sanity.is_share_jump(shares.to_numpy(), before.to_numpy()), Flag.SHARE_JUMP),
        **dict(zip(RUNGS, np.where(negative, np.nan, amounts.T), strict=True)),
    }
    return pd.concat([sheets.drop(columns="shares"), pd.DataFrame(derived)], axis=1)
