"""From cells to typed columns, in the workspace's units, with a reason for every record that is left out."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from brinkwatch.data.readers.cells import units
from brinkwatch.data.readers.cells.dates import parse_dates, proven_order
from brinkwatch.data.readers.cells.headings import field_of, is_us_treasury, local_meaning, squeeze, tenor_of
from brinkwatch.data.readers.cells.names import unguard
from brinkwatch.data.readers.cells.numbers import Numbers, decimal_marks, is_missing, parse_numbers, shift_decimal
from brinkwatch.data.readers.corrections import Corrections, Question
from brinkwatch.data.readers.formats.grid import clean_text, distinct, text_array
from brinkwatch.data.readers.layouts.block import Block
from brinkwatch.data.readers.layouts.records import Records, Source
from brinkwatch.data.readers.reading import Reading, SetAside
from brinkwatch.data.readers.tables.column_units import ColumnUnits
from brinkwatch.data.schema import TABLES, Table, column_kind
from brinkwatch.errors import InputError

Columns = dict[str, Any]

ROUNDING = 0.002
_PLACES_SHOWN = 5
_RATE_POWERS = {"fraction": 0, "percent": -2, "bp": -4}
_BLANK_TEXT = {"-", "--", "—", ".", "n/a", "#n/a", "#n/a n/a", "#ref!", "#value!", "#name?"}


def sum_of(*parts: np.ndarray) -> np.ndarray:
    """Blank only where every part is."""
    return np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))


def agree(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Published totals miss the sum of their parts by rounding."""
    return np.abs(one - other) <= ROUNDING * np.abs(other)


def _is_export(block: Block, table: Table) -> bool:
    """An earlier release's export lacks the last columns, which are all local."""
    count = len(block.headings)
    is_whole = tuple(block.headings) == table.columns[:count] and set(table.columns[count:]) <= set(table.local_columns)
    return is_whole and bool(re.search(rf"(?:^|/){table.name}\.csv$", block.grid.file))


