"""Brinkwatch: default risk from share prices, ratings and bond prices."""

from brinkwatch import _moved

__version__ = "0.1.0"

_moved.install()
