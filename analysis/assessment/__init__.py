"""The one step from stored data to a firm's probability and grade, for one firm or many.

It alone decides the date, the inputs, the basis, default and staleness. "Assessed rows" are a table with a row for
each firm and day, and the columns of `STANDING_COLUMNS`.
"""

from brinkwatch.analysis.assessment import _bases as _bases
from brinkwatch.analysis.assessment._basis import ACCOUNTS, BANK, BASES, MARKET, RATING, Basis, Driver, register_basis
from brinkwatch.analysis.assessment._firm import Assessment, assess, assessed
from brinkwatch.analysis.assessment._grades import grade_names, own_grades, with_grades
from brinkwatch.analysis.assessment._results import TERM_COLUMNS, drivers, hazards, interval, probability, with_terms
from brinkwatch.analysis.assessment._rows import standing_on
from brinkwatch.analysis.assessment._step import STANDING_COLUMNS, with_standing
from brinkwatch.analysis.assessment._what_if import reassessed, shocked, shocked_by
from brinkwatch.analysis.inputs._latest import day_of, days_of, known_on, latest_day

__all__ = [
    "ACCOUNTS",
    "BANK",
    "BASES",
    "MARKET",
    "RATING",
    "STANDING_COLUMNS",
    "TERM_COLUMNS",
    "Assessment",
    "Basis",
    "Driver",
    "assess",
    "assessed",
    "day_of",
    "days_of",
    "drivers",
    "grade_names",
    "hazards",
    "interval",
    "known_on",
    "latest_day",
    "own_grades",
    "probability",
    "reassessed",
    "register_basis",
    "shocked",
    "shocked_by",
    "standing_on",
    "with_grades",
    "with_standing",
    "with_terms",
]