class Converter:
    """Reads the fields of one set of records, and writes each guess into `reading`."""

    def __init__(
        self,
        block: Block,
        records: Records,
        fields: dict[str, Source],
        reading: Reading,
        corrections: Corrections,
        remembered: Mapping[str, Any],
    ) -> None:
        self.block, self.records, self.fields, self.reading = block, records, fields, reading
        self.corrections, self.remembered = corrections, remembered
        self.where = block.grid.label
        self.kept = np.ones(len(records.rows), dtype=bool)
        self.faults = 0
        self.reasons: list[tuple[str, np.ndarray]] = []
        self.is_export = _is_export(block, TABLES[reading.kind])
        if self.is_export:
            self.remembered = {}
        self._decimal = self._find_decimal()
        self._units = ColumnUnits(block, fields, records.across, corrections, self.remembered, self._decimal)
        for reason, mask in block.misshapen.items():
            self.set_aside(mask if records.origin is None else mask[records.origin], reason, fault=True)

    def set_aside(self, mask: Any, reason: str, shown: str | None = None, *, fault: bool = False) -> None:
        """Leave records out. `shown` is the field to quote; `fault` marks cells that could not be read at all."""
        positions = np.flatnonzero(np.asarray(mask) & self.kept)
        if not len(positions):
            return
        self.kept[positions] = False
        if fault:
            self.faults += len(positions)
        self.reasons.append((reason, positions))
        places = tuple(self.place(position, shown) for position in positions[:_PLACES_SHOWN])
        self.reading.set_aside.append(SetAside(reason, len(positions), places))

    def pass_over(self, mask: Any, what: str) -> None:
        """Leave out records that the file does not mean as rows of this table."""
        if count := (np.asarray(mask) & self.kept).sum():
            self.kept &= ~np.asarray(mask)
            self.reading.notes.append(f"{count:,} {what}, and are passed over.")

    def _refuse(self, mask: np.ndarray, reason: str, name: str, needed: bool) -> None:
        """A bad cell costs its record if it is `needed`, and is otherwise left blank."""
        if needed:
            self.set_aside(mask, reason, name, fault=True)
        elif (wrong := np.flatnonzero(mask & self.kept)).size:
            places = tuple(self.place(position, name) for position in wrong[:_PLACES_SHOWN])
            self.reading.left_blank.append(SetAside(reason, len(wrong), places))

    def kept_one_of(self, keys: pd.DataFrame, *names: str) -> None:
        """Where records of one key differ in a field of `names`, keep those with the firm's commonest value of it."""
        for name in (name for name in names if name in self.fields):
            texts, codes = distinct(self.fields[name].cells)
            if len(texts) < 2:
                continue
            rows = keys.assign(code=codes)[self.kept]
            # Ties within a firm go to the file's commonest value, and then to its first.
            rank = (
                rows.groupby(["firm", "code"])["code"].transform("size") * len(codes) + np.bincount(codes)[rows["code"]]
            )
            rank = rank * len(texts) - rows["code"]
            beaten = rank < rank.groupby([rows[column] for column in keys]).transform("max")
            reason = f"another {self.fields[name].heading} is used for that firm and day"
            self.set_aside(beaten.reindex(keys.index, fill_value=False), reason, name)

    def rivals(self, name: str) -> list[Source]:
        """The columns that could also have been a field."""

        def meant(heading: str) -> str | None:
            return field_of(heading) or (local_meaning(heading, self.reading.kind) or [None])[0]

        return [source for source in self.spare() if meant(source.heading) == name]

    def peek(self, source: Source) -> np.ndarray:
        """A column's numbers as written, as evidence. Nothing is recorded or set aside."""
        lines = [parse_numbers(line.cells, self._decimal or "point").values for line in (source, *source.added)]
        return sum_of(*lines) if source.added else lines[0]

    def spare(self, pattern: str = "") -> list[Source]:
        """The lines or columns that nothing has taken and the analyst has not named, if their headings match."""
        taken = {line.heading for source in self.fields.values() for line in (source, *source.added)}
        named = set(map(squeeze, self.corrections.columns))
        return [
            source
            for source in self.records.sources
            if source.heading not in taken and source.heading not in self.reading.feeds
            if squeeze(source.heading) not in named and re.search(pattern, source.heading, re.IGNORECASE)
        ]

    def is_told(self, name: str) -> bool:
        lines = (self.fields[name], *self.fields[name].added) if name in self.fields else ()
        return any(squeeze(line.heading) in map(squeeze, self.corrections.columns) for line in lines)

    def is_flipped(self, source: Source) -> bool:
        return squeeze(source.heading) in map(squeeze, self.corrections.flipped)

    def as_loss(self, name: str, amounts: np.ndarray) -> np.ndarray:
        """A line that is called a loss or a deficit, and never a profit, is negative however it is printed."""
        source = self.fields[name]
        says_profit = re.search("(?i)income|profit|earnings|gain|surplus|result|equity", source.heading)
        if says_profit or source.added or not re.search("(?i)loss|deficit", source.heading):
            return amounts
        if (self.peek(source) < 0).any() or not (self.peek(source) > 0).any():
            return amounts
        self.explain("Signs", f"{source.heading} is shown as a positive amount, and stored as negative")
        return 0.0 - amounts

    def is_mostly_negative(self, name: str) -> bool:
        """As the file has it, before the analyst flips any line."""
        written = self.peek(self.fields[name])
        return bool((written < 0).sum() > (written > 0).sum())

    def blank_out(self, name: str, mask: np.ndarray) -> None:
        self.fields[name] = replace(self.fields[name], cells=pc.if_else(mask, "", self.fields[name].cells))

    def positive_or_blank(self, name: str, values: np.ndarray) -> np.ndarray:
        if (wrong := np.flatnonzero((values <= 0) & self.kept)).size:
            self.reading.notes.append(
                f"{name} is not positive in {len(wrong):,} rows, and is left blank there: {self.place(wrong[0], name)}."
            )
        return np.where(values > 0, values, np.nan)

    def place(self, position: int, shown: str | None = None) -> str:
        labels = self.records.labels
        place = labels[position] if labels else f"row {self.records.rows[position]}"
        return f"{place} ({self.fields[shown].cells[position].as_py()[:40]!r})" if shown else place

    def use(self, name: str) -> Source:
        self.reading.columns[name] = self.fields[name].heading
        return self.fields[name]

    def explain(self, label: str, text: str) -> None:
        before = self.reading.understood.get(label)
        self.reading.understood[label] = text if not before else before if text in before else f"{before}; {text}"

    def text(self, name: str, tidy: Callable[[str], str | None] = str, problem: str = "") -> pd.Series:
        """Where `tidy` gives None, the record is set aside for `problem`."""
        texts, codes = distinct(self.use(name).cells)
        cleaned = [unguard(clean_text(text)) for text in texts]
        tidied = ["" if not text or text.lower() in _BLANK_TEXT else tidy(text) for text in cleaned]
        self.set_aside(np.array([text is None for text in tidied], dtype=bool)[codes], problem, name, fault=True)
        return pd.Series(text_array(text or "" for text in tidied).take(codes), dtype="str")

    def matches(self, name: str, pattern: str) -> np.ndarray:
        if name not in self.fields:
            return np.zeros(len(self.kept), dtype=bool)
        texts, codes = distinct(self.fields[name].cells)
        return np.array([bool(re.search(pattern, text, re.IGNORECASE)) for text in texts], dtype=bool)[codes]

    def dates(self, name: str, *, needed: bool = True) -> np.ndarray:
        source = self.use(name)
        fallback, basis = self._order_fallback(name)
        dates = parse_dates(
            source.cells,
            self.corrections.date_order,
            fallback=fallback,
            future=name == "maturity",
            where=self.where,
            rows=self.records.rows,
        )
        if dates.order:
            proven = proven_order([source.cells]) == dates.order
            usual = basis if fallback == dates.order else "the usual order for dates written so"
            why = "your correction" if self.corrections.date_order else "shown by the dates" if proven else usual
            self.explain("Date order", f"{dates.order} ({why})")
        if dates.period_ends:
            self.reading.notes.append(
                f"Some of {source.heading} give no day, and are taken as the last day of that calendar month, "
                "quarter or year."
            )
        self._refuse(dates.unreadable, f"{name} is not a date", name, needed)
        return dates.values + self._days_lost_to_zone(source, dates.values)

    def _days_lost_to_zone(self, source: Source, days: np.ndarray) -> int:
        """Midnight in Asia or Europe, written in a zone further west, gives weeks that run Sunday to Thursday."""
        stamp = re.search(r"[T ](?:1[1-9]|2\d):[03]0(?::00[.0]*)? ?(Z|UTC|[-+]\d\d:?\d\d)$", source.cells[0].as_py())
        known = days[~np.isnat(days)] if stamp else days[:0]
        if not stamp or not np.is_busday(known, "Sun").any() or np.is_busday(known, "Fri Sat").any():
            return 0
        if re.search("[1-9]", stamp[1]):
            self.reading.notes.append("Dates fall on Sundays and never on Fridays: the time zone may be a day behind.")
            return 0
        self.reading.notes.append("The times are the exchange's midnight written in UTC, so each is the next day.")
        return 1

    def _order_fallback(self, name: str) -> tuple[str | None, str]:
        others = [
            source.cells for field, source in self.fields.items() if column_kind(field) == "date" and field != name
        ]
        if order := proven_order(others):
            return order, "shown by the other dates"
        hint = f"{self.fields[name].heading} {self.fields[name].unit}".lower()
        if pattern := re.search(r"\b(dd?\W?mm?|mm?\W?dd?)\W?yy", hint):
            return ("day-first" if pattern[1][0] == "d" else "month-first"), "from the heading"
        if "date_order" in self.remembered:
            return self.remembered["date_order"], "remembered for this layout"
        treasury = len(self.records.across) >= 8 and all(map(is_us_treasury, self.records.across))
        if order := "month-first" if treasury else self.block.provider.date_order:
            return order, "as this provider writes them"
        return None, ""

    def _find_decimal(self) -> str | None:
        textual = {
            "bond_type",
            "pair",
            "unit",
            "item",
            "tenor",
            "default_date",
            "period_start",
            "series",
        }
        numeric = [
            source.cells
            for name, source in self.fields.items()
            if column_kind(name) == "number" and name not in textual
        ]
        marks, told = decimal_marks(numeric), self.corrections.decimal
        if told and marks and told not in marks:
            raise InputError(f"{self.where} has numbers with a decimal {marks.pop()}, so --decimal cannot be {told}.")
        if not marks and "tenor" in self.fields and not self.records.across:
            marks = decimal_marks([self.fields["tenor"].cells])
        mark: str | None
        if told or len(marks) == 1:
            mark = told or marks.pop()
        else:
            implied = "point" if self.block.grid.delimiter in (",", None) and not marks else None
            mark = self.remembered.get("decimal", implied) if not marks else None
        if mark == "comma":
            self.explain("Numbers", "decimal comma")
        return mark

    def numbers(self, name: str, cells: Any = None, *, needed: bool = True) -> Numbers:
        source = self.use(name)
        numbers = parse_numbers(
            source.cells if cells is None else cells, self._decimal, where=self.where, rows=self.records.rows
        )
        self._refuse(numbers.unreadable, f"{name} is not a number", name, needed)
        return numbers

    def not_percent(self, name: str, *, needed: bool = True) -> Numbers:
        numbers = self.numbers(name, needed=needed)
        if numbers.has_unit.any():
            self._refuse(percent := self.matches(name, "%"), f"{name} is a percentage", name, needed)
            numbers.values[percent] = np.nan
        return numbers

    def tenors(self, name: str = "tenor", *, needed: bool = True) -> np.ndarray:
        """Years, from cells such as 3M or 10Y, or from numbers in the heading's unit."""
        source = self.use(name)
        texts, codes = distinct(source.cells)
        if self.records.across and source.heading == "the headings":
            return np.array([float(text.replace(",", ".")) for text in texts])[codes]
        named = np.array([tenor_of(clean_text(text)) or np.nan for text in texts], dtype=float)
        plain = text_array(text if np.isnan(years) else "" for text, years in zip(texts, named, strict=True))
        counted = self.numbers(name, plain.take(codes), needed=needed).values
        per_year = units.periods_a_year(f"{source.heading} {source.unit}")
        return np.where(np.isnan(named[codes]), counted / per_year, named[codes])

    def share_of_whole(self, name: str) -> np.ndarray:
        """An LGD or a recovery, which is never under 1% on the whole, and so shows its own unit."""
        numbers = self.numbers(name, needed=False)
        bare = np.flatnonzero(~numbers.has_unit & self.kept & (numbers.values > 0))
        large, small = bare[numbers.values[bare] > 1], bare[numbers.values[bare] < 1]
        is_percent = len(large) > len(small) or (len(large) > 0 and numbers.values[large].min() >= 2)
        if is_percent and len(small):
            raise InputError(
                f"{self.where}: {name} is a percentage in {self.place(large[0], name)} and a fraction in "
                f"{self.place(small[0], name)}. Write them all as 45%."
            )
        values = np.where(numbers.has_unit, numbers.values, shift_decimal(numbers.values, -2 if is_percent else 0))
        if len(bare):
            self.explain("Units", f"{name} as {'percent' if is_percent else 'fraction'} (by its size)")
        wrong = (values < 0) | (values > 1)
        self._refuse(wrong, f"{name} is not between 0 and 100%", name, needed=False)
        return np.where(wrong, np.nan, values)

    def amount(self, name: str, *, needed: bool = True) -> np.ndarray:
        """Money or a share count, in units, with the lines that are added to it."""
        source = self.use(name)
        lines = [self.amount_of(line, name, needed=needed) for line in (source, *source.added)]
        if source.added:
            self.reading.columns[name] = " + ".join(line.heading for line in (source, *source.added))
        return sum_of(*lines) if source.added else lines[0]

    def amount_of(self, line: Source, name: str, *, needed: bool = False) -> np.ndarray:
        """One line's amounts, read as a part of the column `name`."""
        own, heading = self.fields.get(name), self.reading.columns.get(name)
        self.fields[name] = line
        try:
            values = self._in_units(name, needed)
        finally:
            self.fields[name] = own or line
            self.reading.columns[name] = heading or line.heading
            if own is None:
                del self.fields[name]
        self.reading.feeds[line.heading] = name
        return 0.0 - values if self.is_flipped(line) else values

    def _in_units(self, name: str, needed: bool) -> np.ndarray:
        numbers = self.not_percent(name, needed=needed)
        powers, has_power = self._powers_by_record(name)
        if not has_power.all():
            bare = numbers.values[~numbers.has_unit & ~has_power & self.kept & np.isfinite(numbers.values)]
            scale, why = self._units.of_shares(bare) if name == "shares" else self._units.of_amounts(name, bare)
            what = "shares" if name == "shares" else "amounts"
            self.explain("Units", f"{what} in {scale}" + (f" ({why})" if why else ""))
            if scale == "units" and numbers.has_unit.any() and np.any((bare > 0) & (bare < 1e4)):
                self.reading.notes.append(f"Some of {name} carry a multiplier and some small ones do not. Check them.")
            powers[~has_power] = units.power_of(scale)
        values = numbers.values.copy()
        for power in np.flatnonzero(np.bincount(powers)):
            chosen = (powers == power) & ~numbers.has_unit
            values[chosen] = shift_decimal(values[chosen], int(power))
        return values

    def _powers_by_record(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        """The power of ten that a column of units gives each amount, and where it gives one."""
        column = self._units.column_of_units
        if column and name != "shares" and not (self.corrections.scale or self._units.in_heading(name)):
            texts, codes = distinct(self.use(column).cells)
            powers = np.array([units.power_in_cell(text) for text in texts], dtype=int)
            if powers.any():
                self.explain("Units", f"amounts as the column {self.fields[column].heading} says")
                return powers[codes], np.array([not is_missing(text) for text in texts], dtype=bool)[codes]
        return np.zeros(len(self.kept), dtype=int), np.zeros(len(self.kept), dtype=bool)

    def fractions(self, *names: str) -> list[np.ndarray]:
        """Rates, coupons or shares of a whole, which share one unit."""
        columns = [self.numbers(name) for name in names]
        bare = np.concatenate([part.values[~part.has_unit & self.kept & np.isfinite(part.values)] for part in columns])
        if not np.any(bare):
            return [column.values for column in columns]
        unit, why = self._rate_unit(names[0], bare, any(column.has_unit.any() for column in columns))
        self.explain("Units", f"{' and '.join(names)} as {unit} ({why})")
        small = (bare > 0) & (bare < 0.1)
        if unit == "percent" and small.any() and bare.max() > 1 and not np.any((bare >= 0.1) & (bare <= 1)):
            self.reading.notes.append(
                f"{names[0]} mixes values above 1 with {bare[small][0]:g}; all are read as percent."
            )
        power = _RATE_POWERS[unit]
        return [np.where(part.has_unit, part.values, shift_decimal(part.values, power)) for part in columns]

    def _rate_unit(self, name: str, bare: np.ndarray, some_marked: bool) -> tuple[str, str]:
        largest = float(np.abs(bare).max())
        if (
            self.is_export
            and (np.median(bare) if name == "spread" else largest) <= 1
            and not self.corrections.rate_unit
        ):
            return "fraction", "as Brinkwatch exports them"
        if chosen := self._units.of_rates(name, bare, some_marked):
            return chosen
        example = float(bare[np.argmax(np.abs(bare))])
        first = next(
            at for at, value in enumerate(self.numbers(name).values) if value == example or at == len(self.kept) - 1
        )
        is_large = largest > (5 if name == "spread" else 30)
        readings = f"{example:g}% or {example:g} bp" if is_large else f"{example:g}% or {example * 100:g}%"
        choices = ["percent", "bp"] if is_large else ["percent", "fraction"]
        raise Question(
            f"{self.where}, {self.place(first)}: {name} {example:g} could be {readings}.", "rate_unit", choices
        )
