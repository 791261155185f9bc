"""What a result says about its own limits: one kind of note, and the tables that declare them.

A table of results holds each row's usual notes packed into an integer, one enumeration for each column that has them.
"""

from brinkwatch.analysis.notes._accounts import Gap
from brinkwatch.analysis.notes._assumed import Assumed
from brinkwatch.analysis.notes._inputs import Flag
from brinkwatch.analysis.notes._note import Gravity, Note, in_words, packed_words, unpacked, with_gravity
from brinkwatch.analysis.notes._warning import Basis as WarningGap

__all__ = [
    "Assumed",
    "Flag",
    "Gap",
    "Gravity",
    "Note",
    "WarningGap",
    "in_words",
    "packed_words",
    "unpacked",
    "with_gravity",
]
