"""What an import would change of the values that are stored, in words."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from brinkwatch.data.importing._loan_list import describe_corrections, under_corrected_names
from brinkwatch.data.importing.merging import FIRMS_IN_MEMORY, is_among, reconciled
from brinkwatch.data.readers.corrections import Question
from brinkwatch.data.readers.reading import Reading
from brinkwatch.data.schema import TABLES
from brinkwatch.data.snapshot import Snapshot

_SMALLEST_SPLIT = np.log(1.2)
_FEWEST_DAYS = 3


def describe_changes(reading: Reading, snapshot: Snapshot) -> None:
    """Fill in the reading's `changes` and `splits`. Raises `Question` if closes may have been split."""
    name = reading.kind
    if name not in TABLES or not snapshot.row_count(name) or reading.rows.empty:
        return
    counts: dict[str, int] = {}
    examples: dict[str, str] = {}
    for pairs in _pairs(reading, snapshot):
        if name == "prices":
            pairs = pairs[~pairs["firm"].isin(_find_splits(reading, pairs))]
        for column in (column for column in TABLES[name].columns if column not in TABLES[name].key):
            differing = pairs[differs(pairs[f"{column}_stored"], pairs[column])]
            if len(differing):
                reading.changed_firms += list(differing["firm"].unique()) if "firm" in differing else []
                counts[column] = counts.get(column, 0) + len(differing)
                examples.setdefault(column, _example(name, column, differing.iloc[-1]))
    for column, count in counts.items():
        label = TABLES[name].declared[column].label
        reading.changes.append(
            f"{label} changes in {count:,} stored {'row' if count == 1 else 'rows'}: {examples[column]}."
        )
    if name == "positions":
        describe_corrections(reading, snapshot)
        _describe_book(reading, under_corrected_names(snapshot, reading.rows))


def differs(old: pd.Series, new: pd.Series) -> pd.Series:
    """Where both have a value, and not the same."""
    if old.dtype == "str":
        return old.ne("") & new.ne("") & old.ne(new)
    is_apart = ~np.isclose(old, new, rtol=1e-9, atol=0) if old.dtype == "float64" else old.ne(new)
    return old.notna() & new.notna() & is_apart


def _pairs(reading: Reading, snapshot: Snapshot) -> Iterator[pd.DataFrame]:
    """New rows beside the stored ones that they replace, whose columns end in _stored."""
    name, rows = reading.kind, reading.rows
    groups: list[list[str] | None] = [None]
    if TABLES[name].is_by_firm:
        firms = sorted(set(rows["firm"].unique()).intersection(snapshot.firms_in(name)))
        groups = [firms[start : start + FIRMS_IN_MEMORY] for start in range(0, len(firms), FIRMS_IN_MEMORY)]
    for group in groups:
        stored, new = snapshot.table(name, group), rows if group is None else rows[rows["firm"].isin(group)]
        if name != "prices":
            matched, new = reconciled(name, stored, new)
            stored = stored.assign(published=matched["published"]) if "published" in stored else stored
        yield new.merge(stored, on=list(TABLES[name].key), suffixes=("", "_stored"))


def _example(name: str, column: str, row: pd.Series) -> str:
    def shown(value: Any) -> str:
        if isinstance(value, pd.Timestamp):
            return f"{value:%Y-%m-%d}"
        if isinstance(value, str):
            return value
        if TABLES[name].declared[column].unit == "fraction":
            return f"{value * 100:.6g}%"
        return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:,.6g}"

    who = " ".join(
        row[part] for part in ("firm", "facility", "base", "quote") if part in TABLES[name].key and row[part]
    )
    when = f"on {row['date']:%Y-%m-%d}" if pd.notna(row.get("date")) else ""
    return " ".join(filter(None, [who, when, f"from {shown(row[f'{column}_stored'])} to {shown(row[column])}"]))


def _find_splits(reading: Reading, pairs: pd.DataFrame) -> list[str]:
    """The firms whose closes, up to some day, all differ from the stored ones by one large factor."""
    told = reading.told
    if told.rescaled == "correction" or (told.price_unit and not told.rescaled):
        return []
    pairs = pairs[["firm", "date"]].assign(step=np.log(pairs["close_stored"] / pairs["close"]))
    moved = pairs[pairs["step"].abs() > _SMALLEST_SPLIT / 2]
    found = []
    for _, own in pairs[pairs["firm"].isin(moved["firm"].unique())].groupby("firm"):
        firm = own["firm"].iloc[0]
        steps = own.set_index("date")["step"].sort_index()
        last_day = steps.index[steps.abs() > _SMALLEST_SPLIT / 2].max()
        steps = steps[:last_day]
        ratio = float(f"{np.exp(steps.median()):.3g}")
        is_one_factor = (steps - steps.median()).abs().lt(0.02).mean() > 0.95
        if len(steps) < _FEWEST_DAYS or abs(np.log(ratio)) < _SMALLEST_SPLIT or not is_one_factor:
            continue
        if not told.rescaled:
            raise Question(
                f"{reading.label}: the stored closes of {firm} are {ratio:g} times these, on all {len(steps):,} days "
                "to "
                f"{last_day:%Y-%m-%d}. After a split, its share counts must change too; after a correction, they stay.",
                "rescaled",
                ["split", "correction"],
            )
        found.append(firm)
        reading.changed_firms.append(firm)
        is_all = last_day == own["date"].max()
        reading.splits[firm] = (pd.NaT if is_all else last_day, ratio)
        reading.changes.append(
            f"{firm} is taken to have split {ratio:g} for 1. Its stored closes are divided by {ratio:g}, and its share "
            "counts from before the split are multiplied by it."
        )
    return found


def _describe_book(reading: Reading, stored: pd.DataFrame) -> None:
    same_list = stored[is_among(stored, reading.rows, ["book", "date"])]
    staying, rows = reconciled("positions", same_list, reading.rows)
    absent = staying[~is_among(staying, rows, list(TABLES["positions"].key))]
    if replaced := len(same_list) - len(absent):
        before = same_list["exposure"].sum() - absent["exposure"].sum()
        now = rows[is_among(rows, same_list, ["firm", "book", "date"])]["exposure"].sum()
        if not np.isclose(before, now):
            reading.changes.append(
                f"{replaced:,} stored positions of {before:,.0f} give way to {now:,.0f} for those firms."
            )
    if len(absent):
        firms = ", ".join(absent["firm"].unique()[:5])
        fate = "are removed" if reading.told.stored == "replace" else "stay. If they were repaid, give --stored replace"
        reading.notes.append(
            f"{len(absent):,} stored positions of this book are not in the file ({firms}), and {fate}."
        )
