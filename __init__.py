"""Brinkwatch: default risk from share prices, accounts, ratings, bonds and CDS."""

from brinkwatch import _moved

__version__ = "0.1.0"

_moved.install()
