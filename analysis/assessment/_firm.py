"""One firm on one day, as a frozen result."""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from html import escape

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from brinkwatch.analysis.assessment import _results, _step, _what_if
from brinkwatch.analysis.assessment._basis import BASES, Driver
from brinkwatch.analysis.assessment._failed_checks import FailedCheck
from brinkwatch.analysis.assessment._grades import with_grades
from brinkwatch.analysis.assessment._market_model import with_steady_notch
from brinkwatch.analysis.assessment._row_notes import notes_of, with_status
from brinkwatch.analysis.assessment._rows import blank_rows
from brinkwatch.analysis.equity import structural
from brinkwatch.analysis.inputs._latest import as_stored, day_of, known_on
from brinkwatch.analysis.inputs.firms import directory, label_of
from brinkwatch.analysis.notes import Flag, Gravity, Note
from brinkwatch.analysis.settings import DEFAULTS, Settings, Shock
from brinkwatch.data.snapshot import Snapshot
from brinkwatch.errors import InputError


def assessed(snapshot: Snapshot, rows: pd.DataFrame, as_of: pd.Series | pd.Timestamp) -> pd.DataFrame:
    """`with_standing`, and then each row's probabilities, grade and status."""
    # A copy gathers the many columns into a few blocks, which makes every later slice quicker.
    rows = _results.with_terms(_step.with_standing(snapshot, rows, as_of).copy())
    return with_status(snapshot, with_grades(as_stored(snapshot), rows))


def _optional(date: pd.Timestamp) -> pd.Timestamp | None:
    return None if pd.isna(date) else date


@dataclass(frozen=True, eq=False)
class Assessment:
    """One firm on one day. Probabilities are real-world, and NaN in default or where the risk is unknown."""

    firm: str
    label: str
    date: pd.Timestamp
    basis: str
    """Where the probability comes from, such as market, accounts, rating or bank; empty if there is none."""
    grade: str
    """D in default, and empty where the risk is unknown."""
    long_run_probability: float
    """The grade's one-year default rate on the master scale, through good years and bad."""
    price_date: pd.Timestamp | None
    accounts_date: pd.Timestamp | None
    """The end of the balance sheet's period."""
    default_date: pd.Timestamp | None
    notes: tuple[Note, ...]
    row: pd.DataFrame = field(repr=False)
    """Every input and result, as a table of one row."""
    snapshot: Snapshot = field(repr=False)

    def _repeated(self, years: ArrayLike) -> tuple[pd.DataFrame, np.ndarray]:
        horizons = np.atleast_1d(np.asarray(years, float))
        if not (np.isfinite(horizons) & (horizons >= 0)).all():
            raise InputError("The horizon must be a number of years, and not negative.")
        return self.row.iloc[np.zeros(len(horizons), int)], horizons

    def probability(self, years: float = 1.0) -> float:
        """Of default within that many years."""
        return float(_results.probability(*self._repeated(years))[0])

    def curve(self, years: ArrayLike) -> pd.DataFrame:
        """The `probability` by horizon, with the `low` and `high` end of its range."""
        rows, horizons = self._repeated(years)
        low, high = _results.interval(rows, horizons)
        return pd.DataFrame({"probability": _results.probability(rows, horizons), "low": low, "high": high}, horizons)

    @cached_property
    def drivers(self) -> list[Driver]:
        return _results.drivers(self.row)[0]

    @property
    def source(self) -> str:
        """Follows "from" in a sentence."""
        return BASES[self.basis].source if self.basis else ""

    @property
    def levers(self) -> list[str]:
        """The fields of a `Shock` that move this probability."""
        return BASES[self.basis].levers(self.row.iloc[0]) if self.basis else []

    def said(self, gravity: Gravity) -> list[str]:
        return [str(note) for note in self.notes if note.gravity is gravity]

    @property
    def failed_checks(self) -> list[FailedCheck]:
        """The notes on statements in use that do not tie out."""
        return [note for note in self.notes if isinstance(note, FailedCheck)]

    @property
    def doubted_lines(self) -> frozenset[str]:
        """The columns of those statements that no finding may rest on."""
        is_marked = int(self.row["flags"].iloc[0]) & (Flag.DEBT_OFF_TOTAL | Flag.DEBT_JUMP | Flag.DOUBTED)
        marked = ("short_term_debt", "long_term_debt", "total_debt") if is_marked else ()
        return frozenset(marked).union(*(note.lines for note in self.failed_checks))

    def require_living(self) -> "Assessment":
        if self.default_date:
            raise InputError(f"{self.label} defaulted on {self.default_date:%Y-%m-%d}. Choose an earlier date.")
        return self

    def require_probability(self) -> "Assessment":
        if not self.require_living().basis:
            raise InputError(f"{self.label} on {self.date:%Y-%m-%d}: {' '.join(self.said(Gravity.MISSING))}")
        return self

    def under(self, shock: Shock) -> "Assessment":
        """The same firm and day after a what-if."""
        return self.with_inputs(_what_if.shocked(self.row, shock, self.snapshot)) if shock else self

    def with_inputs(self, row: pd.DataFrame) -> "Assessment":
        """The same firm and day, from `row` after `shocked` or `shocked_by`."""
        return _from_row(self.snapshot, _what_if.reassessed(self.snapshot, row), self.notes)

    @property
    def views(self) -> dict[str, float]:
        """The one-year probability by each basis that is current for the firm, the leading one among them."""
        return _results.views(self.row) if self.basis else {}

    def _repr_html_(self) -> str:
        dates = {"Last price": self.price_date, "Accounts to": self.accounts_date, "Defaulted": self.default_date}
        lines = [("Grade", self.grade or "unknown")]
        if self.basis:
            lines += [(f"Default within {name}", f"{self.probability(years):.3%}") for name, years in _SHOWN.items()]
            lines.append(("Long-run probability", f"{self.long_run_probability:.3%}"))
            lines.append(("From", self.source))
        lines += [(name, f"{day:%Y-%m-%d}") for name, day in dates.items() if day]
        lines += [(driver.label, f"{driver.words} (odds × {driver.odds:.2g})") for driver in self.drivers]
        lines += [(note.gravity.value.capitalize(), str(note)) for note in self.notes]
        cells = "".join(f"<tr><th>{escape(name)}</th><td>{escape(value)}</td></tr>" for name, value in lines)
        return f"<table><caption>{escape(self.label)} on {self.date:%Y-%m-%d}</caption>{cells}</table>"


