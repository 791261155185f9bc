"""What is stored for each firm, how old it is, and what the checks across tables found."""

import numpy as np
import pandas as pd

from brinkwatch.analysis.book.scores import score
from brinkwatch.analysis.inputs.edits import stored_firms
from brinkwatch.analysis.inputs.firms import directory
from brinkwatch.analysis.status import sentences
from brinkwatch.data.schema import TABLES
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.parallel.workers import Progress, in_groups, no_progress

DATED_TABLES = tuple(name for name, table in TABLES.items() if table.latest_label)
_FIRMS_IN_MEMORY = 250


def _spans(snapshot: Snapshot, table: str) -> pd.DataFrame:
    """Each firm's number of rows, and its first and last date."""
    groups = in_groups(snapshot.firms_in(table), _FIRMS_IN_MEMORY)
    return pd.concat(
        snapshot.table(table, group).groupby("firm")["date"].agg(["size", "min", "max"]) for group in groups
    )


def coverage(snapshot: Snapshot, progress: Progress = no_progress) -> pd.DataFrame:
    """A row for each firm, those that cannot be scored first and the clean ones last.

    For each of `DATED_TABLES` there are TABLE_rows, TABLE_first, TABLE_last and TABLE_age, in days before the
    workspace's newest date. `status` and `explanation` are the firm's checks on its last day, and `basis`
    is what scores it.
    """
    rows = pd.DataFrame(index=pd.Index(stored_firms(snapshot), dtype="str", name="firm"))
    for table in DATED_TABLES:
        spans = _spans(snapshot, table).reindex(rows.index)
        rows[f"{table}_rows"] = spans["size"].fillna(0).astype(int)
        rows[f"{table}_first"], rows[f"{table}_last"] = spans["min"], spans["max"]
    newest = rows[[f"{table}_last" for table in DATED_TABLES]].max().max()
    for table in DATED_TABLES:
        rows[f"{table}_age"] = (newest - rows[f"{table}_last"]).dt.days if pd.notna(newest) else np.nan
    listed = directory(snapshot)
    rows["name"] = listed["name"].reindex(rows.index).fillna(rows.index.to_series())
    rows["status"], rows["explanation"], rows["can_score"], rows["basis"] = "", "", False, ""
    equities = rows.index[(rows["prices_rows"] > 0) | (rows["balance_sheets_rows"] > 0) | (rows["ratings_rows"] > 0)]
    if len(equities):
        # The whole book, because its scores are kept and the watchlist has usually made them.
        scores = score(snapshot, progress=progress).set_index("firm").loc[equities]
        rows.loc[scores.index, "status"] = scores["status"]
        rows.loc[scores.index, "explanation"] = scores["flags"].map(lambda flags: " ".join(sentences(flags)))
        rows.loc[scores.index, "can_score"] = scores["basis"] != ""
        rows.loc[scores.index, "basis"] = scores["basis"]
    unlisted = rows["status"] == ""
    order = np.select([unlisted, ~rows["can_score"], rows["status"] != "ok"], [3, 0, 1], 2)
    rows.loc[unlisted, "status"] = "no share prices or balance sheets"
    return rows.iloc[np.argsort(order, kind="stable")].reset_index()
