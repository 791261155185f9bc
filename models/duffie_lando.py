"""Duffie and Lando's model, by the name that scripts use beside its sister `incomplete_information`."""

from brinkwatch.models.extensions.duffie_lando import default_probability, spread

__all__ = ["default_probability", "spread"]
