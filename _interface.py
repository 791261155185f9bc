"""The two calls that most scripts need."""

from datetime import date as Date
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

    from brinkwatch.analysis.assessment import Assessment
    from brinkwatch.data.snapshot import Snapshot


def _opened(workspace: str | Path | None, date: str | Date | None) -> "tuple[Snapshot, pd.Timestamp | None]":
    # Imported late, so that `import brinkwatch` and the command's help stay quick.
    from brinkwatch.analysis.inputs.dates import as_date
    from brinkwatch.commands._options import open_snapshot

    return open_snapshot(None if workspace is None else Path(workspace)), None if date is None else as_date(date)


def assess(firm: str, date: str | Date | None = None, workspace: str | Path | None = None) -> "Assessment":
    """One firm on one day, written YYYY-MM-DD; by default, on all that is stored. An empty workspace is the demo."""
    from brinkwatch.analysis import assessment
    from brinkwatch.analysis.inputs.firms import find_firm

    snapshot, day = _opened(workspace, date)
    return assessment.assess(snapshot, find_firm(snapshot, firm), day)


def scores(date: str | Date | None = None, workspace: str | Path | None = None) -> "pd.DataFrame":
    """The table that `brinkwatch score` writes."""
    from brinkwatch.analysis.book.score_table import score_table

    snapshot, day = _opened(workspace, date)
    return score_table(snapshot, date=day)
