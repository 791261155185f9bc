"""Corrections that an analyst makes on a page: to a firm's name, and to its currency exposure."""

from brinkwatch.analysis.corrections._exposure import WithExposure, store_exposure
from brinkwatch.analysis.corrections._renaming import checked_name, describe_firm, firm_named, free_id, present_id

__all__ = ["WithExposure", "checked_name", "describe_firm", "firm_named", "free_id", "present_id", "store_exposure"]
