"""From records to the workspace's tables."""

from brinkwatch._moved import forwarding

# This package has the name of a released module.
__getattr__ = forwarding(__name__)
