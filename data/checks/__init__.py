"""Whether statements tie out: the checks that an accountant would make, on any statements, wherever they came from.

`failed_checks(snapshot, firm, date)` lists what is open on a day. A check changes no figure.
"""

from brinkwatch.data.checks._accepting import accept, reopen
from brinkwatch.data.checks._declaration import CHECKS, Check, amount_text
from brinkwatch.data.checks._failures import FAILURE_COLUMNS, check_statements, failed_checks, failure_history
from brinkwatch.data.checks._sums import AS_READ

__all__ = [
    "AS_READ",
    "CHECKS",
    "FAILURE_COLUMNS",
    "Check",
    "accept",
    "amount_text",
    "check_statements",
    "failed_checks",
    "failure_history",
    "reopen",
]
