"""The credit decision: a loan's terms, the borrower's projections and covenants, recovery, price and approval."""

from brinkwatch.analysis.decision._approved import (
    APPROVED_COLUMNS,
    Approval,
    approvals,
    approved_grades,
    approved_hazards,
    with_approvals,
)
from brinkwatch.analysis.decision._cases import BASE, DOWNSIDE
from brinkwatch.analysis.decision._covenants import COVENANTS, TEST_COLUMNS, covenant_tests, stored_covenants
from brinkwatch.analysis.decision._decision import Decision
from brinkwatch.analysis.decision._record import Facility, Record, record_of
from brinkwatch.analysis.decision._terms import correlation_terms, with_loss_terms
from brinkwatch.models._projection import Assumptions

__all__ = [
    "APPROVED_COLUMNS",
    "BASE",
    "COVENANTS",
    "DOWNSIDE",
    "TEST_COLUMNS",
    "Approval",
    "Assumptions",
    "Decision",
    "Facility",
    "Record",
    "approvals",
    "approved_grades",
    "approved_hazards",
    "correlation_terms",
    "covenant_tests",
    "record_of",
    "stored_covenants",
    "with_approvals",
    "with_loss_terms",
]
