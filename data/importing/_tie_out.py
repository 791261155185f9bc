"""The checks that an import's statements would fail beside those already stored."""

from collections.abc import Sequence

import pandas as pd

from brinkwatch.data import checks
from brinkwatch.data.importing.storing import Rehearsal, store_rows
from brinkwatch.data.readers.reading import Reading
from brinkwatch.data.snapshot import Snapshot

_STATEMENTS = ("balance_sheets", "income_statements")
_MOST_SHOWN = 6


def add_failed_checks(readings: Sequence[Reading], snapshot: Snapshot) -> None:
    statements = [reading for reading in readings if reading.kind in _STATEMENTS and len(reading.rows)]
    if not statements:
        return
    firms = list(pd.concat([reading.rows["firm"] for reading in statements]).unique())
    after = Rehearsal({name: snapshot.table(name, firms) for name in ("firms", "acceptances", *_STATEMENTS)})
    store_rows(after, statements)
    failures = checks.failed_checks(after.snapshot, firms, all_periods=True).sort_values("date", ascending=False)
    for reading in statements:
        own = failures[failures["table"] == reading.kind].merge(reading.rows[["firm", "date"]].drop_duplicates())
        reading.failed_checks = [
            f"{firm}, {date:%Y-%m-%d}: {message} {checks.CHECKS[check].remedy}"
            for firm, date, check, message in own[["firm", "date", "check", "message"]].head(_MOST_SHOWN).to_numpy()
        ]
        if len(own) > _MOST_SHOWN:
            reading.failed_checks.append(f"{len(own) - _MOST_SHOWN:,} more checks fail.")
