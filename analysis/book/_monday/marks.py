"""Who saw which reasons, and when. Each firm has one document, to which marks are only ever added."""

from collections import OrderedDict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from math import isclose
from typing import Any

import pandas as pd

from brinkwatch.analysis.book._monday.reason import DECLARED, Reason, Thresholds
from brinkwatch.analysis.book._monday.risk import level_of
from brinkwatch.analysis.book.expected_loss import has_risen
from brinkwatch.data.documents import known_fields
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.data.workspace import Transaction, now
from brinkwatch.errors import InputError

KIND = "reviews"
# Nothing dates these, so one that is still so after this long is shown again.
REMINDED = ("arrears", "limit", "high", "inverted", "unknown")
REMINDER_DAYS = 90
ARREARS_STEP = 30
_MOST_KEPT = 50_000


@dataclass(frozen=True)
class Mark:
    by: str
    saved: str
    as_of: str
    """The date of the list that was on the screen."""
    probability: float | None
    keys: Sequence[str]
    shown: Sequence[dict[str, Any]] = field(default_factory=list)
    """The key, size and words of each reason. A mark of format version 2 has only `keys`."""
    undone_by: str = ""
    undone: str = ""

    @property
    def words(self) -> str:
        kinds = [DECLARED[kind].label for key in self.keys if (kind := key.partition(" ")[0]) in DECLARED]
        return " ".join(reason["words"] for reason in self.shown) or "; ".join(kinds)


def _entries(document: dict[str, Any] | None) -> list[dict[str, Any]]:
    return [] if not document else list(document.get("history", [document]))


_parsed: OrderedDict[str, tuple[Mark, ...]] = OrderedDict()


def marks_of(snapshot: Snapshot, firm: str) -> tuple[Mark, ...]:
    """The oldest first, undone ones too. A document is read once, so a new mark costs the reading of one."""
    version = snapshot.document_hash(KIND, firm)
    if (marks := _parsed.get(version)) is None:
        marks = tuple(Mark(**known_fields(Mark, entry)) for entry in _entries(snapshot.document(KIND, firm)))
        _parsed[version] = marks
        if len(_parsed) > _MOST_KEPT:
            with suppress(KeyError):
                _parsed.popitem(last=False)
    return marks


def marks_by(snapshot: Snapshot, as_of: pd.Timestamp) -> dict[str, list[Mark]]:
    """By firm, the marks that stand and are of a list no later than `as_of`, the latest list's last."""
    until, standing = f"{as_of:%Y-%m-%d}", {}
    for firm in snapshot.document_names(KIND):
        if marks := [mark for mark in marks_of(snapshot, firm) if not mark.undone and mark.as_of <= until]:
            standing[firm] = sorted(marks, key=lambda mark: mark.as_of)
    return standing


def as_shown(firm: str, reasons: Iterable[Reason], probability: float, as_of: pd.Timestamp) -> dict[str, Any]:
    """What `add_mark` takes. A page sends it with the row, and gets it back with the click."""
    return {
        "firm": firm,
        "as_of": f"{as_of:%Y-%m-%d}",
        "probability": None if pd.isna(probability) else float(probability),
        "shown": [{"key": reason.key, "size": reason.size, "words": reason.words} for reason in reasons],
    }


def _store(transaction: Transaction, firm: str, entries: list[dict[str, Any]]) -> None:
    transaction.put_document(KIND, firm, {"history": entries})


def add_mark(transaction: Transaction, seen: Any) -> None:
    """`seen` is from `as_shown`."""
    try:
        shown: list[dict[str, Any]] = [
            {"key": str(one["key"]), "size": float(one["size"]), "words": str(one["words"])} for one in seen["shown"]
        ]
        probability = None if seen["probability"] is None else float(seen["probability"])
        firm, as_of = str(seen["firm"]), f"{pd.Timestamp(seen['as_of']):%Y-%m-%d}"
    except (KeyError, TypeError, ValueError):
        raise InputError("This list is from an earlier Brinkwatch. Reload it, and try again.") from None
    entry = asdict(Mark(transaction.author, now(), as_of, probability, [one["key"] for one in shown], shown))
    entries = _entries(transaction.snapshot.document(KIND, firm))
    if not entries or entries[-1] | {"saved": ""} != entry | {"saved": ""}:
        _store(transaction, firm, [*entries, entry])


