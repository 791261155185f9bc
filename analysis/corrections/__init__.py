"""Corrections that an analyst makes on a page: to a firm's name, its currency exposure, and the loan list."""

from brinkwatch.analysis.corrections._exposure import WithExposure, store_exposure
from brinkwatch.analysis.corrections._positions import (
    borrower_of,
    edit_position,
    match_name,
    near_firms,
    position_keys,
    remove_position,
    stored_position,
)
from brinkwatch.analysis.corrections._renaming import checked_name, describe_firm, firm_named, free_id, present_id

__all__ = [
    "WithExposure",
    "borrower_of",
    "checked_name",
    "describe_firm",
    "edit_position",
    "firm_named",
    "free_id",
    "match_name",
    "near_firms",
    "position_keys",
    "present_id",
    "remove_position",
    "store_exposure",
    "stored_position",
]
