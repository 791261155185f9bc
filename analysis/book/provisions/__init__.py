"""What to provide: IFRS 9's stages or CECL's lifetime loss, by the lender's own rules, and each quarter's change."""

from brinkwatch.analysis.book.provisions._closing import Movement, close, closed_on, movement, reopen
from brinkwatch.analysis.book.provisions._overlays import Overlay, add_overlay, remove_overlay
from brinkwatch.analysis.book.provisions._policy import AS_IT_IS, BASES, Policy, policy_of, save_policy
from brinkwatch.analysis.book.provisions._provisions import PROVISION_COLUMNS, Provisions, provisions_of

__all__ = [
    "AS_IT_IS",
    "BASES",
    "PROVISION_COLUMNS",
    "Movement",
    "Overlay",
    "Policy",
    "Provisions",
    "add_overlay",
    "close",
    "closed_on",
    "movement",
    "policy_of",
    "provisions_of",
    "remove_overlay",
    "reopen",
    "save_policy",
]
