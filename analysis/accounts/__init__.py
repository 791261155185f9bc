"""Ratios and a default probability from a firm's statements."""
