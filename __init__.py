"""Brinkwatch: default risk from share prices, accounts, ratings, bonds and CDS."""

from brinkwatch import _moved
from brinkwatch._interface import assess, scores

__all__ = ["assess", "scores"]
__version__ = "0.1.0"

_moved.install()
