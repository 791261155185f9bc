"""From files to stored rows, all or nothing."""

from brinkwatch._moved import forwarding

# This package has the name of a released module.
__getattr__ = forwarding(__name__)
