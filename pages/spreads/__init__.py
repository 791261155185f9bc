"""The /spreads page."""