_SHOWN = {"1 year": 1.0, "5 years": 5.0}


def _from_row(snapshot: Snapshot, row: pd.DataFrame, notes: tuple[Note, ...]) -> Assessment:
    values = row.iloc[0]
    return Assessment(
        firm=values["firm"],
        label=label_of(snapshot, values["firm"]),
        date=values["assessed_on"],
        basis=values["basis"],
        grade=values["grade"],
        long_run_probability=float(values["long_run_pd_1y"]),
        price_date=_optional(values["price_date"]),
        accounts_date=_optional(values["accounts_date"]),
        default_date=_optional(values["default_date"]),
        notes=notes,
        row=row,
        snapshot=snapshot,
    )


@lru_cache(maxsize=256)
def _assess(snapshot: Snapshot, firm: str, date: pd.Timestamp | None, settings: Settings) -> Assessment:
    known, day = known_on(snapshot, date), day_of(snapshot, firm, date)
    days = structural.firm_days(known, firm, settings)
    if count := int(days["date"].searchsorted(day, side="right")):
        row = with_steady_notch(days.iloc[:count], rows=np.array([count - 1]))
    else:
        currency = directory(snapshot)["currency"].get(firm, "")
        blank = blank_rows([firm], day).assign(currency=currency, foreign_assets=0.0, foreign_debt=0.0)
        row = pd.concat([days.iloc[:0].assign(steady_notch=np.nan), blank], ignore_index=True)
    row = assessed(known, row, day)
    return _from_row(snapshot, row, notes_of(known, row))


def assess(
    snapshot: Snapshot, firm: str, date: pd.Timestamp | None = None, settings: Settings = DEFAULTS
) -> Assessment:
    """With no date, on all that is stored about the firm. `settings` reach only the papers' models' inputs in `row`."""
    return _assess(as_stored(snapshot), firm, date, structural.without_sliders(settings))
