"""What an import would do to each firm's probability of default, before anything is stored."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from brinkwatch.analysis import register
from brinkwatch.analysis.book.scores import score
from brinkwatch.data.importing.storing import Rehearsal, store_rows
from brinkwatch.data.readers.reading import Reading
from brinkwatch.data.schema import TABLES
from brinkwatch.data.snapshot import Snapshot

MOST_FIRMS = 50
_NO_BEARING = ("positions", "bonds", "cds", "covenants", "grades", "acceptances")


@dataclass(frozen=True)
class Effect:
    rows: pd.DataFrame
    """firm, before, after and status: the leading model's probability on the firm's last day, largest move first."""
    left_out: int
    """How many more firms the import touches. Those whose stored values change are tried first."""


def import_effect(snapshot: Snapshot, readings: Sequence[Reading]) -> Effect:
    readings = [reading for reading in readings if reading.kind in TABLES and reading.kind not in _NO_BEARING]
    touched = _touched_firms(snapshot, readings)
    firms = touched[:MOST_FIRMS]
    if not firms:
        return Effect(pd.DataFrame(columns=["firm", "before", "after", "status"]), 0)
    copy = Rehearsal(
        {name: snapshot.table(name, firms if table.is_by_firm else None) for name, table in TABLES.items()}
    )
    before = _scores(copy.snapshot, firms)
    store_rows(copy, [_narrowed(reading, firms) for reading in readings])
    after = _scores(copy.snapshot, firms)
    column = register.leader().column
    rows = pd.DataFrame({"before": before[column], "after": after[column], "status": after["status"].fillna("")})
    moves = (rows["after"].fillna(0) - rows["before"].fillna(0)).abs()
    return Effect(
        rows.loc[moves.sort_values(ascending=False, kind="stable").index].reset_index(), len(touched) - len(firms)
    )


def _touched_firms(snapshot: Snapshot, readings: Sequence[Reading]) -> list[str]:
    """Rates and exchange rates touch every stored firm."""
    stored = snapshot.firm_ids()
    named = [firm for reading in readings if "firm" in reading.rows for firm in reading.rows["firm"].unique()]
    changed = [firm for reading in readings for firm in reading.changed_firms]
    everyone = stored if any("firm" not in reading.rows for reading in readings) else []
    is_stored = set(stored).__contains__
    return list(dict.fromkeys([*changed, *filter(is_stored, named), *named, *everyone]))


def _narrowed(reading: Reading, firms: list[str]) -> Reading:
    if "firm" not in reading.rows:
        return reading
    details = reading.firm_details
    return replace(
        reading,
        rows=reading.rows[reading.rows["firm"].isin(firms)],
        firm_details=None if details is None else details[details["firm"].isin(firms)],
    )


def _scores(snapshot: Snapshot, firms: list[str]) -> pd.DataFrame:
    index = pd.Index(firms, name="firm")
    if not (present := sorted(set(firms).intersection(snapshot.firm_ids()))):
        return pd.DataFrame({register.leader().column: float("nan"), "status": ""}, index=index)
    return score(snapshot, present).set_index("firm").reindex(index)