def undo_marks(transaction: Transaction, firm: str, marks: Sequence[Sequence[str]]) -> None:
    """Takes back those with this author, time and list's date. The history keeps them."""
    wanted, undone = {tuple(mark) for mark in marks}, {"undone_by": transaction.author, "undone": now()}
    entries = [
        entry | undone if (entry["by"], entry["saved"], entry["as_of"]) in wanted and not entry.get("undone") else entry
        for entry in _entries(transaction.snapshot.document(KIND, firm))
    ]
    if entries:
        _store(transaction, firm, entries)


@dataclass(frozen=True)
class Standing:
    """A firm in one review, against which its marks are tried."""

    reasons: Sequence[Reason]
    probability: float
    since: str
    as_of: str
    reminded_until: str
    """The marks of lists up to this date are old enough for a reminder."""
    thresholds: Thresholds

    def _has_moved_on(self, mark: Mark, reason: Reason) -> bool:
        then, today, limits = mark.probability, self.probability, vars(self.thresholds)
        if then is None or pd.isna(today):
            return True
        if reason.kind != "safer" and mark.as_of == self.as_of and today > then * (1 + 1e-9):
            # A day's drift is no news, but a higher figure for the same day comes from data that was not shown.
            return True
        if reason.kind == "safer":
            return bool(has_risen(today, then, **limits))  # type: ignore[arg-type]
        return bool(has_risen(then, today, **limits) or level_of(today) > level_of(then))  # type: ignore[arg-type]

    def _was_shown(self, mark: Mark, reason: Reason) -> bool:
        if reason.kind == "high":
            # It says no more than the probability, which every mark holds.
            return True
        if not mark.shown:
            return self._was_in_old_mark(mark, reason)
        sizes = [one["size"] for one in mark.shown if one["key"] == reason.key]
        if reason.kind == "arrears":
            # The days grow by themselves. Fewer of them mean that another payment was missed.
            return any(size <= reason.size and size // ARREARS_STEP == reason.size // ARREARS_STEP for size in sizes)
        return any(reason.size <= size for size in sizes)

    def _was_in_old_mark(self, mark: Mark, reason: Reason) -> bool:
        """Its keys name no facility, agency or statement."""
        if reason.kind in ("default", "downgrade", "upgrade"):
            return f"{reason.kind} {reason.day}" in mark.keys
        if reason.kind == "limit":
            breaches = sum(other.kind == "limit" for other in self.reasons)
            return reason.day <= mark.as_of and breaches <= list(mark.keys).count("limit")
        kind = "stale" if reason.kind == "unknown" else reason.kind
        return kind in mark.keys and reason.day <= mark.as_of and reason.about != "approval"

    def covering(self, marks: Sequence[Mark], reason: Reason) -> list[Mark]:
        """Those of a firm's marks by which a reason has been seen."""
        if marks and reason.kind in ("riskier", "high") and self._has_moved_on(marks[-1], reason):
            # That it was once seen at a greater risk does not excuse a new rise.
            return []
        return [mark for mark in marks if self._covers(mark, reason)]

    def _covers(self, mark: Mark, reason: Reason) -> bool:
        if not self._was_shown(mark, reason) or (reason.kind in REMINDED and mark.as_of <= self.reminded_until):
            return False
        if reason.kind in ("riskier", "high", "safer") and self._has_moved_on(mark, reason):
            return False
        if reason.is_standing or reason.day or mark.as_of > self.since:
            return True
        # It happened after the mark, unless this is the very probability that was seen.
        return mark.probability is not None and isclose(mark.probability, self.probability, rel_tol=1e-9)
