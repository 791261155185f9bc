"""The lender's own level: one multiple of every firm's hazard of default, kept in the workspace."""

from dataclasses import asdict, dataclass

from brinkwatch.analysis.notes import Gravity, Note
from brinkwatch.data.documents import known_fields
from brinkwatch.data.snapshot import LEVEL, Snapshot
from brinkwatch.data.workspace import Transaction, now
from brinkwatch.errors import InputError

_NAME = "level"
MULTIPLES = (0.1, 20.0)


@dataclass(frozen=True)
class Level:
    multiple: float = 1.0
    reason: str = ""
    """Follows "to match" in a sentence."""
    author: str = ""
    saved: str = ""
    typed_rate: float | None = None

    @property
    def note(self) -> Note | None:
        """None at the model's own level."""
        if self.multiple == 1:
            return None
        sentence = f"Probabilities are {self.multiple:.2f} times the model's, to match {self.reason}."
        remedy = "Undo it on the data page."
        return Note(
            Gravity.ASSUMPTION, f"own level (× {self.multiple:.2f})", sentence, remedy, is_always_in_status=True
        )


def stored_level(snapshot: Snapshot) -> Level:
    return Level(**known_fields(Level, snapshot.document(LEVEL, _NAME) or {}))


def save_level(transaction: Transaction, multiple: float, reason: str, typed_rate: float | None = None) -> None:
    low, high = MULTIPLES
    if not low <= multiple <= high:
        raise InputError(
            f"That would multiply every probability by {multiple:,.2g}, and the model is not believed beyond "
            f"{low:g} to {high:g} times. Check that the rate is in percent, and for one year."
        )
    transaction.put_document(
        LEVEL, _NAME, asdict(Level(float(multiple), reason, transaction.author, now(), typed_rate))
    )


def clear_level(transaction: Transaction) -> None:
    if transaction.snapshot.document(LEVEL, _NAME) is not None:
        transaction.delete_document(LEVEL, _NAME)
