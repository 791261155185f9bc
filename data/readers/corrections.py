"""What the analyst can tell the reader, and the question it asks when a file does not say."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from brinkwatch.data.schema import TABLES
from brinkwatch.errors import InputError

SCALES = {
    "units": 1.0,
    "thousands": 1e3,
    "ten-thousands": 1e4,
    "lakhs": 1e5,
    "millions": 1e6,
    "crores": 1e7,
    "hundred-millions": 1e8,
    "billions": 1e9,
}
MATRIX = "matrix"
CHOICES: dict[str, tuple[str, ...]] = {
    "kind": (*TABLES, MATRIX),
    "date_order": ("day-first", "month-first", "year-first"),
    "decimal": ("point", "comma"),
    "rate_unit": ("percent", "fraction", "bp"),
    "scale": tuple(SCALES),
    "share_scale": tuple(SCALES),
    "price_unit": ("units", "hundredths"),
    "yields": ("par", "zero"),
    "rescaled": ("split", "correction"),
    "issuers": ("merge", "keep"),
    "stored": ("keep", "replace"),
    "months": ("12", "9", "6", "3", "1"),
}


def flag(option: str) -> str:
    """The command's flag for a field of `Corrections`."""
    return "--column" if option == "columns" else "--" + option.replace("_", "-")


class Question(InputError):
    """The file can be read in several ways. `option` is the field of `Corrections` that settles it."""

    def __init__(self, cause: str, option: str, choices: Sequence[str] = (), example: str = "") -> None:
        answers = " or ".join(f"{flag(option)} {choice}" for choice in choices or [example])
        super().__init__(f"{cause} Say which with {answers}." if choices else f"{cause} Give it with {answers}.")
        self.cause, self.option, self.choices, self.example = cause, option, tuple(choices), example

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Question, (self.cause, self.option, self.choices, self.example)


@dataclass(frozen=True)
class Corrections:
    """One field for each guess that the reader makes. None leaves the guess to the reader."""

    kind: str | None = None
    firm: str | None = None
    as_of: str | None = None
    currency: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    rate_unit: str | None = None
    scale: str | None = None
    share_scale: str | None = None
    price_unit: str | None = None
    yields: str | None = None
    tenor: str | None = None
    pair: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    header_row: int | None = None
    name: str | None = None
    period: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    """The file's heading -> the table's column, or "ignore". Amounts that are given one column are added together,
    and "+column" adds a line to whatever the reader finds for that column."""
    months: str | None = None
    book: str | None = None
    rescaled: str | None = None
    """Why all of a firm's stored closes differ from the file's by one factor."""
    stored: str | None = None
    """What becomes of a book's stored positions that the file does not list."""
    issuers: str | None = None
    """What becomes of bond issuers that look like spellings of one another, or of a stored firm."""
    flipped: Sequence[str] = ()
    """The lines whose sign is the opposite of what the reader would make it."""
    unflipped: Sequence[str] = ()
    """The lines whose remembered flip is taken back."""
    period_ends: Mapping[str, str] = field(default_factory=dict)
    """The heading of a statement's column -> the last day of its period, or "ignore"."""
    period_months: Mapping[str, str] = field(default_factory=dict)
    """The heading of a statement's column -> the length of its period."""

    def __post_init__(self) -> None:
        for option, choices in CHOICES.items():
            value = getattr(self, option)
            if value is not None and value not in choices:
                raise InputError(f"{flag(option)} cannot be {value!r}. Use one of: {', '.join(choices)}.")
        if self.header_row is not None and self.header_row < 1:
            raise InputError("--header-row counts from 1, as a spreadsheet does.")
