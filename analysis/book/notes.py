"""Analysts' dated notes and own ratings, kept in the workspace by firm."""

from dataclasses import asdict, dataclass

from brinkwatch.data.documents import known_fields
from brinkwatch.data.rating_scale import notch_of
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.data.workspace import Transaction, now
from brinkwatch.errors import InputError

KIND = "notes"
LONGEST_NOTE = 100_000


@dataclass(frozen=True)
class Note:
    saved: str
    author: str
    text: str = ""
    rating: str = ""
    """The analyst's own. It moves no probability."""


def notes_on(snapshot: Snapshot, firm: str) -> list[Note]:
    """The latest first."""
    return [Note(**known_fields(Note, note)) for note in reversed(snapshot.document(KIND, firm) or [])]


def own_rating(notes: list[Note]) -> Note | None:
    return next((note for note in notes if note.rating), None)


def add_note(transaction: Transaction, firm: str, text: str, rating: str = "") -> None:
    text = text.strip()
    if not text and not rating:
        raise InputError("Write a note or choose a rating first.")
    if len(text) > LONGEST_NOTE:
        raise InputError(f"A note can have {LONGEST_NOTE:,} characters, and this has {len(text):,}. Split it in two.")
    if rating and notch_of(rating) is None:
        raise InputError(f"'{rating}' is not a rating. Use an agency's scale, such as BB+ or Ba1.")
    stored = transaction.snapshot.document(KIND, firm) or []
    if stored and [stored[-1].get(name) for name in ("author", "text", "rating")] == [transaction.author, text, rating]:
        return  # It was sent again, because no answer came.
    transaction.put_document(KIND, firm, [*stored, asdict(Note(now(), transaction.author, text, rating))])


def delete_note(transaction: Transaction, firm: str, saved: str, text: str) -> None:
    """Only its author may."""
    stored, own = transaction.snapshot.document(KIND, firm) or [], (saved, transaction.author, text)
    kept = [note for note in stored if (note["saved"], note["author"], note["text"]) != own]
    if len(kept) == len(stored):
        raise InputError("Only its author can delete a note, and it may be gone already.")
    transaction.put_document(KIND, firm, kept)
