"""The demo as a snapshot, and the rule for when it stands in for a workspace."""

import threading
from collections.abc import Sequence
from functools import cache
from typing import Any

import pandas as pd

from brinkwatch.data.cache import remembered
from brinkwatch.data.demo._request import ASKING, REQUEST
from brinkwatch.data.schema import TABLES, merge_rows
from brinkwatch.data.snapshot import MemorySnapshot, Snapshot, rows_of
from brinkwatch.data.workspace import Workspace

# Exposures and covenants saved for demo firms are documents, so that saving one does not end the demo.
DEMO_EXPOSURES, DEMO_COVENANTS = "demo_exposures", "demo_covenants"
DEMO_DECISIONS = "demo_decisions"
_EDITS = {"exposures": DEMO_EXPOSURES, "covenants": DEMO_COVENANTS}
# Nor does a scale of grades, which is no data about firms.
_OWN_SCALE = "grades"
_GENERATING = threading.Lock()


@cache
def _simulated() -> MemorySnapshot:
    def generate() -> MemorySnapshot:
        from brinkwatch.data.demo.market import simulate

        return MemorySnapshot(simulate().tables)

    with _GENERATING:  # A page's callbacks arrive together, and one of them is enough.
        return remembered(("demo",), generate)


class DemoSnapshot(Snapshot):
    """The simulated tables, with the matrices, scenarios and packs of a workspace that has no tables yet."""

    is_demo = True

    def __init__(self, saved: Snapshot | None = None) -> None:
        self._saved = saved or MemorySnapshot({})

    def _edits(self, table: str) -> dict[str, Any]:
        firms = self.document_names(_EDITS[table]) if table in _EDITS else []
        return {firm: self.document(_EDITS[table], firm) for firm in firms}

    def table(self, name: str, firms: Sequence[str] | None = None) -> pd.DataFrame:
        if name == _OWN_SCALE:
            return self._saved.table(name)
        if not (edits := self._edits(name)):
            return _simulated().table(name, firms)
        simulated = _simulated().table(name)
        if name == "covenants":
            simulated = simulated[~simulated["firm"].isin(list(edits))]
        return rows_of(merge_rows(name, simulated, *(pd.DataFrame(rows) for rows in edits.values() if rows)), firms)

    def row_count(self, name: str) -> int:
        return len(self.table(name))

    def table_hash(self, name: str) -> str:
        if name == _OWN_SCALE and self._saved.row_count(name):
            return self._saved.table_hash(name)
        return _simulated().table_hash(name) + "".join(map(str, self._edits(name).values()))

    def document_names(self, kind: str) -> list[str]:
        saved = self._saved.document_names(kind)
        return sorted({*saved, ASKING}) if kind == DEMO_DECISIONS else saved

    def document(self, kind: str, name: str) -> Any:
        saved = self._saved.document(kind, name)
        return REQUEST if saved is None and (kind, name) == (DEMO_DECISIONS, ASKING) else saved

    def document_hash(self, kind: str, name: str) -> str:
        return self._saved.document_hash(kind, name)

    def damage(self) -> list[str]:
        return self._saved.damage()

    def firms_in(self, name: str) -> list[str]:
        return list(self.table(name)["firm"].unique())


def snapshot_or_demo(workspace: Workspace) -> Snapshot:
    """The workspace's data or, while it has no tables, the demo."""
    stored = workspace.snapshot()
    has_data = any(stored.row_count(name) for name in TABLES if name != _OWN_SCALE)
    return stored if has_data else DemoSnapshot(stored)
