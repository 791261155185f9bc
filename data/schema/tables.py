"""All the tables, gathered from a module for each subject.

A new column goes last in its table, so that exports keep their order.
"""

from enum import Enum

import pandas as pd

# isort: off
# Markets come first, because a shared column is described as it is first declared.
from brinkwatch.data.schema import _markets  # noqa: F401
from brinkwatch.data.schema._statements import DEBT_DUE
from brinkwatch.data.schema import _lending  # noqa: F401

# isort: on
from brinkwatch.data.schema.declaration import TABLES

__all__ = ["DEBT_DUE", "PUBLICATION_LAG", "UNEXPLAINED", "VERSION_2_TABLES", "Doubt"]

# A statement with no publication date counts from this long after its period.
PUBLICATION_LAG = pd.Timedelta(days=90)
# Begins the doubt that names the lines of a file whose meaning is unknown, and their amount.
UNEXPLAINED = "no known line explains liabilities of"


class Doubt(Enum):
    """What a balance sheet's `doubt` can say. Several are joined by semicolons."""

    SCALE = "no scale given"
    DEBT_TOTAL = "debt does not match the filer's total"
    DEBT_JUMP = "debt does not match the period before"
    SHARES = "shares do not match the public float"
    ESTIMATED_SHARES = "share count is estimated"
    DEPOSITARY = "foreign filer: the price may be a depositary share's"


# Templates and exports list these tables first, in this order, whichever module declares them.
VERSION_2_TABLES = (
    "firms",
    "prices",
    "balance_sheets",
    "rates",
    "ratings",
    "bonds",
    "fx",
    "exposures",
    "income_statements",
    "defaults",
    "cds",
    "positions",
)
for _name in dict.fromkeys((*VERSION_2_TABLES, *TABLES)):
    TABLES[_name] = TABLES.pop(_name)
