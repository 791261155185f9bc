"""What was known on each day: prices, statements, rates, exchange rates, ratings, and doubts about them."""

from brinkwatch._moved import forwarding

# This package has the name of a released module.
__getattr__ = forwarding(__name__)
