"""The corrections that are remembered for a file's layout: keeping them, showing them and forgetting them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from brinkwatch.data.readers._spreading import BY_LINES
from brinkwatch.data.schema import COLUMNS
from brinkwatch.data.snapshot import LAYOUTS, Snapshot
from brinkwatch.data.workspace import Transaction
from brinkwatch.errors import InputError

_SHOWN_APART = ("columns", "flipped", "firms", "lines", "file", "is_header")


@dataclass(frozen=True)
class RememberedLayout:
    id: str
    file: str
    """The last file that was corrected in it; empty if an earlier release remembered it."""
    corrections: list[str]


def remembered_statements(snapshot: Snapshot) -> dict[str, Any]:
    return {
        key: snapshot.document(LAYOUTS, key) for key in snapshot.document_names(LAYOUTS) if key.startswith(BY_LINES)
    }


def remember(transaction: Transaction, layout: str, memory: Mapping[str, Any]) -> None:
    before = transaction.snapshot.document(LAYOUTS, layout) or {}
    columns = {**before.get("columns", {}), **memory.get("columns", {})}
    flipped = sorted({*before.get("flipped", ()), *memory.get("flipped", ())} - {*memory.get("unflipped", ())})
    kept = {part: value for part, value in {**before, **memory}.items() if part != "unflipped"}
    transaction.put_document(LAYOUTS, layout, {**kept, "columns": columns, "flipped": flipped})


def _in_words(memory: Mapping[str, Any]) -> list[str]:
    def named(column: str) -> str:
        declared = COLUMNS.get(column.removeprefix("+"))
        return "not used" if column == "ignore" else declared.label if declared else column

    return [
        *(
            f"{part.replace('_', ' ').capitalize()}: {value}"
            for part, value in memory.items()
            if part not in _SHOWN_APART
        ),
        *(["The row of headings"] if memory.get("is_header") else []),
        *(f"{heading} → {named(column)}" for heading, column in memory.get("columns", {}).items()),
        *(f"{line}: sign flipped" for line in memory.get("flipped", ())),
        *(
            f"{firm}: years end on {own['year_end']}"
            for firm, own in memory.get("firms", {}).items()
            if own["year_end"]
        ),
    ]


def remembered_layouts(snapshot: Snapshot) -> list[RememberedLayout]:
    memories = {key: snapshot.document(LAYOUTS, key) for key in snapshot.document_names(LAYOUTS)}
    return [RememberedLayout(key, memory.get("file", ""), _in_words(memory)) for key, memory in memories.items()]


def forget_layout(transaction: Transaction, layout: str) -> None:
    if layout not in transaction.snapshot.document_names(LAYOUTS):
        raise InputError(f"No layout '{layout}' is remembered. It may have been forgotten already.")
    transaction.delete_document(LAYOUTS, layout)
